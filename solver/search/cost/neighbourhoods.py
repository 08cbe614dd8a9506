"""Large-neighbourhood search by annealing: melt a few connected transmitters, and cool them.

Where penalties differ by orders of magnitude, cooling everything at once settles the dear
constraints blind to the cheap ones. Here each such decision is judged once all is cold again.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.engine.kernels import SLICE, below, inline, kernel, uniform
from solver.engine.slices import Slices
from solver.model.arrays import Flags, Ints
from solver.search.cost.annealer import Annealer
from solver.search.cost.steps import step
from solver.search.cost.tables import OTHER, RISES, TOTAL, CostTables, Solution, move, paid

LARGEST = 60
"""The most movers in a neighbourhood."""
LENIENCE = 0.012
"""The share of the cost by which a change may at first be worse, and still be kept."""


class Reheating(NamedTuple):
    hot: float
    cold: float
    most: int
    """The largest neighbourhood, in movers."""
    lenience: float
    """By how much, on average, a neighbourhood may come out worse and still be kept."""
    donor: Ints
    """Another good assignment to take neighbourhoods from, or empty."""
    chosen: Ints
    """The movers that are being annealed; `before` holds their positions, `inside` marks them."""
    before: Ints
    inside: Flags

    @classmethod
    def of(cls, size: int, hot: float, cold: float, most: int, donor: Ints | None) -> "Reheating":
        chosen, before = np.zeros((2, size), np.int32)
        donor = chosen[:0] if donor is None else donor
        return cls(hot, cold, most, 0.0, donor, chosen, before, np.zeros(size, bool))


def improve(
    annealer: Annealer,
    solution: Solution,
    slices: int,
    donor: Ints | None = None,
    lenient: bool = True,
) -> Slices[None]:
    """Reheat neighbourhoods for so many slices. Most begin as a copy from `donor`, if given."""
    size = len(solution.position)
    plan = Reheating.of(size, *annealer.melting_range, LARGEST, donor)
    for index in range(slices):
        cost = solution.cost % annealer.model.hard * min(200 / size, 1)
        lenience = lenient * LENIENCE * cost * max(1 - 1.15 * index / slices, 0) ** 2
        reheat(annealer.tables, solution, plan._replace(lenience=float(lenience)), SLICE)
        annealer.offer(solution, "reheating", at_once=index == slices - 1)
        yield


@kernel
def reheat(tables: CostTables, solution: Solution, plan: Reheating, budget: int) -> None:
    """Again and again: melt a small neighbourhood, cool it, and undo that if it came out worse."""
    random, cold, counts = solution.random, plan.cold, solution.counts
    while budget > 0:
        borrows = len(plan.donor) > 0 and below(random, 4) > 0
        wanted = 3 + int(plan.most * (1 + 2 * borrows) * uniform(random) ** 2)
        size = _neighbourhood(tables, solution, plan, min(wanted, len(plan.chosen)))
        total = counts[TOTAL] - plan.lenience * math.log(uniform(random))
        depth = 0.15 + 0.6 * uniform(random) if borrows else 0.6 * uniform(random) ** 2
        heat = plan.hot * (cold / plan.hot) ** depth
        pace = 0.7 if borrows else 1 - 0.25 * 0.1 ** uniform(random)
        # The links of one site mostly must send in the same band, so none can turn on its own.
        turning = 0
        if len(tables.turned) and below(random, 3) == 0:
            turning = size if borrows else 1 + below(random, size)
        for index, mover in enumerate(plan.chosen[: size if borrows else turning]):
            position = plan.donor[mover] if borrows else solution.position[mover]
            if index < turning:
                position = tables.turned[tables.group_of[mover], position]
            budget -= move(tables, solution, mover, position)
        # Cooling gives back about `heat` for each mover, and cannot make up for more.
        rounds = 0
        while heat > cold / 2 and (counts[TOTAL] < total + 1.5 * size * heat or rounds == 0):
            rises, rounds = counts[RISES], rounds + 1
            for _ in range(3):
                for mover in plan.chosen[:size]:
                    budget -= step(tables, solution, mover, heat)
            # While nothing stirs, there is nothing to be gained by waiting.
            heat *= pace if counts[RISES] > rises else 0.7
        is_worse = counts[TOTAL] > total
        for index, mover in enumerate(plan.chosen[:size]):
            plan.inside[mover] = False
            if is_worse and solution.position[mover] != plan.before[index]:
                budget -= move(tables, solution, mover, plan.before[index])
        budget -= 60 * size


@inline
def _neighbourhood(tables: CostTables, solution: Solution, plan: Reheating, wanted: int) -> int:
    """Connected movers around one that likely pays something. Returns how many."""
    random, mover, size = solution.random, 0, 0
    for _ in range(1 + below(random, 12)):
        mover = below(random, len(plan.chosen))
        if paid(tables, solution, mover, solution.position[mover]) + tables.move_cost[mover] > 0:
            break
    for _ in range(20 * wanted):
        if not plan.inside[mover]:
            plan.chosen[size], plan.before[size] = mover, solution.position[mover]
            plan.inside[mover] = True
            size += 1
            if size == wanted:
                break
        # Early members are asked more often, which keeps the neighbourhood compact.
        group = tables.group_of[plan.chosen[below(random, 1 + below(random, size))]]
        mover = _any_neighbour(tables, random, group)
    return size


@inline
def _any_neighbour(tables: CostTables, random: Ints, group: int) -> int:
    other, links = group, tables.start[group + 1] - tables.start[group]
    if links:
        other = tables.links[tables.start[group] + below(random, links), OTHER]
    return int(tables.first[other] + below(random, tables.first[other + 1] - tables.first[other]))
