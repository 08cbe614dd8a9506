"""Telling whether a file is still open for writing, which catches an upload that has stalled."""

import fcntl
import os
import re
from pathlib import Path

import psutil

_CAP_LEASE = 1 << 28


def is_being_written(path: Path) -> bool | None:
    """Linux refuses a read lease while any process has the file open for writing.

    `None` where no lease can be had: on another's file without CAP_LEASE, or on a network mount.
    """
    if not hasattr(fcntl, "F_SETLEASE"):
        return None
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
    except OSError:
        return None
    try:
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except BlockingIOError:
        return _has_leases(path.parent) or None
    except OSError:
        return None
    finally:
        os.close(descriptor)
    return False


def blindness(inbox: Path) -> str:
    """Why stalled uploads to `inbox` cannot be seen; empty if they can."""
    if not hasattr(fcntl, "F_SETLEASE") or not _has_leases(inbox):
        return "the inbox is not on a local Linux disk"
    status = re.search(r"CapEff:\s*(\w+)", Path("/proc/self/status").read_text())
    is_shared = inbox.stat().st_mode & 0o022 or inbox.stat().st_uid != os.geteuid()
    if is_shared and not (status and int(status[1], 16) & _CAP_LEASE):
        return "without CAP_LEASE it sees only its own user's files"
    return ""


def _has_leases(folder: Path) -> bool:
    """Network file systems refuse leases in the same words when nobody is writing."""
    mounts = [
        part for part in psutil.disk_partitions(all=True) if folder.is_relative_to(part.mountpoint)
    ]
    kind = max(mounts, key=lambda part: len(part.mountpoint)).fstype if mounts else ""
    return not kind.startswith(("nfs", "cifs", "smb", "9p", "ceph", "gfs", "fuse"))
