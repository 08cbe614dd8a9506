"""Asking about a plan, changing it, and having it mended."""

import json
import shutil

import pytest

from fastui.report.page import page
from fastui.widgets.text import shortened
from fastui.work import editing, sending, unsent
from fastui.work.changes import between
from fastui.work.details import read_with_changes
from fastui.work.editing import Edit
from solver import Event, InputError
from solver.daemon import Control
from solver.jobs import Record
from solver.jobs.runs import save_run
from tests.commands import rows_of as rows_in
from tests.dashboard.driving import dashboard, rows_of, screen_text, shows, wait
from tests.processes import EXAMPLES, result_of

PAIRS = "from,to,separation\nNorth,South,3\nSouth,East,2\nEast,West,2\n"
START = "cell,channel\nNorth,1\nSouth,4\nEast,1\nWest,4\n"


def changes_of(folder):
    return [list(row.values()) for row in rows_in(folder / "net.changes.csv")]


async def test_a_whole_round_of_asking_moving_fixing_and_mending(site):
    site.drop("net.csv", PAIRS)
    site.drop("net.start.csv", START)
    ((folder, _),) = site.once()
    before = {path: path.read_bytes() for path in folder.glob("*.*")}
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "1 run")
        await pilot.press("enter")
        view = pilot.app.screen
        await wait(pilot, lambda: view.editor)
        await pilot.click("#tabs", offset=(18, 0))
        assert view.tab == "table"
        await pilot.press("enter")
        inspector = pilot.app.screen
        await shows(pilot, "North is on channel 1")
        assert rows_of(inspector.rivals) == [["South", "4", "3", "kept", "at least 3"]]
        assert rows_of(inspector.channels)[1] == ["2-4", "", "blocked", "", "South needs ≥ 3"]
        await pilot.press("enter")
        await shows(pilot, "South is on channel 4")
        await pilot.press("f", "h")
        await shows(pilot, "North is on channel 1", "Fixed South. Valid")
        await pilot.press("M", "3", "enter")
        await shows(pilot, "NOT valid: 1 hard constraint", "North is on channel 3   fixed")
        await pilot.press("S")
        await shows(pilot, "fixed transmitters are in conflict")
        await pilot.press("u", "escape", "G", "M", "2", "enter")
        await shows(pilot, "2 unsent edits. Moved West to 2")
        await pilot.press("k", "b", "6", "enter")
        await shows(pilot, "Blocked 6 for East")
        await pilot.press("u", "b", *"all 3", "enter", "S")
        await shows(pilot, "cannot fit in its channels 1-4", "fits in")
        await pilot.press("escape")
        await shows(pilot, "Nothing was sent")
        assert not list(site.inbox.iterdir())
        await pilot.press("S")
        await shows(pilot, "Widen the band?")
        await pilot.press("enter")
        await shows(pilot, "fewest retunings in channels 1-6")
    second = site.once()[1][0]
    assert (result_of(second)["status"], result_of(second)["retuned"]) == ("optimal", 2)
    assert changes_of(second)[1] == ["West", "retuned", "4", "2"]
    rows = [list(row.values()) for row in rows_in(second / "net.assignment.csv")]
    assert rows[1::2] == [["South", "4", "yes"], ["West", "2", "yes"]] and int(rows[2][1]) > 5
    assert before == {path: path.read_bytes() for path in folder.glob("*.*")}


