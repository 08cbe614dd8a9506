"""Intermodulation: co-sited transmitters mix, and no product may fall on another one.

All frequencies here are whole Hz, so that a product exactly on its limit is judged exactly.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from solver.model.arrays import NONE, Ints, ranges
from solver.model.channels.frequencies import GIVE_FREQUENCIES, Raster
from solver.model.errors import InputError, quoted
from solver.model.limits import MAX_CARRIERS, MAX_CARRIERS_IN_ZONE
from solver.model.objective import Objective
from solver.model.rules.rule import Breaches, Cells, Names, Rule, Tuning

ORDERS = ("carrier", "2t3o", "2t5o", "3t3o")
CARRIER, THIRD, FIFTH, TRIPLE, WINDOW = range(5)
NO_WINDOW = 1 << 44
_FORMULAS = {"2t3o": "2 × {} − {}", "2t5o": "3 × {} − 2 × {}", "3t3o": "{} + {} − {}"}


class Profile(NamedTuple):
    """`spacings` has those of `ORDERS`, and then the window."""

    name: str
    spacings: tuple[int, int, int, int, int]


class Hit(NamedTuple):
    """The victim `first`, and the nearest carrier or product of one order that is too near."""

    first: int
    second: int
    sources: tuple[int, ...]
    order: str
    product_mhz: float
    miss_khz: float
    spacing_khz: float
    shortfall: int = 1
    binding: bool = True

    def needs(self) -> str:
        return f"be {self.spacing_khz:g} kHz from a {self.order} product"

    def sign(self) -> str:
        return self.order

    def describe(self, name: Names) -> str:
        victim, sources = name(self.first), list(map(name, self.sources))
        miss, spacing = (f"{khz:.10g} kHz" for khz in (self.miss_khz, self.spacing_khz))
        if self.order == "carrier":
            return f"{victim} and {sources[0]} are {miss} apart, and must be {spacing}"
        product = f"{_FORMULAS[self.order].format(*sources)} = {self.product_mhz:.3f} MHz"
        return (
            f"the {self.order} product {product} misses {victim} by {miss}, and must by {spacing}"
        )


@dataclass(frozen=True, eq=False)
class Intermodulation(Rule):
    """`profile_of` and `zone_of` have an entry a cell. Step `s` lies at `origin + s * step` Hz."""

    kind = "intermodulation"
    survives_merging = is_binary = False
    survives_shifting = survives_mirroring = True

    profiles: tuple[Profile, ...]
    zones: tuple[str, ...]
    profile_of: Ints
    zone_of: Ints
    origin: int = 0
    step: int = 0

    def __len__(self) -> int:
        return len(self.profile_of)

    @cached_property
    def spacings(self) -> Ints:
        """A row for each cell."""
        return np.array([profile.spacings for profile in self.profiles], np.int64)[self.profile_of]

    def refuse_crowds(self, demand: Ints) -> None:
        counts = np.bincount(self.zone_of, demand).astype(np.int64)
        zone = self.zones[counts.argmax()]
        for count, limit, where in (
            (
                counts.max(),
                MAX_CARRIERS_IN_ZONE,
                f"in zone {quoted(zone)}" if zone else "in a zone",
            ),
            (counts.sum(), MAX_CARRIERS, "in all zones"),
        ):
            if count > limit:
                cause = f"{count:,} carriers {where} are more than the limit of {limit:,}"
                raise InputError(cause, "Give transmitters that are far apart different zones")

    def on_raster(self, frequencies: Raster | None) -> Self:
        if frequencies is None:
            raise InputError("intermodulation needs the channels' frequencies", GIVE_FREQUENCIES)
        step, first = frequencies.spacing * 10**6, frequencies.first * 10**6
        if step % 1 or first % 1:
            raise InputError("the raster is finer than 1 Hz", "Round it to whole Hz")
        return replace(self, origin=int(first - step), step=int(step))

    def renumbered(self, number: Ints) -> Self:
        kept = np.flatnonzero(number >= 0)
        kept = kept[np.argsort(number[kept])]
        return replace(self, profile_of=self.profile_of[kept], zone_of=self.zone_of[kept])

    def expanded(self, cells: Cells) -> Self:
        own = cells.cell_of
        return replace(self, profile_of=self.profile_of[own], zone_of=self.zone_of[own])

    def implied(self, domain: Callable[[int], Ints | None]) -> tuple[Ints, Ints, Ints]:
        """Rounded down, which holds for transmitters off the raster too."""
        a, b = np.triu_indices(len(self))
        carrier = self.spacings[:, CARRIER] // self.step if self.step else np.ones(len(self), int)
        return a, b, np.maximum(carrier[a], carrier[b])

    def check(
        self, cells: Cells, tuning: Tuning, objective: Objective, sample: int
    ) -> Iterator[Breaches]:
        """A victim counts once for each order that hits it, and a pair of carriers once."""
        hertz = self.origin + tuning.steps.astype(np.int64) * self.step
        if tuning.fraction is not None:
            hertz += np.rint(tuning.fraction * self.step).astype(np.int64)
        placed, spacings = np.flatnonzero(tuning.steps != NONE), self.spacings[cells.cell_of]
        hits = list(_close_carriers(placed, hertz, spacings[:, CARRIER]))
        zone = self.zone_of[cells.cell_of[placed]]
        for own in np.unique(zone):
            hits += _products(placed[zone == own], hertz, spacings)
        count = np.ones(len(hits), int)
        yield Breaches(count, count > 0, np.zeros(0), hits[:sample])


def _hit(victim: int, sources: Ints, order: int, product: int, at: int, spacing: int) -> Hit:
    own = tuple(sources.tolist())
    figures = int(product) / 1e6, abs(int(product - at)) / 1e3, int(spacing) / 1e3
    return Hit(victim, own[0], own, ORDERS[order], *figures)


def _close_carriers(placed: Ints, hertz: Ints, carrier: Ints) -> Iterator[Hit]:
    for index, victim in enumerate(placed.tolist()):
        later = placed[index + 1 :]
        wanted = np.maximum(carrier[later], carrier[victim])
        for at in np.flatnonzero(abs(hertz[later] - hertz[victim]) < wanted):
            yield _hit(victim, later[[at]], CARRIER, hertz[later[at]], hertz[victim], wanted[at])


def _products(members: Ints, hertz: Ints, spacings: Ints) -> Iterator[Hit]:
    """Those within one zone."""
    if not spacings[members, THIRD:WINDOW].any():
        return
    every = members[np.argwhere(~np.eye(len(members), dtype=bool))]
    every = every[np.argsort(gaps := hertz[every[:, 0]] - hertz[every[:, 1]], kind="stable")]
    firsts, seconds = every.T.copy()
    gaps.sort()
    for victim in members.tolist():
        at, own = hertz[victim], spacings[victim]
        is_heard = abs(hertz - at) <= own[WINDOW]
        is_heard[victim] = False
        kept = is_heard[firsts] & is_heard[seconds]
        a, b, gap = firsts[kept], seconds[kept], gaps[kept]
        for order, times in ((THIRD, 1), (FIFTH, 2)):
            if len(gap) and own[order]:
                product = hertz[a] + times * gap
                if abs(product[i := abs(product - at).argmin()] - at) < own[order]:
                    yield _hit(victim, np.array([a[i], b[i]]), order, product[i], at, own[order])
        # A third source adds to a gap. At most 2k gaps have it in them, so no more need be seen.
        third = members[is_heard[members]]
        wanted, most = at - hertz[third], 2 * len(third)
        middle = np.searchsorted(gap, wanted)
        low = np.maximum(np.searchsorted(gap, wanted - own[TRIPLE], "right"), middle - most)
        high = np.minimum(np.searchsorted(gap, wanted + own[TRIPLE]), middle + most)
        row, i = ranges(low, np.maximum(high - low, 0))
        triples = np.column_stack([a[i], third[row], b[i]])[
            (third[row] != [a[i], b[i]]).all(axis=0)
        ]
        if len(triples):
            product = hertz[triples] @ [1, 1, -1]
            nearest = abs(product - at).argmin()
            yield _hit(victim, triples[nearest], TRIPLE, product[nearest], at, own[TRIPLE])


def kilohertz(hertz: int) -> str:
    return f"{Decimal(int(hertz)) / 1000:f}"
