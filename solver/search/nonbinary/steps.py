"""Local search kernels for non-binary rules.

A step is a heat bath: it lifts one transmitter, prices all its channels, and draws one, the cheaper
the likelier.
"""

import math
from typing import NamedTuple

from solver.engine.kernels import below, copy_into, helper, inline, kernel, uniform
from solver.model.arrays import NONE, Ints
from solver.search.coverage.tables import interferer, weigh_more
from solver.search.intermodulation.tables import CLOSE, draw_slot, reasons
from solver.search.nonbinary.state import (
    BEST,
    BROKEN,
    FAR,
    PAID,
    WORK,
    DraftState,
    move,
    pair_costs,
    slot_of,
    weigh,
)

EXACTLY, IF_FREE, LOWEST, ANY_FREE, FORCED, CHEAPEST, LIFT = range(7)
"""Where `settle` puts a transmitter: as wanted, whatever it breaks or only if nothing; in the
lowest or any free slot that costs least; where it breaks least; where it costs least; or nowhere.
"""


class Heat(NamedTuple):
    """A slot is drawn with the weight exp(-hard * broken - soft * cost).

    `focus` is the share of steps that go to one in trouble, and `insistence` the chance that its
    uncovered points then gain weight. It stops once nothing is broken and it costs `enough`.
    `chains` is the share of steps in which one takes the channel of an interferer, which moves.
    """

    hard: float
    soft: float
    focus: float
    insistence: float
    enough: float
    chains: float = 0.0


@helper
def draw(state: DraftState, hard: float, soft: float, most: float, is_lowest: bool) -> int:
    """A channel that breaks no more than `most`, or NONE."""
    broken, energy, least, chosen = state.costs[BROKEN], state.costs[PAID], FAR, 0
    for slot in range(len(energy)):
        energy[slot] = hard * broken[slot] + soft * energy[slot] if broken[slot] <= most else FAR
        if energy[slot] < least:
            least, chosen = energy[slot], slot
    if least == FAR:
        return NONE
    total = 0.0
    for slot in range(0 if is_lowest else len(energy)):
        if energy[slot] - least < 14:
            weight = math.exp(least - energy[slot])
            total += weight
            chosen = slot if uniform(state.random) * total < weight else chosen
    return int(state.grid.first + chosen * state.grid.stride)


@helper
def _is_troubled(state: DraftState, transmitter: int) -> bool:
    """Never false for one that breaks a rule, but for the interferers of a point."""
    at = state.channel[transmitter]
    if at == NONE:
        return False
    if len(state.loads.lost) and state.loads.lost[transmitter]:
        return True
    if (
        len(state.products.seats)
        and reasons(state.products, transmitter, slot_of(state.grid, at)) > CLOSE
    ):
        return True
    cell = state.graph.cell_of[transmitter]
    state.totals[WORK] += 10 + 5 * (state.graph.start[cell + 1] - state.graph.start[cell])
    return pair_costs(state.graph, state.prices, state.channel, transmitter, at)[0] > 0


@inline
def _keep_best(state: DraftState) -> None:
    if not state.totals[BROKEN] and state.totals[PAID] < state.totals[BEST]:
        state.totals[BEST] = state.totals[PAID]
        copy_into(state.best, state.channel)


@kernel
def settle(
    state: DraftState, movers: Ints, wanted: Ints, how: int, price: float, budget: int
) -> int:
    """Deal with `movers` in turn, and return with how many. `price` is a least cost."""
    state.totals[WORK] = 0
    for index, mover in enumerate(movers):
        if state.totals[WORK] > budget:
            return index
        if how == LIFT and state.channel[mover] != NONE:
            move(state, mover, NONE)
        if how == LIFT or state.channel[mover] != NONE:
            continue
        at, before = wanted[index], state.totals[BROKEN]
        if how == IF_FREE and len(state.products.seats):
            at = NONE if reasons(state.products, mover, slot_of(state.grid, at)) else at
        elif how > IF_FREE:
            weigh(state, mover, True)
            most, hard = (FAR / 2 if how >= FORCED else 0.0), 20.0 if how == CHEAPEST else 1e9
            at = draw(state, hard, (1e4 if how == CHEAPEST else 20) / price, most, how == LOWEST)
        if at != NONE:
            move(state, mover, at)
            if IF_FREE <= how <= ANY_FREE and state.totals[BROKEN] > before:
                move(state, mover, NONE)
    return len(movers)


