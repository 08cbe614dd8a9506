"""Annealing with a price on each retuning, and a weight on the value that follows the limit.

The price rises during a cooling. The weight of the value rises while retunings are to spare, and
falls while there are too many. So the search stays near the limit, whatever the scale of its costs.
"""

import math
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from solver.engine.context import Context
from solver.engine.kernels import SLICE, below, copy_into, helper, kernel, uniform
from solver.engine.slices import Slices
from solver.engine.spectrum import ChannelGrid
from solver.model.arrays import NONE, Floats, Ints
from solver.search.changes.counting import (
    AWAY,
    CHANGES,
    Counter,
    CountingModel,
    changes_of,
    level_of,
    place,
    would_keep,
)
from solver.search.nonbinary.draft import Draft
from solver.search.nonbinary.state import (
    BROKEN,
    FAR,
    PAID,
    WORK,
    DraftState,
    pair_costs,
    slot_of,
    weigh,
)
from solver.search.nonbinary.steps import draw

METHOD = "annealing of few changes"
OF_LEVEL, OF_BROKEN, BEST_LEVEL, BEST_CHANGES, STEPS = range(5)
FIRST_PRICES, LAST_PRICE = (0.4, 1.0), 3.0
"""In units of the price at which chance alone would use up the limit."""
LONGEST = 0.12
"""Each cooling is twice as long as the last, until one takes this share of the time."""
IN_A_SWEEP, IN_A_COOLING = 0.1, 60
"""How fast a weight follows: its logarithm can change by at least so much in each of these."""
CONTENT = 0.03
"""The chance of a step for one that is on today's channel, and pays nothing there."""


class AnnealingTarget(NamedTuple):
    """The weight of the value falls once the level is down to `level`, or `changes` are passed."""

    level: float
    changes: float
    price: float
    rate: float


