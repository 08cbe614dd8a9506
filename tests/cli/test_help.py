import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
import typer

from fastui.cli.help import EXAMPLES, TASKS
from fastui.cli.main import app
from tests.commands import command
from tests.processes import FASTUI

COMMANDS = typer.main.get_command(app).commands
ENDLESS = ("daemon", "warm", "demo", "explore", "import")


def test_every_command_has_a_task_an_example_and_a_sentence_for_each_option(tmp_path):
    assert sorted(" ".join(TASKS.values()).split()) == sorted(COMMANDS)
    assert "Check and hand over:" in command(tmp_path, "--help").out
    for name, described in COMMANDS.items():
        assert f"Example:\n  {EXAMPLES[name]}" in command(tmp_path, name, "--help").out
        assert all(
            item.help[0].isupper() and item.help.endswith(".") for item in described.params
        ), name


@pytest.mark.thorough
def test_the_examples_run(tmp_path):
    shutil.copy(
        Path(__file__).parents[2] / "examples/philadelphia-sites.csv", tmp_path / "sites.csv"
    )
    first = [EXAMPLES[name] for name in ("fastui", "verify", "subgraph")]
    first.append("fastui solve part.csv --out .")
    rest = [line for name, line in EXAMPLES.items() if name not in ENDLESS and line not in first]
    for line in " && ".join(first + rest).split(" && "):
        # No proof ends the run on too few channels, so it would take all its time.
        brief = ["--steps", 20] if "--channels" in line else []
        assert command(tmp_path, *shlex.split(line)[1:], *brief).status == 0, line


def test_what_is_left_out_of_the_help_still_works(tmp_path, write):
    write("0,1\n1,0\n", "p.csv")
    assert "--noise" in command(tmp_path, "solve", "--help").out
    shown = command(tmp_path, "classify", "--help").out
    assert "--noise" not in shown and "--plan" not in shown and "--raster" in shown
    assert "noise is for a network" in command(tmp_path, "classify", "p.csv", "--noise", -90).err
    write('problem = "p.csv"\nraster = "900,0.2"\n', "p.toml")
    for given in (["p.csv", "--plan", "900,0.2"], ["p.csv", "--raster", "900,0.2"], ["p.toml"]):
        command(tmp_path, "solve", *given, "--out", "run")
        assert "900.2" in (tmp_path / "run/p.assignment.csv").read_text()


@pytest.mark.thorough
def test_bash_completes_commands_options_and_values():
    def offered(line):
        words = {"COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
        environment = os.environ | words | {"_FASTUI_COMPLETE": "complete_bash"}
        return subprocess.check_output([FASTUI], env=environment, text=True).split()

    assert offered("fastui ver") == ["verify"]
    assert offered("fastui solve --cer") == ["--certify"]
    assert offered("fastui solve --objective un") == ["unplaced", "uncovered"]
