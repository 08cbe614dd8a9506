"""What a run puts on the disk, and when."""

import json

import pytest

import solver
from solver.formats.tables.labels import read_label, write_label
from solver.jobs import make_job
from solver.jobs.running import JobRun
from solver.strategy import methods
from tests.commands import command
from tests.processes import TRIANGLE, endless

LABELS = ("a\x1b[2J", "a\\x1b[2J", "'a\\x1b[2J", "=\\x07", "=\x07", "b\rc", "d\x9b", "e\u202ef")


def test_control_characters_reach_no_file_and_read_back(write, tmp_path):
    assert [read_label(write_label(label)) for label in LABELS] == list(LABELS)
    pairs = [{"from": label, "to": "hub", "separation": 2} for label in LABELS]
    write(json.dumps(pairs), "p.json")
    write("transmitter,channel\nhub,1\n", "today.csv")
    command(tmp_path, "solve", "p.json", "--start", "today.csv", "--out", "out")
    files = {path.name: path.read_bytes().decode() for path in (tmp_path / "out").iterdir()}
    assert "'a\\x1b[2J," in files["p.assignment.csv"] and "p.changes.csv" in files
    for name, text in files.items():
        assert text.replace("\n", "").replace("\t", "").isprintable(), name
    done = command(tmp_path, "check", "p.json", "out/p.assignment.csv")
    assert done.status == 0 and "warning" not in done.err


@pytest.mark.parametrize("more", [{}, {"site_modulo": 3, "site_modulo_penalty": 9}])
def test_a_replan_begins_with_a_simple_assignment(write, tmp_path, more):
    rows = "".join(f"C{i},S{i // 3},{i % 2 * 3}\n" for i in range(12))
    write("cell,site,pci\n" + rows, "p.csv")
    settings = {"problem": "p.csv", "replan": True, "channels": "0-503", "site_separation": 1}
    job, events = make_job(settings | more | {"workers": 1, "steps": 4}), []
    JobRun(job, tmp_path).execute(tmp_path, on_event=events.append)
    assert next(e.method for e in events if e.kind == "assignment").startswith("sequential")


def test_a_named_method_has_a_simple_assignment_to_fall_back_on(write, tmp_path, monkeypatch):
    class Fruitless(methods.Method):
        def work(self, name, context, parameters):
            return (None for _ in iter(int, 1))

    monkeypatch.setitem(
        methods.METHODS, "tabu", Fruitless("search.fasoft.tabu", "tabu", "TabuParameters")
    )
    write(endless(), "p.csv")
    run = JobRun(make_job({"problem": "p.csv", "method": "tabu"}), tmp_path)
    result = run.execute(tmp_path, should_stop=(tmp_path / "p.assignment.csv").exists)
    assert (result.status, result.stop_reason) == ("feasible", "interrupted")
    assert "tabu found no assignment" in result.warnings[0]
    assert solver.check(run.problem, result.assignment).valid


def test_the_parameters_of_a_method_that_is_not_run_get_a_warning(write, tmp_path):
    write(TRIANGLE, "p.csv")
    done = command(tmp_path, "solve", "p.csv", "--set", "tabu.runs=4", "--strict", "--json")
    assert done.status == 0 and "tabu is not run" in done.json["warnings"][0]
    done = command(tmp_path, "solve", "p.csv", "--set", "tabu.runs=4", "--method", "tabu", "--json")
    assert not any("not run" in warning for warning in done.json["warnings"])
