"""A price on each retuning bounds the value under a limit on them. Here it works alone."""

import itertools

import numpy as np

from solver import Assignment, Options, Problem
from solver.engine.slices import finish, limited
from solver.model.rules.separation import Constraints
from solver.settling import settle_for_search
from solver.strategy.auto.changes import _price
from solver.strategy.auto.tasks import auto
from tests import brute

SIZE, LIMIT = 6, 2


def test_its_bound_never_passes_the_optimum_and_often_meets_it():
    met = 0
    for seed in range(6):
        rng = np.random.default_rng(seed)
        a, b = np.triu_indices(SIZE, 1)
        penalty, today = rng.integers(1, 30, len(a)), rng.integers(1, 3, SIZE)
        problem = Problem.build(list("ABCDEF"), Constraints.build(a, b, 1, False, penalty))
        options = Options(channels="1-5", max_changes=LIMIT)
        context = brute.context_of(settle_for_search(problem, options, Assignment(today)))
        finish(limited(_price(context, auto, []), 400))

        plans = np.array(list(itertools.product(range(1, 6), repeat=SIZE)))
        costs = (plans[:, a] == plans[:, b]) @ penalty
        least = costs[(plans != today).sum(axis=1) <= LIMIT].min()
        assert costs.min() < context.board.least <= least, seed
        assert context.board.proof.method.startswith("priced retunings by")
        met += context.board.least == least
    assert met >= 3
