"""Stages with labels, parameters and shares."""

import pytest

import solver
from solver import InputError, Options
from solver.building.philadelphia import philadelphia_problem
from solver.strategy import check_methods
from tests.commands import command
from tests.processes import endless

JOB = """problem = "p.csv"
method = ["Tabu:short", "tabu:Long"]
channels = "1-20"
[tabu]
runs = 1
frozen = 2
["tabu:Long"]
runs = 2
["tabu:other"]
runs = 5
"""


def test_a_label_overrides_the_parameters_of_its_method(write, tmp_path):
    write(endless(30), "p.csv")
    write(JOB, "job.toml")
    flags = "--set", "tabu:Long.frozen=500", "--workers", 1, "--out", "out", "--json"
    result = command(tmp_path, "solve", "job.toml", *flags).json
    counts = {name: len(runs["values"]) for name, runs in result["runs"].items()}
    assert counts == {"tabu:short": 1, "tabu:Long": 2} and result["found_by"] == "tabu:Long"
    assert "\ttabu:short\n" in (tmp_path / "out/p.bounds.log").read_text()
    (warning,) = result["warnings"]
    assert "tabu:other is not run" in warning


def test_shares_divide_the_steps_and_every_kind_of_method_shows_its_label():
    parameters = {"sequential:a": {"share": 0.3}, "tabu": {"share": 0.9}}
    options = Options(method="sequential:a,tabu:b", parameters=parameters, steps=12, workers=1)
    assert (options.methods, options.stage_names) == (
        ["sequential", "tabu"],
        ["sequential:a", "tabu:b"],
    )
    events = []
    solver.solve(philadelphia_problem("Ph62"), options, on_event=events.append)
    found = [(event.method.split()[0], event.steps) for event in events if event.assignment]
    assert max(steps for name, steps in found if name == "sequential:a") <= 3
    assert min(steps for name, steps in found if name == "tabu:b") == 4


@pytest.mark.parametrize(
    ("method", "parameters", "words"),
    [
        ("tabbu:a", {}, "Did you mean 'tabu'"),
        ("tabu:", {}, "label of 'tabu:'"),
        ("tabu:a.b", {}, "label of 'tabu:a.b'"),
        ("tabu:a", {"tabu:a": {"frozn": 3}}, "tabu:a parameter 'frozn'. Did you mean 'frozen'"),
        ("tabu", {"tabu:b": {"shar": 3}}, "Did you mean 'share'"),
        ("tabu", {"tabu": {"share": 0}}, "'share' of tabu"),
        ("auto", {"auto": {"runs": 3}}, "auto parameter 'runs'"),
    ],
)
def test_methods_are_checked_without_a_problem(method, parameters, words):
    with pytest.raises(InputError, match=words):
        check_methods(Options(method=method, parameters=parameters))
