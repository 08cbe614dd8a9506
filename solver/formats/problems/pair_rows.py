"""Writing rules as the rows of a pair list."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from solver.formats.tables.labels import write_label
from solver.formats.tables.table import write_csv
from solver.model.problem import Problem
from solver.model.rules.forbidden import Forbidden
from solver.model.rules.modulo import Modulo
from solver.model.rules.separation import HARD, PLAIN

_HEADINGS = ("from", "to", "separation", "penalty", "relation", "from_channel", "to_channel")
_WORDS = {PLAIN: "", HARD: "hard"}


def pair_rows(
    problem: Problem, labels: Sequence[str], groups: Sequence[str] = ()
) -> Iterator[list[object]]:
    """The header, and a row for each rule, in no more columns than are needed."""
    rows = problem.constraints
    width = (
        5 if rows.exact.any() or problem.other_rules else 3 if (rows.penalty == PLAIN).all() else 4
    )
    width += 2 * any(isinstance(rule, Forbidden) for rule in problem.other_rules)
    yield [*_HEADINGS[:width], *["from_group", "to_group"] * bool(groups)]
    for a, b, separation, penalty, *rest in _rules(problem):
        fields = [labels[a], labels[b], separation, _WORDS.get(penalty, penalty), *rest, "", ""]
        yield fields[:width] + ([groups[a], groups[b]] if groups else [])


def _rules(problem: Problem) -> Iterator[tuple[Any, ...]]:
    rows = problem.constraints
    parts: list[Any] = [
        (rows.a, rows.b, rows.separation, rows.penalty, np.where(rows.exact, "exactly", ""))
    ]
    for rule in problem.other_rules:
        if isinstance(rule, Modulo):
            parts.append(
                (rule.a, rule.b, "", rule.penalty, np.char.add("mod ", rule.modulus.astype(str)))
            )
        elif isinstance(rule, Forbidden):
            parts.append((rule.a, rule.b, "", rule.penalty, "", rule.a_channel, rule.b_channel))
    for part in parts:
        yield from zip(*(column.tolist() for column in np.broadcast_arrays(*part)), strict=True)


def write_pairs(problem: Problem) -> str:
    """For a problem whose demands are all 1."""
    rows, labels = problem.constraints, [write_label(label) for label in problem.labels]
    # Transmitters are numbered as they first appear, so empty pairs may have to introduce them.
    appear = list(dict.fromkeys(np.stack([rows.a, rows.b], axis=1).ravel().tolist()))
    alone = [] if appear == list(range(problem.cells)) else labels
    header = next(body := pair_rows(problem, labels))
    empty = ([label, label, 0, *[""] * (len(header) - 3)] for label in alone)
    return write_csv(chain([header], empty, body))
