"""`fastui convert` and `fastui build`: the commands that write problems."""

import math
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import solver
import solver.building
import solver.formats
import solver.jobs
import solver.model
import solver.strategy
from fastui.cli import common
from fastui.cli.common import Exit, say, warn
from fastui.cli.inputs import job_from
from fastui.cli.output import write_new, write_problem_file
from fastui.cli.reading import How, reads_problem, reads_table
from fastui.words import count

To = Annotated[
    str | None,
    Option(
        metavar="FORMAT",
        help="network, matrix, pairs, dimacs or cardiff. Default: by the extension.",
    ),
]


@reads_problem
def convert(
    how: How,
    problem: common.ProblemFile,
    out: Annotated[Path, Argument(metavar="OUT", help="The file to write; - is standard output.")],
    to: To = None,
    lossy: Annotated[bool, Option("--lossy", help="Drop what the format cannot hold.")] = False,
    force: common.Force = False,
) -> None:
    """Write a problem in another format."""
    network = solver.jobs.load(job_from(problem, **how), Path()).problem
    warn(*network.warnings)
    write_problem_file(network, out, force, to, lossy)


@reads_table
def build(
    how: How,
    sites: Annotated[Path, Argument(metavar="SITES", help="A table of sites.", readable=False)],
    reuse: Annotated[
        str | None,
        Option(metavar="D0,D1,...", help="The least distances for channels 0, 1, ... apart."),
    ] = None,
    protection: Annotated[
        str | None,
        Option(
            metavar="P0,P1,...", help="The protection ratios in dB for channels 0, 1, ... apart."
        ),
    ] = None,
    cosite: Annotated[int, Option(metavar="N", min=0, help="The separation within a site.")] = 5,
    radius: Annotated[float, Option(metavar="R", min=0, help="That of a service area.")] = 0,
    exponent: Annotated[float, Option(metavar="N", min=1, max=10, help="Of the path loss.")] = 3.5,
    channels: Annotated[
        str | None, Option(metavar="LIST", help="Relax the ratios until these channels suffice.")
    ] = None,
    relax_step: Annotated[float, Option(metavar="DB", min=0.01, max=99, help="At a time.")] = 1,
    relax_limit: Annotated[float, Option(metavar="DB", min=0, max=200, help="At most.")] = 10,
    time: Annotated[float, Option(metavar="S", help="Seconds for each step of relaxing.")] = 5,
    out: common.Out = Path("-"),
    to: To = None,
    force: common.Force = False,
) -> None:
    """Make a constraint matrix from the positions of sites."""
    if (reuse is None) == (protection is None) or (channels and reuse):
        remedy = "Give either --reuse, or --protection and perhaps --channels"
        raise solver.InputError("there must be one rule for the separations", remedy)
    job = solver.jobs.make_job({"problem": str(sites)}, how)
    places, warnings = solver.jobs.load_sites(job, None if reuse else radius)
    warn(*map(str, warnings))
    if reuse is not None:
        problem = solver.building.build_problem(
            places, solver.building.Reuse(_numbers(reuse, "--reuse", 0)), cosite
        )
    else:
        rule = solver.building.Protection(
            _numbers(protection or "", "--protection", -300), exponent
        )
        steps = [step * relax_step for step in range(int(relax_limit / relax_step + 1e-9) + 1)]
        if channels:
            problem = _relax(places, rule, cosite, steps, channels, time, out, force)
        else:
            problem = solver.building.build_problem(places, rule, cosite)
    write_problem_file(problem, out, force, to)


def _numbers(text: str, flag: str, least: float) -> list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = [math.nan]
    if not all(least <= value <= 1e9 for value in values) or len(values) > 100:
        raise solver.InputError(
            f"{flag} is {solver.model.quoted(text)}", f"Give numbers from {least:g} up, with commas"
        )
    return values


def _relax(
    sites: "solver.model.Sites",
    rule: "solver.building.Protection",
    cosite: int,
    steps: list[float],
    channels: str,
    time: float,
    out: Path,
    force: bool,
) -> "solver.Problem":
    """The first of the relaxed problems that fits. Its assignment is written beside `out`."""
    words = {"yes": "fits", "no": "cannot fit", "unknown": "no assignment found in time"}
    for decibels in steps:
        problem = solver.building.build_problem(sites, rule.relaxed(decibels), cosite)
        found = solver.strategy.fit(problem, solver.Options(channels=channels, time=time))
        size = count(len(problem.constraints), "constraint")
        say(f"Relaxed by {decibels:g} dB ({size}): {words[found.answer]}", to=sys.stderr)
        if assignment := found.result.assignment:
            if str(out) != "-":
                plan = solver.formats.write_assignment(problem, assignment)
                write_new(out.with_suffix(".assignment.csv"), plan, force)
            return problem
    say(
        "No acceptable assignment was found. Give more channels, or raise --relax-limit.",
        to=sys.stderr,
    )
    raise typer.Exit(Exit.NO_ASSIGNMENT)
