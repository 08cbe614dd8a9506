"""Bands from a table of `channel,mhz`."""

from decimal import Decimal
from pathlib import Path

from solver.formats.tables import quantities
from solver.formats.tables.columns import Columns
from solver.formats.tables.files import read_text
from solver.formats.tables.headings import CHANNEL, FREQUENCY
from solver.formats.tables.reading import Reading
from solver.formats.tables.table import Table
from solver.formats.tables.text import Text
from solver.model.channels.bands import Band, is_band_file, parse_band
from solver.model.errors import InputError
from solver.model.limits import MAX_CHANNEL


def read_band(given: str, base: Path, reading: Reading) -> Band:
    """`given` is a name, ranges, or a file in `base`."""
    if not is_band_file(given):
        return parse_band(given)
    return band_of(read_text(base / given, reading), given)


def use_band(given: str | None, base: Path, reading: Reading) -> None:
    """Its file is no part of the problem, so the options for that do not apply to it."""
    if given and reading.raster:
        raise InputError("both a band and a plan give the frequencies", "Leave --plan out")
    if given:
        own = Reading(reading.columns, warnings=reading.warnings)
        reading.raster = read_band(given, base, own)


def band_of(text: Text, source: str) -> Band:
    text.record.kind, roles = "a band", (FREQUENCY, CHANNEL)
    columns = Columns.require(Table.of(text), roles, roles, "channel,mhz")
    unit = quantities.unit_of(text, columns.line, columns.first(FREQUENCY), quantities.HERTZ)
    table: dict[int, Decimal] = {}
    seen: set[Decimal] = set()
    for line, (frequency, name) in columns.records(*roles):
        channel = text.whole(line, name, "the channel", MAX_CHANNEL)
        mhz = quantities.frequency(text, line, *quantities.split_unit(frequency, unit or "MHz"))
        if channel in table or mhz in seen:
            raise text.error(line, "this channel or frequency stands twice", "Give each once")
        table[channel] = mhz
        seen.add(mhz)
    if not table:
        raise text.error(columns.line, "the band has no channels", "Add a row for each")
    try:
        return Band.of(table.items(), source)
    except InputError as error:
        raise error.within(text.name) from None
