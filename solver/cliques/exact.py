"""The heaviest clique, by branch and bound over bit sets with colouring bounds.

Each vertex in turn is the root of a subproblem: its neighbours later in the order. Only that
subproblem is held as a bit matrix, so a sparse graph of any size needs little memory.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.kernels import SLICE, copy_into, helper, inline, kernel
from solver.engine.vectors import lowest_bit
from solver.model.arrays import NONE, Ints

# A larger subproblem is cut to this size, and the result is then not called proved.
WIDEST = 6000
ROOT, DEPTH, WORDS, BEST, SIZE, CUT = range(6)


class LevelGraph(NamedTuple):
    start: Ints
    other: Ints


class BranchState(NamedTuple):
    weight: Ints
    order: Ints
    position: Ints
    local: Ints
    """A vertex's number in the subproblem, or NONE; `vertex` maps back."""
    vertex: Ints
    adjacent: Ints
    candidates: Ints
    """A bit set for each depth, as `held`, `chosen`, `bottom` and `top` have an entry."""
    held: Ints
    chosen: Ints
    bottom: Ints
    top: Ints
    branches: Ints
    """A stack of vertices to branch on, with the bound of each in `bounds`."""
    bounds: Ints
    residual: Ints
    scratch: Ints
    group: Ints
    best: Ints
    counts: Ints


