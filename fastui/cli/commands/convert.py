"""`fastui convert`: writing a problem in another format."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import solver
import solver.building
import solver.formats
import solver.jobs
import solver.model
import solver.strategy
from fastui.cli import common
from fastui.cli.common import warn
from fastui.cli.flags import OF_READING, Flags, takes
from fastui.cli.inputs import job_from
from fastui.cli.output import write_problem_file


@takes(*OF_READING)
def convert(
    flags: Flags,
    problem: common.ProblemFile,
    out: Annotated[Path, Argument(metavar="OUT", help="Write this file; - is standard output.")],
    to: common.To = None,
    lossy: Annotated[bool, Option("--lossy", help="Drop what the format cannot hold.")] = False,
    force: common.Force = False,
) -> None:
    """Write a problem in another format."""
    network = solver.jobs.load(job_from(problem, **flags), Path()).problem
    warn(*network.warnings)
    write_problem_file(network, out, force, to, lossy)
