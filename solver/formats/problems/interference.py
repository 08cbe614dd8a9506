"""Interference tables: `serving,interfering,co[,adjacent]`. The two directions of a pair add."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

import numpy as np

from solver.formats.headings import (
    ADJACENT,
    CO,
    FROM,
    LEVEL,
    RATIO,
    TO,
    ColumnRole,
)
from solver.formats.problems import significance
from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.ends import Ends, costs, distinct_values
from solver.formats.problems.significance import Threshold
from solver.formats.recipe import Finding, Recipe, columns_option
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import Real, number
from solver.formats.tables import quantities
from solver.formats.tables.columns import Column, Table
from solver.formats.tables.header import Form, Header
from solver.model.arrays import Flags, Ints
from solver.model.costs import HARD, Costs
from solver.model.errors import quoted
from solver.model.limits import MAX_CONSTRAINTS, refuse_above
from solver.model.relations import pair_keys
from solver.model.rules.separation import Constraints

FORM = Form("interference", (FROM, TO, CO, ADJACENT, RATIO, LEVEL), (FROM, TO, (CO, RATIO, LEVEL)))
_LEAST_RATIO = -100
"""In dB. Anything lower is a level in dBm."""
_BUSY = -82
"""The dBm from which an IEEE 802.11 radio must take its channel to be busy."""
_THRESHOLDS = {
    CO: (("%",), "Give a cost, as in its column co"),
    RATIO: (("%", "dB"), "Give a ratio such as 30dB, or a cost in % of the carrier"),
    LEVEL: (("dBm",), f"Give a level such as -90dBm, or a cost, where {_BUSY} dBm costs 1"),
}
"""For each measure: the units that `least_interference` may have, and the remedy for another."""


@dataclass(frozen=True)
class Interference:
    """A row for each pair of cells, in rising order."""

    grid: Grid
    pair: Ints
    line: Ints
    co: Costs
    adjacent: Costs
    is_written_odd: Flags
    """Whether adjacent costs more than co even before any value is left out."""

    def add_to(self, rules: RuleBuffer) -> None:
        """Call last: a price that a hard separation already rules out is set aside."""
        a, b, rules.has_neighbours = self.pair >> 32, self.pair & 0xFFFFFFFF, True
        kept = self._hard_separations(rules.separations.build())
        if rules.has_footprints:
            kept -= np.maximum(rules.sizes(a), rules.sizes(b)) - 1
            kept = np.maximum(kept, self._hard_separations(rules.clearances.build()))
        is_odd = (self.adjacent.minus(self.co).units > 0) & (kept < 1) & (a != b)
        is_odd &= rules.layers(a) == rules.layers(b)
        if (is_wrong := is_odd & self.is_written_odd).any():
            cause = "adjacent channels cost these two cells more than the same channel"
            remedy = "Correct co or adjacent; or keep the two apart, as neighbours"
            raise self.grid.error(int(self.line[is_wrong][0]), cause, remedy)
        if is_odd.any():
            significance.warn_of_raised(self.grid, int(self.line[is_odd][0]), int(is_odd.sum()))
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
        if hard.hertz is not None and (raster := self.grid.reading.raster):
            steps = steps - (hard.hertz % (raster.step * raster.stride) > 0)
        _, ours, theirs = np.intersect1d(self.pair, key, return_indices=True)
        kept[ours] = steps[theirs]
        return kept


def read_interference(grid: Grid, recipe: Recipe, ends: Ends) -> Interference:
    grid.record.kind = "an interference table"
    table = Table(grid, recipe, FORM.roles)
    readers: list[Callable[[Grid, Sequence[int], list[str], str], Costs]] = [_share_costs] * 2
    if table.has(LEVEL):
        readers[0], grid.record.kind = (
            partial(_converted, _cost_of_level),
            "an interference table of levels",
        )
    elif table.has(RATIO):
        readers, grid.record.kind = (
            [partial(_converted, _cost_of_ratio)] * 2,
            "an interference table of ratios",
        )
    measure = next(filter(table.has, (CO, RATIO, LEVEL)))
    blocks, count, has_gaps = [np.zeros((3, 0), np.int64)], 0, False
    parts = {CO: list[Costs](), ADJACENT: list[Costs]()}
    for lines, fields in table.blocks(FROM, TO, measure, ADJACENT):
        refuse_above(count := count + len(lines), MAX_CONSTRAINTS, "rows of interference")
        row, a, b = ends.cells(grid, lines, *ends.of(grid, lines, *fields[:2]))
        for (role, part), read, words in zip(parts.items(), readers, fields[2:], strict=True):
            part.append(read(grid, lines, words, role.name)[row])
        if "" in fields[2] and not has_gaps:
            has_gaps, empty = True, lines[fields[2].index("")]
            grid.warn(empty, "an empty co counts as 0", "Write 0 if that is meant")
        blocks.append(np.stack([a, b, np.asarray(lines)[row]]))
    if not count:
        grid.warn(table.line, "the table has no rows", "Export it again, or remove it")
    a, b, line = np.concatenate(blocks, axis=1)
    order = np.argsort(directed := a << 32 | b, kind="stable")
    if len(again := order[1:][np.diff(directed[order]) == 0]):
        cause = f"a pair repeats in one direction, so its rows are added up ({len(again):,} in all)"
        grid.warn(int(line[again].min()), cause, "Remove the row if it is a copy")
    pair, first, row = np.unique(pair_keys(a, b), True, True)
    values = [Costs.joined(part) for part in parts.values()]
    co, adjacent = (column.sums(row, len(pair)) for column in values)
    is_written_odd = adjacent.minus(co).units > 0
    if threshold := significance.stated_threshold(grid.reading):
        values = _significant(grid, values, line, threshold, measure)
        co, adjacent = (column.sums(row, len(pair)) for column in values)
    return Interference(grid, pair, line[first], co, adjacent, is_written_odd)


def _significant(
    grid: Grid, values: list[Costs], line: Ints, threshold: Threshold, measure: ColumnRole
) -> list[Costs]:
    """The columns of `values`, with 0 for each entry that costs less than the threshold does."""
    significance.require_unit(grid, threshold, *_THRESHOLDS[measure])
    if threshold.unit == "dBm" and threshold.value >= 0:
        cause = f"{significance.SETTING} is {threshold}, but a received level is below 0 dBm"
        raise grid.error(None, cause, "Write it with its minus sign, as in -90dBm")
    convert = {"dB": _cost_of_ratio, "dBm": _cost_of_level}.get(threshold.unit)
    least = convert(grid, 0, Real(f"{threshold.value:f}")) if convert else threshold.value
    # A line has an entry for each pair of groups of its cells, and counts once.
    once = np.unique(line, return_index=True)[1]
    significance.tell_left_out(
        grid,
        least,
        f"{significance.SETTING} = {threshold}",
        left_out=sum(int(column[once].are_below(least).sum()) for column in values),
        total=sum(int((column[once].units > 0).sum()) for column in values),
    )
    return [column.unless(column.are_below(least), 0) for column in values]


def recognise_measure(header: Header) -> Finding:
    """Keep one of the columns that may measure the interference: a cost, a ratio or a level."""
    if header.has(CO):
        header.drop(RATIO, LEVEL)
    elif ratio := header.first(RATIO):
        header.drop(LEVEL)
        header.give(RATIO, ratio)
        _check_ratios(header, ratio)
    else:
        header.give(LEVEL, header.all(LEVEL)[0])
        _check_levels(header, header.all(LEVEL)[0])
    for column in (*header.all(CO), *header.all(ADJACENT)) if header.has(CO) else ():
        if column.unit not in ("", "%"):
            cause = f"{column.heading!r} is in {column.unit}, but costs must add up"
            remedy = "Give a share of traffic or area, as in 12.5%"
            if column.unit == "dB":
                remedy += f"; if it is C/I, give {columns_option((column.heading, 'ratio'))}"
            if column.unit == "dBm":
                remedy += f"; if it is a level, give {columns_option((column.heading, 'dbm'))}"
            raise header.grid.error(header.line, cause, remedy)
    return header.finding()


def _check_levels(header: Header, level: Column) -> None:
    name = quoted(level.heading)
    if level.unit not in ("", "dBm") or any(c.unit[:2] == "dB" for c in header.all(ADJACENT)):
        cause = f"{name} must be in dBm, and only a cost can be given beside it"
        raise header.grid.error(header.line, cause, "Give the level at which one hears the other")
    if not header.grid.reading.raster:
        cause = f"{name} is read as a level, and paid only on the very same channel"
        remedy = "For Wi-Fi's overlapping channels, give --band wifi-2.4 or wifi-5"
        header.evidence.doubt(header.line, cause, remedy)
    header.evidence.note(f"{name} is a level: {_BUSY} dBm costs 1, and 10 dB more cost tenfold")


def _check_ratios(header: Header, ratio: Column) -> None:
    """Ratios are in dB, where more is better. Shares under the heading of a ratio are costs."""
    name, words, unit = ratio.heading, header.values(ratio, 1000), header.unit(ratio)
    if unit == "%" or any(word.endswith("%") for word in words):
        header.give(CO, ratio)
        return
    values = [number(word) for word in words if word]
    are_shares = all(value is not None and 0 <= value <= 1 for value in values)
    if are_shares and not (unit == "dB" or ratio.unit or ratio.is_stated):
        cause = f"{quoted(name)} lies between 0 and 1, so it is read as a cost, not as a ratio"
        header.evidence.doubt(
            header.line, cause, f"{columns_option((name, 'ratio'))} forces a ratio in dB"
        )
        header.give(CO, ratio)
        return
    for column in (ratio, *header.all(ADJACENT)):
        is_ratio = column is ratio or column.key == "ca" or column.is_stated
        if header.unit(column) != "dB" and (column.unit or not is_ratio):
            cause = f"{quoted(column.heading)} is not in dB, as a table of ratios must be"
            remedy = "Give ratios in dB, or shares as co and adjacent"
            raise header.grid.error(header.line, cause, remedy)
    if not ratio.is_stated:
        cause = (
            f"{quoted(name)} is read as a ratio in dB, where less is worse: "
            "a pair costs its interference in % of the carrier"
        )
        header.evidence.doubt(header.line, cause, f"{columns_option((name, 'co'))} forces a cost")


def _share_costs(grid: Grid, lines: Sequence[int], words: list[str], what: str) -> Costs:
    return costs(grid, lines, words, partial(quantities.share, what=what))


def _converted(
    cost: Callable[[Grid, int, str], Decimal],
    grid: Grid,
    lines: Sequence[int],
    words: list[str],
    what: str,
) -> Costs:
    distinct, index = distinct_values(grid, lines, words, cost)
    return Costs.of(distinct)[index]


def _cost_of_level(grid: Grid, line: int, word: str) -> Decimal:
    """To six digits."""
    if not word:
        return Decimal(0)
    if (level := quantities.decibels(grid, line, word, "dBm", "the level")) >= 0:
        cause = f"the level is {quoted(word)}, but a received level is below 0 dBm"
        raise grid.error(line, cause, "Write it with its minus sign, as in -67; or leave it empty")
    return Decimal(f"{10 ** ((level - _BUSY) / 10):.6g}")


def _cost_of_ratio(grid: Grid, line: int, word: str) -> Decimal:
    """Powers add up, and decibels do not. To six digits."""
    if not word:
        return Decimal(0)
    value, unit = quantities.split_unit(word)
    ratio = grid.real(line, value if unit == "dB" else word, "the ratio", 300, signed=True)
    if ratio < _LEAST_RATIO:
        cause = f"the ratio is {quoted(word)}, which looks like a level in dBm"
        raise grid.error(line, cause, "Give the carrier's level less the interferer's, in dB")
    percent = round(100 * 10 ** (-ratio / 10), 9)
    return Decimal(f"{percent:.6g}")
