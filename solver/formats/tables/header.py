"""Recognising a headed table: finding its header, and the role of each column.

Where that fails, the table is not known, and the user is shown what it has and what it lacks.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from typing import NamedTuple

from solver.formats.headings import (
    IGNORE,
    KEPT,
    LABEL,
    UNUSED,
    ColumnRole,
    column_names,
    match_names,
    parse_heading,
    parse_role,
)
from solver.formats.recipe import Evidence, Finding, Recipe
from solver.formats.sources.grid import SAMPLE_ROWS, Grid
from solver.formats.sources.source import number
from solver.formats.sources.text import SEPARATORS
from solver.formats.tables.columns import Column, Columns, Table, headings_in, possible_headers
from solver.formats.tables.labels import LabelFinder
from solver.model.errors import InputError, quoted
from solver.words import counted, some

_TITLE_ROWS = 20
"""The header is looked for among so many rows."""
_NUMBERS_PER_WORD = 4
"""A header may have some numbers among its headings, such as years or bands."""
# What may stand in brackets after a heading, and is no unit.
_NO_UNIT = re.compile(r"|ch|chs|chans?|channels?|steps?|arfcns?|no\.?|number|min\.?|old|new|today")


class Form(NamedTuple):
    """The columns of one kind of table."""

    kind: str
    roles: tuple[ColumnRole, ...]
    needed: tuple[ColumnRole | tuple[ColumnRole, ...], ...]
    """Of those in a tuple, one will do."""


class Header(Columns):
    """A row that may be the header of a table of this `form`. A recogniser corrects its roles."""

    def __init__(self, grid: Grid, line: int, headings: list[str], form: Form) -> None:
        super().__init__(grid, line, headings, grid.stated)
        self.form, self.evidence, self.recipe = form, Evidence(), Recipe(header=line)
        self._names = match_names(grid.stated.columns, headings)
        self._stated = {
            at: parse_role(grid.stated.columns[name]) for at, name in self._names.items()
        }
        self._units_stated: dict[int, str] = {}
        for role in (IGNORE, UNUSED, *form.roles):
            self._claim(role)

    @classmethod
    def find(cls, grid: Grid, form: Form, finder: LabelFinder | None = None) -> "Header | None":
        """The first row that has the roles that are needed; or else a comment above the rows.

        With a `finder`, the labels that it knows show which column holds them.
        """
        if (line := grid.stated.header) is not None:
            candidates = [(line, headings_in(grid, line, grid.stated))]
        else:
            candidates = [row for row in possible_headers(grid, _TITLE_ROWS) if _is_worded(row[1])]
        for line, headings in candidates:
            if grid.separator == " " and len(form.needed) == 1 and not grid.stated.separator:
                # A single column has no separator, and its names may hold spaces.
                single = cls(grid, line, [" ".join(headings)], form)
                if not single.lacking():
                    single.recipe = single.recipe.but(separator=",")
                    return single
            header = cls(grid, line, headings, form)
            if finder and header.roles:
                header._find_labels(finder)
            if not header.lacking():
                return header
        return None

    @classmethod
    def require(cls, grid: Grid, form: Form, finder: LabelFinder | None = None) -> "Header":
        if header := cls.find(grid, form, finder):
            return header
        raise not_known(grid, [form])

    def lacking(self) -> list[tuple[ColumnRole, ...]]:
        groups = (need if isinstance(need, tuple) else (need,) for need in self.form.needed)
        return [group for group in groups if not any(map(self.has, group))]

    def _claim(self, role: ColumnRole) -> None:
        """A stated role comes first. A further carrier's column goes beside the recognised one."""
        taken = self._taken()
        free = [place for place in range(len(self.headings)) if place not in taken]
        stated = [at for at in free if at in self._stated and self._stated[at].key in role.keys]
        if any(self._stated[at].key == role.keys[0] for at in stated):
            # `mhz` is a way to state the channel, but beside `channel` it is a role of its own.
            others = {other.keys[0] for other in self.form.roles if other != role}
            stated = [at for at in stated if self._stated[at].key not in others]
        if stated and not role.further and role not in (IGNORE, UNUSED):
            # Beside a stated cell, a stated site is not the transmitter as well.
            best_key = min((self._stated[at].key for at in stated), key=role.keys.index)
            stated = [at for at in stated if self._stated[at].key == best_key]
        named = {at: parse_heading(self.headings[at]) for at in free if at not in self._stated}
        places = [at for at, heading in named.items() if role.continues_in(heading)]
        are_further = role.further and all(_is_further(self.headings[at]) for at in stated)
        if (are_further or not stated) and role not in (IGNORE, UNUSED):
            keys = {heading.key for heading in named.values()}
            best = next((key for key in role.keys if key in keys), None)
            places += [at for at, heading in named.items() if heading.key == best]
        if places := sorted(
            {*stated, *places},
            key=lambda at: (role.continues_in(parse_heading(self.headings[at])), at),
        ):
            self.roles[role] = [self._column(place) for place in places]

    def _column(self, place: int) -> Column:
        heading, stated = parse_heading(self.headings[place]), self._stated.get(place)
        return Column(
            place, self.headings[place], (stated and stated.unit) or heading.unit, bool(stated)
        )

    def unit(self, column: Column) -> str:
        """From the heading or the row below it; it may be one that we cannot convert."""
        if column.place in self._units_stated:
            return self._units_stated[column.place]
        above = parse_heading(column.heading)
        below = self._units[1].get(column.place, above)
        if column.is_stated:
            return column.unit or below.unit
        if above.unit and below.unit not in ("", above.unit):
            return f"{above.unit} or {below.unit}"
        remark = above.remark or below.remark
        return (above.unit or below.unit) if _NO_UNIT.fullmatch(remark) else f"({remark})"

    def set_unit(self, column: Column, unit: str) -> None:
        self._units_stated[column.place] = unit

    def _find_labels(self, finder: LabelFinder) -> None:
        rows = self.sample(_TITLE_ROWS)

        def known(column: Column) -> int:
            return sum(finder.knows(row[column.place]) for row in rows)

        named = self.first(LABEL)
        if named and (named.is_stated or known(named) * 2 > len(rows)):
            return
        best = max(self.unclaimed(), key=known, default=None)
        if best and known(best) * 2 > len(rows):
            self.give(LABEL, best)

    def give(self, role: ColumnRole, column: Column) -> None:
        """This column has `role`, and no other."""
        for other in [other for other, columns in self.roles.items() if column in columns]:
            self.roles[other] = [kept for kept in self.roles[other] if kept != column]
        self.roles[role] = [column]

    def drop(self, *roles: ColumnRole) -> None:
        for role in roles:
            self.roles.pop(role, None)

    def ignore(self, role: ColumnRole) -> None:
        """For a recogniser that says itself why it leaves these columns out."""
        self.roles[IGNORE] = self.all(IGNORE) + self.roles.pop(role, [])

    def unclaimed(self) -> list[Column]:
        taken = self._taken() | self._filters.keys()
        return [self._column(at) for at in range(len(self.headings)) if at not in taken]

    def stated_columns(self) -> dict[str, str]:
        """The roles so far, as a recipe has them."""
        names, found = column_names(self.headings), {}
        for role, columns in self.roles.items():
            for column in columns:
                unit = "" if role in (IGNORE, UNUSED, KEPT) else self.unit(column)
                is_implied = unit in ("", parse_heading(role.name).unit)
                found[column.place] = role.name if is_implied else f"{role.name} {unit}"
        return {names[place]: text for place, text in sorted(found.items())}

    def finding(self, kind: str | None = None) -> Finding:
        for role, columns in self.roles.items():
            single = [c for c in columns if not role.continues_in(parse_heading(c.heading))]
            unasked = [column for column in single if not (role.further and column.is_stated)]
            if role not in (IGNORE, UNUSED, KEPT) and unasked[1:]:
                first, second = (quoted(column.heading) for column in unasked[:2])
                cause = f"two columns, {first} and {second}, would both be the {role.name}"
                remedy = f"Say which it is, with {self.grid.import_command}"
                raise self.grid.error(self.line, cause, remedy)
        self.grid.reading.met.update(
            name for at, name in self._names.items() if at in self._taken()
        )
        recipe = self.recipe.but(kind=kind or self.form.kind, columns=self.stated_columns())
        return Finding(recipe, self.evidence)

    def table(self) -> Table:
        """For a reader that has nothing more to find out."""
        return Table(self.grid, self.grid.follow(self.finding()), self.form.roles)


