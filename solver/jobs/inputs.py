"""Reading the files that a job names."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from solver.formats.assignments import parse_assignment
from solver.formats.bands import use_band
from solver.formats.domains import apply_domains
from solver.formats.frequencies import read_frequencies, recognise_frequencies
from solver.formats.networks.listed import carriers_problem, excluded_channels
from solver.formats.networks.profiles import read_scan
from solver.formats.problems.neighbours import OF_NEIGHBOURS
from solver.formats.reading import read_problem, rules_among
from solver.formats.sites import read_places, read_sites
from solver.formats.sources.files import read_grid
from solver.formats.sources.reading import Reading, stated_options
from solver.formats.sources.source import Origin
from solver.formats.sources.text import Text
from solver.formats.tables.channel_kinds import kind_by_headings, stated_kind
from solver.jobs.settings import recipe_of
from solver.model.arrays import Floats
from solver.model.assignment import Assignment
from solver.model.channels.bands import Band
from solver.model.channels.frequencies import Raster
from solver.model.channels.kinds import PLAIN
from solver.model.channels.lists import parse_channels
from solver.model.errors import InputError, InputWarning, about
from solver.model.problem import Problem
from solver.model.settings import Job
from solver.model.sites import Places, Sites

_OF_SCANS = ("scan_limit", "scan_guard")


@dataclass(frozen=True)
class Inputs:
    """A job's files as they were read. The problem has the warnings about them all."""

    problem: Problem
    start: Assignment | None
    plan: Assignment | None
    reading: Reading


def load(job: Job, base: Path, plan: Path | None = None, reading: Reading | None = None) -> Inputs:
    """`plan` is an assignment to read beside the job's own files.

    A caller that gives the `reading` can see how far it came, if the files are refused.
    """
    reading = reading or reading_of(job, base)
    use_band(job.options.band, base, reading)
    problem = read_problem(base / job.problem, reading, job.drop_demands)
    if job.domains:
        problem = apply_domains(read_grid(base / job.domains, reading, "domains"), problem)
    if reading.cells is None:
        _refuse_network_settings(problem, reading, Path(job.problem).name)
    problem = _with_scan(problem, job, base, reading)
    start = problem.plan
    if job.start:
        start = parse_assignment(
            read_grid(base / job.start, reading, "assignment"), problem, job.options.replan
        )
    if job.today:
        today = parse_assignment(
            read_grid(base / job.today, reading, "assignment"), problem, is_outdated=True
        )
        problem = replace(problem, today=today)
    given = None
    if plan:
        given = parse_assignment(
            read_grid(plan, reading, "assignment"), problem, job.options.replan
        )
    if problem.channel_kind is PLAIN and not (stated_kind(reading) or problem.frequencies):
        named = (kind_by_headings(file.headings) for file in (start, problem.today, given) if file)
        problem = replace(problem, channel_kind=next(filter(None, named), PLAIN))
    problem = problem.warn(*reading.finish())
    if job.strict:
        problem.refuse_warnings()
    return Inputs(problem, start, given, reading)


def _refuse_network_settings(problem: Problem, reading: Reading, name: str) -> None:
    recipe = reading.files[0].recipe
    is_list = recipe and recipe.kind in ("neighbours", "adjacency")
    for key in reading.settings:
        is_of_carriers = key in ("profile", "spacings") and not problem.is_binary
        if not (
            is_of_carriers
            or key in (*_OF_SCANS, "channel_kind", "least_interference")
            or (is_list and key in OF_NEIGHBOURS)
        ):
            raise InputError(
                f"{key} is for a network, but this problem is not one", "Leave it out", name
            )


def _with_scan(problem: Problem, job: Job, base: Path, reading: Reading) -> Problem:
    if job.scan:
        scan = read_scan(read_grid(base / job.scan, reading, "scan"))
        problem = replace(problem, scan=scan)
    if not problem.scan and (keys := [key for key in reading.settings if key in _OF_SCANS]):
        raise InputError(f"{keys[0]} is set, but there is no scan", "Give one, with --scan")
    return problem


def load_carriers(job: Job, counts: dict[str, int], kept: str | None) -> Problem:
    """So many carriers of each label, around the frequencies `kept`: a file, or the list itself.

    The job's band and channels are already applied.
    """
    reading, text = reading_of(job, Path()), None
    use_band(job.options.band, Path(), reading)
    if kept and re.search(r"[^\d\s.,;]", re.sub(r"(?i)[kmg]hz", "", kept)):
        text = read_grid(Path(kept), reading)
    elif kept:
        text = Text(Origin.of("--keep", reading), f"{kept} MHz" if kept[-1].isdigit() else kept)
    finding = text and recognise_frequencies(text, is_expected=True, are_fixed=True)
    if text and not finding:
        cause = "this is not a list of frequencies, table of WSM or Workbench report"
        raise InputError(cause, "Write one frequency in each line, as in 606.125", kept)
    listed = read_frequencies(text, text.follow(finding)) if text and finding else []
    source = text or Text(Origin.of("", reading), "")
    source.record.kind = "the command"
    band = reading.raster
    assert isinstance(band, Band)
    warn = reading.warnings.append
    usable = np.setdiff1d(band.channels, excluded_channels(source, band))
    if job.options.channels:
        usable = np.intersect1d(usable, parse_channels(job.options.channels, band, warn))
    if job.options.blocked:
        usable = np.setdiff1d(
            usable, parse_channels(job.options.blocked, band, warn, are_blocked=True)
        )
    # Those that are kept may lie where no new one may, even outside the band.
    wide = reading.raster = band.widened([item.mhz for item in listed])
    usable = band.places(usable) + int((band.first - wide.first) / band.spacing)
    problem = carriers_problem(source, listed, True, counts)
    problem = problem.with_domains([None] * len(listed) + [usable] * len(counts))
    problem = _with_scan(problem, job, Path(), reading)
    return replace(problem, name="frequencies").warn(*reading.finish())


def load_sites(
    job: Job, radius: float | None, keeps_others: bool = False
) -> tuple[Sites, list[InputWarning]]:
    """For a job whose `problem` is a table of sites. Only a network can keep other columns."""
    reading = reading_of(job, Path())
    sites = read_sites(read_grid(Path(job.problem), reading), radius, keeps_others=keeps_others)
    return sites, _warnings(job, reading)


def load_area(
    job: Job, points: Path | None
) -> tuple[Sites, tuple[list[str], Places, Floats] | None, list[InputWarning]]:
    """Sites with their antennas, and the reception points if a table has them."""
    reading = reading_of(job, Path())
    sites = read_sites(read_grid(Path(job.problem), reading), has_antennas=True, keeps_others=True)
    places = read_places(read_grid(points, reading, "points"), sites.places) if points else None
    return sites, places, _warnings(job, reading)


def _warnings(job: Job, reading: Reading) -> list[InputWarning]:
    warnings = reading.finish()
    if job.strict and warnings:
        raise warnings[0].refusal()
    return warnings


def reading_of(job: Job, base: Path) -> Reading:
    options = stated_options(job.format, job.columns, job.encoding, job.sheet, job.labels)
    with about("plan"):
        raster = None if job.raster is None else Raster.parse(job.raster)
    return Reading(
        recipe_of(job, base), options, raster, rules_among(vars(job)), job.options.channels
    )
