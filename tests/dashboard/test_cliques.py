import shutil

import pytest

from fastui.work.exploring.acting import ExplorationPlace, State, act
from fastui.work.exploring.handing import send
from fastui.work.source import ProblemSource
from solver.engine.slices import finish
from solver.jobs import OutputFiles
from tests.commands import command
from tests.dashboard.driving import dashboard, rows_of, screen_text, shows, wait
from tests.processes import EXAMPLES, result_of

PH6 = EXAMPLES / "philadelphia/Ph6.csv"
# A, B and C need a span of 4, and D makes that 6. E hardly matters. F is fixed beside them.
NEAR = """cell,A,B,C,D,E,F
A,0,2,2,2,0,1
B,2,0,2,2,0,0
C,2,2,0,2,1,0
D,2,2,2,0,0,0
E,0,0,1,0,0,0
F,1,0,0,0,0,0
"""


def source(path, **settings):
    return ProblemSource.of(path.stem, {"problem": path.name, **settings}, path.parent)


def inside(view):
    return {cell.label for cell in map(view.cell, range(len(view.labels))) if cell.in_subgraph}


@pytest.mark.thorough
async def test_ph6_from_its_level_1_clique_to_426_by_keys_alone(site):
    async with dashboard(site, explored=source(PH6)).run_test(size=(80, 24)) as pilot:
        view = pilot.app.screen

        async def press(*keys):
            await pilot.press(*keys)
            await wait(pilot, lambda: not view.doing)
            return view.view.step

        await wait(pilot, lambda: view.view)
        assert (await press("j", "enter")).size == 186
        assert inside(view.view) == {"8", "9", "16"}
        await pilot.press("a", "f", "e")
        await shows(pilot, "Fitting the rest around C █")
        step = await press()
        await shows(pilot, "bound on C     L(C)  413  by walk on a clique", " around C")
        assert "…" not in screen_text(pilot.app)
        assert step.bound == 413 and step.sigma == step.value - step.subgraph_value > 0
        rooms = [view.view.cell(row).room for row in range(18)]
        assert rooms == sorted(rooms)
        assert (await press("plus")).size == 187
        assert (await press("u")).value == step.value
        assert (await press("U", "u", "greater_than_sign", "2", "enter")).action == "shift C by +2"
        await press("u")
        for label in ("2", "3", "10", "17"):
            view.cells.move_to_index(view.view.labels.index(label))
            await pilot.press("m")
        assert (await press("enter"))[1:3] == (275, 426)
        while view.view.advice != "done":
            await press("space")
        assert view.view.best == view.view.bound == 426
        await shows(pilot, "so it is optimal")
        await press("U")
        await shows(pilot, "There is no step to redo.")
        await press("S")
        await pilot.press("w")
        pilot.app.screen.query_one("Input").value = str(site.root / "export")
        await pilot.press("enter")
        await wait(pilot, (site.root / "export/Ph6.assignment.csv").exists)
        steps = view.view.steps
    names = {"Ph6-clique.csv", "Ph6.start.csv", "Ph6.dsz", "Ph6.assignment.csv"}
    assert {path.name for path in (site.root / "export").iterdir()} == names
    assert result_of(site.once()[0][0])["found_by"] == "start"

    place = ExplorationPlace(source(PH6), site.results / ".explorations")
    assert finish(act(place, None, "open")).steps == steps


@pytest.mark.thorough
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


async def test_naming_weighing_marking_trimming_and_going_back(site, write):
    write("F,2,yes\n", "s.csv")
    explored = source(write(NEAR), start="s.csv")
    async with dashboard(site, explored=explored).run_test(size=(80, 24)) as pilot:
        view = pilot.app.screen

        async def press(*keys):
            await pilot.press(*keys)
            await wait(pilot, lambda: not view.doing)
            return view.view.step

        await wait(pilot, lambda: view.view)
        await press("N", "Z", "enter")
        await shows(pilot, "unknown cell 'Z'")
        assert (await press("N", *"A,C", "enter")).bound == 2
        await wait(pilot, lambda: view.cells.unweighed() is None)
        rows = {row[0]: row[1:] for row in rows_of(view.cells)}
        assert rows["B +1"] == ["0/2", "", "0", "+4"] and rows["E"] == ["0/1", "", "1", "0"]
        assert rows["C"][-1] == "-1" and rows["F"][0] == "fixed"
        await shows(pilot, "C: 2 of 6 transmitters, 1 fixed", "a Assign", "p Play")
        assert (await press("g", "m", "m", "enter"))[1:3] == (5, 6)
        assert (await press("T"))[:3] == ("trim C", 4, 6) and "E" not in inside(view.view)
        assert (await press("tab", "g", "j", "enter")).size == 2 and view.view.bound == 6

        await press("a")
        await press("B", "N", *"[b]", "enter")
        steps = ["named cells", "├ [b]", "│● assign C", "add B and 2 more", "trim C"]
        assert [row[0].strip() for row in rows_of(view.history)] == ["branch 1", *steps]
        await press("B")
        await shows(pilot, "[b] (you are here)", "branch 1", "2 transmitters", "4 transmitters")
        assert "…" not in screen_text(pilot.app)
        assert (await press("l", "enter")).action == "trim C"


async def test_it_opens_with_the_runs_plan_and_bound_and_follows_its_objective(site):
    site.drop("near.csv", NEAR)
    site.drop("near.toml", 'channels = "1-5"\n')
    ((_, run),) = site.once()
    async with dashboard(site).run_test(size=(160, 45)) as pilot:
        await shows(pilot, "1 run")
        await pilot.press("4")
        await shows(pilot, "near · errors", f"best assignment      {run.value}", "in the run")
        await pilot.press("p")
        await shows(pilot, f"{run.value} meets the bound, so it is optimal")
        assert not pilot.app.screen.is_playing


def test_the_subgraph_behind_a_runs_bound_is_a_start(write, tmp_path):
    path = write(NEAR)
    command(tmp_path, "solve", path, "--out", "out")
    place = ExplorationPlace(source(path), tmp_path, run=OutputFiles(tmp_path / "out", path.stem))
    view = finish(act(place, None, "open"))
    given = [start for start in view.starts if start.name.startswith("run's")]
    assert (given[0].bound, given[0].labels, view.best) == (6, list("ABCD"), 6)


def test_what_is_sent_for_a_replan_still_counts_from_todays_plan(site, write, tmp_path):
    write("A,1\nB,3\nC,5\nD,5\nE,9\nF,9\n", "s.csv")
    place = ExplorationPlace(source(write(NEAR), start="s.csv", replan=True), tmp_path)
    view = finish(act(place, None, "search"))
    send(place.source, State(view.saved, None), site.inbox)
    result = result_of(site.once()[0][0])
    assert result["retuned"] == result["value"] == view.best == 1
