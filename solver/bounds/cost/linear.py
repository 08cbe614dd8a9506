"""A linear programme that gains rows as it goes, solved by primal-dual hybrid gradient steps.

Every variable lies between 0 and 1, so any prices for the rows give a bound, converged or not.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from solver.engine.kernels import SLICE, kernel
from solver.engine.slices import Slices
from solver.model.arrays import NONE, Floats, Ints, offsets

BITS = 24
BALANCE = 2.0
"""The length of a dual step against that of a primal one, in typical costs."""


class Inequalities(NamedTuple):
    """Row `i` adds up `sign` times `column` from `start[i]` on, to at most `limit[i]`."""

    start: Ints
    column: Ints
    sign: Floats
    limit: Floats


Name = tuple[Any, Any, Any, Any]
"""What the caller knows a row by."""


class Priced(NamedTuple):
    """A bound, and the rows' prices that give it."""

    bound: Fraction
    unit: Fraction
    names: Ints
    prices: Ints


class Programme:
    """Minimises `cost`. `value` has a last entry of 0, which stands for the variable NONE."""

    def __init__(self, cost: Floats) -> None:
        self.cost, self.value = cost, np.zeros(len(cost) + 1)
        self._rows = Inequalities(
            np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0), np.zeros(0)
        )
        self._price = np.zeros(0)
        self._names = np.zeros((0, 4), np.int64)
        self._new: list[tuple[Ints, Floats, int, Name]] = []

    def add(self, plus: Ints, minus: Ints, limit: int, name: Name) -> None:
        plus, minus = plus[plus != NONE], minus[minus != NONE]
        sign = np.repeat([1.0, -1.0], [len(plus), len(minus)])
        if len(sign):
            self._new.append((np.concatenate([plus, minus]), sign, limit, name))

    def _renew(self) -> Inequalities:
        """Take in the new rows, and drop those that are far from binding."""
        rows, length = self._rows, np.diff(self._rows.start)
        row = np.repeat(np.arange(len(length)), length)
        used = np.bincount(row, rows.sign * self.value[rows.column], len(length))
        kept = (self._price > 0) | (used > rows.limit - 0.15) | (rows.limit < 0)
        columns, signs, limits, names = zip(*self._new, strict=True) if self._new else [()] * 4
        self._names = np.append(self._names[kept], np.array(names, np.int64).reshape(-1, 4), axis=0)
        self._rows = Inequalities(
            offsets(np.array([*length[kept], *map(len, columns)])),
            np.concatenate([rows.column[kept[row]], *columns]).astype(np.int32),
            np.concatenate([rows.sign[kept[row]], *signs]),
            np.array([*rows.limit[kept], *limits], float),
        )
        self._price, self._new = np.append(self._price[kept], np.zeros(len(limits))), []
        return self._rows

    def improve(self, steps: int) -> Slices[None]:
        """Ends on the mean of its steps, which is far steadier than the last."""
        rows, size = self._renew(), len(self.cost)
        balance = BALANCE * float(self.cost[self.cost > 0].mean())
        pace = 1 / (balance * np.maximum(np.bincount(rows.column, minlength=size), 1))
        value, price = np.zeros((4, size)), np.zeros((2, len(self._price)))
        value[:2], price[0] = self.value[:-1], self._price
        at_once = min(SLICE // (2 * (len(rows.column) + size)) + 1, steps)
        for _ in range(turns := -(-steps // at_once)):
            _advance(rows, self.cost, pace, balance, value, price, at_once)
            yield
        self.value[:-1], self._price = value[3] / (turns * at_once), price[1] / (turns * at_once)

    def bound(self) -> Priced:
        """Worked out in whole numbers."""
        rows, scale = self._rows, 2.0 ** (BITS - math.frexp(self.cost.max())[1])
        price = np.minimum(self._price * scale, 2.0**36).astype(np.int64)
        reduced = np.floor(self.cost * scale).astype(np.int64)
        charged = np.repeat(price, np.diff(rows.start)) * rows.sign.astype(np.int64)
        np.add.at(reduced, rows.column, charged)
        least = int(np.minimum(reduced, 0).sum() - price @ rows.limit.astype(np.int64))
        return Priced(least / Fraction(scale), 1 / Fraction(scale), self._names, price)


@kernel
def _advance(
    rows: Inequalities,
    cost: Floats,
    pace: Floats,
    balance: float,
    value: Floats,
    price: Floats,
    steps: int,
) -> None:
    """`value` holds the point, its extrapolation, the rows' charges and the sum of all points."""
    point, ahead, charge, total = value[0], value[1], value[2], value[3]
    for _ in range(steps):
        for row in range(len(rows.limit)):
            begin, end, excess = rows.start[row], rows.start[row + 1], -rows.limit[row]
            for entry in range(begin, end):
                excess += rows.sign[entry] * ahead[np.uint32(rows.column[entry])]
            row_price = price[0, row] = max(price[0, row] + balance * excess / (end - begin), 0.0)
            price[1, row] += row_price
            for entry in range(begin, end if row_price else begin):
                charge[np.uint32(rows.column[entry])] += rows.sign[entry] * row_price
        for j in range(len(cost)):
            moved = min(max(point[j] - pace[j] * (cost[j] + charge[j]), 0.0), 1.0)
            point[j], ahead[j], charge[j] = moved, 2 * moved - point[j], 0.0
            total[j] += moved
