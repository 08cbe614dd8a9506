"""Compiling every kernel while the daemon is idle, in a process that stands still for any job."""

import os
import signal
import time
from multiprocessing.connection import Connection

from solver import jobs
from solver.engine.processes import Child

IDLE = 5.0


class Warmer:
    def __init__(self) -> None:
        self._child: Child | None = None
        self._busy_at, self._is_running = time.monotonic(), False

    def tend(self, is_idle: bool) -> None:
        self._busy_at = self._busy_at if is_idle else time.monotonic()
        is_wanted = time.monotonic() > self._busy_at + IDLE
        if is_wanted and not self._child:
            self._child = Child(__name__)
        elif self._child and self._child.process.poll() is None and is_wanted != self._is_running:
            self._child.process.send_signal(signal.SIGCONT if is_wanted else signal.SIGSTOP)
        self._is_running = is_wanted

    def close(self) -> None:
        if self._child:
            self._child.kill()


def serve(link: Connection) -> None:
    os.nice(19)
    if not jobs.is_warm():
        list(jobs.warm())
    os._exit(0)
