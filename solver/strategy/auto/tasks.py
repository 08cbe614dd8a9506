"""`auto`: which searches and bounds run, and when. All that is started runs side by side."""

import math

import numpy as np

from solver.bounds.cost.adjacency import adjacency_bound, suits_adjacency
from solver.bounds.cost.chains import chain_bound, suits_chains
from solver.bounds.cost.exact import search_exactly
from solver.bounds.cost.messages import Messages
from solver.bounds.cost.neighbourhoods import search_neighbourhoods
from solver.bounds.cost.network import CostNetwork, fits_in_memory
from solver.bounds.cost.partition import partition_bound, suits_partition
from solver.bounds.nonbinary.differences import carrier_bounds
from solver.bounds.nonbinary.exhaustion import exhaust_nonbinary
from solver.bounds.nonbinary.regions import region_bound
from solver.bounds.sat.duplex import duplex_bound
from solver.bounds.sat.refuting import refute
from solver.bounds.sat.tightening import MOST_DEMAND, suits_tightening, tighten
from solver.bounds.unplaced import crowded_cliques, exhaust_unplaced
from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.search.cost.layout import Layout, TooLarge
from solver.search.cost.minimising import lay_out, minimisers
from solver.search.cost.population import Population
from solver.search.fasoft.annealing import anneal_for_good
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
from solver.strategy.auto.layers import parts_of, solve_apart
from solver.strategy.auto.nonbinary import follow, pairwise_context
from solver.strategy.auto.schedule import Milestone, Schedule
from solver.strategy.auto.shortage import all_or_not, cost_bounds
from solver.strategy.scheduler import Launch, Task
from solver.strategy.span import FEW, exhaust, first_assignment, quickly, sequentially, span_bounds

BRIEF = 0.3
"""The patience, in seconds, with a task that succeeds soon or hardly ever."""
LONG, ENDLESS = 10 * BRIEF, math.inf


def auto(context: Context, launch: Launch) -> Slices[None]:
    if parts_of(context.instance):
        yield from solve_apart(context, Schedule(context, launch), _by_objective)
    else:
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
    has_twins = problem.size > MOST_DEMAND * problem.cells
    patience = BRIEF if has_twins else LONG if suits_tightening(context) else ENDLESS

    bounded, assigned = schedule.prove(span_bounds, share=2, patience=LONG), Milestone()
    schedule.prove(refute, patience=patience, after=[bounded, assigned])
    yield from first_assignment(context)
    if not context.board.best:
        return
    assigned.reach()

    if context.instance.objective.counts_channels:
        schedule.prove(duplex_bound, share=4, patience=LONG)
        main = schedule.task(lower_order, share=2)
        schedule.search(lower_order, copies=context.lanes - 1, share=2)
    else:
        main = _narrowing(context, schedule)
    # A formula is dear, and smaller for a better value, so SAT on the whole problem waits.
    yield from schedule.until_stalled(main)
    if suits_tightening(context):
        schedule.search(tighten, share=4)


def _narrowing(context: Context, schedule: Schedule) -> Task:
    """Eviction is quickest where it succeeds; weighting goes further. Returns the main task."""
    weighs = suits_weighting(context.instance)
    for lane in range(2 if weighs else max(context.lanes, 2)):
        schedule.search(descend if lane % 2 else probe, patience=BRIEF if weighs else ENDLESS)
    if is_worth_tiling(context):
        schedule.search(tile, share=0.5, patience=4 * BRIEF)
    if is_regular(context):
        schedule.search(repeat_pattern, quickly, share=8, patience=3 * BRIEF)
    if is_colouring(context.instance):
        schedule.search(recolour, copies=context.lanes, share=2)
    if not weighs:
        return schedule.task(descend, Eviction)
    patience = LONG if suits_tightening(context) else ENDLESS
    schedule.search(descend, Weighting, copies=context.lanes - 1, patience=patience)
    return schedule.task(descend, Weighting, patience=patience)


