"""Reducing a cost network to independent parts, whose least costs add up.

A mover is taken out if it has one position left, or more cheapest positions than its rivals can
spoil. The connected parts that remain go to exact search.
"""

from collections import Counter
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from solver.bounds.cost.network import CostNetwork
from solver.bounds.cost.toulbar import SMALL
from solver.engine.slices import Slices
from solver.model.arrays import Ints


class Part(NamedTuple):
    """`pairs` has a table for two places in `movers`, by the places in their `positions`."""

    movers: list[int]
    positions: list[Ints]
    unary: list[Ints]
    pairs: dict[tuple[int, int], Ints]

    def cost(self, position: Ints) -> int:
        each = zip(self.positions, position[self.movers], strict=True)
        at = [int(np.searchsorted(positions, chosen)) for positions, chosen in each]
        total = sum(int(costs[i]) for costs, i in zip(self.unary, at, strict=True))
        return total + sum(int(table[at[a], at[b]]) for (a, b), table in self.pairs.items())

    def without_mirror_images(self) -> "Part":
        """If each assignment costs the same as its mirror image, the first mover stays low."""
        costs = (*self.unary, *self.pairs.values())
        if not all(np.array_equal(table, np.flip(table)) for table in costs):
            return self
        half = (len(self.unary[0]) + 1) // 2
        return Part(
            self.movers,
            [self.positions[0][:half], *self.positions[1:]],
            [self.unary[0][:half], *self.unary[1:]],
            {(a, b): table[:half] if a == 0 else table for (a, b), table in self.pairs.items()},
        )


def table_entries(network: CostNetwork) -> int:
    size = network.alive.sum(axis=1)
    return int(size[network.edges.source] @ size[network.target]) // 2


class Reduction:
    """The least cost is `constant` plus the least cost of each of `parts`. Call `make` first."""

    def __init__(self, network: CostNetwork, cap: int) -> None:
        self._network, self._cap = network, cap
        # A copy, as message passing may still be ruling positions out on another thread.
        self._positions = [np.flatnonzero(alive) for alive in network.alive.copy()]
        each = zip(np.minimum(network.unary, cap), self._positions, strict=True)
        self._unary = [costs[kept] for costs, kept in each]
        self._tables: list[dict[int, Ints]] = [{} for _ in self._unary]
        self._removed: list[int] = []
        self.constant, self.parts = 0, list[Part]()

    def make(self) -> Slices[None]:
        network, tables, positions = self._network, self._tables, self._positions
        rising = np.flatnonzero(network.edges.source < network.target)
        for count, edge in enumerate(rising.tolist(), 1):
            a, b = int(network.edges.source[edge]), int(network.target[edge])
            if (table := network.costs(edge, positions[a], positions[b])).any():
                tables[a][b] = np.minimum(table, self._cap)
                tables[b][a] = tables[a][b].T
            if count % 200 == 0:
                yield
        left = set(range(len(tables)))
        waiting, count = set(left), 0
        while waiting:
            if self._take_out(mover := waiting.pop()):
                left.remove(mover)
                waiting.update(tables[mover])
            if (count := count + 1) % 50 == 0:
                yield
        weight = {m: sum(table.mean() for table in tables[m].values()) for m in sorted(left)}
        for root in sorted(weight, key=weight.__getitem__, reverse=True):
            if root in left:
                self.parts.append(part := self._part_of(root))
                left -= set(part.movers)
        self.parts.sort(key=lambda part: len(part.pairs))

    def _take_out(self, mover: int) -> bool:
        """If it has one position left; or more of its cheapest than its rivals can spoil."""
        unary, tables = self._unary[mover], self._tables[mover]
        cheapest = unary == unary.min()
        room = int(cheapest.sum())
        for table in tables.values() if len(unary) > 1 else ():
            if (room := room - int((table[cheapest] > 0).sum(axis=0).max())) <= 0:
                return False
        for other, table in tables.items():
            del self._tables[other][mover]
            if len(unary) == 1:
                self._unary[other] = np.minimum(self._unary[other] + table[0], self._cap)
        self.constant += int(unary.min())
        self._removed.append(mover)
        return True

    def _part_of(self, root: int) -> Part:
        movers = self._grown_from(root)
        if len(movers) <= SMALL:
            movers = self._core_first(movers)
        place = {mover: index for index, mover in enumerate(movers)}
        pairs = {
            (place[a], place[b]): table
            for a in movers
            for b, table in self._tables[a].items()
            if place[a] < place[b]
        }
        positions, unary = (
            [by_mover[m] for m in movers] for by_mover in (self._positions, self._unary)
        )
        return Part(movers, positions, unary, pairs)

    def _grown_from(self, root: int) -> list[int]:
        """Each mover is the one most heavily tied to those before, which suits a sparse part."""
        place, ties, waiting = dict[int, int](), Counter[int](), [(0, root)]
        while waiting:
            if (mover := heappop(waiting)[1]) not in place:
                place[mover] = len(place)
                for other, table in self._tables[mover].items():
                    ties[other] += int(table.mean())
                    heappush(waiting, (-ties[other], other))
        return list(place)

    def _core_first(self, movers: list[int]) -> list[int]:
        """Each is the least tied of those up to it: toulbar2 moves costs towards the first."""
        ties = {m: sum(int(table.mean()) for table in self._tables[m].values()) for m in movers}
        peeled = []
        while ties:
            peeled.append(mover := min(ties, key=ties.__getitem__))
            del ties[mover]
            for other in self._tables[mover].keys() & ties.keys():
                ties[other] -= int(self._tables[mover][other].mean())
        return peeled[::-1]

    def completed(self, position: Ints) -> Ints:
        """With those that were taken out placed at their least cost, the last first."""
        position = position.copy()
        for mover in reversed(self._removed):
            costs = self._unary[mover].copy()
            for other, table in self._tables[mover].items():
                costs += table[:, np.searchsorted(self._positions[other], position[other])]
            position[mover] = self._positions[mover][costs.argmin()]
        return position
