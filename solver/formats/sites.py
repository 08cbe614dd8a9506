"""Tables of sites: a label, `x,y` or `latitude,longitude`, and `demand`, `power` and `radius`."""

import numpy as np

from solver.formats.headings import (
    AZIMUTH,
    BEAMWIDTH,
    DEMAND,
    HEIGHT,
    KEPT,
    LABEL,
    LATITUDE,
    LONGITUDE,
    POINT,
    POSITION,
    POWER,
    RADIUS,
    SITE,
    WEIGHT,
    X,
    Y,
)
from solver.formats.recipe import columns_option
from solver.formats.sources.grid import Grid, Row
from solver.formats.sources.source import number
from solver.formats.tables import quantities
from solver.formats.tables.columns import TITLES, Column, Table
from solver.formats.tables.header import Form, Header, not_known
from solver.formats.tables.labels import (
    find_totals,
    is_unnamed,
    numbered_within,
    read_label,
    warn_of_lookalikes,
)
from solver.model.arrays import Floats
from solver.model.errors import quoted
from solver.model.limits import MAX_PENALTY, MAX_POINTS, MAX_TRANSMITTERS, refuse_above
from solver.model.sites import EARTH_RADIUS, Places, Sites

_ROLES = (LABEL, *POSITION, DEMAND, POWER, RADIUS)
_ANTENNA = (HEIGHT, AZIMUTH, BEAMWIDTH)
FORM = Form("sites", (*_ROLES, *_ANTENNA), ((LATITUDE, X), (LONGITUDE, Y)))
_KM = tuple(quantities.KM)
# No terrestrial network has a typical radius of so many km, or a power of so many dBm.
_FARTHEST, _LOUDEST = 300, 95
# A radius so many times the whole network, or so small a part of its spacing, has another unit.
_TOO_LARGE, _TOO_SMALL = 20, 300


def choose_position(header: Header) -> bool:
    """Keep one of the two kinds of position. False if the table has neither."""
    plane = [*header.all(X), *header.all(Y)]
    on_plane = header.has(X) and header.has(Y)
    on_globe = header.has(LATITUDE) and header.has(LONGITUDE)
    on_globe &= not (on_plane and all(column.is_stated for column in plane))
    if on_globe and on_plane:
        x, y = (column.heading for column in plane[:2])
        cause = "there are two kinds of position. Latitude and longitude are used, so "
        cause += f"distances are in km; {quoted(x)} and {quoted(y)} are not"
        header.evidence.doubt(
            header.line, cause, f"{columns_option((x, 'x'), (y, 'y'))} takes those instead"
        )
    if on_globe or on_plane:
        header.drop(*(POSITION[2:] if on_globe else POSITION[:2]))
    return on_globe or on_plane


class Positions:
    """The two columns of a table that say where a row is, on a plane or on the globe."""

    def __init__(self, table: Table) -> None:
        self._grid, self.on_globe = table.grid, table.has(LATITUDE) and table.has(LONGITUDE)
        self.roles = POSITION[:2] if self.on_globe else POSITION[2:]
        self._units = [table.unit(role, ("°",) if self.on_globe else _KM) for role in self.roles]
        self.unit = "km" if self.on_globe else self._units[0] or self._units[1]
        """That of distances; "" if none is stated."""

    def read(self, line: int, first: str, second: str) -> tuple[float, float]:
        grid = self._grid
        if self.on_globe:
            north = grid.real(line, first.rstrip("°"), "latitude", 90, signed=True)
            return north, grid.real(line, second.rstrip("°"), "longitude", 360, signed=True)
        x = quantities.length(grid, line, first, "x", self._units[0], self.unit)
        return x, quantities.length(grid, line, second, "y", self._units[1], self.unit)

    def in_space(self, position: Floats) -> Floats:
        if not self.on_globe:
            return position
        north, east = np.radians(position.T)
        across = np.cos(north)
        on_sphere = [across * np.cos(east), across * np.sin(east), np.sin(north)]
        return np.stack(on_sphere, 1, dtype=np.float64) * EARTH_RADIUS


