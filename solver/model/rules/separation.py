"""The constraints of a problem, as parallel arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Flags, Floats, Ints
from solver.model.errors import InputError
from solver.model.limits import MAX_CONSTRAINTS, MAX_PENALTY, MAX_SEPARATION, refuse_above
from solver.model.objective import Objective

PLAIN = -1.0
"""In place of a penalty: a matrix entry, which only `errors` and `violations` may break."""
HARD = float("inf")
"""In place of a penalty: never broken."""


@dataclass(frozen=True, eq=False)
class Constraints:
    """Row `i` asks `|f - g| >= separation[i]`, or `==` where `exact[i]`, of every transmitter of
    cell `a[i]` with every other transmitter of cell `b[i]`. Rows are sorted, with `a <= b`.
    """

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
        if objective.is_strict:
            return np.ones(len(self), bool)
        if objective is Objective.PENALTY:
            return ~self.soft
        result: Flags = self.exact | (self.penalty == HARD)
        return result