@kernel
def sweep(state: DraftState, heat: Heat, pinned: int, budget: int) -> bool:
    """True once it has done enough. The transmitter `pinned` stays where it is."""
    free, random, totals = state.free, state.random, state.totals
    totals[WORK] = 0
    _keep_best(state)
    while totals[WORK] < budget and (totals[BROKEN] or totals[PAID] > heat.enough):
        totals[WORK] += 20
        mover = free[below(random, len(free))]
        if uniform(random) < heat.focus:
            for _ in range(min(3 * len(free), 300)):
                if _is_troubled(state, mover):
                    break
                mover = free[below(random, len(free))]
            if len(state.loads.lost) and state.loads.lost[mover]:
                if uniform(random) < heat.insistence:
                    weigh_more(state.links, state.loads, state.graph.cell_of[mover], mover)
                if below(random, 3):
                    mover = _free_interferer(state, mover)
        if uniform(random) < heat.chains:
            _chain(state, heat, mover)
        elif mover != pinned and state.channel[mover] != NONE:
            move(state, mover, NONE)
            move(state, mover, _redraw(state, heat, mover))
        _keep_best(state)
    return not totals[BROKEN] and totals[PAID] <= heat.enough


@helper
def _redraw(state: DraftState, heat: Heat, mover: int) -> int:
    """A channel for one that was just lifted. Where only products count, that is far quicker."""
    grid, cell, products = state.grid, state.graph.cell_of[mover], state.products
    has_pairs = state.graph.start[cell] < state.graph.start[cell + 1]
    if heat.soft or has_pairs or len(state.links.cells) or not len(products.seats):
        state.totals[WORK] += 4 * grid.width
        weigh(state, mover, True)
        return draw(state, heat.hard, heat.soft, FAR / 2, False)
    state.totals[WORK] += 200 + grid.width // 2
    allowed = state.allowed[state.domain[mover]]
    slot = draw_slot(products, mover, allowed, math.exp(-heat.hard), state.random)
    return int(grid.first + slot * grid.stride)


@helper
def _chain(state: DraftState, heat: Heat, first: int) -> None:
    """Where all channels are in use nearby, single moves pass only through very bad plans."""
    channel, totals, links = state.channel, state.totals, state.chain
    before, mover, length = heat.hard * totals[BROKEN] + heat.soft * totals[PAID], first, 1
    links[0, 0], links[0, 1] = first, channel[first]
    move(state, first, NONE)
    for _ in range(1 + below(state.random, len(links) - 1)):
        other = _free_interferer(state, mover)
        at = channel[other]
        if at == NONE or not state.allowed[state.domain[mover], at - state.grid.first]:
            break
        links[length, 0], links[length, 1], length = other, at, length + 1
        move(state, other, NONE)
        move(state, mover, at)
        mover = other
    totals[WORK] += 4 * state.grid.width
    weigh(state, mover, True)
    move(state, mover, draw(state, heat.hard, heat.soft, FAR / 2, False))
    rise = heat.hard * totals[BROKEN] + heat.soft * totals[PAID] - before
    for index in range(length if rise > -math.log(uniform(state.random)) else 0, 0, -1):
        move(state, links[index - 1, 0], NONE)
        move(state, links[index - 1, 0], links[index - 1, 1])


@helper
def _free_interferer(state: DraftState, victim: int) -> int:
    graph, free = state.graph, state.free
    cell = interferer(state.links, graph.cell_of[victim], uniform(state.random))
    other = graph.first[cell] + below(state.random, graph.first[cell + 1] - graph.first[cell])
    low, high = 0, len(free) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if free[middle] < other else (low, middle)
    return int(other if free[low] == other else victim)


@kernel
def shed(state: DraftState, order: Ints) -> None:
    """Lift those that break something, the earliest in `order` first, until nothing is broken."""
    for turn in range(2 * len(order)):
        mover, before = order[turn % len(order)], state.totals[BROKEN]
        at = state.channel[mover]
        if before and at != NONE and (turn >= len(order) or _is_troubled(state, mover)):
            move(state, mover, NONE)
            if state.totals[BROKEN] == before and turn < len(order):
                move(state, mover, at)


@kernel
def weigh_slots(state: DraftState, transmitter: int) -> None:
    """All but coverage, and so exactly."""
    weigh(state, transmitter, False)