def _recognise_sites(grid: Grid, form: Form, needs_radius: bool, keeps_others: bool) -> Table:
    header = Header.require(grid, form)
    if not choose_position(header):
        raise not_known(grid, [form], "the columns do not make a position", header.line)
    _find_label(header)
    is_in_km = header.has(LATITUDE) or header.unit(header.all(X)[0]) == "km"
    for column in header.all(RADIUS) if needs_radius and is_in_km else ():
        # Public lists of cells give metres.
        typical = _typical(header.values(column, MAX_TRANSMITTERS))
        if not header.unit(column) and typical >= _FARTHEST:
            header.set_unit(column, "m")
            cause = f"{quoted(column.heading)} is read as metres, as {typical:g} km is too large"
            header.evidence.doubt(
                header.line, cause, f"{columns_option((column.heading, 'radius km'))} forces km"
            )
    for column in header.all(POWER):
        if not header.unit(column) and _typical(header.values(column, MAX_TRANSMITTERS)) > _LOUDEST:
            cause = f"{quoted(column.heading)} has no unit and is read as dBm, but looks like W"
            header.evidence.doubt(
                header.line, cause, f"If so, give {columns_option((column.heading, 'power W'))}"
            )
    if keeps_others:
        header.roles[KEPT] = [
            column for column in header.unclaimed() if not is_unnamed(column.heading)
        ]
    return Table(grid, grid.follow(header.finding()), (*form.roles, SITE))


def _find_label(header: Header) -> None:
    """Where the site repeats, its rows are sectors. Another column may name them."""
    label = header.first(LABEL)
    if not label or label.key not in SITE.keys:
        return

    def tells_apart(column: Column) -> bool:
        values = header.values(column, MAX_TRANSMITTERS)
        return len(set(values) - {""}) == len(values)

    if tells_apart(label):
        return
    others = (
        column for column in header.unclaimed() if column.key in LABEL.keys and not label.is_stated
    )
    if other := next(filter(tells_apart, others), None):
        header.give(LABEL, other)
        header.evidence.note(f"{quoted(label.heading)} repeats, so it is not the label")
    else:
        header.give(SITE, label)
        cause = f"{quoted(label.heading)} repeats, so each site's rows are its cells 1, 2, ..."
        header.evidence.doubt(
            header.line, cause, "If they are not, remove the rows that are copies"
        )


def read_sites(
    grid: Grid, radius: float | None = None, has_antennas: bool = False, keeps_others: bool = False
) -> Sites:
    """If `radius` is 0, every site must state one of its own."""
    grid.record.kind = "a table of sites"
    form = FORM if has_antennas else FORM._replace(roles=_ROLES)
    table = _recognise_sites(grid, form, radius is not None, keeps_others)
    positions, others = Positions(table), table.all(KEPT)
    power_unit = table.unit(POWER, quantities.POWER_UNITS)
    radius_unit, height_unit = table.unit(RADIUS, _KM), table.unit(HEIGHT, _KM)
    name_role = SITE if table.has(SITE) else LABEL
    wanted = (name_role, *positions.roles, DEMAND, POWER, RADIUS, *_ANTENNA)
    records = _without_totals(
        grid, list(table.records(*wanted, *others)), 3 if table.has(DEMAND) else 1
    )
    if table.has(SITE):
        for (_, fields), label in zip(
            records, numbered_within(f[0] for _, f in records), strict=True
        ):
            fields[0] = label
    reaches = [fields[5] for _, fields in records]
    labels: dict[str, None] = {}
    rows = []
    for line, (name, first, second, demand, power, site_radius, *rest) in records:
        antenna = rest[: len(_ANTENNA)]
        grid.refuse_error_cell(line, name)
        label = read_label(name) if table.has(name_role) else str(len(labels) + 1)
        if not label or label in labels:
            cause = f"the label {quoted(label)} is empty or appears twice"
            raise grid.error(line, cause, "Give each site a label of its own")
        labels[label] = None
        reach = radius or 0.0
        if site_radius:
            # Unlike a coordinate, `1,500` is as likely to be grouped as to have decimals.
            grid.decimal(line, quantities.split_unit(site_radius)[0], "the radius", quantities.FAR)
            reach = quantities.length(
                grid, line, site_radius, "the radius", radius_unit, positions.unit
            )
        if radius is not None and reach <= 0:
            raise grid.error(line, "the site has no service radius", "Give --radius, or a column")
        count = grid.whole(line, demand, "the demand", MAX_TRANSMITTERS) if table.has(DEMAND) else 1
        level = quantities.decibels(grid, line, power, power_unit) if table.has(POWER) else 0
        where = positions.read(line, first, second)
        rows.append((*where, count, level, reach, *_antenna(grid, line, antenna, height_unit)))
    if not rows:
        raise grid.error(table.line, "there are no sites", "Add a row for each")
    if radius_unit and not positions.unit:
        cause = f"the radius is in {radius_unit}, so x and y are taken to be in {radius_unit} too"
        grid.warn(table.line, cause, f"Head them with their unit, as in x ({radius_unit})")
    warn_of_lookalikes(grid, list(labels))
    values = np.array(rows)
    position, demands = positions.in_space(values[:, :2]), values[:, 2].astype(int)
    places = Places(values[:, :2], positions.on_globe, positions.unit)
    if radius is not None and not radius_unit and (column := table.first(RADIUS)):
        _warn_of_odd_radius(table, column, _typical(reaches), position)
    return Sites(
        list(labels),
        position,
        positions.on_globe,
        demands,
        values[:, 3],
        values[:, 4],
        places,
        values[:, 5:],
        table.has(POWER),
        {
            column.heading: tuple(read_label(fields[place]) for _, fields in records)
            for place, column in enumerate(others, -len(others))
        },
    )


