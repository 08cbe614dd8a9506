import sys
from collections import Counter
from contextlib import closing
from itertools import combinations, product

import numpy as np
import pytest

import solver
from solver.bounds.cost import partition
from solver.bounds.cost.adjacency import adjacency_bound, suits_adjacency
from solver.bounds.cost.correlation import bound as correlations
from solver.bounds.cost.exact import search_exactly
from solver.bounds.cost.messages import MessagePassing
from solver.bounds.cost.network import CostNetwork
from solver.bounds.cost.partition import partition_bound
from solver.bounds.cost.parts import Part
from solver.bounds.cost.toulbar import Toulbar
from solver.engine.slices import finish, limited
from solver.model.costs import HARD
from solver.search.cost.minimising import lay_out
from solver.search.cost.population import Population
from solver.strategy.certifying.certifier import Certifier
from solver.verify.certificate import derive
from tests import brute
from tests.crossing import drawing, oracle
from tests.crossing.network import STRICT
from tests.crossing.trial import settled


def passed(context):
    """The context and its messages after message passing; `None` if nothing is left to do."""
    spectrum = context.board.whole_spectrum()
    if not (layout := spectrum and lay_out(context, spectrum)):
        return None
    messages = MessagePassing(
        context, CostNetwork(layout), Population(layout.tables, context.progress)
    )
    finish(messages.run(context))
    return context, messages


def correlated(context, slices=2):
    """On a small problem, each slice after the first is a whole cycle."""
    spectrum = context.board.whole_spectrum()
    layout = spectrum and lay_out(context, spectrum)
    if layout and correlations.suits_correlations(context.instance, layout):
        finish(limited(correlations.correlation_bound(context, layout), slices))


def partitioned(context):
    if context.board.whole_spectrum():
        finish(partition_bound(context))


def drawn(folder, seeds):
    """A fresh context for each that has pairs which may be broken, and its optimum."""
    for seed in seeds:
        network = drawing.draw(seed)
        if network.objective in (*STRICT, "unplaced") or oracle.is_refused(network):
            continue
        if not (network.profiles or network.signals):
            yield seed, settled(network, folder, seed), oracle.optimum(network)


def test_bounds_never_exceed_the_optimum_and_often_meet_it(tmp_path, monkeypatch):
    monkeypatch.setattr(partition, "ROUNDS", 15)
    tight = Counter()
    for seed, problem, least in drawn(tmp_path, range(400)):
        for bound in (passed, correlated, partitioned):
            bound(context := brute.context_of(problem))
            assert context.board.least <= least, (seed, bound)
            tight[bound] += context.board.bound > 0 and context.board.least == least
    assert tight[passed] > 20 and tight[correlated] > 5 and tight[partitioned] > 2


@pytest.mark.parametrize("objective", ["errors", "violations", "penalty"])
def test_exact_search_closes_what_messages_leave(objective):
    searched = 0
    for seed in range(14):
        problem = brute.varied_problem(seed, size=7, channels=3 + seed % 2, domains=True, soft=True)
        if (found := passed(brute.context_for(problem, objective))) and found[0].board.best:
            context, messages = found
            if not context.board.closed:
                finish(search_exactly(context, messages))
                searched += 1
            assert context.board.closed, seed
            assert context.board.best.score.value == pytest.approx(
                brute.optimum(problem, objective)
            ), seed
    assert searched


