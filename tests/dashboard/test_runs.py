import os
import shutil
import signal

import psutil
import pytest

import solver
from fastui.captions import seconds_of
from solver.jobs import read_notes
from tests.commands import command
from tests.dashboard.driving import dashboard, press, rows_of, screen_text, shows, wait
from tests.dashboard.keeping import keep, keep_a_days_work
from tests.processes import EXAMPLES, TRIANGLE, endless, result_of

HOSTILE = "[b]東京\x1b[2J[final]"


def solve(site, content, name, *flags):
    (site.root / f"{name}.csv").write_text(content)
    command(site.root, "solve", f"{name}.csv", "--workers=1", *flags)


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


def shown(view, *titles):
    places = [[column.title for column in view.table.columns].index(title) for title in titles]
    return [" ".join(row[place] for place in places).strip() for row in rows_of(view.table)]


async def test_runs_are_told_apart_filtered_sorted_and_grouped(site):
    keep_a_days_work(site.results)
    keep(site.results, "bad-1", name=HOSTILE, state="refused", message=f"{HOSTILE}: '[/x]'")
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(
            pilot, "5 runs", "[b]東京\\x1b[2J[final]: '[/x]'", "net (long)", "runs=8", "40*"
        )
        assert "\x1b" not in screen_text(pilot.app)
        view = pilot.app.screen
        await press(pilot, "/!geom value<50\noooo")
        assert shown(view, "value", "method", "seed") == ["40 tabu 2", "44 auto 1"]
        await press(pilot, "/ valeu>1\n")
        await shows(pilot, "'valeu'. Write value, perhaps")
        await press(pilot, "\x1bv")
        assert shown(view, "run") == ["GEOM20", "net (long)", "├", "└", HOSTILE]


async def test_tags_notes_and_deletions_reach_all_that_are_marked(site):
    keep_a_days_work(site.results)
    keep(site.results, "live-1", state="queued")
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "5 runs")
        view = pilot.app.screen
        await press(pilot, "/tabu\n*#keep\n;[b]why\n")
        assert shown(view, "details") == ["#keep runs=8 [b]why", "#keep runs=2 [b]why"]
        await press(pilot, "\x1bgmX")
        await shows(pilot, "Deleted 2 runs", "Kept 1 active run")
        assert shown(view, "folder") == ["live-1", "geom-1", "net-1"]
        await press(pilot, "u\x1b")
        assert view.table.count == 5 and read_notes(site.results)["net-2"].tags == ("keep",)

        await press(pilot, "GX")
        assert "40*" not in shown(view, "bound")
        await press(pilot, "/deleted\nXy")
        await shows(pilot, "Erased net-1")
    assert sorted(path.name for path in site.results.iterdir()) == [
        ".notes", "geom-1", "live-1", "net-2", "net-3"
    ]  # fmt: skip


async def test_a_comparison_has_the_differences_first_and_every_curve(site):
    keep_a_days_work(site.results)
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "4 runs")
        await press(pilot, "j=")
        await shows(pilot, "Compare 3 runs", "The bound 40 was proved by net-1.")
        view = pilot.app.screen
        rows = {row[0].strip(): row[1:] for row in rows_of(view.table)}
        assert list(rows)[:5] == ["≠ job", "≠ method", "≠ seed", "≠ tabu.runs", "state"]
        assert rows["gap"] == ["0%", "20.0%", "9.1%"]
        assert sorted(curve.points[-1][1] for curve in view.overlay.curves) == [40, 44, 50]
        await press(pilot, "lv")
        await shows(pilot, "1 of 2 shared transmitters differ")
        await press(pilot, "\n")
        await shows(pilot, "penalty 50  bound 40*  gap 20.0%  best 40  span 49")


async def test_submit_stop_continue_cancel_and_rerun(site, write):
    site.start("--workers", 1)
    path = write(endless(), "hard.csv")
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "daemon running")
        view = pilot.app.screen
        await pilot.press("n")
        pilot.app.screen.query_one("#problem").value = str(path)
        await press(pilot, "\t" * 9 + "atuo\n")
        await shows(pilot, "Did you mean 'auto'")
        pilot.app.screen.query_one("#method").value = ""
        await press(pilot, "\t900\n")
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
        cancelled = view.table.entry.folder
        await press(pilot, "r")
        form = pilot.app.screen
        assert [form.query_one(name).value for name in ("#time", "#seed")] == ["900", "2"]
        await press(pilot, "tabu\t\t5\ttabu.rnus=2\n")
        await shows(pilot, "Did you mean 'runs'")
        form.query_one("#parameters").value = "tabu.runs=2"
        form.query_one("#seed").value = ""
        await press(pilot, "\n")
        await wait(pilot, lambda: view.table.count == 3)
        assert (view.run.parent, view.run.repeats) == (cancelled, "rerun")
        changed = {"method": "tabu", "steps": 5, "parameters": {"tabu": {"runs": 2}}}
        assert view.run.settings == {"problem": "hard.csv", "time": 900} | changed


async def test_a_key_certifies_a_finished_run(site):
    solve(site, TRIANGLE, "net")
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "optimal")
        await pilot.press("P")
        site.once()
        view = pilot.app.screen
        await wait(pilot, lambda: view.table.count == 2 and view.run.state == "done")
        await pilot.press("enter")
        await shows(pilot, "certified optimal")
    assert solver.verify(site.runs()[1][0]).status == "optimal"


async def test_read_only_writes_nothing(site):
    solve(site, (EXAMPLES / "small.csv").read_text(), "small")
    before = sorted(site.root.rglob("*"))
    async with dashboard(site, read_only=True).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "read-only", "1 run")
        await press(pilot, "EdrcPn#;Xu?")
        await shows(pilot, "Mark this run")
        assert "Delete this run" not in screen_text(pilot.app)
        await press(pilot, "\x1b4")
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
    solve(site, TRIANGLE, "none", "--objective=span", "--channels=1-2")
    solve(site, endless(30), "some", "--channels=1-9", "--steps=20")
    folders = {run.name: folder for folder, run in site.runs()}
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
            for text, style, _ in (segment for strip in strips for segment in strip):
                if any(map(str.isalpha, text)) and not style.color.is_default:
                    assert not no_color
                    ink, paper = style.color.get_truecolor(), style.bgcolor.get_truecolor()
                    assert abs(sum(ink) - sum(paper)) > 150 or style.bgcolor.is_default, text
            await pilot.press("t")
            await pilot.pause()
