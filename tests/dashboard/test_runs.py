import os
import shutil
import signal

import psutil

from tests.dashboard.driving import dashboard, rows_of, screen_text, shows, wait
from tests.processes import EXAMPLES, TRIANGLE, endless, result_of

HOSTILE = "[b]東京\x1b[2J[final]"


async def test_a_newcomer_drops_the_example_and_starts_the_daemon(site):
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "No runs yet", "no daemon", "d Start daemon")
        await pilot.press("e")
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
    site.drop(f"{HOSTILE}.csv", "0,1\n1,[/x]\n")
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
    site.start()
    path = write(endless(), "hard.csv")
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "daemon running")
        view = pilot.app.screen
        await pilot.press("n")
        pilot.app.screen.query_one("#problem").value = str(path)
        await pilot.press("tab", "tab", "tab", *"atuo", "enter")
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
        await pilot.press("x")
        await wait(pilot, lambda: view.run.state == "cancelled")
        await pilot.press("r")
        await wait(pilot, lambda: view.table.count == 3 and view.run.is_active)


async def test_read_only_writes_nothing(site):
    shutil.copy(EXAMPLES / "small.csv", site.inbox)
    site.once()
    before = sorted(site.root.rglob("*"))
    async with dashboard(site, read_only=True).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "read-only", "1 run")
        await pilot.press("e", "d", "r", "c", "n", "4")
        await wait(pilot, lambda: pilot.app.screen.view)
        await pilot.press("space", "space", "s", "x")
        await wait(pilot, lambda: pilot.app.screen.view.position == 2)
    assert sorted(site.root.rglob("*")) == before
