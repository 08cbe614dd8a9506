"""Telling a row or a column of totals from a cell of the matrix."""

import numpy as np

from solver.formats.problems.matrix.grid import Row
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import is_total
from solver.formats.tables.headings import IGNORE, LABEL
from solver.model.arrays import Ints
from solver.model.errors import quoted


def _is_sum_of_row(rows: list[Row], parts: Ints, place: int) -> bool:
    """Whether column `place` holds, in each of `rows`, the sum of the columns `parts`."""
    return any(row.at(place) > 0 for row in rows) and all(
        np.maximum(row.take(parts).values, 0).sum() == max(row.at(place), 0) for row in rows
    )


def _is_sum_of_rows(total: Row, rows: list[Row], places: Ints) -> bool:
    return any(total.at(place) > 0 for place in places) and all(
        sum(max(row.at(place), 0) for row in rows) == max(total.at(place), 0)
        for place in places.tolist()
    )


def _is_no_coincidence(total: Row, place: int) -> bool:
    """In a small or sparse matrix, a cell's separations may happen to be the sums of the others."""
    return total.at(place) >= 8 and int((total.values > 0).sum()) > 3


def without_totals(table: Grid, rows: list[Row], begin: int) -> list[Row]:
    """For rows without a header, whose entries start at `begin`: sums to the right or below.

    Where both are there, only the sum of sums in the corner tells them from a transmitter.
    """
    width = max(row.used for row in rows)
    size, places = width - begin, np.arange(begin, width)
    if min(size, len(rows)) < 3 or table.reading.labels == "none":
        return rows
    is_square = size == len(rows)
    right = (size == len(rows) + 1 or is_square) and _is_sum_of_row(rows, places[:-1], width - 1)
    below = (size == len(rows) - 1 or is_square) and _is_sum_of_rows(rows[-1], rows[:-1], places)
    if not (
        right and below and _is_no_coincidence(rows[-1], width - 1) if is_square else right or below
    ):
        return rows
    what = "row and column" if is_square else "column" if right else "row"
    table.warn(
        rows[-1].line, f"the last {what} of totals is left out", "--labels none forces it to stay"
    )
    return [row.take(np.arange(width - right)) for row in rows[: len(rows) - below]]


def find_headed_totals(
    text: Grid, line: int, top: list[str], body: list[Row], cells: list[int], names: list[str]
) -> tuple[int | None, int | None]:
    """The column among `cells`, and the row of `body`, that hold totals. `top` stands in `line`.

    They are known by name and sums; either will do where the shape leaves no doubt.
    """
    statements, dropped = text.reading.columns, []
    is_kept = any((stated := statements.of(name)) and stated.key in LABEL.keys for name in top[-1:])
    if len(cells) < 2 or len(body) < 2 or is_kept:
        if is_kept:
            statements.use(top[-1])
        return None, None
    place = next((at for at in cells[::-1] if is_total(top[at])), cells[-1])
    index = next((i for i in range(len(names))[::-1] if is_total(names[i])), len(body) - 1)
    parts = np.array([at for at in cells if at != place])
    others = body[:index] + body[index + 1 :]
    name, row_name = top[place], names[index] if names else ""
    if name == row_name or (not names and len(cells) == len(body)):
        stated = statements.of(name)
        adds_up = _is_sum_of_row(body, parts, place) and _is_sum_of_rows(body[index], others, parts)
        is_pivot = name.casefold() == "grand total" or bool(stated and stated.key in IGNORE.keys)
        right = below = is_pivot or (
            adds_up
            and (
                is_total(name)
                or _is_no_coincidence(body[index].take(np.array(cells)), cells.index(place))
            )
        )
        if is_total(name) and not right:
            cause = f"{quoted(name)} does not hold the sums of the others, so it is read as a cell"
            text.warn(line, cause, f"--columns '{name}=ignore' leaves it out")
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
        statements.use(name)
        dropped.append(f"the column {quoted(name)}")
    if below:
        dropped.append(f"the row in line {body[index].line}")
    if dropped:
        text.warn(
            line,
            f"left out as totals: {' and '.join(dropped)}",
            f"--columns '{name}=cell' forces a cell" if right and below else "",
        )
    return place if right else None, index if below else None
