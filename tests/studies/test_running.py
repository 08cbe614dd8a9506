import os
import signal
import subprocess
import time

import pandas as pd
import pytest

import solver
from solver.studies import DirectStudy, StudyFolder, parse_set_flags
from tests.cluster import Cluster
from tests.commands import command, rows_of
from tests.processes import EXAMPLES, FASTUI, TRIANGLE, until

STUDY = """
problems = ["Ph62.csv", { problem = "Ph62.csv", channels = "1-80" }]
seeds = 4
steps = 2
methods = ["annealing", "sequential,tabu"]

[set]
"tabu.frozen" = [10, 400]
"""
PH62 = (EXAMPLES / "philadelphia" / "Ph62.csv").read_text()
TRIALS = 2 * 3 * 4


def outcomes(rows):
    columns = "problem", "configuration", "seed", "value", "lower_bound", "status", "steps"
    return [tuple(str(row[column]) for column in columns) for row in rows]


@pytest.fixture
def study_file(write):
    write(PH62, "Ph62.csv")
    return write(STUDY, "x.study.toml")


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("trials/[0-9a-f]*.json")}


def test_a_study_repeats_after_a_kill_and_in_the_inbox(study_file, site, tmp_path):
    folder = tmp_path / "out"
    process = subprocess.Popen([FASTUI, "study", study_file, "--out", folder, "--workers", "1"])
    until(lambda: len(stamps(folder)) > 6)
    process.send_signal(signal.SIGKILL)
    process.wait()
    before = stamps(folder)
    done = command(tmp_path, "study", study_file, "--out", folder, "--workers", 1)
    assert done.status == 0 and "Resuming" in done.err and "tabu.frozen=400" in done.out
    # A trial writes its result first, and counts once its own file is there too.
    ended = {name: when for name, when in before.items() if ".result" not in name}
    assert ended.items() <= stamps(folder).items()
    rows = rows_of(folder / "trials.csv")
    assert len({row[:3] for row in outcomes(rows)}) == len(rows) == TRIALS
    assert {row["problem"] for row in rows} == {"Ph62", "Ph62 channels=1-80"}
    assert {row["lower_bound"] for row in rows} == {"82", "3"}
    assert all((row["status"] == "optimal") == (row["value"] in ("82", "3")) for row in rows)
    assert (folder / "report.html").exists()

    site.drop("x.study.toml", STUDY.replace("seeds = 4", "seeds = 3"))
    site.drop("Ph62.csv", PH62)
    site.start("--workers", 1)
    ((first, record),) = site.ended(1)
    assert (record.kind, record.state, record.trials_done) == ("study", "done", 18)
    site.drop("x.study.toml", STUDY)
    second, record = site.ended(2)[1]
    assert outcomes(rows_of(second / "trials.csv")) == outcomes(rows)
    assert first.name in record.warnings[-1]
    kept = StudyFolder(first).findings().trials
    assert all(trial in StudyFolder(second).findings().trials for trial in kept)


def test_a_method_that_fails_in_any_way_is_a_row_and_harms_no_other():
    def raises(view):
        yield 1 / 0

    def crashes(view):
        yield os._exit(7)

    def hangs(view):
        yield time.sleep(1000)

    problem = solver.Problem.from_matrix([[3, 1], [1, 3]], demand=[3, 3])
    methods = [raises, hangs, "tabu", crashes]
    found = solver.study(problem, methods=methods, channels="1-5", seeds=1, time=0.2, workers=1)
    rows = pd.DataFrame(found.rows).set_index("configuration")
    assert rows.status["raises"] == rows.status["crashes"] == "failed"
    assert "ZeroDivisionError" in rows.message["raises"]
    assert "exit status 7" in rows.message["crashes"] and rows.status["hangs"] == "unknown"
    best = solver.solve(problem, solver.Options(channels="1-5"))
    assert (rows.status["tabu"], rows.value["tabu"]) == ("optimal", best.value)


