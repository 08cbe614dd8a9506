"""A run says how it was made, and its job file repeats it."""

import pytest

import solver
from solver import Options
from solver.building.philadelphia import philadelphia_problem
from tests.commands import command
from tests.processes import endless, result_of

SEARCH = "--method", "tabu:a", "--set", "tabu.cost.by_separation.2=3", "--set", "tabu.cost.errors=1"
FLAGS = *SEARCH, "--channels", "1-9", "--steps", 3, "--seed", 7, "--workers", 1
CELLS = "cell,site,pci\n" + "".join(f"C{i},S{i // 3},{i % 2 * 3}\n" for i in range(9))


def assert_repeats(root, folder):
    (job,) = folder.glob("*.job.toml")
    done = command(root / "data", "solve", job, "--out", root / "again", "--json")
    first = result_of(folder)
    assert all(done.json[key] == first[key] for key in ("options", "stages", "sha256", "steps"))
    name = "p.assignment.csv"
    assert (root / "again" / name).read_bytes() == (folder / name).read_bytes()


def test_the_job_file_repeats_a_run_of_solve(write, tmp_path):
    """test_own_methods.py repeats a run of the daemon, since it has one."""
    problem, start = write(endless(25), "data/p.csv"), write("transmitter,channel\n1,4\n", "s.csv")
    command(tmp_path, "solve", "data/p.csv", "--start", "s.csv", *FLAGS, "--out", "out")
    assert_repeats(tmp_path, tmp_path / "out")

    command(tmp_path, "solve", "data/p.csv", "--start", "s.csv", *FLAGS)
    problem.unlink()
    start.unlink()
    (folder,) = (tmp_path / "results").iterdir()
    assert_repeats(tmp_path, folder)


def test_only_an_unchanged_job_file_is_replaced_and_a_folder_passes_over_it(write, tmp_path):
    write(CELLS, "net/cells.csv")
    solve = (
        "solve",
        "net",
        "--site-separation",
        1,
        "--method",
        "sequential",
        "--out",
        "net",
        "--json",
    )
    first = command(tmp_path, *solve).json
    assert command(tmp_path, *solve, "--seed", 2).json["job_file"] == first["job_file"]
    job = tmp_path / "net" / "net.job.toml"
    job.write_text(edited := job.read_text().replace("seed = 2", "seed = 33"))
    for _ in range(2):
        later = command(tmp_path, *solve).json
        assert later["job_file"] == "net.job-2.toml" and later["warnings"] == first["warnings"]
    assert job.read_text() == edited
    again = command(tmp_path, "solve", job, "--out", "again", "--json").json
    assert (again["problem"], again["seed"]) == ("net", 33)


def test_the_result_and_the_report_give_every_parameter_and_setting(write, tmp_path):
    write(CELLS, "net/cells.csv")
    write("setting,value\nsite_separation,2\n", "net/settings.csv")
    flags = "--replan", "--move-cost", 2.5, "--site-modulo", 3, "--channels", "0-20", "--out", "out"
    flags += "--method", "tabu", "--set", "tabu.runs=2", "--steps", 5, "--json"
    result = command(tmp_path, "solve", "net", *flags).json
    (stage,) = result["stages"]
    assert result["version"] == solver.__version__ and stage["steps"] == result["steps"]
    assert (stage["parameters"]["runs"], stage["parameters"]["frozen"]) == (2, 1000)
    assert result["network_settings"] == {"site_separation": "2", "site_modulo": "3"}
    command(tmp_path, "report", "out", "--out", "r.html")
    page = (tmp_path / "r.html").read_text()
    for text in ("tabu search", "frozen = 1000", "site_modulo = 3", "move_cost = 2.5"):
        assert text in page
    assert "site_separation = 2" in page and "fastui solve net.job.toml" in page


def test_verify_refuses_the_job_file_of_another_problem(write, tmp_path):
    write("0,1\n1,0\n", "p.csv")
    for out, channels in (("a", "1-5"), ("b", "1-6")):
        flags = "--objective", "span", "--channels", channels, "--method", "sequential"
        command(tmp_path, "solve", "p.csv", *flags, "--certify", "--out", out)
    assert "p.job.toml" in solver.verify(tmp_path / "a").checked
    (tmp_path / "b/p.job.toml").replace(tmp_path / "a/p.job.toml")
    (fault,) = solver.verify(tmp_path / "a").faults
    assert fault.startswith("p.job.toml: it states")


@pytest.mark.parametrize(
    ("settings", "frozen", "words"),
    [
        ({"method": "tabu", "channels": "1-40"}, 10**9, "tabu finished none of its runs"),
        ({"method": "tabu", "channels": "1-40"}, 1, ""),
        ({"method": "tabu,annealing", "channels": "1-400"}, 1000, "annealing did no work"),
    ],
)
def test_a_method_that_got_nowhere_is_warned_of(settings, frozen, words):
    options = Options(**settings, parameters={"tabu": {"frozen": frozen}}, steps=2, workers=1)
    warnings = solver.solve(philadelphia_problem("Ph62"), options).warnings
    assert len(warnings) == bool(words) and words in "".join(warnings)