def test_a_move_by_hand_is_a_change_of_a_network_that_carries_todays_plan(site):
    cells = "cell,demand,channel,move_cost,allowed\nA,2,1 5,3,\nB,1,1,1,\nC,1,9,1,1 9\n"
    (network := site.root / "net").mkdir()
    (network / "cells.csv").write_text(cells)
    (network / "separations.csv").write_text("from,to,separation\nA,A,2\nA,B,2\nA,C,1\n")
    network.rename(site.inbox / "net")
    site.drop("net.toml", 'problem = "net"\nchannels = "1-12"\nreplan = true\n')
    ((first, run),) = site.once()
    assert [row[:3] for row in changes_of(first)] == [["B", "retuned", "1"]]
    assert list(read_with_changes(first, run).changes) == ["today's assignment"]
    sending.send(first, run, (Edit("move", 0, "9"),), site.inbox)
    second, child = site.once()[1]
    moved, displaced = changes_of(second)[0], changes_of(second)[-1]
    assert moved == ["A", "retuned", "1", "9"] and displaced[:3] == ["C", "retuned", "9"]
    assert child.parent == first.name and "<td>A<td>retuned<td>1<td>9" in page(second)
    assert list(read_with_changes(second, child).changes) == [first.name]
    shutil.rmtree(first)
    assert list(read_with_changes(second, child).changes) == ["today's assignment"]


async def test_edits_outlast_the_dashboard_and_the_new_run_shows_its_changes(site):
    site.drop("net.csv", PAIRS)
    site.drop("net.start.csv", START)
    ((folder, _),) = site.once()
    saved = unsent.path_for(folder)
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "1 run")
        await pilot.press("enter")
        view = pilot.app.screen
        await wait(pilot, lambda: view.editor)
        assert view.offered == ["progress", "map", "table", "domains", "spectrum", "files"]
        await pilot.press("l", "l", "G", "M", "2", "enter", "u", "U", "enter")
        await shows(pilot, "1 unsent edit. Moved West to 2", "Rivals")
        await pilot.press("question_mark")
        await shows(pilot, "A rival is")
        theme = pilot.app.theme
        await pilot.press("escape", "t", "slash", "z", "enter")
        await shows(pilot, "Nothing matches")
        await pilot.press("escape")
        assert pilot.app.theme != theme and pilot.app.screen.rivals.count
        await pilot.press("1", "2")
        assert pilot.app.screen is view
    content = saved.read_bytes()
    async with dashboard(site, read_only=True).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "1 run")
        await pilot.press("enter")
        await shows(pilot, "1 unsent edit. Moved West to 2")
        await pilot.press("S", "u")
        await wait(pilot, lambda: not pilot.app.screen.editor.edits)
        assert saved.read_bytes() == content and not list(site.inbox.iterdir())
        pilot.app.read_only = False
        await pilot.press("U", "S")
        await shows(pilot, "fewest retunings in channels 1-4")
        assert not saved.exists()
        site.once()
        await pilot.press("1")
        await shows(pilot, "2 runs")
        await pilot.press("g", "enter")
        await shows(pilot, "Changes")
        await pilot.press("l", "l", "l")
        await shows(pilot, f"4 changes against {folder.name}")
        assert rows_of(pilot.app.screen.panes.changes)[3] == ["West", "retuned", "4", "2", "yes"]


async def test_a_run_is_stopped_and_cancelled_from_its_own_view(site, monkeypatch):
    asked = []
    monkeypatch.setattr(Control, "ask", lambda _, *request: asked.append(request))
    (folder := site.results / "net-1").mkdir(parents=True)
    save_run(folder, Record(name="net", state="running", started=1.0))
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "1 run")
        await pilot.press("enter", "s", "x", "n", "x", "y")
        assert pilot.app.screen.offered == ["progress", "files"]
    assert asked == [("stop", "net-1", None), ("cancel", "net-1", None)]


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda text: text[:20], "are damaged"),
        (lambda text: text.replace("move", "shove"), "are damaged"),
        (lambda text: text.replace('"B"', '"C"'), "for another assignment"),
        (lambda text: json.dumps({"format_version": 2}), "a later fastui"),
    ],
)
def test_unsent_edits_that_cannot_be_used_say_why(tmp_path, damage, said):
    run, edits = tmp_path / ("é" * 120), (Edit("move", 1, "7"),)
    unsent.save(run, ["A", "B"], edits)
    assert unsent.load(run, ["A", "B"]) == edits
    path = unsent.path_for(run)
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=said):
        unsent.load(run, ["A", "B"])


