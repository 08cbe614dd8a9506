"""The schedule through which `auto` starts its tasks, and the milestones that they can wait for."""

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.search.fitting.narrowing import effort
from solver.strategy.auto.roles import Role
from solver.strategy.scheduler import Launch, Task

Method = Callable[..., Slices[None]]
"""A search or a bound: it takes a context, and perhaps more."""
STALLED = 12


class Milestone:
    """Something that tasks can wait for."""

    def __init__(self) -> None:
        self.is_reached = False
        self.followers: list[Callable[[], None]] = []

    def reach(self) -> None:
        self.is_reached = True
        for follower in self.followers:
            follower()


class Schedule:
    """Each task gets random numbers of its own."""

    def __init__(self, context: Context, launch: Launch) -> None:
        self.context, self._launch = context, launch
        self._is_stopped = False

    def beside(
        self,
        side: Context,
        patience: float = math.inf,
        follower: Slices[None] | None = None,
        share: float = 1,
    ) -> "Schedule":
        """For a side problem. Its tasks end when its board closes, or at `stop`.

        None has more than `patience`, their shares are scaled by `share`, and `follower` takes a
        step after each of their slices.
        """
        lock = threading.Lock()

        def follow() -> None:
            if follower:
                with lock:
                    next(follower)

        def while_wanted(work: Slices[object]) -> Slices[None]:
            with closing(work):
                while (
                    not (side.board.closed or schedule._is_stopped) and next(work, work) is not work
                ):
                    follow()
                    yield
            follow()

        def launch(tasks: Iterable[Task]) -> None:
            self.start(
                replace(
                    task,
                    work=while_wanted(task.work),
                    share=task.share * share,
                    patience=min(task.patience, patience),
                )
                for task in tasks
            )

        schedule = Schedule(side, launch)
        return schedule

    def stop(self) -> None:
        self._is_stopped = True

    def task(self, role: Role, method: Method, *more: Any) -> Task:
        return Task(method(self.context.fork(), *more), share=role.share, patience=role.patience)

    def search(self, role: Role, method: Method, *more: Any, copies: int = 1) -> None:
        tasks = (self.task(role, method, *more) for _ in range(copies))
        self.start(replace(task, share=task.share * self.context.search_share) for task in tasks)

    def start(self, tasks: Iterable[Task]) -> None:
        self._launch(list(tasks))

    def prove(
        self, role: Role, method: Method, *more: Any, after: Sequence[Milestone] = ()
    ) -> Milestone:
        """Start a bound, unless another machine sees to those. Returns its end."""
        end, once = Milestone(), iter([True])

        def work(context: Context) -> Slices[None]:
            yield from method(context, *more)
            end.reach()

        def begin() -> None:
            if all(milestone.is_reached for milestone in after) and next(once, False):
                self.start([self.task(role, work)])

        if self.context.proves:
            for milestone in after:
                milestone.followers.append(begin)
            begin()
        return end

    def until_stalled(self, search: Task) -> Slices[None]:
        """Run `search` here while it improves the value. Then it goes on beside the others."""
        board = self.context.board
        value, idle, patience = 0.0, 0, STALLED * effort(self.context)
        for _ in search.work:
            idle = idle + 1 if board.value == value else 0
            value = board.value
            if idle > patience:
                break
            yield
        self.start([search])
