"""The walk bound, for a few cells of any demand.

List an assignment's transmitters by channel, and push each as low as that order allows. A state
says how many channels each cell must still wait; placing a cell costs its wait. An assignment is
then a walk through the states, and its span is the walk's cost.

Give each cell a price, refunded whenever it is placed. If no cycle of states makes a profit, then
`span >= demand . prices + the cheapest walk after refunds`. A small linear programme proposes
prices, and a shortest-path search answers with a profitable cycle or with the bound. That search
runs in whole numbers, so no rounding in the programme can yield a false proof.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.bounds.prices import PriceProgramme
from solver.engine.kernels import SLICE, inline, kernel
from solver.engine.slices import Slices
from solver.model.arrays import NONE, Flags, Ints
from solver.verify.limits import LARGEST
from solver.verify.spans.walk import WalkArgument
from solver.verify.subgraph import Group

CYCLES_AT_ONCE = 24
MOST_ROUNDS = 2000
SETTLED, PAUSED = 0, -1


class States(NamedTuple):
    """Placing cell `c` in state `s` costs `wait[s, c]` and leads to `after[s, c]`."""

    after: Ints
    wait: Ints


class ShortestPaths(NamedTuple):
    """Shortest paths from state 0, and room for the walks that the search reports."""

    distance: Ints
    parent: Ints
    placed: Ints
    active: Flags
    mark: Ints
    walks: Ints
    """A row a walk: how often it places each cell, and last its cost."""


@dataclass(frozen=True)
class WalkBound:
    value: int
    fraction: float
    """The value before rounding up, or an estimate from above if the search was cut off."""
    prices: Ints
    scale: int
    """The prices that give `value` count in so many parts of a channel."""

    def argument(self, groups: list[Group]) -> WalkArgument:
        return WalkArgument(groups, self.scale, self.prices.tolist())


def walk_bound(
    matrix: Ints, demand: Ints, most_states: int, beat: float = -1.0
) -> Slices[WalkBound | None]:
    """`None` if there are too many states. Gives up once the fraction cannot pass `beat`."""
    states = yield from _enumerate(matrix, demand, most_states)
    if states is None:
        return None
    count, cells = states.after.shape
    dearest = int(matrix.max()) + 1
    # The finest prices at which no distance can overflow.
    scale = min(1 << 32, LARGEST // dearest, (1 << 60) // (dearest * count * 64))
    programme = _Programme(demand, dearest)
    paths = ShortestPaths(
        distance=np.zeros(count, np.int64),
        parent=np.zeros(count, np.int32),
        placed=np.zeros(count, np.int32),
        active=np.zeros(count, bool),
        mark=np.zeros(count, np.int32),
        walks=np.zeros((CYCLES_AT_ONCE, cells + 1), np.int64),
    )
    best, work = WalkBound(0, 0.0, np.zeros(cells, np.int64), scale), 0
    for _ in range(MOST_ROUNDS):
        ceiling, proposal = programme.solve()
        if ceiling <= beat + 1e-6:
            return replace(best, fraction=ceiling)
        prices = np.maximum(np.floor((proposal - 2e-9 * dearest) * scale), 0).astype(np.int64)
        paths.distance[:], paths.parent[:], paths.active[:] = 1 << 62, NONE, False
        paths.distance[0], paths.active[0] = 0, True
        while (cycles := _relax(states, paths, prices, scale, SLICE)) == PAUSED:
            yield
        if cycles == SETTLED:
            refund = sum(int(price) * int(n) for price, n in zip(prices, demand, strict=True))
            total = refund + int(paths.distance.min())
            if total / scale > best.fraction:
                best = WalkBound(-(-total // scale), total / scale, prices, scale)
        if not programme.add(paths.walks[: max(cycles, 1)], is_path=cycles == SETTLED):
            break
        if best.fraction > ceiling - 1e-3 and best.value >= math.ceil(ceiling - 1e-6):
            break
        work += 400_000 + 20 * states.after.size
        if work > SLICE:
            work = 0
            yield
    return best


class _Programme(PriceProgramme):
    """No known cycle or path may make a profit."""

    def __init__(self, demand: Ints, dearest: int) -> None:
        super().__init__(demand, np.full(len(demand), float(dearest)), tolerance=1e-9)
        self._known: set[tuple[bytes, bool]] = set()

    def add(self, walks: Ints, is_path: bool) -> bool:
        """False if none of the walks is new."""
        before = len(self._known)
        for walk in walks:
            if (key := (walk.tobytes(), is_path)) not in self._known:
                self._known.add(key)
                self.require(walk[:-1], walk[-1], has_offset=is_path)
        return len(self._known) > before


def _enumerate(matrix: Ints, demand: Ints, most: int) -> Slices[States | None]:
    matrix = matrix.astype(np.int32)
    # A lone transmitter never follows itself, so any co-site separation is true of it.
    single = np.flatnonzero(demand == 1)
    matrix[single, single] = matrix.max(axis=1)[single]
    after, wait = np.zeros((2, most + 1, len(matrix)), np.int32)
    table = np.full(1 << (2 * most).bit_length(), NONE, np.int32)
    counts = np.array([0, 1])
    while counts[0] < counts[1] <= most:
        if _expand(matrix, States(after, wait), table, counts, SLICE):
            yield
    return States(after[: counts[1]], wait[: counts[1]]) if counts[1] <= most else None


@kernel
def _expand(matrix: Ints, states: States, table: Ints, counts: Ints, budget: int) -> bool:
    """Breadth first. `counts` holds the states done and the states known; True if paused."""
    cells, mask = len(matrix), len(table) - 1
    while counts[0] < counts[1]:
        if budget <= 0:
            return True
        budget -= cells * (30 + 3 * cells)
        wait = states.wait[counts[0]]
        for cell in range(cells):
            if counts[1] == len(states.wait):
                return False
            new, code = states.wait[counts[1]], np.uint64(0)
            for other in range(cells):
                new[other] = max(wait[other] - wait[cell], matrix[cell, other])
                code = (code + np.uint64(new[other])) * np.uint64(0x9E3779B97F4A7C15)
            place = np.int64(code >> np.uint64(36)) & mask
            while table[place] != NONE and not _same(states.wait[table[place]], new):
                place = (place + 1) & mask
            if table[place] == NONE:
                table[place] = counts[1]
                counts[1] += 1
            states.after[counts[0], cell] = table[place]
        counts[0] += 1
    return False


@inline
def _same(a: Ints, b: Ints) -> bool:
    differ = 0
    for i in range(len(a)):
        differ |= a[i] ^ b[i]
    return differ == 0


@kernel
def _relax(states: States, paths: ShortestPaths, prices: Ints, scale: int, budget: int) -> int:
    """Bellman-Ford. Returns how many profitable cycles it put in `walks`; or SETTLED, with the
    cheapest path there; or PAUSED.
    """
    count, cells = states.after.shape
    while budget > 0:
        changed = False
        for state in range(count):
            if not paths.active[state]:
                continue
            paths.active[state] = False
            budget -= 4 * cells
            for cell in range(cells):
                after = states.after[state, cell]
                distance = paths.distance[state] + states.wait[state, cell] * scale - prices[cell]
                if distance < paths.distance[after]:
                    paths.distance[after], paths.active[after] = distance, True
                    paths.parent[after], paths.placed[after] = state, cell
                    changed = True
        if not changed:
            end = 0
            for state in range(count):
                if paths.distance[state] < paths.distance[end]:
                    end = state
            _trace(states, paths, end, paths.walks[0])
            return SETTLED
        budget -= 5 * count
        found = 0
        paths.mark[:] = NONE
        for begin in range(count):
            state = begin
            while state != NONE and paths.mark[state] == NONE:
                paths.mark[state] = begin
                state = paths.parent[state]
            if state != NONE and paths.mark[state] == begin and found < len(paths.walks):
                _trace(states, paths, state, paths.walks[found])
                found += 1
        if found:
            return found
    return PAUSED


@inline
def _trace(states: States, paths: ShortestPaths, end: int, walk: Ints) -> None:
    """Follow parents from `end` to state 0, or round to `end` again."""
    walk[:] = 0
    state = end
    while paths.parent[state] != NONE:
        cell, state = paths.placed[state], paths.parent[state]
        walk[cell] += 1
        walk[-1] += states.wait[state, cell]
        if state == end:
            return
