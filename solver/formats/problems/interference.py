"""Interference tables: `serving,interfering,co[,adjacent]`. The two directions of a pair add."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

import numpy as np

from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.ends import Ends, costs, distinct_values
from solver.formats.tables import quantities
from solver.formats.tables.columns import Columns
from solver.formats.tables.headings import ADJACENT, CO, FROM, RATIO, SEPARATION, TO
from solver.formats.tables.table import Table
from solver.formats.tables.text import Text, number
from solver.model.arrays import Ints
from solver.model.costs import HARD, Costs
from solver.model.errors import quoted
from solver.model.limits import MAX_CONSTRAINTS, refuse_above
from solver.model.rules.separation import Constraints

_ROLES = (FROM, TO, CO, ADJACENT)
_LEAST_RATIO = -100


def is_interference(columns: Columns) -> bool:
    """For the header of what may also be a pair list."""
    again = Columns(columns.table, columns.line, columns.headings, (*_ROLES, RATIO))
    return (again.has(CO) or again.has(RATIO)) and not columns.has(SEPARATION)


@dataclass(frozen=True)
class Interference:
    """A row for each pair of cells, in rising order."""

    text: Text
    pair: Ints
    line: Ints
    co: Costs
    adjacent: Costs

    def add_to(self, rules: RuleBuffer) -> None:
        """Call last: a price that a hard separation already rules out is set aside."""
        kept = self._hard_separations(rules.separations.build())
        a, b = self.pair >> 32, self.pair & 0xFFFFFFFF
        is_odd = (self.adjacent.minus(self.co).units > 0) & (kept < 1) & (a != b)
        if is_odd.any():
            cause = "adjacent channels cost these two cells more than the same channel"
            remedy = "Correct co or adjacent; or keep the two apart, as neighbours"
            raise self.text.error(int(self.line[is_odd][0]), cause, remedy)
        for separation, penalty in ((1, self.co.minus(self.adjacent)), (2, self.adjacent)):
            is_open = kept < separation
            for rows, is_own in ((rules.separations, is_open), (rules.overruled, ~is_open)):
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


def read_interference(text: Text, ends: Ends) -> Interference:
    text.record.kind = "an interference table"
    table = Table.of(text, set(ends.index))
    needed, usual = (FROM, TO, (CO, RATIO)), "serving,interfering,co,adjacent"
    columns = Columns.require(table, (*_ROLES, RATIO), needed, usual)
    read = _ratio_costs if _has_ratios(columns) else _share_costs
    blocks, count, has_gaps = [np.zeros((3, 0), np.int64)], 0, False
    parts = {CO: list[Costs](), ADJACENT: list[Costs]()}
    for lines, fields in columns.blocks(*_ROLES):
        refuse_above(count := count + len(lines), MAX_CONSTRAINTS, "rows of interference")
        row, a, b = ends.cells(text, lines, *ends.of(text, lines, *fields[:2]))
        for (role, part), words in zip(parts.items(), fields[2:], strict=True):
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


def _share_costs(text: Text, lines: Sequence[int], words: list[str], what: str) -> Costs:
    return costs(text, lines, words, partial(quantities.share, what=what))


def _ratio_costs(text: Text, lines: Sequence[int], words: list[str], what: str) -> Costs:
    known = distinct_values(text, lines, words, _cost_of_ratio)
    return Costs.of([known[word] for word in words])


def _cost_of_ratio(text: Text, line: int, word: str) -> Decimal:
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
