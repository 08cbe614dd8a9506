"""Building a run's `Result` from the best assignment and the bound on its board."""

import copy
import math
from typing import Any

import numpy as np

from solver.engine.board import Board
from solver.engine.compiling.narrowing import MANY_CHANNELS, channels_on_offer
from solver.engine.consistency import exclude_fixed, is_ready, prune
from solver.engine.spectrum import Spectrum
from solver.formats.outputs.plans import change_rows
from solver.model.arrays import NONE, Ints
from solver.model.channels.domain import is_open
from solver.model.channels.lists import format_channels
from solver.model.checker import todays_measures
from solver.model.costs import as_number
from solver.model.result import DomainSizes, Result, Status
from solver.model.settings import Options
from solver.model.settled import SettledProblem

_MEASURES = ("value", "span", "order", "largest", "violations", "errors", "penalty")
_OF_COVERAGE = ("uncovered", "uncoverable", "covered_share")
MOST_PRUNED = 50_000_000
"""Cells times channels, where there are many of those."""


def build_result(
    problem: SettledProblem, options: Options, board: Board | None, **run: Any
) -> Result:
    """`board` is `None` if the run ended before its problem was ready."""
    best, infeasible = board and board.best, bool(board and board.infeasible)
    status, assignment = Status.INFEASIBLE if infeasible else Status.UNKNOWN, None
    if board and best:
        status = Status.OPTIMAL if board.is_optimal else Status.FEASIBLE
        assignment = problem.completed(board.instance.plan_of(best.channels))
    is_refuted = board and board.proof and board.proof.value == np.inf
    bound = as_number(board.least) if board and not is_refuted else None
    if run["stop_reason"] == "error":
        status, bound = Status.FEASIBLE if best else Status.UNKNOWN, None
    proof = board.proof.published() if board and board.proof else None
    details = copy.deepcopy(board.details) if board else {}
    if assignment and problem.objective.may_leave_out:
        left = np.flatnonzero(assignment.channels == NONE).tolist()
        details["unplaced"] = [problem.transmitter_labels[transmitter] for transmitter in left]
    if best and best.score.covered_share is not None:
        details |= {key: getattr(best.score, key) for key in _OF_COVERAGE}
    if problem.excused:
        details["excused"] = problem.excused
    measures: dict[str, Any] = {
        key: getattr(best.score, key) if best else None for key in _MEASURES
    }
    return Result(
        problem=problem.name,
        status=status,
        objective=problem.objective,
        lower_bound=bound,
        seed=options.seed,
        transmitters=problem.size,
        cells=board.instance.problem.cells if board else problem.cells,
        fixed=int(problem.fixed.sum()),
        found_by=best.method if best else None,
        proof=proof,
        explanation=board.explanation if board else None,
        options=options,
        details=details,
        assignment=assignment,
        changes=tuple(change_rows(problem, assignment)) if assignment and problem.today else (),
        **measures,
        **run,
    )


def domain_sizes(board: Board, wait: bool) -> DomainSizes | None:
    """Without `wait`, gives up if that would mean compiling."""
    problem, best = board.instance.original, board.best
    if not (best or problem.is_bounded) or not (wait or is_ready()):
        return None
    offered = channels_on_offer(problem)
    if offered > MANY_CHANNELS and offered * problem.cells > MOST_PRUNED:
        return _given_sizes(problem, int(np.ptp(best.channels)) + 1 if best else 0)
    instance = board.instance.whole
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
    return DomainSizes(np.where(instance.original.fixed, 1, instance.split(sizes)), basis)


def _given_sizes(problem: SettledProblem, span: int) -> DomainSizes:
    sizes = np.array(
        [*(span if is_open(domain) else len(domain) for domain in problem.domains), span]
    )
    basis = "There are too many channels for arc consistency, so none is taken out."
    return DomainSizes(np.where(problem.fixed, 1, sizes[problem.domain_of[problem.cell_of]]), basis)


def against_today(problem: SettledProblem, board: Board) -> dict[str, Any]:
    """The keys of a result whose problem has an assignment of today."""
    facts: dict[str, Any] = {"today": todays_measures(problem)}
    if (best := board.best) and (channels := board.channels) is not None:
        facts |= {key: getattr(best.score, key) for key in ("interference", "moving_cost")}
        facts |= _changes(problem, channels)
    if problem.is_replan or (problem.today and problem.today.is_priced):
        facts["least_changes"] = _least_changes(problem, board)
    return facts


def _least_changes(problem: SettledProblem, board: Board) -> int:
    """No assignment that is as good as the best, its moving costs aside, has fewer retunings."""
    today, best = problem.today, board.best
    if not (best and today and today.is_priced and problem.objective.pays_penalties):
        return board.least_changes
    moving = today.move_cost.times(
        today.retunings(problem.grouping, problem.tuned(board.instance.plan_of(best.channels)))
    )
    costs = today.move_cost[today.cell]
    dearest = costs[[int(np.argmax(costs.units))]].total()
    to_pay = board.least - (best.score.exact_value - moving.total())
    return max(board.least_changes, math.ceil(to_pay / dearest))


def _changes(problem: SettledProblem, channels: Ints) -> dict[str, Any]:
    today, tuning, is_placed = problem.today, problem.tuned(channels), channels != NONE
    assert today
    carrier = today.predecessors(problem.grouping, tuning)
    gone = np.delete(np.arange(len(today.cell)), carrier[carrier != NONE])
    each = zip(today.cell[gone].tolist(), today.on_air.channels[gone].tolist(), strict=True)
    removed = [*today.departed, *((problem.labels[cell], channel) for cell, channel in each)]
    in_use = [*today.on_air.channels.tolist(), *(channel for _, channel in today.departed)]
    return {
        "retuned": int(today.retunings(problem.grouping, tuning).sum()),
        "added": int((is_placed & (carrier == NONE)).sum()),
        "removed": [list(item) for item in removed],
        "new_channels": np.setdiff1d(channels[is_placed & ~problem.fixed], in_use).tolist(),
    }
