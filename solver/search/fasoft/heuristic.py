"""What annealing, tabu search, the genetic algorithms and hill-climbing share: their starts, and
their runs on a fixed spectrum or in the minimum-span loop.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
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
from solver.search.fasoft.moves import BEST, TESTED, MoveState, best_choice, new_state
from solver.search.fasoft.overflow import overflowing, widened
from solver.search.fasoft.span_loop import narrow, sequential_start

Count = Annotated[int, Meta(ge=1, le=10**12)]
Share = Annotated[float, Meta(ge=0, le=1)]
EDGES_A_SLICE, RAREST_OFFER = 100_000, 8
"""Checking takes time, so a large problem's best is offered only after every few slices."""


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


def prepare_runs(
    context: Context, name: str, heuristic: Heuristic, common: Common
) -> Slices[list[Slices[None]]]:
    """Makes the sequential start, where one is needed. Returns the work of each lane."""
    wide = None
    if common.start == "span" and not context.instance.objective.is_strict:
        wide = widened(context)
    yield from sequential_start(wide or context)
    lanes = [context.fork(lane) for lane in range(min(context.lanes, common.runs))]
    return [HeuristicRuns(lane, name, heuristic, common, wide).run() for lane in lanes]


class HeuristicRuns:
    def __init__(
        self,
        context: Context,
        name: str,
        heuristic: Heuristic,
        common: Common,
        wide: Context | None = None,
    ) -> None:
        """With `wide`, the runs start from what the minimum-span loop finds there."""
        self._wide = wide and replace(wide, rng=context.rng)
        self.context, self.name, self.heuristic, self.common = context, name, heuristic, common
        self.runs = range(context.lane, common.runs, context.lanes)

    def run(self) -> Slices[None]:
        if self.context.instance.objective.is_strict:
            yield from narrow(self.context, self._repair)
        elif spectrum := self.context.board.whole_spectrum():
            yield from self._fixed_spectrum(spectrum)

    def _fixed_spectrum(self, spectrum: Spectrum) -> Slices[None]:
        context, start = self.context, self.context.start
        model = build_model(context.instance, spectrum, self.common.cost)
        if wide := self._wide:
            start = yield from overflowing(
                context, wide, model, self._loop_on, self.name, share=0.5
            )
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
            yield

    def _loop_on(self, context: Context) -> Slices[None]:
        common = Common(runs=self.common.runs)
        yield from HeuristicRuns(context, self.name, self.heuristic, common).run()

    def _repair(self, spectrum: Spectrum, start: Ints | None) -> Slices[None]:
        context, before = self.context, self.context.board.best
        model = build_model(context.instance, spectrum, self.common.cost)
        choice = choices(model, context.rng, start)
        for retry in range(self.common.runs):
            state = new_state(model, context.rng, choice)
            yield from self._improve(model, state, RunStart(context.rng, start is not None, retry))
            yield
            if context.board.best is not before:
                return
            choice = state.choice if self.common.carries_on else choices(model, context.rng, start)

    def _improve(self, model: CostModel, state: MoveState, begun: RunStart) -> Slices[Score]:
        board, offered = self.context.board, NONE
        is_repair = self.context.instance.objective.is_strict

        def offer() -> Score:
            return board.offer(channels_of(model, best_choice(state)), self.name)

        work = self.heuristic(model, state, begun)
        offer_every = min(1 + len(model.flat) // EDGES_A_SLICE, RAREST_OFFER)
        for done in count() if len(model.movers) else ():
            if done % offer_every == 0 and state.counts[BEST] != offered and not is_repair:
                offered = state.counts[BEST]
                offer()
            if next(work, self) is self:
                break
            # No slice may follow this one, and its gains must not be lost.
            if self.context.progress() >= 1:
                offer()
            yield
        board.finished_runs[self.name] += 1
        return offer()
