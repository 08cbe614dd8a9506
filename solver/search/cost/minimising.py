"""The search of `auto` for the objectives that may break constraints.

One long cooling is best on dense networks, and reheating small neighbourhoods on sparse ones with
very unequal penalties. Instead of guessing, both get equal trials and the winner gets the rest.
Where the hard rules are tight, so does a cooling of unrelated replicas.
"""

from collections.abc import Callable

import numpy as np

from solver.engine.context import Context
from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.search.cost.annealer import Annealer
from solver.search.cost.guided import suits_guidance
from solver.search.cost.layout import Layout
from solver.search.cost.model import build_model, channels_of, choices
from solver.search.cost.population import (
    Population,
    evolve,
    fresh_solution,
    guided_solution,
    polish,
)
from solver.search.cost.replicas import (
    FEWEST,
    cool_replicas,
    cool_unrelated,
    is_tight,
    replica_count,
)

TRIALS = 0.06
"""The share of the time after which no further trial begins."""
LONGEST_TRIAL = 64
POLISHING = 0.03
REPLICAS = 0.3
"""The share of the time by which replicas must have done best, to get the rest."""


def lay_out(context: Context, spectrum: Spectrum) -> Layout | None:
    """`None` if nothing can move. Raises `TooLarge` if the tables would not fit in memory."""
    model = build_model(context.instance, spectrum)
    if not len(model.movers):
        context.board.offer(channels_of(model, choices(model, context.rng)), "fixed transmitters")
        return None
    return Layout(model, context.memory)


def minimise(context: Context, layout: Layout, population: Population) -> Slices[None]:
    annealer = Annealer(context, layout)
    solution = annealer.solution()
    yield from annealer.quench(solution)
    population.add(solution)
    unit = 1 + 100 * annealer.sweep_work // SLICE
    # On duplex links, one long cooling has never won.
    if len(annealer.tables.turned):
        yield from evolve(annealer, population, 40 * unit)
    heats = yield from annealer.temperatures()

    def cool_for(slices: int, pacing: Callable[[float], float] = float) -> Slices[int]:
        solution = yield from annealer.cool(heats, lambda done: pacing(done / slices))
        population.add(solution)
        return solution.cost

    length, lead, is_guided = 4, 0, suits_guidance(annealer.tables)
    while length == 4 or (context.progress() < TRIALS and length <= LONGEST_TRIAL):
        cooled = yield from cool_for(length * unit)
        solution = yield from fresh_solution(annealer, length * unit)
        population.add(solution)
        if is_guided:
            population.add(guided := (yield from guided_solution(annealer, length * unit)))
            solution = guided if guided.cost < solution.cost else solution
        # Each trial counts twice as much as the shorter one before it.
        lead = lead // 2 + 4 * ((solution.cost < cooled) - (solution.cost > cooled))
        length *= 2
    if context.progress() < REPLICAS / 2 and (yield from is_tight(annealer, heats[0])):
        before, end = population.ranked()[0][0], min(REPLICAS, 6 * context.progress())
        population.add((yield from cool_unrelated(annealer, heats, end)))
        if population.ranked()[0][0] < before:
            population.add((yield from cool_unrelated(annealer, heats, 1 - POLISHING)))
            yield from polish(annealer, population)
    if lead > 0:
        yield from evolve(annealer, population, 40 * unit)
    pace = 0.0
    while (began := context.progress()) + 12 * length * unit * pace < 1:
        yield from cool_for(length * unit, _slow_where_it_freezes)
        pace, length = (context.progress() - began) / (length * unit), 4 * length
    left = max(1 - POLISHING - began, 0.01)
    if pace and (count := replica_count(annealer, left / pace)) >= FEWEST:
        replicas = [annealer.solution() for _ in range(count)]
        last = cool_replicas(annealer, replicas, heats, began + left, _slow_where_it_freezes)
    else:
        last = annealer.cool(
            heats, lambda _: _slow_where_it_freezes((context.progress() - began) / left)
        )
    population.add((yield from last))
    yield from polish(annealer, population)


def _slow_where_it_freezes(time: float) -> float:
    """How far a cooling is after this share of its time.

    A dense network forgets all that happens in the hottest third, and hardly moves in the coldest
    sixth.
    """
    return float(np.interp(time, (0, 0.08, 0.93, 1), (0, 0.35, 0.85, 1)))
