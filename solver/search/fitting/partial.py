"""Placing as many transmitters as possible, or those that matter most, and breaking nothing.

It anneals a partial assignment: a move places one transmitter and evicts those it clashes with.
Eviction search also tries to fit one more than the best assignment has.
"""

import math
from itertools import count
from typing import NamedTuple

import numpy as np

from solver.engine.clashes import add_clashes, next_clash
from solver.engine.consistency import exclude_fixed
from solver.engine.context import Context
from solver.engine.graph import Graph
from solver.engine.instance import Instance
from solver.engine.kernels import SLICE, below, copy_into, helper, kernel, random_state, uniform
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Ints
from solver.search.fitting.eviction import ABSENT, Eviction
from solver.search.fitting.narrowing import effort, luby

OUTSIDE = 1 << 60
WAITING, LOST, BEST, UNSAVED, STEP = range(5)
HOT, COLD = 0.45, 0.12
"""Temperatures, in priorities."""


class PartialState(NamedTuple):
    """`cost[c, slot]` is the priority of all placed ones that `c` would clash with there."""

    slot: Ints
    best: Ints
    priority: Ints
    cost: Ints
    barred_until: Ints
    pool: Ints
    counts: Ints
    random: Ints


def open_spectrum(instance: Instance) -> Spectrum:
    """Arc consistency would assume that all are placed, so only fixed ones narrow it."""
    spectrum = instance.spectrum(instance.lowest, instance.highest)
    exclude_fixed(instance.graph, spectrum)
    return spectrum


