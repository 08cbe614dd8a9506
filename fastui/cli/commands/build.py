"""`fastui build`: a problem from the positions of sites."""

import math
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

import solver
import solver.building
import solver.formats
import solver.jobs
import solver.model
import solver.settling
import solver.strategy
from fastui.cli import common
from fastui.cli.common import Exit, say, warn
from fastui.cli.flags import OF_TABLES, Flags, takes
from fastui.cli.output import write_new, write_problem_file
from solver.words import counted


@takes(*OF_TABLES)
def build(
    flags: Flags,
    sites: Annotated[
        Path, Argument(metavar="SITES", help="This table has the sites.", readable=False)
    ],
    reuse: Annotated[
        str | None,
        Option(metavar="D0,D1,...", help="Ask for these distances, at 0, 1, ... channels apart."),
    ] = None,
    protection: Annotated[
        str | None,
        Option(
            metavar="P0,P1,...", help="Ask for these ratios in dB, at 0, 1, ... channels apart."
        ),
    ] = None,
    cosite: Annotated[
        int, Option(metavar="N", min=0, help="Keep a site's carriers this many channels apart.")
    ] = 5,
    radius: Annotated[
        float, Option(metavar="R", min=0, help="Give each service area this radius.")
    ] = 0,
    exponent: Annotated[
        float, Option(metavar="N", min=1, max=10, help="Use this exponent for the path loss.")
    ] = 3.5,
    channels: Annotated[
        str | None, Option(metavar="LIST", help="Relax the ratios until these channels suffice.")
    ] = None,
    relax_step: Annotated[
        float,
        Option(metavar="DB", min=0.01, max=99, help="Relax the ratios by this much at each step."),
    ] = 1,
    relax_limit: Annotated[
        float, Option(metavar="DB", min=0, max=200, help="Relax the ratios by at most this much.")
    ] = 10,
    time: Annotated[float, Option(metavar="S", help="Allow each step this many seconds.")] = 5,
    coverage: Annotated[
        bool, Option("--coverage", help="Make a network of signals at points, not a matrix.")
    ] = False,
    grid: Annotated[
        float | None, Option(metavar="D", min=1e-9, help="Lay a grid of points with this spacing.")
    ] = None,
    points: Annotated[
        Path | None, Option(metavar="FILE", help="Read the points from this table.")
    ] = None,
    model: Annotated[
        Literal["power-law", "free-space", "hata"], Option(help="Use this model for the path loss.")
    ] = "power-law",
    environment: Annotated[
        Literal["city", "large-city", "suburban", "open"],
        Option(help="Choose the surroundings, for hata."),
    ] = "city",
    mhz: Annotated[
        float,
        Option("--mhz", metavar="MHZ", min=1, max=1e6, help="Compute the loss at this frequency."),
    ] = 900,
    hears: Annotated[
        int, Option(metavar="N", min=1, help="Keep this many of the strongest cells at each point.")
    ] = 30,
    least_signal: Annotated[
        float | None,
        Option(
            metavar="DBM", min=-300, max=300, help="Count a point with less signal as uncovered."
        ),
    ] = None,
    noise: Annotated[
        float | None, Option(metavar="DBM", min=-300, max=300, help="Add this noise floor.")
    ] = None,
    out: common.Out = Path("-"),
    to: common.To = None,
    force: common.Force = False,
) -> None:
    """Make a constraint matrix, or a coverage network, from the positions of sites."""
    if coverage:
        if reuse or radius or not protection or (grid and points):
            remedy = "Give --protection, and --grid or --points; but no --reuse or --radius"
            raise solver.InputError("these options do not make a coverage network", remedy)
        levels = (-math.inf if level is None else level for level in (least_signal, noise))
        ratios = tuple(_numbers(protection, "--protection", -200))
        receivers = solver.building.Receivers(ratios, hears, *levels)
        propagation = solver.building.Propagation(model, mhz, exponent, environment)
        job = solver.jobs.make_job({"problem": str(sites)}, flags)
        problem = _coverage(job, grid, points, propagation, receivers, cosite, channels)
        out = Path(f"{sites.stem}-coverage") if str(out) == "-" else out
        write_problem_file(problem, out, force, to or "network")
        return
    if grid or points or model != "power-law" or (least_signal, noise) != (None, None):
        raise solver.InputError("points, models and levels are for coverage", "Add --coverage")
    if (reuse is None) == (protection is None) or (channels and reuse):
        remedy = "Give either --reuse, or --protection and perhaps --channels"
        raise solver.InputError("there must be one rule for the separations", remedy)
    job = solver.jobs.make_job({"problem": str(sites)}, flags)
    is_network = solver.formats.format_for(out, to) == "network"
    places, warnings = solver.jobs.load_sites(job, None if reuse else radius, is_network)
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


def _coverage(
    job: "solver.model.Job",
    grid: float | None,
    points: Path | None,
    propagation: "solver.building.Propagation",
    receivers: "solver.building.Receivers",
    cosite: int,
    channels: str | None,
) -> "solver.Problem":
    sites, places, warnings = solver.jobs.load_area(job, points)
    warn(*map(str, warnings), *propagation.doubts(solver.building.mast_heights(sites)))
    if not sites.places.unit:
        warn("x and y have no unit, and are taken as km. Head them x (m) and y (m) for metres")
    if channels:
        solver.model.parse_channels(channels, warn=lambda doubt: warn(str(doubt)))
    places = places or solver.building.grid_over(sites, grid)
    problem = solver.building.coverage_problem(sites, places, propagation, receivers, cosite)
    advice = "For terrain and buildings, replace the table signals by a propagation tool's."
    say(f"{counted(len(places[0]), 'point')} on flat, empty ground. {advice}", to=sys.stderr)
    return replace(problem, channels=channels)


def _numbers(text: str, flag: str, least: float) -> list[float]:
    values = solver.model.parse_numbers(text, flag, "dB" if flag == "--protection" else "")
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
        options = solver.Options(objective="span", channels=channels, time=time)
        settled = solver.settling.settle_for_search(problem, options)
        found = solver.strategy.fit(settled, options)
        size = counted(len(problem.constraints), "constraint")
        say(f"Relaxed by {decibels:g} dB ({size}): {words[found.answer]}", to=sys.stderr)
        if assignment := found.result.assignment:
            if str(out) != "-":
                plan = solver.formats.write_assignment(settled, assignment)
                write_new(out.with_suffix(".assignment.csv"), plan, force)
            return problem
    say(
        "No acceptable assignment was found. Give more channels, or raise --relax-limit.",
        to=sys.stderr,
    )
    raise typer.Exit(Exit.NO_ASSIGNMENT)
