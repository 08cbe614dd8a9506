"""Reading a band: from a name, from ranges of MHz, or from a table of `channel,mhz`."""

import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from solver.formats.headings import CHANNEL, FREQUENCY
from solver.formats.recipe import Recipe
from solver.formats.sources.files import read_grid
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import Reading
from solver.formats.sources.source import is_total, number
from solver.formats.tables import quantities
from solver.formats.tables.header import Form, Header
from solver.formats.tables.labels import read_label
from solver.model.channels.bands import Band, is_band_file, name_key, parse_band
from solver.model.errors import InputError, about, quoted
from solver.model.limits import MAX_CHANNEL
from solver.words import some

FORM = Form("band", (FREQUENCY, CHANNEL), (FREQUENCY, CHANNEL))


def read_band(given: str, base: Path, reading: Reading) -> Band:
    """`given` is a name, ranges, or a file in `base`."""
    if not is_band_file(given):
        return parse_band(given)
    return band_of(read_grid(base / given, reading, "band"), given)


def use_band(given: str | None, base: Path, reading: Reading) -> None:
    """Its file is no part of the problem, so it is not among the files of the `reading`."""
    if given and reading.raster:
        raise InputError("both a band and a raster give the frequencies", "Leave --raster out")
    if given:
        with about("band"):
            reading.raster = read_band(
                given,
                base,
                replace(reading, files=[], options=Recipe(columns=reading.options.columns)),
            )
    if reading.raster and reading.raster.doubt:
        reading.warnings.append(reading.raster.doubt)


def band_of(grid: Grid, source: str) -> Band:
    grid.record.kind = "a band"
    rows = Header.require(grid, FORM).table()
    unit = rows.unit(FREQUENCY, quantities.HERTZ)
    table: dict[int, Decimal] = {}
    named: dict[str, Decimal] = {}
    seen: set[Decimal | str] = set()
    for line, (frequency, name) in rows.records(*FORM.roles):
        mhz = quantities.frequency(grid, line, *quantities.split_unit(frequency, unit or "MHz"))
        grid.refuse_error_cell(line, name)
        if _is_name(name):
            # One frequency may have two names, as R7 and F8 have in video links.
            is_repeated = name_key(read_label(name)) in seen
            seen.add(name_key(read_label(name)))
            named[read_label(name)] = mhz
        else:
            channel = grid.whole(line, name, "the channel", MAX_CHANNEL)
            is_repeated = channel in table or mhz in seen
            seen.add(mhz)
            table[channel] = mhz
        if is_repeated:
            raise grid.error(line, "this channel or frequency appears twice", "Give each once")
    if not (table or named):
        raise grid.error(rows.line, "the band has no channels", "Add a row for each")
    if len(table) > len(named) > 0:
        cause = f"among numbered channels, these are read as names: {some(map(quoted, named))}"
        grid.warn(None, cause, "Correct any that is mistyped")
    channel_at = _numbered(table, named)
    numbers = {name: channel_at[mhz] for name, mhz in named.items()}
    if numbers:
        grid.note(
            some((f"{name} is channel {channel_no}" for name, channel_no in numbers.items()), 50)
        )
    try:
        band = Band.of(((channel_no, mhz) for mhz, channel_no in channel_at.items()), source)
    except InputError as error:
        raise error.within(grid.name) from None
    return replace(band, named=numbers)


def _is_name(field: str) -> bool:
    is_quantity = number(quantities.split_unit(field)[0]) is not None
    return any(map(str.isalpha, field)) and not is_quantity and not is_total(field)


def _numbered(table: dict[int, Decimal], named: dict[str, Decimal]) -> dict[Decimal, int]:
    """R1 to R8 are 1 to 8. Other names count on from the last number, as their frequencies rise."""
    found = {mhz: channel for channel, mhz in table.items()}
    parts = [match for name in named if (match := re.fullmatch(r"(\D+)([0-9]{1,6})", name))]
    suffixes = [int(match[2]) for match in parts]
    is_one_series = len({name_key(match[1]) for match in parts}) == 1
    if not table and is_one_series and len(set(suffixes)) == len(named) == len(set(named.values())):
        return dict(zip(named.values(), suffixes, strict=True))
    rest = sorted(set(named.values()) - found.keys())
    return found | {mhz: channel for channel, mhz in enumerate(rest, max(table, default=0) + 1)}
