import numpy as np
import pytest

import solver
from solver import Options, Problem
from solver.analysis import classification_of
from solver.building.families import at_random
from solver.settling import settle
from solver.strategy import Run

TRIANGLE = Problem.from_matrix([[0, 2, 2], [2, 0, 2], [2, 2, 0]])


def test_a_sparse_random_problem_is_searched_whole_and_repeatably():
    problem = at_random(40, 0.5, np.random.default_rng(0))
    found = solver.classify(problem)
    assert found.approach == "whole" and found == solver.classify(problem)


@pytest.mark.parametrize(
    ("options", "approach", "words"),
    [
        ({}, "sequential", "already optimal"),
        ({"objective": "largest", "channels": "11-20"}, "sequential", "already optimal"),
        ({"objective": "span", "channels": "1,10,20"}, None, "domains"),
        ({"objective": "span", "channels": "1-4"}, None, "domains"),
        ({"objective": "order"}, None, "the objective is order"),
    ],
)
def test_advice_is_given_only_where_it_applies(options, approach, words):
    options = Options(workers=1, **options)
    problem = settle(TRIANGLE, options)
    run = Run(problem, options)
    run.classifies = True
    for found in (vars(classification_of(problem)), run.execute().details["classification"]):
        assert (found["group"], found["span"], found["approach"]) == ("direct", 4, approach)
        assert found["bound"] == (4 if approach else None)
        assert words in found["advice"]
