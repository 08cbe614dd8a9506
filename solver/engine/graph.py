"""The constraint graph, with cells as vertices, as adjacency lists that kernels can read."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.engine.compiling.compiled import CompiledProblem
from solver.engine.edge_kinds import KINDS, shortfall
from solver.engine.kernels import inline, kernel
from solver.model.arrays import NONE, Flags, Ints, offsets, ranges
from solver.model.costs import Costs
from solver.model.rules.pairwise import BLOCK, EXACT, PairRule
from solver.model.rules.rule import Rule
from solver.model.rules.separation import Constraints

_NO_DETAIL = np.zeros((0, 4), np.int32)


class Graph(NamedTuple):
    """The edges of cell `c` are `start[c]` up to `start[c + 1]`, its co-site loop among them.
    They are in the order of their other cells.

    `partner[c]` is the other end of a duplex pair of two free transmitters, `gap[c]` channels
    away. Searches move such a pair as one, and pass over the edge between them.
    """

    first: Ints
    cell_of: Ints
    start: Ints
    other: Ints
    separation: Ints
    kind: Ints
    detail: Ints
    """Usually empty. That of `Edges`, seen from the cell that the edge starts from."""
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
        self_weight = self.cosite if generalised else self.cosite > 0
        result: Ints = self.row_sums(weight * self.demand[self.other]) - self_weight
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


@inline
def missed(graph: Graph, edge: int, ours: int, theirs: int) -> int:
    """By how much two transmitters on these channels miss what `edge` asks of them."""
    return shortfall(graph.kind[edge], graph.separation[edge], graph.detail, edge, ours, theirs)


@dataclass(frozen=True, eq=False, kw_only=True)
class EdgeRows(Constraints):
    """Separations and the other rules between two cells, in one list."""

    kinds: Ints
    detail: Ints


def with_pair_rules(rows: Constraints, rules: Iterable[Rule]) -> Constraints:
    parts = [rule.edges() for rule in (rows, *rules) if isinstance(rule, PairRule)]
    if len(parts) == 1:
        return rows
    each = (
        np.broadcast_arrays(edges.rows.a, edges.rows.b, *edges[1:3], *edges.detail)
        for edges in parts
    )
    columns = [np.concatenate(pieces).astype(np.int32) for pieces in zip(*each, strict=True)]
    a, b, kind, separation, *detail = columns
    return EdgeRows(
        a=a,
        b=b,
        penalty=Costs.joined(part.rows.penalty for part in parts),
        separation=separation,
        exact=kind == EXACT,
        kinds=kind.astype(np.int8),
        detail=np.stack(detail, axis=1),
    )[np.lexsort((kind, b, a))]


def build_graph(problem: CompiledProblem, rows: Constraints) -> tuple[Graph, Ints]:
    """The graph of `rows`, and the row that each of its edges stands for."""
    loop = rows.a == rows.b
    cells = problem.cells
    start = offsets(np.bincount(rows.a, None, cells) + np.bincount(rows.b[~loop], None, cells))
    other, source = np.empty((2, start[-1]), np.int32)
    _fill(np.array(rows.a), np.array(rows.b), start[:-1].copy(), other, source)
    cosite = np.zeros(cells, np.int32)
    kinds = rows.kinds if isinstance(rows, EdgeRows) else rows.exact.astype(np.int8)
    # The other kinds keep a cell's transmitters at least on different channels; a block does not.
    implied = np.where(kinds[loop] <= EXACT, rows.separation[loop], kinds[loop] != BLOCK)
    np.maximum.at(cosite, rows.a[loop], implied)
    detail = _NO_DETAIL
    if isinstance(rows, EdgeRows):
        detail = _details(rows, source, other != rows.b[source])
    graph = Graph(
        problem.first.astype(np.int32),
        problem.cell_of.astype(np.int32),
        start,
        other,
        rows.separation[source],
        kinds[source] if kinds.any() else np.zeros(len(source), np.int8),
        detail,
        cosite,
        *_duplex_pairs(problem, rows, kinds),
    )
    return graph, source


def _details(rows: EdgeRows, source: Ints, is_back: Flags) -> Ints:
    """Those of the edges that run against their rows are turned."""
    turning = {number: KINDS[number].turned for number in np.unique(rows.kinds).tolist()}
    if not any(turning.values()):
        return _NO_DETAIL
    detail = rows.detail[source]
    for number, turned in turning.items():
        if turned:
            chosen = is_back & (rows.kinds[source] == number)
            detail[chosen] = turned(detail[chosen])
    return detail


def _duplex_pairs(problem: CompiledProblem, rows: Constraints, kinds: Ints) -> tuple[Ints, Ints]:
    duplex = rows[rows.exact]
    ends = np.bincount(np.concatenate([duplex.a, duplex.b]), None, problem.cells)
    alone = (ends == 1) & (problem.demand == 1) & ~problem.fixed[problem.first[:-1]]
    pairs = duplex[alone[duplex.a] & alone[duplex.b] & ~duplex.soft]
    if len(pairs) and (kinds > EXACT).any():
        key = rows.a[kinds > EXACT].astype(np.int64) << 32 | rows.b[kinds > EXACT]
        pairs = pairs[~np.isin(pairs.a.astype(np.int64) << 32 | pairs.b, key)]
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
