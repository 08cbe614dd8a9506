"""Intermodulation: co-sited transmitters mix, and no product may fall on another one.

All frequencies here are whole Hz, so that a product exactly on its limit is judged exactly.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from solver.model.arrays import NONE, Flags, Ints, ranges
from solver.model.channels.frequencies import GIVE_FREQUENCIES, Raster
from solver.model.errors import InputError, quoted
from solver.model.limits import MAX_CARRIERS, MAX_CARRIERS_IN_ZONE
from solver.model.objective import Objective
from solver.model.rules.rule import (
    Breaches,
    Cells,
    ChannelTrial,
    Names,
    Obstacle,
    Rule,
    Spelling,
    Tables,
    Tuning,
)
from solver.words import counted

ORDERS = ("carrier", "2t3o", "2t5o", "3t3o")
SPACINGS = (*ORDERS, "window")
CARRIER, THIRD, FIFTH, TRIPLE, WINDOW = range(5)
NO_WINDOW = 1 << 44
BETWEEN_ZONES = "; "
_FORMULAS = {"2t3o": "2 × {} − {}", "2t5o": "3 × {} − 2 × {}", "3t3o": "{} + {} − {}"}


class Profile(NamedTuple):
    """`spacings` has those of `ORDERS`, and then the window."""

    name: str
    spacings: tuple[int, int, int, int, int]

    def in_kilohertz(self) -> dict[str, float]:
        each = zip(SPACINGS, self.spacings, strict=True)
        return {name: hertz / 1000 for name, hertz in each if hertz < NO_WINDOW}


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
    """`profile_of` and `zone_of` have an entry a cell. Step `s` lies at `origin + s * step` Hz.

    An entry of `zones` may list several, as `Hall; Studio` does. Cells with the same `zone_of` all
    mix, which is enough for a bound; a check or a search needs `members`.
    """

    kind = "intermodulation"
    is_in_hertz = True

    profiles: tuple[Profile, ...]
    zones: tuple[str, ...]
    profile_of: Ints
    zone_of: Ints
    origin: int = 0
    step: int = 0
    offset: Ints | None = None
    """For searches, where fixed cells are set apart: the Hz above their channels; else NONE."""

    def __len__(self) -> int:
        return len(self.profile_of)

    @cached_property
    def spacings(self) -> Ints:
        """A row for each cell."""
        return np.array([profile.spacings for profile in self.profiles], np.int64)[self.profile_of]

    @cached_property
    def members(self) -> dict[str, Flags]:
        """For each single zone, the cells that are in it."""
        lists = [listed.split(BETWEEN_ZONES) for listed in self.zones]
        names = dict.fromkeys(name for listed in lists for name in listed)
        return {
            name: np.array([name in listed for listed in lists])[self.zone_of] for name in names
        }

    def refuse_crowds(self, demand: Ints) -> None:
        counts = {zone: int(demand[is_in].sum()) for zone, is_in in self.members.items()}
        zone = max(counts, key=counts.__getitem__)
        for count, limit, where in (
            (
                counts[zone],
                MAX_CARRIERS_IN_ZONE,
                f"in zone {quoted(zone)}" if zone else "in a zone",
            ),
            (int(demand.sum()), MAX_CARRIERS, "in all zones"),
        ):
            if count > limit:
                cause = f"{count:,} carriers {where} are more than the limit of {limit:,}"
                raise InputError(cause, "Give transmitters that are far apart different zones")

    def on_raster(self, frequencies: Raster | None) -> Self:
        if frequencies is None:
            raise InputError("intermodulation needs the channels' frequencies", GIVE_FREQUENCIES)
        if not frequencies.is_in_whole_hertz:
            raise InputError("the raster is finer than 1 Hz", "Round it to whole Hz")
        step = frequencies.step
        return replace(self, origin=int(frequencies.first * 10**6) - step, step=step)

    def _of_cells(self, cells: Ints) -> Self:
        offset = None if self.offset is None else self.offset[cells]
        profile_of, zone_of = self.profile_of[cells], self.zone_of[cells]
        return replace(self, profile_of=profile_of, zone_of=zone_of, offset=offset)

    def renumbered(self, number: Ints) -> Self:
        kept = np.flatnonzero(number >= 0)
        return self._of_cells(kept[np.argsort(number[kept])])

    def divided(self, parts: Cells, demand: Ints) -> Self:
        return self._of_cells(parts.cell_of)

    def beyond_fixed(self, cells: Cells, fixed: Tuning, objective: Objective) -> Self:
        firsts = fixed[cells.first[:-1]]
        offset = firsts.hertz - firsts.steps * firsts.step
        return replace(self, offset=np.where(firsts.steps == NONE, NONE, offset))

    @property
    def is_regular(self) -> Flags:
        """The cells that lie on the raster, and keep this rule among themselves."""
        return np.ones(len(self), bool) if self.offset is None else self.offset == NONE

    def implied(self, domain: Callable[[int], Ints | None]) -> tuple[Ints, Ints, Ints]:
        cells = np.flatnonzero(self.is_regular)
        a, b = (cells[ends] for ends in np.triu_indices(len(cells)))
        carrier = self.spacings[:, CARRIER] // self.step
        return a, b, np.maximum(carrier[a], carrier[b])

    def _hertz(self, tuning: Tuning) -> Ints:
        hertz = self.origin + tuning.steps.astype(np.int64) * self.step
        return hertz if tuning.offset is None else hertz + tuning.offset

    def check(
        self, cells: Cells, tuning: Tuning, objective: Objective, sample: int
    ) -> Iterator[Breaches]:
        """A victim counts once for each order that hits it, and a pair of carriers once."""
        hertz, spacings = self._hertz(tuning), self.spacings[cells.cell_of]
        excused = np.zeros(len(hertz), bool) if tuning.excused is None else tuning.excused
        placed = np.flatnonzero(tuning.steps != NONE)
        close = _close_carriers(placed, hertz, spacings[:, CARRIER])
        hits = [hit for hit in close if not (excused[hit.first] and excused[hit.second])]
        products: dict[tuple[int, str], Hit] = {}
        for is_in in self.members.values():
            for hit in _products(placed[is_in[cells.cell_of[placed]]], hertz, spacings, excused):
                products.setdefault((hit.first, hit.order), hit)
        hits += products.values()
        count = np.ones(len(hits), int)
        yield Breaches(count, count > 0, 0, hits[:sample])

    def obstacles(self, trial: ChannelTrial) -> Iterator[Obstacle]:
        """One reason for each channel; those of fewer sources come first."""
        cell_of, me, tuning = trial.cells.cell_of, trial.transmitter, trial.tuning
        name = [
            f"{trial.labels[cell]}@{channel}"
            if trial.cells.demand[cell] > 1
            else trial.labels[cell]
            for cell, channel in zip(cell_of.tolist(), tuning.channels.tolist(), strict=True)
        ]
        hertz, tried = self._hertz(tuning), self._hertz(trial.tried)
        spacings, is_open = self.spacings[cell_of], np.ones(len(tried), bool)
        others = np.flatnonzero((tuning.steps != NONE) & (np.arange(len(hertz)) != me))
        for rival in others.tolist():
            wanted = max(spacings[[me, rival], CARRIER])
            is_open[where := np.flatnonzero(abs(tried - hertz[rival]) < wanted)] = False
            needs = f"≥ {wanted / 1000:g} kHz"
            yield Obstacle(where, rival, f"{name[rival]} needs {needs}", True, 0.0, needs)
        zones = (
            others[is_in[cell_of[others]]] for is_in in self.members.values() if is_in[trial.cell]
        )
        forms = (form for zone in zones for form in _forms(me, zone, hertz, spacings))
        for victim, form, times, centre, spacing, sources in forms:
            window = spacings[victim, WINDOW]
            edges = hertz[sources] if victim == me else np.full((len(centre), 1), hertz[victim])
            low = np.maximum(-((spacing - 1 - centre) // times), edges.max(axis=1) - window)
            high = np.minimum((centre + spacing - 1) // times, edges.min(axis=1) + window)
            begin, end = np.searchsorted(tried, low), np.searchsorted(tried, high, "right")
            row, slot = ranges(begin, np.maximum(end - begin, 0))
            slot, first = np.unique(slot[is_new := is_open[slot]], return_index=True)
            is_open[slot], row = False, row[is_new][first]
            for combination in np.unique(row).tolist():
                product = form.format(*(name[t] for t in sources[combination]))
                text = f"{product} hits {'it' if victim == me else name[victim]}"
                yield Obstacle(slot[row == combination], int(sources[combination, 0]), text, True)

    def summary(self) -> str:
        return f"{counted(len(self.profiles), 'profile')} in {counted(len(self.members), 'zone')}"

    def facts(self) -> dict[str, Any]:
        return {"profiles": {profile.name: profile.in_kilohertz() for profile in self.profiles}}

    def tables(self, labels: Sequence[str], spell: Spelling) -> Tables:
        rows: list[list[object]] = [["profile", *(f"{name} (kHz)" for name in SPACINGS)]]
        for profile in self.profiles:
            khz = profile.in_kilohertz()
            rows.append([spell(profile.name), *(khz.get(name, "") for name in SPACINGS)])
        return {"profiles": rows}

    def cell_columns(self, spell: Spelling) -> dict[str, list[str]]:
        return {
            "profile": [spell(self.profiles[at].name) for at in self.profile_of.tolist()],
            "zone": [spell(self.zones[at]) for at in self.zone_of.tolist()],
        }


def _hit(victim: int, sources: Ints, order: int, product: int, at: int, spacing: int) -> Hit:
    mixing = tuple(sources.tolist())
    figures = int(product) / 1e6, abs(int(product - at)) / 1e3, int(spacing) / 1e3
    return Hit(victim, mixing[0], mixing, ORDERS[order], *figures)


def _close_carriers(placed: Ints, hertz: Ints, carrier: Ints) -> Iterator[Hit]:
    for index, victim in enumerate(placed.tolist()):
        later = placed[index + 1 :]
        wanted = np.maximum(carrier[later], carrier[victim])
        for at in np.flatnonzero(abs(hertz[later] - hertz[victim]) < wanted):
            yield _hit(victim, later[[at]], CARRIER, hertz[later[at]], hertz[victim], wanted[at])


def _products(members: Ints, hertz: Ints, spacings: Ints, excused: Flags) -> Iterator[Hit]:
    """The intermodulation products that hit a transmitter within one zone."""
    if not spacings[members, THIRD:WINDOW].any():
        return
    every = members[np.argwhere(~np.eye(len(members), dtype=bool))]
    every = every[np.argsort(gaps := hertz[every[:, 0]] - hertz[every[:, 1]], kind="stable")]
    firsts, seconds = every.T.copy()
    gaps.sort()
    for victim in members.tolist():
        at, needed = hertz[victim], spacings[victim]
        is_heard = abs(hertz - at) <= needed[WINDOW]
        is_heard[victim] = False
        kept = is_heard[firsts] & is_heard[seconds]
        third, mixed = members[is_heard[members]], None
        if excused[victim]:
            # Its products must have a source that is not excused. It may be the third one.
            mixed = firsts[kept], seconds[kept], gaps[kept], third[~excused[third]]
            kept &= ~(excused[firsts] & excused[seconds])
        a, b, gap = firsts[kept], seconds[kept], gaps[kept]
        for order, times in ((THIRD, 1), (FIFTH, 2)):
            if len(gap) and needed[order]:
                product = hertz[a] + times * gap
                if abs(product[i := abs(product - at).argmin()] - at) < needed[order]:
                    yield _hit(victim, np.array([a[i], b[i]]), order, product[i], at, needed[order])
        triples = _triples(a, b, gap, third, at - hertz, needed[TRIPLE])
        if mixed:
            triples = np.concatenate([triples, _triples(*mixed, at - hertz, needed[TRIPLE])])
        if len(triples):
            product = hertz[triples] @ [1, 1, -1]
            nearest = abs(product - at).argmin()
            yield _hit(victim, triples[nearest], TRIPLE, product[nearest], at, needed[TRIPLE])


def _triples(a: Ints, b: Ints, gap: Ints, third: Ints, below: Ints, spacing: int) -> Ints:
    """Rows of a, third and b, where `gap` is nearer than `spacing` to what `third` lies `below`."""
    # At most 2k gaps have the third source in them, so no more need be seen.
    wanted, most = below[third], 2 * len(below)
    middle = np.searchsorted(gap, wanted)
    low = np.maximum(np.searchsorted(gap, wanted - spacing, "right"), middle - most)
    high = np.minimum(np.searchsorted(gap, wanted + spacing), middle + most)
    row, i = ranges(low, np.maximum(high - low, 0))
    is_distinct = (third[row] != a[i]) & (third[row] != b[i])
    return np.compress(is_distinct, np.column_stack([a[i], third[row], b[i]]), axis=0)


def _forms(
    me: int, zone: Ints, hertz: Ints, spacings: Ints
) -> Iterator[tuple[int, str, int, Ints, int, Ints]]:
    """Each is a victim, a formula, and: `times` x must miss `centre` by `spacing`."""
    pairs = zone[np.argwhere(~np.eye(len(zone), dtype=bool))]
    for order, k in ((THIRD, 2), (FIFTH, 3)):
        form = f"{k} × {{}} − {'2 × ' if k > 2 else ''}{{}}"
        if spacings[me, order]:
            yield me, form, 1, hertz[pairs] @ [k, 1 - k], spacings[me, order], pairs
        for victim in zone[spacings[zone, order] > 0].tolist():
            heard, spacing = _heard(victim, zone, hertz, spacings), spacings[victim, order]
            a, at = hertz[heard], hertz[victim]
            yield victim, form.format("{}", "it"), k - 1, k * a - at, spacing, heard[:, None]
            yield victim, form.format("it", "{}"), k, (k - 1) * a + at, spacing, heard[:, None]
    for other in zone.tolist():
        if spacings[me, TRIPLE]:
            rest = pairs[(pairs != other).all(axis=1)]
            sources = np.column_stack([np.full(len(rest), other), rest])
            yield me, "{} + {} − {}", 1, hertz[sources] @ [1, 1, -1], spacings[me, TRIPLE], sources
        if spacing := spacings[other, TRIPLE]:
            rest = pairs[np.isin(pairs, _heard(other, zone, hertz, spacings)).all(axis=1)]
            yield other, "it + {} − {}", 1, hertz[other] - hertz[rest] @ [1, -1], spacing, rest
            yield other, "{} + {} − it", 1, hertz[rest] @ [1, 1] - hertz[other], spacing, rest


def _heard(victim: int, zone: Ints, hertz: Ints, spacings: Ints) -> Ints:
    is_heard = (zone != victim) & (abs(hertz[zone] - hertz[victim]) <= spacings[victim, WINDOW])
    return np.compress(is_heard, zone)
