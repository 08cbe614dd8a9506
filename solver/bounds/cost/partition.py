"""The semidefinite bound for minimum k-partition, with adjacent channels too.

Let X say how many of the k steps of the spectrum each two cells share, and w how many each takes.
Then X - w w' / k is positive semidefinite. So for any matrix B, subtracting B B' from the costs and
adding w' B B' w / k leaves a bound, which is taken pair by pair. The same holds if every channel
is widened by the one above it: then adjacent ones share a step, and equal ones two.

`factors.py` finds good matrices B. They are then rounded, so that the bound itself is computed
in whole numbers. A large network is cut into regions, whose bounds add up.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.bounds.cost.factors import good_factors
from solver.bounds.cost.sharing import SHARED, RegionCosts, Sharing
from solver.bounds.summing import RegionBound, Report, sum_over_regions
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.slices import Slices
from solver.model.arrays import Floats, Ints
from solver.model.costs import Exact
from solver.verify.costs.semidefinite import SemidefiniteArgument
from solver.verify.subgraph import Group

METHOD = "semidefinite partition"
FEWEST_CELLS, MOST_CELLS = 50, 600
"""Of a region. With fewer, Python takes most of the time; the largest takes about 40 MB."""
MOST_UNCUT = 800
"""A network of up to so many cells ends as one region, as one cut can lose a tenth of the bound."""
MOST_WEIGHTS = 8_000_000
"""A cell has about as many weights as its region has cells, and a certificate must hold all."""
ROUNDS = 150
"""For the least effort. They usually come within a few percent of a region's best bound."""
BITS = 19
"""Of the longest row of a factor. The verifier allows 20."""
BLOCK_ROWS = 256
"""The bound is added up so many rows at a time, to save memory."""


class RoundedFactors(NamedTuple):
    """A bound, and the whole factors that give it once costs are multiplied by `4 ** shift`."""

    bound: int
    factors: Sequence[Ints]
    shift: int

    def argument(self, unit: Exact, groups: list[Group]) -> SemidefiniteArgument:
        plain, *widened = (factor.T.tolist() for factor in self.factors)
        unit /= Fraction(4) ** self.shift
        return SemidefiniteArgument(groups, str(unit), plain, widened[0] if widened else [])


def suits_partition(instance: Instance) -> bool:
    """Whether a cell has rivals for over half of the channels, and none is in a duplex pair."""
    problem, channels = instance.problem, len(instance.channels(0, instance.highest))
    sizes = problem.footprints.size if problem.footprints else np.ones(1, int)
    rivals = instance.graph.most_rivals() * int(sizes.max() // sizes.min())
    return 2 * rivals > channels and not problem.constraints.exact.any()


def partition_bound(context: Context) -> Slices[None]:
    instance, sharing = context.instance, Sharing(context.instance)

    def bound_of(cells: Ints, effort: int, report: Report) -> Slices[None]:
        region = sharing.region(cells)
        is_crowded = len(region.steps) * region.taken.sum() > region.steps[-1]
        if not is_crowded or not region.cost[region.most > 0].any():
            return
        factors = yield from good_factors(region, effort * ROUNDS, context.rng)
        found = yield from verified(region, factors)
        witnesses = instance.witness(partial(found.argument, instance.scale.unit), cells)
        report(RegionBound(found.bound, witnesses))

    def prove(total: RegionBound, _: Ints) -> None:
        context.board.prove(total.level, METHOD, None, total.witnesses)

    count = instance.problem.cells
    largest = min(max(MOST_WEIGHTS // count, FEWEST_CELLS), MOST_CELLS)
    largest = count if count <= MOST_UNCUT else largest
    yield from sum_over_regions(sharing.ties(), bound_of, prove, FEWEST_CELLS, largest)


def verified(region: RegionCosts, factors: list[Floats]) -> Slices[RoundedFactors]:
    """The bound that these give once they are rounded. Doubles hold their products exactly."""
    longest = max(float(np.square(factor).sum(axis=1).max()) for factor in factors)
    shift = BITS - int(np.ceil(np.log2(longest + 1e-9) / 2))
    wholes = [np.rint(factor * 2.0**shift) for factor in factors]
    views, total = len(factors), 0
    for begin in range(0, len(region.taken), BLOCK_ROWS):
        rows = slice(begin, begin + BLOCK_ROWS)
        duals = np.array([whole[rows] @ whole.T for whole in wholes], np.int64)
        charged = np.tensordot(SHARED[:views, :views].T, duals, 1)
        scaled = np.minimum(np.minimum(region.cost[:, rows], 1 << 52) * 4.0**shift, 2.0**50)
        beyond, taken = region.most[:, rows].copy(), region.taken[rows]
        np.fill_diagonal(beyond[0, :, rows], beyond[0].diagonal(begin) - taken)
        slack = np.minimum(scaled.astype(np.int64) // region.unit[rows] - charged, 0) * beyond
        total += sum(slack[slack < 0].tolist()) - sum((charged[0].diagonal(begin) * taken).tolist())
        yield
    for whole, width, steps in zip(wholes, SHARED[:, 0].tolist(), region.steps, strict=False):
        sums = (width * region.taken @ whole.astype(np.int64)).tolist()
        total += sum(weight * weight for weight in sums) // steps
    # Each pair has been counted twice.
    bound = math.ceil(total / Fraction(4) ** shift / 2)
    return RoundedFactors(bound, [whole.astype(np.int32) for whole in wholes], shift)
