"""Running the trials that a study's folder still lacks, and counting them as they end."""

import pickle
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from solver.model.checker import score
from solver.model.settings import Options
from solver.strategy.cluster.connection import ClusterLost
from solver.studies.problems import ReadProblem
from solver.studies.records import StudyFolder, Trial
from solver.studies.trial import Order, Outcome
from solver.studies.workers import Cluster, Cores

TICK = 0.1
SIZE_EVERY = 1.0
"""Seconds between asking how many workers there are. A cluster's may come and go."""
AHEAD = 3
"""Trials handed out for each worker, so that none waits for its next."""


class Wanted(NamedTuple):
    """A trial, or the run that bounds a problem. `options` makes its options when it is due."""

    key: str
    problem: ReadProblem
    options: Callable[[], Options]
    is_bound: bool = False


@dataclass
class Progress:
    """`done` counts the trials that the folder already had too. Those are `kept`."""

    total: int
    done: int = 0
    kept: int = 0
    failed: int = 0
    began: float = field(default_factory=time.monotonic)
    notes: list[str] = field(default_factory=list)
    """What the user should be told. It only grows."""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    @property
    def seconds_left(self) -> float | None:
        """At the pace so far; `None` until a trial has ended."""
        fresh = self.done - self.kept
        return self.seconds * (self.total - self.done) / fresh if fresh else None


class Stopped(Exception):
    pass


class TrialScheduler:
    def __init__(
        self,
        folder: StudyFolder,
        progress: Progress,
        cores: int,
        scheduler: str | None,
        should_stop: Callable[[], bool],
    ) -> None:
        self._folder, self.progress, self._should_stop = folder, progress, should_stop
        self._cores = cores
        self._workers = Cluster(scheduler) if scheduler else Cores(cores)
        self._size, self._size_due = 0, 0.0
        self._pickled: dict[str, bytes] = {}

    def close(self) -> None:
        self._workers.close()

    def complete(self, wanted: Iterable[Wanted]) -> None:
        """Run each that has no file, or has failed before. Raises `Stopped` if it is told to."""
        waiting: deque[Wanted] = deque()
        keys = set()
        for item in wanted:
            trial = self._folder.trial(item.key)
            if item.key not in keys and (trial is None or trial.status == "failed"):
                waiting.append(item)
            elif not item.is_bound:
                self.progress.done += 1
                self.progress.kept += 1
            keys.add(item.key)
        running: dict[Any, Wanted] = {}
        try:
            self._work_off(waiting, running)
        except ClusterLost as error:
            self._note(f"the cluster is lost ({error}), so the study goes on here")
            self._workers.close()
            self._workers, self._size_due = Cores(self._cores), 0.0
            self._work_off(deque([*running.values(), *waiting]), {})

    def _work_off(self, waiting: deque[Wanted], running: dict[Any, Wanted]) -> None:
        ended: SimpleQueue[Any] = SimpleQueue()
        while True:
            if self._should_stop():
                raise Stopped
            if not (waiting or running):
                return
            room = AHEAD * self._count_workers()
            while waiting and len(running) < room:
                future = self._workers.submit(*self._order(waiting[0]))
                running[future] = waiting.popleft()
                future.add_done_callback(ended.put)
            try:
                future = ended.get(timeout=TICK)
            except Empty:
                continue
            self._keep(running[future], self._workers.outcome(future))
            del running[future]

    def _count_workers(self) -> int:
        if time.monotonic() >= self._size_due:
            self._size, self._size_due = self._workers.size(), time.monotonic() + SIZE_EVERY
            if not self._size:
                self._note("the cluster has no workers, so the study waits for one")
        return self._size

    def _note(self, text: str) -> None:
        if text not in self.progress.notes:
            self.progress.notes.append(text)

    def _order(self, item: Wanted) -> tuple[bytes, Order]:
        digest = item.problem.entry.digest
        if digest not in self._pickled:
            self._pickled[digest] = pickle.dumps(item.problem.settled)
        return self._pickled[digest], Order(digest, cloudpickle.dumps(item.options()), sys.path)

    def _keep(self, item: Wanted, outcome: Outcome) -> None:
        trial, result = outcome
        if result and result.channels is not None:
            # The process that found it has run a user's code, or is on another machine.
            found = score(item.problem.settled, np.array(result.channels), sample=0)
            if not found.valid or str(Fraction(found.exact_value)) != trial.exact_value:
                trial, result = Trial(message="its assignment did not pass the checker"), None
        self._folder.save_trial(item.key, trial, result)
        if not item.is_bound:
            self.progress.done += 1
            self.progress.failed += trial.status == "failed"
        elif trial.status == "failed":
            self._note(f"{item.problem.entry.name} has no lower bound: {trial.message}")
