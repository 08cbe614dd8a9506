"""Classifying a problem, and placing it among others. For helper processes."""

import contextlib
import json
from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path

import solver.analysis
from fastui.work.source import Source, settled
from solver import Classification, Objective
from solver.jobs import RESULT

Point = tuple[float, float, float]
"""Density, variance and relative variance."""


@dataclass(frozen=True)
class Placed:
    classification: Classification
    others: dict[str, list[Point]]
    objective: Objective


def place(source: Source, folders: list[Path]) -> Generator[None, None, Placed]:
    found = yield from solver.analysis.classify_problem(settled(source))
    runs: list[Point] = []
    for folder in folders:
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            item = json.loads((folder / RESULT).read_bytes())["classification"]
            runs.append((item["density"], item["variance"], item["relative_variance"]))
    return Placed(
        found, solver.analysis.reference_points() | {"other runs": runs}, settled(source).objective
    )
