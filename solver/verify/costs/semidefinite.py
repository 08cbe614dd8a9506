"""The semidefinite bound on what equal and adjacent channels cost.

Give each group a weight. On K steps, the squares of the weight that lies on each step add up to at
least the square of all weight over K. Each column of a factor is such a set of weights; those of
`widened` count a transmitter on the step above its own too. What the costs lack to pay for these
squares is taken off, as often as such a pair can occur.
"""

from fractions import Fraction
from typing import Annotated

import numpy as np
from msgspec import Meta

from solver.model.arrays import Ints
from solver.verify.argument import (
    Argument,
    VerifiedBound,
    figure,
    one_each,
    require_costs,
    weighted_sum,
)
from solver.verify.limits import Ratio, limit
from solver.verify.network import BARRED
from solver.verify.subgraph import Subgraph

MOST_GROUPS, MOST_MEMBERS = 1000, 10_000
Weight = Annotated[int, Meta(ge=-(1 << 20), le=1 << 20)]


class SemidefiniteArgument(Argument, tag="semidefinite"):
    unit: Ratio
    plain: list[list[Weight]]
    widened: list[list[Weight]]

    def derive(self, subgraph: Subgraph) -> VerifiedBound:
        require_costs(subgraph)
        limit(
            max(len(subgraph), len(self.plain), len(self.widened)), MOST_GROUPS, "rows or columns"
        )
        limit(int(subgraph.counts.max()), MOST_MEMBERS, "members in a group")
        network, counts = subgraph.network, subgraph.counts
        steps = np.unique(np.concatenate([subgraph.steps(group) for group in range(len(counts))]))
        plain, plain_sum = _squares(self.plain, counts, len(steps))
        widened, widened_sum = _squares(self.widened, 2 * counts, len(np.union1d(steps, steps + 1)))
        same, adjacent = subgraph.costs(0), subgraph.costs(1)
        # Each pair is counted from both its ends. Every transmitter shares its step with itself.
        twice = plain_sum + widened_sum - weighted_sum((plain + 2 * widened).diagonal(), counts)
        is_single = same.diagonal() == BARRED
        for costs, charged, sides in ((same, plain + 2 * widened, 1), (adjacent, widened, 2)):
            # A group that shares no step with itself meets another transmitter once on each side.
            most = np.outer(counts, counts) - np.diag(counts)
            most = np.where(is_single[:, None], np.minimum(most, sides * counts), most)
            most = np.minimum(most, most.T) * (costs != BARRED)
            twice += weighted_sum(np.minimum(network.in_units(costs, self.unit) - charged, 0), most)
        value = network.rounded_up(twice * Fraction(self.unit) / 2)
        return VerifiedBound(
            value, f"{subgraph} pay {figure(value)} to share {len(steps):,} channels"
        )


def _squares(columns: list[list[int]], taken: Ints, steps: int) -> tuple[Ints, int]:
    """What two groups add to the squares for each step that they share; and their least sum."""
    factor = np.array([one_each(column, len(taken)) for column in columns], np.int64)
    factor = factor.reshape(len(columns), len(taken))
    return factor.T @ factor, sum(weight**2 for weight in (factor @ taken).tolist()) // steps
