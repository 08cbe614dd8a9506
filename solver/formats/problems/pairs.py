"""Pair lists, `from,to,separation[,penalty][,relation]`; edge lists; and lists of neighbours."""

import re
from collections.abc import Container, Sequence
from decimal import Decimal
from functools import partial
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np

from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.ends import Ends, costs, distinct_values, values
from solver.formats.problems.interference import is_interference, read_interference
from solver.formats.problems.neighbours import add_neighbours, one_pair_a_row, read_neighbours
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.tables import quantities
from solver.formats.tables.columns import Columns, missing_header
from solver.formats.tables.headings import (
    ADJACENT,
    CO,
    FROM,
    FROM_CHANNEL,
    FROM_GROUP,
    PENALTY,
    RELATION,
    SEPARATION,
    TO,
    TO_CHANNEL,
    TO_GROUP,
    misspelt_role,
)
from solver.formats.tables.labels import is_unnamed, warn_of_kept_totals
from solver.formats.tables.quantities import Separation
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.costs import HARD, PLAIN, Costs
from solver.model.errors import quoted, some
from solver.model.limits import MAX_PENALTY
from solver.model.problem import Problem
from solver.model.rules.block import SameBlock
from solver.model.rules.forbidden import Forbidden
from solver.model.rules.modulo import MAX_MODULUS, Modulo
from solver.model.rules.overlap import RELATIONS
from solver.model.rules.pairwise import APART, BLOCK, EXACT, MODULO, OVERLAP

ROLES = (FROM, TO, SEPARATION, PENALTY, RELATION, FROM_CHANNEL, TO_CHANNEL, FROM_GROUP, TO_GROUP)
_USUAL = "from,to,separation"
_RELATIONS = dict.fromkeys(["", "at least", ">=", "≥", "min", "minimum"], (APART, 0))
_RELATIONS |= dict.fromkeys(["exactly", "=", "'=", "==", "exact", "duplex"], (EXACT, 0))
_RELATIONS |= {name: (OVERLAP, clearance) for clearance, name in enumerate(RELATIONS, 1)}
# What programs for graphs and tables call the one number on an edge.
_EDGE_VALUES = ("weight", "value", "distance", "dist", "freq", "d", "w", "s", "c", "x", "0")


def find_pairs(text: Grid, labels: Container[str] = ()) -> Columns | None:
    """The header of a list of pairs, unless the same words are the labels of a matrix."""
    columns = Columns.find(text.expect(labels), ROLES, (FROM, TO))
    if columns is None or (columns.has(SEPARATION) and columns.all(FROM)[0].key == "from"):
        return columns
    rows, ends = columns.sample(), [columns.all(role)[0] for role in (FROM, TO)]
    fields = {field.casefold() for row in rows for field in row}
    if ends[1].heading.casefold() in fields and not rows.count(columns.headings):
        return None
    if (
        all(end.is_stated or len(end.key) > 1 for end in ends)
        or columns.has(SEPARATION)
        or columns.has(PENALTY)
    ):
        return columns
    is_square = len(rows) == sum(map(bool, columns.headings))
    return columns if ends[0].key + ends[1].key in ("uv", "ij") and not is_square else None


def find_bare_pairs(text: Grid) -> Columns | None:
    """Rows of two labels and perhaps a number, under no header."""
    table = text
    rows = list(takewhile(lambda row: len(row[1]) < 100, islice(table.rows(), 50)))
    while rows and sum(map(bool, rows[0][1])) == 1:
        del rows[0]
    begin, body = rows[0][0] - 1 if rows else 0, [list(filter(None, row)) for _, row in rows]
    if len(body) > 1 and len(body[0]) == 2 and _counts_edges(table, rows[0]):
        begin, body = rows[0][0], body[1:]
    widths = set(map(len, body))
    if widths not in ({2}, {3}) or any(number(word) is None for row in body for word in row[2:]):
        return None
    if not all(row[0] and row[1] for _, row in rows):
        return None
    is_numbered = number(body[0][0]) is not None
    for end in (0, 1) if body[1:] else ():
        if number(body[0][end]) is None and all(number(row[end]) is not None for row in body[1:]):
            return None
    later = [name for row in body[1:] for name in row]
    if widths == {2} and len(set(later)) < len(later) and not set(body[0]) & set(later):
        # Two names that never come again are more likely headings that we do not know.
        return Columns(table, begin, ["from", "to"], ROLES) if is_numbered else None
    return Columns(table, begin, _USUAL.split(",")[: widths.pop()], ROLES)


