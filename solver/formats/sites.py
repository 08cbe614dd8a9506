"""Tables of sites: a label, `x,y` or `latitude,longitude`, and `demand`, `power` and `radius`."""

import numpy as np

from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.tables import quantities
from solver.formats.tables.columns import Column, Columns
from solver.formats.tables.headings import (
    AZIMUTH,
    BEAMWIDTH,
    DEMAND,
    HEIGHT,
    LABEL,
    LATITUDE,
    LONGITUDE,
    POINT,
    POWER,
    RADIUS,
    WEIGHT,
    X,
    Y,
)
from solver.formats.tables.labels import find_totals, read_label, warn_of_lookalikes
from solver.model.arrays import Floats
from solver.model.errors import quoted
from solver.model.limits import MAX_PENALTY, MAX_POINTS, MAX_TRANSMITTERS, refuse_above
from solver.model.sites import EARTH_RADIUS, Places, Sites

POSITION = (LATITUDE, LONGITUDE, X, Y)
_ROLES = (LABEL, *POSITION, DEMAND, POWER, RADIUS)
_ANTENNA = (HEIGHT, AZIMUTH, BEAMWIDTH)
# No terrestrial network has a typical radius of so many km, or a power of so many dBm.
_FARTHEST, _LOUDEST = 300, 95
Records = list[tuple[int, list[str]]]


class Positions:
    """The two columns of a table that say where a row is, on a plane or on the globe."""

    def __init__(self, columns: Columns) -> None:
        self._text = text = columns.text
        plane = [*columns.all(X), *columns.all(Y)]
        has_both = columns.has(X) and columns.has(Y)
        self.on_globe = columns.has(LATITUDE) and columns.has(LONGITUDE)
        self.on_globe &= not (has_both and all(column.is_stated for column in plane))
        self.roles = POSITION[:2] if self.on_globe else POSITION[2:]
        if self.on_globe and has_both:
            x, y = (column.heading for column in plane[:2])
            cause = "there are two kinds of position. Latitude and longitude are used, so "
            cause += f"distances are in km; {quoted(x)} and {quoted(y)} are not"
            text.warn(columns.line, cause, f"--columns '{x}=x,{y}=y' takes those instead")
        for role in POSITION:
            if role not in self.roles:
                columns.drop(role)
        known = ("°",) if self.on_globe else tuple(quantities.KM)
        self._units = [
            quantities.unit_of(text, columns.line, columns.first(role), known)
            for role in self.roles
        ]
        self.unit = "km" if self.on_globe else self._units[0] or self._units[1]
        """That of distances; "" if none is stated."""

    def read(self, line: int, first: str, second: str) -> tuple[float, float]:
        text = self._text
        if self.on_globe:
            north = text.real(line, first.rstrip("°"), "latitude", 90, signed=True)
            return north, text.real(line, second.rstrip("°"), "longitude", 360, signed=True)
        x = quantities.length(text, line, first, "x", self._units[0], self.unit)
        return x, quantities.length(text, line, second, "y", self._units[1], self.unit)

    def in_space(self, position: Floats) -> Floats:
        if not self.on_globe:
            return position
        north, east = np.radians(position.T)
        across = np.cos(north)
        on_sphere = [across * np.cos(east), across * np.sin(east), np.sin(north)]
        return np.stack(on_sphere, 1, dtype=np.float64) * EARTH_RADIUS


