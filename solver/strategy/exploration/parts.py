"""Solving and bounding a subgraph C, under the problem's own objective and rules."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.bounds.subgraphs import Subgraphs
from solver.engine.board import Board
from solver.engine.context import Context
from solver.engine.jit.clock import compiler
from solver.engine.slices import Slices
from solver.model.arrays import Floats, Ints
from solver.model.checker import score
from solver.model.costs import Exact
from solver.model.settled import SettledProblem
from solver.search.coverage.pairwise import uncoverable
from solver.strategy.auto.nonbinary import pairwise_problem
from solver.strategy.auto.tasks import auto
from solver.strategy.exploration.credit import Credit, Least, Shown, Where
from solver.strategy.exploration.steps import ValidAssignment
from solver.strategy.scheduler import Scheduler, Task

SECONDS, SHORT_SLICES = 0.02, 5
HELD = "start"
"""The name under which a search is given an assignment that is already held."""


@dataclass
class SearchProgress:
    """How far the present search has come. A step may have several."""

    doing: str = ""
    share: float | None = None
    """Of the effort that it may take; `None` if that is not known."""
    value: Exact | None = None
    bound: Least | None = None

    def begin(self, doing: str) -> None:
        self.doing, self.share, self.value, self.bound = doing, None, None, None


def solve(
    context: Context,
    slices: int,
    progress: SearchProgress,
    is_enough: Callable[[Board], bool] = lambda board: False,
) -> Slices[None]:
    """`auto` on the caller's thread, for the work of so many full slices.

    Many slices are far shorter. Unless the work must be repeatable, it is measured in the time of
    the processor, or as a share of the time that passes while it waits for a helper process.
    """
    board, used = context.board, 0.0
    steps = SHORT_SLICES * slices if context.is_repeatable else None
    scheduler = Scheduler(0, steps, lambda: used >= 1 or board.closed or is_enough(board))
    alone = replace(context, progress=lambda: used, lanes=1, is_brief=True)
    scheduler.add([Task(auto(alone, scheduler.add))])
    with closing(scheduler.in_turn()) as turns:
        began = _clocks()
        for _ in turns:
            used += 1 / steps if steps else max(*(_clocks() - began), 0) / (slices * SECONDS)
            progress.share = min(used, 1)
            progress.value = board.best.score.exact_value if board.best else None
            progress.bound = board.least if context.proves else None
            yield
            began = _clocks()


def _clocks() -> Floats:
    return np.array(
        [time.thread_time() - compiler.seconds, (time.monotonic() - compiler.seconds) / 4]
    )


class Solved(NamedTuple):
    shown: Shown
    plan: ValidAssignment | None


class Parts:
    """A subgraph always has the fixed transmitters beside it. Its least value is a lower bound.

    To leave cells out would uncover points, so of coverage only what pairs of cells spoil counts.
    """

    def __init__(self, problem: SettledProblem, context: Context) -> None:
        self.problem = pairwise_problem(problem) if problem.has_points else problem
        self._constant, self._context = uncoverable(problem), context
        self.progress = SearchProgress()

    def _of(self, members: Ints, held: Ints | None = None) -> tuple[SettledProblem, Ints]:
        """Also gives the number that each member has in it."""
        problem = self.problem if held is None else self.problem.with_fixed(held)
        kept = np.union1d(members, np.flatnonzero(problem.fixed))
        if today := problem.today:
            # The rest of a cell could keep the carriers that a part of it gives up.
            is_whole = np.bincount(problem.cell_of[kept], None, problem.cells) == problem.demand
            problem = replace(problem, today=today.where(is_whole[today.cell]))
        return problem.subset(kept), np.searchsorted(kept, members)

    def context_of(self, members: Ints) -> Context:
        return self._context.nested(self._of(members)[0], self.problem.objective)

    def value_of(self, members: Ints, channels: Ints) -> Exact | None:
        """`None` if these channels are no valid assignment of the members."""
        part, places = self._of(members)
        plan = part.pinned.copy()
        plan[places] = channels
        found = score(part, plan, sample=0)
        return found.exact_value + self._constant if found.valid else None

    def is_whole(self, members: Ints) -> bool:
        return len(np.union1d(members, np.flatnonzero(self.problem.fixed))) == self.problem.size

    def solved(
        self,
        members: Ints,
        slices: int,
        held: Ints | None = None,
        start: ValidAssignment | None = None,
        goal: Least | None = None,
        proves: bool = True,
    ) -> Slices[Solved]:
        """With channels `held`, the bound says nothing. The plan is `start` unless a better one is
        found. It ends once it is known whether the bound can reach `goal`.
        """
        part, places = self._of(members, held)
        first = None
        if start:
            first = part.pinned.copy()
            first[places] = start.channels
        context = self._context.nested(part, part.objective, first)
        board, constant = context.board, self._constant
        if context.start is not None:
            board.offer(context.start, HELD)

        def is_decided(board: Board) -> bool:
            most = board.best.score.exact_value if board.best else math.inf
            return goal is not None and not board.least < goal - constant <= most

        if part.objective.measures_range and not board.closed:
            yield from Subgraphs(context).of_the_whole()
        yield from solve(replace(context, proves=proves), slices, self.progress, is_decided)
        bound, credit = Shown.on(board, Where.SUBGRAPH)
        shown = Shown(bound + constant, credit) if held is None else Shown()
        best, channels = board.best, board.channels
        if best is None or channels is None:
            return Solved(shown, start)
        value = best.score.exact_value + constant
        if start and start.value <= value:
            return Solved(shown, start)
        return Solved(
            shown, ValidAssignment(channels[places], value, Credit(best.method, Where.SUBGRAPH))
        )
