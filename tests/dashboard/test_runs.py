import os
import shutil
import signal

import psutil
import pytest

import solver
from fastui.captions import seconds_of
from tests.dashboard.driving import dashboard, rows_of, screen_text, shows, wait
from tests.processes import EXAMPLES, TRIANGLE, endless, result_of

HOSTILE = "[b]東京\x1b[2J[final]"


async def test_a_newcomer_drops_the_example_and_starts_the_daemon(site):
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "No runs yet", "no daemon", "d Start daemon")
        await pilot.press("E")
        await shows(pilot, "Ph6.csv", "waiting for a daemon")
        await pilot.press("d")
        try:
            await shows(pilot, "daemon running", "✓ optimal")
            assert rows_of(pilot.app.screen.table)[0][:5] == [
                "Ph6",
                "✓ optimal",
                "span",
                "426",
                "426",
            ]
            await pilot.press("q")
        finally:
            pid = site.control.status().pid
    assert psutil.pid_exists(pid)
    os.kill(pid, signal.SIGTERM)


async def test_filter_sort_errors_hostile_names_and_comparing(site):
    site.drop("alpha.csv")
    site.drop("beta.csv", TRIANGLE.replace("3", "5"))
    site.drop(f"{HOSTILE}.csv", "0,1,1\n1,0,[/x]\n1,1,0\n")
    site.once()
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "3 runs")
        view = pilot.app.screen
        await pilot.press("o", "g")
        assert [row[0] for row in rows_of(view.table)] == [HOSTILE, "alpha", "beta"]
        await shows(pilot, "[b]東京\\x1b[2J[final].csv, line 2", "'[/x]'")
        assert "\x1b" not in screen_text(pilot.app)
        await pilot.press("slash", *"optimal", "enter")
        assert [row[0] for row in rows_of(view.table)] == ["alpha", "beta"]
        await pilot.press("g", "m", "j", "m")
        await shows(pilot, "Compare", "of 3 shared transmitters differ")
        assert [result["value"] for result in pilot.app.screen.comparison.results] == [3, 5]
        await pilot.press("escape", "escape", "question_mark")
        await shows(pilot, "Stop the run and keep its best")
        assert view.table.count == 3


async def test_submit_stop_continue_cancel_and_rerun(site, write):
    site.start("--workers", 1)
    path = write(endless(), "hard.csv")
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "daemon running")
        view = pilot.app.screen
        await pilot.press("n")
        pilot.app.screen.query_one("#problem").value = str(path)
        await pilot.press(*["tab"] * 9, *"atuo", "enter")
        await shows(pilot, "Did you mean 'auto'")
        await pilot.press(*["backspace"] * 4, "tab", *"900", "enter")
        await wait(pilot, lambda: view.run and view.run.value)
        await pilot.press("s")
        await wait(pilot, lambda: view.run.state == "done")
        first = result_of(site.runs()[0][0])
        assert (first["stop_reason"], first["options"]["time"]) == ("interrupted", 900)
        await pilot.press("c")
        await wait(pilot, lambda: view.table.count == 2 and view.run.value)
        assert view.run.value <= first["value"]
        await shows(pilot, "continued from hard-", " left")
        await pilot.press("x", "n")
        assert pilot.app.screen is view and not list(site.control.requests.iterdir())
        await pilot.press("x", "y")
        await wait(pilot, lambda: view.run.state == "cancelled")
        await pilot.press("r")
        await wait(pilot, lambda: view.table.count == 3 and view.run.is_active)
        assert (view.run.parent, view.run.repeats) == (view.names[1], "rerun")


async def test_a_key_certifies_a_finished_run(site):
    site.start()
    site.drop("net.csv")
    site.ended(1)
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "optimal")
        await pilot.press("P")
        view = pilot.app.screen
        await wait(pilot, lambda: view.table.count == 2 and view.run.state == "done")
        await pilot.press("enter")
        await shows(pilot, "certified optimal")
    assert solver.verify(site.runs()[1][0]).status == "optimal"


