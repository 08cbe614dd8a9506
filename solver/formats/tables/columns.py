"""The one reader of headed tables: it finds the header, and gives each column its role."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from solver.formats.sources.grid import EvenRows, Grid, Row
from solver.formats.sources.source import number
from solver.formats.sources.text import Text
from solver.formats.tables.headings import (
    ALLOWED,
    BLOCKED,
    CELL,
    FROM,
    IGNORE,
    KEPT,
    LABEL,
    POINT,
    SITE,
    TO,
    Heading,
    Role,
    misspelt_role,
    parse_heading,
    suggests_a_rule,
)
from solver.formats.tables.labels import (
    Block,
    LabelFinder,
    counts_up,
    is_unnamed,
    without_total_pairs,
    write_label,
)
from solver.model.errors import InputError, InputWarning, quoted, some

MOST_COLUMNS = 1000
_NO_UNIT = re.compile(r"(?i)|[-\u2013/]|units?:?|einheit|text|name|[(\[].*[)\]]")
_TITLE_ROWS = 20
_MOST_NAMED = 40
Needed = Sequence[Role | tuple[Role, ...]]
"""Roles that a header must have; of those in a tuple, one will do."""


@dataclass(frozen=True)
class Column:
    place: int
    heading: str
    unit: str = ""
    remark: str = ""
    is_stated: bool = False

    @property
    def key(self) -> str:
        return parse_heading(self.heading).key


class Columns:
    """A header in `line`, and the rows below it. Nothing is said of it until they are read."""

    def __init__(self, table: Grid, line: int, headings: list[str], roles: Sequence[Role]) -> None:
        self.table, self.text, self.line, self.headings = table, table, line, headings
        self._stated = [self.text.reading.columns.of(heading) for heading in headings]
        self._roles: dict[Role, list[Column]] = {}
        self._known = tuple(roles)
        self._finder: LabelFinder | None = None
        # The last line of the header, which may be a row of units.
        self._end, self._units = row_of_units(table, line) or (line, {})
        self._widest = 0
        for role in (IGNORE, *roles):
            self._claim(role)

    @classmethod
    def find(
        cls, table: Grid, roles: Sequence[Role], needed: Needed, finder: LabelFinder | None = None
    ) -> "Columns | None":
        """The first row that has the `needed` roles; or else a comment above the rows that has.

        With a `finder`, the labels are given as the problem spells them.
        """
        rows = list(islice(table.rows(), _TITLE_ROWS))
        above = [
            (line, [re.sub(r"^[#/\s]+", "", fields[0]), *fields[1:]])
            for line, fields in islice(table.comments, _TITLE_ROWS)
            if rows and line < rows[0][0]
        ]
        above = [(line, row[table.separator == " " and not row[0] :]) for line, row in above]
        for line, fields in rows + above:
            fields = fields[:MOST_COLUMNS]
            # `A,B,3` is a row, though `a` and `b` may be headings.
            words = [
                word for word in fields if word and not word.isdigit() and number(word) is None
            ]
            numbers = sum(map(bool, fields)) - len(words)
            if numbers > (max(map(len, words), default=0) > 1) * 4 * len(words):
                continue
            if table.separator == " " and len(needed) == 1:
                # A single column has no delimiter, and its names may hold spaces.
                single = cls(table, line, [" ".join(fields)], roles)
                if single._has_all(needed) and isinstance(table, Text):
                    table.split_at(",")
                    return single
            columns = cls(table, line, fields, roles)
            if finder and len(columns._roles) > 1:
                columns._find_labels(finder, [row for at, row in rows if at > line])
            if columns._has_all(needed):
                return columns
        return None

    @classmethod
    def require(
        cls,
        table: Grid,
        roles: Sequence[Role],
        needed: Needed,
        usual: str,
        finder: LabelFinder | None = None,
    ) -> "Columns":
        """`usual` is a header to suggest."""
        if columns := cls.find(table, roles, needed, finder):
            return columns
        raise missing_header(table, roles, needed, usual)

    def _has_all(self, needed: Needed) -> bool:
        groups = (need if isinstance(need, tuple) else (need,) for need in needed)
        return all(any(map(self.has, group)) for group in groups)

    def _column(self, place: int) -> Column:
        own, stated = parse_heading(self.headings[place]), self._stated[place]
        below = self._units.get(place, own)
        unit, remark = own.unit or below.unit, own.remark or below.remark
        if below.unit not in ("", unit):
            remark = f"{unit} or {below.unit}"
        if stated is None:
            return Column(place, self.headings[place], unit, remark)
        return Column(place, self.headings[place], stated.unit or unit, "", True)

    def _claim(self, role: Role) -> None:
        taken, keys = self._taken(), role.keys
        free = [place for place in range(len(self.headings)) if place not in taken]
        places = [at for at in free if (stated := self._stated[at]) and stated.key in keys]
        named: dict[int, Heading] = {
            at: parse_heading(self.headings[at]) for at in free if self._stated[at] is None
        }
        if not places and role is not IGNORE:
            found = {heading.key for heading in named.values()}
            best = next((key for key in keys if key in found), None)
            places = [at for at, heading in named.items() if heading.key == best]
        further = [at for at, heading in named.items() if role.continues_in(heading)]
        places += sorted(further, key=lambda at: int("0" + re.sub(r"[^0-9]", "", named[at].key)))
        if places or role is IGNORE:
            self._roles[role] = [self._column(place) for place in places]

    def _find_labels(self, finder: LabelFinder, rows: list[list[str]]) -> None:
        """Where the problem's labels are known, they show which column holds them."""

        def known(place: int) -> int:
            return sum(finder.knows(row[place]) for row in rows if place < len(row))

        self._finder = finder
        named = self.first(LABEL)
        if named and (named.is_stated or known(named.place) * 2 > len(rows)):
            return
        free = sorted(set(range(len(self.headings))) - self._taken())
        best = max(free, key=known, default=None)
        if best is not None and known(best) * 2 > len(rows):
            self.give(LABEL, best)

    def _taken(self) -> set[int]:
        return {column.place for columns in self._roles.values() for column in columns}

    def give(self, role: Role, place: int) -> None:
        """For a reader that has evidence of its own: this column has `role`, and no other."""
        for other in [
            other for other, own in self._roles.items() if own[:1] and own[0].place == place
        ]:
            del self._roles[other]
        self._roles[role] = [self._column(place)]

    def drop(self, role: Role) -> None:
        self._roles.pop(role, None)

    def ignore(self, role: Role) -> None:
        """For a reader that says itself why it leaves these columns out."""
        self._roles[IGNORE] += self._roles.pop(role, [])

    def pass_on(self) -> list[Column]:
        """The headed columns without a role, for a reader that keeps them as they are.

        One that may be a slip for a role is still warned of.
        """
        others = [own for own in self.unclaimed() if not is_unnamed(own.heading)]
        self._roles[KEPT] = [o for o in others if not misspelt_role(o.heading, self.lacking())]
        return others

    def has(self, role: Role) -> bool:
        return bool(self._roles.get(role))

    def all(self, role: Role) -> list[Column]:
        return self._roles.get(role, [])

    def first(self, role: Role) -> Column | None:
        return next(iter(self.all(role)), None)

    def unclaimed(self) -> list[Column]:
        taken = self._taken()
        return [self._column(at) for at in range(len(self.headings)) if at not in taken]

    def lacking(self) -> list[Role]:
        """The roles that one more column could take."""
        return [role for role in self._known if role.further or not self.has(role)]

    def sample(self, count: int = 50) -> list[list[str]]:
        """The first rows, as wide as the header."""
        rows = (fields for line, fields in self.table.rows() if line > self._end)
        return [row + [""] * (len(self.headings) - len(row)) for row in islice(rows, count)]

    def records(self, *wanted: Role | Column) -> Iterator[tuple[int, list[str]]]:
        """For each row, the fields of these columns; "" where there is none."""
        for lines, fields in self.blocks(*wanted):
            for line, *record in zip(lines, *fields, strict=True):
                yield line, record

    def blocks(self, *wanted: Role | Column) -> Iterator[Block]:
        """The same a block at a time and by column, with the lines."""
        self._refuse_doubles()
        chosen = [self.first(item) if isinstance(item, Role) else item for item in wanted]
        width, unused, rows = len(self.headings), self.unclaimed(), 0
        filled: dict[int, list[str]] = {}
        for batch in self.text.batches(width):
            lines, fields = self._flat(batch)
            for place in (column.place for column in unused if column.place not in filled):
                if any(fields[place::width]):
                    filled[place] = fields[place::width][:50]
            rows += len(lines)
            if not lines:
                continue
            found = [fields[c.place :: width] if c else [""] * len(lines) for c in chosen]
            if wanted[0] is FROM:
                lines, found = without_total_pairs(self.text, (lines, found))
            if self._finder and wanted[0] is LABEL:
                found[0] = _as_known(self._finder, found[0])
            if lines:
                yield lines, found
        if self._finder:
            self._finder.account(self.text)
        self._warn_of_short_rows()
        self._account(rows, filled)

    def _warn_of_short_rows(self) -> None:
        """A heading with no field under it moves all later ones; in a sheet, that cannot happen."""
        missing = list(filter(None, self.headings[self._widest :]))
        if not (self._widest and missing) or not self.text.separator:
            return
        first = zip(self.headings[: self._widest], self.sample(1)[0], strict=False)
        reading = some(f"{quoted(heading)} is {quoted(field)}" for heading, field in first)
        cause = (
            f"every row has fewer fields than the header, so nothing stands under "
            f"{some(map(quoted, missing))}, and in the first row {reading}"
        )
        self.text.warn(self.line, cause, "Remove the heading that has no column")

    def _refuse_doubles(self) -> None:
        for role, columns in self._roles.items():
            single = [c for c in columns if not role.continues_in(parse_heading(c.heading))]
            if (
                role not in (IGNORE, KEPT)
                and single[1:]
                and not (role.further and single[1].is_stated)
            ):
                first, second = (quoted(column.heading) for column in single[:2])
                cause = f"two columns, {first} and {second}, would both be the {role.name}"
                remedy = "Keep one, or rename one and give it the role ignore with --columns"
                raise self.text.error(self.line, cause, remedy)

    def _account(self, rows: int, filled: dict[int, list[str]]) -> None:
        text = self.text
        for role, columns in self._roles.items():
            for column in columns:
                unit = f" in {column.unit}" if column.unit else ""
                text.record.columns[column.heading or f"column {column.place + 1}"] = (
                    role.name + unit
                )
                text.reading.columns.use(column.heading)
        self.table.account(self.line)

        def places(*roles: Role) -> list[int]:
            return [column.place for role in roles for column in self.all(role)]

        used = places(*(role for role in self._roles if role is not IGNORE))
        labels = places(
            *(role for role in self._roles if role in (LABEL, CELL, FROM, TO, SITE, POINT))
        )
        text.warn_of_conversions(self.line + 1, used, labels, places(ALLOWED, BLOCKED))
        where = f" below the header in line {self.line}" if self.line else ""
        text.note(f"{rows:,} rows{where}")
        if self._units:
            text.note(f"units from line {self._end}")
        unused = []
        for place, values in filled.items():
            heading = self.headings[place]
            name = heading or f"column {place + 1}"
            is_index = is_unnamed(heading) and counts_up([value.strip() for value in values])
            text.record.columns[name] = "row numbers" if is_index else "not used"
            unused += [] if is_index else [name]
        warn_of_unused(text, self.line, unused, self.lacking())
        for line, fields in self.table.rows():
            if line >= self.line:
                break
            if sum(map(bool, fields)) > 1 and any(number(field) is not None for field in fields):
                shown = text.shown(fields)
                text.warn(line, f"{shown} stands above the header, and is left out")

    def _flat(self, batch: EvenRows | list[Row]) -> tuple[Sequence[int], list[str]]:
        width, lines, flat = len(self.headings), [], []
        if isinstance(batch, EvenRows):
            if batch.lines[0] > self._end and self.headings[0] not in batch.cells[::width]:
                self._widest = width
                return batch
            cells = batch.cells
            batch = [
                (line, cells[i * width : (i + 1) * width]) for i, line in enumerate(batch.lines)
            ]
        for line, fields in batch:
            # Tables that were joined end to end repeat their header.
            if line <= self._end or (fields == self.headings and self.line):
                continue
            if any(fields[width:]):
                cause = f"the row has {len(fields)} fields, the header {width}"
                raise self.text.error(line, cause, "Quote a field that holds the separator")
            if len(fields) > self._widest:
                self._widest = len(fields)
            lines.append(line)
            flat += fields[:width] + [""] * (width - len(fields))
        return lines, flat


