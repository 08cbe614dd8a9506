"""A worker process: it runs one run folder after another, and keeps its kernels warm."""

import contextlib
import os
import signal
import time
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Literal

from solver import jobs, strategy, version
from solver.building.philadelphia import M3, on_geometry
from solver.daemon.intake.companions import read_inbox_job
from solver.daemon.intake.remainders import rejoin
from solver.jobs.files import is_unwritable, lock, remove_drafts
from solver.jobs.remembering import FOLDER, use_remembered
from solver.jobs.running import JobRun, fail, refuse
from solver.jobs.runs import INPUT, SUPERSEDED, Record, read_run, save_run, supersede
from solver.jobs.settings import make_job, place_in_job
from solver.model.errors import InputError
from solver.model.result import InternalError
from solver.model.settings import Job, Options
from solver.model.settled import SettledProblem

Signal = Literal["stop", "cancel", "suspend"]


@dataclass(frozen=True)
class WorkOrder:
    folder: Path
    defaults: dict[str, Any]
    threads: int
    """For a run that does not say how many it wants."""
    most_threads: int


@dataclass(frozen=True)
class Report:
    """`ended` stands for any final state; a run with another outcome is unfinished."""

    outcome: Literal["ended", "suspended", "cannot write", "failed", "no worker"]
    cause: str = ""
    lacks_memory: bool = False


def _of_recipe(record: Record) -> str:
    if not record.remembered_recipe:
        return ""
    return (
        f"it is read by the recipe {FOLDER}/{record.remembered_recipe}, which was saved for a "
        f"table with the same headings. A copy is in {INPUT}/{record.settings['recipe']}"
    )


def _installation() -> tuple[int, int] | None:
    """It changes with an upgrade, after which old modules must not meet new ones."""
    with contextlib.suppress(OSError):
        return (status := os.stat(version.__file__)).st_ino, status.st_mtime_ns
    return None


class Worker:
    def __init__(self, link: Connection) -> None:
        self._link = link
        self._signal: Signal | None = None
        signal.signal(signal.SIGTERM, self._on_terminate)

    def _on_terminate(self, *_: object) -> None:
        self._signal = "suspend"

    def serve(self) -> None:
        self._installed = _installation()
        strategy.Run  # noqa: B018 (whatever cannot be imported must show before a job is blamed)
        self._link.send("ready")
        while True:
            message = self._receive()
            if message == "warm up":
                self._warm_up()
            elif isinstance(message, WorkOrder):
                self._signal = None
                self._link.send(self._attempt(message))

    def _receive(self) -> object:
        try:
            return self._link.recv()
        except (EOFError, OSError):
            os._exit(0)

    def _warm_up(self) -> None:
        """Load the kernels that most runs need, until a real run arrives."""
        # A fault here will show again in a real run, which has a folder to report it in.
        with contextlib.suppress(InternalError):
            run = strategy.Run(SettledProblem.of(on_geometry(M3 // 4)), Options(workers=1, time=2))
            if jobs.is_warm():
                run.execute(should_stop=self._link.poll)

    def _should_stop(self) -> bool:
        while self._link.poll():
            self._signal = self._receive()  # type: ignore[assignment]
        return self._signal is not None

    def _attempt(self, order: WorkOrder) -> Report:
        descriptor = None
        if _installation() != self._installed:
            return Report("no worker", "its program has been replaced")
        try:
            # A worker of a daemon that was killed may still be on its way out.
            descriptor = lock(order.folder, patience=10)
            record = read_run(order.folder)
            if record is None or not record.is_active:
                return Report("ended")
            try:
                return self._work(order, record)
            except InputError as error:
                job = order.folder / INPUT / record.job_file if record.job_file else None
                refuse(order.folder, place_in_job(error, job, record.settings), record)
            except (MemoryError, OSError, ImportError, SyntaxError):
                raise
            except Exception as error:
                # The same fault would only come again, so there is no second try.
                if not isinstance(error, InternalError):
                    fail(order.folder, error, record)
            return Report("ended")
        except (ImportError, SyntaxError) as error:
            return Report("no worker", str(error))
        except MemoryError:
            return Report("failed", "it ran out of memory", lacks_memory=True)
        except OSError as error:
            if is_unwritable(error):
                return Report("cannot write", str(error.strerror))
            return Report("failed", str(error)) if order.folder.exists() else Report("ended")
        finally:
            with contextlib.suppress(OSError):
                supersede(order.folder)
            if descriptor is not None:
                os.close(descriptor)

    def _work(self, order: WorkOrder, record: Record) -> Report:
        folder = order.folder
        remove_drafts(folder)
        joined = rejoin(folder, record)
        use_remembered(folder, record)
        record.state, record.started = "running", time.time() - record.seconds
        save_run(folder, record, durable=False)
        if record.job_file:
            read_inbox_job(folder / INPUT / record.job_file)
        if record.kind == "study":
            return self._study(order, record)
        settings = record.settings | {"scheduler": None}
        job = make_job(order.defaults, settings, base=folder / INPUT)
        if not job.scheduler:
            threads = min(settings.get("workers") or order.threads, order.most_threads)
            job = make_job(order.defaults, settings, {"workers": threads}, base=folder / INPUT)
        if record.kind == "tradeoff":
            return self._trade_off(order.folder, job, record)
        run = JobRun(job, folder / INPUT, folder, record.seconds)
        for warning in filter(None, (record.warning, joined, _of_recipe(record))):
            run.run.warn(warning)

        def should_stop() -> bool:
            board = run.run.board
            if record.is_stopping and board and board.best:
                self._signal = "stop"
            if (folder / SUPERSEDED).exists():
                self._signal = "cancel"
            return self._should_stop()

        result = run.execute(folder, record, should_stop=should_stop)
        if result.stop_reason == "interrupted" and self._signal != "stop":
            record.state = "cancelled" if self._signal == "cancel" else "queued"
            save_run(folder, record)
            return Report("ended" if self._signal == "cancel" else "suspended")
        run.conclude(result)
        return Report("ended")

    def _study(self, order: WorkOrder, record: Record) -> Report:
        from solver.studies.running import Study, conclude

        threads = min(record.settings.get("workers") or order.threads, order.most_threads)
        where = {"workers": threads, "scheduler": order.defaults.get("scheduler")}
        study = Study(record.name, record.settings | where, order.folder / INPUT)
        study.warnings += filter(None, [record.warning])
        findings, is_whole = study.execute(order.folder, record, lambda _: self._should_stop())
        if not is_whole and self._signal == "suspend":
            return _suspended(order.folder, record)
        conclude(order.folder, findings, record, is_whole)
        return Report("ended")

    def _trade_off(self, folder: Path, job: Job, record: Record) -> Report:
        from solver.studies.tradeoff.running import TradeOffRun

        run = TradeOffRun(job, folder / INPUT)
        is_whole = run.execute(folder, record, lambda _: self._should_stop())
        if not is_whole and self._signal == "suspend":
            return _suspended(folder, record)
        run.conclude(folder, record, is_cancelled=self._signal == "cancel")
        return Report("ended")


def _suspended(folder: Path, record: Record) -> Report:
    record.state = "queued"
    save_run(folder, record)
    return Report("suspended")


def serve(link: Connection) -> None:
    # A daemon that is gone takes no answer. Its successor reads the run folder instead.
    with contextlib.suppress(BrokenPipeError):
        Worker(link).serve()
