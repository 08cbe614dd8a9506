"""The spanning tree bound on the span.

In the order of their channels, transmitters form a path, and a path is a spanning tree. So the
span is at least the weight of the lightest tree of their separations.
"""

import numpy as np

from solver.model.arrays import Ints
from solver.verify.spans.span import SpanArgument
from solver.verify.subgraph import Subgraph

FAR = 1 << 62


def least_tree(lengths: Ints) -> int:
    """Prim's method."""
    distance, is_inside, weight = np.full(len(lengths), FAR), np.zeros(len(lengths), bool), 0
    nearest = 0
    for _ in range(len(lengths) - 1):
        is_inside[nearest] = True
        distance = np.where(is_inside, FAR, np.minimum(distance, lengths[nearest]))
        nearest = int(distance.argmin())
        weight += int(distance[nearest])
    return weight


class TreeArgument(SpanArgument, tag="tree"):
    def least_span(self, subgraph: Subgraph, separations: Ints) -> tuple[int, str]:
        # One member of each group spans the groups. Each other hangs on by its shortest edge.
        others = int((subgraph.counts - 1) @ separations.min(axis=1))
        return least_tree(separations) + others, "no tree of their separations is lighter"
