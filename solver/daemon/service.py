"""The daemon's loop: take files in, hand runs to workers, and see that each ends once."""

import contextlib
import logging
import math
import os
import shutil
import signal
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from solver.daemon.control import Control, DaemonStatus, Request
from solver.daemon.intake.claims import STAGING, create_run, unused_name
from solver.daemon.intake.companions import Bundle, count_jobs
from solver.daemon.intake.inbox import unattended
from solver.daemon.intake.taking import Intake
from solver.daemon.pool import Pool
from solver.daemon.queue import Queue, Ticket
from solver.daemon.room import require_writable
from solver.daemon.setbacks import Setbacks
from solver.daemon.warmer import Warmer
from solver.daemon.watch import Alarm
from solver.daemon.worker import Report, WorkOrder
from solver.jobs.files import (
    is_disk_full,
    is_locked,
    is_unwritable,
    lock,
    remove_drafts,
    write_atomically,
)
from solver.jobs.running import refuse
from solver.jobs.runs import INPUT, Record, list_runs, read_run, save_run, supersede
from solver.model.errors import InputError
from solver.model.settings import DEFAULT_TIME, available_cores

log = logging.getLogger("fastui")

MOST_CRASHES = 2
# In a row. A daemon that was told to end with its work then gives up.
MOST_FAILED_STARTS = 3
PAUSE_RETRY = 3.0
SHUTDOWN_PATIENCE = 3.0
# Given up when the disk fills, so that there is room to say so.
RESERVE_BYTES = 1 << 18
MOST_SHOWN = 200


@dataclass(frozen=True, kw_only=True)
class Settings:
    inbox: Path
    results: Path
    once: bool = False
    workers: int = field(default_factory=available_cores)
    settle: float = 1.0
    poll: float = 1.0
    memory: int | None = None
    """In MB, for each worker."""
    defaults: dict[str, Any] = field(default_factory=dict)
    """Settings for runs whose job file does not give them."""


