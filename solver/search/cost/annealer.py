"""Annealing everything at once, between temperatures that are measured on the problem."""

from collections.abc import Callable

import numpy as np

from solver.engine.context import Context
from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.model.arrays import Ints
from solver.search.cost.layout import Layout
from solver.search.cost.model import channels_of, choices
from solver.search.cost.steps import sweep
from solver.search.cost.tables import TOTAL, Solution

PAIRS = 70
"""The percentage of the work that goes to moving two transmitters at once."""
HOT = 0.25
"""Cooling starts where the cost has this share of the way from best to random still above it."""
COLD = 0.01
"""It ends where heat adds this share to the cost."""
FAR_ABOVE, LEAST_RANGE = 40, 12


class Annealer:
    """What the annealers of one lane share. It offers the board every new best that they find."""

    def __init__(self, context: Context, layout: Layout) -> None:
        self.context, self.layout, self.tables = context, layout, layout.tables
        self.model = model = layout.model
        weights = np.concatenate([model.flat + model.slope, model.move_cost])
        weights = weights[(weights > 0) & (weights < model.hard)]
        self.lightest = float(weights.min()) if len(weights) else 1.0
        self.heaviest = float(weights.max(initial=1))
        links = np.diff(self.tables.start)[self.tables.group_of]
        self.sweep_work = int((60 + self.tables.width + links).sum())
        """Roughly the work of giving every mover one step."""
        self._offered = np.inf
        self._calls = 0

    def solution(self, position: Ints | None = None) -> Solution:
        """From `position`, or else from the best assignment that the run has."""
        context = self.context
        if position is None:
            start = context.board.best.channels if context.board.best else context.start
            position = self.layout.position(choices(self.model, context.rng, start))
        return self.layout.solution(context.rng, position)

    def offer(self, solution: Solution, method: str, at_once: bool = True) -> None:
        """Checking is slow beside a slice, so a search in full flow passes `at_once=False`."""
        self._calls += 1
        if not at_once and self._calls < 4 + len(self.model.flat) // 20_000:
            return
        self._calls, cost = 0, solution.cost
        if cost < self._offered and cost < self.context.board.value:
            self._offered = cost
            self.context.board.offer(
                channels_of(self.model, self.layout.choice(solution.best_position())), method
            )

    def hold(self, solution: Solution, hot: float, cold: float, work: int) -> Slices[None]:
        slices = -(-work // SLICE)
        heats = np.geomspace(hot, cold, slices + 1)
        for index in range(slices):
            upper, lower = heats[index : index + 2]
            sweep(self.tables, solution, upper, lower, PAIRS, work // slices)
            yield

    def quench(self, solution: Solution) -> Slices[None]:
        yield from self.hold(solution, 1e-9, 1e-9, 8 * self.sweep_work + 100_000)
        self.offer(solution, "cooling")

    def temperatures(self) -> Slices[tuple[float, float]]:
        """Hot and cold, read off the cost during one quick cooling from far too hot."""
        solution = self.solution()
        top, bottom = 8 * self.heaviest, self.lightest / 12
        heats = np.geomspace(top, bottom, min(int(2 * np.log2(top / bottom)), 48))
        costs = np.zeros(len(heats))
        for rung, heat in enumerate(heats):
            yield from self.hold(solution, heat, heat, max(30 * self.sweep_work, SLICE // 6))
            costs[rung] = solution.counts[TOTAL] % self.model.hard
        self.offer(solution, "cooling")
        costs = np.minimum.accumulate(costs)
        # Penalties that are as good as hard melt at heats which say nothing about the others.
        is_telling = costs <= FAR_ABOVE * max(costs[-1], self.lightest * len(solution.position) / 4)
        heats, excess = heats[is_telling], costs[is_telling] - costs[-1]
        hot = heats[max(int((excess > HOT * excess[0]).sum()) - 1, 0)]
        cold = heats[int((excess > COLD * max(costs[-1], excess[0] / 15)).sum())]
        return float(max(hot, LEAST_RANGE * cold)), float(cold)

    def cool(self, heats: tuple[float, float], share: Callable[[int], float]) -> Slices[Solution]:
        """`share` says how far the cooling should be after so many slices."""
        solution, (hot, cold) = self.solution(), heats
        slices, before = 0, 0.0
        while before < 1:
            slices += 1
            now = min(share(slices), 1.0)
            upper, lower = (hot * (cold / hot) ** part for part in (before, now))
            yield from self.hold(solution, upper, lower, SLICE)
            self.offer(solution, "cooling", at_once=False)
            before = now
        # Forget the start, so that the result is this cooling's own.
        self.offer(solution, "cooling")
        solution = self.solution(solution.position)
        yield from self.quench(solution)
        return solution
