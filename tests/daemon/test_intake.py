"""How files reach a real daemon."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from tests.networks import CELAR
from tests.processes import TRIANGLE, fastui, result_of, until

START = "transmitter,channel,fixed\n2,9,yes\n"


def waiting(site, name):
    return until(
        lambda: (why := site.control.status().waiting.get(name)) != "still arriving" and why
    )


def test_each_way_of_copying_makes_one_run(site, write, tmp_path):
    site.start("--workers", 1)
    with (site.inbox / "slow.csv").open("w") as slow:
        slow.write(TRIANGLE[:8])
        slow.flush()
        assert waiting(site, "slow.csv") == "still open for writing"
        slow.write(TRIANGLE[8:])
    write(TRIANGLE, "renamed.csv").rename(site.inbox / "renamed.csv")
    site.drop("winscp.csv.filepart")
    until(lambda: "winscp.csv.filepart" in site.control.status().ignored)
    (site.inbox / "winscp.csv.filepart").rename(site.inbox / "winscp.csv")
    (site.inbox / "links").mkdir()
    for name, content in CELAR.items():
        until(lambda name=name: name in site.control.status().waiting.get("links", ""))
        site.drop(f"links/{name}", content)
    runs = sorted((run.name, run.value) for _, run in site.ended(4))
    assert runs == [("links", 7), ("renamed", 3), ("slow", 3), ("winscp", 3)]


@pytest.mark.skipif(not shutil.which("rsync"), reason="needs rsync")
def test_a_throttled_rsync_makes_one_run(site, write):
    site.start()
    source = write(TRIANGLE[:6] + "# padding\n" * 8000 + TRIANGLE[6:])
    subprocess.run(["rsync", "--bwlimit=80", source, site.inbox], check=True)
    assert [(run.name, run.value) for _, run in site.ended(1)] == [("problem", 3)]


@pytest.mark.skipif(not shutil.which("sshd") or os.geteuid(), reason="needs sshd, and root for it")
def test_a_throttled_scp_makes_one_run(site, write, tmp_path):
    from tests.ssh import loopback_sshd

    site.start()
    source = write(TRIANGLE[:6] + "# padding\n" * 12000 + TRIANGLE[6:])
    with loopback_sshd(tmp_path) as flags:
        subprocess.run(["scp", *flags, "-l", "800", source, f"127.0.0.1:{site.inbox}"], check=True)
    assert [(run.name, run.value) for _, run in site.ended(1)] == [("problem", 3)]


def test_companions_in_any_order(site):
    site.start()
    site.drop("a.start", START)
    site.drop("a.toml", 'objective = "largest"\n')
    assert "a problem named a" in waiting(site, "a.toml") and not site.runs()
    site.drop("a.csv")
    ((folder, first),) = site.ended(1)
    assert (first.objective, first.value) == ("largest", 9)
    assert sorted(os.listdir(folder / "input")) == ["a.csv", "a.start", "a.toml"]

    site.drop("a.start", START.replace("9", "20"))
    assert (site.ended(2)[1][1].objective, site.runs()[1][1].value) == ("largest", 20)
    site.drop("a.csv", "0,5\n5,0\n")
    assert [run.value for _, run in site.ended(3)] == [9, 20, 5]
    assert (folder / "input/a.csv").read_text() == TRIANGLE


def test_nothing_leads_out_of_the_inbox(site, write):
    outside = write(TRIANGLE, "outside.csv")
    (site.inbox / "link.csv").symlink_to(outside)
    (site.inbox / "folder").mkdir()
    (site.inbox / "folder/var.txt").symlink_to(outside)
    os.mkfifo(site.inbox / "pipe.csv")
    site.drop("up.toml", 'problem = "../outside.csv"\n')
    site.drop("root.toml", f'problem = "{outside}"\n')
    site.drop("out.toml", f'out = "{site.root}/elsewhere"\n')
    site.drop("away.toml", f'scheduler = "unix://{site.root}/socket"\n')
    site.start("--workers", 1)
    assert [run.state for _, run in site.ended(4)] == ["refused"] * 4
    ignored = until(lambda: site.control.status().ignored)
    assert sorted(ignored) == ["folder", "link.csv", "pipe.csv"]
    assert "link.csv: ignored" in fastui("runs", cwd=site.root).stdout
    assert outside.read_text() == TRIANGLE and not (site.root / "elsewhere").exists()


@pytest.mark.thorough
def test_the_inbox_may_be_deleted_and_a_second_daemon_is_refused(site):
    site.start()
    for flags in (["--inbox", "other"], ["--results", "other"]):
        second = fastui("daemon", *flags, cwd=site.root)
        assert second.returncode == 2 and "another daemon" in second.stderr
    shutil.rmtree(site.inbox)
    until(site.inbox.exists)
    site.drop("a.csv")
    assert site.ended(1)[0][1].value == 3


@pytest.mark.skipif(not os.access("/dev/shm", os.W_OK), reason="needs a second file system")
def test_results_on_another_file_system(site):
    with tempfile.TemporaryDirectory(dir="/dev/shm") as other:
        site.results = Path(other)
        site.drop("a.csv")
        ((folder, _),) = site.once()
        assert result_of(folder)["value"] == 3 and not os.listdir(site.inbox)


def test_a_file_that_keeps_changing_is_not_taken(site):
    site.start("--settle", 3)
    for row in TRIANGLE.splitlines(keepends=True):
        with (site.inbox / "a.csv").open("a") as file:
            file.write(row)
        time.sleep(0.4)
    assert [run.value for _, run in site.ended(1)] == [3]
