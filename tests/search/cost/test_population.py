from types import SimpleNamespace

import numpy as np
import pytest

from solver import Problem
from solver.search.cost.minimising import lay_out
from solver.search.cost.population import Population, distances
from tests.brute import context_for


@pytest.fixture(scope="module")
def tables():
    problem = Problem.from_matrix([[1, 2], [2, 3]], [2, 2]).restricted_to(np.arange(1, 13))
    context = context_for(problem, "errors")
    return lay_out(context, context.board.whole_spectrum()).tables


def test_the_carriers_of_a_cell_are_interchangeable(tables):
    others = np.array([[1, 0, 5, 2], [0, 7, 2, 5], [2, 5, 0, 1]])
    assert distances(tables, np.array([0, 1, 2, 5]), others).tolist() == [0, 1, 4]


@pytest.mark.parametrize(("progress", "other"), [(0, [6, 7, 8, 11]), (0.96, [0, 1, 2, 6])])
def test_a_distant_plan_survives_early_and_a_cheap_one_late(tables, progress, other):
    population = Population(tables, lambda: progress)
    population.size = 2
    plans = [[0, 1, 2, 5], [1, 0, 5, 2], [0, 1, 2, 6], [6, 7, 8, 11]]
    for cost, plan in enumerate(plans):
        population.add(SimpleNamespace(cost=cost, best_position=np.array(plan).copy))
    parents = population.parents(np.random.default_rng(1))
    assert sorted(parent.tolist() for parent in parents) == [plans[0], other]
