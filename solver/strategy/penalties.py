"""The search of `auto` for the objectives that may break constraints.

One long cooling is best on dense networks, and reheating small neighbourhoods on sparse ones with
very unequal penalties. Instead of guessing, both get equal trials and the winner gets the rest.
"""

from functools import partial

from solver.compiled import SLICE
from solver.model.board import Context, Slices
from solver.model.spectrum import Spectrum
from solver.search.breeding import Elite, breed, newcomer, polish
from solver.search.cooling import Furnace
from solver.search.costs import build_model, channels_of, choices
from solver.search.terrain import Terrain, TooLarge

TRIALS = 0.06
"""The share of the time after which no further trial begins."""
LONGEST_TRIAL = 64
POLISHING = 0.03


def minimisers(context: Context, spectrum: Spectrum) -> list[Slices[None]]:
    """One search for each lane."""
    model = build_model(context.instance, spectrum)
    if not len(model.movers):
        context.board.offer(channels_of(model, choices(model, context.rng)), "fixed transmitters")
        return []
    lanes = [context.fork(lane) for lane in range(context.lanes)]
    try:
        terrain, elite = Terrain(model), Elite()
    except TooLarge:
        return [_plainly(lane) for lane in lanes]
    return [_minimise(Furnace(lane, terrain), elite) for lane in lanes]


def _plainly(context: Context) -> Slices[None]:
    """The report's annealer needs far less memory, and is far slower."""
    from solver.search.annealing import Parameters, anneal
    from solver.search.driver import Driver

    parameters = Parameters(runs=10**9)
    yield from Driver(context, "annealing", partial(anneal, parameters), parameters).run()


def _minimise(furnace: Furnace, elite: Elite) -> Slices[None]:
    context = furnace.context
    walker = furnace.walker()
    yield from furnace.quench(walker)
    elite.add(walker)
    heats = yield from furnace.temperatures()
    unit = 1 + 100 * furnace.sweep_work // SLICE

    def cool_for(slices: int) -> Slices[int]:
        walker = yield from furnace.cool(heats, lambda done: done / slices)
        elite.add(walker)
        return walker.cost

    length, lead = 4, 0
    while length == 4 or (context.progress() < TRIALS and length <= LONGEST_TRIAL):
        cooled = yield from cool_for(length * unit)
        walker = yield from newcomer(furnace, length * unit)
        elite.add(walker)
        # Each trial counts twice as much as the shorter one before it.
        lead = lead // 2 + 4 * ((walker.cost < cooled) - (walker.cost > cooled))
        length *= 2
    if lead > 0:
        yield from breed(furnace, elite, 40 * unit)
    pace = 0.0
    while (began := context.progress()) + 12 * length * unit * pace < 1:
        yield from cool_for(length * unit)
        pace, length = (context.progress() - began) / (length * unit), 4 * length
    left = max(1 - POLISHING - began, 0.01)
    elite.add((yield from furnace.cool(heats, lambda _: (context.progress() - began) / left)))
    yield from polish(furnace, elite)
