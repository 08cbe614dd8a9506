"""Finding the two cells that a row names, in a table of pairs, neighbours or interference."""

from collections import defaultdict
from collections.abc import Callable, Container, Sequence
from decimal import Decimal
from itertools import count
from typing import Literal, TypeVar

import numpy as np

from solver.formats.sources.grid import Grid
from solver.formats.tables.labels import LabelFinder, read_label
from solver.model.arrays import NONE, Floats, Ints, offsets, ranges
from solver.model.costs import Costs
from solver.model.errors import InputError, quoted
from solver.model.limits import MAX_PENALTY, MAX_TRANSMITTERS, refuse_above
from solver.words import counted, some

T = TypeVar("T")
Outside = Literal["refuse", "offer", "skip"]
"""`offer` refuses too, and names the option to skip."""


class Ends:
    """Numbers cells as they first appear."""

    has_demands = skips_outside = False

    def __init__(self) -> None:
        self.index: dict[str, int] = defaultdict(count().__next__)

    def number(self, grid: Grid, label: str) -> int:
        refuse_above(len(self.index), MAX_TRANSMITTERS, "transmitters")
        return self.index[read_label(label)]

    def of(
        self, grid: Grid, lines: Sequence[int], first: list[str], second: list[str]
    ) -> tuple[Ints, Ints]:
        fields = [""] * (2 * len(lines))
        fields[::2], fields[1::2] = first, second

        def read(grid: Grid, line: int, word: str) -> int:
            if word[:1] in "#E":
                grid.refuse_error_cell(line, word)
            if not word and not self.skips_outside:
                raise grid.error(line, "a transmitter is missing", "Name both ends of each pair")
            return self.number(grid, word)

        a, b = values(grid, np.repeat(lines, 2), fields, read).astype(np.int64).reshape(-1, 2).T
        return a, b

    def cells(
        self, grid: Grid, lines: Sequence[int], a: Ints, b: Ints, groups: Sequence[list[str]] = ()
    ) -> tuple[Ints, Ints, Ints]:
        """For each pair of cells that the rows mean: its row, and the two cells."""
        return np.arange(len(a)), a, b

    def owners(self, cells: Ints) -> Ints:
        """The number of each one's label."""
        return cells


class KnownEnds(Ends):
    """The cells of a network. Several may share a label, each as a group of its carriers."""

    has_demands = True

    def __init__(
        self,
        labels: Sequence[str],
        groups: Sequence[str],
        outside: Outside = "refuse",
        left_out: Container[str] = (),
    ) -> None:
        """`outside` says what becomes of a label that is not among these.

        Those that are `left_out` of the table cells are passed over in any case.
        """
        self._left_out, self.skips_outside = left_out, outside == "skip"
        self._outside, self._skipped = outside, dict[str, None]()
        self.index = {label: number for number, label in enumerate(dict.fromkeys(labels))}
        self.finder = LabelFinder(self.index)
        owner = self._owner = np.array([self.index[label] for label in labels])
        self._members, self._first = np.argsort(owner, kind="stable"), offsets(np.bincount(owner))
        self._groups = np.array([group.casefold() for group in groups])

    def number(self, grid: Grid, label: str) -> int:
        if label in self._left_out and label not in self.index:
            return NONE
        if (found := self.finder.resolve(label)) is not None:
            return self.index[found]
        if self._outside == "skip":
            self._skipped[label] = None
            return NONE
        remedy = f"{self.finder.nearest(label)}Add it to cells, or remove the row"
        if self._outside == "offer":
            remedy += "; --skip-outside skips the rows of all such cells"
        raise grid.error(0, f"{quoted(label)} is not in the table cells", remedy)

    def warn_of_skipped(self, grid: Grid) -> None:
        if self._skipped:
            names = f"{counted(len(self._skipped), 'cell')}: {some(map(quoted, self._skipped))}"
            grid.warn(
                None, f"skipped the rows of these cells, which are not in the table cells: {names}"
            )
            self._skipped = {}

    def owners(self, cells: Ints) -> Ints:
        return self._owner[cells]

    def of(
        self, grid: Grid, lines: Sequence[int], first: list[str], second: list[str]
    ) -> tuple[Ints, Ints]:
        ends = super().of(grid, lines, first, second)
        self.finder.account(grid)
        return ends

    def cells(
        self, grid: Grid, lines: Sequence[int], a: Ints, b: Ints, groups: Sequence[list[str]] = ()
    ) -> tuple[Ints, Ints, Ints]:
        inside = np.flatnonzero((a != NONE) & (b != NONE))
        if len(self._members) == len(self.index) and not any(map(any, groups)):
            return inside, a[inside], b[inside]
        size = np.diff(self._first)
        row, ours = ranges(self._first[a[inside]], size[a[inside]])
        row = inside[row]
        pair, theirs = ranges(self._first[b[row]], size[b[row]])
        row, ends = row[pair], (self._members[ours[pair]], self._members[theirs])
        keep, is_whole = np.ones(len(row), bool), np.ones(len(row), bool)
        for cell, names in zip(ends, groups, strict=False):
            wanted = np.array([read_label(name).casefold() for name in names])[row]
            keep &= (wanted == "") | (wanted == self._groups[cell])
            is_whole &= wanted == ""
        # Within one label, each two groups are met in both orders.
        keep &= ~(is_whole & (a[row] == b[row]) & (ends[0] > ends[1]))
        if len(lost := np.setdiff1d(inside, row[keep])):
            remedy = "Use those of the table cells"
            raise grid.error(lines[lost[0]], "the cell has no such group", remedy)
        return row[keep], ends[0][keep], ends[1][keep]