def has_likely_ends(columns: Columns) -> bool:
    """Whether the first two columns of a table without a header could name the same things."""
    rows = columns.sample(5000)
    first, second = ([number(row[end]) for row in rows] for end in (0, 1))
    numbers = [value for value in first + second if value is not None]
    if None in first and None in second:
        # A key that stands once in each row, and never beside another, heads a table of things.
        keys = {row[0] for row in rows}
        return len(rows) < 4 or len(keys) < len(rows) or any(row[1] in keys for row in rows)
    if len(numbers) * 2 == len(first + second) and (None not in first or None not in second):
        return False
    if any(value < 0 for value in numbers):
        return False
    comes_again = len(set(numbers)) < len(numbers)
    if any(value % 1 for value in numbers):
        return bool(set(first) & set(second))
    return comes_again or max(numbers) <= 2 * len(numbers)


def _counts_edges(table: Grid, first: tuple[int, list[str]]) -> bool:
    """Whether the first row is the number of vertices and that of the rows below."""
    line, fields = first
    if not (fields[0].isdecimal() and fields[1].isdecimal() and len(fields[1]) < 10):
        return False
    rest = [row for at, row in table.rows() if at > line]
    ends = (number(end) for row in rest for end in row[:2])
    return int(fields[1]) == len(rest) and all(
        end is not None and end <= (number(fields[0]) or 0) for end in ends
    )


def read_pairs(text: Grid) -> Problem:
    if columns := find_pairs(text):
        return _read(columns)
    if columns := find_bare_pairs(text):
        cause = f"there is no header, so each row is read as {','.join(columns.headings)}"
        text.warn(columns.line + 1, cause, "Add a header; --format matrix forces a matrix")
        return _read(columns)
    raise missing_header(text, ROLES, (FROM, TO, SEPARATION), _USUAL)


def _read(columns: Columns) -> Problem:
    ends, rules = Ends(), RuleBuffer(columns.text.reading.raster)
    if is_interference(columns):
        read_interference(columns.text, ends).add_to(rules)
    else:
        read_rows(columns, ends, rules)
    if not ends.index:
        raise columns.text.error(columns.line, "the list is empty", "Add a row for each pair")
    warn_of_kept_totals(columns.text, ends.index)
    return rules.build(list(ends.index))


def read_rows(columns: Columns, ends: Ends, rules: RuleBuffer) -> None:
    text = columns.text
    _ignore_todays_channels(columns)
    if not _has_rules(columns):
        add_neighbours(text, *read_neighbours(columns, ends), ends, rules)
        return
    text.record.kind = "a pair list"
    unit, our_unit, their_unit = (
        quantities.unit_of(text, columns.line, columns.first(role), quantities.HERTZ)
        for role in (SEPARATION, FROM_CHANNEL, TO_CHANNEL)
    )
    default = (
        "" if columns.has(SEPARATION) or columns.has(FROM_CHANNEL) or columns.has(RELATION) else "1"
    )
    for lines, fields in columns.blocks(*ROLES, *columns.all(TO)[1:]):
        if fields[len(ROLES) :]:
            lines, fields = one_pair_a_row(lines, fields, len(ROLES))
        a, b = ends.of(text, lines, *fields[:2])
        wanted = [default] * len(lines) if default else fields[2]
        separations, index = distinct_values(text, lines, wanted, partial(_separation, unit=unit))
        steps, hertz = np.array(separations, np.int64)[index].T
        relations, index = distinct_values(text, lines, fields[4], _relation)
        relation, size = np.array(relations, np.int64)[index].T
        rows = _Rows(
            separation=steps,
            hertz=hertz,
            penalty=costs(text, lines, fields[3], _penalty),
            relation=relation,
            size=size,
            ours=values(text, lines, fields[5], partial(_channel, unit=our_unit)),
            theirs=values(text, lines, fields[6], partial(_channel, unit=their_unit)),
        )
        for duplex in np.flatnonzero(rows.relation == EXACT).tolist():
            quantities.require_on_raster(text, lines[duplex], wanted[duplex].strip(), unit)
        _require_one_rule(text, lines, rows, a == b, ends.has_demands)
        row, a, b = ends.cells(text, lines, a, b, fields[7:9])
        _add(rules, a, b, _Rows._make(column[row] for column in rows))


