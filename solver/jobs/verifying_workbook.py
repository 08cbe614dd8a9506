"""Comparing the sheets of `NAME.plan.xlsx` with the assignment that has been checked."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

from solver.formats import headings as role
from solver.formats.networks.cells import CellTable
from solver.formats.recipe import Recipe
from solver.formats.sources.files import is_workbook, load
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import Reading
from solver.formats.sources.workbooks.book import Workbook
from solver.formats.tables import quantities
from solver.jobs.verifying_tables import (
    OutputTable,
    Row,
    ScoredAssignment,
    as_figure,
    as_name,
    columns_named,
    compare_changes,
)
from solver.model.arrays import NONE
from solver.model.channels.footprints import NARROWEST, WIFI_STEP
from solver.model.errors import InputError, quoted
from solver.verify.limits import Refusal, require

_NAMING = (role.CELL, role.SITE, role.LOCAL_ID, role.GROUP, role.LAYER, role.WIDTH)
"""The columns that say which radio a row of the planner's sheet is about."""


def check_workbook(path: Path, plan: ScoredAssignment) -> list[str]:
    """Raises `Refusal` at the first difference, and returns the parts that are not checked."""
    require(is_workbook(data := load(path), path.name), "it is not a workbook")
    book = Workbook(data, path.name, Reading(raster=plan.problem.frequencies))
    unchecked: dict[str, list[str]] = {}
    with _sheet(book, "plan") as grid:
        unchecked["plan"] = _check_plan(grid, plan)
    if plan.problem.today:
        with _sheet(book, "changes") as grid:
            unchecked["changes"] = compare_changes(OutputTable.in_grid(grid), plan.changes)
    cells: CellTable | None = plan.inputs.reading.cells
    if cells and cells.demand == plan.problem.demand.tolist():
        title = _title_of_cells(
            book, cells, [name for name in book.titles if name not in unchecked]
        )
        with _sheet(book, title) as grid:
            unchecked[title] = _CellSheet(grid, cells, plan).check()
    parts = [
        f"{part} of sheet {quoted(title)}" for title, left in unchecked.items() for part in left
    ]
    return parts + [f"sheet {quoted(title)}" for title in book.titles if title not in unchecked]


@contextmanager
def _sheet(book: Workbook, title: str) -> Iterator[Grid]:
    require(title in book.titles, f"it has no sheet {quoted(title)}")
    try:
        yield book.sheet(title, Recipe())
    except Refusal as error:
        raise Refusal(f"sheet {quoted(title)}: {error}") from None


def _carrier(grid: Grid, line: int, word: str, unit: str, plan: ScoredAssignment) -> Row:
    """`word` is a channel or a frequency."""
    channel, offset = quantities.place(grid, line, word, unit, is_fixed=True)
    return _on(channel, offset, plan)


def _on(channel: int, offset: int, plan: ScoredAssignment) -> Row:
    raster = plan.problem.frequencies
    mhz = raster.mhz(channel, max(offset, 0)) if raster and raster.holds(channel) else ""
    return {"channel": str(channel), "mhz": as_figure(mhz)}


def _check_plan(grid: Grid, plan: ScoredAssignment) -> list[str]:
    """Its columns are the cell, the carriers, their MHz and `fixed`. Others may follow."""
    (_, header), *rows = list(grid.every_row()) or [(0, [])]
    require("fixed" in header, "it has no column fixed")
    fixed = header.index("fixed")
    in_mhz = [at for at in range(1, fixed) if re.fullmatch(r"MHz( \d+)?", header[at])]
    in_channels = [at for at in range(1, fixed) if at not in in_mhz]
    require(len(in_mhz) in (0, len(in_channels)), "it has not one column of MHz for each carrier")
    # The carriers of a label go to its groups in order.
    groups = defaultdict[str, deque[str]](deque)
    for row in plan.rows:
        groups[row["transmitter"]].append(row["group"])
    found = []
    for line, fields in rows:
        label, words = as_name(fields[0]), [fields[at] for at in in_channels]
        frequencies = [as_figure(fields[at]) for at in in_mhz] or [""] * len(words)
        filled = [at for at, word in enumerate(words) if word or frequencies[at]]
        for index in range(max(filled, default=-1) + 1):
            row = {"transmitter": label, "group": groups[label].popleft() if groups[label] else ""}
            if index not in filled:
                continue
            row |= _carrier(grid, line, words[index], "", plan) if words[index] else {}
            if in_mhz:
                is_same = "Hz" not in words[index] or row["mhz"] == frequencies[index]
                require(is_same, f"line {line:,} gives a carrier two frequencies")
                row["mhz"] = frequencies[index]
            flag = fields[fixed]
            found.append(row | {"fixed": ("no" if index else "yes") if flag == "first" else flag})
    columns = ["transmitter", "channel", "mhz", "fixed", "group"]
    OutputTable(columns, found).compare(plan.placed, columns)
    return columns_named(header[fixed + 1 :])


def _header_line(grid: Grid, cells: CellTable) -> int | None:
    """That of the first row with the planner's headings, in the places that they had."""
    wanted = [
        (column.place, as_name(column.heading))
        for named in (*_NAMING, role.CHANNEL, role.MHZ)
        for column in cells.table.all(named)
    ]
    for line, fields in grid.every_row():
        if all(at < len(fields) and as_name(fields[at]) == heading for at, heading in wanted):
            return line
    return None


