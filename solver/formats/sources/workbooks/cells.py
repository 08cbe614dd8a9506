"""A sheet as a grid: its cells as they are shown, with warnings of what that hides."""

import datetime
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain, islice
from operator import itemgetter
from typing import Any

from solver.formats.sources.grid import (
    BATCH_ROWS,
    COMMENTS,
    RULED_LINE,
    SAMPLE_ROWS,
    CellGrid,
    EvenRows,
    Row,
    column_name,
    number_cell,
    text_cell,
)
from solver.formats.sources.source import Date, Grouped, Origin, Real, Source, is_total
from solver.formats.sources.workbooks.sheet import (
    GROUPED,
    MOST_COLUMNS,
    MOST_ROWS,
    PERCENT,
    SCIENTIFIC,
    Area,
    Sheet,
    ValueRow,
)
from solver.words import some

Values = dict[int, list[Any]]
"""The rows of a sheet, by their lines."""


class SheetGrid(CellGrid):
    def __init__(self, origin: Origin, sheet: Sheet) -> None:
        super().__init__(origin)
        if sheet.fault:
            raise self.error(*sheet.fault)
        for doubt in sheet.doubts:
            self.warn(*doubt)
        rows = _as_shown(sheet.rows(), sheet.formats) if sheet.formats else sheet.rows()
        self.stored = list(_spelled(_unmerged(rows, sheet.merged, self) if sheet.merged else rows))
        self._width = max((len(cells) for _, cells in self.stored), default=0)
        self._warn_of_hidden(sheet)

    def _warn_of_hidden(self, sheet: Sheet) -> None:
        lines = {line for line, _ in self.stored} if sheet.hidden_lines else set()
        hidden_lines = {n for run in sheet.hidden_lines for n in run[:MOST_ROWS] if n in lines}
        columns = {
            at for run in sheet.hidden_columns for at in run[:MOST_COLUMNS] if at < self._width
        }
        filled = [at for at in columns if any(any(row[at : at + 1]) for _, row in self.stored)]
        for what, names in (
            ("row", [str(line) for line in sorted(hidden_lines)]),
            ("column", [column_name(column) for column in sorted(filled)]),
        ):
            if names:
                verbs = (
                    "s {} are hidden, but are read" if names[1:] else " {} is hidden, but is read"
                )
                cause = f"the {what}{verbs.format(some(names))}"
                self.warn(None, cause, "Unhide what should be read, and delete the rest")

    def every_row(self, separator: str = "") -> Iterator[Row]:
        for line, cells in self.stored:
            missing = self._width - len(cells)
            yield line, cells + [""] * missing if missing else cells

    def records(self) -> Iterator[Row]:
        """An empty row may be one of a matrix, but not in a gap taller than the sheet is wide."""
        width, last = self._width, 0
        for line, cells in self.every_row():
            if 1 < line - last <= width + 1 and width > 1:
                yield from ((empty, [""] * width) for empty in range(last + 1, line))
            last = line
            is_comment = cells[0].startswith(COMMENTS) and line not in self.kept_lines
            if not is_comment and not (width == 1 and RULED_LINE.fullmatch(cells[0])):
                yield line, cells
        # A triangle's last row may be empty, and a workbook does not store an empty row.
        if last == width - 1:
            yield width, [""] * width

    def batches(self, width: int) -> Iterator[EvenRows | list[Row]]:
        rows = list(map(itemgetter(1), self.stored))
        has_comments = any(cell.startswith(COMMENTS) for cell in set(map(itemgetter(0), rows)))
        if width == 1 or set(map(len, rows)) != {width} or has_comments:
            yield from super().batches(width)
            return
        for begin in range(0, len(self.stored), BATCH_ROWS):
            lines = list(map(itemgetter(0), self.stored[begin : begin + BATCH_ROWS]))
            yield EvenRows(lines, list(chain.from_iterable(rows[begin : begin + BATCH_ROWS])))

    @cached_property
    def comments(self) -> list[Row]:
        marked = (row for row in self.stored if row[1][0].startswith(("#", "//")))
        return [(line, cells + [""] * (self._width - len(cells))) for line, cells in marked]

    def _usual_rows(self) -> list[list[str]]:
        rows = (cells for _, cells in self.every_row() if not cells[0].startswith(COMMENTS))
        return list(islice(rows, SAMPLE_ROWS))

    def _marked_cells(self) -> set[str]:
        return {cell for _, cells in self.stored for cell in cells[1:] if cell[:1] == "#"}


