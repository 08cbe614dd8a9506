"""What every kind of rule provides.

A bound that drops a rule still holds; an assignment that drops one does not. So bounds may look at
separations alone, while a search must handle every kind that its problem has.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np

from solver.model.arrays import NONE, Flags, Floats, Ints, offsets, ranges
from solver.model.channels.frequencies import Raster
from solver.model.costs import Costs, Exact
from solver.model.limits import MAX_CONSTRAINTS, refuse_above
from solver.model.objective import Objective
from solver.words import counted

Names = Callable[[int], str]
"""What to call each transmitter."""
Spelling = Callable[[str], str]
"""How to write a label."""
Tables = dict[str, Iterable[list[object]]]


@dataclass(frozen=True, eq=False)
class Cells:
    """How transmitters are grouped: they are numbered cell by cell."""

    demand: Ints

    @cached_property
    def first(self) -> Ints:
        """Cell `c` has the transmitters from `first[c]` up to `first[c + 1]`."""
        return offsets(self.demand)

    @cached_property
    def cell_of(self) -> Ints:
        return np.repeat(np.arange(len(self.demand)), self.demand)

    def pairs(self, a: Ints, b: Ints) -> tuple[Ints, Ints, Ints]:
        """Each pair of transmitters of the cells `a[i]` and `b[i]`, once, after its `i`."""
        count = np.where(
            a == b, self.demand[a] * (self.demand[a] - 1) // 2, self.demand[a] * self.demand[b]
        )
        refuse_above(int(count.sum()), MAX_CONSTRAINTS, "constraints")
        row, first = ranges(self.first[a], self.demand[a])
        low = np.where(a[row] == b[row], first + 1, self.first[b[row]])
        pair, second = ranges(low, self.first[b[row] + 1] - low)
        return row[pair], first[pair], second


@dataclass(frozen=True, eq=False)
class Tuning:
    """Where transmitters are in the spectrum. `channels` and `steps` are NONE for the unplaced."""

    channels: Ints
    steps: Ints
    """The same as `channels`, unless a band numbers them out of their order."""
    step: int = 1
    """In Hz; 1 where the channels have no frequencies."""
    offset: Ints | None = None
    """The Hz by which each lies above its channel, if any lies off the raster."""
    excused: Flags | None = None
    """The fixed ones, if what they break among themselves is not enforced."""

    @cached_property
    def hertz(self) -> Ints:
        """Above step 0."""
        hertz = self.steps.astype(np.int64) * self.step
        return hertz if self.offset is None else hertz + self.offset

    def __getitem__(self, transmitters: Any) -> "Tuning":
        offset, excused = (
            None if array is None else array[transmitters] for array in (self.offset, self.excused)
        )
        channels, steps = self.channels[transmitters], self.steps[transmitters]
        return Tuning(channels, steps, self.step, offset, excused)

    def joined(self, other: "Tuning") -> "Tuning":
        """Those of `other` follow. None of them is excused."""
        steps = np.append(self.steps, other.steps)
        offset = np.append(self.hertz, other.hertz) - steps * self.step
        excused = self.excused
        if excused is not None:
            excused = np.append(excused, np.zeros(len(other.steps), bool))
        channels = np.append(self.channels, other.channels)
        return Tuning(channels, steps, self.step, offset if offset.any() else None, excused)

    def only(self, kept: Flags) -> "Tuning":
        """A copy in which only the `kept` transmitters have channels."""
        channels, steps = (np.where(kept, array, NONE) for array in (self.channels, self.steps))
        offset = None if self.offset is None else self.offset * kept
        return Tuning(channels, steps, self.step, offset, self.excused)


class Breach(Protocol):
    """One broken rule. `first` and `second` are transmitters that take part in it."""

    @property
    def first(self) -> int: ...
    @property
    def second(self) -> int: ...
    @property
    def shortfall(self) -> int: ...
    @property
    def binding(self) -> bool: ...

    def sign(self) -> str:
        """What the rule asks of them, for a narrow column, as in `≥ 3`."""
        ...

    def describe(self, name: Names) -> str: ...

    def _asdict(self) -> dict[str, Any]: ...


class Breaches(NamedTuple):
    """A batch of what a plan breaks, with an entry for each breach; and a sample of them."""

    shortfall: Ints
    binding: Flags
    penalty: Exact
    sample: Sequence[Breach]
    prices: Sequence[float] = ()
    """What each in the sample costs under the objective, if any does."""
    figures: Mapping[str, Fraction] = {}
    """Those of a `Score` that only this kind of rule knows."""


class ChannelTrial(NamedTuple):
    """One transmitter is tried on each of the places `tried`, in rising order, while all others
    stay as `tuning` has them. `labels` has an entry a cell.
    """

    cells: Cells
    labels: Sequence[str]
    objective: Objective
    tuning: Tuning
    transmitter: int
    tried: Tuning

    @property
    def cell(self) -> int:
        return int(self.cells.cell_of[self.transmitter])

    def rivals_in(self, cell: int) -> list[int]:
        members = range(self.cells.first[cell], self.cells.first[cell + 1])
        return [t for t in members if t != self.transmitter and self.tuning.steps[t] != NONE]


class Obstacle(NamedTuple):
    """What is in the way on the places `where` of a trial. `needs` is what it asks of `rival`."""

    where: Ints
    rival: int
    text: str
    binding: bool
    cost: Floats | float = 0.0
    needs: str = ""


class Rule(ABC):
    """All rules of one kind in a problem."""

    kind: ClassVar[str]
    survives_merging: ClassVar[bool] = False
    """Whether cells with the same separations can be merged without looking at this rule."""
    survives_shifting: ClassVar[bool] = True
    """Whether a plan still keeps it when moved along the spectrum, or mirrored."""
    is_binary: ClassVar[bool] = False
    """Whether it binds transmitters two at a time."""
    is_in_hertz: ClassVar[bool] = False
    """Whether its transmitters are known by their frequencies, and need a fixed set of channels."""
    has_points: ClassVar[bool] = False
    """Whether it is about reception points, which some objectives may leave uncovered."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def check(
        self, cells: Cells, tuning: Tuning, objective: Objective, sample: int
    ) -> Iterator[Breaches]:
        """The plain check. A transmitter without a channel breaks nothing."""

    @abstractmethod
    def obstacles(self, trial: ChannelTrial) -> Iterator[Obstacle]: ...

    @abstractmethod
    def renumbered(self, number: Ints) -> Self:
        """For the cells whose new `number` is not negative."""

    @abstractmethod
    def divided(self, parts: Cells, demand: Ints) -> Self:
        """For cells that fall into `parts`, which are cells with this `demand`."""

    @abstractmethod
    def beyond_fixed(self, cells: Cells, fixed: Tuning, objective: Objective) -> Self:
        """Without what the transmitters of `fixed` decide alone. Each has a cell of its own."""

    def binding_part(self, objective: Objective) -> Self:
        """Those that an assignment must keep under `objective`."""
        return self

    def on_raster(self, frequencies: Raster | None) -> Self:
        """Counted in the steps of the frequencies that the channels finally have."""
        return self

    def in_steps(self, steps: Callable[[Ints], Ints]) -> Self:
        """With any channel that it names replaced by its place in the band."""
        return self

    def costs(self, cells: Cells) -> tuple[Costs, Ints, int]:
        """Its costs, how often a plan may pay each, and into how many shares each may fall."""
        return Costs.of([]), np.zeros(0, np.int64), 1

    def in_units(self, cells: Cells, whole: Callable[[Costs, Ints | int], Ints]) -> Self:
        """With whole costs. `whole(costs, n)` gives the n-th part of each, rounded down."""
        return self

    @property
    def reach(self) -> int:
        """A gap between channels may be narrowed to this, by a multiple of `period`."""
        return 1

    @property
    def period(self) -> int:
        return 1

    @property
    def last_channel(self) -> int:
        """The highest that it names."""
        return 0

    def implied(self, domain: Callable[[int], Ints | None]) -> tuple[Ints, Ints, Ints]:
        """Pairs of cells, and separations that they break only by breaking this. For bounds."""
        return (np.zeros(0, np.int64),) * 3

    def summary(self) -> str:
        return counted(len(self), f"{self.kind} rule")

    def facts(self) -> dict[str, Any]:
        """For `fastui describe`."""
        return {}

    def tables(self, labels: Sequence[str], spell: Spelling) -> Tables:
        """As a network's own tables. Rows for `settings` come without a header."""
        return {}

    def cell_columns(self, spell: Spelling) -> dict[str, list[str]]:
        """What it adds to a network's table `cells`."""
        return {}
