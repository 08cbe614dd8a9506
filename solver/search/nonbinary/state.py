"""A partial plan with what it breaks and what it costs, kept up to date as transmitters move."""

import copy
from typing import NamedTuple

import numpy as np

from solver.engine.graph import Graph, build_graph, missed, with_pair_rules
from solver.engine.instance import Instance
from solver.engine.kernels import helper, inline, random_state
from solver.engine.spectrum import ChannelGrid
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.channels.domain import holds
from solver.model.costs import HARD
from solver.model.limits import refuse_large_table
from solver.model.rules.coverage import Coverage
from solver.model.rules.pairwise import APART
from solver.search.coverage.pairwise import uncoverable
from solver.search.coverage.tables import (
    Loads,
    SignalLinks,
    account_coverage,
    links_of,
    loads_of,
    weigh_coverage,
)
from solver.search.intermodulation.tables import Products, account_products, products_of, reasons

BROKEN, PAID, BEST, WORK = range(4)
FAR, LONGEST_CHAIN = 1e300, 4


class DraftPrices(NamedTuple):
    """An edge costs `edge` levels for each channel missed up to `most`, or is hard if infinite.

    A transmitter pays `moving` unless it is on one of its `homes`, and a channel in use `opening`.
    """

    edge: Floats
    moving: Floats
    homes: Ints
    opening: float
    most: int
    coverage: int
    """BROKEN or PAID."""


class DraftState(NamedTuple):
    """`costs[BROKEN]` and `costs[PAID]` are for each slot; `totals` for all that are placed."""

    graph: Graph
    prices: DraftPrices
    products: Products
    links: SignalLinks
    loads: Loads
    grid: ChannelGrid
    allowed: Flags
    domain: Ints
    free: Ints
    channel: Ints
    best: Ints
    users: Ints
    chain: Ints
    costs: Floats
    totals: Floats
    random: Ints


class DraftModel:
    """What all states of a problem share. Every plan costs `constant` more than its state says."""

    def __init__(self, instance: Instance) -> None:
        self.instance, problem, objective = instance, instance.problem, instance.objective
        rows = with_pair_rules(problem.constraints, problem.other_rules)
        self._rough: DraftModel | None = None
        self.graph, source = build_graph(problem, rows)
        levels = rows.prices(objective, np.ones(len(rows), np.int64)).units
        homes = np.full((problem.size, max(map(len, instance.surplus.values()), default=1)), NONE)
        homes[:, 0] = instance.home
        for cell, channels in instance.surplus.items():
            homes[problem.first[cell] : problem.first[cell + 1], : len(channels)] = channels
        self.prices = DraftPrices(
            edge=np.where(levels == HARD, np.inf, levels)[source],
            moving=instance.move_cost.astype(float),
            homes=homes,
            opening=float(objective.counts_channels),
            most=1 << 30 if objective.counts_shortfall else 1,
            coverage=PAID if objective.counts_coverage else BROKEN,
        )
        self.links = links_of(problem, objective.counts_coverage)
        self.constant = int(uncoverable(problem))
        self.signals = len(rule.dbm) if (rule := problem.rule(Coverage)) else 0

    def rough(self) -> "DraftModel":
        """Far quicker, for the price of small errors in the uncovered weight."""
        if self._rough is None:
            instance, rough = self.instance, copy.copy(self)
            if self.prices.coverage == PAID:
                width = len(instance.channels(instance.lowest, instance.highest))
                rough.links = links_of(instance.problem, True, width)
            self._rough = rough
        return self._rough

    def empty_state(self, grid: ChannelGrid, rng: np.random.Generator) -> DraftState:
        problem, channels = self.instance.problem, grid.channels
        refuse_large_table(len(problem.domains) + 1, grid.width)
        return DraftState(
            self.graph,
            self.prices,
            products_of(self.instance, grid),
            self.links,
            loads_of(self.links, grid),
            grid,
            np.array([*(holds(domain, channels) for domain in problem.domains), channels > 0]),
            problem.domain_of[problem.cell_of] % (len(problem.domains) + 1),
            np.flatnonzero(~problem.fixed),
            np.full(problem.size, NONE),
            np.full(problem.size, NONE),
            np.zeros(grid.width, np.int64),
            np.zeros((LONGEST_CHAIN, 2), np.int64),
            np.zeros((2, grid.width)),
            np.array([0, 0, FAR, 0]),
            random_state(rng),
        )


