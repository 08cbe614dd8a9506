"""A plan at a glance: what it breaks, how it lies in the spectrum, and where on the ground."""

from typing import NamedTuple

import numpy as np

from solver.formats.sources.source import number
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.channels.domain import listed
from solver.model.channels.grammar import split_unit
from solver.model.channels.scan import Scan
from solver.model.rules.coverage import Coverage
from solver.model.rules.intermodulation import THIRD, TRIPLE, Intermodulation
from solver.model.rules.rule import Breach
from solver.model.settled import SettledProblem

MOST_BINS, MOST_BREACHES = 10_000, 200_000


def breaches_by_cost(problem: SettledProblem, channels: Ints) -> list[tuple[Breach, float]]:
    """The binding ones first, at an infinite cost; then the dearest."""
    found: list[tuple[Breach, float]] = []
    cells, tuning = problem.grouping, problem.tuned(channels)
    for rule in problem.rules:
        for batch in rule.check(cells, tuning, problem.objective, MOST_BREACHES):
            prices = batch.prices or [0.0] * len(batch.sample)
            each = zip(batch.sample, prices, strict=True)
            found += [(breach, np.inf if breach.binding else price) for breach, price in each]
            found = sorted(found, key=lambda item: (-item[1], -item[0].shortfall))[:MOST_BREACHES]
    return found


class Occupancy(NamedTuple):
    """For each bin of the spectrum. `axis` is its MHz if `has_mhz`, and else its first channel."""

    axis: Floats
    has_mhz: bool
    used: Ints
    blocked: Flags
    scan: Floats | None
    products: Ints | None


def occupancy(
    channels: Ints, problem: SettledProblem | None = None, scan: Scan | None = None
) -> Occupancy:
    frequencies = problem and problem.frequencies
    steps = problem.tuned(channels).steps if problem else channels
    allowed = steps = steps[steps != NONE]
    is_bounded = bool(problem and problem.is_bounded)
    if problem and is_bounded:
        allowed = np.concatenate(problem.domains)
        allowed = frequencies.places(allowed) if frequencies else allowed
    every = np.concatenate([allowed, steps])
    low, high = (int(every.min()), int(every.max())) if len(every) else (1, 1)
    width = (high - low) // MOST_BINS + 1
    size = (high - low) // width + 1

    def counted(places: Ints) -> Ints:
        places = places[(places >= low) & (places <= high)]
        return np.bincount(((places - low) // width).astype(int), minlength=size)

    if problem and not is_bounded and (problem.domain_of != NONE).all():
        beyond = np.arange(min(int(listed(domain)[-1]) for domain in problem.domains), high + 1)
        allowed, is_bounded = np.concatenate([*problem.domains, beyond]), True
    axis, heard, products = low + width * np.arange(size, dtype=float), None, None
    if frequencies:
        axis = float(frequencies.first) + (axis - 1) * float(frequencies.spacing)
    if frequencies and scan:
        heard = np.interp(axis, scan.mhz, scan.dbm, np.nan, np.nan)
        inside = (scan.mhz >= axis[0]) & (scan.mhz <= axis[-1])
        np.fmax.at(heard, np.searchsorted(axis, scan.mhz[inside]), scan.dbm[inside])
    if problem and (rule := problem.rule(Intermodulation)):
        products, cells = np.zeros(size, int), problem.cell_of[channels != NONE]
        for members in rule.members.values():
            at = steps[is_in := members[cells]]
            (a, b), spacings = np.triu_indices(len(at), 1), rule.spacings[cells[is_in]]
            if spacings[:, THIRD].any():
                products += counted(2 * at[a] - at[b]) + counted(2 * at[b] - at[a])
            for c in range(len(at) if spacings[:, TRIPLE].any() else 0):
                products += counted((at[a] + at[b] - at[c])[(a != c) & (b != c)])
    blocked = (counted(allowed) == 0) & is_bounded
    return Occupancy(axis, bool(frequencies), counted(steps), blocked, heard, products)


class Ground(NamedTuple):
    """Rows of east and north. `lost` is the uncovered share of each point, or NaN if none can."""

    sites: Floats
    points: Floats
    lost: Floats
    on_globe: bool


def ground(problem: SettledProblem, channels: Ints) -> Ground | None:
    rule = problem.rule(Coverage)
    columns = rule.positions if rule else {}
    on_globe = "latitude" in problem.attributes or (
        not problem.attributes and "latitude" in columns
    )
    sites, points = (_places(table, on_globe) for table in (problem.attributes, columns))
    lost = np.zeros(0)
    if rule and len(points):
        found = rule.survey(problem.grouping, problem.tuned(channels))
        lost = np.where(found.coverable, found.lost, np.nan)[
            is_known := np.isfinite(points.sum(axis=1))
        ]
        points = points[is_known]
    sites = np.unique(sites[np.isfinite(sites.sum(axis=1))], axis=0)
    return Ground(sites, points, lost, on_globe) if len(sites) + len(points) else None


def _places(columns: dict[str, tuple[str, ...]], on_globe: bool) -> Floats:
    names = ("longitude", "latitude") if on_globe else ("x", "y")
    if not all(name in columns for name in names):
        return np.zeros((0, 2))
    known = {word: number(split_unit(word)[0]) for name in names for word in set(columns[name])}
    return np.array([list(map(known.get, columns[name])) for name in names], float).T
