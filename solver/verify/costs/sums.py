"""The arithmetic of the correlation bound: sums that are never negative, taken from twice the cost.

Both kinds of sum count steps from the lowest one, round a ring.

- A wave gives each group a weight. Add up each transmitter's weight times the cosine of its place
  on the ring, and square that; likewise with the sine. The wave's last two numbers are added to
  these two before they are squared.
- A window gives whole weights to groups at offsets. Wherever it is put on the ring, the weight y
  that it sees is whole, so (y - q)(y - q - 1) is not negative for any whole q, its floor there.

Multiplied out, each sum charges a pair by its distance, and a transmitter by its step. What is left
of the costs is at least what remains if each pair takes its cheapest distance, and each transmitter
its cheapest step. docs/correlations.md has the formulas.
"""

from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta, Struct

from solver.model.arrays import Floats, Ints
from solver.verify.argument import one_each, weighted_sum
from solver.verify.limits import MOST_ENTRIES, Natural, Whole, limit, require
from solver.verify.network import BARRED
from solver.verify.subgraph import Subgraph

MOST_GROUPS, MOST_MEMBERS, MOST_STEPS, MOST_OFFSETS = 500, 10_000, 1000, 16
COSINE_BITS = 22
EXACT_IN_DOUBLES = 1 << 52
Small = Annotated[int, Meta(ge=-(1 << 20), le=1 << 20)]
Offset = Annotated[int, Meta(ge=0, lt=MOST_OFFSETS)]


class StepCosts(NamedTuple):
    """What two groups pay at each distance from 0 up, and one group alone on each step; or BARRED.

    A group that cannot share a step with itself has BARRED at distance 0.
    """

    pairs: Ints
    alone: Ints
    counts: Ints


class Sums(NamedTuple):
    """`waves[k]` has a row for each wave that goes `k + 1` times round the ring.

    The other three have an entry for each window: weights by offset and group, a floor for each
    place on the ring, and the price by which its sum is multiplied.
    """

    ring: int
    waves: list[Ints]
    weights: Ints
    floors: Ints
    prices: Ints


class Window(Struct, forbid_unknown_fields=True):
    price: Natural
    terms: list[tuple[Natural, Offset, Annotated[int, Meta(ge=-100, le=100)]]]
    """Each is a group, an offset and a weight."""
    floors: list[Small]


