"""What the commands share: exit statuses, option types and plain output."""

import json
import sys
from enum import IntEnum
from pathlib import Path
from typing import Annotated, Any, TextIO

from typer import Argument, Option

from solver.words import printable


class Exit(IntEnum):
    OK = 0
    NO_ASSIGNMENT = 1
    BAD_INPUT = 2
    INTERNAL_ERROR = 3
    INTERRUPTED = 130


INBOX, RESULTS = Path("inbox"), Path("results")

ProblemFile = Annotated[
    Path,
    Argument(
        metavar="PROBLEM", help="This is a problem file, a folder, or a job file.", readable=False
    ),
]
Inbox = Annotated[Path, Option(metavar="DIR", help="This is the folder that the daemon watches.")]
Results = Annotated[Path, Option(metavar="DIR", help="This is the folder that holds the runs.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path, Option(metavar="FILE", help="Write to this file; - is standard output.")]
Force = Annotated[bool, Option("--force", help="Replace the file if it exists.")]
To = Annotated[
    str | None,
    Option(
        metavar="FORMAT",
        help="Write a network, matrix, pairs, dimacs or cardiff. Default: by the extension.",
    ),
]


def say(*lines: str, to: TextIO | None = None) -> None:
    """Print lines that may hold outside text, which must not steer the terminal."""
    for line in lines:
        print(printable(line), file=to or sys.stdout)


def warn(*messages: str) -> None:
    say(*(f"warning: {message}" for message in messages), to=sys.stderr)


def print_json(record: Any) -> None:
    print(json.dumps(record, indent=2))


def print_table(rows: list[list[str]], right: tuple[int, ...] = ()) -> None:
    """Columns listed in `right` are aligned right."""
    from rich.cells import cell_len

    rows = [[printable(field) for field in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        pads = [" " * (width - cell_len(field)) for field, width in zip(row, widths, strict=True)]
        fields = (pads[i] + field if i in right else field + pads[i] for i, field in enumerate(row))
        print("  ".join(fields).rstrip())