def _as_known(finder: LabelFinder, fields: list[str]) -> list[str]:
    found = [finder.resolve(field) for field in fields]
    pairs = zip(fields, found, strict=True)
    return [field if label is None else write_label(label) for field, label in pairs]


def missing_header(table: Grid, roles: Sequence[Role], needed: Needed, usual: str) -> InputError:
    """Name the role that the likeliest header lacks."""
    groups = [need if isinstance(need, tuple) else (need,) for need in needed]
    for line, fields in islice(table.rows(), _TITLE_ROWS):
        names = list(filter(None, fields))
        if len(names) > 1 and all(number(name) is None for name in names):
            columns = Columns(table, line, fields[:MOST_COLUMNS], roles)
            lacking = next((group for group in groups if not any(map(columns.has, group))), roles)
            spares = [column.heading for column in columns.unclaimed()[:_MOST_NAMED]]
            misspelt = [heading for heading in spares if misspelt_role(heading, lacking[:1])]
            spare = next(filter(None, misspelt + spares), "Heading")
            cause = f"none of the headings {some(map(quoted, names))} is known as {lacking[0].name}"
            remedy = (
                f"Head it {usual}; or say which is, as in --columns '{spare}={lacking[0].name}'"
            )
            return table.error(line, cause, remedy)
    return table.error(1, "the header is missing", f"Begin with the line {usual}")


