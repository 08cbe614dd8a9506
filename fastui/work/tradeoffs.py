"""Reading a trade-off's folder. For helper processes."""

from pathlib import Path

import solver.studies
from solver import InputError
from solver.jobs import Record, read_run


def describe_tradeoff(folder: Path) -> list[str]:
    """For the preview."""
    curve = solver.studies.read_curve(folder)
    return solver.studies.findings_of(curve) if curve else []


def point_as_run(
    folder: Path, over: str, point: "solver.studies.Point", scratch: Path
) -> tuple[Path, Record]:
    """The point's own folder; or, until the trade-off has written that, one in `scratch`."""
    whole, target = read_run(folder), folder / f"{over}-{point.size}"
    if not (whole and whole.state == "done" and read_run(target)):
        target = scratch / f"{over}-{point.size}-{point.digest}-{point.value}-{point.lower_bound}"
        if not target.exists():
            solver.studies.open_point(folder, point, target)
    if not (record := read_run(target)):
        raise InputError("the run's record cannot be read", "Delete the folder", str(target))
    return target, record
