"""Whether a disk has room for a run."""

import errno
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

# A disk that cannot take this much is full for every run.
LEAST_ROOM = 1 << 16


def require_writable(folder: Path) -> None:
    """Raises the `OSError` that any run would meet there. Only a real write shows a quota."""
    with tempfile.TemporaryFile(dir=folder, prefix=".probe-") as file:
        file.write(bytes(LEAST_ROOM))


def require_room(folder: Path, sources: Iterable[Path]) -> None:
    """For copies of these files and folders. A copy that fails would first fill the disk."""
    paths = (path for source in sources for path in (source, *source.rglob("*")))
    needed = sum(path.lstat().st_size for path in paths if os.path.isfile(path)) + 2 * LEAST_ROOM
    disk = os.statvfs(folder)
    free = disk.f_frsize * (disk.f_bavail if os.geteuid() else disk.f_bfree)
    # Some network file systems give no sizes.
    if disk.f_blocks and needed > free:
        raise OSError(errno.ENOSPC, f"it needs {needed / 1e6:,.1f} MB, and the disk has less free")