class Daemon:
    def __init__(self, settings: Settings) -> None:
        """Takes both folders, or raises `InputError` if another daemon has either."""
        self.settings = settings
        self._inbox, self._results = settings.inbox.resolve(), settings.results.resolve()
        if self._results.is_relative_to(self._inbox):
            raise InputError("the results would land in the inbox", "Choose another --results")
        self.control = Control(self._results)
        self._hold_results()
        self._drop_stop_request()
        self._started = time.time()
        self._alarm = Alarm()
        self._intake = Intake(self._inbox, self._results, settings.settle, self._watch)
        self._intake.hold()
        self._queue = Queue(settings.workers)
        self._memory = (settings.memory or 0) << 20 or psutil.virtual_memory().total * 3 // 4
        self._pool = Pool(settings.workers, self._memory)
        self._warmer = Warmer()
        self._published: DaemonStatus | None = None
        self._paused, self._retry_at, self._scan_at = "", 0.0, 0.0
        self._unsettled: list[tuple[Ticket, Report]] = []
        self._troubles: dict[str, str] = {}
        self._setbacks = Setbacks()
        self._held: dict[str, Ticket] = {}
        """Runs that are out of the queue until their folders can be written."""
        self._mute_lock: int | None = None
        """Held while the status cannot be written; see `Control.status`."""
        self._stopped_by: int | None = None
        self._failed_starts = 0

    def _hold_results(self) -> None:
        self.control.requests.mkdir(parents=True, exist_ok=True)
        self.control.lock.touch()
        if lock(self.control.lock, patience=0.5) is None:
            cause = "another daemon is using this folder"
            raise InputError(cause, "Stop it, or choose another --results", str(self._results))

    def _drop_stop_request(self) -> None:
        if os.path.isfile(self.control.stop_request):
            self.control.stop_request.unlink(missing_ok=True)

    def _watch(self) -> None:
        self._alarm.watch(self._inbox, self.control.requests)

    def serve(self) -> int | None:
        """Run until a signal, whose number is returned; a request to stop; or the end of `once`."""
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._on_signal)
        # Sent to the holder of a lease; see `leases.is_being_written`.
        signal.signal(signal.SIGIO, signal.SIG_IGN)
        log.info("watching %s; results go to %s", self._inbox, self._results)
        if why := self._intake.blindness:
            what = "a stalled upload may be taken early, and is then solved again"
            log.warning("the daemon cannot tell whether a file is still open: %s; %s", why, what)
        self._recover()
        if not (self.settings.once or len(self._queue)):
            self._pool.warm_up()
        try:
            while self._stopped_by is None:
                if os.path.isfile(self.control.stop_request):
                    log.info("asked to stop the daemon")
                    break
                self._turn()
                if self.settings.once and self._is_idle():
                    with contextlib.suppress(OSError):
                        self._intake.remove_emptied()
                    break
                self._warmer.tend(is_idle=self._is_idle() and not self.settings.once)
                self._sleep()
        finally:
            self._shut_down()
        return self._stopped_by

    def _on_signal(self, number: int, _: object) -> None:
        self._stopped_by = number
        self._alarm.ring()

    def _is_idle(self) -> bool:
        is_busy = self._pool.busy or len(self._queue) or self._paused
        return not is_busy and self._intake.wake == float("inf")

    def _sleep(self) -> None:
        pause = max(self._scan_at, self._retry_at) - time.monotonic()
        if self._alarm.sleep(min(pause, 0.1) if self._pool.busy else pause, self._pool.links):
            self._scan_at = min(self._scan_at, time.monotonic() + 0.02)

    def _recover(self) -> None:
        for leftover in self._results.glob(STAGING + "*"):
            shutil.rmtree(leftover, ignore_errors=True)
        remove_drafts(self.control.folder)
        for folder, record in reversed(list_runs(self._results)):
            if record.state == "superseded":
                with contextlib.suppress(OSError):
                    supersede(folder)
            if record.origin == "daemon":
                # A run that has ended gets no worker to tidy up after the last one.
                if not record.is_active and not is_locked(folder):
                    remove_drafts(folder)
                self._admit(folder, record, "resumes" if record.started else "queued")

    def _admit(self, folder: Path, record: Record, news: str = "queued") -> None:
        self._intake.matcher.remember(folder.name, record)
        if record.is_active:
            limit = record.settings.get("time") or self.settings.defaults.get("time", DEFAULT_TIME)
            # A study may take hours, so no run waits for one.
            limit = math.inf if record.kind == "study" else limit
            priority = record.settings.get("priority", 0)
            priority, limit = (1 << 62, 0) if record.is_stopping else (priority, limit)
            self._queue.add(Ticket(folder.name, priority, limit, record.submitted))
            log.info("%s %s", folder.name, news)

    def _turn(self) -> None:
        self._unsettled += self._pool.reports()
        if time.monotonic() >= self._retry_at:
            try:
                self._work()
                if self._paused and not self._pool.is_starting:
                    log.info("work goes on")
                    self._paused = ""
                    self._setbacks.hurry()
                    self._intake.setbacks.hurry()
                    self._intake.wake = 0.0
            except OSError as error:
                self._pause(error)
        if self._is_idle():
            self._pool.pace.forget()
        self._publish()

    def _work(self) -> None:
        if not self.control.lock.exists():
            self._hold_results()
            self._watch()
            self._published = None
            log.warning("%s had been removed, and is made again", self.control.folder)
        if not (reserve := self.control.folder / "reserve").exists():
            write_atomically(reserve, "\n" * RESERVE_BYTES)
        while self._unsettled:
            ticket, report = self._unsettled.pop(0)
            try:
                self._settle(ticket, report)
            except OSError as error:
                self._hold(ticket, error.strerror)
            if self.settings.once:
                # Late tables may have waited for this run.
                self._scan_at = 0.0
            self._failed_starts = self._failed_starts + 1 if report.outcome == "no worker" else 0
            if self.settings.once and self._failed_starts >= MOST_FAILED_STARTS:
                remedy = (
                    "Repair the installation. The runs are kept, and the next daemon takes them"
                )
                raise InputError(f"a worker cannot start ({report.cause})", remedy)
            if report.outcome == "no worker":
                raise OSError(f"a worker cannot start ({report.cause}); is fastui being upgraded?")
        if (began := time.monotonic()) >= self._scan_at or self._paused:
            self._note_troubles(self._answer_requests() | self._take_in())
            self._release_held()
            now = time.monotonic()
            self._scan_at = now + max(min(self._intake.wake, self.settings.poll), (now - began) / 2)
            if self._paused or self._held or self._troubles or self._intake.failed:
                # All work pauses only if the trouble is not that of one job.
                require_writable(self._results)
            if self._mute_lock is not None:
                require_writable(self.control.folder)
        while ticket_ := self._queue.take(self._pool.busy):
            is_alone = not (self._pool.busy or len(self._queue))
            workers = self.settings.workers
            folder = self._results / ticket_.run
            order = WorkOrder(folder, self.settings.defaults, workers if is_alone else 1, workers)
            self._warmer.tend(is_idle=False)
            self._pool.start(ticket_, order)

    def _hold(self, ticket: Ticket, cause: str | None) -> None:
        reason = f"its files cannot be written: {cause}"
        if reason != self._setbacks.reason(ticket.run):
            log.warning("%s waits: %s", ticket.run, reason)
        self._setbacks.note(ticket.run, reason)
        self._held[ticket.run], self._scan_at = ticket, 0.0

    def _release_held(self) -> None:
        for run in list(filter(self._setbacks.is_due, self._held)):
            try:
                # A worker will report a folder that has been deleted.
                with contextlib.suppress(FileNotFoundError):
                    require_writable(self._results / run)
                self._queue.add(self._held.pop(run))
            except OSError:
                self._setbacks.note(run, self._setbacks.reason(run))

    def _answer_requests(self) -> dict[str, str]:
        """Gives those that must wait, with the reasons."""
        unread = "the daemon may not read this request; change its permissions"
        troubles = dict.fromkeys(self.control.unreadable_requests(), unread)
        for path, request in self.control.open_requests():
            name = f"the request to {request.action} {request.run}"
            if not self._setbacks.reason(name):
                log.info("asked to %s %s", request.action, request.run)
            if self._setbacks.is_due(name):
                try:
                    self._obey(request)
                    self._setbacks.forget(name)
                except OSError as error:
                    self._setbacks.note(name, f"it cannot be met yet: {error.strerror}")
            if reason := self._setbacks.reason(name):
                troubles[name] = reason
            else:
                path.unlink(missing_ok=True)
        return troubles

    def _take_in(self) -> dict[str, str]:
        """Gives any trouble with the inbox, which does not hold up the runs that have left it."""
        try:
            for folder in self._intake.new_runs():
                if record := read_run(folder):
                    self._admit(folder, record)
        except OSError as error:
            self._intake.wake = float("inf")
            return {str(self._inbox): f"the inbox cannot be made or read: {error.strerror}"}
        return {}

    def _note_troubles(self, troubles: dict[str, str]) -> None:
        for name in troubles.keys() - self._troubles.keys():
            log.warning("%s: %s", name, troubles[name])
        self._troubles = troubles

    def _pause(self, error: OSError) -> None:
        cause = (
            f"{self._results} cannot be written: {error.strerror}" if error.errno else str(error)
        )
        if is_disk_full(error):
            cause = "the disk is full"
            with contextlib.suppress(OSError):
                (self.control.folder / "reserve").unlink()
        if cause != self._paused:
            log.warning(
                "paused: %s; nothing is lost, and work resumes when that is put right", cause
            )
        self._paused, self._retry_at = cause, time.monotonic() + PAUSE_RETRY

    def _settle(self, ticket: Ticket, report: Report) -> None:
        if report.outcome == "cannot write":
            self._hold(ticket, report.cause)
            return
        self._setbacks.forget(ticket.run)
        folder = self._results / ticket.run
        record = read_run(folder)
        if record is None:
            log.warning("%s has been deleted", ticket.run)
            return
        if record.is_active and report.outcome == "failed":
            log.warning("%s failed: %s", ticket.run, report.cause)
            record.crashes, record.state = record.crashes + 1, "queued"
            if record.crashes >= MOST_CRASHES:
                remedy = "The input is not the cause. Please report this, with the daemon's log"
                if report.lacks_memory:
                    remedy = "If memory ran out, make the problem smaller or raise --memory"
                cause = f"the run failed twice: {report.cause}"
                refuse(folder, InputError(cause, remedy, record.settings.get("problem")), record)
            else:
                save_run(folder, record)
        if record.is_active and report.outcome == "no worker":
            record.state = "queued"
            save_run(folder, record)
        if record.is_active:
            self._queue.add(ticket)
        elif record.state == "done" and record.kind == "run":
            facts = (
                record.status,
                record.objective,
                record.value,
                record.lower_bound,
                record.seconds,
            )
            log.info("%s %s: %s %s, lower bound %s, in %.2f s", ticket.run, *facts)
        else:
            log.info("%s %s%s", ticket.run, record.state, record.message and f": {record.message}")

    def _obey(self, request: Request) -> None:
        folder = self._results / request.run
        record = read_run(folder)
        if record is None:
            return
        if request.action == "stop" or request.action == "cancel":
            self._pool.signal(request.run, request.action)
            if request.run in self._queue or request.run in self._held:
                record.is_stopping = request.action == "stop" and record.value is not None
                record.state = "queued" if record.is_stopping else "cancelled"
                save_run(folder, record)
                self._queue.remove(request.run)
                self._held.pop(request.run, None)
                self._setbacks.forget(request.run)
                self._admit(folder, record, "ends with its best")
        elif (folder / INPUT).is_dir():
            names = os.listdir(folder / INPUT)
            settings = record.settings | {"parent": request.run}
            if request.settings and request.action == "rerun" and record.kind == "run":
                settings = request.settings.applied_to(settings)
            bundle = Bundle(record.name, settings, [], names, request.run, record.job_file)
            bundle.tables_from = record.tables_from
            bundle.repeats = "rerun" if request.action == "rerun" else "continue"
            if record.kind == "study":
                bundle.kind = "study"
                bundle.trials_from = request.run if bundle.repeats == "continue" else None
            elif record.kind == "tradeoff":
                bundle.trials_from = request.run if bundle.repeats == "continue" else None
            elif request.action == "certify":
                bundle.settings["certify"] = True
            elif request.action == "continue":
                # The same seed would only walk the same way again.
                bundle.settings["seed"] = record.settings.get("seed", 1) + 1
            target = self._results / unused_name(self._inbox, self._results, record.name)
            create_run(target, bundle, {}, time.time())
            if again := read_run(target):
                self._admit(target, again)

    def _waiting(self, inbox: dict[str, str]) -> dict[str, str]:
        held = {run: self._setbacks.reason(run) for run in self._held}
        return dict([*held.items(), *sorted(inbox.items())][:MOST_SHOWN]) | self._troubles

    def _publish(self) -> None:
        inbox, jobs = self._intake.waiting, self._intake.jobs
        if self._paused:
            # The latest scan may be long past.
            inbox = dict.fromkeys(unattended(self._inbox)[0], "the daemon is paused")
            jobs = count_jobs(self._inbox, inbox)
        status = DaemonStatus(
            pid=os.getpid(),
            inbox=str(self._inbox),
            workers=self.settings.workers,
            time=self.settings.defaults.get("time", DEFAULT_TIME),
            paused=self._paused,
            waiting=self._waiting(inbox),
            blindness=self._intake.blindness,
            ignored=dict(sorted(self._intake.ignored.items())[:MOST_SHOWN]),
            started=self._started,
            jobs_in_inbox=jobs,
            processes=self._pool.statuses(),
            memory_cap=self._memory >> 20,
            share_of_limit=self._pool.pace.share_of_limit,
        )
        if status == self._published:
            return
        try:
            self.control.publish(status)
        except OSError as error:
            self._published = None
            if is_unwritable(error) and self._mute_lock is None:
                self._pause(error)
                with contextlib.suppress(OSError):
                    self._mute_lock = lock(self.control.folder, patience=0.5)
            return
        self._published = status
        if self._mute_lock is not None:
            os.close(self._mute_lock)
            self._mute_lock = None

    def _shut_down(self) -> None:
        """Give workers a moment to save their best; the next daemon resumes their runs."""
        self._alarm.stop()
        self._pool.signal(None, "suspend")
        deadline = time.monotonic() + SHUTDOWN_PATIENCE
        while self._pool.busy and time.monotonic() < deadline:
            self._alarm.sleep(0.1, self._pool.links)
            for ticket, report in self._pool.reports():
                if report.outcome == "suspended":
                    log.info("%s is saved, and resumes at the next start", ticket.run)
        self._pool.close()
        self._warmer.close()
        with contextlib.suppress(OSError):
            self._drop_stop_request()
        log.info("stopped")
