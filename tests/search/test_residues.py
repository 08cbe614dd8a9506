"""Residues first, then channels: the small problem is a relaxation, and its plans can be lifted."""

import itertools

import numpy as np
import pytest

import solver
from solver import Options
from solver.engine.slices import finish, limited
from solver.search import residues
from solver.settling import settle_for_search
from solver.strategy.span import exhaust
from tests import brute


def network(today, pairs, channels="0-12", **options):
    """Cells are numbered. A pair is two of them, a relation, and a penalty."""
    rows = [dict(zip(("from", "to", "relation", "penalty"), pair, strict=True)) for pair in pairs]
    problem = solver.from_tables(
        cells={"cell": list(range(len(today))), "channel": today},
        pairs=[row | {"separation": 1 if row["relation"] == ">=" else None} for row in rows],
    )
    settled = settle_for_search(problem, Options(channels=channels, replan=True, **options))
    return brute.context_of(settled)


def least_cost(today, pairs):
    plans = np.array(list(itertools.product(range(13), repeat=len(today))))
    costs = (plans != today).sum(axis=1).astype(float)
    for a, b, relation, penalty in pairs:
        clashes = (plans[:, a] - plans[:, b]) % (3 if relation == "mod 3" else 13) == 0
        costs[clashes] += np.inf if penalty == "hard" else penalty
    return costs.min()


def test_the_bound_of_the_residues_holds_and_their_plans_are_lifted():
    tight = 0
    for seed in range(12):
        rng = np.random.default_rng(seed)
        today, pairs = rng.integers(5, size=4).tolist(), []
        for a, b in itertools.combinations(range(4), 2):
            pairs.append((a, b, "mod 3", int(rng.integers(1, 6))))
            pairs += [(a, b, ">=", "hard")] if rng.random() < 0.6 else []
        context = network(today, pairs)
        assert residues.has_residues(context.instance)
        side = residues.residue_context(context)
        finish(exhaust(side))
        finish(limited(residues.lift_residues(context, side, context.board.whole_spectrum()), 50))
        least, board = least_cost(today, pairs), context.board
        assert 0 < board.least <= least <= brute.value_of(board), seed
        assert (board.best.method, board.proof.method[:11]) == ("residues", "residues by")
        tight += brute.value_of(board) == least
    assert tight >= 9


def test_two_residues_are_exchanged_where_that_spares_retunings():
    """In a chain of four cells, no single move helps, but exchanging 0 and 1 retunes none."""
    context = network([0, 1, 3, 4], [(a, a + 1, "mod 3", 10) for a in range(3)])
    side = residues.residue_context(context)
    side.board.offer(side.instance.from_plan(np.array([2, 1, 2, 1])), "start")
    assert brute.value_of(side.board) == 4
    next(residues.lift_residues(context, side, context.board.whole_spectrum()), None)
    assert side.board.channels.tolist() == [1, 2, 1, 2]
    assert context.board.channels.tolist() == [0, 1, 3, 4]


def test_residues_that_cannot_differ_refute_the_problem():
    """A wheel of five spokes needs four colours, though no four of its cells are a clique."""
    rim = [(a, (a + 1) % 5, "mod 3", "hard") for a in range(5)]
    context = network([0] * 6, rim + [(a, 5, "mod 3", "hard") for a in range(5)])
    side, spectrum = residues.residue_context(context), context.board.whole_spectrum()
    finish(exhaust(side))
    finish(residues.lift_residues(context, side, spectrum))
    assert context.board.infeasible and context.board.proof.method == "residues"


@pytest.mark.parametrize(
    ("other", "channels"),
    [((1, 2, "mod 4", 1), "0-12"), ((1, 2, ">=", 5), "0-12"), ((1, 2, ">=", "hard"), "0-5")],
    ids=["two moduli", "another price", "few channels"],
)
def test_it_is_not_used_where_residues_would_say_little(other, channels):
    context = network([0, 0, 0], [(0, 1, "mod 3", 1), other], channels)
    assert not residues.has_residues(context.instance)