def read_sites(
    text: Grid, radius: float | None = None, has_antennas: bool = False, keeps_others: bool = False
) -> Sites:
    """If `radius` is 0, every site must state one of its own."""
    table, text.record.kind = text, "a table of sites"
    roles = (*_ROLES, *_ANTENNA * has_antennas)
    columns = Columns.find(table, roles, POSITION[:2]) or Columns.require(
        table, roles, POSITION[2:], "site,x,y,demand or site,latitude,longitude,demand"
    )
    positions = Positions(columns)
    power_unit = quantities.unit_of(
        text, columns.line, columns.first(POWER), quantities.POWER_UNITS
    )
    radius_unit = quantities.unit_of(
        text, columns.line, columns.first(RADIUS), tuple(quantities.KM)
    )
    others = columns.pass_on() if keeps_others else []
    wanted = (LABEL, *positions.roles, DEMAND, POWER, RADIUS, *_ANTENNA)
    records = list(columns.records(*wanted, *others))
    height_unit = quantities.unit_of(
        text, columns.line, columns.first(HEIGHT), tuple(quantities.KM)
    )
    records = _without_totals(text, records, 3 if columns.has(DEMAND) else 1)
    reaches, powers = ([fields[place] for _, fields in records] for place in (5, 4))
    if radius is not None and not radius_unit and positions.unit == "km":
        radius_unit = _likely_unit(columns, columns.first(RADIUS), reaches)
    if not power_unit and (column := columns.first(POWER)) and _typical(powers) > _LOUDEST:
        cause = f"{quoted(column.heading)} has no unit and is read as dBm, but looks like W"
        text.warn(columns.line, cause, f"If so, give --columns '{column.heading}=power W'")
    labels: dict[str, None] = {}
    rows = []
    for line, (name, first, second, demand, power, own, *rest) in records:
        antenna = rest[: len(_ANTENNA)]
        text.refuse_error_cell(line, name)
        label = read_label(name) if columns.has(LABEL) else str(len(labels) + 1)
        if not label or label in labels:
            cause = f"the label {quoted(label)} is empty or appears twice"
            raise text.error(line, cause, "Give each site a label of its own")
        labels[label] = None
        reach = radius or 0.0
        if own:
            # Unlike a coordinate, `1,500` is as likely to be grouped as to have decimals.
            text.decimal(line, quantities.split_unit(own)[0], "the radius", quantities.FAR)
            reach = quantities.length(text, line, own, "the radius", radius_unit, positions.unit)
        if radius is not None and reach <= 0:
            raise text.error(line, "the site has no service radius", "Give --radius, or a column")
        count = (
            text.whole(line, demand, "the demand", MAX_TRANSMITTERS) if columns.has(DEMAND) else 1
        )
        level = quantities.decibels(text, line, power, power_unit) if columns.has(POWER) else 0
        where = positions.read(line, first, second)
        rows.append((*where, count, level, reach, *_antenna(text, line, antenna, height_unit)))
    if not rows:
        raise text.error(columns.line, "there are no sites", "Add a row for each")
    if radius_unit and not positions.unit:
        cause = f"the radius is in {radius_unit}, so x and y are taken to be in {radius_unit} too"
        text.warn(columns.line, cause, f"Head them with their unit, as in x ({radius_unit})")
    warn_of_lookalikes(text, list(labels))
    values = np.array(rows)
    position, demands = positions.in_space(values[:, :2]), values[:, 2].astype(int)
    places = Places(values[:, :2], positions.on_globe, positions.unit)
    if radius is not None and not radius_unit and (column := columns.first(RADIUS)):
        _warn_of_odd_radius(columns, column, _typical(reaches), position)
    return Sites(
        list(labels),
        position,
        positions.on_globe,
        demands,
        values[:, 3],
        values[:, 4],
        places,
        values[:, 5:],
        columns.has(POWER),
        {
            column.heading: tuple(read_label(fields[place]) for _, fields in records)
            for place, column in enumerate(others, -len(others))
        },
    )


def _typical(fields: list[str]) -> float:
    """The median of those that are bare numbers, or 0."""
    values = [float(value) for field in fields if (value := number(field)) is not None]
    return float(np.median(values)) if values else 0.0