def _as_shown(rows: Iterable[ValueRow], formats: dict[int, dict[int, str]]) -> Iterator[ValueRow]:
    """A cell that shows 12.5% holds 0.125, and one that shows 007 holds 7."""
    for line, row in rows:
        for column, by_line in formats.items():
            if line not in by_line or column >= len(row) or type(row[column]) not in (int, float):
                continue
            value, format = float(row[column]), by_line[line]
            if format == PERCENT:
                row[column] = f"{value * 100:.14g}%"
            elif format.isdigit() and value.is_integer():
                row[column] = str(int(value)).zfill(len(format))
            elif format in (GROUPED, SCIENTIFIC) and value.is_integer() and abs(value) >= 1000:
                row[column] = (Grouped if format == GROUPED else Real)(int(value))
        yield line, row


def _spelled(rows: Iterable[ValueRow]) -> Iterator[Row]:
    """Without empty rows, and the empty cells that end a row. Equal values share their cell."""
    known = _Cells()
    for line, row in rows:
        cells = [known[value] if type(value) in (str, float) else _cell(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


class _Cells(dict[Any, str]):
    def __missing__(self, value: str | float) -> str:
        # Measured values never come again, and must not fill the memory.
        if len(self) > 1 << 17:
            self.clear()
        cell = self[value] = text_cell(value) if isinstance(value, str) else number_cell(value)
        return cell


def _cell(value: Any) -> str:
    if isinstance(value, str | int):
        return value if isinstance(value, str) else str(value)
    return Date(f"{value} 00:00:00" if type(value) is datetime.date else value)


def _unmerged(rows: Iterable[ValueRow], merged: list[Area], source: Source) -> list[ValueRow]:
    """A merged value holds wherever it is shown, unless the merging is only layout.

    Rows and columns with no value of their own only add room, and are left empty.
    """
    values = {line: row for line, row in rows if row.count("") < len(row)}
    lines = list(values)
    used = sorted({at for row in values.values() for at, value in enumerate(row) if value != ""})
    heading = next((line for line, row in values.items() if len(row) - row.count("") > 1), 0)
    if heading and _has_number(values[heading]):
        heading = 0
    filled: list[Area] = []
    across: list[Area] = []
    covering: list[Area] = []
    for area in sorted(merged):
        value = _get(values, area.top, area.left)
        if value == "" or area.top <= heading:
            continue
        columns = _between(used, area.left, area.right)
        if is_total(str(value)) or not _has_number(values[area.top]):
            # A caption between the rows.
            columns = columns[:1]
        cells = [(line, at) for line in _between(lines, area.top, area.bottom) for at in columns]
        if any(_get(values, *cell) not in ("", value) for cell in cells):
            covering.append(area)
        elif len(cells) > 1:
            (across if len(columns) > 1 else filled).append(area)
            for cell in cells:
                _put(values, *cell, value)
    _join_headings(values, [area for area in merged if area.top == heading], source)
    if filled:
        source.note(f"merged cells hold for each of their rows: {some(map(str, filled))}")
    for areas, how in (
        (across, "are read as the same value in each column"),
        (covering, "cover other values, which count"),
    ):
        if areas:
            cause = f"the merged cells {some(map(str, areas))} {how}"
            source.warn(areas[0].top, cause, "Unmerge them, and fill in each")
    return list(values.items())


def _join_headings(values: Values, areas: list[Area], source: Source) -> None:
    """Where `Channels` spans `BCCH` and `TCH` beside a `Cell` of two rows, the lower row heads."""
    tall = [area for area in areas if area.bottom == area.top + 1 and area.bottom in values]
    wide = [area for area in areas if area.bottom == area.top and area.right > area.left]
    if not (tall and wide):
        return
    top = tall[0].top
    for column, value in enumerate(values.pop(top)):
        if value != "" and _get(values, top + 1, column) == "":
            _put(values, top + 1, column, value)
    cause = f"the merged headings {some(map(str, wide))} are left out for those below them"
    source.warn(top, cause, "If they matter, give each column one heading")


def _between(places: list[int], first: int, last: int) -> list[int]:
    return places[bisect_left(places, first) : bisect_right(places, last)]


def _has_number(row: list[Any]) -> bool:
    return any(not isinstance(value, str) or value[:1].isdigit() for value in row)


def _get(values: Values, line: int, column: int) -> Any:
    row = values.get(line, [])
    return row[column] if column < len(row) else ""


def _put(values: Values, line: int, column: int, value: Any) -> None:
    row = values[line]
    row += [""] * (column + 1 - len(row))
    row[column] = value
