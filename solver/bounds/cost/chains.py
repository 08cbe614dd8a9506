"""The chain-of-sets bound, for a few dozen cells that pay for equal and for adjacent channels.

A plan is a chain of sets of cells, one for each channel. Give each cell a price, refunded whenever
it is in a set. The cost of a plan is then at least `demand . prices` plus the cheapest chain after
refunds, which is a shortest path. No set is needed with a member that costs more there than its
price, so there are few sets while prices are low.

A linear programme proposes the prices; the bound itself is computed in whole numbers.
Regions of a larger network add up, as each uses only the costs that those before it have left.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solver.bounds.prices import PriceProgramme
from solver.bounds.regions import Ties
from solver.engine.board import Witnesses
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.model.arrays import Flags, Floats, Ints, ranges
from solver.search.cost.layout import Layout
from solver.search.cost.tables import LENGTH, OTHER, SOURCE
from solver.verify.costs import chains as verified
from solver.verify.subgraph import Group

METHOD = "chain of sets"
MOST_WORK, MOST_CHANNELS = 10_000_000, 200
"""The work of one shortest path is the channels times the square of the sets."""
SIZES = (18, 27, 40, 60)
MOST_ROUNDS = 600
FAR, FINE = 1 << 58, 1 << 20
FAILURES = 3


class Region(NamedTuple):
    """`same` and `above` have what cell `i` pays for cell `j` on its channel, and just above it."""

    demand: Ints
    same: Ints
    above: Ints
    own: Ints
    """For each cell and channel."""
    is_allowed: Flags


class Priced(NamedTuple):
    bound: int
    prices: Floats
    unit: Fraction = Fraction(1)
    """The prices are whole multiples of it."""


def suits_chains(layout: Layout) -> bool:
    return not layout.tables.is_tabled and layout.tables.width <= MOST_CHANNELS


def chain_bound(context: Context, layout: Layout) -> Slices[None]:
    costs, total, failures = _Costs(layout), 0, 0
    is_tried, regions = np.zeros(len(costs.demand), bool), list[tuple[Ints, Priced]]()
    while failures < FAILURES and not is_tried.all():
        order = costs.heaviest_region(is_tried)
        best, cells = Priced(0, np.zeros(0)), order[: SIZES[0]]
        for size in sorted({min(size, len(order)) for size in SIZES}):
            found = yield from priced(costs.region(order[:size]), costs.typical)
            if found.bound > best.bound:
                best, cells = found, order[:size]
                witness = _witness(context.instance, layout, [*regions, (cells, best)])
                context.board.prove(costs.constant + total + best.bound, METHOD, None, witness)
            elif best.bound:
                break
        is_tried[cells[: len(cells) // 2 + 1]] = True
        failures = failures + 1 if best.bound <= total // 200 else 0
        if best.bound:
            total += best.bound
            costs.use(cells, best.prices)
            regions.append((cells, best))


def _witness(instance: Instance, layout: Layout, regions: list[tuple[Ints, Priced]]) -> Witnesses:
    used, first = np.unique(np.concatenate([cells for cells, _ in regions])), layout.tables.first

    def argument(groups: list[Group]) -> verified.Chains:
        listed = [
            verified.Region(
                groups=np.searchsorted(used, cells).tolist(),
                unit=str(own.unit * instance.scale.unit),
                prices=(own.prices / float(own.unit)).astype(np.int64).tolist(),
            )
            for cells, own in regions
        ]
        return verified.Chains(groups, listed)

    movers = layout.model.movers
    return instance.witness_of(argument, [movers[first[own] : first[own + 1]] for own in used])


class _Costs:
    """What is left of a layout's costs. `_same` and `_above` have an entry for each link."""

    def __init__(self, layout: Layout) -> None:
        tables, self._hard = layout.tables, layout.model.hard
        own, is_allowed, self.constant = layout.own_costs()
        used = np.flatnonzero(is_allowed.any(axis=0))
        first, channels = tables.first[:-1], slice(used[0], used[-1] + 1)
        self._own = np.minimum.reduceat(own, first)[:, channels]
        self._is_allowed, self.demand = is_allowed[first, channels], np.diff(tables.first)
        self._start, self._other = tables.start, tables.links[:, OTHER]
        centre = tables.links[:, SOURCE] + tables.links[:, LENGTH] // 2
        self._same, self._above = tables.data[centre], tables.data[centre + 1]
        every = self._same, self._above, self._own[self._is_allowed]
        soft = np.concatenate([costs[(costs > 0) & (costs < self._hard)] for costs in every])
        self.typical = float(np.median(soft, overwrite_input=True)) if len(soft) else 0.0

    def heaviest_region(self, is_tried: Flags) -> Ints:
        """Around the most heavily tied cell that has not been tried."""
        # Beyond a few times the typical cost, a pair is as good as barred.
        cost = np.minimum(self._same, 4 * self.typical)
        cost += np.minimum(self._above, 4 * self.typical)
        cost *= self.demand[self._other]
        ties = Ties(self._start, self._other, cost)
        return ties.region(int(np.where(is_tried, -1, ties.loads()).argmax()), SIZES[-1])

    def _links(self, cells: Ints) -> tuple[Ints, Ints, Ints]:
        place = np.full(len(self.demand), -1)
        place[cells] = np.arange(len(cells))
        ours, links = ranges(self._start[cells], np.diff(self._start)[cells])
        theirs = place[self._other[links]]
        is_inside = theirs >= 0
        return links[is_inside], ours[is_inside], theirs[is_inside]

    def region(self, cells: Ints) -> Region:
        links, a, b = self._links(cells)
        same, above = np.zeros((2, len(cells), len(cells)), np.int64)
        same[a, b], above[a, b] = self._same[links], self._above[links]
        return Region(self.demand[cells], same, above, self._own[cells], self._is_allowed[cells])

    def use(self, cells: Ints, prices: Floats) -> None:
        """The bound needs no more of a pair's cost than the lower of their prices."""
        links, a, b = self._links(cells)
        needed = np.ceil(np.minimum(prices[a], prices[b])).astype(np.int64)
        for left in (self._same, self._above):
            left[links] -= np.minimum(left[links], needed) * (left[links] < self._hard)
        self._own[cells] = 0


