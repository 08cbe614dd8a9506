"""NumPy's `.npy` files, turned into the text of the same table."""

import io
import math
import tokenize
import warnings

import numpy as np

from solver.formats.tables.text import Text
from solver.model.arrays import Ints

NPY = b"\x93NUMPY"


def array_text(data: bytes, text: Text) -> None:
    stream, remedy = io.BytesIO(data), "Save a matrix of numbers with numpy.save"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            is_first = np.lib.format.read_magic(stream) == (1, 0)
            read = getattr(np.lib.format, f"read_array_header_{'1_0' if is_first else '2_0'}")
            shape, by_column, kind = read(stream)
        if kind.kind not in "biuf" or len(shape) not in (1, 2) or min(shape) < 1:
            raise text.error(None, f"the array holds {kind} in the shape {shape}", remedy)
        values = np.frombuffer(data, kind, math.prod(shape), stream.tell())
    except (ValueError, TypeError, SyntaxError, OverflowError, tokenize.TokenError) as error:
        if hasattr(error, "remedy"):
            raise
        raise text.error(None, "the array is damaged or cut short", remedy) from None
    rows = np.atleast_2d(values.reshape(shape, order="F" if by_column else "C"))
    text.content, text.delimiter = "\n".join(map(_line, rows)), ","
    text.note(f"a NumPy array of {kind}, {' × '.join(map(str, shape))}")


def _line(row: Ints) -> str:
    with np.errstate(all="ignore"):
        whole = row.astype(np.int64)
    if (whole != row).any():
        return ",".join(map(str, row.astype(float).tolist()))
    if whole.min() < 0 or whole.max() > 9:
        return ",".join(map(str, whole.tolist()))
    digits = np.full(2 * len(row) - 1, ord(","), np.uint8)
    digits[::2] = whole + ord("0")
    return digits.tobytes().decode()
