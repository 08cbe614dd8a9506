"""The Hamiltonian path bound: the transmitters in channel order form a path.

The shortest tour comes from branch and bound on Held and Karp's 1-trees, in whole numbers. The
least bound of the open branches is valid at any moment, so a search that is cut short still
proves something.
"""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from solver.engine.kernels import SLICE, copy_into, helper, kernel
from solver.engine.slices import Slices
from solver.model.arrays import Flags, Floats, Ints
from solver.verify.spans.path import EdgeSplit, Leaf, PathArgument
from solver.verify.subgraph import Group

SCALE = 1 << 12
FREE, FORCED, BARRED = 0, -1, 1
DECISIVE = 1 << 56
Decisions = tuple[tuple[int, int, int], ...]
"""Edges, each FORCED or BARRED."""


@dataclass(frozen=True)
class Tour:
    """The shortest tour is between `lower` and `upper`; `fraction` is the Held-Karp bound."""

    lower: int
    upper: int
    fraction: float
    leaves: Sequence[tuple[Decisions, Ints]] = ()
    """The ends of all branches, each with the penalties that bound it."""

    def argument(self, groups: list[Group]) -> PathArgument:
        steps: list[EdgeSplit | Leaf] = []
        for decisions, penalty in sorted(self.leaves, key=lambda leaf: leaf[0]):
            # A leaf is the first of each branching that follows its last barred edge.
            new = takewhile(lambda decision: decision[2] == FORCED, reversed(decisions))
            steps += reversed([EdgeSplit((a, b)) for a, b, _ in new])
            steps.append(Leaf(penalty.tolist()))
        return PathArgument(groups, SCALE, steps)


class OneTree(NamedTuple):
    """`parent[0]` and `parent[1]` are the two neighbours of city 0; city 1 is the root."""

    cost: Ints
    status: Ints
    penalty: Ints
    best_penalty: Ints
    parent: Ints
    degree: Ints
    distance: Ints
    inside: Flags
    group: Ints
    """Identical cities share a group, and a penalty: the ascent then has far fewer to find."""
    pull: Floats


def shortest_path(matrix: Ints, cell_of: Ints, slices: int, beat: int = -1) -> Slices[Tour]:
    """Through transmitters of these cells, whose separations `matrix` holds."""
    cities = np.pad(matrix[np.ix_(cell_of, cell_of)], (1, 0))
    return (yield from shortest_tour(cities, slices, beat, np.append(0, cell_of + 1)))