class ExactSearch:
    def __init__(self, edges: LevelGraph, weight: Ints, order: Ints) -> None:
        self._edges = edges
        size = len(weight)
        width = min(int(np.diff(edges.start).max()), WIDEST) + 1
        words = width // 64 + 1

        def ints(length: int) -> Ints:
            return np.zeros(length, np.int64)

        self._state = BranchState(
            weight=weight,
            order=order,
            position=np.argsort(order),
            local=np.full(size, NONE),
            vertex=ints(width),
            adjacent=np.zeros((width, words), np.uint64),
            candidates=np.zeros((width + 1, words), np.uint64),
            held=ints(width + 1),
            chosen=ints(width + 1),
            bottom=ints(width + 1),
            top=ints(width + 1),
            branches=np.empty(width * (width + 1) // 2, np.int32),
            bounds=np.empty(width * (width + 1) // 2, np.int64),
            residual=ints(width),
            scratch=np.zeros((2, words), np.uint64),
            group=ints(width),
            best=ints(size),
            counts=np.array([size, NONE, 0, 0, 0, 0]),
        )
        self.is_finished = False
        _dive(edges, self._state, ints(size))

    @property
    def members(self) -> Ints:
        return self._state.best[: self._state.counts[SIZE]].copy()

    @property
    def is_proved(self) -> bool:
        return self.is_finished and not self._state.counts[CUT]

    def suggest(self, members: Ints) -> None:
        state = self._state
        if (weight := state.weight[members].sum()) >= state.counts[BEST]:
            state.best[: len(members)] = members
            state.counts[BEST], state.counts[SIZE] = weight, len(members)

    def advance(self) -> bool:
        """Search on. True once the best clique is proved the heaviest."""
        self.is_finished = self.is_finished or _search(self._edges, self._state, SLICE)
        return self.is_proved


@inline
def _bit(index: int) -> np.uint64:
    return np.uint64(1) << np.uint64(index & 63)


@kernel
def _dive(edges: LevelGraph, state: BranchState, links: Ints) -> None:
    """A first clique, taken greedily from the end of the order."""
    counts = state.counts
    for place in range(len(state.order) - 1, -1, -1):
        vertex = state.order[place]
        if links[vertex] == counts[SIZE]:
            state.best[counts[SIZE]] = vertex
            counts[SIZE] += 1
            counts[BEST] += state.weight[vertex]
            for edge in range(edges.start[vertex], edges.start[vertex + 1]):
                links[edges.other[edge]] += 1


@kernel
def _search(edges: LevelGraph, state: BranchState, budget: int) -> bool:
    counts = state.counts
    while budget > 0:
        depth = counts[DEPTH]
        if depth == NONE:
            if counts[ROOT] == 0:
                return True
            counts[ROOT] -= 1
            budget -= _open_root(edges, state)
            if counts[DEPTH] == NONE:
                continue
        else:
            top = state.top[depth] - 1
            if top < state.bottom[depth] or state.held[depth] + state.bounds[top] <= counts[BEST]:
                counts[DEPTH] -= 1
                continue
            state.top[depth] = top
            branch = state.chosen[depth] = state.branches[top]
            state.candidates[depth, branch >> 6] &= ~_bit(branch)
            for word in range(counts[WORDS]):
                common = state.candidates[depth, word] & state.adjacent[branch, word]
                state.candidates[depth + 1, word] = common
            state.held[depth + 1] = state.held[depth] + state.weight[state.vertex[branch]]
            state.bottom[depth + 1] = top
            counts[DEPTH] += 1
        depth = counts[DEPTH]
        if state.held[depth] > counts[BEST]:
            counts[BEST], counts[SIZE] = state.held[depth], depth + 1
            state.best[depth] = state.order[counts[ROOT]]
            for earlier in range(depth):
                state.best[earlier] = state.vertex[state.chosen[earlier]]
        budget -= _colour(state, depth)
    return False


@helper
def _open_root(edges: LevelGraph, state: BranchState) -> int:
    """Set up the next root's subproblem, unless it is too light to matter. Returns the work."""
    counts, place = state.counts, state.counts[ROOT]
    root = state.order[place]
    size, total = 0, state.weight[root]
    for edge in range(edges.start[root], edges.start[root + 1]):
        other = edges.other[edge]
        if state.position[other] > place:
            if size == len(state.vertex) - 1:
                counts[CUT] = 1
                break
            # Colouring is tightest with the densest part of the graph first.
            at = size
            while at and state.position[state.vertex[at - 1]] < state.position[other]:
                state.vertex[at] = state.vertex[at - 1]
                at -= 1
            state.vertex[at] = other
            size, total = size + 1, total + state.weight[other]
    work: int = 20 + 2 * (edges.start[root + 1] - edges.start[root]) + size * size // 4
    if total <= counts[BEST]:
        return work
    counts[WORDS] = size // 64 + 1
    state.candidates[0, :] = 0
    for index in range(size):
        state.local[state.vertex[index]] = index
        state.candidates[0, index >> 6] |= _bit(index)
    for index in range(size):
        vertex = state.vertex[index]
        state.adjacent[index, : counts[WORDS]] = 0
        for edge in range(edges.start[vertex], edges.start[vertex + 1]):
            other = state.local[edges.other[edge]]
            if other != NONE:
                state.adjacent[index, other >> 6] |= _bit(other)
        work += 2 * (edges.start[vertex + 1] - edges.start[vertex])
    for index in range(size):
        state.local[state.vertex[index]] = NONE
    counts[DEPTH], state.held[0], state.bottom[0] = 0, state.weight[root], 0
    return work


@helper
def _colour(state: BranchState, depth: int) -> int:
    """Cover the candidates' weights with independent sets, of which a clique uses one vertex
    each. Those covered only after the bound has passed the best clique become branches.
    """
    words, top = state.counts[WORDS], state.bottom[depth]
    left, free = state.scratch[0, :words], state.scratch[1, :words]
    copy_into(left, state.candidates[depth, :words])
    remaining, bound, work = 0, 0, 20
    for word in range(words):
        bits = left[word]
        while bits:
            index = 64 * word + lowest_bit(bits)
            bits &= bits - np.uint64(1)
            state.residual[index] = state.weight[state.vertex[index]]
            remaining += 1
    while remaining:
        copy_into(free, left)
        size, least = 0, 1 << 62
        for word in range(words):
            while free[word]:
                index = 64 * word + lowest_bit(free[word])
                free[word] &= ~_bit(index)
                for later in range(word, words):
                    free[later] &= ~state.adjacent[index, later]
                state.group[size] = index
                size, least = size + 1, min(least, state.residual[index])
        bound += least
        work += size * (8 + words)
        for member in range(size):
            index = state.group[member]
            state.residual[index] -= least
            if state.residual[index] == 0:
                left[index >> 6] &= ~_bit(index)
                remaining -= 1
                if state.held[depth] + bound > state.counts[BEST]:
                    state.branches[top], state.bounds[top] = index, bound
                    top += 1
    state.top[depth] = top
    return work
