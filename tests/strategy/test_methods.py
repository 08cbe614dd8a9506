import re
from pathlib import Path

import numpy as np
import pytest

import solver
from examples.studies.copy_cardiff import with_cosite
from solver import Assignment, InputError, Options
from solver.analysis.classification import tabulate
from solver.building.philadelphia import VARIANTS, philadelphia_problem
from solver.engine.board import Board
from solver.engine.instance import Instance
from solver.engine.slices import finish
from solver.model.methods import METHOD_NAMES
from solver.model.settled import SettledProblem
from solver.strategy.methods import METHODS
from tests import brute
from tests.commands import command
from tests.processes import TRIANGLE, endless, result_of

FEW = {"runs": 2}
SMALL = FEW | {"population": 4}
VARIATIONS = [
    ("sequential", {}),
    ("sequential", {"ordering": "sdg", "selection": "GSD", "rule": "SAHOF"}),
    ("backtracking", {}),
    ("forward-checking", {"ordering": "SD"}),
    ("annealing", FEW | {"move": "double", "schedule": "geometric", "start": "one-channel"}),
    ("annealing", FEW | {"move": "restricted", "schedule": "hurley-smith", "alpha": 0.5}),
    ("annealing", FEW | {"start": "span", "alpha": 0.5}),
    ("tabu", FEW | {"neighbourhood": "full", "memory": "transmitter", "aspiration": False}),
    ("tabu", FEW | {"neighbourhood": "restricted", "start": "random"}),
    ("tabu", FEW | {"cost": {"errors": 1, "order": 0.5, "by_separation": {2: 3}}}),
    *(
        ("genetic", SMALL | {"crossover": kind, "generations": 3})
        for kind in ("one-point", "annealing")
    ),
    *(("pyramid", SMALL | {"crossover": kind}) for kind in ("two-point", "tabu", "hill-climb")),
    ("hill-climb", {}),
    ("hill-climb", {"kind": "quick"}),
    ("ordering-genetic", {"population": 6, "generations": 20}),
    ("ordering-annealing", {"trials": 300}),
]


@pytest.mark.parametrize(("method", "parameters"), VARIATIONS)
def test_no_method_moves_a_fixed_transmitter_or_leaves_a_domain(method, parameters, monkeypatch):
    scores, offer = [], Board.offer
    monkeypatch.setattr(Board, "offer", lambda *all: scores.append(offer(*all)) or scores[-1])
    solved = 0
    for seed, objective in enumerate(
        [each for each in solver.Objective if each not in ("unplaced", "uncovered")] * 2
    ):
        problem = brute.varied_problem(seed, domains=True, fixed=True, soft=seed % 4 == 0)
        options = Options(objective=objective, method=method, parameters={method: parameters})
        result = solver.solve(problem, options)
        if result.assignment:
            solved += 1
            assert result.lower_bound <= brute.optimum(problem, objective) <= result.value
    assert solved >= 7
    assert not any(found.moved_fixed or found.outside_domain for found in scores)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_can_be_stopped(method, write):
    options = Options(method=method, channels="1-30", time=1000)
    found = []
    result = solver.solve(
        solver.read(write(endless(150))),
        options,
        on_event=lambda event: found.append(event.kind),
        should_stop=lambda: "assignment" in found,
    )
    assert result.assignment and result.stop_reason in ("interrupted", "finished")


SEQUENTIAL_SPANS = {"Ph1": 230, "Ph2": 250, "Ph3": 268, "Ph4": 284, "Ph5": 475, "Ph6": 447}
SEQUENTIAL_SPANS |= {"Ph62": 88, "Ph64": 183, "Ph66": 269, "Ph68": 359}


@pytest.mark.parametrize(("name", "published"), SEQUENTIAL_SPANS.items())
def test_sequential_spans_of_the_report(name, published):
    assert solver.solve(philadelphia_problem(name), Options(method="sequential")).value == published


def test_sequential_spans_and_group_of_test95(data, write):
    test95 = data / "cardiff" / "Test95.ctr"
    for cosite, published in (4, 51), (5, 54), (10, 60):
        problem = solver.read(write(with_cosite(test95, cosite), "Test95.ctr"))
        assert solver.solve(problem, Options(method="sequential")).value == published
    assert solver.classify(solver.read(test95)).group == "clique"


