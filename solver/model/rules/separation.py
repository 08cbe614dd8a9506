"""Separations and duplex distances: the constraints of a matrix."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import NONE, Flags, Floats, Ints, ranges
from solver.model.errors import InputError
from solver.model.limits import MAX_CONSTRAINTS, MAX_PENALTY, MAX_SEPARATION, refuse_above
from solver.model.objective import Objective
from solver.model.rules.rule import Breaches, Cells, Rule, Tuning

PLAIN = -1.0
"""In place of a penalty: a matrix entry, which only `errors` and `violations` may break."""
HARD = float("inf")
"""In place of a penalty: never broken."""


# Bounds the checker's memory: it looks at about this many pairs of transmitters at once.
BATCH = 1 << 20


class Broken(NamedTuple):
    """A constraint that two transmitters break, and by how many channels."""

    first: int
    second: int
    separation: int
    exact: bool
    shortfall: int
    binding: bool

    def needs(self) -> str:
        return f"be {'exactly' if self.exact else 'at least'} {self.separation} apart"

    def sign(self) -> str:
        return f"{'=' if self.exact else '≥'} {self.separation}"


@dataclass(frozen=True, eq=False)
class Constraints(Rule):
    """Row `i` asks `|f - g| >= separation[i]`, or `==` where `exact[i]`, of every transmitter of
    cell `a[i]` with every other transmitter of cell `b[i]`. Rows are sorted, with `a <= b`.
    """

    kind = "separation"
    survives_merging = survives_shifting = survives_mirroring = True

    a: Ints
    b: Ints
    separation: Ints
    exact: Flags
    penalty: Floats

    @classmethod
    def build(
        cls,
        a: ArrayLike,
        b: ArrayLike,
        separation: ArrayLike,
        exact: ArrayLike = False,
        penalty: ArrayLike = PLAIN,
    ) -> "Constraints":
        """Sort the rows, and drop those that ask nothing or that another row implies."""
        first, second = np.asarray(a, np.int32), np.asarray(b, np.int32)
        refuse_above(len(first), MAX_CONSTRAINTS, "constraints")
        wanted, cost = np.asarray(separation), np.asarray(penalty, np.float64)
        if wanted.size and not (wanted.min() >= 0 and wanted.max() <= MAX_SEPARATION):
            raise InputError("a separation is out of range", f"Use 0 to {MAX_SEPARATION:,}")
        if wanted.dtype.kind == "f" and (wanted % 1).any():
            raise InputError("a separation is not a whole number", "Count it in channels")
        if not (((cost >= 0) & (cost <= MAX_PENALTY)) | (cost == PLAIN) | (cost == HARD)).all():
            raise InputError("a penalty is out of range", f"Use 0 to {MAX_PENALTY:g}")
        rows = cls(
            np.minimum(first, second),
            np.maximum(first, second),
            np.broadcast_to(wanted.astype(np.int32), first.shape),
            np.broadcast_to(np.asarray(exact, bool), first.shape),
            np.broadcast_to(cost, first.shape),
        )
        rows = rows.where((rows.separation > 0) | rows.exact)
        pair = rows.a.astype(np.int64) << 32 | rows.b
        if (pair[1:] > pair[:-1]).all():
            return rows
        rows = rows[np.argsort(pair, kind="stable")]
        if len(rows.pair_starts()) == len(rows):
            return rows
        return rows._without_repeats()

    def _without_repeats(self) -> "Constraints":
        rows = self[np.lexsort((-self.separation, self.penalty, self.exact, self.b, self.a))]
        repeat = np.ones(len(rows), bool)
        repeat[rows.pair_starts()] = False
        repeat[1:] &= (rows.penalty[1:] == rows.penalty[:-1]) & (rows.exact[1:] == rows.exact[:-1])
        repeat[1:] &= ~rows.exact[1:] | (rows.separation[1:] == rows.separation[:-1])
        return rows.where(~repeat | rows.soft)

    def __len__(self) -> int:
        return len(self.a)

    def __getitem__(self, rows: Any) -> "Constraints":
        return Constraints(
            self.a[rows], self.b[rows], self.separation[rows], self.exact[rows], self.penalty[rows]
        )

    def where(self, keep: Flags) -> "Constraints":
        return self if keep.all() else self[keep]

    def renumbered(self, number: Ints) -> "Constraints":
        """The rows between cells whose new `number` is not negative."""
        rows = self.where((number[self.a] >= 0) & (number[self.b] >= 0))
        return Constraints.build(
            number[rows.a], number[rows.b], rows.separation, rows.exact, rows.penalty
        )

    def pair_starts(self) -> Ints:
        """The first row of each pair of cells."""
        new = np.ones(len(self), bool)
        new[1:] = (self.a[1:] != self.a[:-1]) | (self.b[1:] != self.b[:-1])
        return np.flatnonzero(new)

    @property
    def soft(self) -> Flags:
        return (self.penalty >= 0) & (self.penalty < HARD)

    def binding(self, objective: Objective) -> Flags:
        """The rows that an assignment must keep under `objective`."""
        if objective.breaks_nothing:
            return np.ones(len(self), bool)
        if objective.counts_coverage:
            return ~self.soft
        result: Flags = self.exact | (self.penalty == HARD)
        return result

    def check(
        self, cells: Cells, tuning: Tuning, objective: Objective, sample: int
    ) -> Iterator[Breaches]:
        channels, fraction = tuning.steps, tuning.fraction
        assigned = channels != NONE
        for rows, first, second in _suspects(self, cells, channels, fraction is not None):
            whole = distance = np.abs(channels[first] - channels[second])
            if fraction is not None:
                true = channels[first] - channels[second] + fraction[first] - fraction[second]
                distance = np.floor(np.abs(true) + 1e-9).astype(np.int64)
            short = np.where(
                rows.exact, np.abs(rows.separation - whole), rows.separation - distance
            )
            bad = np.flatnonzero((short > 0) & assigned[first] & assigned[second])
            rows, first, second, short = rows[bad], first[bad], second[bad], short[bad]
            binding = rows.binding(objective)
            shown = np.argsort(~binding, kind="stable")[:sample]
            columns = (first, second, rows.separation, rows.exact, short, binding)
            broken = list(map(Broken, *(column[shown].tolist() for column in columns)))
            yield Breaches(
                short, binding, rows.penalty[rows.soft], broken, rows.penalty[shown].tolist()
            )

    def binding_part(self, objective: Objective) -> "Constraints":
        return self.where(self.binding(objective))

    def joined(self, *others: "Constraints") -> "Constraints":
        parts = [
            (rows.a, rows.b, rows.separation, rows.exact, rows.penalty) for rows in (self, *others)
        ]
        return Constraints.build(*map(np.concatenate, zip(*parts, strict=True)))

    def pair_counts(self, demand: Ints) -> Ints:
        """How many pairs of transmitters each row joins."""
        a, b = demand[self.a], demand[self.b]
        return np.where(self.a == self.b, a * (a - 1) // 2, a * b)

    def expanded(self, cells: Cells) -> "Constraints":
        row, a, b = cells.pairs(self.a, self.b)
        rows = self[row]
        return Constraints.build(a, b, rows.separation, rows.exact, rows.penalty)


def _suspects(
    rows: Constraints, cells: Cells, channels: Ints, margin: int
) -> Iterator[tuple[Constraints, Ints, Ints]]:
    """Batches of (constraint, transmitter, transmitter) among which is every broken pair, once."""
    if (cells.demand == 1).all():
        for begin in range(0, len(rows), BATCH):
            batch = rows[begin : begin + BATCH]
            yield batch, batch.a, batch.b
        return
    # With transmitters sorted by cell and then channel, those of a cell that lie too close to a
    # given channel are side by side. So a demand of thousands needs no millions of comparisons.
    key = (cells.cell_of << 32) + channels
    order = np.argsort(key, kind="stable")
    key = key[order]
    for part in _batches(cells.demand[rows.a]):
        batch = rows[part]
        row, place = ranges(cells.first[batch.a], cells.demand[batch.a])
        reach = np.where(batch.exact, 1 << 30, batch.separation + margin)[row]
        centre = (batch.b[row].astype(np.int64) << 32) + channels[order[place]]
        low = np.searchsorted(key, centre - reach, side="right")
        low = np.where(batch.a[row] == batch.b[row], place + 1, low)
        count = np.maximum(np.searchsorted(key, centre + reach) - low, 0)
        for piece in _batches(count):
            which, other = ranges(low[piece], count[piece])
            yield batch[row[piece][which]], order[place[piece][which]], order[other]


def _batches(sizes: Ints) -> Iterator[slice]:
    total = np.cumsum(sizes)
    begin = 0
    while begin < len(sizes):
        end = int(np.searchsorted(total, total[begin] + BATCH, side="right"))
        yield slice(begin, end)
        begin = end
