"""Reading the carriers in a row of a plan or a table of cells: channels, and which are fixed."""

import re
from decimal import Decimal
from typing import NamedTuple

from solver.formats.headings import (
    CHANNEL,
    DEMAND,
    FIXED,
    IDENTITIES,
    MHZ,
    ColumnRole,
    parse_heading,
)
from solver.formats.recipe import columns_option
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.tables import quantities
from solver.formats.tables.columns import Column, Columns, Table, spelling
from solver.formats.tables.header import Header
from solver.formats.tables.wifi import read_radio
from solver.model.arrays import NONE
from solver.model.channels import grammar
from solver.model.channels.bands import Band
from solver.model.channels.grammar import Items
from solver.model.channels.lists import ONE_READING, are_channels
from solver.model.errors import quoted

_YES = "yes y true t 1 1.0 x fixed locked ja oui wahr vrai ✓"
_NO = "no n false f 0 0.0 free unlocked nein non falsch faux -"
_BANDS = ("24", "5", "6", "450", "700", "800", "850", "900", "1800", "1900", "2100", "2600")
_WITH_WIDTH = re.compile(r"(?i)(\d+) ?/ ?(20|40|80|160|320)(?: ?MHz)?")
_MANY_ROWS = 5000
_NO_CHANNEL = ("", "-", "NA", "NAN")
FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(["", *_NO.split()], False)


class Carrier(NamedTuple):
    line: int
    label: str
    """As it is written."""
    channel: int
    is_fixed: bool
    offset: int = NONE
    """The Hz above the channel, if a frequency is given."""
    group: str | None = None
    width: int = 0
    """In MHz, if the channel is written with it, as `36/40`."""


def carrier_headings(table: Table) -> tuple[str, ...]:
    """Those to write the channels under again. What we write must read back without a recipe."""
    columns = [column for column in table.all(CHANNEL) if not column.unit]
    are_known = all(
        column.key in CHANNEL.keys or CHANNEL.continues_in(parse_heading(column.heading))
        for column in columns
    )
    return tuple(column.heading for column in columns) if are_known else ()


def recognise_channels(header: Header) -> None:
    """Complete the recipe of the columns that hold channels."""
    _refuse_several_bands(header)
    for column in header.all(CHANNEL):
        if not (header.unit(column) or column.is_stated) and column.key.startswith("f"):
            _find_unit(header, column)
    _find_placeholder(header)
    stated = [column for column in header.all(CHANNEL) if column.is_stated]
    for column in header.unclaimed() if stated else ():
        if column.key in ("arfcn", "bcch", "bccharfcn") and not holds_identities(header):
            both = [(named.heading, "channel") for named in (column, *stated)]
            cause = (
                f"{quoted(stated[0].heading)} is the channel in place of {quoted(column.heading)}"
            )
            header.evidence.doubt(header.line, cause, f"{columns_option(*both)} reads both")


def holds_identities(columns: Columns) -> bool:
    """Whether the channels are cell identities, such as PCIs, which begin at 0."""
    return any(column.key in IDENTITIES.split() for column in columns.all(CHANNEL))


def _find_placeholder(header: Header) -> None:
    """Exports write 0 for a carrier that has no channel. It is one where it cannot be a channel."""
    columns, band = header.all(CHANNEL), header.grid.reading.raster
    if header.grid.stated.none is not None or holds_identities(header) or not columns:
        return
    zeros = [
        sum(row[c.place] in ("0", "0.0", "0,0") for c in columns)
        for row in header.sample(_MANY_ROWS)
    ]
    if not any(zeros):
        return
    remedy = "If it is a channel, say so with none = [] in a recipe"
    if max(zeros) > 1 or (isinstance(band, Band) and not band.holds(0)):
        header.recipe = header.recipe.but(none=("0",))
        why = "a cell has it twice" if max(zeros) > 1 else "the band does not have it"
        header.evidence.doubt(header.line, f"0 is read as no channel, since {why}", remedy)
    elif not band and columns[1:] and sum(zeros) * 2 >= len(zeros) > 2:
        cause = "0 is read as a channel, though so many cells have it that it may stand for none"
        header.evidence.doubt(header.line, cause, 'If so, say none = ["0"] in a recipe')


