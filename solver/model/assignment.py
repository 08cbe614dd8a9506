"""An assignment, or plan: a channel for each transmitter, and which transmitters are fixed."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import NONE, Flags, Ints
from solver.model.errors import InputError, InputWarning
from solver.model.limits import MAX_CHANNEL


@dataclass(frozen=True, eq=False, init=False)
class Assignment:
    """A channel for each transmitter, in the problem's order; -1 where it has none."""

    channels: Ints
    fixed: Flags
    offset: Ints
    """The Hz by which each lies above its channel; -1 where only the channel is given."""

    def __init__(
        self, channels: ArrayLike, fixed: ArrayLike = False, offset: ArrayLike = NONE
    ) -> None:
        given = np.asarray(channels)
        if given.ndim != 1 or ((given < NONE) | (given > MAX_CHANNEL) | (given % 1 != 0)).any():
            raise InputError(
                "the channels are not a list of whole numbers in range",
                f"Use 0 to {MAX_CHANNEL:,}, or -1 for none",
            )
        flags = np.broadcast_to(np.asarray(fixed, bool), given.shape) & (given != NONE)
        object.__setattr__(self, "channels", given.astype(np.int64))
        object.__setattr__(self, "fixed", flags)
        object.__setattr__(self, "offset", np.where(given == NONE, NONE, offset))

    @property
    def is_whole(self) -> bool:
        return bool((self.channels != NONE).all())

    def of(self, transmitters: Ints) -> "Assignment":
        return Assignment(
            *(part[transmitters] for part in (self.channels, self.fixed, self.offset))
        )

    def fixed_part(self) -> "Assignment":
        return Assignment(np.where(self.fixed, self.channels, NONE), True, self.offset)

    def over(self, other: "Assignment") -> "Assignment":
        """With what `other` has for the transmitters that have no channel here."""
        is_own = self.channels != NONE
        return Assignment(
            np.where(is_own, self.channels, other.channels),
            np.where(is_own, self.fixed, other.fixed),
            np.where(is_own, self.offset, other.offset),
        )

    def require_size(self, size: int) -> None:
        if len(self.channels) != size:
            raise InputError(
                f"the assignment has {len(self.channels)} channels for {size} transmitters",
                "Give one for each transmitter, with -1 for none",
            )


class StartFile(Assignment):
    """An assignment with its source, and the rows there that no transmitter has taken."""

    name: str | None = None
    lines: Sequence[int] = ()
    input_warnings: tuple[InputWarning, ...] = ()
    headings: tuple[str, ...] = ()
    """The headings of the file's carrier columns, if it has several."""
    departed: Sequence[tuple[str, int]] = ()
    """The label and channel of each row whose cell has left the network."""
    surplus: Sequence[tuple[int, int]] = ()
    """The cell and channel of each row beyond a demand that has fallen."""

    @classmethod
    def around(cls, plan: Assignment) -> "StartFile":
        return plan if isinstance(plan, cls) else cls(plan.channels, plan.fixed, plan.offset)

    def holding(self, plan: Assignment) -> "StartFile":
        """The same source, with other channels."""
        other = copy.copy(self)
        Assignment.__init__(other, plan.channels, plan.fixed, plan.offset)
        return other

    def refusal(self, transmitter: int, cause: str, remedy: str) -> InputError:
        """An error about one transmitter's channel."""
        line = self.lines[transmitter] if self.lines else 0
        return InputError(cause, remedy, self.name, line or None)
