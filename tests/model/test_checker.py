import numpy as np
import pytest

import solver
from solver import Assignment, Objective, Options, Problem
from solver.model import checker
from solver.model.rules import separation
from tests import brute


@pytest.mark.parametrize(
    "objective", [each for each in Objective if each not in ("unplaced", "uncovered")]
)
def test_agrees_with_a_double_loop(objective, monkeypatch):
    monkeypatch.setattr(separation, "BATCH", 3)
    for seed in range(120):
        problem = brute.varied_problem(seed, size=7, soft=True)
        plan = np.random.default_rng(seed).integers(1, 9, 7)
        found = checker.score(brute.settled(problem, objective), plan)
        assert found.value == pytest.approx(brute.values(problem, plan[None], objective)[0])
        broken = [row for row, t, u in brute.pairs(problem) if brute.shortfall(row, *plan[[t, u]])]
        assert found.violations == len(found.broken) == len(broken)
        assert found.hard_violations == sum(brute.is_binding(row, objective) for row in broken)


def test_missing_moved_and_outside_are_invalid():
    problem = brute.on_air(Problem.from_matrix([[0, 1], [1, 0]]), [2, -1], [True, False], 0)
    assert solver.check(problem, Assignment([2, 3])).valid
    assert solver.check(problem, Assignment([2, -1])).unassigned == (1,)
    assert solver.check(problem, Assignment([1, 3])).moved_fixed == (0,)
    outside = solver.check(problem, Assignment([2, 9]), Options(channels="1-5"))
    assert outside.outside_domain == (1,) and not outside.valid
