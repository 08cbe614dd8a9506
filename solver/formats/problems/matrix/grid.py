"""The numbers of a matrix file: reading its rows quickly, and finding the square they make."""

import contextlib
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from solver.formats.tables.table import Table
from solver.formats.tables.text import Text, number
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
    content: str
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

    def field(self, table: Table, column: int) -> str:
        if '"' in self.content or table.delimiter == " ":
            fields = table.split(self.line, self.content)
        else:
            fields = self.content.split(table.delimiter, column + 1)
        return fields[column].strip() if column < len(fields) else ""


def take_all(rows: list[Row], columns: Ints) -> list[Row]:
    """Columns that lie side by side, as most do, need no copy."""
    if not len(columns) or (np.diff(columns) != 1).any():
        return [row.take(columns) for row in rows]
    part = slice(columns[0], columns[-1] + 1)
    return [replace(row, values=row.values[part], columns=row.columns[part]) for row in rows]


def read_row(table: Table, line: int, content: str) -> Row:
    head, _, rest = content.partition(table.delimiter)
    if head[:1] == head[-1:] == '"' and head.count('"') == 2:
        head = head[1:-1]
    tail = _plain_numbers(rest, table.delimiter) if '"' not in head else None
    if tail is None or (table.delimiter == " " and len(head.split()) != 1):
        values = np.array([_entry(field) for field in table.split(line, content)], np.int32)
    else:
        values = np.concatenate([np.array([_entry(head.strip())], np.int32), tail])
    if values.max(initial=0) < 128:
        values = values.astype(np.int8)
    return Row(line, content, values, range(len(values)))


def _plain_numbers(content: str, delimiter: str) -> Ints | None:
    """The quick way through a long row of nothing but digits and separators."""
    if len(content) < 64 or not content.isascii():
        return None
    data, mark = content.encode(), delimiter.encode()
    if data.translate(None, b"0123456789" + mark):
        return None
    if len(data) % 2 and not data[1::2].strip(mark) and mark not in data[::2]:
        return np.frombuffer(data, np.int8)[::2] - np.int8(ord("0"))
    if delimiter != " ":
        data = (mark + data + mark).replace(mark * 2, mark + b"-1" + mark)
        data = data.replace(mark * 2, mark + b"-1" + mark)[1:-1]
    elif not data.strip():
        return None
    values = np.fromstring(data, np.int64, sep=delimiter)
    return None if values.max() > MAX_SEPARATION else values.astype(np.int32)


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


def find_square(text: Text, rows: list[Row], size: int | None) -> Square:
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


def unpadded(text: Text, rows: list[Row], size: int | None) -> Square:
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


def _require_diagonal(text: Text, square: Square) -> None:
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
