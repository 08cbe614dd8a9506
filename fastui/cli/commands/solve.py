"""`fastui solve`: finding an assignment and a lower bound."""

import contextlib
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import solver
import solver.jobs
import solver.model
from fastui.cli import common
from fastui.cli.common import RESULTS, Exit, print_json, say
from fastui.cli.faults import mark_reported, report_fault
from fastui.cli.flags import OF_REPLANNING, Flags, takes
from fastui.cli.inputs import blaming, job_from
from fastui.cli.progress import ProgressLine
from fastui.parameters import parse_settings
from solver.model import Topic, names_under
from solver.summary import summary

_ONLY_IN_JOB_FILES = ("priority", "parent", "tradeoff", "points")
_OF_RUN = [
    name for name in names_under(Topic.SEARCH, Topic.OUTPUT) if name not in _ONLY_IN_JOB_FILES
]


@takes(*OF_REPLANNING, *_OF_RUN)
def solve(
    flags: Flags,
    problem: common.ProblemFile,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="M.P=V", help="Set a method's parameter, as in tabu.runs=4."),
    ] = None,
) -> None:
    """Find an assignment, and a lower bound that says how good it is."""
    out = flags["out"]
    try:
        job = job_from(problem, parameters=parse_settings(settings or []), **flags)
        out = job.out
        with blaming(problem):
            result, folder = run_job(job)
    except solver.InputError as error:
        if out is not None:
            with contextlib.suppress(OSError):
                Path(out).mkdir(parents=True, exist_ok=True)
                solver.jobs.refuse(Path(out), error)
        raise
    except solver.InternalError as error:
        # `run_job` has written the files, and says where.
        if job.json:
            print_json(error.result.to_dict())
        elif error.result.assignment:
            say(*summary(error.result.to_dict()))
        raise
    except (MemoryError, OSError):
        raise
    except Exception as error:
        if out is not None:
            report_fault(error, Path(out))
        raise
    if job.json:
        print_json(result.to_dict())
    else:
        say(*summary(result.to_dict()), f"Files are in {folder}")
    if result.stop_reason == "interrupted":
        raise typer.Exit(Exit.INTERRUPTED)
    raise typer.Exit(Exit.OK if result.assignment else Exit.NO_ASSIGNMENT)


def run_job(job: "solver.model.Job") -> tuple["solver.Result", Path]:
    run = solver.jobs.DirectRun(job, RESULTS)
    progress = ProgressLine(run.objective, job.options.time)
    try:
        return run.execute(progress.note, progress.draw), run.folder
    except solver.InternalError as error:
        mark_reported(error, run.folder / solver.jobs.ERROR)
        raise
    finally:
        progress.clear()
