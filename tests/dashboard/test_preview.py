import fcntl
import json
import os
import time

import pytest

from fastui.captions import nature_of, seconds_of, state_of, time_left
from fastui.listing.best import RunStanding
from fastui.report.glance import MOST_EVENTS, read_glance
from solver.jobs import Record, parent_folder
from solver.jobs.runs import save_run
from tests.dashboard.driving import dashboard, screen_text, shows, wait
from tests.dashboard.keeping import keep

REPLAN = {"replan": True, "start": "today.csv"}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, ""),
        ({"settings": REPLAN}, "replan of today.csv"),
        ({"settings": REPLAN, "parent": "a-1", "fixed": 186}, "186 fixed, replan of a-1"),
        ({"settings": REPLAN, "parent": "a-1", "repeats": "rerun"}, "rerun of a-1, replan"),
        ({"parent": "a-1", "repeats": "continue"}, "continued from a-1"),
        ({"parent": "a-1"}, "derived from a-1"),
        ({"parent": "a-1", "origin": "solve", "started": 1}, "derived from a-1"),
        ({"parent": "a-1", "origin": "solve"}, "trial of a-1"),
        ({"objective": "penalty", "violations": 12}, "12 broken"),
    ],
)
def test_a_run_says_what_it_is(fields, words):
    assert nature_of(Record(name="a", **fields)) == words


@pytest.mark.parametrize(
    ("objective", "text"), [("penalty", "≈ feasible"), ("errors", "≈ 2 broken")]
)
def test_a_valid_plan_that_pays_is_no_alarm(objective, text):
    figures = {"objective": objective, "value": 7, "violations": 2}
    assert state_of(Record(name="a", state="done", status="feasible", **figures)) == (text, "")


def test_the_clock_stands_while_a_run_compiles():
    clock = {"started": time.time() - 20, "seconds": 2.5, "time_limit": 30}
    run = Record(name="a", state="running", is_compiling=True, **clock)
    assert (state_of(run)[0], seconds_of(run)) == ("▶ compiling", 2)
    assert time_left(run) == "at most 28 s left"


def test_a_parent_is_a_folder_only_if_it_is_a_plain_name_beside_the_run(tmp_path):
    for name in ("old", "new"):
        (tmp_path / name).mkdir()
    (tmp_path / "link").symlink_to(tmp_path / "old")
    child = tmp_path / "new"
    assert parent_folder(child, Record(name="a", parent="old")) == tmp_path / "old"
    for name in (None, "..", "new/../old", str(tmp_path), "new", "gone", "link", "\0", "x" * 999):
        assert parent_folder(child, Record(name="a", parent=name)) is None


def test_a_long_log_is_thinned_and_a_damaged_result_left_out(tmp_path):
    log = "".join(f"{i / 100:.3f}\tassignment\t{5000 - i}\ttabu\n" for i in range(5000))
    (tmp_path / "a.bounds.log").write_text(log)
    (tmp_path / "result.json").write_text('{"value": 1}')
    glance = read_glance(tmp_path, RunStanding(Record(name="a")))
    assert len(glance.events) <= MOST_EVENTS + 2 and not glance.headline
    assert (glance.events[0].value, glance.events[-1].value) == (5000, 1)


async def test_the_preview_follows_the_cursor_and_a_live_run(site):
    done, live = site.results / "done-1", site.results / "live-1"
    for folder in (done, live):
        folder.mkdir(parents=True)
    figures = {"objective": "span", "value": 9, "lower_bound": 9, "status": "optimal", "fixed": 3}
    save_run(done, Record(name="[b]done", state="done", **figures))
    (done / "result.json").write_text(json.dumps(figures | {"violations": 0, "warnings": ["[/x]"]}))
    now = time.time()
    run = Record(name="live", state="running", submitted=now, started=now, time_limit=900)
    run.warnings = ["a column is unused"]
    save_run(live, run)
    held = os.open(live, os.O_RDONLY)
    fcntl.flock(held, fcntl.LOCK_EX)
    try:
        async with dashboard(site).run_test(size=(160, 45)) as pilot:
            await shows(pilot, "s left", "! a column is unused", "1 warning")
            preview = pilot.app.screen.preview
            (live / "live.bounds.log").write_text("0.100\tassignment\t44\ttabu\n")
            run.value = 44
            save_run(live, run)
            await wait(pilot, lambda: preview.chart.series["assignment"] == [(0.1, 44)])
            await pilot.press("j")
            await shows(pilot, "The best possible assignment with 3 fixed", "! [/x]", "─ [b]done ─")
            assert not preview.chart.series["assignment"]
            await pilot.resize_terminal(80, 24)
            await wait(pilot, lambda: not preview.display)
            assert "3 fixed" in screen_text(pilot.app)
    finally:
        os.close(held)


async def test_the_preview_keeps_to_the_cursor_while_its_reader_is_busy(site):
    app = dashboard(site)
    async with app.run_test(size=(160, 48)) as pilot, app.reader._turn:
        # All that tells two queued runs apart is the title.
        for name in ("first", "second"):
            keep(site.results, name, name=name, state="queued")
            await app.look()
            await shows(pilot, f"─ {name} ─", "│ · queued")
        keep(site.results, "second", name="second", value=7)
        await app.look()
        await shows(pilot, "─ second ─", "penalty 7")
