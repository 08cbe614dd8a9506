"""`fastui describe`: how a problem is read, without solving it."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import solver.formats
import solver.jobs
import solver.settling
from fastui.cli import common
from fastui.cli.common import print_json, say
from fastui.cli.flags import OF_PROBLEM, Flags, takes
from fastui.cli.inputs import blaming, job_from
from fastui.cli.output import write_new
from fastui.findings import problem_facts


@takes(*OF_PROBLEM, "replan")
def describe(
    flags: Flags,
    problem: common.ProblemFile,
    save_recipe: Annotated[
        Path | None,
        Option(metavar="OUT", help="Write the recipe as far as it is found, to edit or to keep."),
    ] = None,
    force: common.Force = False,
    json: common.Json = False,
) -> None:
    """Show how a problem is read, and what solve would make of it."""
    job = job_from(problem, **flags)
    reading = solver.jobs.reading_of(job, Path())
    try:
        inputs = solver.jobs.load(job, Path(), reading=reading)
    finally:
        if save_recipe and reading.files:
            found_so_far = solver.formats.found_recipe(reading, solver.jobs.settings_of(job))
            write_new(save_recipe, solver.formats.write_recipe(*found_so_far), force)
    with blaming(problem):
        network = solver.settling.settle_for_search(inputs.problem, job.options, inputs.start)
    if job.strict:
        network.refuse_warnings()
    found = solver.formats.facts(network, inputs.reading)
    common.warn(*found["warnings"])
    if json:
        print_json(found)
    else:
        say(*_lines(found))


def _lines(found: dict[str, Any]) -> list[str]:
    lines = []
    for file in found["files"]:
        lines.append(f"{file['name']}: {file['kind'] or 'not used'}")
        lines += [f"  column {heading!r}: {role}" for heading, role in file["columns"].items()]
        lines += [f"  {note}" for note in file["notes"]]
    facts = problem_facts(found)
    return [*lines, "The problem:", *(f"  {key:<14} {text}" for key, text in facts.items())]
