"""All that the daemon has still to do, and how long that will take."""

import heapq
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from fastui.work.store import Snapshot
from solver.daemon import DaemonStatus, count_jobs
from solver.jobs import Record
from solver.model import DEFAULT_TIME


class BacklogEntry(NamedTuple):
    folder: str
    run: Record
    limit: float | None
    """In seconds. `None` for a study that cannot tell yet."""
    used: float


@dataclass(frozen=True)
class Backlog:
    running: list[BacklogEntry] = field(default_factory=list)
    queued: list[BacklogEntry] = field(default_factory=list)
    """By priority, then arrival."""
    in_inbox: int = 0
    starts: list[float] = field(default_factory=list)
    """For each of `queued`, the seconds until it is expected to start."""
    longest: float = 0.0
    """The seconds that all takes if each run uses its whole time limit."""
    expected: float | None = None
    """The same at the pace of the latest runs, once that is known."""
    untimed: int = 0
    """How many studies are left out of those times."""

    @property
    def waiting(self) -> int:
        return len(self.queued) + self.in_inbox

    @property
    def size(self) -> int:
        return len(self.running) + self.waiting


def backlog_of(snapshot: Snapshot, inbox: Path) -> Backlog:
    daemon = snapshot.daemon or DaemonStatus()
    usual_limit = daemon.time or DEFAULT_TIME
    entries = [
        _entry(folder, run, usual_limit)
        for folder, run in snapshot.runs.items()
        if run.is_active and run.origin == "daemon"
    ]
    entries.sort(key=lambda entry: (-entry.run.settings.get("priority", 0), entry.run.submitted))
    running = [entry for entry in entries if entry.run.state == "running"]
    queued = [entry for entry in entries if entry.run.state != "running"]
    in_inbox = daemon.jobs_in_inbox if daemon.started else count_jobs(inbox, snapshot.waiting)

    def forecast(share: float) -> tuple[list[float], float]:
        lengths = [_seconds_left(entry, share) for entry in running + queued]
        return _schedule(lengths + [share * usual_limit] * in_inbox, max(daemon.workers, 1))

    starts, longest = forecast(1)
    expected = None
    if daemon.share_of_limit is not None:
        starts, expected = forecast(min(daemon.share_of_limit, 1))
    return Backlog(
        running=running,
        queued=queued,
        in_inbox=in_inbox,
        starts=starts[len(running) : len(entries)],
        longest=longest,
        expected=expected,
        untimed=sum(entry.limit is None for entry in entries),
    )


def _entry(folder: str, run: Record, usual_limit: float) -> BacklogEntry:
    is_clock_going = run.state == "running" and not run.is_compiling
    used = time.time() - run.started if is_clock_going and run.started else run.seconds
    limit = run.time_limit
    if run.kind != "study":
        limit = limit or run.settings.get("time") or usual_limit
    return BacklogEntry(folder, run, limit, max(used, 0))


def _seconds_left(entry: BacklogEntry, share: float) -> float:
    """If runs take this share of their limits. One that has outlasted that may take it all."""
    if entry.limit is None:
        return 0
    if entry.run.kind == "run" and entry.used < share * entry.limit:
        return share * entry.limit - entry.used
    return max(entry.limit - entry.used, 0)


def _schedule(lengths: list[float], workers: int) -> tuple[list[float], float]:
    """When each starts, on the first worker that is free; and when the last one ends."""
    free_at, starts = [0.0] * workers, []
    for length in lengths:
        starts.append(heapq.heapreplace(free_at, free_at[0] + length))
    return starts, max(free_at)