def shortest_tour(
    matrix: Ints, slices: int, beat: int = -1, group: Ints | None = None
) -> Slices[Tour]:
    """Branches for up to `slices`, and not at all if a tour of length `beat` or less is known."""
    size = len(matrix)
    order = np.arange(size)
    matrix = np.ascontiguousarray(matrix, np.int64)
    upper = _short_tour(matrix, order) if size > 1 else 0
    if size <= 3:
        return Tour(upper, upper, upper)
    tree = OneTree(
        cost=matrix * SCALE,
        status=np.zeros((size, size), np.int64),
        penalty=np.zeros(size, np.int64),
        best_penalty=np.zeros(size, np.int64),
        parent=np.zeros(size, np.int64),
        degree=np.zeros(size, np.int64),
        distance=np.zeros(size, np.int64),
        inside=np.zeros(size, bool),
        group=np.arange(size) if group is None else group.astype(np.int64),
        pull=np.zeros((size, 2)),
    )
    rounds = int(np.clip(8 * SLICE // size**2, 100, 50 + 8 * size))
    root, tickets, work = None, count(), 0
    branches: list[tuple[int, int, Decisions, Ints]] = [(0, 0, (), tree.penalty.copy())]
    leaves: list[tuple[Decisions, Ints]] = []
    while branches and branches[0][0] < upper and (root is None or (slices > 0 and upper > beat)):
        floor, _, decisions, tree.penalty[:] = heapq.heappop(branches)
        _apply(tree.status, decisions)
        value = _ascend(tree, upper * SCALE, rounds)
        work += 100_000 + rounds * size**2
        if root is None:
            root, rounds = value / SCALE, max(rounds // 6, 20)
            tree.group[:] = np.arange(size)
        floor = max(floor, -(-value // SCALE))
        if floor < upper and (tree.degree == 2).all():
            upper = floor
        if floor >= upper:
            leaves.append((decisions, tree.penalty.copy()))
        else:
            for status in (FORCED, BARRED):
                child = (*decisions, (*_branching_edge(tree), status))
                heapq.heappush(branches, (floor, -next(tickets) - 1, child, tree.penalty.copy()))
        if work > SLICE:
            work, slices = 0, slices - 1
            yield
    lower = min(branches[0][0], upper) if branches else upper
    leaves += [branch[2:] for branch in branches]
    return Tour(lower, upper, min(upper if root is None else root, upper), leaves)


def _apply(status: Ints, decisions: Decisions) -> None:
    status[:] = FREE
    for a, b, choice in decisions:
        status[a, b] = status[b, a] = choice
    full = (status == FORCED).sum(axis=1) >= 2
    status[(full[:, None] | full) & (status == FREE)] = BARRED


def _branching_edge(tree: OneTree) -> tuple[int, int]:
    """The dearest free edge at a city where the tree forks."""
    city = int(tree.degree.argmax())
    ends = [0, 0, *range(2, len(tree.parent))]
    edges = [(a, b) for a, b in zip(ends, tree.parent.tolist(), strict=True) if city in (a, b)]
    return max(edges, key=lambda edge: (tree.status[edge] == FREE, tree.cost[edge]))


@kernel
def _ascend(tree: OneTree, upper: int, rounds: int) -> int:
    """Subgradient ascent. Leaves the best penalties and their tree, and returns its bound."""
    best, pace, stalled = -DECISIVE, 1.0, 0
    for _ in range(rounds):
        value = _one_tree(tree)
        tree.pull[:] = 0
        for city in range(len(tree.degree)):
            tree.pull[tree.group[city], 0] += tree.degree[city] - 2
            tree.pull[tree.group[city], 1] += 1
        norm = 0.0
        for excess, members in tree.pull:
            norm += excess**2 / max(members, 1)
        stalled += 1
        if value > best or norm == 0:
            best, stalled = value, 0
            copy_into(tree.best_penalty, tree.penalty)
        if norm == 0 or value > upper - SCALE:
            break
        if stalled > rounds // 16:
            pace, stalled = pace / 2, 0
        step = pace * (upper - value) / norm
        for city in range(len(tree.degree)):
            excess, members = tree.pull[tree.group[city]]
            tree.penalty[city] += round(step * excess / members)
    copy_into(tree.penalty, tree.best_penalty)
    return _one_tree(tree)


@helper
def _one_tree(tree: OneTree) -> int:
    """Prim's tree on cities 1 and up, and the two cheapest edges of city 0."""
    size, penalty = len(tree.cost), tree.penalty
    tree.distance[:], tree.inside[:], tree.degree[:] = 4 * DECISIVE, False, 0
    city = 1
    for _ in range(size - 2):
        tree.inside[city] = True
        nearest = 0
        for other in range(2, size):
            if not tree.inside[other]:
                length = tree.cost[city, other] + penalty[city] + penalty[other]
                length += tree.status[city, other] * DECISIVE
                if length < tree.distance[other]:
                    tree.distance[other], tree.parent[other] = length, city
                if tree.distance[other] < tree.distance[nearest]:
                    nearest = other
        city = nearest
    for end in range(2):
        for other in range(1, size):
            length = tree.cost[0, other] + penalty[other] + tree.status[0, other] * DECISIVE
            if length < tree.distance[end] and not (end and other == tree.parent[0]):
                tree.distance[end], tree.parent[end] = length, other
    total = 0
    for city in range(size):
        a, b = city if city > 1 else 0, tree.parent[city]
        if tree.status[a, b] == BARRED:
            return DECISIVE
        total += tree.cost[a, b] + penalty[a] + penalty[b] - 2 * penalty[city]
        tree.degree[a] += 1
        tree.degree[b] += 1
    return total


@kernel
def _short_tour(cost: Ints, order: Ints) -> int:
    """Nearest neighbour, then 2-opt."""
    size = len(order)
    for place in range(1, size):
        for other in range(place + 1, size):
            if cost[order[place - 1], order[other]] < cost[order[place - 1], order[place]]:
                order[place], order[other] = order[other], order[place]
    improved = True
    while improved:
        improved = False
        for i in range(1, size - 1):
            for j in range(i + 1, size):
                a, b, c, d = order[i - 1], order[i], order[j], order[(j + 1) % size]
                if cost[a, c] + cost[b, d] < cost[a, b] + cost[c, d]:
                    improved = True
                    for step in range((j - i + 1) // 2):
                        order[i + step], order[j - step] = order[j - step], order[i + step]
    total = 0
    for place in range(size):
        total += cost[order[place - 1], order[place]]
    return total
