"""Pair lists, `from,to,separation[,penalty][,relation]`; edge lists; and lists of neighbours."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count, islice, takewhile
from typing import Any

import numpy as np

from solver.formats.problems.buffer import RowBuffer
from solver.formats.tables import quantities
from solver.formats.tables.columns import Columns, is_unnamed, missing_header
from solver.formats.tables.headings import FROM, PENALTY, RELATION, SEPARATION, TO
from solver.formats.tables.labels import is_total, read_label, write_label
from solver.formats.tables.table import Table, write_csv
from solver.formats.tables.text import Text, is_error_cell, number
from solver.model.arrays import Floats, Ints
from solver.model.errors import InputError, quoted
from solver.model.limits import MAX_PENALTY, MAX_TRANSMITTERS, refuse_above
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.rules.separation import HARD, PLAIN

ROLES = (FROM, TO, SEPARATION, PENALTY, RELATION)
_USUAL = "from,to,separation"
_EXACT = dict.fromkeys(["", "at least", ">=", "≥", "min", "minimum"], False)
_EXACT |= dict.fromkeys(["exactly", "=", "'=", "==", "exact", "duplex"], True)
# What programs for graphs and tables call the one number on an edge.
_EDGE_VALUES = ("weight", "value", "distance", "dist", "freq", "d", "w", "s", "c", "x", "0")
_NETWORKX = re.compile(r" \{(?:'\w+': ([^,{}]+))?\}$", re.MULTILINE)


def find_pairs(text: Text) -> Columns | None:
    """The header of a list of pairs, unless the same words are the labels of a matrix."""
    columns = Columns.find(Table.of(text), ROLES, (FROM, TO))
    if columns is None or (columns.has(SEPARATION) and columns.all(FROM)[0].key == "from"):
        return columns
    rows, ends = columns.sample(), [columns.all(role)[0] for role in (FROM, TO)]
    fields = {field.casefold() for row in rows for field in row}
    if ends[1].heading.casefold() in fields and not rows.count(columns.headings):
        return None
    if (
        all(end.is_stated or len(end.key) > 1 for end in ends)
        or columns.has(SEPARATION)
        or columns.has(PENALTY)
    ):
        return columns
    is_square = len(rows) == sum(map(bool, columns.headings))
    return columns if ends[0].key + ends[1].key in ("uv", "ij") and not is_square else None


def find_bare_pairs(text: Text) -> Columns | None:
    """Rows of two labels and perhaps a number, under no header."""
    if _NETWORKX.search(text.content[:1000]):
        text.content = _NETWORKX.sub(lambda match: f" {match[1] or 1}", text.content)
    table = Table.of(text)
    rows = list(takewhile(lambda row: len(row[1]) < 100, islice(table.rows(), 50)))
    while rows and sum(map(bool, rows[0][1])) == 1:
        del rows[0]
    begin, body = rows[0][0] - 1 if rows else 0, [list(filter(None, row)) for _, row in rows]
    if len(body) > 1 and len(body[0]) == 2 and _counts_edges(table, rows[0]):
        begin, body = rows[0][0], body[1:]
    widths = set(map(len, body))
    if widths not in ({2}, {3}) or any(number(word) is None for row in body for word in row[2:]):
        return None
    if not all(row[0] and row[1] for _, row in rows):
        return None
    is_numbered = number(body[0][0]) is not None
    for end in (0, 1) if body[1:] else ():
        if number(body[0][end]) is None and all(number(row[end]) is not None for row in body[1:]):
            return None
    later = [name for row in body[1:] for name in row]
    if widths == {2} and len(set(later)) < len(later) and not set(body[0]) & set(later):
        # Two names that never come again are more likely headings that we do not know.
        return Columns(table, begin, ["from", "to"], ROLES) if is_numbered else None
    return Columns(table, begin, _USUAL.split(",")[: widths.pop()], ROLES)


def _counts_edges(table: Table, first: tuple[int, list[str]]) -> bool:
    """Whether the first row is the number of vertices and that of the rows below."""
    line, fields = first
    if not (fields[0].isdecimal() and fields[1].isdecimal() and len(fields[1]) < 10):
        return False
    rest = [row for at, row in table.rows() if at > line]
    ends = (number(end) for row in rest for end in row[:2])
    return int(fields[1]) == len(rest) and all(
        end is not None and end <= (number(fields[0]) or 0) for end in ends
    )


def read_pairs(text: Text) -> Problem:
    if columns := find_pairs(text):
        return _read(columns)
    if columns := find_bare_pairs(text):
        cause = f"there is no header, so each row is read as {','.join(columns.headings)}"
        text.warn(columns.line + 1, cause, "Add a header; --format matrix forces a matrix")
        return _read(columns)
    raise missing_header(Table.of(text), ROLES, (FROM, TO, SEPARATION), _USUAL)


def _read(columns: Columns) -> Problem:
    text, labels, rows = columns.text, Labels(), RowBuffer()
    read_rows(columns, labels, rows)
    if not labels.index:
        raise text.error(columns.line, "the list is empty", "Add a row for each pair")
    problem = Problem.build(list(labels.index), rows.build())
    is_soft = problem.constraints.soft.any()
    return replace(problem, objective=Objective.PENALTY) if is_soft else problem


class Labels:
    """Numbers transmitters as they first appear."""

    def __init__(self) -> None:
        self.index: dict[str, int] = defaultdict(count().__next__)

    def ends(
        self, text: Text, lines: Sequence[int], first: list[str], second: list[str]
    ) -> tuple[Ints, Ints]:
        fields = [""] * (2 * len(lines))
        fields[::2], fields[1::2] = first, second
        # Each distinct field is read once, which is what makes millions of rows quick.
        numbers = {}
        for field in dict.fromkeys(fields):
            if not (word := field.strip()) or word[0] in "#E":
                line = lines[fields.index(field) // 2] if not word or is_error_cell(word) else 0
                text.refuse_error_cell(line, word)
                if not word:
                    raise text.error(
                        line, "a transmitter is missing", "Name both ends of each pair"
                    )
            numbers[field] = self.index[read_label(word)]
        refuse_above(len(self.index), MAX_TRANSMITTERS, "transmitters")
        a, b = np.fromiter(map(numbers.__getitem__, fields), np.int32).reshape(-1, 2).T
        return a, b


def read_rows(columns: Columns, labels: Labels, rows: RowBuffer) -> None:
    text = columns.text
    _find_separations(columns)
    unit = quantities.unit_of(text, columns.line, columns.first(SEPARATION), quantities.HERTZ)
    is_list = not columns.has(SEPARATION)
    text.record.kind = "a list of neighbours" if is_list else "a pair list"
    further = columns.all(TO)[1:]
    for lines, fields in columns.blocks(*ROLES, *further):
        if is_list or further:
            lines, fields = _one_pair_a_row(lines, fields, is_list)
        if is_total(fields[0][-1].strip()) and not fields[1][-1].strip():
            text.warn(lines[-1], f"the row {quoted(fields[0][-1])} is left out as totals")
            lines, fields = lines[:-1], [column[:-1] for column in fields]
        a, b = labels.ends(text, lines, *fields[:2])
        wanted = fields[2]
        for row in np.flatnonzero(a == b).tolist():
            wanted[row] = "0" if is_list else wanted[row].strip() or "0"
        separation = values(text, lines, wanted, partial(quantities.separation, unit=unit))
        penalty = values(text, lines, fields[3], _penalty)
        exact = values(text, lines, fields[4], _relation)
        for row in np.flatnonzero((a == b) & (separation > 0))[:1]:
            cause = f"{quoted(fields[0][row])} is paired with itself"
            raise text.error(lines[row], cause, "Use a cell matrix for co-site separations")
        rows.extend(
            a, b, separation, exact, np.where((exact > 0) & (penalty == PLAIN), HARD, penalty)
        )


def _find_separations(columns: Columns) -> None:
    """Without a column of that name, they are an edge's one number, or else all 1."""
    if columns.has(SEPARATION):
        return
    text, rows = columns.text, columns.sample()
    others = [
        column for column in columns.all(PENALTY) + columns.unclaimed() if not column.is_stated
    ]
    for column in (column for column in others if column.key in _EDGE_VALUES):
        cause = f"the column {quoted(column.heading)} is read as the separation"
        text.warn(columns.line, cause, f"--columns '{column.heading}=penalty' makes it a penalty")
        columns.give(SEPARATION, column.place)
        return
    for column in columns.unclaimed():
        is_numeric = any(number(row[column.place]) is not None for row in rows)
        if is_numeric and not is_unnamed(column.heading):
            cause = f"there is no column separation, and {quoted(column.heading)} is not understood"
            remedy = f"Say it, as in --columns '{column.heading}=separation', penalty or ignore"
            raise text.error(columns.line, cause, remedy)
    cause = "there is no column separation, so the two of a pair need only differ"
    text.warn(columns.line or None, cause, "Add that column for wider separations")


