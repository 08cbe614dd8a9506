"""`fastui bound`, `clique`, `subgraph` and `fix`: the clique method from the command line."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer import Argument, Option

import solver
import solver.formats
import solver.jobs
import solver.model
import solver.settling
import solver.strategy
from fastui.cli import common
from fastui.cli.common import Exit, print_json, print_table, say, warn
from fastui.cli.flags import OF_PROBLEM, OF_READING, Flags, takes
from fastui.cli.inputs import job_from, read_problem, settled
from fastui.cli.output import write_new, write_problem_file
from fastui.cli.progress import ProgressLine
from solver.words import counted, method_name, number, some


@takes(*OF_PROBLEM, "time", "seed", "workers")
def bound(
    flags: Flags,
    problem: common.ProblemFile,
    json: common.Json = False,
) -> None:
    """Prove a lower bound, and show what each method gives."""
    network, job = read_problem(problem, **flags)
    found = solver.strategy.lower_bound(
        network, job.options, ProgressLine("", job.options.time).note
    )
    is_infeasible = math.isinf(found.value)
    ranked = sorted(found.bounds, key=lambda item: -item.value)
    if json:
        finite = max((item.value for item in ranked), default=0)
        record: dict[str, Any] = {
            "lower_bound": finite if is_infeasible else found.value,
            "infeasible": is_infeasible,
        }
        record |= {
            "fixed": int(network.fixed.sum()),
            "objective": found.objective,
            "best_value": found.best_value,
        }
        record |= {"explanation": found.explanation and asdict(found.explanation)}
        print_json(record | {"bounds": [asdict(item) for item in ranked]})
    else:
        rows = [[item.method, number(item.value), some(item.subgraph) or "all"] for item in ranked]
        print_table([["method", "bound", "subgraph"], *rows], right=(1,))
        held = f" with {network.fixed.sum():,} fixed" if network.fixed.any() else ""
        verdict = f"The best assignment found on the way has {number(found.best_value)}."
        verdict = "An assignment meets it." if found.best_value == found.value else verdict
        say(
            f"No assignment exists{held}."
            if is_infeasible
            else f"Lower bound on {found.objective}{held}: {number(found.value)}. {verdict}"
        )
        say(*([found.explanation.text] if found.explanation else []))
    raise typer.Exit(Exit.INTERRUPTED if found.interrupted else int(is_infeasible))


@takes(*OF_READING, "objective", "channels", "start", "time")
def clique(
    flags: Flags,
    problem: common.ProblemFile,
    level: Annotated[
        int, Option(metavar="P", min=0, max=10**7, help="Ask for separations of P + 1 or more.")
    ] = 0,
    ordering: Annotated[
        str,
        Option(
            metavar="NAME", help="Order by LF1, LF2, SL, GLF1, GLF2, GSL, their -reverse, or none."
        ),
    ] = "SL-reverse",
    near: Annotated[
        bool, Option("--near", help="Find the subgraph with the highest bound instead.")
    ] = False,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the clique's matrix.")] = None,
    force: common.Force = False,
    json: common.Json = False,
) -> None:
    """Find a largest level-P clique, or the near clique with the highest bound."""
    if near and (level or ordering != "SL-reverse"):
        raise solver.InputError("--near takes no --level or --ordering", "Leave them out")
    job = job_from(problem, **flags)
    inputs = solver.jobs.load(job, Path())
    if near:
        _near_clique(job, inputs, out, force, json)
    network = settled(problem, job, inputs)
    found = solver.strategy.largest_clique(
        network, level, ordering, job.options, ProgressLine("", 0).note
    )
    labels = [network.transmitter_labels[member] for member in found.members]
    span = (level + 1) * (len(labels) - 1)
    if out:
        write_problem_file(inputs.problem.subset(found.members), out, force, lossy=True)
    if json:
        record = {"size": len(labels), "members": labels, "level": level, "exact": found.exact}
        print_json(record | {"lower_bound": span})
    elif str(out) != "-":
        kind = (
            "the largest"
            if found.exact
            else "heuristic: the time ran out, and a larger one may exist"
        )
        say(
            f"Level-{level} clique of {counted(len(labels), 'transmitter')} ({kind})",
            f"  members      {some(list(dict.fromkeys(labels)), 200)}",
            f"  lower bound  {span}",
        )
    raise typer.Exit(Exit.INTERRUPTED if found.interrupted else Exit.OK)


def _near_clique(
    job: "solver.model.Job", inputs: "solver.jobs.Inputs", out: Path | None, force: bool, json: bool
) -> NoReturn:
    network = solver.settling.settle_for_search(inputs.problem, job.options, inputs.start)
    warn(*network.warnings)
    found = solver.strategy.near_clique(
        network, job.options, ProgressLine("", job.options.time).note
    )
    labels = [network.transmitter_labels[member] for member in found.members]
    bound, result = None if math.isinf(found.bound) else found.bound, found.result
    if out:
        write_problem_file(inputs.problem.subset(found.members), out, force, lossy=True)
    if json:
        record = {"size": len(labels), "members": labels, "bound": bound, "method": found.method}
        record |= {"objective": result.objective, "fixed": int(network.fixed.sum())}
        print_json(record | {"lower_bound": result.lower_bound, "infeasible": bound is None})
    elif str(out) != "-":
        beside = f", beside {network.fixed.sum():,} fixed" if network.fixed.any() else ""
        least = "no assignment exists" if bound is None else f"{result.objective} {number(bound)}"
        method = f"  by {method_name(found.method)}" if found.method else ""
        say(
            f"Near clique of {counted(len(labels), 'transmitter')}{beside}",
            f"  members      {some(list(dict.fromkeys(labels)), 200)}",
            f"  lower bound  {least}{method}",
        )
        if bound is not None and (result.lower_bound or 0) > bound:
            say(f"  The whole problem has the higher bound {number(result.lower_bound)}.")
    raise typer.Exit(
        Exit.INTERRUPTED if result.stop_reason == "interrupted" else int(bound is None)
    )


@takes(*OF_READING)
def subgraph(
    flags: Flags,
    problem: common.ProblemFile,
    cells: Annotated[
        list[str] | None, Argument(metavar="[LABEL]...", help="Keep these cells. Default: all.")
    ] = None,
    like: Annotated[
        Path | None, Option(metavar="FILE", help="Keep the cells of this subgraph as well.")
    ] = None,
    out: common.Out = Path("-"),
    force: common.Force = False,
) -> None:
    """Write the matrix of chosen cells; to a .tsp file, as a travelling salesman problem."""
    import numpy as np

    network = solver.jobs.load(job_from(problem, **flags), Path()).problem
    warn(*network.warnings)
    known = network.transmitters_by_label
    names = [
        part for name in cells or [] for part in ([name] if name in known else name.split(","))
    ]
    wanted = {} if like is None else read_problem(like)[0].transmitters_by_label
    counts = {label: len(members) for label, members in wanted.items()} | dict.fromkeys(
        names, network.size
    )
    if unknown := [label for label in counts if label not in known]:
        raise solver.InputError(
            f"unknown cell {solver.model.quoted(unknown[0])}", "Use its labels", problem.name
        )
    members = [member for label, most in counts.items() for member in known[label][:most]]
    if counts and not members:
        raise solver.InputError("these cells have no demand", "Choose others", problem.name)
    write_problem_file(
        network.subset(np.sort(members)) if counts else network, out, force, lossy=True
    )


@takes(*OF_READING)
def fix(
    flags: Flags,
    problem: common.ProblemFile,
    assignment: Annotated[
        Path, Argument(metavar="ASSIGNMENT", help="This is an assignment of a subgraph.")
    ],
    shift: Annotated[
        int, Option(metavar="N", min=-(10**7), max=10**7, help="Add N to every channel.")
    ] = 0,
    out: common.Out = Path("-"),
    force: common.Force = False,
) -> None:
    """Turn a subgraph's assignment into a start file that fixes it in the whole problem."""
    import numpy as np

    job = job_from(problem, **flags)
    inputs = solver.jobs.load(job, Path(), assignment)
    assert inputs.plan
    network, given = settled(problem, job, inputs), inputs.plan.channels
    stays = (given >= 0) & (given + shift >= min(given[given >= 0].min(initial=1), 1))
    if dropped := int(((given >= 0) & ~stays).sum()):
        warn(f"left out, as shifted below the first channel: {counted(dropped, 'transmitter')}")
    start = solver.Assignment(np.where(stays, given + shift, -1), True, inputs.plan.offset)
    options = replace(job.options, objective="span", replan=False, max_changes=None)
    try:
        network = solver.settling.settle_for_search(
            inputs.problem, options, network.start.fixed_part().over(start)
        )
    except solver.InputError as error:
        raise error.within(assignment.name) from None
    write_new(out, solver.formats.write_assignment(network, start), force)
