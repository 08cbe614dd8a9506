"""Random problems of each family. Seeds below 100 are for tuning, and the others for reporting."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.cellular import cellular
from solver import Objective, Problem
from solver.model.arrays import Floats, Ints
from solver.model.costs import HARD
from solver.model.rules.separation import Constraints

DUPLEX = 238


def _near(rng: np.random.Generator, count: int, degree: float) -> tuple[Ints, Ints, Floats]:
    """The closest pairs of random points, and their distances as a share of the longest."""
    place, (a, b) = rng.random((count, 2)), np.triu_indices(count, 1)
    distance = np.hypot(*(place[a] - place[b]).T)
    kept = np.argsort(distance)[: int(count * degree / 2)]
    return a[kept], b[kept], distance[kept] / distance[kept].max()


def links(seed: int, is_planted: bool) -> Problem:
    """Duplex radio links. A planted plan breaks few constraints, and only cheap ones."""
    rng, count = np.random.default_rng(seed), 200 if is_planted else 80
    lower = 16 + 14 * np.array([*range(11), *range(28, 39)])
    domains = [np.sort(rng.choice(lower, rng.integers(10, 23), False)) for _ in range(count)]
    plan = np.array([rng.choice(own) for own in domains])
    plan = rng.permuted(np.stack([plan, plan + DUPLEX], axis=1), axis=1).ravel()
    a, b, _ = _near(rng, count, 12)
    a, b = (2 * np.repeat(own, 2) + rng.integers(2, size=2 * len(own)) for own in (a, b))
    separation = rng.exponential(130, len(a)).astype(int) + 1
    penalty = rng.choice([1000.0, 100, 10, 1], len(a))
    if is_planted:
        is_kept = (penalty > 10) | (rng.random(len(a)) < 0.8)
        widest = np.maximum(abs(plan[a] - plan[b]) - rng.integers(30, size=len(a)), 1)
        separation = np.where(is_kept, widest, separation)
    ends = 2 * np.arange(count)
    rows = Constraints.build(a, b, separation, False, penalty)
    rows = rows.joined(Constraints.build(ends, ends + 1, DUPLEX, True, HARD))
    problem = Problem.build([f"L{end}" for end in range(2 * count)], rows)
    both = [np.union1d(own, own + DUPLEX) for own in domains for _ in range(2)]
    return replace(problem.with_domains(both), objective=Objective.PENALTY)


def gsm(seed: int) -> Problem:
    rng, count = np.random.default_rng(seed), 90
    a, b, distance = _near(rng, count, 40)
    cost, cells = (
        np.round(rng.uniform(0.2, 2, len(a)) * (1.05 - distance) ** 3, 3),
        np.arange(count),
    )
    rows = Constraints.build(a, b, 1, False, np.where(distance < 0.2, HARD, cost)).joined(
        Constraints.build(a, b, 2, False, np.round(cost / 20, 3)),
        Constraints.build(cells, cells, 3, False, HARD),
    )
    problem = Problem.build([f"C{cell}" for cell in cells], rows, rng.integers(1, 4, count))
    return replace(problem.with_domains([np.arange(1, 25)] * count), objective=Objective.PENALTY)


def tight(seed: int) -> Problem:
    """So many hard separations, around a planted plan, that valid plans lie far apart."""
    rng, count = np.random.default_rng(seed), 140
    (a, b, distance), plan = _near(rng, count, 50), rng.integers(1, 17, count)
    separation = np.minimum(abs(plan[a] - plan[b]), 1 + (distance < 0.35))
    kept = (separation > 0) & (distance < 0.75)
    cost = np.round(rng.uniform(0.1, 1, len(a)) * (rng.random(len(a)) < 0.3) + 0.001, 3)
    rows = Constraints.build(a[kept], b[kept], separation[kept], False, HARD)
    rows = rows.joined(Constraints.build(a, b, 2, False, cost))
    problem = Problem.build([f"C{cell}" for cell in range(count)], rows)
    return replace(problem.with_domains([np.arange(1, 17)] * count), objective=Objective.PENALTY)


def graded(seed: int) -> Problem:
    """Few constraints between single transmitters, with penalties of four orders of magnitude."""
    rng, count = np.random.default_rng(seed), 300
    a, b, _ = _near(rng, count, 16)
    penalty = rng.choice([1000.0, 100, 10, 1], len(a))
    rows = Constraints.build(a, b, rng.integers(1, 8, len(a)), False, penalty)
    problem = Problem.build([f"T{index}" for index in range(count)], rows)
    return replace(problem.with_domains([np.arange(1, 25)] * count), objective=Objective.PENALTY)


def geometric(seed: int) -> Problem:
    a, b, distance = _near(np.random.default_rng(seed), 100, 22)
    rows = Constraints.build(a, b, np.ceil(9 * (1.001 - distance)).astype(int))
    return Problem.build([f"T{index}" for index in range(100)], rows)


FAMILIES: dict[str, tuple[Callable[[int], Problem], str]] = {
    "planted": (partial(links, is_planted=True), "penalty"),
    "links": (partial(links, is_planted=False), "penalty"),
    "gsm": (gsm, "penalty"),
    "tight": (tight, "penalty"),
    "graded": (graded, "penalty"),
    "geometric": (geometric, "span"),
    **{
        f"{kind}{cells}": (partial(cellular, cells=cells, is_tight=kind == "tight"), "penalty")
        for kind in ("loose", "tight")
        for cells in (50, 80, 150, 400, 1000, 3000, 8000, 20_000)
    },
}
