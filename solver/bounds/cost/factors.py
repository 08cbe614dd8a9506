"""Finding the factors B of the semidefinite bound. Any will do, so single precision is enough.

B B' puts a price on each pair of cells, and X says how much spectrum each pair shares. In a round
of primal-dual steps, X grows where the price exceeds the cost, and the prices rise where X shares
less than the spectrum allows. The textbook step for the prices takes all eigenvectors. One
Gauss-Newton step on B stands in for it, and takes two products of matrices.

The step of the prices shrinks from round to round, and that of X grows. So the prices first find
their level, and then settle below the costs, which is what the bound is most sensitive to.
"""

import math

import numpy as np

from solver.bounds.cost.sharing import RegionCosts
from solver.engine.slices import Slices
from solver.model.arrays import Floats, Singles

FIRST_STEP, LAST_STEP = 2.0, 0.0005
"""As multiples of the mean price of a cell. The logarithm falls with the cube of the progress."""
FIRST_PRICE, LEAST_PRICE = 1.0, 0.3
"""Of a cell, in median costs: at the start, and the least that the steps follow."""
VANISHED_PRICE, RUNAWAY_PRICE = 1e-6, 1e20
"""Below the first, the region seems to cost nothing. Above the second, numbers would overflow."""
MOMENTUM, FORESIGHT = 0.58, 2.2
"""B keeps this share of its last move. X answers the prices as they will be so many moves on."""
COLUMNS = 0.6
"""B begins with this share of a square. The best B needs from a tenth to nine tenths."""
STRAIGHTENING, FADED = 20, 1e-8
"""After each so many rounds, the columns whose squares add up to less than this are dropped."""
SEEDS, SEED_WEIGHT = 24, 1e-4
"""So many faint columns are then added, as one that was dropped early may be wanted later."""
TINY = 1e-8
"""It keeps the power method going where nothing is slack."""
SLICE_ENTRIES, ROUND_ENTRIES = 1_000_000, 10_000
"""The entries of X that a slice works through; and as how many a round's calls of numpy count."""


def good_factors(
    region: RegionCosts, rounds: int, rng: np.random.Generator
) -> Slices[list[Floats]]:
    """One for plain channels, and one for widened ones if the region has those."""
    relaxation, work = _Relaxation(region, rng), region.cost.size
    for done in range(rounds):
        if done % STRAIGHTENING == 0:
            if not VANISHED_PRICE < (price := relaxation.mean_price()) < RUNAWAY_PRICE:
                break
            for factor in relaxation.factors:
                if region.cost.size > SLICE_ENTRIES / 4:
                    yield
                factor.straighten()
        if (work := work + region.cost.size + ROUND_ENTRIES) > SLICE_ENTRIES:
            work = 0
            yield
        step = FIRST_STEP * (LAST_STEP / FIRST_STEP) ** ((done / rounds) ** 3)
        relaxation.advance(step * max(price, LEAST_PRICE))
    return relaxation.unscaled_factors()


class _Factor:
    """`weights` is B, with a row for each cell."""

    def __init__(self, cells: int, rng: np.random.Generator) -> None:
        self._rng, columns = rng, math.ceil(COLUMNS * cells)
        self.weights = rng.standard_normal((cells, columns), np.float32)
        self.weights *= math.sqrt(FIRST_PRICE / columns)
        self._velocity = np.zeros_like(self.weights)
        self._steepest = rng.standard_normal(cells, np.float32)

    def straighten(self) -> None:
        """Make the columns orthogonal, as `move` takes them to be. B B' hardly changes."""
        squares, rotation = np.linalg.eigh(self.weights.T @ self.weights)
        rotation = rotation[:, squares > FADED]
        cells, count = len(self.weights), min(SEEDS, len(self.weights) - rotation.shape[1])
        seeds = self._rng.standard_normal((cells, count), np.float32) * SEED_WEIGHT
        self.weights = np.hstack([self.weights @ rotation, seeds])
        self._velocity = np.hstack([self._velocity @ rotation, np.zeros_like(seeds)])

    def move(self, slack: Singles, step: float) -> None:
        """Towards the positive part of `B B' - step * slack`."""
        # The norm of `slack` damps the short columns. The power method follows it as it changes.
        for _ in range(2):
            self._steepest = slack @ self._steepest + TINY
            norm = float(np.linalg.norm(self._steepest))
            self._steepest /= norm
        pull = slack @ self.weights
        pull *= step / (2 * np.einsum("ij,ij->j", self.weights, self.weights) + step * norm)
        self._velocity *= MOMENTUM
        self._velocity -= pull
        self.weights += self._velocity


class _Relaxation:
    """Scaled so that a cell shares 1 with itself, and the median cost is 1.

    `_shared[0]` is X for equal channels and `_shared[1]` for adjacent ones. Widened channels share
    the first and half of the second. Matrices are changed in place, as they are large.
    """

    def __init__(self, region: RegionCosts, rng: np.random.Generator) -> None:
        self._steps, self._root = region.steps, np.sqrt(region.taken).astype(np.float32)
        self._scale = scale = np.outer(self._root, self._root)
        self._most = region.most.astype(np.float32) / scale
        costs = region.cost.astype(np.float32) * (region.most > 0)
        costs *= scale / region.unit
        typical = costs[0] if costs[0].any() else costs
        self._median = float(np.median(typical[typical > 0]))
        self._costs = costs / self._median
        # X begins as for channels that are drawn at random.
        widths = range(1, len(costs) + 1)
        self._shared = np.array([scale * (width / region.steps[0]) for width in widths])
        self._keep_within_limits()
        self.factors = [_Factor(len(scale), rng) for _ in widths]
        self._prices = np.array([factor.weights @ factor.weights.T for factor in self.factors])
        self._spare = np.empty_like(self._prices)

    def mean_price(self) -> float:
        return float(np.einsum("vii->", self._prices)) / len(self._root)

    def advance(self, step: float) -> None:
        """Each step is divided by the sum of the coefficients that join its matrix to others."""
        shared, before, prices = self._shared, self._prices, self._spare
        for view, factor in enumerate(self.factors):
            slack = np.multiply(self._scale, -(1 + view) / self._steps[view], out=prices[view])
            slack += shared[0]
            if view:
                slack += shared[1] / 2
            factor.move(slack, step / (1 + view / 2))
            np.matmul(factor.weights, factor.weights.T, out=prices[view])
        excess = np.subtract(prices, before, out=before)
        excess *= FORESIGHT
        excess += prices
        if len(excess) > 1:
            excess[0] += excess[1]
            excess[1] /= 2
        excess -= self._costs
        excess[0] /= step * len(excess)
        excess[1:] /= step / 2
        shared += excess
        self._keep_within_limits()
        self._prices, self._spare = prices, before

    def _keep_within_limits(self) -> None:
        shared = self._shared
        np.minimum(shared, self._most, out=shared)
        np.maximum(shared, 0, out=shared)
        np.fill_diagonal(shared[0], np.maximum(shared[0].diagonal(), 1))

    def unscaled_factors(self) -> list[Floats]:
        root = self._root[:, None].astype(float)
        return [
            np.nan_to_num(factor.weights) * (math.sqrt(self._median / width) / root)
            for width, factor in enumerate(self.factors, 1)
        ]
