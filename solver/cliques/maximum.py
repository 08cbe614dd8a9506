"""Maximum level-p cliques, weighted by demand: every separation in one is at least p + 1."""

from dataclasses import dataclass

import numpy as np

from solver.cliques.exact import ExactSearch, LevelGraph
from solver.cliques.heuristic import LocalSearch
from solver.engine.graph import Graph
from solver.engine.ordering import DEGREE_ORDERINGS, order_by_degree
from solver.engine.slices import Slices
from solver.model.arrays import Ints, offsets

DEFAULT_ORDERING = "SL-reverse"
ORDERINGS = (*DEGREE_ORDERINGS, *(f"{name}-reverse" for name in DEGREE_ORDERINGS), "none")
# Cliques of equal size can be too many to list, so choosing among them gets a fixed effort.
TIE_SLICES = 10


@dataclass(frozen=True)
class Clique:
    """`counts[i]` transmitters of `cells[i]`. `exact` says that no larger one exists."""

    level: int
    cells: Ints
    counts: Ints
    exact: bool

    @property
    def size(self) -> int:
        return int(self.counts.sum())

    def transmitters(self, graph: Graph) -> Ints:
        taken = zip(graph.first[self.cells].tolist(), self.counts.tolist(), strict=True)
        return np.concatenate([np.arange(first, first + count) for first, count in taken])


def levels(graph: Graph, most: int = 12) -> list[int]:
    """The levels at which the graph changes; evenly picked if there are more than `most`."""
    found = np.flatnonzero(np.bincount(graph.separation, minlength=1)[1:])
    if len(found) > most:
        found = found[np.unique(np.linspace(0, len(found) - 1, most).round().astype(int))]
    return found.tolist() or [0]


class CliqueSearch:
    """Branch and bound, resumable, with a local search beside it for graphs that resist."""

    def __init__(
        self, graph: Graph, level: int, rng: np.random.Generator, ordering: str = DEFAULT_ORDERING
    ) -> None:
        self.graph, self.level, self._rng = graph, level, rng
        owner = graph.owners()
        keep = (graph.separation > level) & (graph.other != owner)
        self._edges = LevelGraph(offsets(keep)[graph.start], graph.other[keep])
        self._weight = np.where(graph.cosite > level, graph.demand, 1).astype(np.int64)
        self._order = self._ordered(ordering, graph.separation[keep])
        self._exact = ExactSearch(self._edges, self._weight, self._order)
        self._local: LocalSearch | None = None

    def _ordered(self, ordering: str, separation: Ints) -> Ints:
        cells = np.arange(self.graph.cells, dtype=np.int32)
        if ordering == "none":
            return cells.astype(np.int64)
        plain = self.graph._replace(
            first=np.arange(len(cells) + 1, dtype=np.int32),
            cell_of=cells,
            start=self._edges.start,
            other=self._edges.other,
            separation=separation,
            cosite=np.zeros_like(cells),
        )
        order = order_by_degree(plain, ordering.removesuffix("-reverse"), cells)
        return order[::-1].copy() if ordering.endswith("-reverse") else order

    @property
    def best(self) -> Clique:
        cells = np.sort(self._exact.members)
        return Clique(self.level, cells, self._weight[cells], self._exact.is_proved)

    def run(self, slices: int) -> Slices[Clique]:
        for turn in range(slices):
            if self._exact.advance():
                break
            if turn % 4 == 3 or self._exact.is_finished:
                self._local = self._local or LocalSearch(self._edges, self._weight, self._rng)
                self._exact.suggest(self._local.advance())
            yield
        yield
        return self.best

    def break_ties(self) -> Slices[None]:
        """Among the largest cliques, look for the one with most constraints to the rest."""
        ties = self._weight * self.graph.degrees(generalised=False)
        unit = int(ties.sum()) + 1
        if not self._exact.is_proved or unit * (int(self._weight.sum()) + 1) >= 2**62:
            return
        search = ExactSearch(self._edges, self._weight * unit + ties, self._order)
        search.suggest(self._exact.members)
        for _ in range(TIE_SLICES):
            if search.advance():
                break
            yield
        self._exact.suggest(search.members)
