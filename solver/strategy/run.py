"""One run: its clock, its threads, and the result that it ends with."""

import errno
import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, replace
from fractions import Fraction
from itertools import zip_longest

import numpy as np

from solver.analysis import first_fit
from solver.analysis.advice import advised_by_run
from solver.analysis.classification import estimated_seconds, tabulate
from solver.engine.board import Board, Proof
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.jit.clock import compiler
from solver.engine.slices import Slices, finish
from solver.model.arrays import NONE, Ints
from solver.model.assignment import Assignment
from solver.model.channels.lists import format_channels
from solver.model.errors import InputError
from solver.model.result import (
    Classification,
    DomainSizes,
    Event,
    InternalError,
    Result,
    StopReason,
)
from solver.model.rules.retuning import seated
from solver.model.settings import Options, available_cores
from solver.model.settled import SettledProblem
from solver.search.replanning.restoring import restored
from solver.strategy.ahead import compile_ahead
from solver.strategy.auto.changes import explain_limit
from solver.strategy.auto.tasks import auto
from solver.strategy.certifying.certifier import Certifier
from solver.strategy.explanation import explain
from solver.strategy.results import against_today, build_result, domain_sizes
from solver.strategy.scheduler import Launch, Scheduler, Task
from solver.strategy.span import simple_assignment
from solver.strategy.stages import Stage, stages, unused_parameters

# A run that has nothing to show at its time limit gets this much longer for a first assignment.
GRACE = 0.6
PATIENCE = 0.2
TICK = 0.02
CLASSIFYING, COMPILING_NEWS = 0.05, 4.0
RESTORING = 0.7
CERTIFYING, CHECKING = 0.25, 60.0
"""The share of the time that is kept for a certificate, and the seconds more for verifying it."""
EXPLAINING, BRIEFLY = 10.0, 0.25
"""Seconds for saying why there is no assignment, and why the best one breaks something."""


class _Fault(Exception):
    pass


@contextmanager
def _ours() -> Iterator[None]:
    """What goes wrong in here is neither the input's fault, nor the machine's, nor a callback's."""
    try:
        yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise _Fault(f"{type(error).__name__}: {error}") from error


def _explain(context: Context, launch: Launch) -> Slices[None]:
    if context.instance.original.max_changes is None:
        yield from explain(context)
    elif context.board.infeasible:
        yield from explain_limit(context, auto)


