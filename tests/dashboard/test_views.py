import asyncio
import shutil

import pytest

from fastui.screens.base import BaseView
from fastui.work.source import ProblemSource
from tests.dashboard.driving import dashboard, rows_of, shows, wait
from tests.processes import EXAMPLES, Site, result_of

PH6 = EXAMPLES / "philadelphia/Ph6.csv"


def source(path):
    return ProblemSource.of(path.stem, {"problem": path.name}, path.parent)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("solved"))
    shutil.copy(EXAMPLES / "small.csv", site.inbox)
    site.drop("small.start", "Station,4,yes\n")
    site.drop("small.toml", 'channels = "1-5"\n')
    site.once()
    return site


@pytest.mark.parametrize("size", [(80, 24), (200, 50)])
async def test_the_run_view(solved, size):
    ((folder, run),) = solved.runs()
    async with dashboard(solved).run_test(size=size) as pilot:
        await shows(pilot, "1 run")
        await pilot.press("enter")
        view = pilot.app.screen
        await wait(pilot, lambda: view.details.labels)
        assert (
            view.chart.series["assignment"][-1][1] == view.chart.series["bound"][-1][1] == run.value
        )
        # A wide screen has the map beside the chart.
        await pilot.press(*["l"] * (size[0] < 100))
        await wait(pilot, lambda: ["Station", "···F·"] in rows_of(view.panes.map))
        await pilot.press("slash", *"stat", "enter")
        assert rows_of(view.panes.table) == [["Station", "4", "yes", "1"]]
        await pilot.press("l")
        await wait(pilot, lambda: view.panes.broken.count)
        assert (
            sum(int(row[-1]) for row in rows_of(view.panes.broken)) == result_of(folder)["errors"]
        )
        await pilot.press(*"lll")
        await shows(pilot, "small.bounds.log", "input/small.toml")
        await pilot.press("slash", *"dsz", "enter", "enter")
        await shows(pilot, "small.dsz", "line 1 of", "Station")
        await pilot.press("escape", "escape", "escape")
        assert pilot.app.current_mode == "runs"


async def test_a_view_that_is_still_being_built_is_left_alone(solved):
    async def tick_at_every_turn(app):
        while True:
            for screen in app.screen_stack:
                if isinstance(screen, BaseView):
                    screen.tick()
            await asyncio.sleep(0)

    async with dashboard(solved).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "1 run")
        ticking = asyncio.create_task(tick_at_every_turn(pilot.app))
        for name in ("run", "classify", "cliques"):
            await pilot.app.action_view(name)
            assert name == pilot.app.screen.NAME
    assert not ticking.done(), ticking.exception()
    ticking.cancel()
