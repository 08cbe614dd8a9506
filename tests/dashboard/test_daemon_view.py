"""The backlog, stopping the daemon, and reading files."""

import os

import pytest

from fastui.listing.entries import listing_of
from fastui.screens.reader import ReaderView
from fastui.work.backlog import backlog_of
from fastui.work.paging import BLOCK, SLICE, PagedFile
from fastui.work.store import Snapshot
from solver import InputError
from solver.daemon import DaemonStatus
from solver.daemon.intake import taking
from solver.jobs import Record
from tests.dashboard.driving import dashboard, screen_text, shows, wait
from tests.processes import endless


async def test_the_daemon_shows_its_work_and_is_stopped_after_a_question(site):
    site.control.requests.mkdir(parents=True)
    # A request that was left for an earlier daemon.
    site.control.ask_to_stop()
    site.drop("hard.csv", endless())
    daemon = site.start("--workers", 1, "--time", 600)
    site.drop("next.csv")
    async with dashboard(site, read_only=True).run_test(size=(80, 24)) as pilot:
        await pilot.press("D")
        await shows(pilot, "1 running, 1 queued", "At most 20 min", "1 worker: CPU", "following")
        await pilot.press("s")
        await shows(pilot, "The dashboard is read-only")
        pilot.app.read_only = False
        await pilot.press("s", "n")
        assert not site.control.stop_request.exists()
        await pilot.press("s", "y")
        await shows(pilot, "no daemon, 2 to do", "is saved, and resumes")
    assert daemon.wait() == 0 and [run.state for _, run in site.runs()] == ["queued"] * 2


def test_files_that_are_not_yet_taken_count_in_the_backlog(site, monkeypatch):
    monkeypatch.setattr(taking, "CLAIMING", 0)
    site.results.mkdir()
    for name in ("a.csv", "b.csv", "c.csv", "c.start.csv"):
        site.drop(name)
    intake = taking.Intake(site.inbox, site.results, 0, lambda: None)
    assert not list(intake.new_runs()) and intake.jobs == 3
    assert len(list(intake.new_runs())) == 1 and intake.jobs == 2


def test_the_forecast_follows_priorities_limits_and_the_pace(tmp_path):
    runs = {
        "usual": Record(name="a"),
        "urgent": Record(name="b", submitted=1, settings={"priority": 1, "time": 100}),
        "last": Record(name="c", submitted=2),
    }
    daemon = DaemonStatus(started=1, workers=2, time=40, jobs_in_inbox=1, share_of_limit=0.5)
    backlog = backlog_of(Snapshot(listing_of(runs, {}), daemon), tmp_path)
    assert [entry.folder for entry in backlog.queued] == ["urgent", "usual", "last"]
    assert (backlog.starts, backlog.longest, backlog.expected) == ([0, 0, 20], 120, 60)


def test_lines_and_matches_are_found_across_blocks(write, tmp_path):
    rows = ["a" * (BLOCK - 1), "", "b" * (SLICE - BLOCK - 3) + "Ärger", "ärger"]
    file = PagedFile(write("\n".join(rows)))
    while file.count_on():
        pass
    assert [file.text(line, 0, SLICE) for line in range(file.lines)] == rows
    *_, first = file.search("äRGER", 0, backward=False)
    *_, last = file.search("äRGER", first, backward=True)
    assert (file.line_at(first), file.line_at(last)) == (2, 3)
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not a plain file"):
        PagedFile(tmp_path / "pipe")


async def test_a_file_is_searched_and_followed_and_its_text_stays_text(site, write):
    path = write("[/x]\x1b[2J\n" + "0," * 500 + "far\nend\n")
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await pilot.app.push_screen(reader := ReaderView(path, "run"))
        await shows(pilot, "[/x]\\x1b[2J")
        await pilot.press("slash", *"FAR", "enter")
        await shows(pilot, "0,far", "line 2 of 3")
        await pilot.press("G", "v")
        assert reader.pager.shows_bytes and "\x1b" not in screen_text(pilot.app)
        await pilot.press("v", "G")
        write("rotated\n" * 50, "new").replace(path)
        await wait(pilot, lambda: reader.pager.cursor == 49)
