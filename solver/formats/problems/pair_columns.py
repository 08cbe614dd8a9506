"""Recognising a table whose rows name two cells: pairs, neighbours or interference."""

import re
from itertools import islice, takewhile

import numpy as np

from solver.formats.headings import (
    CO,
    FROM,
    FROM_CHANNEL,
    LABEL,
    LEVEL,
    PENALTY,
    RATIO,
    RELATION,
    SEPARATION,
    TO,
    TO_CHANNEL,
    is_known_heading,
)
from solver.formats.problems import interference, neighbours, pairs
from solver.formats.problems.matrix.rows import entry, is_blank, looks_like_pairs
from solver.formats.recipe import Finding, Recipe, columns_option
from solver.formats.sources.grid import SAMPLE_ROWS, Grid, Row
from solver.formats.sources.source import number
from solver.formats.tables.columns import Column
from solver.formats.tables.header import Header, not_known
from solver.formats.tables.labels import counts_up, is_unnamed
from solver.model.channels.grammar import split_unit
from solver.model.errors import quoted
from solver.words import some

# What programs for graphs and tables call the one number on an edge.
_EDGE_VALUES = ("weight", "value", "distance", "dist", "freq", "d", "w", "s", "c", "x", "0")
_WIDEST = 100
"""A row of more fields than this is one of a matrix, however many are empty."""
_MANY_ROWS = 5000
"""Enough for the names of any network to come again."""
_FEW_ROWS = 4
"""In fewer, no name need come again."""


def recognise_headed(grid: Grid) -> Finding | None:
    """By the headings of the two ends, and of what stands beside them."""
    if grid.stated.kind == "neighbours":
        return _with_likely_ends(Header.require(grid, neighbours.FORM)).finding()
    if grid.stated.kind == "interference":
        return interference.recognise_measure(
            _with_likely_ends(Header.require(grid, interference.FORM))
        )
    header = None if grid.stated.labels and not grid.stated.kind else find_ends(grid)
    if header is None:
        return None
    measured = Header(grid, header.line, header.headings, interference.FORM)
    if _is_cell_identity(measured):
        measured.drop(RATIO)
    has_level = measured.has(LEVEL) and not any(map(header.has, (PENALTY, RELATION, FROM_CHANNEL)))
    if (measured.has(CO) or measured.has(RATIO) or has_level) and not header.has(SEPARATION):
        return interference.recognise_measure(_with_likely_ends(measured))
    return recognise_rules(header)


def find_ends(grid: Grid) -> Header | None:
    """The header of a list of pairs, unless the same words are the labels of a matrix."""
    header = Header.find(grid, pairs.FORM._replace(needed=(FROM, TO)))
    if header is None or (header.has(SEPARATION) and header.all(FROM)[0].key == "from"):
        return header
    rows, ends = header.sample(), [header.all(role)[0] for role in (FROM, TO)]
    if all(end.is_stated for end in ends):
        return header
    cells = {cell.casefold() for row in rows for cell in row}
    if ends[1].heading.casefold() in cells and not rows.count(header.headings):
        return None
    are_words = all(end.is_stated or len(end.key) > 1 for end in ends)
    if are_words or header.has(SEPARATION) or header.has(PENALTY):
        return header
    is_square = len(rows) == sum(map(bool, header.headings))
    return header if ends[0].key + ends[1].key in ("uv", "ij") and not is_square else None


def _with_likely_ends(header: Header) -> Header:
    """The two ends of a pair name the same things. A column headed `Source` or `Row` may not."""
    rows = header.sample(_MANY_ROWS)

    def names(column: Column) -> set[str]:
        return {
            name for row in rows for name in re.split(r"\s*[,;|]\s*", row[column.place]) if name
        }

    for end, other in ((FROM, TO), (TO, FROM)):
        taken, theirs = header.all(end)[0], set().union(*map(names, header.all(other)))
        if taken.is_stated or header.all(end)[1:]:
            continue
        is_index = len(rows) > 2 and counts_up([row[taken.place] for row in rows])
        shared = 0 if is_index else len(names(taken) & theirs)
        for column in header.unclaimed():
            if any(column.key in role.keys for role in (SEPARATION, PENALTY, RELATION)):
                continue
            is_of_names = column.key in (*LABEL.keys, *end.keys) or any(
                number(name) is None for name in names(column)
            )
            if is_of_names and len(names(column) & theirs) > 2 * shared and not column.is_stated:
                header.give(end, column)
                cause = (
                    f"{quoted(column.heading)} has the names that the other end has, so it "
                    f"is read as {end.name}, and {quoted(taken.heading)} is not"
                )
                header.evidence.doubt(
                    header.line, cause, f"{columns_option((taken.heading, end.name))} forces that"
                )
                break
    return header


