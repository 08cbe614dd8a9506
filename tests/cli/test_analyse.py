import shlex

from tests.commands import command
from tests.processes import EXAMPLES, TRIANGLE

PHILADELPHIA = EXAMPLES / "philadelphia"


def answer(*arguments):
    done = command(".", *arguments, "--json")
    return done.status, done.json


def test_classify():
    _, found = answer("classify", PHILADELPHIA / "Ph6.csv", "--time", 600)
    assert (found["group"], found["spans"]["GLF2"]["SAF"]) == ("clique", 447)
    assert (found["bound"], found["ratio"], found["approach"]) == (426, 426 / 447, "whole")
    assert (found["method"], found["expected_span"][0]) == ("tabu", 426)


def test_classify_spells_its_terms_out_and_gives_a_command_that_runs(write, tmp_path):
    write(TRIANGLE, "my net.csv")
    text = command(tmp_path, "classify", "my net.csv", "--channels", "1-3").out
    assert "GLF2  largest remaining sum first" in text and "SAHOF  busiest" in text
    (advised,) = (shlex.split(row) for row in text.splitlines() if "fastui solve" in row)
    result = command(tmp_path, *advised[1:], "--steps", 1, "--workers", 1, "--json").json
    assert (result["objective"], result["options"]["method"]) == ("errors", "annealing")
    assert result["value"] == 2 and "Errors cannot be avoided" in text


def test_a_table_that_the_time_cuts_short_names_no_group():
    arguments = "classify", PHILADELPHIA / "Ph6.csv", "--time"
    assert answer(*arguments, "0.000001")[1]["group"] is None
    assert "Give it more --time" in command(".", *arguments, "0.000001").out


def test_efficiency_of_ideal_acceptable_and_invalid_assignments(write):
    ideal, weaker = write(TRIANGLE), write("0,1,1\n1,0,1\n1,1,0\n", "weaker.csv")
    wide, narrow = write("2 1 7", "wide.txt"), write("1 2 3", "narrow.txt")
    assert answer("efficiency", ideal, wide)[1]["efficiency"] == {"low": 0.5, "high": 0.5}
    _, found = answer("efficiency", ideal, narrow, "--acceptable", weaker)
    assert (found["kind"], found["efficiency"]["low"]) == ("acceptable", 1.5)
    assert answer("efficiency", ideal, narrow) == (1, {"kind": None, "span": 2, "efficiency": None})


def test_efficiency_of_an_allocation():
    problems = [PHILADELPHIA / "Ph2.csv", PHILADELPHIA / "Ph4.csv"]
    verdicts = [answer("efficiency", *problems, "--channels", f"1-{top}") for top in (250, 260)]
    assert [(status, found["verdict"]) for status, found in verdicts] == [
        (1, "inadequate"),
        (0, "efficient"),
    ]


def test_parameters_from_flags_and_job_files(write, tmp_path):
    write(TRIANGLE)
    job = write('problem = "problem.csv"\nmethod = "tabu"\n\n[tabu]\nfrozn = 5\n', "job.toml")
    assert "job.toml, line 5: unknown tabu parameter 'frozn'" in command(tmp_path, "solve", job).err
    flags = ["--method", "tabu", "--set", "tabu.runs=3", "--channels", "1-2", "--out", tmp_path]
    _, result = answer("solve", tmp_path / "problem.csv", *flags)
    assert result["options"]["parameters"] == {"tabu": {"runs": 3}}
