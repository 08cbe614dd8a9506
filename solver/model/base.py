"""The base of `Problem` and `SettledProblem`: cells, their domains, and the rules between them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from solver.model.arrays import NONE, Flags, Ints
from solver.model.channels import domain as sets
from solver.model.channels.footprints import Footprints
from solver.model.channels.frequencies import Raster
from solver.model.channels.kinds import PLAIN, ChannelKind
from solver.model.channels.offer import Offer
from solver.model.costs import Costs
from solver.model.errors import InputWarning
from solver.model.limits import MAX_DOMAIN_ENTRIES, MAX_TABLE_ENTRIES, refuse_above
from solver.model.relations import Relations
from solver.model.rules.pairwise import PairRule
from solver.model.rules.rule import Cells, Rule
from solver.model.rules.separation import Constraints

Kind = TypeVar("Kind", bound=Rule)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BaseProblem:
    """Cells of interchangeable transmitters, which are numbered cell by cell.

    `labels`, `demand` and `domain_of` have an entry a cell. Where a label's transmitters are not
    all alike, it has a cell for each of its `groups`.
    """

    labels: tuple[str, ...]
    demand: Ints
    constraints: Constraints
    domain_of: Ints
    domains: tuple[Ints, ...] = ()
    groups: tuple[str, ...] = ()
    """A name for each cell, or none at all."""
    name: str = "problem"
    other_rules: tuple[Rule, ...] = ()
    """At most one of each kind, and none that is empty."""
    priority: Costs | None = None
    """For each cell, what it costs to leave one of its transmitters unplaced; 1 if not given."""
    frequencies: Raster | None = None
    channel_kind: ChannelKind = PLAIN
    footprints: Footprints | None = None
    layer_of: Ints | None = None
    """A number for each cell. No rule binds two cells of different layers."""
    attributes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Columns of a network's cells that no rule looks at, such as their positions."""
    relations: Relations | None = None
    offer: Offer = field(default_factory=Offer)
    input_warnings: tuple[InputWarning, ...] = ()

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {self.size} transmitters in {self.cells} cells>"

    @property
    def cells(self) -> int:
        return len(self.labels)

    @property
    def size(self) -> int:
        """The number of transmitters."""
        return int(self.first[-1])

    @cached_property
    def grouping(self) -> Cells:
        return Cells(self.demand)

    @property
    def first(self) -> Ints:
        """Cell `c` has the transmitters from `first[c]` up to `first[c + 1]`."""
        return self.grouping.first

    @property
    def cell_of(self) -> Ints:
        return self.grouping.cell_of

    @cached_property
    def transmitter_labels(self) -> tuple[str, ...]:
        return tuple(self.labels[cell] for cell in self.cell_of.tolist())

    @cached_property
    def transmitters_by_label(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {label: [] for label in self.labels}
        for transmitter, label in enumerate(self.transmitter_labels):
            found[label].append(transmitter)
        return found

    @property
    def priorities(self) -> Costs:
        """For each transmitter."""
        return Costs.of(1, self.size) if self.priority is None else self.priority[self.cell_of]

    @property
    def rules(self) -> tuple[Rule, ...]:
        return self.constraints, *self.other_rules

    @property
    def pair_rules(self) -> list[PairRule]:
        return [rule for rule in self.rules if isinstance(rule, PairRule)]

    def rule(self, kind: type[Kind]) -> Kind | None:
        """For the search, bound or file that is made for one kind."""
        return next((rule for rule in self.other_rules if isinstance(rule, kind)), None)

    def with_rules(self, rules: Iterable[Rule]) -> Self:
        """In place of its other rules."""
        return replace(self, other_rules=tuple(filter(len, rules)))

    def with_all_rules(self, rules: Iterable[Rule]) -> Self:
        """In place of `rules`, so the constraints come first."""
        constraints, *others = rules
        assert isinstance(constraints, Constraints)
        return replace(self, constraints=constraints, other_rules=tuple(filter(len, others)))

    @property
    def is_binary(self) -> bool:
        """Whether every rule binds transmitters two at a time."""
        return all(rule.is_binary for rule in self.other_rules)

    @property
    def is_in_hertz(self) -> bool:
        return any(rule.is_in_hertz for rule in self.other_rules)

    @property
    def has_points(self) -> bool:
        return any(rule.has_points for rule in self.other_rules)

    def binary_part(self) -> Self:
        return self.with_rules(rule for rule in self.other_rules if rule.is_binary)

    def matrix(self) -> Ints:
        """The separations between cells as a square, for a problem small enough to hold so."""
        refuse_above(self.cells**2, MAX_TABLE_ENTRIES, "matrix entries")
        rows, square = self.constraints, np.zeros((self.cells, self.cells), np.int32)
        np.maximum.at(square, (rows.a, rows.b), rows.separation)
        result: Ints = np.maximum(square, square.T)
        return result

    @property
    def is_bounded(self) -> bool:
        """Whether every transmitter has a last channel."""
        used = np.unique(self.domain_of[self.demand > 0])
        return not any(index == NONE or sets.is_open(self.domains[index]) for index in used)

    def domain(self, cell: int) -> Ints | None:
        index = int(self.domain_of[cell])
        return None if index == NONE else self.domains[index]

    def allows(self, cells: Ints, channels: Ints) -> Flags:
        """Whether the domain of each of these cells holds its channel.

        Without a domain, channels count from 1.
        """
        domain, is_allowed = self.domain_of[cells], channels > 0
        order = np.argsort(domain, kind="stable")
        edges = np.searchsorted(domain[order], np.arange(len(self.domains) + 1))
        for index, allowed in enumerate(self.domains):
            members = order[edges[index] : edges[index + 1]]
            is_allowed[members] = sets.holds(allowed, channels[members])
        return is_allowed

    def outside_domain(self, channels: Ints) -> Flags:
        """The transmitters that have a channel which their domain lacks."""
        has_both = (channels != NONE) & (self.domain_of != NONE)[self.cell_of]
        result: Flags = has_both & ~self.allows(self.cell_of, channels)
        return result

    def with_domains(self, domains: Sequence[Ints | None]) -> Self:
        """The problem with `domains[c]` for cell `c`. Equal domains are stored once."""
        known: dict[bytes, int] = {}
        seen: dict[int, int] = {id(None): NONE}
        distinct: list[Ints] = []
        for domain in domains:
            if domain is None or id(domain) in seen:
                continue
            channels = sets.rising(domain)
            seen[id(domain)] = known.setdefault(channels.tobytes(), len(known))
            if len(known) > len(distinct):
                distinct.append(channels)
        index = np.array([seen[id(domain)] for domain in domains])
        return replace(self, domains=tuple(distinct), domain_of=index)

    def without_channels(self) -> Ints:
        """The cells that need a channel, and have none left."""
        is_empty = np.array([not len(domain) for domain in self.domains] + [False])
        return np.flatnonzero(is_empty[self.domain_of] & (self.demand > 0))

    def restricted_to(self, channels: Ints) -> Self:
        """The problem with every domain cut down to `channels`."""
        opens = sum(map(sets.is_open, self.domains))
        refuse_above(opens * len(channels), MAX_DOMAIN_ENTRIES, "channels in the domains")
        cut = [sets.within(domain, channels) for domain in (*self.domains, None)]
        return self.with_domains([cut[index] for index in self.domain_of.tolist()])

    def without(self, blocked: Ints) -> Self:
        opens = sum(map(sets.is_open, self.domains))
        refuse_above(opens * int(blocked[-1]), MAX_DOMAIN_ENTRIES, "channels in the domains")
        cut = [sets.without(domain, blocked) for domain in (*self.domains, None)]
        return self.with_domains([cut[index] for index in self.domain_of.tolist()])

    def with_room(self) -> Self:
        """With only the channels on which all of a transmitter's footprint is allowed."""
        return self._by_footprint(Footprints.fitting)

    def with_all_taken(self) -> Self:
        """The reverse: its domains hold every channel that a footprint may take."""
        return self._by_footprint(Footprints.taken)

    def _by_footprint(self, change: Callable[[Footprints, int, Ints, Raster | None], Ints]) -> Self:
        if (footprints := self.footprints) is None:
            return self
        sizes = np.where(self.demand > 0, footprints.size, 1)
        keys = list(zip(self.domain_of.tolist(), sizes.tolist(), strict=True))
        changed: dict[tuple[int, int], Ints] = {}
        for index, size in keys:
            if index == NONE or size == 1 or (index, size) in changed:
                continue
            changed[index, size] = change(footprints, size, self.domains[index], self.frequencies)
        return self.with_domains([changed.get(key, self.domain(c)) for c, key in enumerate(keys)])

    def subset(self, transmitters: Ints) -> Self:
        """The problem of these transmitters alone, which are in rising order."""
        kept, demand = np.unique(self.cell_of[transmitters], return_counts=True)
        return self.regrouped(kept, demand, transmitters)

    def regrouped(self, kept: Ints, demand: Ints, members: Ints) -> Self:
        """The cells `kept`, with a new demand that the transmitters `members` fill in order."""
        number = np.full(self.cells, NONE, np.int32)
        number[kept] = np.arange(len(kept))
        rules = [rule.renumbered(number) for rule in self.rules]
        return self._of_cells(kept, demand, members).with_all_rules(rules).without_idle_rows()

    def divided(self, is_alone: Flags) -> tuple[Self, Ints]:
        """With a cell of its own for each transmitter that `is_alone`, before the rest of its cell.

        Also gives the old number of each transmitter.
        """
        members = np.lexsort((~is_alone, self.cell_of))
        cell, is_alone = self.cell_of[members], is_alone[members]
        begins = np.flatnonzero(np.append(True, is_alone[:-1] | (cell[1:] != cell[:-1])))
        demand = np.diff(begins, append=self.size)
        parts = Cells(np.bincount(cell[begins], minlength=self.cells))
        rules = [rule.divided(parts, demand) for rule in self.rules]
        return self._of_cells(cell[begins], demand, members).with_all_rules(rules), members

    def without_idle_rows(self) -> Self:
        """A cell's rows with itself say nothing unless it has two transmitters."""
        has_two = self.demand > 1
        rules = [rule.where((rule.a != rule.b) | has_two[rule.a]) for rule in self.pair_rules]
        others = [rule for rule in self.other_rules if not rule.is_binary]
        return self.with_all_rules([*rules, *others])

    def _of_cells(self, cells: Ints, demand: Ints, members: Ints, **more: Any) -> Self:
        """All but the rules, for new cells that come from `cells` and hold `members`."""
        return replace(
            self,
            labels=tuple(self.labels[cell] for cell in cells.tolist()),
            groups=tuple(self.groups[cell] for cell in cells.tolist()) if self.groups else (),
            demand=demand,
            domain_of=self.domain_of[cells],
            priority=None if self.priority is None else self.priority[cells],
            footprints=self.footprints and self.footprints[cells],
            layer_of=None if self.layer_of is None else self.layer_of[cells],
            attributes={},
            relations=None,
            input_warnings=(),
            **more,
        )

    def expanded(self) -> Self:
        """The same problem with a cell for each transmitter, labelled `cell.1`, `cell.2`, ..."""
        labels = [""] * self.size
        for label, members in self.transmitters_by_label.items():
            for number, transmitter in enumerate(members, 1):
                labels[transmitter] = f"{label}.{number}" if len(members) > 1 else label
        return replace(self.divided(np.ones(self.size, bool))[0], labels=tuple(labels), groups=())

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self.input_warnings))

    def warn(self, *warnings: InputWarning) -> Self:
        merged = tuple(dict.fromkeys(self.input_warnings + warnings))
        return replace(self, input_warnings=merged) if warnings else self

    def refuse_warnings(self) -> None:
        if self.input_warnings:
            raise self.input_warnings[0].refusal()