def warn_of_unused(
    text: Grid, line: int | None, headings: list[str], lacking: Sequence[Role] = ()
) -> None:
    """A heading that is one slip away from one of the `lacking` roles is named with it."""
    warnings, others = text.reading.warnings, []
    for place, heading in enumerate(headings):
        if place < _MOST_NAMED and (role := misspelt_role(heading, lacking)):
            cause = f"the column {quoted(heading)} is not used, and may be a slip for {role.name!r}"
            remedy = f"If so, correct it, or give --columns '{heading}={role.name}'"
            warnings.append(InputWarning(cause, remedy, text.name, line, (heading,)))
        else:
            others.append(heading)
    if others:
        named = some(map(quoted, others), _MOST_NAMED)
        cause = f"the columns {named} are" if others[1:] else f"the column {named} is"
        remedy = f"--columns gives a column its role, as in --columns '{others[0]}=ignore'"
        weighty = tuple(filter(suggests_a_rule, others))
        warnings.append(InputWarning(f"{cause} not used", remedy, text.name, line, weighty))


def row_of_units(table: Grid, header: int) -> tuple[int, dict[int, Heading]] | None:
    """The line below the header and its units by place, if it has units where numbers follow."""
    rows = (row for row in table.rows() if row[0] > header)
    line, fields = next(rows, (0, []))
    if not header or len(fields) > MOST_COLUMNS or re.search(r"\d", "".join(fields)):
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
