"""Leaving out channels that no best assignment needs, where far more are on offer than are needed.

The narrowed problem has the same best value, so its bounds and refutations hold for the whole.
"""

import math
from dataclasses import replace

import numpy as np

from solver.engine.compiling.fixed import cut_short
from solver.model.arrays import NONE, Flags, Ints
from solver.model.channels.domain import listed
from solver.model.settled import SettledProblem

MANY_CHANNELS = 1024
"""No cellular band has more. Up to here, all channels are searched."""


def narrowed(problem: SettledProblem) -> SettledProblem:
    """The problem itself, unless that spares at least half of many channels."""
    offered = channels_on_offer(problem)
    # Intermodulation binds carriers however far apart they are, so it has no reach.
    if offered <= MANY_CHANNELS or problem.is_in_hertz or problem.counts_changes:
        return problem
    cut, objective = cut_short(problem), problem.objective
    steps = [_steps(cut, domain) for domain in cut.domains]
    has_only_separations = not (cut.other_rules or cut.constraints.exact.any())
    if has_only_separations and (centre := _centre(cut)) is not None:
        needed = _nearest(cut, steps, centre)
    else:
        needed = _near_stops(cut, steps)
    # A search goes on from its start. One for the range would move the start down anyway.
    start = cut.pinned if objective.measures_range else cut.start.channels
    named = np.append(_steps(cut, start), _anchors(cut))
    each = zip(cut.domains, steps, needed, strict=True)
    cut = replace(
        cut, domains=tuple(domain[kept | np.isin(at, named)] for domain, at, kept in each)
    )
    return cut if 2 * channels_on_offer(cut) <= offered else problem


def channels_on_offer(problem: SettledProblem) -> int:
    """Where a domain is open, those up to the highest that the problem names."""
    named = np.concatenate([problem.pinned[problem.fixed], *map(listed, problem.domains)])
    return int(np.count_nonzero(np.bincount(named)) if problem.is_bounded else named.max(initial=0))


def _steps(problem: SettledProblem, channels: Ints) -> Ints:
    return problem.frequencies.places(channels) if problem.frequencies else channels


def _anchors(problem: SettledProblem) -> Ints:
    """The steps of the fixed transmitters, and of today's carriers if it costs to leave them."""
    fixed, today = _steps(problem, problem.pinned[problem.fixed]), problem.today
    if today and today.is_priced and problem.objective.pays_penalties:
        return np.append(fixed, today.on_air.steps[today.on_air.steps != NONE])
    return fixed


def _centre(problem: SettledProblem) -> int | None:
    """A step towards which any one transmitter can move at no loss, if it finds a free channel."""
    objective = problem.objective
    if objective.counts_from_zero or not objective.is_strict:
        return NONE
    return (
        int(_anchors(problem).min()) if objective.measures_range and problem.fixed.any() else None
    )


def _nearest(problem: SettledProblem, steps: list[Ints], centre: int) -> list[Flags]:
    """On each side of `centre`, one channel more than a transmitter's rivals can ever block."""
    rows, demand = problem.constraints, problem.demand
    blocked = np.bincount(rows.a, 2.0 * rows.separation * demand[rows.b], problem.cells)
    others = 2.0 * rows.separation * demand[rows.a] * (rows.a != rows.b)
    most = int((blocked + np.bincount(rows.b, others, problem.cells)).max())

    def is_near(places: Ints) -> Flags:
        rising = np.sort(places)
        middle = int(np.searchsorted(rising, centre, side="right"))
        return np.isin(places, rising[max(middle - most - 1, 0) : middle + most + 1])

    return list(map(is_near, steps))


def _near_stops(problem: SettledProblem, steps: list[Ints]) -> list[Flags]:
    """For any rules, by their reach and period. Domains with regular gaps have a period too."""
    period = math.lcm(*(rule.period for rule in problem.rules))
    longest = np.sort(max(steps, key=len))
    between_gaps = np.diff(longest[1:][np.diff(longest) > 1])
    usual = int(np.bincount(between_gaps, minlength=2).argmax()) or 1
    choices = (
        _near_stops_by(problem, steps, length) for length in {period, math.lcm(period, usual)}
    )
    return min(choices, key=lambda needed: sum(map(np.count_nonzero, needed)))


def _near_stops_by(problem: SettledProblem, steps: list[Ints], period: int) -> list[Flags]:
    """Wide gaps divide an assignment into groups. A group can slide by whole periods, in one
    direction at no loss, until it joins another or meets a stop: an anchor or an edge of a domain.
    Above the last stop that keeps a group from sliding down, all can slide down together.
    """
    # Twice the reach, as a footprint may begin below its channel.
    room = problem.size * (2 * max(rule.reach for rule in problem.rules) + period)
    if room > max(places.max(initial=0) for places in steps):
        return [np.ones(len(places), bool) for places in steps]
    floors = [_anchors(problem), *(places[~np.isin(places - period, places)] for places in steps)]
    rules = (rule.in_steps(lambda channels: _steps(problem, channels)) for rule in problem.rules)
    last = max(rule.last_channel for rule in rules)
    top = max(last, np.concatenate(floors).max())
    ceilings = [places[~np.isin(places + period, places) & (places <= top)] for places in steps]
    if (centre := _centre(problem)) is not None and problem.objective.is_strict:
        # Nothing is paid for, so every group can slide towards the centre.
        floors = [floor[floor >= centre] for floor in floors]
        ceilings = [ceiling[ceiling <= centre] for ceiling in ceilings]
    stops = np.sort(np.concatenate(floors + ceilings))

    def is_near(places: Ints) -> Flags:
        result: Flags = np.searchsorted(stops, places - room) < np.searchsorted(
            stops, places + room + 1
        )
        return result

    return [
        is_near(places) | (places <= last + room) if last else is_near(places) for places in steps
    ]
