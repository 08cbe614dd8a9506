"""Carriers without a network: those of a list of frequencies, and so many more to be placed."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from solver.formats.assignments import deal_out
from solver.formats.coordinators.frequency import Frequency
from solver.formats.coordinators.wsm import excluded_ranges
from solver.formats.networks.profiles import Profiles, asks_for_profiles, with_profiles
from solver.formats.sources.grid import Grid
from solver.formats.tables.carriers import Carrier
from solver.formats.tables.labels import write_label
from solver.model.arrays import Ints
from solver.model.channels.bands import Band, parse_band
from solver.model.channels.frequencies import Raster
from solver.model.costs import Costs
from solver.model.errors import InputError, quoted, some
from solver.model.problem import Problem
from solver.model.rules.separation import Constraints

USUAL_STEP = 25_000


def carriers_problem(
    text: Grid, listed: Sequence[Frequency], are_fixed: bool = False, more: Mapping[str, int] = {}
) -> Problem:
    """`more` counts new carriers and then spares, by the label that they are to share."""
    reading = text.reading
    if not (listed or more):
        raise text.error(None, "there are no frequencies", "Export them again")
    if not asks_for_profiles(reading.settings):
        cause = f"{text.record.kind} does not say how far apart they must be"
        raise text.error(None, cause, "Give --spacings 400,200,100, or --profile analogue")
    raster = reading.raster = reading.raster or _band_around(text, listed)
    labels, carriers, seen = [], [], Counter(dict.fromkeys(more, 1))
    for item in listed:
        label = item.label or f"{item.mhz.normalize():f} MHz"
        seen[label] += 1
        labels.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
        try:
            channel, offset = raster.locate(item.mhz)
        except InputError as error:
            raise error.within(text.name, item.line) from None
        if offset and not are_fixed:
            text.warn(item.line, f"{item.mhz:f} MHz is off the raster, and so counts as fixed")
        is_fixed = are_fixed or offset > 0
        carriers.append(Carrier(item.line, write_label(labels[-1]), channel, is_fixed, offset))
    demand = np.array([1] * len(listed) + list(more.values()))
    is_spare = np.array([item.is_spare for item in listed] + [i > 0 for i in range(len(more))])
    problem = Problem.build([*labels, *more], Constraints.build([], [], []), demand)
    zones = [item.zone for item in listed] if not more else []
    problem = with_profiles(problem, text, Profiles(), zones=zones)
    if not are_fixed:
        _warn_of_tuning_bands(text, listed)
        if len(excluded := excluded_channels(text, raster)):
            problem = problem.without(excluded)
    # All spares together matter less than one other carrier.
    places = len(str(demand[is_spare].sum()))
    priority = Costs(np.where(is_spare, 1, 10**places), places)
    start = deal_out(text, carriers, problem, False) if listed else None
    return replace(
        problem,
        priority=priority if is_spare.any() else None,
        plan=start,
        frequencies=raster,
    )


def excluded_channels(text: Grid, raster: Raster) -> Ints:
    """Those in the ranges that a table of WSM excludes."""
    # Widened by a trifle, since a range of no width need not lie on the raster.
    trifle, found = Decimal("1e-9"), np.empty(0, np.int64)
    for low, high in excluded_ranges(text):
        found = np.union1d(found, raster.between(low - trifle, high + trifle))
        text.note(f"{low.normalize():f} to {high.normalize():f} MHz is excluded")
    return found


def _warn_of_tuning_bands(text: Grid, listed: Sequence[Frequency]) -> None:
    if tuned := [item for item in listed if item.tuning_band]:
        bands = some(dict.fromkeys(map(quoted, (item.tuning_band for item in tuned))))
        cause = f"the tuning bands {bands} are not known, so a new frequency may be out of reach"
        remedy = "To move any, make a show whose column allowed has each one's range in MHz"
        text.warn(tuned[0].line, cause, remedy)


def _band_around(text: Grid, listed: Sequence[Frequency]) -> Band:
    hertz = [int(item.mhz * 10**6) for item in listed]
    step = math.gcd(USUAL_STEP, *(value - min(hertz) for value in hertz))
    low, high, width = (Decimal(value) / 10**6 for value in (min(hertz), max(hertz), step))
    text.note("no band is given, so it reaches from the lowest frequency to the highest")
    return parse_band(f"{low:f}-{high:f}/{width:f}")
