"""A bound on the cost from cliques that have too few channels. No cost is counted twice.

Cut a clique's channels into blocks of `level + 1`. Each two in one block pay, and there are
fewest such pairs when the blocks are filled evenly.
"""

import math
from fractions import Fraction

import numpy as np
from msgspec import Struct

from solver.model.limits import MAX_SEPARATION
from solver.verify.argument import (
    Argument,
    VerifiedBound,
    count_blocks,
    figure,
    indices,
    one_each,
    require_costs,
)
from solver.verify.limits import Natural, Positive, Ratio, limit, require
from solver.verify.subgraph import Subgraph
from solver.words import counted


class Crowded(Struct, forbid_unknown_fields=True):
    """`counts[i]` members of group `groups[i]`, each two of which pay `price` within `level`."""

    groups: list[Natural]
    counts: list[Positive]
    level: Natural
    price: Positive


class DisjointCliquesArgument(Argument, tag="disjoint cliques"):
    unit: Ratio
    cliques: list[Crowded]

    def derive(self, subgraph: Subgraph) -> VerifiedBound:
        require_costs(subgraph)
        network, paid, level, costs = subgraph.network, 0, None, np.zeros(0)
        steps = [subgraph.steps(group) for group in range(len(subgraph))]
        taken = np.zeros_like(subgraph.costs(0))
        # A pair that is within one level is within each higher one, and must pay for them all.
        for clique in sorted(self.cliques, key=lambda clique: -clique.level):
            network.mind_the_time()
            limit(clique.level, MAX_SEPARATION, "steps in a separation")
            if clique.level != level:
                level, costs = (
                    clique.level,
                    network.in_units(subgraph.costs(clique.level), self.unit),
                )
            groups = indices(clique.groups, len(subgraph))
            counts = one_each(clique.counts, len(groups))
            require((counts <= subgraph.counts[groups]).all(), "a clique has too many members")
            pairs = np.ix_(groups, groups)
            taken[pairs] += clique.price * (1 - np.diag(counts == 1))
            require((taken[pairs] <= costs[pairs]).all(), "a pair pays more than it costs")
            usable = np.unique(np.concatenate([steps[group] for group in groups]))
            blocks = count_blocks(usable, clique.level + 1)
            each, fuller = divmod(int(counts.sum()), blocks)
            paid += clique.price * (blocks * math.comb(each, 2) + fuller * each)
        value = network.rounded_up(paid * Fraction(self.unit))
        cliques = counted(len(self.cliques), "clique")
        return VerifiedBound(
            value, f"{subgraph} pay {figure(value)} in {cliques} with too few channels"
        )
