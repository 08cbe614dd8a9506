"""Channels as frequencies."""

import math
import re
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation

import numpy as np

from solver.model.arrays import NONE, Ints
from solver.model.errors import InputError, quoted
from solver.model.limits import MAX_CHANNEL

MHZ = {"Hz": Decimal("1e-6"), "kHz": Decimal("1e-3"), "MHz": Decimal(1), "GHz": Decimal(1000)}
GIVE_FREQUENCIES = "Give a band, as in --band 470-608/0.025; or --plan"
_SCALES = {unit.lower(): scale for unit, scale in MHZ.items()}
_VALUE = r"([0-9]{1,12}(?:\.[0-9]{0,9})?)([kmg]?hz)?"


def parse_ranges(text: str) -> list[tuple[Decimal, Decimal]]:
    """`470-608, 614.5 MHz` in MHz. A number without a unit has the next one's, or else MHz."""
    joined = re.sub(r"\s*(?:-|\u2013|\.\.)\s*", "-", text.strip().lower())
    joined = re.sub(r"(hz)\s*[kmg]?hz$", r"\1", re.sub(r"\s+(?=[kmg]?hz)", "", joined))
    ranges, scale = [], Decimal(1)
    for part in reversed(re.split(r"[\s,;]+", joined.strip(",; "))):
        match = re.fullmatch(f"{_VALUE}(?:-{_VALUE})?", part)
        if match:
            scale = _SCALES.get(match[4] or match[2], scale)
            low = Decimal(match[1]) * _SCALES.get(match[2], scale)
            ranges.append((low, Decimal(match[3]) * scale if match[3] else low))
        if not match or ranges[-1][0] > ranges[-1][1]:
            cause = f"{quoted(part)} is not a frequency or a rising range of them"
            raise InputError(cause, "Write them as in 470-608,614.5 MHz, with a decimal point")
    return ranges[::-1]


def kilohertz(hertz: int) -> str:
    return f"{Decimal(int(hertz)) / 1000:f}"


@dataclass(frozen=True, eq=False)
class Raster:
    """The frequency of channel 1, and the spacing, in MHz."""

    first: Decimal
    spacing: Decimal
    stride: int = field(default=1, kw_only=True)
    """The steps to one stated channel; above 1 where ranges have rasters of their own."""

    @classmethod
    def parse(cls, text: str) -> "Raster":
        try:
            first, spacing = (Decimal(part.strip()) for part in text.split(","))
            is_sound = 0 <= first < 10**9 and Decimal("1e-9") <= spacing < 10**9
        except (ValueError, InvalidOperation):
            is_sound = False
        if not is_sound:
            remedy = "Give the MHz of channel 1 and the spacing, as in 935.2,0.2"
            raise InputError(f"the plan {quoted(text)} is not understood", remedy)
        return cls(first, spacing)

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
        return next((own for own in map(self.channel, places) if own is not None), None)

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

    def off_raster(self, mhz: Decimal) -> InputError:
        cause = f"{mhz:f} MHz is not on the raster of {self.spacing:f} MHz from {self.first:f} MHz"
        return InputError(cause, "Correct the frequency, or --plan")

    def steps(self, mhz: Decimal) -> int:
        """The least separation in channels that is at least `mhz` wide."""
        return math.ceil(mhz / (self.spacing * self.stride))
