"""Building a coverage problem: predicting the signal of each site at each reception point."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver.building.propagation import Propagation, sector_loss
from solver.model.arrays import Floats, Ints
from solver.model.costs import HARD, Costs
from solver.model.errors import InputError
from solver.model.limits import MAX_POINTS, MAX_SIGNALS, refuse_above
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.rules.coverage import NOTHING, Coverage
from solver.model.rules.separation import Constraints
from solver.model.sites import EARTH_RADIUS, Places, Sites

USUAL_POWER, USUAL_HEIGHT, USUAL_BEAMWIDTH = 43.0, 30.0, 65.0
_KM = {"m": 1e-3, "km": 1.0, "ft": 0.0003048, "mi": 1.609344, "": 1.0}
_AT_ONCE, _MOST_PATHS = 2_000_000, 2_000_000_000


@dataclass(frozen=True)
class Receivers:
    """Each keeps the `hears` strongest cells."""

    protection: tuple[float, ...]
    hears: int = 30
    least_signal: float = NOTHING
    noise: float = NOTHING


def grid_over(sites: Sites, spacing: float | None) -> tuple[list[str], Places, Floats]:
    """Over the sites' bounding box and a little more. On the globe, `spacing` is in km."""
    places, scale = sites.places, np.ones(2)
    coordinates = places.coordinates.copy()
    if places.on_globe:
        coordinates[:, 1] = (
            (coordinates[:, 1] - coordinates[0, 1] + 180) % 360 - 180 + coordinates[0, 1]
        )
        scale = np.radians(EARTH_RADIUS) * np.array(
            [1, np.cos(np.radians(coordinates[:, 0].mean()))]
        )
    extent = np.ptp(coordinates, axis=0) * scale
    masts = len(np.unique(coordinates, axis=0))
    between = float(np.sqrt(extent.prod() / masts)) or extent.max() / masts
    if not between:
        raise InputError("the sites span no area", "Give the reception points with --points")
    spacing = spacing or between / 6
    counts = np.floor((extent + between / 2) / spacing) + 1
    refuse_above(int(counts.prod()), MAX_POINTS, "points")
    middle = (coordinates.min(axis=0) + coordinates.max(axis=0)) / 2
    axes = [
        middle[i] + (np.arange(n) - (n - 1) / 2) * spacing / scale[i] for i, n in enumerate(counts)
    ]
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
    labels = [f"P{index + 1}" for index in range(len(points))]
    return labels, replace(places, coordinates=points), np.ones(len(points))


def mast_heights(sites: Sites) -> Floats:
    return np.nan_to_num(sites.antennas[:, 0], nan=USUAL_HEIGHT)


def _paths(sites: Places, points: Floats) -> tuple[Floats, Floats]:
    """From each site to each point, a row a point: the km, and the bearing from north or from y."""
    if not sites.on_globe:
        east, north = (points[:, None, i] - sites.coordinates[:, i] for i in range(2))
        return np.hypot(east, north) * _KM[sites.unit], np.degrees(np.arctan2(east, north))
    (here, _), there = np.radians(sites.coordinates.T), np.radians(points[:, :1])
    across = np.radians(points[:, 1:] - sites.coordinates[:, 1])
    east = np.sin(across) * np.cos(there)
    north = np.cos(here) * np.sin(there) - np.sin(here) * np.cos(there) * np.cos(across)
    up = np.sin(here) * np.sin(there) + np.cos(here) * np.cos(there) * np.cos(across)
    return EARTH_RADIUS * np.arctan2(np.hypot(east, north), up), np.degrees(np.arctan2(east, north))


def _strongest(
    sites: Sites, points: Floats, propagation: Propagation, hears: int
) -> Iterator[tuple[Ints, Floats]]:
    azimuth, beamwidth = sites.antennas[:, 1:].T
    beamwidth = np.where(np.isnan(azimuth), 360, np.nan_to_num(beamwidth, nan=USUAL_BEAMWIDTH))
    power = np.where(sites.demand > 0, sites.power if sites.has_power else USUAL_POWER, -250)
    for some in np.array_split(points, -(-len(points) * len(power) // _AT_ONCE)):
        km, bearing = _paths(sites.places, some)
        level = power - propagation.loss(km, mast_heights(sites))
        level -= sector_loss(bearing - np.nan_to_num(azimuth), beamwidth)
        cells = np.sort(np.argpartition(-level, hears - 1, axis=1)[:, :hears], axis=1)
        yield cells, np.take_along_axis(level, cells, axis=1).clip(-300, 300).round(2)


def coverage_problem(
    sites: Sites,
    points: tuple[list[str], Places, Floats],
    propagation: Propagation,
    receivers: Receivers,
    cosite: int,
) -> Problem:
    """`cosite` holds between the carriers of one cell."""
    (labels, places, weight), hears = points, min(receivers.hears, len(sites.labels))
    refuse_above(len(labels) * hears, MAX_SIGNALS, "signals")
    refuse_above(len(labels) * len(sites.labels), _MOST_PATHS, "paths from a site to a point")
    parts = zip(*_strongest(sites, places.coordinates, propagation, hears), strict=True)
    cell, dbm = map(np.concatenate, parts)
    rule = Coverage(
        tuple(labels),
        Costs.of(weight),
        cell[np.arange(len(cell)), dbm.argmax(axis=1)],
        np.repeat(np.arange(len(cell)), hears),
        cell.ravel(),
        dbm.ravel(),
        receivers.protection,
        receivers.least_signal,
        receivers.noise,
        places.columns(),
    )
    cells = np.arange(len(sites.labels))
    problem = Problem.build(
        sites.labels, Constraints.build(cells, cells, cosite, False, HARD), sites.demand
    )
    return replace(
        problem,
        other_rules=(rule,),
        objective=Objective.UNCOVERED,
        attributes=sites.places.columns() | sites.other_columns,
    )
