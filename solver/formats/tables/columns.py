"""The columns of a headed table, with their roles; and the reading of its rows by a recipe."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import islice

from solver.formats import headings as role
from solver.formats.headings import ColumnRole, Heading, column_names, match_names, parse_heading
from solver.formats.recipe import Recipe, columns_option
from solver.formats.sources.grid import SAMPLE_ROWS, EvenRows, Grid, Row
from solver.formats.sources.source import number
from solver.formats.tables.labels import Block, counts_up, is_unnamed, without_total_pairs
from solver.model.errors import quoted
from solver.words import counted, some

TITLES = 100
"""A limit on rows is checked on the number of lines, less so many that may be titles."""
MOST_HEADINGS = 1000
"""A wider row is that of a matrix."""
_NO_UNIT = re.compile(r"(?i)|[-\u2013/]|units?:?|einheit|text|name|[(\[].*[)\]]")
_OF_LABELS = (role.LABEL, role.CELL, role.LOCAL_ID, role.FROM, role.TO, role.SITE, role.POINT)
_MOST_NAMED = 12
# As alike as `lockd` and `locked` are.
_ALIKE = 0.8


@dataclass(frozen=True)
class Column:
    place: int
    heading: str
    unit: str = ""
    is_stated: bool = False
    """Whether the user has given it its role."""

    @property
    def key(self) -> str:
        return parse_heading(self.heading).key


class Columns:
    """The headings in `line`, which is 0 for a table without any, and the role of each."""

    def __init__(self, grid: Grid, line: int, headings: list[str], recipe: Recipe) -> None:
        self.grid, self.line, self.headings = grid, line, headings
        self.roles: dict[ColumnRole, list[Column]] = {}
        self._skipped = set(recipe.skip or ())
        self._filters = {
            place: (name, {spelling(value) for value in recipe.keep[name]})
            for place, name in match_names(recipe.keep, headings).items()
        }

    def has(self, role: ColumnRole) -> bool:
        return bool(self.roles.get(role))

    def all(self, role: ColumnRole) -> list[Column]:
        return self.roles.get(role, [])

    def first(self, role: ColumnRole) -> Column | None:
        return next(iter(self.all(role)), None)

    def _taken(self) -> set[int]:
        return {column.place for columns in self.roles.values() for column in columns}

    @cached_property
    def _units(self) -> tuple[int, dict[int, Heading]]:
        """The last line of the header, which may be a row of units; and those by place."""
        return row_of_units(self.grid, self.line) or (self.line, {})

    def _is_kept(self, cells: list[str]) -> bool:
        return all(spelling(cells[at]) in values for at, (_, values) in self._filters.items())

    def rows(self) -> Iterator[Row]:
        """All below the header, at least as wide as that, whether or not they are kept."""
        for line, cells in self.grid.rows():
            if line > self._units[0] and line not in self._skipped:
                yield line, cells + [""] * (len(self.headings) - len(cells))

    def sample(self, count: int = 50) -> list[list[str]]:
        """The first rows that are kept."""
        return list(islice(filter(self._is_kept, (cells for _, cells in self.rows())), count))

    def values(self, column: Column, count: int = 50) -> list[str]:
        return [row[column.place] for row in self.sample(count)]


class Table(Columns):
    """A grid as its recipe says that it is to be read."""

    def __init__(self, grid: Grid, recipe: Recipe, known: Sequence[ColumnRole]) -> None:
        line = recipe.header or 0
        super().__init__(grid, line, headings_in(grid, line, recipe), recipe)
        self.recipe, self._known, self._widest = recipe, known, 0
        self.left_out: list[list[str]] = []
        """The rows that `keep` has passed over so far."""
        by_name = {role.name: role for role in known}
        for place, name in enumerate(column_names(self.headings)):
            word, _, unit = recipe.columns.get(name, "").partition(" ")
            if word not in ("", "unused"):
                found = by_name.get(word) or {"ignore": role.IGNORE, "kept": role.KEPT}[word]
                self.roles.setdefault(found, []).append(Column(place, self.headings[place], unit))
        for found, columns in self.roles.items():
            columns.sort(key=lambda column: _rank(found, column))

    def unit(self, wanted: ColumnRole | Column, known: tuple[str, ...]) -> str:
        """That of a column, which must be one of `known`, or none."""
        column = self.first(wanted) if isinstance(wanted, ColumnRole) else wanted
        if column and column.unit not in ("", *known):
            cause = f"{quoted(column.heading)} has a unit that cannot be converted"
            remedy = f"Use {', '.join(filter(None, known))}; or state its role with --columns"
            raise self.grid.error(self.line, cause, remedy)
        return column.unit if column else ""

    def records(self, *wanted: ColumnRole | Column) -> Iterator[Row]:
        """For each row, the cells of these columns; "" where there is none."""
        for lines, columns in self.blocks(*wanted):
            for line, *record in zip(lines, *columns, strict=True):
                yield line, record

    def blocks(self, *wanted: ColumnRole | Column) -> Iterator[Block]:
        """The same a block at a time and by column, with the lines."""
        chosen = [self.first(item) if isinstance(item, ColumnRole) else item for item in wanted]
        width, rows = len(self.headings), 0
        unused = set(range(width)) - self._taken() - self._filters.keys()
        filled: dict[int, list[str]] = {}
        for batch in self.grid.batches(width):
            lines, cells = self._even(batch)
            for place in unused - filled.keys():
                if any(cells[place::width]):
                    filled[place] = cells[place::width][:SAMPLE_ROWS]
            rows += len(lines)
            found = [cells[c.place :: width] if c else [""] * len(lines) for c in chosen]
            if lines and wanted[0] is role.FROM:
                lines, found = without_total_pairs(self.grid, (lines, found))
            if lines:
                yield lines, found
        self._account_for_rows(rows)
        self._account_for_columns(dict(sorted(filled.items())))

    def _even(self, batch: EvenRows | list[Row]) -> EvenRows:
        width, end = len(self.headings), self._units[0]
        if isinstance(batch, EvenRows):
            lines, cells = batch
            is_plain = lines[0] > max([end, *self._skipped]) and not self._filters
            if is_plain and not (self.line and self.headings[0] in cells[::width]):
                self._widest = width
                return batch
            batch = [(line, cells[i * width : (i + 1) * width]) for i, line in enumerate(lines)]
        kept: list[int] = []
        flat: list[str] = []
        for line, cells in batch:
            # Tables that were joined end to end repeat their header.
            if line <= end or line in self._skipped or (cells == self.headings and self.line):
                continue
            if len(cells) > self._widest:
                self._widest = min(len(cells), width)
            if len(cells) != width:
                if any(cells[width:]):
                    cause = f"the row has {len(cells)} fields, the header {width}"
                    raise self.grid.error(line, cause, "Quote a field that holds the separator")
                cells = cells[:width] + [""] * (width - len(cells))
            if self._filters and not self._is_kept(cells):
                self.left_out.append(cells)
            else:
                kept.append(line)
                flat += cells
        return EvenRows(kept, flat)

    def _account_for_rows(self, count: int) -> None:
        grid = self.grid
        grid.account(self.line)
        grid.note(
            counted(count, "row") + (f" below the header in line {self.line}" if self.line else "")
        )
        if self._units[1]:
            grid.note(f"units from line {self._units[0]}")
        grid.record.rows_left_out = len(self.left_out)
        for place, (name, values) in self._filters.items():
            grid.reading.met.add(name)
            others = Counter(
                row[place] for row in self.left_out if spelling(row[place]) not in values
            )
            shown = some(f"{quoted(value)} ({times:,})" for value, times in others.most_common())
            if others and not count:
                cause = f"no row is kept: under {quoted(name)} stand {shown}"
                raise grid.error(self.line, cause, "Correct keep in the recipe")
            if others:
                grid.note(f"left out by {quoted(name)}: {shown}")
        for line, cells in grid.rows():
            if line >= self.line:
                break
            is_data = sum(map(bool, cells)) > 1 and any(number(cell) is not None for cell in cells)
            if is_data and grid.stated.header is None and line not in self._skipped:
                grid.warn(line, f"{grid.shown(cells)} is above the header, and is left out")
        # A heading with no field under it moves all later ones; in a sheet, that cannot happen.
        missing = list(filter(None, self.headings[self._widest :]))
        if self._widest and missing and self.line and grid.separator and count:
            first = zip(self.headings[: self._widest], self.sample(1)[0], strict=False)
            reading = some(f"{quoted(heading)} is {quoted(cell)}" for heading, cell in first)
            cause = (
                f"every row has fewer fields than the header, so nothing stands under "
                f"{some(map(quoted, missing))}, and in the first row {reading}"
            )
            grid.warn(self.line, cause, "Remove the heading that has no column")

    def _account_for_columns(self, unused: dict[int, list[str]]) -> None:
        """`unused` has the first cells of each column that holds something, but has no role."""
        names, shown = column_names(self.headings), self.grid.record.columns
        for found, columns in self.roles.items():
            for column in columns:
                shown[names[column.place]] = found.name + (
                    f" in {column.unit}" if column.unit else ""
                )
        for place in self._filters:
            shown.setdefault(names[place], "chooses the rows")
        for place, cells in unused.items():
            is_index = is_unnamed(self.headings[place]) and counts_up(cells)
            shown[names[place]] = "row numbers" if is_index else "not used"
            if not is_index:
                self.grid.record.unused_columns[names[place]] = next(filter(None, cells), "")
        warn_of_unused(
            self.grid,
            self.line,
            [known for known in self._known if known.further or not self.has(known)],
        )

        def places(*roles: ColumnRole) -> list[int]:
            return [column.place for found in roles for column in self.all(found)]

        used = places(*(found for found in self.roles if found is not role.IGNORE))
        lists = places(role.ALLOWED, role.BLOCKED)
        self.grid.warn_of_conversions(self.line + 1, used, places(*_OF_LABELS), lists)


def _rank(found: ColumnRole, column: Column) -> int:
    """BCCH comes first, and then TCH1, TCH2, ..., however the columns stand."""
    if not found.continues_in(parse_heading(column.heading)):
        return -1
    return int("0" + re.sub(r"[^0-9]", "", column.key))


def spelling(value: str) -> str:
    """What the values of `keep` and `none` are compared by: `0.0` is `0`, and case is ignored."""
    amount = number(value)
    return value.strip().casefold() if amount is None else f"{amount.normalize():f}"


def possible_headers(grid: Grid, count: int | None = None) -> Iterator[Row]:
    """The first rows; and then the comments above them, without their marks."""
    first_line = None
    for line, cells in islice(grid.rows(), count):
        first_line = first_line or line
        yield line, grid.headings(cells[:MOST_HEADINGS])
    for line, (first, *rest) in islice(grid.comments, count):
        first = re.sub(r"^[#/\s]+", "", first)
        if first_line and line < first_line:
            yield (
                line,
                grid.headings(rest if grid.separator == " " and not first else [first, *rest])[
                    :MOST_HEADINGS
                ],
            )


def headings_in(grid: Grid, line: int, recipe: Recipe) -> list[str]:
    """For line 0, the numbers of the columns."""
    if not line:
        rows = (cells for at, cells in grid.rows() if at not in (recipe.skip or ()))
        widths = [len(cells) for cells in islice(rows, SAMPLE_ROWS)]
        widths += [int(name) for name in recipe.columns if name.isdecimal() and len(name) < 6]
        return [str(place) for place in range(1, max(widths, default=1) + 1)]
    for at, cells in possible_headers(grid, line):
        if at == line:
            return cells
    raise grid.error(
        line,
        "the recipe names this line as the header, but it is empty",
        "Correct header in the recipe",
    )


def warn_of_unused(grid: Grid, line: int | None, lacking: Sequence[ColumnRole] = ()) -> None:
    """Name the columns of `grid.record` that are not used. `lacking` are the roles still free."""
    if not (headings := list(grid.record.unused_columns)):
        return
    known = [key for free in lacking for key in free.keys]
    named = []
    for heading in headings[:_MOST_NAMED]:
        nearest = get_close_matches(parse_heading(heading).key, known, 1, _ALIKE)
        is_near = nearest and not role.is_known_heading(heading)
        named.append(quoted(heading) + (f" (a known heading is {nearest[0]!r})" if is_near else ""))
    listed = some([*named, *headings[_MOST_NAMED:]], _MOST_NAMED)
    cause = (
        f"the columns {listed} are not used" if headings[1:] else f"the column {listed} is not used"
    )
    remedy = f"To give a column its role, use {grid.import_command}; "
    remedy += f"{columns_option((headings[0], 'ignore'))} ignores it without a warning"
    grid.warn(line, cause, remedy)


def row_of_units(grid: Grid, header: int) -> tuple[int, dict[int, Heading]] | None:
    """The line below the header and its units by place, if it has units where numbers follow."""
    rows = (row for row in grid.rows() if row[0] > header)
    line, fields = next(rows, (0, []))
    if not header or len(fields) > MOST_HEADINGS or re.search(r"\d", "".join(fields)):
        return None
    units = {
        place: parse_heading(f"({word})")
        for place, field in enumerate(fields)
        if (word := field.strip("()[] -\u2013/"))
    }
    if fields and not (units or fields[0]):
        return line, {}
    # Words that are no known unit, such as `pcs`, are one only in a row that has no name.
    is_known = any(unit.unit or unit.remark == "channels" for unit in units.values())
    if not units or (0 in units and not is_known):
        return None
    body = [row for _, row in islice(rows, 20)]
    if not is_known and not all(row[0] and number(row[0]) is None for row in body):
        return None
    measured = {}
    for place, unit in units.items():
        below = [row[place] for row in body if place < len(row) and row[place]]
        is_numeric = sum(bool(re.match(r"\W?\d", field)) for field in below) * 2 > len(below)
        is_plain = _NO_UNIT.fullmatch(fields[place])
        if is_numeric or (unit.unit and not below):
            measured[place] = unit
        elif not is_plain:
            return None
    return (line, measured) if measured else None
