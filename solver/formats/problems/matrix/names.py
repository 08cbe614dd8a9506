"""What the labels and headings of a matrix look like."""

import re

from solver.formats.problems.matrix.evidence import corner_of, is_symmetric
from solver.formats.problems.matrix.grid import Row
from solver.formats.tables.columns import counts_up
from solver.formats.tables.text import Text
from solver.model.errors import quoted

PLACEHOLDER = re.compile(r"(?:V|X|Var|col|column|Unnamed:|\.\.\.)?[ _]?(\d+)", re.IGNORECASE)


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


def require_labels(text: Text, labels: list[str], lines: list[int]) -> None:
    seen: set[str] = set()
    for label, line in zip(labels, lines, strict=True):
        if not label or label in seen:
            cause = f"the label {quoted(label)} appears twice" if label else "a label is missing"
            raise text.error(line, cause, "Give each row and column a label of its own")
        seen.add(label)
