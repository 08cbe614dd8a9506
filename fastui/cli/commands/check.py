"""`fastui check`."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

import solver
import solver.jobs
import solver.model
from fastui.cli import common
from fastui.cli.common import Exit, print_json, say, warn
from fastui.cli.inputs import job_from
from fastui.cli.reading import How, reads_problem
from fastui.words import count, coverage, number, some

SHOWN = 10


@reads_problem
def check(
    how: How,
    problem: common.ProblemFile,
    assignment: Annotated[
        Path | None,
        typer.Argument(metavar="ASSIGNMENT", help="Default: the problem's own.", readable=False),
    ] = None,
    objective: common.Objective = None,
    channels: common.Channels = None,
    blocked: common.Blocked = None,
    domains: common.Domains = None,
    start: common.Start = None,
    json: common.Json = False,
) -> None:
    """Score an assignment with the plain checker, and list what it breaks."""
    job = job_from(
        problem,
        objective=objective,
        channels=channels,
        start=start,
        blocked=blocked,
        domains=domains,
        **how,
    )
    inputs = solver.jobs.load(job, Path(), assignment)
    network, plan = inputs.problem, inputs.plan or inputs.start
    if plan is None:
        raise solver.InputError("the problem has no plan of its own", "Name an assignment after it")
    if inputs.start:
        network = replace(network, defaults=network.defaults._replace(start=None))
        network = network.with_start(inputs.start)
    score = solver.check(network, plan, job.options)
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
    if json:
        verdict = {"valid": score.valid, "value": score.value}
        print_json(verdict | asdict(score) | faults | {"broken": broken})
    else:
        measures = ["span", "largest", "order", "violations", "errors"]
        measures += ["penalty"] if score.objective == "penalty" or score.penalty else []
        measures += ["unplaced"] if score.objective == "unplaced" else []
        figures = ", ".join(f"{key} {number(getattr(score, key))}" for key in measures)
        say(f"{'valid' if score.valid else 'NOT valid'}: {figures}")
        for key, found in faults.items():
            if found:
                what = key.replace("_", " ").replace("moved fixed", "fixed but moved")
                say(f"  {count(len(found), 'transmitter')} {what}: {some(found)}")
        if score.covered_share is not None:
            say(f"  covered {coverage(asdict(score))}")
        network = replace(network, off_raster=network.off_raster | getattr(plan, "off_raster", {}))
        network = network.with_fixed(plan.channels, plan.fixed)
        for breach in score.broken[:SHOWN]:
            say("  " + solver.model.in_words(breach, lambda t: network.on_air(t, channel[t])))
        if score.violations > SHOWN:
            say(f"  and {score.violations - SHOWN:,} more")
    raise typer.Exit(Exit.OK if score.valid else Exit.NO_ASSIGNMENT)
