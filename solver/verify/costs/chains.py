"""The chain bound on what equal and adjacent channels cost.

A plan is a chain of sets of groups, one set for each step of the spectrum.

With a price refunded for each transmitter, a region costs at least all prices and the cheapest
chain after refunds. A member that pays as much as its price could be dropped from its set, so the
sets are few; and no pair need pay more than the lower of its prices, so the rest is left for the
next region.
"""

import math
from fractions import Fraction

import numpy as np
from msgspec import Struct

from solver.model.arrays import Ints
from solver.verify.argument import Argument, VerifiedBound, figure, indices, one_each, require_costs
from solver.verify.limits import Natural, Ratio, limit
from solver.verify.network import BARRED, DEAREST
from solver.verify.subgraph import Subgraph
from solver.words import counted

MOST_GROUPS, MOST_SETS, MOST_STEPS = 100, 3000, 1000


class ChainRegion(Struct, forbid_unknown_fields=True):
    groups: list[Natural]
    unit: Ratio
    prices: list[Natural]


class ChainArgument(Argument, tag="chain of sets"):
    regions: list[ChainRegion]

    def derive(self, subgraph: Subgraph) -> VerifiedBound:
        require_costs(subgraph)
        subgraph.require_free()
        network, value = subgraph.network, Fraction(0)
        same, adjacent = subgraph.costs(0), subgraph.costs(1)
        step_costs = subgraph.costs_alone(MOST_STEPS)
        for region in self.regions:
            network.mind_the_time()
            limit(len(region.groups), MOST_GROUPS, "groups in a region")
            groups, unit = indices(region.groups, len(subgraph)), Fraction(region.unit)
            pairs = np.ix_(groups, groups)
            left = (same[pairs], adjacent[pairs], step_costs[groups])
            costs = [network.in_units(grains, region.unit) for grains in left]
            # With a higher price, it could pay to have a group twice in a set.
            prices = np.minimum(one_each(region.prices, len(groups)), costs[0].diagonal())
            refunds = sum(map(int.__mul__, prices.tolist(), subgraph.counts[groups].tolist()))
            value += network.rounded_up((refunds + _cheapest(subgraph, prices, *costs)) * unit)
            grains = (math.ceil(price * unit / network.grain) for price in prices.tolist())
            used = np.array([min(price, DEAREST) for price in grains])
            for square in (same, adjacent):
                rest = np.maximum(square[pairs] - np.minimum.outer(used, used), 0)
                square[pairs] = np.where(square[pairs] == BARRED, BARRED, rest)
            step_costs[groups] = np.where(step_costs[groups] == BARRED, BARRED, 0)
        regions = counted(len(self.regions), "region")
        text = f"{subgraph} pay {figure(value)} for equal and adjacent channels, in {regions}"
        return VerifiedBound(value, text)


def _cheapest(
    subgraph: Subgraph, prices: Ints, same: Ints, adjacent: Ints, step_costs: Ints
) -> int:
    sets = _sets(same, prices)
    alone = (sets @ np.triu(same, 1) * sets).sum(axis=1) - sets @ prices
    between = sets @ adjacent @ sets.T
    # For each set, the cheapest chain that ends with it. The first set is the empty one.
    least = np.where(sets.any(axis=1), 1 << 60, 0)
    for costs in step_costs.T:
        subgraph.network.mind_the_time()
        least = (least[:, None] + between).min(axis=0) + alone + sets @ costs
    return int(least.min())


def _sets(same: Ints, prices: Ints) -> Ints:
    """A row for each set whose every member pays less than its price to the others."""
    others = same - np.diag(same.diagonal())
    sets = np.zeros((1, len(prices)), np.int64)
    for group in range(len(prices)):
        larger = sets.copy()
        larger[:, group] = 1
        is_needed = ((larger @ others < prices) | (larger == 0)).all(axis=1)
        sets = np.concatenate([sets, larger[is_needed]])
        limit(len(sets), MOST_SETS, "sets")
    return sets
