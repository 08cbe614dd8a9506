"""Coverage: at each reception point, enough signal against all interferers together (§8.5)."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import NamedTuple, Self

import numpy as np

from solver.model.arrays import NONE, Flags, Floats, Ints, ranges
from solver.model.channels.frequencies import Raster
from solver.model.costs import Costs
from solver.model.errors import InputError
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


class Survey(NamedTuple):
    """For each point: the share that is `lost`; its least `margin`, and the `worst` cell then."""

    coverable: Flags
    lost: Floats
    margin: Floats
    worst: Ints


@dataclass(frozen=True, eq=False)
class Coverage(Rule):
    """`weight` and `server` have an entry a point. Link `i` has `point[i]` hear `cell[i]` at
    `dbm[i]`; links are sorted by point.
    """

    kind = "coverage"
    has_points = True

    points: tuple[str, ...]
    weight: Costs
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
        if tuning.offset is not None:
            cause = "coverage counts in channel offsets, but a frequency is fixed off the raster"
            raise InputError(cause, "Give it a channel of the band")
        (served, heard, pair), steps = self.pairs, tuning.steps
        demand = np.where(self.server == NONE, 0, cells.demand[self.server])
        for rank in range(demand.max(initial=0)):
            row, u = ranges(cells.first[heard], cells.demand[heard] * (cells.demand[served] > rank))
            t = cells.first[served[row]] + rank
            gain = self.gains[np.minimum(abs(steps[t] - steps[u]), self.reach)]
            gain = np.bincount(row, gain * ((u != t) & (steps[u] != NONE)), len(served))
            harm = self.milliwatts * gain[pair]
            serving = np.where(demand > rank, cells.first[self.server] + rank, NONE)
            yield Reception(serving, np.bincount(self.point, harm, len(self)).astype(float), harm)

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

    def survey(self, cells: Cells, tuning: Tuning) -> Survey:
        coverable, demand = self.coverable(cells.demand), cells.demand[self.server]
        failed, margin = np.zeros(len(self)), np.full(len(self), np.inf)
        worst = np.full(len(self), NONE)
        for found in self.receptions(cells, tuning):
            is_served, is_on = found.transmitter != NONE, tuning.steps[found.transmitter] != NONE
            failed += is_served & (~is_on | (found.interference > self.room))
            is_worse = is_served & is_on & ((margins := self.margins(found.interference)) < margin)
            margin[is_worse] = margins[is_worse]
            worst[is_worse] = self.worst_cells(found.harm)[is_worse]
        lost = np.where(coverable, failed / np.maximum(demand, 1), 1)
        return Survey(coverable, lost, margin, worst)

    def _spoilt(self, cells: Cells, tuning: Tuning) -> Iterator[tuple[Reception, Flags, Flags]]:
        """With each reception: the points that it spoils, and those that have no channel."""
        coverable = self.coverable(cells.demand)
        for found in self.receptions(cells, tuning):
            is_served = coverable & (found.transmitter != NONE)
            is_on = tuning.steps[found.transmitter] != NONE
            yield found, is_served & is_on & (found.interference > self.room), is_served & ~is_on

    def check(
        self, cells: Cells, tuning: Tuning, objective: Objective, sample: int
    ) -> Iterator[Breaches]:
        failed, is_binding = np.zeros(len(self), np.int64), not objective.counts_coverage
        by_excused = None
        if is_binding and tuning.excused is not None:
            by_excused = self._spoilt(cells, tuning.only(tuning.excused))
        for found, is_spoilt, is_silent in self._spoilt(cells, tuning):
            failed += is_spoilt | is_silent
            points = np.flatnonzero(is_spoilt & ~next(by_excused)[1] if by_excused else is_spoilt)
            if is_binding and len(points):
                count = np.ones(len(points), int)
                shown = self._breaches(cells, tuning, found, points[:sample])
                yield Breaches(count, count > 0, 0, shown)
        uncovered = uncoverable = self.weight[~self.coverable(cells.demand)].total()
        points = np.flatnonzero(failed)
        lost, demand = self.weight[points].times(failed[points]), cells.demand[self.server[points]]
        for shares in np.unique(demand).tolist():
            uncovered += lost[demand == shares].total() / shares
        total = self.weight.total()
        share = 1 - uncovered / total if total else Fraction(1)
        figures = {"uncovered": uncovered, "uncoverable": uncoverable, "covered_share": share}
        none = np.zeros(0, int)
        yield Breaches(none, none > 0, 0 if is_binding else uncovered, (), (), figures)

    def obstacles(self, trial: ChannelTrial) -> Iterator[Obstacle]:
        cell, cells, me = trial.cell, trial.cells, trial.transmitter
        is_near: Flags = self.server == cell
        is_near[self.point[self.cell == cell]] = True
        is_hard = not trial.objective.counts_coverage
        if is_hard and (excused := trial.tuning.excused) is not None and (cells.demand == 1).all():
            is_near &= ~next(self._spoilt(cells, trial.tuning.only(excused)))[1]
        if not is_near.any():
            return
        near = self.only(is_near)
        for a, b, wanted in zip(*(column.tolist() for column in near.implied()), strict=True):
            for rival in trial.rivals_in(a + b - cell) if wanted and cell in (a, b) else ():
                yield Obstacle(np.zeros(0, int), rival, "", False, 0.0, f"≥ {wanted} (points)")
        steps, weight = trial.tuning.steps.copy(), near.weight.floats()
        steps[me] = NONE
        without = near.survey(cells, Tuning(steps, steps))
        my_share = (near.server == cell) / cells.demand[cell]
        before = np.where(without.coverable, without.lost - my_share, 1)
        rivals = steps[[t for other in np.unique(near.cell) for t in trial.rivals_in(other)]]
        for slot, step in enumerate(trial.tried.steps.tolist()):
            if not (abs(rivals - step) < near.reach).any():
                continue
            steps[me] = step
            more = (found := near.survey(cells, Tuning(steps, steps))).lost - before
            if len(points := np.flatnonzero(more > 1e-9)):
                others = np.where(near.server == cell, found.worst, near.server)[points]
                worst = int(np.bincount(others[others != NONE]).argmax())
                text = f"spoils {len(points):,} of the points, most with {trial.labels[worst]}"
                cost = 0.0 if is_hard else float(weight[points] @ more[points])
                rival = next(iter(trial.rivals_in(worst)), NONE)
                yield Obstacle(np.array([slot]), rival, text, is_hard, cost)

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

    def divided(self, parts: Cells, demand: Ints) -> Self:
        """A point becomes one for each part of its cell. Weights must be as `in_units` has them."""
        count = np.where(self.server == NONE, 0, parts.demand[self.server])
        old, server = ranges(parts.first[self.server], np.maximum(count, 1))
        server = np.where(count[old] > 0, server, NONE)
        begins = np.searchsorted(self.point, np.arange(len(self) + 1))
        point, link = ranges(begins[old], np.diff(begins)[old])
        row, cell = ranges(parts.first[self.cell[link]], parts.demand[self.cell[link]])
        shares = np.where(server == NONE, 1, demand[server])
        each = self.weight.units // np.bincount(old, shares, len(self)).astype(np.int64)
        return replace(
            self,
            points=tuple(self.points[index] for index in old.tolist()),
            weight=Costs(each[old] * shares),
            server=server,
            point=point[row],
            cell=cell,
            dbm=self.dbm[link[row]],
            positions={},
        )

    def beyond_fixed(self, cells: Cells, fixed: Tuning, objective: Objective) -> Self:
        if objective.counts_coverage:
            return self
        first = next(self._spoilt(cells, fixed), None)
        return self.only(~first[1]) if first else self

    def on_raster(self, frequencies: Raster | None) -> Self:
        if frequencies is None or frequencies.stride == 1:
            return self
        return replace(self, protection=tuple(np.repeat(self.protection, frequencies.stride)))

    def _shares(self, cells: Cells) -> Ints:
        """Among how many transmitters each point's weight is shared."""
        return np.where(self.server == NONE, 1, np.maximum(cells.demand[self.server], 1))

    def costs(self, cells: Cells) -> tuple[Costs, Ints, int]:
        shares = math.lcm(*np.unique(self._shares(cells)).tolist())
        return self.weight, np.ones(len(self), np.int64), shares

    def in_units(self, cells: Cells, whole: Callable[[Costs, Ints | int], Ints]) -> Self:
        shares = self._shares(cells)
        return replace(self, weight=Costs(whole(self.weight, shares) * shares))

    def summary(self) -> str:
        return f"{counted(len(self.dbm), 'signal')} at {counted(len(self), 'point')}"

    def tables(self, labels: Sequence[str], spell: Spelling) -> Tables:
        points = list(map(spell, self.points))
        servers = ("" if cell == NONE else labels[cell] for cell in self.server.tolist())
        rows = zip(points, self.weight.written(), servers, *self.positions.values(), strict=True)
        ends = map(points.__getitem__, self.point.data), map(labels.__getitem__, self.cell.data)
        links = zip(*ends, self.dbm.data, strict=True)
        settings: list[list[object]] = [
            ["protection", "; ".join(f"{ratio:.12g} dB" for ratio in self.protection)]
        ]
        for key, level in (("least_signal", self.least_signal), ("noise", self.noise)):
            if level > NOTHING:
                settings.append([key, f"{level} dBm"])
        return {
            "points": chain([["point", "weight", "cell", *self.positions]], map(list, rows)),
            "signals": chain([["point", "cell", "dbm"]], map(list, links)),
            "settings": settings,
        }

    def lone_separations(self) -> Ints:
        """For each link: the separation below which one of its transmitters spoils the point."""
        room = self.room[self.point]
        is_spoilt, separation = room > 0, np.zeros(len(room), np.int8)
        for gain in self.gains[:-1]:
            is_spoilt &= self.milliwatts * gain > room
            separation += is_spoilt
        return separation

    def implied(self, domain: object = None) -> tuple[Ints, Ints, Ints]:
        (served, heard, pair), lone = self.pairs, self.lone_separations()
        widest, links = np.zeros(len(served), np.int8), np.flatnonzero(lone)
        np.maximum.at(widest, pair[links], lone[links])
        return served, heard, widest
