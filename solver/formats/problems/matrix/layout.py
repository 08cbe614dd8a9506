"""Matrices and cell matrices."""

import contextlib
from collections import Counter
from itertools import islice, pairwise

import numpy as np

from solver.formats.problems.matrix.grid import EMPTY, WORD, Row, Square, find_square, read_row
from solver.formats.tables.table import Table, read_label, write_csv, write_label
from solver.formats.tables.text import Text
from solver.model.arrays import Ints
from solver.model.constraints import Constraints
from solver.model.errors import InputError, quoted
from solver.model.limits import (
    MAX_CONSTRAINTS,
    MAX_MATRIX_ROWS,
    MAX_SEPARATION,
    MAX_TRANSMITTERS,
    refuse_above,
)
from solver.model.problem import Problem

_DASHES = ("-", "\u2013", "\u2014")


def read_matrix(text: Text) -> Problem:
    table = Table.of(text)
    lines = list(islice(table.lines(), MAX_MATRIX_ROWS + 1))
    if len(lines) > MAX_MATRIX_ROWS:
        cause = f"a matrix may have {MAX_MATRIX_ROWS:,} rows"
        raise text.error(lines[-1][0], cause, "Use a pair list, headed from,to,separation")
    rows = [read_row(table, line, content) for line, content in lines]
    rows = _without_titles(table, rows)
    filled = [row for row in rows if row.used]
    if not filled:
        raise text.error(1, "the file is empty", "Write a matrix of separations into it")
    first = filled[0]
    margin = min(int(row.filled[0]) for row in filled)
    if len(filled) == 1 or first.filled.tolist() != [margin] or first.values[margin] <= 0:
        return _read(table, rows, None)
    try:
        body = [row for row in rows if row.line > first.line]
        return _read(table, _without_titles(table, body), int(first.values[margin]))
    except InputError:
        # A lone number also begins a lower triangle.
        if [len(row.filled) for row in filled] == list(range(1, len(filled) + 1)):
            return _read(table, rows, None)
        if len(filled[1].filled) <= 2:
            with contextlib.suppress(InputError):
                return _read(table, rows, None)
        raise


