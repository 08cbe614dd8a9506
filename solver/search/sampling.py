"""The annealing steps behind `auto`, which weigh all of a transmitter's channels at once.

A step draws how much the cost may rise, then takes any position within that allowance. This is
slice sampling: it has the equilibrium of ordinary annealing, but a cold system spends its time
on one quick scan of a row, not on hundreds of refused moves.
"""

import math

import numpy as np

from solver.compiled import below, inline, kernel, uniform
from solver.model.arrays import NONE, Ints
from solver.search.landscape import (
    OTHER,
    RISES,
    RIVALS,
    Landscape,
    Walker,
    between,
    move,
    spread,
)
from solver.vectors import LANES, at_most, copy_lanes, least, lowest_bit


@kernel
def sweep(
    land: Landscape, walker: Walker, hot: float, cold: float, pairs: int, budget: int
) -> None:
    """Anneal all movers, from `hot` to `cold` over the call.

    `pairs` per cent of the work goes to moving two at once.
    """
    size = len(walker.position)
    work, paired, mover = 0, 0, below(walker.random, size)
    while work < budget:
        heat = hot * (cold / hot) ** (work / budget)
        for _ in range(64):
            mover = mover + 1 if mover + 1 < size else 0
            if paired * 100 < pairs * work and below(walker.random, 8):
                spent = step_pair(land, walker, mover, heat)
                paired += spent
            else:
                spent = step(land, walker, mover, heat)
            work += spent


@inline
def _allowance(walker: Walker, heat: float) -> int:
    """It never reaches the price of a position outside the domain."""
    most = 2.0**27 if walker.rows.itemsize == 4 else 2.0**58
    return int(min(-heat * math.log(uniform(walker.random)), most))


@inline
def _price(land: Landscape, walker: Walker, mover: int, prices: Ints) -> None:
    """What `mover` would pay at each position, apart from a constant."""
    group = land.group_of[mover]
    begin = land.row[group]
    for position in range(0, len(prices), LANES):
        copy_lanes(prices, position, walker.rows, begin + position)
    if land.own[group] != NONE:
        spread(land, land.own[group], walker.position[mover], prices, land.row[group], -1)
    if land.loyalty[mover]:
        prices[land.home[mover]] -= land.loyalty[mover]


@inline
def step(land: Landscape, walker: Walker, mover: int, heat: float) -> int:
    """Returns the work."""
    prices, near, now = walker.scratch[0], walker.scratch[1], walker.position[mover]
    _price(land, walker, mover, prices)
    limit = prices[now] + _allowance(walker, heat)
    chosen = near[below(walker.random, _list_within(prices, limit, near))]
    if chosen == now:
        return 30 + (len(prices) >> 3)
    walker.counts[RISES] += prices[chosen] > prices[now] + 0.3 * heat
    return 50 + (len(prices) >> 3) + move(land, walker, mover, chosen)


@inline
def _list_within(prices: Ints, limit: int, near: Ints) -> int:
    found = 0
    for position in range(0, len(prices), LANES):
        bits = at_most(prices, position, limit)
        while bits:
            near[found] = position + lowest_bit(bits)
            found, bits = found + 1, bits & (bits - 1)
    return found


@inline
def _least(prices: Ints) -> int:
    lowest = least(prices, 0)
    for position in range(LANES, len(prices), LANES):
        lowest = min(lowest, least(prices, position))
    return lowest


@inline
def step_pair(land: Landscape, walker: Walker, mover: int, heat: float) -> int:
    """Draw positions for a mover and one of its rivals together, so that they can swap."""
    random, group = walker.random, land.group_of[mover]
    link = land.rivals[group, below(random, 1 + below(random, RIVALS))]
    if link == NONE:
        return 10
    other = np.int64(land.links[link, OTHER])
    rival = land.first[other] + below(random, land.first[other + 1] - land.first[other])
    if rival == mover:
        return 10
    ours, theirs, near = walker.scratch[0], walker.scratch[1], walker.scratch[2]
    here, there = walker.position[mover], walker.position[rival]
    _price(land, walker, mover, ours)
    _price(land, walker, rival, theirs)
    spread(land, land.reverse[link], there, ours, land.row[group], -1)
    spread(land, link, here, theirs, land.row[other], -1)
    limit = ours[here] + theirs[there] + between(land, link, here, there) + _allowance(walker, heat)
    found = _list_within(theirs, limit - _least(ours), near)
    our_limit, within, work = limit - _least(theirs), 0, 100 + (len(ours) >> 1)
    chosen, mate = here, there
    for block in range(0, len(ours), LANES):
        bits = at_most(ours, block, our_limit)
        while bits:
            position, bits = block + lowest_bit(bits), bits & (bits - 1)
            work += 3 * found
            for answer in near[:found]:
                cost = ours[position] + theirs[answer] + between(land, link, position, answer)
                if cost <= limit:
                    within += 1
                    if below(random, within) == 0:
                        chosen, mate = position, answer
    for _ in range(2):
        if chosen != walker.position[mover]:
            work += move(land, walker, mover, chosen)
        mover, chosen = rival, mate
    return work + 4 * within