class CarrierReader:
    """A row may have one channel, a list of them, or a column for each carrier."""

    def __init__(self, table: Table) -> None:
        self._grid, sources = table.grid, table.all(CHANNEL)
        self._sources = [_CarrierColumn(table, column) for column in sources]
        self._has_flags = table.has(FIXED)
        self.wanted: list[ColumnRole | Column] = [FIXED, MHZ, DEMAND, *sources]

    def read(
        self, line: int, label: str, fields: list[str], group: str | None, may_be_bonded: bool
    ) -> list[Carrier]:
        """`fields` are those of the columns `wanted`.

        Under a Wi-Fi band a list of channels `may_be_bonded`, unless the cell is known otherwise.
        """
        flag, mhz, demand, *listed = fields
        count, width = demand if len(listed) == 1 else "", 0
        for place, field in enumerate(listed):
            listed[place], stated = self._without_width(
                line, field, may_be_bonded and count in ("", "1")
            )
            width = stated or width
        words = [
            word
            for field, source in zip(listed, self._sources, strict=True)
            for word in source.words(line, field, count)
        ]
        if mhz and len(words) == 1 and self._prefers_mhz(line, *words[0], mhz):
            if words[0][0] and not self._has_flags and self._is_off_raster(mhz):
                flag = "yes"
            words = _frequency_words(self._grid, mhz, "MHz")
        carriers = carriers_of(self._grid, line, label, words or [("", "")], flag)
        if group is None and not width:
            return carriers
        return [carrier._replace(group=group, width=width) for carrier in carriers]

    def _without_width(self, line: int, field: str, may_be_bonded: bool) -> tuple[str, int]:
        """Under a Wi-Fi band, `36/40` is channel 36 at 40 MHz. Elsewhere it is a list."""
        grid, band = self._grid, self._grid.reading.raster
        if isinstance(band, Band) and band.wifi:
            return read_radio(grid, line, field, band, may_be_bonded)
        found = "/" in field and _WITH_WIDTH.fullmatch(field)
        if found and not grid.reading.raster:
            doubt = "is read as two channels, but may be a Wi-Fi channel and its width"
            remedy = "If so, give its band, as in --band wifi-5"
            grid.warn_once(doubt, line, f"{quoted(field)} {doubt}", remedy)
        return field, 0

    def _is_off_raster(self, mhz: str) -> bool:
        """An older plan workbook does not say which are fixed, but these can be nothing else."""
        raster, value = self._grid.reading.raster, _one_frequency(self._grid, mhz)
        return bool(raster and value is not None and raster.channel(value) is None)

    def _prefers_mhz(self, line: int, word: str, unit: str, mhz: str) -> bool:
        """Our own files give both. They differ off the raster, or if somebody has edited one."""
        grid, raster, value = self._grid, self._grid.reading.raster, _one_frequency(self._grid, mhz)
        if not (word and raster):
            return not word
        channel = quantities.channel(grid, line, word, unit)
        if value is not None and raster.below(value) == channel:
            return True
        cause = f"channel {channel} is {raster.mhz(channel)} MHz, but mhz is {quoted(mhz)}"
        remedy = "Empty the one that is wrong"
        grid.warn_once("channel and mhz differ", line, f"{cause}; the channel is used", remedy)
        return False


def _refuse_several_bands(header: Header) -> None:
    """`Ch 2.4` and `Ch 5` are numbered as `TCH1` and `TCH2` are, but are not interchangeable."""
    numbered = [
        column
        for column in header.all(CHANNEL)
        if column.key[-1:].isdigit() and not column.is_stated
    ]
    if numbered[1:] and all(re.sub(r"\D", "", column.key) in _BANDS for column in numbered):
        first, *others = (column.heading for column in numbered)
        cause = f"{quoted(first)} and {quoted(others[0])} are channels of different bands"
        stated = [(first, "channel"), *((other, "ignore") for other in others)]
        remedy = f"Plan one band at a time, as in {columns_option(*stated)}"
        raise header.grid.error(header.line, cause, remedy)


def carriers_of(
    grid: Grid, line: int, label: str, words: list[tuple[str, str]], flag: str
) -> list[Carrier]:
    """`words` are the row's channels as they are written, each with its unit."""
    grid.refuse_error_cell(line, label)
    if not label:
        raise grid.error(line, "the row names no transmitter", "Repeat a cell's label in each row")
    while len(words) > 1 and not words[-1][0]:
        words.pop()
    is_first_only = flag.casefold() in ("bcch", "first")
    if (is_fixed := is_first_only or FLAGS.get(flag.casefold())) is None:
        raise grid.error(line, f"fixed is {quoted(flag)}", "Write yes or no; or BCCH for the first")
    if is_fixed and not any(word for word, _ in words):
        raise grid.error(line, "the channel is missing", "Give it, or unfix the transmitter")
    carriers = []
    for index, (word, unit) in enumerate(words):
        is_held = bool(word) and is_fixed and not (is_first_only and index)
        channel, offset = (
            quantities.place(grid, line, word, unit, is_held) if word else (NONE, NONE)
        )
        carriers.append(Carrier(line, label, channel, is_held, offset))
    return carriers


