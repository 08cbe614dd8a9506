"""Intermodulation and coverage, straight from their definitions, for many plans at once.

`plans` has a row for each plan, with the Hz of each transmitter. What the transmitters in
`excused` do among themselves alone breaks nothing.
"""

import math
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np

from tests.crossing.raster import OFF

PRODUCTS = {"third": (2, -1), "fifth": (3, -2), "triple": (1, 1, -1)}
ON_THE_THRESHOLD = 1 + 1e-9


def without_intermodulation(network, plans, excused):
    if not network.profiles:
        return plans
    cells = network.transmitters
    for t, u in combinations(range(len(cells)), 2):
        if not {t, u} <= excused:
            spacing = max(cells[t].profile.carrier, cells[u].profile.carrier)
            is_near = abs(plans[:, t] - plans[:, u]) < spacing
            plans = plans[~is_near | (plans[:, [t, u]] == OFF).any(axis=1)]
    for victim, cell in enumerate(cells):
        zones = [
            [t for t, other in enumerate(cells) if t != victim and zone in other.zone]
            for zone in cell.zone.split("; ")
        ]
        for order, factors in PRODUCTS.items():
            spacing = getattr(cell.profile, order)
            sources = [
                mixed
                for mixing in zones
                for mixed in permutations(mixing, len(factors))
                if not {victim, *mixed} <= excused
            ]
            if spacing and sources:
                at, mixed = plans[:, [victim]], plans[:, sources]
                is_heard = (plans != OFF) & (at != OFF)
                if cell.profile.window:
                    is_heard &= abs(plans - at) <= cell.profile.window
                is_hit = is_heard[:, sources].all(axis=2) & (abs(mixed @ factors - at) < spacing)
                plans = plans[~is_hit.any(axis=1)]
    return plans


def without_spoilt_points(network, plans, excused):
    """A point that no plan can cover is never spoilt."""
    others = [t for t in range(len(network.transmitters)) if t not in excused]
    for point in network.signals:
        for t in _serving(network, point):
            is_spoilt = _is_spoilt(network, point, t, plans)
            if t in excused:
                alone = plans.copy()
                alone[:, others] = OFF
                is_spoilt &= ~_is_spoilt(network, point, t, alone)
            plans = plans[~is_spoilt]
    return plans


def uncovered(network, plans):
    """Weights, each with whether it is lost in each plan."""
    for point in network.signals:
        serving = _serving(network, point)
        if not serving:
            yield Fraction(point.weight), np.ones(len(plans), bool)
        for t in serving:
            yield Fraction(point.weight) / len(serving), _is_spoilt(network, point, t, plans)


def server_of(network, point):
    """Of equally strong cells, the first in the table."""
    if point.server is not None:
        return point.server
    heard = [cell.number for cell in network.transmitters if cell.number in point.levels]
    return max(heard, key=point.levels.get, default=None)


def _power(decibels):
    return 10 ** (decibels / 10)


def _noise(network):
    return _power(network.settings.get("noise", -math.inf) + network.protection[0])


def _serving(network, point):
    """The transmitters of the point's cell; none if it cannot be covered."""
    server = server_of(network, point)
    level = point.levels.get(server)
    if level is None or level < network.settings.get("least_signal", -math.inf):
        return []
    if _power(level) * ON_THE_THRESHOLD < _noise(network):
        return []
    return [t for t, cell in enumerate(network.transmitters) if cell.number == server]


def _is_spoilt(network, point, t, plans):
    cells, gain = network.transmitters, _power(np.array([*network.protection, -math.inf]))
    total = np.full(len(plans), _noise(network))
    for u, cell in enumerate(cells):
        if u != t and cell.number in point.levels:
            offset = abs(plans[:, t] - plans[:, u]) // network.raster.step
            harm = _power(point.levels[cell.number]) * gain[np.minimum(offset, len(gain) - 1)]
            total += np.where(plans[:, u] == OFF, 0, harm)
    signal = _power(point.levels[cells[t].number])
    return (plans[:, t] != OFF) & (total > signal * ON_THE_THRESHOLD)
