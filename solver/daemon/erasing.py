"""Removing run folders for good, without taking files from work that is still to be done."""

import os
import secrets
import shutil
from collections.abc import Collection
from pathlib import Path

from solver.daemon.control import Control
from solver.jobs.files import is_locked
from solver.jobs.notes import NO_NOTE, change_notes, read_notes
from solver.jobs.runs import list_runs
from solver.model.errors import InputError
from solver.words import some


def erase_runs(results: Path, names: Collection[str]) -> None:
    """Erases none of them if one is not deleted, is in use, or may not be removed."""
    needed = {request.run for _, request in Control(results).open_requests()}
    notes = read_notes(results)
    for folder, run in list_runs(results):
        if folder.name in names and not notes.get(folder.name, NO_NOTE).deletes(run):
            raise InputError(f"{folder.name} is not deleted any more", "Choose the runs again")
        if run.is_active:
            needed.update([folder.name, run.follows or "", *run.tables_from])
    if in_use := [name for name in names if name in needed or is_locked(results / name)]:
        cause = f"work that has not ended needs the files of {some(in_use, 3)}"
        raise InputError(cause, "Erase it later")
    if not all(os.access(results / name, os.W_OK) for name in ("", *names)):
        cause = "you may not remove folders here"
        raise InputError(cause, "The runs stay deleted, and their owner can erase them")
    for name in names:
        if (results / name).is_symlink():
            (results / name).unlink()
        else:
            # Nobody is to find half of a run.
            shutil.rmtree((results / name).rename(results / f".erasing-{secrets.token_hex(6)}"))
    change_notes(results, names, lambda name, note: NO_NOTE)