class Run:
    """Threads do the work. The calling thread only watches the clock and passes on events, so
    a time limit or an interrupt holds even while a kernel is being compiled.
    """

    def __init__(
        self,
        problem: SettledProblem,
        options: Options,
        saved: Assignment | None = None,
        elapsed: float = 0.0,
    ) -> None:
        """`saved` is the best of an earlier attempt at this run, and `elapsed` the time used."""
        self._began, self._compiled = time.monotonic() - elapsed, compiler.seconds
        self.problem, self.objective, self.given_options = problem, problem.objective, options
        self.workers = options.workers or available_cores()
        self.options = replace(options, objective=self.objective.value, workers=self.workers)
        self.stages, self.saved = stages(self.options, problem), saved
        self.board: Board | None = None
        self._rng = np.random.default_rng(options.seed)
        self._warnings = [*self.problem.warnings, *unused_parameters(options)]
        self._announced, self._kernels = 0.0, compiler.count
        # What a repeatable run gives must not depend on the cache.
        self._may_stand_in = options.steps is None
        self._begins_with_auto = options.methods[0] == "auto"
        self._aside: Board | None = None
        """For a simple assignment, which must not steer a method that is asked for by name."""
        self.classifies = False
        """Whether to record the problem's class, if that takes only a small share of the time."""
        self._helpers = ExitStack()
        self._table: Classification | None = None
        self.certifies = False
        """Whether to follow the search with a certificate, which `certifier` then has."""
        self.certifier: Certifier | None = None
        self.known_bound: Proof | None = None
        self.proves = True
        self.is_start_good, self.search_share = False, 1.0
        self.saved_by = "saved best"
        self.is_trial = False
        """Whether it is one of a study's many runs, which only measure their methods.

        A named method then has no bounds beside it, and its start is off the clock. The result
        has no explanation and no domain sizes.
        """
        self._stopped_at: float | None = None
        self._searches: list[Scheduler] = []
        """One for each stage that has begun."""
        self._reasons: list[StopReason] = []
        """Why each of those has ended."""
        self.first_plan_by = 0.0
        """The time on its clock before which it does not end without a plan."""

    @property
    def compile_seconds(self) -> float:
        return compiler.seconds - self._compiled

    @property
    def fallback(self) -> Assignment | None:
        """The simple assignment that it ends with, should a named method find none."""
        channels = self._aside.channels if self._aside else None
        return None if channels is None else self.problem.completed(channels)

    def warn(self, text: str) -> None:
        """Before it is executed."""
        self._warnings.append(text)

    def seconds(self) -> float:
        stopped_at = self._stopped_at
        return self._running_seconds() if stopped_at is None else stopped_at

    def _running_seconds(self) -> float:
        return time.monotonic() - self._began - self.compile_seconds

    @contextmanager
    def _off_clock(self) -> Iterator[None]:
        """Only a trial's clock stops."""
        if not self.is_trial:
            yield
            return
        self._stopped_at = stopped_at = self.seconds()
        try:
            yield
        finally:
            self._began += self._running_seconds() - stopped_at
            self._stopped_at = None

    def steps_taken(self) -> int:
        return sum(scheduler.steps_taken for scheduler in self._searches)

    def _steps_of_stages(self) -> list[int]:
        steps = [scheduler.steps_taken for scheduler in self._searches]
        return steps + [0] * (len(self.stages) - len(steps))

    def execute(
        self,
        on_event: Callable[[Event], None] = lambda event: None,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> Result:
        for text in self._warnings:
            on_event(Event(round(self.seconds(), 3), "warning", text=text))
        try:
            with self._helpers:
                reason = self._search(on_event, should_stop)
            if self.board:
                self._fall_back(self.board)
                self._warn_of_shortcomings(self.board)
                self.board.seal()
                with _ours():
                    self._restore(self.board)
                if self.certifies and reason != "interrupted":
                    reason = self._certify(self.board, on_event, should_stop) or reason
            self._deliver(on_event)
            sizes = None
            if self.board and not self.is_trial:
                with _ours():
                    sizes = domain_sizes(self.board, reason != "interrupted")
        except _Fault as fault:
            if self.board:
                self.board.withdraw_bounds()
            self._deliver(on_event)
            raise InternalError(
                str(fault), self._result("error", None, on_event)
            ) from fault.__cause__
        return self._result(reason, sizes, on_event)

    @property
    def search_time(self) -> float:
        return self.options.time * (1 - CERTIFYING if self.certifies else 1)

    def _certify(
        self, board: Board, on_event: Callable[[Event], None], should_stop: Callable[[], bool]
    ) -> StopReason | None:
        """Gives the reason if it is interrupted."""
        certifier = self.certifier = self.certifier or Certifier(board)

        def certify(context: Context, launch: Launch) -> Slices[None]:
            yield from certifier.run(context, lambda: self.seconds() < self.options.time)

        self._deliver(on_event)
        end = max(self.options.time, self.seconds()) + CHECKING
        reason = self._stage(Stage(certify), end, None, on_event, should_stop, is_search=False)
        return reason if reason == "interrupted" else None

    def _fall_back(self, board: Board) -> None:
        if not board.best and self._aside and (simple := self._aside.best):
            with _ours():
                board.offer(simple.channels, simple.method)
            methods = ",".join(self.options.stage_names)
            board.warn(f"the method {methods} found no assignment; this is a simple one")

    def _warn_of_shortcomings(self, board: Board) -> None:
        each = zip_longest(self.stages, self._steps_of_stages(), self._reasons)
        for stage, steps, reason in each:
            if text := stage.shortcoming(steps, reason, board):
                board.warn(text)

    def _restore(self, board: Board) -> None:
        """Today's plan breaks ties."""
        problem, instance = self.problem, board.instance
        if problem.today and board.best:
            # The search cannot tell twins apart, so it may have exchanged their channels.
            compiled, seats = instance.problem, instance.from_plan(problem.start.channels)
            channels = seated(compiled.grouping, board.best.channels, seats, compiled.fixed)
            board.prefer(instance.plan_of(channels))
            seconds = math.inf if self.options.steps else RESTORING + problem.size / 50_000
            board.prefer(restored(problem, instance.plan_of(board.best.channels), seconds))

    def _result(
        self, reason: StopReason, sizes: DomainSizes | None, on_event: Callable[[Event], None]
    ) -> Result:
        board = self.board
        if board and self._table:
            board.details["classification"] = asdict(advised_by_run(self._table, board))
        if board and self.problem.today:
            board.details |= against_today(self.problem, board)
            if self.options.replan and (new := board.details.get("new_channels")):
                listed = format_channels(np.array(new))
                board.warn(f"the assignment uses channels that today's does not: {listed}")
                self._deliver(on_event)
        return build_result(
            self.problem,
            self.options,
            self.board,
            seconds=round(self.seconds(), 3),
            compile_seconds=round(self.compile_seconds, 3),
            steps=self.steps_taken(),
            stages=tuple(map(Stage.record, self.stages, self._steps_of_stages())),
            stop_reason=reason,
            warnings=tuple(self._warnings),
            domain_sizes=sizes,
        )

    def _search(
        self, on_event: Callable[[Event], None], should_stop: Callable[[], bool]
    ) -> StopReason:
        steps = self.options.steps
        reason: StopReason = "finished"
        for index, stage in enumerate(self.stages):
            shares = [Fraction(str(later.share)) for later in self.stages[index:]]
            part = shares[0] / sum(shares)
            end = self.seconds() + (self.search_time - self.seconds()) * part
            allowance = steps and max(int((steps - self.steps_taken()) * part), 1)
            reason = self._stage(stage, end, allowance, on_event, should_stop)
            self._reasons.append(reason)
            if reason in ("proved", "interrupted"):
                break
        if (board := self.board) and reason == "proved" and not self.is_trial:
            breaks = (
                (self.objective.counts_breaches or self.objective.may_leave_out)
                and board.best
                and board.best.score.value
            )
            if board.infeasible or (breaks and not board.explanation):
                end = self.seconds() + (EXPLAINING if board.infeasible else BRIEFLY)
                end = min(self.search_time, end)
                self._stage(Stage(_explain), end, None, on_event, should_stop, is_search=False)
        return reason

    def _stage(
        self,
        stage: Stage,
        end: float,
        steps: int | None,
        on_event: Callable[[Event], None],
        should_stop: Callable[[], bool],
        is_search: bool = True,
    ) -> StopReason:
        """A search ends as soon as the board closes."""
        # The table of the sequential variants is wanted whole, even if the first one is optimal.
        wants_table = self.options.methods == ["sequential"] and not self.is_trial
        is_over = self._is_closed if is_search and not wants_table else bool
        scheduler = Scheduler(self.workers, steps, is_over)
        if is_search:
            self._searches.append(scheduler)
        began, last = self.seconds(), max(end + GRACE, self.first_plan_by)

        def progress() -> float:
            if steps:
                return scheduler.steps_taken / steps
            return (self.seconds() - began) / max(end - began, 1e-3)

        first_task = self._begin(stage, progress, scheduler.add, is_search)
        scheduler.add([Task(first_task, takes_steps=stage.method is None)])
        reason: StopReason | None = None
        try:
            scheduler.start()
            while reason is None:
                self._deliver(on_event)
                first = self.board if self._begins_with_auto else self._aside
                if is_search and self.compile_seconds and self._may_stand_in and first:
                    self._stand_in(first)
                if should_stop():
                    reason = "interrupted"
                elif scheduler.ended.wait(TICK):
                    reason = "steps" if scheduler.is_out_of_steps else "finished"
                elif self.seconds() >= (end if self.board and self.board.best else last):
                    reason = "time"
        except KeyboardInterrupt:
            reason = "interrupted"
        finally:
            scheduler.stop(PATIENCE if reason == "steps" or not self._is_closed() else TICK)
        if scheduler.failure:
            with _ours():
                raise scheduler.failure
        return "proved" if is_search and self._is_closed() else reason

    def _stand_in(self, board: Board) -> None:
        """Nobody should wait for the compiler before there is any plan, nor for one core."""
        self._may_stand_in = False
        if self.workers > 1 and self.problem.is_binary and self._begins_with_auto:
            self._helpers.callback(compile_ahead(self.objective).kill)
        if not board.best or self.objective.may_leave_out:
            with _ours():
                plan = first_fit.plain_first_fit(
                    board.instance, self._start_channels(board.instance)
                )
                if plan is not None and not board.infeasible:
                    board.offer(plan, first_fit.METHOD)

    def _is_closed(self) -> bool:
        return bool(self.board and self.board.closed)

    def _begin(
        self, stage: Stage, progress: Callable[[], float], launch: Launch, is_search: bool
    ) -> Slices[None]:
        board = self.board or self._open_board()
        start = board.best.channels if board.best else self._start_channels(board.instance)
        rng = self._rng.spawn(1)[0]
        if not (is_search and board.closed):
            context = Context(
                instance=board.instance,
                board=board,
                rng=rng,
                start=start,
                progress=progress,
                lanes=self.workers,
                proves=self.proves,
                is_trial=self.is_trial,
                search_share=self.search_share,
                is_start_good=self.is_start_good,
                is_repeatable=self.options.steps is not None,
                off_clock=self._off_clock,
            )
            yield from stage.begin(context, launch)

    def _open_board(self) -> Board:
        instance = Instance(self.problem, narrows=True)
        board = self.board = Board(instance, self.seconds, self.steps_taken)
        board.offer_start(self._start_channels(board.instance))
        if self.saved:
            board.offer(board.instance.from_plan(self.saved.channels), self.saved_by)
        # In a trial, a simple assignment would count as the method's.
        if not (self._begins_with_auto or self.is_trial or board.best or board.closed):
            self._aside = aside = Board(board.instance)
            start = self._start_channels(board.instance)
            with self._off_clock():
                finish(simple_assignment(Context(board.instance, aside, self._rng, start)))
        if self.classifies:
            # To its end in one slice, so that the steps of a run do not depend on it.
            is_quick = estimated_seconds(board.instance.graph) < CLASSIFYING * self.options.time
            self._table = finish(tabulate(board.instance, math.inf if is_quick else 0))
        if self.known_bound:
            board.adopt(self.known_bound)
        return board

    def _start_channels(self, instance: Instance) -> Ints | None:
        start = self.problem.start
        has_free = ((start.channels != NONE) & ~start.fixed).any()
        return instance.from_plan(start.channels) if has_free else None

    def _deliver(self, on_event: Callable[[Event], None]) -> None:
        if self.compile_seconds > self._announced:
            text = "Compiling the kernels this run needs. That happens once, and is not timed."
            if self._announced:
                done = compiler.count - self._kernels
                text = f"Still compiling after {self.compile_seconds:.0f} s; kernels done: {done}."
            self._announced = self.compile_seconds + COMPILING_NEWS
            on_event(Event(round(self.seconds(), 3), "compiling", text=text))
        while self.board and self.board.events:
            event = self.board.events[0]
            on_event(event)
            self.board.events.popleft()
            if event.kind == "warning":
                self._warnings.append(event.text)
