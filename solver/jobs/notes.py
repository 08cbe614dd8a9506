"""What people say of runs: tags, notes, and which are deleted.

It is all in one file beside the run folders, so those need not be writable. A deleted run's folder
stays where it is, and the daemon can still borrow from it.
"""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from msgspec import Struct

from solver.jobs.files import lock, read_record, write_record
from solver.jobs.runs import Record
from solver.model.errors import InputError

FORMAT_VERSION = 1
LOCK_PATIENCE = 5.0


class Note(Struct, frozen=True, omit_defaults=True):
    tags: tuple[str, ...] = ()
    text: str = ""
    deleted: float | None = None
    """When the deleted run was submitted. A later run in a folder of that name is not deleted."""

    def deletes(self, run: Record) -> bool:
        return self.deleted == run.submitted and not run.is_active


NO_NOTE = Note()


class _SavedNotes(Struct):
    format_version: int
    runs: dict[str, Note]


def notes_path(results: Path) -> Path:
    return results / ".notes" / "notes.json"


def read_notes(results: Path) -> dict[str, Note]:
    """By the name of each run's folder."""
    path = notes_path(results)
    if not os.path.exists(path):
        return {}
    saved = read_record(path, _SavedNotes)
    if saved is None or saved.format_version > FORMAT_VERSION:
        cause = "the tags and notes are unreadable, damaged, or of a later fastui"
        raise InputError(cause, "Correct the file, or remove it", str(path))
    return saved.runs


def change_notes(results: Path, names: Iterable[str], change: Callable[[str, Note], Note]) -> None:
    """Change the notes of all these runs or of none, and keep what others change meanwhile."""
    path = notes_path(results)
    if not os.access(path.parent if path.parent.exists() else results, os.W_OK):
        remedy = "Ask its owner to make this folder, and to let your group write to it"
        raise InputError("you may not tag, note or delete runs here", remedy, str(path.parent))
    path.parent.mkdir(exist_ok=True)
    if (descriptor := lock(path.parent, LOCK_PATIENCE)) is None:
        raise InputError("somebody else is changing the notes", "Try again", str(path))
    try:
        notes = read_notes(results)
        notes |= {name: change(name, notes.get(name, NO_NOTE)) for name in names}
        kept = {name: note for name, note in notes.items() if note != NO_NOTE}
        write_record(path, _SavedNotes(FORMAT_VERSION, kept), shared=True)
    finally:
        os.close(descriptor)