def priced(region: Region, typical: float) -> Slices[Priced]:
    """Raises the limits on the prices until they no longer bind, or there are too many sets."""
    # With a higher price, it could pay to put a cell into a set twice.
    highest = np.where(region.demand > 1, region.same.diagonal(), FAR).astype(float)
    most_sets = int((MOST_WORK / region.own.shape[1]) ** 0.5)
    best, limits = Priced(0, np.zeros(len(highest))), np.minimum(typical / 2, highest)
    while typical and (sets := sets_below(region.same, limits, most_sets)) is not None:
        found = yield from _best_prices(Chains(region, sets, limits), best.prices)
        is_limited = (found.prices > 0.9 * limits) & (limits < highest)
        is_stalled = found.bound <= best.bound * 1.005
        best = found if found.bound > best.bound else best
        if is_stalled or not is_limited.any() or limits.max() > 1e4 * typical:
            break
        limits = np.minimum(np.where(is_limited, 1.6, 1.15) * limits, highest)
    return best


def sets_below(same: Ints, limits: Floats, most: int) -> Flags | None:
    """A row for each set whose every member pays less than its limit. `None` if over `most`."""
    cells, cost = np.arange(len(same)), np.minimum(same, 1 << 52) * ~np.eye(len(same), dtype=bool)
    sets, paid, last = np.zeros((1, len(cells)), bool), np.zeros((1, len(cells))), np.array([-1])
    found = [sets]
    while len(sets):
        row, cell = np.nonzero((paid < limits) & (cells > last[:, None]))
        sets, paid = sets[row] | (cells == cell[:, None]), paid[row] + cost[cell]
        fits = ((paid < limits) | ~sets).all(axis=1)
        sets, paid, last = sets[fits], paid[fits], cell[fits]
        found.append(sets)
        if sum(map(len, found)) > most:
            return None
    return np.concatenate(found)


class Chains:
    """Costs and prices are whole multiples of a `unit`, rounded down, so all sums are exact."""

    def __init__(self, region: Region, sets: Flags, limits: Floats) -> None:
        self.demand, self._members = region.demand, sets.astype(float)
        self.unit = Fraction(2) ** math.ceil(math.log2(max(limits.max(), 1) / FINE))
        self.limits = np.floor(limits / float(self.unit))
        # No price is above FINE, so a higher cost would make no difference.
        same, above, own = (
            np.minimum(np.minimum(costs, 1 << 52) // float(self.unit), FINE)
            for costs in (region.same, region.above, region.own)
        )
        members, own = self._members, np.where(region.is_allowed, own, FINE)
        within = (members @ np.triu(same, 1) * members).sum(axis=1)
        self._alone, self._below = within + own.T @ members.T, members @ above @ members.T
        self.work = self._alone.size * len(sets)

    def cheapest(self, prices: Floats) -> tuple[Floats, float]:
        """How often the cheapest chain after refunds has each cell, and its cost before them."""
        least = self._alone - self._members @ prices
        for channel in range(1, len(least)):
            # The empty set, which is the first, costs the next one nothing.
            useful = np.flatnonzero(least[channel - 1] <= least[channel - 1, 0])
            least[channel] += (least[channel - 1, useful, None] + self._below[useful]).min(axis=0)
        chain = [int(least[-1].argmin())]
        for channel in range(len(least) - 2, -1, -1):
            chain.append(int((least[channel] + self._below[:, chain[-1]]).argmin()))
        counts = self._members[chain].sum(axis=0)
        return counts, float(least[-1].min() + counts @ prices)


def _best_prices(chains: Chains, start: Floats) -> Slices[Priced]:
    """Column generation. The prices that are tried lie between the programme's and the best."""
    demand = chains.demand
    programme = PriceProgramme(demand, chains.limits / FINE)
    proposal = best = np.minimum(start // float(chains.unit), chains.limits)
    highest, work = 0.0, 0
    for _ in range(MOST_ROUNDS):
        counts, cost = chains.cheapest(prices := np.floor(0.7 * best + 0.3 * proposal))
        if (bound := cost + float((demand - counts) @ prices)) > highest:
            highest, best = bound, prices
        programme.require(counts, cost / FINE)
        ceiling, proposal = programme.solve()
        if ceiling * FINE <= 1.002 * highest + 10:
            break
        proposal = np.clip(proposal * FINE, 0, chains.limits)
        if (work := work + chains.work + 1_000_000) > SLICE:
            work = 0
            yield
    return Priced(math.ceil(int(highest) * chains.unit), best * float(chains.unit), chains.unit)
