"""Wi-Fi channels as controllers write them, with a width or a power attached."""

import re
from typing import NamedTuple

import numpy as np

from solver.formats.sources.source import Source
from solver.model.channels.bands import Band
from solver.model.channels.footprints import NARROWEST, WIFI_STEP, WIFI_WIDTHS, Footprints
from solver.model.errors import quoted

_WIDTHS = "20|40|80|160|320"
# What says nothing of the channel: a prefix, a star for automatic, a power, DFS or the frequency.
_DRESS = re.compile(
    r"(?i)^(?:AP:\w+:|ch(?:annel)?\.? ?)|\*"
    r"|[ ,/@(]+(?:-?\d+(?:\.\d+)? ?(?:dBm|mW|%)|DFS|[256]\d{3} ?MHz|[256](?:\.\d+)? ?GHz)\)?"
)
# Aruba's channel, power and highest power: 52E/18/23.
_WITH_POWERS = re.compile(r"(\d+[-+ES]?)/([0-3]?\d)(?:\.\d)?/([0-3]?\d)(?:\.\d)?")
_WITH_WIDTH = re.compile(
    r"(?i)(\d+)(?: ?[/@(] ?|[ ,/@(_-]*(?:V?HT|HE|EHT)|[ ,]+(?=\d+ ?MHz))"
    rf"({_WIDTHS})[-+]? ?(?:MHz)?\)?"
)
_WITH_LETTER = re.compile(r"(\d+) ?(?:,?([-+])1?|([luES]))")
# At 2.4 GHz, 40 MHz whose second channel lies below the first.
_BELOW = re.compile(r"(?i)([5-9]|1\d) ?(?:,?-1?|u|[ ,/@(_]*(?:HT)?40-\)?)")
_BY_LETTER = {"+": 40, "l": 40, "-": 40, "u": 40, "E": 80, "S": 160}
_BONDED = re.compile(r"\(?\d+(?: ?[,+] ?\d+)+\)?")


class Radio(NamedTuple):
    channel: str
    """As it is written, or a list of them that is not one radio."""
    width: int = 0
    """In MHz; 0 where it is not said."""


def read_radio(source: Source, line: int, cell: str, band: Band, may_be_bonded: bool) -> Radio:
    """`may_be_bonded` is false where the row says that a list of channels is several radios."""
    if cell.isdecimal() and band.holds(int(cell)):
        return Radio(cell)
    word = _DRESS.sub("", cell).strip()
    # 1/6/11 is three channels, and no powers.
    if (found := _WITH_POWERS.fullmatch(word)) and not all(
        band.holds(int(n)) for n in found.groups()[1:]
    ):
        word = found[1]
    if not any(band.wifi or ()) and (found := _BELOW.fullmatch(word)):
        lower = int(found[1]) - NARROWEST
        cause = f"{quoted(cell)} takes the channels {lower} and {found[1]}, and is named by {lower}"
        source.warn_once("below", line, cause, f"{lower}+ says the same")
        return Radio(str(lower), 40)
    if found := _WITH_WIDTH.fullmatch(word):
        return _by_centre(source, line, Radio(found[1], int(found[2])), band)
    if found := _WITH_LETTER.fullmatch(word):
        mark, channel = found[2] or found[3], int(found[1])
        block = _block(band, channel, _BY_LETTER[mark])
        if block and mark in "+l-u" and (mark in "+l") != (channel == block[0]):
            cause = f"{quoted(cell)} is not one of the band's blocks of 40 MHz"
            raise source.error(line, cause, f"Write {channel}/40, for {block[0]} and {block[1]}")
        return Radio(found[1], _BY_LETTER[mark])
    if _BONDED.fullmatch(word) and (may_be_bonded or word[0] == "(" or "+" in word):
        channels = [int(channel) for channel in re.findall(r"\d+", word)]
        width = len(channels) * WIFI_WIDTHS[0]
        if sorted(channels) == _block(band, channels[0], width):
            if word[0] != "(" and "+" not in word:
                cause = f"{quoted(cell)} is read as one radio with a width of {width} MHz"
                source.warn_once(
                    "bonded",
                    line,
                    cause,
                    f"For several radios, write {'; '.join(map(str, channels))}",
                )
            return Radio(str(channels[0]), width)
    if re.search(r"\d ?/", word):
        cause = f"{quoted(cell)} is not a channel and its width"
        raise source.error(line, cause, "Write 36/80; or, for two radios, 36; 149")
    return _by_centre(source, line, Radio(word), band)


def _block(band: Band, channel: int, width: int) -> list[int]:
    """The channels that a radio takes; none if the band has no such block."""
    if not (band.wifi_facts and width in band.wifi_facts.widths and band.holds(channel)):
        return []
    footprints, size, given = (
        Footprints(np.zeros(0), band.wifi),
        width // WIFI_STEP,
        np.array([channel]),
    )
    if channel not in footprints.fitting(size, band.channels, band):
        return []
    return footprints.taken(size, given, band).tolist()  # type: ignore[no-any-return]


def _by_centre(source: Source, line: int, radio: Radio, band: Band) -> Radio:
    """A wide radio may be named by the middle of its block, as 42 is for 36 to 48."""
    if (
        not radio.channel.isdecimal()
        or len(radio.channel) > 3
        or band.holds(centre := int(radio.channel))
    ):
        return radio
    for width in WIFI_WIDTHS[1:]:
        lowest = centre - (width - WIFI_WIDTHS[0]) // 2 // WIFI_STEP
        if radio.width in (0, width) and _block(band, lowest, width)[:1] == [lowest]:
            cause = (
                f"{centre} is read as the centre of the {width} MHz that begin with "
                f"channel {lowest}"
            )
            source.warn_once(
                "centre", line, cause, f"Write {lowest}/{width}, with its primary channel"
            )
            return Radio(str(lowest), width)
    return radio
