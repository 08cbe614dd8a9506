"""The problem model that every file format is read into."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.assignment import Assignment, StartFile
from solver.model.channels import domain as sets
from solver.model.channels.frequencies import Raster
from solver.model.channels.scan import Scan
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.limits import (
    MAX_DOMAIN_ENTRIES,
    MAX_TABLE_ENTRIES,
    MAX_TRANSMITTERS,
    refuse_above,
)
from solver.model.objective import Objective
from solver.model.rules.intermodulation import Intermodulation
from solver.model.rules.rule import Cells, Rule, Tuning
from solver.model.rules.separation import HARD, Constraints

Kind = TypeVar("Kind", bound=Rule)


class Defaults(NamedTuple):
    """What a network brings with it, and a run's options override."""

    channels: str | None = None
    blocked: str | None = None
    start: StartFile | None = None
    scan: Scan | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Cells of interchangeable transmitters, and the constraints between them.

    Transmitters are numbered cell by cell. `labels`, `demand` and `domain_of` have an entry a
    cell; `present` and `move_cost` have one a transmitter. An infinite cost fixes a transmitter.
    Cells may share a label, for a site whose transmitters are not all alike.
    """

    labels: tuple[str, ...]
    demand: Ints
    constraints: Constraints
    domains: tuple[Ints, ...]
    domain_of: Ints
    present: Ints
    move_cost: Floats
    objective: Objective | None = None
    name: str = "problem"
    other_rules: tuple[Rule, ...] = ()
    """At most one of each kind, and none that is empty."""
    priority: Floats | None = None
    """For each cell, what it costs to leave one of its transmitters unplaced; 1 if not given."""
    frequencies: Raster | None = None
    off_raster: dict[int, Decimal] = field(default_factory=dict)
    """The MHz of each fixed transmitter that lies between its channel and the next."""
    defaults: Defaults = field(default_factory=Defaults)
    attributes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Columns of a network's cells that no rule looks at, such as their positions."""
    input_warnings: tuple[InputWarning, ...] = ()
    spare: dict[int, list[int]] = field(default_factory=dict)
    """For each cell whose demand has fallen, the rest of today's channels. Any may be kept."""

    @classmethod
    def build(
        cls, labels: Sequence[str], constraints: Constraints, demand: ArrayLike = 1
    ) -> "Problem":
        """A problem with no domains and nothing on air."""
        counts = np.broadcast_to(np.asarray(demand, np.int64), len(labels))
        size = int(counts.sum())
        refuse_above(size, MAX_TRANSMITTERS, "transmitters")
        if size <= 0 or counts.min() < 0:
            raise InputError("there are no transmitters", "Give some cell a demand of 1 or more")
        a, b = constraints.a, constraints.b
        return cls(
            labels=tuple(labels),
            demand=counts,
            constraints=constraints.where((a != b) | (counts > 1)[a]),
            domains=(),
            domain_of=np.full(len(labels), NONE),
            present=np.full(size, NONE),
            move_cost=np.zeros(size),
        )

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        demand: ArrayLike = 1,
        labels: Sequence[str] | None = None,
    ) -> "Problem":
        """A problem from a square matrix of separations, whose diagonal is the co-site one.

        Of two unequal entries for a pair, the larger counts.
        """
        square = np.asarray(matrix)
        if square.ndim != 2 or len(square) != square.shape[1]:
            raise InputError("the matrix is not square", "Give a row and a column for each cell")
        names = [str(i + 1) for i in range(len(square))] if labels is None else labels
        if len(set(names)) != len(square) or np.size(demand) not in (1, len(square)):
            raise InputError("labels or demands do not fit the matrix", "Give one for each row")
        a, b = np.nonzero(square)
        return cls.build(names, Constraints.build(a, b, square[a, b]), demand)

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {self.size} transmitters in {self.cells} cells>"

    @property
    def cells(self) -> int:
        return len(self.labels)

    @property
    def size(self) -> int:
        """The number of transmitters."""
        return len(self.present)

    @property
    def rules(self) -> tuple[Rule, ...]:
        return self.constraints, *self.other_rules

    def with_rules(self, rules: Iterable[Rule]) -> "Problem":
        """In place of its other rules."""
        return replace(self, other_rules=tuple(filter(len, rules)))

    def rule(self, kind: type[Kind]) -> Kind | None:
        return next((rule for rule in self.other_rules if isinstance(rule, kind)), None)

    @property
    def is_binary(self) -> bool:
        """Whether every rule binds transmitters two at a time."""
        return all(rule.is_binary for rule in self.other_rules)

    def binary_part(self) -> "Problem":
        return self.with_rules(rule for rule in self.other_rules if rule.is_binary)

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
    def fixed(self) -> Flags:
        result: Flags = self.move_cost == HARD
        return result

    @property
    def is_bounded(self) -> bool:
        """Whether every transmitter has a last channel."""
        used = np.unique(self.domain_of[self.demand > 0])
        return not any(index == NONE or sets.is_open(self.domains[index]) for index in used)

    def homes(self) -> Iterator[tuple[int, Ints, list[int]]]:
        """Each cell with spare channels, its free transmitters, and all that they have today."""
        for cell, spare in self.spare.items():
            members = np.arange(self.first[cell], self.first[cell + 1])
            members = members[self.move_cost[members] != HARD]
            yield cell, members, self.present[members].tolist() + spare

    def before(self, channels: Ints) -> Ints:
        """Each transmitter's channel today. Where a cell has spare ones, as many as can keep it."""
        present = self.present.copy() if self.spare else self.present
        for _, members, today in self.homes():
            left, moved = Counter(today), []
            for transmitter, channel in zip(members, channels[members].tolist(), strict=True):
                if left[channel]:
                    present[transmitter], left[channel] = channel, left[channel] - 1
                else:
                    moved.append(transmitter)
            present[moved] = list(left.elements())[: len(moved)]
        return present

    @property
    def priorities(self) -> Floats:
        """For each transmitter."""
        return np.ones(self.size) if self.priority is None else self.priority[self.cell_of]

    def tuned(self, channels: Ints) -> Tuning:
        """`channels` with their places in the spectrum."""
        if (plan := self.frequencies) is None:
            return Tuning(channels, channels)
        fraction = np.zeros(self.size) if self.off_raster else None
        for transmitter, mhz in self.off_raster.items():
            if (
                fraction is not None
                and (own := int(channels[transmitter])) == self.present[transmitter]
            ):
                fraction[transmitter] = (mhz - plan.frequency(own)) / plan.spacing
        return Tuning(channels, plan.places(channels), fraction)

    def mhz(self, transmitter: int, channel: int) -> str:
        if transmitter in self.off_raster and channel == self.present[transmitter]:
            return f"{self.off_raster[transmitter]:f}"
        return self.frequencies.mhz(channel) if self.frequencies else ""

    def on_air(self, transmitter: int, channel: int) -> str:
        """A transmitter with its channel, for a sentence. Microphones are known by their MHz."""
        mhz, label = self.mhz(transmitter, channel), self.transmitter_labels[transmitter]
        if not (mhz and self.rule(Intermodulation)):
            return f"{label} on {channel}"
        return label if "MHz" in label else f"{label} ({mhz} MHz)"

    def binding_part(self, objective: Objective) -> "Problem":
        """With only the rules that an assignment must keep under `objective`."""
        problem = replace(self, constraints=self.constraints.binding_part(objective))
        return problem.with_rules(rule.binding_part(objective) for rule in self.other_rules)

    def matrix(self) -> Ints:
        """The separations between cells as a square, for a problem small enough to hold so."""
        refuse_above(self.cells**2, MAX_TABLE_ENTRIES, "matrix entries")
        rows, square = self.constraints, np.zeros((self.cells, self.cells), np.int32)
        np.maximum.at(square, (rows.a, rows.b), rows.separation)
        result: Ints = np.maximum(square, square.T)
        return result

    def outside_domain(self, channels: Ints) -> Flags:
        """The transmitters that have a channel which their domain lacks."""
        outside = np.zeros(self.size, bool)
        domain = self.domain_of[self.cell_of]
        order = np.argsort(domain, kind="stable")
        edges = np.searchsorted(domain[order], np.arange(len(self.domains) + 1))
        for index, allowed in enumerate(self.domains):
            members = order[edges[index] : edges[index + 1]]
            outside[members] = ~sets.holds(allowed, channels[members])
        result: Flags = outside & (channels != NONE)
        return result

    def with_domains(self, domains: Sequence[Ints | None]) -> "Problem":
        """The problem with `domains[c]` for cell `c`. Equal domains are stored once."""
        known: dict[bytes, int] = {}
        seen: dict[int, int] = {id(None): NONE}
        distinct: list[Ints] = []
        for cell, domain in enumerate(domains):
            if domain is None or id(domain) in seen:
                continue
            if not len(domain):
                raise InputError(
                    f"no channel is left for {quoted(self.labels[cell])}",
                    "Allow it more channels, or block fewer",
                )
            channels = sets.rising(domain)
            seen[id(domain)] = known.setdefault(channels.tobytes(), len(known))
            if len(known) > len(distinct):
                distinct.append(channels)
        index = np.array([seen[id(domain)] for domain in domains])
        return replace(self, domains=tuple(distinct), domain_of=index)

    def domain(self, cell: int) -> Ints | None:
        index = int(self.domain_of[cell])
        return None if index == NONE else self.domains[index]

    def restricted_to(self, channels: Ints) -> "Problem":
        """The problem with every domain cut down to `channels`."""
        opens = sum(map(sets.is_open, self.domains))
        refuse_above(opens * len(channels), MAX_DOMAIN_ENTRIES, "channels in the domains")
        cut = [sets.within(domain, channels) for domain in (*self.domains, None)]
        return self.with_domains([cut[index] for index in self.domain_of.tolist()])

    def without(self, blocked: Ints) -> "Problem":
        opens = sum(map(sets.is_open, self.domains))
        refuse_above(opens * int(blocked[-1]), MAX_DOMAIN_ENTRIES, "channels in the domains")
        cut = [sets.without(domain, blocked) for domain in (*self.domains, None)]
        return self.with_domains([cut[index] for index in self.domain_of.tolist()])

    def bare(self) -> "Problem":
        """The rules alone: no domains, and nothing fixed or on air."""
        plain = Problem.build(self.labels, self.constraints, self.demand)
        return replace(plain, name=self.name, other_rules=self.other_rules)

    def separations_only(self) -> "Problem":
        """Bare, and with duplex distances and other rules relaxed to what they imply."""
        rows = self.implied_separations()
        rows = replace(rows, exact=np.zeros(len(rows), bool))
        return replace(self, constraints=rows, other_rules=()).bare()

    def implied_separations(self) -> Constraints:
        implied = [Constraints.build(*rule.implied(self.domain)) for rule in self.other_rules]
        rows = self.constraints.joined(*implied) if implied else self.constraints
        return rows.where((rows.a != rows.b) | (self.demand > 1)[rows.a])

    def with_start(self, start: Assignment) -> "Problem":
        """With the transmitters fixed that `start` fixes."""
        problem = self.with_fixed(start.channels, start.fixed)
        if isinstance(start, StartFile) and start.off_raster:
            return replace(problem, off_raster=self.off_raster | start.off_raster)
        return problem

    def with_fixed(self, channels: Ints, fixed: Flags) -> "Problem":
        return replace(
            self,
            present=np.where(fixed, channels, self.present),
            move_cost=np.where(fixed, HARD, self.move_cost),
        )

    def subset(self, transmitters: Ints) -> "Problem":
        """The problem of these transmitters alone, which are in rising order."""
        kept, demand = np.unique(self.cell_of[transmitters], return_counts=True)
        return self.regrouped(kept, demand, transmitters, self.constraints)

    def regrouped(self, kept: Ints, demand: Ints, members: Ints, rows: Constraints) -> "Problem":
        """The cells `kept`, with a new demand that the transmitters `members` fill in order."""
        number = np.full(self.cells, NONE, np.int32)
        number[kept] = np.arange(len(kept))
        labels = [self.labels[cell] for cell in kept.tolist()]
        return replace(
            Problem.build(labels, rows.renumbered(number), demand),
            domains=self.domains,
            domain_of=self.domain_of[kept],
            present=self.present[members],
            move_cost=self.move_cost[members],
            objective=self.objective,
            name=self.name,
            priority=None if self.priority is None else self.priority[kept],
            frequencies=self.frequencies,
            off_raster={
                int(new): self.off_raster[members[new]]
                for new in np.flatnonzero(np.isin(members, list(self.off_raster)))
            },
            spare={int(number[c]): rest for c, rest in self.spare.items() if number[c] != NONE},
        ).with_rules(rule.renumbered(number) for rule in self.other_rules)

    def expanded(self) -> "Problem":
        """The same problem with a cell for each transmitter, labelled `cell.1`, `cell.2`, ..."""
        labels = [""] * self.size
        for label, members in self.transmitters_by_label.items():
            for number, transmitter in enumerate(members, 1):
                labels[transmitter] = f"{label}.{number}" if len(members) > 1 else label
        return replace(
            self,
            labels=tuple(labels),
            demand=np.ones(self.size, np.int64),
            constraints=self.constraints.expanded(self.grouping),
            other_rules=tuple(rule.expanded(self.grouping) for rule in self.other_rules),
            domain_of=self.domain_of[self.cell_of],
            spare={},
            priority=None if self.priority is None else self.priorities,
            attributes={},
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self.input_warnings))

    def warn(self, *warnings: InputWarning) -> "Problem":
        merged = tuple(dict.fromkeys(self.input_warnings + warnings))
        return replace(self, input_warnings=merged) if warnings else self

    def refuse_warnings(self) -> None:
        for warning in self.input_warnings:
            raise warning.refusal()
