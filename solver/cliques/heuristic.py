"""A heavy clique by tabu search: push a vertex in, and drop those that are not its neighbours."""

from typing import NamedTuple

import numpy as np

from solver.cliques.exact import LevelGraph
from solver.engine.kernels import SLICE, below, copy_into, inline, kernel, random_state
from solver.model.arrays import NONE, Ints

STEP, SIZE, HELD, BEST_SIZE, BEST = range(5)
RESTART = 400


class SwapState(NamedTuple):
    """`linked[v]` is the weight of the members that are neighbours of `v`."""

    weight: Ints
    linked: Ints
    barred_until: Ints
    seen: Ints
    members: Ints
    best: Ints
    counts: Ints
    random: Ints


class LocalSearch:
    def __init__(self, edges: LevelGraph, weight: Ints, rng: np.random.Generator) -> None:
        self._edges = edges
        linked, barred, seen, members, best = np.zeros((5, len(weight)), np.int64)
        counts = np.zeros(5, np.int64)
        self._state = SwapState(
            weight, linked, barred, seen, members, best, counts, random_state(rng)
        )

    def advance(self) -> Ints:
        """Search on, and return the heaviest clique so far."""
        _search(self._edges, self._state, SLICE)
        return self._state.best[: self._state.counts[BEST_SIZE]]


@kernel
def _search(edges: LevelGraph, state: SwapState, budget: int) -> None:
    counts = state.counts
    while budget > 0:
        counts[STEP] += 1
        vertex = _best_push(edges, state) if counts[SIZE] and counts[STEP] % RESTART else NONE
        if vertex == NONE:
            vertex = below(state.random, len(state.weight))
        for edge in range(edges.start[vertex], edges.start[vertex + 1]):
            state.seen[edges.other[edge]] = counts[STEP]
        kept = 0
        for member in state.members[: counts[SIZE]]:
            if state.seen[member] == counts[STEP]:
                state.members[kept] = member
                kept += 1
            else:
                _link(edges, state, member, -state.weight[member])
                state.barred_until[member] = counts[STEP] + 5 + below(state.random, 8)
        state.members[kept], counts[SIZE] = vertex, kept + 1
        state.barred_until[vertex] = 1 << 62
        _link(edges, state, vertex, state.weight[vertex])
        if counts[HELD] > counts[BEST]:
            counts[BEST], counts[BEST_SIZE] = counts[HELD], counts[SIZE]
            copy_into(state.best, state.members[: counts[SIZE]])
        budget -= 30 + 6 * (edges.start[vertex + 1] - edges.start[vertex])


@inline
def _best_push(edges: LevelGraph, state: SwapState) -> int:
    anchor = state.members[below(state.random, state.counts[SIZE])]
    best, most, ties = NONE, -1, 0
    for edge in range(edges.start[anchor], edges.start[anchor + 1]):
        other = edges.other[edge]
        weight = state.weight[other] + state.linked[other]
        if weight >= most and state.barred_until[other] <= state.counts[STEP]:
            ties = ties + 1 if weight == most else 1
            most = weight
            if below(state.random, ties) == 0:
                best = other
    return best


@inline
def _link(edges: LevelGraph, state: SwapState, vertex: int, weight: int) -> None:
    state.counts[HELD] += weight
    for edge in range(edges.start[vertex], edges.start[vertex + 1]):
        state.linked[edges.other[edge]] += weight
