"""toulbar2 on a cost function network: its default search on one core, its VNS on a second."""

import multiprocessing
import os
import re
import threading
from itertools import pairwise

import numpy as np
import pytoulbar2

from benchmarks.entrants import Entry, domains, transmitter_pairs
from solver import Objective, Problem

MOST_ENTRIES = 100_000_000


def accepts(problem: Problem, objective: Objective) -> bool:
    if objective.is_strict:
        return False
    rows = problem.constraints
    pairs = rows.pair_counts(problem.demand)[rows.pair_starts()].sum()
    return bool(pairs * max(map(len, problem.domains)) ** 2 <= MOST_ENTRIES)


def run(entry: Entry) -> None:
    entry.begin()
    values = domains(entry.problem, 0)
    scale = (
        1
        if (entry.problem.constraints.penalty[entry.problem.constraints.soft] % 1 == 0).all()
        else 10**6
    )
    readers = []
    for is_local in (False, True)[: entry.cores]:
        read, write = os.pipe()
        arguments = (entry, values, scale, is_local, write)
        multiprocessing.get_context("fork").Process(target=_search, args=arguments).start()
        os.close(write)
        readers.append(threading.Thread(target=_listen, args=(entry, values, scale, read)))
    for reader in readers:
        reader.start()
    readers[0].join()


def _listen(entry: Entry, values: list[list[int]], scale: int, descriptor: int) -> None:
    """toulbar2 tells of its progress only by printing."""
    with open(descriptor) as lines:
        for line in lines:
            if re.fullmatch(r"( \d+)+\s*", line) and len(line.split()) == len(values):
                entry.found(own[int(i)] for own, i in zip(values, line.split(), strict=True))
            elif bound := re.match(r"Optimality gap: \[(\d+)", line):
                entry.proved(int(bound[1]) / scale)


def _search(entry: Entry, values: list[list[int]], scale: int, is_local: bool, out: int) -> None:
    os.dup2(out, 1)
    problem, rows, top = entry.problem, entry.problem.constraints, 10**15
    network = pytoulbar2.CFN(top, vns=-4 if is_local else None, seed=entry.seed, verbose=0)
    network.Option.showSolutions = 1
    for t, own in enumerate(values):
        network.AddVariable(f"x{t}", range(len(own)))
        if problem.move_cost[t] > 0 and not problem.fixed[t]:
            cost = round(problem.move_cost[t] * scale)
            network.AddFunction([t], [cost * (channel != problem.present[t]) for channel in own])
    binding, starts = rows.binding(entry.objective), [*rows.pair_starts().tolist(), len(rows)]
    for begin, end in pairwise(starts):
        for t, u in transmitter_pairs(problem, begin):
            distance, costs = abs(np.subtract.outer(values[t], values[u])), 0
            for row in range(begin, end):
                missed = rows.separation[row] - distance
                missed = abs(missed) if rows.exact[row] else np.maximum(missed, 0)
                if binding[row] or entry.objective is Objective.PENALTY:
                    costs += (missed > 0) * (
                        top if binding[row] else round(rows.penalty[row] * scale)
                    )
                else:
                    costs += missed if entry.objective is Objective.ERRORS else (missed > 0) * 1
            network.CFN.wcsp.postBinaryConstraint(t, u, np.ravel(costs).tolist(), False)
    network.Solve(showSolutions=1)
