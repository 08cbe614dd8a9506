"""What the daemon shows of itself, and how others ask it for things: all through small files."""

import os
import secrets
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from msgspec import Struct

from solver.daemon.rerunning import Changeable
from solver.jobs.files import is_locked, read_record, write_atomically, write_record

Action = Literal["stop", "cancel", "rerun", "continue", "certify"]


class WorkerStatus(Struct):
    pid: int
    run: str = ""
    """Empty while it is idle."""
    cpu_percent: int = 0
    """Of one core."""
    memory: int = 0
    """In MB."""


class DaemonStatus(Struct, kw_only=True):
    format_version: int = 1
    pid: int = 0
    inbox: str = ""
    workers: int = 0
    time: float | None = None
    paused: str = ""
    blindness: str = ""
    waiting: dict[str, str] = {}
    ignored: dict[str, str] = {}
    started: float | None = None
    """`None` for an earlier version, which gives none of the following and cannot be stopped."""
    jobs_in_inbox: int = 0
    """All that are not runs yet; `waiting` names only the first files."""
    processes: list[WorkerStatus] = []
    memory_cap: int = 0
    """In MB, for each worker."""
    share_of_limit: float | None = None
    """How much of their time limits the latest runs of this backlog took."""
    is_stopping: bool = False


class Request(Struct):
    action: Action
    run: str
    settings: Changeable | None = None


@dataclass(frozen=True)
class Control:
    results: Path

    @property
    def folder(self) -> Path:
        return self.results / ".daemon"

    @property
    def lock(self) -> Path:
        return self.folder / "lock"

    @property
    def log(self) -> Path:
        return self.folder / "daemon.log"

    @property
    def requests(self) -> Path:
        return self.folder / "requests"

    @property
    def stop_request(self) -> Path:
        """The daemon stops when this file exists. It removes one that an earlier daemon left."""
        return self.requests / "stop-daemon"

    def status(self) -> DaemonStatus | None:
        """`None` unless a daemon is alive: it holds the lock for as long as it is."""
        if not is_locked(self.lock):
            return None
        status = read_record(self.folder / "status.json", DaemonStatus) or DaemonStatus()
        if is_locked(self.folder):
            # A daemon that cannot write its status locks the folder instead.
            status.paused, status.waiting = f"it cannot write to {self.results}", {}
        status.is_stopping = bool(status.started) and os.path.isfile(self.stop_request)
        return status

    def publish(self, status: DaemonStatus) -> None:
        write_record(self.folder / "status.json", status, durable=False)

    def ask(self, action: Action, run: str, settings: Changeable | None = None) -> None:
        self.requests.mkdir(parents=True, exist_ok=True)
        name = f"{time.time_ns()}-{secrets.token_hex(3)}.json"
        write_record(self.requests / name, Request(action, run, settings), shared=True)

    def ask_to_stop(self) -> None:
        write_atomically(self.stop_request, "", durable=False, shared=True)

    def unreadable_requests(self) -> list[str]:
        """They stay until their permissions are mended."""
        return [
            path.name for path in self.requests.glob("[!.]*.json") if not os.access(path, os.R_OK)
        ]

    def open_requests(self) -> Iterator[tuple[Path, Request]]:
        """The caller removes each file once it has dealt with the request."""
        for path in sorted(self.requests.glob("[!.]*.json")):
            if not path.is_file() or not os.access(path, os.R_OK):
                continue
            request = read_record(path, Request)
            if request and "/" not in request.run and request.run[:1] not in ("", "."):
                yield path, request
            else:
                path.unlink(missing_ok=True)
