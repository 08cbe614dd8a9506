"""The tutorial's commands, run by a shell as they stand on the page."""

import os
import re
import subprocess
from pathlib import Path

from tests.processes import FASTUI, result_of

PAGE = (Path(__file__).parent.parent / "docs/tutorial.md").read_text("utf-8")
COMMANDS_AND_OUTPUT = re.compile(r"```sh\n(.*?)```(?:\s*```text\n(.*?)```)?", re.DOTALL)
# A date, the time in a run's name, a duration, and the one channel that the page leaves open.
VARYING = re.compile(r"\d{4}-\d\d-\d\d [\d:]+|\d{8}-\d{6}|[\d.]+ s\b|(?<=Quarry,)(8|10)\b")


def shell(commands, folder):
    path = os.pathsep.join([str(Path(FASTUI).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["sh", "-ec", commands],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        cwd=folder,
        env=os.environ | {"PATH": path},
        timeout=240,
    )
    assert done.returncode == 0, (commands, done.stdout)
    return done.stdout


def steady_lines(output):
    return [" ".join(VARYING.sub("*", line).split()) for line in output.splitlines()]


def last_values(bounds_log):
    """The steps before these depend on timing, as the page says."""
    rows = (line.split("\t") for line in bounds_log.splitlines())
    return {kind: value for _, kind, value, *_ in rows}


def test_the_commands_print_what_the_page_shows(tmp_path):
    steps = COMMANDS_AND_OUTPUT.findall(PAGE)
    assert sum(bool(shown) for _, shown in steps) == PAGE.count("```text") > 0
    for commands, shown in steps:
        printed = shell(commands, tmp_path)
        if "bounds.log" in commands:
            assert last_values(printed) == last_values(shown)
        else:
            missing = set(steady_lines(shown)) - {"...", *steady_lines(printed)}
            assert not missing, f"{commands}now prints\n{printed}"

    # The page tells these in its prose.
    choice, *_, extension = result_of(tmp_path / "run")["clique_steps"]
    assert f"a clique of {choice['size']} transmitters" in PAGE
    assert (extension["size"], extension["s(C)"], extension["s(G)"]) == (choice["size"], 426, 426)
