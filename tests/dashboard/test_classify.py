from fastui.work.source import Source
from tests.dashboard.driving import dashboard, shows
from tests.processes import EXAMPLES

PH6 = EXAMPLES / "philadelphia/Ph6.csv"


def source(path):
    return Source.of(path.stem, {"problem": path.name}, path.parent)


async def test_classify_leads_to_the_cliques(site):
    async with dashboard(site, explored=source(PH6)).run_test(size=(80, 24)) as pilot:
        await pilot.press("3")
        await shows(pilot, "447*", "clique group", "@")
        assert len(pilot.app.screen.placed.others["Philadelphia"]) == 13
        await pilot.press("v", "enter")
        assert pilot.app.current_mode == "cliques"
