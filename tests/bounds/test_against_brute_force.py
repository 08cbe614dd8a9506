import math

import numpy as np
import pytest

from solver import Objective
from solver.bounds.domains import window_bound
from solver.bounds.packing import packing_bound
from solver.bounds.sat.refuting import refute
from solver.bounds.subgraphs import Subgraphs
from solver.engine.slices import finish, limited
from solver.strategy.auto.shortage import shortage
from tests import brute


@pytest.mark.parametrize("part", range(2))
def test_no_span_bound_exceeds_the_optimum(part):
    tight = 0
    for seed in range(part, 500, 2):
        objective = ("span", "span", "span", "largest")[seed // 2 % 4]
        problem = brute.varied_problem(seed // 2 + 5000 * part, size=4 + (seed % 7 == 0))
        context = brute.context_for(problem, objective)
        subgraphs = Subgraphs(context, side_by_side=True)
        finish(subgraphs.quick() if seed % 3 == 0 else subgraphs.of_the_whole())
        if seed % 50 < 2:
            finish(subgraphs.thorough())
        if context.board.whole_spectrum():
            finish(window_bound(context.board))
        best = brute.optimum(problem, objective)
        bound = math.inf if context.board.infeasible else context.board.bound
        assert bound <= best, seed
        tight += bound == best
    assert tight > 150


@pytest.mark.parametrize("objective", ["span", "largest", "order"])
def test_sat_alone_finds_and_proves_the_optimum(objective):
    for seed in range(60):
        problem = brute.varied_problem(seed, size=4 + (objective != "order"))
        context = brute.context_for(problem, objective)
        if context.board.whole_spectrum():
            finish(refute(context))
        assert context.board.closed, seed
        assert context.board.value == brute.optimum(problem, objective), seed


@pytest.mark.parametrize("objective", [Objective.ERRORS, Objective.VIOLATIONS, Objective.PENALTY])
def test_no_fixed_spectrum_bound_exceeds_the_optimum(objective):
    positive = 0
    for seed in range(125):
        soft = objective == "penalty" or seed % 3 == 0
        problem = brute.varied_problem(seed, size=6, channels=3 + seed % 3, domains=True, soft=soft)
        context = brute.context_for(problem, objective)
        finish(packing_bound(context))
        if objective != "penalty" and seed % 5 == 0:
            finish(limited(shortage(context, 20), 40))
        assert context.board.least <= brute.optimum(problem, objective), seed
        positive += 0 < context.board.bound < np.inf
    assert positive > 30
