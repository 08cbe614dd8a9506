from itertools import combinations

import numpy as np
import pytest

import solver
from solver import Options, Problem
from solver.cliques.maximum import ORDERINGS, CliqueSearch
from solver.engine.slices import finish
from solver.strategy.queries import largest_clique
from tests import brute


def test_every_ordering_finds_the_largest_and_most_tied_clique():
    for seed in range(130):
        problem, level = brute.random_problem(seed, size=9), seed % 3
        matrix = problem.expanded().matrix()
        cliques = [
            (size, int((matrix[list(members)] > 0).sum()))
            for size in range(1, 10)
            for members in combinations(range(9), size)
            if all(matrix[pair] > level for pair in combinations(members, 2))
        ]
        found = largest_clique(brute.settled(problem), level, ORDERINGS[seed % 13], Options())
        assert (len(found.members), (matrix[found.members] > 0).sum()) == max(cliques), seed
        assert found.exact and all(matrix[pair] > level for pair in combinations(found.members, 2))


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("brock200_2", 12),
        ("brock200_4", 17),
        ("keller4", 11),
        ("hamming8-4", 16),
        ("p_hat300-3", 36),
    ],
)
def test_dimacs(data, name, size):
    found = largest_clique(
        brute.settled(solver.read(data / f"dimacs/{name}.clq")), 0, "SL-reverse", Options(time=99)
    )
    assert (len(found.members), found.exact) == (size, True)


def test_a_search_that_is_cut_short_gives_a_clique_but_claims_no_more():
    rng = np.random.default_rng(0)
    problem = Problem.from_matrix(np.triu(rng.random((400, 400)) < 0.9, 1).astype(int))
    clique = finish(CliqueSearch(brute.context_for(problem).instance.graph, 0, rng).run(12))
    assert not clique.exact and clique.size > 45
    assert all(problem.matrix()[np.ix_(clique.cells, clique.cells)].sum(axis=1) == clique.size - 1)
