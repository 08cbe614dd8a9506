import math

import numpy as np
import pytest

import solver
from solver import Assignment, Options, Problem
from solver.building.philadelphia import philadelphia_problem
from solver.engine.slices import finish, limited
from solver.search.replanning.chains import retune
from solver.search.replanning.repair import repair
from tests import brute
from tests.brute import context_for, optimum, value_of, varied_problem


def on_air(seed):
    """A small network whose channels of today break some constraints, and are missing for some."""
    problem = varied_problem(seed, size=6, domains=True)
    today = np.random.default_rng(seed).choice([-1, *range(1, 9)], problem.size)
    fixed = brute.pinned(problem)
    today[4:] = 3
    return brute.on_air(problem, np.where(fixed < 0, today, fixed), fixed >= 0, 2.5)


def test_eviction_chains_find_and_prove_the_fewest_retunings():
    seen = set()
    for seed in range(400):
        problem = on_air(seed)
        context, least = context_for(problem, "penalty"), optimum(problem, "penalty")
        if spectrum := context.board.whole_spectrum():
            finish(retune(context, spectrum))
        assert (value_of(context.board), context.board.closed) == (least, True), seed
        seen.add(least)
    assert {2.5, 5, 7.5, 10, math.inf} <= seen


def test_repairing_comes_close_to_the_fewest():
    hits = []
    for seed in range(60):
        problem = on_air(seed)
        context, least = context_for(problem, "penalty"), optimum(problem, "penalty")
        if least < math.inf:
            finish(limited(repair(context, context.board.whole_spectrum()), 60))
            hits.append(value_of(context.board) == least)
    assert np.mean(hits) > 0.9


@pytest.fixture(scope="module")
def grown():
    before = philadelphia_problem("Ph6")
    channels = solver.solve(before, Options(workers=1, steps=5000, time=300)).assignment.channels

    def grown(cell, more):
        demand = before.demand + more * (np.arange(before.cells) == cell - 1)
        today = np.insert(channels, [before.first[cell]] * more, -1)
        return Problem.build(before.labels, before.constraints, demand), Assignment(today)

    return grown


def test_a_quiet_cell_of_ph6_grows_without_any_retuning(grown):
    problem, today = grown(1, 3)
    result = solver.solve(problem, Options(replan=True), start=today)
    assert (result.status, result.value) == ("optimal", 0)
    assert (result.assignment.channels != today.channels).sum() == 3


def test_the_busiest_cell_of_ph6_cannot_grow_within_todays_channels(grown):
    problem, today = grown(9, 3)
    result = solver.solve(problem, Options(replan=True, time=100), start=today)
    assert result.status == "infeasible" and result.explanation
