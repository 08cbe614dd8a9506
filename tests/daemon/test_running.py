"""The queue, the workers, and what happens when either is cut off."""

import os
import shutil
import signal
import subprocess
import time

import psutil
import pytest

from solver.daemon.queue import Queue, Ticket
from solver.jobs.files import TEMPORARY
from solver.jobs.runs import save_run
from tests import chaos
from tests.commands import command
from tests.processes import TRIANGLE, endless, result_of, until


def test_kills_at_random_moments_lose_and_double_nothing(site):
    assert chaos.torment(site, 16, 5, 1, "--time", 1) > 0
    chaos.audit(site, 16)


def test_a_kill_after_the_result_leaves_no_draft_behind(site):
    site.drop("net.csv")
    ((folder, run),) = site.once()
    run.state = "running"
    save_run(folder, run)
    drafts = [place / f"{TEMPORARY}0123" for place in (folder, site.control.folder)]
    for draft in drafts:
        draft.write_text('{"format_ver')
    assert [(run.state, run.value) for _, run in site.once()] == [("done", 3)]
    assert not any(draft.exists() for draft in drafts)


def test_priority_goes_first_and_equals_wait_their_turn():
    queue, running = Queue(workers=1), Ticket("running", 0, 30, 0)
    for ticket in Ticket("early", 0, 30, 1), Ticket("urgent", 5, 30, 2), Ticket("late", 0, 30, 3):
        queue.add(ticket)
    assert queue.take([running]).run == "urgent" and queue.take([running]) is None
    assert [queue.take([]).run for _ in range(2)] == ["early", "late"]


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_a_long_run_lets_short_ones_by_and_resumes_from_its_best(site, ending):
    daemon = site.start("--workers", 1)
    site.drop("long.toml", "time = 86400\n")
    site.drop("long.csv", endless())
    folder = site.with_value()
    site.drop("short.csv")
    assert [run.state for _, run in site.ended(1)] == ["running", "done"]

    workers, before = psutil.Process(daemon.pid).children(True), site.runs()[0][1].value
    daemon.send_signal(ending)
    daemon.wait()
    until(lambda: not any(map(is_alive, workers)), patience=20)
    site.start("--workers", 1)
    until(lambda: "saved best" in (folder / "long.bounds.log").read_text())
    site.control.ask("stop", folder.name)
    assert len(site.ended(2)) == 2 and result_of(folder)["value"] <= before


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def test_a_job_that_kills_its_worker_twice_is_refused(site):
    daemon = site.start("--workers", 1, "--time", 1000)
    site.drop("doomed.csv", endless())
    for crashes in range(2):
        until(lambda n=crashes: [(r.state, r.crashes) for _, r in site.runs()] == [("running", n)])
        psutil.Process(daemon.pid).children()[0].kill()
    ((folder, run),) = site.ended(1)
    assert run.state == "refused" and "failed twice" in (folder / "error.txt").read_text()
    site.drop("next.csv")
    assert site.ended(2)[1][1].value == 3


def test_the_memory_cap(site):
    site.drop("big.csv", endless())
    ((_, run),) = site.once("--memory", 40)
    assert run.state == "refused" and "cap of 40 MB" in run.message


@pytest.fixture
def small_disk(site):
    site.results.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", site.results]
    if os.geteuid() or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("needs the right to mount a small file system")
    yield site.results
    site.close()
    subprocess.run(["umount", "--lazy", site.results], check=True)


def test_a_full_disk_pauses_work_and_loses_nothing(site, small_disk):
    site.start("--workers", 1, "--time", 2)
    site.drop("running.csv", endless())
    site.with_value()
    with pytest.raises(OSError), (small_disk / "ballast").open("wb", buffering=0) as ballast:
        while True:
            ballast.write(bytes(4096))
    site.drop("waiting.csv", "0,3\n3,0\n" + "# padding\n" * 50_000)
    until(lambda: site.control.status().paused == "the disk is full")
    said = command(site.root, "runs").out
    assert "is paused: the disk is full" in said and "waiting.csv: the daemon is paused" in said
    (small_disk / "ballast").unlink()
    assert [run.status for _, run in site.ended(2)] == ["feasible", "optimal"]
    until(lambda: not site.control.status().paused)


def test_what_is_too_large_for_the_disk_waits_while_others_run(site, small_disk):
    site.start("--workers", 1)
    site.drop("huge.csv", TRIANGLE + "# padding\n" * 200_000)
    site.drop("large.csv", TRIANGLE + "# padding\n" * 40_000)
    ((folder, _),) = site.ended(1)
    site.control.ask("rerun", folder.name)
    until(lambda: len(site.control.status().waiting) == 2)
    site.drop("small.csv")
    assert [run.status for _, run in site.ended(2)] == ["optimal"] * 2
    said = command(site.root, "runs").out
    assert "huge.csv: it cannot be moved to the results: it needs 2.1 MB" in said
    assert f"rerun {folder.name}: it cannot be met yet: it needs 0.5 MB" in said

    subprocess.run(["mount", "-o", "remount,size=4m", small_disk], check=True)
    assert [run.status for _, run in site.ended(4)] == ["optimal"] * 4
    log = site.control.log.read_text()
    assert log.count("it needs") == 2 and "paused" not in log


def test_a_burst_runs_by_arrival_and_the_log_outlives_the_results(site):
    daemon = site.start("--workers", 1)
    daemon.send_signal(signal.SIGSTOP)
    shutil.rmtree(site.results)
    files = {"b.toml": 'problem = "d.csv"', "z.csv": TRIANGLE, "d.start.csv": "1,5,9\n"}
    for name, content in (files | dict.fromkeys(("m.csv", "d.csv", "a.csv"), TRIANGLE)).items():
        site.drop(name, content)
        # The clock of a file system is coarse.
        time.sleep(0.02)
    daemon.send_signal(signal.SIGCONT)
    runs = [run for _, run in site.ended(4)]
    assert [run.name for run in runs] == ["z", "m", "d", "a"]
    assert (runs[2].job_file, runs[2].settings["start"]) == ("b.toml", "d.start.csv")
    until(lambda: site.control.log.read_text().count(" optimal: ") == 4)
