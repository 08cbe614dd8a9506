"""Progress on standard error: one live line on a terminal, else only what must be said."""

from __future__ import annotations

import shutil
import sys
import time

import solver
import solver.studies
from fastui.cli.common import say, warn
from solver.words import counted, duration, number

_ERASE = "\r\x1b[K"
_BAR_WIDTH = 24


class ProgressLine:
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
        _draw(line)

    def clear(self) -> None:
        if self._is_live:
            _draw("")


class StudyProgressLine:
    def __init__(self) -> None:
        self._is_live, self._drawn = sys.stderr.isatty(), 0.0
        self._notes_told, self._has_begun = 0, False

    def show(self, progress: solver.studies.StudyProgress) -> bool:
        """It serves as the study's `should_stop`, and never asks for a stop."""
        if progress.kept and not self._has_begun:
            say(f"Resuming: {counted(progress.kept, 'trial')} had ended before.", to=sys.stderr)
        if notes := progress.notes[self._notes_told :]:
            self.clear()
            warn(*notes)
        self._notes_told, self._has_begun = len(progress.notes), True
        if self._is_live and time.monotonic() >= self._drawn + 0.1:
            self._drawn, left = time.monotonic(), progress.seconds_left
            filled = _BAR_WIDTH * progress.done // progress.total
            parts = [
                f"{'█' * filled:░<{_BAR_WIDTH}} {progress.done:,} of {progress.total:,} trials"
            ]
            if progress.failed:
                parts.append(f"{progress.failed:,} failed")
            parts.append("starting" if left is None else f"{duration(round(left))} left")
            _draw(", ".join(parts))
        return False

    def clear(self) -> None:
        if self._is_live:
            _draw("")


class TradeOffProgress:
    def __init__(self) -> None:
        self._is_live, self._drawn = sys.stderr.isatty(), 0.0

    def show(self, curve: solver.studies.Curve) -> bool:
        """It serves as the trade-off's `should_stop`, and never asks for a stop."""
        if self._is_live and time.monotonic() >= self._drawn + 0.1:
            self._drawn, total = time.monotonic(), len(curve.points)
            solved = sum(point.status != "unknown" for point in curve.points)
            points = f"{solved} of {total} points solved, {curve.proved} proved"
            _draw(f"{curve.seconds:5.1f} of {curve.time:g} s   {points}   Ctrl-C keeps the best")
        return False

    def clear(self) -> None:
        if self._is_live:
            _draw("")


def _draw(line: str) -> None:
    fitting = line[: shutil.get_terminal_size().columns - 1]
    print(_ERASE + fitting, end="", file=sys.stderr, flush=True)
