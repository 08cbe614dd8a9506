"""The problem as the arguments see it: where a transmitter may be, and what that costs.

What is broken, and at what price, is asked of the plain checker's rules. A cost is a whole number
of grains, or BARRED. Rounding a cost down, or dropping a rule, can only weaken a bound.
"""

import math
import time
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from solver.model.arrays import NONE, Flags, Ints, ranges
from solver.model.assignment import Assignment
from solver.model.channels import domain as sets
from solver.model.channels.bands import Band
from solver.model.checker import spectrum_used
from solver.model.costs import HARD, Costs
from solver.model.rules.coverage import Coverage
from solver.model.rules.intermodulation import Intermodulation
from solver.model.rules.pairwise import PairRule
from solver.model.rules.rule import ChannelTrial, Tuning
from solver.model.rules.separation import Constraints
from solver.model.settled import SettledProblem
from solver.verify.limits import (
    INFEASIBLE,
    LARGEST,
    MOST_ENTRIES,
    SECONDS,
    Refusal,
    Value,
    limit,
    require,
)

DEAREST, BARRED = 1 << 52, 1 << 53


class Choices(NamedTuple):
    """What a free transmitter pays on each of its `places`, and if it is left out."""

    places: Tuning
    costs: Ints
    left_out: int

    @property
    def least(self) -> int:
        return int(self.costs.min(initial=self.left_out))


def cell_names(problem: SettledProblem) -> list[str]:
    each = zip(problem.labels, problem.groups or ("",) * problem.cells, strict=True)
    return [f"{label}|{group}" if group else label for label, group in each]


def total(costs: Ints, axis: int) -> Ints:
    """Their sum, or BARRED if one of them is."""
    summed = np.clip(costs.sum(axis=axis), 0, DEAREST)
    return np.where((costs == BARRED).any(axis=axis), BARRED, summed)


def scaled(costs: Ints, factor: Fraction, most: int) -> Ints:
    """Rounded down, and cut off at `most`."""
    if max(int(costs.max(initial=1)), 1) * factor.numerator * factor.denominator >= 1 << 62:
        distinct, index = np.unique(costs, return_inverse=True)
        each = [min(math.floor(cost * factor), most) for cost in distinct.tolist()]
        return np.array(each, np.int64)[index].reshape(costs.shape)
    whole: Ints = costs.astype(np.int64) * factor.numerator // factor.denominator
    return np.minimum(whole, most)


