"""Co-channel and adjacent-channel costs as matrices, the input of the bound in `partition.py`.

A matrix has a row and a column for each cell of one region of the network.
"""

from typing import NamedTuple

import numpy as np

from solver.bounds.regions import Ties
from solver.engine.instance import Instance
from solver.model.arrays import NONE, Flags, Ints, offsets, ranges
from solver.model.channels.footprints import lowest_step
from solver.model.costs import HARD
from solver.model.rules.overlap import Overlap
from solver.model.rules.separation import Constraints

MOST_STEPS = 1024
"""Of one cell. It keeps products within 64 bits; further transmitters are left out."""
HARD_TIE = 0.9
"""A hard rule ties two cells as strongly as this quantile of the costs."""
SHARED = np.array([[1, 0], [2, 1]])
"""The steps that an equal and an adjacent pair share: as they are, and widened."""


class RegionCosts(NamedTuple):
    """`cost[0]` is what two cells pay for `unit` shared steps, and `most[0]` how many they can
    share. A cell shares with itself at least those that it has `taken`, of `steps[0]` in all.

    Where adjacent channels matter, `cost[1]` and `most[1]` are for those pairs, and `steps[1]`
    counts the channels with those just above them.
    """

    cost: Ints
    unit: Ints
    most: Ints
    taken: Ints
    steps: list[int]


class Sharing:
    """Reads the rules of a region only when it is asked for, so it holds no copy of them all."""

    def __init__(self, instance: Instance) -> None:
        problem, raster = instance.problem, instance.original.frequencies
        self._instance, self._size = instance, np.ones(problem.cells, np.int64)
        if problem.footprints:
            self._size = problem.footprints.size * (raster.stride if raster else 1)
        self._rules: list[Constraints | Overlap] = [problem.constraints]
        if overlap := problem.rule(Overlap):
            self._rules.append(overlap)
        self._starts = [offsets(np.bincount(rule.a, None, problem.cells)) for rule in self._rules]

    def ties(self) -> Ties:
        """What all transmitters of two cells would pay on one channel and on adjacent ones."""
        problem, rules = self._instance.problem, self._rules
        a, b = np.concatenate([(rule.a, rule.b) for rule in rules], axis=1)
        prices = np.concatenate([self._prices(rule) for rule in rules], axis=1, dtype=np.float32)
        has_costs = (prices > 0).any()
        prices[prices == HARD] = np.quantile(prices[prices > 0], HARD_TIE) if has_costs else 0
        demand = (problem.demand * (self._size <= MOST_STEPS)).astype(np.float32)
        return Ties.of(problem.cells, a, b, prices.sum(axis=0) * demand[a] * demand[b])

    def _prices(self, rule: Constraints | Overlap) -> Ints:
        """What each row costs for an overlap, and for adjacent channels; or HARD.

        A separation counts if every overlap breaks it.
        """
        objective, prices = self._instance.objective, np.zeros((2, len(rule)), np.int64)
        if isinstance(rule, Overlap):
            prices[0] = rule.prices(objective, 1 + rule.gap).units
            return prices
        wider = np.maximum(self._size[rule.a], self._size[rule.b])
        for distance in range(1 if self._instance.problem.footprints else 2):
            shortfall = np.maximum(rule.separation + 1 - distance - wider, 0) * ~rule.exact
            prices[distance] = rule.prices(objective, shortfall).units * (shortfall > 0)
        return prices

    def _costs(self, cells: Ints) -> tuple[Ints, Flags]:
        """For overlaps, and for adjacent channels if they matter; and which pairs are barred."""
        place = np.full(len(self._size), NONE)
        place[cells] = np.arange(len(cells))
        cost = np.zeros((2, len(cells), len(cells)), np.int64)
        is_barred = np.zeros(cost.shape, bool)
        for rule, start in zip(self._rules, self._starts, strict=True):
            _, row = ranges(start[cells], start[cells + 1] - start[cells])
            inside = rule[row[(place[rule.a[row]] != NONE) & (place[rule.b[row]] != NONE)]]
            a, b = place[inside.a], place[inside.b]
            for view, price in enumerate(self._prices(inside)):
                np.add.at(cost[view], (a, b), np.maximum(price, 0))
                np.add.at(cost[view], (b, a), np.maximum(price, 0) * (a != b))
                is_barred[view, a[price == HARD], b[price == HARD]] = True
        views = 2 if cost[1].any() or is_barred[1].any() else 1
        return cost[:views], (is_barred | is_barred.transpose(0, 2, 1))[:views]

    def region(self, cells: Ints) -> RegionCosts:
        (cost, is_barred), size = self._costs(cells), self._size[cells].astype(np.int32)
        demand = np.minimum(self._instance.problem.demand[cells], MOST_STEPS // size)
        demand, views = demand.astype(np.int32), len(cost)
        unit, taken = np.minimum.outer(size, size), demand * size
        # A step of another cell meets a cell that does not overlap itself once, or on both sides.
        is_single = is_barred[0].diagonal() | (demand == 1)
        meetings = np.arange(1, views + 1, dtype=np.int32)[:, None, None] * taken
        most = np.outer(demand, demand) * unit
        most = np.where(is_single[:, None], np.minimum(most, meetings), most)
        most = np.minimum(most, most.transpose(0, 2, 1)) * ~is_barred
        np.fill_diagonal(most[0], np.where(is_single, taken, taken * demand))
        most[1:, demand == 1, demand == 1] = 0
        steps = _steps(self._instance, cells, size)
        counts = [len(steps), len(np.union1d(steps, steps + 1))]
        return RegionCosts(cost, unit, most, taken.astype(np.int64), counts[:views])


def _steps(instance: Instance, cells: Ints, size: Ints) -> Ints:
    """All that the transmitters of these cells can take."""
    problem, steps = instance.problem, []
    origins = problem.footprints.origins if problem.footprints else (0, 0)
    for index, width in set(zip(problem.domain_of[cells].tolist(), size.tolist(), strict=True)):
        lowest = np.unique(lowest_step(problem.domains[index], width, *origins))
        steps.append(np.add.outer(lowest, np.arange(width)).ravel())
    return np.unique(np.concatenate(steps))
