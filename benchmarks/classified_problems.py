"""The problems on which the classification's advice is derived and tested.

Each is a bare matrix of separations. Near-duplicates share a `lineage`, and a lineage lies wholly
on one side of the split.
"""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

import solver
from benchmarks.cellular import cellular
from benchmarks.common import DATA
from solver import Problem
from solver.building.families import at_random, hexagonal, scattered
from solver.building.philadelphia import VARIANTS, philadelphia_problem
from solver.model.rules.separation import Constraints

SEEDS = 20
LEAST_SPECTRUM = 0.5
"""A fixed spectrum is from this share of the sequential span to all of it."""


@dataclass(frozen=True)
class Sample:
    name: str
    kind: str
    lineage: str
    problem: Problem

    @property
    def is_held_out(self) -> bool:
        return zlib.crc32(self.lineage.encode()) % 2 == 1

    def channels(self, sequential_span: int) -> int:
        """How many its fixed spectrum has."""
        share = np.random.default_rng(zlib.crc32(self.name.encode())).uniform(LEAST_SPECTRUM, 1)
        return max(round(share * sequential_span), 2)


def _size(rng: np.random.Generator, least: int, most: int) -> int:
    return round(least * (most / least) ** rng.random())


def _separations(problem: Problem, kept: np.ndarray) -> Problem:
    rows = problem.constraints[kept]
    hard = Constraints.build(rows.a, rows.b, rows.separation)
    return Problem.build(problem.labels, hard, problem.demand)


def _town(rng: np.random.Generator) -> Problem:
    return scattered(_size(rng, 30, 400), rng.uniform(0.4, 1.5), rng)


def _random(rng: np.random.Generator) -> Problem:
    return at_random(_size(rng, 20, 300), rng.uniform(0.05, 0.9), rng)


def _colouring(rng: np.random.Generator) -> Problem:
    return Problem.from_matrix(np.minimum(_random(rng).matrix(), 1))


def _hidden_clique(rng: np.random.Generator) -> Problem:
    matrix = at_random(size := _size(rng, 40, 300), rng.uniform(0.05, 0.3), rng).matrix()
    members = round(size * rng.uniform(0.08, 0.25))
    matrix[:members, :members] = at_random(members, 1, rng).matrix()
    return Problem.from_matrix(matrix)


def _even_sites(rng: np.random.Generator) -> Problem:
    """Sites all over a square. The closer two are, the wider their separation."""
    place = rng.random((_size(rng, 30, 400), 2))
    distance = np.linalg.norm(place[:, None] - place, axis=2)
    closeness = np.maximum(1 - distance / rng.uniform(0.15, 0.5), 0)
    return Problem.from_matrix(np.ceil(rng.integers(2, 10) * closeness).astype(int))


def _cells_with_demand(rng: np.random.Generator) -> Problem:
    matrix = hexagonal(rng.integers(3, 8), rng.choice([3, 4, 7, 9, 12])).matrix()
    np.fill_diagonal(matrix, rng.integers(2, 7))
    demand = rng.lognormal(rng.uniform(0.8, 2), rng.uniform(0, 0.8), len(matrix))
    return Problem.from_matrix(matrix, np.ceil(demand).astype(int))


def _gsm(rng: np.random.Generator) -> Problem:
    network = cellular(int(rng.integers(1000)), _size(rng, 24, 200), is_tight=rng.random() < 0.5)
    return _separations(network, ~network.constraints.soft)


GENERATORS: dict[str, Callable[[np.random.Generator], Problem]] = {
    "town": _town,
    "even-sites": _even_sites,
    "random": _random,
    "colouring": _colouring,
    "hidden-clique": _hidden_clique,
    "cells": _cells_with_demand,
    "gsm": _gsm,
}
# The Cardiff archive has some networks more than once, and one of Philadelphia.
CARDIFF = {
    "Test95": "Test95",
    "95-9": "Test95",
    "Test282": "Test282",
    "45-17": "45-17",
    "1-1-50-75-30-2-50": "1-1-50",
    "GSM-93": "GSM",
    "GSM-246": "GSM",
    "GSM2-184": "GSM2",
    "GSM2-227": "GSM2",
    "P06-5": "Philadelphia",
}
CELAR = {"CELAR6-SUB1": "scen", "scen02": "scen", "graph01": "graph01", "graph03": "graph03"}


def _generated() -> Iterator[Sample]:
    for (kind, generate), seed in product(GENERATORS.items(), range(SEEDS)):
        name = f"{kind}-{seed}"
        yield Sample(name, kind, name, generate(np.random.default_rng(zlib.crc32(name.encode()))))
    for reuse, side in product((3, 4, 7, 9, 12, 13), (8, 15)):
        yield Sample(f"grid-{side}-{reuse}", "grid", f"grid-{reuse}", hexagonal(side, reuse))


def _public() -> Iterator[Sample]:
    for name in [name for name in VARIANTS if not name.startswith("Ph6x")]:
        yield Sample(name, "Philadelphia", "Philadelphia", philadelphia_problem(name))
    for size in range(20, 121, 10):
        lineage = f"GEOM{size}"
        for name, is_plain in ((f"{lineage}a", True), (f"{lineage}b", False)):
            problem = solver.read(DATA / "geom" / f"{name}.col", drop_demands=is_plain)
            yield Sample(name, "GEOM", lineage, problem)
    for path in sorted((DATA / "dimacs").iterdir()):
        yield Sample(path.stem, "DIMACS", path.stem.partition("_")[0], solver.read(path))
    for kind, lineages, suffix in (("Cardiff", CARDIFF, ".ctr"), ("CELAR", CELAR, "")):
        for name, lineage in lineages.items():
            problem = solver.read(DATA / kind.lower() / f"{name}{suffix}")
            yield Sample(name, kind, lineage, _separations(problem, ~problem.constraints.exact))


def samples() -> list[Sample]:
    return [*_generated(), *_public()]
