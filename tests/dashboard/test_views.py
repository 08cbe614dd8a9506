import asyncio
import shutil

import pytest

from fastui.screens.base import View
from fastui.work.source import Source
from tests.dashboard.driving import dashboard, rows_of, shows, wait
from tests.processes import EXAMPLES, result_of

PH6 = EXAMPLES / "philadelphia/Ph6.csv"


def source(path):
    return Source.of(path.stem, {"problem": path.name}, path.parent)


@pytest.mark.parametrize("size", [(80, 24), (200, 50)])
async def test_the_run_view(site, size):
    shutil.copy(EXAMPLES / "small.csv", site.inbox)
    site.drop("small.start", "Station,4,yes\n")
    site.drop("small.toml", 'channels = "1-5"\n')
    ((folder, run),) = site.once()
    async with dashboard(site).run_test(size=size) as pilot:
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
        await pilot.press(*"llll")
        await shows(pilot, "small.bounds.log", "input/small.toml")
        await pilot.press("escape", "escape")
        assert pilot.app.current_mode == "runs"


async def test_ph6_from_its_level_1_clique_to_426_by_keys_alone(site):
    async with dashboard(site, explored=source(PH6)).run_test(size=(80, 24)) as pilot:
        view = pilot.app.screen

        async def press(*keys):
            await pilot.press(*keys)
            await wait(pilot, lambda: not view.doing)
            return view.view.steps[view.view.position]

        await wait(pilot, lambda: view.view)
        assert (await press("j", "enter")).size == 186
        assert {cell.label for cell in view.view.cells if cell.in_subgraph} == {"8", "9", "16"}
        step = await press("a", "f", "e")
        assert step.subgraph_span == 413 and step.sigma == step.span - 413 > 0
        rooms = [cell.reduced_domain for cell in view.view.cells[:18]]
        assert rooms == sorted(rooms)
        assert (await press("plus")).size == 187
        assert (await press("u")).span == step.span
        assert (await press("r", "u", "greater_than_sign", "2", "enter")).action == "shift C by +2"
        await press("u")
        while view.view.advice != "done":
            await press("space")
        assert view.view.best == view.view.bound == 426
        await shows(pilot, "so it is optimal")
        await press("u", "u", "enter")
        assert view.view.best == 426 and view.view.steps[-1].action.startswith("add")
        await shows(pilot, "best bound 426", "best 426")
        await press("r")
        await shows(pilot, "There is no step to redo.")
        await press("a")
        await press("s")
        await pilot.press("x")
        pilot.app.screen.query_one("Input").value = str(site.root / "export")
        await pilot.press("enter")
        await wait(pilot, (site.root / "export/Ph6.assignment.csv").exists)
        steps = view.view.steps
    names = {"Ph6-clique.csv", "Ph6.start.csv", "Ph6.dsz", "Ph6.assignment.csv"}
    assert {path.name for path in (site.root / "export").iterdir()} == names
    assert result_of(site.once()[0][0])["found_by"] == "start"

    async with dashboard(site, explored=source(PH6)).run_test(size=(200, 50)) as pilot:
        assert (await wait(pilot, lambda: pilot.app.screen.view)).steps == steps


async def test_playing_cancelling_and_failing(site, write):
    path = write("0,1\nx,0\n")
    async with dashboard(site, explored=source(path)).run_test(size=(80, 24)) as pilot:
        view = pilot.app.screen
        await shows(pilot, "problem.csv, line 2")
        shutil.copy(EXAMPLES / "small.csv", path)
        await pilot.press("space", "escape")
        assert not view.doing and pilot.app.current_mode == "cliques"
        await pilot.press("space")
        await wait(pilot, lambda: view.view)
        await pilot.press("p")
        await wait(pilot, lambda: view.view.advice == "done" and not view.doing)
        assert view.view.best and not view.is_playing


async def test_too_few_channels_are_said_and_the_cursor_starts_afresh(site):
    shutil.copy(EXAMPLES / "philadelphia/Ph62.csv", site.inbox)
    shutil.copy(EXAMPLES / "small.csv", site.inbox)
    site.drop("small.toml", 'channels = "1-5"\n')
    names = {run.name: folder.name for folder, run in site.once()}
    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "2 runs")
        await pilot.press("slash", *"Ph62", "enter", "4")
        view = pilot.app.screen
        await wait(pilot, lambda: view.view)
        await pilot.press("j", "colon", *"small")
        await shows(pilot, f"Run {names['small']}")
        await pilot.press("enter")
        await wait(pilot, lambda: pilot.app.current_mode == "run")
        await pilot.click("TopBar", offset=(28, 0))
        await shows(pilot, "least span only")
        await pilot.press("4")
        await shows(pilot, "but the run's channels span only 4")
        assert view.levels.cursor == 0
        await pilot.press("s")
        await shows(pilot, "This is no plan for the run")


async def test_a_view_that_is_still_being_built_is_left_alone(site):
    site.drop("net.csv")
    site.once()

    async def tick_at_every_turn(app):
        while True:
            for screen in app.screen_stack:
                if isinstance(screen, View):
                    screen.tick()
            await asyncio.sleep(0)

    async with dashboard(site).run_test(size=(80, 24)) as pilot:
        await shows(pilot, "1 run")
        ticking = asyncio.create_task(tick_at_every_turn(pilot.app))
        for name in ("run", "classify", "cliques"):
            await pilot.app.action_view(name)
            assert name == pilot.app.screen.NAME
    assert not ticking.done(), ticking.exception()
    ticking.cancel()
