"""What the regions of a network pay by distance and by step, as the correlation bound needs it."""

import numpy as np

from solver.bounds.regions import Ties
from solver.engine.instance import Instance
from solver.model.arrays import NONE, Ints
from solver.model.costs import HARD
from solver.search.cost.layout import TableLayout
from solver.verify.costs.correlations import without_barred_ends
from solver.verify.costs.sums import StepCosts
from solver.verify.network import BARRED, DEAREST


class GroupCosts:
    """A group is the free transmitters of a cell. Every assignment pays the `constant` besides.

    Of the rules between two groups only the separations count.
    """

    def __init__(self, instance: Instance, layout: TableLayout) -> None:
        self._objective, self._movers = instance.objective, layout.model.movers
        self._first = layout.tables.first
        self.counts = np.diff(self._first)
        alone, is_allowed, self.constant = layout.own_costs()
        least = alone.min(axis=1)
        self.constant += int(least.sum())
        alone = np.where(is_allowed, np.minimum(alone - least[:, None], DEAREST), BARRED)
        self._alone = np.minimum.reduceat(alone, self._first[:-1])
        problem = instance.problem
        self._group_of = np.full(problem.cells, NONE)
        self.cells = problem.cell_of[self._movers[self._first[:-1]]]
        self._group_of[self.cells] = np.arange(len(self.cells))
        self._rows = problem.constraints

    def members(self, groups: Ints) -> list[Ints]:
        return [self._movers[self._first[group] : self._first[group + 1]] for group in groups]

    def ties(self) -> Ties:
        """A hard separation counts as much as a dear soft one."""
        a, b = self._group_of[self._rows.a], self._group_of[self._rows.b]
        is_free = (a != NONE) & (b != NONE)
        a, b, separation = a[is_free], b[is_free], self._rows.separation[is_free]
        price = self._rows.prices(self._objective, self._rows.separation).units[is_free]
        dear = np.quantile(price[price > 0], 0.9) if (price > 0).any() else 1
        strength = np.where(price == HARD, dear, price) * (2 * separation - 1)
        return Ties.of(len(self.counts), a, b, strength * self.counts[a] * self.counts[b])

    def region(self, groups: Ints) -> StepCosts:
        alone, counts = without_barred_ends(self._alone[groups]), self.counts[groups]
        place = np.full(len(self.counts) + 1, NONE)
        place[groups] = np.arange(len(groups))
        place = place[self._group_of]
        rows = self._rows.where((place[self._rows.a] != NONE) & (place[self._rows.b] != NONE))
        distances = min(int(rows.separation.max(initial=1)), alone.shape[1])
        pairs = np.zeros((distances, len(groups), len(groups)), np.int64)
        for distance, square in enumerate(pairs):
            near = rows.where(rows.separation > distance)
            price = near.prices(self._objective, near.separation - distance).units
            np.add.at(square, (place[near.a], place[near.b]), np.maximum(price, 0))
            square[place[near.a[price == HARD]], place[near.b[price == HARD]]] = BARRED
        pairs[0, counts == 1, counts == 1] = BARRED
        return StepCosts(np.maximum(pairs, pairs.transpose(0, 2, 1)), alone, counts)
