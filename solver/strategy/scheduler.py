"""Sharing threads among tasks that work in slices."""

import ctypes
import math
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass

from solver.engine.jit.clock import compiler
from solver.engine.kernels import SLICE
from solver.engine.slices import Slices


@dataclass
class Task:
    """A run ends once all its tasks have. `share` is its claim on the cores."""

    work: Slices[object]
    share: float = 1.0
    patience: float = math.inf
    """After so many seconds of work its share is a half, after twice as many a third, and so on."""
    takes_steps: bool = True
    """False for work beside a method, which goes on when the method's steps are spent."""
    may_hang: bool = False
    """True for a user's own code, which may never yield."""
    spent: float = 0.0
    used: float = 0.0
    busy: bool = False
    thread: int = 0
    """The thread that gave it its latest slice."""


Launch = Callable[[Iterable[Task]], None]


def _break_off(thread: int) -> None:
    """Raise `GeneratorExit` in a thread. An endless loop there would slow every later run."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread), ctypes.py_object(GeneratorExit)
    )


class Scheduler:
    """Each free thread gives a slice to the task that has had least for its share.

    Under a step limit a slice counts the same whatever it took, so that one thread repeats exactly.
    """

    def __init__(self, workers: int, steps: int | None, is_over: Callable[[], bool]) -> None:
        self.steps_taken = 0
        self.failure: BaseException | None = None
        self.ended = threading.Event()
        self._steps, self._is_over = steps, is_over
        self._tasks: list[Task] = []
        self._changed = threading.Condition()
        self._threads = [threading.Thread(target=self._serve, daemon=True) for _ in range(workers)]

    def add(self, tasks: Iterable[Task]) -> None:
        with self._changed:
            level = min((task.used for task in self._tasks), default=0.0)
            for task in tasks:
                task.used = level
                self._tasks.append(task)
            self._changed.notify_all()

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def stop(self, patience: float) -> None:
        """A slice that outlasts `patience` is left to end by itself, unless it may hang."""
        with self._changed:
            self.ended.set()
            self._changed.notify_all()
        deadline = time.monotonic() + patience
        for thread in self._threads:
            if thread.is_alive():
                thread.join(max(deadline - time.monotonic(), 0))
        with self._changed:
            for task in self._tasks:
                if task.busy and task.may_hang and compiler.idle.is_set():
                    _break_off(task.thread)

    @property
    def is_out_of_steps(self) -> bool:
        return self._steps is not None and self.steps_taken >= self._steps

    def _serve(self) -> None:
        with suppress(GeneratorExit):
            for _ in self._turns():
                pass

    def in_turn(self) -> Slices[None]:
        """In place of threads: the caller does the work, a slice at a time."""
        try:
            yield from self._turns()
        finally:
            self.ended.set()
            self._take()
        if self.failure:
            raise self.failure

    def _turns(self) -> Slices[None]:
        while task := self._take():
            # Work done during compilation would be off the clock, and would slow the compiler.
            compiler.idle.wait()
            began, alive = time.monotonic() - compiler.seconds, False
            try:
                alive = next(task.work, self) is not self
            except GeneratorExit:
                pass
            except BaseException as error:
                self.failure = self.failure or error
            spent = time.monotonic() - compiler.seconds - began
            with self._changed:
                task.busy = False
                spent = spent if self._steps is None else SLICE * 1e-9
                task.used += spent * (1 + task.spent / task.patience) / task.share
                task.spent += spent
                if not alive:
                    self._tasks.remove(task)
                self._changed.notify_all()
            yield

    def _take(self) -> Task | None:
        with self._changed:
            while True:
                is_spent = self.is_out_of_steps
                wanted = [
                    task for task in self._tasks if task.busy or not (is_spent and task.takes_steps)
                ]
                if not wanted or self.failure or self._is_over():
                    self.ended.set()
                    self._changed.notify_all()
                idle = [task for task in self._tasks if not task.busy]
                if self.ended.is_set():
                    self._tasks = [task for task in self._tasks if task.busy]
                    break
                if ready := [task for task in wanted if not task.busy]:
                    task = min(ready, key=lambda task: task.used)
                    task.busy, task.thread = True, threading.get_ident()
                    if task.takes_steps:
                        self.steps_taken += 1
                    return task
                self._changed.wait()
        for task in idle:
            task.work.close()
        return None
