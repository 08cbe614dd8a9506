"""Constraints as adjacency lists, for kernels."""

from typing import NamedTuple

import numpy as np

from solver.engine.kernels import kernel
from solver.model.arrays import NONE, Flags, Ints, offsets, ranges
from solver.model.problem import Problem
from solver.model.rules.separation import Constraints


class Graph(NamedTuple):
    """The edges of cell `c` are `start[c]` up to `start[c + 1]`, its co-site loop among them.

    `partner[c]` is the other end of a duplex pair of two free transmitters, `gap[c]` channels
    away. Searches move such a pair as one, and pass over the edge between them.
    """

    first: Ints
    cell_of: Ints
    start: Ints
    other: Ints
    separation: Ints
    exact: Flags
    cosite: Ints
    partner: Ints
    gap: Ints

    @property
    def cells(self) -> int:
        return len(self.cosite)

    @property
    def demand(self) -> Ints:
        return np.diff(self.first)

    def owners(self) -> Ints:
        """The cell that each edge starts from."""
        return np.repeat(np.arange(self.cells, dtype=np.int32), np.diff(self.start))

    def most_rivals(self) -> int:
        """The most transmitters that any cell is constrained by, its own among them."""
        return int(self.row_sums(self.demand[self.other]).max())

    def edges_of(self, cells: Ints) -> tuple[Ints, Ints]:
        """Every edge of `cells`, after the position in `cells` that it starts from."""
        return ranges(self.start[cells], self.start[cells + 1] - self.start[cells])

    def row_sums(self, per_edge: Ints) -> Ints:
        return np.diff(offsets(per_edge)[self.start])

    def degrees(self, generalised: bool) -> Ints:
        """For a transmitter of each cell: its number of constraints, or the sum of them."""
        weight = self.separation if generalised else np.ones_like(self.separation)
        own = self.cosite if generalised else self.cosite > 0
        result: Ints = self.row_sums(weight * self.demand[self.other]) - own
        return result

    def matrix(self, cells: Ints) -> Ints:
        """The separations among a few cells, with the co-site ones on the diagonal."""
        order = np.argsort(cells)
        row, edge = self.edges_of(cells)
        place = np.minimum(np.searchsorted(cells[order], self.other[edge]), len(cells) - 1)
        inside = cells[order[place]] == self.other[edge]
        square = np.zeros((len(cells), len(cells)), np.int64)
        square[row[inside], order[place[inside]]] = self.separation[edge[inside]]
        return square


def strongest(rows: Constraints) -> Constraints:
    """One row a pair: the widest, and of equals the duplex one.

    It implies the others, unless they contradict it; see `Instance.contradiction`.
    """
    starts = rows.pair_starts()
    if len(starts) == len(rows):
        return rows
    return rows[np.lexsort((~rows.exact, -rows.separation, rows.b, rows.a))[starts]]


def build_graph(problem: Problem, rows: Constraints) -> tuple[Graph, Ints]:
    """The graph of `rows`, and the row that each of its edges stands for."""
    loop = rows.a == rows.b
    cells = problem.cells
    start = offsets(np.bincount(rows.a, None, cells) + np.bincount(rows.b[~loop], None, cells))
    other, source = np.empty((2, start[-1]), np.int32)
    _fill(np.array(rows.a), np.array(rows.b), start[:-1].copy(), other, source)
    cosite = np.zeros(cells, np.int32)
    np.maximum.at(cosite, rows.a[loop], rows.separation[loop])
    graph = Graph(
        problem.first.astype(np.int32),
        problem.cell_of.astype(np.int32),
        start,
        other,
        rows.separation[source],
        rows.exact[source] if rows.exact.any() else np.zeros(len(source), bool),
        cosite,
        *_duplex_pairs(problem, rows),
    )
    return graph, source


def _duplex_pairs(problem: Problem, rows: Constraints) -> tuple[Ints, Ints]:
    duplex = rows[rows.exact]
    ends = np.bincount(np.concatenate([duplex.a, duplex.b]), None, problem.cells)
    alone = (ends == 1) & (problem.demand == 1) & ~problem.fixed[problem.first[:-1]]
    pairs = duplex[alone[duplex.a] & alone[duplex.b] & ~duplex.soft]
    partner, gap = np.full(problem.cells, NONE, np.int32), np.zeros(problem.cells, np.int32)
    partner[pairs.a], partner[pairs.b] = pairs.b, pairs.a
    gap[pairs.a] = gap[pairs.b] = pairs.separation
    return partner, gap


@kernel
def _fill(a: Ints, b: Ints, cursor: Ints, other: Ints, source: Ints) -> None:
    for row in range(len(a)):
        other[cursor[a[row]]] = b[row]
        source[cursor[a[row]]] = row
        cursor[a[row]] += 1
        if a[row] != b[row]:
            other[cursor[b[row]]] = a[row]
            source[cursor[b[row]]] = row
            cursor[b[row]] += 1
