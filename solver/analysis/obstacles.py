"""What stands in the way of one transmitter on each channel, while all others stay."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.model.arrays import NONE, Flags, Floats, Ints, ranges
from solver.model.checker import survey
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.rules.coverage import Coverage
from solver.model.rules.intermodulation import (
    CARRIER,
    FIFTH,
    THIRD,
    TRIPLE,
    WINDOW,
    Intermodulation,
)
from solver.model.rules.pairwise import PairRule
from solver.model.rules.rule import Tuning


class Obstacle(NamedTuple):
    """`cost` is for each of the channels `where`. `needs` is what it asks of `rival`."""

    where: Ints
    rival: int
    text: str
    binding: bool
    cost: Floats | float = 0.0
    needs: str = ""


class Trial:
    """A transmitter is tried on `channels`, which are in the order of their frequencies."""

    def __init__(
        self, problem: Problem, objective: Objective, plan: Ints, transmitter: int, channels: Ints
    ) -> None:
        self.problem, self.objective, self.transmitter = problem, objective, transmitter
        self.plan, self.channels = problem.tuned(plan), channels
        self.cell, self.labels = int(problem.cell_of[transmitter]), problem.transmitter_labels
        self.steps = problem.frequencies.places(channels) if problem.frequencies else channels
        fraction = self.plan.fraction
        self.at = self.plan.steps if fraction is None else self.plan.steps + fraction
        self.tried = np.where(channels == plan[transmitter], self.at[transmitter], self.steps)

    def obstacles(self) -> Iterator[Obstacle]:
        yield from self._separations()
        for rule in self.problem.other_rules:
            if isinstance(rule, PairRule):
                yield from self._pairs(rule)
            elif isinstance(rule, Intermodulation):
                yield from self._products(rule)
            elif isinstance(rule, Coverage):
                yield from self._coverage(rule)

    def _on_air(self, cell: int) -> list[int]:
        members = range(self.problem.first[cell], self.problem.first[cell + 1])
        return [t for t in members if t != self.transmitter and self.plan.steps[t] != NONE]

    def _priced(self, penalty: float, short: Ints, binding: bool) -> Floats | float:
        if binding or self.objective.needs_coverage:
            return 0.0
        if self.objective.counts_shortfall:
            return short.astype(float)
        return penalty if self.objective.pays_penalties else 1.0

    def _separations(self) -> Iterator[Obstacle]:
        rows = self.problem.constraints
        rows = rows[np.flatnonzero((rows.a == self.cell) | (rows.b == self.cell))]
        columns = (rows.a + rows.b - self.cell, rows.separation, rows.exact, rows.penalty)
        each = zip(*(c.tolist() for c in (*columns, rows.binding(self.objective))), strict=True)
        for other, wanted, exact, penalty, binding in each:
            # The carrier spacing says more than that two carriers of a cell must differ.
            if (other, wanted, exact) == (self.cell, 1, False) and self.problem.rule(
                Intermodulation
            ):
                continue
            needs = f"{'=' if exact else '≥'} {wanted}"
            for rival in self._on_air(other):
                short = wanted - np.floor(abs(self.tried - self.at[rival]) + 1e-9)
                short = abs(wanted - abs(self.steps - self.plan.steps[rival])) if exact else short
                where = np.flatnonzero(short > 0)
                cost = self._priced(penalty, short[where], binding)
                yield Obstacle(
                    where, rival, f"{self.labels[rival]} needs {needs}", binding, cost, needs
                )

    def _pairs(self, rule: PairRule) -> Iterator[Obstacle]:
        ours = np.arange(len(self.channels))
        theirs, binding = np.full_like(ours, len(ours)), rule.binding(self.objective)
        for row in np.flatnonzero((rule.a == self.cell) | (rule.b == self.cell)).tolist():
            ends = (ours, theirs) if rule.a[row] == self.cell else (theirs, ours)
            needs, own = rule.breach(row, 0, 0, True).sign(), rule[[row]]
            for rival in self._on_air(rule.a[row] + rule.b[row] - self.cell):
                channels = np.append(self.channels, self.plan.channels[rival])
                both = Tuning(channels, np.append(self.steps, self.plan.steps[rival]))
                where = np.flatnonzero(own.are_broken(both, *ends))
                cost = self._priced(rule.penalty[row], np.ones(len(where)), binding[row])
                yield Obstacle(
                    where, rival, f"{self.labels[rival]}: {needs}", binding[row], cost, needs
                )

    def _products(self, rule: Intermodulation) -> Iterator[Obstacle]:
        """One reason for each channel; those of fewer sources come first."""
        cell_of, me = self.problem.cell_of, self.transmitter
        each = zip(self.labels, self.problem.demand[cell_of] > 1, self.plan.channels, strict=True)
        name = [f"{label}@{channel}" if is_shared else label for label, is_shared, channel in each]
        hertz, tried = (np.rint(own * rule.step).astype(np.int64) for own in (self.at, self.tried))
        spacings, is_open = rule.spacings[cell_of], np.ones(len(tried), bool)
        others = np.flatnonzero((self.plan.steps != NONE) & (np.arange(len(hertz)) != me))
        for rival in others.tolist():
            wanted = max(spacings[[me, rival], CARRIER])
            is_open[where := np.flatnonzero(abs(tried - hertz[rival]) < wanted)] = False
            needs = f"≥ {wanted / 1000:g} kHz"
            yield Obstacle(where, rival, f"{name[rival]} needs {needs}", True, 0.0, needs)
        zone = others[rule.zone_of[cell_of[others]] == rule.zone_of[self.cell]]
        for victim, form, times, centre, spacing, sources in _forms(me, zone, hertz, spacings):
            window = spacings[victim, WINDOW]
            edges = hertz[sources] if victim == me else np.full((len(centre), 1), hertz[victim])
            low = np.maximum(-((spacing - 1 - centre) // times), edges.max(axis=1) - window)
            high = np.minimum((centre + spacing - 1) // times, edges.min(axis=1) + window)
            begin, end = np.searchsorted(tried, low), np.searchsorted(tried, high, "right")
            row, slot = ranges(begin, np.maximum(end - begin, 0))
            slot, first = np.unique(slot[is_new := is_open[slot]], return_index=True)
            is_open[slot], row = False, row[is_new][first]
            for own in np.unique(row).tolist():
                product = form.format(*(name[t] for t in sources[own]))
                text = f"{product} hits {'it' if victim == me else name[victim]}"
                yield Obstacle(slot[row == own], int(sources[own, 0]), text, True)

    def _coverage(self, rule: Coverage) -> Iterator[Obstacle]:
        is_near: Flags = rule.server == self.cell
        is_near[rule.point[rule.cell == self.cell]] = True
        if not is_near.any():
            return
        problem = self.problem.with_rules([near := rule.only(is_near)])
        for a, b, wanted in zip(
            *(own.tolist() for own in near.implied(problem.domain)), strict=True
        ):
            for rival in self._on_air(a + b - self.cell) if wanted and self.cell in (a, b) else ():
                yield Obstacle(np.zeros(0, int), rival, "", False, 0.0, f"≥ {wanted} (points)")
        plan, is_hard = self.plan.channels.copy(), not self.objective.counts_coverage
        plan[self.transmitter] = NONE
        own = (near.server == self.cell) / problem.demand[self.cell]
        without = survey(problem, plan)
        before = np.where(without.coverable, without.lost - own, 1)
        rivals = self.plan.steps[[t for c in np.unique(near.cell) for t in self._on_air(c)]]
        for slot, channel in enumerate(self.channels.tolist()):
            if not (abs(rivals - self.steps[slot]) < near.reach).any():
                continue
            plan[self.transmitter] = channel
            more = (found := survey(problem, plan)).lost - before
            if len(points := np.flatnonzero(more > 1e-9)):
                cells = np.where(near.server == self.cell, found.worst, near.server)[points]
                worst = self._on_air(cell := int(np.bincount(cells[cells != NONE]).argmax()))[:1]
                text = f"spoils {len(points):,} of the points, most with {problem.labels[cell]}"
                cost = 0.0 if is_hard else float(near.weight @ more)
                yield Obstacle(np.array([slot]), worst[0] if worst else NONE, text, is_hard, cost)


def _forms(
    me: int, zone: Ints, hertz: Ints, spacings: Ints
) -> Iterator[tuple[int, str, int, Ints, int, Ints]]:
    """Each is a victim, a formula, and: `times` x must miss `centre` by `spacing`."""
    pairs = zone[np.argwhere(~np.eye(len(zone), dtype=bool))]
    for order, k in ((THIRD, 2), (FIFTH, 3)):
        form = f"{k} × {{}} − {'2 × ' * (k > 2)}{{}}"
        if spacings[me, order]:
            yield me, form, 1, hertz[pairs] @ [k, 1 - k], spacings[me, order], pairs
        for victim in zone[spacings[zone, order] > 0].tolist():
            heard, own = _heard(victim, zone, hertz, spacings), spacings[victim, order]
            a, at = hertz[heard], hertz[victim]
            yield victim, form.format("{}", "it"), k - 1, k * a - at, own, heard[:, None]
            yield victim, form.format("it", "{}"), k, (k - 1) * a + at, own, heard[:, None]
    for other in zone.tolist():
        if spacings[me, TRIPLE]:
            rest = pairs[(pairs != other).all(axis=1)]
            sources = np.column_stack([np.full(len(rest), other), rest])
            yield me, "{} + {} − {}", 1, hertz[sources] @ [1, 1, -1], spacings[me, TRIPLE], sources
        if own := spacings[other, TRIPLE]:
            rest = pairs[np.isin(pairs, _heard(other, zone, hertz, spacings)).all(axis=1)]
            yield other, "it + {} − {}", 1, hertz[other] - hertz[rest] @ [1, -1], own, rest
            yield other, "{} + {} − it", 1, hertz[rest] @ [1, 1] - hertz[other], own, rest


def _heard(victim: int, zone: Ints, hertz: Ints, spacings: Ints) -> Ints:
    is_heard = (zone != victim) & (abs(hertz[zone] - hertz[victim]) <= spacings[victim, WINDOW])
    return np.compress(is_heard, zone)
