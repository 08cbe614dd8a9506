import numpy as np
import pytest

from solver.analysis.philadelphia import philadelphia
from solver.bounds.tree import tree_bound
from solver.bounds.walk import walk_bound
from solver.model.board import finish
from tests import brute


def test_neither_exceeds_the_optimum():
    tight = 0
    for seed in range(300):
        problem = brute.random_problem(seed)
        graph = brute.context_for(problem).instance.graph
        matrix, best = graph.matrix(np.arange(graph.cells)), brute.optimum(problem)
        walk = finish(walk_bound(matrix, graph.demand, 10_000)).value
        assert max(walk, tree_bound(matrix, graph.demand)) <= best, seed
        tight += walk == best
    assert tight > 150


@pytest.mark.parametrize(
    ("name", "cells", "bound"),
    [
        ("Ph6", [2, 3, 8, 9, 10, 16, 17], 426),
        ("Ph1", [2, 3, 4, 8, 9, 10, 11, 16, 17, 18, 20, 21], 179),
    ],
)
def test_philadelphia_subgraphs(name, cells, bound):
    graph = brute.context_for(philadelphia(name)).instance.graph
    cells = np.array(cells) - 1
    assert finish(walk_bound(graph.matrix(cells), graph.demand[cells], 20_000)).value == bound
    assert finish(walk_bound(graph.matrix(cells), graph.demand[cells], 100)) is None
