"""Files, runs and requests that have met an error, and are tried again after a growing delay."""

import time
from typing import NamedTuple

# Trying again at once would never let the daemon sleep, so the delay doubles between these.
FIRST_DELAY, LONGEST_DELAY = 1.0, 30.0


class _Setback(NamedTuple):
    reason: str
    delay: float
    due: float


class Setbacks:
    """By the name of a file, a run or a request: why it waits, and when to try it again."""

    def __init__(self) -> None:
        self._known: dict[str, _Setback] = {}

    def note(self, name: str, reason: str) -> None:
        before = self._known.get(name)
        delay = min(2 * before.delay, LONGEST_DELAY) if before else FIRST_DELAY
        self._known[name] = _Setback(reason, delay, time.monotonic() + delay)

    def forget(self, name: str) -> None:
        self._known.pop(name, None)

    def is_due(self, name: str) -> bool:
        return name not in self._known or time.monotonic() >= self._known[name].due

    def reason(self, name: str) -> str:
        return self._known[name].reason if name in self._known else ""

    def hurry(self) -> None:
        """Make all due, as when the disk has room again."""
        for name, setback in self._known.items():
            self._known[name] = _Setback(setback.reason, FIRST_DELAY, 0.0)
