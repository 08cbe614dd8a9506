"""A draft assignment under non-binary rules, with the operations that searches are built from.

`Draft` runs the kernels of `steps.py` in slices: to place transmitters, to repair broken rules, and
to drop transmitters that cannot stay.
"""

import numpy as np

from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.engine.spectrum import ChannelGrid
from solver.model.arrays import NONE, Flags, Ints
from solver.search.nonbinary.state import BEST, BROKEN, FAR, PAID, WORK, DraftModel
from solver.search.nonbinary.steps import (
    EXACTLY,
    FORCED,
    IF_FREE,
    LIFT,
    Heat,
    settle,
    shed,
    sweep,
)

MENDING = (4.2, 6.5)
"""The range of what a broken rule weighs while a plan is mended."""


class Draft:
    """Call `begin` first. Its steps yield once they have done a slice of work between them."""

    def __init__(self, model: DraftModel, grid: ChannelGrid, rng: np.random.Generator) -> None:
        self.model, self.grid, self.rng = model, grid, rng
        self.state, self.spent = model.empty_state(grid, rng), 0.0
        self.channel, self.free = self.state.channel, self.state.free
        prices = np.concatenate([model.prices.edge, model.prices.moving])
        prices = np.append(prices, model.links.weight * (model.prices.coverage == PAID))
        prices = prices[(prices > 0) & (prices < np.inf)]
        self.unit = float(np.median(prices)) if len(prices) else 1.0
        """A typical cost."""

    @property
    def is_valid(self) -> bool:
        return not self.state.totals[BROKEN]

    @property
    def cost(self) -> float:
        return float(self.state.totals[PAID]) + self.model.constant

    @property
    def waiting(self) -> Ints:
        return np.compress(self.channel[self.free] == NONE, self.free)

    def begin(self) -> Slices[None]:
        problem, totals = self.model.instance.problem, self.state.totals
        fixed = np.flatnonzero(problem.fixed)
        yield from self.settle(fixed, EXACTLY, problem.pinned[fixed])
        # The plain checker has passed them. Off the raster, a slot's count is not their own.
        totals[BROKEN] = 0

    def _spend(self, work: float) -> Slices[None]:
        self.spent += work
        if self.spent // SLICE > (self.spent - work) // SLICE:
            yield

    def settle(self, movers: Ints, how: int, wanted: Ints | None = None) -> Slices[None]:
        wanted = movers if wanted is None else wanted
        while len(movers):
            done = settle(self.state, movers, wanted, how, self.unit, SLICE)
            movers, wanted = movers[done:], wanted[done:]
            yield from self._spend(self.state.totals[WORK] + 40_000)

    def can_take(self, channels: Ints) -> Flags:
        slots = self.grid.slots(channels)
        result: Flags = (slots != NONE) & self.state.allowed[self.state.domain, slots]
        return result

    def take(self, channels: Ints, how: int = IF_FREE, order: Ints | None = None) -> Slices[None]:
        """Change to these channels, as far as the grid and the domains have them."""
        order = self.free if order is None else order
        changed = order[self.channel[order] != channels[order]]
        yield from self.settle(changed, LIFT)
        changed = changed[self.can_take(channels)[changed]]
        yield from self.settle(changed, how, channels[changed])

    def complete(self) -> Slices[bool]:
        """False if a transmitter has no channel at all on this grid."""
        yield from self.settle(self.rng.permutation(self.waiting), FORCED)
        return not len(self.waiting)

    def sweep(self, heat: Heat, work: float, pinned: int = NONE) -> Slices[bool]:
        while work > 0 and len(self.free):
            is_done = sweep(self.state, heat, pinned, int(min(work, SLICE)))
            work -= SLICE
            yield from self._spend(self.state.totals[WORK] + 40_000)
            if is_done:
                return True
        return self.is_valid and self.state.totals[PAID] <= heat.enough

    def mend(self, work: float, thrift: float = 0.0, pinned: int = NONE) -> Slices[bool]:
        """Until nothing is broken. A typical cost counts as `thrift` broken rules."""
        hard, soft = self.rng.uniform(*MENDING), thrift / self.unit
        insistence = 0.3 * (self.model.prices.coverage == BROKEN)
        return (yield from self.sweep(Heat(hard, hard * soft, 0.9, insistence, FAR), work, pinned))

    def shed(self, order: Ints) -> Slices[None]:
        self.state.totals[WORK] = 0
        shed(self.state, order)
        yield from self._spend(self.state.totals[WORK] + 40_000)

    def forget_best(self) -> None:
        self.state.totals[BEST] = FAR

    @property
    def best_cost(self) -> float:
        """Of the valid plans that `sweep` has met since `forget_best`."""
        return float(self.state.totals[BEST]) + self.model.constant
