"""Writing the file that a command was asked for."""

import sys
from pathlib import Path

from fastui.cli.common import say
from solver.daemon.files import write_atomically
from solver.model.errors import InputError


def write_new(path: Path, content: str, replace: bool = False) -> None:
    """`-` is standard output. Without `replace`, a file with other content is left alone."""
    if str(path) == "-":
        sys.stdout.write(content)
        return
    if path.exists() and not replace and path.read_bytes() != content.encode():
        raise InputError("the file exists", "Remove it, or choose another name", str(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content)
    say(f"Wrote {path}", to=sys.stderr)
