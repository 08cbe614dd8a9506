"""Transmitters that take several channels: a `length` of them, or a Wi-Fi `width`."""

from dataclasses import dataclass, replace

import numpy as np

from solver.model.arrays import Ints
from solver.model.channels import domain as sets
from solver.model.channels.frequencies import Raster

WIFI_STEP, WIFI_WIDTHS = 5, (20, 40, 80, 160, 320)
"""In MHz."""
NARROWEST = WIFI_WIDTHS[0] // WIFI_STEP
MAX_LENGTH = 1000


def lowest_step(steps: Ints, size: Ints | int, low: Ints | int, high: Ints | int) -> Ints:
    """Where the footprints of transmitters on `steps` begin.

    They lie in aligned blocks from the origin `low`, and anew from `high`; unless those are 0.
    """
    origin = np.where(steps >= high, high, low)
    return np.where(origin > 0, steps - (steps - origin) % size, steps)


@dataclass(frozen=True, eq=False)
class Footprints:
    """A transmitter of cell `c` takes `size[c]` steps: from its own up, or an aligned block."""

    size: Ints
    wifi: tuple[int, int] | None = None
    """Under a Wi-Fi band, the origins of its blocks."""
    ring: int = 0
    """How many channels there are, if the last is followed by 0."""

    @classmethod
    def of_band(cls, raster: Raster | None, cells: int) -> "Footprints | None":
        """Where no cell states its own."""
        return cls(np.full(cells, NARROWEST), raster.wifi) if raster and raster.wifi else None

    def __getitem__(self, cells: Ints) -> "Footprints":
        return replace(self, size=self.size[cells])

    @property
    def origins(self) -> tuple[int, int]:
        return self.wifi or (0, 0)

    def describe(self, cell: int) -> str:
        size = int(self.size[cell])
        return f"{size * WIFI_STEP} MHz" if self.wifi else f"{size} consecutive channels"

    def column(self) -> dict[str, list[int]]:
        """For the table `cells`."""
        if self.wifi:
            return {"width": (self.size * WIFI_STEP).tolist()}
        return {"length": self.size.tolist()}

    def _parts(self, size: int, channels: Ints, raster: Raster | None) -> list[Ints]:
        """The first step that a transmitter on each of `channels` takes, the second, and so on."""
        steps, stride = (raster.places(channels), raster.stride) if raster else (channels, 1)
        lowest = lowest_step(steps, size, *self.origins)
        parts = [lowest + part * stride for part in range(0, size, NARROWEST if self.wifi else 1)]
        return [lowest, *(part % self.ring for part in parts[1:])] if self.ring else parts

    def fitting(self, size: int, domain: Ints, raster: Raster | None) -> Ints:
        """The channels of `domain` on which all of a footprint lies within it."""
        channels = sets.listed(domain)
        allowed = raster.places(domain) if raster else domain
        fits = np.ones(len(domain), bool)
        for part in self._parts(size, channels, raster):
            fits[: len(channels)] &= sets.holds(allowed, part)
        return domain[fits]

    def taken(self, size: int, domain: Ints, raster: Raster | None) -> Ints:
        """The reverse: all that it may take from the channels of a `domain` that fit."""
        steps = np.concatenate(self._parts(size, sets.listed(domain), raster))
        return np.union1d(raster.names(steps) if raster else steps, domain)
