"""The grid that every source becomes: rows of cells, each row with the number of its line."""

import re
from collections import Counter
from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice
from operator import itemgetter
from typing import Any, NamedTuple, Self

import numpy as np

from solver.formats.recipe import Finding, Recipe
from solver.formats.sources.source import (
    Date,
    Grouped,
    Origin,
    Real,
    Source,
    Verbatim,
    is_error_cell,
    number,
)
from solver.model.arrays import Ints
from solver.model.errors import quoted

Row = tuple[int, list[str]]
"""A line, counted from 1, and its cells."""

COMMENTS = ("#", "//", "sep=", "```")
RULED_LINE = re.compile(r"[\s|+:]*[-=]{3}[-=\s|+:]*")
BOTH_MARKS = {
    ",": r"[1-9][0-9]{0,2}(,[0-9]{3})+\.[0-9]+%?",
    ".": r"[1-9][0-9]{0,2}(\.[0-9]{3})+,[0-9]+%?",
}
"""By the mark of thousands, the numbers that show it."""
SAMPLE_ROWS = 40
"""Enough to outnumber any titles, when the shape of a table is judged."""
BATCH_ROWS = 50_000


class EvenRows(NamedTuple):
    """Rows that are all filled and of one width, with their cells in one list."""

    lines: Sequence[int]
    cells: list[str]


class Grid(Source):
    """A record is a row as its source stores it. It is split into cells only when needed."""

    separator = ""
    """Between the cells of a text; " " stands for any white space. Other sources have none."""
    sheet_title = ""

    def __init__(
        self,
        origin: Origin,
    ) -> None:
        super().__init__(origin)
        self._known_labels: Container[str] = ()
        self.parsed: dict[Hashable, Any] = {}
        """What a recogniser has worked out at some cost, and its builder needs again."""

    def records(self) -> Iterator[tuple[int, Any]]:
        """All but the comments. Those of empty cells are among them, as a matrix needs them."""
        raise NotImplementedError

    def cells(self, line: int, record: Any) -> list[str]:
        raise NotImplementedError

    def cell(self, line: int, record: Any, column: int) -> str:
        cells = self.cells(line, record)
        return cells[column] if column < len(cells) else ""

    def headings(self, cells: list[str]) -> list[str]:
        """Those of a row that is taken for the header."""
        return cells

    def plain_entries(self, record: Any) -> tuple[str, Ints] | None:
        """A shortcut for the long rows of a matrix: the first cell, and the others as whole
        numbers with -1 for an empty one. `None` leaves the record to be read cell by cell.
        """
        return None

    def rows(self) -> Iterator[Row]:
        """Those that hold something."""
        for line, record in self.records():
            if any(cells := self.cells(line, record)):
                yield line, cells

    def every_row(self, separator: str = "") -> Iterator[Row]:
        """With the comments. A text is split at `separator`, if one is given."""
        return self.rows()

    def batches(self, width: int) -> Iterator[EvenRows | list[Row]]:
        """All rows, some at a time; as `EvenRows` of `width` cells where that is quicker."""
        rows = self.rows()
        while batch := list(islice(rows, BATCH_ROWS)):
            yield batch

    @property
    def height(self) -> int:
        """No less than the number of rows, and quick to tell."""
        raise NotImplementedError

    @property
    def comments(self) -> list[Row]:
        """The lines that begin like a comment, split as if they were rows."""
        return []

    def _usual_rows(self) -> list[list[str]]:
        """The first rows that do not begin like a comment."""
        return []

    def _marked_cells(self) -> set[str]:
        """Those that begin with `#`, but not at the beginning of their row."""
        return set()

    def expect(self, labels: Container[str]) -> Self:
        """A line that begins with one of these labels, such as `#1`, is a row."""
        self._known_labels = labels
        vars(self).pop("kept_lines", None)
        return self

    @cached_property
    def kept_lines(self) -> frozenset[int]:
        """The lines that begin like a comment, and are rows.

        `#1` is a label if it stands elsewhere too, or cannot be a row's `1` commented out.
        """
        if not self.comments:
            return frozenset()
        elsewhere = self._marked_cells()
        is_numbered = any(number(cells[0]) is not None for cells in self._sample if cells[1:])

        def is_row(cells: list[str]) -> bool:
            first = cells[0]
            if is_error_cell(first) and first[1] != "#":
                return True
            if first in self._known_labels and len(cells) > 1:
                return True
            return self._is_shaped_like_a_row(cells) and (
                first in elsewhere
                or all(re.match(r"#\S", cell) for cell in cells if cell)
                or (first == "#" and self.separator != " ")
                or (bool(re.match(r"#\d", first)) and not is_numbered)
            )

        return frozenset(line for line, cells in self.comments if is_row(cells))

    @cached_property
    def _sample(self) -> list[list[str]]:
        return self._usual_rows()

    def _is_shaped_like_a_row(self, cells: list[str]) -> bool:
        filled = [cell.lstrip("#/ ") for cell in cells if cell.strip("#/ ")]
        numbers = sum(number(cell) is not None for cell in filled)
        if len(filled) < 2:
            return False
        widths = Counter(map(len, self._sample)) or Counter([len(cells)])
        if self.separator == " ":
            return len(filled) in widths and number(filled[-1]) is not None
        is_prose = not numbers and any(" " in cell for cell in filled)
        return not is_prose and (len(cells) in widths or numbers * 2 >= len(filled))

    def follow(self, finding: Finding) -> Recipe:
        """Take a recogniser's recipe as the way to read this grid, and tell its evidence."""
        self.record.notes += finding.evidence.notes
        for doubt in finding.evidence.doubts:
            self.warn(*doubt)
        stated = self.stated.but(kind=None, columns={}, labels=None)
        if finding.recipe.columns and self.separator and not finding.recipe.separator:
            stated = stated.but(separator=self.separator)
        recipe = self.record.recipe = stated.updated(finding.recipe)
        return recipe

    def shown(self, cells: list[str]) -> str:
        """A row, for a message."""
        mark = self.separator or ","
        return quoted(mark.join(cells).strip(mark))

    def warn_of_conversions(
        self, first_line: int, used: Sequence[int], labels: Sequence[int], lists: Sequence[int] = ()
    ) -> None:
        """Name what a spreadsheet may have made of something else, in these columns."""

    def account(self, header: int | None = None) -> None:
        """Once the grid is read: name the rows that were commented out."""
        left = [
            (line, cells)
            for line, cells in self.comments
            if line not in self.kept_lines and line != header and self._is_shaped_like_a_row(cells)
        ]
        if left:
            line, cells = left[0]
            more = f" (and {len(left) - 1:,} more)" if len(left) > 1 else ""
            cause = f"{self.shown(cells)}{more} is shaped like a row, but is left out as a comment"
            self.warn(line, cause, "If # begins a label, put an apostrophe before it")


