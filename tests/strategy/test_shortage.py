import math

import numpy as np

import solver
from solver import Assignment, Options, Problem
from solver.building.philadelphia import philadelphia_problem
from tests import brute

CORE = ("2", "3", "8", "9", "10", "16", "17")


def test_too_few_channels_name_the_cells_that_need_more():
    result = solver.solve(philadelphia_problem("Ph6"), Options(objective="span", channels="1-420"))
    assert (result.status, result.assignment) == ("infeasible", None)
    found = result.explanation
    assert (found.transmitters, found.needs, found.available) == (CORE, 427, 420)


def test_the_missing_channels_bound_the_errors():
    result = solver.solve(
        philadelphia_problem("Ph6"), Options(channels="1-400", steps=150, workers=1)
    )
    assert result.lower_bound == 27 and result.explanation.needs == 427


def test_fixed_channels_and_domains_are_blamed():
    matrix = np.zeros((8, 8), int)
    matrix[0, 1:4], matrix[1, 2], matrix[4, 5:] = 3, 3, 1
    problem = Problem.from_matrix(matrix, labels=list("ABCDEFGH"))
    domains = [np.arange(1, 21)] * 8
    domains[0], domains[5] = np.arange(4, 11), np.arange(1, 3)
    start = Assignment([-1, 5, 9, 15, 7, -1, -1, -1], fixed=True)
    found = solver.solve(problem.with_domains(domains), start=start).explanation
    assert (found.transmitters, found.needs) == (("A", "B", "C"), 7)
    assert (found.fixed, found.domains) == ((("B", 5), ("C", 9)), (("A", "4-10"),))
    assert "B on 5, C on 9" in found.text


def test_the_set_that_is_named_is_impossible_on_its_own():
    explained = 0
    for seed in range(40):
        problem = brute.varied_problem(seed, size=6, channels=6, domains=True).expanded()
        if found := solver.solve(problem, Options(workers=1)).explanation:
            explained += 1
            members = np.flatnonzero(np.isin(problem.labels, found.transmitters))
            assert brute.optimum(problem.subset(members)) == math.inf, seed
    assert explained > 10