def _without_titles(table: Table, rows: list[Row]) -> list[Row]:
    filled = [index for index, row in enumerate(rows[:100]) if row.used]
    widest = max((len(row.values) for row in rows[-2:] + rows[len(rows) // 2 :][:1]), default=0)
    begin = 0
    for index, following in pairwise(filled):
        row, below = rows[index], rows[following]
        if row.values[row.filled[0]] != WORD:
            break
        if table.delimiter == " ":
            prose = (row.values[1:] == WORD).any() and "demand" not in row.content.lower().split()
            is_title = prose and (_is_wordy(below) or not 0 <= widest - len(row.values) + 1 <= 2)
        else:
            is_title = len(row.filled) == 2 < len(below.filled) - 1 and _is_wordy(row)
        # A lone word may also be the label of a triangle's first row.
        starts_triangle = len(below.filled) == 2 and below.values[0] == WORD and len(filled) > 2
        if not (is_title or (len(row.filled) == 1 and not starts_triangle)):
            break
        begin = index + 1
    return rows[begin:]


def _is_wordy(row: Row) -> bool:
    return bool((row.values == WORD).sum() * 2 > len(row.filled))


def _read(table: Table, rows: list[Row], size: int | None) -> Problem:
    text = table.text
    filled = [row for row in rows if row.used]
    margin = min(int(row.filled[0]) for row in filled)
    firsts = [read_label(row.field(table, margin)) for row in filled]
    top = [read_label(field) for field in table.split(filled[0].line, filled[0].content)]
    top = _spelled_like(firsts[1:], top)
    if _is_header(filled, top, firsts, margin):
        if (
            not any(top[: margin + 1])
            and WORD not in filled[0].values
            and not _counts_up(firsts[1:])
        ):
            text.warn(
                filled[0].line, "the numbers in the first row and column were taken for labels"
            )
        problem = _read_headed(table, rows, top, firsts[1:], margin)
        if size not in (None, problem.cells, problem.size):
            cause = f"{size} transmitters are announced, but the matrix has {problem.cells}"
            raise text.error(filled[0].line, cause, "Correct or remove the number above it")
        return problem
    wordy = sum(row.values[margin] == WORD for row in filled if len(row.values) > margin)
    wider = all(row.used == margin + len(filled) + 1 for row in filled) and len(filled) > 1
    if (wordy * 2 > len(filled) and len(set(firsts)) > 1) or (wider and _counts_up(firsts)):
        _require_labels(text, firsts, [row.line for row in filled])
        body = [row.take(np.arange(margin + 1, len(row.values))) for row in filled]
        return _problem(table, _unpadded(text, body, size or len(body)), firsts)
    square = _unpadded(text, rows, size)
    return _problem(table, square, [str(i + 1) for i in range(square.size)])


def _spelled_like(labels: list[str], headings: list[str]) -> list[str]:
    """A heading that differs from one label only in case stands for it."""
    folded = Counter(label.casefold() for label in labels)
    spelling = {label.casefold(): label for label in labels if folded[label.casefold()] == 1}
    exact = set(headings)
    return [
        name if (label := spelling.get(name.casefold(), name)) in exact else label
        for name in headings
    ]


def _counts_up(labels: list[str]) -> bool:
    return labels == [str(i + 1) for i in range(len(labels))]


def _is_header(filled: list[Row], top: list[str], firsts: list[str], margin: int) -> bool:
    names = [name for name in top if name]
    if len(filled) == 1:
        return False
    if "demand" in map(str.casefold, names) or (_is_wordy(filled[0]) and len(names) > 1):
        return True
    corner = filled[0].values[margin] if len(top) > margin else EMPTY
    if corner == WORD:
        is_shared = bool(set(names[1:]) & set(firsts[1:])) and len(set(names)) == len(names)
        return is_shared and names[0] not in _DASHES
    if len(set(names)) == len(names) and sorted(names) == sorted(firsts[1:]):
        # Numbers as labels look like a first row and column, unless the diagonal gives them away.
        diagonal = [row.values[i + margin : i + margin + 1] for i, row in enumerate(filled)]
        blank = corner == EMPTY and (np.concatenate(diagonal) == EMPTY).all()
        is_short = corner != EMPTY and max(len(row.values) for row in filled) > len(top)
        return is_short or (
            corner == EMPTY and (not blank or (len(names) > 2 and _counts_up(names)))
        )
    if corner == EMPTY and (filled[0].values == WORD).any():
        return bool(set(names) & set(firsts[1:]))
    return _counts_up(names) and 1 < len(names) == len(filled) - 1


def _read_headed(
    table: Table, rows: list[Row], top: list[str], firsts: list[str], margin: int
) -> Problem:
    text = table.text
    header, *body = [row for row in rows if row.used]
    if len(set(firsts) & set(top)) * 2 > len(firsts) and top[margin] in firsts[:1]:
        # A header without a corner starts one column too far left.
        top = [""] * (max(row.used for row in body) > header.used) + top
    columns = [i for i, name in enumerate(top) if name]
    demands = [i for i in columns if top[i].casefold() == "demand"][:1]
    columns = [i for i in columns if i not in demands]
    labelled = margin not in columns + demands or len(columns) == len(body) + 1
    labelled |= len(set(firsts) & set(top[margin + 1 :])) == len(firsts) > 2
    labelled |= bool(demands) and demands[0] > margin and top[margin].casefold() == "cell"
    columns = [i for i in columns if not (labelled and i == margin)]
    labels = [top[i] for i in columns]
    _require_labels(text, labels, [header.line] * len(labels))
    if not labels:
        raise text.error(header.line, "the header names no cells", "Write cell,demand,1,2,...")
    known = np.zeros(max(len(top), *(len(row.values) for row in body)), bool)
    known[[margin, *columns, *demands]] = True
    for row in body:
        if not known[row.filled].all():
            cause = "the matrix is ragged: this row has an entry in a column without a heading"
            raise text.error(row.line, cause, "Head the column, or remove the entry")
    order = _row_order(text, header, body, labels, firsts) if labelled else None
    if not labelled and len(body) < len(labels):
        body = [row for row in rows if row.line > header.line][: len(labels)]
    picked = np.array(columns)
    square = find_square(text, [row.take(picked) for row in body], len(labels))
    demand = np.ones(len(labels), np.int64)
    if demands:
        if len(body) != len(labels):
            raise text.error(body[-1].line, "a cell has no row", "Give each cell its demand")
        demand[slice(None) if order is None else order] = [
            text.whole(row.line, row.field(table, demands[0]), "the demand", MAX_TRANSMITTERS)
            for row in body
        ]
    return _problem(table, square, labels, demand, order)


def _require_labels(text: Text, labels: list[str], lines: list[int]) -> None:
    seen: Counter[str] = Counter()
    for label, line in zip(labels, lines, strict=True):
        seen[label] += 1
        if not label or seen[label] > 1:
            cause = f"the label {quoted(label)} appears twice" if label else "a label is missing"
            raise text.error(line, cause, "Give each row and column a label of its own")


def _row_order(
    text: Text, header: Row, body: list[Row], labels: list[str], firsts: list[str]
) -> Ints:
    """The column that each row stands for: rows may come in any order."""
    _require_labels(text, firsts, [row.line for row in body])
    column = {label: index for index, label in enumerate(labels)}
    for label, row in zip(firsts, body, strict=True):
        if label not in column:
            cause = f"the row {quoted(label)} has no column in line {header.line}"
            raise text.error(row.line, cause, "Use the same labels for rows and columns")
    if missing := set(labels) - set(firsts):
        cause = f"the column {quoted(min(missing))} has no row"
        raise text.error(header.line, cause, "Add its row, or remove the column")
    return np.array([column[label] for label in firsts])


def _unpadded(text: Text, rows: list[Row], size: int | None) -> Square:
    """An empty row or column is padding, or else a transmitter's entries: the shape decides."""
    occupied = np.zeros(max(len(row.values) for row in rows), bool)
    for row in rows:
        occupied[row.filled] = True
    columns = np.flatnonzero(occupied)
    filled = [row for row in rows if row.used]
    if not filled or (len(filled) == len(rows) and occupied.all()):
        return find_square(text, rows, size)
    try:
        packed = find_square(text, [row.take(columns) for row in filled], size)
    except InputError:
        if not len(filled[0].filled) < len(columns) and len(filled) >= len(columns):
            raise
        return find_square(text, rows, size)
    diagonal = packed.diagonal()
    if size is None and diagonal.any():
        with contextlib.suppress(InputError):
            square = find_square(text, rows, size)
            if not (square.diagonal() > 0).any():
                return square
            text.warn(None, "empty rows and columns were taken for padding, not transmitters")
    return packed


def _problem(
    table: Table,
    square: Square,
    labels: list[str],
    demand: Ints | None = None,
    order: Ints | None = None,
) -> Problem:
    text, size = table.text, square.size
    wide = any(row.values.dtype != np.int8 for row in square.rows)
    grid = np.zeros((size, size), np.int32 if wide else np.int8)
    lines = np.zeros(size, int)
    for index, (row, left) in enumerate(zip(square.rows, square.left.tolist(), strict=True)):
        cell = index + square.top if order is None else order[index]
        values = row.values[: size - left]
        for place in np.flatnonzero(values < EMPTY).tolist():
            word = row.field(table, int(row.columns[place]))
            if not (word in _DASHES and place + left == cell):
                what = f"the entry in column {row.columns[place] + 1}"
                text.whole(row.line, word, what, MAX_SEPARATION)
        grid[cell, left : left + len(values)] = np.maximum(values, 0)
        lines[cell] = row.line
    upper, lower = np.triu(grid), np.triu(np.ascontiguousarray(grid.T), 1)
    if lower.any() and np.count_nonzero(upper) > np.count_nonzero(grid.diagonal()):
        differs = upper != lower
        np.fill_diagonal(differs, False)
        if count := np.count_nonzero(differs):
            i, j = divmod(int(differs.argmax()), size)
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
    cells = np.arange(size, dtype=np.int32)
    b = np.broadcast_to(cells, present.shape)[present]
    constraints = Constraints.build(np.repeat(cells, counts), b, upper[present])
    return Problem.build(labels, constraints, 1 if demand is None else demand)


def write_matrix(problem: Problem) -> str:
    """A labelled matrix, with a column of demands unless all are 1. Separations only."""
    grid = problem.matrix()
    labels = [write_label(label) for label in problem.labels]
    is_plain = (problem.demand == 1).all() and "demand" not in map(str.casefold, labels)
    lead = [[] if is_plain else [demand] for demand in problem.demand.tolist()]
    header = ["transmitter"] if is_plain else ["cell", "demand"]
    body = ([label, *lead[i], *grid[i].tolist()] for i, label in enumerate(labels))
    return write_csv([header + labels]) + write_csv(body)
