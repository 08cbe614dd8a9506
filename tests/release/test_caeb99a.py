"""What release caeb99a stored opens whole. `opened.json` has what the release itself saw in it."""

import html
from collections import Counter

import pytest

import solver
from fastui.work.details import read_details
from fastui.work.editing import examine
from fastui.work.source import ProblemSource
from solver.jobs import list_runs
from tests.commands import command
from tests.processes import result_of
from tests.release.releases import STORED, includes, reopen, stored

RELEASE = STORED / "caeb99a"
OPENED = stored("caeb99a", "opened.json")


def plans(*patterns):
    """Those of the runs that ended and kept their input."""
    return [
        pytest.param(path, id=path.name)
        for pattern in patterns
        for path in sorted(RELEASE.glob(f"runs/*/{pattern}"))
        if (path.parent / "result.json").exists() and (path.parent / "input").exists()
    ]


def run_in(folder):
    return dict(list_runs(folder.parent))[folder]


@pytest.mark.parametrize("name", OPENED["runs"])
def test_a_run_folder_opens_whole(name):
    folder, seen = RELEASE / "runs" / name, OPENED["runs"][name]
    run = run_in(folder)
    details = read_details(folder, run.name)
    assert details.labels == seen["labels"]
    for column in ("channels", "fixed", "sizes"):
        assert getattr(details, column).tolist() == seen[column], column
    assert [[event.kind, event.value] for event in details.events] == seen["events"]
    if run.state == "done":
        assert includes(details.result, result_of(folder))
    if "broken" in seen:
        found = examine(folder, run, ())
        assert found.is_valid and len(found.broken) == seen["broken"]
        assert (found.channels.tolist(), found.fixed.tolist()) == (seen["channels"], seen["fixed"])


# A page takes half a second, so these stand for all: each has a part that the others lack.
@pytest.mark.parametrize("kind", ["area", "crowd", "groups", "gsm", "show", "tight", "tonight"])
def test_a_run_folder_makes_a_report(kind, tmp_path):
    (folder,) = RELEASE.glob(f"runs/{kind}*")
    done = command(tmp_path, "report", folder, "--out", "page.html")
    assert done.status == 0, done.err
    page = html.unescape((tmp_path / "page.html").read_text("utf-8"))
    for text in (*OPENED["runs"][folder.name]["labels"], *result_of(folder)["sha256"].values()):
        assert text in page


@pytest.mark.parametrize("plan", plans("*.assignment.csv", "*.plan.xlsx"))
def test_a_plan_is_valid_and_a_start(plan, tmp_path):
    job, result = RELEASE / "files" / f"{run_in(plan.parent).name}.toml", result_of(plan.parent)
    done = command(tmp_path, "check", job, plan, "--json")
    assert done.status == 0, done.err
    assert includes(done.json, {key: result[key] for key in ("span", "order", "violations")})
    done = command(tmp_path, "solve", job, "--start", plan, "--out", ".", "--json")
    assert done.status == 0, done.err
    # A replan no longer pays for the retunings that led to this plan.
    assert done.json["value"] <= result["value"]
    # A workbook does not say which transmitters were fixed.
    if "retuned" not in result and plan.suffix == ".csv":
        assert done.json["value"] == result["value"]


@pytest.mark.parametrize("plan", plans("*.plan.xlsx"))
def test_a_workbook_has_the_channels_of_its_run(plan):
    seen = OPENED["runs"][plan.parent.name]
    problem = solver.read(plan.parent / "input" / run_in(plan.parent).settings["problem"])
    channels = solver.read_assignment(plan, problem).channels.tolist()
    found = Counter(zip(problem.transmitter_labels, channels, strict=True))
    assert found == Counter(zip(seen["labels"], seen["channels"], strict=True))


@pytest.mark.parametrize("name", OPENED["explorations"])
def test_a_saved_exploration_opens_where_it_was_left(name, tmp_path):
    seen = OPENED["explorations"][name]
    source = ProblemSource.of(name, seen["settings"], RELEASE / "files")
    view = reopen(RELEASE / "explorations" / f"{name}.json", source, tmp_path)
    assert [view.position, view.is_fixed, view.best] == [
        seen[k] for k in ("position", "is_fixed", "best")
    ]
    assert [[step.action, step.size, step.value] for step in view.steps] == seen["steps"]
