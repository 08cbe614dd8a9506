"""Where a drawn network's channels lie, in whole Hz."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

OFF = 0
"""The frequency of a transmitter that has no channel."""
ENDLESS = 200
"""More channels than any plan takes from an unlimited spectrum."""
WIFI = {
    "wifi-2.4": (2412, list(range(1, 14))),
    "wifi-5": (5005, [*range(36, 65, 4), *range(100, 145, 4), *range(149, 178, 4)]),
    "wifi-6": (5955, list(range(1, 234, 4))),
}
"""The MHz that channel 1 would have, and the channels."""
NEWER = (169, 173, 177)
"""Of wifi-5."""
RING = 138
"""The short root sequences of PRACH."""
GSM = {1022: 934.6, 1023: 934.8, 0: 935.0, 1: 935.2, 2: 935.4}
GSM |= {channel: 1805.2 + (channel - 512) / 5 for channel in range(512, 519)}
"""The MHz of some ARFCNs of two bands."""


@dataclass(frozen=True)
class Hertz:
    """A separation that is written with a unit. A plain number counts channels."""

    amount: int


@dataclass(frozen=True)
class Raster:
    kind: str = "numbers"
    """`numbers`, whose frequencies the user never states; `plan`, `table`, `ranges`, Wi-Fi,
    `gsm`; or a `ring` of numbers."""
    lowest: int = 900_000_000
    step: int = 200_000
    places: tuple = ()
    """For a table: the steps from `lowest` to the channels 0, 1, ... For Wi-Fi: its channels."""
    ranges: tuple = ()
    """For each range: the Hz from `lowest` to its first channel, and its number of channels."""

    @property
    def has_frequencies(self):
        return self.kind not in ("numbers", "ring")

    @property
    def is_band(self):
        return self.kind in ("table", "ranges", "gsm", "ring") or self.is_wifi

    @property
    def is_wifi(self):
        return self.kind in WIFI

    @cached_property
    def hertz(self):
        """By channel."""
        if self.kind == "table":
            return {c: self.lowest + place * self.step for c, place in enumerate(self.places)}
        if self.kind == "gsm":
            return {c: round(mhz * 10) * 10**5 for c, mhz in GSM.items()}
        if self.kind == "ring":
            return {c % RING: self.lowest + (c % RING - 1) * self.step for c in range(-4, RING - 4)}
        if self.is_wifi:
            return {c: self.lowest + (c - 1) * self.step for c in self.places}
        if self.kind != "ranges":
            return {c: self.lowest + (c - 1) * self.step for c in range(ENDLESS)}
        found, channel = {}, 0
        for begin, count in self.ranges:
            for offset in range(begin, begin + count * self.step, self.step):
                channel = max(rounded_up(offset, self.step) + 1, channel + 1)
                found[channel] = self.lowest + offset
        return found

    @cached_property
    def finest_step(self):
        """What spans and shortfalls are counted in."""
        return math.gcd(self.step, *(begin for begin, _ in self.ranges))

    @cached_property
    def _rising(self):
        rows = sorted((hertz, channel) for channel, hertz in self.hertz.items())
        return np.array([(OFF, -1), *rows]).T

    def channel_below(self, hertz):
        """The channel at, or else next below, one frequency or each of an array; -1 for `OFF`."""
        frequencies, channels = self._rising
        return channels[np.searchsorted(frequencies, hertz, side="right") - 1]

    def hertz_below(self, hertz):
        """The frequency of that channel."""
        frequencies, _ = self._rising
        return frequencies[np.searchsorted(frequencies, hertz, side="right") - 1]

    def width(self, separation):
        return separation.amount if isinstance(separation, Hertz) else separation * self.step


def rounded_up(amount, step):
    return (amount + step - 1) // step