@inline
def slot_of(grid: ChannelGrid, channel: int) -> int:
    slot = (channel - grid.first) // grid.stride
    return slot if 0 <= slot < grid.width and grid.first + slot * grid.stride == channel else NONE


@helper
def pair_costs(
    graph: Graph, prices: DraftPrices, channel: Ints, transmitter: int, at: int
) -> tuple[int, float]:
    """How many binary rules it would break on the channel `at`, and what it would pay."""
    cell, hard, soft = graph.cell_of[transmitter], 0, prices.moving[transmitter]
    for home in prices.homes[transmitter]:
        soft *= home != at
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        for rival in range(graph.first[graph.other[edge]], graph.first[graph.other[edge] + 1]):
            if rival != transmitter and channel[rival] != NONE:
                short = missed(graph, edge, at, channel[rival])
                if prices.edge[edge] == np.inf:
                    hard += min(short, 1)
                else:
                    soft += prices.edge[edge] * min(short, prices.most)
    return hard, soft


@helper
def move(state: DraftState, transmitter: int, at: int) -> None:
    """Put a lifted transmitter on a channel; or, with NONE, lift a placed one."""
    sign, at = (1, at) if at != NONE else (-1, state.channel[transmitter])
    state.channel[transmitter], totals, slot = NONE, state.totals, slot_of(state.grid, at)
    cell = state.graph.cell_of[transmitter]
    hard, soft = pair_costs(state.graph, state.prices, state.channel, transmitter, at)
    work = 100 + 5 * (state.graph.start[cell + 1] - state.graph.start[cell])
    if len(state.products.seats):
        # Counted while it is out, so that it is not in its own way.
        for turn in (1, -1):
            if turn == sign and slot != NONE:
                hard += reasons(state.products, transmitter, slot)
            if turn > 0:
                work += account_products(state.products, transmitter, at - state.grid.first, sign)
    if len(state.links.cells):
        lost, more = account_coverage(
            state.links, state.loads, state.channel, cell, transmitter, at, sign
        )
        totals[state.prices.coverage] += lost
        work += more
    if slot != NONE:
        state.users[slot] += sign
        soft += state.prices.opening * (state.users[slot] == (sign > 0))
    totals[BROKEN] += sign * hard
    totals[PAID] += sign * soft
    totals[WORK] += work
    state.channel[transmitter] = at if sign > 0 else NONE


@helper
def weigh(state: DraftState, transmitter: int, with_coverage: bool) -> None:
    """Fill `costs` for a lifted transmitter. Only the part of coverage is not exact."""
    graph, prices, grid, channel = state.graph, state.prices, state.grid, state.channel
    hard, soft, cell = state.costs[BROKEN], state.costs[PAID], graph.cell_of[transmitter]
    allowed, moving, work = state.allowed[state.domain[transmitter]], prices.moving[transmitter], 0
    for slot in range(grid.width):
        hard[slot] = 0.0 if allowed[slot] else FAR
        soft[slot] = moving + prices.opening * (state.users[slot] == 0)
    for home in prices.homes[transmitter]:
        if moving and slot_of(grid, home) != NONE:
            soft[slot_of(grid, home)] = 0
    if len(state.products.seats):
        for slot in range(grid.width):
            hard[slot] += reasons(state.products, transmitter, slot)
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        reach, price = graph.separation[edge], prices.edge[edge]
        for rival in range(graph.first[graph.other[edge]], graph.first[graph.other[edge] + 1]):
            low, high = 0, grid.width * (channel[rival] != NONE)
            if graph.kind[edge] == APART:
                low = max((channel[rival] - reach - grid.first) // grid.stride + 1, 0)
                high = min((channel[rival] + reach - 1 - grid.first) // grid.stride + 1, high)
            for slot in range(low, high):
                short = missed(graph, edge, grid.first + slot * grid.stride, channel[rival])
                if price == np.inf:
                    hard[slot] += short > 0
                else:
                    soft[slot] += price * min(short, prices.most)
            work += 10 + 2 * max(high - low, 0)
    if with_coverage and len(state.links.cells):
        coverage_costs = state.costs[prices.coverage]
        work += weigh_coverage(state.links, state.loads, channel, cell, grid.first, coverage_costs)
    state.totals[WORK] += work + 100 + 3 * grid.width
