"""Writing the file that a command was asked for."""

import sys
from pathlib import Path

from fastui.cli.common import say, warn
from solver.formats.problems.writers import format_for, losses, write_problem
from solver.jobs.files import write_atomically
from solver.model.errors import InputError
from solver.model.problem import Problem


def write_new(path: Path, content: str, replace: bool = False) -> None:
    """`-` is standard output. Without `replace`, a file with other content is left alone."""
    if str(path) == "-":
        sys.stdout.buffer.write(content.encode())
        return
    if path.exists() and not replace and path.read_bytes() != content.encode():
        raise InputError("the file exists", "Remove it, or choose another name", str(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content)
    say(f"Wrote {path}", to=sys.stderr)


def write_problem_file(
    problem: Problem, path: Path, replace: bool, format: str | None = None, lossy: bool = False
) -> None:
    format = format_for(path, format)
    if lost := ", ".join(losses(problem, format)):
        if not lossy:
            other = (
                "Use --to pairs, or" if not losses(problem, "pairs") else "Keep the original, or"
            )
            raise InputError(
                f"the format {format} cannot hold: {lost}", f"{other} drop them with --lossy"
            )
        warn(f"dropped, as {format} cannot hold them: {lost}")
    content, notes = write_problem(problem, format)
    warn(*notes)
    write_new(path, content, replace)
