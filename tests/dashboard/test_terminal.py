import re
import shlex
import shutil
import subprocess

import psutil
import pytest

from tests import exports
from tests.commands import command
from tests.processes import EXAMPLES, FASTUI, Site, until

pytestmark = pytest.mark.skipif(not shutil.which("tmux"), reason="tmux is not installed")


@pytest.fixture
def tmux(site):
    def tmux(*arguments):
        command = ["tmux", "-u", "-S", "tmux.socket", "-f", "/dev/null", *arguments]
        return subprocess.run(command, capture_output=True, text=True, cwd=site.root).stdout

    yield tmux
    tmux("kill-server")


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("solved"))
    shutil.copy(EXAMPLES / "small.csv", site.inbox / "sexed.csv")
    site.once()
    return site.results


@pytest.mark.parametrize("ending", ["quit", "hang up", "hang up under nohup"])
def test_a_real_terminal_with_keys_in_bursts_leaves_no_process(site, tmux, solved, ending):
    shutil.copytree(solved, site.results)
    prefix = "trap '' HUP; NO_COLOR=1 " if "nohup" in ending else ""
    tmux("new", "-d", "-x", "80", "-y", "24", f"{prefix}exec {shlex.quote(FASTUI)}")
    until(lambda: "1 run" in tmux("capture-pane", "-p"))
    # Each letter of the filter is also a command.
    tmux("send-keys", "/sexed", "Enter", "Enter")
    until(lambda: "Bounds log" in (screen := tmux("capture-pane", "-p")) and "clique" in screen)
    assert not list(site.inbox.iterdir()) and site.control.status() is None
    app = psutil.Process(int(tmux("display", "-p", "#{pane_pid}")))
    family = [app, *app.children(recursive=True)]
    assert len(family) > 1
    tmux("send-keys", "q") if ending == "quit" else tmux("kill-server")
    until(lambda: not any(is_alive(process) for process in family))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.thorough
def test_a_round_of_editing_without_colour(site, tmux):
    def shows(text):
        until(lambda: text in tmux("capture-pane", "-p"))

    site.drop("net.csv", "from,to,separation\nNorth,South,3\nSouth,East,2\n")
    site.drop("net.start.csv", "cell,channel\nNorth,1\nSouth,4\nEast,1\n")
    site.start()
    tmux("new", "-d", "-x", "80", "-y", "24", f"NO_COLOR=1 exec {shlex.quote(FASTUI)}")
    shows("optimal")
    assert not re.search(r"\x1b\[[34](8;|[0-7]m)", tmux("capture-pane", "-p", "-e"))
    for keys, text in (
        (["Enter"], "3 transmitters"),
        (["l", "l", "Enter"], "North is on channel 1"),
        (["M", "3", "Enter"], "NOT valid"),
    ):
        tmux("send-keys", *keys)
        shows(text)
    # The connection drops.
    tmux("respawn-pane", "-k")
    shows("optimal")
    for key, text in (
        ("Enter", "1 unsent edit. Moved North to 3"),
        ("S", "Widen the band?"),
        ("Enter", "fewest retunings"),
    ):
        tmux("send-keys", key)
        shows(text)
    folder = site.ended(2)[1][0]
    assert "North,3,yes" in (folder / "net.assignment.csv").read_text()
    assert "North,retuned,1,3" in (folder / "net.changes.csv").read_text()


def test_an_export_is_imported_by_keyboard_and_the_next_one_just_works(site, tmux):
    def shows(text):
        until(lambda: text in " ".join(tmux("capture-pane", "-p").split()))

    (site.root / "kw01.csv").write_bytes(exports.export(1))
    tmux("new", "-d", "-x", "80", "-y", "24", f"exec {shlex.quote(FASTUI)} import kw01.csv")
    shows("What does 'kw01.csv' hold?")
    tmux("send-keys", "Enter")
    shows("Go to the column that is the cell or site")
    for column, role in (
        ("zellb", "cell"),
        ("stando", "site"),
        ("ist-p", "pci"),
        ("träg", "earfcn"),
    ):
        tmux("send-keys", f"/{column}", "Enter", "Enter", role, "Enter")
    tmux("send-keys", "/zustand", "Enter", "V", "Enter", "R", "modulo", "Enter", "3", "Enter", "w")
    shows("Saved. fastui check kw01.csv --recipe kw01.recipe.toml")
    shows(f"violations {exports.clashes(1)},")
    audit = command(site.root, "check", "kw01.csv", "--recipe", "kw01.recipe.toml")
    assert f"violations {exports.clashes(1)}," in audit.out and "'Region'" in audit.out
    tmux("send-keys", "q")

    (site.inbox / "kw02.csv").write_bytes(exports.export(2, titles=()))
    site.once()
    folder, record = site.ended(1)[0]
    live = [row for row in exports.cells(2) if row["Betriebszustand"] == "in Betrieb"]
    assert record.status == "optimal" and record.remembered_recipe.startswith("kw01.")
    assert len((folder / "kw02.assignment.csv").read_text().splitlines()) == len(live) + 1