def test_the_carriers_of_a_cell_are_interchangeable():
    found = between(("AABCE", [1, 5, 2, 3, -1]), ("AABDE", [5, 9, -1, 4, -1]))
    assert [(change.label, change.kind, change.old, change.new) for change in found] == [
        ("A", "retuned", 1, 9),
        ("B", "unplaced", 2, -1),
        ("D", "added", -1, 4),
        ("C", "removed", 3, -1),
    ]


@pytest.mark.thorough
async def test_sorting_proofs_the_chart_and_the_report(site, monkeypatch):
    shutil.copy(EXAMPLES / "philadelphia/Ph62.csv", site.inbox)
    ((folder, _),) = site.once()
    monkeypatch.chdir(site.root)
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "1 run")
        await pilot.press("enter")
        view = pilot.app.screen
        await wait(pilot, lambda: view.editor)
        await pilot.press("slash", *"bound", "enter", "enter")
        await shows(pilot, "prove 82")
        await pilot.press("enter")
        await shows(pilot, "Rivals", "is on channel")
        await pilot.press("escape", "escape", "l", "l", "o", "o", "O")
        channels = [int(row[1]) for row in rows_of(view.panes.table)]
        assert channels == sorted(channels, reverse=True)
        await pilot.press("slash", *"=83", "enter")
        assert {row[1] for row in rows_of(view.panes.table)} == {"83"}
        await pilot.press("escape", "z")
        await shows(pilot, "That key does nothing here")
        await pilot.press("w", "enter")
        await wait(pilot, (site.root / f"{folder.name}.html").exists)
        await pilot.press("h", "h")
        kinds = ("assignment", "assignment", "bound")
        view.details.events[:] = map(Event, (0.1, 0.2, 0.3), kinds, (90, 16, 14))
        await shows(pilot, "▲ off the scale, from 90")
        labels = [line[1:].split()[:1] for line in screen_text(pilot.app).split("\n")[5:13]]
        assert [label for label in labels if label and label[0].isdigit()] == [["16"], ["14"]]


def test_a_plan_that_can_be_mended_in_its_band_is_sent_with_that_band(tmp_path):
    (folder := tmp_path / "net-1" / "input").mkdir(parents=True)
    (folder / "net.csv").write_text(PAIRS)
    (folder.parent / "net.assignment.csv").write_text(START)
    run = Record(name="net", state="done", value=3, settings={"problem": "net.csv"})
    plan = folder.parent, run, (Edit("move", 0, "4"),)
    assert sending.lack_of_room(*plan) is None
    with pytest.raises(InputError, match="North is fixed on 4, outside 1-3"):
        sending.send(*plan, tmp_path / "inbox", "1-3")
    sending.send(*plan, tmp_path / "inbox")
    assert 'channels = "1-4"' in (tmp_path / "inbox/net.toml").read_text()


def test_a_long_label_keeps_its_end():
    assert shortened("Northern Harbour Mast sector 2", 12) == "North…ctor 2"


@pytest.mark.thorough
def test_blocking_one_channel_takes_the_whole_block_from_a_wide_radio(site):
    site.drop("floor.csv", "AP,Channel,Width\nHall,36,80\nLab,52,40\n")
    site.drop("floor.toml", 'band = "wifi-5"\nchannels = "36-64"\nreplan = true\n')
    ((folder, record),) = site.once()
    edits = (Edit("block", 0, "48"),)
    assert "1 on a blocked channel" in editing.examine(folder, record, edits).verdict
    assert "<td>Hall<td>36<td>5180" in page(folder)
    sending.send(folder, record, edits, site.inbox)
    hall, lab = rows_in(site.once()[1][0] / "floor.assignment.csv")
    assert int(hall["channel"]) >= 52 and lab["channel"] == "52"
