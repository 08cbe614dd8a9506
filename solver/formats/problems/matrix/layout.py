"""Building a problem from a matrix, by its recipe."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np

from solver.formats import headings
from solver.formats.headings import column_names
from solver.formats.problems.matrix.rows import (
    EMPTY,
    MatrixRow,
    Square,
    find_square,
    is_blank,
    matrix_rows,
    take_all,
    unpadded,
)
from solver.formats.recipe import Evidence, Finding, Recipe, columns_option
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.tables import quantities
from solver.formats.tables.columns import warn_of_unused
from solver.formats.tables.labels import loosely, read_label, warn_of_lookalikes
from solver.model.arrays import Flags, Ints
from solver.model.errors import quoted
from solver.model.limits import MAX_CONSTRAINTS, MAX_TRANSMITTERS, refuse_above
from solver.model.problem import Problem
from solver.model.rules.separation import Constraints

ON_DIAGONAL = ("x", "*", "inf")
"""What people write there, beside the marks of a missing entry."""
_CAPTION = re.compile(r"([^\W\d][^\d:=\[]{0,60}?)\s*(?:[:=\[][\s:=\[]*(.*))?")
_LARGEST_PIVOT = 5000
"""Rows and columns with different labels are joined up to this size, which takes a table of it."""


@dataclass
class MatrixLayout:
    """Where the entries of a matrix are, and whose they are."""

    square: Square
    labels: list[str]
    demand: Ints | None = None
    order: Ints | None = None
    """The cell that each row stands for, if the rows are matched to the columns by their labels."""
    unit: str = ""
    evidence: Evidence = field(default_factory=Evidence)


def read_matrix(grid: Grid, recipe: Recipe, keeps_diagonal: bool = False) -> Problem:
    """`keeps_diagonal` is for a matrix whose demands are known from elsewhere."""
    layout = replace(arrange(grid, recipe), unit=recipe.unit or "")
    grid.follow(Finding(recipe, layout.evidence))
    if keeps_diagonal and not has_demands(recipe):
        layout.demand = np.full(len(layout.labels), 2)
    problem = _to_problem(grid, layout)
    grid.record.kind = "a cell matrix" if has_demands(recipe) else "a matrix"
    words = {"cell": "labels", "unused": "not used"}
    grid.record.columns |= {name: words.get(role, role) for name, role in recipe.columns.items()}
    grid.record.unused_columns |= {
        name: "" for name, role in recipe.columns.items() if role == "unused"
    }
    warn_of_unused(grid, recipe.header, [headings.DEMAND])
    grid.account()
    roles, width = roles_by_place(grid, recipe), max(len(row.values) for row in matrix_rows(grid))
    used = [place for place in range(width) if roles.get(place) not in ("ignore", "unused")]
    labels = [place for place, role in roles.items() if role == "cell"]
    grid.warn_of_conversions(recipe.header or layout.square.rows[0].line, used, labels)
    if not keeps_diagonal:
        warn_of_lookalikes(grid, problem.labels)
    return problem


def has_demands(recipe: Recipe) -> bool:
    return bool(recipe.demand_line) or "demand" in recipe.columns.values()


def headings_of(grid: Grid, recipe: Recipe) -> list[str]:
    """One for each column; their numbers, where there is no header."""
    rows = matrix_rows(grid)
    width = max((len(row.values) for row in rows), default=0)
    if not recipe.header:
        return [str(place) for place in range(1, width + 1)]
    if not (header := next((row for row in rows if row.line == recipe.header), None)):
        raise grid.error(
            recipe.header, "the header's line is empty", "Correct header in the recipe"
        )
    top = [read_label(cell) for cell in header.cells(grid)]
    top = ["", *top] if recipe.corner is False else top
    return top + [""] * (width - len(top))


def roles_by_place(grid: Grid, recipe: Recipe) -> dict[int, str]:
    names = column_names(headings_of(grid, recipe)) if recipe.columns else []
    return {
        place: recipe.columns[name] for place, name in enumerate(names) if name in recipe.columns
    }


def arrange(grid: Grid, recipe: Recipe) -> MatrixLayout:
    """A recogniser tries its recipe with this, so the result is kept for the builder."""
    key = (
        recipe.header,
        recipe.skip,
        recipe.labels,
        recipe.corner,
        recipe.size,
        recipe.demand_line,
        *recipe.columns.items(),
    )
    if key not in grid.parsed:
        grid.parsed[key] = _arrange(grid, recipe)
    layout: MatrixLayout = grid.parsed[key]
    return layout


def _arrange(grid: Grid, recipe: Recipe) -> MatrixLayout:
    left_out = {*(recipe.skip or ()), recipe.demand_line}
    rows = [
        row
        for row in matrix_rows(grid)
        if row.line > (recipe.header or 0) and row.line not in left_out
    ]
    if not (body := [row for row in rows if row.used]):
        raise grid.error(recipe.header or 1, "the matrix has no rows", "Write its separations")
    roles, evidence = roles_by_place(grid, recipe), Evidence()
    place_of = {role: place for place, role in roles.items()}
    names = []
    if recipe.labels in ("both", "side"):
        place = place_of.setdefault("cell", min(row.begin for row in body))
        roles[place], names = "cell", [label_in(grid, row, place) for row in body]
        _require_labels(grid, names, [row.line for row in body])
    if recipe.header:
        layout = _under_header(grid, recipe, rows, roles, names, evidence)
    else:
        margin = min(row.begin for row in body)
        begin = 1 + max((place for place in roles if place <= margin + 1), default=-1)
        places = [
            at for at in range(begin, max(len(row.values) for row in body)) if at not in roles
        ]
        entries = take_all(body if begin else rows, np.array(places, int)) if roles else rows
        square = unpadded(grid, entries, recipe.size or (len(body) if begin else None), evidence)
        layout = MatrixLayout(square, names or [str(i + 1) for i in range(square.size)])
    layout.evidence = evidence
    if len(layout.labels) != layout.square.size:
        cause = f"there are {len(layout.labels)} labels for a matrix of {layout.square.size} rows"
        raise grid.error(body[0].line, cause, "Give each transmitter a row with its label")
    if "demand" in place_of and recipe.demand_line:
        raise grid.error(recipe.demand_line, "the demands are given twice", "Keep one of them")
    if "demand" in place_of:
        layout.demand = _demand_column(grid, body, place_of["demand"], layout)
    elif recipe.demand_line:
        layout.demand = _demand_line(grid, recipe.demand_line, len(layout.labels))
        evidence.note(f"demands from line {recipe.demand_line}")
    return layout


def label_in(grid: Grid, row: MatrixRow, place: int) -> str:
    cell = row.field(grid, place)
    grid.refuse_error_cell(row.line, cell)
    return read_label(cell)


def _under_header(
    grid: Grid,
    recipe: Recipe,
    rows: list[MatrixRow],
    roles: dict[int, str],
    names: list[str],
    evidence: Evidence,
) -> MatrixLayout:
    top, line, body = (
        headings_of(grid, recipe),
        recipe.header or 0,
        [row for row in rows if row.used],
    )
    places = [place for place, name in enumerate(top) if name and place not in roles]
    for place in (at for at, name in enumerate(top) if not name and at not in roles):
        if stray := next((row for row in body if row.at(place) != EMPTY), None):
            cause = "the matrix is ragged: this row has an entry in a column without a heading"
            raise grid.error(stray.line, cause, "Head the column, or remove the entry")
    if not places:
        raise grid.error(line, "the header names no cells", "Write cell,demand,1,2,...")
    if recipe.labels in ("side", "none"):
        square = find_square(grid, take_all(body, np.array(places)), len(places))
        return MatrixLayout(square, names or [str(i + 1) for i in range(square.size)])
    labels = spelled_like_rows([top[place] for place in places], names)
    _require_labels(grid, labels, [line] * len(labels))
    evidence.note(f"labels from the header in line {line}")
    if not names:
        # Without labels of their own, empty rows may be those of transmitters.
        entries = take_all(
            body if len(body) >= len(labels) else rows[: len(labels)], np.array(places)
        )
        return MatrixLayout(find_square(grid, entries, len(labels)), labels)
    entries, everyone = take_all(body, np.array(places)), list(dict.fromkeys(labels + names))
    index = {label: place for place, label in enumerate(everyone)}
    order = np.array([index[name] for name in names])
    if len(everyone) == len(labels) == len(names):
        return MatrixLayout(find_square(grid, entries, len(labels)), labels, order=order)
    if not has_demands(recipe) and _is_pivot(entries, order, len(labels), len(everyone)):
        cause = "rows and columns have different labels; a pair without an entry has no separation"
        evidence.doubt(line, cause)
        return MatrixLayout(
            Square(entries, len(everyone), np.zeros(len(entries), int)), everyone, order=order
        )
    for name, row in zip(names, entries, strict=True):
        if index[name] >= len(labels):
            cause = f"the row {quoted(name)} has no column in line {line}"
            raise grid.error(row.line, cause, "Use the same labels for rows and columns")
    name = next(label for label in labels if label not in names)
    remedy = (
        f"Add its row; or say what it is, as in {columns_option((name, 'demand'))}; or "
        f"ignore in place of demand"
    )
    raise grid.error(line, f"the column {quoted(name)} has no row", remedy)


def _is_pivot(rows: list[MatrixRow], order: Ints, headed: int, size: int) -> bool:
    """A pivot of a pair list has no row for a cell that is only ever second, and so on.

    It has each pair once. The first `headed` of its `size` cells have a column.
    """
    if not (order.min() < headed < size and len(rows) < size < _LARGEST_PIVOT):
        return False
    given = np.zeros((size, size), bool)
    for cell, row in zip(order.tolist(), rows, strict=True):
        given[cell, : len(row.values)] = row.values > 0
    return bool(given.any() and not (given & given.T).any())


def spelled_like_rows(top: list[str], names: list[str]) -> list[str]:
    """Spell each heading as its row is labelled, where a program has changed one of them."""
    exact, top = set(names), list(top)
    places = [place for place, name in enumerate(top) if name and name not in exact]
    for fold in (loosely, _as_r_spells):
        free = exact - set(top)
        counts = Counter(map(fold, free))
        spelling = {fold(name): name for name in free if counts[fold(name)] == 1}
        for place in places:
            top[place] = spelling.pop(fold(top[place]), top[place])
    return top


def _as_r_spells(label: str) -> str:
    """R turns `North Hill` into `North.Hill`, and `101` into `X101`."""
    return re.sub(r"^X(?=[\d.])", "", re.sub(r"\W", ".", label))


def _require_labels(grid: Grid, labels: list[str], lines: list[int]) -> None:
    seen: set[str] = set()
    for label, line in zip(labels, lines, strict=True):
        if not label or label in seen:
            cause = f"the label {quoted(label)} appears twice" if label else "a label is missing"
            raise grid.error(line, cause, "Give each row and column a label of its own")
        seen.add(label)


def caption_and_numbers(grid: Grid, row: MatrixRow) -> tuple[str, list[str]] | None:
    """Of a row such as `Demand: 3 2 1`. Either may be missing. `TRX 1` is only a label."""
    cells, caption = list(filter(None, row.cells(grid))), ""
    if grid.separator == " " and (
        words := list(takewhile(lambda cell: not re.search(r"\d", cell), cells))
    ):
        cells = [" ".join(words), *cells[len(words) :]]
    if match := _CAPTION.fullmatch(cells[0]):
        caption, cells = match[1], list(filter(None, [match[2], *cells[1:]]))
    if grid.separator in (",", " ") or len(cells) == 1:
        cells = [word for cell in cells for word in re.split(r"[\s,;]+", cell)]
    numbers = [word for cell in cells if (word := cell.strip("[]"))]
    return (caption, numbers) if all(number(word) is not None for word in numbers) else None


def _demand_line(grid: Grid, line: int, cells: int) -> Ints:
    row = next((row for row in matrix_rows(grid) if row.line == line and row.used), None)
    _, words = (row and caption_and_numbers(grid, row)) or ("", [])
    demand = [grid.whole(line, word, "a demand", MAX_TRANSMITTERS) for word in words]
    if len(demand) == cells + 1 and demand[-1] == sum(demand[:-1]):
        demand.pop()
    if len(demand) != cells:
        cause = f"there are {len(demand)} demands for a matrix of {cells} cells"
        raise grid.error(line, cause, "Give one for each cell, in the matrix's order")
    return np.array(demand)


def _demand_column(grid: Grid, body: list[MatrixRow], place: int, layout: MatrixLayout) -> Ints:
    if len(body) != len(layout.labels):
        raise grid.error(body[-1].line, "a cell has no row", "Give each cell its demand")
    demand = np.ones(len(body), np.int64)
    demand[np.arange(len(body)) if layout.order is None else layout.order] = [
        grid.whole(row.line, row.field(grid, place), "the demand", MAX_TRANSMITTERS) for row in body
    ]
    return demand


def _to_problem(grid: Grid, layout: MatrixLayout) -> Problem:
    labels = layout.labels
    matrix, hertz, lines = _entries(grid, layout)
    upper, lower = np.triu(matrix), np.triu(np.ascontiguousarray(matrix.T), 1)
    if lower.any() and np.count_nonzero(upper) > np.count_nonzero(matrix.diagonal()):
        differs = upper != lower
        np.fill_diagonal(differs, False)
        if count := np.count_nonzero(differs):
            i, j = divmod(int(differs.argmax()), len(matrix))
            grid.warn(
                int(lines[j]),
                f"the matrix is asymmetric: {quoted(labels[i])} and {quoted(labels[j])} have "
                f"separations {matrix[i, j]} and {matrix[j, i]}. The larger entry is used "
                f"(pairs that differ: {count:,})",
            )
    np.maximum(upper, lower, out=upper)
    present = upper > 0
    counts = present.sum(axis=1)
    refuse_above(int(counts.sum()), MAX_CONSTRAINTS, "constraints")
    cells = np.arange(len(matrix), dtype=np.int32)
    b = np.broadcast_to(cells, present.shape)[present]
    exactly: Ints | int = 0
    if hertz is not None and (raster := grid.reading.raster):
        stated = np.where(hertz > 0, hertz, matrix * np.int64(raster.step * raster.stride))
        exactly = np.maximum(stated, stated.T)[present]
    constraints = Constraints.build(np.repeat(cells, counts), b, upper[present], hertz=exactly)
    if layout.demand is None:
        grid.record.kind = "a matrix"
        grid.note("no demands, so the diagonal is ignored")
        return Problem.build(labels, constraints)
    grid.record.kind = "a cell matrix"
    if len(shared := np.flatnonzero((layout.demand > 1) & (matrix.diagonal() == 0))):
        cause = f"{quoted(labels[shared[0]])} has no co-site separation on the diagonal, so its "
        grid.note(cause + "transmitters may share a channel")
    return Problem.build(labels, constraints, layout.demand)


def _entries(grid: Grid, layout: MatrixLayout) -> tuple[Ints, Ints | None, Ints]:
    """The entries; in Hz too, if any has a unit; and the line of each row."""
    square, size = layout.square, layout.square.size
    is_narrow = all(
        row.values.dtype == np.int8 and row.values.min(initial=0) >= EMPTY for row in square.rows
    )
    matrix = np.zeros((size, size), np.int8 if is_narrow and not layout.unit else np.int32)
    lines, known = np.zeros(size, int), dict[str, quantities.Separation]()
    hertz: Ints | None = None
    blanks: Flags | None = None
    for index, (row, left) in enumerate(zip(square.rows, square.left.tolist(), strict=True)):
        cell = index + square.top if layout.order is None else layout.order[index]
        values = row.values[: size - left]
        matrix[cell, left : left + len(values)] = np.maximum(values, 0)
        lines[cell] = row.line
        odd = np.flatnonzero(values != EMPTY if layout.unit else values < EMPTY).tolist()
        fields = row.cells(grid) if odd else []
        for place in odd:
            word, column = fields[row.columns[place]], place + left
            is_unused = column == cell and (layout.demand is None or layout.demand[cell] < 2)
            if is_unused and (is_blank(word) or word.casefold() in ON_DIAGONAL):
                continue
            if is_blank(word):
                blanks = np.zeros((size, size), bool) if blanks is None else blanks
                blanks[cell, column] = True
                continue
            if word not in known:
                what = f"the entry in column {row.columns[place] + 1}"
                known[word] = quantities.separation(grid, row.line, word, layout.unit, what)
            matrix[cell, column] = known[word].steps
            if known[word].hertz:
                hertz = np.zeros((size, size), np.int64) if hertz is None else hertz
                hertz[cell, column] = known[word].hertz
    if blanks is not None:
        _account_for_blanks(grid, layout.labels, matrix, blanks, lines)
    return matrix, hertz, lines


def _account_for_blanks(
    grid: Grid, labels: list[str], matrix: Ints, blanks: Flags, lines: Ints
) -> None:
    """`NA` may fill the unused triangle, or mean no separation. A lone one is a gap in the data."""
    size = len(matrix)
    for triangle in (np.tri(size, k=-1, dtype=bool), ~np.tri(size, dtype=bool)):
        if size > 2 and blanks[triangle].all():
            blanks = blanks & ~triangle | blanks & blanks.T & triangle
            break
    lone = blanks & (matrix.T > 0)
    i, j = divmod(int((lone if lone.any() else blanks).argmax()), size)
    pair = f"{quoted(labels[i])} and {quoted(labels[j])}"
    if lone.any():
        cause = f"the entry for {pair} is not a number"
        raise grid.error(int(lines[i]), cause, "Write their separation, or 0 for none")
    if blanks.any():
        cause = f"entries marked as missing, the first for {pair}, are read as no separation"
        grid.warn(int(lines[i]), cause, "Write 0 if that is meant")
