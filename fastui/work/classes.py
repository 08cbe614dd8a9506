"""Classifying a problem, and placing it among others. For helper processes."""

import contextlib
import json
import math
from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path

import solver.analysis
import solver.formats
from fastui.work.source import ProblemSource, settled
from solver import Classification
from solver.analysis import Landmark
from solver.jobs import RESULT

THIS, RUNS = "this", "other runs"


@dataclass(frozen=True)
class Placed:
    classification: Classification
    points: list[Landmark]
    """This problem's point comes first. A run's point is named after its folder."""


def place(source: ProblemSource, folders: list[Path]) -> Generator[None, None, Placed]:
    found = yield from solver.analysis.classify_problem(settled(source))
    points = [Landmark(THIS, source.name, found.density, found.variance, found.relative_variance)]
    for folder in folders:
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            item = json.loads((folder / RESULT).read_bytes())["classification"]
            figures = [float(item[key]) for key in ("density", "variance", "relative_variance")]
            if all(map(math.isfinite, figures)):
                points.append(Landmark(RUNS, folder.name, *figures))
    return Placed(found, [*points, *solver.analysis.reference_points()])


def write_reference(point: Landmark, folder: Path) -> ProblemSource:
    """A generated problem as a file, which is what the other views and the daemon take."""
    text, _ = solver.formats.write_problem(solver.analysis.reference_problem(point), "matrix")
    path = folder / f"{point.name}.csv"
    path.write_text(text, encoding="utf-8")
    return ProblemSource.of(point.name, {"problem": path.name}, folder)
