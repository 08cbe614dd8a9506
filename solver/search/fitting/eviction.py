"""Eviction search: fitting every transmitter into given channels without breaking anything.

A step places one waiting transmitter where the transmitters it clashes with weigh least, and
sends those back to wait. A cell gains weight each time it is placed, so the cells that are hard
to place end up staying put while the easy ones move around them.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.clashes import add_clashes, next_clash
from solver.engine.graph import Graph
from solver.engine.kernels import SLICE, below, helper, inline, kernel, random_state
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum, slot_at
from solver.model.arrays import NONE, Flags, Ints

FIRST_WEIGHT = 100
TENURE = 30
# These outweigh any sum of weights, so one comparison covers cost, tabu and domain.
TABU, FORBIDDEN = 1 << 29, 1 << 30
ABSENT = -2
"""In place of a channel to start from: leave this transmitter out."""
WAITING, STEP, FEWEST, HEAVIEST = range(4)


class EvictionState(NamedTuple):
    """`cost[c, slot]` is the weight of the placed transmitters that `c` would clash with there."""

    slot: Ints
    carried: Ints
    weight: Ints
    cost: Ints
    barred_until: Ints
    pool: Ints
    ties: Ints
    counts: Ints
    random: Ints
    period: int
    """If not 0, the channels form a circle of this length."""
    pull: Ints
    """Usually empty. What a cell gains in a slot, and then weighs more for."""


class Eviction:
    """A resumable search. `spectrum` must be arc consistent: fixed transmitters are not placed."""

    def __init__(
        self,
        graph: Graph,
        spectrum: Spectrum,
        rng: np.random.Generator,
        start: Ints | None = None,
        weight: Ints | None = None,
        circular: bool = False,
        pull: Ints | None = None,
    ) -> None:
        self.graph, self.spectrum, self._rng = graph, spectrum, rng
        self._period = len(spectrum.channel) if circular else 0
        rivals = graph.most_rivals() + 1
        self._heaviest = max(TABU // (4 * rivals), FIRST_WEIGHT + 2)
        self._pull = (
            np.zeros((0, 0), np.int32) if pull is None else np.minimum(pull, self._heaviest)
        )
        wanted = spectrum.fixed if start is None else spectrum.slots(start)
        self._is_absent = start is not None and start == ABSENT
        self._restart(wanted, np.full(graph.cells, FIRST_WEIGHT) if weight is None else weight)

    def _restart(self, wanted: Ints, weight: Ints) -> None:
        size, width = len(wanted), len(self.spectrum.channel)
        self.state = EvictionState(
            slot=np.full(size, NONE, np.int32),
            carried=np.zeros(size, np.int32),
            weight=np.minimum(weight, self._heaviest // 2).astype(np.int32),
            cost=np.where(self.spectrum.allowed, np.int32(0), np.int32(FORBIDDEN)),
            barred_until=np.zeros(self.spectrum.allowed.shape, np.int32),
            pool=np.empty(size, np.int32),
            ties=np.empty(2 * width, np.int32),
            counts=np.array([0, 0, size, self._heaviest]),
            random=random_state(self._rng),
            period=self._period,
            pull=self._pull,
        )
        wanted = np.where(self._is_absent, ABSENT, wanted).astype(np.int32)
        _load(self.graph, self.spectrum, self.state, wanted, self._rng.permutation(size))

    @property
    def fewest_waiting(self) -> int:
        return int(self.state.counts[FEWEST])

    @property
    def weight(self) -> Ints:
        return self.state.weight

    def is_unopposed(self) -> Flags:
        """For each cell and slot, allowed or not: whether no placed transmitter is in the way."""
        is_unopposed: Flags = self.state.cost % FORBIDDEN == 0
        return is_unopposed

    def channels(self) -> Ints:
        """The present assignment, with NONE for the transmitters that wait."""
        fixed = self.spectrum.fixed
        return self.spectrum.channels(np.where(fixed == NONE, self.state.slot, fixed))

    def advance(self, budget: int = SLICE) -> bool:
        """Search on. True once every transmitter is placed."""
        # A handful of transmitters fit at once or never, and their proof should not wait.
        budget = min(budget, 10_000 * len(self.state.slot) ** 2)
        if not _search(self.graph, self.spectrum, self.state, budget):
            self._restart(self.state.slot, self.state.weight // 2 + FIRST_WEIGHT // 2)
        return bool(self.state.counts[WAITING] == 0)

    def run(self, slices: int, budget: int = SLICE) -> Slices[Ints | None]:
        for _ in range(slices):
            if self.advance(budget):
                return self.channels()
            yield
        return None


@kernel
def _load(
    graph: Graph, spectrum: Spectrum, state: EvictionState, wanted: Ints, order: Ints
) -> None:
    for transmitter in order:
        cell, slot = graph.cell_of[transmitter], wanted[transmitter]
        partner = graph.partner[cell]
        if spectrum.fixed[transmitter] != NONE or NONE < partner < cell or slot == ABSENT:
            continue
        fits = slot != NONE and state.cost[cell, slot] == 0
        if fits and partner != NONE:
            mate = wanted[graph.first[partner]]
            fits = mate != NONE and state.cost[partner, mate] == 0
            if fits and abs(spectrum.channel[mate] - spectrum.channel[slot]) == graph.gap[cell]:
                _place(graph, spectrum, state, graph.first[partner], mate)
            else:
                fits = False
        if fits:
            _place(graph, spectrum, state, transmitter, slot)
        else:
            _wait(state, transmitter)


@kernel
def _search(graph: Graph, spectrum: Spectrum, state: EvictionState, budget: int) -> bool:
    """Returns False when weights or steps have grown so large that they must be scaled down."""
    counts = state.counts
    while counts[WAITING] and budget > 0:
        counts[STEP] += 1
        index = below(state.random, counts[WAITING])
        transmitter = state.pool[index]
        cell = graph.cell_of[transmitter]
        if state.weight[cell] >= counts[HEAVIEST] or counts[STEP] >= FORBIDDEN:
            return False
        counts[WAITING] -= 1
        state.pool[index] = state.pool[counts[WAITING]]
        partner = graph.partner[cell]
        if partner == NONE:
            slot = _cheapest(state, cell)
        else:
            slot, mate = _cheapest_pair(graph, spectrum, state, cell)
            budget -= _force(graph, spectrum, state, graph.first[partner], mate)
        budget -= _force(graph, spectrum, state, transmitter, slot)
        counts[FEWEST] = min(counts[FEWEST], counts[WAITING])
    return True


@inline
def _cheapest(state: EvictionState, cell: int) -> int:
    cost, barred = state.cost[cell], state.barred_until[cell]
    step, least = np.int32(state.counts[STEP]), np.int32(FORBIDDEN)
    for slot in range(len(cost)):
        price = np.int32(cost[slot] + (TABU if barred[slot] > step else 0))
        state.ties[slot] = price
        least = min(least, price)
    for slot in range(state.pull.shape[1]):
        state.ties[slot] -= state.pull[cell, slot]
        least = min(least, state.ties[slot])
    # Going round from a random slot would favour ties that follow a long gap, so count them.
    count = np.int32(0)
    for slot in range(len(cost)):
        count = np.int32(count + (state.ties[slot] == least))
    skip = below(state.random, count)  # type: ignore[arg-type]
    for slot in range(len(cost)):
        if state.ties[slot] == least:
            if skip == 0:
                return slot
            skip -= 1
    return 0


@helper
def _cheapest_pair(
    graph: Graph, spectrum: Spectrum, state: EvictionState, cell: int
) -> tuple[int, int]:
    partner, least, count = graph.partner[cell], 1 << 62, 0
    best, best_mate = 0, 0
    for slot in range(len(spectrum.channel)):
        if state.cost[cell, slot] >= FORBIDDEN:
            continue
        for side in (-1, 1):
            mate = slot_at(spectrum, spectrum.channel[slot] + side * graph.gap[cell])
            if mate == NONE or state.cost[partner, mate] >= FORBIDDEN:
                continue
            price = state.cost[cell, slot] + state.cost[partner, mate]
            price -= _pull(state, cell, slot) + _pull(state, partner, mate)
            price += TABU * (state.barred_until[cell, slot] > state.counts[STEP])
            if price < least:
                least, count = price, 0
            if price == least:
                count += 1
                if below(state.random, count) == 0:
                    best, best_mate = slot, mate
    return best, best_mate


@helper
def _force(
    graph: Graph, spectrum: Spectrum, state: EvictionState, transmitter: int, slot: int
) -> int:
    """Place a transmitter after evicting all that it clashes with. Returns the work done."""
    cell = graph.cell_of[transmitter]
    edge = int(graph.start[cell])
    while state.cost[cell, slot]:
        rival, edge = next_clash(graph, spectrum, state.slot, cell, slot, edge, state.period)
        if rival == NONE:
            break
        _evict(graph, spectrum, state, rival)
        partner = graph.partner[graph.cell_of[rival]]
        if partner != NONE:
            _evict(graph, spectrum, state, graph.first[partner])
        _wait(state, rival)
    state.weight[cell] += 1
    _place(graph, spectrum, state, transmitter, slot)
    edges: int = graph.start[cell + 1] - graph.start[cell]
    return 40 + len(spectrum.channel) + 12 * edges


@inline
def _pull(state: EvictionState, cell: int, slot: int) -> int:
    return int(state.pull[cell, slot]) if len(state.pull) else 0


@inline
def _wait(state: EvictionState, transmitter: int) -> None:
    state.pool[state.counts[WAITING]] = transmitter
    state.counts[WAITING] += 1


@inline
def _evict(graph: Graph, spectrum: Spectrum, state: EvictionState, transmitter: int) -> None:
    cell, slot = graph.cell_of[transmitter], state.slot[transmitter]
    state.barred_until[cell, slot] = state.counts[STEP] + 2 + below(state.random, TENURE)
    state.slot[transmitter] = NONE
    _spread(graph, spectrum, state, cell, slot, -state.carried[transmitter])


@inline
def _place(
    graph: Graph, spectrum: Spectrum, state: EvictionState, transmitter: int, slot: int
) -> None:
    cell = graph.cell_of[transmitter]
    state.slot[transmitter] = slot
    state.carried[transmitter] = state.weight[cell] + _pull(state, cell, slot)
    if graph.cosite[cell]:
        # Taking the very channel of one's own twin would change nothing.
        state.barred_until[cell, slot] = FORBIDDEN
    _spread(graph, spectrum, state, cell, slot, state.carried[transmitter])


@inline
def _spread(
    graph: Graph, spectrum: Spectrum, state: EvictionState, cell: int, slot: int, weight: int
) -> None:
    if not state.period:
        add_clashes(graph, spectrum, state.cost, cell, slot, weight, graph.partner[cell])
        return
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        cost, separation = state.cost[graph.other[edge]], graph.separation[edge]
        for offset in range(min(2 * separation - 1, state.period)):
            cost[(slot - separation + 1 + offset) % state.period] += weight
