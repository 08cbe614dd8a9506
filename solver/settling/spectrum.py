"""The final frequencies and domains: options override a network's own settings."""

from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from solver.formats.bands import read_band
from solver.formats.tables.reading import Reading
from solver.model.assignment import Assignment
from solver.model.channels import domain
from solver.model.channels.bands import Band
from solver.model.channels.frequencies import Raster, kilohertz
from solver.model.channels.lists import parse_channels
from solver.model.channels.scan import Scan
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.options import Options
from solver.model.problem import Problem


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
    if (channels := _either(options.channels, problem.channels)) is not None:
        problem = problem.restricted_to(parse_channels(channels, frequencies))
    blocked = _either(options.blocked, problem.blocked)
    if blocked is not None and len(listed := parse_channels(blocked, frequencies)):
        problem = problem.without(listed)
    if problem.scan and frequencies:
        problem = _without_scanned(problem, problem.scan, frequencies, start)
    return problem.with_all_rules(rule.on_raster(frequencies) for rule in problem.rules)


def _in_band(problem: Problem, band: Band) -> Problem:
    own = problem.frequencies
    if own and problem.was_read_in_hertz and not band.names_alike(own):
        cause = f"the problem's values in Hz were read for another band than {quoted(band.source)}"
        raise InputError(cause, "Give this band where the problem is read")
    return replace(problem, frequencies=band)


def _without_scanned(
    problem: Problem, scan: Scan, frequencies: Raster, start: Assignment
) -> Problem:
    """A fixed transmitter stays, since what the scan has heard there may well be itself."""
    if not problem.is_bounded:
        raise InputError("a scan needs a fixed set of channels", "Give --band or --channels")
    used = np.unique(np.concatenate(problem.domains))
    if not len(frequencies.between(*map(Decimal, scan.mhz[[0, -1]] + [-1e-6, 1e-6]))):
        cause = f"the scan, {scan.mhz[0]:g} to {scan.mhz[-1]:g} MHz, lies outside the band"
        problem = problem.warn(InputWarning(cause, "Check its unit"))
    loud = scan.blocks(used, frequencies)
    quiet = [np.setdiff1d(own, loud) for own in problem.domains]
    domains = [quiet[index] for index in problem.domain_of.tolist()]
    for cell, held in zip(problem.cell_of[start.fixed], start.channels[start.fixed], strict=True):
        domains[cell] = np.union1d(domains[cell], domain.within(problem.domain(cell), held[None]))
    return problem.with_domains(domains)


def _either(given: str | None, default: str | None) -> str | None:
    return default if given is None else given
