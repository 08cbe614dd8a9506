"""Writing a problem in one of the open formats, and saying what that format cannot hold."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from pathlib import Path

import numpy as np

from solver.formats.outputs.files import write_csv
from solver.formats.tables.labels import write_label
from solver.model.base import BaseProblem
from solver.model.channels.bands import Band
from solver.model.costs import HARD, PLAIN
from solver.model.errors import InputError, unknown_name
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.words import printable

PENALTIES, DUPLEX, MARKS, DEMANDS = "penalties", "duplex pairs", "hard marks", "demands"
OTHER_RULES = "modulo and block rules, and forbidden pairs"
LONERS = "unconstrained transmitters at the end"


_OPTIONAL = ("penalty", "relation", "from_channel", "to_channel")


def write_matrix(problem: BaseProblem) -> str:
    """A labelled matrix, with a column of demands unless all are 1. Separations only."""
    grid = problem.matrix()
    labels = [write_label(label) for label in problem.labels]
    is_plain = (problem.demand == 1).all() and "demand" not in map(str.casefold, labels)
    lead = [[] if is_plain else [demand] for demand in problem.demand.tolist()]
    header = ["transmitter"] if is_plain else ["cell", "demand"]
    body = ([label, *lead[i], *grid[i].tolist()] for i, label in enumerate(labels))
    return write_csv([header + labels]) + write_csv(body)


def pair_rows(
    problem: BaseProblem, labels: Sequence[str], groups: Sequence[str] = ()
) -> Iterator[list[object]]:
    """The header, and a row for each rule, in no more columns than are needed."""
    parts = [(rule, rule.list_columns()) for rule in problem.pair_rules]
    for rule, columns in parts:
        if (rule.penalty.units != PLAIN).any():
            columns["penalty"] = rule.penalty.written()
    used = [at for at, name in enumerate(_OPTIONAL, 1) if any(name in given for _, given in parts)]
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


def write_dimacs(problem: BaseProblem) -> str:
    rows = problem.constraints
    columns = zip(rows.a.tolist(), rows.b.tolist(), rows.separation.tolist(), strict=True)
    lines = [f"p band {problem.cells} {len(rows)}\n"]
    lines += (f"e {a + 1} {b + 1} {separation}\n" for a, b, separation in columns)
    lines += (f"n {cell} {n}\n" for cell, n in enumerate(problem.demand.tolist(), 1) if n != 1)
    return "".join(lines)


def write_cardiff(problem: BaseProblem) -> str:
    """For a problem whose demands are all 1."""
    rows = problem.constraints.where(problem.constraints.separation > 0)
    written = rows.penalty.unless(~rows.soft, PLAIN).written()
    ends = ["" if penalty == "" else f" {penalty}" for penalty in written]
    columns = zip(rows.a.tolist(), rows.b.tolist(), rows.separation.tolist(), ends, strict=True)
    return "".join(f"{a} {b} R > {separation - 1}{end}\n" for a, b, separation, end in columns)


def write_tsplib(problem: BaseProblem) -> str:
    """A last city at distance 0 from all makes the shortest tour the shortest path."""
    matrix = problem.matrix()[np.ix_(problem.cell_of, problem.cell_of)]
    np.fill_diagonal(matrix, 0)
    head = {
        "NAME": printable(problem.name),
        "TYPE": "TSP",
        "COMMENT": "transmitters in order, and a last city that opens the tour into a path",
        "DIMENSION": problem.size + 1,
        "EDGE_WEIGHT_TYPE": "EXPLICIT",
        "EDGE_WEIGHT_FORMAT": "FULL_MATRIX",
    }
    lines = [f"{key}: {value}" for key, value in head.items()] + ["EDGE_WEIGHT_SECTION"]
    lines += [" ".join(map(str, row)) for row in np.pad(matrix, (0, 1)).tolist()]
    return "\n".join([*lines, "EOF", ""])


@dataclass(frozen=True)
class Writer:
    write: Callable[[BaseProblem], str]
    holds: tuple[str, ...]
    first_number: int | None = None
    """For a format that has numbers in place of labels."""


WRITERS = {
    "matrix": Writer(write_matrix, (DEMANDS, LONERS)),
    "pairs": Writer(write_pairs, (PENALTIES, DUPLEX, MARKS, OTHER_RULES, LONERS)),
    "dimacs": Writer(write_dimacs, (DEMANDS, LONERS), 1),
    "cardiff": Writer(write_cardiff, (PENALTIES,), 0),
    "tsplib": Writer(write_tsplib, (DEMANDS, LONERS)),
}
NETWORK = "network"
_BY_SUFFIX = {".col": "dimacs", ".clq": "dimacs", ".ctr": "cardiff", ".tsp": "tsplib"}


def format_for(path: Path, named: str | None = None) -> str:
    if named is not None and named not in (*WRITERS, NETWORK):
        raise unknown_name("output format", named, [*WRITERS, NETWORK])
    if named is None and (path.suffix.lower() in (".xlsx", ".zip") or path.is_dir()):
        return NETWORK
    if named is None and path.suffix.lower() in (".xls", ".xlsb", ".xlsm", ".ods", ".gz", ".scen"):
        raise InputError("this format is not written", "Use .xlsx, .csv, .col or .ctr", path.name)
    if named is None and path.suffix.lower() == ".ass":
        remedy = "Solve the scenario, which writes NAME.ass among its outputs"
        raise InputError("a .ass file holds an assignment, not a problem", remedy, path.name)
    return named or _BY_SUFFIX.get(path.suffix.lower(), "matrix")


def losses(problem: Problem, format: str) -> list[str]:
    """What `problem` has and `format` cannot hold."""
    rows, holds = problem.constraints, WRITERS[format].holds
    # A row with a cell of no demand joins no transmitters, so it is not written for them.
    rows = rows.where(rows.pair_counts(problem.demand) > 0)
    is_soft = rows.soft.any() or any(rule.soft.any() for rule in problem.pair_rules[1:])
    implied = Objective.PENALTY if is_soft else Objective.SPAN
    last = problem.cell_of[-1]
    present = {
        "domains": bool(problem.domains or problem.channels or problem.blocked),
        "present and fixed channels": problem.plan is not None,
        "the band": isinstance(problem.frequencies, Band),
        "lengths and widths": problem.footprints is not None,
        "priorities": problem.priority is not None,
        OTHER_RULES: bool(problem.binary_part().other_rules),
        **{rule.kind: True for rule in problem.other_rules if not rule.is_binary},
        "the scan": bool(problem.scan),
        f"objective {problem.objective}": problem.objective not in (None, implied),
        PENALTIES: rows.soft.any(),
        DUPLEX: rows.exact.any(),
        MARKS: ((rows.penalty.units == HARD) & ~rows.exact).any(),
        LONERS: not ((rows.b == last) & (rows.separation > 0)).any(),
    }
    return [what for what, is_there in present.items() if is_there and what not in holds]


def write_problem(problem: BaseProblem, format: str) -> tuple[str, list[str]]:
    """The content, and notes on any change of labels. Whatever `losses` lists is dropped."""
    writer, notes, problem = WRITERS[format], [], problem.binary_part()
    is_grouped = DEMANDS not in writer.holds and (problem.demand != 1).any()
    if is_grouped or len(set(problem.labels)) < problem.cells:
        problem = problem.expanded()
        notes.append("each transmitter is written on its own, labelled cell.1, cell.2, ...")
    if (first := writer.first_number) is not None:
        numbers = np.arange(first, first + problem.cells)
        if problem.labels != tuple(map(str, numbers.tolist())):
            notes.append(
                f"{format} has no labels, so they become {first} to {numbers[-1]}, in order"
            )
    return writer.write(problem), notes
