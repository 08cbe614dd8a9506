"""Finding the subgraphs that bound the span: cliques first, then growing and trimming them.

Every bound here looks at separations alone, so it holds whatever the domains and fixed
transmitters are. Only a subgraph is ever held as a matrix, so the problem may be of any size.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from solver.bounds.tour import shortest_path
from solver.bounds.tree import tree_bound
from solver.bounds.walk import walk_bound
from solver.cliques.maximum import Clique, CliqueSearch, levels
from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.model.arrays import Ints
from solver.verify.spans.clique import CliqueArgument
from solver.verify.spans.tree import TreeArgument

WALK_CELLS = 16
TREE_CELLS = 2000
PATH_TRANSMITTERS = 400
# Growing and trimming judges hundreds of subgraphs, so it uses the path bound on small ones only.
QUICK_PATH = 100
QUICK_STATES, STATES = 3000, 60_000
SEEDS, TRIED_AT_A_STEP, PATIENCE = 4, 6, 4
PATH = "Hamiltonian path"


class Subgraphs:
    def __init__(self, context: Context, side_by_side: bool = False) -> None:
        """With `side_by_side`, each bound is worked out even if another is higher."""
        self.context, self.board = context, context.board
        self.graph = context.instance.separations
        self._side_by_side = side_by_side
        self._searches: dict[int, CliqueSearch] = {}
        self._scores: dict[tuple[int, ...], tuple[float, int]] = {}
        """For each subgraph judged: its bound before rounding, and the states it was allowed."""

    @property
    def cliques(self) -> list[Clique]:
        return [search.best for search in self._searches.values()]

    def quick(self) -> Slices[None]:
        """The bounds that take a moment."""
        graph = self.graph
        if self.context.instance.objective.counts_channels:
            yield from self._clique(0, slices=8)
            return
        chain = graph.cosite.astype(np.int64) * (graph.demand - 1)
        self._prove(int(chain.max()), "co-site", chain.argmax(keepdims=True), CliqueArgument)
        for level in reversed(levels(graph)):
            yield from self._clique(level, slices=4)
        for cells in self._candidates():
            yield from self.judge(cells, QUICK_STATES)

    def thorough(self) -> Slices[None]:
        """Larger subgraphs, a local search around the best, and the cliques that were left open."""
        if not self.context.instance.objective.counts_channels:
            for cells in (*self._candidates(), *self._neighbourhoods()):
                yield from self.judge(cells, STATES)
            ranked = sorted(self._scores, key=self._scores.__getitem__, reverse=True)
            for seed in ranked[:SEEDS]:
                yield from self._climb(np.array(seed))
            for seed in sorted(self._scores, key=self._scores.__getitem__, reverse=True)[:2]:
                yield from self._path(np.array(seed), slices=20)
        for level in list(self._searches):
            yield from self._clique(level, slices=100)

    def of_the_whole(self) -> Slices[None]:
        """The tree, path and walk bounds of the problem as it is, which should be a near clique."""
        cells = np.arange(self.graph.cells)
        if len(cells) <= TREE_CELLS:
            span = tree_bound(self.graph.matrix(cells), self.graph.demand)
            self._prove(span, "spanning tree", cells, TreeArgument)
        yield from self.judge(cells, STATES)
        yield from self._path(cells, slices=5 if len(self.graph.cell_of) <= QUICK_PATH else 0)

    def _clique(self, level: int, slices: int) -> Slices[None]:
        graph, board = self.graph, self.board
        if level not in self._searches:
            self._searches[level] = CliqueSearch(graph, level, self.context.rng)
        search = self._searches[level]
        clique = yield from search.run(slices)
        name = f"level-{level} clique"
        witness = self.context.instance.witness(CliqueArgument, clique.cells, clique.counts)
        if self.context.instance.objective.counts_channels:
            board.prove(clique.size, name, clique.cells, witness)
            return
        board.prove_span((level + 1) * (clique.size - 1), name, clique.cells, witness)
        if len(clique.cells) <= TREE_CELLS:
            span = tree_bound(graph.matrix(clique.cells), graph.demand[clique.cells])
            self._prove(span, "spanning tree", clique.cells, TreeArgument)

    def _prove(self, span: int, method: str, cells: Ints, argument: Callable[..., Any]) -> None:
        self.board.prove_span(span, method, cells, self.context.instance.witness(argument, cells))

    def _candidates(self) -> Iterator[Ints]:
        """Busy cells with their close neighbours, the cliques, and what eviction found hard."""
        for cell in self._busiest():
            yield self._around(np.array([cell]))
        yield from (clique.cells for clique in self.cliques)
        if self.board.heavy is not None:
            yield np.sort(np.argsort(-self.board.heavy)[:10])

    def _busiest(self) -> Ints:
        graph = self.graph
        close = graph.row_sums(graph.demand[graph.other] * (graph.separation > 1))
        return np.argsort(-(close + 2 * graph.demand), kind="stable")[:SEEDS]

    def _neighbourhoods(self) -> Iterator[Ints]:
        """The surroundings of a few busy cells that are all close to each other."""
        busiest = self._busiest()
        close = self.graph.matrix(busiest) > 1
        for first in range(len(busiest)):
            core = [first]
            for other in range(len(busiest)):
                if other not in core and close[other, core].all():
                    core.append(other)
                    yield self._around(busiest[core])

    def _around(self, cells: Ints) -> Ints:
        _, edges = self.graph.edges_of(cells)
        return np.union1d(cells, self.graph.other[edges[self.graph.separation[edges] > 1]])

    def judge(
        self, cells: Ints, states: int = QUICK_STATES, beat: float | None = None
    ) -> Slices[float]:
        """Apply the walk or the path bound, and return its value before rounding."""
        key = tuple(cells.tolist())
        score, tried = self._scores.get(key, (0.0, 0))
        if tried >= states:
            return score
        demand, walked = self.graph.demand[cells], None
        if len(cells) <= WALK_CELLS and demand.sum() > 1.5 * len(cells):
            beat = 0.98 * self._to_beat("walk") if beat is None else beat
            walked = yield from walk_bound(self.graph.matrix(cells), demand, states, beat)
        if walked:
            self._prove(walked.value, "walk", cells, walked.argument)
            score = max(score, walked.fraction)
        if not tried and (self._side_by_side or (not walked and demand.sum() <= QUICK_PATH)):
            score = max(score, (yield from self._path(cells, slices=0)))
        self._scores[key] = (score, STATES if walked else states)
        yield
        return score

    def _to_beat(self, method: str) -> int:
        if not self._side_by_side:
            return self.board.span_bound
        proof = self.board.bounds.get(method)
        instance = self.context.instance
        return instance.span_of_level(instance.scale.level(int(proof.value))) if proof else 0

    def _path(self, cells: Ints, slices: int) -> Slices[float]:
        members = np.repeat(np.arange(len(cells)), self.graph.demand[cells])
        if len(members) > PATH_TRANSMITTERS:
            return 0.0
        tour = yield from shortest_path(
            self.graph.matrix(cells), members, slices, self._to_beat(PATH)
        )
        self._prove(tour.lower, PATH, cells, tour.argument if tour.leaves else TreeArgument)
        return tour.fraction

    def _climb(self, cells: Ints) -> Slices[None]:
        """Add or remove one cell at a time, taking the best change that is not a step back."""
        visited = {tuple(cells.tolist())}
        best, stalled = self._scores[tuple(cells.tolist())][0], 0
        while stalled < PATIENCE:
            top, choice = 0.0, None
            for changed in self._changes(cells):
                if tuple(changed.tolist()) not in visited:
                    score = yield from self.judge(changed, STATES // 4, max(top, 0.97 * best))
                    if score > top:
                        top, choice = score, changed
            if choice is None:
                return
            cells, stalled = choice, 0 if top > best + 0.01 else stalled + 1
            best = max(best, top)
            visited.add(tuple(cells.tolist()))

    def _changes(self, cells: Ints) -> Iterator[Ints]:
        """The most tied outsiders go in; the most loosely tied members go out."""
        graph = self.graph
        row, edges = graph.edges_of(cells)
        others, place = np.unique(graph.other[edges], return_inverse=True)
        # The root favours a tie to every cell over a wide separation from a few.
        ties = np.bincount(place, np.sqrt(graph.separation[edges]) * graph.demand[cells[row]])
        inside = np.isin(others, cells)
        for other in others[~inside][np.argsort(-ties[~inside], kind="stable")[:TRIED_AT_A_STEP]]:
            yield np.union1d(cells, [other])
        for cell in others[inside][np.argsort(ties[inside], kind="stable")[: TRIED_AT_A_STEP // 2]]:
            if len(cells) > 1:
                yield cells[cells != cell]
