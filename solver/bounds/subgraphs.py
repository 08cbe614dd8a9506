"""Choosing the subgraphs that bound the span, and applying each bound to them."""

from collections.abc import Iterator

import numpy as np

from solver.bounds.tree import tree_bound
from solver.bounds.walk import walk_bound
from solver.cliques.maximum import Clique, CliqueSearch, levels
from solver.model.arrays import Ints
from solver.model.board import Context, Slices

WALK_CELLS = 14
TREE_CELLS = 2000
QUICK_STATES = 3000


class Subgraphs:
    def __init__(self, context: Context) -> None:
        self.context, self.board = context, context.board
        self.graph = context.instance.graph
        self.cliques: dict[int, Clique] = {}
        self._tried: dict[bytes, int] = {}

    def quick(self) -> Slices[None]:
        """The bounds that take a moment."""
        graph = self.graph
        chain = graph.cosite.astype(np.int64) * (graph.demand - 1)
        self.board.prove_span(int(chain.max()), "co-site", chain.argmax(keepdims=True))
        for level in reversed(levels(graph)):
            clique = yield from CliqueSearch(graph, level, self.context.rng).run(8)
            self.use_clique(clique)
        for cells in self.candidates():
            yield from self.walk(cells, QUICK_STATES)

    def use_clique(self, clique: Clique) -> None:
        self.cliques[clique.level] = clique
        span = (clique.level + 1) * (clique.size - 1)
        self.board.prove_span(span, f"level-{clique.level} clique", clique.cells)
        if len(clique.cells) <= TREE_CELLS:
            span = tree_bound(self.graph.matrix(clique.cells), self.graph.demand[clique.cells])
            self.board.prove_span(span, "spanning tree", clique.cells)

    def candidates(self) -> Iterator[Ints]:
        """Busy cells with their close neighbours, the cliques, and what eviction found hard."""
        graph = self.graph
        close = graph.row_sums(graph.demand[graph.other] * (graph.separation > 1))
        for cell in np.argsort(-(close + 2 * graph.demand), kind="stable")[:4]:
            yield self.around(np.array([cell]))
        for clique in self.cliques.values():
            yield clique.cells
        if self.board.heavy is not None:
            yield np.sort(np.argsort(-self.board.heavy)[:10])

    def around(self, cells: Ints) -> Ints:
        _, edges = self.graph.edges_of(cells)
        return np.union1d(cells, self.graph.other[edges[self.graph.separation[edges] > 1]])

    def walk(self, cells: Ints, states: int) -> Slices[None]:
        demand = self.graph.demand[cells]
        if len(cells) > WALK_CELLS or demand.max() == 1:
            return
        if self._tried.get(key := cells.astype(np.int64).tobytes(), 0) >= states:
            return
        found = yield from walk_bound(
            self.graph.matrix(cells), demand, states, self.board.span_bound
        )
        self._tried[key] = 1 << 62 if found else states
        if found and found.value:
            self.board.prove_span(found.value, "walk", cells)
        yield

    def thorough(self) -> Slices[None]:
        for cells in self.candidates():
            yield from self.walk(cells, 100_000)
