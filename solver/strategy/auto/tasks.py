"""`auto`: which searches and bounds run, and when. All that is started runs side by side."""

import numpy as np

from solver.bounds.cost.adjacency import adjacency_bound, suits_adjacency
from solver.bounds.cost.correlation.bound import (
    shortage_by_correlations,
    span_by_correlations,
    suits_correlations,
)
from solver.bounds.cost.exact import search_exactly
from solver.bounds.cost.messages import MessagePassing
from solver.bounds.cost.network import CostNetwork, fits_in_memory
from solver.bounds.cost.partition import partition_bound, suits_partition
from solver.bounds.cost.toulbar import SMALL
from solver.bounds.nonbinary.differences import carrier_bounds
from solver.bounds.nonbinary.exhaustion import exhaust_drafts
from solver.bounds.nonbinary.regions import region_bound
from solver.bounds.sat.duplex import duplex_bound
from solver.bounds.sat.refuting import refute
from solver.bounds.sat.tightening import MOST_DEMAND, suits_tightening, tighten
from solver.bounds.sites import site_by_site
from solver.bounds.unplaced import crowded_cliques
from solver.engine.context import Context
from solver.engine.slices import Slices, limited
from solver.engine.spectrum import Spectrum
from solver.search.cost.layout import TableLayout, TablesTooLarge
from solver.search.cost.minimising import CostSearch, lay_out
from solver.search.cost.population import Population
from solver.search.fasoft.annealing import anneal_for_good
from solver.search.fasoft.exhaustive import exhaust_unplaced
from solver.search.fitting.colouring import is_colouring, recolour
from solver.search.fitting.eviction import Eviction
from solver.search.fitting.narrowing import descend, probe
from solver.search.fitting.order import lower_order
from solver.search.fitting.partial import open_spectrum, place_most, place_one_more
from solver.search.fitting.patterns import is_regular, repeat_pattern
from solver.search.fitting.tiling import is_worth_tiling, tile
from solver.search.fitting.weighting import Weighting, suits_weighting
from solver.search.nonbinary import fitting, minimising
from solver.search.nonbinary.state import DraftModel
from solver.search.replanning.chains import moving_costs, retune
from solver.search.replanning.repair import repair
from solver.search.residues import has_residues, lift_residues, residue_context
from solver.strategy.auto.changes import count_changes
from solver.strategy.auto.layers import parts_of, solve_apart
from solver.strategy.auto.nonbinary import follow, pairwise_context
from solver.strategy.auto.roles import HEAD_START, PAIRWISE_PATIENCE, Role
from solver.strategy.auto.schedule import Milestone, Schedule
from solver.strategy.auto.shortage import all_or_not, cost_bounds, explained_correlations
from solver.strategy.scheduler import Launch, Task
from solver.strategy.span import (
    FEW,
    exhaust,
    first_assignment,
    quickly,
    sequentially,
    simple_assignment,
    span_bounds,
)


def auto(context: Context, launch: Launch) -> Slices[None]:
    if context.instance.original.counts_changes:
        yield from count_changes(context, Schedule(context, launch), auto)
        return
    if parts_of(context.instance):
        yield from solve_apart(context, Schedule(context, launch), _by_objective)
        return
    # The searches for the other problems begin with a simple assignment anyway.
    if context.instance.problem.is_binary and not context.instance.objective.breaks_nothing:
        yield from simple_assignment(context)
    if not context.board.closed:
        yield from _by_objective(context, Schedule(context, launch))


def _by_objective(context: Context, schedule: Schedule) -> Slices[None]:
    if not context.instance.problem.is_binary:
        yield from _nonbinary(context, schedule)
    elif context.instance.objective.is_strict:
        yield from _breaking_nothing(context, schedule)
    elif context.instance.objective.may_leave_out:
        _placing_most(context, schedule)
    else:
        yield from _breaking_least(context, schedule)


