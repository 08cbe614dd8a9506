import itertools

import numpy as np
import pytest

import solver
from solver.bounds.cost.correlation import bound
from solver.engine.slices import finish, limited
from solver.search.cost.minimising import lay_out
from solver.strategy.certifying.certifier import Certifier
from solver.verify.certificate import derive
from solver.verify.costs.sums import StepCosts, Sums, twice_the_least_cost
from solver.verify.limits import Refusal
from solver.verify.network import BARRED
from tests import brute
from tests.bounds.test_costs import banded, correlated


def certified(board):
    certifier = Certifier(board)
    return derive(certifier.network, certifier.arguments(board.witnesses[bound.METHOD][1])).value


def ring(size):
    return solver.Problem.from_matrix(
        sum(np.roll(np.eye(size, dtype=int), by, 0) for by in (1, -1))
    )


@pytest.mark.parametrize("objective", ["errors", "violations", "penalty"])
def test_it_is_close_beside_domains_fixed_transmitters_and_moving_costs(objective):
    shares = []
    for seed in range(10):
        features = {"domains": seed % 2, "fixed": seed % 3, "soft": objective == "penalty"}
        problem = brute.random_problem(seed, size=6, channels=4, **features)
        problem = problem.restricted_to(np.arange(1, 5))
        if 0 < (least := brute.optimum(problem, objective)) < np.inf:
            correlated(context := brute.context_for(problem, objective), 3)
            if bound.METHOD in context.board.witnesses:
                assert context.board.least <= certified(context.board) <= least, seed
            shares.append(context.board.least / least)
    assert max(shares) <= 1 and np.median(shares) > 0.9 and len(shares) > 4


def test_windows_see_what_the_matrices_miss():
    """Six carriers on four channels have two pairs that share one; the matrices show only 1.5."""
    problem = solver.Problem.from_matrix(np.eye(4, dtype=int), [6] * 4)
    context = brute.context_for(problem.restricted_to(np.arange(1, 5)), "violations")
    correlated(context, 12)
    assert context.board.least == certified(context.board) == 8


def test_regions_add_up_to_a_certified_bound(monkeypatch):
    for name, value in {"MOST_ENTRIES": 1000, "REGION_ENTRIES": 450, "FEWEST_CELLS": 5}.items():
        monkeypatch.setattr(bound, name, value)
    monkeypatch.setattr(bound, "CYCLES", 1)
    problem, least = banded(30, 1)
    context = brute.context_for(problem, "penalty")
    layout = lay_out(context, context.board.whole_spectrum())
    finish(limited(bound.correlation_bound(context, layout), 22))
    assert len(context.board.best_witnesses) > 1
    assert 0.5 * least < context.board.least == certified(context.board) <= least


def test_the_bound_on_a_span_holds_and_is_often_met():
    met = 0
    for seed in range(7):
        problem = brute.random_problem(seed, size=5)
        finish(limited(bound.span_by_correlations(context := at_least(problem, 2)), 8))
        least = brute.optimum(problem, "span")
        if bound.METHOD in context.board.witnesses:
            assert context.board.least == certified(context.board) <= least, seed
            met += context.board.least == least
    assert met > 2


def at_least(problem, short_by):
    context = brute.context_for(problem, "span")
    context.board.prove_span(max(brute.optimum(problem, "span") - short_by, 1), "given")
    return context


@pytest.mark.parametrize(("size", "is_refuted"), [(5, True), (6, False)])
def test_two_channels_are_too_few_for_an_odd_ring(size, is_refuted):
    context = brute.context_for(ring(size).restricted_to(np.arange(1, 3)), "span")
    finish(bound.shortage_by_correlations(context))
    assert context.board.infeasible == is_refuted
    assert not is_refuted or certified(context.board) == np.inf


def least_cost(costs):
    group = np.repeat(np.arange(len(costs.counts)), costs.counts)
    pairs = np.pad(costs.pairs, ((0, costs.alone.shape[1]), (0, 0), (0, 0)))
    steps = np.array(list(itertools.product(range(costs.alone.shape[1]), repeat=len(group))))
    a, b = np.triu_indices(len(group), 1)
    paid = pairs[abs(steps[:, a] - steps[:, b]), group[a], group[b]].sum(axis=1)
    return (paid + costs.alone[group, steps].sum(axis=1)).min()


def test_any_sums_at_all_give_a_bound():
    """Rings that are too short, wide windows and free costs are all allowed."""
    for seed in range(300):
        rng = np.random.default_rng(seed)
        counts, steps, length = rng.integers(1, 3, 2), rng.integers(2, 5), int(rng.integers(1, 8))
        pairs = rng.integers(0, 300, (rng.integers(1, 4), 2, 2))
        pairs[0, 0, 0] = BARRED if seed % 2 else pairs[0, 0, 0]
        pairs = np.maximum(pairs, pairs.transpose(0, 2, 1))
        costs = StepCosts(pairs, rng.integers(0, 30, (2, steps)), counts)
        waves = [rng.integers(-4, 5, (rng.integers(2), 4)) for _ in range(length // 2)]
        windows = rng.integers(-1, 2, (2, 3, 2)), rng.integers(-1, 2, (2, length))
        sums = Sums(length, waves, *windows, rng.integers(0, 20, 2) * rng.integers(2))
        assert twice_the_least_cost(costs, sums) <= 2 * least_cost(costs), seed


def test_numbers_that_doubles_cannot_multiply_are_refused():
    costs = StepCosts(np.ones((1, 1, 1), int), np.zeros((1, 2), int), np.array([3]))
    windows = np.zeros((0, 1, 1), int), np.zeros((0, 2), int), np.zeros(0, int)
    with pytest.raises(Refusal, match="too large"):
        twice_the_least_cost(costs, Sums(2, [np.array([[1 << 32, 0, 0]])], *windows))


def test_the_explanation_says_what_the_correlations_show():
    problem = solver.Problem.from_matrix([[4, 2, 2], [2, 3, 1], [2, 1, 3]], [7, 6, 6])
    result = solver.solve(problem, solver.Options(channels="1-16", steps=60, workers=1))
    assert result.proof.method == bound.METHOD
    assert result.explanation.text.endswith(
        f"from 1 to 16. On these channels, the 19 transmitters of 1, 2, 3 have at least "
        f"{result.lower_bound} errors."
    )