def crowded(seed):
    """Six cells that pay for equal and adjacent channels; one has two carriers."""
    rng, (a, b) = np.random.default_rng(seed), np.triu_indices(6, 1)
    rows = brute.Constraints.build(a, b, 1, False, rng.integers(1, 900, 15) / 8).joined(
        brute.Constraints.build(a, b, 2, False, rng.integers(0, 100 * (seed % 3) + 1, 15) / 8),
        brute.Constraints.build([0], [0], 1 + seed % 2, False, [HARD, 40, 200][seed % 3]),
    )
    problem = solver.Problem.build(list("ABCDEF"), rows, [2, 1, 1, 1, 1, 1])
    return problem.restricted_to(np.array([[1, 2, 3], [1, 2, 4], [1, 2, 3, 4]][seed // 4]))


@pytest.mark.parametrize(("bound", "share"), [(partitioned, 0.6), (correlated, 0.8)])
def test_the_bounds_for_crowded_cells_hold_and_are_close(bound, share, monkeypatch):
    monkeypatch.setattr(partition, "ROUNDS", 20)
    optima = [brute.optimum(crowded(seed), "penalty") for seed in range(12)]

    def shares():
        for seed, least in enumerate(optima):
            bound(context := brute.context_for(crowded(seed), "penalty"))
            yield context.board.least / least

    whole = list(shares())
    assert max(whole) <= 1 and np.median(whole) > share
    monkeypatch.setattr(partition, "MOST_CELLS", 4)
    monkeypatch.setattr(partition, "MOST_UNCUT", 4)
    assert 0 < max(shares()) <= 1


def test_the_bound_on_adjacent_channels_holds_and_is_close():
    shares = []
    for seed in range(8):
        rng, (a, b) = np.random.default_rng(seed), np.triu_indices(5, 1)
        rows = brute.Constraints.build(a, b, 1 + (rng.random(10) < 0.1), False, HARD).joined(
            brute.Constraints.build(a, b, 2, False, rng.integers(1, 900, 10) / 8),
            brute.Constraints.build([0], [0], 1 + seed % 2, False, HARD),
        )
        problem = solver.Problem.build(list("ABCDE"), rows, [2, 1, 1, 1, 1])
        problem = problem.restricted_to(np.arange(1, 8))
        context = brute.context_for(problem, "penalty")
        assert suits_adjacency(context.instance)
        finish(limited(adjacency_bound(context), 25))
        shares.append(context.board.least / brute.optimum(problem, "penalty"))
    assert max(shares) <= 1 and np.median(shares) > 0.6


def banded(size, seed):
    """Each transmitter is bound to the next three, so dynamic programming finds the optimum."""
    rng = np.random.default_rng(seed)
    cost, cell = rng.integers(1, 50, (size, 3)), np.repeat(np.arange(size), 3)
    other = cell - np.tile([1, 2, 3], size)
    rows = brute.Constraints.build(
        *(c[other >= 0] for c in (cell, other)), 1, False, cost.ravel()[other >= 0]
    )
    least = {(): 0}
    for prices in cost:
        paid = [
            ((f, *last[:2]), total + sum(p for p, g in zip(prices, last, strict=False) if f == g))
            for last, total in least.items()
            for f in range(3)
        ]
        least = dict(sorted(paid, key=lambda item: -item[1]))
    problem = solver.Problem.build(list(map(str, range(size))), rows)
    return problem.restricted_to(np.arange(1, 4)), min(least.values())


@pytest.mark.parametrize(("smallest", "largest"), [(4, 12), (4, 45), (15, 15)])
def test_regions_of_several_sizes_add_up_to_a_certified_bound(smallest, largest, monkeypatch):
    settings = {"FEWEST_CELLS": smallest, "MOST_CELLS": largest, "ROUNDS": 25, "BLOCK_ROWS": 7}
    for name, value in (settings | {"MOST_UNCUT": largest}).items():
        monkeypatch.setattr(partition, name, value)
    problem, least = banded(45, largest)
    context = brute.context_for(problem, "penalty")
    board, sums = context.board, {}
    for _ in partition_bound(context):
        sums[board.least] = board.best_witnesses
    assert 0.3 * least < board.least <= least and max(map(len, sums.values())) > 2
    for value, witnesses in sums.items():
        certifier = Certifier(board)
        assert derive(certifier.network, certifier.arguments(witnesses)).value == value


def test_without_toulbar2_a_run_says_what_it_lacks(monkeypatch):
    monkeypatch.setitem(sys.modules, "pytoulbar2", None)
    context, messages = passed(brute.context_for(banded(45, 1)[0], "penalty"))
    finish(search_exactly(context, messages))
    assert "pytoulbar2 is not installed" in context.board.events[-1].text


def test_search_along_a_tree_reaches_the_optimum():
    problem, least = banded(45, 1)
    context, messages = passed(brute.context_for(problem, "penalty"))
    assert context.board.value > least
    finish(search_exactly(context, messages))
    assert context.board.bound == context.board.value == least


def test_one_helper_solves_parts_of_every_kind_in_turn():
    """Neither a search for a cost of 0 nor one along a tree may leave its options behind."""
    unary, equal = np.zeros(2, int), np.eye(2, dtype=int)
    with closing(Toulbar()) as toulbar:
        for size, below in ((3, 1), (5, 9), (21, 9), (7, 9), (31, 9), (3, 9)):
            ring = {(a, a + 1): equal for a in range(size - 1)} | {(0, size - 1): equal}
            toulbar.begin([unary] * size, ring, below)
            while not toulbar.is_finished:
                toulbar.turn()
            found = toulbar.solution
            assert sum(found[a] == found[b] for a, b in ring) == 1 if below > 1 else not found


@pytest.mark.parametrize("width", [3, 4])
def test_mirror_images_are_left_out_only_where_they_cost_the_same(width):
    def least(part):
        return min(part.cost(np.array(position)) for position in product(*part.positions))

    rng = np.random.default_rng(width)
    for uneven in [None, *range(6)] * 4:
        costs = [rng.integers(99, size=(width,) * axes) for axes in (1, 1, 1, 2, 2, 2)]
        costs = [table if i == uneven else table + np.flip(table) for i, table in enumerate(costs)]
        pairs = dict(zip(combinations(range(3), 2), costs[3:], strict=True))
        part = Part([0, 1, 2], [np.arange(width)] * 3, costs[:3], pairs)
        searched = part.without_mirror_images()
        assert least(searched) == least(part)
        assert len(searched.positions[0]) == (2 if uneven is None else width)
