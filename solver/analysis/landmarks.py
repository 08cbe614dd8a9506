"""Where generated families of problems lie on the plot of density against variance."""

from dataclasses import astuple
from functools import cache
from typing import NamedTuple

import numpy as np

from solver.analysis.classification import features
from solver.building.families import at_random, hexagonal, scattered
from solver.building.philadelphia import VARIANTS, philadelphia_problem
from solver.engine.compiling.compiled import CompiledProblem
from solver.engine.graph import build_graph
from solver.model.problem import Problem


class Landmark(NamedTuple):
    family: str
    name: str
    density: float
    variance: float
    relative_variance: float


@cache
def _families() -> dict[str, dict[str, Problem]]:
    rng = np.random.default_rng(0)
    return {
        "hexagonal": {
            f"hexagonal-{side}x{side}-reuse-{reuse}": hexagonal(side, reuse)
            for side in (10, 14, 18)
            for reuse in (4, 7, 12)
        },
        "random": {
            f"random-{size}-density-{density}": at_random(size, density, rng)
            for size in (60, 200)
            for density in (0.1, 0.3, 0.5, 0.7, 0.9)
        },
        "scattered": {
            f"scattered-{size}-reach-{reach}": scattered(size, reach, rng)
            for size in (100, 300)
            for reach in (0.6, 1.0, 1.5)
        },
        "Philadelphia": {name: philadelphia_problem(name) for name in VARIANTS},
    }


@cache
def reference_points() -> tuple[Landmark, ...]:
    return tuple(
        Landmark(family, name, *_place(problem))
        for family, problems in _families().items()
        for name, problem in problems.items()
    )


def _place(problem: Problem) -> tuple[float, ...]:
    return astuple(features(build_graph(CompiledProblem.of(problem), problem.constraints)[0]))


def reference_problem(point: Landmark) -> Problem:
    return _families()[point.family][point.name]
