"""What release 1bc94a2 stored opens whole."""

from fastui.work.details import read_details
from fastui.work.editing import examine
from fastui.work.source import ProblemSource
from solver.jobs import list_runs
from tests.release.releases import STORED, keeps_every_step, reopen

RELEASE = STORED / "1bc94a2"


def test_run_folders_open_whole():
    runs = {run.name: (folder, run) for folder, run in list_runs(RELEASE / "runs")}
    details = read_details(runs["town"][0], "town")
    assert details.labels == ["North"] * 2 + ["Süd"] * 3 + ["East", "=West"]
    assert len(details.channels) == len(details.sizes) == 7 and details.fixed.sum() == 1
    assert details.result["status"] == "optimal" and details.events
    assert len(examine(*runs["links"], ()).broken) == 1


def test_a_saved_exploration_opens_where_it_was_left(tmp_path):
    source = ProblemSource.of("town", {"problem": "town.csv"}, RELEASE / "files")
    view = reopen(RELEASE / "exploration.json", source, tmp_path)
    assert (view.position, view.best, view.steps[-1].action) == (4, 10, "extend to G")
    assert keeps_every_step(view, source, tmp_path)
