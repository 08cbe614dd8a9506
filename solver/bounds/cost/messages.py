"""Sequential tree-reweighted message passing (Kolmogorov 2006), in whole numbers.

A message only moves cost between a pair and one of its two movers, and never leaves a pair with a
negative cost. So at every moment the movers' least costs add up to a lower bound, and what a
position costs above its mover's least is a bound on what choosing it adds.
"""

import threading
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.bounds.cost.network import CostNetwork, MessageEdges
from solver.engine.context import Context
from solver.engine.kernels import SLICE, copy_into, inline, kernel
from solver.engine.slices import Slices
from solver.model.arrays import Flags, Ints
from solver.search.cost.annealer import Annealer
from solver.search.cost.neighbourhoods import improve
from solver.search.cost.population import Population
from solver.search.cost.tables import LENGTH, SOURCE, CostTables, Solution, between

METHOD = "message passing"
FAR, BITS = 1 << 60, 40
STEP, TOTAL = range(2)
MOST_SWEEPS, STALLED = 10_000, 0.00005
"""It ends once ten sweeps have closed less than this share of the gap."""


class MessageState(NamedTuple):
    """A cost is cut off at `cap`, then shifted left by `up` bits and right by `down`."""

    unary: Ints
    alive: Flags
    messages: Ints
    beliefs: Ints
    least: Ints
    counts: Ints
    scratch: Ints
    cap: int
    up: int
    down: int


class PairCosts(NamedTuple):
    """The part of `CostTables` that passing messages needs."""

    links: Ints
    data: Ints
    is_tabled: bool
    width: int


class MessagePassing:
    """`best` is the cheapest assignment that it has seen, whose positions all stay alive."""

    def __init__(self, context: Context, network: CostNetwork, population: Population) -> None:
        self.network, self._population = network, population
        self._annealer, self._lock = Annealer(context, network.layout), threading.Lock()
        self.best, self.top, self._value = np.zeros(0, np.int64), FAR, np.inf
        self.bound, self._totals = 0, [0]

    def catch_up(self) -> None:
        """Take the run's best assignment."""
        with self._lock:
            if (value := self._annealer.context.board.value) < self._value or self.top == FAR:
                self._value, solution = value, self._annealer.solution()
                if (cost := solution.cost - self.network.constant) < self.top:
                    self.best, self.top = solution.best_position(), cost

    @cached_property
    def _state(self) -> MessageState:
        return initial_state(
            self.network.unary, self.network.alive, self.network.edges, self.top + 1
        )

    def run(self, context: Context, sweeps: int = MOST_SWEEPS) -> Slices[None]:
        """Until it stalls, or has made so many sweeps in all."""
        if not context.board.best:
            yield from self._annealer.quench(self._annealer.solution())
        self.catch_up()
        network, state, totals = self.network, self._state, self._totals
        tables = network.tables
        costs = PairCosts(tables.links, tables.data, tables.is_tabled, tables.width)
        for sweep in range(len(totals), sweeps + 1):
            self.catch_up()
            limit = self.top << state.up >> state.down
            while not advance(costs, network.edges, state, limit, SLICE):
                yield
            totals.append(total := int(state.counts[TOTAL]))
            self.bound = -(-total << state.down >> state.up)
            is_stalled = sweep >= 10 and total - totals[-11] <= STALLED * (limit - total)
            if is_stalled or sweep & (sweep - 1) == 0 or sweep % 32 == 0 or self.bound >= self.top:
                network.prove(context.board, self.bound, METHOD)
                yield from self._read_off(self._annealer)
            if is_stalled:
                return
            yield

    def _read_off(self, annealer: Annealer) -> Slices[Solution]:
        """The assignment that the messages favour, taken downhill if they know enough."""
        position, scratch = np.zeros(len(self.best), np.int32), np.zeros_like(self._state.scratch)
        state = self._state._replace(scratch=scratch)
        _choose(self.network.tables, self.network.edges, state, position)
        annealer.offer(solution := annealer.solution(position), METHOD)
        if self.bound > self.top / 4:
            yield from annealer.quench(solution)
            self._population.add(solution)
        return solution

    def steer(self, context: Context) -> Slices[None]:
        """Warm what the messages favour, and let it and the best borrow from each other."""
        annealer = Annealer(context, self.network.layout)
        while self.bound > self.top / 2:
            solution = yield from self._read_off(annealer)
            heat = (self.top - self.bound + 1) * context.rng.uniform(0.01, 0.08)
            yield from annealer.hold(solution, heat, annealer.lightest / 3, 15 * SLICE)
            annealer.offer(solution, "cooling")
            self.catch_up()
            best = annealer.solution(self.best)
            yield from improve(annealer, best, 8, solution.position, lenient=False)
            self._population.add(best)


