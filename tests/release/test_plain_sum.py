"""What was stored before a scenario's threshold counted keeps the plain sum.

The files in `plain_sum` were written by commit 1a0b3e4.
"""

import json
import shutil
from pathlib import Path

import pytest

import solver
from fastui.work.editing import Edit, examine
from fastui.work.exploring.acting import ExplorationPlace, State, act
from fastui.work.sending import send
from fastui.work.source import ProblemSource
from solver.engine.slices import finish
from solver.jobs import INPUT, load, make_job, read_job, read_run
from solver.jobs.running import JobRun
from solver.jobs.runs import Record, save_run
from tests.commands import command
from tests.release.releases import keeps_every_step, reopen

STORED = Path(__file__).with_name("plain_sum")
DONE = STORED / "runs" / "done"
PLAIN_SUM, PUBLISHED = 0.3125, 0.25


def value_under(settings, base):
    inputs = load(make_job(settings), base, DONE / "weak.assignment.csv")
    return solver.check(inputs.problem, inputs.plan).value


@pytest.mark.parametrize(("version", "holds"), [(1, True), (2, True), (3, False)])
def test_a_certificate_is_checked_as_its_version_was_read(version, holds, tmp_path):
    proof = shutil.copytree(DONE, tmp_path / "run") / "weak.proof.json"
    proof.write_text(json.dumps(json.loads(proof.read_text()) | {"format_version": version}))
    found = solver.verify(tmp_path / "run")
    assert (found.holds, found.value) == (holds, PLAIN_SUM if holds else PUBLISHED)
    assert found.settings.get("least_interference") == (0 if holds else None)


def test_only_an_old_record_gets_the_plain_sum(tmp_path):
    assert value_under(read_run(DONE).settings, DONE / INPUT) == PLAIN_SUM
    save_run(tmp_path, Record(name="weak", settings={"problem": "weak.scen"}))
    assert value_under(read_run(tmp_path).settings, DONE / INPUT) == PUBLISHED


def test_the_dashboard_shows_it_and_sends_it_with_an_edit(tmp_path):
    assert str(PLAIN_SUM) in examine(DONE, read_run(DONE), ()).verdict
    send(DONE, read_run(DONE), (Edit("fix", 0),), tmp_path)
    assert value_under(read_job(tmp_path / "weak.toml"), Path()) == PLAIN_SUM


def test_a_queued_run_ends_with_it_and_its_new_certificate_says_so(tmp_path):
    folder = shutil.copytree(STORED / "runs" / "queued", tmp_path / "run")
    record = read_run(folder)
    run = JobRun(make_job(record.settings, {"certify": True, "workers": 1}), folder / INPUT)
    run.conclude(run.execute(folder, record))
    found = solver.verify(folder)
    assert (found.holds, found.value, found.settings["least_interference"]) == (True, PLAIN_SUM, 0)


def test_commands_read_the_copy_in_a_run_as_the_run_did(tmp_path):
    def value(problem, *flags):
        plan = DONE / "weak.assignment.csv"
        return command(tmp_path, "check", problem, plan, "--json", *flags).json["value"]

    shutil.copytree(DONE, tmp_path / "out", ignore=shutil.ignore_patterns("run.json"))
    assert value(DONE / "input/weak.scen") == value("out/input/weak.scen") == PLAIN_SUM
    assert value("out/input/weak.scen", "--least-interference", 0.1) == PUBLISHED
    assert value(shutil.copy(DONE / "input/weak.scen", tmp_path)) == PUBLISHED


def test_a_saved_exploration_opens_with_its_run_and_from_its_file(tmp_path):
    saved = STORED / "exploration.json"
    view = reopen(saved, source := ProblemSource.of_run(DONE, read_run(DONE)), tmp_path)
    assert view.position == 1 and keeps_every_step(view, source, tmp_path)
    # `fastui explore` passes on every setting, also those that were not given.
    settings = {"problem": "weak.scen", "least_interference": None}
    source = ProblemSource.of("weak", settings, DONE / INPUT)
    view = reopen(saved, source, tmp_path)
    assert view.position == 1 and view.earlier.is_read_as_before
    view = finish(
        act(ExplorationPlace(source, tmp_path), State(view.saved, view.earlier), "switch")
    )
    assert (view.position, view.earlier, view.has_earlier) == (0, None, True)
