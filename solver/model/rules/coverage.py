"""Coverage: at each reception point, enough signal against all interferers together (§8.5)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from solver.model.arrays import NONE, Flags, Floats, Ints, ranges
from solver.model.objective import Objective
from solver.model.rules.rule import Breaches, Cells, Names, Rule, Tuning

TOLERANCE = 1e-9
"""A point that lacks less than this share of its signal is on the threshold, and so covered."""
NOTHING = -math.inf
"""In dBm."""


class Uncovered(NamedTuple):
    """A point, the transmitter `first` that fails it, and one of its worst interferer."""

    first: int
    second: int
    sources: tuple[int, ...]
    point: str
    margin_db: float
    shortfall: int = 1
    binding: bool = True

    def needs(self) -> str:
        return f"leave the point {self.point} covered"

    def sign(self) -> str:
        return f"point {self.point}"

    def describe(self, name: Names) -> str:
        lack = f"the point {self.point} is {-self.margin_db:.3g} dB short on {name(self.first)}"
        return f"{lack}; its worst interferer is {name(self.second)}"


class Reception(NamedTuple):
    """For each point, on one `transmitter` of its cell, or NONE. `harm` is for each link."""

    transmitter: Ints
    interference: Floats
    harm: Floats


@dataclass(frozen=True, eq=False)
class Coverage(Rule):
    """`weight` and `server` have an entry a point. Link `i` has `point[i]` hear `cell[i]` at
    `dbm[i]`; links are sorted by point.
    """

    kind = "coverage"
    survives_merging = is_binary = False
    survives_shifting = survives_mirroring = True

    points: tuple[str, ...]
    weight: Floats
    server: Ints
    point: Ints
    cell: Ints
    dbm: Floats
    protection: tuple[float, ...]
    least_signal: float = NOTHING
    noise: float = NOTHING
    positions: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Columns of the points, as they were given."""

    def __len__(self) -> int:
        return len(self.points)

    @property
    def reach(self) -> int:
        return len(self.protection)

    @cached_property
    def gains(self) -> Floats:
        """What interference is multiplied by, for each channel offset; the last is 0."""
        return np.append(10 ** (np.array(self.protection) / 10), 0)

    @cached_property
    def milliwatts(self) -> Floats:
        return np.power(10.0, self.dbm / 10)

    @cached_property
    def signal(self) -> Floats:
        """For each point, in dBm."""
        level, is_own = np.full(len(self), NOTHING), self.cell == self.server[self.point]
        level[self.point[is_own]] = self.dbm[is_own]
        return level

    @cached_property
    def room(self) -> Floats:
        """The interference that each point can bear; negative if no plan covers it."""
        room = 10 ** (self.signal / 10) * (1 + TOLERANCE) - 10 ** (self.noise / 10) * self.gains[0]
        is_heard = (self.signal > NOTHING) & (self.signal >= self.least_signal - TOLERANCE)
        return np.where(is_heard & (room > 0), room, -1)

    def coverable(self, demand: Ints) -> Flags:
        result: Flags = (self.room > 0) & (demand[self.server] > 0)
        return result

    @cached_property
    def pairs(self) -> tuple[Ints, Ints, Ints]:
        """The pairs of a serving cell and one that its points hear, and the pair of each link."""
        server = np.maximum(self.server, 0).astype(np.int64)[self.point]
        size = int(max(server.max(initial=0), self.cell.max(initial=0))) + 1
        key = server * size + self.cell
        if size * size > 4 * len(key):
            keys, pair = np.unique(key, return_inverse=True)
        else:
            is_used = np.bincount(key, minlength=size * size) > 0
            keys, pair = np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[key]
        return keys // size, keys % size, pair

    def receptions(self, cells: Cells, tuning: Tuning) -> Iterator[Reception]:
        """On the first transmitter of each cell, then on the second, and so on."""
        (served, heard, pair), steps = self.pairs, tuning.steps
        demand = np.where(self.server == NONE, 0, cells.demand[self.server])
        for rank in range(demand.max(initial=0)):
            row, u = ranges(cells.first[heard], cells.demand[heard] * (cells.demand[served] > rank))
            t = cells.first[served[row]] + rank
            gain = self.gains[np.minimum(abs(steps[t] - steps[u]), self.reach)]
            gain = np.bincount(row, gain * ((u != t) & (steps[u] != NONE)), len(served))
            harm = self.milliwatts * gain[pair]
            own = np.where(demand > rank, cells.first[self.server] + rank, NONE)
            yield Reception(own, np.bincount(self.point, harm, len(self)).astype(float), harm)

    def margins(self, interference: Floats) -> Floats:
        """In dB, against the interference and noise or against the least signal."""
        with np.errstate(divide="ignore", invalid="ignore"):
            need = 10 * np.log10(interference + 10 ** (self.noise / 10) * self.gains[0])
            margin: Floats = self.signal - np.maximum(need, self.least_signal)
        return np.where(self.signal > NOTHING, margin, NOTHING)

    def worst_cells(self, harm: Floats) -> Ints:
        """For each point; NONE where nothing interferes."""
        most, worst = np.zeros(len(self)), np.full(len(self), NONE)
        np.maximum.at(most, self.point, harm)
        links = np.flatnonzero((harm == most[self.point]) & (harm > 0))[::-1]
        worst[self.point[links]] = self.cell[links]
        return worst

    def check(
        self, cells: Cells, tuning: Tuning, objective: Objective, sample: int
    ) -> Iterator[Breaches]:
        coverable, is_binding = self.coverable(cells.demand), not objective.counts_coverage
        failed = np.zeros(len(self))
        for found in self.receptions(cells, tuning):
            is_served = coverable & (found.transmitter != NONE)
            is_on = tuning.steps[found.transmitter] != NONE
            is_spoilt = is_served & is_on & (found.interference > self.room)
            failed += is_spoilt | (is_served & ~is_on)
            if is_binding and len(points := np.flatnonzero(is_spoilt)):
                count = np.ones(len(points), int)
                shown = self._breaches(cells, tuning, found, points[:sample])
                yield Breaches(count, count > 0, np.zeros(0), shown)
        share = np.where(coverable, failed / np.maximum(cells.demand[self.server], 1), 1)
        figures = {
            "uncovered": math.fsum((self.weight * share)[share > 0]),
            "uncoverable": math.fsum(self.weight[~coverable]),
        }
        total = float(self.weight.sum())
        figures["covered_share"] = max(1 - figures["uncovered"] / total, 0) if total else 1
        none = np.zeros(0, int)
        yield Breaches(
            none, none > 0, np.array([figures["uncovered"]] * (not is_binding)), (), (), figures
        )

    def _breaches(
        self, cells: Cells, tuning: Tuning, found: Reception, points: Ints
    ) -> list[Uncovered]:
        if not len(points):
            return []
        worst, margin, shown = self.worst_cells(found.harm), self.margins(found.interference), []
        for point in points.tolist():
            t, cell = int(found.transmitter[point]), worst[point]
            rivals = range(cells.first[cell], cells.first[cell + 1])
            u = min(
                (u for u in rivals if u != t and tuning.steps[u] != NONE),
                key=lambda u: abs(tuning.steps[u] - tuning.steps[t]),
            )
            shown.append(Uncovered(t, u, (u,), self.points[point], float(margin[point])))
        return shown

    def renumbered(self, number: Ints) -> Self:
        kept = number[self.cell] >= 0
        server = np.where(self.server == NONE, NONE, number[self.server])
        cell = number[self.cell[kept]]
        return replace(self, server=server, point=self.point[kept], cell=cell, dbm=self.dbm[kept])

    def only(self, points: Flags) -> Self:
        kept, number = np.flatnonzero(points[self.point]), np.cumsum(points) - 1
        return replace(
            self,
            points=tuple(self.points[index] for index in np.flatnonzero(points).tolist()),
            weight=self.weight[points],
            server=self.server[points],
            point=number[self.point[kept]],
            cell=self.cell[kept],
            dbm=self.dbm[kept],
            positions={},
        )

    def expanded(self, cells: Cells) -> Self:
        """A point becomes one for each transmitter of its cell."""
        demand = np.where(self.server == NONE, 0, cells.demand[self.server])
        old, server = ranges(cells.first[self.server], np.maximum(demand, 1))
        begins = np.searchsorted(self.point, np.arange(len(self) + 1))
        point, link = ranges(begins[old], np.diff(begins)[old])
        row, cell = ranges(cells.first[self.cell[link]], cells.demand[self.cell[link]])
        return replace(
            self,
            points=tuple(self.points[index] for index in old.tolist()),
            weight=(self.weight / np.maximum(demand, 1))[old],
            server=np.where(demand[old] > 0, server, NONE),
            point=point[row],
            cell=cell,
            dbm=self.dbm[link[row]],
            positions={},
        )

    def lone_separations(self) -> Ints:
        """For each link: the separation below which one of its transmitters spoils the point."""
        room = self.room[self.point]
        is_spoilt, separation = room > 0, np.zeros(len(room), np.int8)
        for gain in self.gains[:-1]:
            is_spoilt &= self.milliwatts * gain > room
            separation += is_spoilt
        return separation

    def implied(self, domain: Callable[[int], Ints | None]) -> tuple[Ints, Ints, Ints]:
        (served, heard, pair), lone = self.pairs, self.lone_separations()
        widest, links = np.zeros(len(served), np.int8), np.flatnonzero(lone)
        np.maximum.at(widest, pair[links], lone[links])
        return served, heard, widest