def _likely_unit(columns: Columns, column: Column | None, radii: list[str]) -> str:
    """For a radius without a unit beside positions in km. Public lists of cells give metres."""
    if column is None or (typical := _typical(radii)) < _FARTHEST:
        return ""
    cause = f"{quoted(column.heading)} is read as metres, as {typical:g} km is no likely radius"
    columns.text.warn(columns.line, cause, f"--columns '{column.heading}=radius km' forces km")
    return "m"


def _warn_of_odd_radius(columns: Columns, column: Column, typical: float, position: Floats) -> None:
    extent = float(np.ptp(position, axis=0).max())
    spacing = extent / len(position) ** 0.5
    if typical > 20 * extent > 0:
        size, unit = "larger than the whole network", "m"
    elif 0 < typical < spacing / 300:
        size, unit = "smaller than the distances between the sites", "km"
    else:
        return
    cause = f"{quoted(column.heading)} has no unit, and {typical:g} is far {size}"
    remedy = f"If it is in {unit}, head it so, as in {column.heading} ({unit}); and x and y too"
    columns.text.warn(columns.line, cause, remedy)


def _antenna(text: Grid, line: int, fields: list[str], unit: str) -> list[float]:
    height, azimuth, beamwidth = (field.rstrip("°") for field in fields)
    found = [
        quantities.length(text, line, height, "the height", unit, "m") if height else np.nan,
        text.real(line, azimuth, "the azimuth", 360, signed=True) if azimuth else np.nan,
        text.real(line, beamwidth, "the beamwidth", 360) if beamwidth else np.nan,
    ]
    if found[0] <= 0 or found[2] == 0 or (found[2] < 360 and not azimuth):
        cause = "a height or beamwidth is not above 0, or a sector has no azimuth"
        raise text.error(line, cause, "Correct it; leave both angles empty for all directions")
    return found


def read_places(text: Grid, like: Places) -> tuple[list[str], Places, Floats]:
    """The labels, places and weights of reception points, in the terms of the sites."""
    text.record.kind, roles = "reception points", (POINT, LABEL, WEIGHT, *POSITION)
    refuse_above(text.height - 100, MAX_POINTS, "points")
    needed, usual = POSITION[:2] if like.on_globe else POSITION[2:], ",".join(like.headings)
    columns = Columns.require(text, roles, needed, f"point,{usual},weight")
    name = POINT if columns.has(POINT) else LABEL
    for role in {POINT, LABEL, *POSITION} - {name, *needed}:
        columns.drop(role)
    positions, labels, rows = Positions(columns), dict[str, None](), []
    if positions.unit and not like.unit:
        cause = f"the points are in {positions.unit}, but the sites have no unit"
        raise text.error(columns.line, cause, "Head the sites' x and y with theirs")
    positions.unit = like.unit
    records = list(columns.records(name, *needed, WEIGHT))
    records = _without_totals(text, records, 3 if columns.has(WEIGHT) else 1)
    for line, (field, first, second, weight) in records:
        label = read_label(field) if columns.has(name) else f"P{len(labels) + 1}"
        if not label or label in labels:
            cause = f"the label {quoted(label)} is empty or appears twice"
            raise text.error(line, cause, "Give each point a label of its own")
        labels[label] = None
        worth = text.real(line, weight, "the weight", MAX_PENALTY) if columns.has(WEIGHT) else 1
        rows.append((*positions.read(line, first, second), worth))
    if not rows:
        raise text.error(columns.line, "there are no points", "Add a row for each")
    warn_of_lookalikes(text, labels, "point")
    values = np.array(rows, float)
    return list(labels), Places(values[:, :2], like.on_globe, like.unit), values[:, 2]


def _without_totals(text: Grid, records: Records, amount: int) -> Records:
    """Each record begins with a name and a position; the field at `amount` may be summed."""
    names, amounts, places = ([fields[at] for _, fields in records] for at in (0, amount, 1))
    totals = find_totals(text, [line for line, _ in records], names, amounts, places)
    return [record for record in records if record[0] not in totals]
