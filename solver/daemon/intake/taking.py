"""The daemon's side of the inbox: holding it, scanning it, and claiming what is ready."""

import contextlib
import logging
import os
import stat
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from solver.daemon.intake.claims import claim, complete, own_folders, watch_taken
from solver.daemon.intake.companions import Matcher, count_jobs
from solver.daemon.intake.folders import REST
from solver.daemon.intake.inbox import CLAIM, TAKEN, Inbox
from solver.daemon.intake.leases import blindness
from solver.daemon.setbacks import Setbacks
from solver.jobs.files import lock
from solver.model.errors import InputError

log = logging.getLogger("fastui")

# Claiming pauses after this long, so that a flood of files cannot keep workers idle.
CLAIMING = 0.25
NEXT_IN_LINE = "about to be queued"


class Intake:
    def __init__(
        self, inbox: Path, results: Path, settle: float, on_new_inbox: Callable[[], None]
    ) -> None:
        self._inbox, self._results = Inbox(inbox, settle), results
        self._on_new_inbox = on_new_inbox
        self._lock: int | None = None
        self.matcher = Matcher(inbox, results)
        self.waiting: dict[str, str] = {}
        self.jobs = 0
        """How many runs the files of `waiting` will make."""
        self.ignored: dict[str, str] = {}
        self.blindness = ""
        self.setbacks = Setbacks()
        self.failed: dict[str, str] = {}
        """Those of `waiting` that are ready, but cannot be taken."""
        self.wake = 0.0
        """Seconds until another scan could find something, even if nothing more is dropped."""

    def hold(self) -> None:
        """Make the inbox if it is gone, as it was; and lock it against other daemons."""
        path = self._inbox.path
        if not path.is_dir():
            path.mkdir(parents=True, exist_ok=True)
            if self._lock is not None:
                before = os.fstat(self._lock)
                with contextlib.suppress(OSError):
                    os.chown(path, -1, before.st_gid)
                path.chmod(stat.S_IMODE(before.st_mode))
        if self._lock is not None:
            if os.path.samestat(os.fstat(self._lock), path.stat()):
                return
            os.close(self._lock)
            log.info("the inbox was replaced; watching the new one")
        self._lock = lock(path, patience=0.5)
        if self._lock is None:
            cause = "another daemon is watching this inbox"
            raise InputError(cause, "Stop it, or choose another --inbox", str(path))
        self._on_new_inbox()
        self.blindness = blindness(path)

    def remove_emptied(self, before: float = float("inf")) -> None:
        """Remove the folders that were left standing for late tables, and got none."""
        for name in self.matcher.latest_of_folder.keys() & os.listdir(self._inbox.path):
            with contextlib.suppress(OSError):
                if (self._inbox.path / name).stat().st_ctime < before:
                    (self._inbox.path / name).rmdir()

    def new_runs(self) -> Iterator[Path]:
        self.hold()
        inbox, results, self.failed = self._inbox.path, self._results, {}
        for folder in own_folders(inbox, CLAIM):
            if run := self._attempt(folder.name, partial(complete, inbox, results, folder)):
                yield run
        for folder in own_folders(inbox, TAKEN):
            if run := self._attempt(folder.name, partial(watch_taken, inbox, results, folder)):
                log.warning(
                    "%s is superseded: its file has grown since, and is taken again", run.name
                )
        self.remove_emptied(before=time.time() - REST)
        scan = self._inbox.scan(taken=self.matcher.latest_of_folder)
        self.wake, deadline = scan.wake, time.monotonic() + CLAIMING
        for bundle in self.matcher.bundles(scan):
            name, *companions = bundle.dropped
            if run := self._attempt(name, partial(claim, inbox, results, bundle)):
                yield run
            elif name in self.failed:
                self.failed |= dict.fromkeys(companions, self.failed[name])
            if time.monotonic() > deadline:
                self.wake = 0.0
                break
        waiting = dict.fromkeys(self.matcher.unclaimed, NEXT_IN_LINE)
        waiting |= scan.arriving | self.matcher.waiting | self.failed
        for name in self.waiting.keys() - waiting.keys():
            self.setbacks.forget(name)
        _log_news("waits", self.waiting, waiting)
        _log_news("is ignored", self.ignored, scan.ignored)
        self.waiting, self.ignored = waiting, scan.ignored
        self.jobs = count_jobs(inbox, waiting)

    def _attempt(self, name: str, step: Callable[[], Path | None]) -> Path | None:
        """If `step` fails, `name` waits with the reason, and nothing else is held up."""
        if self.setbacks.is_due(name):
            try:
                return step()
            except OSError as error:
                self.setbacks.note(name, f"it cannot be moved to the results: {error.strerror}")
        self.failed[name] = self.setbacks.reason(name)
        return None


def _log_news(verb: str, before: dict[str, str], now: dict[str, str]) -> None:
    for name, reason in now.items():
        if before.get(name) != reason and reason not in ("still arriving", NEXT_IN_LINE):
            log.info("%s %s: %s", name, verb, reason)
