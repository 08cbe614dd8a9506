import json
import signal
import subprocess
import sys

import pytest

from tests.processes import EXAMPLES, FASTUI, TRIANGLE, endless, fastui, result_of, until


def test_solve_then_check(tmp_path):
    assert fastui("example", "Ph6", "--plain", cwd=tmp_path).returncode == 0
    solved = fastui("solve", "Ph6.csv", "--out", "out", "--json", cwd=tmp_path)
    result = json.loads(solved.stdout)
    assert (solved.returncode, result) == (0, result_of(tmp_path / "out"))
    assert (result["status"], result["span"], result["lower_bound"]) == ("optimal", 426, 426)
    sizes = (tmp_path / "out/Ph6.dsz").read_text().splitlines()
    assert sizes[0].startswith("#") and sizes[2:4] == ["1.1\t427", "1.2\t427"]
    assert "\tbound\t426\twalk\t" in (tmp_path / "out/Ph6.bounds.log").read_text()
    checked = fastui("check", "Ph6.csv", "out/Ph6.assignment.csv", "--json", cwd=tmp_path)
    assert (checked.returncode, json.loads(checked.stdout)["span"]) == (0, 426)


def test_check_names_what_is_broken(write):
    checked = fastui("check", write(TRIANGLE), write("1 2 4", "plan.txt"))
    assert checked.returncode == 1
    assert "2 on 2 and 3 on 4 must be at least 3 apart" in checked.stdout


def test_a_job_file_runs_into_a_new_run_folder(tmp_path):
    solved = fastui("solve", EXAMPLES / "small.toml", cwd=tmp_path)
    assert solved.returncode == 0 and "optimal" in solved.stdout
    (plan,) = tmp_path.glob("results/small-*/small.assignment.csv")
    assert "Station,4,yes" in plan.read_text()
    assert json.loads(fastui("runs", "--json", cwd=tmp_path).stdout)["runs"][0]["value"] == 7


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["bad.csv"], "bad.csv, line 2"),
        (["absent.csv"], "absent.csv: cannot be read"),
        (["problem.csv", "--channels", "9-1"], "backwards"),
        (["problem.csv", "--objective", "spam"], "Did you mean 'span'"),
        (["problem.csv", "--out", "problem.csv/x"], "Not a directory"),
    ],
)
def test_bad_input_exits_2_without_a_traceback(tmp_path, write, arguments, words):
    write(TRIANGLE), write("0,1\n-1,0\n", "bad.csv")
    refused = fastui("solve", *arguments, cwd=tmp_path)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert words in refused.stderr and "Traceback" not in refused.stderr


def test_no_assignment_exits_1(write, tmp_path):
    arguments = ["--objective", "span", "--channels", "1-3", "--out", tmp_path]
    assert fastui("solve", write(TRIANGLE), *arguments).returncode == 1
    assert result_of(tmp_path)["status"] == "infeasible"


def test_ctrl_c_saves_the_best(write, tmp_path):
    path = write(endless())
    process = subprocess.Popen([FASTUI, "solve", path, "--time", "500", "--out", tmp_path])
    until((tmp_path / "problem.assignment.csv").exists)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    checked = json.loads(
        fastui("check", path, tmp_path / "problem.assignment.csv", "--json").stdout
    )
    assert checked["valid"] and checked["span"] == result_of(tmp_path)["value"]
    assert result_of(tmp_path)["stop_reason"] == "interrupted"


@pytest.mark.thorough
def test_the_first_run_says_that_it_compiles_and_is_not_charged_for_it(write, tmp_path):
    arguments = ["solve", write("0,3\n3,0\n"), "--json", "--out", tmp_path, "--workers", 1]
    first, second = (fastui(*arguments, FASTUI_CACHE=str(tmp_path / "cache")) for _ in range(2))
    assert "Compiling" in first.stderr and json.loads(first.stdout)["compile_seconds"] > 0
    assert json.loads(second.stdout)["status"] == "optimal"
    compiled = {path.name.partition(".")[0] for path in (tmp_path / "cache").rglob("*.nbi")}
    assert "sequential" in compiled and "steps" not in compiled


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "fastui", "--help"]
    shown = subprocess.run(command, capture_output=True, text=True)
    assert "solve" in shown.stdout
    assert not any(name in shown.stderr for name in ("numba", "textual", "numpy"))
