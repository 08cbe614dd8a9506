"""Annealing everything at once, between temperatures that are measured on the problem."""

from collections.abc import Callable

import numpy as np

from solver.compiled import SLICE
from solver.model.arrays import Ints
from solver.model.board import Context, Slices
from solver.search.costs import channels_of, choices
from solver.search.landscape import Walker
from solver.search.moves import TOTAL
from solver.search.sampling import sweep
from solver.search.terrain import Terrain

PAIRS = 70
"""The percentage of the work that goes to moving two transmitters at once."""
HOT = 0.25
"""Cooling starts where the cost has this share of the way from best to random still above it."""
COLD = 0.01
"""It ends where heat adds this share to the cost."""
FAR_ABOVE, LEAST_RANGE = 40, 12


class Furnace:
    """What the annealers of one lane share. It offers the board every new best that they find."""

    def __init__(self, context: Context, terrain: Terrain) -> None:
        self.context, self.terrain, self.land = context, terrain, terrain.land
        self.model = model = terrain.model
        weights = np.concatenate([model.flat + model.slope, model.move_cost])
        weights = weights[(weights > 0) & (weights < model.hard)]
        self.lightest = float(weights.min()) if len(weights) else 1.0
        self.heaviest = float(weights.max(initial=1))
        links = np.diff(self.land.start)[self.land.group_of]
        self.sweep_work = int((60 + self.land.width + links).sum())
        """Roughly the work of giving every mover one step."""
        self._offered = np.inf
        self._calls = 0

    def walker(self, position: Ints | None = None) -> Walker:
        """From `position`, or else from the best assignment that the run has."""
        context = self.context
        if position is None:
            start = context.board.best.channels if context.board.best else context.start
            position = self.terrain.position(choices(self.model, context.rng, start))
        return self.terrain.walker(context.rng, position)

    def offer(self, walker: Walker, method: str, at_once: bool = True) -> None:
        """Checking is slow beside a slice, so a search in full flow passes `at_once=False`."""
        self._calls += 1
        if not at_once and self._calls < 4 + len(self.model.flat) // 20_000:
            return
        self._calls, cost = 0, walker.cost
        if cost < self._offered and cost / self.model.scale < self.context.board.value * 1.001:
            self._offered = cost
            self.context.board.offer(
                channels_of(self.model, self.terrain.choice(walker.best_position())), method
            )

    def hold(self, walker: Walker, hot: float, cold: float, work: int) -> Slices[None]:
        slices = -(-work // SLICE)
        heats = np.geomspace(hot, cold, slices + 1)
        for index in range(slices):
            upper, lower = heats[index : index + 2]
            sweep(self.land, walker, upper, lower, PAIRS, work // slices)
            yield

    def quench(self, walker: Walker) -> Slices[None]:
        yield from self.hold(walker, 1e-9, 1e-9, 8 * self.sweep_work + 100_000)
        self.offer(walker, "cooling")

    def temperatures(self) -> Slices[tuple[float, float]]:
        """Hot and cold, read off the cost during one quick cooling from far too hot."""
        walker = self.walker()
        top, bottom = 8 * self.heaviest, self.lightest / 12
        heats = np.geomspace(top, bottom, min(int(2 * np.log2(top / bottom)), 48))
        costs = np.zeros(len(heats))
        for rung, heat in enumerate(heats):
            yield from self.hold(walker, heat, heat, max(30 * self.sweep_work, SLICE // 6))
            costs[rung] = walker.counts[TOTAL] % self.model.hard
        self.offer(walker, "cooling")
        costs = np.minimum.accumulate(costs)
        # Penalties that are as good as hard melt at heats which say nothing about the others.
        is_telling = costs <= FAR_ABOVE * max(costs[-1], self.lightest * len(walker.position) / 4)
        heats, excess = heats[is_telling], costs[is_telling] - costs[-1]
        hot = heats[max(int((excess > HOT * excess[0]).sum()) - 1, 0)]
        cold = heats[int((excess > COLD * max(costs[-1], excess[0] / 15)).sum())]
        return float(max(hot, LEAST_RANGE * cold)), float(cold)

    def cool(self, heats: tuple[float, float], share: Callable[[int], float]) -> Slices[Walker]:
        """`share` says how far the cooling should be after so many slices."""
        walker, (hot, cold) = self.walker(), heats
        slices, before = 0, 0.0
        while before < 1:
            slices += 1
            now = min(share(slices), 1.0)
            upper, lower = (hot * (cold / hot) ** part for part in (before, now))
            yield from self.hold(walker, upper, lower, SLICE)
            self.offer(walker, "cooling", at_once=False)
            before = now
        # Forget the start, so that the result is this cooling's own.
        self.offer(walker, "cooling")
        walker = self.walker(walker.position)
        yield from self.quench(walker)
        return walker
