"""Channels for the transmitters of a problem."""

from dataclasses import dataclass
from decimal import Decimal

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

    def __init__(self, channels: ArrayLike, fixed: ArrayLike = False) -> None:
        given = np.asarray(channels)
        if given.ndim != 1 or ((given < NONE) | (given > MAX_CHANNEL) | (given % 1 != 0)).any():
            raise InputError(
                "the channels are not a list of whole numbers in range",
                f"Use 0 to {MAX_CHANNEL:,}, or -1 for none",
            )
        flags = np.broadcast_to(np.asarray(fixed, bool), given.shape) & (given != NONE)
        object.__setattr__(self, "channels", given.astype(np.int64))
        object.__setattr__(self, "fixed", flags)

    @property
    def is_whole(self) -> bool:
        return bool((self.channels != NONE).all())

    def require_size(self, size: int) -> None:
        if len(self.channels) != size:
            raise InputError(
                f"the assignment has {len(self.channels)} channels for {size} transmitters",
                "Give one for each transmitter, with -1 for none",
            )

    def refusal(self, transmitter: int, cause: str, remedy: str) -> InputError:
        """An error about one transmitter's channel."""
        return InputError(cause, remedy)


class StartFile(Assignment):
    """An assignment that was read: it knows its lines, and the rows that had no transmitter."""

    name: str
    lines: list[int]
    input_warnings: tuple[InputWarning, ...] = ()
    departed: list[tuple[str, int]]
    """The label and channel of each row whose cell has left the network."""
    spare: dict[int, list[int]]
    """For each cell whose demand has fallen: the channels beyond those of its transmitters."""

    off_raster: dict[int, Decimal]
    """The MHz of each fixed transmitter that lies between its channel and the next."""
    headings: tuple[str, ...] = ()
    """Those of its columns of carriers, if it has several."""

    def refusal(self, transmitter: int, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self.name, self.lines[transmitter] or None)
