"""Merged cells: a value holds wherever it is shown, unless the merging is only layout."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from typing import Any

from solver.formats.tables.labels import is_total
from solver.formats.tables.text import Text
from solver.formats.tables.workbooks.sheet import Area, Row
from solver.model.errors import some

Grid = dict[int, list[Any]]


def unmerge(rows: Iterable[Row], merged: list[Area], text: Text) -> list[Row]:
    """Rows and columns with no value of their own only add room, and are left empty."""
    grid = {line: row for line, row in rows if row.count("") < len(row)}
    lines = list(grid)
    used = sorted({at for row in grid.values() for at, value in enumerate(row) if value != ""})
    heading = next((line for line, row in grid.items() if len(row) - row.count("") > 1), 0)
    if heading and _has_number(grid[heading]):
        heading = 0
    filled: list[Area] = []
    across: list[Area] = []
    covering: list[Area] = []
    for area in sorted(merged):
        value = _get(grid, area.top, area.left)
        if value == "" or area.top <= heading:
            continue
        columns = _between(used, area.left, area.right)
        if is_total(str(value)) or not _has_number(grid[area.top]):
            # A caption between the rows.
            columns = columns[:1]
        cells = [(line, at) for line in _between(lines, area.top, area.bottom) for at in columns]
        if any(_get(grid, *cell) not in ("", value) for cell in cells):
            covering.append(area)
        elif len(cells) > 1:
            (across if len(columns) > 1 else filled).append(area)
            for cell in cells:
                _put(grid, *cell, value)
    _join_headings(grid, [area for area in merged if area.top == heading], text)
    if filled:
        text.note(f"merged cells hold for each of their rows: {some(map(str, filled))}")
    for areas, how in (
        (across, "are read as the same value in each column"),
        (covering, "cover other values, which count"),
    ):
        if areas:
            cause = f"the merged cells {some(map(str, areas))} {how}"
            text.warn(areas[0].top, cause, "Unmerge them, and fill in each")
    return list(grid.items())


def _join_headings(grid: Grid, areas: list[Area], text: Text) -> None:
    """Where `Channels` spans `BCCH` and `TCH` beside a `Cell` of two rows, the lower row heads."""
    tall = [area for area in areas if area.bottom == area.top + 1 and area.bottom in grid]
    wide = [area for area in areas if area.bottom == area.top and area.right > area.left]
    if not (tall and wide):
        return
    top = tall[0].top
    for column, value in enumerate(grid.pop(top)):
        if value != "" and _get(grid, top + 1, column) == "":
            _put(grid, top + 1, column, value)
    cause = f"the merged headings {some(map(str, wide))} are left out for those below them"
    text.warn(top, cause, "If they matter, give each column one heading")


def _between(places: list[int], first: int, last: int) -> list[int]:
    return places[bisect_left(places, first) : bisect_right(places, last)]


def _has_number(row: list[Any]) -> bool:
    return any(not isinstance(value, str) or value[:1].isdigit() for value in row)


def _get(grid: Grid, line: int, column: int) -> Any:
    row = grid.get(line, [])
    return row[column] if column < len(row) else ""


def _put(grid: Grid, line: int, column: int, value: Any) -> None:
    row = grid[line]
    row += [""] * (column + 1 - len(row))
    row[column] = value
