"""Interference tables: `serving,interfering,co[,adjacent]`. The two directions of a pair add."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

import numpy as np

from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.ends import Ends, costs, distinct_values
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.tables import quantities
from solver.formats.tables.columns import Columns
from solver.formats.tables.headings import (
    ADJACENT,
    CO,
    FROM,
    FROM_CHANNEL,
    LEVEL,
    PENALTY,
    RATIO,
    RELATION,
    SEPARATION,
    TO,
)
from solver.model.arrays import Ints
from solver.model.costs import HARD, Costs
from solver.model.errors import quoted
from solver.model.limits import MAX_CONSTRAINTS, refuse_above
from solver.model.rules.separation import Constraints

_ROLES = (FROM, TO, CO, ADJACENT)
_LEAST_RATIO = -100
_BUSY = -82
"""The dBm from which an IEEE 802.11 radio must take its channel to be busy."""


def is_interference(columns: Columns) -> bool:
    """For the header of what may also be a pair list."""
    again = Columns(columns.table, columns.line, columns.headings, (*_ROLES, RATIO, LEVEL))
    has_level = again.has(LEVEL) and not any(map(columns.has, (PENALTY, RELATION, FROM_CHANNEL)))
    return (again.has(CO) or again.has(RATIO) or has_level) and not columns.has(SEPARATION)


@dataclass(frozen=True)
class Interference:
    """A row for each pair of cells, in rising order."""

    text: Grid
    pair: Ints
    line: Ints
    co: Costs
    adjacent: Costs

    def add_to(self, rules: RuleBuffer) -> None:
        """Call last: a price that a hard separation already rules out is set aside."""
        a, b, rules.has_neighbours = self.pair >> 32, self.pair & 0xFFFFFFFF, True
        kept = self._hard_separations(rules.separations.build())
        if rules.has_footprints:
            kept -= np.maximum(rules.sizes(a), rules.sizes(b)) - 1
            kept = np.maximum(kept, self._hard_separations(rules.clearances.build()))
        is_odd = (self.adjacent.minus(self.co).units > 0) & (kept < 1) & (a != b)
        is_odd &= rules.layers(a) == rules.layers(b)
        if is_odd.any():
            cause = "adjacent channels cost these two cells more than the same channel"
            remedy = "Correct co or adjacent; or keep the two apart, as neighbours"
            raise self.text.error(int(self.line[is_odd][0]), cause, remedy)
        for separation, penalty in ((1, self.co.minus(self.adjacent)), (2, self.adjacent)):
            is_open = (kept < separation) | rules.has_footprints
            for rows, is_own in ((rules.clearances, is_open), (rules.overruled, ~is_open)):
                at = np.flatnonzero((penalty.units > 0) & is_own)
                rows.extend(a[at], b[at], separation, False, penalty[at])

    def _hard_separations(self, rows: Constraints) -> Ints:
        """In whole channels, rounded down."""
        hard = rows.where((rows.penalty.units == HARD) & ~rows.exact)
        kept, key = np.zeros(len(self.pair), np.int64), hard.a.astype(np.int64) << 32 | hard.b
        steps = hard.separation
        if hard.hertz is not None and (raster := self.text.reading.raster):
            steps = steps - (hard.hertz % (raster.step * raster.stride) > 0)
        _, ours, theirs = np.intersect1d(self.pair, key, return_indices=True)
        kept[ours] = steps[theirs]
        return kept


def read_interference(text: Grid, ends: Ends) -> Interference:
    text.record.kind = "an interference table"
    table = text.expect(set(ends.index))
    needed, usual = (FROM, TO, (CO, RATIO, LEVEL)), "serving,interfering,co,adjacent"
    columns = Columns.require(table, (*_ROLES, RATIO, LEVEL), needed, usual)
    readers: list[Callable[[Grid, Sequence[int], list[str], str], Costs]] = [_share_costs] * 2
    if _has_levels(columns):
        readers[0] = partial(_converted, _cost_of_level)
    elif _has_ratios(columns):
        readers = [partial(_converted, _cost_of_ratio)] * 2
    blocks, count, has_gaps = [np.zeros((3, 0), np.int64)], 0, False
    parts = {CO: list[Costs](), ADJACENT: list[Costs]()}
    for lines, fields in columns.blocks(*_ROLES):
        refuse_above(count := count + len(lines), MAX_CONSTRAINTS, "rows of interference")
        row, a, b = ends.cells(text, lines, *ends.of(text, lines, *fields[:2]))
        for (role, part), read, words in zip(parts.items(), readers, fields[2:], strict=True):
            part.append(read(text, lines, words, role.name)[row])
        if "" in fields[2] and not has_gaps:
            has_gaps, empty = True, lines[fields[2].index("")]
            text.warn(empty, "an empty co counts as 0", "Write 0 if that is meant")
        blocks.append(np.stack([a, b, np.asarray(lines)[row]]))
    if not count:
        text.warn(columns.line, "the table has no rows", "Export it again, or remove it")
    a, b, line = np.concatenate(blocks, axis=1)
    order = np.argsort(directed := a << 32 | b, kind="stable")
    if len(again := order[1:][np.diff(directed[order]) == 0]):
        cause = (
            f"a pair stands again in the same direction, and its rows add ({len(again):,} in all)"
        )
        text.warn(int(line[again].min()), cause, "Remove the row if it is a copy")
    pair, first, row = np.unique(np.minimum(a, b) << 32 | np.maximum(a, b), True, True)
    co, adjacent = (Costs.joined(part).sums(row, len(pair)) for part in parts.values())
    return Interference(text, pair, line[first], co, adjacent)


def _has_levels(columns: Columns) -> bool:
    """Whether the entries are what one hears of the other. Their column gets the role `co`."""
    text, level = columns.text, columns.first(LEVEL)
    if level is None or columns.has(CO) or columns.has(RATIO):
        columns.drop(LEVEL)
        return False
    if level.unit not in ("", "dBm") or any(own.unit[:2] == "dB" for own in columns.all(ADJACENT)):
        cause = f"{quoted(level.heading)} must be in dBm, and only a cost can stand beside it"
        raise text.error(columns.line, cause, "Give the level at which one hears the other")
    columns.give(CO, level.place)
    text.record.kind = "an interference table of levels"
    if not text.reading.raster:
        cause = (
            f"{quoted(level.heading)} is read as a level, and paid only on the very same channel"
        )
        text.warn(
            columns.line, cause, "For Wi-Fi's overlapping channels, give --band wifi-2.4 or wifi-5"
        )
    text.note(
        f"{quoted(level.heading)} is a level: {_BUSY} dBm costs 1, and 10 dB more cost tenfold"
    )
    return True


def _has_ratios(columns: Columns) -> bool:
    """Whether the entries are in dB, where more is better. Their column gets the role `co`."""
    text, ratio = columns.text, columns.first(RATIO)
    if ratio is None or columns.has(CO):
        columns.drop(RATIO)
        for column in (*columns.all(CO), *columns.all(ADJACENT)):
            if column.unit not in ("", "%"):
                cause = f"{column.heading!r} is in {column.unit}, but costs must add up"
                remedy = "Give a share of traffic or area, as in 12.5%"
                if column.unit == "dB":
                    remedy += f"; if it is C/I, give --columns '{column.heading}=ratio'"
                if column.unit == "dBm":
                    remedy += f"; if it is a level, give --columns '{column.heading}=dbm'"
                raise text.error(columns.line, cause, remedy)
        return False
    columns.give(CO, ratio.place)
    name, words = ratio.heading, [row[ratio.place] for row in columns.sample(1000)]
    if ratio.unit == "%" or any(word.endswith("%") for word in words):
        return _has_ratios(columns)
    values = [number(word) for word in words if word]
    are_shares = all(value is not None and 0 <= value <= 1 for value in values)
    if are_shares and not (ratio.unit or ratio.is_stated):
        cause = f"{quoted(name)} lies between 0 and 1, so it is read as a cost, not as a ratio"
        text.warn(columns.line, cause, f"--columns '{name}=ratio' forces a ratio in dB")
        return _has_ratios(columns)
    for column in (ratio, *columns.all(ADJACENT)):
        is_ratio = column is ratio or column.key == "ca" or column.is_stated
        if column.unit != "dB" and (column.unit or not is_ratio):
            cause = f"{quoted(column.heading)} is not in dB, as a table of ratios must be"
            raise text.error(columns.line, cause, "Give ratios in dB, or shares as co and adjacent")
    text.record.kind = "an interference table of ratios"
    if not ratio.is_stated:
        cause = (
            f"{quoted(name)} is read as a ratio in dB, where less is worse: "
            "a pair costs its interference in % of the carrier"
        )
        text.warn(columns.line, cause, f"--columns '{name}=co' forces a cost")
    return True


def _share_costs(text: Grid, lines: Sequence[int], words: list[str], what: str) -> Costs:
    return costs(text, lines, words, partial(quantities.share, what=what))


def _converted(
    cost: Callable[[Grid, int, str], Decimal],
    text: Grid,
    lines: Sequence[int],
    words: list[str],
    what: str,
) -> Costs:
    distinct, index = distinct_values(text, lines, words, cost)
    return Costs.of(distinct)[index]


def _cost_of_level(text: Grid, line: int, word: str) -> Decimal:
    """To six digits."""
    if not word:
        return Decimal(0)
    if (level := quantities.decibels(text, line, word, "dBm", "the level")) >= 0:
        cause = f"the level is {quoted(word)}, but a received level is below 0 dBm"
        raise text.error(line, cause, "Write it with its minus sign, as in -67; or leave it empty")
    return Decimal(f"{10 ** ((level - _BUSY) / 10):.6g}")


def _cost_of_ratio(text: Grid, line: int, word: str) -> Decimal:
    """Powers add up, and decibels do not. To six digits."""
    if not word:
        return Decimal(0)
    value, unit = quantities.split_unit(word)
    ratio = text.real(line, value if unit == "dB" else word, "the ratio", 300, signed=True)
    if ratio < _LEAST_RATIO:
        cause = f"the ratio is {quoted(word)}, which looks like a level in dBm"
        raise text.error(line, cause, "Give the carrier's level less the interferer's, in dB")
    percent = round(100 * 10 ** (-ratio / 10), 9)
    return Decimal(f"{percent:.6g}")
