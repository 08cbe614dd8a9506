"""The correlation bound on what separations, fixed transmitters and retunings cost."""

from fractions import Fraction

import numpy as np

from solver.model.arrays import Ints
from solver.verify.argument import Argument, VerifiedBound, figure, require_costs
from solver.verify.costs.sums import MOST_STEPS, ListedSums, StepCosts, twice_the_least_cost
from solver.verify.limits import Ratio, require
from solver.verify.network import BARRED
from solver.verify.subgraph import Subgraph


class CorrelationArgument(Argument, tag="correlations"):
    unit: Ratio
    sums: ListedSums

    def derive(self, subgraph: Subgraph) -> VerifiedBound:
        require_costs(subgraph)
        subgraph.require_free()
        network, alone = subgraph.network, subgraph.costs_alone(MOST_STEPS)
        alone = without_barred_ends(_consistent(subgraph, alone))
        sums = self.sums.as_arrays(subgraph, steps := alone.shape[1])

        def in_units(grains: Ints) -> Ints:
            return np.where(grains == BARRED, BARRED, network.in_units(grains, self.unit))

        costs = StepCosts(in_units(_pair_costs(subgraph, steps)), in_units(alone), subgraph.counts)
        value = network.rounded_up(twice_the_least_cost(costs, sums) * Fraction(self.unit) / 2)
        return VerifiedBound(
            value, f"{subgraph} pay {figure(value)} to lie within {steps:,} channels"
        )


def _consistent(subgraph: Subgraph, alone: Ints) -> Ints:
    """Also bars each step that would leave some rival no step at its hard separation."""
    separations, steps = subgraph.separations(), np.arange(alone.shape[1])
    ours, theirs = np.nonzero((separations > 0) & (separations < BARRED))
    apart, is_usable, before = separations[ours, theirs], alone < BARRED, -1
    while is_usable.sum() != before:
        subgraph.network.mind_the_time()
        before = is_usable.sum()
        lowest, highest = is_usable.argmax(axis=1), steps[-1] - is_usable[:, ::-1].argmax(axis=1)
        begin, end = highest[theirs] - apart + 1, lowest[theirs] + apart
        for pair in np.flatnonzero(begin < end).tolist():
            is_usable[ours[pair], max(begin[pair], 0) : end[pair]] = False
    return np.where(is_usable, alone, BARRED)


def without_barred_ends(alone: Ints) -> Ints:
    """From the lowest step that some group may take to the highest."""
    usable = np.flatnonzero((alone < BARRED).any(axis=0))
    require(len(usable), "its groups have no channel")
    return alone[:, usable[0] : usable[-1] + 1]


def _pair_costs(subgraph: Subgraph, steps: int) -> Ints:
    """Up to the distance from which on no two transmitters pay."""
    has_pairs = np.outer(subgraph.counts, subgraph.counts) > np.diag(subgraph.counts)
    costs = [subgraph.costs(0)]
    while len(costs) < steps and (further := subgraph.costs(len(costs)))[has_pairs].any():
        costs.append(further)
    return np.array(costs)
