"""Lists of neighbours: `from,to`, with one neighbour in a row or several."""

import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from solver.formats.headings import FROM, TO
from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.ends import Ends
from solver.formats.recipe import Recipe
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import IdleRule
from solver.formats.sources.source import place_of_setting
from solver.formats.tables import quantities
from solver.formats.tables.columns import Table
from solver.formats.tables.header import Form
from solver.model.arrays import Ints, pairs_alike
from solver.model.costs import HARD
from solver.model.errors import InputError, quoted
from solver.model.limits import MAX_CONSTRAINTS, MAX_NEIGHBOURS, MAX_PENALTY
from solver.model.relations import pair_keys

_SEPARATIONS = ("neighbour_separation", "second_neighbour_separation")
OF_NEIGHBOURS = (*_SEPARATIONS, "neighbour_penalty")
FORM = Form("neighbours", (FROM, TO), (FROM, TO))


def read_neighbours(grid: Grid, recipe: Recipe, ends: Ends) -> tuple[Ints, Ints]:
    """As pairs of cells."""
    table, found = Table(grid, recipe, FORM.roles), [np.zeros((2, 0), np.int64)]
    grid.record.kind = "a list of neighbours"
    for lines, fields in table.blocks(FROM, *table.all(TO)):
        if fields[2:] or re.search(r"[,;| ]|^$", "\n".join(set(fields[1])), re.MULTILINE):
            lines, fields = one_pair_a_row(lines, fields, 2, set(ends.index))
        found.append(np.stack(ends.of(grid, lines, *fields)))
    a, b = np.concatenate(found, axis=1)
    if not len(a):
        grid.warn(table.line, "the table has no rows", "Export it again, or remove it")
    return ends.cells(grid, (), a, b)[1:]


def add_neighbours(grid: Grid, a: Ints, b: Ints, ends: Ends, rules: RuleBuffer) -> None:
    """Neighbours, and the neighbours of one cell, keep the separations of the settings.

    Those within the reuse distance are among the relations of `rules` already.
    """
    settings, rules.has_neighbours = {"neighbour_separation": "1"} | grid.reading.settings, True
    relations, price = rules.relations, settings.get("neighbour_penalty")
    relations.listed = np.unique(pair_keys(a, b))
    near = relations.near
    a, b = _distinct(np.append(a, near >> 32), np.append(b, near & 0xFFFFFFFF), ends)
    for key in _SEPARATIONS:
        try:
            separation, hertz = quantities.separation(
                *place_of_setting(grid.reading, key), settings.get(key, "0"), what=key
            )
            relations.separations[key] = separation
            penalty: Decimal | int = HARD
            if key == "neighbour_separation":
                relations.are_hard = bool(separation and price is None)
                penalty = HARD if price is None else _penalty(grid, price, separation, rules)
            if separation:
                pairs = (a, b) if key == "neighbour_separation" else _second(a, b, ends, rules)
                is_bound = rules.layers(pairs[0]) == rules.layers(pairs[1])
                rules.keep_apart(pairs[0][is_bound], pairs[1][is_bound], separation, hertz, penalty)
                grid.note(f"{is_bound.sum():,} pairs with the {key} {separation}")
                if key in grid.reading.settings and not is_bound.any():
                    grid.reading.idle_rules.append(IdleRule(key, ()))
        except InputError as error:
            raise error.within(grid.name) from None


def _penalty(grid: Grid, price: str, separation: int, rules: RuleBuffer) -> Decimal:
    if not separation:
        raise InputError(
            "neighbour_penalty is set, but neighbour_separation is 0", "Give 1 or more"
        )
    if rules.has_footprints and separation > 1:
        cause = "with widths or lengths, neighbour_penalty is the price of an overlap"
        raise InputError(cause, "Leave neighbour_separation out")
    source, line = place_of_setting(grid.reading, "neighbour_penalty")
    return source.decimal(line, price, "neighbour_penalty", MAX_PENALTY)


def _distinct(a: Ints, b: Ints, ends: Ends) -> tuple[Ints, Ints]:
    key = np.unique(pair_keys(a, b)[ends.owners(a) != ends.owners(b)])
    return key >> 32, key & 0xFFFFFFFF


def _second(a: Ints, b: Ints, ends: Ends, rules: RuleBuffer) -> tuple[Ints, Ints]:
    """The pairs of one layer that have a neighbour in common, in whichever layer."""
    key = np.unique(ends.owners(np.append(a, b)) << 32 | np.append(b, a))
    between, other = key >> 32, key & 0xFFFFFFFF
    hubs, count = np.unique(key := between << 32 | rules.layers(other), return_counts=True)
    if count.max(initial=0) > MAX_NEIGHBOURS:
        hub = quoted(list(ends.index)[hubs[count.argmax()] >> 32])
        raise InputError(
            f"{hub} has {count.max():,} neighbours, more than the limit of {MAX_NEIGHBOURS:,} "
            "where second neighbours count",
            "Check its rows, or set second_neighbour_separation to 0",
        )
    ours, theirs = pairs_alike(key, MAX_CONSTRAINTS, "pairs of second neighbours")
    return _distinct(other[ours], other[theirs], ends)


def one_pair_a_row(
    lines: Sequence[int], fields: list[list[str]], width: int, known: set[str] | None = None
) -> tuple[list[int], list[list[str]]]:
    """Beyond `width` columns come further neighbours; a field may also list several.

    A cell without any is paired with itself.
    """
    known, found = (known or set()) | set(fields[0]), []
    for line, *row in zip(lines, *fields, strict=True):
        others = [name for field in (row[1], *row[width:]) for name in _names(field, known)]
        found += [(line, row[0], other, *row[2:width]) for other in others or row[:1]]
    numbers, *columns = map(list, zip(*found, strict=True))
    return numbers, columns


def _names(field: str, known: set[str]) -> list[str]:
    if field in known:
        return [field]
    parts = [part for part in re.split(r"\s*[,;|]\s*", field) if part]
    words = field.split()
    return words if len(parts) == 1 and all(word in known for word in words) else parts