def test_the_winner_of_a_tuning_is_judged_on_other_seeds_and_problems(write, tmp_path):
    path = write(PH62, "Ph62.csv")
    paths = [{"problem": path, "channels": f"1-{last}", "name": f"p{last}"} for last in (79, 80)]
    settings = {"tabu.frozen": "1..300", "tabu.memory": ["channel", "transmitter"], "tabu.runs": 1}
    given = {"methods": "tabu", "set": settings, "steps": 2, "seeds": 2, "bounds": False}
    found = solver.study(paths, **given, tune=5, tune_on=["p79"], out=tmp_path / "out", workers=1)
    rounds = rows_of(tmp_path / "out" / "tuning.csv")
    best = min(rounds, key=lambda row: float(row["excess"]))
    winner = f"tabu tuned frozen={best['tabu.frozen']} memory={best['tabu.memory']}"
    assert not list(tmp_path.glob("out/trials/bound-*"))
    assert len(rounds) == 5 and len({row["excess"] for row in rounds}) > 1
    assert [row[:3] for row in outcomes(found.rows)] == [
        (problem, configuration, seed)
        for problem in ("p79", "p80")
        for configuration in ("tabu defaults", winner)
        for seed in "12"
    ]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("set.tabu.frozn = [1, 2]", "unknown tabu parameter 'frozn'. Did you mean 'frozen'"),
        ("set.tabu.frozen = [1, -2]", "the parameter 'frozen' of tabu is wrong"),
        ("set.tabu.frozen = [1, 1]", "tabu.frozen has an entry twice"),
        ("set.tabu.frozen = []", "tabu.frozen is an empty list"),
        ("set.tabu.frozen = '1..9'", "has a range, which only tuning searches"),
        ("set.frozen = 4", "'frozen' is not a parameter of a method"),
        ("set.genetic.population = 4", "'genetic' is not a method of tabu"),
        ("seed = 3", "Did you mean 'seeds'"),
        ("seeds = 0", "seeds is 0"),
        ("seeds = [1, 1]", "seeds has an entry twice"),
        ("steps = 'many'", "steps has the wrong type"),
        ("tune = 5", "there is no range or list to tune"),
        ("configurations = [{ method = 'tabu' }]", "lacks its name or its method"),
        ("configurations = [{ name = 'a', method = 'os.system' }]", "unknown method 'os.system'"),
    ],
)
def test_a_fault_is_refused_with_its_line_before_any_trial(write, tmp_path, line, words):
    write(TRIANGLE, "a.csv")
    write(f"problems = ['a.csv']\nmethods = ['tabu']\n{line}\n", "x.study.toml")
    done = command(tmp_path, "study", "x.study.toml")
    assert done.status == 2 and words in done.err and "x.study.toml, line 3" in done.err
    assert not (tmp_path / "results").exists()


def test_a_study_leaves_a_folder_of_other_files_alone(write, tmp_path):
    write(TRIANGLE, "a.csv")
    done = command(tmp_path, "study", "a.csv", "--out", ".")
    assert done.status == 2 and "not those of a study" in done.err
    assert os.listdir(tmp_path) == ["a.csv"]


def test_a_dropped_study_names_nothing_outside_the_inbox(site):
    site.drop("x.study.toml", "seeds = 1\nproblems = [{ problem = 'a.csv', start = '../b.csv' }]\n")
    ((_, record),) = site.once()
    assert record.state == "refused" and "line 2: start = '../b.csv' is not" in record.message


def test_flags_and_a_file_make_the_same_design(study_file, tmp_path):
    narrow = tmp_path / "narrow.toml"
    narrow.write_text('problem = "Ph62.csv"\nchannels = "1-80"\n')
    given = {"problems": [tmp_path / "Ph62.csv", narrow], "seeds": 4, "steps": 2}
    given["methods"] = ["annealing", "sequential,tabu"]
    given["set"] = parse_set_flags(["tabu.frozen=10,400"])
    studies = DirectStudy(None, given, tmp_path), DirectStudy(study_file, {}, tmp_path)
    by_flags, by_file = ([place.key for place in item.study.design.places()] for item in studies)
    assert by_flags == by_file and len(set(by_file)) == TRIALS


@pytest.mark.parametrize(
    "path", sorted(EXAMPLES.glob("studies/*.study.toml")), ids=lambda p: p.name
)
def test_the_example_studies_are_valid(path, write, tmp_path):
    stand_in = {"problems": [write(TRIANGLE, "a.csv")], "channels": "1-3"}
    has_files = ".ctr" not in path.read_text()
    design = DirectStudy(path, {} if has_files else stand_in, tmp_path).study.design
    assert len(design.configurations) >= 3


def test_problems_that_differ_in_one_rule_share_no_trial(write, tmp_path):
    sheet = write("cell,site,pci\nA1,A,0\nA2,A,3\n")
    rules = {}, {"site_modulo": 3}, {"site_block": 3}
    problems = [{"problem": sheet, "site_separation": 1, **rule} for rule in rules]
    design = DirectStudy(None, {"problems": problems, "seeds": 1}, tmp_path).study.design
    assert len({place.key for place in design.places()}) == 3


def test_a_study_repeats_on_a_cluster(study_file, tmp_path):
    cluster = Cluster(tmp_path)
    try:
        cluster.add_worker()
        there = solver.study(study_file, seeds=1, scheduler=cluster.address).rows
    finally:
        cluster.close()
    assert outcomes(there) == outcomes(solver.study(study_file, seeds=1).rows)


@pytest.mark.thorough
def test_a_study_goes_on_here_when_its_cluster_is_lost(study_file, tmp_path):
    cluster, folder = Cluster(tmp_path), tmp_path / "out"
    try:
        cluster.add_worker()
        flags = ["--scheduler", cluster.address, "--out", folder, "--seeds", "8"]
        process = subprocess.Popen(
            [FASTUI, "study", study_file, *flags], stderr=subprocess.PIPE, text=True
        )
        until(lambda: len(stamps(folder)) > 2)
    finally:
        cluster.close()
    assert "the cluster is lost" in process.communicate()[1] and process.returncode == 0
    assert outcomes(rows_of(folder / "trials.csv")) == outcomes(
        solver.study(study_file, seeds=8).rows
    )
