"""Pair lists: `from,to,separation[,penalty][,relation]`."""

from collections import defaultdict
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from solver.formats.problems.buffer import RowBuffer
from solver.formats.tables.table import Header, Table, read_label, write_csv, write_label
from solver.formats.tables.text import Text
from solver.model.constraints import HARD, PLAIN
from solver.model.errors import InputError, quoted
from solver.model.limits import MAX_PENALTY, MAX_SEPARATION, MAX_TRANSMITTERS, refuse_above
from solver.model.objective import Objective
from solver.model.problem import Problem

COLUMNS = (("from",), ("to",), ("separation",), ("penalty",), ("relation",))
_EXACT = {"": False, "at least": False, ">=": False, "exactly": True, "=": True, "'=": True}


def find_header(text: Text) -> Header | None:
    return Table.of(text).header(*COLUMNS[:3])


def read_pairs(text: Text) -> Problem:
    header = find_header(text)
    if header is None:
        raise text.error(1, "the header is missing", "Begin with the line from,to,separation")
    rows = RowBuffer()
    index: dict[str, int] = defaultdict(count().__next__)
    for lines, columns in header.columns(*COLUMNS):
        ends = [""] * (2 * len(lines))
        ends[::2], ends[1::2] = columns[:2]
        # Each distinct field is read once, which is what makes millions of rows quick.
        numbers = {field: index[read_label(field.strip())] for field in dict.fromkeys(ends)}
        a, b = np.fromiter(map(numbers.__getitem__, ends), np.int32).reshape(-1, 2).T
        refuse_above(len(index), MAX_TRANSMITTERS, "transmitters")
        if "" in index:
            line = lines[int(((a == index[""]) | (b == index[""])).argmax())]
            raise text.error(line, "a transmitter is missing", "Name both ends of each pair")
        readers = (_separation, _penalty, _relation)
        values = []
        for column, reader in zip(columns[2:], readers, strict=True):
            known = {}
            for field in dict.fromkeys(column):
                try:
                    known[field] = reader(text, field.strip())
                except InputError as error:
                    raise text.error(
                        lines[column.index(field)], error.cause, error.remedy
                    ) from None
            values.append(np.fromiter(map(known.__getitem__, column), float))
        for row in np.flatnonzero((a == b) & (values[0] > 0))[:1]:
            cause = f"{quoted(columns[0][row])} is paired with itself"
            raise text.error(lines[row], cause, "Use a cell matrix for co-site separations")
        rows.extend(
            a,
            b,
            values[0],
            values[2],
            np.where((values[2] > 0) & (values[1] == PLAIN), HARD, values[1]),
        )
    if not index:
        raise text.error(header.line, "the list is empty", "Add a row for each pair")
    problem = Problem.build(list(index), rows.build())
    return (
        replace(problem, objective=Objective.PENALTY) if problem.constraints.soft.any() else problem
    )


def _separation(text: Text, field: str) -> float:
    return text.whole(0, field, "the separation", MAX_SEPARATION)


def _penalty(text: Text, field: str) -> float:
    if field.lower() in ("", "hard"):
        return HARD if field else PLAIN
    return text.real(0, field, "the penalty", MAX_PENALTY)


def _relation(text: Text, field: str) -> float:
    if field.lower() not in _EXACT:
        raise text.error(0, f"the relation is {quoted(field)}", "Write 'at least' or 'exactly'")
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
        [names[0] for names in COLUMNS[:width]],
        *([label, label, 0, "", ""][:width] for label in alone),
    ]
    return write_csv(head) + write_csv(body)
