"""Reading the files that a job names."""

from dataclasses import dataclass
from pathlib import Path

from solver.formats.assignments import (
    parse_assignment,
)
from solver.formats.bands import use_band
from solver.formats.domains import apply_domains
from solver.formats.networks.settings import RULES
from solver.formats.reading import read_problem
from solver.formats.sites import read_sites
from solver.formats.tables.files import read_text
from solver.formats.tables.headings import Statements
from solver.formats.tables.reading import Reading
from solver.jobs.settings import Job
from solver.model.assignment import Assignment
from solver.model.channels.frequencies import ChannelPlan
from solver.model.errors import InputError, InputWarning
from solver.model.problem import Problem
from solver.model.sites import Sites


@dataclass(frozen=True)
class Inputs:
    """A job's files as they were read. The problem has the warnings about them all."""

    problem: Problem
    start: Assignment | None
    plan: Assignment | None
    reading: Reading


def load(job: Job, base: Path, plan: Path | None = None) -> Inputs:
    """`plan` is an assignment to read beside the job's own files."""
    reading = _reading(job)
    use_band(job.options.band, base, reading)
    problem = read_problem(base / job.problem, reading, job.format, job.drop_demands)
    if job.domains:
        problem = apply_domains(read_text(base / job.domains, reading), problem)
    if reading.kind != "a network":
        is_list = reading.files[0].kind == "a list of neighbours"
        for key in (key for key in reading.settings if not (is_list and "neighbour" in key)):
            raise InputError(
                f"{key} is for a network, but this is none", "Leave it out", Path(job.problem).name
            )
    start = problem.defaults.start
    if job.start:
        start = parse_assignment(read_text(base / job.start, reading), problem, job.options.replan)
    given = parse_assignment(read_text(plan, reading), problem) if plan else None
    problem = problem.warn(*reading.finish())
    if job.strict:
        problem.refuse_warnings()
    return Inputs(problem, start, given, reading)


def load_sites(job: Job, radius: float | None) -> tuple[Sites, list[InputWarning]]:
    """For a job whose `problem` is a table of sites."""
    reading = _reading(job)
    sites = read_sites(read_text(Path(job.problem), reading), radius)
    for warning in reading.finish() if job.strict else ():
        raise warning.refusal()
    return sites, reading.finish()


def _reading(job: Job) -> Reading:
    plan = None if job.plan is None else ChannelPlan.parse(job.plan)
    rules = {key: str(value) for key in RULES if (value := getattr(job, key)) is not None}
    return Reading(Statements.parse(job.columns), job.encoding, job.sheet, job.labels, plan, rules)
