"""Periodic tiling: a pattern on a circle of channels, which is then repeated."""

import itertools

import numpy as np
import pytest

from solver import Problem
from solver.engine.slices import finish
from solver.model.checker import score
from solver.search.fitting import tiling
from solver.strategy.span import first_assignment
from tests import brute


def ring(cells, demand):
    """Each cell needs a separation of 1 from the two beside it, and of 2 within itself."""
    beside = np.roll(np.eye(cells, dtype=int), 1, axis=1)
    return Problem.from_matrix(beside + beside.T + 2 * np.eye(cells, dtype=int), demand)


def fits_on_a_circle(matrix, cells, channels, period):
    for (a, f), (b, g) in itertools.combinations(zip(cells, channels, strict=True), 2):
        if min((f - g) % period, (g - f) % period) < matrix[a, b]:
            return False
    return True


def test_a_circle_is_filled_exactly_where_brute_force_can():
    filled = 0
    for seed in range(12):
        context = brute.context_for(brute.random_problem(seed, size=4), seed=seed)
        graph = context.instance.graph
        matrix, period = graph.matrix(np.arange(graph.cells)), 4 + seed % 4
        found = finish(tiling.circle(graph, graph.demand, period, context.rng).run(3))
        plans = itertools.product(range(period), repeat=4)
        exists = any(fits_on_a_circle(matrix, graph.cell_of, plan, period) for plan in plans)
        assert (found is not None) == exists, seed
        assert not exists or fits_on_a_circle(matrix, graph.cell_of, found, period), seed
        filled += exists
    assert 3 < filled < 12


def test_a_repeated_pattern_breaks_nothing_and_leaves_out_what_does_not_fit():
    context = brute.context_for(ring(5, 6))
    graph, counts = context.instance.graph, np.full(5, 2)
    pattern = finish(tiling.circle(graph, counts, 5, context.rng).run(10))
    for width, placed in ((15, 30), (10, 20)):
        channels = tiling._unroll(graph, counts, pattern, 5, width, context.rng)
        assert (channels >= 0).sum() == placed and channels.max() < width
        assert not score(context.instance.problem, np.where(channels < 0, -1, channels + 1)).broken


def test_tiling_alone_reaches_the_least_span_of_an_odd_ring():
    """A channel serves two of the five cells at most, so 200 transmitters need 100 channels."""
    context = brute.context_for(ring(5, 40))
    finish(first_assignment(context))
    assert context.board.value > 99
    context.board.prove(99, "counting")
    for _ in itertools.islice(tiling.tile(context), 200):
        if context.board.closed:
            break
    assert context.board.value == 99


@pytest.mark.parametrize(
    ("demand", "is_worth_it"), [(6, True), (2, False), ([3, 3, 3, 3, 60], False)]
)
def test_it_is_tried_only_for_an_even_and_high_demand(demand, is_worth_it):
    assert tiling.is_worth_tiling(brute.context_for(ring(5, demand))) == is_worth_it
