from itertools import permutations

import numpy as np
import pytest

from solver.bounds.tour import shortest_path, shortest_tour
from solver.building.philadelphia import philadelphia_problem
from solver.engine.slices import finish


def read_tsplib(content):
    head, _, body = content.partition("EDGE_WEIGHT_SECTION")
    size = int(head.partition("DIMENSION:")[2].split()[0])
    matrix = np.zeros((size, size), int)
    places = np.tril_indices(size) if "LOWER_DIAG_ROW" in head else np.nonzero(matrix == 0)
    matrix[places] = body.split()[: len(places[0])]
    return np.maximum(matrix, matrix.T)


@pytest.mark.parametrize(("name", "length"), [("gr17", 2085), ("gr24", 1272), ("bays29", 2020)])
def test_tsplib_optima(data, name, length):
    tour = finish(shortest_tour(read_tsplib((data / f"tsplib/{name}.tsp").read_text()), 10_000))
    assert (tour.lower, tour.upper) == (length, length)


def test_agrees_with_trying_every_path():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        size = rng.integers(1, 8)
        matrix = np.triu(rng.integers(0, rng.choice([3, 10, 1000]), (size, size)))
        matrix = np.maximum(matrix, matrix.T)
        cells = np.sort(rng.integers(size, size=size)) if seed % 2 else np.arange(size)
        orders = np.array(list(permutations(cells)))
        best = matrix[orders[:, 1:], orders[:, :-1]].sum(axis=1).min()
        assert finish(shortest_path(matrix, cells, 10_000)).lower == best, seed
        assert finish(shortest_path(matrix, cells, 0)).lower <= best, seed


def test_held_karp_gives_the_reports_bound_for_ph6():
    problem = philadelphia_problem("Ph6")
    part = problem.subset(np.flatnonzero(np.isin(problem.cell_of + 1, [2, 3, 8, 9, 10, 16, 17])))
    assert finish(shortest_path(part.matrix(), part.cell_of, 0)).lower == 426