def _one_pair_a_row(
    lines: Sequence[int], fields: list[list[str]], is_list: bool
) -> tuple[list[int], list[list[str]]]:
    """A row may name several neighbours, in one field or in further columns."""
    known, found = set(map(str.strip, fields[0])), []
    for line, first, second, wanted, penalty, relation, *further in zip(
        lines, *fields, strict=True
    ):
        others = [name for field in (second, *further) for name in _names(field.strip(), known)]
        rest = "1" if is_list else wanted, penalty, relation
        found += [(line, first, other, *rest) for other in others or [first * is_list]]
    numbers, *columns = map(list, zip(*found, strict=True))
    return numbers, columns


def _names(field: str, known: set[str]) -> list[str]:
    if field in known:
        return [field]
    parts = [part for part in re.split(r"\s*[,;|]\s*", field) if part]
    words = field.split()
    return words if len(parts) == 1 and any(word in known for word in words) else parts


def values(
    text: Text, lines: Sequence[int], fields: list[str], read: Callable[[Text, int, str], float]
) -> Floats:
    """A column of a block, with each distinct field read once."""
    known = {}
    for field in dict.fromkeys(fields):
        try:
            known[field] = read(text, 0, field.strip())
        except InputError as error:
            raise text.error(lines[fields.index(field)], error.cause, error.remedy) from None
    return np.fromiter(map(known.__getitem__, fields), float, len(fields))


