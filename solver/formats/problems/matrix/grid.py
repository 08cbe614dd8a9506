"""The numbers of a matrix file: reading its rows quickly, and finding the square they make."""

import contextlib
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.model.arrays import Ints
from solver.model.errors import InputError
from solver.model.limits import MAX_SEPARATION

EMPTY, WORD, UNFIT = -1, -2, -3
"""In place of an entry: nothing; text; a number that cannot be a separation."""
_OR_PAIRS = ". If the rows list neighbours, put one pair in each, under the header from,to"


@dataclass(frozen=True)
class Row:
    """`values[i]` is read from field number `columns[i]` of the line."""

    line: int
    record: Any
    values: Ints
    columns: Ints | range

    @property
    def filled(self) -> Ints:
        return np.flatnonzero(self.values != EMPTY)

    @property
    def used(self) -> int:
        """The width without empty fields at the end."""
        if len(self.values) and self.values[-1] != EMPTY:
            return len(self.values)
        return int(self.filled.max(initial=-1)) + 1

    @property
    def begin(self) -> int:
        """The first field that is filled."""
        return int((self.values != EMPTY).argmax())

    @property
    def is_wordy(self) -> bool:
        return bool((self.values == WORD).sum() * 2 > len(self.filled))

    def at(self, place: int) -> int:
        return int(self.values[place]) if place < len(self.values) else EMPTY

    def take(self, columns: Ints) -> "Row":
        columns = columns[columns < len(self.values)]
        return replace(self, values=self.values[columns], columns=columns)

    def field(self, table: Grid, column: int) -> str:
        return table.cell(self.line, self.record, column)

    def content(self, table: Grid) -> str:
        return (table.separator or ",").join(table.cells(self.line, self.record))


def take_all(rows: list[Row], columns: Ints) -> list[Row]:
    """Columns that lie side by side, as most do, need no copy."""
    if not len(columns) or (np.diff(columns) != 1).any():
        return [row.take(columns) for row in rows]
    part = slice(columns[0], columns[-1] + 1)
    return [replace(row, values=row.values[part], columns=row.columns[part]) for row in rows]


def read_row(table: Grid, line: int, record: Any) -> Row:
    plain = table.plain_entries(record)
    if plain and plain[1].max(initial=0) <= MAX_SEPARATION:
        values = np.concatenate([[_entry(plain[0])], plain[1]], dtype=np.int32)
    else:
        values = np.array([*map(_entry, table.cells(line, record))], np.int32)
    if values.max(initial=0) < 128:
        values = values.astype(np.int8)
    return Row(line, record, values, range(len(values)))


@lru_cache(maxsize=4096)
def _entry(field: str) -> int:
    if not field:
        return EMPTY
    value = number(field)
    if value is None:
        return WORD
    ambiguous = field[-4:-3] == "," and value > 0
    fits = 0 <= value <= MAX_SEPARATION and value == int(value) and not ambiguous
    return int(value) if fits else UNFIT


@dataclass(frozen=True)
class Square:
    """The first value of `rows[i]` is the entry at row `i + top`, column `left[i]`."""

    rows: list[Row]
    size: int
    left: Ints
    top: int = 0

    def diagonal(self) -> Ints:
        places = np.arange(len(self.rows)) + self.top - self.left
        return np.array(
            [
                row.values[place] if 0 <= place < len(row.values) else EMPTY
                for row, place in zip(self.rows, places.tolist(), strict=True)
            ]
        )


def find_square(text: Grid, rows: list[Row], size: int | None) -> Square:
    """A full square or either triangle, of `size` if that is known."""
    count = len(rows)
    widths = np.array([len(row.values) for row in rows])
    used = np.array([row.used for row in rows])
    zeros = np.zeros(count, int)
    if size in (None, count) and widths.min() >= count >= used.max():
        return Square(rows, count, zeros)
    steps = np.arange(count)
    for lengths in (widths, used):
        if size == count and (lengths == steps).all():
            return Square(rows, count, zeros)
        if size == count and (lengths == count - 1 - steps).all():
            return Square(rows, count, steps + 1)
        lower = (lengths == steps + 1).all()
        if lower or (lengths == count - steps).all():
            if size == count + 1:
                return Square(rows, size, zeros if lower else steps + 1, int(lower))
            if size in (None, count):
                square = Square(rows, count, zeros if lower else steps)
                if size is None:
                    _require_diagonal(text, square)
                return square
    expected = size or count
    if size is None and count > 2:
        expected = Counter(widths.tolist()).most_common(1)[0][0]
    uneven = np.flatnonzero((widths < expected) | (used > expected))
    if len(uneven) and (len(set(widths)) > 1 or size == count):
        row = rows[uneven[0]]
        cause = f"the matrix is ragged: this row has {len(row.values)} entries, not {expected}"
        raise text.error(row.line, cause, f"Give every row an entry for each column{_OR_PAIRS}")
    cause = f"the matrix is not square: it has {count} rows of {widths[0]} entries"
    cause += f" where {size} are announced" if size else ""
    raise text.error(rows[-1].line, cause, f"Give each transmitter a row and a column{_OR_PAIRS}")


def unpadded(text: Grid, rows: list[Row], size: int | None) -> Square:
    """An empty row or column is padding, or else a transmitter's entries: the shape decides."""
    occupied = np.zeros(max(len(row.values) for row in rows), bool)
    for row in rows:
        occupied[row.filled] = True
    columns = np.flatnonzero(occupied)
    filled = [row for row in rows if row.used]
    if not filled or (len(filled) == len(rows) and occupied.all()):
        return find_square(text, rows, size)
    try:
        packed = find_square(text, [row.take(columns) for row in filled], size)
    except InputError:
        if not len(filled[0].filled) < len(columns) and len(filled) >= len(columns):
            raise
        return find_square(text, rows, size)
    diagonal = packed.diagonal()
    if size is None and diagonal.any():
        with contextlib.suppress(InputError):
            square = find_square(text, rows, size)
            if not (square.diagonal() > 0).any():
                return square
            cause = "empty rows and columns were taken for padding, not transmitters"
            text.warn(None, cause, "Fill a transmitter's row with 0")
    return packed


def _require_diagonal(text: Grid, square: Square) -> None:
    """A bare triangle may or may not hold the diagonal; only its values can tell."""
    diagonal = square.diagonal()
    values = np.concatenate([row.values for row in square.rows])
    stands_out = diagonal[0] == 0 or (values >= diagonal[0]).sum() == square.size > 2
    if not ((diagonal == diagonal[0]).all() and stands_out):
        raise text.error(
            square.rows[min(1, square.size - 1)].line,
            "the rows are ragged, or form a triangle that may or may not include the diagonal",
            "Fill the rows, or put the number of transmitters alone on the first line",
        )
