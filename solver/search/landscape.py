"""The cost function in the form that `auto` anneals fastest: flat rows, and links between them.

A *group* is a cell, or a duplex pair. Its row holds what one of its movers would pay at each
*position*. A link says what a mover adds to another group's row, in one of two layouts:

- banded: positions are consecutive channels, and one short profile slides along with the mover;
- tabled: positions are options, and each has a whole row. This serves duplex pairs and wide gaps.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import copy_into, inline, kernel
from solver.model.arrays import NONE, Ints
from solver.search.moves import BEST, TOTAL, UNSAVED
from solver.vectors import LANES, add_scaled

TARGET, SOURCE, LENGTH, OTHER = range(4)
RISES = 3
RIVALS = 12


class Landscape(NamedTuple):
    """The links of group `g` are `start[g]` up to `start[g + 1]`; its row begins at `row[g]`."""

    start: Ints
    links: Ints
    data: Ints
    is_tabled: bool
    width: int
    row: Ints
    first: Ints
    """The movers of group `g` are `first[g]` up to `first[g + 1]`."""
    group_of: Ints
    own: Ints
    """Each group's link to itself, or NONE."""
    rivals: Ints
    """Each group's strongest links, then NONE; `reverse` is the link the other way."""
    reverse: Ints
    home: Ints
    loyalty: Ints
    """What a mover saves at its position `home`."""
    turned: Ints
    """For each group and position, the one with the ends of the duplex pair exchanged."""


class Walker(NamedTuple):
    """An assignment on the move. `best` is the cheapest `position` so far, unless UNSAVED."""

    rows: Ints
    position: Ints
    best: Ints
    counts: Ints
    random: Ints
    scratch: Ints

    @property
    def cost(self) -> int:
        return int(self.counts[BEST])

    def best_position(self) -> Ints:
        return (self.position if self.counts[UNSAVED] else self.best).copy()


@kernel
def load(land: Landscape, walker: Walker) -> None:
    for mover, position in enumerate(walker.position):
        group = land.group_of[mover]
        walker.counts[TOTAL] += walker.rows[land.row[group] + position]
        walker.counts[TOTAL] -= land.loyalty[mover] * (position == land.home[mover])
        for link in range(land.start[group], land.start[group + 1]):
            spread(land, link, position, walker.rows, 0, 1)
    walker.counts[BEST] = walker.counts[TOTAL]


@inline
def spread(land: Landscape, link: int, position: int, rows: Ints, base: int, sign: int) -> None:
    """Add what a mover at `position` costs over `link` to `rows`, which begins at `base`."""
    target, source = land.links[link, TARGET] + np.int64(-base), land.links[link, SOURCE] + 0
    length: int = land.links[link, LENGTH] + 0
    if land.is_tabled:
        source += position * length
    else:
        target += position
    for i in range(max(-target, 0), min(length, len(rows) - target)):
        rows[np.uint64(target + i)] += sign * land.data[np.uint64(source + i)]


@inline
def between(land: Landscape, link: int, ours: int, theirs: int) -> int:
    """The cost of `link` with its ends at these positions."""
    source, length = np.int64(land.links[link, SOURCE]), np.int64(land.links[link, LENGTH])
    if land.is_tabled:
        return int(land.data[np.uint64(source + ours * length + theirs)])
    place = theirs - ours + (length >> 1)
    return int(land.data[np.uint64(source + place)]) if 0 <= place < length else 0


@inline
def paid(land: Landscape, walker: Walker, mover: int, position: int) -> int:
    """What `mover` would pay at `position`, apart from a constant."""
    group = land.group_of[mover]
    cost = np.int64(walker.rows[land.row[group] + position])
    if land.own[group] != NONE:
        cost -= between(land, land.own[group], walker.position[mover], position)
    return int(cost - land.loyalty[mover] * (position == land.home[mover]))


@inline
def move(land: Landscape, walker: Walker, mover: int, position: int) -> int:
    """Keeps track of the total and the best. Returns the work."""
    counts, rows, data, links = walker.counts, walker.rows, land.data, land.links
    group, before = land.group_of[mover], walker.position[mover]
    change = paid(land, walker, mover, position) - paid(land, walker, mover, before)
    # Copying at every improvement would cost more than the search; copy on leaving the best.
    if counts[UNSAVED] and change > 0:
        copy_into(walker.best, walker.position)
        counts[UNSAVED] = 0
    old, new, one = np.uint64(before), np.uint64(position), np.uint64(1)
    for link in range(np.uint64(land.start[group]), np.uint64(land.start[group + 1])):
        target, source = np.uint64(links[link, TARGET]), np.uint64(links[link, SOURCE])
        length = np.uint64(links[link, LENGTH])
        if land.is_tabled:
            taken, given = source + old * length, source + new * length
            for lane in range(0, land.width, LANES):
                at = np.uint64(lane)
                add_scaled(rows, target + at, data, given + at, 1)
                add_scaled(rows, target + at, data, taken + at, -1)
        elif length == 3:
            side, centre = data[source], data[source + one]
            rows[target + old] -= side
            rows[target + old + one] -= centre
            rows[target + old + one + one] -= side
            rows[target + new] += side
            rows[target + new + one] += centre
            rows[target + new + one + one] += side
        else:
            for i in range(length):
                rows[target + old + i] -= data[source + i]
            for i in range(length):
                rows[target + new + i] += data[source + i]
    walker.position[mover] = position
    counts[TOTAL] += change
    if counts[TOTAL] < counts[BEST]:
        counts[BEST], counts[UNSAVED] = counts[TOTAL], 1
    work: int = land.start[group + 1] - land.start[group]
    return 20 + work * (4 + land.is_tabled * (land.width >> 3))