def _title_of_cells(book: Workbook, cells: CellTable, titles: list[str]) -> str:
    """The planner's sheet is called `cells` or has kept its title. Else its headings tell."""
    for wanted in (cells.grid.stated.sheet or "cells", "cells"):
        for title in titles:
            if title.casefold() == wanted.casefold():
                return title
    for title in titles:
        with suppress(InputError):
            if _header_line(book.sheet(title, Recipe()), cells):
                return title
    raise Refusal("it has no sheet with the table of cells")


class _CellSheet:
    """The planner's own table, each row of which is as it was read or has new carriers."""

    def __init__(self, grid: Grid, cells: CellTable, plan: ScoredAssignment) -> None:
        self._grid, self._cells, self._plan, table = grid, cells, plan, cells.table
        line = _header_line(grid, cells)
        require(line, "it lacks the headings of the table of cells")
        (_, self._header), *self._rows = (row for row in grid.every_row() if row[0] >= (line or 0))
        self._naming = [column.place for named in _NAMING for column in table.all(named)]
        self._in_mhz = [column.place for column in table.all(role.MHZ)]
        self._units = {column.place: column.unit for column in table.all(role.CHANNEL)}
        if not self._units:
            require("channel" in self._header[len(table.headings) :], "it has no column channel")
            self._units = {self._header.index("channel", len(table.headings)): ""}
        self._tuned = [*self._units, *self._in_mhz]

    def check(self) -> list[str]:
        cells, plan = self._cells, self._plan
        cell_in = {line: cell for cell, line in enumerate(cells.lines)}
        given = defaultdict[int, list[Row]](list)
        for carrier in cells.carriers:
            if carrier.channel != NONE:
                given[carrier.line].append(_on(carrier.channel, carrier.offset, plan))
        originals = defaultdict[tuple[str, ...], deque[tuple[int, list[str]]]](deque)
        for line, fields in cells.grid.rows():
            if line > cells.table.line:
                originals[self._name(fields)].append((line, fields))
        found = []
        for line, fields in self._rows:
            alike = originals[self._name(fields)]
            origin, before = alike.popleft() if alike else (0, [])
            is_unchanged = self._tuning(fields) == self._tuning(before)
            cell = cell_in.get(origin)
            # A cell whose demand is 0 is off the air, even if its row still names a channel.
            if cell is None or (is_unchanged and not cells.demand[cell]):
                require(is_unchanged, f"line {line:,} gives a channel to no cell of the problem")
                continue
            carriers = given[origin] if is_unchanged else self._carriers(line, fields, cell)
            found += [{"cell": self._label(cell)} | carrier for carrier in carriers]
        each = zip(plan.problem.cell_of.tolist(), plan.rows, strict=True)
        wanted = [{"cell": self._label(cell)} | row for cell, row in each if row["channel"]]
        OutputTable(columns := ["cell", "channel", "mhz"], found).compare(wanted, columns)
        checked = {*self._naming, *self._tuned}
        others = [heading for at, heading in enumerate(self._header) if at not in checked]
        return columns_named(others)

    def _label(self, cell: int) -> str:
        label, group = self._cells.labels[cell], self._cells.groups[cell]
        return f"{label}|{group}" if group else label

    def _name(self, fields: list[str]) -> tuple[str, ...]:
        return tuple(as_name("".join(fields[at : at + 1])) for at in self._naming)

    def _tuning(self, fields: list[str]) -> list[str]:
        return [as_figure(as_name("".join(fields[at : at + 1]))) for at in self._tuned]

    def _carriers(self, line: int, fields: list[str], cell: int) -> list[Row]:
        """Of a row that has been rewritten: `7`, `7; 12`, `606.125 MHz` or `36/40`."""
        plan, carriers = self._plan, []
        for place, unit in self._units.items():
            for word in filter(None, map(str.strip, fields[place].split(";"))):
                word, _, width = word.partition("/")
                require(width in self._widths(fields, cell), f"line {line:,} has another width")
                carriers.append(_carrier(self._grid, line, word, unit, plan))
        frequencies = chain((carrier["mhz"] for carrier in carriers), [""] * len(self._in_mhz))
        for place, mhz in zip(self._in_mhz, frequencies, strict=False):
            said = f"line {line:,} has {quoted(fields[place])} MHz"
            require(as_figure(fields[place]) == mhz, f"{said} for a channel on {quoted(mhz)}")
        first = plan.rows[plan.problem.first[cell]]
        if carriers and first["fixed"] == "yes" and plan.inputs.start is plan.inputs.problem.plan:
            is_kept = carriers[0]["channel"] == first["channel"]
            require(is_kept, f"line {line:,} does not begin with its fixed channel")
        return carriers

    def _widths(self, fields: list[str], cell: int) -> list[str]:
        """What may follow a channel. A bonded Wi-Fi channel needs its width, here or beside it."""
        sizes = self._plan.problem.footprints
        if not (sizes and sizes.wifi):
            return [""]
        is_said = any(fields[column.place] for column in self._cells.table.all(role.WIDTH))
        width = str(sizes.size[cell] * WIFI_STEP)
        return [width, ""] if is_said or sizes.size[cell] == NARROWEST else [width]
