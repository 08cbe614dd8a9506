"""The daemon and a colleague as two ordinary users."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import psutil
import pytest

from tests.processes import TRIANGLE, endless, result_of, until
from tests.team import COLLEAGUE, ROOT, Software, Team

pytestmark = pytest.mark.skipif(
    os.geteuid() or not shutil.which("setpriv"), reason="needs root and setpriv"
)
FIRST, REST = "from,to,separation\nA,B,2\n", "B,C,7\n"
STALLING = f"""with open('net.csv', 'w') as file:
    print({FIRST!r}, end='', file=file, flush=True)
    input()
    file.write({REST!r})"""


@pytest.fixture(scope="module")
def software():
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        software = Software(Path(folder))
        if software.start(COLLEAGUE, "-c", "import solver, typer", leases=True).wait():
            pytest.skip("other users cannot read this checkout, or be given CAP_LEASE")
        yield software


@pytest.fixture
def team(software):
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        (Path(folder) / "srv").mkdir()
        team = Team(Path(folder) / "srv", software)
        yield team
        team.close()


def test_with_the_units_capability_a_stalled_upload_waits(team):
    assert "AmbientCapabilities=CAP_LEASE" in (ROOT / "examples/fastui.service").read_text()
    team.leases = True
    team.start()
    upload = team.colleague(STALLING, stdin=subprocess.PIPE)
    until(lambda: team.control.status().waiting.get("net.csv") == "still open for writing")
    upload.communicate(b"\n")
    assert [run.value for _, run in team.ended(1)] == [7] and not team.control.status().blindness
    assert not os.listdir(team.inbox)


def test_without_it_the_partial_run_is_voided_even_after_a_restart(team):
    daemon = team.start()
    assert "CAP_LEASE" in team.control.log.read_text()
    upload = team.colleague(STALLING, stdin=subprocess.PIPE)
    ((partial, run),) = team.ended(1)
    assert run.value == 2
    daemon.kill()
    upload.communicate(b"\n")
    team.start()
    assert [(run.state, run.value) for _, run in team.ended(2)] == [
        ("superseded", None),
        ("done", 7),
    ]
    assert not (partial / "result.json").exists() and not (partial / "net.assignment.csv").exists()

    # A writer that opens the name again, and so makes a new file of the rest.
    for count, (name, first, rest) in enumerate(
        [("list", FIRST, REST), ("square", TRIANGLE[:8], TRIANGLE[8:])]
    ):
        team.writes(f"{name}.csv", first)
        team.ended(3 + 2 * count)
        team.writes(f"{name}.csv", rest, "a")
        (_, half), (folder, whole) = team.ended(4 + 2 * count)[-2:]
        assert (half.state, whole.value) == ("superseded", [7, 3][count])
        assert "two parts" in result_of(folder)["warnings"][0]
    team.writes("list.csv", "from,to,separation\nA,B,4\n")
    assert [run.value for _, run in team.ended(7)[-4:]] == [7, None, 3, 4]


def test_strict_umasks_and_a_lost_inbox(team):
    team.writes("net.start.csv", "transmitter,channel,fixed\n2,9,yes\n", umask=0o077)
    team.writes("net.csv", TRIANGLE)
    team.writes("site/cells.csv", "cell\nA\nB\n")
    team.writes("site/pairs.csv", FIRST)
    daemon = psutil.Process(team.start("--workers", 1, "--time", 900).pid)
    until(lambda: "net.start.csv" in team.control.status().waiting.get("net.csv", ""))
    assert [(run.name, run.value) for _, run in team.ended(1)] == [("site", 2)]
    before = sum(daemon.cpu_times()[:2])
    time.sleep(1)
    assert sum(daemon.cpu_times()[:2]) - before < 0.3 and len(team.runs()) == 1
    team.colleague("os.chmod('net.start.csv', 0o640)").wait()
    assert "2,9,yes" in (team.ended(2)[1][0] / "net.assignment.csv").read_text()

    # What the dashboard does, under a umask that shuts the group out.
    team.drop(".hard.csv", endless())
    (team.inbox / ".hard.csv").rename(team.inbox / "hard.csv")
    hard = team.with_value(2)
    program = f"""from pathlib import Path; from solver.daemon import Control, submit
submit(Path.cwd(), {{"problem": "{team.runs()[0][0]}/input/site"}})"""
    assert team.colleague(program, 0o077).wait() == 0
    until(lambda: len(team.runs()) == 4)
    team.root.chmod(0o550)
    team.inbox.rename(team.root / "lost")
    until(lambda: "cannot be made" in team.control.status().waiting.get(str(team.inbox), ""))
    program = f"""from pathlib import Path; from solver.daemon import Control
Control(Path('{team.results}')).ask('stop', '{hard.name}')"""
    assert team.software.start(COLLEAGUE, "-c", program, umask=0o077).wait() == 0
    assert [run.status for _, run in team.ended(4)[2:]] == ["feasible", "optimal"]
    team.root.chmod(0o2750)
    until(lambda: team.inbox.is_dir() and team.inbox.stat().st_mode & 0o7777 == 0o2770)


@pytest.mark.thorough
def test_a_run_that_cannot_be_written_waits_while_others_run(team):
    daemon = team.start("--workers", 1, "--time", 1000)
    team.writes("locked.csv", endless())
    folder = team.with_value()
    daemon.terminate()
    daemon.wait()
    folder.chmod(0o550)
    team.start("--workers", 1)
    team.writes("next.csv", TRIANGLE)
    assert team.ended(1)[1][1].status == "optimal"
    reason = "its files cannot be written: Permission denied"
    until(lambda: team.control.status().waiting == {folder.name: reason})
    team.control.ask("stop", folder.name)
    until(lambda: len(team.control.status().waiting) == 2)
    log = team.control.log.read_text()
    assert log.count(reason) == 1 and "paused" not in log and "failed" not in log
    folder.chmod(0o2770)
    assert team.ended(2)[0][1].status == "feasible"

    # A pause shows even if the daemon cannot write its status.
    for folder in (team.results, team.control.folder):
        folder.chmod(0o550)
    team.writes("last.csv", TRIANGLE)
    until(lambda: "cannot write" in team.control.status().paused)
    for folder in (team.results, team.control.folder):
        folder.chmod(0o2750)
    assert team.ended(3)[2][1].status == "optimal"
    until(lambda: not team.control.status().paused)
