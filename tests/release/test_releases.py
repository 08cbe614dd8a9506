"""The promises of every release: its programs and commands work, and its run folders go on."""

import shlex
import shutil
import subprocess
import sys

import pytest
import typer

from fastui.cli.main import app
from tests.commands import command
from tests.processes import result_of
from tests.release.releases import (
    RELEASES,
    STORED,
    beginning_of,
    begins_with,
    has_key,
    includes,
    stored,
)

pytestmark = pytest.mark.parametrize("release", RELEASES)


def test_a_program_that_uses_every_public_name(release):
    program = [sys.executable, STORED / release / "program.py", STORED / release / "files"]
    done = subprocess.run(program, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_every_flag_is_still_there(release, tmp_path):
    root = typer.main.get_command(app)
    for name, flags in stored(release, "flags.json").items():
        assert command(tmp_path, *name.split(), "--help").status == 0
        # The help leaves out those that do not bear on a command, but it takes them.
        present = root.commands[name] if name else root
        assert set(flags) <= {"--help", *(flag for item in present.params for flag in item.opts)}, (
            name
        )


def test_commands_end_and_write_as_they_did(release, tmp_path):
    shutil.copytree(STORED / release / "files", tmp_path, dirs_exist_ok=True)
    for step in stored(release, "commands.json"):
        done = command(tmp_path, *shlex.split(step["line"]))
        assert done.status == step["status"], (step["line"], done.err)
        if step["keys"]:
            found = done.json
            assert not [key for key in step["keys"].split() if not has_key(found, key)], step[
                "line"
            ]
            if step["values"].get("status") == "infeasible":
                # Whichever proof comes first ends the run, and each has a figure of its own.
                step["values"].pop("lower_bound", None)
            assert includes(found, step["values"]), step["line"]
        for name, beginning in step["files"].items():
            assert begins_with(tmp_path / name, beginning), (step["line"], name)


def test_run_folders_are_listed(release):
    listed = command(STORED / release, "runs", "--results", "runs", "--json").json
    wanted = stored(release, "listed.json")
    for runs in (listed["runs"], wanted["runs"]):
        # A folder of `solve --out` is dated by its files, and so by the checkout.
        runs.sort(key=lambda run: run["folder"])
    assert includes(listed, wanted)


def test_a_daemon_resumes_the_killed_run_and_repeats_the_others(release, site):
    shutil.copytree(STORED / release / "runs", site.results)
    before = site.runs()
    ((folder, killed),) = [(folder, run) for folder, run in before if run.is_active]
    # A folder of `solve --out` keeps no input.
    ended = {run.name: (old, run) for old, run in before if run.settings and not run.is_active}
    for old, _ in ended.values():
        site.control.ask("rerun", old.name)
    after = site.once("--workers", 2)

    assert result_of(folder)["value"] <= killed.value
    assert "saved best" in (folder / f"{killed.name}.bounds.log").read_text()
    files = f"input/{killed.settings['problem']}", f"{killed.name}.assignment.csv"
    assert command(folder, "check", *files).status == 0

    assert sorted(run.name for _, run in after[len(before) :]) == sorted(ended)
    for new, run in after[len(before) :]:
        old, earlier = ended[run.name]
        verdicts = [(r.state, r.objective, r.status, r.value) for r in (run, earlier)]
        assert verdicts[0] == verdicts[1], run.name
        for path in old.glob("*.*"):
            assert begins_with(new / path.name, beginning_of(path)), path
        if run.state == "done":
            assert result_of(old).keys() <= result_of(new).keys(), run.name