def initial_state(unary: Ints, alive: Flags, edges: MessageEdges, cap: int) -> MessageState:
    up, down = max(BITS - cap.bit_length(), 0), max(cap.bit_length() - BITS, 0)
    size, width = unary.shape
    return MessageState(
        np.minimum(unary, cap) << up >> down,
        alive,
        np.zeros((len(edges.source), width), np.int64),
        np.zeros((size, width), np.int64),
        np.zeros(size, np.int64),
        np.zeros(2, np.int64),
        np.zeros((2, width), np.int64),
        cap,
        up,
        down,
    )


@kernel
def advance(
    tables: PairCosts, edges: MessageEdges, state: MessageState, limit: int, budget: int
) -> bool:
    """True after a sweep there and back. Rules out the positions that cost more than `limit`."""
    size, width, messages, counts = len(state.least), tables.width, state.messages, state.counts
    while budget > 0:
        is_forward = counts[STEP] < size
        mover = counts[STEP] if is_forward else 2 * size - 1 - counts[STEP]
        first, end, behind = edges.start[mover], edges.start[mover + 1], 0
        belief, alive, share = state.beliefs[mover], state.alive[mover], state.scratch[0]
        for j in range(width):
            belief[j] = state.unary[mover, j]
        for edge in range(first, end):
            if (edges.source[edge] < mover) == is_forward:
                budget -= _receive(tables, edges, state, edge)
                behind += 1
            for j in range(width):
                belief[j] += messages[edge, j]
        least = FAR
        for j in range(width):
            least = min(least, belief[j] if alive[j] else FAR)
        counts[TOTAL] += least - state.least[mover]
        state.least[mover], shares = least, max(behind, end - first - behind, 1)
        for j in range(width):
            alive[j] = alive[j] and counts[TOTAL] + belief[j] - least <= limit
            share[j] = (belief[j] - least) // shares if alive[j] else 0
        for edge in range(first, end):
            if (edges.source[edge] < mover) != is_forward:
                for j in range(width):
                    messages[edge, j] -= share[j]
        budget -= width * (10 + end - first)
        counts[STEP] = (counts[STEP] + 1) % (2 * size)
        if not counts[STEP]:
            return True
    return False


@inline
def _receive(tables: PairCosts, edges: MessageEdges, state: MessageState, edge: int) -> int:
    """Take all that the pair is sure to cost, for each position of its target. Returns the work."""
    link, width, cap, up, down = edges.link[edge], tables.width, state.cap, state.up, state.down
    begin, length = np.int64(tables.links[link, SOURCE]), np.int64(tables.links[link, LENGTH])
    given, taken, best, rows = state.scratch[1], state.messages[edge], 0, 4
    for i in range(width):
        is_alive = state.alive[edges.source[edge], i]
        given[i] = -state.messages[edges.back[edge], i] if is_alive else FAR
        best = i if given[i] < given[best] else best
    if tables.is_tabled:
        # The cheapest rows first, until no other can undercut what they gave.
        taken[:], dearest = FAR, FAR
        while given[best] < dearest:
            row, source_cost = (
                tables.data[begin + best * length : begin + (best + 1) * length],
                given[best],
            )
            given[best], dearest, least, rows = FAR, -FAR, FAR, rows + 2
            for j in range(len(row)):
                taken[j] = min(taken[j], source_cost + (min(row[j], cap) << up >> down))
                dearest, least = max(dearest, taken[j]), min(least, given[j])
            best = 0
            while given[best] != least:
                best += 1
        return rows * width
    reach, below, above = length // 2, FAR, FAR
    for j in range(width):
        taken[j] = below = min(below, given[j - reach - 1]) if j > reach else FAR
    for j in range(width - reach - 2, -1, -1):
        above = min(above, given[j + reach + 1])
        taken[j] = min(taken[j], above)
    for offset in range(-reach, reach + 1):
        cost = min(tables.data[begin + reach + offset], cap) << up >> down
        for j in range(max(offset, 0), min(width + offset, width)):
            taken[j] = min(taken[j], given[j - offset] + cost)
    return int((6 + length) * width)


@kernel
def _choose(tables: CostTables, edges: MessageEdges, state: MessageState, position: Ints) -> None:
    """In order: those chosen count by their tables, and the others by their messages."""
    costs = state.scratch[0]
    for mover in range(len(position)):
        copy_into(costs, state.unary[mover])
        for edge in range(edges.start[mover], edges.start[mover + 1]):
            source, link = edges.source[edge], edges.link[edge]
            for j in range(tables.width):
                if source >= mover:
                    costs[j] += state.messages[edge, j]
                elif state.alive[mover, j]:
                    pair_cost = between(tables, link, position[source], j)
                    costs[j] += min(pair_cost, state.cap) << state.up >> state.down
        least = FAR
        for j in range(tables.width):
            if state.alive[mover, j] and costs[j] < least:
                least, position[mover] = costs[j], j
