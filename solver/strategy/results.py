"""From a finished run's board to its result."""

import copy
from collections import Counter
from typing import Any

import numpy as np

from solver.engine.board import Board
from solver.engine.consistency import exclude_fixed, is_ready, prune
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Ints
from solver.model.assignment import Assignment, StartFile
from solver.model.channels.domain import is_open
from solver.model.channels.lists import format_channels
from solver.model.objective import Objective
from solver.model.options import Options
from solver.model.problem import Problem
from solver.model.result import DomainSizes, Result, Status
from solver.strategy.preparation import channels_in_use

_MEASURES = ("value", "span", "order", "largest", "violations", "errors", "penalty")
_OF_COVERAGE = ("uncovered", "uncoverable", "covered_share")


def build_result(problem: Problem, options: Options, board: Board | None, **run: Any) -> Result:
    """`board` is `None` if the run ended before its problem was ready."""
    best, infeasible = board and board.best, bool(board and board.infeasible)
    status, assignment = Status.INFEASIBLE if infeasible else Status.UNKNOWN, None
    if board and best:
        status = Status.OPTIMAL if board.closed else Status.FEASIBLE
        assignment = Assignment(board.instance.plan_of(best.channels), problem.fixed)
    is_refuted = board and board.proof and np.isinf(board.proof.value)
    bound = board.bound if board and not is_refuted else None
    if run["stop_reason"] == "error":
        status, bound = Status.FEASIBLE if best else Status.UNKNOWN, None
    proof = board.proof if board else None
    details = copy.deepcopy(board.details) if board else {}
    if assignment and options.objective == Objective.UNPLACED:
        left = np.flatnonzero(assignment.channels == NONE).tolist()
        details["unplaced"] = [problem.transmitter_labels[transmitter] for transmitter in left]
    if best and best.score.covered_share is not None:
        details |= {key: getattr(best.score, key) for key in _OF_COVERAGE}
    measures: dict[str, Any] = {
        key: getattr(best.score, key) if best else None for key in _MEASURES
    }
    return Result(
        problem=problem.name,
        status=status,
        objective=Objective(options.objective or Objective.SPAN),
        lower_bound=bound,
        seed=options.seed,
        transmitters=problem.size,
        cells=board.instance.problem.cells if board else problem.cells,
        found_by=best.method if best else None,
        proof=proof,
        explanation=board.explanation if board else None,
        options=options,
        details=details,
        assignment=assignment,
        **measures,
        **run,
    )


def domain_sizes(board: Board, wait: bool) -> DomainSizes | None:
    """Without `wait`, gives up if that would mean compiling."""
    instance, best = board.instance, board.best
    if not (best or instance.is_bounded) or not (wait or is_ready()):
        return None
    low, high = instance.lowest, instance.highest
    basis = "The channels are those of each given domain."
    if best and not instance.is_bounded:
        used = np.arange(best.channels.min(), best.channels.max() + 1)
        low, high = int(used[0]), int(used[-1])
        basis = "Where no domain is given, the channels are those of the final span: "
        basis += f"{format_channels(used)}."

    def fresh() -> Spectrum:
        if instance.is_bounded or not instance.problem.domains:
            return instance.spectrum(low, high)
        spectrum = instance.spectrum(instance.lowest, max(high, instance.last_given))
        inside = (spectrum.channel >= low) & (spectrum.channel <= high)
        opens = np.array([*map(is_open, instance.problem.domains), True])
        spectrum.allowed[opens[instance.problem.domain_of]] &= inside
        return spectrum

    graph = instance.hard_graph if instance.objective.counts_coverage else instance.graph
    spectrum = fresh()
    if prune(graph, spectrum, chains=False) != NONE:
        spectrum = fresh()
        exclude_fixed(graph, spectrum)
        basis += " That empties a domain, so only clashes with fixed transmitters are taken out."
    sizes: Ints = spectrum.allowed.sum(axis=1)[graph.cell_of]
    return DomainSizes(instance.split(np.where(instance.problem.fixed, 1, sizes)), basis)


def changes(problem: Problem, today: Assignment, channels: Ints) -> dict[str, Any]:
    """What a replan changes."""
    before = problem.before(channels)
    removed = list(today.departed) if isinstance(today, StartFile) else []
    for cell, members, had in problem.homes():
        left = Counter(had) - Counter(before[members].tolist())
        removed += [(problem.labels[cell], channel) for channel in left.elements()]
    return {
        "retuned": int(((channels != before) & (before != NONE)).sum()),
        "added": int((before == NONE).sum()),
        "removed": [list(item) for item in removed],
        "new_channels": np.setdiff1d(channels[~problem.fixed], channels_in_use(today)).tolist(),
    }
