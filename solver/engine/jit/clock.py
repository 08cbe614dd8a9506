"""The time that this process spends on compiling, which the clocks of runs leave out."""

import threading
import time
from typing import Any

from numba.core import event


class _Compiler(event.Listener):  # type: ignore[misc]
    """numba compiles under one lock, so only one thread at a time calls this."""

    def __init__(self) -> None:
        self.idle = threading.Event()
        self.idle.set()
        self._depth = self.count = 0
        self._spent: tuple[float, float | None] = (0.0, None)

    def on_start(self, event: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._spent = (self.seconds, time.monotonic())
            self.idle.clear()

    def on_end(self, event: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._spent, self.count = (self.seconds, None), self.count + 1
            self.idle.set()

    @property
    def seconds(self) -> float:
        total, since = self._spent
        return total if since is None else total + time.monotonic() - since


compiler = _Compiler()
event.register("numba:compile", compiler)
