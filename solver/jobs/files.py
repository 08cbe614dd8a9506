"""Writing files so that a reader, a crash or a full disk never leaves half of one."""

import contextlib
import errno
import fcntl
import json
import os
import secrets
import shutil
import stat
import time
from pathlib import Path
from typing import TypeVar

import msgspec

from solver.formats.clutter import is_clutter

T = TypeVar("T")
TEMPORARY = ".writing-"


def share(path: Path, folder: Path) -> None:
    """Whatever the umask: let those who may use `folder` use `path`, and all that is in it."""
    granted = folder.stat().st_mode & 0o077
    for item in (path, *path.rglob("*")):
        added_bits = granted if item.is_dir() else granted & 0o044
        with contextlib.suppress(OSError):
            item.chmod(stat.S_IMODE(item.stat().st_mode) | added_bits)


def write_atomically(
    path: Path, content: str | bytes, durable: bool = True, shared: bool = False
) -> None:
    draft = path.with_name(TEMPORARY + secrets.token_hex(6))
    try:
        with draft.open("xb") as file:
            file.write(
                content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
            )
            file.flush()
            if durable:
                os.fsync(file.fileno())
        if shared:
            share(draft, path.parent)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    if durable:
        sync(path.parent)


def remove_drafts(folder: Path) -> None:
    """Those of writers that were killed. No other may be at work in `folder`."""
    with contextlib.suppress(OSError):
        for draft in folder.glob(TEMPORARY + "*"):
            draft.unlink(missing_ok=True)


def append(path: Path, content: str) -> None:
    data = content.encode("utf-8", "backslashreplace")
    with path.open("ab", buffering=0) as file:
        size = file.tell()
        if file.write(data) != len(data):
            file.truncate(size)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(path))


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        # Some network file systems cannot sync a folder.
        with contextlib.suppress(OSError):
            os.fsync(descriptor)
    finally:
        os.close(descriptor)


def copy_plain(source: Path, target: Path) -> None:
    """Copy a file or folder durably. Links are not followed, and they and devices are left out."""
    if is_clutter(source.name) and not os.access(source, os.R_OK) and os.path.lexists(source):
        return
    mode = source.lstat().st_mode
    if stat.S_ISDIR(mode):
        target.mkdir()
        for item in source.iterdir():
            copy_plain(item, target / item.name)
        sync(target)
    elif stat.S_ISREG(mode):
        descriptor = os.open(source, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
        with open(descriptor, "rb") as reader, target.open("xb") as writer:
            shutil.copyfileobj(reader, writer)
            writer.flush()
            os.fsync(writer.fileno())


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def is_unwritable(error: OSError) -> bool:
    """Whether it will pass once somebody makes room or changes a permission."""
    return is_disk_full(error) or error.errno in (errno.EACCES, errno.EPERM, errno.EROFS)


def write_record(path: Path, record: object, durable: bool = True, shared: bool = False) -> None:
    write_atomically(
        path, json.dumps(msgspec.to_builtins(record), indent=2) + "\n", durable, shared
    )


def read_record(path: Path, kind: type[T]) -> T | None:
    """`None` if the file is absent, or is not such a record."""
    try:
        return msgspec.convert(json.loads(path.read_bytes()), kind)
    except (OSError, ValueError, RecursionError, msgspec.ValidationError):
        return None


def lock(path: Path, patience: float = 0.0, shared: bool = False) -> int | None:
    """Lock a file or folder until the descriptor is closed. `None` if another process has it."""
    descriptor = os.open(path, os.O_RDONLY if shared or path.is_dir() else os.O_RDWR)
    deadline = time.monotonic() + patience
    while True:
        try:
            fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() < deadline:
                time.sleep(0.02)
                continue
            os.close(descriptor)
            return None
        except OSError:
            # A mount without locks: carrying on unguarded serves better than refusing to work.
            pass
        return descriptor


def is_locked(path: Path) -> bool:
    try:
        descriptor = lock(path, shared=True)
    except OSError:
        return False
    if descriptor is not None:
        os.close(descriptor)
    return descriptor is None


def short_name(name: str, limit: int = 180) -> str:
    """`name`, cut so that it is still a legal file name with a suffix added."""
    while len(os.fsencode(name)) > limit:
        name = name[:-1]
    return name
