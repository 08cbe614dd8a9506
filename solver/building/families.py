"""Synthetic problems of any size: hexagonal grids, scattered sites and random separations."""

import numpy as np

from solver.model.arrays import Floats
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