@pytest.mark.parametrize(("method", "published"), [("annealing", 428), ("tabu", 428)])
def test_the_minimum_span_loops_come_close_to_the_report(method, published):
    options = Options(method=method, workers=1, steps=100_000, time=200)
    assert solver.solve(philadelphia_problem("Ph6"), options).value <= 1.02 * published


def test_a_hybrid_starts_each_method_from_the_best_before():
    events = []
    options = Options(method="sequential,hill-climb,tabu", channels="1-60", workers=1)
    result = solver.solve(philadelphia_problem("Ph62"), options, on_event=events.append)
    methods = [event.method for event in events if event.kind == "assignment"]
    assert list(dict.fromkeys(methods)) == ["sequential", "hill-climb", "tabu"]
    runs = result.to_dict()["runs"]["tabu"]
    assert len(runs["values"]) == 10 and result.value == runs["best"] <= runs["average"]


def test_starts_that_are_partial_or_outside_the_domain():
    problem = philadelphia_problem("Ph62")
    start = Assignment(np.where(np.arange(problem.size) < 5, 500, -1))
    result = solver.solve(problem, Options(method="tabu", channels="1-70", steps=20), start=start)
    assert "no channel to" in result.warnings[0] and "get new channels" in result.warnings[1]
    with pytest.raises(InputError, match="needs a whole start"):
        solver.solve(problem, Options(method="hill-climb"), start=start)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (Options(method="tabu,anealing"), "Did you mean 'annealing'"),
        (Options(parameters={"tabu": {"frozn": 3}}), "Did you mean 'frozen'"),
        (Options(parameters={"tabu": {"cost": {"spam": 3}}}), "Did you mean 'span'"),
        (Options(parameters={"annealing": {"schedule": "coast"}}), "Did you mean 'costa'"),
        (Options(parameters={"annealing": {"alpha": 2}}), "'alpha' of annealing"),
        (Options(parameters={"pyramid": {"population": 6}}), "power of two"),
    ],
)
def test_unknown_names_and_bad_values_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        solver.solve(philadelphia_problem("Ph62"), options)


def test_the_manual_lists_every_method_and_parameter():
    manual = (Path(__file__).parents[2] / "docs/methods.md").read_text()
    named = set(re.findall(r"`([\w-]+)`", manual))
    assert {"auto", *METHODS} == set(METHOD_NAMES)
    for name, method in METHODS.items():
        assert {name, *method.parse(name, {}).__struct_fields__} <= named


def test_philadelphia_is_in_the_clique_group():
    problems = [SettledProblem.of(philadelphia_problem(name)) for name in VARIANTS]
    assert {finish(tabulate(Instance(problem))).group for problem in problems} == {"clique"}
    found = solver.classify(philadelphia_problem("Ph6").expanded())
    assert (found.ordering, round(found.density, 4), round(found.variance, 1)) == (
        "GLF2",
        0.8475,
        41472.7,
    )


def test_every_sequential_variant_is_listed_even_if_the_first_is_optimal(write, tmp_path):
    write(TRIANGLE, "p.csv")
    done = command(tmp_path, "solve", "p.csv", "--method", "sequential", "--out", "out")
    assert "optimal" in done.out and "GSD SAHOF" in done.out
    assert len(result_of(tmp_path / "out")["variants"]["sequential"]["rows"]) == 48
    command(tmp_path, "report", "out", "--out", "r.html")
    assert "<tr><td>GLF1<td>" in (tmp_path / "r.html").read_text()


def test_a_variant_in_the_table_has_the_value_that_it_has_alone():
    problem = philadelphia_problem("Ph62")
    result = solver.solve(problem, Options(method="sequential"))
    rows = result.to_dict()["variants"]["sequential"]["rows"]
    assert min(row["value"] for row in rows) == result.value
    for row in rows[::13]:
        value = row.pop("value")
        alone = Options(method="sequential", parameters={"sequential": row})
        assert solver.solve(problem, alone).value == value
