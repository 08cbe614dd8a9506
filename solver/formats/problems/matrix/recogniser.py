"""Recognising a matrix: from its rows to its recipe."""

import contextlib
import re
from itertools import islice

import numpy as np

from solver.formats.headings import DEMAND, LABEL, column_names, match_names, parse_role
from solver.formats.problems.matrix import margins, numbers
from solver.formats.problems.matrix.headed import Headed
from solver.formats.problems.matrix.layout import ON_DIAGONAL, arrange, headings_of
from solver.formats.problems.matrix.margins import MatrixGuess
from solver.formats.problems.matrix.rows import (
    EMPTY,
    WORD,
    MatrixRow,
    corner_of,
    is_blank,
    is_symmetric,
    looks_like_pairs,
    matrix_rows,
)
from solver.formats.recipe import Finding, Recipe
from solver.formats.sources.grid import SAMPLE_ROWS, Grid
from solver.formats.sources.source import is_total, number
from solver.formats.tables.labels import loosely, read_label
from solver.model.channels.grammar import split_unit
from solver.model.errors import InputError

_MOSTLY = 0.75
"""The share of a matrix's entries that are still numbers when it has a fault."""
_TITLES = 5
"""The header of a faulty matrix is looked for among so many rows."""
_WIDE = 12
"""A table of more columns of numbers than this is a matrix, even if most rows are missing."""


def recognise_matrix(grid: Grid) -> Finding | None:
    """A square of whole numbers that shows something of a matrix, unless it is stated to be one."""
    if grid.stated.kind or grid.stated.labels:
        return find_matrix(grid)
    try:
        finding = find_matrix(grid)
    except InputError:
        return None
    return finding if _shows_a_matrix(grid, finding.recipe) else None


def refuse_malformed_matrix(grid: Grid) -> None:
    """For a table that nothing recognises: if it is all but a matrix, say what is wrong with it."""
    if _resembles_matrix(grid):
        try:
            find_matrix(grid)
        except InputError as error:
            error.remedy += f". If it is not a matrix, say what it is with {grid.import_command}"
            raise


def find_matrix(grid: Grid) -> Finding:
    """For a table that is taken to be one. Raises `InputError` if it cannot be."""
    stated, draft = grid.stated, MatrixGuess(grid=grid, skip=set(grid.stated.skip or ()))
    draft.settle(kind="matrix", header=0, labels="none", separator=grid.separator or None)
    draft.settle(demand_line=stated.demand_line, size=stated.size)
    if stated.header is not None and stated.labels and stated.skip is not None:
        return _finding(_as_stated(draft))
    rows = [row for row in matrix_rows(grid) if row.line not in (*draft.skip, stated.demand_line)]
    if not stated.demand_line:
        rows = margins.without_demand_line(draft, rows)
    if stated.header:
        rows = [row for row in rows if row.line >= stated.header]
    else:
        rows = margins.without_titles(draft, rows)
    rows = margins.without_row_of_units(draft, rows)
    if not (filled := [row for row in rows if row.used]):
        raise grid.error(1, "the file is empty", "Write a matrix of separations into it")
    first, margin = filled[0], min(row.begin for row in filled)
    if (
        stated.header
        or len(filled) == 1
        or first.filled.tolist() != [margin]
        or first.values[margin] <= 0
    ):
        return _finding(_framed(draft, rows))
    try:
        return _below_its_size(draft.copy(), rows, first)
    except InputError:
        # A lone number also begins a lower triangle.
        if [len(row.filled) for row in filled] == list(range(1, len(filled) + 1)):
            return _finding(_framed(draft, rows))
        if len(filled[1].filled) <= 2:
            with contextlib.suppress(InputError):
                return _finding(_framed(draft, rows))
        raise


def _as_stated(draft: MatrixGuess) -> MatrixGuess:
    stated = draft.stated
    draft.settle(header=stated.header, labels=stated.labels, corner=stated.corner)
    _take_stated_roles(draft)
    return draft