class _Rows(NamedTuple):
    """NONE stands for an empty field. `relation` is a kind of edge, and `size` its number."""

    separation: Ints
    hertz: Ints
    penalty: Costs
    relation: Ints
    size: Ints
    ours: Floats
    theirs: Floats


def _require_one_rule(
    text: Grid, lines: Sequence[int], rows: _Rows, is_self: Flags, has_demands: bool
) -> None:
    is_other, is_banned = rows.relation > EXACT, (rows.ours != NONE) | (rows.theirs != NONE)
    is_rule = (rows.separation > 0) | is_other | is_banned
    faults = {
        ("the separation is missing", "Write a number there"): (rows.separation == NONE)
        & ~(is_rule | is_self),
        ("only one of the two channels is given", "Give both from_channel and to_channel"): (
            rows.ours == NONE
        )
        != (rows.theirs == NONE),
        ("the row has two rules", "Give a forbidden pair of channels a row of its own"): is_banned
        & ((rows.separation > 0) | (rows.relation != APART)),
        (
            "a transmitter is paired with itself",
            "Use a cell matrix or a network for co-site separations",
        ): is_self & is_rule & (not has_demands),
        ("a cell forbids channels to itself", "Use a separation, or block one of them"): is_self
        & is_banned,
    }
    for (cause, remedy), found in faults.items():
        if found.any():
            raise text.error(lines[int(found.argmax())], cause, remedy)


def _add(rules: RuleBuffer, a: Ints, b: Ints, rows: _Rows) -> None:
    """A row may ask for a separation and a relation at once; each is then a rule of its own."""
    is_exact = rows.relation == EXACT
    is_implied = np.isin(rows.relation, (MODULO, OVERLAP))
    penalty = rows.penalty.unless(is_exact & (rows.penalty.units == PLAIN), HARD)
    at = np.flatnonzero(rows.separation > np.where(is_exact, NONE, is_implied))
    rules.separations.extend(
        a[at], b[at], rows.separation[at], is_exact[at], penalty[at], rows.hertz[at]
    )
    for relation, kind in ((MODULO, Modulo), (BLOCK, SameBlock)):
        at = np.flatnonzero(rows.relation == relation)
        rules.extend(kind, a[at], b[at], penalty[at], rows.size[at])
    at = np.flatnonzero(rows.relation == OVERLAP)
    stated = penalty[at].unless(penalty[at].units == PLAIN, HARD)
    rules.clearances.extend(a[at], b[at], rows.size[at], False, stated)
    at = np.flatnonzero(rows.ours != NONE)
    rules.extend(Forbidden, a[at], b[at], penalty[at], rows.ours[at], rows.theirs[at])


