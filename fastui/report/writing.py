"""Writing a run's report. For helper processes."""

from pathlib import Path

from fastui.listing.best import RunStanding
from solver import InputError
from solver.jobs import write_atomically


def write_report(folder: Path, path: Path, standing: RunStanding | None = None) -> None:
    # The dashboard names this function, and must not wait for the plotting library.
    from fastui.report.page import page

    if path.exists():
        raise InputError("the file exists", "Choose another name", str(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, page(folder, standing))
