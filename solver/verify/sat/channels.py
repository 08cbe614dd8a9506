"""The formula for giving each transmitter of a subgraph a channel, with a value below a bound."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate

import numpy as np

from solver.model.arrays import Flags, Ints
from solver.model.channels import domain as sets
from solver.model.channels.bands import Band
from solver.model.rules.rule import Tuning
from solver.verify.argument import VerifiedBound, figure, indices
from solver.verify.limits import INFEASIBLE, MOST_ENTRIES, Natural, Value, limit, require, value_of
from solver.verify.network import BARRED, Network
from solver.verify.sat.formula import Formula, RefutedArgument
from solver.verify.subgraph import Subgraph

FAR = 1 << 62


class ChannelArgument(RefutedArgument, tag="channels"):
    mirror: Natural | None = None
    """A group whose middle member is kept in the lower half, where a mirrored plan is as good."""

    def derive(self, subgraph: Subgraph) -> VerifiedBound:
        bound, objective = value_of(self.bound), subgraph.network.objective
        claim = "" if bound == INFEASIBLE else f" with {objective} below {figure(bound)}"
        return VerifiedBound(bound, f"{subgraph} cannot be assigned{claim}, as a refutation shows")

    def formula(self, subgraph: Subgraph) -> Formula:
        require(all(len(group) == 1 for group in self.groups), "a group has two cells")
        subgraph.require_free()
        writer = _Writer(subgraph, value_of(self.bound))
        writer.keep_rules()
        if writer.width:
            writer.keep_span()
        elif subgraph.network.objective.counts_channels and writer.bound != INFEASIBLE:
            writer.keep_order()
        if self.mirror is not None:
            writer.keep_low(int(indices([self.mirror], len(subgraph))[0]))
        return writer.formula


class _Writer:
    def __init__(self, subgraph: Subgraph, bound: Value) -> None:
        network, objective = subgraph.network, subgraph.network.objective
        self.network, self.bound, self.formula = network, bound, Formula()
        self._cells = [int(subgraph.cells_of(group)[0]) for group in range(len(subgraph))]
        self._fixed = network.fixed.hertz[network.problem.fixed]
        self._is_symmetric = not len(self._fixed)
        # What costs this much on its own is as good as barred.
        self._dear = BARRED
        self.width = 0
        """Under `span`: no two are so many Hz apart."""
        step, self._end = network.fixed.step, FAR
        self._latest = _latest_start(network, self._cells) * step
        if bound != INFEASIBLE and objective.measures_range:
            require(0 < bound * step < FAR // 4, "its bound is out of range")
            self._end = math.ceil(bound * step)
            if not objective.counts_from_zero:
                self._latest = int(self._fixed.min()) if len(self._fixed) else self._latest
                self.width, self._end = self._end, self._latest + self._end
        elif bound != INFEASIBLE and not objective.is_strict:
            self._dear = min(math.ceil(Fraction(bound) / network.grain), BARRED)
        top = min(_ample(subgraph), self._end // step + 1)
        each_cell = zip(self._cells, subgraph.counts.tolist(), strict=True)
        for size in accumulate(len(network.places(c, top).steps) * n for c, n in each_cell):
            limit(size, MOST_ENTRIES, "places")
        self._places = [self._usable(members, top) for members in subgraph.members]
        counts = subgraph.counts.tolist()
        self._ladders = [self._choose(group, count) for group, count in enumerate(counts)]

    def _choose(self, group: int, count: int) -> Ints:
        places, label = self._places[group], self.network.problem.labels[self._cells[group]]

        def meaning(member: int, place: int) -> str:
            where = f"step {places.steps[place]} (channel {places.channels[place]})"
            return f"member {member} of group {group} ({label}) is on {where} or higher"

        return self.formula.ladders(count, len(places.steps), meaning)

    def _usable(self, members: Ints, top: int) -> Tuning:
        each = [self.network.beyond_floor(member, top) for member in members.tolist()]
        require(
            all(choices.left_out >= self._dear for choices in each), "one of them may be left out"
        )
        places, costs = each[0].places, np.min([choices.costs for choices in each], axis=0)
        return places[(costs < self._dear) & (places.hertz < self._end)]

    def _tables(self) -> Iterator[tuple[int, int, Flags]]:
        """For each two groups with a rule between them: the places that they cannot have."""
        groups_of = dict[int, list[int]]()
        for group, cell in enumerate(self._cells):
            groups_of.setdefault(cell, []).append(group)
        for group, cell in enumerate(self._cells):
            for rival in sorted(self.network.rivals(cell) & groups_of.keys()):
                for other in (other for other in groups_of[rival] if other >= group):
                    ours, theirs = self._places[group], self._places[other]
                    yield group, other, self.network.table(cell, ours, rival, theirs) >= self._dear

    def keep_rules(self) -> None:
        for group, other, barred in self._tables():
            self._is_symmetric &= bool((barred == barred[::-1, ::-1]).all())
            ours, theirs = self._ladders[group], self._ladders[other]
            if group == other:
                self._keep_twins(ours, barred)
                continue
            self._bar(ours, theirs, barred)
            if 2 * barred.sum() > barred.size:
                self._bar(theirs, ours, barred.T)

    def _keep_twins(self, ladders: Ints, barred: Flags) -> None:
        """Twins can be exchanged, so they are put in rising order."""
        place = np.arange(len(barred))
        following = np.where(~barred & (place >= place[:, None]), place, len(place))
        first = np.minimum.accumulate(following.min(axis=1, initial=len(place))[::-1])[::-1]
        self.formula.add(-ladders[:-1, :-1], ladders[1:, first])
        if (beyond := barred & (place >= first[:, None])).any():
            for later in range(1, len(ladders)):
                self._bar(ladders[:later], ladders[later : later + 1], beyond)

    def _bar(self, ours: Ints, theirs: Ints, barred: Flags) -> None:
        """A clause for each run of barred places in a row."""
        edges = np.diff(barred.astype(np.int8), axis=1, prepend=0, append=0)
        (place, low), (_, high) = np.nonzero(edges > 0), np.nonzero(edges < 0)
        here = ours[:, None]
        self.formula.add(-here[..., place], here[..., place + 1], -theirs[:, low], theirs[:, high])

    def keep_span(self) -> None:
        """One more choice says where the lowest transmitter is."""
        starts = np.unique(
            np.concatenate([self._fixed, *(tuning.hertz for tuning in self._places)])
        )
        starts = starts[starts <= self._latest]
        if len(self._fixed):
            starts = starts[starts + self.width > self._fixed.max()]
        self._is_symmetric &= len(starts) <= 1
        (start,) = self.formula.ladders(
            1, len(starts), lambda _, i: f"the span begins at {self._named(starts[i])} or higher"
        )
        for ladders, places in zip(self._ladders, self._places, strict=True):
            low, high = np.searchsorted(places.hertz, [starts, starts + self.width])
            self.formula.add(-start[:-1], ladders[:, low])
            self.formula.add(start[1:], -ladders[:, high])

    def _named(self, hertz: int) -> str:
        step, above = divmod(int(hertz), self.network.fixed.step)
        return f"step {step} plus {above} Hz" if above else f"step {step}"

    def keep_order(self) -> None:
        every = np.setdiff1d(np.concatenate([tuning.hertz for tuning in self._places]), self._fixed)
        in_use = self.formula.fresh(
            len(every), meaning=lambda i: f"{self._named(every[i])} is in use"
        )
        for ladders, places in zip(self._ladders, self._places, strict=True):
            new = np.flatnonzero(np.isin(places.hertz, every))
            used = in_use[np.searchsorted(every, places.hertz[new])]
            self.formula.add(-ladders[:, new], ladders[:, new + 1], used)
        self.formula.at_most(in_use, math.ceil(self.bound) - 1 - len(np.unique(self._fixed)))

    def keep_low(self, group: int) -> None:
        """Only if the mirror image of whatever satisfies the formula does so too."""
        hertz = self._places[group].hertz
        is_even = (np.diff(hertz) == np.diff(hertz)[::-1]).all()
        is_shared = all(np.array_equal(tuning.hertz, hertz) for tuning in self._places)
        if self._is_symmetric and is_even and is_shared:
            ladders = self._ladders[group]
            self.formula.add(-ladders[(len(ladders) - 1) // 2, (len(hertz) + 1) // 2])


def _period(network: Network, of_all: bool) -> int:
    rules = (rule for rule in network.rules if of_all or not rule.survives_shifting)
    return math.lcm(*(rule.period for rule in rules))


def _latest_start(network: Network, cells: list[int]) -> int:
    """Where nothing is fixed, a plan that begins above this step can be moved down by a period."""
    problem = network.problem
    is_moved = all(rule.survives_shifting for rule in network.rules)
    if isinstance(problem.frequencies, Band) and not is_moved:
        return int(network.extent(np.array(cells))[1])
    steps = [1 + rule.last_channel for rule in network.rules if not rule.survives_shifting]
    for cell in cells:
        # Where the last unbroken run of its channels begins.
        domain = problem.domain(cell)
        usable = network.places(
            cell, 1 if domain is None else int(sets.listed(domain)[-1]) + 1
        ).steps
        steps.append(int(usable[np.diff(usable, prepend=-2) > 1][-1]))
    return max(steps) + _period(network, of_all=False) - 1


def _ample(subgraph: Subgraph) -> int:
    """Above all that the problem names, a wide gap can be narrowed by a multiple of the periods."""
    network, problem = subgraph.network, subgraph.network.problem
    named = [int(sets.listed(domain).max(initial=0)) for domain in problem.domains]
    named += [int(problem.pinned.max()), *(rule.last_channel for rule in network.rules)]
    widest = max(rule.reach for rule in network.rules) + _period(network, of_all=True)
    return max(named) + 1 + int(subgraph.counts.sum()) * widest
