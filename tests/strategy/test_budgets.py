"""What a method's steps and time are spent on."""

import numpy as np
import pytest

import solver
from solver import Options
from solver.building.philadelphia import philadelphia_problem
from solver.settling import settle_for_search
from solver.strategy import Run

UNEVEN = np.triu(np.random.default_rng(5).integers(0, 5, (30, 30)), 1)
PROBLEM = solver.Problem.from_matrix(UNEVEN + UNEVEN.T)


def run(problem=PROBLEM, is_trial=False, **settings):
    options, events = Options(workers=1, **settings), []
    run = Run(settle_for_search(problem, options), options)
    run.is_trial = is_trial
    return run.execute(events.append), events


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "tabu"},
        {"method": "annealing,tabu", "channels": "1-5"},
        {"method": "tabu", "channels": "1-5", "parameters": {"tabu": {"start": "span"}}},
    ],
)
def test_the_steps_are_the_methods_alone_with_or_without_bounds(settings):
    (result, events), (trial, _) = (run(is_trial=flag, steps=6, **settings) for flag in (0, 1))
    assert (result.assignment.channels == trial.assignment.channels).all()
    assert result.steps == trial.steps == result.to_dict()["steps"] == 6
    assert result.stop_reason == "steps" and result.found_by in ("tabu", "annealing")
    assert result.lower_bound > trial.lower_bound == 0
    assert result.domain_sizes and not trial.domain_sizes
    steps = [event.steps for event in events if event.kind == "assignment"]
    assert steps == sorted(steps) and 0 < steps[-1] <= 6


def test_one_step_has_the_whole_start_and_all_quick_bounds():
    problem = philadelphia_problem("Ph62")
    (brief, events), (sequential, _) = (
        run(problem, method="tabu", steps=1),
        run(problem, method="sequential"),
    )
    assert brief.lower_bound == sequential.lower_bound
    assert [event.value for event in events if event.assignment and not event.steps][
        -1
    ] == sequential.value


def test_the_last_step_counts_for_the_result():
    endless = {"tabu": {"frozen": 10**9}}
    result, events = run(method="tabu", channels="1-14", steps=1, parameters=endless)
    drawn = next(event.value for event in events if event.assignment)
    assert result.value < drawn / 2


def test_the_start_of_a_trial_is_off_its_clock():
    _, events = run(philadelphia_problem("Ph6"), is_trial=True, method="tabu", steps=1)
    start = [event.seconds for event in events if event.method.startswith("sequential")]
    assert len(start) > 1 and len(set(start)) == 1
