"""From a command's arguments to a job."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from fastui.cli.common import warn
from solver.formats.jobs import (
    Job,
    is_job_file,
    make_job,
    place_in_job,
    read_job,
)
from solver.jobs.running import Inputs, load
from solver.model.assignment import Assignment
from solver.model.errors import InputError, quoted
from solver.model.problem import Problem
from solver.strategy.prepare import prepare


def job_from(path: Path, **flags: Any) -> Job:
    """`path` is a problem or a job file. Flags override a job file's settings."""
    # A switch that is off was not given.
    flags = {name: value for name, value in flags.items() if value is not False}
    if not is_job_file(path):
        return make_job({"problem": str(path)}, flags)
    return make_job(read_job(path), flags)


def read_problem(path: Path, **flags: Any) -> tuple[Problem, Job]:
    """The problem as its job has it: on its channels, and with its fixed transmitters."""
    job = job_from(path, **flags)
    return prepared(path, job, load(job, Path())), job


def read_with_plan(path: Path, plan: Path, /, **flags: Any) -> tuple[Problem, Assignment]:
    job = job_from(path, **flags)
    inputs = load(job, Path(), plan)
    assert inputs.plan is not None
    return prepared(path, job, inputs), inputs.plan


def prepared(path: Path, job: Job, inputs: Inputs) -> Problem:
    with blaming(path):
        problem, _ = prepare(inputs.problem, job.options, inputs.start)
    if job.strict:
        problem.refuse_warnings()
    warn(*problem.warnings)
    return replace(problem, input_warnings=())


def parse_settings(settings: list[str]) -> dict[str, Any]:
    """`tabu.runs=4` and the like, as the tables of a job file."""
    tables: dict[str, Any] = {}
    for setting in settings:
        name, is_set, text = setting.partition("=")
        *path, key = name.strip().split(".")
        table = tables
        for part in path:
            table = table.setdefault(part, {}) if isinstance(table, dict) else table
        if not (is_set and path and isinstance(table, dict)):
            raise InputError(
                f"--set {quoted(setting)} is not understood", "Write --set tabu.runs=4"
            )
        try:
            table[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            table[key] = text.strip()
    return tables


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Place errors about options in the job file, if `path` is one."""
    try:
        yield
    except InputError as error:
        raise (place_in_job(error, path, {}) if is_job_file(path) else error) from None
