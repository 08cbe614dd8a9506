import time

from fastui.captions import nature_of, time_left
from solver.jobs import Record
from tests.commands import command
from tests.dashboard.driving import dashboard, rows_of, screen_text, shows, wait
from tests.studies.keeping import KeptStudy

HOSTILE = "[/b]\x1b[2J"


def cells(view):
    return [[" ".join(text.split()) for text in row] for row in rows_of(view.grid)]


def test_a_study_says_how_far_it_is(site):
    clock = {"started": time.time() - 40, "seconds": 34}
    study = Record(name="a", kind="study", state="running", trials_done=34, trials=180, **clock)
    assert (nature_of(study), time_left(study)) == ("study 34/180", "about 2m 20s left")
    KeptStudy(site.results / "trying")
    assert "study 0/2" in command(site.root, "runs").out


async def test_from_the_list_to_a_trial_as_a_run_and_back(site):
    names = ["quick", HOSTILE, *(f"variant {number}" for number in range(62))]
    study = KeptStudy(site.results / "trying", ("net", HOSTILE), names)
    study.bound()
    study.solve(study.place())
    async with dashboard(site, read_only=True).run_test(size=(80, 24)) as pilot:
        app = pilot.app
        await shows(pilot, "study 1/256")
        await pilot.press("equals_sign")
        await shows(pilot, "A study cannot be among them.")
        await pilot.press("enter")
        view = app.screen
        await wait(pilot, lambda: view.overview)
        assert cells(view)[0][:4] == ["net", "6", "*6.00 (6) 1/2", "- 0/2"]

        (study.path / "report.html").touch()
        study.end(study.place(0, 1, 1), status="feasible", value=9)
        study.end(study.place(0, 1, 2), message=HOSTILE)
        await shows(pilot, "9.00 (9) ✗1", "›")
        assert view.overview.report == study.path / "report.html"
        await pilot.press("l", "enter", "j")
        await shows(pilot, "✗ failed", "seed 2: [/b]\\x1b[2J", "net · [/b]\\x1b[2J")
        assert "\x1b" not in screen_text(app)

        await pilot.press("escape", "v", "G", "v")
        await shows(pilot, "net · variant 61")
        assert "variant 61" in view.grid.render_line(0).text
        await pilot.press("v", "g", "v", "enter")
        await wait(pilot, lambda: view.curves.chosen)
        assert [row[:3] for row in rows_of(view.trials)] == [
            ["1", "6", "✓ optimal"],
            ["2", "", "· not ended"],
        ]

        await pilot.press("enter")
        await shows(pilot, "4 transmitters, trial of quick, seed 1", "Bounds log")
        assert app.screen.details.result["value"] == 6
        assert list(site.results.iterdir()) == [study.path]
        await pilot.press("escape")
        assert app.screen is view and view.trials.has_focus
        await pilot.press("escape", "escape")
        assert app.current_mode == "runs"
