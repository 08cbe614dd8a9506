import pytest

from fastui.work.source import ProblemSource
from tests.dashboard.driving import dashboard, screen_text, shows
from tests.processes import EXAMPLES, TRIANGLE, result_of

PH6 = EXAMPLES / "philadelphia/Ph6.csv"


def source(path):
    return ProblemSource.of(path.stem, {"problem": path.name}, path.parent)


@pytest.mark.thorough
async def test_the_advice_and_the_points_of_the_plot_lead_on(site):
    site.drop("tri[b].csv", TRIANGLE)
    ((folder, _),) = site.once()
    assert result_of(folder)["classification"]["approach"] == "sequential"
    async with dashboard(site, explored=source(PH6)).run_test(size=(80, 24)) as pilot:
        app = pilot.app
        await pilot.press("3")
        await shows(pilot, "447*", "Group: clique", "needs 426: 95%", "Use tabu search")
        await shows(pilot, "The group suggests", "Expect a span of 426", "fastui solve")
        await shows(pilot, "GLF2 largest remaining sum first", "SAHOF busiest free channel in use")
        await pilot.press("tab")
        await shows(pilot, "@ Ph6")
        assert "SAHOF" not in screen_text(app)
        chart = app.screen.chart

        async def click(name):
            index = [point.name for point in chart.points].index(name)
            column, row = chart.places()[index]
            for _ in range(chart.places().count((column, row))):
                if chart.cursor != index:
                    await pilot.click(chart, offset=(column + 2, row + 1))
            assert chart.cursor == index

        await pilot.press("v", "h")
        assert chart.chosen.density <= chart.points[0].density
        await pilot.press("escape")
        assert chart.chosen is None
        await click("random-60-density-0.5")
        await shows(pilot, "r random-60-density-0.5", "open that problem")
        variance = chart.chosen.variance
        await pilot.press("enter")
        await shows(pilot, "@ random-60-density-0.5", "start that run")
        assert chart.points[0].variance == variance
        await pilot.press("escape")
        await shows(pilot, "@ Ph6")
        await pilot.press("enter")
        await shows(pilot, "New run")
        assert app.screen.query_one("#method").value == "tabu"
        await pilot.press("escape")
        await click(folder.name)
        await pilot.press("enter")
        assert (app.current_mode, app.selected) == ("run", folder.name)
