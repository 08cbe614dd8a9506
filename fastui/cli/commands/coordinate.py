"""`fastui coordinate`: frequencies for microphones, with no file."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Option

import solver
import solver.formats
import solver.jobs
import solver.settling
import solver.strategy
from fastui.cli import common
from fastui.cli.common import Exit, print_json, say
from fastui.cli.flags import OF_TABLES, Flags, takes
from fastui.cli.output import write_new
from fastui.cli.progress import ProgressLine
from solver.model import Topic, names_under
from solver.words import counted, number

NEW, SPARE = "Mic", "Spare"


@takes(
    *OF_TABLES, *names_under(Topic.MICROPHONES), "channels", "blocked", "time", "seed", "workers"
)
def coordinate(
    flags: Flags,
    band: Annotated[str, Option(metavar="B", help="Use these MHz and step, as in 470-494/0.025.")],
    count: Annotated[int, Option(metavar="N", min=1, help="Find this many frequencies.")],
    spares: Annotated[
        int, Option(metavar="N", min=0, help="Add this many backup frequencies, if they fit.")
    ] = 0,
    keep: Annotated[
        str | None, Option(metavar="FILE|MHZ,...", help="Keep these frequencies, which are in use.")
    ] = None,
    narrow: Annotated[bool, Option("--narrow", help="Fit them all into the least span.")] = False,
    out: common.Out = Path("-"),
    to: Annotated[Literal["list", "wsm"], Option(help="Write bare MHz, or for WSM.")] = "list",
    force: common.Force = False,
    json: common.Json = False,
) -> None:
    """Print frequencies for microphones and other co-sited radios, free of intermodulation."""
    objective = "span" if narrow else "unplaced"
    job = solver.jobs.make_job(
        {"problem": "", "band": band, "objective": objective}, flags, base=Path()
    )
    problem = solver.jobs.load_carriers(
        job, {NEW: count} | ({SPARE: spares} if spares else {}), keep
    )
    options = replace(job.options, band=None, channels=None, blocked=None, excuse_fixed=True)
    run = solver.strategy.Run(solver.settling.settle_for_search(problem, options), options)
    if job.strict:
        run.problem.refuse_warnings()
    progress = ProgressLine(run.objective, job.options.time)

    def tick() -> bool:
        progress.draw(run.seconds())
        return False

    try:
        result = run.execute(progress.note, tick)
    finally:
        progress.clear()
    found = {NEW: list[int](), SPARE: list[int]()}
    plan = result.assignment.channels.copy() if result.assignment else run.problem.pinned.copy()
    plan[run.problem.fixed] = -1
    for label, placed in found.items():
        members = problem.transmitters_by_label.get(label, [])
        plan[members] = sorted(plan[members], key=lambda channel: (channel < 0, channel))
        placed += [member for member in members if plan[member] >= 0]
    write = solver.formats.write_wsm if to == "wsm" else solver.formats.write_list
    if json:
        tuning = run.problem.tuned(plan)
        mhz = [[float(run.problem.mhz(tuning, t)) for t in placed] for placed in found.values()]
        print_json(result.to_dict() | {"mhz": mhz[0], "spares": mhz[1]})
    if found[NEW] and not (json and str(out) == "-"):
        write_new(out, write(run.problem, solver.Assignment(plan)), force)
    sys.stdout.flush()
    say(*_verdict(result, len(found[NEW]), count, len(found[SPARE]), spares), to=sys.stderr)
    if result.stop_reason == "interrupted":
        raise typer.Exit(Exit.INTERRUPTED)
    raise typer.Exit(Exit.OK if len(found[NEW]) == count else Exit.NO_ASSIGNMENT)


def _verdict(result: "solver.Result", found: int, count: int, kept: int, spares: int) -> list[str]:
    text = f"Found {found} of {counted(count, 'carrier')}"
    text += f", and below them {kept} of {counted(spares, 'spare')}." if spares else "."
    if result.objective.measures_range and result.value is not None:
        span, least = number(result.value), number(result.lower_bound)
        text += f" They span {span} steps; at least {least} are needed."
    elif result.status == "optimal" and found + kept < count + spares:
        text += " No more can fit."
    elif result.value and found < count:
        text += (
            f" At most {count - int(result.lower_bound or 0)} can fit; more --time may find more."
        )
    return [text, *([result.explanation.text] if result.explanation else [])]
