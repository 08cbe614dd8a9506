"""What every kind of rule provides.

A bound that drops a rule still holds; an assignment that drops one does not. So bounds may look at
separations alone, while a search must handle every kind that its problem has.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np

from solver.model.arrays import Flags, Floats, Ints, offsets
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


class Breaches(NamedTuple):
    """A batch of what a plan breaks, with an entry for each breach; and a sample of them."""

    shortfall: Ints
    binding: Flags
    penalty: Floats
    sample: Sequence[Breach]


class Rule(ABC):
    """All rules of one kind in a problem."""

    kind: ClassVar[str]
    survives_merging: ClassVar[bool]
    """Whether cells with the same separations can be merged without looking at this rule."""
    survives_shifting: ClassVar[bool]
    survives_mirroring: ClassVar[bool]

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def check(
        self, cells: Cells, channels: Ints, objective: Objective, sample: int
    ) -> Iterator[Breaches]:
        """The plain check. A transmitter without a channel breaks nothing."""

    @abstractmethod
    def renumbered(self, number: Ints) -> Self:
        """For the cells whose new `number` is not negative."""

    @abstractmethod
    def expanded(self, cells: Cells) -> Self:
        """For a cell of its own for each transmitter."""
