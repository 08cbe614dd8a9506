"""Building a separation matrix from the positions of sites (section 7.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.model.arrays import Floats, Ints
from solver.model.limits import MAX_CONSTRAINTS, refuse_above
from solver.model.problem import Problem
from solver.model.rules.separation import Constraints
from solver.model.sites import Sites, near_pairs

# Positions and distances are typed with a few decimals, so this close to a limit counts as on it.
TOLERANCE = 1e-3


@dataclass(frozen=True)
class Reuse:
    """`distances[k]` is the least distance at which channels k apart may be used."""

    distances: Sequence[float]

    def reach(self, sites: Sites) -> float:
        return max(self.distances)

    def separations(self, sites: Sites, a: Ints, b: Ints, distance: Floats) -> Ints:
        too_close = distance[:, None] < np.array(self.distances) * (1 - TOLERANCE)
        return _past_the_last(too_close)


@dataclass(frozen=True)
class Protection:
    """`ratios[k]` is the least signal-to-interference ratio, in dB, for channels k apart.

    Path loss grows with distance to the power `exponent`. A receiver stands at the edge of its
    site's service area, on the side that faces the interferer.
    """

    ratios: Sequence[float]
    exponent: float

    def relaxed(self, decibels: float) -> "Protection":
        return Protection([ratio - decibels for ratio in self.ratios], self.exponent)

    def reach(self, sites: Sites) -> float:
        margin = (max(self.ratios) + np.ptp(sites.power)) / (10 * self.exponent)
        return float(sites.radius.max() * (1 + 10 ** min(margin, 30)))

    def separations(self, sites: Sites, a: Ints, b: Ints, distance: Floats) -> Ints:
        def ratio(wanted: Ints, other: Ints) -> Floats:
            clearance = np.maximum(distance / sites.radius[wanted] - 1, 1e-30)
            result: Floats = sites.power[wanted] - sites.power[other]
            return result + 10 * self.exponent * np.log10(clearance)

        worst = np.minimum(ratio(a, b), ratio(b, a))
        return _past_the_last(worst[:, None] < np.array(self.ratios) - 1e-9)


def _past_the_last(fails: Ints) -> Ints:
    """The least offset from which on no offset fails."""
    result: Ints = (fails * np.arange(1, fails.shape[1] + 1)).max(axis=1)
    return result


def build_problem(sites: Sites, rule: Reuse | Protection, cosite: int) -> Problem:
    """Sites in the same place are at least the co-site separation apart."""
    cells = np.arange(len(sites.labels))
    parts, total = [(cells, cells, np.full(len(cells), cosite))], 0
    for a, b, distance in near_pairs(sites.position, rule.reach(sites), sites.on_globe):
        wanted = np.maximum(rule.separations(sites, a, b, distance), cosite * (distance == 0))
        parts.append((a[wanted > 0], b[wanted > 0], wanted[wanted > 0]))
        refuse_above(total := total + len(parts[-1][0]), MAX_CONSTRAINTS, "constraints")
    a, b, separation = (np.concatenate(column) for column in zip(*parts, strict=True))
    problem = Problem.build(sites.labels, Constraints.build(a, b, separation), sites.demand)
    return replace(problem, attributes=sites.places.columns() | sites.other_columns)
