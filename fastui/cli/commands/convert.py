"""`fastui convert` and `fastui build`: the commands that write problems."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from fastui.cli import common
from fastui.cli.common import Exit, say, warn
from fastui.cli.reading import How, reads_problem, reads_table
from fastui.words import count
from solver.model.errors import InputError, quoted

if TYPE_CHECKING:
    from solver import Problem
    from solver.building.sites import Protection
    from solver.model.sites import Sites

To = Annotated[
    str | None,
    Option(metavar="FORMAT", help="matrix, pairs, dimacs or cardiff. Default: by the extension."),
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
    from fastui.cli.jobs import job_from
    from fastui.cli.output import write_problem_file
    from solver.jobs.running import load

    network = load(job_from(problem, **how), Path()).problem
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
    from fastui.cli.output import write_problem_file
    from solver.building.sites import Protection, Reuse, build_problem
    from solver.formats.sites import read_sites
    from solver.formats.tables.files import read_text
    from solver.formats.tables.headings import Statements
    from solver.formats.tables.reading import Reading

    if (reuse is None) == (protection is None) or (channels and reuse):
        remedy = "Give either --reuse, or --protection and perhaps --channels"
        raise InputError("there must be one rule for the separations", remedy)
    reading = Reading(Statements.parse(how["columns"]), how["encoding"], how["sheet"])
    places = read_sites(read_text(sites, reading), None if reuse else radius)
    for warning in reading.finish():
        if how["strict"]:
            raise warning.refusal()
        warn(str(warning))
    if reuse is not None:
        problem = build_problem(places, Reuse(_numbers(reuse, "--reuse", 0)), cosite)
    else:
        rule = Protection(_numbers(protection or "", "--protection", -300), exponent)
        steps = [step * relax_step for step in range(int(relax_limit / relax_step + 1e-9) + 1)]
        if channels:
            problem = _relax(places, rule, cosite, steps, channels, time, out, force)
        else:
            problem = build_problem(places, rule, cosite)
    write_problem_file(problem, out, force, to)


def _numbers(text: str, flag: str, least: float) -> list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = [math.nan]
    if not all(least <= value <= 1e9 for value in values) or len(values) > 100:
        raise InputError(
            f"{flag} is {quoted(text)}", f"Give numbers from {least:g} up, with commas"
        )
    return values


def _relax(
    sites: "Sites",
    rule: "Protection",
    cosite: int,
    steps: list[float],
    channels: str,
    time: float,
    out: Path,
    force: bool,
) -> "Problem":
    """The first of the relaxed problems that fits. Its assignment is written beside `out`."""
    from fastui.cli.output import write_new
    from solver import Options
    from solver.building.sites import build_problem
    from solver.formats.assignments import write_assignment
    from solver.strategy.queries import fit

    words = {"yes": "fits", "no": "cannot fit", "unknown": "no assignment found in time"}
    for decibels in steps:
        problem = build_problem(sites, rule.relaxed(decibels), cosite)
        found = fit(problem, Options(channels=channels, time=time))
        size = count(len(problem.constraints), "constraint")
        say(f"Relaxed by {decibels:g} dB ({size}): {words[found.answer]}", to=sys.stderr)
        if assignment := found.result.assignment:
            if str(out) != "-":
                plan = write_assignment(problem, assignment)
                write_new(out.with_suffix(".assignment.csv"), plan, force)
            return problem
    say(
        "No acceptable assignment was found. Give more channels, or raise --relax-limit.",
        to=sys.stderr,
    )
    raise typer.Exit(Exit.NO_ASSIGNMENT)
