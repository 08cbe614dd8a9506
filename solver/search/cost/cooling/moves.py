"""The two moves of a cooling: redrawing all the channels of a cell, and swapping with a rival.

Redrawing is a heat bath: each choice is as likely as exp(-price / heat). A swap is a Metropolis
step. Two strong rivals have much the same surroundings, so a swap between them is often cheap
where neither could take the other's channel alone.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.kernels import below, inline, kernel, random_state, uniform
from solver.engine.vectors import LANES, at_most, copy_lanes, lowest_bit
from solver.model.arrays import NONE, Floats, Ints, Singles
from solver.search.cost.cooling.prices import CoolingNetwork, CoolingState, link_cost, shift
from solver.search.cost.steps import EXPONENTIAL, QUANTILES, exponential
from solver.search.cost.tables import LENGTH

MOST_REDRAWN = 12
"""A cell with a higher demand moves one carrier at a time."""
CUT_OFF = 5.0
"""A redraw ignores channels that cost so many heats more than the dearest one in use."""
MOST_SWAPPED = 6
"""Of each cell, so many carriers are tried in one swap."""
FINENESS, REACH = 16, 40
_WEIGHTS = np.exp(-np.arange(-REACH * FINENESS, REACH * FINENESS + 1) / FINENESS)
"""exp(-x) for x from `-REACH` to `REACH`. Those of a whole cell can be multiplied together."""
_WORD = 64


class Scratch(NamedTuple):
    """One thread's working space."""

    near: Ints
    """Positions that are cheap enough to be drawn."""
    clear: Ints
    """For each of those, how many lie a whole spacing below it."""
    sums: Floats
    drawn: Ints
    row: Singles
    random: Ints

    @classmethod
    def of(cls, width: int, rng: np.random.Generator) -> "Scratch":
        near, clear = np.zeros((2, width), np.int32)
        sums = np.zeros((width + 1, MOST_REDRAWN + 1))
        sums[:, 0] = 1
        drawn, row = np.zeros(MOST_REDRAWN, np.int32), np.zeros(width, np.float32)
        return cls(near, clear, sums, drawn, row, random_state(rng))


