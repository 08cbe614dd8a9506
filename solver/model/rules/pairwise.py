"""What the kinds of rule share that bind two cells, and are either hard or have a penalty."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.limits import MAX_CONSTRAINTS, refuse_above
from solver.model.objective import Objective
from solver.model.rules.rule import Breach, Breaches, Cells, Rule, Tuning
from solver.model.rules.separation import HARD, PLAIN


@dataclass(frozen=True, eq=False)
class PairRule(Rule):
    """Row `i` binds each transmitter of cell `a[i]` with each other one of cell `b[i]`.

    A kind adds columns of whole numbers. A broken row counts as a shortfall of 1.
    """

    a: Ints
    b: Ints
    penalty: Floats

    @classmethod
    def build(cls, a: ArrayLike, b: ArrayLike, penalty: ArrayLike, *columns: ArrayLike) -> Self:
        """A row without a penalty is hard. A hard row counts once, however often it is given."""
        size = np.size(a)
        refuse_above(size, MAX_CONSTRAINTS, "constraints")
        cost = np.broadcast_to(np.asarray(penalty, float), size)
        first, second, *rest = (
            np.broadcast_to(np.asarray(c, np.int64), size) for c in (a, b, *columns)
        )
        rows = cls(first, second, np.where(cost == PLAIN, HARD, cost), *rest)._facing_up()
        rows = rows[np.lexsort(rows._columns()[::-1])]
        is_new = np.ones(size, bool)
        is_new[1:] = np.any([column[1:] != column[:-1] for column in rows._columns()], axis=0)
        return rows[is_new | (rows.penalty < HARD)]

    def _facing_up(self) -> Self:
        """With `a <= b`."""
        return replace(self, a=np.minimum(self.a, self.b), b=np.maximum(self.a, self.b))

    def _columns(self) -> list[Any]:
        return [getattr(self, item.name) for item in fields(self)]

    def __len__(self) -> int:
        return len(self.a)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(column[rows] for column in self._columns()))

    def binding(self, objective: Objective) -> Flags:
        result: Flags = (self.penalty == HARD) | objective.breaks_nothing
        return result

    def binding_part(self, objective: Objective) -> Self:
        return self[self.binding(objective)]

    def renumbered(self, number: Ints) -> Self:
        rows = self[(number[self.a] >= 0) & (number[self.b] >= 0)]
        return self.build(number[rows.a], number[rows.b], *rows._columns()[2:])

    def expanded(self, cells: Cells) -> Self:
        row, a, b = cells.pairs(self.a, self.b)
        return self.build(a, b, *self[row]._columns()[2:])

    def check(
        self, cells: Cells, tuning: Tuning, objective: Objective, sample: int
    ) -> Iterator[Breaches]:
        rows, first, second = self, self.a, self.b
        if (cells.demand != 1).any():
            row, first, second = cells.pairs(self.a, self.b)
            rows = self[row]
        is_placed = (
            (tuning.steps[first] != NONE) & (tuning.steps[second] != NONE) & (first != second)
        )
        bad = np.flatnonzero(rows.are_broken(tuning, first, second) & is_placed)
        rows, first, second = rows[bad], first[bad], second[bad]
        binding = rows.binding(objective)
        shown = np.argsort(~binding, kind="stable")[:sample].tolist()
        broken = [rows.breach(i, int(first[i]), int(second[i]), bool(binding[i])) for i in shown]
        paid, prices = rows.penalty[rows.penalty < HARD], rows.penalty[shown].tolist()
        yield Breaches(np.ones(len(bad), int), binding, paid, broken, prices)

    @abstractmethod
    def are_broken(self, tuning: Tuning, first: Ints, second: Ints) -> Flags:
        """For each row, by these transmitters of its two cells."""

    @abstractmethod
    def breach(self, row: int, first: int, second: int, binding: bool) -> Breach: ...
