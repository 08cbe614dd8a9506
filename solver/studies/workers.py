"""Where trials run: on this machine's cores, or on a dask cluster."""

import pickle
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from queue import Empty, SimpleQueue
from typing import Any, Generic, NamedTuple, TypeVar

import cloudpickle
import numpy as np

from solver.model.checker import score
from solver.model.settings import MAX_WORKERS, Options
from solver.model.settled import SettledProblem
from solver.strategy.cluster.connection import ClusterLost, connect, guard
from solver.studies.records import Trial
from solver.studies.trial import TrialOrder, TrialOutcome, run_trial

T = TypeVar("T")
TICK = 0.1
SIZE_EVERY = 1.0
"""Seconds between asking how many workers there are. A cluster's may come and go."""


class _Handed(NamedTuple):
    tag: Any
    problem: SettledProblem
    order: TrialOrder


class Workers(Generic[T]):
    """Each trial is handed out with a tag, and comes back with it. If the cluster is lost, its
    trials are run here.
    """

    def __init__(self, cores: int, scheduler: str | None, notes: list[str]) -> None:
        """What the user should be told is added to `notes`."""
        self._cores, self._notes = cores, notes
        self._place = ClusterWorkers(scheduler) if scheduler else Cores(cores)
        self._size, self._size_due = 0, 0.0
        self._pickled: dict[str, bytes] = {}
        self._running: dict[Any, _Handed] = {}
        self._ended: SimpleQueue[Any] = SimpleQueue()

    @property
    def running(self) -> list[T]:
        return [handed.tag for handed in self._running.values()]

    def close(self) -> None:
        self._place.close()

    def size(self) -> int:
        if time.monotonic() >= self._size_due:
            try:
                self._size = self._place.size()
            except ClusterLost as error:
                self._go_on_here(error)
            self._size_due = time.monotonic() + SIZE_EVERY
            if not self._size:
                self._note("the cluster has no workers, so the work waits for one")
        return self._size

    def hand_out(
        self, tag: T, digest: str, problem: SettledProblem, options: Options, **more: Any
    ) -> None:
        """`digest` stands for the problem, which travels only once. `more` goes into the order."""
        if digest not in self._pickled:
            self._pickled[digest] = pickle.dumps(problem)
        order = TrialOrder(digest, cloudpickle.dumps(options), sys.path, **more)
        self._submit(_Handed(tag, problem, order))

    def _submit(self, handed: _Handed) -> None:
        try:
            future = self._place.submit(self._pickled[handed.order.problem], handed.order)
        except ClusterLost as error:
            self._go_on_here(error)
            self._submit(handed)
            return
        self._running[future] = handed
        future.add_done_callback(self._ended.put)

    def wait(self) -> tuple[T, TrialOutcome] | None:
        """A trial that has ended, or `None` after a moment."""
        try:
            future = self._ended.get(timeout=TICK)
            outcome = self._place.outcome(future)
        except Empty:
            return None
        except ClusterLost as error:
            self._go_on_here(error)
            return None
        handed = self._running.pop(future)
        return handed.tag, _checked(outcome, handed.problem)

    def _go_on_here(self, error: ClusterLost) -> None:
        self._note(f"the cluster is lost ({error}), so the work goes on here")
        self._place.close()
        lost, self._running, self._ended = self._running, {}, SimpleQueue()
        self._place, self._size = Cores(self._cores), self._cores
        for handed in lost.values():
            self._submit(handed)

    def _note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.append(text)


def _checked(outcome: TrialOutcome, problem: SettledProblem) -> TrialOutcome:
    """The process that found the assignment has run a user's code, or is on another machine."""
    trial, result = outcome
    if result and result.channels is not None:
        found = score(problem, np.array(result.channels), sample=0)
        if not found.valid or str(Fraction(found.exact_value)) != trial.exact_value:
            return TrialOutcome(Trial(message="its assignment did not pass the checker"))
    return outcome


class Cores:
    """A future from `submit` has `add_done_callback`, and `outcome` takes it once it is done."""

    def __init__(self, count: int) -> None:
        self._count, self._is_closed = count, threading.Event()
        self._threads = ThreadPoolExecutor(count)

    def size(self) -> int:
        return self._count

    def submit(self, problem: bytes, order: TrialOrder) -> Any:
        return self._threads.submit(run_trial, problem, order, self._is_closed.is_set)

    def outcome(self, future: Any) -> TrialOutcome:
        outcome: TrialOutcome = future.result()
        return outcome

    def close(self) -> None:
        """Trials that have not ended are dropped. Each process ends with its thread."""
        self._is_closed.set()
        self._threads.shutdown(cancel_futures=True)


class ClusterWorkers:
    """Used as `Cores` is. Its methods raise `ClusterLost` once the scheduler is gone."""

    def __init__(self, address: str) -> None:
        self._client = connect(address)
        self._problems: dict[str, Any] = {}
        self._running: set[Any] = set()

    def size(self) -> int:
        with guard():
            if self._client.status != "running":
                raise OSError("the scheduler has gone")
            return min(int(sum(self._client.nthreads().values())), MAX_WORKERS)

    def submit(self, problem: bytes, order: TrialOrder) -> Any:
        from solver.strategy.cluster.worker import keep

        with guard():
            if order.problem not in self._problems:
                self._problems[order.problem] = self._client.submit(keep, problem, pure=False)
            future = self._client.submit(_work, self._problems[order.problem], order, pure=False)
        self._running.add(future)
        return future

    def outcome(self, future: Any) -> TrialOutcome:
        self._running.remove(future)
        with guard():
            outcome: TrialOutcome = future.result()
        return outcome

    def close(self) -> None:
        for future in (*self._running, *self._problems.values()):
            future.release()


def _work(problem: bytes, order: TrialOrder) -> TrialOutcome:
    from solver.strategy.cluster.worker import release_watcher

    return run_trial(problem, order, release_watcher())
