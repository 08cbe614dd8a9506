"""The numbers of a matrix: reading its rows quickly, and finding the square that they make."""

import contextlib
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from solver.formats.recipe import Evidence
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.model.arrays import Ints
from solver.model.errors import InputError
from solver.model.limits import MAX_MATRIX_ROWS, MAX_SEPARATION

EMPTY, WORD, UNFIT = -1, -2, -3
"""In place of an entry: nothing; text; a number that cannot be a separation."""
_JUDGED = 40
"""Symmetry is judged on so many rows and columns."""


@dataclass(frozen=True)
class MatrixRow:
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

    def take(self, columns: Ints) -> "MatrixRow":
        columns = columns[columns < len(self.values)]
        return replace(self, values=self.values[columns], columns=np.asarray(self.columns)[columns])

    def field(self, grid: Grid, column: int) -> str:
        return grid.cell(self.line, self.record, column)

    def cells(self, grid: Grid) -> list[str]:
        return grid.cells(self.line, self.record)


def matrix_rows(grid: Grid) -> list[MatrixRow]:
    if "matrix rows" not in grid.parsed:
        records = list(islice(grid.records(), MAX_MATRIX_ROWS + 1))
        if len(records) > MAX_MATRIX_ROWS:
            cause = f"a matrix may have {MAX_MATRIX_ROWS:,} rows"
            raise grid.error(records[-1][0], cause, "Use a pair list, headed from,to,separation")
        grid.parsed["matrix rows"] = [_read_row(grid, line, record) for line, record in records]
    rows: list[MatrixRow] = grid.parsed["matrix rows"]
    return rows


def take_all(rows: list[MatrixRow], columns: Ints) -> list[MatrixRow]:
    """Columns that lie side by side, as most do, need no copy."""
    if not len(columns) or (np.diff(columns) != 1).any():
        return [row.take(columns) for row in rows]
    part = slice(columns[0], columns[-1] + 1)
    return [replace(row, values=row.values[part], columns=row.columns[part]) for row in rows]


def _read_row(grid: Grid, line: int, record: Any) -> MatrixRow:
    plain = grid.plain_entries(record)
    if plain and plain[1].max(initial=0) <= MAX_SEPARATION:
        values = np.concatenate([[entry(plain[0])], plain[1]], dtype=np.int32)
    else:
        values = np.array([*map(entry, grid.cells(line, record))], np.int32)
    if values.max(initial=0) < 128:
        values = values.astype(np.int8)
    return MatrixRow(line, record, values, range(len(values)))


@lru_cache(maxsize=4096)
def entry(field: str) -> int:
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

    rows: list[MatrixRow]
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


def find_square(grid: Grid, rows: list[MatrixRow], size: int | None) -> Square:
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
                    _require_diagonal(grid, square)
                return square
    expected = size or count
    if size is None and count > 2:
        expected = Counter(widths.tolist()).most_common(1)[0][0]
    uneven = np.flatnonzero((widths < expected) | (used > expected))
    if len(uneven) and (len(set(widths)) > 1 or size == count):
        row = rows[uneven[0]]
        cause = f"the matrix is ragged: this row has {len(row.values)} entries, not {expected}"
        raise grid.error(row.line, cause, "Give every row an entry for each column")
    cause = f"the matrix is not square: it has {count} rows of {widths[0]} entries"
    cause += f" where {size} are announced" if size else ""
    raise grid.error(rows[-1].line, cause, "Give each transmitter a row and a column")


def unpadded(grid: Grid, rows: list[MatrixRow], size: int | None, evidence: Evidence) -> Square:
    """An empty row or column is padding, or else a transmitter's entries: the shape decides."""
    occupied = np.zeros(max(len(row.values) for row in rows), bool)
    for row in rows:
        occupied[row.filled] = True
    columns = np.flatnonzero(occupied)
    filled = [row for row in rows if row.used]
    if not filled or (len(filled) == len(rows) and occupied.all()):
        return find_square(grid, rows, size)
    try:
        packed = find_square(grid, [row.take(columns) for row in filled], size)
    except InputError:
        if not len(filled[0].filled) < len(columns) and len(filled) >= len(columns):
            raise
        return find_square(grid, rows, size)
    diagonal = packed.diagonal()
    if size is None and diagonal.any():
        with contextlib.suppress(InputError):
            square = find_square(grid, rows, size)
            if not (square.diagonal() > 0).any():
                return square
            cause = "empty rows and columns were taken for padding, not transmitters"
            evidence.doubt(None, cause, "Fill a transmitter's row with 0")
    return packed


def _require_diagonal(grid: Grid, square: Square) -> None:
    """A bare triangle may or may not hold the diagonal; only its values can tell."""
    diagonal = square.diagonal()
    values = np.concatenate([row.values for row in square.rows])
    stands_out = diagonal[0] == 0 or (values >= diagonal[0]).sum() == square.size > 2
    if not ((diagonal == diagonal[0]).all() and stands_out):
        raise grid.error(
            square.rows[min(1, square.size - 1)].line,
            "the rows are ragged, or form a triangle that may or may not include the diagonal",
            "Fill the rows, or put the number of transmitters alone on the first line",
        )


def is_blank(word: str) -> bool:
    """As people and programs mark an entry that is not there."""
    return word.casefold() in ("-", "\u2013", "\u2014", "na", "n/a", "nan", "null", "none", "<na>")


def corner_of(rows: list[MatrixRow], begin: int) -> Ints:
    """The first entries from column `begin` on, with 0 for all but whole numbers."""
    size = min(len(rows), _JUDGED)
    return np.array([[max(row.at(begin + j), 0) for j in range(size)] for row in rows[:size]])


def is_symmetric(square: Ints) -> bool:
    """Or filled on one side of the diagonal only."""
    return bool(
        (square == square.T).all() or not (np.triu(square, 1).any() and np.tril(square, -1).any())
    )


def looks_like_pairs(square: Ints) -> bool:
    """Three rows of three numbers that make a poor matrix, and a sound list of pairs."""
    pairs = {frozenset(row[:2]) for row in square.tolist()}
    is_sound = len(square) == len(pairs) == 3 and all(len(pair) == 2 for pair in pairs)
    return is_sound and not is_symmetric(square) and len(set(square.diagonal().tolist())) > 1
