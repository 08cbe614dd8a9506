"""The moves and prices of a cooling, against the checker and against exact probabilities."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations, count, product

import numpy as np
import pytest

from benchmarks.cellular import cellular
from benchmarks.families import tight
from solver import Options, Problem
from solver.engine.slices import finish, for_turns
from solver.model.arrays import NONE
from solver.model.checker import score
from solver.model.costs import HARD
from solver.model.rules.separation import Constraints
from solver.search.cost.annealer import Annealer
from solver.search.cost.cooling import teamwork
from solver.search.cost.cooling.cooler import Cooler, Heats, new_prices
from solver.search.cost.cooling.heats import measure_heats
from solver.search.cost.cooling.network import network_of
from solver.search.cost.cooling.prices import total_price
from solver.search.cost.cooling.search import suits_cooling
from solver.search.cost.minimising import CostSearch, lay_out
from solver.search.cost.model import channels_of
from solver.settling import settle_for_search
from tests.brute import context_for, context_of, varied_problem


def cooler_for(context):
    annealer = Annealer(context, lay_out(context, context.board.whole_spectrum()))
    network = network_of(annealer.layout)
    return annealer, Cooler(network, new_prices(network, annealer.solution().position), context.rng)


def every_cell(cooler):
    return np.arange(len(cooler.network.own_link))


def checked(annealer, position):
    instance, layout = annealer.context.instance, annealer.layout
    channels = channels_of(layout.model, layout.choice(position))
    return score(instance.original, instance.plan_of(channels))


def assert_rows_are_fresh(cooler, heat):
    rows = cooler.prices.rows.copy()
    cooler.start_from(cooler.prices.position)
    assert np.allclose(rows, cooler.prices.rows, rtol=1e-4, atol=heat / 100)


@pytest.mark.parametrize("objective", ["errors", "violations", "penalty"])
def test_prices_follow_the_exact_costs(objective):
    compared, layouts = 0, set()
    for seed in range(60):
        problem = varied_problem(seed, size=7, channels=12, domains=True, soft=True, duplex=False)
        if seed % 3 == 0:
            spread = [problem.domain(cell) * 9 for cell in range(problem.cells)]
            problem = problem.with_domains(spread)
        context = context_for(problem, objective, seed)
        spectrum = context.board.whole_spectrum()
        if not (spectrum and (layout := lay_out(context, spectrum)) and suits_cooling(layout, 1)):
            continue
        annealer, cooler = cooler_for(context)
        layouts.add(layout.tables.is_tabled)
        heats, offsets = Heats(*annealer.heaviest * np.array([1, 0.3, 0.1])), []
        (whole,) = cooler.set_caps(heats.hot, [every_cell(cooler)])
        for now in np.linspace(0.1, 1, 5):
            finish(cooler.sweep(whole.cells, np.full(5, heats.at(now))))
            is_valid = cooler.end_round(whole, heats, now)
            found = checked(annealer, position := cooler.prices.position)
            assert not found.outside_domain and (is_valid or not found.valid), seed
            if found.valid and not layout.tables.move_cost.any():
                price = total_price(cooler.network, cooler.prices)
                offsets.append(annealer.solution(position).cost - price)
        assert_rows_are_fresh(cooler, heats.hot)
        assert np.allclose(offsets, offsets[:1], atol=annealer.lightest / 10), seed
        compared += len(offsets) > 1
    assert compared > 20 and layouts == {True, False}


@pytest.mark.parametrize("own_penalty", [HARD, 2], ids=["redrawn", "moved singly"])
def test_each_plan_is_as_likely_as_its_cost_says(own_penalty):
    rows = Constraints.build([0, 0, 1, 0], [1, 1, 2, 2], [1, 2, 1, 2], False, [3, 1, 2, 1])
    rows = rows.joined(Constraints.build([0], [0], 2, False, own_penalty))
    problem = Problem.build(list("abc"), rows, [2, 1, 1]).restricted_to(np.arange(1, 5))
    annealer, cooler = cooler_for(context_for(problem, "penalty"))
    if own_penalty != HARD:
        # A swap that pays only by what it saves within a cell is not tried.
        cooler.network.rivals[:] = NONE
    heat, samples, seen = 2.0, 6000, Counter()
    cooler.set_caps(heat, [])
    assert cooler.prices.spacing.tolist() == [2 if own_penalty == HARD else 0, 0, 0]
    for _ in range(samples):
        finish(cooler.sweep(every_cell(cooler), np.full(3, heat)))
        seen[annealer.solution(cooler.prices.position).cost] += 1 / samples
    weights = Counter()
    for plan in product(range(4), repeat=4):
        cost = annealer.solution(np.array(plan, np.int32)).cost
        weights[cost] += np.exp(-cost / heat)
    total = sum(weights.values())
    assert sum(abs(seen[cost] - weight / total) for cost, weight in weights.items()) < 0.06


def test_caps_find_a_valid_plan_where_the_hard_rules_are_tight():
    annealer, cooler = cooler_for(context_for(tight(1), "penalty"))
    heats = finish(measure_heats(annealer, cooler))
    (whole,) = cooler.set_caps(heats.hot, [every_cell(cooler)])
    assert not checked(annealer, cooler.prices.position).valid
    finish(cooler.cool(whole, heats, lambda done: done / 6000))
    assert checked(annealer, cooler.prices.position).valid


def test_threads_that_share_a_plan_never_write_the_same_row(monkeypatch):
    monkeypatch.setattr(teamwork, "FEWEST_CELLS", 0)
    monkeypatch.setattr(teamwork, "LARGEST_BLOCK", 40)
    context = context_of(settle_for_search(cellular(3, 1200, is_tight=False), Options()))
    annealer, founder = cooler_for(context)
    parts, meet = teamwork.blocks_apart(annealer.tables)
    assert sorted(np.concatenate(parts)) == every_cell(founder).tolist()
    heats, turns = Heats(*np.array([0.01, 0.001, 0.0001]) / float(context.instance.unit)), count()
    team = teamwork.Team(founder, heats, parts, meet)

    def cool(rng):
        cooler = Cooler(founder.network, team.prices, rng)
        return finish(team.cool(cooler, lambda: next(turns) / 2000))

    with ThreadPoolExecutor(3) as pool:
        assert sorted(pool.map(cool, context.rng.spawn(3))) == [False, False, True]
    assert checked(annealer, team.snapshot()).valid
    assert_rows_are_fresh(founder, heats.hot)
    for first, second in combinations(range(0, len(parts), 4), 2):
        if not meet[first, second]:
            rivals = [founder.network.rivals[parts[index]] for index in (first, second)]
            assert not len(np.intersect1d(*rivals))


@pytest.mark.parametrize(("cells", "breeds"), [(12, True), (120, False)])
def test_the_sweeps_decide_between_a_population_and_one_cooling(cells, breeds):
    slices = 30
    taken = iter(range(slices))
    context = context_of(settle_for_search(cellular(1, cells, is_tight=True), Options()))
    context = replace(context, progress=lambda: 1 - taken.__length_hint__() / slices)
    search = CostSearch(context, lay_out(context, context.board.whole_spectrum()))
    finish(for_turns(search.minimise(context), taken))
    assert search.cells.decision.breeds == breeds
    assert context.board.value == search.population.best().cost
