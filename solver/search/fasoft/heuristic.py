"""What annealing, tabu search, the genetic algorithms and hill-climbing share: their starts, their
runs, and the minimum-span loop around them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Annotated, ClassVar, Literal

import numpy as np
from msgspec import Meta, Struct

from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Ints
from solver.model.checker import Score
from solver.search.cost.model import CostModel, Terms, build_model, channels_of, choices
from solver.search.fasoft import sequential
from solver.search.fasoft.moves import BEST, TESTED, MoveState, best_choice, new_state
from solver.search.fasoft.overflow import overflowing
from solver.search.fitting.narrowing import choose_window
from solver.search.fitting.order import fewer_channels

Count = Annotated[int, Meta(ge=1, le=10**12)]
Share = Annotated[float, Meta(ge=0, le=1)]
OFFER_EVERY = 8


class Common(Struct, frozen=True, kw_only=True):
    runs: Count = 10
    start: Literal["given", "random", "one-channel", "span"] = "given"
    cost: Terms | None = None
    carries_on: ClassVar[bool] = True
    """Whether a repair's next run begins where the last one ended, or with a new draw."""


@dataclass(frozen=True)
class RunStart:
    """What a heuristic knows of its run."""

    rng: np.random.Generator
    is_good: bool = False
    """Whether the state is a good one to be improved, rather than a random one."""
    retry: int = 0
    """In the minimum-span loop: how many runs have failed at this repair."""


Heuristic = Callable[[CostModel, MoveState, RunStart], Slices[None]]


class HeuristicRuns:
    def __init__(self, context: Context, name: str, heuristic: Heuristic, common: Common) -> None:
        self.context, self.name, self.heuristic, self.common = context, name, heuristic, common
        self.runs = range(context.lane, common.runs, context.lanes)

    def run(self) -> Slices[None]:
        if not self.runs:
            return
        if self.context.instance.objective.is_strict:
            yield from self._narrow()
        elif spectrum := self.context.board.whole_spectrum():
            yield from self._fixed_spectrum(spectrum)

    def _fixed_spectrum(self, spectrum: Spectrum) -> Slices[None]:
        context, start = self.context, self.context.start
        model = build_model(context.instance, spectrum, self.common.cost)
        if self.common.start == "span":
            start = yield from overflowing(context, model, self._loop_on, self.name, share=0.5)
        elif self.common.start == "one-channel":
            start = np.full(context.instance.problem.size, spectrum.channel[0])
        elif self.common.start == "random":
            start = None
        is_good = start is not None and self.common.start != "one-channel"
        for _ in self.runs:
            state = new_state(model, context.rng, choices(model, context.rng, start))
            found = yield from self._improve(model, state, RunStart(context.rng, is_good))
            value = found.value if found.valid else None
            context.board.record_run(self.name, value, int(state.counts[TESTED]))

    def _loop_on(self, context: Context) -> Slices[None]:
        common = Common(runs=self.common.runs)
        yield from HeuristicRuns(context, self.name, self.heuristic, common).run()

    def _narrow(self) -> Slices[None]:
        """Drop a channel, repair the damage, and repeat until a repair fails."""
        context, board = self.context, self.context.board
        if not board.best:
            yield from sequential.sequential(context, sequential.Parameters())
        if not board.best and (spectrum := board.whole_spectrum()):
            yield from self._repair(spectrum, context.start)
        while (best := board.best) and not board.closed:
            if context.instance.objective.counts_channels:
                spectrum = fewer_channels(context, best.channels)
            else:
                spectrum = yield from choose_window(context, int(board.value) - 1, best.channels)
            if spectrum:
                yield from self._repair(spectrum, best.channels)
            if board.best is best:
                return

    def _repair(self, spectrum: Spectrum, start: Ints | None) -> Slices[None]:
        context, before = self.context, self.context.board.best
        model = build_model(context.instance, spectrum, self.common.cost)
        choice = choices(model, context.rng, start)
        for retry in range(self.common.runs):
            state = new_state(model, context.rng, choice)
            yield from self._improve(model, state, RunStart(context.rng, start is not None, retry))
            if context.board.best is not before:
                return
            choice = state.choice if self.common.carries_on else choices(model, context.rng, start)

    def _improve(self, model: CostModel, state: MoveState, begun: RunStart) -> Slices[Score]:
        board, offered = self.context.board, NONE
        is_repair = self.context.instance.objective.is_strict

        def offer() -> Score:
            return board.offer(channels_of(model, best_choice(state)), self.name)

        work = self.heuristic(model, state, begun)
        for done in count() if len(model.movers) else ():
            if done % OFFER_EVERY == 0 and state.counts[BEST] != offered and not is_repair:
                offered = state.counts[BEST]
                offer()
            if next(work, self) is self:
                break
            yield
        found = offer()
        yield
        return found