def _breaking_least(context: Context, schedule: Schedule) -> Slices[None]:
    """For `errors`, `violations` and `penalty`, and so for replanning."""
    instance, board = context.instance, context.board
    schedule.prove(cost_bounds, share=0.5)
    if instance.problem.size <= FEW:
        schedule.prove(exhaust, share=4, patience=BRIEF)
    if not (spectrum := board.whole_spectrum()):
        return

    # Where only retuning costs anything:
    costs = moving_costs(instance)
    if len(costs) == 1:
        schedule.start([Task(retune(context, spectrum), share=2)])
    if len(costs):
        schedule.search(repair, spectrum, copies=context.lanes, share=3)

    if has_residues(instance):
        yield from _by_residues(context, schedule, spectrum)
    if instance.has_binding_rules:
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
    schedule.search(place_most, spectrum, copies=context.lanes)
    schedule.search(place_one_more, spectrum)
    schedule.prove(crowded_cliques, spectrum)
    schedule.prove(all_or_not, patience=LONG)
    if context.instance.problem.size <= FEW:
        schedule.prove(exhaust_unplaced, spectrum, share=4, patience=LONG)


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
        schedule.search(search, model, rasters, copies=lanes)
    else:
        yield from minimising.first_plan(context, model)
        is_graded = objective.counts_coverage and instance.problem.has_points
        if is_graded:
            schedule.search(minimising.reweigh, model, share=0.3)
            schedule.prove(region_bound, share=0.4, patience=LONG)
        if is_graded or np.isfinite(model.prices.edge).any():
            schedule.search(minimising.anneal, model, copies=lanes)
            schedule.search(minimising.retune, model, patience=BRIEF / 3)
        else:
            schedule.search(minimising.retune, model, copies=lanes)
    if instance.problem.is_in_hertz:
        schedule.prove(carrier_bounds, model, share=4)
    is_few = (~instance.problem.fixed).sum() <= FEW
    schedule.prove(exhaust_nonbinary, model, share=2, patience=LONG if is_few else BRIEF / 10)
    if not context.board.closed and (side := pairwise_context(context)):
        beside = schedule.beside(side, BRIEF / 6, follow(context, side))
        beside.start([Task(_by_objective(side, beside))])


def _anneal(context: Context, schedule: Schedule, spectrum: Spectrum) -> None:
    passed = []
    try:
        layout, population = lay_out(context, spectrum), Population()
    except TooLarge:
        schedule.start(Task(anneal_for_good(context.fork(lane))) for lane in range(context.lanes))
    else:
        if not layout:
            return
        schedule.start(map(Task, minimisers(context, layout, population)))
        if context.proves and fits_in_memory(layout):
            passed.append(_pass_messages(context, schedule, layout, population))
        if suits_chains(layout):
            schedule.prove(chain_bound, layout, patience=BRIEF * 3, after=passed)
    if suits_adjacency(context.instance):
        schedule.prove(adjacency_bound, patience=LONG, after=passed)
    if suits_partition(context.instance):
        schedule.prove(partition_bound, share=0.5, patience=20 * LONG, after=passed)


def _pass_messages(
    context: Context, schedule: Schedule, layout: Layout, population: Population
) -> Milestone:
    """With the exact searches that build on them. Returns when they have stalled."""
    messages = Messages(context.fork(), CostNetwork(layout), population)
    begun = schedule.prove(messages.run, 100, share=4, patience=LONG)
    passed = schedule.prove(messages.run, share=3, after=[begun])
    schedule.prove(messages.steer, share=4, after=[begun])
    given_up = schedule.prove(search_exactly, messages, share=2, after=[passed])
    # Annealing is weakest where the tables are irregular, as those of duplex links are.
    share, after = (1.5, begun) if layout.tables.is_tabled else (0.2, given_up)
    schedule.prove(search_neighbourhoods, messages, share=share, patience=LONG, after=[after])
    return passed
