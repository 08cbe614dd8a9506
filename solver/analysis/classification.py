"""Classifying a problem by its best sequential ordering (section 6) and its best near clique."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver.analysis import advice
from solver.bounds.subgraphs import Subgraphs
from solver.engine.board import Board
from solver.engine.context import Context
from solver.engine.graph import Graph
from solver.engine.instance import Instance
from solver.engine.jit.clock import compiler
from solver.engine.ordering import DEGREE_ORDERINGS, order_transmitters
from solver.engine.slices import Slices, T, finish, for_turns, limited
from solver.model.result import Classification
from solver.model.settled import SettledProblem
from solver.search.fasoft.sequential import RULES, SequentialBuilder

GROUPS = {"GLF1": "direct", "GSL": "hexagonal", "SL": "hexagonal", "GLF2": "clique"}
# Test282 needs over 50 slices for its bound of 80. A bound that is close already gains little.
THOROUGH_SLICES, SLICES_IF_CLOSE, CLOSE = 150, 15, 0.9
# Domains that widen the best sequential assignment by no more than this leave the advice standing.
MILD_DOMAINS = 1.1


@dataclass(frozen=True)
class Features:
    density: float
    variance: float
    relative_variance: float


def features(graph: Graph) -> Features:
    size = len(graph.cell_of)
    degree = graph.degrees(generalised=True).astype(float)
    mean = float(degree @ graph.demand) / size
    variance = float((degree - mean) ** 2 @ graph.demand) / size
    ends = int(graph.degrees(generalised=False) @ graph.demand)
    return Features(ends / max(size * (size - 1), 1), variance, variance / mean**2 if mean else 0.0)


def estimated_seconds(graph: Graph) -> float:
    return 24 * 2e-8 * float(graph.demand @ np.diff(graph.start) + 20 * len(graph.cell_of))


class _Deadline:
    """Compiling is off the clock."""

    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() - compiler.seconds + seconds

    def within(self, work: Slices[T]) -> Slices[T | None]:
        """Do `work`, but give up when the time is over."""
        return for_turns(work, self._turns())

    def _turns(self) -> Iterator[None]:
        while time.monotonic() - compiler.seconds <= self._end:
            yield


def classify_problem(problem: SettledProblem, seconds: float = math.inf) -> Slices[Classification]:
    instance = Instance(problem.bare() if problem.is_binary else problem.separations_only())
    deadline = _Deadline(seconds)
    found = yield from tabulate(instance, seconds)
    if reason := advice.why_inapplicable(problem):
        return replace(found, advice=reason)
    if found.group is None or found.span is None:
        return found
    span, available, is_attainable = found.span, None, True
    if problem.objective.measures_range:
        within_domains = yield from deadline.within(_span_within_domains(problem, found, span))
        if within_domains is None:
            return replace(found, advice=advice.OUT_OF_TIME)
        if within_domains > MILD_DOMAINS * span:
            return replace(found, advice=advice.DOMAINS)
        is_attainable = within_domains <= span
    else:
        offered = Instance(problem)
        if not offered.can_shift:
            return replace(found, advice=advice.DOMAINS)
        available = offered.highest - offered.lowest
    board = Board(instance)
    bound = yield from deadline.within(_bound_by_near_cliques(board, span))
    found = advice.with_bound(found, board)
    if bound is None:
        return replace(found, advice=advice.OUT_OF_TIME)
    if available is None:
        return advice.for_span(found, is_attainable)
    return advice.for_spectrum(found, available)


def _span_within_domains(
    problem: SettledProblem, found: Classification, span: int
) -> Slices[float]:
    """What becomes of `span` when the winning ordering and rule must keep to the domains."""
    if not problem.domains or advice.leaves_room(instance := Instance(problem), span):
        return span
    order = order_transmitters(instance, instance.graph, found.ordering or "")
    rule = next(rule for rule in RULES if str(rule) == found.rule)
    channels = yield from SequentialBuilder(instance).assign(order, rule)
    if channels is None:
        return math.inf
    low = instance.lowest if problem.objective.counts_from_zero else int(channels.min())
    return int(channels.max()) - low


def _bound_by_near_cliques(board: Board, span: int) -> Slices[int]:
    """The seed and the work are fixed, so the bound is repeatable."""
    subgraphs = Subgraphs(Context(board.instance, board, np.random.default_rng(0)))
    yield from subgraphs.quick()
    if board.span_bound < span:
        is_close = board.span_bound >= CLOSE * span
        yield from limited(subgraphs.thorough(), SLICES_IF_CLOSE if is_close else THOROUGH_SLICES)
    return board.span_bound


def classification_of(problem: SettledProblem, seconds: float = math.inf) -> Classification:
    return finish(classify_problem(problem, seconds))


def _fill_table(instance: Instance, spans: dict[str, dict[str, int | None]]) -> Slices[None]:
    if instance.problem.domains or instance.problem.fixed.any():
        instance = Instance(instance.original.bare())
    builder = SequentialBuilder(instance)
    for ordering in DEGREE_ORDERINGS:
        yield
        order = order_transmitters(instance, instance.graph, ordering)
        for rule in RULES:
            channels = yield from builder.assign(order, rule)
            span = None if channels is None else int(np.ptp(channels))
            spans.setdefault(ordering, {})[str(rule)] = span
            yield


def tabulate(instance: Instance, seconds: float = math.inf) -> Slices[Classification]:
    """Domains and fixed transmitters are left out: the class is that of the constraint matrix.

    A table that is not whole after so many seconds gives no group.
    """
    deadline, measured = _Deadline(seconds), features(instance.graph)
    spans: dict[str, dict[str, int | None]] = {}
    if seconds:
        yield from deadline.within(_fill_table(instance, spans))
    is_whole = sum(map(len, spans.values())) == len(DEGREE_ORDERINGS) * len(RULES)
    found = [
        (span, ordering, rule)
        for ordering, row in spans.items()
        for rule, span in row.items()
        if span is not None
    ]
    # The sort is stable, so of equal spans the one tried first decides.
    found.sort(key=lambda entry: entry[0])
    telling = next((ordering for _, ordering, _ in found if ordering in GROUPS), None)
    group = GROUPS.get(telling or "") if is_whole else None
    reason = advice.NO_BOUND if group else advice.NO_SPAN if is_whole else advice.NO_TABLE
    return Classification(
        group=group,
        ordering=found[0][1] if found else None,
        rule=found[0][2] if found else None,
        span=found[0][0] if found else None,
        advice=reason,
        density=measured.density,
        variance=measured.variance,
        relative_variance=measured.relative_variance,
        spans=spans,
    )