def _ignore_todays_channels(columns: Columns) -> None:
    """An export lists a cell's own channel beside it. Forbidden pairs name several for a cell."""
    ends = {FROM: FROM_CHANNEL, TO: TO_CHANNEL}
    found = {end: column for end, role in ends.items() if (column := columns.first(role))}
    if not found or any(c.is_stated or c.heading == ends[end].name for end, c in found.items()):
        return
    rows, separation = columns.sample(5000), columns.first(SEPARATION)
    if separation and not all(row[separation.place] for row in rows):
        return
    places = [(columns.all(end)[0].place, column.place) for end, column in found.items()]
    tuned = {(row[end], row[channel]) for row in rows for end, channel in places if row[channel]}
    if not tuned:
        return
    names = some((quoted(column.heading) for column in found.values()), between=" and ")
    if len(tuned) == len({cell for cell, _ in tuned}):
        cause = f"{names}: each cell has one channel, so these are taken for today's, and not used"
        stated = ",".join(f"{column.heading}={ends[end].name}" for end, column in found.items())
        remedy = f"--columns '{stated}' forces forbidden combinations"
        for role in ends.values():
            columns.ignore(role)
    else:
        cause = f"{names}: each row forbids just this combination of channels"
        stated = ",".join(f"{column.heading}=ignore" for column in found.values())
        remedy = f"If they are today's channels, give --columns '{stated}'"
    columns.text.warn(columns.line, cause, remedy)


def _has_rules(columns: Columns) -> bool:
    """False for a list of neighbours. Without a column `separation`, an edge's number is that."""
    if any(map(columns.has, (SEPARATION, RELATION, FROM_CHANNEL))):
        return True
    text, rows = columns.text, columns.sample()
    others = [
        column for column in columns.all(PENALTY) + columns.unclaimed() if not column.is_stated
    ]
    for column in (column for column in others if column.key in _EDGE_VALUES):
        cause = f"the column {quoted(column.heading)} is read as the separation"
        text.warn(columns.line, cause, f"--columns '{column.heading}=penalty' makes it a penalty")
        columns.give(SEPARATION, column.place)
        return True
    for column in columns.unclaimed():
        is_numeric = any(number(row[column.place]) is not None for row in rows)
        if is_numeric and not is_unnamed(column.heading):
            cause = f"there is no column separation, and {quoted(column.heading)} is not understood"
            remedy = f"Say it, as in --columns '{column.heading}=separation', penalty or ignore"
            if role := misspelt_role(column.heading, (*ROLES, CO, ADJACENT)):
                remedy = f"If it is misspelt, give --columns '{column.heading}={role.name}'"
            raise text.error(columns.line, cause, remedy)
    if columns.has(PENALTY):
        cause = "there is no column separation, so the two of a pair need only differ"
        text.warn(columns.line, cause, "Add that column for wider separations")
    return columns.has(PENALTY)


def _separation(text: Grid, line: int, field: str, unit: str) -> Separation:
    return quantities.separation(text, line, field, unit) if field else Separation(NONE)


def _channel(text: Grid, line: int, field: str, unit: str) -> float:
    return quantities.channel(text, line, field, unit) if field else NONE


def _penalty(text: Grid, line: int, field: str) -> Decimal | int:
    if field.lower() in ("", "hard", "inf"):
        return HARD if field else PLAIN
    return text.decimal(line, field.removesuffix("%"), "the penalty", MAX_PENALTY)


def read_modulus(text: Grid, line: int, word: str) -> int:
    if (modulus := text.whole(line, word, "the modulus", MAX_MODULUS)) < 2:
        raise text.error(line, f"no two channels differ modulo {modulus}", "Give 2 or more")
    return modulus


def read_block(text: Grid, line: int, word: str) -> int:
    if not (size := text.whole(line, word, "the size of a block", MAX_MODULUS)):
        raise text.error(line, "the size of a block is 0", "Give 1 or more; 3 is an SSS group")
    return size


def _relation(text: Grid, line: int, field: str) -> tuple[int, int]:
    if modulo := re.fullmatch(r"(?:mod(?:ulo)?|%)[ _]*(\S+)", field, re.IGNORECASE):
        return MODULO, read_modulus(text, line, modulo[1])
    if block := re.fullmatch(r"block[ _]*(\S+)", field, re.IGNORECASE):
        return BLOCK, read_block(text, line, block[1])
    if field.lower() not in _RELATIONS:
        remedy = "Write 'at least', 'exactly', 'mod 3', 'block 3', 'no overlap' or 'no touch'"
        raise text.error(line, f"the relation is {quoted(field)}", remedy)
    return _RELATIONS[field.lower()]
