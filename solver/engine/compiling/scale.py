"""Scales: between the exact values of the checker and the whole levels of the searches.

A plan's value is at least that of its level, so a bound on the level is one on the value.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solver.model.arrays import Ints
from solver.model.costs import Costs, Exact


class Tier(NamedTuple):
    """Each `unit` of a cost of `least` or more counts as `levels`."""

    least: Exact
    unit: Exact
    levels: int


@dataclass(frozen=True)
class Scale:
    """Most have one tier. There are more where each cost of one outweighs all below it together,
    and whole numbers could not hold both.
    """

    base: Exact = 0
    """What every plan pays."""
    tiers: tuple[Tier, ...] = (Tier(0, 1, 1),)
    is_exact: bool = True
    """False if costs were rounded down."""

    @classmethod
    def fitting(cls, costs: Costs, times: Ints, shares: int, room: int) -> "Scale":
        """For costs that are paid up to so many `times`, in `shares`, on at most `room` levels."""
        costs, times = costs[costs.units > 0], np.maximum(times[costs.units > 0], 1)
        if not len(costs):
            return cls()
        unit = _common_unit(costs) / shares
        if costs.times(times).total() / unit < room:
            return cls(tiers=(Tier(0, unit, 1),))
        tiers, is_exact = list[Tier](), True
        for least, unit, total, rest in _tiers(costs, times, shares):
            if total / unit >= room:
                least, total, is_exact = Fraction(0), total + rest, False
                unit = _power_of_ten_above(total / room)
            levels = int(total / unit) + 1
            tiers = [tier._replace(levels=tier.levels * levels) for tier in tiers]
            tiers.append(Tier(least, unit, 1))
            room //= levels
            if not is_exact:
                break
        return cls(0, tuple(tiers), is_exact)

    @property
    def unit(self) -> Exact:
        """What one level is worth."""
        return self.tiers[-1].unit

    def whole(self, costs: Costs, shares: Ints | int = 1) -> Ints:
        """The levels of one share of each cost, rounded down. Marks stay."""
        if costs.units.max(initial=0) <= 0:
            return costs.units.astype(np.int64, copy=False)
        result = np.minimum(costs.units, 0).astype(np.int64)
        parts, is_left = Costs.of(shares, len(costs)), costs.units > 0
        for least, unit, levels in self.tiers:
            inside = is_left & (costs.units >= math.ceil(least * 10**costs.places))
            ratio = Fraction(unit) * 10**costs.places
            above = costs[inside].times(np.array([ratio.denominator], object)).units
            below = parts[inside].times(np.array([ratio.numerator], object)).units
            result[inside] = above // below * levels
            is_left &= ~inside
        return result

    def value(self, level: int) -> Exact:
        value = self.base
        for tier in self.tiers:
            count, level = divmod(level, tier.levels)
            value += count * tier.unit
        return value

    def level(self, value: Exact) -> int:
        """The least whose value is `value` or more."""
        if len(self.tiers) == 1:
            return math.ceil(Fraction(value - self.base) / self.tiers[0].unit)
        return bisect_left(range(1 << 62), value, key=self.value)


@dataclass(frozen=True)
class RangeScale(Scale):
    """For a range of channels that may end off the raster: a level for each length it can have."""

    fractions: tuple[Exact, ...] = (0,)

    def value(self, level: int) -> Exact:
        steps, index = divmod(level, len(self.fractions))
        return steps + self.fractions[index]

    def level(self, value: Exact) -> int:
        return math.floor(value) * len(self.fractions) + bisect_left(self.fractions, value % 1)


def _power_of_ten_above(value: Fraction) -> Fraction:
    power = Fraction(10) ** (len(str(value.numerator)) - len(str(value.denominator)) - 1)
    while power <= value:
        power *= 10
    return power


def _common_unit(costs: Costs) -> Fraction:
    return Fraction(int(np.gcd.reduce(costs.units)), 10**costs.places)


def _tiers(costs: Costs, times: Ints, shares: int) -> Iterator[tuple[Fraction, ...]]:
    """The dearest first: each one's least cost, its unit, its total, and that of all below it."""
    sizes = costs.floats()
    order = np.argsort(sizes)
    costs, times, sizes = costs[order], times[order], sizes[order]
    is_cut = np.append(True, np.cumsum(sizes * times)[:-1] < sizes[1:])
    end, rest = len(costs), costs.times(times).total()
    for begin in np.flatnonzero(is_cut)[::-1].tolist():
        tier = costs[begin:end]
        unit, total = _common_unit(tier) / shares, tier.times(times[begin:end]).total()
        if rest - total < unit:
            end, rest = begin, rest - total
            yield Fraction(int(tier.units.min()), 10**tier.places), unit, total, rest
