"""The context that each search or bound runs in: the instance, the board and random numbers."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace

import numpy as np

from solver.engine.board import Board
from solver.engine.instance import Instance
from solver.engine.slices import Slices
from solver.model.arrays import Ints
from solver.model.objective import Objective
from solver.model.settled import SettledProblem


@dataclass(frozen=True)
class Context:
    """All that a method gets. A method that uses several cores runs once in each of `lanes`."""

    instance: Instance
    board: Board
    rng: np.random.Generator
    start: Ints | None = None
    """Channels to start from, in the merged numbering; some may be NONE or not allowed."""
    progress: Callable[[], float] = lambda: 0.0
    """The share of its time, or of its steps, that the method has used."""
    lane: int = 0
    lanes: int = 1
    memory: float = 1.0
    """Its share of the limit on the annealer's tables."""
    proves: bool = True
    """False where another machine sees to the bounds."""
    search_share: float = 1.0
    """It scales the shares of the searches, for a run that is wanted for its bounds."""
    is_start_good: bool = False
    """Whether the start was the best of a problem much like this, and so is worth refining."""
    is_repeatable: bool = False
    """True under a step limit, where nothing may depend on the clock."""
    is_brief: bool = False
    """True for about a second's work on one thread, which one long slice would use up."""
    is_trial: bool = False
    """True in a study, which needs only the value that a method reaches."""
    off_clock: Callable[[], AbstractContextManager[None]] = nullcontext
    """For making a method's start. The clock of a trial stands still meanwhile."""
    label: str = ""
    """That of its stage in a hybrid."""

    def named(self, method: str) -> str:
        """The name under which a method offers its assignments."""
        return f"{method}:{self.label}" if self.label else method

    def fork(self, lane: int = 0) -> "Context":
        """A context with random numbers of its own."""
        return replace(self, rng=self.rng.spawn(1)[0], lane=lane)

    def nested(
        self, problem: SettledProblem, objective: Objective, start: Ints | None = None
    ) -> "Context":
        """A context of its own for a side problem. `start` is in that problem's numbering.

        A side problem may have any number of retunings.
        """
        instance = Instance(problem.with_any_changes().under(objective), narrows=True)
        start = None if start is None else instance.from_plan(start)
        side = Context(instance, Board(instance), self.rng, start, self.progress)
        return replace(side, is_repeatable=self.is_repeatable, search_share=self.search_share)


Solve = Callable[[Context, int], Slices[None]]
"""Minimises the span of a context's problem for at most so many slices."""


def together(context: Context, works: Iterable[Slices[object]]) -> Slices[None]:
    """A slice of each in turn, on one thread, until all end or the board closes."""
    active = list(works)
    try:
        while active:
            for work in list(active):
                if context.board.closed:
                    return
                if next(work, active) is active:
                    active.remove(work)
                yield
    finally:
        for work in active:
            work.close()