class ListedSums(Struct, forbid_unknown_fields=True):
    """`Sums` as a certificate lists them."""

    ring: Annotated[int, Meta(ge=1, le=2 * MOST_STEPS)]
    waves: list[list[list[Whole]]]
    windows: list[Window]

    @classmethod
    def of(cls, sums: Sums) -> "ListedSums":
        windows = []
        for weights, floors, price in zip(sums.weights, sums.floors, sums.prices, strict=True):
            offset, group = np.nonzero(weights)
            terms = zip(
                group.tolist(), offset.tolist(), weights[offset, group].tolist(), strict=True
            )
            windows.append(Window(int(price), list(terms), floors.tolist()))
        return cls(sums.ring, [waves.tolist() for waves in sums.waves], windows)

    def as_arrays(self, subgraph: Subgraph, steps: int) -> Sums:
        limit(groups := len(subgraph), MOST_GROUPS, "groups")
        limit(int(subgraph.counts.max()), MOST_MEMBERS, "members in a group")
        limit((self.ring + steps) * (groups + 2) ** 2, MOST_ENTRIES, "entries in a table")
        require(len(self.waves) <= self.ring // 2, "it has more lists of waves than its ring holds")
        waves = [
            np.array([one_each(wave, groups + 2) for wave in listed], np.int64)
            for listed in self.waves
        ]
        offsets = 1 + max((term[1] for each in self.windows for term in each.terms), default=0)
        entries = (offsets * groups + self.ring) * max(len(self.windows), offsets * groups)
        limit(entries, MOST_ENTRIES, "entries in a table")
        weights = np.zeros((len(self.windows), offsets, groups), np.int64)
        floors = np.zeros((len(self.windows), self.ring), np.int64)
        for index, window in enumerate(self.windows):
            floors[index] = one_each(window.floors, self.ring)
            for group, offset, weight in window.terms:
                require(group < groups, "a window has a group that is not there")
                weights[index, offset, group] = weight
        prices = np.array([window.price for window in self.windows], np.int64)
        waves = [rows.reshape(-1, groups + 2) for rows in waves]
        return Sums(self.ring, waves, weights, floors, prices)


class _Charges(NamedTuple):
    """Sums, multiplied out. They are at most the `constant`, plus `alone` for each transmitter,
    plus `pairs` for each ordered pair, in which a transmitter is paired with itself too.

    `pairs` has a row for each distance round the ring, and a column for each two groups, as
    `np.triu_indices` lists them. The distance is from the first of those to the second.
    """

    pairs: Ints
    alone: Ints
    constant: int


def twice_the_least_cost(costs: StepCosts, sums: Sums) -> int:
    """It holds whatever the sums are. Raises `Refusal` if their numbers are too large."""
    counts, steps = costs.counts, costs.alone.shape[1]
    first, second = np.triu_indices(len(counts))
    by_waves, by_windows = _wave_charges(sums, len(counts)), _window_charges(sums)
    charged, is_within = by_waves.pairs + by_windows.pairs, first == second
    is_single = costs.pairs[0].diagonal() == BARRED

    alone = 2 * costs.alone.T - (by_waves.alone + by_windows.alone)[np.arange(steps) % sums.ring]
    total = _cheapest(alone - charged[0, is_within], counts, np.where(is_single, 1, counts))

    left = -charged[np.arange(1 - steps, steps) % sums.ring]
    for distance, square in enumerate(costs.pairs[:steps]):
        left[np.unique([steps - 1 - distance, steps - 1 + distance])] += square[first, second]
    left[:, ~is_within] *= 2
    pairs = counts[first] * (counts[second] - is_within)
    # At one distance, a transmitter meets at most one of a group that shares no step.
    most = np.where(is_single[first], counts[second], pairs)
    most = np.minimum(most, np.where(is_single[second], counts[first], pairs))
    return total + _cheapest(left, pairs, most) - by_waves.constant - by_windows.constant


def _cheapest(costs: Ints, counts: Ints, most: Ints) -> int:
    """The least that `counts` items of each column cost, if a row takes `most` of them."""
    is_spread = counts > most
    total = weighted_sum(costs.min(axis=0), counts * ~is_spread)
    rising, counts, most = np.sort(costs[:, is_spread], axis=0), counts[is_spread], most[is_spread]
    taken = np.clip(counts - np.arange(len(costs))[:, None] * most, 0, most)
    return total + weighted_sum(rising, taken)


def _wave_charges(sums: Sums, groups: int) -> _Charges:
    first, second = np.triu_indices(groups)
    squares = np.zeros((len(sums.waves), len(first)), np.int64)
    borders, constant = np.zeros((2, len(sums.waves), groups), np.int64), 0
    for index, waves in enumerate(sums.waves):
        square = _product(waves.T, waves)
        squares[index], borders[:, index] = square[first, second], square[groups:, :groups]
        constant += int(square[groups:, groups:].trace())
    turns = np.outer(np.arange(sums.ring), np.arange(1, len(sums.waves) + 1)) % sums.ring
    angles = 2 * np.pi * turns / sums.ring
    alone = _at_least(np.cos(angles), borders[0]) + _at_least(np.sin(angles), borders[1])
    return _Charges(_at_least(np.cos(angles), squares), 2 * alone, constant)


def _at_least(cosines: Floats, values: Ints) -> Ints:
    """Whole numbers that are no less than the product `cosines @ values` with exact cosines.

    A rounded cosine is off by less than one unit of its last bit.
    """
    require(np.abs(values).sum(axis=0, dtype=float).max() < EXACT_IN_DOUBLES, _TOO_LARGE)
    rounded = np.rint(cosines * (1 << COSINE_BITS)).astype(np.int64)
    high, low = values >> COSINE_BITS, values & ((1 << COSINE_BITS) - 1)
    fractions = _product(rounded, low) + np.abs(values).sum(axis=0)
    rounded_up: Ints = -(-fractions >> COSINE_BITS)
    return _product(rounded, high) + rounded_up


def _window_charges(sums: Sums) -> _Charges:
    count, offsets, groups = sums.weights.shape
    first, second = np.triu_indices(groups)
    weights = sums.weights.reshape(count, offsets * groups)
    priced, floors = weights.T * sums.prices, sums.floors.astype(np.int64)
    pairs = np.zeros((sums.ring, len(first)), np.int64)
    alone = np.zeros((sums.ring, groups), np.int64)
    for offset, rows in enumerate(np.split(priced, offsets)):
        meetings = _product(rows, weights).reshape(groups, offsets, groups)
        for other in range(offsets):
            pairs[(offset - other) % sums.ring] += meetings[first, other, second]
        alone -= np.roll(_product(rows, 2 * floors + 1).T, -offset, axis=0)
    constant = weighted_sum((floors * (floors + 1)).sum(axis=1), sums.prices)
    return _Charges(pairs, alone, constant)


_TOO_LARGE = "its numbers are too large to be multiplied exactly"


def _product(left: Ints, right: Ints) -> Ints:
    """Exact, though it is worked out in doubles, which is far quicker.

    By Cauchy's inequality no partial sum exceeds the length of a row times that of a column.
    """
    rows, columns = left.astype(float), right.astype(float)
    longest_row = np.linalg.norm(rows, axis=1).max(initial=0)
    longest_column = np.linalg.norm(columns, axis=0).max(initial=0)
    require(longest_row * longest_column <= 1.5 * EXACT_IN_DOUBLES, _TOO_LARGE)
    product: Ints = (rows @ columns).astype(np.int64)
    return product