def values(
    grid: Grid,
    lines: Sequence[int] | Ints,
    fields: list[str],
    read: Callable[[Grid, int, str], float],
) -> Floats:
    """A column of a block."""
    distinct, index = distinct_values(grid, lines, fields, read)
    return np.array(distinct, float)[index]


def distinct_values(
    grid: Grid, lines: Sequence[int] | Ints, fields: list[str], read: Callable[[Grid, int, str], T]
) -> tuple[list[T], Ints]:
    """With each field's place among them. Each is read once, which makes millions of rows quick."""
    place, distinct = {field: index for index, field in enumerate(dict.fromkeys(fields))}, []
    for field in place:
        try:
            distinct.append(read(grid, 0, field))
        except InputError as error:
            raise grid.error(int(lines[fields.index(field)]), error.cause, error.remedy) from None
    return distinct, np.fromiter(map(place.__getitem__, fields), np.int64, len(fields))


def costs(
    grid: Grid,
    lines: Sequence[int],
    fields: list[str],
    read: Callable[[Grid, int, str], Decimal | int],
) -> Costs:
    """A column of costs. Measured ones are all different, so plain ones are converted in one go."""
    if not grid.has_decimal_commas and (found := _plain_costs(fields)):
        return found
    distinct, index = distinct_values(grid, lines, fields, read)
    return Costs.of(distinct)[index]


def _plain_costs(fields: list[str]) -> Costs | None:
    """`None` unless each is digits, with at most one point among them, and in range."""
    content = ("\n".join(fields) + "\n").replace("%\n", "\n").encode()
    digits = content.replace(b".", b"")
    if digits.translate(None, b"0123456789\n") or b"\n\n" in b"\n" + digits:
        return None
    characters = np.frombuffer(content, np.uint8)
    ends, points = (np.flatnonzero(characters == ord(mark)) for mark in "\n.")
    row, longest = np.searchsorted(ends, points), np.diff(ends, prepend=-1).max()
    if len(ends) != len(fields) or (np.diff(row) == 0).any() or longest > 40:
        return None
    places = np.zeros(len(ends), np.int64)
    places[row] = ends[row] - points - 1
    whole = np.array(list(map(int, digits.split())), np.int64 if longest < 19 else object)
    found = Costs.of_digits(whole, places)
    return found if int(found.units.max()) <= int(MAX_PENALTY) * 10**found.places else None
