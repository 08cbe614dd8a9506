"""Arc consistency: taking out of the domains the channels that no valid assignment can use."""

import numpy as np

from solver.engine.clashes import ban_clashes, suspects
from solver.engine.graph import Graph, missed
from solver.engine.kernels import helper, inline, kernel
from solver.engine.spectrum import Spectrum, first_slot_from, reach, slot_at
from solver.model.arrays import NONE, Flags, Ints
from solver.model.rules.pairwise import BLOCK, EXACT, MODULO


def free_demand(graph: Graph, spectrum: Spectrum) -> Ints:
    return np.bincount(graph.cell_of[spectrum.fixed == NONE], minlength=graph.cells)


def exclude_fixed(graph: Graph, spectrum: Spectrum) -> None:
    """Take out the channels that clash with a fixed transmitter."""
    if (spectrum.fixed != NONE).any():
        _exclude_fixed(graph, spectrum)


def prune(graph: Graph, spectrum: Spectrum, chains: bool = True) -> int:
    """Make `spectrum.allowed` arc consistent. Returns a cell left without room, or NONE.

    With `chains`, a channel also goes if the rest of its cell's demand cannot fit around it.
    """
    exclude_fixed(graph, spectrum)
    free = free_demand(graph, spectrum)
    queue = np.arange(graph.cells)
    room = np.empty(len(spectrum.channel) + 1, np.int64)
    return _propagate(graph, spectrum, free, chains, queue, np.ones(graph.cells, bool), room)


def is_ready() -> bool:
    """Whether pruning can run without waiting for the compiler."""
    return bool(getattr(_propagate, "signatures", True))


@kernel
def _exclude_fixed(graph: Graph, spectrum: Spectrum) -> None:
    for transmitter in range(len(spectrum.fixed)):
        slot, cell = spectrum.fixed[transmitter], graph.cell_of[transmitter]
        if slot == NONE:
            continue
        for edge in range(graph.start[cell], graph.start[cell + 1]):
            ban_clashes(graph, spectrum, spectrum.allowed[graph.other[edge]], edge, slot)


@kernel
def _propagate(
    graph: Graph,
    spectrum: Spectrum,
    free: Ints,
    chains: bool,
    queue: Ints,
    queued: Flags,
    room: Ints,
) -> int:
    cells = len(queue)
    head, waiting = 0, cells
    while waiting:
        cell: int = queue[head]
        head, waiting = (head + 1) % cells, waiting - 1
        queued[cell] = False
        if free[cell] == 0:
            continue
        allowed = spectrum.allowed[cell]
        if chains and free[cell] > 1 and graph.cosite[cell] > 0:
            _keep_chains(spectrum, allowed, graph.cosite[cell], free[cell], room)
        lowest, highest = 0, len(allowed) - 1
        while lowest <= highest and not allowed[lowest]:
            lowest += 1
        if lowest > highest:
            return cell
        while not allowed[highest]:
            highest -= 1
        for edge in range(graph.start[cell], graph.start[cell + 1]):
            other, separation = graph.other[edge], graph.separation[edge]
            if other == cell and free[cell] < 2:
                continue
            if graph.kind[edge] == BLOCK:
                changed = _keep_blocks(spectrum, allowed, spectrum.allowed[other], separation)
            elif graph.kind[edge] > EXACT:
                changed = _keep_supported(graph, spectrum, edge, allowed, lowest, highest)
            elif graph.kind[edge] == EXACT:
                changed = _keep_mates(spectrum, allowed, spectrum.allowed[other], separation)
            else:
                # Only a channel too close to both ends of this domain has no support in it.
                low = first_slot_from(spectrum, spectrum.channel[highest] - separation + 1)
                high = first_slot_from(spectrum, spectrum.channel[lowest] + separation)
                changed = _clear(spectrum.allowed[other], low, high)
            if changed and not queued[other]:
                queue[(head + waiting) % cells] = other
                queued[other] = True
                waiting += 1
    return NONE


@inline
def _clear(allowed: Flags, low: int, high: int) -> bool:
    changed = False
    for slot in range(low, high):
        changed |= allowed[slot]
        allowed[slot] = False
    return changed


@helper
def _keep_supported(
    graph: Graph, spectrum: Spectrum, edge: int, support: Flags, lowest: int, highest: int
) -> bool:
    """Only what clashes with the lowest slot of `support` can clash with all of them."""
    channel, allowed, changed = spectrum.channel, spectrum.allowed[graph.other[edge]], False
    if graph.kind[edge] == MODULO:
        # No channel clashes with two residues.
        for slot in range(lowest, highest + 1):
            if support[slot] and (channel[slot] - channel[lowest]) % graph.separation[edge]:
                return False
    low, high, stride = suspects(graph, spectrum, edge, channel[lowest])
    for rival in range(low, high, stride):
        slot = lowest
        while slot <= highest and (
            not support[slot] or missed(graph, edge, channel[slot], channel[rival])
        ):
            slot += 1
        if slot > highest and allowed[rival]:
            allowed[rival], changed = False, True
    return changed


@helper
def _keep_blocks(spectrum: Spectrum, support: Flags, allowed: Flags, size: int) -> bool:
    changed, low = False, 0
    while low < len(allowed):
        # `+ 0` widens the slot to int64, the type of `low`, which takes its value.
        high = first_slot_from(spectrum, (spectrum.channel[low] // size + 1) * size) + 0
        slot = low
        while slot < high and not support[slot]:
            slot += 1
        if slot == high:
            changed |= _clear(allowed, low, high)
        low = high
    return changed


@helper
def _keep_mates(spectrum: Spectrum, support: Flags, allowed: Flags, gap: int) -> bool:
    changed = False
    for slot in range(len(allowed)):
        down = slot_at(spectrum, spectrum.channel[slot] - gap)
        up = slot_at(spectrum, spectrum.channel[slot] + gap)
        if allowed[slot] and not ((down >= 0 and support[down]) or (up >= 0 and support[up])):
            allowed[slot] = False
            changed = True
    return changed


@helper
def _keep_chains(spectrum: Spectrum, allowed: Flags, cosite: int, demand: int, room: Ints) -> None:
    """`room[slot]` is how many of the cell's transmitters fit below `slot`."""
    count, edge = 0, -1
    for slot in range(len(allowed)):
        room[slot] = count
        if allowed[slot] and spectrum.channel[slot] >= edge:
            count, edge = count + 1, spectrum.channel[slot] + cosite
    room[len(allowed)] = count
    if count > demand:
        return
    # `top` trails the loop, and `above` counts the transmitters that fit from `top` upwards.
    above, top, edge = 0, len(allowed), spectrum.channel[-1]
    for slot in range(len(allowed) - 1, -1, -1):
        low, high = reach(spectrum, slot, cosite)
        while top > high:
            top -= 1
            if allowed[top] and spectrum.channel[top] <= edge:
                above, edge = above + 1, spectrum.channel[top] - cosite
        if room[low] + 1 + above < demand:
            allowed[slot] = False
