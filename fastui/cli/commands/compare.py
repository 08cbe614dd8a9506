"""`fastui compare`: what differs between runs, or between two audits of a network."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import solver
from fastui.cli import common
from fastui.cli.common import print_json, say, warn
from fastui.cli.flags import OF_PROBLEM, Flags, takes


@takes(*(name for name in OF_PROBLEM if name != "start"))
def compare(
    flags: Flags,
    runs: Annotated[
        list[Path],
        Argument(
            metavar="RUN RUN...",
            help="These are run folders, networks with their own assignments, or lists from check.",
            readable=False,
        ),
    ],
    is_whole: Annotated[bool, Option("--all", help="Shorten no list.")] = False,
    json: common.Json = False,
) -> None:
    """Show what differs between runs, or between two audits of a network."""
    found = solver.compare(*runs, **flags)
    warn(*found.warnings)
    if json:
        print_json(found.to_dict())
    else:
        say(*(found.lines(sys.maxsize) if is_whole else found.lines()))
