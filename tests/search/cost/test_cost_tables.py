import pytest

import solver
from solver.model.checker import score
from solver.search.cost.layout import TableLayout
from solver.search.cost.model import build_model, channels_of, choices
from solver.search.cost.neighbourhoods import Reheating, reheat
from solver.search.cost.steps import sweep
from solver.search.cost.tables import TOTAL
from tests.brute import context_for, is_seated, optimum, varied_problem


@pytest.mark.parametrize("objective", ["errors", "violations", "penalty"])
def test_the_running_cost_is_the_checkers(objective):
    compared, layouts = 0, set()
    for seed in range(150):
        problem = varied_problem(seed, size=7, channels=12, domains=True, soft=True)
        context = context_for(problem, objective, seed)
        if not (spectrum := context.board.whole_spectrum()):
            continue
        model, rng = build_model(context.instance, spectrum), context.rng
        if not len(model.movers):
            continue
        layout = TableLayout(model)
        layouts.add(layout.tables.is_tabled)
        solution, donor = (layout.solution(rng, layout.position(choices(model, rng))) for _ in "ab")
        heat = 20 * model.scale
        sweep(layout.tables, solution, heat, heat / 10, 30_000)
        plan = Reheating.of(len(model.movers), heat, heat / 100, 4, donor.position)
        reheat(layout.tables, solution, plan._replace(lenience=heat), 30_000)
        for position, cost in (
            (solution.position, solution.counts[TOTAL]),
            (solution.best_position(), solution.cost),
        ):
            channels = channels_of(model, layout.choice(position))
            found = score(context.instance.original, context.instance.plan_of(channels))
            assert not found.outside_domain and found.valid == (cost < model.hard), seed
            if found.valid and is_seated(context.instance, channels):
                assert context.instance.scale.value(int(cost)) == found.exact_value, seed
                compared += 1
    assert compared > 100 and layouts == {True, False}


def test_a_problem_too_large_to_lay_out_goes_to_the_plain_annealer(monkeypatch):
    monkeypatch.setattr("solver.search.cost.layout.MOST_ENTRIES", 0)
    monkeypatch.setattr("solver.strategy.auto.tasks.FEW", 0)
    problem = varied_problem(3, size=6, channels=4, domains=True)
    result = solver.solve(problem, solver.Options(objective="errors", workers=1, steps=30))
    assert (result.value, result.found_by) == (optimum(problem, "errors"), "annealing")
