"""The daemon's worker processes."""

import contextlib
import signal
from collections.abc import Iterator
from multiprocessing.connection import Connection
from weakref import WeakSet

import psutil

from solver.daemon.control import WorkerStatus
from solver.daemon.meters import LoadMeter, PaceMeter
from solver.daemon.queue import Ticket
from solver.daemon.worker import Report, Signal, WorkOrder
from solver.engine.processes import Child


class Pool:
    def __init__(self, size: int, memory: int) -> None:
        """Keeps up to `size` workers warm. One that holds more than `memory` bytes is killed."""
        self._size, self._memory = size, memory
        self.pace = PaceMeter()
        self._load = LoadMeter()
        self._idle: list[Child] = []
        self.busy: dict[Ticket, Child] = {}
        self._ready: WeakSet[Child] = WeakSet()

    @property
    def links(self) -> list[Connection]:
        return [child.link for child in self.busy.values()]

    @property
    def is_starting(self) -> bool:
        """Whether a worker has a run, but has not yet shown that it can work."""
        return any(child not in self._ready for child in self.busy.values())

    def statuses(self) -> list[WorkerStatus]:
        runs = {child.process.pid: "" for child in self._idle}
        runs |= {child.process.pid: ticket.run for ticket, child in self.busy.items()}
        return self._load.read(dict(sorted(runs.items())))

    def warm_up(self) -> None:
        child = Child("solver.daemon.worker", quiet=False)
        child.link.send("warm up")
        self._idle.append(child)

    def start(self, ticket: Ticket, order: WorkOrder) -> None:
        while self._idle and self._idle[-1].process.poll() is not None:
            self._idle.pop().kill()
        child = self._idle.pop() if self._idle else Child("solver.daemon.worker", quiet=False)
        self.busy[ticket] = child
        self.pace.begin(ticket)
        _send(child, order)

    def signal(self, run: str | None, what: Signal) -> None:
        """To the worker of `run`, or to all."""
        for ticket, child in self.busy.items():
            if run in (None, ticket.run):
                _send(child, what)

    def reports(self) -> Iterator[tuple[Ticket, Report]]:
        for ticket, child in list(self.busy.items()):
            report = self._hear(child)
            if report is None:
                continue
            del self.busy[ticket]
            self.pace.end(ticket)
            is_bloated = _resident(child) > min(self._memory / 2, 1 << 30)
            if (
                report.outcome in ("failed", "no worker")
                or is_bloated
                or len(self._idle) >= self._size
            ):
                child.kill()
            else:
                self._idle.append(child)
            yield ticket, report

    def _hear(self, child: Child) -> Report | None:
        try:
            while child.link.poll():
                if isinstance(message := child.link.recv(), Report):
                    return message
                self._ready.add(child)
        except (EOFError, OSError):
            status = child.kill()
            how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            if child not in self._ready:
                return Report("no worker", str(how))
            # That is how the system ends a process when memory runs out.
            return Report("failed", f"the worker process ended ({how})", status == -signal.SIGKILL)
        if _resident(child) > self._memory:
            cause = f"it took more memory than the cap of {self._memory >> 20} MB"
            return Report("failed", cause, lacks_memory=True)
        return None

    def close(self) -> None:
        for child in [*self._idle, *self.busy.values()]:
            child.kill()


def _send(child: Child, message: object) -> None:
    # A worker that has died shows up in `reports`.
    with contextlib.suppress(OSError):
        child.link.send(message)


def _resident(child: Child) -> int:
    try:
        return psutil.Process(child.process.pid).memory_info().rss
    except psutil.Error:
        return 0
