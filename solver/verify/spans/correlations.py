"""A span is too narrow if the correlation bound shows that it forces an error."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from solver.model.arrays import Ints
from solver.verify.costs.sums import MOST_STEPS, ListedSums, StepCosts, twice_the_least_cost
from solver.verify.limits import LARGEST, Positive, require
from solver.verify.network import BARRED
from solver.verify.spans.span import SpanArgument
from solver.verify.subgraph import Subgraph


def errors_within(separations: Ints, counts: Ints, steps: int, scale: int) -> StepCosts:
    """On so many consecutive steps, a pair pays `scale` for each step that it lacks."""
    separations = np.minimum(separations, steps)
    np.fill_diagonal(separations, separations.diagonal() * (counts > 1))
    lacking = separations - np.arange(max(separations.max(), 1))[:, None, None]
    pairs = np.clip(lacking * scale, 0, LARGEST)
    pairs[0, counts == 1, counts == 1] = BARRED
    return StepCosts(pairs, np.zeros((len(counts), steps), np.int64), counts)


class CorrelatedSpanArgument(SpanArgument, tag="correlated span"):
    steps: Annotated[int, Meta(ge=1, le=MOST_STEPS)]
    scale: Positive
    sums: ListedSums

    def least_span(self, subgraph: Subgraph, separations: Ints) -> tuple[int, str]:
        sums = self.sums.as_arrays(subgraph, self.steps)
        costs = errors_within(separations, subgraph.counts, self.steps, self.scale)
        require(twice_the_least_cost(costs, sums) > 0, "its sums show no error")
        return self.steps, "their correlations show an error within any narrower one"
