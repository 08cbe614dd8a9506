"""Writing the file that a command was asked for."""

from __future__ import annotations

import sys
from pathlib import Path

import solver
import solver.formats
import solver.jobs
from fastui.cli.common import say, warn


def write_new(path: Path, content: str, replace: bool = False) -> None:
    """`-` is standard output. Without `replace`, a file with other content is left alone."""
    if str(path) == "-":
        sys.stdout.buffer.write(content.encode())
        return
    if path.exists() and not replace and path.read_bytes() != content.encode():
        raise solver.InputError("the file exists", "Remove it, or choose another name", str(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    solver.jobs.write_atomically(path, content)
    say(f"Wrote {path}", to=sys.stderr)


def write_problem_file(
    problem: solver.Problem,
    path: Path,
    replace: bool,
    format: str | None = None,
    lossy: bool = False,
) -> None:
    format = solver.formats.format_for(path, format)
    if lost := ", ".join(solver.formats.losses(problem, format)):
        if not lossy:
            other = (
                "Use --to pairs, or"
                if not solver.formats.losses(problem, "pairs")
                else "Keep the original, or"
            )
            raise solver.InputError(
                f"the format {format} cannot hold: {lost}", f"{other} drop them with --lossy"
            )
        warn(f"dropped, as {format} cannot hold them: {lost}")
    content, notes = solver.formats.write_problem(problem, format)
    warn(*notes)
    write_new(path, content, replace)
