"""`fastui check`: scoring an assignment, and listing the constraints that it breaks."""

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
from fastui.findings import audit, faults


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
    if not (inputs.plan or inputs.start):
        raise solver.InputError(
            "the problem has no assignment of its own", "Name an assignment after it"
        )
    with blaming(problem):
        network = solver.settling.settle_for_check(inputs.problem, job.options, inputs.start)
    plan = inputs.plan or network.start
    score = solver.model.score(network, plan)
    labels, channel = network.transmitter_labels, plan.channels.tolist()
    broken = [
        item._asdict()
        | {"first": labels[item.first], "second": labels[item.second]}
        | {
            "channels": [channel[item.first], channel[item.second]],
            "reason": network.why_bound(item),
        }
        | ({"sources": [labels[t] for t in item.sources]} if hasattr(item, "sources") else {})
        for item in score.broken
    ]
    outside = [network.why_outside(stray, channel[stray]) for stray in score.outside_domain]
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
        print_json(
            verdict | figures | faults(score, network) | {"why_outside": outside, "broken": broken}
        )
    else:
        headline, *details = audit(score, network, plan, caveats)
        say(headline, *(f"  {detail}" for detail in details))
    raise typer.Exit(Exit.OK if score.valid else Exit.NO_ASSIGNMENT)
