"""The searches for a minimum span, against brute force."""

from itertools import product

import numpy as np
import pytest

from benchmarks.scale import write_country
from solver import read
from solver.bounds.sat import tightening
from solver.bounds.sat.cadical import Cadical
from solver.engine.slices import finish, limited
from solver.search.fitting.eviction import Eviction
from solver.search.fitting.patterns import is_regular, repeat_pattern
from solver.search.fitting.weighting import Weighting, suits_weighting
from solver.strategy.span import quickly
from tests.brute import context_for, valid_plans, values, varied_problem


@pytest.mark.parametrize("engine", [Eviction, Weighting])
def test_given_channels_are_fitted_exactly_when_they_can_be(engine):
    outcomes = []
    for seed in range(200):
        problem = varied_problem(seed, size=6, channels=7 + seed % 4, domains=True, duplex=False)
        context = context_for(problem, seed=seed)
        instance = context.instance
        spectrum = instance.pruned(instance.graph, instance.channels(0, 99))
        if not spectrum or not suits_weighting(instance):
            continue
        start = context.rng.integers(-1, 12, problem.size) if seed % 2 else None
        search = engine(instance.graph, spectrum, context.rng, start)
        outcomes.append(search.advance(1_000_000))
        assert outcomes[-1] == bool(len(valid_plans(problem, "span", 0))), seed
        assert not outcomes[-1] or context.board.offer(search.channels(), "").valid, seed
    assert outcomes.count(True) > 100 and outcomes.count(False) > 5


def test_tightening_ends_at_the_optimum_with_a_proof(monkeypatch):
    monkeypatch.setattr(tightening, "RemoteCadical", Cadical)
    improved = 0
    for seed, objective in product(range(60), ("span", "largest", "order")):
        problem = varied_problem(seed, size=4)
        context, plans = context_for(problem, objective), valid_plans(problem, objective, 14)
        if len(plans) and tightening.suits_tightening(context):
            costs, board = values(problem, plans, objective), context.board
            board.offer(plans[costs.argmax()].astype(int)[context.instance.origin], "the worst")
            improved += board.value > costs.min()
            if not board.closed:
                finish(tightening.tighten(context))
            assert board.bound <= board.value == costs.min(), seed
            assert board.closed or context.instance.problem.fixed.any(), seed
    assert improved > 48


def test_a_regular_network_gets_its_reuse_pattern(tmp_path):
    write_country(tmp_path / "country.col", 30, 30, even=True)
    context = context_for(read(tmp_path / "country.col"))
    assert is_regular(context)
    for _ in limited(repeat_pattern(context, quickly), 3000):
        if context.board.value == 59:
            break
    # Twelve cells of five transmitters all constrain each other.
    assert context.board.value == 59 and len(np.unique(context.board.channels)) == 60


def test_trades_pack_a_network_with_demands(data):
    """Without them, weighting needs many times as long for these channels."""
    context = context_for(read(data / "geom/GEOM80a.col"))
    instance = context.instance
    spectrum = instance.pruned(instance.graph, instance.channels(1, 357))
    search = Weighting(instance.graph, spectrum, context.rng)
    assert any(search.advance() for _ in range(100))
    assert context.board.offer(search.channels(), "").valid
