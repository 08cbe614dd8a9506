"""Writing the file that a command was asked for."""

from __future__ import annotations

import sys
from pathlib import Path

import solver
import solver.formats
import solver.jobs
from fastui.cli.common import say, warn


def write_new(path: Path, content: str | bytes, replace: bool = False) -> None:
    """`-` is standard output. Without `replace`, a file with other content is left alone."""
    content = content.encode() if isinstance(content, str) else content
    if str(path) == "-":
        sys.stdout.buffer.write(content)
        return
    if path.exists() and not replace and path.read_bytes() != content:
        raise solver.InputError("the file exists", "Remove it, or choose another name", str(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    solver.jobs.write_atomically(path, content)
    say(f"Wrote {path}", to=sys.stderr)


def write_files(path: Path, files: dict[Path, bytes], replace: bool) -> None:
    """A folder must have no other tables, since they would be read along with these."""
    if str(path) == "-":
        raise solver.InputError("a network is several tables", "Name a folder, a .zip or a .xlsx")
    present = set(path.glob("[!.]*")) if path.is_dir() else set()
    if present - files.keys() or (not replace and any(p.read_bytes() != files[p] for p in present)):
        raise solver.InputError("the folder has other files", "Choose another name", str(path))
    for file, content in files.items():
        write_new(file, content, replace)


def write_problem_file(
    problem: solver.Problem,
    path: Path,
    replace: bool,
    format: str | None = None,
    lossy: bool = False,
) -> None:
    format = solver.formats.format_for(path, format)
    if format == "network":
        write_files(path, solver.formats.write_network(problem, path), replace)
        return
    if lost := ", ".join(solver.formats.losses(problem, format)):
        if not lossy:
            other = (
                "Use --to pairs, or"
                if not solver.formats.losses(problem, "pairs")
                else "Write a network, as .xlsx or with --to network; or"
            )
            raise solver.InputError(
                f"the format {format} cannot hold: {lost}", f"{other} drop them with --lossy"
            )
        warn(f"dropped, as {format} cannot hold them: {lost}")
    content, notes = solver.formats.write_problem(problem, format)
    warn(*notes)
    write_new(path, content, replace)
