"""The solvers of the contest. Each module has `accepts(problem, objective)` and `run(entry)`."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from solver import Objective
from solver.model.arrays import Ints
from solver.model.settled import SettledProblem

NAMES = {
    "fastui": "ours",
    "CP-SAT": "cpsat",
    "CaDiCaL": "cadical",
    "toulbar2": "toulbar",
    "cooling": "cooling",
}


@dataclass(frozen=True)
class Entry:
    """What a solver is given, and how it reports: a line for each find, timed by the reader."""

    problem: SettledProblem
    objective: Objective
    seconds: float
    seed: int
    cores: int

    def _say(self, *words: object) -> None:
        sys.stdout.write(" ".join(map(str, words)) + "\n")
        sys.stdout.flush()

    def begin(self) -> None:
        """The clock starts: libraries are loaded, but no model is built."""
        self._say("begin")

    def found(self, channels: Iterable[int]) -> None:
        self._say("found", *channels)

    def proved(self, bound: float) -> None:
        self._say("proved", bound)


def transmitter_pairs(problem: SettledProblem, row: int) -> Iterator[tuple[int, int]]:
    a, b = problem.constraints.a[row], problem.constraints.b[row]
    for t in range(problem.first[a], problem.first[a + 1]):
        yield from ((t, u) for u in range(max(problem.first[b], t + 1), problem.first[b + 1]))


def domains(problem: SettledProblem, top: int) -> list[list[int]]:
    """For each transmitter; 1 to `top` where none is given."""
    given = (problem.domain(cell) for cell in problem.cell_of.tolist())
    return [
        [int(problem.pinned[t])]
        if problem.fixed[t]
        else list(range(1, top + 1))
        if domain is None
        else domain.tolist()
        for t, domain in enumerate(given)
    ]


def moving_costs(problem: SettledProblem) -> Iterator[tuple[int, int, float]]:
    """A transmitter, its channel today, and what leaving that costs. No cell has two of them."""
    if today := problem.today:
        costs = today.move_cost.floats()
        for cell, channel in zip(today.cell.tolist(), today.on_air.channels.tolist(), strict=True):
            if costs[cell] and not problem.fixed[problem.first[cell]]:
                yield int(problem.first[cell]), channel, costs[cell]


def greedy(problem: SettledProblem) -> Ints:
    """Largest degree first, lowest channel: a start and a horizon for a problem without domains."""
    square = problem.matrix().astype(np.int64)
    barred = np.zeros((problem.cells, int((2 * square @ problem.demand).max()) + 2), bool)
    channels = np.zeros(problem.size, np.int64)
    for t in np.argsort(-(square @ problem.demand)[problem.cell_of], kind="stable"):
        cell = problem.cell_of[t]
        channels[t] = channel = barred[cell].argmin()
        for other in np.flatnonzero(square[cell]):
            barred[
                other, max(channel - square[cell, other] + 1, 0) : channel + square[cell, other]
            ] = True
    return channels + 1