def _take_stated_roles(draft: MatrixGuess) -> None:
    columns = draft.stated.columns
    for place, name in match_names(columns, headings_of(draft.grid, draft.recipe)).items():
        key = parse_role(columns[name]).key
        role = "cell" if key in LABEL.keys else "demand" if key in DEMAND.keys else key
        if role in ("cell", "demand", "ignore", "unused"):
            draft.roles[place] = role
            draft.grid.reading.met.add(name)


def _finding(draft: MatrixGuess) -> Finding:
    """Raises `InputError` unless the rows fit the draft."""
    grid, names = (
        draft.grid,
        column_names(headings_of(draft.grid, draft.recipe)) if draft.roles else [],
    )
    columns = {names[place]: role for place, role in sorted(draft.roles.items())}
    recipe = draft.recipe.but(skip=tuple(sorted(draft.skip)), columns=columns)
    first_line = arrange(grid, recipe).square.rows[0].line
    unit = draft.stated.unit or recipe.unit or margins.unit_in_titles(grid, first_line)
    return Finding(recipe.but(unit=unit), draft)


def _below_its_size(draft: MatrixGuess, rows: list[MatrixRow], first: MatrixRow) -> Finding:
    """The first line holds the number of transmitters."""
    size = int(first.values[first.begin])
    draft.settle(size=size)
    rows = draft.without(rows, *(row for row in rows if row.line <= first.line))
    finding = _finding(_framed(draft, margins.without_titles(draft, rows)))
    layout = arrange(draft.grid, finding.recipe)
    if size not in (len(layout.labels), None if layout.demand is None else layout.demand.sum()):
        cause = f"{size} transmitters are announced, but the matrix has {len(layout.labels)}"
        raise draft.grid.error(first.line, cause, "Correct or remove the number above it")
    return finding


def _framed(draft: MatrixGuess, rows: list[MatrixRow]) -> MatrixGuess:
    """Find the labels and demands along the top and the side."""
    grid, stated, filled = draft.grid, draft.stated, [row for row in rows if row.used]
    first, margin = filled[0], min(row.begin for row in filled)
    if len(filled) > 1 and all(
        row.values.max() < 0 <= row.values.min() - WORD for row in filled[:SAMPLE_ROWS]
    ):
        raise grid.error(first.line, "there are only names here, and no separations", "Write those")
    side = [read_label(row.field(grid, margin)) for row in filled]
    for cell in first.cells(grid):
        grid.refuse_error_cell(first.line, cell)
    top = list(map(read_label, first.cells(grid)))
    may_be_headed = draft.recipe.size != len(filled) or first.is_wordy or stated.labels
    if stated.header is None and may_be_headed:
        is_headed = numbers.is_header(draft, filled, top, side[1:], margin)
    else:
        is_headed = bool(stated.header and filled[1:])
    if is_headed:
        Headed(draft, filled, top, margin).recognise()
    elif stated.header == 0 and stated.columns:
        _take_stated_roles(draft)
        draft.settle(labels="side" if "cell" in draft.roles.values() else "none")
    else:
        _without_header(draft, filled, top[margin : first.used], side)
    return draft


def _without_header(
    draft: MatrixGuess, rows: list[MatrixRow], top: list[str], side: list[str]
) -> None:
    """There may yet be labels down the side, or one more row or column of numbers."""
    margin, first, size = min(row.begin for row in rows), rows[0], draft.recipe.size
    words = [label for row, label in zip(rows, side, strict=True) if row.at(margin) == WORD]
    are_names = sum(not is_blank(word) for word in words) * 2 > len(side) and len(set(side)) > 1
    role = "labels" if draft.stated.labels == "side" or are_names else ""
    kept = margins.without_totals(draft, rows, margin + 1 if role else margin) if rows[1:] else rows
    if kept is not rows:
        rows, side, top = kept, side[: len(kept)], top[: kept[0].used - margin]
    elif role and is_total(side[-1]) and max(row.used for row in rows) == margin + len(rows):
        draft.doubt(rows[-1].line, "the last row of totals is left out")
        rows = draft.without(rows, rows[-1])
    count = len(rows)
    widest, narrowest = max(row.used for row in rows), min(len(row.values) for row in rows)
    has_spare_column = count > 1 and widest == margin + count + 1 <= narrowest
    if not role and has_spare_column and size in (None, count):
        role = numbers.role_of_numbers(
            draft, side, corner_of(rows, margin + 1), first.line, "column"
        )
    if role:
        draft.roles[margin] = "cell" if role == "labels" else "demand"
        draft.settle(labels="side" if role == "labels" else "none")
        draft.note(f"{'labels' if role == 'labels' else 'demands'} from the first column")
        return
    has_spare_row = all(top) and len(top) == count - 1 > 1 and widest <= first.used
    if has_spare_row and size in (None, count - 1) and draft.stated.header is None:
        role = numbers.role_of_numbers(draft, top, corner_of(rows[1:], margin), first.line, "row")
    if role == "labels":
        draft.settle(header=first.line, labels="top")
        return
    if role and draft.recipe.demand_line:
        raise draft.grid.error(
            draft.recipe.demand_line, "the demands are given twice", "Keep one of them"
        )
    if role:
        draft.settle(demand_line=first.line, size=len(top))
    draft.note("no labels, so the rows are numbered from 1")