@kernel
def anneal(
    network: CoolingNetwork,
    prices: CoolingState,
    scratch: Scratch,
    cells: Ints,
    heats: Floats,
    done: int,
    budget: int,
) -> tuple[int, int]:
    """Visit `cells` once for each of `heats`, going on after `done` visits.

    Returns the visits that are done by then, and what is left of the budget.
    """
    while budget > 0 and done < len(cells) * len(heats):
        heat = heats[done // len(cells)]
        for cell in cells[done % len(cells) :]:
            work = _redraw(network, prices, scratch, cell, heat) if prices.spacing[cell] else 0
            budget -= work or _move_singly(network, prices, scratch, cell, heat)
            budget -= _swap(network, prices, scratch.random, cell, heat)
            done += 1
            if budget <= 0:
                break
    return done, budget


@inline
def _list_within(row: Singles, begin: int, width: int, limit: float, near: Ints) -> int:
    """Put the positions that cost at most `limit` into `near`, and return how many."""
    found = 0
    for word in range(0, width, _WORD):
        bits = 0
        for lane in range(0, min(width - word, _WORD), LANES):
            bits |= at_most(row, begin + word + lane, limit) << lane
        while bits:
            near[np.uint64(found)] = word + lowest_bit(bits)
            found, bits = found + 1, bits & (bits - 1)
    return found


@inline
def _redraw(
    network: CoolingNetwork, prices: CoolingState, scratch: Scratch, cell: int, heat: float
) -> int:
    """Returns the work, or 0 if the cheap channels are too few for the cell.

    `sums[i, j]` adds the weights of all ways to place j carriers on the first i cheap channels.
    The carriers are then drawn from the highest down.
    """
    rows, near, sums, clear = prices.rows, scratch.near, scratch.sums, scratch.clear
    begin, first, spacing = network.row[cell], network.first[cell], prices.spacing[cell]
    held = prices.position[first : network.first[cell + 1]]
    demand, dearest, total = len(held), -np.inf, 0.0
    for position in held:
        price = rows[np.uint64(begin + position)]
        dearest, total = max(dearest, price), total + price
    found = _list_within(rows, begin, network.width, dearest + CUT_OFF * heat, near)
    mean, steps = total / demand, FINENESS / heat
    for i in range(np.uint64(found)):
        place = (rows[np.uint64(begin + near[i])] - mean) * steps + (REACH * FINENESS + 0.5)
        weight = _WEIGHTS[np.uint64(min(max(place, 0.0), 2.0 * REACH * FINENESS))]
        lower = np.int64(i)
        for back in range(np.uint64(1), np.uint64(spacing)):
            lower -= (back <= i) & (near[i - min(back, i)] > near[i] - spacing)
        clear[i] = lower
        for j in range(np.uint64(demand)):
            one = np.uint64(1)
            sums[i + one, j + one] = sums[i, j + one] + weight * sums[np.uint64(lower), j]
    if not sums[found, demand] > 0:
        return 0
    work, top, new = 30 + (network.width >> 2) + found * (2 + demand), found, 0
    staying = np.int64(0)
    for j in range(demand, 0, -1):
        mark = sums[np.uint64(top), np.uint64(j)] * uniform(scratch.random)
        while sums[np.uint64(top - 1), np.uint64(j)] > mark:
            top -= 1
        position, top = near[np.uint64(top - 1)], clear[np.uint64(top - 1)]
        holders = np.int64(0)
        for k in range(np.uint64(demand)):
            holders |= np.int64(held[k] == position) << np.int64(k)
        staying |= holders & -holders
        scratch.drawn[np.uint64(new)] = position
        new += holders == 0
    # Those whose channel was not drawn again take the new ones.
    leaving = ~staying
    for position in scratch.drawn[:new]:
        work += shift(network, prices, cell, first + lowest_bit(leaving), position)
        leaving &= leaving - 1
    return int(work)


@inline
def _move_singly(
    network: CoolingNetwork, prices: CoolingState, scratch: Scratch, cell: int, heat: float
) -> int:
    """By slice sampling: draw how much the price may rise, then any channel within that."""
    first, end, width = network.first[cell], network.first[cell + 1], network.width
    row, begin, work = prices.rows, network.row[cell], 0
    link = network.own_link[cell] if end - first > 1 else NONE
    if link != NONE:
        for lane in range(0, width, LANES):
            copy_lanes(scratch.row, lane, row, begin + lane)
        row, begin = scratch.row, 0
        for mover in range(first + 1, end):
            work += _add_own(network, prices, link, prices.position[mover], 1.0, row)
    for mover in range(first, end):
        here = prices.position[mover]
        if link != NONE and mover > first:
            work += _add_own(network, prices, link, prices.position[mover - 1], 1.0, row)
            work += _add_own(network, prices, link, here, -1.0, row)
        limit = row[np.uint64(begin + here)] + heat * exponential(scratch.random)
        found = _list_within(row, begin, width, limit, scratch.near)
        there = scratch.near[np.uint64(below(scratch.random, found))]
        work += 20 + (width >> 3) + found
        if there != here:
            work += shift(network, prices, cell, mover, there)
    return work


@inline
def _add_own(
    network: CoolingNetwork,
    prices: CoolingState,
    link: int,
    position: int,
    sign: float,
    row: Singles,
) -> int:
    """Add what a carrier at `position` costs the others of its cell."""
    reach = network.width if network.is_tabled else np.int64(network.links[link, LENGTH]) >> 1
    low, high = max(position - reach, 0), min(position + reach + 1, network.width)
    for other in range(low, high):
        cost = min(link_cost(network, link, position, other), prices.cap[link])
        row[np.uint64(other)] += sign * cost
    return int(high - low)


@inline
def _swap(
    network: CoolingNetwork, prices: CoolingState, random: Ints, cell: int, heat: float
) -> int:
    """Try each carrier of `cell` with each of one rival's. A stronger rival is likelier."""
    rows, position = prices.rows, prices.position
    rank = np.uint64(below(random, 1 + below(random, network.rivals.shape[1])))
    rival = network.rivals[cell, rank]
    if rival == NONE:
        return 5
    ours, theirs = network.row[cell], network.row[rival]
    slack, draw = prices.slack[cell, rank], below(random, QUANTILES)
    low, high = _some_movers(network, random, cell)
    rival_low, rival_high = _some_movers(network, random, rival)
    work = 25 + 2 * (high - low) * (rival_high - rival_low)
    for mover in range(np.uint64(low), np.uint64(high)):
        for other in range(np.uint64(rival_low), np.uint64(rival_high)):
            # The table's next entry is cheaper than a new random number.
            draw = (draw + 1) & (QUANTILES - 1)
            here, there = position[mover], position[other]
            allowance = heat * EXPONENTIAL[np.uint64(draw)]
            change = 0.0 + rows[np.uint64(ours + there)] - rows[np.uint64(ours + here)]
            change += rows[np.uint64(theirs + here)] - rows[np.uint64(theirs + there)]
            # Most swaps fail this quick test, which leaves out the rules within the two cells.
            if change > allowance + slack or here == there:
                continue
            link = network.rival_links[cell, rank]
            cap = prices.cap[link]
            change += min(link_cost(network, link, here, there), cap)
            change += min(link_cost(network, link, there, here), cap)
            change -= min(link_cost(network, link, here, here), cap)
            change -= min(link_cost(network, link, there, there), cap)
            change += _own_change(network, prices, cell, mover, there)
            change += _own_change(network, prices, rival, other, here)
            work += 20
            if change <= allowance:
                work += shift(network, prices, cell, mover, there)
                work += shift(network, prices, rival, other, here)
    return int(work)


@inline
def _some_movers(network: CoolingNetwork, random: Ints, cell: int) -> tuple[int, int]:
    low, high = network.first[cell], network.first[cell + 1]
    if high - low > MOST_SWAPPED:
        low += below(random, high - low - MOST_SWAPPED + 1)
    return low, min(high, low + MOST_SWAPPED)


@inline
def _own_change(
    network: CoolingNetwork, prices: CoolingState, cell: int, mover: int, there: int
) -> float:
    """What moving `mover` would add to the cost within its cell."""
    link, here, change = network.own_link[cell], prices.position[mover], 0.0
    for other in range(network.first[cell], network.first[cell + 1] if link != NONE else 0):
        if other != mover:
            change += min(link_cost(network, link, prices.position[other], there), prices.cap[link])
            change -= min(link_cost(network, link, prices.position[other], here), prices.cap[link])
    return change
