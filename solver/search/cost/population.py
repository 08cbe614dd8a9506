"""Good assignments that are kept apart from one another, less and less as the time runs out.

The rule is that of C. Segura and others, *Improving Diversity in Evolutionary Algorithms: New Best
Solutions for Frequency Assignment*, IEEE Transactions on Evolutionary Computation, 2017.
"""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.model.arrays import Ints
from solver.search.cost.tables import CostTables, Solution

FIRST_SIZE = 6
APART = 0.6
"""The share of the movers in which members must differ at first."""
CONVERGED = 0.95
"""After this share of the time, they need only not be the same."""


class Member(NamedTuple):
    cost: int
    position: Ints


class Population:
    """All lanes share it. Once it has twice its `size`, half survive."""

    def __init__(self, tables: CostTables, progress: Callable[[], float]) -> None:
        self.size = FIRST_SIZE
        self._tables, self._progress = tables, progress
        self._members: list[Member] = []
        self._newcomers: list[Member] = []
        self._lock = threading.Lock()

    def add(self, solution: Solution) -> None:
        with self._lock:
            self._newcomers.append(Member(solution.cost, solution.best_position()))
            if len(self._newcomers) >= self.size:
                self._members, self._newcomers = self._survivors(), []

    def best(self) -> Member:
        with self._lock:
            return min([*self._members, *self._newcomers], key=lambda member: member.cost)

    def parents(self, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """Any member; and the cheaper of two others, if there are others."""
        with self._lock:
            members = self._members or self._newcomers
            first, *others = rng.permutation(len(members))[:3].tolist()
            second = min(others, key=lambda index: members[index].cost, default=first)
            return members[first].position, members[second].position

    def _survivors(self) -> list[Member]:
        """Always the cheapest that is far enough from those taken; or else the furthest."""
        pool = sorted([*self._newcomers, *self._members], key=lambda member: member.cost)
        positions = np.array([member.position for member in pool])
        far = max(APART * positions.shape[1] * (1 - self._progress() / CONVERGED), 1)
        nearest, taken = np.full(len(pool), np.inf), list[Member]()
        while len(taken) < self.size and nearest.any():
            chosen = int(np.minimum(nearest, far).argmax())
            taken.append(pool[chosen])
            nearest = np.minimum(nearest, distances(self._tables, positions[chosen], positions))
        return taken


def distances(tables: CostTables, position: Ints, others: Ints) -> Ints:
    """For each row of `others`: how many movers are where `position` has none of their group."""
    row = tables.row[tables.group_of]
    is_held = np.zeros(tables.row[-1], bool)
    is_held[row + position] = True
    differing: Ints = len(position) - np.count_nonzero(is_held[row + others], axis=1)
    return differing
