"""Waking the daemon early. File events are a hint only: the periodic scan is the truth."""

import contextlib
import os
from multiprocessing.connection import Connection, wait
from pathlib import Path

from watchdog import events
from watchdog.observers import Observer
from watchdog.observers.api import BaseObserver

_KINDS: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent,
    events.FileMovedEvent,
    events.FileClosedEvent,
    events.DirCreatedEvent,
    events.DirMovedEvent,
]


class Alarm(events.FileSystemEventHandler):
    def __init__(self) -> None:
        self._read, self._write = os.pipe()
        os.set_blocking(self._write, False)
        self._observer: BaseObserver | None = None

    def watch(self, *folders: Path) -> None:
        """Watch these folders instead of any before, if the system allows."""
        self.stop()
        with contextlib.suppress(OSError):
            observer = Observer()
            for folder in folders:
                observer.schedule(self, str(folder), event_filter=_KINDS)
            observer.start()
            self._observer = observer

    def stop(self) -> None:
        if self._observer:
            self._observer.stop()
            self._observer = None

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        self.ring()

    def ring(self) -> None:
        with contextlib.suppress(BlockingIOError):
            os.write(self._write, b"!")

    def sleep(self, seconds: float, links: list[Connection]) -> bool:
        """Until the time is up or a worker speaks; or, returning True, until it rings."""
        if self._read not in wait([self._read, *links], max(seconds, 0)):
            return False
        os.read(self._read, 1 << 16)
        return True
