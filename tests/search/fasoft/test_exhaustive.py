import pytest

from solver import Objective
from solver.engine.ordering import ORDERINGS
from solver.engine.slices import finish
from solver.search.fasoft.exhaustive import ExhaustiveParameters, backtrack, check_forward
from tests import brute


@pytest.mark.parametrize("method", [backtrack, check_forward])
@pytest.mark.parametrize("objective", [each for each in Objective if each != "uncovered"])
def test_agrees_with_brute_force(method, objective):
    for seed in range(30):
        features = {} if objective.is_strict else {"domains": True, "soft": True}
        problem = brute.varied_problem(seed, size=4 + (objective != "order"), **features)
        context = brute.context_for(problem, objective)
        finish(method(context, ExhaustiveParameters(ORDERINGS[seed % 8])))
        assert context.board.closed, seed
        assert brute.value_of(context.board) == brute.optimum(problem, objective), seed
