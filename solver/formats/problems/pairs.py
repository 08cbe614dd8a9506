"""Pair lists, `from,to,separation[,penalty][,relation]`; edge lists; and lists of neighbours."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.formats.headings import (
    FROM,
    FROM_CHANNEL,
    FROM_GROUP,
    PENALTY,
    RELATION,
    SEPARATION,
    TO,
    TO_CHANNEL,
    TO_GROUP,
)
from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.ends import Ends, costs, distinct_values, values
from solver.formats.problems.interference import read_interference
from solver.formats.problems.neighbours import add_neighbours, one_pair_a_row, read_neighbours
from solver.formats.recipe import Recipe
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import Source
from solver.formats.tables import quantities
from solver.formats.tables.columns import Table
from solver.formats.tables.header import Form
from solver.formats.tables.labels import warn_of_kept_totals, warn_of_lookalikes
from solver.formats.tables.quantities import Separation
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.costs import HARD, PLAIN, Costs
from solver.model.errors import quoted
from solver.model.limits import MAX_PENALTY
from solver.model.problem import Problem
from solver.model.rules.block import SameBlock
from solver.model.rules.forbidden import Forbidden
from solver.model.rules.modulo import MAX_MODULUS, Modulo
from solver.model.rules.overlap import RELATIONS
from solver.model.rules.pairwise import APART, BLOCK, EXACT, MODULO, OVERLAP

ROLES = (FROM, TO, SEPARATION, PENALTY, RELATION, FROM_CHANNEL, TO_CHANNEL, FROM_GROUP, TO_GROUP)
FORM = Form("pairs", ROLES, (FROM, TO, SEPARATION))
_RELATIONS = dict.fromkeys(["", "at least", ">=", "≥", "min", "minimum"], (APART, 0))
_RELATIONS |= dict.fromkeys(["exactly", "=", "'=", "==", "exact", "duplex"], (EXACT, 0))
_RELATIONS |= {name: (OVERLAP, clearance) for clearance, name in enumerate(RELATIONS, 1)}


def read_pairs(grid: Grid, recipe: Recipe) -> Problem:
    """A table of pairs, neighbours or interference that is a problem on its own."""
    ends, rules = Ends(), RuleBuffer(grid.reading.raster)
    add_pairs(grid, recipe, ends, rules)
    if not ends.index:
        raise grid.error(recipe.header, "the list is empty", "Add a row for each pair")
    warn_of_kept_totals(grid, ends.index)
    warn_of_lookalikes(grid, ends.index)
    return rules.build(list(ends.index))


def add_pairs(grid: Grid, recipe: Recipe, ends: Ends, rules: RuleBuffer) -> None:
    if recipe.kind == "interference":
        read_interference(grid, recipe, ends).add_to(rules)
    elif recipe.kind == "pairs":
        _add_rows(Table(grid, recipe, ROLES), ends, rules)
    else:
        add_neighbours(grid, *read_neighbours(grid, recipe, ends), ends, rules)


def _add_rows(table: Table, ends: Ends, rules: RuleBuffer) -> None:
    grid = table.grid
    grid.record.kind = "a pair list"
    unit, our_unit, their_unit = (
        table.unit(role, quantities.HERTZ) for role in (SEPARATION, FROM_CHANNEL, TO_CHANNEL)
    )
    default = "" if any(map(table.has, (SEPARATION, FROM_CHANNEL, RELATION))) else "1"
    for lines, fields in table.blocks(*ROLES, *table.all(TO)[1:]):
        if fields[len(ROLES) :]:
            lines, fields = one_pair_a_row(lines, fields, len(ROLES))
        a, b = ends.of(grid, lines, *fields[:2])
        wanted = [default] * len(lines) if default else fields[2]
        separations, index = distinct_values(grid, lines, wanted, partial(_separation, unit=unit))
        steps, hertz = np.array(separations, np.int64)[index].T
        relations, index = distinct_values(grid, lines, fields[4], _relation)
        relation, size = np.array(relations, np.int64)[index].T
        rows = _PairRows(
            separation=steps,
            hertz=hertz,
            penalty=costs(grid, lines, fields[3], _penalty),
            relation=relation,
            size=size,
            ours=values(grid, lines, fields[5], partial(_channel, unit=our_unit)),
            theirs=values(grid, lines, fields[6], partial(_channel, unit=their_unit)),
        )
        for duplex in np.flatnonzero(rows.relation == EXACT).tolist():
            quantities.require_on_raster(grid, lines[duplex], wanted[duplex], unit)
        _require_one_rule(grid, lines, rows, a == b, ends.has_demands)
        row, a, b = ends.cells(grid, lines, a, b, fields[7:9])
        _add(rules, a, b, _PairRows._make(column[row] for column in rows))


class _PairRows(NamedTuple):
    """NONE stands for an empty field. `relation` is a kind of edge, and `size` its number."""

    separation: Ints
    hertz: Ints
    penalty: Costs
    relation: Ints
    size: Ints
    ours: Floats
    theirs: Floats


def _require_one_rule(
    grid: Grid, lines: Sequence[int], rows: _PairRows, is_self: Flags, has_demands: bool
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
            raise grid.error(lines[int(found.argmax())], cause, remedy)


def _add(rules: RuleBuffer, a: Ints, b: Ints, rows: _PairRows) -> None:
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


def _separation(grid: Grid, line: int, field: str, unit: str) -> Separation:
    return quantities.separation(grid, line, field, unit) if field else Separation(NONE)


def _channel(grid: Grid, line: int, field: str, unit: str) -> float:
    return quantities.channel(grid, line, field, unit) if field else NONE


def _penalty(grid: Grid, line: int, field: str) -> Decimal | int:
    if field.lower() in ("", "hard", "inf"):
        return HARD if field else PLAIN
    return grid.decimal(line, field.removesuffix("%"), "the penalty", MAX_PENALTY)


def read_modulus(source: Source, line: int, word: str) -> int:
    if (modulus := source.whole(line, word, "the modulus", MAX_MODULUS)) < 2:
        raise source.error(line, f"no two channels differ modulo {modulus}", "Give 2 or more")
    return modulus


def read_moduli(source: Source, line: int, listed: str) -> list[int]:
    """As in `3`, `mod 3` or `3,4`."""
    words = re.split(r"\s*[,;]\s*(?!0\b)|(?<=\d)\s+", listed.strip().lower())
    moduli = (read_modulus(source, line, word.removeprefix("mod").strip()) for word in words)
    return list(dict.fromkeys(moduli))


def read_block(source: Source, line: int, word: str) -> int:
    if not (size := source.whole(line, word, "the size of a block", MAX_MODULUS)):
        raise source.error(line, "the size of a block is 0", "Give 1 or more; 3 is an SSS group")
    return size


def _relation(grid: Grid, line: int, field: str) -> tuple[int, int]:
    if modulo := re.fullmatch(r"(?:mod(?:ulo)?|%)[ _]*(\S+)", field, re.IGNORECASE):
        return MODULO, read_modulus(grid, line, modulo[1])
    if block := re.fullmatch(r"block[ _]*(\S+)", field, re.IGNORECASE):
        return BLOCK, read_block(grid, line, block[1])
    if field.lower() not in _RELATIONS:
        remedy = "Write 'at least', 'exactly', 'mod 3', 'block 3', 'no overlap' or 'no touch'"
        raise grid.error(line, f"the relation is {quoted(field)}", remedy)
    return _RELATIONS[field.lower()]
