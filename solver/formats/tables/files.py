"""From a file to its text, whether it is plain, packed, a workbook or nested lists."""

import gzip
import io
import stat
import zlib
from pathlib import Path
from typing import IO

from solver.formats.tables.archives import is_zip
from solver.formats.tables.arrays import NPY, array_text
from solver.formats.tables.decoding import decode
from solver.formats.tables.nested import flatten, is_nested
from solver.formats.tables.reading import Reading
from solver.formats.tables.text import Text
from solver.formats.tables.workbooks.book import open_workbook
from solver.model.errors import InputError
from solver.model.limits import refuse_large_file

_CHUNK = 1 << 22
_FOREIGN = {
    b"%PDF-": "a PDF document",
    b"PAR1": "a Parquet file",
    b"MATLAB 5": "a MATLAB file",
    b"\x89HDF": "an HDF5 file",
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
    b"RDX3\n": "saved R data",
    b"X\n\0\0\0": "saved R data",
    b"SQLite format": "a database",
}


def load(path: Path) -> bytes:
    """The bytes of a file, unpacked if it is gzipped."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is not a plain file", "Name a file", path.name or str(path))
        refuse_large_file(status.st_size, path.name)
        return unpack(path.read_bytes(), path.name)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = f"cannot be read: {getattr(error, 'strerror', None) or error}"
        raise InputError(cause, "Check the name and the permissions", str(path)) from None


def unpack(data: bytes, name: str) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        # A first pass only counts, so that a small file cannot claim gigabytes of memory.
        _count(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged ({error})", "Pack it again", name) from None


def _count(stream: IO[bytes] | gzip.GzipFile, name: str) -> None:
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        refuse_large_file(size, name)


def to_text(data: bytes, name: str, reading: Reading) -> Text:
    """A workbook's sheet, an array and nested lists become the CSV text of the same table."""
    for mark, what in _FOREIGN.items():
        if data.startswith(mark):
            raise InputError(f"this is {what}", "Save its table as CSV or as .xlsx", name)
    if book := open_workbook(data, name, reading):
        return book.main_sheet()
    if is_zip(data):
        raise InputError("this is an archive, not a table", "Unpack it first", name)
    text = Text.begin(name, reading)
    if data.startswith(NPY):
        array_text(data, text)
        return text
    decode(data, text)
    if is_nested(text.content):
        flatten(text)
    return text


def read_text(path: Path, reading: Reading | None = None) -> Text:
    return to_text(load(path), path.name, reading or Reading())


def read_plain(path: Path) -> Text:
    """A file that is no table, such as a job file."""
    text = Text.begin(path.name, Reading())
    decode(load(path), text)
    return text