def _shows_a_matrix(grid: Grid, recipe: Recipe) -> bool:
    """Demands, labels on both sides, a triangle, symmetry and an even diagonal each show one."""
    layout = arrange(grid, recipe)
    square = layout.square
    if layout.demand is not None or layout.order is not None:
        return True
    odd = (
        row.field(grid, int(row.columns[place]))
        for row in square.rows[:SAMPLE_ROWS]
        for place in np.flatnonzero(row.values < EMPTY)[:SAMPLE_ROWS]
    )
    if not all(map(_is_entry, odd)) and not _resembles_matrix(grid):
        return False
    if square.top or square.left.any() or (recipe.header and recipe.labels == "side"):
        return True
    corner = corner_of(square.rows, 0)
    if recipe.header and len(corner) == 3 and looks_like_pairs(corner):
        return False
    if is_symmetric(corner) or len(set(corner.diagonal().tolist())) == 1:
        return True
    # An asymmetric matrix still agrees with itself in a third of its pairs.
    return bool(np.count_nonzero(corner != corner.T) * 3 <= len(corner) * (len(corner) - 1) * 2)


def _is_entry(cell: str) -> bool:
    """Beside a whole number: one with its unit, or a mark for none."""
    return (
        is_blank(cell) or cell.casefold() in ON_DIAGONAL or bool(re.fullmatch(r"\d.*[Hh]z", cell))
    )


def _resembles_matrix(grid: Grid) -> bool:
    """It has the same names across and down, or is nearly a square of mostly numbers."""
    rows = [cells for _, cells in islice(grid.rows(), SAMPLE_ROWS)]
    body = [list(filter(None, row)) for row in rows]
    width = max(map(len, body), default=0)
    entries = [cell for row in body[1:] or body for cell in row[1:] or row]
    numeric = sum(bool(re.match(r"\W?\d", cell)) or _is_entry(cell) for cell in entries)
    wide = [index for index, row in enumerate(body[:_TITLES]) if len(row) * 2 > width]
    if header := [
        index for index in wide if body[index][1:] and all(map(_is_word, body[index][1:]))
    ]:
        below = rows[header[0] + 1 :]
        down = {loosely(cell) for row in below for cell in row[:2]}
        if down & set(map(loosely, filter(None, rows[header[0]][1:]))):
            return numeric * 2 >= len(entries)
        # Under words that are no row's label, only an even diagonal tells a matrix from any table.
        diagonals = (
            {"".join(row[i : i + 1]) for i, row in enumerate(below, shift)} for shift in range(3)
        )
        if len(below) < 3 or all(len(diagonal) > 1 or "" in diagonal for diagonal in diagonals):
            return False
    labels = [row[0] for row in body if _is_word(row[0])]
    count = sum(any(number(cell) is not None for cell in row[1:]) for row in body)
    # Demands, totals and numbered headings add rows; but most narrow tables are something else.
    most = width + 2 + width // 4 if width > 3 else width
    is_square = count <= most and (width <= len(rows) + 3 or width > _WIDE)
    return is_square and numeric >= _MOSTLY * len(entries) and len(set(labels)) == len(labels)


def _is_word(cell: str) -> bool:
    return number(split_unit(cell)[0]) is None and not is_blank(cell)