def _is_worded(cells: list[str]) -> bool:
    """`A,B,3` is a row, though `a` and `b` may be headings."""
    words = [cell for cell in cells if cell and not cell.isdigit() and number(cell) is None]
    numbers = sum(map(bool, cells)) - len(words)
    has_words = any(len(word) > 1 for word in words)
    return numbers <= (_NUMBERS_PER_WORD * len(words) if has_words else 0)


def _is_further(heading: str) -> bool:
    """As the heading of a cell's second or third carrier is."""
    return bool(re.search(r"tch|trx|traffic|hopping|^\D+\d\d?$", parse_heading(heading).key))


@dataclass(frozen=True)
class HeaderSurvey:
    """What a table has, and what it lacks to be of each kind."""

    line: int
    """That of its header, or 0."""
    rows: int
    samples: dict[str, str]
    """A value of each column."""
    found: dict[str, dict[str, str]]
    """For each kind, the roles that its columns would have."""
    lacking: dict[str, list[str]]


class NotKnown(InputError):
    """A table whose kind, or a column that it needs, was not recognised."""


def likely_header(grid: Grid) -> int:
    """The stated line; or that of the first row that is no title, unless it has numbers."""
    if grid.stated.header is not None:
        return grid.stated.header
    rows = list(islice(grid.rows(), SAMPLE_ROWS))
    width = max((sum(map(bool, cells)) for _, cells in rows), default=0)
    full = [row for row in rows if sum(map(bool, grid.headings(row[1]))) * 2 > width]
    # A title may fill most of a narrow table's width, but the header fills all of it.
    worded = list(takewhile(lambda row: _is_worded(row[1]), full))
    worded = [row for row in worded if not any(map(_is_value, row[1]))] or worded[:1] * (width > 4)
    return max(worded, key=lambda row: sum(map(bool, row[1])))[0] if worded and rows[1:] else 0


