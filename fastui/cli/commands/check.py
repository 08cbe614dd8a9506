"""`fastui check`."""

from pathlib import Path
from typing import Annotated

import typer

import solver
import solver.formats
import solver.jobs
import solver.model
import solver.settling
from fastui.cli import common
from fastui.cli.common import Exit, print_json, say, warn
from fastui.cli.flags import OF_REPLANNING, Flags, takes
from fastui.cli.inputs import blaming, job_from
from fastui.cli.output import write_new
from solver.summary import caveat
from solver.words import counted, coverage, number, some

SHOWN = 10


@takes(*OF_REPLANNING)
def check(
    flags: Flags,
    problem: common.ProblemFile,
    assignment: Annotated[
        Path | None,
        typer.Argument(
            metavar="ASSIGNMENT", help="Check this. Default: the problem's own.", readable=False
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="List all that is broken, as .csv or .xlsx.")
    ] = None,
    force: common.Force = False,
    json: common.Json = False,
) -> None:
    """Score an assignment with the plain checker, and list what it breaks."""
    job = job_from(problem, **flags)
    inputs = solver.jobs.load(job, Path(), assignment)
    plan = inputs.plan or inputs.start
    if plan is None:
        raise solver.InputError(
            "the problem has no assignment of its own", "Name an assignment after it"
        )
    with blaming(problem):
        network = solver.settling.settle_for_check(inputs.problem, job.options, inputs.start)
    score = solver.model.score(network, plan)
    labels, channel = network.transmitter_labels, plan.channels.tolist()
    faults = {
        key: [labels[transmitter] for transmitter in getattr(score, key)]
        for key in ("unassigned", "outside_domain", "moved_fixed")
    }
    broken = [
        item._asdict()
        | {"first": labels[item.first], "second": labels[item.second]}
        | {"channels": [channel[item.first], channel[item.second]]}
        | ({"sources": [labels[t] for t in item.sources]} if hasattr(item, "sources") else {})
        for item in score.broken
    ]
    warn(*network.warnings)
    if out:
        table = solver.formats.write_breaches(network, plan, out.suffix.lower() == ".xlsx")
        write_new(out, table, force)
        if str(out) == "-":
            raise typer.Exit(Exit.OK if score.valid else Exit.NO_ASSIGNMENT)
    caveats = solver.formats.caveats(inputs.reading)
    if json:
        verdict = {"valid": score.valid, "value": score.value} | caveats
        figures = {key: value for key, value in vars(score).items() if key != "exact_value"}
        print_json(verdict | figures | faults | {"broken": broken})
    else:
        measures = ["span", "largest", "order", "violations", "errors"]
        measures += ["penalty"] if score.objective.pays_penalties or score.penalty else []
        measures += ["unplaced"] if score.objective.may_leave_out else []
        shown = ", ".join(f"{key} {number(getattr(score, key))}" for key in measures)
        say(f"{'valid' if score.valid else 'NOT valid'}: {shown}{caveat(caveats)}")
        for key, found in faults.items():
            if found:
                what = key.replace("_", " ").replace("moved fixed", "fixed but moved")
                say(f"  {counted(len(found), 'transmitter')} {what}: {some(found)}")
        if score.covered_share is not None:
            say(f"  covered {coverage(vars(score))}")
        name = network.names(plan)
        say(*(f"  {breach.describe(name)}" for breach in score.broken[:SHOWN]))
        if score.violations > SHOWN:
            say(f"  and {score.violations - SHOWN:,} more; --out FILE lists all")
    raise typer.Exit(Exit.OK if score.valid else Exit.NO_ASSIGNMENT)
