"""Scanning the inbox: what is there, what has stopped changing, and why the rest waits."""

import os
import re
import stat
import time
from dataclasses import dataclass
from pathlib import Path

from solver.daemon.intake.leases import is_being_written

CLAIM, TAKEN = ".claim-", ".taken-"
_TEMPORARY = re.compile(
    r"~\$.*|#.*#|.*~|4913|.*\.(part|partial|filepart|tmp|temp|crdownload|download|sw[a-p])",
    re.IGNORECASE | re.DOTALL,
)
_SYSTEM = {"thumbs.db", "desktop.ini", "lost+found", "__macosx"}
_OURS = {".gitignore", ".note"}
_CELAR_PARTS = ("var", "dom", "ctr", "cst")
_FCC_PARTS = ("domain", "interference_paired")
_MOST_IN_FOLDER = 200


@dataclass(frozen=True)
class Scan:
    ready: set[str]
    arriving: dict[str, str]
    """Names that may yet become ready, and what they wait for."""
    ignored: dict[str, str]
    unusable: set[str]
    """Those of `ignored` that are meant for the daemon, so that their companions must wait."""
    wake: float
    """Seconds until the next of `arriving` could be ready; infinite if none is changing."""


class Inbox:
    def __init__(self, path: Path, settle: float) -> None:
        self.path, self.settle = path, settle
        self._seen: dict[str, tuple[object, float]] = {}

    def scan(self) -> Scan:
        now, wake = time.monotonic(), float("inf")
        ready: set[str] = set()
        arriving: dict[str, str] = {}
        ignored: dict[str, str] = {}
        seen: dict[str, tuple[object, float]] = {}
        for name in os.listdir(self.path):
            if name in _OURS or name.startswith((CLAIM, TAKEN)):
                continue
            try:
                if reason := _ignored_name(name):
                    raise _Unusable(reason)
                files = _files(self.path / name)
            except (_Unusable, PermissionError) as reason:
                ignored[name] = str(reason) if isinstance(reason, _Unusable) else _UNREADABLE
                continue
            except OSError:
                continue
            signature = {
                path: (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
                for path, status in files.items()
            }
            before, since = self._seen.get(name, (None, now))
            seen[name] = (signature, since if before == signature else now)
            left = seen[name][1] + self.settle - now
            if left > 0 or before is None:
                arriving[name], wake = "still arriving", min(wake, max(left, 0.01))
            elif missing := _missing_parts(self.path / name, files):
                arriving[name] = f"the folder lacks {', '.join(missing)}"
            elif any(
                stat.S_ISREG(files[path].st_mode) and is_being_written(path) for path in files
            ):
                arriving[name], wake = "still open for writing", min(wake, 0.2)
            else:
                ready.add(name)
        self._seen = seen
        unusable = {name for name in ignored if not _ignored_name(name)}
        return Scan(ready, arriving, ignored, unusable, wake)


def unattended(inbox: Path) -> tuple[dict[str, str], dict[str, str]]:
    """What waits in an inbox that no daemon watches, and what a daemon would ignore."""
    try:
        names = sorted(n for n in os.listdir(inbox) if n not in _OURS and not n.startswith(TAKEN))
    except OSError:
        return {}, {}
    reasons = {name: None if name.startswith(CLAIM) else _ignored_name(name) for name in names}
    waiting = {name: "waiting for a daemon" for name, reason in reasons.items() if not reason}
    return waiting, {name: reason for name, reason in reasons.items() if reason}


class _Unusable(Exception):
    pass


_UNREADABLE = "the daemon may not read it; change its permissions"


def _ignored_name(name: str) -> str | None:
    if name.startswith("."):
        return "a hidden name"
    if name.lower() in _SYSTEM:
        return "a system file"
    return "a temporary name" if _TEMPORARY.fullmatch(name) else None


def _files(top: Path) -> dict[Path, os.stat_result]:
    """`top` and all that is in it."""
    found, pending = {}, [top]
    while pending:
        path = pending.pop()
        status = found[path] = path.lstat()
        if stat.S_ISDIR(status.st_mode):
            pending += path.iterdir()
        elif not stat.S_ISREG(status.st_mode):
            kind = "a link" if stat.S_ISLNK(status.st_mode) else "a pipe or device"
            raise _Unusable(f"{'it is' if path == top else 'it holds'} {kind}; drop a copy")
        if len(found) + len(pending) > _MOST_IN_FOLDER:
            raise _Unusable("a folder with too many files to be one problem")
        if not os.access(path, os.R_OK):
            raise _Unusable(_UNREADABLE)
    return found


def _missing_parts(top: Path, files: dict[Path, os.stat_result]) -> list[str]:
    if not stat.S_ISDIR(files[top].st_mode):
        return []
    present = {path.name.lower().split(".")[0] for path in files if not _ignored_name(path.name)}
    for parts, suffix in ((_CELAR_PARTS, "txt"), (_FCC_PARTS, "csv")):
        if present & set(parts) and "cells" not in present:
            return [f"{part}.{suffix}" for part in parts if part not in present]
    if not present & {"cells", "cell", "transmitters"}:
        return ["a network's cells.csv, or CELAR's var.txt"]
    return [] if len(present) > 1 else ["pairs.csv, interference.csv or neighbours.csv"]
