"""Evenly spaced channels, for searches that count in frequency."""

from typing import NamedTuple

import numpy as np

from solver.model.arrays import NONE, Ints


class Grid(NamedTuple):
    """Slot `i` is the channel `first + i * stride`."""

    first: int
    stride: int
    width: int

    @classmethod
    def between(cls, low: int, high: int, stride: int = 1) -> "Grid":
        return cls(int(low), int(stride), int((high - low) // stride + 1))

    @property
    def channels(self) -> Ints:
        return self.first + self.stride * np.arange(self.width)

    def slots(self, channels: Ints) -> Ints:
        """NONE for a channel that is not on the grid."""
        slot, rest = np.divmod(channels - self.first, self.stride)
        return np.where(
            (channels != NONE) & (rest == 0) & (slot >= 0) & (slot < self.width), slot, NONE
        )
