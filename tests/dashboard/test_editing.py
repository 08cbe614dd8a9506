"""Asking about a plan, changing it, and having it mended."""

import shutil

from fastui.widgets.text import shortened
from solver import Event
from tests.commands import rows_of as rows_in
from tests.dashboard.driving import dashboard, rows_of, screen_text, shows, wait
from tests.processes import EXAMPLES, result_of

PAIRS = "from,to,separation\nNorth,South,3\nSouth,East,2\nEast,West,2\n"
START = "cell,channel\nNorth,1\nSouth,4\nEast,1\nWest,4\n"


async def test_a_whole_round_of_asking_moving_locking_and_mending(site):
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
        assert rows_of(inspector.rivals) == [["South", "4", "≥ 3", "3", ""]]
        assert rows_of(inspector.channels)[1] == ["2-4", "", "blocked", "", "South needs ≥ 3"]
        await pilot.press("enter")
        await shows(pilot, "South is on channel 4")
        await pilot.press("f", "h")
        await shows(pilot, "North is on channel 1", "Locked South. Valid")
        await pilot.press("m", "3", "enter")
        await shows(pilot, "NOT valid: 1 hard constraint broken", "North is locked on channel 3")
        await pilot.press("s")
        await shows(pilot, "locked ones are in conflict")
        await pilot.press("u", "escape", "G", "m", "2", "enter")
        await shows(pilot, "2 edits. Moved West to 2")
        await pilot.press("k", "b", "6", "enter")
        await shows(pilot, "Blocked 6 for East")
        await pilot.press("u", "b", *"all 3", "enter", "s")
        await shows(pilot, "fewest retunings")
    second = site.once()[1][0]
    assert (result_of(second)["status"], result_of(second)["retuned"]) == ("optimal", 1)
    rows = [list(row.values()) for row in rows_in(second / "net.assignment.csv")]
    assert rows[1::2] == [["South", "4", "yes"], ["West", "2", "yes"]] and int(rows[2][1]) > 5
    assert before == {path: path.read_bytes() for path in folder.glob("*.*")}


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
        await pilot.press("p", "enter")
        await wait(pilot, (site.root / f"{folder.name}.html").exists)
        await pilot.press("h", "h")
        kinds = ("assignment", "assignment", "bound")
        view.details.events[:] = map(Event, (0.1, 0.2, 0.3), kinds, (90, 16, 14))
        await shows(pilot, "▲ off the scale, from 90")
        labels = [line[1:].split()[:1] for line in screen_text(pilot.app).split("\n")[5:13]]
        assert [own for own in labels if own and own[0].isdigit()] == [["16"], ["14"]]


def test_a_long_label_keeps_its_end():
    assert shortened("Northern Harbour Mast sector 2", 12) == "North…ctor 2"
