"""Whether the numbers along the top and the side of a matrix are labels or separations."""

from collections import Counter

import numpy as np

from solver.formats.problems.matrix.grid import EMPTY, WORD, Row
from solver.formats.problems.matrix.margins import is_demand
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import is_total, number
from solver.formats.tables.labels import counts_up
from solver.model.arrays import Ints

# Symmetry is judged on so many rows and columns.
SAMPLE = 40


def is_header(table: Grid, rows: list[Row], top: list[str], side: list[str], margin: int) -> bool:
    """Whether the first row, `top`, is headings. `side` is the first field of each later row."""
    names, first = [name for name in top if name], rows[0]
    if (stated := table.reading.labels) or len(rows) == 1:
        return stated in ("both", "top") and len(rows) > 1
    words = [name for name, value in zip(top, first.values, strict=False) if value == WORD]
    if first.is_wordy and len(names) > 1 and not (words[1:] and all(map(is_blank, words))):
        return True
    if any(is_demand(table, word) for word in words[:20]):
        return True
    corner, is_distinct = first.at(margin), len(set(names)) == len(names)
    side = [label for label in side if not is_total(label)]
    if _heads_a_column_of_labels(table, rows, top, margin):
        return True
    if corner == WORD and not is_blank(names[0]):
        others = set(names[1:])
        is_count = counts_up(names[1:]) and len(others) == len(side) > 2
        return is_distinct and (bool(others & set(side)) or is_count)
    if words and not all(map(is_blank, words)):
        return corner == EMPTY and (bool(set(names) & set(side)) or is_total(words[-1]))
    if len(side) < len(rows) - 1 and sorted(names[corner != EMPTY :]) == sorted(side):
        return True
    # A header without a corner is one field shorter than the rows.
    is_short = corner != EMPTY and max(len(row.values) for row in rows) > len(top)
    if is_short and is_distinct and sorted(names) == sorted(side):
        return True
    labels = top[margin + 1 : first.used]
    if (
        len(side) == len(rows) - 1
        and all(labels)
        and len(set(labels)) == len(labels)
        and sorted(labels) == sorted(side)
    ):
        return _frames_labels(table, rows, labels, side, margin)
    if corner == EMPTY and counts_up(labels) and len(labels) == len(side) > 2:
        return all(row.at(margin) == WORD for row in rows[1:]) or counts_up(side)
    return False


def _heads_a_column_of_labels(table: Grid, rows: list[Row], top: list[str], margin: int) -> bool:
    """Whether a word in the first row stands above the same fields that stand beside it."""
    for place in range(margin + 1, min(margin + 4, len(top))):
        if rows[0].at(place) == WORD and not is_blank(top[place]):
            fields = [row.field(table, place) for row in rows[1:SAMPLE]]
            fields = [field for field in fields if not is_total(field)]
            if len(set(fields) & set(top)) == len(fields) > 1:
                return True
    return False


def is_blank(word: str) -> bool:
    """As people and programs mark an entry that is not there."""
    return word.casefold() in ("-", "\u2013", "\u2014", "na", "n/a", "nan", "null", "none", "<na>")


def _frames_labels(
    table: Grid, rows: list[Row], labels: list[str], side: list[str], margin: int
) -> bool:
    """The first row equals the first column, as both labels and symmetric separations would."""
    text, size, line = table, len(labels), rows[0].line
    values = [float(number(label) or 0) for label in labels]
    place = {label: margin + 1 + index for index, label in enumerate(labels)}
    diagonal = {row.at(place[label]) for row, label in zip(rows[1:], side, strict=True)}
    widest = max(int(row.values[margin + 1 :].max(initial=1)) for row in rows[1:])
    corner, above = rows[0].at(margin), sum(value > widest for value in values)
    rises = values == sorted(values)
    if corner == EMPTY and (diagonal != {EMPTY} or (counts_up(labels) and size > 2)):
        are_labels, is_sure = True, counts_up(labels) and (size > 3 or diagonal != {EMPTY})
    else:
        are_labels = (
            (size > 1 and min(values) >= max(10 * widest, 100))
            or (
                size > 1
                and any(len(label) > 1 and label[0] == "0" for label in labels if label.isdigit())
            )
            or (size > 2 and min(values) > 3 * widest + 5)
            or (size > 2 and len(diagonal) == 1 and corner not in diagonal)
            or (size > 2 and labels != side and len(diagonal) == 1)
            or (size > 3 and rises and above >= max(2, size / 3))
        )
        is_sure = not are_labels and (size < 3 or not (rises or above == size or size > 5))
    if not is_sure:
        taken, other = ("labels", "none") if are_labels else ("separations", "both")
        cause = f"the numbers in the first row and column were taken for {taken}"
        text.warn(line, cause, f"--labels {other} forces the other reading")
    return are_labels


def corner_of(rows: list[Row], begin: int) -> Ints:
    """The first entries from column `begin` on, with 0 for all but whole numbers."""
    size = min(len(rows), SAMPLE)
    return np.array([[max(row.at(begin + j), 0) for j in range(size)] for row in rows[:size]])


def is_symmetric(square: Ints) -> bool:
    """Or filled on one side of the diagonal only."""
    return bool(
        (square == square.T).all() or not (np.triu(square, 1).any() and np.tril(square, -1).any())
    )


def is_any_table(square: Ints) -> bool:
    """Whether these numbers show nothing of a matrix, but that they happen to make a square."""
    if is_symmetric(square) or len(set(square.diagonal().tolist())) == 1:
        return False
    pairs = len(square) * (len(square) - 1)
    return bool(np.count_nonzero(square != square.T) * 3 > pairs * 2)


def role_of_numbers(table: Grid, fields: list[str], square: Ints, line: int, where: str) -> str:
    """`labels` or `demand`, for one more row or column of numbers than the square needs; or ""."""
    text, stated = table, table.reading.labels
    if stated:
        return "demand" if stated == "none" else "labels"
    values = [number(field) or 0 for field in fields]
    is_distinct, has_cosite = max(Counter(values).values()) == 1, bool(square.diagonal().all())
    if counts_up(fields) and (fields[0] == "1" or (len(fields) > 2 and is_symmetric(square))):
        role, is_sure = "labels", not has_cosite or fields[0] == "0" or len(fields) > 4
    elif len(fields) < 2 or (
        (square != square.T).any() and (len(fields) < 4 or not is_symmetric(square))
    ):
        return ""
    elif is_distinct and (not has_cosite or min(values) >= 100):
        role, is_sure = "labels", False
    elif has_cosite and not (is_distinct and values == sorted(values)):
        role, is_sure = "demand", False
    else:
        cause = f"the numbers in the first {where} could be labels or demands"
        place = "top" if where == "row" else "side"
        raise text.error(line, cause, f"Give --labels {place} for labels, or --labels none")
    if not is_sure:
        other = "none" if role == "labels" else "top" if where == "row" else "side"
        cause = f"the numbers in the first {where} were taken for {role.removesuffix('s')}s"
        text.warn(line, cause, f"--labels {other} forces the other reading")
    return role
