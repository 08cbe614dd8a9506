"""The runs and the inbox as they are now, found by reading as little as possible."""

import contextlib
import os
import time
from dataclasses import dataclass, field
from pathlib import Path

from solver.daemon import Control, DaemonStatus, unattended
from solver.jobs import Record, as_it_stands, read_run, run_folders

# A finished run does not change, unless somebody solves into its folder again.
FULL_LOOK_EVERY = 60.0


@dataclass(frozen=True)
class Snapshot:
    runs: dict[str, Record] = field(default_factory=dict)
    daemon: DaemonStatus | None = None
    waiting: dict[str, str] = field(default_factory=dict)
    ignored: dict[str, str] = field(default_factory=dict)
    is_loaded: bool = False


class Store:
    def __init__(self, inbox: Path, results: Path) -> None:
        self._inbox, self._results = inbox, results
        self._stamps: dict[str, int] = {}
        self._open: set[str] = set()
        self._listed, self._looked = -1, time.monotonic()
        self._snapshot = Snapshot()

    def look(self) -> Snapshot:
        """The same object as before if nothing has changed; likewise its `runs`."""
        before = self._snapshot
        runs = self._runs(before.runs)
        daemon = Control(self._results).status()
        waiting, ignored = (daemon.waiting, daemon.ignored) if daemon else unattended(self._inbox)
        now = (daemon, waiting, ignored, True)
        if runs is not before.runs or now != (
            before.daemon,
            before.waiting,
            before.ignored,
            before.is_loaded,
        ):
            self._snapshot = Snapshot(runs, *now)
        return self._snapshot

    def _runs(self, before: dict[str, Record]) -> dict[str, Record]:
        stamp, names = _stamp(self._results), set(self._open)
        is_due = time.monotonic() > self._looked + FULL_LOOK_EVERY
        if stamp != self._listed or is_due or _is_recent(stamp):
            present = {folder.name for folder in run_folders(self._results)}
            names |= present | self._stamps.keys() if is_due else present ^ self._stamps.keys()
            self._listed, self._looked = stamp, time.monotonic() if is_due else self._looked
        changes: dict[str, Record | None] = {}
        for name in names:
            folder, known = self._results / name, before.get(name)
            stamp = _stamp(folder)
            # A run can die without touching its folder.
            is_begun = known and known.is_active and known.state != "queued"
            if stamp == self._stamps.get(name) and not (is_begun or _is_recent(stamp)):
                continue
            record, self._stamps[name] = read_run(folder), stamp
            record = record and as_it_stands(folder, record)
            self._open.discard(name)
            if not stamp:
                del self._stamps[name]
            elif record is None or record.is_active or record.kind == "study":
                # A study that has ended goes on in the same folder when it gets more seeds.
                self._open.add(name)
            if record != known:
                changes[name] = record
        if not changes:
            return before
        return {name: record for name, record in (before | changes).items() if record}


def _stamp(folder: Path) -> int:
    with contextlib.suppress(OSError):
        return os.stat(folder).st_mtime_ns
    return 0


def _is_recent(stamp: int) -> bool:
    """A coarse clock can give two changes the same time, so a fresh stamp proves nothing."""
    return abs(time.time_ns() - stamp) < 2_000_000_000