class _CarrierColumn:
    """Its fields are `10`, `10 14 18`, `10;14;18`, `10,14,18`, `R1 R3` or frequencies."""

    def __init__(self, table: Table, column: Column) -> None:
        self._grid, self._unit = table.grid, table.unit(column, quantities.HERTZ)
        self._none = {spelling(value) for value in table.recipe.none or ()}
        fields = [cell for cell in table.values(column) if cell]
        self._has_lists = any(
            all(len(items) > 1 for items in found) for found in map(self._readings, fields) if found
        )
        is_alike = len(fields) > 1 or table.grid.separator not in (",", "")
        self._has_decimals = is_alike and all(re.fullmatch(r"\d+,0+", field) for field in fields)

    def words(self, line: int, field: str, demand: str) -> list[tuple[str, str]]:
        """Each channel with its unit. What is not understood stays whole, to be refused later."""
        if not self._none:
            return self._words(line, field, demand)
        words = self._words(line, "" if spelling(field) in self._none else field, demand)
        return [("" if spelling(word) in self._none else word, unit) for word, unit in words]

    def _words(self, line: int, field: str, demand: str) -> list[tuple[str, str]]:
        if field.isdigit():
            return [(field, self._unit)]
        if field.upper() in _NO_CHANNEL:
            return [("", self._unit)]
        named, field = quantities.names_in(self._grid, line, field)
        words = [(str(channel), "") for channel in named]
        if not field:
            return words or [("", "")]
        if self._unit or "hz" in field.lower():
            return words + _frequency_words(self._grid, field, self._unit)
        found = self._readings(field)
        items = (
            self._choose(line, field, found, demand) if len(found) > 1 else next(iter(found), [])
        )
        return words + ([(f"{item.low:f}", "") for item in items] or [(field, "")])

    def _readings(self, field: str) -> list[Items]:
        """The ways to read `field` as channels; only those within the band, if any are."""
        if self._grid.may_be_thousands(field) and "." in field:
            return []
        raster = self._grid.reading.raster
        found = list(filter(are_channels, grammar.readings(field)))
        held = [items for items in found if raster and all(raster.holds(int(i.low)) for i in items)]
        return held or found

    def _choose(self, line: int, field: str, found: list[Items], demand: str) -> Items:
        """`3,0` and `1 100` are one channel or two. The demand or the other rows may tell."""
        by_demand = [items for items in found if str(len(items)) == demand]
        by_column = []
        if self._has_decimals:
            by_column = [
                items for items in found if [item.low for item in items] == [number(field)]
            ]
        elif self._has_lists:
            by_column = [items for items in found if len(items) > 1]
        told = by_demand + by_column
        if grammar.is_doubtful(field) and (not told or told[0] != told[-1] or field[-3:] == "000"):
            return []
        if told and told[0] == told[-1] and (self._has_decimals or told[0] == found[0]):
            return told[0]
        if told and number(field) == told[0][0].low and len(told[0]) == 1 and by_demand:
            return told[0]
        whole = [items for items in found if len(items) == 1 and re.fullmatch(r"\d+,0+", field)]
        items = (told or whole or found)[0]
        doubt = "may be a list of channels, or have decimals or thousands"
        cause = f"{quoted(field)} {doubt}; it is read as {grammar.shown(items)}"
        self._grid.warn_once(doubt, line, cause, ONE_READING)
        return items


def _frequency_words(grid: Grid, field: str, unit: str) -> list[tuple[str, str]]:
    """`606,125` is one frequency, and `606.1,607.2` two."""
    if field.upper() in _NO_CHANNEL:
        return [("", unit)]
    if number(grammar.split_unit(field)[0]) is not None and not re.search(r",.*[,.]| \d", field):
        return [(field, unit)]
    raster, written = grid.reading.raster, grammar.readings(field, prefers_decimals=True)
    found = [mhz for items in written if (mhz := grammar.in_mhz(items, unit or "MHz"))]
    near = [items for items in found if raster and raster.is_near(items)]
    if not found:
        return [(field, unit)]
    return [(f"{item.low:f}", "MHz") for item in (near or found)[0]]


def _one_frequency(grid: Grid, field: str) -> Decimal | None:
    return None if number(field) is None else quantities.frequency(grid, 0, field, "MHz")


def _find_unit(header: Header, column: Column) -> None:
    """A column headed just `frequency` has channel numbers, unless they look like MHz."""
    values = {cell: value for cell in header.values(column) if (value := number(cell)) is not None}
    raster, name = header.grid.reading.raster, column.heading
    looks_like_mhz = any(
        re.search(r"[.,](\d{2}|[1-9])", cell) and not _is_noisy_channel(cell) for cell in values
    )
    if isinstance(raster, Band):
        looks_like_mhz |= not all(cell.isdecimal() and raster.holds(int(cell)) for cell in values)
    elif raster and values and raster.first >= quantities.LOWEST_VHF:
        looks_like_mhz |= all(raster.channel(value or raster.first) for value in values.values())
    if looks_like_mhz and raster:
        header.set_unit(column, "MHz")
        cause = f"the column {quoted(name)} is read as MHz"
        header.evidence.doubt(
            header.line, cause, f"{columns_option((name, 'channel'))} forces channel numbers"
        )
    elif looks_like_mhz:
        cause = f"the column {quoted(name)} is read as channel numbers, though it looks like MHz"
        header.evidence.doubt(header.line, cause, "For MHz, give --band or --raster")


def _is_noisy_channel(cell: str) -> bool:
    """As 7.000000000000001 is, which a spreadsheet's arithmetic makes of 7."""
    return bool(re.search(r"[.,]\d{9}", cell)) and any(map(are_channels, grammar.readings(cell)))
