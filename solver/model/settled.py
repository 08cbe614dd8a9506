"""A problem with a run's options and start applied, as the searches and the checker see it."""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from solver.model.arrays import NONE, Flags, Ints, matching
from solver.model.assignment import Assignment
from solver.model.base import BaseProblem
from solver.model.channels.bands import Band
from solver.model.objective import Objective
from solver.model.rules.overlap import Overlapping
from solver.model.rules.retuning import Retuning
from solver.model.rules.rule import Breach, Names, Tuning
from solver.model.rules.separation import Broken, Constraints


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SettledProblem(BaseProblem):
    """Its domains are final, and its rules count in the steps of its frequencies."""

    objective: Objective
    start: Assignment
    """Where a search begins. The transmitters that it fixes never move."""
    today: Retuning | None = None
    excused: int = 0
    """How many rules the fixed transmitters break among themselves without being held to them."""
    max_changes: int | None = None
    """An assignment with more retunings is not valid."""
    is_replan: bool = False

    @classmethod
    def of(cls, base: BaseProblem, objective: Objective = Objective.SPAN) -> Self:
        """With its cells, domains and rules as they are, and nothing fixed or on the air."""
        shared = {item.name: getattr(base, item.name) for item in fields(BaseProblem)}
        return cls(**shared, objective=objective, start=Assignment(np.full(base.size, NONE)))

    def under(self, objective: Objective) -> Self:
        return self if objective is self.objective else replace(self, objective=objective)

    @property
    def ranks_by_changes(self) -> bool:
        """Whether the aim goes beyond the value: of the best assignments, the least retuned."""
        return self.is_replan and self.objective.may_leave_out

    @property
    def counts_changes(self) -> bool:
        """Whether the number of retunings matters, apart from what they cost."""
        return self.max_changes is not None or self.ranks_by_changes

    def with_any_changes(self) -> Self:
        """A relaxation, in which only the cost of retunings counts."""
        return replace(self, max_changes=None, is_replan=False) if self.is_replan else self

    def todays_assignment(self) -> Assignment:
        """Of a cell whose demand has fallen, it has the first carriers."""
        assert self.today
        on_air, carrier = (
            self.today.on_air,
            self.today.dealt(self.grouping, np.ones(self.size, bool)),
        )
        offset = 0 * on_air.channels if on_air.offset is None else on_air.offset
        return Assignment(
            np.append(on_air.channels, NONE)[carrier], False, np.append(offset, NONE)[carrier]
        )

    @property
    def fixed(self) -> Flags:
        return self.start.fixed

    @cached_property
    def pinned(self) -> Ints:
        """The channel of each fixed transmitter, and NONE for the others."""
        return np.where(self.fixed, self.start.channels, NONE)

    def with_fixed(self, channels: Ints) -> Self:
        """With all that have a channel here fixed too."""
        return replace(self, start=self.start.fixed_part().over(Assignment(channels, True)))

    def completed(self, channels: Ints) -> Assignment:
        """These channels for the free transmitters, beside the fixed ones."""
        return self.start.fixed_part().over(Assignment(channels))

    def holders(self, plan: Assignment) -> Ints:
        """For each fixed transmitter, the one of its cell that has its frequency in `plan`.

        That is itself, unless the plan lists the cell in another order; or NONE if it is moved.
        """
        fixed = np.flatnonzero(self.fixed)
        offset, is_vague = np.maximum(self.start.offset[fixed], 0), plan.offset == NONE
        is_there = plan.channels[fixed] == self.pinned[fixed]
        is_there &= is_vague[fixed] | (plan.offset[fixed] == offset)
        holder = np.where(is_there, fixed, NONE)
        if is_there.all():
            return holder
        # First by frequency; then by channel, for rows that give no more than that.
        keys = self.locate(self.start.of(fixed)).hertz, self.locate(plan).hertz
        for ours, theirs, is_usable in (
            (*keys, plan.channels != NONE),
            (self.pinned[fixed], plan.channels, is_vague),
        ):
            left = np.flatnonzero(holder == NONE)
            rows = np.setdiff1d(np.flatnonzero(is_usable), holder)
            wanted = self.cell_of[fixed[left]], ours[left]
            here, there = matching(wanted, (self.cell_of[rows], theirs[rows]))
            holder[left[here]] = rows[there]
        return holder

    def locate(self, plan: Assignment) -> Tuning:
        """Where any list of channels lies in the spectrum."""
        if (raster := self.frequencies) is None:
            return Tuning(plan.channels, plan.channels)
        offset = np.maximum(plan.offset, 0)
        steps = raster.places(plan.channels)
        return Tuning(plan.channels, steps, raster.step, offset if offset.any() else None)

    def tuned(self, plan: Assignment | Ints) -> Tuning:
        """Where the transmitters of a plan lie. The channel of a fixed one means its frequency."""
        plan = plan if isinstance(plan, Assignment) else Assignment(plan)
        if not (self.excused or (self.start.offset > 0).any()):
            return self.locate(plan)
        holder = self.holders(plan)
        offset, is_holder = plan.offset.copy(), np.zeros(self.size, bool)
        offset[holder[holder != NONE]] = self.start.offset[self.fixed][holder != NONE]
        is_holder[holder[holder != NONE]] = True
        tuning = self.locate(Assignment(plan.channels, False, offset))
        return replace(tuning, excused=is_holder if self.excused else None)

    def mhz(self, tuning: Tuning, index: int) -> str:
        """Empty without a channel, or without frequencies."""
        offset = 0 if tuning.offset is None else int(tuning.offset[index])
        return self.frequencies.mhz(int(tuning.channels[index]), offset) if self.frequencies else ""

    def names(self, plan: Assignment | Ints) -> Names:
        """Transmitters with their channels, for a sentence. Microphones are known by their MHz."""
        tuning = self.tuned(plan)

        def name(transmitter: int) -> str:
            label, mhz = self.transmitter_labels[transmitter], self.mhz(tuning, transmitter)
            is_between = tuning.offset is not None and tuning.offset[transmitter]
            if mhz and (self.is_in_hertz or is_between):
                return label if "MHz" in label else f"{label} ({mhz} MHz)"
            return f"{label} on {tuning.channels[transmitter]}"

        return name

    def why_outside(self, transmitter: int, channel: int) -> str:
        """For a transmitter on a channel that its domain lacks."""
        band, cell = self.frequencies, int(self.cell_of[transmitter])
        if not self.channel_kind.holds(channel):
            return self.channel_kind.range_in_words()
        if objection := self.offer.objection(channel, band):
            return f"channel {channel} {objection}"
        if footprints := self.footprints:
            for part in footprints.taken(int(footprints.size[cell]), np.array([channel]), band):
                if objection := self.offer.objection(int(part), band):
                    return f"it takes channel {part} too, which {objection}"
        allowed = self.domain(cell)
        for other in band.parts if isinstance(band, Band) else ():
            if (
                other.holds(channel)
                and allowed is not None
                and not np.isin(other.channels, allowed).any()
            ):
                return f"it has no channels in the band {other.source}"
        return f"channel {channel} is not among its own"

    def why_bound(self, breach: Breach) -> str:
        """What a network's sites and neighbours have to do with a broken rule, if anything."""
        relations, (a, b) = self.relations, self.cell_of[[breach.first, breach.second]].tolist()
        if relations is None or self.labels[a] == self.labels[b]:
            return ""
        apart = math.inf
        if isinstance(breach, Overlapping):
            apart = 0
        elif isinstance(breach, Broken) and not breach.exact:
            apart = 0 if self.footprints else breach.separation - breach.shortfall
        reasons = relations.reasons(a, b, apart, self.labels, self.channel_kind.is_identity)
        sites = self.attributes.get("site", ())
        is_of_site = apart == math.inf or apart < relations.separations.get("site_separation", 0)
        if sites and sites[a] and sites[a] == sites[b] and is_of_site:
            reasons.insert(0, f"they share the site {sites[a]}")
        return "; ".join(reasons)

    def describe(self, breach: Breach, name: Names) -> str:
        return ": ".join(filter(None, (breach.describe(name), self.why_bound(breach))))

    def binding_part(self) -> Self:
        """With only the rules that an assignment must keep."""
        return self.with_all_rules(rule.binding_part(self.objective) for rule in self.rules)

    def bare(self) -> "SettledProblem":
        """The rules alone, for the span: no domains, and nothing fixed or on air."""
        rules = [rule.in_steps(self.frequencies.places) for rule in self.rules if self.frequencies]
        plain = replace(
            self.with_all_rules(rules or self.rules),
            domains=(),
            domain_of=np.full(self.cells, NONE),
            frequencies=None,
            input_warnings=(),
        )
        return SettledProblem.of(plain)

    def separations_only(self) -> "SettledProblem":
        """Bare, and with duplex distances and other rules relaxed to what they imply."""
        rows = self.implied_separations()
        rows = replace(rows, exact=np.zeros(len(rows), bool))
        return replace(self, constraints=rows, other_rules=()).bare()

    def implied_separations(self) -> Constraints:
        implied = [Constraints.build(*rule.implied(self.domain)) for rule in self.other_rules]
        rows = self.constraints.joined(*implied) if implied else self.constraints
        return rows.where((rows.a != rows.b) | (self.demand > 1)[rows.a])

    def _of_cells(self, cells: Ints, demand: Ints, members: Ints, **more: Any) -> Self:
        """Of a cell that is divided, the last part takes today's carriers."""
        today = self.today
        if today:
            number = np.full(self.cells, NONE)
            np.maximum.at(number, cells, np.arange(len(cells)))
            today = today.where(number[today.cell] != NONE)
            today = replace(today, cell=number[today.cell], move_cost=today.move_cost[cells])
        return super()._of_cells(cells, demand, members, start=self.start.of(members), today=today)
