"""Compiling on a second core the kernels that a first run will want last.

The run works forwards through its kernels and this helper backwards, until they meet. They share
the cache on disk, and its locks see that none is compiled twice.
"""

from multiprocessing.connection import Connection

import numpy as np

from solver.bounds.walk import walk_bound
from solver.building.families import at_random
from solver.engine.board import Board
from solver.engine.consistency import prune
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.processes import Child
from solver.engine.slices import finish, limited
from solver.model.objective import Objective
from solver.model.settled import SettledProblem
from solver.search.cost.annealer import Annealer
from solver.search.cost.minimising import CostSearch, lay_out
from solver.search.cost.neighbourhoods import improve
from solver.search.fitting.eviction import Eviction
from solver.search.fitting.weighting import Weighting


def compile_ahead(objective: Objective) -> Child:
    child = Child(__name__)
    child.link.send(objective)
    return child


def serve(link: Connection) -> None:
    objective, rng = link.recv(), np.random.default_rng(1)
    sample = at_random(20, 0.5, rng).restricted_to(np.arange(1, 4))
    instance = Instance(SettledProblem.of(sample, Objective.ERRORS))
    graph, spectrum = instance.graph, instance.spectrum(1, 3)
    if objective.breaks_nothing:
        Eviction(graph, spectrum, rng).advance()
        finish(walk_bound(np.array([[2]]), np.array([2]), 10))
        prune(graph, spectrum)
        Weighting(graph, instance.spectrum(1, 3), rng).advance()
    elif layout := lay_out(context := Context(instance, Board(instance), rng), spectrum):
        annealer = Annealer(context, layout)
        finish(improve(annealer, annealer.solution(), 1))
        finish(limited(CostSearch(context, layout).minimise(context), 100))
