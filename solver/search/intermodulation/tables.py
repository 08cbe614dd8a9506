"""Counting, for each slot, the intermodulation and spacing conflicts of one more carrier there.

Placing or lifting one of a zone's k carriers changes it in O(k²); no list of products is kept.
A carrier has three rows: that of its profile for carrier spacings, that of its zone as a source,
and that of both as a victim. One in several zones has a seat in each, with the last two again.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.instance import Instance
from solver.engine.kernels import below, helper, inline, uniform
from solver.engine.spectrum import ChannelGrid
from solver.model.arrays import Flags, Ints, offsets
from solver.model.limits import refuse_large_table
from solver.model.rules.intermodulation import (
    CARRIER,
    FIFTH,
    NO_WINDOW,
    THIRD,
    TRIPLE,
    WINDOW,
    Intermodulation,
)

CLOSE = 4
"""What two close carriers count. Less, and the cheapest slot would be on top of another carrier."""
BLOCK, BARRED = 64, 1 << 30
PROFILE, SOURCE, VICTIM, ZONE, OFFSET, HERTZ, NEXT_SEAT = range(7)


class Products(NamedTuple):
    """`seats` has a row for each transmitter, then rows for those that are in further zones, to
    which NEXT_SEAT leads. `spacings` has one for each row of `table`.

    Frequencies count from slot 0. Zone `z` has the victim rows from `victims[z]` on, and its placed
    carriers in `members[z, : placed[z]]`. It is even if all are alike and have no window.
    `slots` and `levels` are room to work in.
    """

    seats: Ints
    spacings: Ints
    table: Ints
    victims: Ints
    members: Ints
    placed: Ints
    is_even: Flags
    slots: Ints
    levels: Ints
    profiles: int
    step: int
    pitch: int


def products_of(instance: Instance, grid: ChannelGrid) -> Products:
    """With no rows at all, if the problem has no such rule."""
    problem, rule = instance.problem, instance.problem.rule(Intermodulation)
    if rule is None:
        none, rows = np.zeros(0, np.int64), np.zeros((0, 7), np.int64)
        table = rows.astype(np.int32)
        return Products(rows, rows, table, none, rows, none, none > 0, none, table.ravel(), 0, 1, 1)
    spacings, profile = np.unique(rule.spacings[problem.cell_of], axis=0, return_inverse=True)
    seated, zone = np.nonzero(np.column_stack([*rule.members.values()])[problem.cell_of])
    is_further = np.append(False, seated[1:] == seated[:-1])
    order = np.argsort(is_further, kind="stable")
    row_of = np.argsort(order)
    seated, zone = seated[order], zone[order]
    profile, profiles, zones = profile[seated], len(spacings), len(rule.members)
    kinds, kind = np.unique(zone * profiles + profile, return_inverse=True)
    seats = np.zeros((len(seated), 7), np.int64)
    seats[:, :OFFSET] = np.column_stack([profile, profiles + zone, profiles + zones + kind, zone])
    seats[row_of[:-1][is_further[1:]], NEXT_SEAT] = row_of[is_further]
    if rule.offset is not None:
        seats[:, OFFSET] = np.maximum(rule.offset[problem.cell_of[seated]], 0)
    is_even = np.bincount(kinds // profiles, minlength=zones) == 1
    is_even[zone[spacings[profile, WINDOW] < NO_WINDOW]] = False
    rows = np.concatenate([spacings, np.zeros((zones, 5), np.int64), spacings[kinds % profiles]])
    refuse_large_table(len(rows), grid.width)
    return Products(
        seats,
        rows,
        np.zeros((len(rows), grid.width), np.int32),
        profiles + zones + offsets(np.bincount(kinds // profiles, minlength=zones)),
        np.zeros((zones, np.bincount(zone).max()), np.int64),
        np.zeros(zones, np.int64),
        is_even,
        np.zeros(np.bincount(zone).max(), np.int64),
        np.zeros(grid.width, np.int32),
        profiles,
        rule.step,
        rule.step * grid.stride,
    )


@inline
def reasons(products: Products, transmitter: int, slot: int) -> int:
    """For one that is placed there, its own carrier counts too."""
    seat, table = products.seats[transmitter], products.table
    count = table[seat[PROFILE], slot] + table[seat[SOURCE], slot] + table[seat[VICTIM], slot]
    while seat[NEXT_SEAT]:
        seat = products.seats[seat[NEXT_SEAT]]
        count += table[seat[SOURCE], slot] + table[seat[VICTIM], slot]
    return int(count)


@helper
def draw_slot(
    products: Products, transmitter: int, allowed: Flags, odds: float, random: Ints
) -> int:
    """An allowed slot, of which there must be one. Each reason against it is a factor `odds`."""
    seat, table, levels = products.seats[transmitter], products.table, products.levels
    a, b, c = table[seat[PROFILE]], table[seat[SOURCE]], table[seat[VICTIM]]
    least = np.int32(BARRED)
    for slot in range(len(levels)):
        level = np.int32(a[slot] + b[slot] + c[slot])
        levels[slot] = level if allowed[slot] else np.int32(BARRED)
        least = min(least, levels[slot])
    if seat[NEXT_SEAT]:
        least = np.int32(BARRED)
        for slot in range(len(levels)):
            levels[slot] = reasons(products, transmitter, slot) if allowed[slot] else BARRED
            least = min(least, levels[slot])
    total, weight, chosen, count = 0.0, 1.0, 0, 0
    for more in range(3):
        found = _count(levels, int(least) + more)
        total += weight * found
        if uniform(random) * total < weight * found:
            chosen, count = int(least) + more, found
        weight *= odds
    rank = below(random, count)
    for begin in range(0, len(levels), BLOCK):
        found = _count(levels[begin : begin + BLOCK], chosen)
        for slot in range(begin, begin + BLOCK * (rank < found)):
            rank -= levels[slot] == chosen
            if rank < 0:
                return slot
        rank -= found
    return 0


@inline
def _count(levels: Ints, level: int) -> int:
    count, wanted = np.int32(0), np.int32(level)
    for index in range(len(levels)):
        count = np.int32(count + (levels[index] == wanted))
    return int(count)


@inline
def _mark(row: Ints, pitch: int, low: int, high: int, sign: int) -> None:
    """The slots whose `pitch`-fold lies from `low` to `high`. Doubles divide these exactly."""
    if high >= 0:
        inverse = 1 / pitch
        first = np.uint64((max(low, 0) + pitch - 0.5) * inverse)
        for slot in range(first, min(np.uint64((high + 0.5) * inverse + 1), np.uint64(len(row)))):
            row[slot] += sign


@inline
def _near(row: Ints, pitch: int, centre: int, spacing: int, sign: int) -> None:
    _mark(row, pitch, centre - spacing + 1, centre + spacing - 1, sign)


@helper
def _heard(
    row: Ints, pitch: int, times: int, centre: int, spacing: int, low: int, high: int, sign: int
) -> None:
    """The slots from `low` to `high` whose `times`-fold is nearer to `centre` than `spacing`."""
    begin, end = max(centre - spacing + 1, times * low), min(centre + spacing - 1, times * high)
    _mark(row, times * pitch, begin, end, sign)


@helper
def account_products(products: Products, transmitter: int, steps: int, sign: int) -> int:
    """Place (1) or lift (-1) a transmitter so many steps above slot 0. Returns the work."""
    seats, spacings = products.seats, products.spacings
    at = steps * products.step + seats[transmitter, OFFSET]
    for row in range(products.profiles):
        spacing = max(spacings[row, CARRIER], spacings[seats[transmitter, PROFILE], CARRIER])
        _near(products.table[row], products.pitch, at, spacing, CLOSE * sign)
    seat, work = np.int64(transmitter), 0
    while True:
        work += _account_seat(products, int(seat), at, sign)
        seat = seats[seat, NEXT_SEAT]
        if not seat:
            return work


@inline
def _account_seat(products: Products, transmitter: int, at: int, sign: int) -> int:
    """The products within one zone. `transmitter` is the row of its seat there."""
    seats = products.seats
    zone, members = seats[transmitter, ZONE], products.members[seats[transmitter, ZONE]]
    seats[transmitter, HERTZ] = at
    count = products.placed[zone] - (sign < 0)
    for index in range(count if sign < 0 else 0):
        if members[index] == transmitter:
            members[index] = members[count]
    members[count], products.placed[zone] = transmitter, count + (sign > 0)
    if products.is_even[zone]:
        return _account_evenly(products, transmitter, members[:count], sign)
    for index, other in enumerate(members[:count]):
        _account_pair(products, transmitter, other, sign)
        _account_pair(products, other, transmitter, sign)
        for third in members[:index]:
            _account_triple(products, transmitter, other, third, sign)
            _account_triple(products, transmitter, third, other, sign)
            _account_triple(products, other, third, transmitter, sign)
    return int(80 * count * (count + 4))


@inline
def _account_evenly(products: Products, transmitter: int, others: Ints, sign: int) -> int:
    """Where all are alike, it matters not which of three or four is the victim."""
    seats, pitch = products.seats, products.pitch
    row, spacing = (
        products.table[seats[transmitter, VICTIM]],
        products.spacings[seats[transmitter, VICTIM]],
    )
    a, third, fifth, triple = (
        seats[transmitter, HERTZ],
        spacing[THIRD],
        spacing[FIFTH],
        spacing[TRIPLE],
    )
    # On the raster, a product with a narrow spacing spoils just the slot that it falls on.
    slots, is_on_raster = products.slots, 0 < triple <= pitch and a % pitch == 0
    for index, other in enumerate(others):
        b = seats[other, HERTZ]
        _near(row, pitch, 2 * a - b, third, sign)
        _near(row, pitch, 2 * b - a, third, sign)
        _near(row, 2 * pitch, a + b, third, sign)
        for turn in range(2 if fifth else 0):
            p, q = (a, b) if turn else (b, a)
            _near(row, pitch, 3 * p - 2 * q, fifth, sign)
            _near(row, 2 * pitch, 3 * p - q, fifth, sign)
            _near(row, 3 * pitch, 2 * p + q, fifth, sign)
        slots[index] = b // pitch
        is_on_raster &= slots[index] * pitch == b
        if is_on_raster:
            _strike(row, a // pitch, slots[index], slots[:index], sign)
        for another in others[: index if triple and not is_on_raster else 0]:
            c = seats[another, HERTZ]
            _near(row, pitch, a + b - c, triple, sign)
            _near(row, pitch, a + c - b, triple, sign)
            _near(row, pitch, b + c - a, triple, sign)
    work_on_triples = (2 if is_on_raster else 8) * len(others) if triple > 0 else 0
    return int(len(others) * (25 + work_on_triples))


@inline
def _strike(row: Ints, a: int, b: int, thirds: Ints, sign: int) -> None:
    """Without a branch, as no processor can foresee which products lie in the band."""
    width = np.uint64(len(row))
    for c in thirds:
        for product in (a + b - c, a - b + c, b - a + c):
            is_inside = np.uint64(product) < width
            row[np.uint64(product * is_inside)] += sign * is_inside


@inline
def _account_pair(products: Products, first: int, second: int, sign: int) -> None:
    """Products of the two that lead with `first`; and those of `first` that hit `second`."""
    seats, pitch, table = products.seats, products.pitch, products.table
    a, b, zone = seats[first, HERTZ], seats[second, HERTZ], seats[first, ZONE]
    sources, theirs = table[seats[first, SOURCE]], products.spacings[seats[second, VICTIM]]
    for times in range(2, 4):
        for row in range(products.victims[zone], products.victims[zone + 1]):
            spacing, window = products.spacings[row, times - 1], products.spacings[row, WINDOW]
            low, high = max(a, b) - window, min(a, b) + window
            _heard(table[row], pitch, 1, times * a - (times - 1) * b, spacing, low, high, sign)
        spacing, low, high = theirs[times - 1], b - theirs[WINDOW], b + theirs[WINDOW]
        if low <= a <= high:
            _heard(sources, pitch, times - 1, times * a - b, spacing, low, high, sign)
            _heard(sources, pitch, times, (times - 1) * a + b, spacing, low, high, sign)


@helper
def _account_triple(products: Products, first: int, second: int, third: int, sign: int) -> None:
    """Around first + second − third, any of the four may be the victim."""
    seats, pitch, table, spacings = (
        products.seats,
        products.pitch,
        products.table,
        products.spacings,
    )
    a, b, c, zone = (
        seats[first, HERTZ],
        seats[second, HERTZ],
        seats[third, HERTZ],
        seats[first, ZONE],
    )
    centre, lowest, highest = a + b - c, min(a, b, c), max(a, b, c)
    for row in range(products.victims[zone], products.victims[zone + 1]):
        spacing, window = spacings[row, TRIPLE], spacings[row, WINDOW]
        low, high = highest - window, lowest + window
        _mark(
            table[row], pitch, max(centre - spacing + 1, low), min(centre + spacing - 1, high), sign
        )
    for victim in (first, second, third):
        row, at = seats[victim, VICTIM], seats[victim, HERTZ]
        spacing, low, high = (
            spacings[row, TRIPLE],
            at - spacings[row, WINDOW],
            at + spacings[row, WINDOW],
        )
        if low <= lowest and highest <= high:
            low, high = max(centre - spacing + 1, low), min(centre + spacing - 1, high)
            _mark(table[seats[first, SOURCE]], pitch, low, high, sign)