def _typical(fields: list[str]) -> float:
    """The median of those that are bare numbers, or 0."""
    values = [float(value) for field in fields if (value := number(field)) is not None]
    return float(np.median(values)) if values else 0.0


def _warn_of_odd_radius(table: Table, column: Column, typical: float, position: Floats) -> None:
    extent = float(np.ptp(position, axis=0).max())
    spacing = extent / len(position) ** 0.5
    if typical > _TOO_LARGE * extent > 0:
        size, unit = "larger than the whole network", "m"
    elif 0 < typical < spacing / _TOO_SMALL:
        size, unit = "smaller than the distances between the sites", "km"
    else:
        return
    cause = f"{quoted(column.heading)} has no unit, and {typical:g} is far {size}"
    remedy = f"If it is in {unit}, head it so, as in {column.heading} ({unit}); and x and y too"
    table.grid.warn(table.line, cause, remedy)


def _antenna(grid: Grid, line: int, fields: list[str], unit: str) -> list[float]:
    height, azimuth, beamwidth = (field.rstrip("°") for field in fields)
    found = [
        quantities.length(grid, line, height, "the height", unit, "m") if height else np.nan,
        grid.real(line, azimuth, "the azimuth", 360, signed=True) if azimuth else np.nan,
        grid.real(line, beamwidth, "the beamwidth", 360) if beamwidth else np.nan,
    ]
    if found[0] <= 0 or found[2] == 0 or (found[2] < 360 and not azimuth):
        cause = "a height or beamwidth is not above 0, or a sector has no azimuth"
        raise grid.error(line, cause, "Correct it; leave both angles empty for all directions")
    return found


def read_places(grid: Grid, like: Places) -> tuple[list[str], Places, Floats]:
    """The labels, places and weights of reception points, in the terms of the sites."""
    grid.record.kind = "reception points"
    refuse_above(grid.height - TITLES, MAX_POINTS, "points")
    needed = POSITION[:2] if like.on_globe else POSITION[2:]
    header = Header.require(grid, Form("points", (POINT, LABEL, WEIGHT, *needed), needed))
    name = POINT if header.has(POINT) else LABEL
    header.drop(*{POINT, LABEL} - {name})
    table = header.table()
    positions, labels, rows = Positions(table), dict[str, None](), []
    if positions.unit and not like.unit:
        cause = f"the points are in {positions.unit}, but the sites have no unit"
        raise grid.error(table.line, cause, "Head the sites' x and y with theirs")
    positions.unit = like.unit
    records = list(table.records(name, *needed, WEIGHT))
    records = _without_totals(grid, records, 3 if table.has(WEIGHT) else 1)
    for line, (field, first, second, weight) in records:
        label = read_label(field) if table.has(name) else f"P{len(labels) + 1}"
        if not label or label in labels:
            cause = f"the label {quoted(label)} is empty or appears twice"
            raise grid.error(line, cause, "Give each point a label of its own")
        labels[label] = None
        worth = grid.real(line, weight, "the weight", MAX_PENALTY) if table.has(WEIGHT) else 1
        rows.append((*positions.read(line, first, second), worth))
    if not rows:
        raise grid.error(table.line, "there are no points", "Add a row for each")
    warn_of_lookalikes(grid, labels, "point")
    values = np.array(rows, float)
    return list(labels), Places(values[:, :2], like.on_globe, like.unit), values[:, 2]


def _without_totals(grid: Grid, records: list[Row], amount: int) -> list[Row]:
    """Each record begins with a name and a position; the field at `amount` may be summed."""
    names, amounts, places = ([fields[at] for _, fields in records] for at in (0, amount, 1))
    totals = find_totals(grid, [line for line, _ in records], names, amounts, places)
    return [record for record in records if record[0] not in totals]
