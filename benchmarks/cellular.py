"""Random GSM networks of any size: sites of three sectors, crowded around a few towns."""

from dataclasses import replace

import numpy as np

from solver import Objective, Problem
from solver.model.arrays import Floats, Ints
from solver.model.costs import HARD
from solver.model.rules.separation import Constraints

SECTORS, CO_CELL, CO_SITE = 3, 3, 2
SITES_IN_A_TOWN = 60
LEAST_INTERFERENCE = 0.001


def cellular(seed: int, cells: int, is_tight: bool) -> Problem:
    """The seed also draws the highest demand, from 2 to 8, and how far interference reaches.

    A tight network keeps its handover neighbours two channels apart, and has only as many
    channels as a first-fit assignment of the hard rules takes. A loose one has a third more.
    """
    rng = np.random.default_rng([seed, cells])
    site = np.arange(cells) // SECTORS
    a, b, strength = _interference(rng, _sites(rng, site[-1] + 1), site, rng.integers(10, 40))
    demand = 1 + rng.binomial(rng.integers(1, 8), 0.45, cells)
    is_handover = strength >= np.quantile(strength, 1 - (3.5 if is_tight else 2.5) * cells / len(a))
    separation = np.where(site[a] == site[b], CO_SITE, is_handover * (2 if is_tight else 1))
    every, is_hard = np.arange(cells), separation > 0
    hard = Constraints.build(a[is_hard], b[is_hard], separation[is_hard], False, HARD).joined(
        Constraints.build(every, every, CO_CELL, False, HARD)
    )
    channels = _first_fit(hard, demand) * (3 if is_tight else 4) // 3
    rows = hard
    for distance, cost in ((1, strength), (2, strength / rng.uniform(8, 40))):
        is_paid = (cost >= LEAST_INTERFERENCE) & (separation < distance)
        paid = np.round(cost[is_paid], 4)
        rows = rows.joined(Constraints.build(a[is_paid], b[is_paid], distance, False, paid))
    problem = Problem.build([f"C{cell}" for cell in every], rows, demand)
    return replace(problem, objective=Objective.PENALTY, channels=f"1-{channels}")


def _sites(rng: np.random.Generator, count: int) -> Ints:
    """As complex numbers. Half are in towns, and there is about one to a unit of area."""
    side, towns = np.sqrt(count), count // SITES_IN_A_TOWN + 1
    anywhere, centres = (side * rng.random((n, 2)) @ [1, 1j] for n in (count, towns))
    in_town = rng.choice(centres, count) + 1.2 * rng.normal(size=(count, 2)) @ [1, 1j]
    return np.where(rng.random(count) < 0.5, in_town, anywhere)


def _interference(
    rng: np.random.Generator, place: Ints, site: Ints, reach: int
) -> tuple[Ints, Ints, Floats]:
    """Between the sectors of each site and those of the `reach` nearest sites."""
    reach = min(reach, len(place))
    nearest = np.array([np.argsort(abs(place - here))[:reach] for here in place])
    radius = abs(place[nearest[:, 3]] - place) / 2
    azimuth = 2 * np.pi * (rng.random(len(place))[site] + np.arange(len(site)) / SECTORS)
    served = place[site] + 0.6 * radius[site] * np.exp(1j * azimuth)
    others = (SECTORS * nearest[site, :, None] + np.arange(SECTORS)).reshape(len(site), -1)
    a, b = np.repeat(np.arange(len(site)), others.shape[1]), others.ravel()
    a, b = np.unique(np.sort([a, b], axis=0)[:, (a != b) & (b < len(site))], axis=1)
    distance = abs(served[a] - served[b]) / (radius[site[a]] + radius[site[b]])
    return a, b, np.minimum(rng.lognormal(-1.2, 0.8, len(a)) / (1 + distance**2) ** 2, 2)


def _first_fit(hard: Constraints, demand: Ints) -> int:
    """The channels that it takes, with the highest demands first."""
    rivals: list[list[tuple[int, int]]] = [[] for _ in demand]
    for a, b, separation in zip(
        hard.a.tolist(), hard.b.tolist(), hard.separation.tolist(), strict=True
    ):
        rivals[a].append((b, separation))
        rivals[b].append((a, separation))
    barred, highest = [set[int]() for _ in demand], 0
    for cell in np.argsort(-demand, kind="stable").tolist():
        channel = 1
        for _ in range(demand[cell]):
            while channel in barred[cell]:
                channel += 1
            for other, separation in rivals[cell]:
                barred[other].update(range(channel - separation + 1, channel + separation))
            highest = max(highest, channel)
    return highest
