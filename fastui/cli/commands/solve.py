"""`fastui solve`."""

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
from fastui.cli.inputs import blaming, job_from, parse_settings
from fastui.cli.progress import Progress
from fastui.cli.reading import How, reads_problem
from solver.summary import summary


@reads_problem
def solve(
    how: How,
    problem: common.ProblemFile,
    objective: common.Objective = None,
    channels: common.Channels = None,
    blocked: common.Blocked = None,
    domains: common.Domains = None,
    method: Annotated[
        str | None,
        Option(
            metavar="M[,M...]",
            autocompletion=lambda: list(solver.model.METHOD_NAMES),
            help="Use this method, or several. Default: auto.",
        ),
    ] = None,
    start: common.Start = None,
    replan: common.Replan = False,
    move_cost: common.MoveCost = None,
    excuse_fixed: common.ExcuseFixed = False,
    workbook: Annotated[
        bool, Option("--workbook", help="Write the assignment as a workbook too.")
    ] = False,
    certify: Annotated[
        bool, Option("--certify", help="Write a certificate of the bound, for fastui verify.")
    ] = False,
    time: common.Time = None,
    seed: common.Seed = None,
    workers: common.Workers = None,
    scheduler: common.Scheduler = None,
    steps: Annotated[
        int | None, Option(metavar="N", help="Stop after N slices of work, to repeat a run.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="M.P=V", help="Set a method's parameter, as in tabu.runs=4."),
    ] = None,
    out: Annotated[
        str | None, Option(metavar="DIR", help="Write here. Default: a new run in results/.")
    ] = None,
    json: common.Json = False,
) -> None:
    """Find an assignment, and a lower bound that says how good it is."""
    try:
        job = job_from(
            problem,
            objective=objective,
            channels=channels,
            method=method,
            start=start,
            time=time,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            steps=steps,
            parameters=parse_settings(settings or []),
            out=out,
            json=json,
            blocked=blocked,
            domains=domains,
            replan=replan,
            move_cost=move_cost,
            excuse_fixed=excuse_fixed,
            workbook=workbook,
            certify=certify,
            **how,
        )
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
            say(*summary(error.result))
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
        say(*summary(result), f"Files are in {folder}")
    if result.stop_reason == "interrupted":
        raise typer.Exit(Exit.INTERRUPTED)
    raise typer.Exit(Exit.OK if result.assignment else Exit.NO_ASSIGNMENT)


def run_job(job: "solver.jobs.Job") -> tuple["solver.Result", Path]:
    run = solver.jobs.DirectRun(job, RESULTS)
    progress = Progress(run.objective, job.options.time)
    try:
        return run.execute(progress.note, progress.draw), run.folder
    except solver.InternalError as error:
        mark_reported(error, run.folder / solver.jobs.ERROR)
        raise
    finally:
        progress.clear()
