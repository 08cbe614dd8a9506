"""A spectrum scan: the levels that an analyser measured, and the channels that they block."""

from typing import NamedTuple

import numpy as np

from solver.model.arrays import Flags, Floats, Ints
from solver.model.channels.footprints import WIFI_WIDTHS
from solver.model.channels.frequencies import Raster

DEFAULT_LIMIT, DEFAULT_GUARD = -85.0, 0.1
WIDEST_SIGNAL = 8.0
"""A television channel, in MHz. Loud readings that are further apart are separate peaks."""
_COARSEST_STEP = 0.25
"""A microphone is some 200 kHz wide, and can hide between readings that are further apart."""
_ROUNDING = 1e-7


class Scan(NamedTuple):
    """In rising order. A level above `limit` blocks all within `guard` MHz of it."""

    mhz: Floats
    dbm: Floats
    limit: float = DEFAULT_LIMIT
    guard: float = DEFAULT_GUARD

    def blocks(self, channels: Ints, frequencies: Raster) -> Ints:
        """Those of `channels` that are blocked. Between two loud readings in a row, all are."""
        mhz = in_mhz(channels, frequencies)
        is_loud, reach = self.dbm > self.limit, self._reach(frequencies)
        loud = self.mhz[is_loud]
        is_near = np.searchsorted(loud, mhz - reach) < np.searchsorted(loud, mhz + reach)
        is_run = is_loud[:-1] & is_loud[1:] & (np.diff(self.mhz) <= WIDEST_SIGNAL + _ROUNDING)
        is_inside = np.pad(is_run, 1)[np.searchsorted(self.mhz, mhz)]
        blocked: Ints = channels[is_near | is_inside]
        return blocked

    def _reach(self, frequencies: Raster) -> float:
        """A Wi-Fi radio fills its width."""
        half = WIFI_WIDTHS[0] / 2 if frequencies.wifi else 0
        return max(self.guard + _ROUNDING, half - _ROUNDING)

    def blocker_of(self, channel: int, frequencies: Raster) -> tuple[float, float] | None:
        """The MHz and the level of the loudest reading that blocks this channel, if any does."""
        if not len(self.blocks(np.array([channel]), frequencies)):
            return None
        mhz = float(in_mhz(np.array([channel]), frequencies)[0])
        near = np.flatnonzero(abs(self.mhz - mhz) <= self._reach(frequencies))
        if not (self.dbm[near] > self.limit).any():
            near = np.clip(np.searchsorted(self.mhz, mhz) + np.array([-1, 0]), 0, len(self.mhz) - 1)
        at = near[self.dbm[near].argmax()]
        return float(self.mhz[at]), float(self.dbm[at])

    def gaps(self, mhz: Floats) -> Floats:
        """How far apart the readings around each of these are; infinite beyond the ends."""
        widths = np.pad(np.diff(self.mhz), 1, constant_values=np.inf)
        found: Floats = widths[np.searchsorted(self.mhz, mhz)]
        return found

    def misses(self, mhz: Floats) -> Flags:
        """Whether something could be on the air at each of these, and not have been heard."""
        widest = max(_COARSEST_STEP, 2 * self.guard) + _ROUNDING
        below = np.searchsorted(self.mhz, mhz - widest / 2)
        is_near = below < np.searchsorted(self.mhz, mhz + widest / 2)
        return ~is_near


def in_mhz(channels: Ints, frequencies: Raster) -> Floats:
    steps = frequencies.places(channels) - 1
    mhz: Floats = steps * float(frequencies.spacing) + float(frequencies.first)
    return mhz
