"""Bounds for a fixed spectrum, from cliques that share no constraint.

Cut the channels that a level-p clique may use into blocks of p + 1. Two of its transmitters in
one block are too close, and there are fewest such pairs when the blocks are filled evenly.
Cliques that share no constraint count different pairs, so their counts add up.
"""

from functools import partial

import numpy as np

from solver.cliques.maximum import Clique, CliqueSearch, levels
from solver.engine.context import Context
from solver.engine.graph import build_graph, strongest
from solver.engine.slices import Slices
from solver.model.arrays import Flags, Floats, Ints
from solver.verify.costs.cliques import Crowded, DisjointCliquesArgument
from solver.verify.spans.clique import CliqueArgument
from solver.verify.subgraph import Group

METHOD = "disjoint cliques"
MOST_CLIQUES = 300


def crowded_pairs(transmitters: int, blocks: int) -> int:
    each, fuller = divmod(transmitters, blocks)
    return blocks * each * (each - 1) // 2 + fuller * each


def packing_bound(context: Context) -> Slices[None]:
    packing = Packing(context)
    if context.instance.objective.counts_shortfall:
        yield from packing.errors()
    else:
        yield from packing.violations()


class Packing:
    def __init__(self, context: Context) -> None:
        self.context = context
        instance = context.instance
        rows = strongest(instance.problem.constraints)
        self.graph, source = build_graph(instance.problem, rows)
        self._cost: Floats = np.ones(len(source))
        if instance.objective.pays_penalties:
            self._cost = np.where(rows.soft, rows.penalty.units, np.inf)[source]
        self._total = 0
        self._used: Flags = np.zeros(self.graph.cells, bool)
        self._taken: list[tuple[Clique, range, int]] = []
        """Each clique, the levels at which its pairs pay, and their price."""

    def errors(self) -> Slices[None]:
        """A shortfall counts the p for which a pair is within p, yet must be further apart.
        So each level has a packing of its own.
        """
        tops = levels(self.graph)
        for below, top in reversed(list(zip([-1, *tops], tops, strict=False))):
            left = np.ones(len(self._cost))
            yield from self._pack(top, range(max(below + 1, top - 50), top + 1), left)

    def violations(self) -> Slices[None]:
        """The dearest constraints first; each clique takes its price from all that it holds."""
        left = self._cost.copy()
        prices = np.unique(left[np.isfinite(left) & (left > 0)])[::-1]
        for price in prices[
            np.unique(np.linspace(0, len(prices) - 1, 5).astype(int))[: len(prices)]
        ]:
            for level in reversed(levels(self.graph)):
                yield from self._pack(level, range(level, level + 1), left, price)

    def _pack(self, level: int, widths: range, left: Floats, least: float = 1) -> Slices[None]:
        graph, instance = self.graph, self.context.instance
        owner = graph.owners()
        for _ in range(MOST_CLIQUES):
            separation = graph.separation * (left >= least)
            cosite = np.zeros_like(graph.cosite)
            cosite[owner[owner == graph.other]] = separation[owner == graph.other]
            rest = graph._replace(separation=separation, cosite=cosite)
            clique = yield from CliqueSearch(rest, level, self.context.rng).run(2)
            channels = self._channels(clique)
            pairs = sum(crowded_pairs(clique.size, count_blocks(channels, p + 1)) for p in widths)
            if not pairs:
                return
            row, edges = graph.edges_of(clique.cells)
            is_loop = graph.other[edges] == clique.cells[row]
            edges = edges[
                np.isin(graph.other[edges], clique.cells) & (~is_loop | (clique.counts[row] > 1))
            ]
            price = float(left[edges].min())
            if np.isinf(price):
                witness = instance.witness(CliqueArgument, clique.cells, clique.counts)
                self.context.board.refute(METHOD, clique.cells, witness)
                return
            left[edges] -= price
            self._total += pairs * int(price)
            self._used[clique.cells] = True
            self._taken.append((clique, widths, int(price)))
            cells = np.flatnonzero(self._used)
            witness = instance.witness(partial(self._argument, cells, len(self._taken)), cells)
            self.context.board.prove(self._total, METHOD, cells, witness)

    def _argument(self, cells: Ints, count: int, groups: list[Group]) -> DisjointCliquesArgument:
        cliques = [
            Crowded(
                np.searchsorted(cells, clique.cells).tolist(), clique.counts.tolist(), level, price
            )
            for clique, widths, price in self._taken[:count]
            for level in widths
        ]
        return DisjointCliquesArgument(groups, str(self.context.instance.scale.unit), cliques)

    def _channels(self, clique: Clique) -> Ints:
        problem = self.context.instance.problem
        domains = [problem.domains[index] for index in np.unique(problem.domain_of[clique.cells])]
        return np.unique(np.concatenate(domains))


def count_blocks(channels: Ints, width: int) -> int:
    """How many stretches of `width` it takes to cover `channels`."""
    if len(channels) and channels[-1] - channels[0] == len(channels) - 1:
        return -(-len(channels) // width)
    count = place = 0
    while place < len(channels):
        count, place = count + 1, int(np.searchsorted(channels, channels[place] + width))
    return count
