"""The raster, which converts between channel numbers and frequencies in MHz."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from solver.model.arrays import NONE, Ints
from solver.model.channels import grammar
from solver.model.channels.grammar import MHZ as MHZ, Items
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.limits import MAX_CHANNEL

GIVE_FREQUENCIES = "Give a band, as in --band 470-608/0.025; or --raster"
HIGHEST_MHZ = 100_000
"""Above this, a frequency is more likely in kHz or Hz."""
_TELEVISION_STEPS = (6, 7, 8)
_NEAR = Decimal("1.25")


def doubt_of_units(lowest: Decimal, bare_step: Decimal | None = None) -> InputWarning | None:
    """For frequencies from `lowest` up, and their step if it was written without a unit."""
    if lowest >= HIGHEST_MHZ:
        unit = "Hz" if lowest >= 300 * HIGHEST_MHZ else "kHz"
        cause = f"the channels begin at {lowest:f} MHz, which looks like {unit}"
        return InputWarning(cause, "Give MHz, or write the unit")
    if bare_step is None or bare_step < 5 or bare_step in _TELEVISION_STEPS:
        return None
    # Only Wi-Fi and links, from 2 GHz up, have steps of a hundredth of their frequency.
    if bare_step * (100 if lowest < 2000 else 25) < lowest:
        return None
    cause = f"the step is {bare_step:f} MHz, which looks like kHz"
    remedy = f"Write {bare_step / 1000:f} for {bare_step:f} kHz, or else {bare_step:f} MHz"
    return InputWarning(cause, remedy)


def kilohertz(hertz: int) -> str:
    return f"{Decimal(int(hertz)) / 1000:f}"


@dataclass(frozen=True, eq=False)
class Raster:
    """The frequency of channel 1, and the spacing, in MHz."""

    first: Decimal
    spacing: Decimal
    stride: int = field(default=1, kw_only=True)
    """The steps to one stated channel; above 1 where ranges have rasters of their own."""
    doubt: InputWarning | None = field(default=None, kw_only=True)
    """About the way it was written."""

    @classmethod
    def parse(cls, text: str) -> "Raster":
        with suppress(ValueError):
            first, step = grammar.quantities(text, "the raster", tuple(MHZ))
            mhz, spacing = (item.low * MHZ[item.unit or "MHz"] for item in (first, step))
            if 0 <= mhz < 10**9 and Decimal("1e-9") <= spacing < 10**9:
                return cls(mhz, spacing, doubt=doubt_of_units(mhz, None if step.unit else spacing))
        remedy = "Give the MHz of channel 1 and the spacing, as in 935.2,0.2"
        raise InputError(f"the raster {quoted(text)} is not understood", remedy)

    @property
    def extent(self) -> tuple[Decimal, Decimal]:
        """The lowest MHz, and the highest that is likely to be used."""
        return self.first, self.first * _NEAR + 100 * self.spacing

    def is_near(self, frequencies: Items) -> bool:
        """Whether these can be meant for it, as they are in or about it."""
        low, high = self.extent
        return all(low / _NEAR <= item.low and item.high <= high * _NEAR for item in frequencies)

    @property
    def wifi(self) -> tuple[int, int] | None:
        """For a Wi-Fi band: the two channels from which its wide blocks count, or 0 without any."""
        return None

    def holds(self, channel: int) -> bool:
        return True

    def take_names(self, text: str) -> tuple[list[int], str]:
        """The channels that `text` calls by name, and the rest of it."""
        return [], text

    @property
    def step(self) -> int:
        """In whole Hz."""
        return max(round(self.spacing * 10**6), 1)

    @property
    def is_in_whole_hertz(self) -> bool:
        return not (self.spacing * 10**6 % 1 or self.first * 10**6 % 1)

    def places(self, channels: Ints) -> Ints:
        """Channels as steps along the spectrum. They are the same, unless a band renames them."""
        return channels

    def names(self, places: Ints) -> Ints:
        return places

    def frequency(self, channel: int) -> Decimal:
        return self.first + (channel - 1) * self.spacing

    def mhz(self, channel: int, offset: int = 0) -> str:
        """`offset` is in Hz."""
        if offset > 0:
            return f"{(self.frequency(channel) + Decimal(offset) / 10**6).normalize():f}"
        return "" if channel == NONE else f"{self.frequency(channel):f}"

    def locate(self, mhz: Decimal) -> tuple[int, int]:
        """The channel at or just below `mhz`, and the Hz from there."""
        below = self.below(mhz)
        if below is None or not (self.is_in_whole_hertz or self.channel(mhz) == below):
            raise self.off_raster(mhz)
        return below, round((mhz - self.frequency(below)) * 10**6)

    def below(self, mhz: Decimal) -> int | None:
        """The channel that lies less than a step below `mhz`, if there is one."""
        step = math.floor((mhz - self.first) / self.spacing)
        places = (self.first + (step - back) * self.spacing for back in range(self.stride))
        return next((channel for channel in map(self.channel, places) if channel is not None), None)

    def channel(self, mhz: Decimal) -> int | None:
        """`None` for a frequency between two channels, or below them all."""
        steps = (mhz - self.first) / self.spacing
        return int(steps) + 1 if steps == int(steps) and -1 <= steps < MAX_CHANNEL else None

    def between(self, low: Decimal, high: Decimal) -> Ints:
        """The channels from `low` to `high` MHz. A single frequency must be that of a channel."""
        if low == high and self.channel(low) is None:
            raise self.off_raster(low)
        first, last = ((mhz - self.first) / self.spacing + 1 for mhz in (low, high))
        return np.arange(max(math.ceil(first), 1), min(math.floor(last), MAX_CHANNEL) + 1)

    def touching(self, low: Decimal, high: Decimal) -> Ints:
        """The channels that are barred if these MHz are."""
        return self.between(low, high)

    def off_raster(self, mhz: Decimal) -> InputError:
        cause = f"{mhz:f} MHz is not on the raster of {self.spacing:f} MHz from {self.first:f} MHz"
        return InputError(cause, "Correct the frequency, or --raster")

    def steps(self, mhz: Decimal) -> int:
        """The least separation in channels that is at least `mhz` wide."""
        return math.ceil(mhz / (self.spacing * self.stride))
