"""Writing a problem in one of the open formats, and saying what that format cannot hold."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from solver.formats.problems.cardiff import write_cardiff
from solver.formats.problems.dimacs import write_dimacs
from solver.formats.problems.matrix.writer import write_matrix
from solver.formats.problems.pair_rows import write_pairs
from solver.formats.problems.tsplib import write_tsplib
from solver.model.base import BaseProblem
from solver.model.channels.bands import Band
from solver.model.costs import HARD
from solver.model.errors import InputError, unknown_name
from solver.model.objective import Objective
from solver.model.problem import Problem

PENALTIES, DUPLEX, MARKS, DEMANDS = "penalties", "duplex pairs", "hard marks", "demands"
OTHER_RULES = "modulo and block rules, and forbidden pairs"
LONERS = "unconstrained transmitters at the end"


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
