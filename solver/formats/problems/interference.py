"""Interference tables: `serving,interfering,co[,adjacent]`. The two directions of a pair add."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.ends import Ends, costs
from solver.formats.tables import quantities
from solver.formats.tables.columns import Columns
from solver.formats.tables.headings import ADJACENT, CO, FROM, SEPARATION, TO
from solver.formats.tables.table import Table
from solver.formats.tables.text import Text
from solver.model.arrays import Ints
from solver.model.costs import HARD, Costs
from solver.model.limits import MAX_CONSTRAINTS, refuse_above
from solver.model.rules.separation import Constraints

_ROLES = (FROM, TO, CO, ADJACENT)


def is_interference(columns: Columns) -> bool:
    """For the header of what may also be a pair list."""
    again = Columns(columns.table, columns.line, columns.headings, _ROLES)
    return again.has(CO) and not columns.has(SEPARATION)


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
    columns = Columns.require(table, _ROLES, _ROLES[:3], "serving,interfering,co,adjacent")
    for column in (*columns.all(CO), *columns.all(ADJACENT)):
        if column.unit not in ("", "%"):
            cause = f"{column.heading!r} is in {column.unit}, but costs must add up"
            raise text.error(columns.line, cause, "Give a share of traffic or area, as in 12.5%")
    blocks, count, has_gaps = [np.zeros((3, 0), np.int64)], 0, False
    parts = {CO: list[Costs](), ADJACENT: list[Costs]()}
    for lines, fields in columns.blocks(*_ROLES):
        refuse_above(count := count + len(lines), MAX_CONSTRAINTS, "rows of interference")
        row, a, b = ends.cells(text, lines, *ends.of(text, lines, *fields[:2]))
        for (role, part), words in zip(parts.items(), fields[2:], strict=True):
            part.append(costs(text, lines, words, partial(quantities.share, what=role.name))[row])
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
