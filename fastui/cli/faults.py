"""Reporting a bug in fastui: its details go to a file, and the user gets one sentence."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

import solver.formats

_PLACE = "The details are in "


def is_reported(error: BaseException) -> bool:
    return any(note.startswith(_PLACE) for note in getattr(error, "__notes__", ()))


def mark_reported(error: BaseException, path: Path) -> None:
    error.add_note(f"{_PLACE}{path}")


def report_fault(error: BaseException, folder: Path | None = None) -> str:
    """Write `error.txt`, unless that has been done. Returns what to tell the user."""
    for place in () if is_reported(error) else _folders(folder):
        with contextlib.suppress(OSError):
            place.mkdir(parents=True, exist_ok=True)
            (place / "error.txt").write_text(solver.formats.write_fault(error), "utf-8")
            mark_reported(error, place / "error.txt")
            break
    where = f" {error.__notes__[-1]}" if is_reported(error) else ""
    cause = solver.formats.fault_cause(error)
    return f"internal error: {cause}. {solver.formats.FAULT_REMEDY}.{where}"


def _folders(wanted: Path | None) -> Iterator[Path]:
    if wanted:
        yield wanted
    with contextlib.suppress(OSError):
        yield Path(tempfile.mkdtemp(prefix="fastui-"))
