"""toulbar2 on a cost function network, with each duplex pair as one variable.

One core runs its exact search with virtual arc consistency, and a second its VNS.
"""

import multiprocessing
import os
import re
import threading
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytoulbar2

from benchmarks.entrants import Entry, domains, moving_costs, transmitter_pairs
from solver import Objective
from solver.model.arrays import Ints
from solver.model.settled import SettledProblem

MOST_ENTRIES, TOP = 100_000_000, 10**15


def accepts(problem: SettledProblem, objective: Objective) -> bool:
    if objective.is_strict:
        return False
    rows = problem.constraints
    pairs = rows.pair_counts(problem.demand)[rows.pair_starts()].sum()
    return bool(pairs * max(map(len, problem.domains)) ** 2 <= MOST_ENTRIES)


class Variables:
    """Transmitter `t` has the channel `channels[t][v]` when the variable `of[t]` has value `v`."""

    def __init__(self, entry: Entry) -> None:
        problem, rows = entry.problem, entry.problem.constraints
        self.channels: list[Ints] = list(map(np.array, domains(problem, 0)))
        leader, paired = np.arange(problem.size), set[int]()
        for row in np.flatnonzero(rows.exact & rows.binding(entry.objective)).tolist():
            for t, u in transmitter_pairs(problem, row):
                if not paired & {t, u}:
                    distance = abs(np.subtract.outer(self.channels[t], self.channels[u]))
                    i, j = np.nonzero(distance == rows.separation[row])
                    self.channels[t], self.channels[u] = self.channels[t][i], self.channels[u][j]
                    leader[u], paired = t, paired | {t, u}
        leaders, self.of = np.unique(leader, return_inverse=True)
        self.sizes = [len(self.channels[t]) for t in leaders]


def run(entry: Entry) -> None:
    entry.begin()
    variables, rows = Variables(entry), entry.problem.constraints
    scale, readers = 10 ** min(rows.penalty.places, 6), []
    for is_local in (False, True)[: entry.cores]:
        read, write = os.pipe()
        arguments = (entry, variables, scale, is_local, write)
        multiprocessing.get_context("fork").Process(target=_search, args=arguments).start()
        os.close(write)
        readers.append(threading.Thread(target=_listen, args=(entry, variables, scale, read)))
    for reader in readers:
        reader.start()
    readers[0].join()


def _listen(entry: Entry, variables: Variables, scale: int, descriptor: int) -> None:
    """toulbar2 tells of its progress only by printing."""
    with open(descriptor) as lines:
        for line in lines:
            if re.fullmatch(r"( \d+)+\s*", line) and len(line.split()) == len(variables.sizes):
                values = np.array(line.split(), int)[variables.of]
                entry.found(
                    channels[i] for channels, i in zip(variables.channels, values, strict=True)
                )
            elif bound := re.match(r"(?:Optimality gap: \[|Optimum: )(\d+)", line):
                entry.proved(int(bound[1]) / scale)


def _search(entry: Entry, variables: Variables, scale: int, is_local: bool, out: int) -> None:
    os.dup2(out, 1)
    settings = {"vns": -4} if is_local else {"vac": 1}
    network = pytoulbar2.CFN(TOP, seed=entry.seed, verbose=0, **settings)
    network.Option.FullEAC = not is_local
    network.Option.weightedTightness = 1
    for variable, size in enumerate(variables.sizes):
        network.AddVariable(f"x{variable}", range(size))
    for (a, b), costs in _tables(entry, variables, scale).items():
        if a == b:
            network.CFN.wcsp.postUnaryConstraint(a, costs.diagonal().tolist())
        else:
            network.CFN.wcsp.postBinaryConstraint(a, b, costs.ravel().tolist())
    network.Solve(showSolutions=1)


def _tables(entry: Entry, variables: Variables, scale: int) -> dict[tuple[int, int], Ints]:
    problem, rows, channels = entry.problem, entry.problem.constraints, variables.channels
    tables: dict[tuple[int, int], Ints] = defaultdict(lambda: np.zeros((1, 1), np.int64))

    def add(t: int, u: int, costs: Ints) -> None:
        a, b = int(variables.of[t]), int(variables.of[u])
        key = min(a, b), max(a, b)
        tables[key] = np.minimum(tables[key] + (costs if a <= b else costs.T), TOP)

    for t, today, cost in moving_costs(problem):
        add(t, t, np.diag(round(cost * scale) * (channels[t] != today)))
    binding, starts = rows.binding(entry.objective), [*rows.pair_starts().tolist(), len(rows)]
    for begin, end in pairwise(starts):
        for t, u in transmitter_pairs(problem, begin):
            distance = abs(np.subtract.outer(channels[t], channels[u]))
            for row in range(begin, end):
                missed = rows.separation[row] - distance
                missed = abs(missed) if rows.exact[row] else np.maximum(missed, 0)
                if binding[row] or entry.objective is Objective.PENALTY:
                    price = TOP if binding[row] else round(rows.penalty[[row]].total() * scale)
                    add(t, u, (missed > 0) * price)
                else:
                    add(t, u, missed if entry.objective is Objective.ERRORS else (missed > 0) * 1)
    return tables
