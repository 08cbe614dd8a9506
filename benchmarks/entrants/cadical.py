"""CaDiCaL on the order encoding: one formula, tightened after each solution. It uses one core."""

import numpy as np
from pysat.card import CardEnc
from pysat.solvers import Cadical195

from benchmarks.entrants import Entry, greedy
from solver import Objective
from solver.bounds.sat.encoding import Encoding
from solver.engine.consistency import exclude_fixed
from solver.engine.instance import Instance
from solver.model.checker import score
from solver.model.settled import SettledProblem

MOST_PAIRS = 100_000
"""Each takes a clause for every channel, so that more would not fit in memory."""


def accepts(problem: SettledProblem, objective: Objective) -> bool:
    is_anchored = objective is not Objective.SPAN or not problem.is_bounded
    pairs = problem.constraints.pair_counts(problem.demand).sum()
    return bool(objective.is_strict and is_anchored and pairs <= MOST_PAIRS)


def run(entry: Entry) -> None:
    problem, objective = entry.problem, entry.objective
    instance = Instance(problem)
    graph = instance.graph
    exclude_fixed(graph, instance.spectrum(instance.lowest, instance.last_given))
    entry.begin()
    top, value = instance.highest, None
    if not problem.is_bounded:
        start = greedy(problem)
        entry.found(start.tolist())
        top, value = int(start.max()), int(start.max()) - 1
    spectrum = instance.spectrum(instance.lowest, top)
    exclude_fixed(graph, spectrum)
    encoding, search = Encoding(graph, spectrum), Cadical195()
    if objective.counts_channels:
        encoding.count_channels()
    for cell in range(graph.cells):
        encoding.include(cell)
    while True:
        if value is not None and objective.counts_channels:
            search.append_formula(CardEnc.atmost(*encoding.at_most(value - 1)).clauses)
        elif value is not None:
            width = int(
                np.searchsorted(spectrum.channel, instance.windows(value - 1)[0][1], "right")
            )
            encoding.keep_below(width)
            if instance.can_shift:
                encoding.favour_lower_half(int(graph.degrees(True).argmax()), width)
        for block in encoding.take():
            search.append_formula(block.tolist())
        if not search.solve():
            entry.proved(value or 0)
            return
        channels = instance.split(encoding.decode([v for v in search.get_model() if v > 0]))
        entry.found(channels.tolist())
        value = int(score(problem, channels).value)
