"""Sites on a plane or on the globe, and which lie near each other."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from solver.model.arrays import Floats, Ints, batches, ranges

EARTH_RADIUS = 6371.0088
MOST_BOXES = 1 << 20
"""Along one axis, so that a box's number fits 64 bits."""


@dataclass(frozen=True)
class Places:
    """Rows of x and y in `unit`, which may be unknown; or of latitude and longitude."""

    coordinates: Floats
    on_globe: bool
    unit: str

    @property
    def headings(self) -> tuple[str, str]:
        unit = f" ({self.unit})" if self.unit else ""
        return ("latitude", "longitude") if self.on_globe else (f"x{unit}", f"y{unit}")

    def columns(self) -> dict[str, tuple[str, ...]]:
        each = zip(self.headings, self.coordinates.T.tolist(), strict=True)
        return {heading: tuple(f"{value:.9g}" for value in column) for heading, column in each}


@dataclass(frozen=True)
class Sites:
    """On the globe, `position` is in space, in km from the centre. `power` is in dB."""

    labels: list[str]
    position: Floats
    on_globe: bool
    demand: Ints
    power: Floats
    radius: Floats
    """Of the service area; 0 where it is not known."""
    places: Places
    antennas: Floats
    """Each site's height in m, and azimuth and beamwidth in degrees; NaN where not given."""
    has_power: bool
    other_columns: dict[str, tuple[str, ...]]
    """Those that are only passed on, by their headings."""


def near_pairs(
    position: Floats, reach: float, on_globe: bool
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Batches of the pairs within `reach`, with their distances; from a grid of boxes that wide.

    On the globe, `position` is in space and in km, and distances follow the surface.
    """
    side = max(reach, float(np.ptp(position, axis=0).max()) / MOST_BOXES) or 1.0
    strides = (MOST_BOXES + 3) ** np.arange(position.shape[1])
    box = ((position - position.min(axis=0)) / side).astype(np.int64) @ strides
    order = np.argsort(box, kind="stable")
    box, points = box[order], position[order]
    for shift in np.array(list(product((-1, 0, 1), repeat=len(strides)))) @ strides:
        if shift < 0:
            continue
        begin = np.searchsorted(box, box + shift) if shift else np.arange(len(box)) + 1
        count = np.searchsorted(box, box + shift, side="right") - begin
        for part in batches(count):
            ours, theirs = ranges(begin[part], count[part])
            ours += part.start
            distance = np.linalg.norm(points[ours] - points[theirs], axis=1)
            if on_globe:
                distance = 2 * EARTH_RADIUS * np.arcsin(np.minimum(distance / 2 / EARTH_RADIUS, 1))
            is_near = distance <= reach
            yield order[ours[is_near]], order[theirs[is_near]], distance[is_near]
