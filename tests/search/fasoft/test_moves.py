import numpy as np
import pytest

from solver.model.checker import score
from solver.search.cost.model import Terms, build_model, channels_of, choices
from solver.search.fasoft import annealing, genetic
from solver.search.fasoft.heuristic import RunStart
from solver.search.fasoft.moves import BEST, TOTAL, best_choice, new_state
from tests import brute


def wandering(objective, terms):
    """Models, with states that have been through many moves of every kind."""
    for seed in range(90):
        problem = brute.varied_problem(seed, size=6, domains=True, soft=seed % 4 != 0)
        context = brute.context_for(problem, objective, seed)
        if spectrum := context.board.whole_spectrum():
            model = build_model(context.instance, spectrum, terms)
            state = new_state(model, context.rng, choices(model, context.rng))
            move = annealing.MOVES[seed % 3]
            hot = annealing.AnnealingParameters(
                move=move, temperature=30, least_temperature=25, trials=20
            )
            list(
                annealing.anneal(hot, model, state, RunStart(context.rng))
                if len(model.movers)
                else ()
            )
            for choice, cost in ((state.choice, TOTAL), (best_choice(state), BEST)):
                if brute.is_seated(context.instance, channels := channels_of(model, choice)):
                    plan = context.instance.plan_of(channels)
                    yield context.instance.original, plan, model, state.counts[cost]


@pytest.mark.parametrize("objective", ["errors", "violations", "penalty"])
def test_incremental_cost_equals_the_checkers(objective):
    compared = 0
    for problem, plan, model, cost in wandering(objective, None):
        found = score(problem, plan)
        assert not (found.moved_fixed or found.outside_domain)
        assert cost // model.hard == found.hard_violations
        if found.valid:
            compared += 1
            assert cost / model.scale == pytest.approx(found.value)
    assert compared > 60


def test_all_six_terms_and_constraint_weights():
    terms = Terms(
        violations=2, errors=0.5, span=3, order=7, largest=0.25, worst=11, by_separation={2: 4}
    )
    compared = 0
    for problem, plan, model, cost in wandering("errors", terms):
        found = score(problem, plan)
        if found.valid:
            compared += 1
            shorts = [
                (row, brute.shortfall(row, *plan[[t, u]])) for row, t, u in brute.pairs(problem)
            ]
            expected = 3 * found.span + 7 * found.order + 0.25 * found.largest
            expected += 11 * max((short for _, short in shorts), default=0)
            for row, short in shorts:
                weight = (row[4] if 0 <= row[4] < np.inf else 1) * (4 if row[2] == 2 else 1)
                expected += weight * (2 * (short > 0) + 0.5 * short)
            assert cost / model.scale == pytest.approx(expected)
    assert compared > 60


@pytest.mark.parametrize(("kind", "most_cuts"), [(0, 1), (1, 2), (2, 39)])
def test_crossovers_exchange_genes(kind, most_cuts):
    population = np.tile(np.array([[0], [1]], np.int32), (50, 40))
    genetic.cross(population, np.arange(50), kind, np.array([7], np.uint64))
    assert (population[::2] + population[1::2] == 1).all()
    cuts = (np.diff(population) != 0).sum(axis=1).max()
    assert min(most_cuts, 10) <= cuts <= most_cuts
