"""Tables of sites: a label, `x,y` or `latitude,longitude`, and `demand`, `power` and `radius`."""

from pathlib import Path

import numpy as np

from solver.formats.assignments import TRANSMITTER
from solver.formats.tables.table import Table, read_label
from solver.formats.tables.text import read_text
from solver.model.errors import quoted
from solver.model.limits import MAX_TRANSMITTERS
from solver.model.sites import EARTH_RADIUS, Sites

_PLANE = (("x", "x_km", "easting"), ("y", "y_km", "northing"))
_GLOBE = (("latitude", "lat"), ("longitude", "lon", "long", "lng"))
_OTHERS = (("demand",), ("power", "power_dbm", "power_dbw"), ("radius", "radius_km"))
FAR = 1e9


def read_sites(path: Path, radius: float | None = None) -> tuple[Sites, list[str]]:
    """The sites, and warnings. If `radius` is 0, every site must state one of its own."""
    text = read_text(path)
    table = Table.of(text)
    globe = table.header(*_GLOBE)
    header = globe or table.header(*_PLANE)
    if header is None:
        remedy = "Begin with site,x,y,demand or site,latitude,longitude,demand"
        raise text.error(1, "the header is missing", remedy)
    columns = (TRANSMITTER, *(_GLOBE if globe else _PLANE), *_OTHERS)
    has_label, _, _, has_demand, has_power, _ = (
        header.find(*names) is not None for names in columns
    )
    labels: dict[str, None] = {}
    rows = []
    for line, (name, first, second, demand, power, own) in header.records(*columns):
        label = read_label(name) if has_label else str(len(labels) + 1)
        if not label or label in labels:
            cause = f"the label {quoted(label)} is empty or appears twice"
            raise text.error(line, cause, "Give each site a label of its own")
        labels[label] = None
        reach = text.real(line, own, "the radius", FAR, signed=True) if own else radius or 0.0
        if radius is not None and reach <= 0:
            raise text.error(line, "the site has no service radius", "Give --radius, or a column")
        rows.append(
            (
                text.real(line, first, columns[1][0], 90 if globe else FAR, signed=True),
                text.real(line, second, columns[2][0], 360 if globe else FAR, signed=True),
                text.whole(line, demand, "the demand", MAX_TRANSMITTERS) if has_demand else 1,
                text.real(line, power, "the power", 300, signed=True) if has_power else 0,
                reach,
            )
        )
    if not rows:
        raise text.error(header.line, "there are no sites", "Add a row for each")
    values = np.array(rows)
    position = values[:, :2]
    if globe:
        north, east = np.radians(position.T)
        across = np.cos(north)
        position = EARTH_RADIUS * np.stack(
            [across * np.cos(east), across * np.sin(east), np.sin(north)], 1
        )
    sites = Sites(
        list(labels), position, bool(globe), values[:, 2].astype(int), values[:, 3], values[:, 4]
    )
    return sites, text.warnings