def place_most(context: Context, spectrum: Spectrum) -> Slices[None]:
    """Anneal a partial assignment again and again, each time from the best one."""
    board, graph, rng = context.board, context.instance.graph, context.rng
    given = context.instance.priorities
    # Finer, since `_weight` adds 1 to each.
    scale = max(10**9 // max(int(given.max()), 1), 1)
    priority = given * scale
    offered = math.inf
    for turn in count(1):
        start = board.best.channels if board.best else context.start
        state = _new_state(graph, spectrum, priority, start, rng)
        # Each priority in turn sets the temperature, so that the small ones settle too.
        upper, lower = np.sort(rng.choice(priority, 2))[::-1] + 1
        slices = 1 if turn == 1 else 6 * luby(turn) * effort(context)
        heats = np.geomspace(HOT * upper, COLD * lower, slices) if turn > 1 else np.zeros(1)
        for heat in heats.tolist():
            _anneal(graph, spectrum, state, heat, SLICE)
            if state.counts[BEST] < min(offered, board.value * scale):
                offered = state.counts[BEST]
                slots = state.slot if state.counts[UNSAVED] else state.best
                board.offer(
                    spectrum.channels(np.where(spectrum.fixed == NONE, slots, spectrum.fixed)),
                    "partial annealing",
                )
            yield


def place_one_more(context: Context, spectrum: Spectrum) -> Slices[None]:
    """Eviction search on the best assignment's transmitters and one more."""
    board, instance, rng = context.board, context.instance, context.rng
    graph, priority = instance.graph, instance.priorities
    has_room = spectrum.allowed.sum(axis=1)[graph.cell_of] > 0
    for turn in count(1):
        if (best := board.best) and len(left := np.flatnonzero((best.channels == NONE) & has_room)):
            start = np.where(best.channels == NONE, ABSENT, best.channels)
            chosen = left[np.argmax(priority[left] * rng.exponential(size=len(left)))]
            start[chosen] = NONE
            search = Eviction(graph, spectrum, rng, start)
            for _ in range(2 * luby(turn) * effort(context)):
                if search.advance():
                    board.offer(search.channels(), "eviction")
                if board.best is not best or not search.fewest_waiting:
                    break
                yield
        yield


def _new_state(
    graph: Graph, spectrum: Spectrum, priority: Ints, start: Ints | None, rng: np.random.Generator
) -> PartialState:
    size = len(priority)
    slot, best, pool = np.full((3, size), NONE, np.int32)
    cost = np.where(spectrum.allowed, 0, OUTSIDE)
    state = PartialState(
        slot,
        best,
        priority,
        cost,
        np.zeros_like(cost),
        pool,
        np.zeros(5, np.int64),
        random_state(rng),
    )
    wanted = slot.copy() if start is None else spectrum.slots(start)
    _load(graph, spectrum, state, wanted, np.argsort(-priority, kind="stable"))
    return state


@kernel
def _load(graph: Graph, spectrum: Spectrum, state: PartialState, wanted: Ints, order: Ints) -> None:
    """Keep the wanted slots that are free, then give the others the lowest that is."""
    counts = state.counts
    for turn in range(2 * len(order)):
        transmitter = order[turn % len(order)]
        cell, slot = graph.cell_of[transmitter], wanted[transmitter]
        if spectrum.fixed[transmitter] != NONE or state.slot[transmitter] != NONE:
            continue
        if turn >= len(order):
            slot = 0
            while slot < len(spectrum.channel) - 1 and state.cost[cell, slot]:
                slot += 1
        if slot != NONE and not state.cost[cell, slot]:
            state.slot[transmitter] = slot
            add_clashes(graph, spectrum, state.cost, cell, slot, _weight(state, transmitter), NONE)
        elif turn >= len(order):
            state.pool[counts[WAITING]] = transmitter
            counts[WAITING] += 1
            counts[LOST] += state.priority[transmitter]
    counts[BEST], counts[UNSAVED] = counts[LOST], 1


@helper
def _weight(state: PartialState, transmitter: int) -> int:
    """Never 0, so that a slot which costs nothing is free."""
    return int(state.priority[transmitter] + 1)


@kernel
def _anneal(
    graph: Graph, spectrum: Spectrum, state: PartialState, heat: float, budget: int
) -> None:
    counts, width = state.counts, len(spectrum.channel)
    while counts[WAITING] and budget > 0:
        counts[STEP] += 1
        index = below(state.random, counts[WAITING])
        transmitter = state.pool[index]
        cell, begin = graph.cell_of[transmitter], below(state.random, width)
        least, chosen = OUTSIDE, 0
        for offset in range(width):
            slot = begin + offset - width * (begin + offset >= width)
            if state.cost[cell, slot] < least and state.barred_until[cell, slot] <= counts[STEP]:
                least, chosen = state.cost[cell, slot], slot
        budget -= 40 + 2 * width
        rise = least - _weight(state, transmitter)
        if rise > -heat * math.log(uniform(state.random)):
            continue
        if counts[UNSAVED] and rise >= 0:
            copy_into(state.best, state.slot)
            counts[UNSAVED], budget = 0, budget - len(state.slot)
        counts[WAITING] -= 1
        state.pool[index] = state.pool[counts[WAITING]]
        budget -= _take(graph, spectrum, state, transmitter, chosen)
        if counts[LOST] < counts[BEST]:
            counts[BEST], counts[UNSAVED] = counts[LOST], 1


@helper
def _take(
    graph: Graph, spectrum: Spectrum, state: PartialState, transmitter: int, slot: int
) -> int:
    """Place a transmitter after evicting all that it clashes with. Returns the work."""
    cell, counts, moves = graph.cell_of[transmitter], state.counts, 1
    edge = int(graph.start[cell])
    while state.cost[cell, slot]:
        rival, edge = next_clash(graph, spectrum, state.slot, cell, slot, edge, 0)
        if rival == NONE:
            break
        other, held = graph.cell_of[rival], state.slot[rival]
        add_clashes(graph, spectrum, state.cost, other, held, -_weight(state, rival), NONE)
        state.barred_until[other, held] = counts[STEP] + 2 + below(state.random, 10)
        state.slot[rival], state.pool[counts[WAITING]] = NONE, rival
        counts[WAITING] += 1
        counts[LOST] += state.priority[rival]
        moves += 1
    state.slot[transmitter] = slot
    counts[LOST] -= state.priority[transmitter]
    add_clashes(graph, spectrum, state.cost, cell, slot, _weight(state, transmitter), NONE)
    return int(6 * moves * (graph.start[cell + 1] - graph.start[cell]))