def _is_value(cell: str) -> bool:
    return number(cell) is not None


def survey(grid: Grid, forms: Sequence[Form], line: int | None = None) -> HeaderSurvey:
    line = likely_header(grid) if line is None else line
    headings = headings_in(grid, line, grid.stated)
    headers = [Header(grid, line, headings, form) for form in forms]
    columns = Columns(grid, line, headings, Recipe())
    rows = columns.sample()
    return HeaderSurvey(
        line,
        sum(1 for _ in islice(columns.rows(), _MOST_COUNTED)),
        {
            name: next((row[at] for row in rows if row[at]), "")
            for at, name in enumerate(column_names(headings))
        },
        {header.form.kind: header.stated_columns() for header in headers},
        {
            header.form.kind: [
                " or ".join(role.name for role in group) for group in header.lacking()
            ]
            for header in headers
        },
    )


_MOST_COUNTED = 10_000
_MOST_SHOWN = 100


def not_known(
    grid: Grid, forms: Sequence[Form], cause: str = "", line: int | None = None
) -> InputError:
    """`cause` is for a recogniser that knows just what it would have to ask."""
    if not any(grid.rows()):
        return grid.error(1, "the file is empty", "Write a table into it")
    facts = survey(grid, forms, line)
    if not cause and forms[1:]:
        cause = "this is in no known format, and its headings do not say what it is"
    elif not cause:
        lacking = facts.lacking[forms[0].kind] or ["needed"]
        cause = f"no column is known as {some(lacking, between=', or as ')}"
    remedy = f"Say what its columns are, with {grid.import_command}"
    error = NotKnown(cause, remedy, grid.name, facts.line or None)
    error.details = tuple(_in_words(grid, facts))
    kind = max(facts.found, key=lambda kind: len(facts.found[kind]))
    kinds = {"kind": kind} if len(forms) == 1 and kind else {}
    grid.record.recipe = grid.stated.but(header=facts.line, columns=facts.found[kind], **kinds)
    grid.record.unused_columns = {
        name: value for name, value in facts.samples.items() if name not in facts.found[kind]
    }
    return error


def _in_words(grid: Grid, facts: HeaderSurvey) -> Iterator[str]:
    rows = counted(facts.rows, "row") + (" or more" if facts.rows == _MOST_COUNTED else "")
    between = (
        f", with {SEPARATORS.get(grid.separator, 'spaces')} between the fields"
        if grid.separator
        else ""
    )
    yield f"It has {rows}{between}. " + (
        "The headings, with a value of each:"
        if facts.line
        else "There is no header. A value of each column:"
    )
    shown = [(quoted(name), value) for name, value in islice(facts.samples.items(), _MOST_SHOWN)]
    width = max(len(name) for name, _ in shown)
    yield from (
        f"  {name:<{width}}  {quoted(value) if value else '(empty)'}" for name, value in shown
    )
    if len(facts.samples) > len(shown):
        yield f"  and {len(facts.samples) - len(shown):,} more"
    for kind, lacking in facts.lacking.items():
        found = [
            f"{role} in {quoted(name)}"
            for name, role in facts.found[kind].items()
            if role != "ignore"
        ]
        has = f"has {some(found, _MOST_SHOWN)}, and " if found else ""
        yield f"As {kind}, it {has}lacks {'; '.join(lacking) or 'no column'}."
