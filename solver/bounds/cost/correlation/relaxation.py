"""Solving the semidefinite relaxation of the correlation bound, and rounding its multipliers.

The method is ADMM. It alternates between clipping the matrices' eigenvalues at zero, and moving
the unknowns down the costs and into their limits. What is clipped off the matrices converges to
their multipliers, whose factors are the waves of the certificate.
"""

import math
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solver.bounds.cost.correlation.ring import BORDER, Ring
from solver.bounds.cost.correlation.windows import Windows
from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.model.arrays import Floats, Ints
from solver.verify.costs.sums import StepCosts, Sums, twice_the_least_cost
from solver.verify.limits import LARGEST, Refusal
from solver.verify.network import BARRED

OVER_RELAXATION = 1.8
STEPS_PER_BASIS = 6
"""With 15, the multipliers are far less accurate; with 1, a step takes three times as long."""
RENEWALS, BASES_PER_RENEWAL, BASES_TO_SETTLE = 3, 4, 5
SOFTENING = 4
"""A lower stiffness makes the multipliers converge sooner, and a higher one the unknowns."""
BALANCE = 0.6
"""The size of the multipliers beside that of the matrices, by which the stiffness is set."""
STIFFNESS_RANGE = 1e4
PATIENCE, WORTHWHILE = 4, 0.002
"""It ends when so many cycles have raised the bound by less than this share."""
NEGLIGIBLE = 1e-6
"""Of an eigenvalue beside the largest. Such a wave is left out."""
GROUP_BITS, BORDER_BITS = 38, 50
"""Of the sums' squares. The verifier cuts costs off at 40 bits, and multiplies exactly up to 52."""


class RoundedSums(NamedTuple):
    """A bound, and the sums that give it once costs are multiplied by `4 ** shift`."""

    bound: Fraction
    sums: Sums
    shift: int

    @property
    def level(self) -> int:
        return max(math.ceil(self.bound), 0)


