"""Annealing steps on exact costs, which weigh all of a transmitter's channels at once.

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
    RISES,
    SOURCE,
    CostTables,
    Solution,
    move,
)

QUANTILES = 4096
EXPONENTIAL = np.random.default_rng(1).permutation(
    -np.log((np.arange(QUANTILES, dtype=np.float32) + 0.5) / QUANTILES)
)
"""Quantiles of that distribution, in no order. A logarithm would take a fifth of a step."""


@kernel
def sweep(tables: CostTables, solution: Solution, hot: float, cold: float, budget: int) -> None:
    """Anneal all movers, from `hot` to `cold` over the call."""
    size = len(solution.position)
    work, mover = 0, below(solution.random, size)
    while work < budget:
        heat = hot * (cold / hot) ** (work / budget)
        for _ in range(64):
            mover = mover + 1 if mover + 1 < size else 0
            work += step(tables, solution, mover, heat)


@inline
def exponential(random: Ints) -> float:
    """A random number whose mean is 1: by how many heats a step may raise the cost."""
    return float(EXPONENTIAL[np.uint64(below(random, QUANTILES))])


@inline
def _allowance(solution: Solution, heat: float) -> int:
    """It never reaches the price of a position outside the domain."""
    most = 2.0**27 if solution.rows.itemsize == 4 else 2.0**58
    return int(min(heat * exponential(solution.random), most))


@inline
def _price(tables: CostTables, solution: Solution, mover: int, prices: Ints) -> None:
    """What `mover` would pay at each position, apart from a constant."""
    group = tables.group_of[mover]
    begin = tables.row[group]
    for position in range(0, len(prices), LANES):
        copy_lanes(prices, position, solution.rows, begin + position)
    if tables.self_link[group] != NONE:
        _withdraw(tables, tables.self_link[group], solution.position[mover], prices)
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
