"""`fastui study`: comparing methods and parameters over problems and seeds."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import solver
import solver.studies
from fastui.cli.common import RESULTS, Exit, print_json, say, warn
from fastui.cli.flags import OF_REPLANNING, Flags, takes
from fastui.cli.progress import StudyProgressLine


@takes(*OF_REPLANNING, "workers", "scheduler", "json")
def study(
    flags: Flags,
    problems: Annotated[
        list[Path],
        Argument(
            metavar="PROBLEM...",
            help="These are problems or job files, or one NAME.study.toml.",
            readable=False,
        ),
    ],
    method: Annotated[
        list[str] | None,
        Option(metavar="M[,M...]", help="Try this method or hybrid. Give it once for each."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="M.P=V,...", help="Try these values, as in tabu.frozen=1000,4000."),
    ] = None,
    seeds: Annotated[
        int | None, Option(metavar="N", help="Try each with the seeds 1 to N. Default: 10.")
    ] = None,
    steps: Annotated[
        int | None,
        Option(metavar="N", help="Give each trial N slices of work, so that it repeats exactly."),
    ] = None,
    time: Annotated[
        float | None, Option(metavar="S", help="Give each trial this many seconds. Default: 5.")
    ] = None,
    tune: Annotated[
        int | None,
        Option(
            metavar="TRIALS", help="Try this many values from ranges, as in tabu.frozen=10..999."
        ),
    ] = None,
    tune_on: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help="Tune on this problem only, and judge on all. Repeat for more."
        ),
    ] = None,
    no_bounds: Annotated[
        bool, Option("--no-bounds", help="Spend no time on the problems' lower bounds.")
    ] = False,
    out: Annotated[
        str | None, Option(metavar="DIR", help="Write here. Default: a folder in results/.")
    ] = None,
) -> None:
    """Compare methods and parameters over problems and seeds."""
    files = [path for path in problems if solver.studies.is_study_file(path)]
    if files and len(problems) > 1:
        cause = "a study file is given beside other files"
        raise solver.InputError(cause, "Give it alone, and list the problems in it", files[0].name)
    wants_json = flags.pop("json")
    given = flags | {
        "problems": None if files else problems,
        "methods": method or None,
        "set": solver.studies.parse_set_flags(settings or []),
        "seeds": seeds,
        "steps": steps,
        "time": time,
        "tune": tune,
        "tune_on": tune_on or None,
        "bounds": False if no_bounds else None,
        "out": out,
    }
    direct = solver.studies.DirectStudy(files[0] if files else None, given, RESULTS)
    warn(*direct.study.warnings)
    bar = StudyProgressLine()
    try:
        findings, is_whole = direct.execute(bar.show)
    finally:
        bar.clear()
    if wants_json:
        summary = solver.studies.summary_rows(findings)
        print_json({"folder": str(direct.folder), "complete": is_whole, "summary": summary})
    else:
        say(*solver.studies.summary_lines(findings), f"Files are in {direct.folder}")
    if not is_whole:
        warn("the study was stopped; run the same command to resume it")
        raise typer.Exit(Exit.INTERRUPTED)
    has_assignment = any(trial.value is not None for trial in findings.trials)
    raise typer.Exit(Exit.OK if has_assignment else Exit.NO_ASSIGNMENT)
