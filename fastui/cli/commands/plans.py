"""`fastui why` and `fastui report`: questions about a plan, and a page to hand over."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import solver
import solver.analysis
import solver.formats
import solver.model
from fastui.cli import common
from fastui.cli.common import print_json, print_table, say
from fastui.cli.flags import OF_REPLANNING, Flags, takes
from fastui.cli.inputs import read_with_plan
from fastui.cli.output import write_new
from fastui.words import rival_fields, standing, stretch_fields

SHOWN = 40


@takes(*OF_REPLANNING)
def why(
    flags: Flags,
    problem: common.ProblemFile,
    assignment: Annotated[
        Path, Argument(metavar="ASSIGNMENT", help="This file has the assignment.", readable=False)
    ],
    label: Annotated[str, Argument(metavar="LABEL", help="Ask about this transmitter or cell.")],
    carrier: Annotated[int, Option(metavar="N", min=1, help="Choose among a cell's carriers.")] = 1,
    everything: Annotated[bool, Option("--all", help="Show every list in full.")] = False,
    json: common.Json = False,
) -> None:
    """Show a transmitter's rivals, its free channels, and what blocks the rest."""
    network, plan = read_with_plan(problem, assignment, **flags)
    answer = solver.analysis.why(
        network, plan, solver.analysis.transmitter_named(network, label, carrier)
    )
    members = network.transmitters_by_label[answer.label]
    if json:
        stretches = [stretch._asdict() for stretch in answer.stretches]
        print_json(asdict(answer) | {"stretches": stretches, "carriers": len(members)})
        return
    among = f" (carrier {carrier} of {len(members)})" if len(members) > 1 else ""
    say(answer.label + among + standing(answer))
    if answer.trouble:
        say(f"Here: {answer.trouble}")
    say(f"Free: {answer.free or 'none'}")
    mhz = "MHz" if network.frequencies else ""
    for titles, count, fields in (
        (["rival", "channel", "needs", "has", "cost"], len(answer.rivals), rival_fields),
        (["channels", mhz, "state", "cost", "why"], len(answer.stretches), stretch_fields),
    ):
        shown = count if everything else min(count, SHOWN)
        say("")
        print_table([titles, *(fields(answer, index) for index in range(shown))])
        if count > shown:
            say(f"and {count - shown:,} more, which --all shows")


def report(
    run: Annotated[
        Path,
        Argument(metavar="RUN_FOLDER", help="This is a run's folder, which has a result.json."),
    ],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write here. Default: the folder's name.")
    ] = None,
    force: common.Force = False,
) -> None:
    """Write a run as one self-contained page, to print and hand over."""
    from fastui.report.page import page

    write_new(out or Path(f"{run.resolve().name}.html"), page(run), force)
