"""Classifying a problem, and placing it among others. For helper processes."""

import contextlib
import json
from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path

from fastui.work.source import Source, prepared
from solver.jobs.runs import RESULT
from solver.model.result import Classification

Point = tuple[float, float, float]
"""Density, variance and relative variance."""


@dataclass(frozen=True)
class Placed:
    classification: Classification
    others: dict[str, list[Point]]


def place(source: Source, folders: list[Path]) -> Generator[None, None, Placed]:
    from solver.analysis.classification import classify
    from solver.analysis.landmarks import reference_points
    from solver.engine.instance import Instance
    from solver.model.objective import Objective

    found = yield from classify(Instance(prepared(source)[0].bare(), Objective.SPAN))
    runs: list[Point] = []
    for folder in folders:
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            item = json.loads((folder / RESULT).read_bytes())["classification"]
            runs.append((item["density"], item["variance"], item["relative_variance"]))
    return Placed(found, reference_points() | {"other runs": runs})