class CorrelationRelaxation:
    """The stiffness is ADMM's penalty: how strongly the two halves of a step are tied together."""

    def __init__(self, costs: StepCosts, rng: np.random.Generator) -> None:
        self._costs, self._ring = costs, Ring(costs)
        ring = self._ring
        self._windows = Windows(ring, (costs.pairs > 0).sum(axis=0), rng)
        slopes = ring.slope[ring.slope > 0]
        self._typical = float(np.median(slopes)) if len(slopes) else 0.0
        self._stiffness = 2 * self._typical
        self._unknowns = np.zeros_like(ring.slope)
        ring.split(self._unknowns)[1][:] = ring.root / ring.steps
        self._matrices = ring.matrices(self._unknowns)
        self._multipliers = np.zeros_like(self._matrices)
        """Divided by the stiffness, and negated."""
        self._bases, self._damping = np.zeros((2, *self._matrices.shape), np.float32)
        self._clipped = np.zeros(self._matrices.shape[:2], np.float32)
        self._bounds: list[float] = []
        self._work = 0

    def cycle(self) -> Slices[RoundedSums | None]:
        """Add inequalities, let the multipliers settle, and round them. `None` once stalled."""
        if not self._typical or self._ring.length < 2 or self._is_stalled():
            return None
        if self._bounds:
            for _ in range(RENEWALS):
                yield from self._windows.renew(
                    self._unknowns, 12 * self._step_work * len(self._bases)
                )
                yield from self._converge([STEPS_PER_BASIS] * BASES_PER_RENEWAL)
        else:
            # At first the eigenvectors change quickly.
            yield from self._converge([1, 1, 1, 2, 2, 3, 4] + [STEPS_PER_BASIS] * BASES_PER_RENEWAL)
        self._stiffen(1 / SOFTENING)
        for _ in range(BASES_TO_SETTLE):
            yield from self._steps(STEPS_PER_BASIS)
        found = None
        with suppress(Refusal):
            self._bounds.append(float((found := self._rounded()).bound))
        self._stiffen(SOFTENING)
        return found

    def _is_stalled(self) -> bool:
        before, since = self._bounds[:-PATIENCE], self._bounds[-PATIENCE:]
        if not before:
            return False
        return max(since) - max(before) < WORTHWHILE * max(*before, self._typical)

    def _converge(self, steps_of_each_basis: list[int]) -> Slices[None]:
        for steps in steps_of_each_basis:
            if size := np.linalg.norm(self._multipliers):
                ratio = float(BALANCE * size / np.linalg.norm(self._matrices[1:]))
                wanted = self._stiffness * np.clip(ratio**0.3, 0.7, 1.4) / self._typical
                wanted = np.clip(wanted, 1 / STIFFNESS_RANGE, STIFFNESS_RANGE) * self._typical
                self._stiffen(float(wanted / self._stiffness))
            yield from self._steps(steps)

    def _stiffen(self, factor: float) -> None:
        self._stiffness *= factor
        self._multipliers /= factor
        self._windows.prices /= factor

    def _steps(self, count: int) -> Slices[None]:
        """Only the last finds the eigenvectors anew; the others make do with the old ones."""
        for step in range(count):
            matrices = self._matrices - self._multipliers
            yield from self._clip(matrices, finds_bases=step == count - 1)
            matrices -= self._matrices
            matrices *= OVER_RELAXATION
            self._multipliers += matrices
            self._multipliers += self._matrices
            self._unknowns = self._ring.nearest(self._multipliers)
            self._unknowns -= self._ring.slope / np.float32(self._stiffness)
            self._windows.enforce(self._unknowns)
            self._matrices = self._ring.matrices(self._unknowns)
            self._multipliers -= self._matrices

    @property
    def _step_work(self) -> int:
        """For one matrix whose eigenvectors are known. Finding them takes six times as long."""
        side: int = self._matrices.shape[1]
        return side**2 * (side + 100) // 8 + 2000

    def _clip(self, matrices: Floats, finds_bases: bool) -> Slices[None]:
        """Make them positive semidefinite, in place.

        Eigenvectors take as long as fifty products. Near the matrix that had them, clipping is
        almost linear: in their basis, it damps each entry by a fixed factor (Daleckii and Krein).
        """
        work = self._step_work * (6 if finds_bases else 1)
        matrices[0] = self._ring.totals()
        for begin in range(1, len(matrices), count := SLICE // work + 1):
            part = slice(begin, begin + count)
            if finds_bases:
                values, self._bases[part] = np.linalg.eigh(matrices[part])
                self._clipped[part] = clipped = np.maximum(-values, 0)
                sizes = np.abs(values) + np.finfo(np.float32).eps
                self._damping[part] = _outer_sums(clipped) / _outer_sums(sizes)
            bases = self._bases[part]
            turned = np.ascontiguousarray(bases.transpose(0, 2, 1))
            matrices[part] -= (
                bases @ (self._damping[part] * (turned @ matrices[part] @ bases)) @ turned
            )
            self._work += work * len(bases)
            if self._work > SLICE:
                self._work = 0
                yield

    def _rounded(self) -> RoundedSums:
        """The bound of the present multipliers, worked out in whole numbers."""
        ring = self._ring
        squares = self._clipped * (self._stiffness * ring.signs[:, None] / ring.length)
        waves = (
            self._bases * np.sqrt(squares)[:, None, :] / np.append(ring.root, [1] * BORDER)[:, None]
        )
        weights, floors, prices = self._windows.priced()
        prices *= self._stiffness

        sizes = np.square(waves).sum(axis=(0, 2))
        sizes[: ring.groups] += prices @ np.square(weights, dtype=float).sum(axis=1)
        largest = max(sizes[: ring.groups].max() / 2**GROUP_BITS, sizes.max() / 2**BORDER_BITS)
        shift = math.floor(-math.log(largest, 4)) if largest else 0
        is_needed = squares > NEGLIGIBLE * squares.max()
        whole_waves = [
            np.rint(columns.T[needed] * 2.0**shift).astype(np.int32)
            for columns, needed in zip(waves[1:], is_needed[1:], strict=True)
        ]
        sums = Sums(
            ring.length, whole_waves, weights, floors, (prices * 4.0**shift).astype(np.int64)
        )
        pairs, alone, counts = self._costs
        costs = StepCosts(_shifted(pairs, shift), _shifted(alone, shift), counts)
        twice = twice_the_least_cost(costs, sums)
        return RoundedSums(twice / Fraction(4) ** shift / 2, sums, shift)


def _outer_sums(rows: Floats) -> Floats:
    return rows[:, :, None] + rows[:, None, :]


def _shifted(costs: Ints, shift: int) -> Ints:
    whole = np.minimum(costs * 4.0**shift, LARGEST).astype(np.int64)
    return np.where(costs == BARRED, BARRED, whole)