async def test_read_only_writes_nothing(site):
    shutil.copy(EXAMPLES / "small.csv", site.inbox)
    site.once()
    before = sorted(site.root.rglob("*"))
    async with dashboard(site, read_only=True).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "read-only", "1 run")
        await pilot.press("E", "d", "r", "c", "P", "n", "4")
        await wait(pilot, lambda: pilot.app.screen.view)
        await pilot.press("space", "space", "S", "w")
        await wait(pilot, lambda: pilot.app.screen.view.position == 2)
    assert sorted(site.root.rglob("*")) == before


async def test_a_dead_daemons_run_is_suspended_and_a_stop_keeps_its_best(site):
    daemon = site.start("--workers", 1, "--time", 900)
    site.drop("hard.csv", endless())
    folder = site.with_value()
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "▶ running")
        daemon.kill()
        await shows(pilot, "suspended", "no daemon")
        run = pilot.app.screen.run
        assert seconds_of(run) == run.seconds
        await pilot.press("s")
        site.start("--workers", 1, "--time", 900)
        await shows(pilot, "feasible")
    assert result_of(folder)["value"] <= run.value


async def test_the_form_shows_and_takes_the_files_beside_a_problem(site, write):
    path = write(TRIANGLE, "mine/net.csv")
    write("transmitter,channel,fixed\n2,9,yes\n", "mine/net.start.csv")
    write("transmitter,blocked\n1,0-20\n", "mine/net.domains.csv")
    write("time = 77\nparent = 'earlier'\n", "mine/net.toml")
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await pilot.press("n")
        pilot.app.screen.query_one("#problem").value = str(path)
        await shows(pilot, "net.start.csv", "net.domains.csv", "77")
        await pilot.press("enter")
        await shows(pilot, "Dropped it")
    ((folder, run),) = site.once()
    assert run.settings["domains"] == "net.domains.csv"
    assert run.parent == "earlier" and "parent" not in run.settings
    assert result_of(folder)["options"]["time"] == 77
    assert "2,9,yes" in (folder / "net.assignment.csv").read_text()


async def test_infeasible_broken_and_deleted_runs_are_called_so(site):
    site.drop("none.csv")
    site.drop("none.toml", 'objective = "span"\nchannels = "1-2"\n')
    site.drop("some.csv", endless(30))
    site.drop("some.toml", 'channels = "1-9"\nsteps = 20\nworkers = 1\n')
    folders = {run.name: folder for folder, run in site.once()}
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, f"≈ {result_of(folders['some'])['violations']} broken")
        await pilot.app.open_run(folders["none"].name)
        await pilot.press("l")
        await shows(pilot, "∅ infeasible", "Progress  Files")
        await pilot.app.open_run(folders["some"].name)
        view = pilot.app.screen
        await wait(pilot, lambda: view.panes.table.count == 30)
        shutil.rmtree(folders["some"])
        await shows(pilot, "This run has been deleted.")
        assert not view.panes.table.count and not view.log_rows.count


@pytest.mark.parametrize("no_color", [False, True])
async def test_every_theme_has_text_that_differs_from_its_background(site, monkeypatch, no_color):
    monkeypatch.setenv("NO_COLOR", "1") if no_color else monkeypatch.delenv("NO_COLOR", False)
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        for _ in range(3):
            await shows(pilot, "No runs yet")
            strips = pilot.app.screen._compositor.render_strips()
            for text, style, _ in (own for strip in strips for own in strip):
                if any(map(str.isalpha, text)) and not style.color.is_default:
                    assert not no_color
                    ink, paper = style.color.get_truecolor(), style.bgcolor.get_truecolor()
                    assert abs(sum(ink) - sum(paper)) > 150 or style.bgcolor.is_default, text
            await pilot.press("t")
            await pilot.pause()
