"""Edits that are not sent yet, kept on disk for each user and run."""

import hashlib
import os
from pathlib import Path
from typing import Literal

import msgspec
from msgspec import Struct

from fastui.work.editing import Edit, Edits
from fastui.work.user import user_name
from solver import InputError
from solver.jobs import short_name, write_atomically

FOLDER, FORMAT_VERSION = ".edits", 1
REMEDY = "They are left out, and your next edit replaces the file"


class _Versioned(Struct):
    format_version: int


class _Entry(Struct):
    kind: Literal["move", "fix", "block"]
    transmitter: int
    label: str
    text: str = ""


class _SavedEdits(_Versioned):
    edits: list[_Entry]


def path_for(run: Path) -> Path:
    # A run's name may be too long to take a suffix, and cutting it loses what makes it unique.
    digest = hashlib.sha256(os.fsencode(run.name)).hexdigest()[:12]
    return run.parent / FOLDER / f"{short_name(run.name, 120)}-{digest}-{user_name()}.json"


def load(run: Path, labels: list[str]) -> Edits:
    path = path_for(run)
    try:
        content = path.read_bytes()
        version = msgspec.json.decode(content, type=_Versioned).format_version
        if version > FORMAT_VERSION:
            raise InputError("a later fastui saved these unsent edits", REMEDY, str(path))
        entries = msgspec.json.decode(content, type=_SavedEdits).edits
    except (FileNotFoundError, NotADirectoryError):
        return ()
    except OSError as error:
        cause = f"the unsent edits cannot be read ({error.strerror})"
        raise InputError(cause, REMEDY, str(path)) from None
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        raise InputError("the unsent edits are damaged", REMEDY, str(path)) from None
    for entry in entries:
        if not 0 <= entry.transmitter < len(labels) or labels[entry.transmitter] != entry.label:
            raise InputError("the unsent edits are for another assignment", REMEDY, str(path))
    return tuple(Edit(entry.kind, entry.transmitter, entry.text) for entry in entries)


def save(run: Path, labels: list[str], edits: Edits) -> None:
    """Without edits there is no file."""
    path = path_for(run)
    if not edits:
        path.unlink(missing_ok=True)
        return
    entries = [_Entry(kind, t, labels[t], text) for kind, t, text in edits]
    path.parent.mkdir(exist_ok=True)
    write_atomically(path, msgspec.json.encode(_SavedEdits(FORMAT_VERSION, entries)) + b"\n")
