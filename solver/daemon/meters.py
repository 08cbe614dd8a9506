"""What the daemon measures of its own work: the workers' load, and how long runs take."""

import contextlib
import math
import time
from collections import defaultdict, deque

import psutil

from solver.daemon.control import WorkerStatus
from solver.daemon.queue import Ticket

MEASURING_INTERVAL = 2.0
# The pace is that of the latest runs, and is unknown until a few have ended.
FEWEST_FOR_PACE, MOST_FOR_PACE = 3, 50


class LoadMeter:
    """Once idle workers have given the same figures twice, it measures no more."""

    def __init__(self) -> None:
        self._workers: dict[int, WorkerStatus] = {}
        self._cpu_seconds: dict[int, float] = {}
        self._measured_at = time.monotonic()
        self._is_settled = False

    def read(self, runs: dict[int, str]) -> list[WorkerStatus]:
        """`runs` has each worker's process id, and its run or an empty name."""
        if self._is_settled and (any(runs.values()) or runs.keys() != self._workers.keys()):
            # The idle time before would thin out the load.
            self._is_settled, self._measured_at = False, time.monotonic()
        if not self._is_settled and time.monotonic() > self._measured_at + MEASURING_INTERVAL:
            before = self._workers
            self._measure(list(runs))
            self._is_settled = self._workers == before and not any(runs.values())
        figures = (self._workers.get(pid, WorkerStatus(pid)) for pid in runs)
        return [WorkerStatus(w.pid, runs[w.pid], w.cpu_percent, w.memory) for w in figures]

    def _measure(self, pids: list[int]) -> None:
        now, children = time.monotonic(), defaultdict[int, list[int]](list)
        for process in psutil.process_iter(["ppid"]):
            children[process.info["ppid"]].append(process.pid)
        cpu_before, self._cpu_seconds, self._workers = self._cpu_seconds, {}, {}
        elapsed = now - self._measured_at
        for pid in pids:
            self._cpu_seconds[pid], memory = _use_of_family(pid, children)
            used = max(self._cpu_seconds[pid] - cpu_before.get(pid, 0), 0)
            self._workers[pid] = WorkerStatus(pid, "", round(100 * used / elapsed), memory >> 20)
        self._measured_at = now


def _use_of_family(pid: int, children: dict[int, list[int]]) -> tuple[float, int]:
    """CPU seconds and bytes of a worker with its helpers, such as the trials of a study."""
    seconds, memory, pending = 0.0, 0, [pid]
    while pending:
        member = pending.pop()
        pending += children.get(member, ())
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(member)
            cpu = process.cpu_times()
            seconds += cpu.user + cpu.system + cpu.children_user + cpu.children_system
            memory += process.memory_info().rss
    return seconds, memory


class PaceMeter:
    """Most runs end long before their time limit, so limits alone make a poor forecast."""

    def __init__(self) -> None:
        self._began: dict[str, float] = {}
        self._ended: deque[tuple[float, float]] = deque(maxlen=MOST_FOR_PACE)
        """The seconds that each run took, and its limit."""

    def begin(self, ticket: Ticket) -> None:
        self._began[ticket.run] = time.monotonic()

    def end(self, ticket: Ticket) -> None:
        seconds = time.monotonic() - self._began.pop(ticket.run)
        if 0 < ticket.time < math.inf:
            self._ended.append((seconds, ticket.time))

    def forget(self) -> None:
        """The next backlog may be of quite other problems."""
        self._ended.clear()

    @property
    def share_of_limit(self) -> float | None:
        if len(self._ended) < FEWEST_FOR_PACE:
            return None
        seconds, limits = zip(*self._ended, strict=True)
        return float(sum(seconds) / sum(limits))
