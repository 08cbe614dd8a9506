"""Generated families of problems, as landmarks on the plot of density against variance."""

from dataclasses import astuple
from functools import cache

import numpy as np

from solver.analysis.classification import features
from solver.analysis.philadelphia import VARIANTS, philadelphia
from solver.model.arrays import Floats
from solver.model.graph import build_graph
from solver.model.problem import Problem


def _by_distance(points: Floats, reaches: list[float]) -> Problem:
    """One more channel of separation within each of `reaches`."""
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    return Problem.from_matrix((distance[..., None] < np.array(reaches)).sum(axis=2))


def hexagonal(side: int, reuse: int) -> Problem:
    q, r = np.divmod(np.arange(side * side), side)
    return _by_distance(np.stack([q + r / 2, r * 3**0.5 / 2], axis=1), [reuse**0.5 - 0.01, 1.01])


def scattered(size: int, reach: float, rng: np.random.Generator) -> Problem:
    """Sites that thin out from a centre, as around a town."""
    return _by_distance(rng.normal(size=(size, 2)), [reach, reach / 2, reach / 4, reach / 8])


def at_random(size: int, density: float, rng: np.random.Generator) -> Problem:
    chosen = np.triu(rng.random((size, size)) < density, 1)
    return Problem.from_matrix(chosen * rng.integers(1, 5, (size, size)))


@cache
def reference_points() -> dict[str, list[tuple[float, float, float]]]:
    rng = np.random.default_rng(0)
    families = {
        "hexagonal": [hexagonal(side, reuse) for side in (10, 14, 18) for reuse in (4, 7, 12)],
        "random": [
            at_random(size, d, rng) for size in (60, 200) for d in (0.1, 0.3, 0.5, 0.7, 0.9)
        ],
        "scattered": [scattered(size, r, rng) for size in (100, 300) for r in (0.6, 1.0, 1.5)],
        "Philadelphia": [philadelphia(name) for name in VARIANTS],
    }
    return {
        name: [astuple(features(build_graph(item, item.constraints)[0])) for item in problems]
        for name, problems in families.items()
    }
