"""Proving a cost again by message passing and branching, step by step as the verifier will."""

import math
from fractions import Fraction

import numpy as np

from solver.bounds.cost.messages import FAR, PairCosts, advance, initial_state
from solver.bounds.cost.network import MessageEdges
from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.model.arrays import Ints, offsets
from solver.search.cost.tables import LENGTH, SOURCE
from solver.verify.costs.messages import (
    BranchReplay,
    MessageArgument,
    OpenBranch,
    Pass,
    PositionSplit,
    Tables,
)
from solver.verify.limits import LARGEST, MOST_BYTES, Value
from solver.verify.network import Network, cell_names
from solver.verify.subgraph import Group, Subgraph

PARTS = 1 << 12
"""Of a grain: fine enough for messages to converge, and coarse enough to be short."""
MOST_NUMBERS = MOST_BYTES // 12
SWEEPS, STALLED, WORTHWHILE = 10, 0.01, 0.2
"""Messages stall when so many sweeps close less than this share of the gap. They are worth writing
down if they close this share of it, or rule out this share of the positions.
"""


def movers(network: Network) -> list[Group]:
    """The free transmitters, with the two ends of a duplex pair together."""
    problem, names = network.problem, cell_names(network.problem)
    free = np.bincount(problem.cell_of[~problem.fixed], minlength=problem.cells)
    rows = problem.constraints.binding_part(problem.objective)
    groups = []
    for a, b in zip(rows.a[rows.exact].tolist(), rows.b[rows.exact].tolist(), strict=True):
        if a != b and free[a] == free[b] == 1:
            free[[a, b]] = 0
            groups.append((a, {names[a]: 1, names[b]: 1}))
    groups += [(cell, {names[cell]: 1}) for cell in np.repeat(np.arange(len(free)), free).tolist()]
    return [group for _, group in sorted(groups, key=lambda pair: pair[0])]


class Branching:
    """`argument` holds at any moment, and reaches `cost` above the floor if `run` gets that far."""

    def __init__(self, network: Network, cost: Value) -> None:
        groups, grains = movers(network), Fraction(cost) / network.grain
        unit = network.grain / PARTS * math.ceil(16 * grains * PARTS / LARGEST)
        # Whatever is above the next lower cost is rounded up.
        cutoff = (math.ceil(grains) - 1) * network.grain // unit + 1
        self.argument = MessageArgument(groups, str(unit), cutoff, [])
        tables = self._tables = Tables(Subgraph(network, groups), str(unit))
        self._search, self._numbers = BranchReplay(tables, cutoff), 0
        self._weight = np.minimum(tables.between, cutoff).mean(axis=(1, 2))
        # Edge `2 * pair + end` goes into that end; the kernel wants them sorted by it.
        count, width, _ = tables.between.shape
        target = tables.pairs.ravel()
        self._order = order = np.argsort(target, kind="stable")
        start = offsets(np.bincount(target, minlength=len(groups)))
        self._edges = MessageEdges(start, target[order ^ 1], order, np.argsort(order)[order ^ 1])
        links = np.zeros((2 * count, 4), np.uint32)
        links[:, SOURCE], links[:, LENGTH] = np.arange(2 * count) * width**2, width
        data = np.stack([tables.between.transpose(0, 2, 1), tables.between], axis=1).ravel()
        self._costs = PairCosts(links, data, True, width)

    def run(self) -> Slices[None]:
        while self._search.branches and self._numbers < MOST_NUMBERS:
            branch = self._search.branches[-1]
            if branch.alive.sum() == len(branch.alive):
                # This plan is cheaper, so the bound rests on rules that are not between pairs.
                return
            if not (yield from self._pass(branch)):
                self._take(self._split(branch))

    def _take(self, step: Pass | PositionSplit) -> None:
        self._search.take(step)
        self.argument.steps.append(step)
        self._numbers += len(step.messages) if isinstance(step, Pass) else 5

    def _pass(self, branch: OpenBranch) -> Slices[bool]:
        """Whether new messages were worth a step."""
        search, cutoff, alive = self._search, self._search.cutoff, branch.alive
        state = initial_state(self._tables.alone, alive.copy(), self._edges, cutoff)
        flat = np.empty_like(state.messages)
        state.messages[:] = branch.messages.reshape(flat.shape)[self._order] << state.up
        gap = before = cutoff - branch.bound
        choices = alive.sum() - len(alive)
        while True:
            for _ in range(SWEEPS):
                while not advance(self._costs, self._edges, state, FAR, SLICE):
                    yield
            yield
            flat[self._order] = np.clip(state.messages >> state.up, -LARGEST, LARGEST)
            messages = flat.reshape(branch.messages.shape)
            bound, extra = search.weigh(alive, messages)
            left = cutoff - bound
            ruled_out = (alive & (extra >= left)).sum() / choices
            is_stalled = before - left < STALLED * left
            is_better = is_stalled and left < (1 - WORTHWHILE) * gap
            if left <= 0 or is_better or ruled_out > (WORTHWHILE if is_stalled else 0.5):
                self._take(Pass(messages[search.open_entries(alive)].tolist()))
                return True
            if is_stalled:
                return False
            before = left

    def _split(self, branch: OpenBranch) -> PositionSplit:
        """Halve the cheap positions of the mover that is most undecided and most tied."""
        alive, pairs = branch.alive, self._tables.pairs
        bound, extra = self._search.weigh(alive, branch.messages)
        slack = np.where(alive, 1 - extra / (self._search.cutoff - bound), 0) ** 4
        count = alive.sum(axis=1)
        is_open = (count[pairs] > 1).all(axis=1)
        ties = np.bincount(pairs[is_open].ravel(), np.repeat(self._weight[is_open], 2), len(alive))
        second: Ints = np.sort(slack, axis=1)[:, -2]
        mover = int(np.where(count > 1, (1 + ties) * second / count, -1).argmax())
        positions = np.flatnonzero(alive[mover])
        weights = np.cumsum(slack[mover, positions])
        half = int(np.abs(weights[:-1] - weights[-1] / 2).argmin()) + 1
        return PositionSplit(mover, positions[:half].tolist())
