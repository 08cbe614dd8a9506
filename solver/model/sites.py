"""Sites on a plane or on the globe."""

from dataclasses import dataclass

from solver.model.arrays import Floats, Ints

EARTH_RADIUS = 6371.0088


@dataclass(frozen=True)
class Places:
    """Rows of x and y in `unit`, which may be unknown; or of latitude and longitude."""

    coordinates: Floats
    on_globe: bool
    unit: str

    @property
    def headings(self) -> tuple[str, str]:
        unit = f" ({self.unit})" * bool(self.unit)
        return ("latitude", "longitude") if self.on_globe else (f"x{unit}", f"y{unit}")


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
