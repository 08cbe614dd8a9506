"""One round of tasks on a cluster: sending them out, and taking in what they report."""

import contextlib
import math
import pickle
import secrets
import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from queue import Empty, SimpleQueue
from typing import Any

from distributed import Queue

from solver.engine.board import Board, Proof
from solver.model.assignment import Assignment
from solver.model.result import Result, StopReason
from solver.model.settings import MAX_WORKERS, Options
from solver.strategy.certifying.certifier import Certifier
from solver.strategy.cluster.connection import ClusterLost, connect, guard
from solver.strategy.cluster.worker import News, TaskOrder, keep, work, worker_silences
from solver.strategy.run import GRACE

QUIET, SILENCE = 2.0, 10.0
"""A scheduler or worker that has not answered for the first counts on the clock; after the second
it is lost. Waiting for one that is only busy costs no time.
"""
STRAGGLING = 0.3
TICK = 0.03
SLOWEST_LINK = 5e6


@dataclass
class ClusterState:
    """What a run knows of its cluster. `now` is its clock, which the tasks' reports advance."""

    address: str
    options: Options
    now: float
    certifier: Certifier
    network: Any = None
    """The problem, once it has been sent."""
    steps: Counter[int] = field(default_factory=Counter)
    """By the number of the stage, those of the tasks that have given a result."""
    hosts: set[str] = field(default_factory=set)
    facts: dict[str, int] = field(default_factory=lambda: {"rounds": 0, "tasks": 0, "workers": 0})


class Round:
    """A thread of its own talks to dask, since any call there may wait for ever."""

    def __init__(self, cluster: ClusterState, board: Board) -> None:
        self._cluster, self._board, self._began = cluster, board, cluster.now
        self._inbox: SimpleQueue[News | ClusterLost | None] = SimpleQueue()
        self._is_over = threading.Event()
        self._answered, self._worker_silence = time.monotonic(), 0.0

    def __enter__(self) -> "Round":
        return self

    def __exit__(self, *_: object) -> None:
        self._is_over.set()
        self._thread.join(STRAGGLING)

    def launch(self, network: bytes, seconds: float, alone: bool) -> None:
        self._end = self._began + seconds
        if self._cluster.network is None:
            self._answered += len(network) / SLOWEST_LINK
        self._thread = threading.Thread(
            target=self._talk, args=(network, seconds, alone), daemon=True
        )
        self._thread.start()
        self._cluster.facts["rounds"] += 1

    def _talk(self, network: bytes, seconds: float, alone: bool) -> None:
        cluster, board = self._cluster, self._board
        best = None if board.channels is None else Assignment(board.channels)
        try:
            with guard(), contextlib.ExitStack() as ending:
                client = connect(cluster.address)
                ending.callback((queue := Queue(f"fastui-{secrets.token_hex(8)}", client)).close)
                if cluster.network is None:
                    cluster.network = client.submit(keep, network, pure=False)
                threads, tasks = max(min(sum(client.nthreads().values()), MAX_WORKERS), 1), []
                for index in range(1 if alone else cluster.options.workers or threads):
                    seed = (cluster.options.seed + cluster.facts["tasks"] * 1_000_003) % 2**63
                    options = replace(cluster.options, time=seconds, seed=seed, workers=1)
                    order = TaskOrder(options, best, board.proof, index == 0, queue.name)
                    tasks.append(client.submit(work, cluster.network, order, pure=False))
                    ending.callback(tasks[-1].release)
                    cluster.facts["tasks"] += 1
                self._listen(client, queue, tasks)
        except ClusterLost as error:
            self._inbox.put(error)
        self._inbox.put(None)

    def _listen(self, client: Any, queue: Any, tasks: list[Any]) -> None:
        heard = asked = time.monotonic()
        while tasks and not self._is_over.wait(TICK):
            if client.status != "running":
                raise OSError("the scheduler has gone")
            done = [task for task in tasks if task.done()]
            news = [pickle.loads(item) for item in queue.get(batch=True)]
            self._answered = now = time.monotonic()
            if news or done:
                heard, self._worker_silence = now, 0.0
            elif now > max(heard, asked) + QUIET / 4:
                asked, silences = now, client.run_on_scheduler(worker_silences)
                self._worker_silence = min(max(silences, default=now - heard), now - heard)
            for item in (*news, *(task.result() for task in done)):
                self._inbox.put(item)
            tasks = [task for task in tasks if task not in done]

    def follow(self, tick: Callable[[], bool]) -> StopReason:
        reason: StopReason = "time"
        cluster, ended, has_result, spoken = self._cluster, math.inf, False, self._cluster.now
        while time.monotonic() < ended + STRAGGLING:
            if tick():
                return "interrupted"
            with contextlib.suppress(Empty):
                if (item := self._inbox.get(timeout=TICK)) is None:
                    break
                if isinstance(item, ClusterLost):
                    raise item
                self._hear(item)
                if item.result:
                    reason, has_result = self._take(item.result), True
                spoken = cluster.now
            if (silence := max(time.monotonic() - self._answered, self._worker_silence)) > QUIET:
                cluster.now = max(cluster.now, spoken + silence)
                if silence > SILENCE or cluster.now >= cluster.options.time - QUIET:
                    raise ClusterLost("its scheduler or workers have stopped answering")
                continue
            # A task that proves the job impossible goes on to say why.
            if self._board.closed and (has_result or not self._board.infeasible):
                break
            is_due = cluster.now >= self._end + (0 if self._board.best else GRACE)
            ended = min(ended, time.monotonic()) if is_due else ended
        return reason

    def _hear(self, news: News) -> None:
        cluster, board = self._cluster, self._board
        cluster.now = max(cluster.now, self._began + news.seconds)
        cluster.hosts.add(news.worker)
        cluster.facts["workers"] = len(cluster.hosts)
        for event in news.events:
            if event.assignment:
                board.offer(board.instance.from_plan(event.assignment.channels), event.method)
            else:
                board.events.append(
                    replace(event, seconds=cluster.now, steps=cluster.steps.total())
                )
        if news.proof and news.proof.value > board.least:
            self._take_proof(news.proof, news)

    def _take_proof(self, proof: Proof, news: News) -> None:
        certifier = self._cluster.certifier
        if news.arguments is not None:
            certifier.offer(news.arguments)
            if certifier.certified < proof.value:
                self._board.warn(f"a bound from {news.worker} is ignored: its certificate is false")
                return
        self._board.adopt(proof)

    def _take(self, result: Result) -> StopReason:
        board = self._board
        if result.assignment:
            board.offer(board.instance.from_plan(result.assignment.channels), result.found_by or "")
        # Beside moving costs, that bound holds only for the task's own interference.
        if not (result.assignment and result.objective.pays_penalties):
            board.prove_changes(result.least_changes or 0)
        self._cluster.steps.update(dict(enumerate(stage["steps"] for stage in result.stages)))
        board.explanation = board.explanation or result.explanation
        if "variants" in result.details:
            board.details["variants"] = result.details["variants"]
        for method, runs in result.details.get("runs", {}).items():
            for index, value in enumerate(runs["values"]):
                board.record_run(method, value, runs["tested"] if index == 0 else 0)
        return result.stop_reason
