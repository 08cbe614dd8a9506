"""Making a problem from a list of frequencies, with any new carriers and spares to be placed."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from solver.formats.assignments import deal_out
from solver.formats.frequencies import Frequency, excluded_ranges, read_frequencies
from solver.formats.networks.profiles import Profiles, asks_for_profiles, with_profiles
from solver.formats.recipe import Recipe
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import Verbatim
from solver.formats.tables.carriers import Carrier
from solver.model.arrays import Ints
from solver.model.channels.bands import Band, parse_band
from solver.model.channels.frequencies import Raster
from solver.model.costs import Costs
from solver.model.errors import InputError, quoted
from solver.model.problem import Problem
from solver.model.rules.separation import Constraints
from solver.words import some

USUAL_STEP = 25_000


def read_carriers(grid: Grid, recipe: Recipe) -> Problem:
    return carriers_problem(grid, read_frequencies(grid, recipe))


def carriers_problem(
    grid: Grid, listed: Sequence[Frequency], are_fixed: bool = False, more: Mapping[str, int] = {}
) -> Problem:
    """`more` counts new carriers and then spares, by the label that they are to share."""
    reading = grid.reading
    if not (listed or more):
        raise grid.error(None, "there are no frequencies", "Export them again")
    if not asks_for_profiles(reading.settings):
        cause = f"{grid.record.kind} does not say how far apart they must be"
        raise grid.error(None, cause, "Give --spacings 400,200,100, or --profile analogue")
    raster = reading.raster = reading.raster or _band_around(grid, listed)
    labels, carriers, seen = [], [], Counter(dict.fromkeys(more, 1))
    for item in listed:
        label = item.label or f"{item.mhz.normalize():f} MHz"
        seen[label] += 1
        labels.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
        try:
            channel, offset = raster.locate(item.mhz)
        except InputError as error:
            raise error.within(grid.name, item.line) from None
        if offset and not are_fixed:
            grid.warn(item.line, f"{item.mhz:f} MHz is off the raster, and so counts as fixed")
        is_fixed = are_fixed or offset > 0
        carriers.append(Carrier(item.line, Verbatim(labels[-1]), channel, is_fixed, offset))
    demand = np.array([1] * len(listed) + list(more.values()))
    is_spare = np.array([item.is_spare for item in listed] + [i > 0 for i in range(len(more))])
    problem = Problem.build([*labels, *more], Constraints.build([], [], []), demand)
    zones = [item.zone for item in listed] if not more else []
    problem = with_profiles(problem, grid, Profiles(), zones=zones)
    if not are_fixed:
        _warn_of_tuning_bands(grid, listed)
        if len(excluded := excluded_channels(grid, raster)):
            problem = problem.without(excluded)
    # All spares together matter less than one other carrier.
    places = len(str(demand[is_spare].sum()))
    priority = Costs(np.where(is_spare, 1, 10**places), places)
    start = deal_out(grid, carriers, problem, False) if listed else None
    return replace(
        problem,
        priority=priority if is_spare.any() else None,
        plan=start,
        frequencies=raster,
    )


def excluded_channels(grid: Grid, raster: Raster) -> Ints:
    """Those in the ranges that a table of WSM excludes."""
    # Widened by a trifle, since a range of no width need not lie on the raster.
    trifle, found = Decimal("1e-9"), np.empty(0, np.int64)
    for low, high in excluded_ranges(grid):
        found = np.union1d(found, raster.between(low - trifle, high + trifle))
        grid.note(f"{low.normalize():f} to {high.normalize():f} MHz is excluded")
    return found


def _warn_of_tuning_bands(grid: Grid, listed: Sequence[Frequency]) -> None:
    if tuned := [item for item in listed if item.tuning_band]:
        bands = some(dict.fromkeys(map(quoted, (item.tuning_band for item in tuned))))
        cause = f"the tuning bands {bands} are not known, so a new frequency may be out of reach"
        remedy = "To move any, make a show whose column allowed has each one's range in MHz"
        grid.warn(tuned[0].line, cause, remedy)


def _band_around(grid: Grid, listed: Sequence[Frequency]) -> Band:
    hertz = [int(item.mhz * 10**6) for item in listed]
    step = math.gcd(USUAL_STEP, *(value - min(hertz) for value in hertz))
    low, high, width = (Decimal(value) / 10**6 for value in (min(hertz), max(hertz), step))
    grid.note("no band is given, so it reaches from the lowest frequency to the highest")
    return parse_band(f"{low:f}-{high:f}/{width:f}")