def _is_cell_identity(header: Header) -> bool:
    """`CI` is no C/I beside an area code or a second CI, or where each cell always has the same."""
    column = header.first(RATIO)
    if not column or column.is_stated or column.heading.casefold() != "ci":
        return False
    others = [other.key for other in header.unclaimed()]
    rows, cell = header.sample(_MANY_ROWS), header.all(FROM)[0].place
    if not all(row[column.place].isdecimal() for row in rows):
        return False
    cells, both = {row[cell] for row in rows}, {(row[cell], row[column.place]) for row in rows}
    is_the_cells = len(both) == len(cells) == len({value for _, value in both}) < len(rows)
    is_large = any(len(row[column.place]) > 2 for row in rows)
    return is_the_cells or is_large or any(re.search(r"[lt]ac$|ci$", key) for key in others)


def recognise_rules(header: Header) -> Finding:
    """An edge's one number is its separation. With no number at all, they are neighbours."""
    _ignore_todays_channels(_with_likely_ends(header))
    if any(map(header.has, (SEPARATION, RELATION, FROM_CHANNEL))):
        return header.finding()
    unstated = [c for c in header.all(PENALTY) + header.unclaimed() if not c.is_stated]
    if value := next((column for column in unstated if column.key in _EDGE_VALUES), None):
        cause = f"the column {quoted(value.heading)} is read as the separation"
        header.evidence.doubt(
            header.line, cause, f"{columns_option((value.heading, 'penalty'))} makes it a penalty"
        )
        header.give(SEPARATION, value)
        return header.finding()
    for column in header.unclaimed():
        is_numeric = any(number(cell) is not None for cell in header.values(column))
        if is_numeric and not is_unnamed(column.heading):
            name = quoted(column.heading)
            cause = f"there is no column separation, and it is not known what {name} holds"
            forms = [pairs.FORM, interference.FORM, neighbours.FORM]
            raise not_known(header.grid, forms, cause, header.line)
    if not header.has(PENALTY):
        header.drop(*pairs.FORM.roles[2:])
        return header.finding("neighbours")
    cause = "there is no column separation, so the two of a pair need only differ"
    header.evidence.doubt(header.line, cause, "Add that column for wider separations")
    return header.finding()


def _ignore_todays_channels(header: Header) -> None:
    """An export lists a cell's own channel beside it. Forbidden pairs name several for a cell."""
    ends = {FROM: FROM_CHANNEL, TO: TO_CHANNEL}
    found = {end: column for end, role in ends.items() if (column := header.first(role))}
    if not found or any(c.is_stated or c.heading == ends[end].name for end, c in found.items()):
        return
    rows, separation = header.sample(_MANY_ROWS), header.first(SEPARATION)
    if separation and not all(row[separation.place] for row in rows):
        return
    places = [(header.all(end)[0].place, column.place) for end, column in found.items()]
    tuned = {(row[end], row[channel]) for row in rows for end, channel in places if row[channel]}
    if not tuned:
        return
    names = some((quoted(column.heading) for column in found.values()), between=" and ")
    if len(tuned) == len({cell for cell, _ in tuned}):
        cause = f"{names}: each cell has one channel, so these are taken for today's, and not used"
        stated = [(column.heading, ends[end].name) for end, column in found.items()]
        remedy = f"{columns_option(*stated)} forces forbidden combinations"
        for role in ends.values():
            header.ignore(role)
    else:
        cause = f"{names}: each row forbids just this combination of channels"
        stated = [(column.heading, "ignore") for column in found.values()]
        remedy = f"If they are today's channels, give {columns_option(*stated)}"
    header.evidence.doubt(header.line, cause, remedy)


def recognise_named_pairs(grid: Grid) -> Finding | None:
    """With no header: two names and a number in each row, or three rows that make a poor matrix."""
    bare = None if grid.stated.labels else _without_header(grid)
    rows = bare[1] if bare else []
    if not bare or len(rows[0]) != 3:
        return None
    if _are_named(rows):
        return bare[0] if _name_the_same_things(rows) else None
    return (
        bare[0]
        if len(rows) == 3
        and looks_like_pairs(np.array([[max(entry(cell), 0) for cell in row] for row in rows]))
        else None
    )


