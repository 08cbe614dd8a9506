"""Simulated annealing on exact costs, for one lane (thread) of the search.

An `Annealer` makes solutions, anneals them, and offers each new best one to the board.
"""

import numpy as np

from solver.engine.context import Context
from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.model.arrays import Ints
from solver.search.cost.layout import TableLayout
from solver.search.cost.model import channels_of, choices
from solver.search.cost.steps import sweep
from solver.search.cost.tables import Solution


class Annealer:
    """What the annealers of one lane share. It offers the board every new best that they find."""

    def __init__(self, context: Context, layout: TableLayout) -> None:
        self.context, self.layout, self.tables = context, layout, layout.tables
        self.model = model = layout.model
        weights = np.concatenate([model.flat + model.slope, model.move_cost])
        weights = weights[(weights > 0) & (weights < model.hard)]
        self.lightest = float(weights.min()) if len(weights) else 1.0
        self.heaviest = float(weights.max(initial=1))
        self.melting_range = 2.5 * self.heaviest, 0.4 * self.lightest
        """The heats at which even the heaviest cost gives way, and even the lightest holds."""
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
        return self.layout.solution(context.rng, self.layout.at_home(position))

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
            sweep(self.tables, solution, upper, lower, work // slices)
            yield

    def quench(self, solution: Solution) -> Slices[None]:
        yield from self.hold(solution, 1e-9, 1e-9, 8 * self.sweep_work + 100_000)
        self.offer(solution, "cooling")
