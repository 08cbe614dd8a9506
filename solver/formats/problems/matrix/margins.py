"""Recognising what stands around a matrix: titles, a line of demands, units and totals."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from solver.formats.headings import DEMAND, IGNORE, LABEL, match_names, parse_heading, parse_role
from solver.formats.problems.matrix.layout import caption_and_numbers
from solver.formats.problems.matrix.rows import WORD, MatrixRow, matrix_rows
from solver.formats.recipe import Evidence, Recipe, columns_option
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import is_total
from solver.formats.tables import quantities
from solver.formats.tables.labels import counts_up
from solver.model.arrays import Ints
from solver.model.errors import quoted

_UNIT = re.compile(r"(?:(?:separations?|spacings?|values|entries) +in +|[(\[])([kmg]?hz)\b", re.I)
# A line of demands stands among the first or last filled rows, and a title among the first.
_FIRST, _LAST, _TITLES = 10, 3, 100
# A smaller sum, or one of fewer entries, may well be a separation that happens to equal it.
_LEAST_TOTAL, _LEAST_PARTS = 8, 3


@dataclass
class MatrixGuess(Evidence):
    """The recipe of a matrix while it is being found, with the evidence."""

    grid: Grid = field(kw_only=True)
    recipe: Recipe = field(default_factory=Recipe)
    skip: set[int] = field(default_factory=set)
    roles: dict[int, str] = field(default_factory=dict)
    """By their places, the columns that hold no entries."""

    @property
    def stated(self) -> Recipe:
        return self.grid.stated

    def copy(self) -> "MatrixGuess":
        return MatrixGuess(
            [*self.notes], [*self.doubts], self.recipe, {*self.skip}, {**self.roles}, grid=self.grid
        )

    def settle(self, **keys: Any) -> None:
        self.recipe = self.recipe.but(**keys)

    def without(self, rows: list[MatrixRow], *left_out: MatrixRow) -> list[MatrixRow]:
        self.skip.update(row.line for row in left_out)
        return [row for row in rows if row.line not in self.skip]

    def stated_role(self, heading: str) -> str:
        """Its key; or "" if the user has given the heading none."""
        name = match_names(self.stated.columns, [heading]).get(0)
        return parse_role(self.stated.columns[name]).key if name else ""

    def use(self, heading: str) -> None:
        self.grid.reading.met.update(match_names(self.stated.columns, [heading]).values())

    def is_demand(self, heading: str) -> bool:
        key = self.stated_role(heading) or parse_heading(heading).key
        return re.sub(r"(vector|list|percell)$", "", key) in DEMAND.keys


def without_demand_line(draft: MatrixGuess, rows: list[MatrixRow]) -> list[MatrixRow]:
    """Numbers beside or below a word such as `Demand`, before or after the matrix."""
    grid, filled = draft.grid, [row for row in rows if row.used]
    for index in sorted({*range(len(filled))[:_FIRST], *range(len(filled))[-_LAST:]}):
        row = filled[index]
        found = caption_and_numbers(grid, row) if row.values[row.begin] == WORD else None
        if not found or not draft.is_demand(caption := found[0]) or row.line == draft.stated.header:
            continue
        # It may also be the row of a cell of that name.
        first = row.field(grid, row.begin)
        if any(first in other.cells(grid)[1:] for other in filled[: min(index, _FIRST // 2)]):
            continue
        if not found[1]:
            below = filled[index + 1 : index + 2]
            found = caption_and_numbers(grid, below[0]) if below else None
            if not found or found[0]:
                continue
            rows, row = draft.without(rows, row), below[0]
        elif _is_heading(draft, found[1], filled, index):
            continue
        draft.use(caption)
        draft.settle(demand_line=row.line)
        return [other for other in rows if other is not row]
    return rows


def _is_heading(draft: MatrixGuess, fields: list[str], filled: list[MatrixRow], index: int) -> bool:
    """Whether `demand,1,2` heads the columns below it."""
    row, above, below = filled[index], filled[:index], filled[index + 1 :]
    if any(len(other.filled) >= len(fields) > 1 for other in above) or any(
        ":" in cell for cell in row.cells(draft.grid)
    ):
        return False
    if row.begin and set(fields) <= {other.field(draft.grid, row.begin - 1) for other in below}:
        return len(set(fields)) == len(fields)
    is_column = all(other.at(row.begin) >= 0 and len(other.values) >= row.used for other in below)
    if not (is_column and len(set(fields)) == len(fields) == len(below)):
        return False
    stated = draft.stated.labels
    if not (stated or counts_up(fields)):
        cause = "the numbers beside the word demand were taken for labels, those below for demands"
        draft.doubt(row.line, cause, "--labels side forces the other reading")
    return stated != "side"


def without_titles(draft: MatrixGuess, rows: list[MatrixRow]) -> list[MatrixRow]:
    grid, filled = draft.grid, [index for index, row in enumerate(rows[:_TITLES]) if row.used]
    widest = max((len(row.values) for row in rows[-2:] + rows[len(rows) // 2 :][:1]), default=0)
    begin = 0
    for index, following in pairwise(filled):
        row, below = rows[index], rows[following]
        if row.values[row.begin] != WORD:
            break
        if grid.separator == " ":
            is_prose = (row.values[1:] == WORD).any() and "demand" not in map(
                str.lower, row.cells(grid)
            )
            # A header is as wide as the rows, or lacks the corner and the demand.
            is_title = is_prose and (below.is_wordy or not -1 <= widest - len(row.values) <= 1)
        else:
            is_title = len(row.filled) == 2 < len(below.filled) - 1 and row.is_wordy
            is_title = is_title or "Column Labels" in row.cells(grid)
        # A lone word may also be the label of a triangle's first row.
        is_second_row = below.filled.tolist() == [row.begin, row.begin + 1] and len(filled) > 2
        starts_triangle = is_second_row and below.at(row.begin) == WORD != below.at(row.begin + 1)
        if not (is_title or (len(row.filled) == 1 and not starts_triangle)):
            break
        begin = index + 1
    for row in (row for row in rows[:begin] if row.used):
        draft.note(f"line {row.line} is a title: {grid.shown(row.cells(grid))}")
    return draft.without(rows, *rows[:begin])


def without_row_of_units(draft: MatrixGuess, rows: list[MatrixRow]) -> list[MatrixRow]:
    """The second row may repeat the unit of the entries under each heading."""
    filled = [row for row in rows[:_TITLES] if row.used]
    if len(filled) < 3 or not filled[1].is_wordy:
        return rows
    row = filled[1]
    cells = list(filter(None, row.cells(draft.grid)[1:]))
    units = {parse_heading(cell).unit for cell in cells}
    has_unit = len(units) == 1 and units <= set(quantities.HERTZ)
    is_dashes = set(cells) == {"-"} and row.begin > 0 and len(filled) > filled[0].used
    if not (has_unit or is_dashes) or re.search(r"\d", "".join(row.cells(draft.grid))):
        return rows
    draft.note(f"units from line {row.line}")
    draft.settle(unit=units.pop() or None)
    return draft.without(rows, row)


def unit_in_titles(grid: Grid, first_line: int) -> str | None:
    """That of the entries, where a title above `first_line` says `Separations in kHz`."""
    above = (row for row in matrix_rows(grid)[:_TITLES] if row.line < first_line)
    titles = (
        row
        for row in above
        if len(row.filled) < 3
        or (grid.separator == " " and not row.filled[row.values[row.filled] != WORD].size)
    )
    found = (_UNIT.search(" ".join(row.cells(grid))[:500]) for row in titles)
    return next((quantities.split_unit(f"1 {match[1]}")[1] for match in found if match), None)


def _is_sum_of_row(rows: list[MatrixRow], parts: Ints, place: int) -> bool:
    """Whether column `place` holds, in each of `rows`, the sum of the columns `parts`."""
    return any(row.at(place) > 0 for row in rows) and all(
        np.maximum(row.take(parts).values, 0).sum() == max(row.at(place), 0) for row in rows
    )


def _is_sum_of_rows(total: MatrixRow, rows: list[MatrixRow], places: Ints) -> bool:
    return any(total.at(place) > 0 for place in places) and all(
        sum(max(row.at(place), 0) for row in rows) == max(total.at(place), 0)
        for place in places.tolist()
    )


def _is_no_coincidence(total: MatrixRow, place: int) -> bool:
    """In a small or sparse matrix, a cell's separations may happen to be the sums of the others."""
    return total.at(place) >= _LEAST_TOTAL and int((total.values > 0).sum()) > _LEAST_PARTS


