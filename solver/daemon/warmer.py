"""Compiling every kernel while the daemon is idle, in a process that any job ends.

What it has compiled stays on disk, and it holds neither memory nor a lock meanwhile.
"""

import os
import time
from multiprocessing.connection import Connection

from solver import jobs
from solver.engine.processes import Child

IDLE = 5.0


class Warmer:
    def __init__(self) -> None:
        self._child: Child | None = None
        self._busy_at, self._is_done = time.monotonic(), False

    def tend(self, is_idle: bool) -> None:
        if self._child and self._child.process.poll() is not None:
            self._is_done = True
        if not is_idle or self._is_done:
            self._busy_at = time.monotonic()
            self.close()
        elif not self._child and time.monotonic() > self._busy_at + IDLE:
            self._child = Child(__name__)

    def close(self) -> None:
        if self._child:
            self._child.kill()
        self._child = None


def serve(link: Connection) -> None:
    os.nice(19)
    if not jobs.is_warm():
        list(jobs.warm())
    os._exit(0)
