"""`fastui verify`: checking a run's outputs and its certificate, without the solver."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import solver.jobs
from fastui.cli import common
from fastui.cli.common import Exit, print_json, say, warn
from solver.words import number, verdict

MOST_UNCHECKED = 12


def verify(
    folder: Annotated[
        Path,
        Argument(metavar="RUN_FOLDER", help="This run was solved with --certify.", readable=False),
    ],
    export: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write the formula, its variables and its DRAT proof."),
    ] = None,
    time: Annotated[
        float, Option(metavar="S", min=0, help="Refuse a certificate that takes longer to check.")
    ] = 120.0,
    json: common.Json = False,
) -> None:
    """Check a run's outputs and its certificate, without the solver."""
    found = solver.jobs.verify(folder, time=time, export=export)
    if json:
        print_json(found.to_dict())
    else:
        say(*_summary(found, folder))
    if export and not (found.exported or found.refusal):
        warn("this certificate has no formula, so nothing is exported")
    raise typer.Exit(Exit.OK if found.holds else Exit.NO_ASSIGNMENT)


def _summary(found: "solver.jobs.Verification", folder: Path) -> list[str]:
    status = verdict(found.status, found.fixed)
    headline = f"{status}, verified" if found.holds else "NOT verified"
    rows = {"read": found.read}
    if found.settings:
        rows["settings"] = ", ".join(f"{key} = {value}" for key, value in found.settings.items())
    if found.value is not None:
        checked = "is valid" if found.valid else "is NOT valid; fastui check says why"
        rows[str(found.objective)] = f"{number(found.value)}  The assignment {checked}."
    elif found.status == "unknown" and found.problem:
        rows["assignment"] = "There is none."
    if found.certified_bound is not None:
        rows["lower bound"] = f"{number(found.certified_bound)}  {found.argument}"
    else:
        rows["proof"] = found.argument
    if found.uncertified:
        rows["uncertified"] = f"The run claims {found.uncertified}, which has no certificate."
    if found.refusal:
        rows["refused"] = found.refusal
    listed = [*rows.items(), *(("wrong", fault) for fault in found.faults)]
    listed.append(("checked", ", ".join(found.checked)))
    listed += [("not checked", part) for part in found.unchecked[:MOST_UNCHECKED]]
    if more := len(found.unchecked[MOST_UNCHECKED:]):
        listed.append(("not checked", f"{more:,} more, which --json lists"))
    listed.append(("exported", ", ".join(found.exported)))
    lines = [f"  {name:<12} {text}" for name, text in listed if text]
    return [f"{found.problem or folder}: {headline}", *lines]
