"""Fewest retunings, exactly: chains of evictions, with one more retuning allowed each round.

A node settles one waiting transmitter for good, and sends those in its way to wait; each of them
is a retuning. Transmitters that no chain reaches are never looked at, so the effort depends on the
size of the change and not on that of the network. A round that finds nothing is a lower bound.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.clashes import add_clashes
from solver.engine.context import Context
from solver.engine.graph import Graph, missed
from solver.engine.instance import Instance
from solver.engine.kernels import SLICE, helper, inline, kernel
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Flags, Ints
from solver.search.cost.model import surplus_slots

METHOD = "eviction chains"
SETTLED = 1 << 24
DEPTH, WAITING, LEFT = range(3)
SEARCHING, FOUND, EXHAUSTED = range(3)
MOVER, TRIED, MARK, PAID = range(4)


class RetuningChains(NamedTuple):
    slot: Ints
    home: Ints
    is_uncharged: Ints
    """1 for a transmitter that has a usable channel today and has not been charged for leaving."""
    surplus: Flags
    """Usually empty. For each cell, the slots that are home to all its transmitters."""
    eviction_cost: Ints
    """What evicting each costs: 1, or 0 if it has a surplus, and so pays only as it settles."""
    in_way: Ints
    """For each cell and slot: 1 for each clashing transmitter, or SETTLED if that cannot move."""
    queue: Ints
    """Up to WAITING, those that have been sent to wait; DEPTH of them have settled since."""
    stack: Ints
    counts: Ints


def moving_costs(instance: Instance) -> Ints:
    """The different costs of moving, if nothing else costs anything; else none."""
    costs = instance.move_cost
    return np.unique(costs[(costs > 0) & (instance.binding is instance.problem)])


def retune(context: Context, spectrum: Spectrum) -> Slices[None]:
    """All moves must cost the same, and `spectrum` must be arc consistent."""
    board, instance, graph = context.board, context.instance, context.instance.graph
    counted, cost = instance.move_cost > 0, int(instance.move_cost.max())
    home = np.where(counted, spectrum.slots(instance.home), NONE).astype(np.int32)
    home[~spectrum.allowed[graph.cell_of, home]] = NONE
    surplus = surplus_slots(instance, spectrum)
    has_surplus = counted & np.isin(graph.cell_of, np.flatnonzero(surplus.any(axis=1)))
    can_stay, size = (home != NONE) | has_surplus, instance.problem.size
    forced = int((counted & ~can_stay).sum())
    chains = RetuningChains(
        home.copy(),
        home,
        can_stay.astype(np.int32),
        surplus,
        (~has_surplus).astype(np.int32),
        np.where(spectrum.allowed, 0, SETTLED),
        np.zeros(size, np.int32),
        np.zeros((size + 1, 4), np.int64),
        np.zeros(3, np.int64),
    )
    _load(graph, spectrum, chains)
    for allowed in range(int(can_stay.sum()) + 1):
        board.prove((forced + allowed) * cost, METHOD)
        chains.counts[LEFT], chains.stack[0, MOVER] = allowed, NONE
        while (state := _search(graph, spectrum, chains, SLICE)) == SEARCHING:
            yield
        if state == FOUND:
            slots = np.where(spectrum.fixed == NONE, chains.slot, spectrum.fixed)
            board.offer(spectrum.channels(slots), METHOD)
            return
        yield
    board.refute(METHOD)


@kernel
def _load(graph: Graph, spectrum: Spectrum, chains: RetuningChains) -> None:
    """Those that clash today wait from the start, free to settle at home."""
    for transmitter, slot in enumerate(chains.home):
        if slot != NONE:
            _spread(graph, spectrum, chains, transmitter, slot, 1)
    for transmitter, slot in enumerate(chains.home):
        cell = graph.cell_of[transmitter]
        is_easy = slot != NONE and chains.in_way[cell, slot] == (graph.cosite[cell] > 0)
        if spectrum.fixed[transmitter] == NONE and not is_easy:
            chains.queue[chains.counts[WAITING]] = transmitter
            chains.counts[WAITING] += 1
            if slot != NONE:
                _spread(graph, spectrum, chains, transmitter, slot, -1)
                chains.slot[transmitter] = NONE
    for transmitter, slot in enumerate(chains.slot):
        if slot != NONE and not chains.eviction_cost[transmitter]:
            _spread(graph, spectrum, chains, transmitter, slot, -1)


@kernel
def _search(graph: Graph, spectrum: Spectrum, chains: RetuningChains, budget: int) -> int:
    counts, width = chains.counts, len(spectrum.channel)
    while budget > 0:
        depth = counts[DEPTH]
        if depth == counts[WAITING]:
            return FOUND
        frame = chains.stack[depth]
        if frame[MOVER] == NONE:
            frame[MOVER], frame[TRIED] = _tightest(graph, chains), NONE
            budget -= width * (counts[WAITING] - depth)
        else:
            _unsettle(graph, spectrum, chains, frame)
        # Cheapest first: TRIED is the price times the width, plus the slot.
        mover, following = frame[MOVER], SETTLED * width
        for slot in range(width):
            rank = _price(graph, chains, mover, slot) * width + slot
            if frame[TRIED] < rank < following:
                following = rank
        if following // width <= counts[LEFT]:
            frame[TRIED] = following
            budget -= _settle(graph, spectrum, chains, frame, following % width)
            counts[DEPTH] += 1
            chains.stack[depth + 1, MOVER] = NONE
        elif depth == 0:
            return EXHAUSTED
        else:
            counts[DEPTH] -= 1
        budget -= 20 + 2 * width
    return SEARCHING


@helper
def _price(graph: Graph, chains: RetuningChains, transmitter: int, slot: int) -> int:
    cell = graph.cell_of[transmitter]
    is_home = slot == chains.home[transmitter] or (
        len(chains.surplus) > 0 and chains.surplus[cell, slot]
    )
    return int(chains.in_way[cell, slot] + chains.is_uncharged[transmitter] * (not is_home))


@helper
def _tightest(graph: Graph, chains: RetuningChains) -> int:
    """The waiting transmitter with the fewest slots that can be afforded."""
    chosen, fewest, left = 0, 1 << 40, chains.counts[LEFT]
    for transmitter in chains.queue[: chains.counts[WAITING]]:
        if chains.slot[transmitter] == NONE:
            row, count = chains.in_way[graph.cell_of[transmitter]], 0
            for slot in range(len(row)):
                count += row[slot] + chains.is_uncharged[transmitter] <= left
            if count < fewest:
                chosen, fewest = transmitter, count
    return chosen


@helper
def _settle(
    graph: Graph, spectrum: Spectrum, chains: RetuningChains, frame: Ints, slot: int
) -> int:
    """Returns the work."""
    counts, mover = chains.counts, frame[MOVER]
    cell = graph.cell_of[mover]
    frame[MARK], frame[PAID] = counts[WAITING], _price(graph, chains, mover, slot)
    counts[LEFT] -= frame[PAID]
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        if chains.in_way[cell, slot] == 0 and not len(chains.surplus):
            break
        for rival in range(graph.first[graph.other[edge]], graph.first[graph.other[edge] + 1]):
            held = chains.slot[rival]
            if held != NONE and missed(graph, edge, spectrum.channel[slot], spectrum.channel[held]):
                _spread(graph, spectrum, chains, rival, held, -chains.eviction_cost[rival])
                chains.slot[rival], chains.is_uncharged[rival] = (
                    NONE,
                    1 - chains.eviction_cost[rival],
                )
                chains.queue[counts[WAITING]] = rival
                counts[WAITING] += 1
    chains.slot[mover] = slot
    _spread(graph, spectrum, chains, mover, slot, SETTLED)
    return int(30 * (graph.start[cell + 1] - graph.start[cell]) * (1 + frame[PAID]))


@helper
def _unsettle(graph: Graph, spectrum: Spectrum, chains: RetuningChains, frame: Ints) -> None:
    counts, mover = chains.counts, frame[MOVER]
    _spread(graph, spectrum, chains, mover, chains.slot[mover], -SETTLED)
    chains.slot[mover] = NONE
    for rival in chains.queue[frame[MARK] : counts[WAITING]]:
        chains.slot[rival], chains.is_uncharged[rival] = chains.home[rival], 1
        _spread(graph, spectrum, chains, rival, chains.home[rival], chains.eviction_cost[rival])
    counts[WAITING] = frame[MARK]
    counts[LEFT] += frame[PAID]


@inline
def _spread(
    graph: Graph,
    spectrum: Spectrum,
    chains: RetuningChains,
    transmitter: int,
    slot: int,
    weight: int,
) -> None:
    add_clashes(graph, spectrum, chains.in_way, graph.cell_of[transmitter], slot, weight, NONE)
