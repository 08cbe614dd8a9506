"""From a file to its grid, whether it is plain, packed, a workbook or arrays."""

import gzip
import io
import math
import stat
import tokenize
import warnings
import zlib
from pathlib import Path

import numpy as np

from solver.formats.recipe import Recipe
from solver.formats.sources.archives import is_zip, refuse_excess, workbook_suffix
from solver.formats.sources.arrays import arrays_in
from solver.formats.sources.decoding import decode
from solver.formats.sources.foreign import refuse_foreign
from solver.formats.sources.grid import ArrayGrid, Grid
from solver.formats.sources.reading import Reading
from solver.formats.sources.source import Origin
from solver.formats.sources.text import Text
from solver.model.errors import InputError
from solver.model.limits import refuse_large_file

_NPY = b"\x93NUMPY"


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
        refuse_excess(gzip.GzipFile(fileobj=io.BytesIO(data)), name)
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged ({error})", "Pack it again", name) from None


def to_grid(data: bytes, name: str, reading: Reading, stated: Recipe | None = None) -> Grid:
    if is_workbook(data, name):
        from solver.formats.sources.workbooks.book import Workbook

        return Workbook(data, name, reading).main_sheet(stated or Recipe())
    if not (stated and stated.kind):
        refuse_foreign(data, name)
    if is_zip(data):
        raise InputError("this is an archive, not a table", "Unpack it first", name)
    origin = Origin.of(name, reading, stated)
    if data.startswith(_NPY):
        return _numpy_array(data, origin)
    text = decode(data, origin)
    return arrays_in(text) or text


def is_workbook(data: bytes, name: str) -> bool:
    return workbook_suffix(data, name) is not None


def read_grid(path: Path, reading: Reading | None = None, beside: str | None = None) -> Grid:
    """`beside` is the kind of a file that goes beside the problem. Any other is the main one."""
    reading = reading or Reading()
    reading.path = str(path)
    stated = reading.stated_for(path.name, beside or path.name, beside=beside, is_main=not beside)
    return to_grid(load(path), path.name, reading, stated)


def read_plain(path: Path) -> Text:
    """A file that is no table, such as a job file."""
    return decode(load(path), Origin.of(path.name, Reading()))


def _numpy_array(data: bytes, origin: Origin) -> Grid:
    name = origin.record.name
    stream, remedy = io.BytesIO(data), "Save a matrix of numbers with numpy.save"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            is_first = np.lib.format.read_magic(stream) == (1, 0)
            read = getattr(np.lib.format, f"read_array_header_{'1_0' if is_first else '2_0'}")
            shape, by_column, kind = read(stream)
        is_table = kind.kind in "biuf" and len(shape) in (1, 2) and min(shape) > 0
        values = np.frombuffer(data, kind, math.prod(shape), stream.tell()) if is_table else None
    except (ValueError, TypeError, SyntaxError, OverflowError, tokenize.TokenError):
        raise InputError("the array is damaged or cut short", remedy, name) from None
    if values is None:
        raise InputError(f"the array holds {kind} in the shape {shape}", remedy, name)
    rows = np.atleast_2d(values.reshape(shape, order="F" if by_column else "C"))
    grid = ArrayGrid(origin, rows)
    grid.note(f"a NumPy array of {kind}, {' × '.join(map(str, shape))}")
    return grid
