"""Few retunings by eviction, where today's channels attract their transmitters."""

from itertools import count

import numpy as np

from solver.engine.context import Context
from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Ints
from solver.model.rules.rule import Tuning
from solver.search.fitting.eviction import Eviction
from solver.search.fitting.narrowing import effort, luby

METHOD = "replanning eviction"


def repair(context: Context, spectrum: Spectrum) -> Slices[None]:
    """Repair today's assignment; then again and again send some transmitters home, and repair."""
    instance, board, rng = context.instance, context.board, context.rng
    problem, graph, home, costs = (
        instance.problem,
        instance.graph,
        instance.home,
        instance.move_cost,
    )
    today, slots = problem.today, spectrum.slots(home)
    assert today
    loyal = np.flatnonzero(slots != NONE)
    pull = np.zeros(spectrum.allowed.shape, np.float32)
    pull[graph.cell_of[loyal], slots[loyal]] = costs[loyal] / costs.max()
    for cell, homes in instance.surplus.items():
        pull[cell, np.isin(spectrum.channel, homes)] = today.move_cost.units[cell] / costs.max()
    pull *= spectrum.allowed
    unchanged = np.where(slots == NONE, problem.pinned, home)
    if context.start is not None:
        unchanged = np.where(home == NONE, context.start, unchanged)

    def away(channels: Ints) -> Ints:
        keepers = today.kept(problem.grouping, Tuning(channels, channels))[0]
        return np.setdiff1d(np.flatnonzero(~problem.fixed), keepers, assume_unique=True)

    current, cost = unchanged, np.inf
    for turn in count(1):
        if board.best and board.value < cost:
            current, cost = board.best.channels, board.value
        start = current.copy() if rng.random() < 0.97 else unchanged.copy()
        moved = away(start)
        start[moved[rng.random(len(moved)) < rng.random() ** 2]] = NONE
        strength = 150 * 40 ** rng.random()
        search = Eviction(graph, spectrum, rng, start, pull=(pull * strength).astype(np.int32))
        length = (4 if cost == np.inf else 1) * luby(turn) * effort(context)
        if (channels := (yield from search.run(length, SLICE // 2))) is not None:
            retunings = today.retunings(problem.grouping, Tuning(channels, channels))
            if (found := int(retunings @ today.move_cost.units)) <= cost:
                current, cost = channels, found
                if found < board.value:
                    board.offer(channels, METHOD)
        yield
