"""Zip archives and folders as sets of named files. Nothing is ever unpacked to disk."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO

from solver.formats.clutter import is_clutter
from solver.model import limits
from solver.model.errors import InputError, quoted
from solver.model.limits import refuse_large_file

_CHUNK = 1 << 22
MOST_MEMBERS = 1000
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@contextmanager
def _opened(data: bytes, name: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield archive
    except InputError:
        raise
    except (*_DAMAGE, ValueError, OverflowError) as error:
        cause = f"the archive is damaged or locked ({error})"
        raise InputError(cause, "Pack it again, without a password", name) from None


def member_names(data: bytes, name: str) -> list[str]:
    """The files in an archive, once it is known to be safe to read. Clutter is left out."""
    with _opened(data, name) as archive:
        members = archive.infolist()
    # A member is never read past the size that it declares.
    refuse_large_file(sum(member.file_size for member in members), name)
    if len(members) > MOST_MEMBERS:
        raise InputError("the archive holds too many files", "Pack one problem alone", name)
    names = []
    for member in members:
        parts = PurePosixPath(member.filename.replace("\\", "/")).parts
        if ".." in parts or re.match(r"[/\\]|[A-Za-z]:", member.filename):
            cause = f"the archive would unpack {quoted(member.filename)} outside its folder"
            raise InputError(cause, "Pack it again with relative names", name)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # The readers of other methods unpack without a limit, whatever size is declared.
            raise InputError("the archive is not packed by deflate", "Pack it as a plain zip", name)
        if parts and not member.is_dir() and not is_clutter(member.filename):
            names.append(member.filename)
    return names


def read_member(data: bytes, name: str, member: str) -> bytes:
    with _opened(data, name) as archive:
        with archive.open(member) as stream:
            refuse_excess(stream, member)
        with archive.open(member) as stream:
            return stream.read(archive.getinfo(member).file_size + 1)


def refuse_excess(stream: IO[bytes] | gzip.GzipFile, name: str) -> None:
    """A first pass that only counts, so that a small file cannot claim gigabytes of memory."""
    size = lines = 0
    while chunk := stream.read(_CHUNK):
        size, lines = size + len(chunk), lines + (chunk.count(b"\n") or chunk.count(b"\r"))
        refuse_large_file(size, name)
        if lines > limits.MAX_LINES:
            cause = f"it has more than the limit of {limits.MAX_LINES:,} lines"
            raise InputError(cause, "Check the file, or split the network into regions", name)


def workbook_suffix(data: bytes, name: str) -> str | None:
    """By the content, whatever the file is called. `None` for anything else."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return ".xls"
    members = member_names(data, name) if is_zip(data) else []
    if "xl/workbook.xml" in members:
        return ".xlsx"
    if "xl/workbook.bin" in members:
        return ".xlsb"
    if "mimetype" in members and b"opendocument.spread" in read_member(data, name, "mimetype"):
        return ".ods"
    return None
