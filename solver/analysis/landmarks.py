"""Where generated families of problems lie on the plot of density against variance."""

from dataclasses import astuple
from functools import cache

import numpy as np

from solver.analysis.classification import features
from solver.building.families import at_random, hexagonal, scattered
from solver.building.philadelphia import VARIANTS, philadelphia_problem
from solver.engine.graph import build_graph
from solver.model.settled import SettledProblem


@cache
def reference_points() -> dict[str, list[tuple[float, float, float]]]:
    rng = np.random.default_rng(0)
    families = {
        "hexagonal": [hexagonal(side, reuse) for side in (10, 14, 18) for reuse in (4, 7, 12)],
        "random": [
            at_random(size, d, rng) for size in (60, 200) for d in (0.1, 0.3, 0.5, 0.7, 0.9)
        ],
        "scattered": [scattered(size, r, rng) for size in (100, 300) for r in (0.6, 1.0, 1.5)],
        "Philadelphia": [philadelphia_problem(name) for name in VARIANTS],
    }
    return {
        name: [
            astuple(features(build_graph(SettledProblem.of(item), item.constraints)[0]))
            for item in problems
        ]
        for name, problems in families.items()
    }
