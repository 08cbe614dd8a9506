"""Narrowing each cell's domain: to the channels on offer, to its present band, or to today's range.

A cell that is left with no channel is refused here, unless the run may leave it out.
"""

from collections.abc import Sequence

import numpy as np

from solver.model.arrays import NONE, Flags, Ints
from solver.model.assignment import Assignment, StartFile
from solver.model.channels import domain
from solver.model.channels.bands import Band
from solver.model.channels.lists import format_channels
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.problem import Problem
from solver.words import some


def has_own_channels(problem: Problem) -> Flags:
    """The cells whose channels the user has listed."""
    is_listed = np.array([not domain.is_open(channels) for channels in problem.domains] + [False])
    result: Flags = is_listed[problem.domain_of]
    return result


def _taken(problem: Problem, plans: Sequence[Assignment]) -> dict[int, set[int]]:
    """For each cell that has any, the channels that its transmitters fill in these plans."""
    found: dict[int, set[int]] = {}
    for plan in plans:
        seated = zip(problem.cell_of.tolist(), plan.channels.tolist(), strict=True)
        for cell, channel in (*seated, *StartFile.around(plan).surplus):
            if channel != NONE:
                found.setdefault(cell, set()).add(channel)
    if footprints := problem.footprints:
        for cell, channels in found.items():
            size, listed = int(footprints.size[cell]), np.array(sorted(channels))
            channels.update(footprints.taken(size, listed, problem.frequencies).tolist())
    return found


def restricted_but_for_others(problem: Problem, channels: Ints, start: Assignment) -> Problem:
    """A cell that is fixed as a whole may be somebody else's, and need not be on our `channels`."""
    restricted = problem.restricted_to(channels)
    if not start.fixed.any():
        return restricted
    is_fixed = np.bincount(problem.cell_of, start.fixed, problem.cells) == problem.demand
    domains, others = [restricted.domain(cell) for cell in range(problem.cells)], []
    offered = set(channels.tolist())
    for cell, taken in _taken(problem, [start.fixed_part()]).items():
        if is_fixed[cell] and not taken <= offered:
            domains[cell] = domain.within(problem.domain(cell), np.array(sorted(taken)))
            others.append(quoted(problem.labels[cell]))
    if not others:
        return restricted
    names = some(dict.fromkeys(others))
    cause = f"these are fixed outside the channels, and the others are planned around them: {names}"
    return restricted.with_domains(domains).warn(InputWarning(cause))


def without_unasked(
    problem: Problem, unasked: Ints, is_exempt: Flags, plans: Sequence[Assignment]
) -> Problem:
    """Remove the `unasked` channels, except from exempt cells and those that use them already."""
    taken, barred = _taken(problem, plans), frozenset(unasked.tolist())
    cut: dict[tuple[int, frozenset[int]], Ints] = {}
    domains = []
    for cell, index in enumerate(problem.domain_of.tolist()):
        removed = frozenset() if is_exempt[cell] else barred - taken.get(cell, set())
        if (index, removed) not in cut:
            cut[index, removed] = np.setdiff1d(
                problem.domains[index], np.array(list(removed), np.int64)
            )
        domains.append(cut[index, removed])
    return problem.with_domains(domains)


def within_own_bands(
    problem: Problem, band: Band, is_exempt: Flags, plans: Sequence[Assignment]
) -> Problem:
    """Keep each cell in today's band, since its radios and antennas are made for that band."""
    domains = [problem.domain(cell) for cell in range(problem.cells)]
    cut: dict[tuple[int, tuple[Band, ...]], Ints] = {}
    in_several = []
    for cell, taken in _taken(problem, plans).items():
        parts = tuple(part for part in band.parts if any(map(part.holds, taken)))
        if is_exempt[cell] or not parts or not problem.demand[cell]:
            continue
        key, label = (int(problem.domain_of[cell]), parts), quoted(problem.labels[cell])
        if key not in cut:
            in_bands = np.sort(np.concatenate([part.channels for part in parts]))
            cut[key] = domain.within(domains[cell], in_bands)
        if not len(cut[key]):
            cause = f"{label} is in the band {parts[0].source}, and no channel of that is left"
            raise InputError(cause, "Allow it one; or let it move, with --cross-bands")
        domains[cell] = cut[key]
        in_several += [label] if parts[1:] else []
    if in_several:
        cause = f"these have carriers in two bands, which may change band: {some(in_several)}"
        problem = problem.warn(InputWarning(cause, "Give each band a row, with its own group"))
    return problem.with_domains(domains)


def within_todays_range(problem: Problem, today: StartFile, start: StartFile) -> Problem:
    """Keep a replan that is given no channels between the lowest and highest in use today."""
    band, kind = problem.frequencies, problem.channel_kind
    used = {channel for _, channel in today.departed}.union(
        *_taken(problem, [today, start.fixed_part()]).values()
    )
    on_air = np.array(sorted(filter(kind.holds, used - {NONE})) or [0])
    channels = np.arange(on_air[0], on_air[-1] + 1)
    if isinstance(band, Band):
        ranges = []
        for part in band.parts or (band,):
            places = np.flatnonzero(np.isin(part.channels, on_air))
            ranges += [part.channels[places[0] : places[-1] + 1]] if len(places) else []
        channels = np.sort(np.concatenate(ranges)) if ranges else channels
    shown = format_channels(channels) if channels[1:].size else f"{channels[0]}-{channels[0]}"
    cause = f"keeping to the range of today's channels, {shown}"
    return problem.restricted_to(channels).warn(InputWarning(cause, "--channels gives others"))


def first_without_channel(problem: Problem, may_leave_out: bool) -> int | None:
    """A cell that has no channel left, unless the run can go on without such cells."""
    lacking = problem.without_channels()
    if not len(lacking) or (may_leave_out and problem.demand[lacking].sum() < problem.size):
        return None
    return int(lacking[0])


def require_channels(problem: Problem, may_leave_out: bool, is_for_room: bool = False) -> None:
    """`is_for_room` says that the cells had channels until their footprints were fitted in."""
    if (cell := first_without_channel(problem, may_leave_out)) is None:
        return
    label = quoted(problem.labels[cell])
    if is_for_room and problem.footprints:
        needs = problem.footprints.describe(cell)
        cause = f"{label} takes {needs}, and its channels have no room for that"
        raise InputError(cause, "Allow it more channels, block fewer, or make it narrower")
    raise InputError(f"no channel is left for {label}", "Allow it more channels, or block fewer")
