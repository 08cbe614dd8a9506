"""`fastui solve`."""

import contextlib
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import solver
import solver.jobs
from fastui.cli import common
from fastui.cli.common import RESULTS, Exit, print_json, say
from fastui.cli.faults import mark_reported, report_fault
from fastui.cli.inputs import blaming, job_from, parse_settings
from fastui.cli.progress import Progress
from fastui.cli.reading import How, reads_problem
from fastui.words import certified, count, coverage, duration, number, percent, some, verdict

_STOPS = {
    "time": "the time limit",
    "steps": "the step limit",
    "interrupted": "an interrupt",
    "finished": "the end of the method",
    "error": "an internal error",
}


@reads_problem
def solve(
    how: How,
    problem: common.ProblemFile,
    objective: common.Objective = None,
    channels: common.Channels = None,
    blocked: common.Blocked = None,
    domains: common.Domains = None,
    method: Annotated[
        str | None, Option(metavar="M[,M...]", help="A method, or several in turn. Default: auto.")
    ] = None,
    start: common.Start = None,
    replan: common.Replan = False,
    move_cost: common.MoveCost = None,
    excuse_fixed: common.ExcuseFixed = False,
    workbook: Annotated[
        bool, Option("--workbook", help="Write the plan as a workbook too.")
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
        Option("--set", metavar="M.P=V", help="A method's parameter, as in tabu.runs=4."),
    ] = None,
    out: Annotated[
        str | None, Option(metavar="DIR", help="Where to write. Default: a new run in results/.")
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


def caveat(unused_columns: list[str]) -> str:
    """What a verdict's line ends with, if it takes no account of some columns."""
    if not unused_columns:
        return ""
    noun = "columns" if len(unused_columns) > 1 else "column"
    return f", ignoring the {noun} {some([repr(heading) for heading in unused_columns])}"


def summary(result: "solver.Result") -> list[str]:
    size = f"{count(result.transmitters, 'transmitter')} in {count(result.cells, 'cell')}"
    status = verdict(result.status, result.fixed)
    lines = [f"{result.problem}: {status} after {duration(result.seconds)} ({size})"]
    lines[0] += caveat(result.details.get("unused_columns", []))
    if "read" in result.details:
        lines.append(f"  read         {result.details['read']}")
    if result.value is not None:
        lines.append(f"  {result.objective:<12} {number(result.value)}  by {result.found_by}")
    if result.proof and result.lower_bound is not None:
        where = f" on {some(result.proof.subgraph)}" if result.proof.subgraph else ""
        lines.append(
            f"  lower bound  {number(result.lower_bound)}  by {result.proof.method}{where}"
        )
    if "certified" in result.details:
        lines.append(f"  certified    {certified(result.to_dict())}")
    if result.value and result.status == "feasible":
        gap = (result.value - (result.lower_bound or 0)) / result.value
        lines.append(f"  gap          {percent(gap)}  at {_STOPS[result.stop_reason]}")
    for method, runs in result.details.get("runs", {}).items():
        figures = f"best {number(runs['best'])}, average {number(runs['average'])}"
        lines.append(f"  {count(len(runs['values']), 'run'):<12} {figures}  by {method}")
    if "retuned" in result.details:
        changes = f"{result.details['retuned']:,} retuned, {result.details['added']:,} added"
        lines.append(f"  changes      {changes}")
        if removed := [f"{label} on {channel}" for label, channel in result.details["removed"]]:
            lines.append(f"  off the air  {some(removed)}")
        if result.options.replan and (new := result.details["new_channels"]):
            lines.append(f"  new channels {some(list(map(str, new)))}")
    if left := result.details.get("unplaced"):
        names = [
            f"{label} (×{times})" if times > 1 else label for label, times in Counter(left).items()
        ]
        lines.append(f"  left out     {some(names)}")
    if "covered_share" in result.details:
        lines.append(f"  covered      {coverage(result.details)}")
    if result.violations:
        lines.append(f"  broken       {count(result.violations, 'constraint')}")
    if excused := result.details.get("excused"):
        lines.append(f"  excused      {count(excused, 'constraint')} among the fixed")
    if result.status == "infeasible":
        beside = " beside those that are fixed" if result.fixed else ""
        lines.append(f"  No assignment can keep every hard constraint{beside}.")
    elif result.status == "unknown":
        lines.append(f"  No assignment was found before {_STOPS[result.stop_reason]}.")
    return lines + ([f"  {result.explanation.text}"] if result.explanation else [])