def _penalty(text: Text, line: int, field: str) -> float:
    if field.lower() in ("", "hard", "inf"):
        return HARD if field else PLAIN
    return text.real(line, field, "the penalty", MAX_PENALTY)


def _relation(text: Text, line: int, field: str) -> float:
    if field.lower() not in _EXACT:
        raise text.error(line, f"the relation is {quoted(field)}", "Write 'at least' or 'exactly'")
    return _EXACT[field.lower()]


def write_pairs(problem: Problem) -> str:
    """For a problem whose demands are all 1."""
    rows, labels = problem.constraints, [write_label(label) for label in problem.labels]
    width = 5 if rows.exact.any() else 3 if (rows.penalty == PLAIN).all() else 4
    # Transmitters are numbered as they first appear, so empty pairs may have to introduce them.
    appear = list(dict.fromkeys(np.stack([rows.a, rows.b], axis=1).ravel().tolist()))
    alone = [] if appear == list(range(problem.cells)) else labels
    words = {PLAIN: "", HARD: "hard"}
    columns = (rows.a, rows.b, rows.separation, rows.penalty, rows.exact)
    body = (
        [labels[a], labels[b], separation, words.get(penalty, penalty), "exactly" * exact][:width]
        for a, b, separation, penalty, exact in zip(
            *(part.tolist() for part in columns), strict=True
        )
    )
    head: list[list[Any]] = [
        [role.name for role in ROLES[:width]],
        *([label, label, 0, "", ""][:width] for label in alone),
    ]
    return write_csv(head) + write_csv(body)
