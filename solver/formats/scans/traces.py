"""Traces, and their maximum."""

from typing import NamedTuple

import numpy as np

from solver.model.arrays import Flags, Floats
from solver.model.channels.scan import WIDEST_SIGNAL

# Far below any noise floor. Analysers write such values where they have measured nothing.
_NO_READING = -250


class Trace(NamedTuple):
    """Readings in the file's order, perhaps of several sweeps. A missing level is NaN."""

    mhz: Floats
    levels: Floats
    unit: str
    """That in which the file has the levels. Here they are in dBm, where that is possible."""

    def heard(self) -> "Trace":
        is_heard = self.levels > _NO_READING
        return Trace(self.mhz[is_heard], self.levels[is_heard], self.unit)


def maximum(traces: list[Trace]) -> tuple[Floats, Floats]:
    """Each frequency once, in rising order, with its highest level."""
    mhz = np.concatenate([trace.mhz for trace in traces]).round(6)
    levels = np.concatenate([trace.levels for trace in traces])
    distinct, place = np.unique(mhz, return_inverse=True)
    highest = np.full(len(distinct), -np.inf)
    np.maximum.at(highest, place, levels)
    # A quiet reading of one sweep must not split a loud run of another, on a different raster.
    for at in np.flatnonzero(_are_steps_of_a_sweep(mhz) & (np.abs(np.diff(place)) > 1)).tolist():
        low, high = sorted(place[at : at + 2])
        highest[low:high] = np.maximum(highest[low:high], levels[at : at + 2].min())
    return distinct, highest


def _are_steps_of_a_sweep(mhz: Floats) -> Flags:
    """For each two readings in a row, whether the step before or after theirs is as wide."""
    steps = np.diff(mhz)
    is_repeated = np.isclose(steps[:-1], steps[1:], rtol=0.01, atol=0)
    is_regular = np.zeros(len(steps), bool)
    is_regular[:-1] |= is_repeated
    is_regular[1:] |= is_repeated
    return is_regular & (np.abs(steps) <= WIDEST_SIGNAL)
