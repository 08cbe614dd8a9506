"""Sites on a plane or on the globe."""

from dataclasses import dataclass

from solver.model.arrays import Floats, Ints

EARTH_RADIUS = 6371.0088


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
