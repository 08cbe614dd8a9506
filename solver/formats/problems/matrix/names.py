"""What the labels and headings of a matrix look like."""

import re
from itertools import islice

from solver.formats.problems.matrix.evidence import corner_of, is_blank, is_symmetric
from solver.formats.problems.matrix.grid import Row
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.tables.labels import counts_up, loosely
from solver.model.errors import quoted

PLACEHOLDER = re.compile(r"(?:V|X|Var|col|column|Unnamed:|\.\.\.)?[ _]?(\d+)", re.IGNORECASE)


def resembles_matrix(table: Grid) -> bool:
    """Whether its faults as a matrix are worth telling, for a table that cannot be read as one."""
    rows = [fields for _, fields in islice(table.rows(), 50)]
    if not rows:
        return True
    for index, top in enumerate(rows[:5]):
        across = {loosely(field) for field in top[1:] if number(field) is None}
        down = {loosely(field) for row in rows[index + 1 :] for field in row[:2]}
        if (across & down) - {""} and not any(number(field) is not None for field in top):
            return True
    body = [list(filter(None, row)) for row in rows]
    entries = [field for row in body[1:] or body for field in row[1:] or row]
    numbers = sum(bool(re.match(r"\W?\d", field)) or is_blank(field) for field in entries)
    width = max(map(len, body))
    if len(rows) > 1 and not numbers:
        # Lists of neighbours have names that come again.
        return len(set(entries) & {row[0] for row in body}) > 1
    count = sum(any(number(field) is not None for field in row[1:]) for row in body)
    # Demands, totals and numbered headings add rows; but most narrow tables are something else.
    most = width + 2 + width // 4 if width > 3 else width
    is_square = count <= most and (width <= len(rows) + 3 or width > 12)
    return is_square and numbers * 4 >= len(entries) * 3


def looks_like_pairs(rows: list[Row]) -> bool:
    """Three rows of three numbers that make a poor matrix, and a sound list of pairs."""
    square = corner_of(rows, 0)
    pairs = {frozenset(row[:2]) for row in square.tolist()}
    is_sound = len(square) == len(pairs) == 3 and all(len(pair) == 2 for pair in pairs)
    return is_sound and not is_symmetric(square) and len(set(square.diagonal().tolist())) > 1


def is_index(fields: list[str]) -> bool:
    """Row numbers, perhaps from before the rows were sorted."""
    return all(map(str.isdecimal, fields)) and len(set(fields)) == len(fields)


def as_r_spells(label: str) -> str:
    """R turns `North Hill` into `North.Hill`, and `101` into `X101`."""
    return re.sub(r"^X(?=[\d.])", "", re.sub(r"\W", ".", label))


def are_placeholders(names: list[str]) -> bool:
    found = [PLACEHOLDER.fullmatch(name) for name in names]
    return counts_up([match[1] if match else "" for match in found])


def require_labels(text: Grid, labels: list[str], lines: list[int]) -> None:
    seen: set[str] = set()
    for label, line in zip(labels, lines, strict=True):
        if not label or label in seen:
            cause = f"the label {quoted(label)} appears twice" if label else "a label is missing"
            raise text.error(line, cause, "Give each row and column a label of its own")
        seen.add(label)
