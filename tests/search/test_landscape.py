import pytest

import solver
from solver.bounds.domains import whole_spectrum
from solver.model.checker import score
from solver.search.costs import build_model, channels_of, choices
from solver.search.moves import TOTAL
from solver.search.reheating import Reheating, reheat
from solver.search.sampling import sweep
from solver.search.terrain import Terrain
from tests.brute import context_for, optimum, varied_problem


@pytest.mark.parametrize("objective", ["errors", "violations", "penalty"])
def test_the_running_cost_is_the_checkers(objective):
    compared, layouts = 0, set()
    for seed in range(150):
        problem = varied_problem(seed, size=7, channels=12, domains=True, soft=True)
        context = context_for(problem, objective, seed)
        if not (spectrum := whole_spectrum(context.board)):
            continue
        model, rng = build_model(context.instance, spectrum), context.rng
        if not len(model.movers):
            continue
        terrain = Terrain(model)
        layouts.add(terrain.land.is_tabled)
        walker, donor = (terrain.walker(rng, terrain.position(choices(model, rng))) for _ in "ab")
        heat = 20 * model.scale
        sweep(terrain.land, walker, heat, heat / 10, 50, 30_000)
        plan = Reheating.of(len(model.movers), heat, heat / 100, 4, donor.position)
        reheat(terrain.land, walker, plan._replace(lenience=heat), 30_000)
        for position, cost in (
            (walker.position, walker.counts[TOTAL]),
            (walker.best_position(), walker.cost),
        ):
            channels = context.instance.split(channels_of(model, terrain.choice(position)))
            found = score(problem, channels, context.instance.objective)
            assert not found.outside_domain and found.valid == (cost < model.hard), seed
            if found.valid:
                assert cost / model.scale == pytest.approx(found.value), seed
                compared += 1
    assert compared > 100 and layouts == {True, False}


def test_a_problem_too_large_to_lay_out_goes_to_the_plain_annealer(monkeypatch):
    monkeypatch.setattr("solver.search.terrain.MOST_ENTRIES", 0)
    monkeypatch.setattr("solver.strategy.auto.FEW", 0)
    problem = varied_problem(3, size=6, channels=4, domains=True)
    result = solver.solve(problem, solver.Options(objective="errors", workers=1, steps=300))
    assert (result.value, result.found_by) == (optimum(problem, "errors"), "annealing")
