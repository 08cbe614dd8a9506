"""Release 1bc94a2 wrote or read all in `stored`. None of it may change, and all must work."""

import getpass
import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fastui.work.details import read_details
from fastui.work.exploring import act
from fastui.work.source import Source
from fastui.work.study import examine
from solver.engine.slices import finish
from tests.commands import command
from tests.processes import fastui, result_of

STORED = Path(__file__).with_name("stored")


def stored(name):
    return json.loads((STORED / name).read_text())


def includes(found, wanted):
    if isinstance(wanted, dict):
        return all(key in found and includes(found[key], item) for key, item in wanted.items())
    if isinstance(wanted, list):
        return len(found) == len(wanted) and all(map(includes, found, wanted))
    return found == wanted


def test_a_program_that_uses_every_public_name():
    program = [sys.executable, Path(__file__).with_name("program.py"), STORED / "files"]
    done = subprocess.run(program, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(("name", "flags"), stored("flags.json").items())
def test_every_flag_is_still_there(name, flags, tmp_path):
    shown = command(tmp_path, *name.split(), "--help").out
    assert set(flags) <= set(re.findall(r"--[\w-]+", shown))


def test_commands_end_and_write_as_they_did(tmp_path):
    shutil.copytree(STORED / "files", tmp_path, dirs_exist_ok=True)
    for step in stored("commands.json"):
        done = command(tmp_path, *shlex.split(step["line"]))
        assert done.status == step["status"], (step["line"], done.err)
        if step["keys"]:
            assert set(step["keys"].split()) <= done.json.keys(), step["line"]
            if step["values"].get("status") == "infeasible":
                # Whichever proof comes first ends the run, and each has a figure of its own.
                step["values"].pop("lower_bound", None)
            assert includes(done.json, step["values"]), step["line"]
        for name, beginning in step["files"].items():
            assert (tmp_path / name).read_text().startswith(beginning), name


def test_run_folders_open_whole():
    listed = command(STORED, "runs", "--results", "runs", "--json").json
    assert includes(listed, stored("listed.json"))
    (folder,) = STORED.glob("runs/town-*")
    details = read_details(folder, "town")
    assert details.labels == ["North"] * 2 + ["Süd"] * 3 + ["East", "=West"]
    assert len(details.channels) == len(details.sizes) == 7 and details.fixed.sum() == 1
    assert details.result["status"] == "optimal" and details.events


def test_a_daemon_resumes_the_killed_run_and_repeats_the_others(site):
    shutil.copytree(STORED / "runs", site.results)
    before = {folder.name.partition("-")[0]: (folder, run) for folder, run in site.runs()}
    for name in ("town", "links", "bad"):
        site.control.ask("rerun", before[name][0].name)
    after = site.once()
    folder, killed = before["hard"]
    assert (
        result_of(folder)["value"] <= killed.value
        and "saved best" in (folder / "hard.bounds.log").read_text()
    )
    assert (
        fastui("check", folder / "input/hard.csv", folder / "hard.assignment.csv").returncode == 0
    )
    assert len(after) == 7
    for _, run in after[4:]:
        earlier = before[run.name][1]
        assert (run.state, run.status, run.value) == (earlier.state, earlier.status, earlier.value)
    assert len(examine(*before["links"], ()).broken) == 1


def test_a_saved_exploration_opens_where_it_was_left(tmp_path):
    user = re.sub(r"\W", "_", getpass.getuser())
    name = f"{stored('exploration.json')['problem']}-{user}.json"
    shutil.copy(STORED / "exploration.json", tmp_path / name)
    source = Source.of("town", {"problem": "town.csv"}, STORED / "files")
    view = finish(act(source, tmp_path, False, None, "open"))
    assert (view.position, view.best, view.steps[-1].action) == (4, 10, "extend to G")
