"""The final frequencies and domains: options override a network's own settings."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from solver.formats.bands import read_band
from solver.formats.sources.reading import Reading
from solver.model.arrays import Ints
from solver.model.assignment import Assignment
from solver.model.channels import domain
from solver.model.channels.bands import Band
from solver.model.channels.frequencies import kilohertz
from solver.model.channels.lists import parse_channels
from solver.model.errors import InputError, InputWarning, about, quoted
from solver.model.problem import Problem
from solver.model.settings import Options
from solver.settling.scanned import without_scanned


def with_channels(problem: Problem, options: Options, start: Assignment) -> Problem:
    if options.band and getattr(problem.frequencies, "source", None) != options.band:
        problem = _in_band(problem, read_band(options.band, Path(), Reading()))
    frequencies = problem.frequencies
    if isinstance(frequencies, Band):
        problem = problem.restricted_to(np.sort(frequencies.channels))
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
        blocked = None if listed is None else parse_channels(listed, frequencies, doubts.append)
    if channels is not None:
        doubts += _blocked_in_vain(problem, channels, blocked)
        problem = problem.restricted_to(channels)
    if blocked is not None and len(blocked):
        problem = problem.without(blocked)
    said = {replace(warning, file=None, line=None) for warning in problem.input_warnings}
    problem = problem.warn(*(doubt for doubt in doubts if doubt not in said))
    if problem.scan and frequencies:
        problem = without_scanned(problem, problem.scan, frequencies, start)
    return problem.with_all_rules(rule.on_raster(frequencies) for rule in problem.rules)


def _blocked_in_vain(problem: Problem, channels: Ints, blocked: Ints | None) -> list[InputWarning]:
    """A spreadsheet stores the list `10,120` as 10120, which is far above every channel."""
    highest = [int(own[-2]) - 1 for own in problem.domains if domain.is_open(own)]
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
    own = problem.frequencies
    if own and problem.was_read_in_hertz and not band.names_alike(own):
        cause = f"the problem's values in Hz were read for another band than {quoted(band.source)}"
        raise InputError(cause, "Give this band where the problem is read")
    if problem.has_neighbours and band.wifi != (own and own.wifi):
        cause = f"neighbours and interference were not read for the band {quoted(band.source)}"
        remedy = "For the overlap of Wi-Fi channels, give the band where the problem is read"
        problem = problem.warn(InputWarning(cause, remedy))
    return replace(problem, frequencies=band)


def _either(given: str | None, default: str | None) -> str | None:
    return default if given is None else given
