import threading

from solver.jobs import make_job
from solver.studies import DirectTradeOff
from tests.dashboard.driving import dashboard, rows_of, shows, wait
from tests.studies.test_tradeoff import TEXT, least_errors


async def test_the_curve_is_drawn_while_it_runs_and_a_point_opens_as_a_run(site, write):
    job = {"problem": str(write(TEXT)), "tradeoff": "channels", "points": "1-3", "time": 100}
    direct = DirectTradeOff(make_job(job, {"workers": 1}), site.results)
    may_go_on = threading.Event()

    def should_stop(curve):
        if not curve.proved:
            may_go_on.wait(100)
        return curve.proved == 3

    running = threading.Thread(target=direct.execute, args=[should_stop], daemon=True)
    running.start()
    async with dashboard(site, read_only=True).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "trade-off 0/3")
        await pilot.press("enter")
        view = pilot.app.screen
        await wait(pilot, lambda: view.curve)
        assert [row[-1] for row in rows_of(view.points)] == ["?"] * 3
        may_go_on.set()
        least = [str(least_errors(range(1, size + 1))) for size in (1, 2, 3)]
        await shows(pilot, f"is {least[2]}, which is proved best", "●", "◆")
        assert [row[1] for row in rows_of(view.points)] == least
        await pilot.press("j", "enter")
        await shows(pilot, "the point of 2 channels", f"errors {least[1]}")
        await pilot.press("escape")
        assert pilot.app.screen is view
    running.join()
