"""For kernels: which channels a placed transmitter rules out, and whom it clashes with."""

import numpy as np

from solver.engine.edge_kinds import window
from solver.engine.graph import Graph, missed
from solver.engine.kernels import helper, inline
from solver.engine.spectrum import Spectrum, first_slot_from, reach
from solver.model.arrays import NONE, Flags, Ints
from solver.model.rules.pairwise import APART


@helper
def add_clashes(
    graph: Graph, spectrum: Spectrum, table: Ints, cell: int, slot: int, weight: int, skip: int
) -> None:
    """Add `weight` wherever a transmitter of `cell` in `slot` is in the way, but of cell `skip`.

    It is added once, even where several rules of one pair are in the way together.
    """
    begin, ours = graph.start[cell], spectrum.channel[slot]
    for edge in range(begin, graph.start[cell + 1]):
        other = graph.other[edge]
        row = table[other]
        if graph.kind[edge] == APART:
            low, high = reach(spectrum, slot, graph.separation[edge])
            for rival in range(np.uint64(low), np.uint64(high)):
                row[rival] += weight
        elif other != skip:
            low, high, stride = suspects(graph, spectrum, edge, ours)
            for rival in range(low, high, stride):
                is_new, earlier = missed(graph, edge, ours, spectrum.channel[rival]) > 0, edge - 1
                while is_new and earlier >= begin and graph.other[earlier] == other:
                    is_new = not missed(graph, earlier, ours, spectrum.channel[rival])
                    earlier -= 1
                row[rival] += weight * is_new


@inline
def next_clash(
    graph: Graph, spectrum: Spectrum, placed: Ints, cell: int, slot: int, begin: int, period: int
) -> tuple[int, int]:
    """A transmitter that `cell` would clash with in `slot`, or NONE; and the edge between them.

    `placed` has the slot of each transmitter. The edges of `cell` are tried from `begin` on, but
    not those to its duplex partner. If `period` is not 0, the channels form a circle that long.
    """
    for edge in range(begin, graph.start[cell + 1]):
        other = graph.other[edge]
        for rival in range(graph.first[other], graph.first[other + 1]):
            held = placed[rival]
            if held == NONE or other == graph.partner[cell]:
                continue
            # `+ 0` makes the channels int64, the type that the branch below gives them.
            ours, theirs = spectrum.channel[slot] + 0, spectrum.channel[held] + 0
            if period:
                ours, theirs = 0, min(abs(ours - theirs), period - abs(ours - theirs))
            if missed(graph, edge, ours, theirs):
                return rival, edge
    return NONE, begin


@helper
def suspects(graph: Graph, spectrum: Spectrum, edge: int, ours: int) -> tuple[int, int, int]:
    """A range of slots that holds all which clash with `ours` over an edge that is not APART."""
    width, lowest = len(spectrum.channel), spectrum.channel[0]
    kind, separation, highest = (
        graph.kind[edge],
        graph.separation[edge],
        spectrum.channel[width - 1],
    )
    low, high, stride = window(kind, separation, graph.detail, edge, ours, lowest, highest)
    if highest - lowest == width - 1:
        return max(low - lowest, 0), min(high - lowest, width), stride
    # `+ 0` widens the slots to int64, the type that the other branch returns.
    return first_slot_from(spectrum, low) + 0, first_slot_from(spectrum, high) + 0, 1


@inline
def ban_clashes(graph: Graph, spectrum: Spectrum, allowed: Flags, edge: int, slot: int) -> None:
    """Take out of a neighbour's `allowed` slots those that clash over `edge` with `slot`."""
    if graph.kind[edge] == APART:
        low, high = reach(spectrum, slot, graph.separation[edge])
        for rival in range(low, high):
            allowed[rival] = False
        return
    low, high, stride = suspects(graph, spectrum, edge, spectrum.channel[slot])
    for rival in range(low, high, stride):
        if missed(graph, edge, spectrum.channel[slot], spectrum.channel[rival]):
            allowed[rival] = False
