"""What a release stored opens whole. Its `opened.json` has what the release itself saw there."""

import html
import shutil
from collections import Counter

import pytest

import solver
from fastui.work import unsent
from fastui.work.details import read_details
from fastui.work.editing import examine
from fastui.work.source import ProblemSource
from solver.jobs import list_runs
from tests.commands import command
from tests.processes import result_of
from tests.release.releases import STORED, includes, reopen, stored

OPENED = {path.parent.name: stored(path.parent, path.name) for path in STORED.glob("*/opened.json")}


def each(part):
    """The release, the name and what was seen, for all its runs, explorations or edits."""
    cases = [
        pytest.param(STORED / release, name, seen, id=f"{release}-{name}")
        for release in sorted(OPENED)
        for name, seen in OPENED[release].get(part, {}).items()
    ]
    return pytest.mark.parametrize(("release", "name", "seen"), cases)


def seen_in(folder):
    return OPENED[folder.parent.parent.name]["runs"][folder.name]


def plans(*patterns):
    """Those of the runs that ended and kept their input."""
    return [
        pytest.param(path, id=f"{path.parents[2].name}-{path.name}")
        for pattern in patterns
        for path in sorted(STORED.glob(f"*/runs/*/{pattern}"))
        if path.parents[2].name in OPENED
        if (path.parent / "result.json").exists() and run_in(path.parent).settings
    ]


def as_number(exact):
    return None if exact is None else float(exact)


def run_in(folder):
    return dict(list_runs(folder.parent))[folder]


@each("runs")
def test_a_run_folder_opens_whole(release, name, seen):
    folder = release / "runs" / name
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
    if "verified" in seen:
        assert includes(solver.verify(folder).to_dict(), seen["verified"])


@each("edits")
def test_unsent_edits_come_back_with_their_effect(release, name, seen, tmp_path):
    folder = shutil.copytree(release / "runs" / seen["folder"], tmp_path / seen["folder"])
    unsent.path_for(folder).parent.mkdir()
    shutil.copy(release / "edits" / f"{name}.json", unsent.path_for(folder))
    edits = unsent.load(folder, read_details(folder, name).labels)
    found = examine(folder, run_in(folder), edits)
    assert edits and found.is_valid == seen["is_valid"]
    assert (found.channels.tolist(), found.fixed.tolist()) == (seen["channels"], seen["fixed"])


# A page takes half a second, so these stand for all: each has a part that the others lack.
@pytest.mark.parametrize(
    ("release", "kind"),
    [
        *(
            ("caeb99a", kind)
            for kind in ("area", "crowd", "groups", "gsm", "show", "tight", "tonight")
        ),
        *(("0a3b6b9", kind) for kind in ("lte", "show")),
    ],
)
def test_a_run_folder_makes_a_report(release, kind, tmp_path):
    (folder,) = STORED.glob(f"{release}/runs/{kind}*")
    done = command(tmp_path, "report", folder, "--out", "page.html")
    assert done.status == 0, done.err
    page = html.unescape((tmp_path / "page.html").read_text("utf-8"))
    for text in (*seen_in(folder)["labels"], *result_of(folder)["sha256"].values()):
        assert text in page


@pytest.mark.parametrize("plan", plans("*.assignment.csv", "*.plan.xlsx"))
def test_a_plan_is_valid_and_a_start(plan, tmp_path):
    job = plan.parents[2] / "files" / f"{run_in(plan.parent).name}.toml"
    result = result_of(plan.parent)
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
    seen = seen_in(plan.parent)
    problem = solver.read(plan.parent / "input" / run_in(plan.parent).settings["problem"])
    channels = solver.read_assignment(plan, problem).channels.tolist()
    found = Counter(zip(problem.transmitter_labels, channels, strict=True))
    assert found == Counter(zip(seen["labels"], seen["channels"], strict=True))


@each("explorations")
def test_a_saved_exploration_opens_where_it_was_left(release, name, seen, tmp_path):
    source = ProblemSource.of(name, seen["settings"], release / "files")
    view = reopen(release / "explorations" / f"{name}.json", source, tmp_path)
    assert [view.position, view.is_fixed, as_number(view.best)] == [
        seen[k] for k in ("position", "is_fixed", "best")
    ]
    assert [[step.action, step.size, as_number(step.value)] for step in view.steps] == seen["steps"]
