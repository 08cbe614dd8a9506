"""Writing rules as the rows of a pair list."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat

import numpy as np

from solver.formats.outputs.files import write_csv
from solver.formats.tables.labels import write_label
from solver.model.base import BaseProblem
from solver.model.costs import PLAIN

_OPTIONAL = ("penalty", "relation", "from_channel", "to_channel")


def pair_rows(
    problem: BaseProblem, labels: Sequence[str], groups: Sequence[str] = ()
) -> Iterator[list[object]]:
    """The header, and a row for each rule, in no more columns than are needed."""
    parts = [(rule, rule.list_columns()) for rule in problem.pair_rules]
    for rule, columns in parts:
        if (rule.penalty.units != PLAIN).any():
            columns["penalty"] = rule.penalty.written()
    used = [at for at, name in enumerate(_OPTIONAL, 1) if any(name in own for _, own in parts)]
    names = ["separation", *_OPTIONAL[: max(used, default=0)]]
    yield ["from", "to", *names, *(["from_group", "to_group"] if groups else [])]
    for rule, columns in parts:
        fields = (columns.get(name, repeat("")) for name in names)
        for a, b, *rest in zip(rule.a.tolist(), rule.b.tolist(), *fields, strict=False):
            yield [labels[a], labels[b], *rest, *([groups[a], groups[b]] if groups else [])]


def write_pairs(problem: BaseProblem) -> str:
    """For a problem whose demands are all 1."""
    rows, labels = problem.constraints, [write_label(label) for label in problem.labels]
    # Transmitters are numbered as they first appear, so empty pairs may have to introduce them.
    appear = list(dict.fromkeys(np.stack([rows.a, rows.b], axis=1).ravel().tolist()))
    alone = [] if appear == list(range(problem.cells)) else labels
    header = next(body := pair_rows(problem, labels))
    empty = ([label, label, 0, *[""] * (len(header) - 3)] for label in alone)
    return write_csv(chain([header], empty, body))