class CellGrid(Grid):
    """Cells that were never text to be split: those of a sheet, a data frame or nested lists."""

    def __init__(self, origin: Origin, rows: Iterable[Row] = ()) -> None:
        super().__init__(origin)
        self.stored = list(rows)

    def records(self) -> Iterator[tuple[int, list[str]]]:
        return iter(self.stored)

    def cells(self, line: int, record: list[str]) -> list[str]:
        return record

    @property
    def height(self) -> int:
        return len(self.stored)

    def warn_of_conversions(
        self, first_line: int, used: Sequence[int], labels: Sequence[int], lists: Sequence[int] = ()
    ) -> None:
        kinds = set(map(type, chain.from_iterable(map(itemgetter(1), self.stored))))
        for kind, columns, what in (
            (Date, used, "a date or time, '{}', as a spreadsheet makes of 1-2, MAR1 or 1:2"),
            (Real, labels, "the number {} as a label; a spreadsheet makes 1.1 of 1.10 or 1.1E0"),
            (Grouped, lists, "the one number {}, though it shows as the list {grouped}"),
        ):
            found = [
                (line, column, cells[column])
                for line, cells in (self.stored if kind in kinds else ())
                if line >= first_line
                for column in columns
                if column < len(cells) and type(cells[column]) is kind
            ]
            if found:
                line, column, cell = found[0]
                grouped = f"{int(cell):,}" if kind is Grouped else ""
                held = what.format(cell.removesuffix(" 00:00:00"), grouped=grouped)
                more = f" (and {len(found) - 1:,} more)" if found[1:] else ""
                remedy = "If that was not meant, format the column as text and type it again"
                self.warn(line, f"the cell {cell_name(line, column)}{more} holds {held}", remedy)

    @cached_property
    def thousands_mark(self) -> str:
        head = chain.from_iterable(cells for _, cells in islice(self.stored, BATCH_ROWS))
        both = [cell for cell in head if "," in cell and "." in cell]
        marks = [m for m, form in BOTH_MARKS.items() if any(re.fullmatch(form, c) for c in both)]
        return marks[0] if len(marks) == 1 else ""


class ArrayGrid(Grid):
    """A NumPy array of numbers."""

    def __init__(self, origin: Origin, array: Any) -> None:
        super().__init__(origin)
        self._array = array

    def records(self) -> Iterator[tuple[int, Any]]:
        return enumerate(self._array, 1)

    def cells(self, line: int, record: Any) -> list[str]:
        return [number_cell(value) for value in record.astype(float).tolist()]

    def cell(self, line: int, record: Any, column: int) -> str:
        return "".join(self.cells(line, record[column : column + 1]))

    def plain_entries(self, record: Any) -> tuple[str, Ints] | None:
        with np.errstate(all="ignore"):
            whole = record.astype(np.int64)
        return None if (whole != record).any() or whole.min() < 0 else (str(whole[0]), whole[1:])

    @property
    def height(self) -> int:
        return len(self._array)


def column_name(column: int) -> str:
    rest, letter = divmod(column, 26)
    return (column_name(rest - 1) if rest else "") + chr(ord("A") + letter)


def cell_name(line: int, column: int) -> str:
    return f"{column_name(column)}{line}"


# A spreadsheet keeps 15 digits, so a longer number may have lost some.
_ROUNDED = 1e15


def number_cell(value: float) -> str:
    if not value.is_integer():
        return Real(value)
    return str(int(value)) if value < _ROUNDED else Real(int(value))


def text_cell(value: str) -> str:
    """A line break counts as a space, so that a label is one line wherever it is written."""
    return (re.sub(r"\r\n?|\n", " ", value) if "\n" in value or "\r" in value else value).strip()


def value_cell(value: Any) -> str:
    """For a value of Python's. No program writes comments or apostrophes among those."""
    if isinstance(value, Verbatim):
        return value
    if isinstance(value, str):
        cell = text_cell(str(value))
        return Verbatim(cell) if cell.startswith((*COMMENTS, "'")) else cell
    if isinstance(value, float):
        return number_cell(float(value))
    return "" if value is None else str(value)
