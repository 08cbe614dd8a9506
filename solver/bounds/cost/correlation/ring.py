"""The unknowns of the correlation bound, and their Fourier transforms.

The band is laid on a ring that is long enough for no cost to wrap round. For each two groups and
each distance on the ring, an unknown counts their pairs at that distance, averaged over its two
signs. For each group and step, another counts its transmitters there.
"""

import numpy as np

from solver.model.arrays import Floats
from solver.verify.costs.sums import StepCosts
from solver.verify.network import BARRED

BORDER = 2
"""A matrix has a row for each group, then one for the cosine of the steps and one for the sine."""


class Ring:
    """All unknowns lie in one vector: those of the pairs by distance, then the others by step.

    Each is a count divided by its `scale`, so that every group weighs alike whatever its demand.
    `weight` is how often an unknown stands in the matrices, and `(weight * slope) @ unknowns` is
    twice the cost.
    """

    def __init__(self, costs: StepCosts) -> None:
        self.counts, (self.groups, self.steps) = costs.counts, costs.alone.shape
        self.length = self.steps + len(costs.pairs) - 1
        self.distances = self.length // 2 + 1
        """Also the number of matrices: one for each wave length, and the first for the totals."""
        self.root = np.sqrt(self.counts)
        first, second = np.triu_indices(self.groups)
        self.pair_of = np.zeros((self.groups, self.groups), np.int64)
        self.pair_of[first, second] = self.pair_of[second, first] = np.arange(len(first))
        self.pairs, self._upper = len(first), first * (self.groups + BORDER) + second

        distance = np.arange(self.distances)
        self.signs = np.where((distance == 0) | (2 * distance == self.length), 1, 2)
        """How many places on the ring are at each distance."""
        turn = 2 * np.pi * distance[:, None] / self.length
        self._cosines = (np.cos(turn * distance) * self.signs).astype(np.float32)
        angles = turn * np.arange(self.steps)
        self._waves = np.stack([np.cos(angles), np.sin(angles)], axis=1).astype(np.float32)

        self.scale = self._joined(self.root[first] * self.root[second], self.root)
        self.weight = self._joined(self.signs[:, None] * np.where(first == second, 1, 2), 2)
        pair_costs = np.zeros((self.distances, self.pairs))
        pair_costs[: len(costs.pairs)] = costs.pairs[:, first, second]
        cost = self._joined(pair_costs, costs.alone.T)
        self.most = self._most(costs) * (cost < BARRED) / self.scale
        self.slope = cost * (self.most > 0) * self.scale

    def _joined(self, pairs: Floats, steps: Floats | int) -> Floats:
        by_pair = np.broadcast_to(pairs, (self.distances, self.pairs))
        by_step = np.broadcast_to(steps, (self.steps, self.groups))
        return np.concatenate([by_pair.ravel(), by_step.ravel()], dtype=np.float32)

    def _most(self, costs: StepCosts) -> Floats:
        """Each count's upper limit. A distance on the ring stands for up to two in the band."""
        is_single, counts = costs.pairs[0].diagonal() == BARRED, self.counts
        pairs = np.outer(counts, counts) - np.diag(counts)
        most = np.minimum(pairs, np.where(is_single[:, None], counts, pairs))
        distance = np.arange(self.distances)[:, None]
        ways = (distance < self.steps).astype(int) + (self.length - distance < self.steps)
        most = np.minimum(most, most.T)[np.triu_indices(self.groups)]
        return self._joined(ways * most, np.where(is_single, 1, counts))

    def split(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """A row for each distance, and a row for each step."""
        pairs, steps = np.split(unknowns, [self.distances * self.pairs])
        return pairs.reshape(self.distances, -1), steps.reshape(self.steps, -1)

    def matrices(self, unknowns: Floats) -> Floats:
        """Those of an assignment are positive semidefinite."""
        (pairs, steps), groups = self.split(unknowns), self.groups
        matrices = np.zeros((self.distances, groups + BORDER, groups + BORDER), np.float32)
        matrices[:, :groups, :groups] = np.take(self._cosines @ pairs, self.pair_of, axis=1)
        matrices[:, groups:, :groups] = borders = self._waves @ steps
        matrices[:, :groups, groups:] = borders.transpose(0, 2, 1)
        matrices.reshape(self.distances, -1)[:, :: groups + BORDER + 1] += 1
        return matrices

    def totals(self) -> Floats:
        """The first matrix, which is the same for every assignment."""
        column = np.append(self.root, [1, 0])
        totals = np.outer(column, column)
        totals[-1, -1] = 1
        return totals

    def nearest(self, matrices: Floats) -> Floats:
        """The unknowns whose matrices are nearest to these."""
        upper = np.take(matrices.reshape(self.distances, -1), self._upper, axis=1)
        upper[:, self.pair_of.diagonal()] -= 1
        borders = matrices[:, self.groups :, : self.groups] * self._cosines[0, :, None, None]
        steps = np.tensordot(self._waves, borders, ((0, 1), (0, 1)))
        unknowns = np.append(self._cosines @ upper, steps)
        unknowns /= self.length
        return unknowns
