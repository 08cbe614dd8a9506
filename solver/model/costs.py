"""Penalties, priorities and weights, held as the exact decimals that were written."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from solver.model.arrays import Flags, Floats, Ints

PLAIN = -1
"""In place of a cost: none is stated. Only `errors` and `violations` may break such a rule."""
HARD = -2
"""In place of a cost: never broken."""

Exact = Fraction | int
EXACTLY = Context(prec=10_000)
"""For adding decimals: far more digits than any two that can be written need."""
_LARGEST = 1 << 62


@dataclass(frozen=True, eq=False)
class Costs:
    """Entry `i` is `units[i] / 10**places`, unless it is `PLAIN` or `HARD`.

    `units` are int64 where they fit, and else Python's own whole numbers.
    """

    units: Ints
    places: int = 0

    @classmethod
    def of(cls, given: Any, size: int | None = None) -> "Costs":
        """From costs, or one number or many. A float stands for the decimal that it prints as."""
        if not isinstance(given, Costs):
            values = np.atleast_1d(given)
            given = cls(values.astype(np.int64)) if values.dtype.kind in "iu" else _exactly(values)
        costs: Costs = given
        return costs if size is None else cls(np.broadcast_to(costs.units, size), costs.places)

    @classmethod
    def of_digits(cls, digits: Ints, places: Ints) -> "Costs":
        """Entry `i` is `digits[i] / 10**places[i]`."""
        most = int(places.max(initial=0))
        powers = _narrowed(np.array([10**power for power in range(most + 1)], object))
        return cls(_product(digits, powers[most - places]), most)

    @classmethod
    def joined(cls, parts: Iterable["Costs"]) -> "Costs":
        every = [cls(np.zeros(0, np.int64)), *parts]
        places = max(part.places for part in every)
        return cls(np.concatenate([part.with_places(places).units for part in every]), places)

    def __len__(self) -> int:
        return len(self.units)

    def __getitem__(self, entries: Any) -> "Costs":
        return Costs(self.units[entries], self.places)

    @property
    def is_priced(self) -> Flags:
        return self.units >= 0

    def with_places(self, places: int) -> "Costs":
        """With no fewer than it has."""
        if places == self.places:
            return self
        return Costs(self.times(np.array([10 ** (places - self.places)], object)).units, places)

    def times(self, counts: Ints) -> "Costs":
        product = _product(np.maximum(self.units, 0), _narrowed(counts))
        return Costs(np.where(self.is_priced, product, self.units), self.places)

    def unless(self, flags: Flags, other: Any) -> "Costs":
        """With `other`, which may be a mark, in place of the entries that are flagged."""
        theirs = Costs.of(other)
        places = max(self.places, theirs.places)
        ours, theirs = self.with_places(places), theirs.with_places(places)
        return Costs(np.where(flags, theirs.units, ours.units), places)

    def plus(self, other: "Costs") -> "Costs":
        """Neither may have a mark."""
        places = max(self.places, other.places)
        ours, theirs = (part.with_places(places).units.astype(object) for part in (self, other))
        return Costs(_narrowed(ours + theirs), places)

    def minus(self, other: "Costs") -> "Costs":
        """0 where `other` is more. Neither may have a mark."""
        places = max(self.places, other.places)
        difference = self.with_places(places).units - other.with_places(places).units
        return Costs(np.maximum(difference, 0), places)

    def are_below(self, least: Decimal) -> Flags:
        """Those that cost something, but less than `least`."""
        limit: int = math.ceil(Fraction(least) * 10**self.places)
        return (self.units > 0) & (self.units < limit)

    def sums(self, index: Ints, size: int) -> "Costs":
        """Entry `i` adds up those whose `index` is `i`. None may be a mark."""
        is_large = int(self.units.max(initial=0)) * len(self) >= _LARGEST
        total = np.zeros(size, object if is_large else np.int64)
        np.add.at(total, index, self.units.astype(total.dtype, copy=False))
        return Costs(_narrowed(total), self.places)

    def total(self) -> Fraction:
        """Marks count for nothing."""
        units = np.maximum(self.units, 0)
        if units.dtype == object:
            return Fraction(int(units.sum()), 10**self.places)
        whole = (int((units >> 31).sum()) << 31) + int((units & (1 << 31) - 1).sum())
        return Fraction(whole, 10**self.places)

    def floats(self) -> Floats:
        """For showing and for guiding a search. Marks are 0."""
        return np.asarray(np.maximum(self.units, 0).astype(object) / 10**self.places, float)

    def written(self) -> list[Any]:
        """For a table: a number where that keeps all digits, and else text."""
        distinct, index = np.unique(self.units, return_inverse=True)
        fields = [_field(int(units), self.places) for units in distinct.tolist()]
        return [fields[at] for at in index.tolist()]


def as_number(value: Exact | float) -> float:
    """For output: whole where it is, and else the nearest float."""
    return int(value) if isinstance(value, Exact) and value % 1 == 0 else float(value)


def _field(units: int, places: int) -> object:
    if units < 0:
        return "hard" if units == HARD else ""
    exact = Fraction(units, 10**places)
    if Fraction(repr(number := as_number(exact))) == exact:
        return number
    return f"{Decimal(f'{units}e-{places}'):f}".rstrip("0")


def _exactly(values: Any) -> Costs:
    listed = values.tolist()
    decimals = {value: Decimal(str(value)) for value in set(listed)}
    places = max((_places(value) for value in decimals.values()), default=0)
    units = {
        key: int(Fraction(value) * 10**places) if value >= 0 else int(value)
        for key, value in decimals.items()
    }
    return Costs(_narrowed(np.array([units[value] for value in listed], object)), places)


def _places(value: Decimal) -> int:
    return max(-int(value.as_tuple().exponent), 0) if value != value.to_integral_value() else 0


def _narrowed(units: Ints) -> Ints:
    return units.astype(np.int64, copy=False) if units.max(initial=0) < _LARGEST else units


def _product(ours: Ints, theirs: Ints) -> Ints:
    is_small = int(ours.max(initial=1)) * int(theirs.max(initial=1)) < _LARGEST
    product: Ints = ours * theirs if is_small else ours.astype(object) * theirs
    return _narrowed(product)