def recognise_bare_pairs(grid: Grid) -> Finding | None:
    """Any rows of two labels and perhaps a number, once it is clear that they are no matrix."""
    if not (bare := _without_header(grid)):
        return None
    finding, rows = bare
    is_long = len(rows) > len(rows[0]) and all(row[0] != row[1] for row in rows[:5])
    is_likely = (_are_named(rows) or is_long) and _name_the_same_things(rows)
    return finding if is_likely or grid.stated.kind else None


def _without_header(grid: Grid) -> tuple[Finding, list[list[str]]] | None:
    """With the first rows, cut to the columns that are read."""
    rows = list(takewhile(lambda row: len(row[1]) < _WIDEST, islice(grid.rows(), SAMPLE_ROWS)))
    while rows and sum(map(bool, rows[0][1])) == 1:
        del rows[0]
    if not rows or grid.stated.header or not all(cells[1:] and all(cells[:2]) for _, cells in rows):
        return None
    if rows[1:] and sum(map(bool, rows[0][1])) == 2 and _counts_edges(grid, rows[0]):
        del rows[0]
    body = [list(filter(None, cells)) for _, cells in rows]
    width = len(body[0])
    if width not in (2, 3) or any(len(row) != width for row in body):
        return None
    if any(number(cell) is None for row in body for cell in row[2:]):
        return None
    if grid.stated.header is None and _begins_with_headings(body):
        return None
    roles = ["from", "to", "separation"][:width]
    recipe = Recipe(
        kind="pairs" if width == 3 else "neighbours",
        header=0,
        skip=tuple(line for line, _ in takewhile(lambda row: row[0] < rows[0][0], grid.rows()))
        or None,
        columns={str(place): role for place, role in enumerate(roles, 1)},
    )
    finding, cause = (
        Finding(recipe),
        f"there is no header, so each row is read as {','.join(roles)}",
    )
    finding.evidence.doubt(rows[0][0], cause, "Add a header; --format matrix forces a matrix")
    later = (cells for line, cells in grid.rows() if line >= rows[0][0])
    return finding, [[*cells, ""][:width] for cells in islice(later, _MANY_ROWS)]


def _begins_with_headings(body: list[list[str]]) -> bool:
    """Words above numbers, known headings, or two names that never come again while others do."""
    first, later = body[0], [cell for row in body[1:] for cell in row]
    for end in (0, 1) if later else ():
        if number(first[end]) is None and all(number(row[end]) is not None for row in body[1:]):
            return True
    if len(first) == 3 or number(first[0]) is not None or set(first) & set(later):
        return False
    return len(set(later)) < len(later) or all(map(is_known_heading, first))


def _are_named(rows: list[list[str]]) -> bool:
    ends = (cell for row in rows[:5] for cell in row[:2])
    return all(number(split_unit(cell)[0]) is None and not is_blank(cell) for cell in ends)


def _name_the_same_things(rows: list[list[str]]) -> bool:
    """Whether the first two columns could."""
    first, second = ([number(row[end]) for row in rows] for end in (0, 1))
    numbers = [value for value in first + second if value is not None]
    if None in first and None in second:
        # A key that stands once in each row, and never beside another, heads a table of things.
        keys = {row[0] for row in rows}
        return len(rows) < _FEW_ROWS or len(keys) < len(rows) or any(row[1] in keys for row in rows)
    if len(numbers) * 2 == len(first + second) and (None not in first or None not in second):
        return False
    if any(value < 0 for value in numbers):
        return False
    comes_again = len(set(numbers)) < len(numbers)
    if any(value % 1 for value in numbers):
        return bool(set(first) & set(second))
    if len(rows[0]) == 3 and len(rows) >= _FEW_ROWS and counts_up([row[0] for row in rows]):
        # The first column may only number the rows, beside two that name the same things.
        ours, theirs = ({row[at] for row in rows} for at in (1, 2))
        if len(ours & theirs) > len(ours & {row[0] for row in rows}):
            return False
    return comes_again or max(numbers) <= 2 * len(numbers)


def _counts_edges(grid: Grid, first: Row) -> bool:
    """Whether the first row is the number of vertices and that of the rows below."""
    line, cells = first
    if not (cells[0].isdecimal() and cells[1].isdecimal() and len(cells[1]) < 10):
        return False
    rest = [row for at, row in grid.rows() if at > line]
    ends = (number(end) for row in rest for end in row[:2])
    return int(cells[1]) == len(rest) and all(
        end is not None and end <= (number(cells[0]) or 0) for end in ends
    )
