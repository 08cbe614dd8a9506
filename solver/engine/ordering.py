"""Orderings of transmitters by degree and by domain size. Ties go to the lowest number."""

from typing import Literal, NamedTuple, get_args

import numpy as np

from solver.engine.graph import Graph
from solver.engine.instance import Instance
from solver.engine.kernels import inline, kernel
from solver.model.arrays import Ints
from solver.model.channels.domain import within

Ordering = Literal["GLF1", "LF1", "GSL", "SL", "GLF2", "LF2", "SD", "SDG"]
ORDERINGS: tuple[Ordering, ...] = get_args(Ordering)
DEGREE_ORDERINGS = ORDERINGS[:6]

GONE = -(1 << 62)


class Tournament(NamedTuple):
    """Keeps the cell of highest `key`, and then lowest `tie`, in `winner[1]`."""

    key: Ints
    tie: Ints
    winner: Ints

    @classmethod
    def of(cls, key: Ints, tie: Ints) -> "Tournament":
        winner = np.tile(np.arange(len(key), dtype=np.int32), 2)
        return cls(key.astype(np.int64), tie.astype(np.int64), winner)


@inline
def _play(tree: Tournament, node: int) -> int:
    a: int = tree.winner[2 * node]
    b: int = tree.winner[2 * node + 1]
    wins = tree.key[a] > tree.key[b] or (tree.key[a] == tree.key[b] and tree.tie[a] < tree.tie[b])
    return a if wins else b


@inline
def play_all(tree: Tournament) -> None:
    for node in range(len(tree.key) - 1, 0, -1):
        tree.winner[node] = _play(tree, node)


@inline
def replay(tree: Tournament, cell: int) -> None:
    """Call after changing the key or the tie of `cell`."""
    node = (cell + len(tree.key)) >> 1
    while node:
        winner = _play(tree, node)
        if winner == tree.winner[node] and winner != cell:
            return
        tree.winner[node] = winner
        node >>= 1


def order_transmitters(instance: Instance, graph: Graph, ordering: str) -> Ints:
    if ordering in DEGREE_ORDERINGS:
        return order_by_degree(graph, ordering, instance.origin)
    problem = instance.problem
    union = instance.channels(0, instance.ample)
    sizes = np.array([len(within(domain, union)) for domain in (*problem.domains, None)])
    key = (
        len(union)
        - sizes[problem.domain_of]
        + (graph.degrees(generalised=True) if ordering == "SDG" else 0)
    )
    return np.lexsort((instance.origin, -key[graph.cell_of]))


def order_by_degree(graph: Graph, ordering: str, number: Ints) -> Ints:
    """`number` breaks ties, and rises within each cell."""
    generalised = ordering.startswith("G")
    degree = graph.degrees(generalised)
    if ordering.endswith("LF1"):
        return np.lexsort((number, -degree[graph.cell_of]))
    sign = 1 if ordering.endswith("LF2") else -1
    order = np.empty(len(number), np.int64)
    tree = Tournament.of(sign * degree, number[graph.first[:-1]])
    _peel(graph, tree, number.astype(np.int64), generalised, sign, graph.first[:-1].copy(), order)
    return order if sign > 0 else order[::-1].copy()


@kernel
def _peel(
    graph: Graph,
    tree: Tournament,
    number: Ints,
    generalised: bool,
    sign: int,
    cursor: Ints,
    order: Ints,
) -> None:
    """Take out the transmitter of highest key, lower its neighbours' degrees, and repeat."""
    play_all(tree)
    for position in range(len(order)):
        cell = tree.winner[1]
        order[position] = cursor[cell]
        cursor[cell] += 1
        if cursor[cell] == graph.first[cell + 1]:
            tree.key[cell] = GONE
        else:
            tree.tie[cell] = number[cursor[cell]]
        replay(tree, cell)
        for edge in range(graph.start[cell], graph.start[cell + 1]):
            other = graph.other[edge]
            if tree.key[other] != GONE:
                tree.key[other] -= sign * (graph.separation[edge] if generalised else 1)
                replay(tree, other)
