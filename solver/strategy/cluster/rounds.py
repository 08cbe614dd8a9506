"""One round of tasks on a cluster: sending them out, and taking in what they report."""

import contextlib
import pickle
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from distributed import Queue

from solver.engine.board import Board
from solver.model.assignment import Assignment
from solver.model.options import MAX_WORKERS, Options
from solver.model.result import Bound, Event, Result, StopReason
from solver.strategy.cluster.connection import ClusterLost, connect, guard
from solver.strategy.cluster.worker import TaskOrder, keep, work
from solver.strategy.run import GRACE

SILENCE = 10.0
"""After so many seconds without a word from a task, the cluster is asked whether it has workers."""
STRAGGLING = 0.3
TICK = 0.03


@dataclass
class Cluster:
    """What a run knows of its cluster. `now` is its clock, which the tasks' reports advance."""

    address: str
    options: Options
    now: float
    hosts: set[str] = field(default_factory=set)
    facts: dict[str, int] = field(default_factory=lambda: {"rounds": 0, "tasks": 0, "workers": 0})


class Round:
    """Whatever dask raises inside it becomes `ClusterLost`."""

    def __init__(self, cluster: Cluster, board: Board) -> None:
        self._cluster, self._board, self._began = cluster, board, cluster.now
        self._tasks: list[Any] = []

    def __enter__(self) -> "Round":
        with guard():
            self._client = connect(self._cluster.address)
            self._queue = Queue(f"fastui-{secrets.token_hex(8)}", self._client)
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(ClusterLost), guard():
            for task in self._tasks:
                task.release()
            self._queue.close()

    def send(self, network: object) -> Any:
        with guard():
            return self._client.submit(keep, pickle.dumps(network), pure=False)

    def launch(self, network: Any, seconds: float, alone: bool) -> None:
        cluster, board = self._cluster, self._board
        self._end = self._began + seconds
        best = None if board.channels is None else Assignment(board.channels)
        with guard():
            threads = max(min(sum(self._client.nthreads().values()), MAX_WORKERS), 1)
            for index in range(1 if alone else cluster.options.workers or threads):
                seed = (cluster.options.seed + cluster.facts["tasks"] * 1_000_003) % 2**63
                options = replace(cluster.options, time=seconds, seed=seed, workers=1)
                order = TaskOrder(options, best, board.proof, index == 0, self._queue.name)
                self._tasks.append(self._client.submit(work, network, order, pure=False))
                cluster.facts["tasks"] += 1
        cluster.facts["rounds"] += 1

    def follow(self, tick: Callable[[], bool]) -> StopReason:
        reason: StopReason = "time"
        heard, ended = time.monotonic(), float("inf")
        while self._tasks and time.monotonic() < ended + STRAGGLING:
            if tick():
                return "interrupted"
            time.sleep(TICK)
            with guard():
                if self._client.status != "running":
                    raise OSError("the scheduler has gone")
                done = [task for task in self._tasks if task.done()]
                news = [pickle.loads(item) for item in self._queue.get(batch=True)]
                heard = time.monotonic() if news or done else heard
                if time.monotonic() > heard + SILENCE and not self._client.nthreads():
                    raise OSError("it has no workers")
                results = [task.result() for task in done]
            self._tasks = [task for task in self._tasks if task not in done]
            for item in news:
                self._hear(item.worker, item.seconds, item.events)
            for result in results:
                reason = self._take(result)
            # A task that proves the job impossible goes on to say why.
            if self._board.closed and (results or not self._board.infeasible):
                break
            is_due = self._cluster.now >= self._end + (0 if self._board.best else GRACE)
            ended = min(ended, time.monotonic()) if is_due else ended
        return reason

    def _hear(self, worker: str | None, seconds: float, events: list[Event]) -> None:
        cluster, board = self._cluster, self._board
        cluster.now = max(cluster.now, self._began + seconds)
        cluster.hosts |= {worker} if worker else set()
        cluster.facts["workers"] = len(cluster.hosts)
        for event in events:
            if event.assignment:
                if event.value is not None and event.value < board.value:
                    board.offer(board.instance.from_plan(event.assignment.channels), event.method)
            elif event.kind == "compiling":
                board.events.append(replace(event, seconds=cluster.now))
            elif event.value is not None:
                board.adopt(Bound(event.value, event.method, event.subgraph))

    def _take(self, result: Result) -> StopReason:
        board = self._board
        self._hear(None, result.seconds, [])
        if result.assignment:
            board.offer(board.instance.from_plan(result.assignment.channels), result.found_by or "")
        board.explanation = board.explanation or result.explanation
        if result.proof:
            board.adopt(result.proof)
        for method, runs in result.details.get("runs", {}).items():
            for index, value in enumerate(runs["values"]):
                board.record_run(method, value, runs["tested"] * (index == 0))
        return result.stop_reason