def _breaking_nothing(context: Context, schedule: Schedule) -> Slices[None]:
    """For `span`, `largest` and `order`."""
    problem = context.instance.problem
    if problem.size > MOST_DEMAND * problem.cells:
        refutation = Role.REFUTATION_OF_TWINS
    else:
        refutation = Role.REFUTATION_OF_PARTS if suits_tightening(context) else Role.REFUTATION

    bounded, assigned = schedule.prove(Role.SUBGRAPHS, span_bounds), Milestone()
    schedule.prove(refutation, refute, after=[bounded, assigned])
    schedule.prove(Role.CORRELATED_SPAN, shortage_by_correlations, after=[bounded])
    yield from first_assignment(context)
    if not context.board.best:
        return
    assigned.reach()

    if context.instance.objective.counts_channels:
        schedule.prove(Role.DUPLEX_COLOURING, duplex_bound)
        main = schedule.task(Role.FEWER_CHANNELS, lower_order)
        schedule.search(Role.FEWER_CHANNELS, lower_order, copies=context.lanes - 1)
    else:
        main = yield from _narrowing(context, schedule)
    # A formula is dear, and smaller for a better value, so SAT on the whole problem waits.
    yield from schedule.until_stalled(main)
    if suits_tightening(context) and not context.is_brief:
        schedule.search(Role.TIGHTENING, tighten)
    if context.instance.objective.measures_range:
        schedule.prove(Role.CORRELATED_SPAN, span_by_correlations, after=[bounded])


def _narrowing(context: Context, schedule: Schedule) -> Slices[Task]:
    """Eviction is quickest where it succeeds; weighting goes further. Returns the main task."""
    weighs = suits_weighting(context.instance)
    eviction = Role.EARLY_EVICTION if weighs else Role.EVICTION
    for lane in range(2 if weighs else max(context.lanes, 2)):
        schedule.search(eviction, descend if lane % 2 else probe)
    if is_worth_tiling(context):
        schedule.search(Role.TILING, tile)
    if is_regular(context):
        schedule.search(Role.PATTERN, repeat_pattern, quickly)
    if is_colouring(context.instance):
        schedule.search(Role.CROSSOVER, recolour, copies=context.lanes)
    if not weighs:
        return schedule.task(eviction, descend, Eviction)
    # Where eviction is enough, weighting need not even be compiled.
    yield from limited(descend(context.fork()), HEAD_START)
    schedule.search(Role.WEIGHTING, descend, Weighting, copies=context.lanes - 1)
    return schedule.task(Role.WEIGHTING, descend, Weighting)


def _breaking_least(context: Context, schedule: Schedule) -> Slices[None]:
    """For `errors`, `violations` and `penalty`, and so for replanning."""
    instance, board = context.instance, context.board
    schedule.prove(Role.SHORTAGE, cost_bounds)
    if instance.problem.size <= FEW:
        schedule.prove(Role.EXHAUSTION, exhaust)
    if not (spectrum := board.whole_spectrum()):
        return

    if instance.problem.today:
        schedule.prove(Role.SITE_BY_SITE, site_by_site)
    # Where only retuning costs anything:
    costs = moving_costs(instance)
    if len(costs) == 1:
        schedule.search(Role.EVICTION_CHAINS, retune, spectrum)
    if len(costs):
        schedule.search(Role.REPAIR, repair, spectrum, copies=context.lanes)

    if has_residues(instance):
        yield from _by_residues(context, schedule, spectrum)
    if instance.has_binding_rules and not board.best:
        yield from first_assignment(context)
    if not board.closed:
        _anneal(context, schedule, spectrum)


def _by_residues(context: Context, schedule: Schedule, spectrum: Spectrum) -> Slices[None]:
    """The same searches and bounds on the residues, for as long as channels can follow them."""
    side = residue_context(context)
    beside = schedule.beside(side)
    beside.start([Task(_breaking_least(side, beside))])
    yield from lift_residues(context, side, spectrum)
    beside.stop()


