"""The correlation bound on a network's cost, and on the span that its separations need."""

from fractions import Fraction
from functools import partial

import numpy as np

from solver.bounds.cost.correlation.costs import GroupCosts
from solver.bounds.cost.correlation.relaxation import CorrelationRelaxation, RoundedSums
from solver.bounds.regions import Ties
from solver.bounds.summing import RegionBound, Report, sum_over_regions
from solver.engine.board import Witnesses
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.slices import Slices, as_long_as
from solver.model.arrays import NONE, Ints
from solver.model.costs import Exact
from solver.search.cost.layout import TableLayout
from solver.verify.costs.correlations import CorrelationArgument
from solver.verify.costs.sums import MOST_MEMBERS, ListedSums
from solver.verify.limits import LARGEST
from solver.verify.spans.correlations import CorrelatedSpanArgument, errors_within
from solver.verify.subgraph import Group

METHOD = "correlations"
MOST_STEPS = 500
MOST_ENTRIES = 2_000_000
"""In the matrices of a network that is bounded as a whole. It then takes about 150 MB."""
REGION_ENTRIES = 200_000
"""Likewise for each region of a larger network."""
MOST_WEIGHTS = 6_000_000
"""A cell has about as many as its region's matrices have rows, and a certificate must hold all."""
FEWEST_CELLS = 50
CYCLES = 2
"""For the least effort on a region."""


def _most_cells(entries: int, steps: int) -> int:
    """There is a matrix for every two steps."""
    return int((entries / (steps // 2 + 1)) ** 0.5)


def suits_correlations(instance: Instance, layout: TableLayout) -> bool:
    """Whether the costs go by distance, in a band that is not too wide.

    A network that must be cut into regions is left to the semidefinite partition, whose regions
    are far larger, unless it has costs that only this bound sees.
    """
    problem, steps = instance.problem, instance.highest - instance.lowest + 1
    if layout.tables.is_tabled or steps > MOST_STEPS or problem.demand.max() > MOST_MEMBERS:
        return False
    rows = problem.constraints
    has_wide_costs = ((rows.separation > 2) & ~rows.binding(instance.objective)).any()
    is_uncut = problem.cells <= _most_cells(MOST_ENTRIES, steps)
    return bool(is_uncut or has_wide_costs or problem.today or problem.fixed.any())


def correlation_bound(context: Context, layout: TableLayout) -> Slices[None]:
    instance, costs = context.instance, GroupCosts(context.instance, layout)
    latest: tuple[Ints, CorrelationRelaxation] | None = None

    def bound_of(groups: Ints, effort: int, report: Report) -> Slices[None]:
        nonlocal latest
        if latest is None or latest[0] is not groups:
            # The last region's memory is freed first.
            latest = None
            latest = groups, CorrelationRelaxation(costs.region(groups), context.rng)
        for _ in range(effort * CYCLES):
            if not (found := (yield from latest[1].cycle())):
                return
            argument = partial(_cost_argument, found, instance.scale.unit)
            witnesses = instance.witness_of(argument, costs.members(groups))
            report(RegionBound(found.level, witnesses))
            yield

    def prove(total: RegionBound, groups: Ints) -> None:
        cells = costs.cells[groups]
        context.board.prove(costs.constant + total.level, METHOD, cells, total.witnesses)

    count, steps = len(costs.counts), instance.highest - instance.lowest + 1
    largest = count
    if count > _most_cells(MOST_ENTRIES, steps):
        largest = min(_most_cells(REGION_ENTRIES, steps), 2 * MOST_WEIGHTS // (count * steps) + 1)
    yield from sum_over_regions(costs.ties(), bound_of, prove, FEWEST_CELLS, largest)


def _cost_argument(found: RoundedSums, unit: Exact, groups: list[Group]) -> CorrelationArgument:
    return CorrelationArgument(
        groups, str(unit / Fraction(4) ** found.shift), ListedSums.of(found.sums)
    )


def span_by_correlations(context: Context) -> Slices[None]:
    """Raise the bound on the span a channel at a time, for as long as that succeeds."""
    board = context.board
    span = -1
    while board.span_bound > span:
        span = board.span_bound
        work = as_long_as(_ruled_out(context, span), lambda: board.span_bound == span)  # noqa: B023
        if found := (yield from work):
            board.prove_span(span + 1, METHOD, *found)


def shortage_by_correlations(context: Context) -> Slices[None]:
    """Until there is an assignment: try to prove that the separations need a wider band."""
    instance, board = context.instance, context.board
    if instance.is_bounded:
        work = _ruled_out(context, instance.highest - instance.lowest)
        if found := (yield from as_long_as(work, lambda: not board.best)):
            board.refute(METHOD, *found)


def _ruled_out(context: Context, span: int) -> Slices[tuple[Ints, Witnesses] | None]:
    """The cells that would have errors within this span, and the witness of that."""
    instance, graph, steps = context.instance, context.instance.separations, span + 1
    if not 1 < steps <= MOST_STEPS or graph.demand.max() > MOST_MEMBERS:
        return None
    ties = Ties(graph.start, graph.other, graph.separation * graph.demand[graph.other])
    size = _most_cells(MOST_ENTRIES, steps)
    size = size if graph.cells <= size else _most_cells(REGION_ENTRIES, steps)
    cells = ties.region(int((ties.loads() * graph.demand).argmax()), size)
    place = np.full(graph.cells, NONE)
    place[cells] = np.arange(len(cells))
    row, edges = graph.edges_of(cells)
    is_inside = place[graph.other[edges]] != NONE
    separations = np.zeros((len(cells), len(cells)), np.int64)
    separations[row[is_inside], place[graph.other[edges[is_inside]]]] = graph.separation[
        edges[is_inside]
    ]
    relaxation = CorrelationRelaxation(
        errors_within(separations, graph.demand[cells], steps, 1), context.rng
    )
    while found := (yield from relaxation.cycle()):
        if found.level > 0:
            return cells, instance.witness(partial(_span_argument, found, steps), cells)
        yield
    return None


def _span_argument(found: RoundedSums, steps: int, groups: list[Group]) -> CorrelatedSpanArgument:
    scale = int(min(max(4**found.shift, 1), LARGEST))
    return CorrelatedSpanArgument(groups, steps, scale, ListedSums.of(found.sums))
