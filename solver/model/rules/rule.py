"""What every kind of rule provides.

A bound that drops a rule still holds; an assignment that drops one does not. So bounds may look at
separations alone, while a search must handle every kind that its problem has.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol, Self, runtime_checkable

import numpy as np

from solver.model.arrays import Flags, Floats, Ints, offsets, ranges
from solver.model.channels.frequencies import Raster
from solver.model.limits import MAX_CONSTRAINTS, refuse_above
from solver.model.objective import Objective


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


class Tuning(NamedTuple):
    """An entry a transmitter, NONE where it has no channel. Distances are counted in `steps`."""

    channels: Ints
    steps: Ints
    """The same as `channels`, unless a band numbers them out of their order."""
    fraction: Floats | None = None
    """The part of a step by which each lies above its channel, if any lies off the raster."""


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

    def needs(self) -> str:
        """What the rule asks of them, as in `be at least 3 apart`."""
        ...

    def sign(self) -> str:
        """The same for a narrow column, as in `≥ 3`."""
        ...

    def _asdict(self) -> dict[str, Any]: ...


Names = Callable[[int], str]
"""What to call each transmitter."""


@runtime_checkable
class NonBinaryBreach(Protocol):
    """One that its `first` transmitter suffers from all `sources` together."""

    @property
    def sources(self) -> tuple[int, ...]: ...

    def describe(self, name: Names) -> str: ...


def in_words(breach: Breach, name: Names) -> str:
    if isinstance(breach, NonBinaryBreach):
        return breach.describe(name)
    verb = "must" if breach.binding else "should"
    return f"{name(breach.first)} and {name(breach.second)} {verb} {breach.needs()}"


class Breaches(NamedTuple):
    """A batch of what a plan breaks, with an entry for each breach; and a sample of them."""

    shortfall: Ints
    binding: Flags
    penalty: Floats
    sample: Sequence[Breach]
    prices: Sequence[float] = ()
    """The penalty of each in the sample, if this kind has any."""
    figures: dict[str, float] = {}
    """Those of a `Score` that only this kind of rule knows."""


class Rule(ABC):
    """All rules of one kind in a problem."""

    kind: ClassVar[str]
    survives_merging: ClassVar[bool]
    """Whether cells with the same separations can be merged without looking at this rule."""
    survives_shifting: ClassVar[bool]
    survives_mirroring: ClassVar[bool]
    is_binary: ClassVar[bool] = True
    """Whether it binds transmitters two at a time."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def check(
        self, cells: Cells, tuning: Tuning, objective: Objective, sample: int
    ) -> Iterator[Breaches]:
        """The plain check. A transmitter without a channel breaks nothing."""

    @abstractmethod
    def renumbered(self, number: Ints) -> Self:
        """For the cells whose new `number` is not negative."""

    @abstractmethod
    def expanded(self, cells: Cells) -> Self:
        """For a cell of its own for each transmitter."""

    def binding_part(self, objective: Objective) -> Self:
        """Those that an assignment must keep under `objective`."""
        return self

    @property
    def reach(self) -> int:
        """A distance in steps from which on a non-binary rule sees no harm, if there is one."""
        return 0

    def on_raster(self, frequencies: Raster | None) -> Self:
        """For a rule that is stated in Hz: with the frequencies that the channels finally have."""
        return self

    def in_steps(self, steps: Callable[[Ints], Ints]) -> Self:
        """With any channel that it names replaced by its place in the band."""
        return self

    def implied(self, domain: Callable[[int], Ints | None]) -> tuple[Ints, Ints, Ints]:
        """Pairs of cells, and separations that they break only by breaking this. For bounds."""
        return (np.zeros(0, np.int64),) * 3
