"""The transmitters that an argument is about, in groups.

A group stands for one cell that asks only what all of its members ask. That is true of any
transmitters, so twins need no test: others would merely give a weaker bound.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from solver.model.arrays import NONE, Ints, offsets
from solver.model.errors import quoted
from solver.model.rules.pairwise import PairRule
from solver.model.rules.separation import Constraints
from solver.verify.limits import MOST_CELLS, MOST_ENTRIES, Positive, limit, require
from solver.verify.network import BARRED, DEAREST, Network
from solver.words import counted, some

Group = dict[str, Positive]
"""So many transmitters of each of these cells."""


class Subgraph:
    """A cell gives its free transmitters first, and then its regular fixed ones."""

    def __init__(self, network: Network, groups: list[Group]) -> None:
        require(groups and all(groups), "it has no cells, or an empty group")
        self.network, self.members = network, list[Ints]()
        taken, problem = Counter[int](), network.problem
        for group in groups:
            members = []
            for name, count in group.items():
                require(name in network.cell_named, f"the problem has no cell {quoted(name)}")
                every = network.members(cell := network.cell_named[name])
                every = every[network.is_regular[every]]
                every = every[np.argsort(problem.fixed[every], kind="stable")]
                members.append(every[taken[cell] : taken[cell] + count])
                taken[cell] += count
                require(taken[cell] <= len(every), f"{quoted(name)} has too few transmitters")
            self.members.append(np.concatenate(members))
        self.cells = np.array(sorted(taken))
        self.counts = np.array([len(members) for members in self.members])
        self.has_fixed = bool(problem.fixed[np.concatenate(self.members)].any())
        self._groups = groups

    def __len__(self) -> int:
        return len(self.members)

    def __str__(self) -> str:
        labels = dict.fromkeys(self.network.problem.labels[cell] for cell in self.cells.tolist())
        return f"the {counted(int(self.counts.sum()), 'transmitter')} of {some(labels)}"

    def require_free(self) -> None:
        require(not self.has_fixed, "it may count free transmitters only")

    def cells_of(self, group: int) -> Ints:
        return np.unique(self.network.problem.cell_of[self.members[group]])

    def steps(self, group: int) -> Ints:
        """Where any of its members may be."""
        cells = self.cells_of(group)
        unlike = cells[np.unique(self.network.problem.domain_of[cells], return_index=True)[1]]
        return np.unique(np.concatenate([self.network.places(cell).steps for cell in unlike]))

    @cached_property
    def _rules(self) -> list[PairRule]:
        is_inside = np.isin(np.arange(self.network.problem.cells), self.cells)
        return [rule.where(is_inside[rule.a] & is_inside[rule.b]) for rule in self.network.rules]

    def separations(self, with_soft: bool = False) -> Ints:
        """How many steps apart any two of two groups must be; BARRED where there are no two."""
        network, square = self.network, self._square()
        for rule in self._rules:
            rows = rule if with_soft else rule.binding_part(network.objective)
            if isinstance(rows, Constraints):
                a, b, separation = rows.a, rows.b, rows.separation
            else:
                a, b, separation = rows.implied(network.problem.domain)
            for ends in self._entries(a, b):
                np.maximum.at(square, ends, separation)
        return self._by_group(square)

    def costs(self, distance: int) -> Ints:
        """The least that any two of two groups pay for being so near, or nearer."""
        network, square, barred = self.network, self._square(), self._square()
        for rule in self._rules:
            if isinstance(rule, Constraints):
                rows = rule.where(rule.separation > distance)
                prices = rows.prices(network.objective, rows.separation - distance)
                grains = network.in_grains(prices)
                (first, second), _ = self._entries(rows.a, rows.b)
                np.add.at(square, (first, second), grains)
                barred[first[grains == BARRED], second[grains == BARRED]] = BARRED
        square = np.maximum(np.clip(square, 0, DEAREST), barred)
        return self._by_group(np.maximum(square, square.T))

    def costs_alone(self, most_steps: int) -> Ints:
        """For each group, and each step from the lowest: the least that a member pays there, beyond
        the floor and apart from the other free transmitters.
        """
        lowest, highest = self.network.extent(self.cells)
        limit(int(min(highest - lowest, MOST_ENTRIES)), most_steps, "steps in its band")
        alone = np.full((len(self), int(highest) - lowest + 1), BARRED)
        for row, members in zip(alone, self.members, strict=True):
            for member in members.tolist():
                places, costs, _ = self.network.beyond_floor(member)
                np.minimum.at(row, places.steps - lowest, costs)
        return alone

    def _square(self) -> Ints:
        self.network.mind_the_time()
        limit(sum(map(len, self._groups)), MOST_CELLS, "cells")
        return np.zeros((len(self.cells),) * 2, np.int64)

    def _entries(self, a: Ints, b: Ints) -> Iterator[tuple[Ints, Ints]]:
        """Where these pairs of cells are in a square, one way round and the other."""
        place = np.full(self.network.problem.cells, NONE)
        place[self.cells] = np.arange(len(self.cells))
        yield place[a], place[b]
        yield place[b], place[a]

    def _by_group(self, by_cell: Ints) -> Ints:
        named = [self.network.cell_named[name] for group in self._groups for name in group]
        places = np.searchsorted(self.cells, named)
        square = by_cell[np.ix_(places, places)]
        counts = np.array([count for group in self._groups for count in group.values()])
        square[counts == 1, counts == 1] = BARRED
        first = offsets(np.array([len(group) for group in self._groups]))[:-1]
        return np.minimum.reduceat(np.minimum.reduceat(square, first, axis=0), first, axis=1)
