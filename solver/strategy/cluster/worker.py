"""One task of a run on a cluster, as a dask worker sees it. It touches no file but its kernels."""

import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import distributed

from solver.engine.board import Board, Proof
from solver.model.assignment import Assignment
from solver.model.result import Event, Result
from solver.model.settings import Options
from solver.strategy.certifying.certifier import Certifier
from solver.strategy.run import Run
from solver.verify.certificate import AnyArgument
from solver.version import __version__

NEWS_EVERY = 0.25


@dataclass(frozen=True)
class TaskOrder:
    options: Options
    best: Assignment | None
    bound: Proof | None
    proves: bool
    queue: str
    version: str = __version__


@dataclass(frozen=True)
class News:
    """A task's clock, which stands while it compiles, and what it has found since it last spoke."""

    task: str
    worker: str
    seconds: float
    events: list[Event]
    proof: Proof | None = None
    arguments: list[AnyArgument] | None = None
    """The proof's certificate, if it has one that needs no search."""
    result: Result | None = None
    """Once the task has ended."""


class _Proofs:
    """Tells each proof once. Writing certificates must take only a small share of the time."""

    def __init__(self) -> None:
        self._told: Proof | None = None
        self._certifier: Certifier | None = None
        self._due = 0.0

    def added(self, news: News, board: Board, is_last: bool) -> News:
        proof, began = board.proof, time.monotonic()
        if not proof or proof is self._told or (began < self._due and not is_last):
            return news
        certifier = self._certifier = self._certifier or Certifier(board)
        certifier.take_witnesses(board)
        self._told, self._due = proof, began + 10 * (time.monotonic() - began)
        if certifier.best and certifier.certified >= proof.value:
            return replace(news, proof=proof, arguments=certifier.best[0].arguments)
        return replace(news, proof=proof)


def keep(network: bytes) -> bytes:
    """As a task of its own, the problem travels once, and outlives the workers that hold it."""
    return network


def worker_silences(dask_scheduler: Any) -> list[float]:
    """For the scheduler to run: the seconds since each worker's last heartbeat."""
    return [time.time() - worker.last_seen for worker in dask_scheduler.workers.values()]


def release_watcher() -> Callable[[], bool]:
    """Tells whether the calling task is no longer wanted: its client has let it go, or has died."""
    worker = distributed.get_worker()
    key = worker.get_current_task()

    def is_released() -> bool:
        task = worker.state.tasks.get(key)
        return task is None or task.state == "cancelled"

    return is_released


def work(network: bytes, order: TaskOrder) -> News:
    if order.version != __version__:
        raise RuntimeError(f"a worker has fastui {__version__}, not {order.version}")
    worker = distributed.get_worker()
    key = worker.get_current_task()
    queue = distributed.Queue(order.queue, distributed.get_client())
    run = Run(pickle.loads(network), order.options, order.best)
    run.known_bound, run.proves = order.bound, order.proves
    events: list[Event] = []
    due, proofs, is_released = 0.0, _Proofs(), release_watcher()

    def news(is_last: bool = False) -> News:
        # Assignments are large, so only the latest is sent.
        latest = [event for event in events if event.kind == "assignment"][-1:]
        told = [event for event in events if event.kind == "compiling"] + latest
        events.clear()
        message = News(str(key), worker.address, run.seconds(), told)
        return proofs.added(message, run.board, is_last) if run.board else message

    def should_stop() -> bool:
        nonlocal due
        if is_released():
            return True
        if time.monotonic() >= due:
            queue.put(pickle.dumps(news()))
            due = time.monotonic() + NEWS_EVERY
        return False

    try:
        result = replace(run.execute(events.append, should_stop), domain_sizes=None)
        return replace(news(is_last=True), result=result)
    finally:
        queue.close()
