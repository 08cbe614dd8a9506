"""Building the flat `CostTables` of a `CostModel`, and translating assignments between the two."""

import numpy as np

from solver.engine.edge_kinds import repeat, slide
from solver.engine.kernels import kernel, random_state
from solver.engine.vectors import STRIP, whole_vectors
from solver.model.arrays import BATCH, NONE, Flags, Floats, Ints, offsets, ranges
from solver.model.rules.retuning import seated
from solver.model.rules.rule import Cells
from solver.search.cost.model import CostModel, edge_cost
from solver.search.cost.tables import (
    LENGTH,
    OTHER,
    RIVALS,
    SOURCE,
    TARGET,
    CostTables,
    Solution,
    load,
)

MOST_ENTRIES = 100_000_000


class TablesTooLarge(Exception):
    pass


class TableLayout:
    def __init__(self, model: CostModel, memory: float = 1.0) -> None:
        graph = model.graph
        self.model, self._most = model, memory * MOST_ENTRIES
        self._leaders, self._group_of = np.unique(graph.cell_of[model.movers], return_inverse=True)
        self._paired = np.flatnonzero(graph.partner[self._leaders] != NONE)
        self._partners = graph.partner[self._leaders[self._paired]]
        self._owner = graph.owners()
        self._band = int(model.spectrum.channel[-1] - model.spectrum.channel[0]) + 1
        self._slots = np.zeros((graph.cells, model.option_slot.shape[1]), np.int32)
        self._slots[self._leaders] = model.option_slot[self._leaders]
        if len(self._paired):
            self._slots[self._partners] = model.option_mate[self._leaders[self._paired]]
        self._is_option = np.arange(self._slots.shape[1]) < model.options[self._leaders, None]
        self.tables = self._lay_out()
        self._options = np.zeros((len(self._leaders), self.tables.width), np.int32)
        groups, option = np.nonzero(self._is_option)
        self._options[groups, self._positions[groups, option]] = option
        self.base, self._constant = np.zeros(self.tables.row[-1], self.tables.data.dtype), 0
        self._price_positions(groups, option)

    def _linked_edges(self) -> tuple[Ints, Ints, Ints, Ints]:
        """The edges between movers, and the link of each; and the two groups of each link."""
        graph, owner, groups = self.model.graph, self._owner, len(self._leaders)
        group = np.full(graph.cells, NONE, np.int32)
        group[self._leaders] = np.arange(groups)
        group[self._partners] = self._paired
        wanted = (group[owner] != NONE) & (group[graph.other] != NONE)
        edges = np.flatnonzero(wanted & (graph.other != graph.partner[owner])).astype(np.int32)
        # np.unique would hold several copies of them all, in 64 bits.
        edges = edges[np.lexsort((group[graph.other[edges]], group[owner[edges]]))]
        source, other = group[owner[edges]], group[graph.other[edges]]
        is_new = np.ones(len(edges), bool)
        is_new[1:] = (source[1:] != source[:-1]) | (other[1:] != other[:-1])
        return edges, np.cumsum(is_new, dtype=np.int32) - 1, source[is_new], other[is_new]

    def _lay_out(self) -> CostTables:
        model, graph, band = self.model, self.model.graph, self._band
        groups, options = self._is_option.shape
        edges, link_of, source, other = self._linked_edges()
        is_sparse = band > 4 * options and len(source) * options**2 < self._most
        is_tabled = bool(
            len(self._paired) or is_sparse or not slide(graph.kind, graph.detail, edges)
        )
        width = whole_vectors(options if is_tabled else band)
        reach = np.ones(len(source), np.int32)
        np.maximum.at(
            reach,
            link_of,
            np.where(repeat(graph.kind[edges]), band, np.minimum(graph.separation[edges], band))
            - 1,
        )
        # No strip of a link may reach into another row, which another thread may be writing.
        margin = 0 if is_tabled else int(reach.max(initial=1)) + STRIP - 1
        row = margin + np.arange(groups + 1) * (width + margin)
        links, depth = np.empty((len(source), 4), np.uint32), options if is_tabled else 1
        links[:, LENGTH], links[:, OTHER] = width if is_tabled else 2 * reach + 1, other
        entries = int(links[:, LENGTH].sum()) * depth
        if max(entries, row[-1]) > self._most:
            raise TablesTooLarge
        links[:, SOURCE] = offsets(links[:, LENGTH] * depth)[:-1]
        links[:, TARGET] = row[other] - (0 if is_tabled else reach)
        channels = model.spectrum.channel[self._slots]
        self._positions = channels[self._leaders] - model.spectrum.channel[0]
        if is_tabled:
            self._positions[:] = np.arange(options)
        dearest_row, strength = self._weigh(edges, link_of)
        data = np.zeros(entries, np.int32 if dearest_row < 2**28 else np.int64)
        for begin in range(0, len(edges), BATCH):
            batch = slice(begin, begin + BATCH)
            _fill(
                model, channels, self._owner, edges[batch], links[link_of[batch]], is_tabled, data
            )
        own_link = np.full(groups, NONE)
        own_link[source[source == other]] = np.flatnonzero(source == other)
        start = offsets(np.bincount(source, None, groups))
        home, move_cost = self._homes()
        return CostTables(
            start=start,
            links=links,
            data=data,
            is_tabled=is_tabled,
            width=width,
            row=row,
            first=offsets(np.bincount(self._group_of)),
            group_of=self._group_of,
            self_link=own_link,
            rivals=_strongest(start, source, strength * reach),
            # Each link has one the other way, and they are sorted by their sources.
            reverse=np.argsort(other, kind="stable"),
            home=home,
            move_cost=move_cost,
            turned=self._turned(),
        )

    def _weigh(self, edges: Ints, link_of: Ints) -> tuple[float, Floats]:
        """The most that a group can pay, which is twice what a cell can; and each link's most."""
        model, graph = self.model, self.model.graph
        costs = model.slope * float(max(self._band, graph.separation.max(initial=0)))
        costs += model.flat
        strength = np.bincount(link_of, np.minimum(costs[edges], model.hard)).astype(float)
        costs *= graph.demand[graph.other] * (graph.other != graph.partner[self._owner])
        return float(
            2 * (np.bincount(self._owner, costs, 1).max() + model.move_cost.max())
        ), strength

    def _homes(self) -> tuple[Ints, Ints]:
        model, group_of = self.model, self._group_of
        home = model.spectrum.channels(model.home[model.movers]) - model.spectrum.channel[0]
        is_home = np.zeros(len(home), bool)
        for mover in np.flatnonzero(model.move_cost[model.movers]).tolist():
            group, slot = group_of[mover], model.home[model.movers[mover]]
            found = (self._slots[self._leaders[group]] == slot) & self._is_option[group]
            is_home[mover], home[mover] = found.any(), self._positions[group, found.argmax()]
        is_home &= ~np.isin(self._leaders[group_of], self._priced_by_cell())
        return home * is_home, model.move_cost[model.movers] * is_home

    def _priced_by_cell(self) -> Ints:
        """The cells with their moving costs in their rows: duplex ends, and any with a surplus."""
        surplus = np.intersect1d(np.flatnonzero(self.model.surplus.any(axis=1)), self._leaders)
        return np.unique(np.concatenate([self._leaders[self._paired], self._partners, surplus]))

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

    def _price_positions(self, groups: Ints, option: Ints) -> None:
        """Find what the links leave out: fixed transmitters, domains, a pair's moving costs."""
        model = self.model
        prices = np.zeros(self._slots.shape, np.int64)
        self._constant = model.constant + _against_fixed(model, self._slots, prices)
        cells, begin = self._priced_by_cell(), model.graph.first[:-1]
        is_away = self._slots[cells] != model.home[begin[cells], None]
        if len(model.surplus):
            surplus = model.surplus[cells]
            is_surplus = np.take_along_axis(surplus, self._slots[cells], axis=1)
            is_away = np.where(surplus.any(axis=1, keepdims=True), ~is_surplus, is_away)
        prices[cells] += np.maximum.reduceat(model.move_cost, begin)[cells, None] * is_away
        prices[self._leaders[self._paired]] += prices[self._partners]
        places = self.tables.row[groups] + self._positions[groups, option]
        self.base[:] = self.barred
        self.base[places] = prices[self._leaders[groups], option]
        is_apart = ~np.isin(model.graph.cell_of[model.movers], cells)
        self._constant += int(model.move_cost[model.movers[is_apart]].sum())

    @property
    def barred(self) -> int:
        """The price in a row of a position that may not be taken."""
        return int(np.iinfo(self.base.dtype).max // 4 * 1.5)

    def own_costs(self) -> tuple[Ints, Flags, int]:
        """What each mover pays alone at each position, where it may be, and the cost besides."""
        tables, positions = self.tables, np.arange(self.tables.width)
        costs = self.base[tables.row[self._group_of, None] + positions].astype(np.int64)
        is_allowed = costs != self.barred
        costs += tables.move_cost[:, None] * (positions != tables.home[:, None])
        return costs, is_allowed, int(self._constant - tables.move_cost.sum())

    def position(self, choice: Ints) -> Ints:
        position: Ints = self._positions[self._group_of, choice].astype(np.int32)
        return position

    def choice(self, position: Ints) -> Ints:
        choice: Ints = self._options[self._group_of, position]
        return choice

    def at_home(self, position: Ints) -> Ints:
        """The same plan, with each mover on its own `home` wherever its group uses that."""
        tables = self.tables
        if len(position) == len(tables.self_link) or not tables.move_cost.any():
            return position
        homes = np.where(tables.move_cost > 0, tables.home, NONE)
        return seated(Cells(np.diff(tables.first)), position, homes, np.zeros(len(position), bool))

    def solution(self, rng: np.random.Generator, position: Ints) -> Solution:
        solution = Solution(
            self.base.copy(),
            position.copy(),
            position.copy(),
            np.array([self._constant, 0, 0, 0]),
            random_state(rng),
            np.zeros((3, self.tables.width), self.base.dtype),
        )
        load(self.tables, solution)
        return solution


def _strongest(start: Ints, source: Ints, strength: Floats) -> Ints:
    order = np.lexsort((-strength, source))
    group, place = ranges(np.zeros(len(start) - 1, int), np.minimum(np.diff(start), RIVALS))
    rivals = np.full((len(start) - 1, RIVALS), NONE, np.int32)
    rivals[group, place] = order[start[group] + place]
    return rivals


@kernel
def _against_fixed(model: CostModel, slots: Ints, prices: Ints) -> int:
    """Add what fixed transmitters cost each cell in `slots`; return what they cost each other."""
    graph, channel, fixed = model.graph, model.spectrum.channel, model.spectrum.fixed
    total = 0
    for transmitter, slot in enumerate(fixed):
        cell = graph.cell_of[transmitter]
        for edge in range(graph.start[cell], graph.start[cell + 1] if slot != NONE else 0):
            other = graph.other[edge]
            for option in range(slots.shape[1]):
                prices[other, option] += edge_cost(
                    model, edge, channel[slot], channel[slots[other, option]]
                )
            for rival in range(graph.first[other], min(graph.first[other + 1], transmitter)):
                if fixed[rival] != NONE:
                    total += edge_cost(model, edge, channel[slot], channel[fixed[rival]])
    return total


@kernel
def _fill(
    model: CostModel,
    channel: Ints,
    owner: Ints,
    edges: Ints,
    links: Ints,
    is_tabled: bool,
    data: Ints,
) -> None:
    options = channel.shape[1]
    for index, edge in enumerate(edges):
        begin, length = int(links[index, SOURCE]), int(links[index, LENGTH])
        ours, theirs = channel[owner[edge]], channel[model.graph.other[edge]]
        for i in range(options if is_tabled else 1):
            for j in range(options if is_tabled else length):
                # `+ 0` widens the channels to int64, so that both branches have one type.
                here, there = (ours[i] + 0, theirs[j] + 0) if is_tabled else (length // 2, j)
                data[begin + i * length + j] += edge_cost(model, edge, here, there)
