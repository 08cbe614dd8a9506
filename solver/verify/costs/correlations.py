"""The correlation bound on what separations, fixed transmitters and retunings cost."""

from fractions import Fraction

import numpy as np

from solver.model.arrays import Ints
from solver.verify.argument import Argument, Finding, figure, require_costs
from solver.verify.costs.sums import MOST_STEPS, ListedSums, StepCosts, twice_the_least_cost
from solver.verify.limits import Ratio
from solver.verify.network import BARRED
from solver.verify.subgraph import Subgraph


class Correlations(Argument, tag="correlations"):
    unit: Ratio
    sums: ListedSums

    def derive(self, subgraph: Subgraph) -> Finding:
        require_costs(subgraph)
        subgraph.require_free()
        network, alone = subgraph.network, subgraph.costs_alone(MOST_STEPS)
        sums = self.sums.as_arrays(subgraph, steps := alone.shape[1])

        def in_units(grains: Ints) -> Ints:
            return np.where(grains == BARRED, BARRED, network.in_units(grains, self.unit))

        costs = StepCosts(in_units(_pair_costs(subgraph, steps)), in_units(alone), subgraph.counts)
        value = network.rounded_up(twice_the_least_cost(costs, sums) * Fraction(self.unit) / 2)
        return Finding(value, f"{subgraph} pay {figure(value)} to lie within {steps:,} channels")


def _pair_costs(subgraph: Subgraph, steps: int) -> Ints:
    """Up to the distance from which on no two transmitters pay."""
    has_pairs = np.outer(subgraph.counts, subgraph.counts) > np.diag(subgraph.counts)
    costs = [subgraph.costs(0)]
    while len(costs) < steps and (further := subgraph.costs(len(costs)))[has_pairs].any():
        costs.append(further)
    return np.array(costs)
