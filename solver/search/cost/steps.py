"""The annealing steps behind `auto`, which weigh all of a transmitter's channels at once.

A step draws how much the cost may rise, then takes any position within that allowance. This is
slice sampling: it has the equilibrium of ordinary annealing, but a cold system spends its time
on one quick scan of a row, not on hundreds of refused moves.
"""

import numpy as np

from solver.engine.kernels import below, inline, kernel
from solver.engine.vectors import LANES, at_most, copy_lanes, least, lowest_bit, subtract_within
from solver.model.arrays import NONE, Ints
from solver.search.cost.tables import (
    LENGTH,
    OTHER,
    RISES,
    RIVALS,
    SOURCE,
    CostTables,
    Solution,
    between,
    move,
)

_EXPONENTIAL = -np.log((np.arange(4096, dtype=np.float32) + 0.5) / 4096)
"""Quantiles of that distribution. A logarithm would take a fifth of a step."""


@kernel
def sweep(
    tables: CostTables, solution: Solution, hot: float, cold: float, pairs: int, budget: int
) -> None:
    """Anneal all movers, from `hot` to `cold` over the call.

    `pairs` per cent of the work goes to moving two at once.
    """
    size = len(solution.position)
    work, paired, mover = 0, 0, below(solution.random, size)
    while work < budget:
        heat = hot * (cold / hot) ** (work / budget)
        for _ in range(64):
            mover = mover + 1 if mover + 1 < size else 0
            if paired * 100 < pairs * work and below(solution.random, 8):
                spent = step_pair(tables, solution, mover, heat)
                paired += spent
            else:
                spent = step(tables, solution, mover, heat)
            work += spent


@inline
def _allowance(solution: Solution, heat: float) -> int:
    """It never reaches the price of a position outside the domain."""
    most = 2.0**27 if solution.rows.itemsize == 4 else 2.0**58
    return int(min(heat * _EXPONENTIAL[below(solution.random, len(_EXPONENTIAL))], most))


@inline
def _price(tables: CostTables, solution: Solution, mover: int, prices: Ints) -> None:
    """What `mover` would pay at each position, apart from a constant."""
    group = tables.group_of[mover]
    begin = tables.row[group]
    for position in range(0, len(prices), LANES):
        copy_lanes(prices, position, solution.rows, begin + position)
    if tables.own[group] != NONE:
        _withdraw(tables, tables.own[group], solution.position[mover], prices)
    if tables.move_cost[mover]:
        prices[tables.home[mover]] -= tables.move_cost[mover]


@inline
def _withdraw(tables: CostTables, link: int, position: int, prices: Ints) -> None:
    """Take out what a mover at `position` adds over `link`.

    A vector that is read just after one of its entries was written has to wait for it. So this
    writes whole vectors.
    """
    low, length = np.int64(tables.links[link, SOURCE]), np.int64(tables.links[link, LENGTH])
    first = 0 if tables.is_tabled else position - (length >> 1)
    low += position * length if tables.is_tabled else 0
    end = min(int(first + length), len(prices))
    for block in range(max(first, 0) & -LANES, end, LANES):
        subtract_within(prices, block, tables.data, low + block - first, low, low + length)


@inline
def step(tables: CostTables, solution: Solution, mover: int, heat: float) -> int:
    """Returns the work."""
    prices, near, now = solution.scratch[0], solution.scratch[1], solution.position[mover]
    _price(tables, solution, mover, prices)
    limit = prices[now] + _allowance(solution, heat)
    chosen = near[below(solution.random, _list_within(prices, limit, near))]
    if chosen == now:
        return 30 + (len(prices) >> 3)
    solution.counts[RISES] += prices[chosen] > prices[now] + 0.3 * heat
    return 50 + (len(prices) >> 3) + move(tables, solution, mover, chosen)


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
def least_of(prices: Ints) -> int:
    lowest = least(prices, 0)
    for position in range(LANES, len(prices), LANES):
        lowest = min(lowest, least(prices, position))
    return lowest


@inline
def step_pair(tables: CostTables, solution: Solution, mover: int, heat: float) -> int:
    """Draw positions for a mover and one of its rivals together, so that they can swap."""
    random, group = solution.random, tables.group_of[mover]
    link = tables.rivals[group, below(random, 1 + below(random, RIVALS))]
    if link == NONE:
        return 10
    other = np.int64(tables.links[link, OTHER])
    rival = tables.first[other] + below(random, tables.first[other + 1] - tables.first[other])
    if rival == mover:
        return 10
    ours, theirs, near = solution.scratch[0], solution.scratch[1], solution.scratch[2]
    here, there = solution.position[mover], solution.position[rival]
    _price(tables, solution, mover, ours)
    _price(tables, solution, rival, theirs)
    _withdraw(tables, tables.reverse[link], there, ours)
    _withdraw(tables, link, here, theirs)
    limit = (
        ours[here] + theirs[there] + between(tables, link, here, there) + _allowance(solution, heat)
    )
    found = _list_within(theirs, limit - least_of(ours), near)
    our_limit, within, work = limit - least_of(theirs), 0, 100 + (len(ours) >> 1)
    chosen, mate = here, there
    for block in range(0, len(ours), LANES):
        bits = at_most(ours, block, our_limit)
        while bits:
            position, bits = block + lowest_bit(bits), bits & (bits - 1)
            work += 3 * found
            for answer in near[:found]:
                cost = ours[position] + theirs[answer] + between(tables, link, position, answer)
                if cost <= limit:
                    within += 1
                    if below(random, within) == 0:
                        chosen, mate = position, answer
    for _ in range(2):
        if chosen != solution.position[mover]:
            work += move(tables, solution, mover, chosen)
        mover, chosen = rival, mate
    return work + 4 * within
