import math

import numpy as np
import pytest

import solver
from benchmarks.cases import PHILADELPHIA
from examples.studies.copy_cardiff import with_cosite
from solver import Assignment, Options
from solver.building.philadelphia import philadelphia_problem
from tests import brute
from tests.processes import endless


@pytest.mark.parametrize(
    ("name", "cosite", "span"),
    [*((name, 5, span) for name, span in PHILADELPHIA.items()), ("Ph6", 7, 532), ("Ph4", 7, 308)],
)
def test_philadelphia_is_solved_and_proved(name, cosite, span):
    problem = philadelphia_problem(name, cosite)
    result = solver.solve(problem, Options(time=100))
    assert (result.status, result.value, result.lower_bound) == ("optimal", span, span)
    assert solver.check(problem, result.assignment).valid


@pytest.mark.parametrize(("cosite", "span"), [(4, 47), (5, 47), (10, 60)])
def test_test95(data, write, cosite, span):
    path = write(with_cosite(data / "cardiff" / "Test95.ctr", cosite), "Test95.ctr")
    result = solver.solve(solver.read(path), Options(time=100))
    assert (result.status, result.value) == ("optimal", span)


@pytest.mark.parametrize(
    "objective", [each for each in solver.Objective if each not in ("unplaced", "uncovered")]
)
def test_small_problems_are_solved_and_proved(objective):
    for seed in range(20):
        features = {} if objective.is_strict else {"domains": True, "soft": True}
        problem = brute.varied_problem(seed, size=4 + (objective != "order"), **features)
        result = solver.solve(problem, Options(objective=objective, workers=1, steps=3000))
        assert result.status in ("optimal", "infeasible"), seed
        found = result.value if result.assignment else math.inf
        assert found == pytest.approx(brute.optimum(problem, objective)), seed


def test_one_worker_one_seed_and_a_step_limit_repeat_exactly(write):
    problem = solver.read(write(endless()))
    plans = [
        solver.solve(problem, Options(workers=1, steps=40, seed=seed)).assignment.channels.tolist()
        for seed in (3, 3, 4)
    ]
    assert plans[0] == plans[1] != plans[2]


def test_fixed_transmitters_stay_and_a_start_is_never_made_worse():
    problem = philadelphia_problem("Ph62")
    first = solver.solve(problem).assignment
    fixed = np.arange(problem.size) % 3 == 0
    start = Assignment(np.where(fixed, first.channels + 10, -1), fixed)
    result = solver.solve(problem, start=start)
    assert (result.assignment.channels[fixed] == start.channels[fixed]).all()
    assert (result.value, (result.domain_sizes.sizes[fixed] == 1).all()) == (82, True)
    assert solver.solve(problem, Options(steps=1), start=first).value == 82


def test_events_improve_and_a_stop_keeps_the_best(write):
    events = []
    result = solver.solve(
        solver.read(write(endless())),
        on_event=events.append,
        should_stop=lambda: sum(event.kind == "assignment" for event in events) > 1,
    )
    found = [event.value for event in events if event.kind == "assignment"]
    assert found == sorted(set(found), reverse=True)
    assert (result.stop_reason, result.status, result.value) == (
        "interrupted",
        "feasible",
        found[-1],
    )
