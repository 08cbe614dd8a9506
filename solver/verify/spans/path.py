"""The shortest path through the transmitters, by Held and Karp's 1-trees.

With a city 0 that is at no distance from any other, a path is a tour. A tour is a spanning tree of
the others and two edges at city 0, and it pays each city's multiplier twice.
"""

import numpy as np
from msgspec import Struct

from solver.model.arrays import Ints
from solver.verify.argument import indices, one_each
from solver.verify.limits import LARGEST, Natural, Positive, Whole, limit, require
from solver.verify.spans.span import SpanArgument
from solver.verify.spans.tree import least_tree
from solver.verify.subgraph import Subgraph
from solver.words import counted

MOST_CITIES, DECISIVE = 500, 1 << 56
FREE, FORCED, BARRED = 0, -1, 1


class EdgeSplit(Struct, tag="split", tag_field="step", forbid_unknown_fields=True):
    """First the tours with this edge, and then those without."""

    edge: tuple[Natural, Natural]


class Leaf(Struct, tag="leaf", tag_field="step", forbid_unknown_fields=True):
    multipliers: list[Whole]


class PathArgument(SpanArgument, tag="path"):
    scale: Positive
    """The multipliers count in so many parts of a step."""
    steps: list[EdgeSplit | Leaf]

    def least_span(self, subgraph: Subgraph, separations: Ints) -> tuple[int, str]:
        group = np.repeat(np.arange(len(subgraph)), subgraph.counts)
        limit(len(group), MOST_CITIES, "transmitters on a path")
        limit(int(separations.max()) * self.scale, LARGEST, "in a length")
        require(len(group) > 1, "a path needs two transmitters")
        lengths = np.pad(separations[np.ix_(group, group)], (1, 0)) * self.scale
        branches: list[dict[tuple[int, int], int]] = [{}]
        leaves = []
        for step in self.steps:
            subgraph.network.mind_the_time()
            require(branches, "it goes on after its last branch")
            decided = branches.pop()
            if isinstance(step, EdgeSplit):
                edge = tuple(indices(sorted(step.edge), len(lengths)).tolist())
                limit(len(decided), 2 * MOST_CITIES, "decisions on a branch")
                branches += [decided | {edge: BARRED}, decided | {edge: FORCED}]
            else:
                leaves.append(_one_tree(lengths, decided, one_each(step.multipliers, len(lengths))))
        require(not branches, "it leaves a branch open")
        reason = f"no path through them is shorter ({counted(len(leaves), 'case')})"
        return max(-(-min(leaves) // self.scale), 0), reason


def _one_tree(lengths: Ints, decided: dict[tuple[int, int], int], multipliers: Ints) -> int:
    """A tour of this branch gains DECISIVE on each forced edge, and has no barred one."""
    status = np.zeros_like(lengths)
    for (a, b), choice in decided.items():
        status[a, b] = status[b, a] = choice
    forced = (status == FORCED).sum(axis=1)
    status[((forced >= 2)[:, None] | (forced >= 2)) & (status == FREE)] = BARRED
    changed = lengths + multipliers[:, None] + multipliers + status * DECISIVE
    weight = least_tree(changed[1:, 1:]) + int(np.sort(changed[0, 1:])[:2].sum())
    return weight + int(forced.sum()) // 2 * DECISIVE - 2 * int(multipliers.sum())