def without_totals(draft: MatrixGuess, rows: list[MatrixRow], begin: int) -> list[MatrixRow]:
    """For rows without a header, whose entries start at `begin`: sums to the right or below.

    Where both are there, only the sum of sums in the corner tells them from a transmitter.
    """
    width = max(row.used for row in rows)
    size, places = width - begin, np.arange(begin, width)
    if min(size, len(rows)) < 3 or draft.stated.labels == "none":
        return rows
    is_square = size == len(rows)
    right = (size == len(rows) + 1 or is_square) and _is_sum_of_row(rows, places[:-1], width - 1)
    below = (size == len(rows) - 1 or is_square) and _is_sum_of_rows(rows[-1], rows[:-1], places)
    if not (
        right and below and _is_no_coincidence(rows[-1], width - 1) if is_square else right or below
    ):
        return rows
    what = "row and column" if is_square else "column" if right else "row"
    draft.doubt(
        rows[-1].line, f"the last {what} of totals is left out", "--labels none forces it to stay"
    )
    if right:
        draft.roles[width - 1] = "ignore"
    kept = draft.without(rows, rows[-1]) if below else rows
    return [row.take(np.arange(width - 1 if right else width)) for row in kept]


def find_headed_totals(
    draft: MatrixGuess,
    line: int,
    top: list[str],
    body: list[MatrixRow],
    cells: list[int],
    names: list[str],
) -> tuple[int | None, int | None]:
    """The column among `cells`, and the row of `body`, that hold totals. `top` stands in `line`.

    They are known by name and sums; either will do where the shape leaves no doubt.
    """
    dropped = []
    is_kept = draft.stated_role(top[-1]) in LABEL.keys
    if len(cells) < 2 or len(body) < 2 or is_kept:
        if is_kept:
            draft.use(top[-1])
        return None, None
    place = next((at for at in cells[::-1] if is_total(top[at])), cells[-1])
    index = next((i for i in range(len(names))[::-1] if is_total(names[i])), len(body) - 1)
    parts = np.array([at for at in cells if at != place])
    others = body[:index] + body[index + 1 :]
    name, row_name = top[place], names[index] if names else ""
    if name == row_name or (not names and len(cells) == len(body)):
        adds_up = _is_sum_of_row(body, parts, place) and _is_sum_of_rows(body[index], others, parts)
        is_pivot = name.casefold() == "grand total" or draft.stated_role(name) in IGNORE.keys
        right = below = is_pivot or (
            adds_up
            and (
                is_total(name)
                or _is_no_coincidence(body[index].take(np.array(cells)), cells.index(place))
            )
        )
        if is_total(name) and not right:
            cause = f"{quoted(name)} does not hold the sums of the others, so it is read as a cell"
            draft.doubt(line, cause, f"{columns_option((name, 'ignore'))} leaves it out")
    else:
        has_row = name in names if names else len(cells) <= len(body)
        has_column = row_name in top if names else len(cells) >= len(body)
        right = not has_row and (
            is_total(name) or (len(parts) > 2 and _is_sum_of_row(body, parts, place))
        )
        below = not has_column and (
            is_total(row_name) or (len(parts) > 1 and _is_sum_of_rows(body[index], others, parts))
        )
    if right:
        draft.use(name)
        dropped.append(f"the column {quoted(name)}")
    if below:
        dropped.append(f"the row in line {body[index].line}")
    if dropped:
        draft.doubt(
            line,
            f"left out as totals: {' and '.join(dropped)}",
            f"{columns_option((name, 'cell'))} forces a cell" if right and below else "",
        )
    return place if right else None, index if below else None
