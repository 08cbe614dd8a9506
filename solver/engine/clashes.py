"""What a placed transmitter rules out for its neighbours: the update that searches share."""

import numpy as np

from solver.engine.graph import Graph
from solver.engine.kernels import helper, inline
from solver.engine.spectrum import Spectrum, reach, shortfall
from solver.model.arrays import Flags, Ints


@helper
def add_clashes(
    graph: Graph, spectrum: Spectrum, table: Ints, cell: int, slot: int, weight: int, skip: int
) -> None:
    """Add `weight` wherever a transmitter of `cell` in `slot` is in the way, but of cell `skip`."""
    channel = spectrum.channel
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        row, separation = table[graph.other[edge]], graph.separation[edge]
        if graph.exact[edge]:
            for rival in range(0 if graph.other[edge] == skip else len(row)):
                if shortfall(channel[rival] - channel[slot], separation, True):
                    row[rival] += weight
        else:
            low, high = reach(spectrum, slot, separation)
            for rival in range(np.uint64(low), np.uint64(high)):
                row[rival] += weight


@inline
def ban_clashes(graph: Graph, spectrum: Spectrum, allowed: Flags, edge: int, slot: int) -> None:
    """Take out of a neighbour's `allowed` slots those that clash over `edge` with `slot`."""
    channel, separation = spectrum.channel, graph.separation[edge]
    if graph.exact[edge]:
        for rival in range(len(allowed)):
            if shortfall(channel[rival] - channel[slot], separation, True):
                allowed[rival] = False
    else:
        low, high = reach(spectrum, slot, separation)
        for rival in range(low, high):
            allowed[rival] = False
