import numpy as np
import pytest

import solver
from solver import Problem
from solver.building.philadelphia import philadelphia_problem
from solver.engine.compiling.merge import merge
from solver.model.checker import score
from tests import brute


def shuffled_matrix(problem, seed=0):
    rows = problem.expanded().constraints
    matrix = np.zeros((problem.size,) * 2, int)
    matrix[rows.a, rows.b] = matrix[rows.b, rows.a] = rows.separation
    order = np.random.default_rng(seed).permutation(problem.size)
    return matrix[np.ix_(order, order)]


@pytest.mark.parametrize(("name", "constraints"), [("Ph6", 97_835), ("Ph6x4", 1_568_246)])
def test_philadelphia_has_the_published_number_of_constraints(name, constraints):
    assert len(philadelphia_problem(name).expanded().constraints) == constraints


def test_a_shuffled_plain_matrix_becomes_its_cells():
    cells = philadelphia_problem("Ph6")
    merged, origin = merge(brute.settled(Problem.from_matrix(shuffled_matrix(cells))))
    assert sorted(merged.demand) == sorted(cells.demand)
    assert sorted(origin) == list(range(481))


def test_merging_changes_no_score():
    shrunk = 0
    for seed in range(400):
        cells = brute.varied_problem(seed, size=7, soft=seed % 4 == 0)
        problem = brute.settled(cells.expanded() if seed % 7 else cells, "penalty")
        merged, origin = merge(problem)
        shrunk += merged.cells < problem.cells
        plan = np.random.default_rng(seed).integers(1, 9, 7)
        before = score(problem, plan)
        after = score(merged, plan[origin])
        for measure in ("errors", "violations", "penalty", "hard_violations", "valid"):
            assert getattr(before, measure) == getattr(after, measure), seed
    assert shrunk > 200


@pytest.mark.parametrize(
    "settings",
    [{"objective": "span"}, {"objective": "order"}, {"objective": "errors", "channels": "1-2"}],
)
def test_a_clique_names_only_one_of_the_twins_that_have_no_constraint(settings):
    """C and D are twins, which may share a channel."""
    matrix = [[0, 1, 1, 1], [1, 0, 1, 1], [1, 1, 0, 0], [1, 1, 0, 0]]
    problem = Problem.from_matrix(matrix, labels=list("ABCD"))
    result = solver.solve(problem, solver.Options(workers=1, **settings))
    assert result.status == "optimal"
    if "channels" in settings:
        assert result.explanation.transmitters == ("A", "B", "C")
    else:
        assert (result.proof.method, result.proof.subgraph) == ("level-0 clique", ("A", "B", "C"))