def anneal_changes(context: Context, model: CountingModel, starts: list[Ints]) -> Slices[None]:
    """Other tasks may put an assignment into `starts`, even one with too many changes."""
    instance, board, rng = context.instance, context.board, context.rng
    limit, slices, weight = instance.original.max_changes, 1, None
    steps_a_slice = SLICE / (10 * (instance.ample - instance.lowest + 30))
    today = instance.from_plan(instance.original.todays_assignment().channels)
    for turn in count():
        draft, counter = model.new_draft(grid := _grid(context), rng)
        yield from draft.begin()
        if not len(draft.free):
            return
        start = today
        if board.best and not (instance.original.ranks_by_changes and turn % 2 == 0):
            start = board.best.channels
        with suppress(IndexError):
            start = starts.pop()
        if not _begin(draft, counter, start):
            yield
            continue
        best, is_window = board.best, instance.objective.measures_range
        known = (best.level, best.score.retuned) if best and not is_window else (FAR, FAR)
        weights = np.array([weight or 1 / draft.unit, 10.0, *known, 0])
        # Under `unplaced`, two coolings in three seek fewer changes, and the third a lower value.
        level = best.level if best and instance.original.ranks_by_changes and turn % 3 else -1
        expected = max(best.score.retuned if best and limit is None else limit or 0, 1)
        unit = math.log(2 + grid.width * len(draft.free) / expected)
        prices = np.geomspace(unit * rng.uniform(*FIRST_PRICES), unit * LAST_PRICE, 8 * slices)
        rate = max(IN_A_SWEEP / len(draft.free), IN_A_COOLING / (slices * steps_a_slice))
        rate, began = min(rate, 0.1), context.progress()
        for prices_of_slice in prices.reshape(slices, 8):
            for price in prices_of_slice.tolist():
                aim = AnnealingTarget(
                    float(level), FAR if limit is None else float(limit), price, rate
                )
                _sweep(draft.state, counter, aim, weights, SLICE // 8)
            if tuple(weights[BEST_LEVEL:STEPS]) < known:
                known = tuple(weights[BEST_LEVEL:STEPS])
                board.offer(draft.state.best.copy(), METHOD)
            yield
            if is_window and board.best is not best:
                break
        steps_a_slice = max(weights[STEPS] / slices, 100)
        weight = min(weights[OF_LEVEL] / LAST_PRICE, 1e3 / draft.unit)
        slices *= 2 if context.progress() - began < LONGEST / 2 else 1


def _grid(context: Context) -> ChannelGrid:
    """For a span, a range that is narrower than that of the best assignment."""
    instance, board, rng = context.instance, context.board, context.rng
    if not (board.best and instance.objective.measures_range):
        return ChannelGrid.between(instance.lowest, instance.ample)
    room = max(int(board.value) - 1 - board.bound, 0)
    windows = instance.windows(int(board.value) - 1 - int(room * rng.random() ** 4))
    low, high = np.array(windows or [(instance.lowest,) * 2]).T
    channels = np.sort(board.best.channels)
    inside = np.searchsorted(channels, high, "right") - np.searchsorted(channels, low)
    chosen = np.argmin((1 + len(channels) - inside) * rng.exponential(size=len(low)))
    return ChannelGrid.between(low[chosen], max(low[chosen], high[chosen]))


def _begin(draft: Draft, counter: Counter, wanted: Ints) -> bool:
    """Place each transmitter. False if one that must be placed has no channel on the grid."""
    has_channel = np.take(draft.state.allowed.any(axis=1), draft.state.domain[draft.free])
    if not (has_channel.all() or draft.model.instance.objective.may_leave_out):
        return False
    _load(draft.state, counter, np.where(draft.can_take(wanted), wanted, NONE).astype(np.int64))
    return True


@kernel
def _load(state: DraftState, counter: Counter, wanted: Ints) -> None:
    """Those that lack a channel come last, and take one that breaks little."""
    size = len(state.free)
    for turn in range(2 * size):
        transmitter = state.free[turn % size]
        at = wanted[transmitter]
        if (at == NONE) == (turn >= size):
            if at == NONE and counter.priority[transmitter] == np.inf:
                weigh(state, transmitter, True)
                at = draw(state, 1e9, 0.0, FAR / 2, False)
            place(state, counter, transmitter, at, 1)


@kernel
def _sweep(
    state: DraftState, counter: Counter, aim: AnnealingTarget, weights: Floats, budget: int
) -> None:
    totals, free = state.totals, state.free
    totals[WORK] = 0
    while totals[WORK] < budget:
        level, changes = level_of(state, counter), counter.totals[CHANGES]
        is_over = changes > aim.changes
        is_better = level < weights[BEST_LEVEL] or (
            level == weights[BEST_LEVEL] and changes < weights[BEST_CHANGES]
        )
        if is_better and not (is_over or totals[BROKEN]):
            weights[BEST_LEVEL], weights[BEST_CHANGES] = level, changes
            copy_into(state.best, state.channel)
            totals[WORK] += len(state.best)
        if is_over or level <= aim.level:
            weights[OF_LEVEL] = max(weights[OF_LEVEL] * (1 - aim.rate), 1e-18)
        elif changes < aim.changes:
            weights[OF_LEVEL] = min(weights[OF_LEVEL] * (1 + aim.rate), 1e6)
        if totals[BROKEN] and not is_over:
            weights[OF_BROKEN] = min(weights[OF_BROKEN] * (1 + 2 * aim.rate), 1e12)
        else:
            weights[OF_BROKEN] = max(weights[OF_BROKEN] * (1 - aim.rate), aim.price / 2)
        mover = free[below(state.random, len(free))]
        while uniform(state.random) > CONTENT and _is_content(state, counter, mover):
            mover = free[below(state.random, len(free))]
        weights[STEPS] += 1
        place(state, counter, mover, state.channel[mover], -1)
        place(state, counter, mover, _redraw(state, counter, aim, weights, mover), 1)


@helper
def _is_content(state: DraftState, counter: Counter, transmitter: int) -> bool:
    """Products and points are not looked at, so where there are any, all are tried alike."""
    at, cell = state.channel[transmitter], state.graph.cell_of[transmitter]
    if at == NONE or counter.counts[counter.cell_of[transmitter], AWAY]:
        return False
    if len(state.products.seats) or len(state.links.cells):
        return False
    state.totals[WORK] += 20 + 5 * (state.graph.start[cell + 1] - state.graph.start[cell])
    broken, paid = pair_costs(state.graph, state.prices, state.channel, transmitter, at)
    return not (broken or paid)


@helper
def _redraw(
    state: DraftState, counter: Counter, aim: AnnealingTarget, weights: Floats, mover: int
) -> int:
    """A channel for a lifted transmitter, or NONE to leave it out."""
    cell, energy, weight = counter.cell_of[mover], state.costs[PAID], weights[OF_LEVEL]
    weigh(state, mover, True)
    price, now = aim.price + weight * counter.move_cost[cell], changes_of(counter, cell, 0, 0)
    away = price * (changes_of(counter, cell, 1, 0) - now)
    at_home = price * (changes_of(counter, cell, 0, 1) - now)
    for slot in range(len(energy)):
        energy[slot] = weight * energy[slot] + away
    first = counter.first_carrier[cell]
    for index in range(first, counter.first_carrier[cell + 1]):
        home, is_repeated = counter.carriers[index], False
        for earlier in range(first, index):
            is_repeated |= counter.carriers[earlier] == home
        slot = slot_of(state.grid, home)
        if slot != NONE and not is_repeated and would_keep(counter, state.channel, cell, home):
            energy[slot] += at_home - away
    state.totals[WORK] += 100 + 6 * len(energy)
    at = draw(state, weights[OF_BROKEN], 1.0, FAR / 2, False)
    if at == NONE or counter.priority[mover] == np.inf:
        return at
    loss = weight * counter.priority[mover] - energy[slot_of(state.grid, at)]
    return NONE if uniform(state.random) * (1 + math.exp(min(loss, 50.0))) < 1 else at
