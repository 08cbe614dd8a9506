"""From the least span of a subgraph to a bound on the objective."""

import math

import numpy as np

from solver.model.arrays import Ints
from solver.verify.argument import Argument, VerifiedBound, figure
from solver.verify.limits import INFEASIBLE, require
from solver.verify.network import BARRED
from solver.verify.subgraph import Subgraph


class SpanArgument(Argument, kw_only=True):
    excess: bool = False
    """Whether it counts the separations that may be broken too, to bound what is broken."""

    def least_span(self, subgraph: Subgraph, separations: Ints) -> tuple[int, str]:
        raise NotImplementedError

    def derive(self, subgraph: Subgraph) -> VerifiedBound:
        network, objective = subgraph.network, subgraph.network.objective
        separations = subgraph.separations(with_soft=self.excess)
        # A lone transmitter has no twin, so any separation from one is true of it.
        widest = np.where(separations == BARRED, 0, separations).max(axis=1)
        separations = np.where(separations == BARRED, widest, separations)
        span, reason = self.least_span(subgraph, separations)
        text = f"{subgraph} need a span of {span:,}, as {reason}"
        lowest, highest = network.extent(subgraph.cells)
        if (excess := span - (highest - lowest)) > 0:
            text += f"; their channels have a span of {figure(highest - lowest)}"
            if self.excess or objective.may_leave_out:
                return self._mending(subgraph, int(excess), max(int(widest.max()), 1), text)
            return VerifiedBound(INFEASIBLE, text)
        if objective.counts_from_zero:
            return VerifiedBound(lowest + span, f"{text}, and none can be below {lowest:,}")
        return VerifiedBound(span if objective.measures_range else 0, text)

    def _mending(self, subgraph: Subgraph, excess: int, widest: int, text: str) -> VerifiedBound:
        """Moving all above a broken pair up by its shortfall mends it, and harms nothing. One
        that is left out could be added a widest separation above the others.
        """
        network, objective = subgraph.network, subgraph.network.objective
        require(objective.counts_breaches or objective.may_leave_out, "no excess can be counted")
        least = excess if objective.counts_shortfall else math.ceil(excess / widest)
        if objective.counts_breaches:
            return VerifiedBound(least, f"{text}, which makes at least {least:,} {objective}")
        members = np.concatenate(subgraph.members)
        free = members[~network.problem.fixed[members]].tolist()
        priorities = sorted(network.beyond_floor(member).left_out for member in free)
        return VerifiedBound(
            sum(priorities[:least]) * network.grain, f"{text}, so {least:,} must go"
        )
