"""The cost function in the form that `auto` anneals fastest: flat rows, and links between them.

A *group* is a cell, or a duplex pair. Its row holds what one of its movers would pay at each
*position*. A link says what a mover adds to another group's row, in one of two layouts:

- banded: positions are consecutive channels, and one short profile slides along with the mover;
- tabled: positions are options, and each has a whole row. This serves duplex pairs and wide gaps.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import copy_into, inline, kernel, random_state
from solver.model.arrays import NONE, Ints, offsets, ranges
from solver.search import moves
from solver.search.costs import Model
from solver.search.moves import BEST, TOTAL, UNSAVED, edge_cost
from solver.vectors import LANES, add_scaled, whole_vectors

TARGET, SOURCE, LENGTH, OTHER = range(4)
STEPS, RISES = 3, 4
RIVALS = 12
MOST_ENTRIES = 100_000_000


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


class TooLarge(Exception):
    pass


class Terrain:
    """A `Landscape`, with the translation from and to the options of its `Model`."""

    def __init__(self, model: Model) -> None:
        graph, channel = model.graph, model.spectrum.channel
        self.model = model
        self._leaders, group_of = np.unique(graph.cell_of[model.movers], return_inverse=True)
        self._group_of = group_of
        group = np.full(graph.cells, NONE)
        group[self._leaders] = np.arange(len(self._leaders))
        self._paired = np.flatnonzero(graph.partner[self._leaders] != NONE)
        self._partners = graph.partner[self._leaders[self._paired]]
        group[self._partners] = self._paired
        owner = np.repeat(np.arange(graph.cells, dtype=np.int32), np.diff(graph.start))
        wanted = (group[owner] != NONE) & (group[graph.other] != NONE)
        edges = np.flatnonzero(wanted & (graph.other != graph.partner[owner]))
        keys = group[owner[edges]] * len(self._leaders) + group[graph.other[edges]]
        keys, link_of = np.unique(keys, return_inverse=True)
        source, other = np.divmod(keys, len(self._leaders))
        band, options = int(channel[-1] - channel[0]) + 1, model.option_slot.shape[1]
        is_sparse = band > 4 * options and len(keys) * options**2 < MOST_ENTRIES
        self._is_tabled = bool(len(self._paired) or graph.exact[edges].any() or is_sparse)
        width = whole_vectors(options if self._is_tabled else band)
        reach = np.ones(len(keys), np.int64)
        np.maximum.at(reach, link_of, np.minimum(graph.separation[edges], band) - 1)
        margin = 0 if self._is_tabled else int(reach.max(initial=1))
        row = margin + np.arange(len(self._leaders) + 1) * (width + margin)
        length = np.full(len(keys), width) if self._is_tabled else 2 * reach + 1
        begins = offsets(length * (options if self._is_tabled else 1))
        if max(begins[-1], row[-1]) > MOST_ENTRIES:
            raise TooLarge
        target = row[other] - (0 if self._is_tabled else reach)
        links = np.stack([target, begins[:-1], length, other], axis=1).astype(np.uint32)
        dearest = model.flat[edges] + model.slope[edges] * float(
            max(band, graph.separation.max(initial=0))
        )
        strength = np.bincount(link_of, np.minimum(dearest, model.hard), len(keys))
        self._slots = np.zeros((graph.cells, options), np.int32)
        self._slots[self._leaders] = model.option_slot[self._leaders]
        if len(self._paired):
            self._slots[self._partners] = model.option_mate[self._leaders[self._paired]]
        self._is_option = np.arange(options) < model.options[self._leaders, None]
        self._positions = np.tile(np.arange(options), (len(self._leaders), 1))
        if not self._is_tabled:
            self._positions = channel[self._slots[self._leaders]] - channel[0]
        self._options = np.zeros((len(self._leaders), width), np.int32)
        groups, option = np.nonzero(self._is_option)
        self._options[groups, self._positions[groups, option]] = option
        # No row can pass twice the most that a cell and its partner have to pay.
        everything = (
            model.flat + model.slope * float(band + graph.separation.max(initial=0))
        ) * graph.demand[graph.other]
        most = 2 * (
            np.bincount(owner, everything * (graph.other != graph.partner[owner]), 1).max()
            + model.move_cost.max()
        )
        dtype = np.int32 if most < 2**28 else np.int64
        data = np.zeros(begins[-1], dtype)
        _fill(model, channel[self._slots], owner, edges, links[link_of], self._is_tabled, data)
        own = np.full(len(self._leaders), NONE)
        own[source[source == other]] = np.flatnonzero(source == other)
        start = offsets(np.bincount(source, None, len(self._leaders)))
        self.land = Landscape(
            start,
            links,
            data,
            self._is_tabled,
            width,
            row,
            offsets(np.bincount(group_of)),
            group_of,
            own,
            _strongest(start, strength * reach),
            np.searchsorted(keys, other * len(self._leaders) + source),
            *self._homes(),
            self._turned(),
        )
        self._base, self._constant = np.zeros(row[-1], dtype), 0
        self._calibrate(groups, option)

    def _homes(self) -> tuple[Ints, Ints]:
        model, group_of = self.model, self._group_of
        home = model.spectrum.channels(model.present[model.movers]) - model.spectrum.channel[0]
        is_home = np.zeros(len(home), bool)
        for mover in np.flatnonzero(model.move_cost[model.movers]).tolist():
            group, slot = group_of[mover], model.present[model.movers[mover]]
            found = (self._slots[self._leaders[group]] == slot) & self._is_option[group]
            is_home[mover], home[mover] = found.any(), self._positions[group, found.argmax()]
        is_home &= ~np.isin(group_of, self._paired)
        return home * is_home, model.move_cost[model.movers] * is_home

    def _turned(self) -> Ints:
        turned = np.tile(
            np.arange(self._slots.shape[1]), (len(self._leaders) if len(self._paired) else 0, 1)
        )
        for group, partner in zip(self._paired.tolist(), self._partners.tolist(), strict=True):
            count = int(self._is_option[group].sum())
            ours, theirs = self._slots[[self._leaders[group], partner], :count]
            option, mirror = np.nonzero((ours[:, None] == theirs) & (theirs[:, None] == ours))
            turned[group, option] = mirror
        return turned

    def _calibrate(self, groups: Ints, option: Ints) -> None:
        """Find what the links leave out: fixed transmitters, domains, a pair's moving costs."""
        model, rng = self.model, np.random.default_rng(0)
        choice = np.zeros(len(model.movers), np.int32)
        plain = moves.new_state(model, rng, choice)
        prices = np.take_along_axis(plain.table, self._slots, axis=1)
        ends = np.concatenate([self._leaders[self._paired], self._partners])
        lone = model.graph.first[ends]
        prices[ends] += model.move_cost[lone, None] * (
            self._slots[ends] != model.present[lone, None]
        )
        prices[self._leaders[self._paired]] += prices[self._partners]
        places = self.land.row[groups] + self._positions[groups, option]
        linked = self.walker(rng, self.position(choice)).rows[places]
        self._base[:] = np.iinfo(self._base.dtype).max // 4 * 1.5
        self._base[places] = prices[self._leaders[groups], option] - linked
        self._constant = int(plain.counts[TOTAL]) - self.walker(rng, self.position(choice)).cost

    def position(self, choice: Ints) -> Ints:
        return self._positions[self._group_of, choice].astype(np.int32)

    def choice(self, position: Ints) -> Ints:
        choice: Ints = self._options[self._group_of, position]
        return choice

    def walker(self, rng: np.random.Generator, position: Ints) -> Walker:
        walker = Walker(
            self._base.copy(),
            position.copy(),
            position.copy(),
            np.array([self._constant, 0, 0, 0, 0]),
            random_state(rng),
            np.zeros((3, self.land.width), self._base.dtype),
        )
        _load(self.land, walker)
        return walker


def _strongest(start: Ints, strength: Ints) -> Ints:
    owner, place = ranges(np.zeros(len(start) - 1, int), np.diff(start))
    order, kept = np.lexsort((-strength, owner)), place < RIVALS
    rivals = np.full((len(start) - 1, RIVALS), NONE, np.int32)
    rivals[owner[kept], place[kept]] = order[kept]
    return rivals


@kernel
def _fill(
    model: Model, channel: Ints, owner: Ints, edges: Ints, links: Ints, is_tabled: bool, data: Ints
) -> None:
    options = channel.shape[1]
    for index, edge in enumerate(edges):
        begin, length = int(links[index, SOURCE]), int(links[index, LENGTH])
        ours, theirs = channel[owner[edge]], channel[model.graph.other[edge]]
        for i in range(options if is_tabled else 1):
            for j in range(options if is_tabled else length):
                distance = ours[i] - theirs[j] if is_tabled else j - length // 2
                data[begin + i * length + j] += edge_cost(model, edge, distance)


@kernel
def _load(land: Landscape, walker: Walker) -> None:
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
