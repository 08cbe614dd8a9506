"""`fastui tradeoff`: what fewer channels cost, or what more retunings buy."""

import typer

import solver
import solver.studies
from fastui.cli import common
from fastui.cli.common import RESULTS, Exit, print_json, say, warn
from fastui.cli.flags import OF_REPLANNING, Flags, takes
from fastui.cli.inputs import blaming, job_from
from fastui.cli.progress import TradeOffProgress

_OF_SEARCH = ("tradeoff", "points", "time", "seed", "workers", "scheduler")


@takes(*OF_REPLANNING, *_OF_SEARCH, "workbook", "out", "json")
def tradeoff(flags: Flags, problem: common.ProblemFile) -> None:
    """Show what fewer channels cost, or what more retunings buy."""
    job = job_from(problem, **flags)
    if not job.tradeoff:
        cause = "--over is missing"
        raise solver.InputError(cause, "Give --over channels or --over changes")
    with blaming(problem):
        direct = solver.studies.DirectTradeOff(job, RESULTS)
    warn(*(told := direct.curve.warnings))
    line = TradeOffProgress()
    try:
        is_whole = direct.execute(line.show)
    finally:
        line.clear()
    curve = direct.curve
    warn(*curve.warnings[len(told) :])
    if job.json:
        rows = [point.row(curve.over) for point in curve.points]
        cheapest = [sacrifice.row() for sacrifice in curve.sacrifices]
        print_json({"folder": str(direct.folder), "rows": rows, "cheapest_channels": cheapest})
    else:
        say(*solver.studies.curve_lines(curve), f"Files are in {direct.folder}")
    if not is_whole:
        raise typer.Exit(Exit.INTERRUPTED)
    has_assignment = any(point.value is not None for point in curve.points)
    raise typer.Exit(Exit.OK if has_assignment else Exit.NO_ASSIGNMENT)
