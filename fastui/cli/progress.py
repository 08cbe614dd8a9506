"""A run's news on standard error: one live line on a terminal, else only what must be said."""

from __future__ import annotations

import shutil
import sys
import time

import solver
from fastui.cli.common import say, warn
from solver.words import number

_ERASE = "\r\x1b[K"


class Progress:
    def __init__(self, objective: str, limit: float) -> None:
        self._objective, self._limit = objective, limit
        self._is_live = sys.stderr.isatty()
        self._value: float | None = None
        self._bound: float | None = None
        self._drawn, self._is_compiling, self._note, self._clock = 0.0, False, "", 0.0

    def note(self, event: solver.Event) -> None:
        if event.kind == "assignment":
            self._value = event.value
        elif event.kind == "bound":
            self._bound = event.value
        elif event.text:
            self.clear()
            if event.kind == "warning":
                warn(event.text)
            elif self._is_live and self._is_compiling:
                self._note = event.text
            else:
                known = f" The best {self._objective} so far is {number(self._value)}."
                say(event.text + known * (self._value is not None), to=sys.stderr)
            self._is_compiling |= event.kind == "compiling"

    def draw(self, seconds: float) -> None:
        if not self._is_live or time.monotonic() < self._drawn + 0.1:
            return
        # The run's clock stands for as long as it compiles.
        self._note *= seconds < self._clock + 0.05
        self._drawn, self._clock = time.monotonic(), seconds
        line = (
            f"{seconds:5.1f} of {self._limit:g} s   {self._objective} {number(self._value)}   "
            f"lower bound {number(self._bound)}   {self._note or 'Ctrl-C keeps the best'}"
        )
        print(_ERASE + line[: shutil.get_terminal_size().columns - 1], end="", file=sys.stderr)
        sys.stderr.flush()

    def clear(self) -> None:
        if self._is_live:
            print(_ERASE, end="", file=sys.stderr, flush=True)
