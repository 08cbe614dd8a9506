"""Running the trials that a study's folder still lacks, and counting them as they end."""

import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from solver.model.settings import Options
from solver.studies.problems import ReadProblem
from solver.studies.records import StudyFolder
from solver.studies.trial import TrialOutcome
from solver.studies.workers import Workers

AHEAD = 3
"""Trials handed out for each worker, so that none waits for its next."""


class Wanted(NamedTuple):
    """A trial, or the run that bounds a problem. `options` makes its options when it is due."""

    key: str
    problem: ReadProblem
    options: Callable[[], Options]
    is_bound: bool = False


@dataclass
class StudyProgress:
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
        progress: StudyProgress,
        cores: int,
        scheduler: str | None,
        should_stop: Callable[[], bool],
    ) -> None:
        self._folder, self.progress, self._should_stop = folder, progress, should_stop
        self._workers = Workers[Wanted](cores, scheduler, progress.notes)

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
        while not self._should_stop():
            if not (waiting or self._workers.running):
                return
            room = AHEAD * self._workers.size() - len(self._workers.running)
            for item in [waiting.popleft() for _ in range(min(room, len(waiting)))]:
                problem = item.problem
                self._workers.hand_out(item, problem.entry.digest, problem.settled, item.options())
            if ended := self._workers.wait():
                self._keep(*ended)
        raise Stopped

    def _keep(self, item: Wanted, outcome: TrialOutcome) -> None:
        trial = outcome.trial
        self._folder.save_trial(item.key, trial, outcome.result)
        if not item.is_bound:
            self.progress.done += 1
            self.progress.failed += trial.status == "failed"
        elif trial.status == "failed":
            self.progress.notes.append(
                f"{item.problem.entry.name} has no lower bound: {trial.message}"
            )
