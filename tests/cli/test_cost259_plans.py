"""`.ass` files: reading, writing and verifying them, and the scorer that shares no code with us."""

import random

import pytest

import solver
from benchmarks import rescore
from solver import InputError
from solver.daemon.intake.companions import Matcher
from solver.daemon.intake.inbox import InboxScan
from tests.commands import command
from tests.networks import SCENARIO

TOWN = SCENARIO.replace("SPECTRUM", "SCENARIO_ID Town; SPECTRUM")
PLAN = """FORMAT { TYPE ASSIGNMENT; VERSION 1; }
GENERAL_INFORMATION { SCENARIO_ID Town; NAME |by hand; {soon}|; }
CELLS {
  3 { (3,+); }
  1 { (1, +) (4, +); }  # the BCCH comes first
  2 { (8, +); }
}"""


@pytest.fixture
def town(write):
    return solver.read(write(TOWN, "p.scen"))


def test_the_first_carrier_is_the_bcch(town, write):
    plan = solver.read_assignment(write(PLAN, "p.ass"), town)
    assert plan.channels.tolist() == [1, 4, 8, 3] and solver.check(town, plan).valid
    swapped = write(PLAN.replace("(1, +) (4, +)", "(4, +) (1, +)"), "p.ass")
    assert not solver.check(town, solver.read_assignment(swapped, town)).valid


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ("(8, +)", "(8, -)", 6, "'-' in place of +"),
        ("(8, +)", "(8)", 6, "followed by no +"),
        ("(8, +)", "(x, +)", 6, "not a number"),
        ("(8, +)", "(8, +) (2, +)", 6, "than its demand of 1"),
        ("2 {", "9 {", 6, "unknown transmitter '9'"),
        ("2 {", "3 {", 6, "is already in line 4"),
        ("2 {", "{", 6, "not the id of one cell"),
        ("(8, +); }", "(8, +);", 3, "never closed"),
        (PLAN, TOWN, 1, "a COST 259 scenario, not a plan"),
    ],
)
def test_a_bad_plan_is_refused_with_its_line(old, new, line, said, town, write):
    with pytest.raises(InputError) as caught:
        solver.read_assignment(write(PLAN.replace(old, new), "p.ass"), town)
    assert (caught.value.file, caught.value.line) == ("p.ass", line) and said in caught.value.cause


def test_a_plan_of_another_scenario_is_doubted_and_a_plan_is_no_problem(town, write):
    path = write(PLAN.replace("Town", "City"), "p.ass")
    assert "'City', not 'Town'" in str(solver.read_assignment(path, town).input_warnings[0])
    with pytest.raises(InputError, match=r"fastui check NAME\.scen NAME\.ass"):
        solver.read(path)


@pytest.mark.parametrize("name", ["p.ass", "p.start.ass", "p.ASS.gz"])
def test_in_the_inbox_it_is_the_start(name, tmp_path):
    scan = InboxScan({name: (1, 1), "p.scen": (2, 2)}, {}, {}, {}, set(), 0)
    (bundle,) = Matcher(tmp_path, tmp_path).bundles(scan)
    assert bundle.settings == {"problem": "p.scen", "start": name}


def test_a_run_writes_a_plan_that_others_take_and_verify_checks(write, tmp_path):
    scenario, start = write(TOWN, "p.scen"), write(PLAN, "today.ass")
    job = write('problem = "p.scen"\ntoday = "today.ass"\n', "p.toml")
    flags = "--start", start, "--certify", "--workers", 1, "--out", "run"
    assert command(tmp_path, "solve", job, *flags).status == 0
    path = tmp_path / "run/p.ass"
    assert rescore.main(scenario, path) == 0 and "p.ass" in solver.verify(path.parent).checked
    written, (bcch, tch) = path.read_text(), rescore.read_plan(path)["1"]
    swapped = written.replace(f"({bcch}, +) ({tch}, +)", f"({tch}, +) ({bcch}, +)")
    for forged in (swapped, written.replace("Town", "City")):
        path.write_text(forged)
        assert solver.verify(path.parent).faults[0].startswith("p.ass: ")


def test_the_scorer_agrees_with_the_checker_on_every_rule(write, capsys):
    content = TOWN.replace("(1, 10);", "(1, 10); MINIMAL_SIGNIFICANT_INTERFERENCE 0.25;")
    content = content.replace("{ DA 0.25; }", "{ DA 0.25; } 4 1 { S 2; } 4 3 { S 0; DA 1 0.5; }")
    scenario = write(content.replace("LBC 7; }", "LBC 7; } 4 { B; 2; 1; }"), "p.scen")
    problem, rng = solver.read(scenario), random.Random(1)
    channels, valid, rules = [1, 4, 8, 10, 10], 0, set()
    for _ in range(80):
        tried = list(channels)
        tried[rng.randrange(5)] = rng.randint(1, 11)
        cells = "1 {{({},+) ({},+);}} 2 {{({},+);}} 3 {{({},+);}} 4 {{({},+);}}".format(*tried)
        path = write(f"CELLS {{ {cells} }}", "p.ass")
        score = solver.check(problem, solver.read_assignment(path, problem))
        assert rescore.main(scenario, path) == (0 if score.valid else 1)
        *faults, _, cost, _ = capsys.readouterr().out.splitlines()
        rules |= {fault.partition(":")[0] for fault in faults}
        if score.valid:
            channels, valid = tried, valid + 1
            assert cost == f"published cost {score.value:.6f}"
    assert valid > 10 and rules == {"spectrum", "blocked", "co-cell", "co-site", "handover", "S"}


def test_a_published_plan_costs_what_it_states(data, capsys):
    scenario, plan = data / "cost259/siemens1.scen", data / "cost259/siemens1.MaOrRi02.ass"
    problem = solver.read(scenario)
    score = solver.check(problem, solver.read_assignment(plan, problem))
    assert score.valid and score.value == pytest.approx(2.200, abs=0.0005)
    assert rescore.main(scenario, plan) == 0
    assert f"published cost {score.value:.6f}" in capsys.readouterr().out
