"""Opening the dashboard, `fastui explore` and `fastui import`."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Option

import solver
import solver.formats
import solver.jobs
from fastui.cli import common
from fastui.cli.common import INBOX, RESULTS
from fastui.cli.flags import OF_READING, OF_REPLANNING, Flags, takes
from fastui.cli.inputs import job_from

ReadOnly = Annotated[bool, Option("--read-only", help="Watch and explore, but write nothing.")]
Theme = Annotated[
    Literal["dark", "light", "terminal"] | None,
    Option(help="Choose the colours. Default: dark, or the terminal's own if it has few."),
]


def show_dashboard(
    inbox: Path, results: Path, read_only: bool, theme: str | None, **opened: Any
) -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise solver.InputError("the dashboard needs a terminal", "Use ssh -t, or try: fastui runs")
    from fastui.app import Dashboard, open_dashboard

    raise typer.Exit(open_dashboard(Dashboard(inbox, results, read_only, theme, **opened)))


@takes(*OF_READING, "channels", "start")
def explore(
    flags: Flags,
    problem: common.ProblemFile,
    inbox: common.Inbox = INBOX,
    results: common.Results = RESULTS,
    read_only: ReadOnly = False,
    theme: Theme = None,
) -> None:
    """Step through the clique method on a problem. No daemon is needed."""
    from fastui.work.source import ProblemSource

    job = job_from(problem, **flags)
    Path(job.problem).stat()
    source = ProblemSource.of(
        solver.formats.stem(Path(job.problem)), solver.jobs.settings_of(job), Path()
    )
    show_dashboard(inbox, results, read_only, theme, explored=source)


@takes(*OF_REPLANNING)
def import_(
    flags: Flags,
    problem: common.ProblemFile,
    inbox: common.Inbox = INBOX,
    results: common.Results = RESULTS,
    theme: Theme = None,
) -> None:
    """Say by keyboard what a file means, and save that as a recipe."""
    job = job_from(problem, **flags)
    path = Path(job.problem)
    path.stat()
    folder = path.resolve().parent if path.is_dir() else path.parent
    recipe = Path(job.recipe or folder / (solver.formats.stem(path) + solver.formats.SUFFIX))
    if recipe.exists():
        job = job_from(problem, **flags | {"recipe": str(recipe)})
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        remedy = "Use ssh -t; or edit the file that fastui describe --save-recipe OUT writes"
        raise solver.InputError("the import view needs a terminal", remedy)
    show_dashboard(inbox, results, False, theme, imported=(solver.jobs.settings_of(job), recipe))
