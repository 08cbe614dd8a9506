"""Far more channels than a problem needs. `FASTUI_PROBLEMS=3000` compares more problems."""

import os

import numpy as np
import pytest

import solver
from solver import Options
from solver.engine.compiling import narrowing
from solver.engine.instance import Instance
from solver.model.rules.block import SameBlock
from solver.model.rules.forbidden import Forbidden
from solver.model.rules.modulo import Modulo
from solver.settling import settle_for_search
from tests import brute
from tests.commands import command

OBJECTIVES = ("span", "largest", "order", "errors", "violations", "penalty", "unplaced")
THREE = "from,to,separation\nA,B,1\nB,C,2\nA,C,1\n"
TOP = 300


def drawn(seed):
    """Four transmitters, with domains and channels on the air that pull them up and down."""
    rng = np.random.default_rng(seed)
    problem = brute.random_problem(seed, 4, soft=True, duplex=rng.random() < 0.4)
    a, b = rng.permutation(problem.cells)[[0, -1]]
    penalty, rules = rng.choice([3, brute.HARD]), []
    if a != b:
        rules.append(Modulo.of([a], [b], penalty, rng.integers(2, 4)))
        rules.append(SameBlock.of([a], [b], penalty, rng.integers(2, 5)))
        rules.append(Forbidden.of([a], [b], penalty, *rng.integers(1, 4, 2)))
    problem = problem.with_rules(rule for rule in rules if rng.random() < 0.2)

    def domain():
        low, high = np.sort(rng.choice([1, 2, 7, TOP - 9, TOP - 1, TOP], 2))
        return np.append(np.arange(low, high + 1, rng.choice([1, 1, 2, 3])), rng.choice([low, TOP]))

    kinds = [np.arange(1, TOP + 1), domain(), domain()]
    problem = problem.with_domains([kinds[rng.integers(3)] for _ in problem.labels])
    today = np.array([rng.choice(problem.domain(cell)) for cell in problem.cell_of])
    today[1:][rng.random(3) < 0.8] = -1
    if rng.random() < 0.6:
        problem = brute.on_air(problem, today, [rng.random() < 0.5, False, False, False], 2)
    return problem


def test_narrowing_keeps_the_best_value(monkeypatch):
    count, proved = int(os.environ.get("FASTUI_PROBLEMS", "42")), 0
    for seed in range(count):
        problem, found = drawn(seed), []
        options = Options(objective=OBJECTIVES[seed % len(OBJECTIVES)], workers=1, steps=300)
        monkeypatch.setattr(narrowing, "MANY_CHANNELS", 0)
        if not Instance(settle_for_search(problem, options), narrows=True).is_narrowed:
            continue
        for many in (0, TOP):
            monkeypatch.setattr(narrowing, "MANY_CHANNELS", many)
            found.append(solver.solve(problem, options))
        narrow, whole = found
        assert (narrow.status == "infeasible") == (whole.status == "infeasible"), seed
        if narrow.status != "infeasible":
            assert narrow.lower_bound <= whole.value and whole.lower_bound <= narrow.value, seed
        proved += narrow.status == whole.status == "optimal"
    assert proved > count // 3


@pytest.mark.parametrize(
    ("channels", "values"),
    [
        ("1-1000000", (2, 3, 3, 0, 0, 0, 0)),
        ("1,4,500000-1000000", (2, 500000, 3, 0, 0, 0, 0)),
        (np.arange(3, 1000000, 3), (6, 9, 3, 0, 0, 0, 0)),
    ],
)
def test_a_million_channels_are_a_few_to_search(write, channels, values):
    problem = solver.read(write(THREE))
    if not isinstance(channels, str):
        problem, channels = problem.restricted_to(channels), None
    for objective, value in zip(OBJECTIVES, values, strict=True):
        options = Options(objective=objective, channels=channels, workers=1)
        instance = Instance(settle_for_search(problem, options), narrows=True)
        assert len(instance.channels(0, instance.highest)) < 100
        result = solver.solve(problem, options)
        assert (result.status, result.value) == ("optimal", value), objective


def test_a_replan_among_a_million_channels_keeps_what_it_can(write, tmp_path):
    write(THREE, "p.csv")
    write("transmitter,channel,fixed\nA,999999,no\nB,700000,yes\nC,700001,no\n", "today.csv")
    flags = "--channels", "1-1000000", "--start", "today.csv", "--replan", "--certify", "--json"
    result = command(tmp_path, "solve", "p.csv", *flags, "--out", "out").json
    assert (result["status"], result["value"], result["retuned"]) == ("optimal", 1, 1)
    assert (tmp_path / "out/p.dsz").read_text().endswith("A\t999999\nB\t1\nC\t999997\n")


def test_an_explanation_names_the_channels_on_offer(write):
    problem = solver.read(write("from,to,separation\nA,B,5\nB,C,1\n"))
    problem = problem.with_domains([np.array([8, 9])] * 2 + [np.arange(1, 1000001)])
    result = solver.solve(problem, Options(objective="largest"))
    assert result.status == "infeasible" and result.explanation.available == 1000000
    assert "A to 8-9; B to 8-9" in result.explanation.text


def test_a_span_is_searched_around_a_fixed_transmitter(write):
    start = solver.Assignment([-1, 600000, -1], [False, True, False])
    options = Options(objective="span", channels="1-1000000", workers=1)
    result = solver.solve(solver.read(write(THREE)), options, start=start)
    assert (result.status, result.value) == ("optimal", 2)
