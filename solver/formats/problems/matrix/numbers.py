"""Recognising whether the first row and column of a matrix are labels, demands or separations."""

import re
from collections import Counter

from solver.formats.problems.matrix.margins import MatrixGuess
from solver.formats.problems.matrix.rows import EMPTY, WORD, MatrixRow, is_blank, is_symmetric
from solver.formats.sources.grid import SAMPLE_ROWS
from solver.formats.sources.source import is_total, number
from solver.formats.tables.labels import counts_up
from solver.model.arrays import Ints

# No transmitter needs separations so many times wider than all the others do. With two labels that
# takes the first factor; with more, the second and the width of a usual co-site separation.
_FAR_ABOVE, _WELL_ABOVE, _USUAL_COSITE = 10, 3, 5
_LIKE_A_NAME = 100
"""Cells are numbered in hundreds and thousands, and no demand or separation in channels is."""
_SMALL = 5
"""Up to so many demands or separations may well be distinct, or count up, by chance."""


def is_header(
    draft: MatrixGuess, rows: list[MatrixRow], top: list[str], side: list[str], margin: int
) -> bool:
    """Whether the first row, `top`, is headings. `side` is the first field of each later row."""
    names, first = [name for name in top if name], rows[0]
    if (stated := draft.stated.labels) or len(rows) == 1:
        return stated in ("both", "top") and len(rows) > 1
    words = [name for name, value in zip(top, first.values, strict=False) if value == WORD]
    if first.is_wordy and len(names) > 1 and not (words[1:] and all(map(is_blank, words))):
        return True
    if any(draft.is_demand(word) for word in words[: SAMPLE_ROWS // 2]):
        return True
    corner, is_distinct = first.at(margin), len(set(names)) == len(names)
    side = [label for label in side if not is_total(label)]
    if _heads_a_column_of_labels(draft, rows, top, margin):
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
        return _frames_labels(draft, rows, labels, side, margin)
    if corner == EMPTY and counts_up(labels) and len(labels) == len(side) > 2:
        return all(row.at(margin) == WORD for row in rows[1:]) or counts_up(side)
    return False


def _heads_a_column_of_labels(
    draft: MatrixGuess, rows: list[MatrixRow], top: list[str], margin: int
) -> bool:
    """Whether a word in the first row stands above the same fields that stand beside it."""
    for place in range(margin + 1, min(margin + 4, len(top))):
        if rows[0].at(place) == WORD and not is_blank(top[place]):
            fields = [row.field(draft.grid, place) for row in rows[1:SAMPLE_ROWS]]
            fields = [field for field in fields if not is_total(field)]
            if len(set(fields) & set(top)) == len(fields) > 1:
                return True
    return False


def _frames_labels(
    draft: MatrixGuess, rows: list[MatrixRow], labels: list[str], side: list[str], margin: int
) -> bool:
    """The first row equals the first column, as both labels and symmetric separations would."""
    size, line = len(labels), rows[0].line
    values = [float(number(label) or 0) for label in labels]
    place = {label: margin + 1 + index for index, label in enumerate(labels)}
    diagonal = {row.at(place[label]) for row, label in zip(rows[1:], side, strict=True)}
    widest = max(int(row.values[margin + 1 :].max(initial=1)) for row in rows[1:])
    corner, above = rows[0].at(margin), sum(value > widest for value in values)
    rises = values == sorted(values)
    if corner == EMPTY and (diagonal != {EMPTY} or (counts_up(labels) and size > 2)):
        are_labels, is_sure = True, counts_up(labels) and (size > 3 or diagonal != {EMPTY})
    else:
        is_even = len(diagonal) == 1
        are_labels = (
            (size > 1 and min(values) >= max(_FAR_ABOVE * widest, _LIKE_A_NAME))
            or (size > 1 and any(re.fullmatch(r"0\d+", label) for label in labels))
            or (size > 2 and min(values) > _WELL_ABOVE * widest + _USUAL_COSITE)
            or (size > 2 and is_even and (corner not in diagonal or labels != side))
            or (size > 3 and rises and above >= max(2, size / 3))
        )
        is_sure = not are_labels and (size < 3 or not (rises or above == size or size > _SMALL))
    if not is_sure:
        taken, other = ("labels", "none") if are_labels else ("separations", "both")
        cause = f"the numbers in the first row and column were taken for {taken}"
        draft.doubt(line, cause, f"--labels {other} forces the other reading")
    return are_labels


def role_of_numbers(
    draft: MatrixGuess, fields: list[str], square: Ints, line: int, where: str
) -> str:
    """`labels` or `demand`, for one more row or column of numbers than the square needs; or ""."""
    stated = draft.stated.labels
    if stated:
        return "demand" if stated == "none" else "labels"
    values = [number(field) or 0 for field in fields]
    is_distinct, has_cosite = max(Counter(values).values()) == 1, bool(square.diagonal().all())
    if counts_up(fields) and (fields[0] == "1" or (len(fields) > 2 and is_symmetric(square))):
        role, is_sure = "labels", not has_cosite or fields[0] == "0" or len(fields) >= _SMALL
    elif len(fields) < 2 or (
        (square != square.T).any() and (len(fields) < 4 or not is_symmetric(square))
    ):
        return ""
    elif is_distinct and (not has_cosite or min(values) >= _LIKE_A_NAME):
        role, is_sure = "labels", False
    elif has_cosite and not (is_distinct and values == sorted(values)):
        role, is_sure = "demand", False
    else:
        cause = f"the numbers in the first {where} could be labels or demands"
        place = "top" if where == "row" else "side"
        raise draft.grid.error(line, cause, f"Give --labels {place} for labels, or --labels none")
    if not is_sure:
        other = "none" if role == "labels" else "top" if where == "row" else "side"
        cause = f"the numbers in the first {where} were taken for {role.removesuffix('s')}s"
        draft.doubt(line, cause, f"--labels {other} forces the other reading")
    return role
