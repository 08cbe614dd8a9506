"""Deciding a run's band and each cell's final domain. Options override a network's settings."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from solver.formats.bands import read_band
from solver.formats.sources.reading import Reading
from solver.model.arrays import Flags, Ints
from solver.model.assignment import StartFile
from solver.model.channels import domain
from solver.model.channels.bands import Band
from solver.model.channels.frequencies import kilohertz
from solver.model.channels.lists import parse_channels
from solver.model.channels.offer import Offer
from solver.model.errors import InputError, InputWarning, about, quoted
from solver.model.problem import Problem
from solver.model.settings import Options
from solver.settling.limits import (
    has_own_channels,
    require_channels,
    restricted_but_for_others,
    within_own_bands,
    within_todays_range,
    without_unasked,
)
from solver.settling.scanned import without_scanned


def with_channels(
    problem: Problem,
    options: Options,
    start: StartFile,
    today: StartFile,
    is_for_search: bool,
    may_leave_out: bool,
) -> Problem:
    """A check takes every channel that there is, and a search only those that are asked for."""
    is_listed, plans = has_own_channels(problem), [today, start, *filter(None, [problem.plan])]
    if options.band and getattr(problem.frequencies, "source", None) != options.band:
        problem = _in_band(problem, read_band(options.band, Path(), Reading()))
    frequencies, is_unlimited = problem.frequencies, not problem.is_bounded
    if isinstance(frequencies, Band):
        problem = problem.restricted_to(np.sort(frequencies.channels))
        is_unlimited &= frequencies.is_assumed
    if frequencies and frequencies.stride > 1:
        step = f"{kilohertz(frequencies.step)} kHz"
        cause = f"each range has a raster of its own, so spans and errors count steps of {step}"
        problem = problem.warn(InputWarning(cause))
    doubts = [frequencies.doubt] if frequencies and frequencies.doubt else []
    with about("channels"):
        listed = _either(options.channels, problem.channels)
        channels = None if listed is None else parse_channels(listed, frequencies, doubts.append)
    with about("blocked"):
        listed = _either(options.blocked, problem.blocked)
        blocked = (
            None
            if listed is None
            else parse_channels(listed, frequencies, doubts.append, are_blocked=problem.knows_radio)
        )
    if channels is not None:
        doubts += _blocked_in_vain(problem, channels, blocked)
        problem = restricted_but_for_others(problem, channels, start)
    elif is_unlimited and options.replan:
        problem = within_todays_range(problem, today, start)
    elif is_for_search:
        problem = _with_usual_channels(problem, is_listed, plans)
    problem = _within_kind(problem, channels)
    if blocked is not None and len(blocked):
        problem = problem.without(blocked)
    if isinstance(frequencies, Band) and frequencies.parts and not options.cross_bands:
        problem = within_own_bands(problem, frequencies, is_listed, plans)
    said = {replace(warning, file=None, line=None) for warning in problem.input_warnings}
    problem = problem.warn(*(doubt for doubt in doubts if doubt not in said))
    require_channels(problem, may_leave_out)
    if problem.scan and frequencies:
        problem = without_scanned(problem, problem.scan, frequencies, start, may_leave_out)
    problem = replace(problem, offer=Offer(channels, blocked, problem.scan))
    return problem.with_all_rules(rule.on_raster(frequencies) for rule in problem.rules)


def _with_usual_channels(problem: Problem, is_listed: Flags, plans: list[StartFile]) -> Problem:
    band, kind = problem.frequencies, problem.channel_kind
    if isinstance(band, Band) and band.wifi_facts and band.wifi_facts.newer:
        return without_unasked(problem, np.array(band.wifi_facts.newer), is_listed, plans)
    if not (kind.last and kind.last_usual) or is_listed.all():
        return problem
    cause = (
        f"nothing shows whether the cells are of LTE or NR, so new PCIs end at {kind.last_usual}"
    )
    problem = _within_kind(problem, None).warn(
        InputWarning(cause, "--channel-kind nr-pci gives all")
    )
    return without_unasked(problem, np.arange(kind.last_usual, kind.last) + 1, is_listed, plans)


def _within_kind(problem: Problem, channels: Ints | None) -> Problem:
    if (last := problem.channel_kind.last) is None:
        return problem
    if channels is not None and len(channels) and channels[-1] > last:
        cause = f"{problem.channel_kind.range_in_words()}, so the channels above are not used"
        problem = problem.warn(
            InputWarning(cause, "If they are something else, give --channel-kind")
        )
    return problem.restricted_to(np.arange(last + 1))


def _blocked_in_vain(problem: Problem, channels: Ints, blocked: Ints | None) -> list[InputWarning]:
    """A spreadsheet stores the list `10,120` as 10120, which is far above every channel."""
    highest = [int(allowed[-2]) - 1 for allowed in problem.domains if domain.is_open(allowed)]
    if blocked is not None and len(blocked) == 1:
        highest.append(int(blocked[0]))
    for channel in highest:
        high, low = divmod(channel, 1000)
        is_list = low >= 100 and high in channels and low in channels
        if high and is_list and channel > 2 * channels[-1]:
            cause = f"the blocked channel {channel} looks like the list {high},{low:03}"
            return [InputWarning(cause, f"If so, write {high}; {low}")]
    return []


def _in_band(problem: Problem, band: Band) -> Problem:
    stated = problem.frequencies
    if stated and problem.was_read_in_hertz and not band.names_alike(stated):
        cause = f"the problem's values in Hz were read for another band than {quoted(band.source)}"
        raise InputError(cause, "Give this band where the problem is read")
    if problem.has_neighbours and band.wifi != (stated and stated.wifi):
        cause = f"neighbours and interference were not read for the band {quoted(band.source)}"
        remedy = "For the overlap of Wi-Fi channels, give the band where the problem is read"
        problem = problem.warn(InputWarning(cause, remedy))
    return replace(problem, frequencies=band)


def _either(given: str | None, default: str | None) -> str | None:
    return default if given is None else given