def _placing_most(context: Context, schedule: Schedule) -> None:
    """For `unplaced`."""
    spectrum = open_spectrum(context.instance)
    schedule.search(Role.PARTIAL_ANNEALING, place_most, spectrum, copies=context.lanes)
    schedule.search(Role.ONE_MORE, place_one_more, spectrum)
    schedule.prove(Role.CROWDED_CLIQUES, crowded_cliques, spectrum)
    schedule.prove(Role.ALL_OR_NOT, all_or_not)
    if context.instance.problem.size <= FEW:
        schedule.prove(Role.EXHAUSTION_OF_FEW, exhaust_unplaced, spectrum)


def _nonbinary(context: Context, schedule: Schedule) -> Slices[None]:
    """For intermodulation and coverage, under every objective."""
    instance, lanes = context.instance, context.lanes
    if instance.objective.counts_coverage:
        # The tables of a large area take long to make.
        yield from sequentially(context)
    model, rasters, objective = DraftModel(instance), fitting.Rasters(context), instance.objective
    context.board.prove(model.constant, "points that none can cover")
    if objective.breaks_nothing:
        yield from fitting.first_fit(context, model, rasters)
        search = fitting.narrow if objective.is_strict else fitting.place_most
        schedule.search(Role.FITTING, search, model, rasters, copies=lanes)
    else:
        yield from minimising.first_plan(context, model)
        is_graded = objective.counts_coverage and instance.problem.has_points
        if is_graded:
            schedule.search(Role.REWEIGHING, minimising.reweigh, model)
            schedule.prove(Role.REGIONS, region_bound)
        if is_graded or np.isfinite(model.prices.edge).any():
            schedule.search(Role.COOLING, minimising.anneal, model, copies=lanes)
            schedule.search(Role.EARLY_RETUNING, minimising.retune, model)
        else:
            schedule.search(Role.RETUNING, minimising.retune, model, copies=lanes)
    if instance.problem.is_in_hertz:
        schedule.prove(Role.CARRIER_COUNTING, carrier_bounds, model)
    is_few = (~instance.problem.fixed).sum() <= FEW
    exhaustion = Role.EXHAUSTION_OF_FEW_CARRIERS if is_few else Role.EXHAUSTION_OF_MANY_CARRIERS
    schedule.prove(exhaustion, exhaust_drafts, model)
    if not context.board.closed and (side := pairwise_context(context)):
        beside = schedule.beside(side, PAIRWISE_PATIENCE, follow(context, side))
        beside.start([Task(_by_objective(side, beside))])


def _anneal(context: Context, schedule: Schedule, spectrum: Spectrum) -> None:
    begun: list[Milestone] = []
    try:
        layout = lay_out(context, spectrum)
    except TablesTooLarge:
        schedule.search(Role.ANNEALING, anneal_for_good, copies=context.lanes)
    else:
        if not layout:
            return
        role = Role.ANNEALING_OF_LINKS if layout.tables.is_tabled else Role.ANNEALING
        search = CostSearch(context, layout)
        schedule.search(role, search.minimise, copies=context.lanes)
        if context.proves and fits_in_memory(layout):
            begun.append(_pass_messages(context, schedule, layout, search.population))
        if suits_correlations(context.instance, layout):
            schedule.prove(Role.CORRELATIONS, explained_correlations, layout, after=begun)
    if suits_adjacency(context.instance):
        schedule.prove(Role.ADJACENCY, adjacency_bound, after=begun)
    if suits_partition(context.instance):
        schedule.prove(Role.SEMIDEFINITE, partition_bound, after=begun)


def _pass_messages(
    context: Context, schedule: Schedule, layout: TableLayout, population: Population
) -> Milestone:
    """With the exact searches that build on them. Returns the end of their first sweeps."""
    messages = MessagePassing(context.fork(), CostNetwork(layout), population)
    begun = schedule.prove(Role.FIRST_MESSAGES, messages.run, 100)
    passed = schedule.prove(Role.MESSAGES, messages.run, after=[begun])
    schedule.prove(Role.STEERING, messages.steer, after=[begun])
    if len(layout.model.movers) <= SMALL:
        # The messages may creep on for longer than the whole search takes.
        schedule.prove(Role.EXACT_ON_FEW, search_exactly, messages, after=[begun])
    else:
        schedule.prove(Role.EXACT, search_exactly, messages, after=[passed])
    return begun
