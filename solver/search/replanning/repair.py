"""Few retunings by eviction, where today's channels attract their transmitters."""

from itertools import count

import numpy as np

from solver.engine.context import Context
from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE
from solver.model.translation import matched
from solver.search.fitting.eviction import Eviction
from solver.search.fitting.narrowing import effort, luby

METHOD = "replanning eviction"


def repair(context: Context, spectrum: Spectrum) -> Slices[None]:
    """Repair today's assignment; then again and again send some transmitters home, and repair."""
    problem, graph = context.instance.problem, context.instance.graph
    board, rng = context.board, context.rng
    slots = spectrum.slots(problem.present)
    loyal = np.flatnonzero(~problem.fixed & (slots != NONE))
    costs = np.where(problem.fixed | (problem.present == NONE), 0, problem.move_cost)
    pull = np.zeros(spectrum.allowed.shape, np.float32)
    pull[graph.cell_of[loyal], slots[loyal]] = costs[loyal] / costs.max()
    for cell, members, today in problem.homes():
        pull[cell, np.isin(spectrum.channel, today)] = costs[members].max(initial=0) / costs.max()
    pull *= spectrum.allowed
    current, cost = problem.present, np.inf
    for turn in count(1):
        if board.best and board.value < cost:
            current, cost = board.best.channels, board.value
        start = current.copy() if rng.random() < 0.97 else problem.present.copy()
        away = np.flatnonzero(start != problem.before(start))
        start[away[rng.random(len(away)) < rng.random() ** 2]] = NONE
        strength = 150 * 40 ** rng.random()
        search = Eviction(graph, spectrum, rng, start, pull=(pull * strength).astype(np.int32))
        length = (4 if cost == np.inf else 1) * luby(turn) * effort(context)
        if (channels := (yield from search.run(length, SLICE // 2))) is not None:
            channels = matched(problem, channels)
            if (found := costs @ (channels != problem.before(channels))) <= cost:
                current, cost = channels, found
                if found < board.value:
                    board.offer(channels, METHOD)
        yield
