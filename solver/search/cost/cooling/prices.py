"""What each cell would pay on each channel, kept up to date while its rivals move.

These prices only steer the search, so they are in single precision, and no link is charged more
than its *cap*. A hard rule has a low cap, which lets a plan break it for a moment on the way to
a better valid one. The cap rises while the rule stays broken.

Positions and links are those of `CostTables`. A duplex pair counts as a cell here.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.kernels import copy_into, inline, kernel
from solver.engine.vectors import STRIP, add_strip, subtract_strip
from solver.model.arrays import NONE, Flags, Ints, Singles
from solver.search.cost.tables import LENGTH, OTHER, SOURCE


class Strips(NamedTuple):
    """The links between cells, cut into pieces of `STRIP` positions.

    A mover of cell `c` adds the strips `start[c]` up to `start[c + 1]` to the rows. In a banded
    layout they slide along with it. In a tabled one they have values for each of its positions.
    """

    start: Ints
    target: Ints
    """Where each begins in the rows."""
    link: Ints
    offset: Ints
    """Where each begins in its link."""
    depth: int
    """How many sets of values each has."""


class CoolingNetwork(NamedTuple):
    """What never changes during a search."""

    first: Ints
    """The movers of cell `c` are `first[c]` up to `first[c + 1]`."""
    row: Ints
    width: int
    is_tabled: bool
    links: Ints
    costs: Singles
    """The `data` of `CostTables`, with `BINDING` for a broken hard rule."""
    owner: Ints
    """The cell that each link starts from."""
    reverse: Ints
    """The link the other way, which has the same cap."""
    peak: Singles
    """The most that each link can cost."""
    own_link: Ints
    """Each cell's link to itself, or NONE."""
    rival_links: Ints
    """Each cell's strongest links to other cells; NONE if it has none."""
    rivals: Ints
    """The cells that those lead to."""
    base: Singles
    """The rows without any links: domains, fixed transmitters and moving costs."""
    strips: Strips


class CoolingState(NamedTuple):
    """A plan that is being cooled. A cell's row leaves out what its own movers cost each other."""

    position: Ints
    rows: Singles
    cap: Singles
    """For each link."""
    values: Singles
    """Of the strips, under those caps."""
    slack: Singles
    """For each of the network's `rival_links`: the most by which the rows overstate a swap."""
    spacing: Ints
    """What each cell's carriers must keep apart, if all can be redrawn at once; else 0."""


@inline
def link_cost(network: CoolingNetwork, link: int, ours: int, theirs: int) -> float:
    """Without its cap."""
    source, length = np.int64(network.links[link, SOURCE]), np.int64(network.links[link, LENGTH])
    if network.is_tabled:
        return float(network.costs[np.uint64(source + ours * length + theirs)])
    place = theirs - ours + (length >> 1)
    return float(network.costs[np.uint64(source + place)]) if 0 <= place < length else 0.0


@inline
def _locate(network: CoolingNetwork, cell: int, position: int) -> tuple[int, int]:
    """How far the strips of a mover at `position` slide, and how far on their values lie."""
    if not network.is_tabled:
        return position, 0
    strips = network.strips
    begin, count = strips.start[cell], strips.start[cell + 1] - strips.start[cell]
    return 0, STRIP * (begin * (strips.depth - 1) + position * count)


@inline
def _add_mover(network: CoolingNetwork, prices: CoolingState, cell: int, position: int) -> None:
    strips = network.strips
    slide, values = _locate(network, cell, position)
    for strip in range(strips.start[cell], strips.start[cell + 1]):
        target = strips.target[np.uint64(strip)] + slide
        add_strip(prices.rows, target, prices.values, STRIP * strip + values)


@inline
def shift(
    network: CoolingNetwork, prices: CoolingState, cell: int, mover: int, position: int
) -> int:
    """Put `mover` at `position`. Returns the work."""
    strips, rows = network.strips, prices.rows
    # In one loop, a move to a nearby channel would wait for each strip that it has just written.
    slide, values = _locate(network, cell, prices.position[mover])
    for strip in range(strips.start[cell], strips.start[cell + 1]):
        target = strips.target[np.uint64(strip)] + slide
        subtract_strip(rows, target, prices.values, STRIP * strip + values)
    _add_mover(network, prices, cell, position)
    prices.position[mover] = position
    work: int = 10 + strips.start[cell + 1] - strips.start[cell]
    return work


@kernel
def load(network: CoolingNetwork, prices: CoolingState) -> None:
    """Work the rows out afresh, which also clears their rounding errors."""
    copy_into(prices.rows, network.base)
    for cell in range(len(network.own_link)):
        for position in prices.position[network.first[cell] : network.first[cell + 1]]:
            _add_mover(network, prices, cell, position)


@kernel
def apply_caps(
    network: CoolingNetwork, prices: CoolingState, chosen: Ints, with_rows: bool
) -> None:
    """Make the `chosen` strips follow the caps of their links."""
    strips = network.strips
    for strip in chosen:
        link, offset = strips.link[strip], strips.offset[strip]
        cell, length = network.owner[link], np.int64(network.links[link, LENGTH])
        movers = prices.position[network.first[cell] : network.first[cell + 1] if with_rows else 0]
        for position in movers:
            slide, values = _locate(network, cell, position)
            target = strips.target[strip] + slide
            subtract_strip(prices.rows, target, prices.values, STRIP * strip + values)
        for level in range(strips.depth):
            values = STRIP * strip + _locate(network, cell, level)[1]
            source = network.links[link, SOURCE] + level * length + offset
            for lane in range(min(STRIP, length - offset)):
                prices.values[values + lane] = min(network.costs[source + lane], prices.cap[link])
        for position in movers:
            slide, values = _locate(network, cell, position)
            target = strips.target[strip] + slide
            add_strip(prices.rows, target, prices.values, STRIP * strip + values)


@kernel
def find_broken(
    network: CoolingNetwork, prices: CoolingState, links: Ints, is_broken: Flags
) -> None:
    """Mark those of `links` that cost more than their caps."""
    first, position = network.first, prices.position
    for index, link in enumerate(links):
        cell, other, most = network.owner[link], network.links[link, OTHER], 0.0
        for ours in position[first[cell] : first[cell + 1]]:
            for theirs in position[first[other] : first[other + 1]]:
                most = max(most, link_cost(network, link, ours, theirs))
        is_broken[index] = most > prices.cap[link]


@kernel
def total_price(network: CoolingNetwork, prices: CoolingState) -> float:
    """What the plan costs under the caps, apart from a constant."""
    total, position = 0.0, prices.position
    for cell, link in enumerate(network.own_link):
        for mover in range(network.first[cell], network.first[cell + 1]):
            place = network.row[cell] + position[mover]
            # Each link between two cells is in the rows of both.
            total += (0.0 + prices.rows[place] + network.base[place]) / 2
            for other in range(network.first[cell], mover if link != NONE else 0):
                total += link_cost(network, link, position[other], position[mover])
    return total
