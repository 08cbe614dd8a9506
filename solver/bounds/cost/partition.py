"""The semidefinite bound for minimum k-partition, with adjacent channels too.

Let X say how many of the k steps of the spectrum each two cells share, and w how many each takes.
Then X - w w' / k is positive semidefinite. So for any matrix B, subtracting B B' from the costs and
adding w' B B' w / k leaves a bound, which is taken pair by pair. The same holds if every channel
is widened by the one above it: then adjacent ones share a step, and equal ones two.

Primal-dual steps find good matrices. They are then rounded, so that the bound itself is computed
in whole numbers. A large network is cut into regions, whose bounds add up.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.bounds.cost.sharing import Region, regions
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.slices import Slices
from solver.engine.witness import Witness
from solver.model.arrays import Floats
from solver.model.costs import Exact
from solver.verify.costs.semidefinite import Semidefinite
from solver.verify.subgraph import Group

METHOD = "semidefinite partition"
MOST_ROUNDS, BITS = 5000, 19
SHARED = np.array([[1, 0], [2, 1]])
"""The steps that an equal and an adjacent pair share: as they are, and widened."""


class Rounded(NamedTuple):
    """A bound, and the whole factors that give it once costs are multiplied by `4 ** shift`."""

    bound: int
    factors: Sequence[Floats] = ()
    shift: int = 0

    def argument(self, unit: Exact, groups: list[Group]) -> Semidefinite:
        plain, *widened = (factor.T.astype(np.int64).tolist() for factor in self.factors)
        unit /= Fraction(4) ** self.shift
        return Semidefinite(groups, str(unit), plain, widened[0] if widened else [])


def suits_partition(instance: Instance) -> bool:
    """Whether a cell has rivals for over half of the channels, and none is in a duplex pair."""
    problem, channels = instance.problem, len(instance.channels(0, instance.highest))
    sizes = problem.footprints.size if problem.footprints else np.ones(1, int)
    rivals = instance.graph.most_rivals() * int(sizes.max() // sizes.min())
    return 2 * rivals > channels and not problem.constraints.exact.any()


def partition_bound(context: Context) -> Slices[None]:
    """The regions take turns, so that all have a bound early."""
    instance = context.instance
    parts = list(regions(instance))
    works, least = dict(enumerate(map(_bounds, parts))), [0] * len(parts)
    witnesses: dict[int, Witness] = {}
    while works:
        for index, work in list(works.items()):
            if (found := next(work, None)) is None:
                del works[index]
            elif found.bound > least[index]:
                least[index] = found.bound
                argument = partial(found.argument, instance.scale.unit)
                (witnesses[index],) = instance.witness(argument, parts[index].cells)
                context.board.prove(sum(least), METHOD, None, list(witnesses.values()))
            yield


def _bounds(region: Region) -> Iterator[Rounded]:
    """One for each round. All matrices are scaled to have ones on their diagonals."""
    root, views = np.sqrt(region.taken), len(region.steps)
    scale = np.outer(root, root)
    costs, most = region.cost / region.unit * scale * (region.most > 0), region.most / scale
    if not costs.any() or views * region.taken.sum() <= region.steps[-1]:
        return
    width = SHARED[:views, 0, None, None]
    mix, unit = (
        SHARED[:views, :views] / width[:, 0],
        float(np.median(costs[0][costs[0] > 0] if costs[0].any() else costs[costs > 0])),
    )
    costs, even = costs / unit, scale * width / np.reshape(region.steps, (-1, 1, 1))
    least = np.zeros_like(costs)
    np.fill_diagonal(least[0], 1)
    rows, columns = (mix.sum(axis=axis)[:, None, None] for axis in (1, 0))
    shared, dual, weight = least, np.zeros_like(least), 1.0
    history: list[int] = []
    for turn in range(1, MOST_ROUNDS):
        factors = []
        for square in dual - (np.tensordot(mix, shared, 1) - even) * (weight / rows):
            values, vectors = np.linalg.eigh(square.astype(np.float32))
            factors.append(vectors[:, values > 0] * np.sqrt(values[values > 0]))
            yield Rounded(0)
        before, dual, last = dual, np.array([own @ own.T for own in factors], float), shared
        pull = np.tensordot(mix.T, 2 * dual - before, 1) - costs
        shared = np.clip(shared + pull / (weight * columns), least, most)
        if turn % 20 == 0:
            primal, moved = np.linalg.norm(dual - before) / weight, np.linalg.norm(shared - last)
            weight *= float(np.clip((primal + 1e-9) / (moved + 1e-9), 0.5, 2) ** 0.5)
            each = zip(factors, width.ravel().tolist(), strict=True)
            found = verified(region, [f * (unit / w) ** 0.5 / root[:, None] for f, w in each])
            history.append(found.bound)
            yield found
            if len(history) > 20 and max(history[-10:]) <= 1.002 * max(0, *history[:-10]):
                return


def verified(region: Region, factors: list[Floats]) -> Rounded:
    """The bound that these give once they are rounded. Doubles hold their products exactly."""
    longest = max(float(np.square(own, dtype=float).sum(axis=1).max()) for own in factors)
    shift = BITS - int(np.ceil(np.log2(longest + 1e-9) / 2))
    wholes = [np.rint(own.astype(float) * 2.0**shift) for own in factors]
    duals, views = np.array([own @ own.T for own in wholes], np.int64), len(factors)
    charged = np.tensordot(SHARED[:views, :views].T, duals, 1)
    scaled = np.floor(np.minimum(np.minimum(region.cost, 1 << 52) * 4.0**shift, 2.0**50))
    beyond = region.most.copy()
    beyond[0] -= np.diag(region.taken)
    slack = np.minimum(scaled.astype(np.int64) // region.unit - charged, 0) * beyond
    total = sum(slack[slack < 0].tolist()) - sum((charged[0].diagonal() * region.taken).tolist())
    for whole, width, steps in zip(wholes, SHARED[:, 0].tolist(), region.steps, strict=False):
        sums = (width * region.taken @ whole.astype(np.int64)).tolist()
        total += sum(own * own for own in sums) // steps
    # Each pair has been counted twice.
    return Rounded(math.ceil(total / Fraction(4) ** shift / 2), wholes, shift)
