"""Interference tables: `serving,interfering,co[,adjacent]`. The two directions of a pair add."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.ends import Ends, values
from solver.formats.tables import quantities
from solver.formats.tables.columns import Columns
from solver.formats.tables.headings import ADJACENT, CO, FROM, SEPARATION, TO
from solver.formats.tables.table import Table
from solver.formats.tables.text import Text
from solver.model.arrays import Floats, Ints
from solver.model.limits import MAX_CONSTRAINTS, MAX_PENALTY, refuse_above
from solver.model.rules.separation import HARD, Constraints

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
    co: Floats
    adjacent: Floats

    def add_to(self, rules: RuleBuffer) -> None:
        """Call last: a price that a hard separation already rules out is left out."""
        kept = self._hard_separations(rules.separations.build())
        a, b, extra = self.pair >> 32, self.pair & 0xFFFFFFFF, np.round(self.co - self.adjacent, 12)
        for line in self.line[(extra < 0) & (kept < 1) & (a != b)][:1].tolist():
            cause = "adjacent channels cost these two cells more than the same channel"
            remedy = "Correct co or adjacent; or keep the two apart, as neighbours"
            raise self.text.error(line, cause, remedy)
        for separation, penalty in ((1, extra), (2, np.round(self.adjacent, 12))):
            at = np.flatnonzero((penalty > 0) & (kept < separation))
            rules.separations.extend(a[at], b[at], separation, False, penalty[at])

    def _hard_separations(self, rows: Constraints) -> Ints:
        hard = rows.where((rows.penalty == HARD) & ~rows.exact)
        kept, key = np.zeros(len(self.pair), np.int64), hard.a.astype(np.int64) << 32 | hard.b
        _, ours, theirs = np.intersect1d(self.pair, key, return_indices=True)
        kept[ours] = hard.separation[theirs]
        return kept


def read_interference(text: Text, ends: Ends) -> Interference:
    text.record.kind = "an interference table"
    table = Table.of(text, set(ends.index))
    columns = Columns.require(table, _ROLES, _ROLES[:3], "serving,interfering,co,adjacent")
    for column in (*columns.all(CO), *columns.all(ADJACENT)):
        if column.unit not in ("", "%"):
            cause = f"{column.heading!r} is in {column.unit}, but costs must add up"
            raise text.error(columns.line, cause, "Give a share of traffic or area, as in 12.5%")
    blocks, count, has_gaps = [np.zeros((5, 0))], 0, False
    for lines, fields in columns.blocks(*_ROLES):
        refuse_above(count := count + len(lines), MAX_CONSTRAINTS, "rows of interference")
        row, a, b = ends.cells(text, lines, *ends.of(text, lines, *fields[:2]))
        costs = [_costs(text, lines, fields[at], _ROLES[at].name)[row] for at in (2, 3)]
        if "" in fields[2] and not has_gaps:
            has_gaps, empty = True, lines[fields[2].index("")]
            text.warn(empty, "an empty co counts as 0", "Write 0 if that is meant")
        blocks.append(np.stack([a, b, np.asarray(lines)[row], *costs]))
    if not count:
        text.warn(columns.line, "the table has no rows", "Export it again, or remove it")
    every = np.concatenate(blocks, axis=1)
    a, b, line = every[:3].astype(np.int64)
    order = np.argsort(directed := a << 32 | b, kind="stable")
    if len(again := order[1:][np.diff(directed[order]) == 0]):
        cause = (
            f"a pair stands again in the same direction, and its rows add ({len(again):,} in all)"
        )
        text.warn(int(line[again].min()), cause, "Remove the row if it is a copy")
    pair, first, row = np.unique(np.minimum(a, b) << 32 | np.maximum(a, b), True, True)
    co, adjacent = (np.bincount(row, cost, len(pair)).astype(float) for cost in every[3:])
    return Interference(text, pair, line[first], co, adjacent)


def _costs(text: Text, lines: Sequence[int], fields: list[str], what: str) -> Floats:
    """Measured values are all different, so plain ones are converted in one go."""
    joined = "\n".join(fields)
    if not joined.encode().translate(None, b"0123456789.%\n") and not text.has_decimal_commas:
        with contextlib.suppress(ValueError):
            found = np.array([field.removesuffix("%") or "0" for field in fields], float)
            if found.max(initial=0) <= MAX_PENALTY / 2:
                return found
    return values(text, lines, fields, partial(quantities.share, what=what))
