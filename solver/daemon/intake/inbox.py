"""Scanning the inbox: what is there, what has stopped changing, and why the rest waits."""

import os
import stat
import time
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path

from solver.daemon.intake.folders import Folder
from solver.daemon.intake.leases import is_being_written
from solver.formats.clutter import finished_name, is_clutter, is_unfinished, why_no_input
from solver.formats.folders import names_in
from solver.model.errors import InputError

CLAIM, TAKEN = ".claim-", ".taken-"
_OURS = {".gitignore", ".note"}
_MOST_IN_FOLDER = 200
Arrival = tuple[int, int]
"""When a file last changed or was renamed. Within a tick of that clock, its inode decides."""


@dataclass(frozen=True)
class InboxScan:
    ready: dict[str, Arrival]
    folders: dict[str, Folder]
    """Those among all names that are folders."""
    arriving: dict[str, str]
    """Names that may yet become ready, and what they wait for."""
    ignored: dict[str, str]
    unusable: set[str]
    """What cannot be read, or still has a temporary name. Its companions must wait."""
    wake: float
    """Seconds until the next of `arriving` could be ready; infinite if none is changing."""


class Inbox:
    def __init__(self, path: Path, settle: float) -> None:
        self.path, self.settle = path, settle
        self._seen: dict[str, tuple[object, float]] = {}
        self._began: dict[str, float] = {}

    def scan(self, taken: Container[str]) -> InboxScan:
        """A folder whose files have been `taken` counts only once it has new ones."""
        now, wake = time.monotonic(), float("inf")
        ready: dict[str, Arrival] = {}
        folders: dict[str, Folder] = {}
        arriving: dict[str, str] = {}
        ignored: dict[str, str] = {}
        unusable: set[str] = set()
        seen: dict[str, tuple[object, float]] = {}
        for name in os.listdir(self.path):
            if name in _OURS or name.startswith((CLAIM, TAKEN)):
                continue
            if reason := why_no_input(name):
                ignored[name] = reason
                if is_unfinished(name):
                    unusable.add(finished_name(name))
                continue
            try:
                files = _files(self.path / name)
                folder = self._folder(name, files[self.path / name])
            except (_Unusable, PermissionError) as error:
                ignored[name] = str(error) if isinstance(error, _Unusable) else _UNREADABLE
                unusable.add(name)
                continue
            except (OSError, InputError):
                continue
            if folder and not folder.names and name in taken:
                continue
            if folder:
                folders[name] = folder
            signature = {
                path: (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
                for path, status in files.items()
            }
            before, since = self._seen.get(name, (None, now))
            seen[name] = (signature, since if before == signature else now)
            left = seen[name][1] + self.settle - now
            uploads = list(filter(is_unfinished, folder.names)) if folder else []
            if left > 0 or before is None:
                arriving[name], wake = "still arriving", min(wake, max(left, 0.01))
            elif uploads:
                arriving[name] = f"{uploads[0]} has a temporary name; delete it if it is left over"
            elif any(
                stat.S_ISREG(files[path].st_mode) and is_being_written(path) for path in files
            ):
                arriving[name], wake = "still open for writing", min(wake, 0.2)
            else:
                ready[name] = max((status.st_ctime_ns, status.st_ino) for status in files.values())
        self._seen = seen
        self._began = {name: folder.began for name, folder in folders.items() if folder.names}
        return InboxScan(
            ready=ready,
            folders=folders,
            arriving=arriving,
            ignored=ignored,
            unusable=unusable - ready.keys(),
            wake=wake,
        )

    def _folder(self, name: str, status: os.stat_result) -> Folder | None:
        if not stat.S_ISDIR(status.st_mode):
            return None
        # A folder's own time tells when a file came while no daemon ran.
        began = self._began.get(name) or min(status.st_ctime, time.time())
        return Folder(self.path / name, names_in(self.path / name), began)


def is_empty_folder(path: Path) -> bool:
    try:
        return not os.listdir(path)
    except OSError:
        return False


def unattended(inbox: Path) -> tuple[dict[str, str], dict[str, str]]:
    """What waits in an inbox that no daemon watches, and what a daemon would ignore."""
    try:
        names = sorted(n for n in os.listdir(inbox) if n not in _OURS and not n.startswith(TAKEN))
    except OSError:
        return {}, {}
    names = [name for name in names if not is_empty_folder(inbox / name)]
    reasons = {name: None if name.startswith(CLAIM) else why_no_input(name) for name in names}
    waiting = {name: "waiting for a daemon" for name, reason in reasons.items() if not reason}
    return waiting, {name: reason for name, reason in reasons.items() if reason}


class _Unusable(Exception):
    pass


_UNREADABLE = "the daemon may not read it; change its permissions"


def _files(top: Path) -> dict[Path, os.stat_result]:
    """`top` and all that is in it, but for clutter."""
    found, pending = {}, [top]
    while pending:
        path = pending.pop()
        status = found[path] = path.lstat()
        if stat.S_ISDIR(status.st_mode):
            pending += [item for item in path.iterdir() if not is_clutter(item.name)]
        elif not stat.S_ISREG(status.st_mode):
            kind = "a link" if stat.S_ISLNK(status.st_mode) else "a pipe or device"
            raise _Unusable(f"{'it is' if path == top else 'it holds'} {kind}; drop a copy")
        if len(found) + len(pending) > _MOST_IN_FOLDER:
            raise _Unusable("a folder with too many files to be one problem")
        if not os.access(path, os.R_OK):
            raise _Unusable(_UNREADABLE)
    return found
