"""The exact cost function in the form that `auto` searches: flat rows, and links between them.

A *group* is a cell, or a duplex pair. Its row holds what one of its movers would pay at each
*position*. A link says what a mover adds to another group's row, in one of two layouts:

- banded: positions are consecutive channels, and one short profile slides along with the mover;
- tabled: positions are options, and each has a whole row. This serves duplex pairs and wide gaps.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.kernels import copy_into, inline, kernel
from solver.engine.vectors import LANES, add_scaled
from solver.model.arrays import NONE, Ints

TARGET, SOURCE, LENGTH, OTHER = range(4)
TOTAL, BEST, UNSAVED, RISES = range(4)
RIVALS = 12


class CostTables(NamedTuple):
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
    self_link: Ints
    """Each group's link to itself, or NONE."""
    rivals: Ints
    """Each group's strongest links, then NONE; `reverse` is the link the other way."""
    reverse: Ints
    home: Ints
    move_cost: Ints
    """What a mover saves at its position `home`."""
    turned: Ints
    """For each group and position, the one with the ends of the duplex pair exchanged."""


class Solution(NamedTuple):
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
def load(tables: CostTables, solution: Solution) -> None:
    for mover, position in enumerate(solution.position):
        group = tables.group_of[mover]
        solution.counts[TOTAL] += solution.rows[tables.row[group] + position]
        solution.counts[TOTAL] -= tables.move_cost[mover] * (position == tables.home[mover])
        for link in range(tables.start[group], tables.start[group + 1]):
            spread(tables, link, position, solution.rows, 0, 1)
    solution.counts[BEST] = solution.counts[TOTAL]


@inline
def spread(tables: CostTables, link: int, position: int, rows: Ints, base: int, sign: int) -> None:
    """Add what a mover at `position` costs over `link` to `rows`, which begins at `base`."""
    # `links` is uint32; `+ 0` makes its entries int64, for the signed index arithmetic below.
    target, source = tables.links[link, TARGET] + np.int64(-base), tables.links[link, SOURCE] + 0
    length: int = tables.links[link, LENGTH] + 0
    if tables.is_tabled:
        source += position * length
    else:
        target += position
    for i in range(max(-target, 0), min(length, len(rows) - target)):
        rows[np.uint64(target + i)] += sign * tables.data[np.uint64(source + i)]


@inline
def between(tables: CostTables, link: int, ours: int, theirs: int) -> int:
    """The cost of `link` with its ends at these positions."""
    source, length = np.int64(tables.links[link, SOURCE]), np.int64(tables.links[link, LENGTH])
    if tables.is_tabled:
        return int(tables.data[np.uint64(source + ours * length + theirs)])
    place = theirs - ours + (length >> 1)
    return int(tables.data[np.uint64(source + place)]) if 0 <= place < length else 0


@inline
def paid(tables: CostTables, solution: Solution, mover: int, position: int) -> int:
    """What `mover` would pay at `position`, apart from a constant."""
    group = tables.group_of[mover]
    cost = np.int64(solution.rows[tables.row[group] + position])
    if tables.self_link[group] != NONE:
        cost -= between(tables, tables.self_link[group], solution.position[mover], position)
    return int(cost - tables.move_cost[mover] * (position == tables.home[mover]))


@inline
def move(tables: CostTables, solution: Solution, mover: int, position: int) -> int:
    """Keeps track of the total and the best. Returns the work."""
    counts, rows, data, links = solution.counts, solution.rows, tables.data, tables.links
    group, before = tables.group_of[mover], solution.position[mover]
    change = paid(tables, solution, mover, position) - paid(tables, solution, mover, before)
    # Copying at every improvement would cost more than the search; copy on leaving the best.
    if counts[UNSAVED] and change > 0:
        copy_into(solution.best, solution.position)
        counts[UNSAVED] = 0
    old, new, one = np.uint64(before), np.uint64(position), np.uint64(1)
    for link in range(np.uint64(tables.start[group]), np.uint64(tables.start[group + 1])):
        target, source = np.uint64(links[link, TARGET]), np.uint64(links[link, SOURCE])
        length = np.uint64(links[link, LENGTH])
        if tables.is_tabled:
            taken, given = source + old * length, source + new * length
            for lane in range(0, tables.width, LANES):
                at = np.uint64(lane)
                add_scaled(rows, target + at, data, given + at, 1)
                add_scaled(rows, target + at, data, taken + at, -1)
        elif length == 3:
            below, centre, above = data[source], data[source + one], data[source + one + one]
            rows[target + old] -= below
            rows[target + old + one] -= centre
            rows[target + old + one + one] -= above
            rows[target + new] += below
            rows[target + new + one] += centre
            rows[target + new + one + one] += above
        else:
            for i in range(length):
                rows[target + old + i] -= data[source + i]
            for i in range(length):
                rows[target + new + i] += data[source + i]
    solution.position[mover] = position
    counts[TOTAL] += change
    if counts[TOTAL] < counts[BEST]:
        counts[BEST], counts[UNSAVED] = counts[TOTAL], 1
    work: int = tables.start[group + 1] - tables.start[group]
    return 20 + work * (4 + tables.is_tabled * (tables.width >> 3))
