"""Telling from a table's headings what its channel numbers are."""

import contextlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from solver.formats.headings import parse_heading
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import Reading
from solver.model.channels import kinds
from solver.model.channels.bands import gsm_bands_of
from solver.model.channels.kinds import CHANNEL_KINDS, ChannelKind
from solver.model.channels.lists import parse_channels
from solver.model.errors import InputError, unknown_name

_BY_HEADING = (
    (kinds.NR_PCI, r"nrpci"),
    (kinds.LTE_PCI, r"ltepci"),
    (kinds.PCI, r"(current)?pci|pcid|phys?(ical)?(layer)?cellid(entity)?"),
    (kinds.PSC, r"psc|(primary)?scramblingcode"),
    (kinds.ROOT, r"rsi|(p?rach)?rootsequence(index)?"),
    (kinds.GSM, r"arfcn|bcch\w*"),
)
_OF_LTE = re.compile(r"earfcn|^enodeb|^enb|^eci$|^ecgi$|^eutran")
_OF_NR = re.compile(r"nrarfcn|^ssb|^gscn|^gnodeb|^gnb|^nci$|^ncgi$|^nrcell")
_LAST_EARFCN = 262_143


def stated_kind(reading: Reading) -> ChannelKind | None:
    if (name := reading.settings.get("channel_kind")) is None:
        return None if reading.knows_radio else kinds.PLAIN
    if name.lower() not in CHANNEL_KINDS:
        raise unknown_name("kind of channel", name, CHANNEL_KINDS).about("channel_kind")
    return CHANNEL_KINDS[name.lower()]


def kind_by_headings(
    of_channels: Sequence[str], others: Iterable[str] = (), layers: Iterable[str] = ()
) -> ChannelKind | None:
    """One word of the first heading will do, as in `Ist-PCI`. The `others` tell LTE from NR."""
    if not of_channels:
        return None
    words = [parse_heading(of_channels[0]).key, *re.split(r"[\W_]+", of_channels[0].casefold())]
    found = (kind for word in words for kind, pattern in _BY_HEADING if re.fullmatch(pattern, word))
    if (kind := next(found, None)) is kinds.GSM and "nr" in words:
        return None
    if kind is not kinds.PCI:
        return kind
    keys = [parse_heading(heading).key for heading in others]
    has_lte = any(map(_OF_LTE.search, keys))
    # A sheet of both may have the carriers of NR under the heading EARFCN.
    has_nr = any(map(_OF_NR.search, keys)) or any(
        layer.isdecimal() and int(layer) > _LAST_EARFCN for layer in layers
    )
    return kind if has_lte == has_nr else kinds.LTE_PCI if has_lte else kinds.NR_PCI


def assume_gsm_bands(grid: Grid, line: int, on_air: set[int]) -> None:
    """ARFCNs need their bands where they lie in several, or where 1023 is followed by 0."""
    reading, offered = grid.reading, set()
    if listed := reading.channels or reading.settings.get("channels"):
        with contextlib.suppress(InputError):
            offered = set(parse_channels(listed).tolist())
    band = gsm_bands_of(on_air | offered)
    if band and (band.parts or not band.is_in_order_among(on_air | offered)):
        reading.raster = replace(band, is_assumed=True)
        cause = f"the channels are read as ARFCNs of {band.source}"
        remedy = f"--band {band.source} says so; --channel-kind plain makes them plain numbers"
        grid.warn(line, cause, remedy)