class Network:
    def __init__(self, problem: SettledProblem, seconds: float = SECONDS) -> None:
        self.problem, self.objective = problem, problem.objective
        self.cell_named = {name: cell for cell, name in enumerate(cell_names(problem))}
        self.fixed = problem.tuned(problem.pinned)
        self._seconds, self._deadline = seconds, time.monotonic() + seconds
        self._choices_of = cache(self._choices)

    def mind_the_time(self) -> None:
        cause = f"checking it takes more than the limit of {self._seconds:g} s"
        require(time.monotonic() < self._deadline, cause)

    def members(self, cell: int) -> Ints:
        return np.arange(self.problem.first[cell], self.problem.first[cell + 1])

    def free(self, cell: int) -> Ints:
        members = self.members(cell)
        return np.compress(~self.problem.fixed[members], members)

    @cached_property
    def is_regular(self) -> Flags:
        """The transmitters that lie on a channel of their domain, and are held to every rule."""
        problem = self.problem
        is_allowed = problem.allows(problem.cell_of, problem.pinned)
        return ~problem.fixed | (is_allowed & (problem.start.offset <= 0) & (not problem.excused))

    @cached_property
    def rules(self) -> list[PairRule]:
        """Those between two cells, and as hard separations what the other binding ones imply."""
        problem = self.problem
        rules, irregular = problem.pair_rules, problem.cell_of[~self.is_regular]
        for rule in problem.other_rules:
            if not (rule.is_binary or (rule.has_points and self.objective.counts_coverage)):
                rows = Constraints.build(*rule.implied(problem.domain), penalty=HARD)
                rules.append(rows.where(~np.isin(rows.a, irregular) & ~np.isin(rows.b, irregular)))
        return rules

    @cached_property
    def grain(self) -> Fraction:
        """The greatest number of which every cost is a whole multiple."""
        problem, stated = self.problem, [Costs.of(0)]
        if self.objective.may_leave_out:
            stated.append(problem.priorities)
        if self.objective.pays_penalties:
            stated += [rule.penalty for rule in problem.pair_rules]
            stated += [problem.today.move_cost] if problem.today else []
        costs = Costs.joined(stated)
        common = math.gcd(*np.unique(np.maximum(costs.units, 0)).tolist())
        return Fraction(common, 10**costs.places) or Fraction(1)

    def in_grains(self, costs: Costs) -> Ints:
        grains = scaled(np.maximum(costs.units, 0), 1 / (10**costs.places * self.grain), DEAREST)
        return np.where(costs.units == HARD, BARRED, grains)

    def in_units(self, grains: Ints, unit: str) -> Ints:
        """For an argument with a unit of its own. BARRED becomes the largest cost."""
        require(Fraction(unit), "its unit is 0")
        is_barred = grains == BARRED
        costs = scaled(grains * ~is_barred, self.grain / Fraction(unit), LARGEST)
        return np.where(is_barred, LARGEST, costs)

    def rounded_up(self, cost: Fraction) -> Fraction:
        return max(math.ceil(cost / self.grain), 0) * self.grain

    def places(self, cell: int, top: int | None = None) -> Tuning:
        """Its domain in rising order. One without an end is cut off above the channel `top`."""
        domain = self.problem.domain(cell)
        if domain is None or sets.is_open(domain):
            is_plain = not isinstance(self.problem.frequencies, Band)
            require(top is not None and is_plain, "it needs a fixed set of channels")
            assert top is not None
            limit(top, MOST_ENTRIES, "channels")
            domain = sets.within(domain, np.arange(int(domain is None), top + 1))
        places = self.problem.locate(Assignment(domain))
        return places[np.argsort(places.steps)]

    def extent(self, cells: Ints) -> tuple[int, Value]:
        """The lowest and the highest step in the domains of these cells."""
        problem, ends = self.problem, list[Value]()
        for index in np.unique(problem.domain_of[cells]).tolist():
            domain = np.array([1, sets.OPEN]) if index == NONE else problem.domains[index]
            steps = problem.locate(Assignment(sets.listed(domain))).steps
            require(len(steps), "one of its cells has no channel")
            ends += [int(steps.min()), math.inf if sets.is_open(domain) else int(steps.max())]
        return int(min(ends)), max(ends)

    @cached_property
    def _rows_at(self) -> list[tuple[PairRule, Ints, Ints]]:
        """For each rule: its rows listed under both their cells, and where each cell's begin."""
        found = []
        for rule in self.rules:
            ends = np.append(rule.a, rule.b[rule.a != rule.b])
            rows = np.append(np.arange(len(rule)), np.flatnonzero(rule.a != rule.b))
            order = np.argsort(ends, kind="stable")
            first = np.searchsorted(ends[order], np.arange(self.problem.cells + 1))
            found.append((rule, rows[order], first))
        return found

    def rivals(self, cell: int) -> set[int]:
        """The cells that share a rule with `cell`."""
        found = set()
        for rule, rows, first in self._rows_at:
            cell_rows = rows[first[cell] : first[cell + 1]]
            found.update((rule.a[cell_rows] + rule.b[cell_rows] - cell).tolist())
        return found

    def table(self, cell: int, ours: Tuning, other: int, theirs: Tuning) -> Ints:
        """What two transmitters cost each other: a row for each of `ours`."""
        self.mind_the_time()
        count, both = len(ours.steps), ours.joined(theirs)
        here, there = np.arange(count)[:, None, None], np.arange(count, len(both.steps))[:, None]
        costs = [np.zeros((count, len(there), 1), np.int64)]
        for rule, rows, first in self._rows_at:
            pair_rows = rows[first[cell] : first[cell + 1]]
            if len(pair_rows := pair_rows[rule.a[pair_rows] + rule.b[pair_rows] == cell + other]):
                limit(len(pair_rows) * costs[0].size, MOST_ENTRIES, "entries in a table")
                costs.append(self._costs(rule[pair_rows], both, cell, here, there))
        return total(np.concatenate(costs, axis=2), axis=2)

    def _costs(self, rows: PairRule, tuning: Tuning, cell: int, ours: Ints, theirs: Ints) -> Ints:
        """The last axis is for the rows. `ours` are of `cell`, at whichever end that is."""
        is_first = rows.a == cell
        ends = (ours, theirs) if is_first.all() else (theirs, ours)
        if is_first.any() and not is_first.all():
            ends = np.where(is_first, ours, theirs), np.where(is_first, theirs, ours)
        shortfall = np.maximum(rows.shortfalls(tuning, *ends), 0)
        return np.where(shortfall > 0, self.in_grains(rows.prices(self.objective, shortfall)), 0)

    def _choices(self, transmitter: int, top: int | None) -> Choices:
        """Against the fixed transmitters, and for leaving today's plan."""
        self.mind_the_time()
        problem, cell = self.problem, int(self.problem.cell_of[transmitter])
        places, left_out = self.places(cell, top), BARRED
        costs = [self._against_fixed(cell, places)]
        if homes := self._homes(transmitter):
            assert problem.today
            move_cost = self.in_grains(problem.today.move_cost[[cell]])
            costs.append(move_cost * ~np.isin(places.hertz, homes))
        if (rule := problem.rule(Intermodulation)) and problem.fixed.any():
            facts = problem.grouping, problem.labels, self.objective, self.fixed
            costs.append(is_hit := np.zeros(len(places.steps), np.int64))
            for obstacle in rule.obstacles(ChannelTrial(*facts, transmitter, places)):
                is_hit[obstacle.where] = BARRED
        if self.objective.may_leave_out:
            left_out = int(self.in_grains(problem.priorities[[transmitter]])[0])
        return Choices(places, total(np.array(costs), axis=0), left_out)

    def _against_fixed(self, cell: int, places: Tuning) -> Ints:
        problem, count = self.problem, len(places.steps)
        costs = [np.zeros((count, 1), np.int64)]
        for rule, rows, first in self._rows_at if problem.fixed.any() else ():
            at_cell = rows[first[cell] : first[cell + 1]]
            other = rule.a[at_cell] + rule.b[at_cell] - cell
            row, rival = ranges(problem.first[other], problem.demand[other])
            row, rival = row[problem.fixed[rival]], rival[problem.fixed[rival]]
            limit(len(row) * count, MOST_ENTRIES, "entries in a table")
            both, ours = places.joined(self.fixed[rival]), np.arange(count)[:, None]
            costs.append(
                self._costs(rule[at_cell[row]], both, cell, ours, count + np.arange(len(row)))
            )
        return total(np.concatenate(costs, axis=1), axis=1)

    @cached_property
    def _left_on_air(self) -> dict[int, list[int]]:
        """By cell: the Hz of today's carriers that no fixed transmitter keeps, if they count."""
        today, found = self.problem.today, dict[int, list[int]]()
        if today and self.objective.pays_penalties:
            kept = today.kept(self.problem.grouping, self.fixed)[1]
            for carrier in np.delete(np.arange(len(today.cell)), kept).tolist():
                hertz = int(today.on_air.hertz[carrier])
                found.setdefault(int(today.cell[carrier]), []).append(hertz)
        return found

    def _homes(self, transmitter: int) -> list[int]:
        """The frequencies away from which it is a retuning. Twins can be exchanged, so the
        carriers are dealt out in order; if there are too many for that, each may have any.
        """
        cell = int(self.problem.cell_of[transmitter])
        left, free = self._left_on_air.get(cell, []), self.free(cell).tolist()
        return left if len(left) > len(free) else left[free.index(transmitter) :][:1]

    @cached_property
    def floor(self) -> Value:
        """The bound that needs no argument: what is fixed, and each other one beside that."""
        problem, objective = self.problem, self.objective
        if objective.is_strict:
            used = spectrum_used(self.fixed.hertz[problem.fixed], self.fixed.step)
            alone = self.extent(problem.cell_of)[0] if objective.counts_from_zero else 0
            return max(used[objective.value], int(objective.counts_channels), alone)
        paid: Value = 0
        if (coverage := problem.rule(Coverage)) and objective.counts_coverage:
            paid += coverage.weight[~coverage.coverable(problem.demand)].total()
        for rule in problem.pair_rules if problem.fixed.any() else ():
            for rows, _, _, shortfall in rule.broken(problem.grouping, self.fixed, objective):
                paid += rows.prices(objective, shortfall).total()
        for cell, left in self._left_on_air.items():
            assert problem.today
            # Its fixed transmitters that have left a carrier which no free one can take over.
            kept = problem.today.counts[cell] - len(left)
            lost = min(problem.demand[cell] - kept, len(left)) - len(self.free(cell))
            paid += int(max(lost, 0)) * problem.today.move_cost[[cell]].total()
        if not (problem.fixed.any() or self._left_on_air):
            return paid
        free = np.flatnonzero(~problem.fixed).tolist()
        try:
            least = [self._choices(transmitter, None).least for transmitter in free]
        except Refusal:
            # Its tables are too large, and the floor holds without them.
            self.mind_the_time()
            return paid
        return INFEASIBLE if BARRED in least else paid + sum(least) * self.grain

    def beyond_floor(self, transmitter: int, top: int | None = None) -> Choices:
        """Its choices, less what the floor has counted of them."""
        places, costs, left_out = found = self._choices_of(transmitter, top)
        least = 0 if self.objective.is_strict or found.least == BARRED else found.least
        costs = np.where(costs == BARRED, BARRED, costs - least)
        return Choices(places, costs, left_out if left_out == BARRED else left_out - least)
