"""Matrix Market files, as SciPy, MATLAB and R write a sparse or a dense matrix."""

import re
from collections.abc import Iterator
from itertools import islice

from solver.formats.problems.buffer import RowBuffer
from solver.formats.sources.text import Text
from solver.formats.tables import quantities
from solver.model.limits import MAX_CONSTRAINTS, MAX_TRANSMITTERS
from solver.model.problem import Problem

_BANNER = re.compile(r"\s*%%?MatrixMarket\b(.*)", re.IGNORECASE)
Entry = tuple[int, int, int, str]


def is_market(text: Text) -> bool:
    return bool(_BANNER.match(text.content))


def read_market(text: Text) -> Problem:
    banner = _BANNER.match(text.content)
    form = " ".join(banner[1].lower().split()) if banner else ""
    match = re.fullmatch(
        r"matrix (coordinate|array) (\S*integer|real|pattern) (general|symmetric)", form
    )
    lines = text.words(("%",))
    line, sizes = next(lines, (1, []))
    if not match or len(sizes) != 2 + (match[1] == "coordinate"):
        remedy = "Begin with %%MatrixMarket matrix coordinate integer symmetric, then: N N entries"
        raise text.error(line if match else 1, "this is not a matrix of real numbers", remedy)
    size, width = (text.whole(line, word, "the size", MAX_TRANSMITTERS) for word in sizes[:2])
    if size != width:
        cause = f"the matrix is not square: it has {size} rows of {width} entries"
        raise text.error(line, cause, "Give each transmitter a row and a column")
    is_half = match[3] == "symmetric"
    if sizes[2:]:
        announced = text.whole(line, sizes[2], "the number of entries", 2 * MAX_CONSTRAINTS)
        entries = _listed(text, lines, size, 2 if match[2] == "pattern" else 3)
    else:
        announced = size * (size + 1) // 2 if is_half else size * size
        places = ((i, j) for j in range(size) for i in range(j * is_half, size))
        words = ((at, word) for at, row in lines for word in row)
        entries = ((at, *next(places, (0, 0)), word) for at, word in words)
    rows, count = RowBuffer(), 0
    for at, i, j, word in islice(entries, announced + 1):
        count += 1
        steps, hertz = quantities.separation(text, at, word, what="the entry")
        if steps and i != j:
            rows.add(i, j, steps, hertz=hertz)
    if count != announced:
        found = "more" if count > announced else count
        cause = f"{announced:,} entries are announced, but the file has {found}"
        raise text.error(line, cause, "Check that the file is whole")
    text.record.kind = "a Matrix Market file"
    text.note("the diagonal is ignored; of two entries for a pair, the larger counts")
    return Problem.build([str(i + 1) for i in range(size)], rows.build())


def _listed(
    text: Text, lines: Iterator[tuple[int, list[str]]], size: int, width: int
) -> Iterator[Entry]:
    for line, words in lines:
        ends = [text.whole(line, word, "the index", size) for word in words[:2]]
        if len(words) != width or 0 in ends:
            remedy = "Write row and column, counted from 1" + (
                ", and the entry" if width > 2 else ""
            )
            raise text.error(line, "this is not an entry", remedy)
        yield line, ends[0] - 1, ends[1] - 1, words[2] if words[2:] else "1"
