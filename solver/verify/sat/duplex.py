"""The order of duplex links whose channels fall into fixed pairs.

A link uses a whole pair, with its first end on the lower channel or on the upper. So the order is
at least twice the number of pairs, which colour the links. Groups 0 and 1 are the ends of the first
link, and so on.
"""

import math
from collections import Counter
from itertools import combinations

import numpy as np

from solver.model.arrays import Flags
from solver.verify.argument import VerifiedBound, figure
from solver.verify.limits import Natural, limit, require, value_of
from solver.verify.sat.formula import FALSE, Formula, RefutedArgument
from solver.verify.subgraph import Subgraph

MOST_COLOURS, MOST_KINDS = 1000, 100


class DuplexArgument(RefutedArgument, tag="duplex colouring"):
    clique: Natural
    """So many links, from the first on, cannot share a pair. They are given the first colours."""

    def derive(self, subgraph: Subgraph) -> VerifiedBound:
        bound = value_of(self.bound)
        links = f"{subgraph} form {len(subgraph) // 2:,} duplex links"
        return VerifiedBound(
            bound, f"{links}, whose pairs of channels take {figure(bound)} channels"
        )

    def formula(self, subgraph: Subgraph) -> Formula:
        bound, formula = value_of(self.bound), Formula()
        require(subgraph.network.objective.counts_channels, "it is for the objective order")
        require(0 < bound < 2 * MOST_COLOURS, "its bound is out of range")
        require(len(subgraph) % 2 == 0 and subgraph.counts.max() == 1, "its groups are no links")
        links, colours, holds = len(subgraph) // 2, math.ceil(bound / 2) - 1, _pairs_held(subgraph)
        differ = subgraph.separations() > 0
        same_way = differ[::2, ::2] | differ[1::2, 1::2]
        other_way = differ[::2, 1::2] | differ[1::2, ::2]
        clique = (same_way & other_way)[: self.clique, : self.clique]
        require(self.clique <= links and clique.all(), "two links of its clique can share a pair")
        if self.clique > colours or not colours:
            formula.add(FALSE)
            return formula
        has = formula.fresh(links, colours, meaning="link {} has colour {}".format)
        is_turned = formula.fresh(links, 1, meaning="link {} is turned round".format)
        formula.add(*has.T)
        formula.add(has.diagonal()[: self.clique])
        # Pairs are of one kind if the same links can use them.
        kinds, supply = np.unique(holds, axis=1, return_counts=True)
        limit(len(supply), MOST_KINDS, "kinds of pair")
        is_of = formula.fresh(len(supply), colours, meaning="colour {1} is of kind {0}".format)
        for ours, theirs in combinations(is_of, 2):
            formula.add(-ours, -theirs)
        for literals, most in zip(is_of, supply.tolist(), strict=True):
            formula.at_most(literals, most)
        for literals, held in zip(has, kinds, strict=True):
            formula.add(-literals, *is_of[held])
        a, b = np.nonzero(np.triu(same_way & other_way, 1))
        formula.add(-has[a], -has[b])
        for pairs, sign in ((same_way & ~other_way, 1), (other_way & ~same_way, -1)):
            a, b = np.nonzero(np.triu(pairs, 1))
            for way in (1, -1):
                formula.add(-has[a], -has[b], way * is_turned[a], way * sign * is_turned[b])
        return formula


def _pairs_held(subgraph: Subgraph) -> Flags:
    """For each link and each pair of steps, whether the link can use that pair."""
    network, usable = subgraph.network, []
    rows = network.problem.constraints
    rows = rows[rows.exact & (rows.separation > 0)]
    gaps = {(a, b): gap for a, b, gap in np.stack([rows.a, rows.b, rows.separation], 1).tolist()}
    for first in range(0, len(subgraph), 2):
        a, b = sorted(int(subgraph.cells_of(end)[0]) for end in (first, first + 1))
        require((a, b) in gaps, "the ends of a link have no duplex distance")
        ours, theirs = (set(subgraph.steps(end).tolist()) for end in (first, first + 1))
        gap = gaps[a, b]
        lower = {s for s in ours if s + gap in theirs} | {s for s in theirs if s + gap in ours}
        usable.append({(step, step + gap) for step in lower})
    pairs = sorted(set().union(*usable))
    uses = Counter(step for pair in pairs for step in pair)
    require(pairs and max(uses.values()) == 1, "its channels do not fall into pairs")
    return np.array([[pair in link_pairs for pair in pairs] for link_pairs in usable])
