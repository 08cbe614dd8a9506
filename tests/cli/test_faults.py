"""A fault of ours, planted in real processes."""

import pytest

from tests.processes import TRIANGLE, endless, fastui, result_of

FALSE_BOUND = """
import solver.bounds.subgraphs as subgraphs
def thorough(self):
    while not self.board.best:
        yield
    self.board.prove(self.board.value + 1, "planted")
subgraphs.Subgraphs.thorough = thorough
"""
BROKEN_READER = """
import solver.formats.kinds as kinds
kinds.recognise = lambda grid: 1 / 0
"""


@pytest.fixture
def plant(write, monkeypatch):
    def plant(code):
        monkeypatch.setenv("PYTHONPATH", str(write(code, "planted/sitecustomize.py").parent))

    return plant


def keeps_the_plan_and_claims_no_bound(folder, problem):
    result = result_of(folder)
    assert (result["status"], result["lower_bound"], result["proof"]) == ("feasible", None, None)
    assert fastui("check", problem, folder / "problem.assignment.csv").returncode == 0
    assert "\tbound\t" not in (folder / "problem.bounds.log").read_text()
    report = (folder / "error.txt").read_text()
    return "contradicts" in report and "Traceback" in report and "memory" not in report


def test_solve_exits_with_3(plant, write, tmp_path):
    plant(FALSE_BOUND)
    done = fastui("solve", path := write(endless()), "--out", "out", cwd=tmp_path)
    assert done.returncode == 3 and "Traceback" not in done.stderr
    assert "out/error.txt" in done.stderr
    assert keeps_the_plan_and_claims_no_bound(tmp_path / "out", path)


@pytest.mark.thorough
def test_the_daemon_does_not_blame_memory(plant, site):
    plant(FALSE_BOUND)
    site.drop("problem.csv", endless())
    ((folder, run),) = site.once()
    assert (run.state, run.crashes, run.lower_bound) == ("failed", 0, None) and run.value
    assert keeps_the_plan_and_claims_no_bound(folder, folder / "input/problem.csv")


def test_a_fault_in_any_other_command(plant, write, tmp_path):
    plant(BROKEN_READER)
    done = fastui("describe", write(TRIANGLE), TMPDIR=str(tmp_path))
    (report,) = tmp_path.glob("fastui-*/error.txt")
    assert done.returncode == 3 and str(report) in done.stderr and "Traceback" not in done.stderr
    assert "ZeroDivisionError" in report.read_text()
