"""The search for duplex links, and for networks whose tables are too large to cool.

Their penalties often differ by orders of magnitude, and cooling everything at once then settles
the dear constraints blind to the cheap ones. So a population is bred by guided local search and
by reheating small neighbourhoods, which judge each change once all is cold again.
"""

from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.search.cost.annealer import Annealer
from solver.search.cost.guided import guide, suits_guidance
from solver.search.cost.neighbourhoods import improve
from solver.search.cost.population import Population
from solver.search.cost.regions import crossed
from solver.search.cost.tables import Solution

FOUNDING, SIZES = 1.2, (4, 100)
"""Founders are added until their number times their share of the time is the first. So the size
grows with the square root of the time, as the number of generations does."""
SWEEPS = 200
"""Each search for a child gets about the work of so many."""
GUIDED = 0.7
"""The share of the children that come from a crossover and guided local search."""


def breed_links(annealer: Annealer, population: Population) -> Slices[None]:
    context, is_guided = annealer.context, suits_guidance(annealer.tables)
    slices, founders = 1 + SWEEPS * annealer.sweep_work // SLICE, 0
    fewest, most = SIZES
    while founders < fewest or (founders < most and founders * context.progress() < FOUNDING):
        turn, founders = founders // context.lanes, founders + context.lanes
        population.size = max(founders + 1, population.size)
        population.add((yield from _founder(annealer, slices, is_guided and turn % 2 == 0)))
    while True:
        first, second = population.parents(context.rng)
        if is_guided and context.rng.random() < GUIDED:
            child = annealer.solution(crossed(annealer.tables, first, second, context.rng))
            child = yield from guide(annealer, child, slices)
            yield from improve(annealer, child, slices, first)
        else:
            child = annealer.solution(first)
            yield from improve(annealer, child, 2 * slices, second)
        population.add(child)


def _founder(annealer: Annealer, slices: int, is_guided: bool) -> Slices[Solution]:
    """An assignment that owes nothing to the others."""
    solution = annealer.solution()
    yield from annealer.hold(solution, *annealer.melting_range, slices * SLICE // 2)
    if is_guided:
        solution = yield from guide(annealer, solution, 3 * slices)
        # Guided search leaves the cheap constraints to reheating.
        yield from improve(annealer, solution, slices, lenient=False)
    else:
        solution = annealer.solution(solution.position)
        yield from improve(annealer, solution, 4 * slices)
    return solution
