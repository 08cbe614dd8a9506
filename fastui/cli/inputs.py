"""From a command's arguments to a job."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import solver
import solver.formats
import solver.jobs
import solver.model
import solver.settling
from fastui.cli.common import warn


def job_from(path: Path, **flags: Any) -> solver.model.Job:
    """`path` is a problem or a job file. Flags override a job file's settings."""
    if path.name.lower().endswith(solver.formats.SUFFIX):
        remedy = "Name the problem, and give this with --recipe"
        raise solver.InputError("this is a recipe", remedy, path.name)
    settings = (
        solver.jobs.read_job(path) if solver.jobs.is_job_file(path) else {"problem": str(path)}
    )
    of_run = {"least_interference": solver.jobs.threshold_of_copy(Path(settings["problem"]))}
    return solver.jobs.make_job(of_run, settings, flags, base=Path())


def read_problem(path: Path, **flags: Any) -> tuple[solver.model.SettledProblem, solver.model.Job]:
    """The problem as its job has it: on its channels, and with its fixed transmitters."""
    job = job_from(path, **flags)
    return settled(path, job, solver.jobs.load(job, Path())), job


def read_with_plan(
    path: Path, plan: Path, /, **flags: Any
) -> tuple[solver.model.SettledProblem, solver.Assignment]:
    job = job_from(path, **flags)
    inputs = solver.jobs.load(job, Path(), plan)
    assert inputs.plan is not None
    return settled(path, job, inputs), inputs.plan


def settled(
    path: Path, job: solver.model.Job, inputs: solver.jobs.Inputs
) -> solver.model.SettledProblem:
    """Its warnings are printed."""
    with blaming(path):
        problem = solver.settling.settle_for_search(inputs.problem, job.options, inputs.start)
    if job.strict:
        problem.refuse_warnings()
    warn(*problem.warnings)
    return replace(problem, input_warnings=())


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Place errors about options in the job file, if `path` is one."""
    try:
        yield
    except solver.InputError as error:
        raise (
            solver.jobs.place_in_job(error, path, {}) if solver.jobs.is_job_file(path) else error
        ) from None
