"""A bound on the span of carriers that must avoid each other's intermodulation products.

If two differences within a zone are nearly equal, a third-order product falls on a carrier. So
they are all distinct, and that takes room.
"""

import math

import numpy as np

from solver.model.arrays import Ints
from solver.model.rules.intermodulation import CARRIER, THIRD, TRIPLE, WINDOW, Intermodulation
from solver.verify.limits import require
from solver.verify.spans.span import SpanArgument
from solver.verify.subgraph import Subgraph


class CarrierArgument(SpanArgument, tag="carriers"):
    def least_span(self, subgraph: Subgraph, separations: Ints) -> tuple[int, str]:
        rule, objective = subgraph.network.problem.rule(Intermodulation), subgraph.network.objective
        require(rule and not (self.excess or objective.may_leave_out), "it does not apply here")
        assert rule
        cells = subgraph.network.problem.cell_of[np.concatenate(subgraph.members)]
        reason = "carriers keep their spacings, and those of a zone have distinct differences"
        return carriers_span(rule, cells, len(cells)), reason


def carriers_span(rule: Intermodulation, cells: Ints, count: int) -> int:
    """The steps that any `count` of these carriers span. `cells` has the cell of each."""
    steps = -(-rule.spacings[cells] // rule.step)
    # Each gap is as wide as the wider of its two carriers asks.
    plain = int(np.sort(steps[:, CARRIER])[1:count].sum())
    if len(np.unique(rule.zone_of[cells])) > 1:
        return plain
    gap, third, triple = steps[:, [CARRIER, THIRD, TRIPLE]].min(axis=0).tolist()
    # Two gaps in a row differ by at least `third`.
    spans = [(count - 1) * gap + (count - 1) // 2 * third]
    if apart := min(gap, third, triple):
        for reach in range(1, count):
            # The differences over at most `reach` gaps cover no gap more than `times` times.
            times = reach * (reach + 1) // 2
            differences = reach * count - times
            summed = differences * gap + apart * math.comb(differences, 2)
            spans += [-(-summed // times), gap + apart * (differences - 1)]
    # Carriers that are further apart than a window may not hear each other.
    return max(plain, min(max(spans), int(rule.spacings[cells, WINDOW].min()) // rule.step + 1))
