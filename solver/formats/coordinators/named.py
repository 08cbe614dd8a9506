"""A list of names and their frequencies, with or without a header."""

import re
from decimal import Decimal

from solver.formats.coordinators.frequency import LOWEST_MHZ, Frequency, usual_unit
from solver.formats.scans.reader import looks_like_scan
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import is_total, number
from solver.formats.tables import headings, quantities
from solver.formats.tables.columns import Columns
from solver.formats.tables.headings import FREQUENCY, LABEL, ZONE
from solver.formats.tables.labels import read_label
from solver.model.channels.frequencies import MHZ
from solver.model.errors import quoted

_OF_PAIRS = (headings.FROM, headings.TO)
_OF_CELLS = (headings.PROFILE, headings.ALLOWED, headings.BLOCKED, headings.FIXED, headings.DEMAND)
_NAME_THEN_VALUE = re.compile(r"(.*?[^\s:=])[\s:=]+([\d.,]+(?: ?[kmg]?hz)?)", re.IGNORECASE)

Record = tuple[int, list[str]]
"""A line, with its name, frequency and zone."""


def find_named(text: Grid, are_fixed: bool) -> list[Frequency] | None:
    if looks_like_scan(text):
        return None
    table, unit = text, ""
    columns = Columns.find(table, (LABEL, FREQUENCY, ZONE), (FREQUENCY,))
    if columns and _is_list(columns):
        if not are_fixed:
            _refuse_cells(columns)
        _find_names(columns)
        unit = quantities.unit_of(text, columns.line, columns.first(FREQUENCY), quantities.HERTZ)
        records = list(columns.records(LABEL, FREQUENCY, ZONE))
    elif records := _without_header(table):
        table.account()
    else:
        return None
    values = (value for _, (_, field, _) in records if (value := _value(field)) is not None)
    unit = unit or usual_unit(min(values))
    found = []
    for line, (name, field, zone) in records:
        if not field:
            text.warn(line, f"{quoted(name)} has no frequency, and is left out")
            continue
        if is_total(name):
            text.warn(line, f"the row {quoted(name)} is left out as totals")
            continue
        word, own = quantities.split_unit(field, unit)
        if own not in MHZ:
            raise text.error(line, f"{quoted(field)} is not a frequency", "Write it as 606.125")
        mhz = quantities.frequency(text, line, word, own)
        found.append(Frequency(line, mhz, read_label(name), zone))
    text.note(f"{len(found):,} frequencies, in {unit}")
    return found


def _value(field: str) -> Decimal | None:
    return number(quantities.split_unit(field)[0])


def _is_list(columns: Columns) -> bool:
    """A matrix may have a cell named Centre, and a pair list a column of kHz."""
    column, rows = columns.first(FREQUENCY), columns.sample()
    assert column
    ends = Columns(columns.table, columns.line, columns.headings, _OF_PAIRS)
    if all(map(ends.has, _OF_PAIRS)) or {row[0] for row in rows if row[0]} & set(
        columns.headings[1:]
    ):
        return False
    values = [value for row in rows if (value := _value(row[column.place])) is not None]
    return bool(values) and max(values) * MHZ.get(column.unit, 1) >= LOWEST_MHZ


def _refuse_cells(columns: Columns) -> None:
    """As a list, it would be solved without what these columns ask for."""
    roles = (LABEL, FREQUENCY, *_OF_CELLS)
    cells = Columns(columns.table, columns.line, columns.headings, roles)
    for role in _OF_CELLS:
        if column := cells.first(role):
            cause = f"with its column {quoted(column.heading)}, this is a show's table of cells"
            remedy = (
                "Put it in a folder as cells.csv, and name that; "
                f"or give --columns '{column.heading}=ignore'"
            )
            raise columns.text.error(columns.line, cause, remedy)


def _find_names(columns: Columns) -> None:
    """Under a heading such as Talent, they are the first column of text."""
    if columns.has(LABEL):
        return
    rows = columns.sample()
    for column in columns.unclaimed():
        if any(row[column.place] and _value(row[column.place]) is None for row in rows):
            columns.give(LABEL, column.place)
            return


def _without_header(table: Grid) -> list[Record]:
    """Empty, unless most lines have just a name and a frequency; then all must."""
    rows = [(line, _name_and_value(table, fields)) for line, fields in table.rows()]
    records = [(line, [*pair, ""]) for line, pair in rows if pair]
    if 2 * len(records) <= len(rows):
        return []
    for index, (line, fields) in enumerate(table.rows()):
        if rows[index][1] is None:
            shown = quoted(" ".join(filter(None, fields)))
            if line > records[0][0] or re.search(r"\d{3}", shown):
                cause = f"{shown} is not a name and a frequency"
                raise table.error(line, cause, "Write it as Lectern,606.125")
            table.warn(line, f"{shown} is left out as a title")
    return records


def _name_and_value(table: Grid, fields: list[str]) -> tuple[str, str] | None:
    filled = list(filter(None, fields))
    if table.separator == " ":
        # `p edge 200 900` and the rows of a matrix have further numbers.
        match = _NAME_THEN_VALUE.fullmatch(" ".join(filled)[:200])
        has_decimals = match and re.search(r"[.,z]", match[2], re.IGNORECASE)
        filled = list(match.groups()) if match and has_decimals else filled
    if len(filled) != 2:
        return None
    for name, field in (filled, filled[::-1]):
        mhz = (_value(field) or 0) * MHZ.get(quantities.split_unit(field, "MHz")[1], 0)
        if mhz >= 5 * LOWEST_MHZ and re.search(r"[^\W\d]", name) and _value(name) is None:
            return name, field
    return None
