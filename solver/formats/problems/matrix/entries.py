"""From the square of a matrix file to a problem."""

from dataclasses import dataclass

import numpy as np

from solver.formats.problems.matrix.evidence import is_blank
from solver.formats.problems.matrix.grid import EMPTY, Square
from solver.formats.sources.grid import Grid
from solver.formats.tables import quantities
from solver.model.arrays import Flags, Ints
from solver.model.errors import quoted
from solver.model.limits import MAX_CONSTRAINTS, refuse_above
from solver.model.problem import Problem
from solver.model.rules.separation import Constraints


@dataclass
class Layout:
    """Where the entries of a matrix are, and whose they are."""

    square: Square
    labels: list[str]
    demand: Ints | None = None
    order: Ints | None = None
    """The cell that each row stands for, if the rows are not in the columns' order."""
    unit: str = ""


def to_problem(table: Grid, layout: Layout) -> Problem:
    text, labels = table, layout.labels
    grid, hertz, lines = _grid(table, layout)
    upper, lower = np.triu(grid), np.triu(np.ascontiguousarray(grid.T), 1)
    if lower.any() and np.count_nonzero(upper) > np.count_nonzero(grid.diagonal()):
        differs = upper != lower
        np.fill_diagonal(differs, False)
        if count := np.count_nonzero(differs):
            i, j = divmod(int(differs.argmax()), len(grid))
            text.warn(
                int(lines[j]),
                f"the matrix is asymmetric: {quoted(labels[i])} and {quoted(labels[j])} have "
                f"separations {grid[i, j]} and {grid[j, i]}. The larger entry is used "
                f"(pairs that differ: {count:,})",
            )
    np.maximum(upper, lower, out=upper)
    present = upper > 0
    counts = present.sum(axis=1)
    refuse_above(int(counts.sum()), MAX_CONSTRAINTS, "constraints")
    cells = np.arange(len(grid), dtype=np.int32)
    b = np.broadcast_to(cells, present.shape)[present]
    exactly: Ints | int = 0
    if hertz is not None and (raster := text.reading.raster):
        stated = np.where(hertz > 0, hertz, grid * np.int64(raster.step * raster.stride))
        exactly = np.maximum(stated, stated.T)[present]
    constraints = Constraints.build(np.repeat(cells, counts), b, upper[present], hertz=exactly)
    if layout.demand is None:
        text.record.kind = "a matrix"
        text.note("no demands, so the diagonal is ignored")
        return Problem.build(labels, constraints)
    text.record.kind = "a cell matrix"
    for cell in np.flatnonzero((layout.demand > 1) & (grid.diagonal() == 0))[:1].tolist():
        cause = f"{quoted(labels[cell])} has no co-site separation on the diagonal, so its "
        text.note(cause + "transmitters may share a channel")
    return Problem.build(labels, constraints, layout.demand)


def _grid(table: Grid, layout: Layout) -> tuple[Ints, Ints | None, Ints]:
    """The entries; in Hz too, if any has a unit; and the line of each row."""
    text, square, size = table, layout.square, layout.square.size
    is_narrow = all(
        row.values.dtype == np.int8 and row.values.min(initial=0) >= EMPTY for row in square.rows
    )
    grid = np.zeros((size, size), np.int8 if is_narrow and not layout.unit else np.int32)
    lines, known = np.zeros(size, int), dict[str, quantities.Separation]()
    hertz: Ints | None = None
    blanks: Flags | None = None
    for index, (row, left) in enumerate(zip(square.rows, square.left.tolist(), strict=True)):
        cell = index + square.top if layout.order is None else layout.order[index]
        values = row.values[: size - left]
        grid[cell, left : left + len(values)] = np.maximum(values, 0)
        lines[cell] = row.line
        odd = np.flatnonzero(values != EMPTY if layout.unit else values < EMPTY).tolist()
        fields = table.cells(row.line, row.record) if odd else []
        for place in odd:
            word, column = fields[row.columns[place]], place + left
            is_unused = column == cell and (layout.demand is None or layout.demand[cell] < 2)
            if is_unused and (is_blank(word) or word.casefold() in ("x", "*", "inf")):
                continue
            if is_blank(word):
                blanks = np.zeros((size, size), bool) if blanks is None else blanks
                blanks[cell, column] = True
                continue
            if word not in known:
                what = f"the entry in column {row.columns[place] + 1}"
                known[word] = quantities.separation(text, row.line, word, layout.unit, what)
            grid[cell, column] = known[word].steps
            if known[word].hertz:
                hertz = np.zeros((size, size), np.int64) if hertz is None else hertz
                hertz[cell, column] = known[word].hertz
    if blanks is not None:
        _account_for_blanks(table, layout.labels, grid, blanks, lines)
    return grid, hertz, lines


def _account_for_blanks(
    table: Grid, labels: list[str], grid: Ints, blanks: Flags, lines: Ints
) -> None:
    """`NA` may fill the unused triangle, or mean no separation. A lone one is a gap in the data."""
    size = len(grid)
    for triangle in (np.tri(size, k=-1, dtype=bool), ~np.tri(size, dtype=bool)):
        if size > 2 and blanks[triangle].all():
            blanks = blanks & ~triangle | blanks & blanks.T & triangle
            break
    lone = blanks & (grid.T > 0)
    i, j = divmod(int((lone if lone.any() else blanks).argmax()), size)
    pair = f"{quoted(labels[i])} and {quoted(labels[j])}"
    if lone.any():
        cause = f"the entry for {pair} is not a number"
        raise table.error(int(lines[i]), cause, "Write their separation, or 0 for none")
    if blanks.any():
        cause = f"entries marked as missing, the first for {pair}, are read as no separation"
        table.warn(int(lines[i]), cause, "Write 0 if that is meant")
