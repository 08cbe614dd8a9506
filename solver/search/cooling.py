"""The annealer behind `auto`, which weighs all of a transmitter's channels at once.

A step draws how much the cost may rise, then takes any option within that allowance. This is
slice sampling: it has the equilibrium of ordinary annealing, but a cold system spends its time
on one quick scan of a table row, not on hundreds of refused moves.
"""

import math

import numpy as np

from solver.compiled import SLICE, below, inline, kernel, uniform
from solver.model.arrays import NONE, Floats, Ints
from solver.model.board import Context, Slices
from solver.model.spectrum import Spectrum
from solver.search.costs import Model, build_model, channels_of, choices
from solver.search.moves import BEST, State, best_choice, move, moving, new_state, price, spread


def cool_repeatedly(context: Context, spectrum: Spectrum) -> Slices[None]:
    """Ever longer coolings, the last of which takes all the time that is left."""
    board, rng = context.board, context.rng
    model = build_model(context.instance, spectrum)
    if not len(model.movers):
        board.offer(channels_of(model, choices(model, rng)), "fixed transmitters")
        return
    prices = np.empty(model.option_slot.shape[1], np.int64)
    start = board.best.channels if board.best else context.start
    state = new_state(model, rng, choices(model, rng, start))
    _sweep(model, state, prices, 0.0, 0.0, SLICE)
    offered = state.counts[BEST]
    board.offer(channels_of(model, best_choice(state)), "cooling")
    yield
    hot, cold = _temperatures(model, state)
    slices, pace = 1, 0.0
    while True:
        began = context.progress()
        is_last = began + 6 * slices * pace > 1
        done, share = 0, 0.0
        while share < 1:
            done += 1
            reached = (context.progress() - began) / max(0.98 - began, 0.01)
            before, share = share, min(reached if is_last else done / slices, 1.0)
            span = math.log(cold / hot)
            _sweep(
                model, state, prices, hot * math.exp(span * before), span * (share - before), SLICE
            )
            if state.counts[BEST] < offered and (share >= 1 or done % 8 == 0):
                offered = state.counts[BEST]
                board.offer(channels_of(model, best_choice(state)), "cooling")
            yield
        pace, slices = (context.progress() - began) / done, 4 * slices


def _temperatures(model: Model, state: State) -> tuple[float, float]:
    """From the cheapest rises in cost around a local minimum."""
    rises = np.zeros(len(model.movers))
    _least_rises(model, state, rises)
    rises = rises[rises > 0]
    if not len(rises):
        return model.scale, model.scale / 10
    return 0.5 * float(np.quantile(rises, 0.8)), 0.08 * float(np.quantile(rises, 0.1))


@kernel
def _least_rises(model: Model, state: State, rises: Floats) -> None:
    for mover in range(len(rises)):
        least = model.hard // 2 + 1
        for option in range(model.options[model.graph.cell_of[model.movers[mover]]]):
            change = price(model, state, mover, option)
            if 0 < change < least:
                rises[mover] = least = change


@kernel
def _sweep(
    model: Model, state: State, prices: Ints, temperature: float, fall: float, budget: int
) -> None:
    """Over the call, the temperature is multiplied by `exp(fall)`."""
    work, mover = 0, below(state.random, len(model.movers))
    while work < budget:
        heat = temperature * math.exp(fall * work / budget)
        for _ in range(32):
            mover = mover + 1 if mover + 1 < len(model.movers) else 0
            count = _price_options(model, state, mover, prices)
            now = prices[state.choice[mover]]
            limit = now + int(-heat * math.log(uniform(state.random)))
            within = 0
            for option in range(count):
                within += prices[option] <= limit
            work += 30 + count
            if within == 1:
                continue
            skip, option = below(state.random, within), 0
            while prices[option] > limit or skip:
                skip -= prices[option] <= limit
                option += 1
            if option != state.choice[mover]:
                work += move(model, state, mover, option, prices[option] - now)


@inline
def _price_options(model: Model, state: State, mover: int, prices: Ints) -> int:
    """The cost of each option, apart from a constant. Returns how many there are."""
    graph, transmitter = model.graph, model.movers[mover]
    cell, slot = graph.cell_of[transmitter], state.slot[transmitter]
    count: int = model.options[cell]
    row, slots = state.table[cell], model.option_slot[cell]
    for edge in range(model.loops[cell, 0], model.loops[cell, 1]):
        spread(model, state.table, edge, slot, -1)
    if count == len(row) and graph.partner[cell] == NONE:
        for option in range(count):
            prices[option] = row[option]
    else:
        for option in range(count):
            prices[option] = row[np.uint32(slots[option])]
    for edge in range(model.loops[cell, 0], model.loops[cell, 1]):
        spread(model, state.table, edge, slot, 1)
    if model.move_cost[transmitter]:
        for option in range(count):
            prices[option] += moving(model, transmitter, slots[option])
    if graph.partner[cell] != NONE:
        row, slots = state.table[graph.partner[cell]], model.option_mate[cell]
        partner = graph.first[graph.partner[cell]]
        for option in range(count):
            prices[option] += row[np.uint32(slots[option])] + moving(model, partner, slots[option])
    return count
