"""The channels that a search may use. Kernels know a channel by its slot in the sorted list."""

from typing import NamedTuple

import numpy as np

from solver.engine.compiling.compiled import CompiledProblem
from solver.engine.kernels import inline
from solver.model.arrays import NONE, Flags, Ints
from solver.model.channels.domain import holds
from solver.model.limits import refuse_large_table


class Spectrum(NamedTuple):
    """`allowed[c, slot]` is for the free transmitters of cell `c`; `fixed[t]` is a slot or NONE.

    `rank[x]` counts the channels below `channel[0] + x`, which finds a slot without a search.
    """

    channel: Ints
    rank: Ints
    allowed: Flags
    fixed: Ints

    def slots(self, channels: Ints) -> Ints:
        """The slot of each channel, or NONE if the spectrum lacks it."""
        place = np.minimum(np.searchsorted(self.channel, channels), len(self.channel) - 1)
        return np.where(self.channel[place] == channels, place, NONE).astype(np.int32)

    def channels(self, slots: Ints) -> Ints:
        return np.where(slots == NONE, NONE, self.channel[slots]).astype(np.int64)


class ChannelGrid(NamedTuple):
    """Evenly spaced channels: slot `i` is the channel `first + i * stride`."""

    first: int
    stride: int
    width: int

    @classmethod
    def between(cls, low: int, high: int, stride: int = 1) -> "ChannelGrid":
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


def build_spectrum(problem: CompiledProblem, channels: Ints) -> Spectrum:
    """The spectrum of `channels`, which are sorted and include every fixed one."""
    refuse_large_table(problem.cells, len(channels))
    masks = [holds(domain, channels) for domain in problem.domains]
    allowed = np.array([*masks, channels > 0])[problem.domain_of]
    rank = np.searchsorted(channels, np.arange(channels[0], channels[-1] + 2))
    fixed = np.where(problem.fixed, np.searchsorted(channels, problem.pinned), NONE)
    return Spectrum(
        channels.astype(np.int32), rank.astype(np.int32), allowed, fixed.astype(np.int32)
    )


@inline
def first_slot_from(spectrum: Spectrum, channel: int) -> int:
    """The first slot whose channel is `channel` or higher."""
    slot: int = spectrum.rank[min(max(channel - spectrum.channel[0], 0), len(spectrum.rank) - 1)]
    return slot


@inline
def reach(spectrum: Spectrum, slot: int, separation: int) -> tuple[int, int]:
    """The range of slots that lie closer to `slot` than `separation`."""
    centre = spectrum.channel[slot]
    return (
        first_slot_from(spectrum, centre - separation + 1),
        first_slot_from(spectrum, centre + separation),
    )


@inline
def slot_at(spectrum: Spectrum, channel: int) -> int:
    """The slot of `channel`, or NONE."""
    slot = first_slot_from(spectrum, channel)
    return slot if slot < len(spectrum.channel) and spectrum.channel[slot] == channel else NONE
