"""What a spectrum analyser has heard."""

from typing import NamedTuple

import numpy as np

from solver.model.arrays import Floats, Ints
from solver.model.channels.frequencies import Raster

DEFAULT_LIMIT, DEFAULT_GUARD = -85.0, 0.1


class Scan(NamedTuple):
    """In rising order. A level above `limit` blocks all within `guard` MHz of it."""

    mhz: Floats
    dbm: Floats
    limit: float = DEFAULT_LIMIT
    guard: float = DEFAULT_GUARD

    def blocks(self, channels: Ints, frequencies: Raster) -> Ints:
        """Those of `channels` that are blocked. Between two loud readings in a row, all are."""
        mhz = (frequencies.places(channels) - 1) * float(frequencies.spacing)
        mhz += float(frequencies.first)
        is_loud, reach = self.dbm > self.limit, self.guard + 1e-7
        loud = self.mhz[is_loud]
        is_near = np.searchsorted(loud, mhz - reach) < np.searchsorted(loud, mhz + reach)
        # A scan that lists only its peaks has far more than a television channel between them.
        is_filled = np.pad(is_loud[:-1] & is_loud[1:] & (np.diff(self.mhz) <= 0.5), 1)
        blocked: Ints = channels[is_near | is_filled[np.searchsorted(self.mhz, mhz)]]
        return blocked
