"""Opening the dashboard, and `fastui explore`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Option

import solver
import solver.formats
import solver.jobs
from fastui.cli import common
from fastui.cli.common import INBOX, RESULTS
from fastui.cli.flags import OF_READING, Flags, takes
from fastui.cli.inputs import job_from

if TYPE_CHECKING:
    from fastui.work.source import Source

ReadOnly = Annotated[bool, Option("--read-only", help="Watch and explore, but write nothing.")]
Theme = Annotated[
    Literal["dark", "light", "terminal"] | None,
    Option(help="Choose the colours. Default: dark, or the terminal's own if it has few."),
]


def show_dashboard(
    inbox: Path, results: Path, read_only: bool, theme: str | None, explored: "Source | None" = None
) -> None:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise solver.InputError("the dashboard needs a terminal", "Use ssh -t, or try: fastui runs")
    from fastui.app import open_dashboard

    raise typer.Exit(open_dashboard(inbox, results, read_only, theme, explored))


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
    from fastui.work.source import Source

    job = job_from(problem, **flags)
    Path(job.problem).stat()
    source = Source.of(solver.formats.stem(Path(job.problem)), solver.jobs.settings_of(job), Path())
    show_dashboard(inbox, results, read_only, theme, source)
