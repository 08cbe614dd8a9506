import pytest
from msgspec.structs import replace

from fastui.listing.best import bests_of, standing_of
from fastui.listing.entries import listing_of
from fastui.parameters import parameters_text, parse_parameters
from fastui.report.page import page
from solver import InputError
from solver.daemon import Control, erase_runs
from solver.jobs import Note, Record, change_notes, list_runs, load, make_job, notes_path
from solver.jobs.identity import rules_digest
from solver.settling import settle_for_search
from tests.commands import command
from tests.dashboard.keeping import keep, keep_a_days_work
from tests.processes import TRIANGLE, endless


@pytest.fixture
def results(tmp_path):
    keep_a_days_work(tmp_path / "results")
    change_notes(tmp_path / "results", ["net-2"], lambda *_: Note(("Keep",), "for the north"))
    return tmp_path / "results"


def listed(results, *terms):
    return [
        run["folder"][8:] for run in command(results.parent, "runs", "--json", *terms).json["runs"]
    ]


def delete(results, name):
    submitted = dict(list_runs(results))[results / name].submitted
    change_notes(results, [name], lambda *_: Note(deleted=submitted))


def test_filters(results):
    for text, folders in {
        "tabu": "net-3 net-2",
        "value < 50 !GEOM": "net-3 net-1",
        "gap>=20%": "geom-1 net-2",
        "optimal long": "net-3",
        "method!=tabu bound=40": "net-1",
        "runs>2": "net-3",
        "tabu.runs=2 #keep": "net-2",
        '"the north"': "net-2",
        "!#keep seed=1": "geom-1 net-1",
        "steps>1": "",
    }.items():
        assert listed(results, text) == folders.split(), text
    for text, words in {
        "value<": "is not a comparison",
        "value=<3": "is not a comparison",
        "value<abc": "'abc' is not a number",
        "method>3": "method is not a number",
        "colour=red": "no run has a figure or setting",
        "!": "needs a word",
    }.items():
        done = command(results.parent, "runs", text)
        assert done.status == 2 and words in done.err, text


def test_the_command_shows_the_best_bound_and_keeps_a_runs_own_in_json(results):
    row = " ".join(command(results.parent, "runs", "#keep").out.splitlines()[1].split())
    assert row == (
        "net-2 feasible penalty 50 40 20.0% - tabu seed 1, #Keep runs=2 for the north, "
        "bound from net-1, best 40 in net-3"
    )
    (run,) = command(results.parent, "runs", "--json", "long").json["runs"]
    assert (run["status"], run["lower_bound"], run["best_bound"]) == ("feasible", 30, 40)


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({}, "optimal"),
        ({"lower_bound": 8}, "feasible"),
        ({"rules_digest": "other"}, "feasible"),
        ({"state": "failed"}, "feasible"),
        ({"state": "superseded"}, "feasible"),
        ({"state": "running"}, "feasible"),
        ({"value": 8}, "feasible"),
        ({"status": "infeasible", "value": None}, "feasible"),
    ],
)
def test_only_a_sound_bound_makes_another_run_optimal(change, status):
    figures = {"state": "done", "status": "feasible", "value": 9, "rules_digest": "same"}
    run = Record(name="a", lower_bound=5, **figures)
    prover = replace(run, **{"lower_bound": 9} | change)
    assert standing_of(run, bests_of({"run": run, "prover": prover})).run.status == status
    old, old_prover = replace(run, rules_digest=""), replace(prover, rules_digest="")
    assert standing_of(old, bests_of({"run": old, "prover": old_prover})).run is old


def test_the_digest_follows_the_rules_and_not_the_search(write, tmp_path):
    def digest(problem="a.csv", **settings):
        job = make_job({"problem": problem} | settings)
        inputs = load(job, tmp_path)
        return rules_digest(settle_for_search(inputs.problem, job.options, inputs.start))

    write(TRIANGLE, "a.csv")
    write(TRIANGLE, "copy.csv")
    write(TRIANGLE.replace("3", "4"), "b.csv")
    write("cell,site\nA,x\nB,x\n", "net/cells.csv")
    write("from,to,separation\nA,B,1\n", "net/pairs.csv")
    for name, rows in {"free": "1,1,no", "moved": "1,2,no", "fixed": "1,1,yes"}.items():
        write(f"transmitter,channel,fixed\n{rows}\n", f"{name}.csv")
    assert digest() == digest("copy.csv", method="tabu", seed=3) == digest(start="free.csv")
    replan = {"channels": "1-9", "replan": True}
    others = [
        digest(),
        digest("b.csv"),
        digest(objective="order", channels="1-9"),
        digest(channels="1-9"),
        digest(channels="1-9", blocked="4"),
        digest(start="fixed.csv"),
        digest(start="free.csv", **replan),
        digest(start="moved.csv", **replan),
        digest(start="free.csv", move_cost=2, **replan),
        digest("net", channels="1-9", site_modulo=3),
        digest("net", channels="1-9", site_block=3),
    ]
    assert len(set(others)) == len(others)


def test_real_runs_share_their_figures_with_the_report(write, tmp_path):
    write(endless(7), "net.csv")
    command(tmp_path, "solve", "net.csv", "--workers=1")
    command(tmp_path, "solve", "net.csv", "--workers=1", "--method=sequential", "--steps=1")
    (folder, quick), (first, proved) = list_runs(tmp_path / "results")
    assert quick.lower_bound < proved.lower_bound == proved.value
    text = page(folder, standing_of(quick, bests_of({first.name: proved})))
    assert f"The bound {proved.value} was proved by {first.name}." in text
    assert f"better than {quick.lower_bound}," not in text


def test_a_listing_that_is_brought_up_to_date_equals_a_new_one(results):
    records = {folder.name: run for folder, run in list_runs(results)}
    copy = replace(records["net-1"], name="copy", lower_bound=39, value=39)
    listing = listing_of(records, {})
    for now, notes in (
        (records | {"copy-1": copy}, {}),
        (records | {"copy-1": copy}, {"copy-1": Note(deleted=copy.submitted)}),
        ({"net-2": records["net-2"]}, {}),
        (records, {"gone": Note(("a",))}),
    ):
        listing = listing_of(now, notes, listing)
        assert vars(listing) == vars(listing_of(now, notes))


def test_a_deletion_is_of_one_ended_run(results):
    delete(results, "net-1")
    assert listed(results, "deleted") == ["net-1"] and "net-1" not in listed(results)
    keep(results, "net-1", value=44)
    assert "net-1" in listed(results)


def test_files_that_are_needed_are_not_erased(results):
    for name in ("net-1", "net-3"):
        delete(results, name)
    keep(results, "net-4", state="queued", follows="net-1")
    Control(results).ask("rerun", "net-3")
    for name in ("net-1", "net-2", "net-3", "net-4"):
        with pytest.raises(InputError):
            erase_runs(results, [name])
    assert len(list_runs(results)) == 5


def test_damaged_notes_are_reported_and_never_overwritten(results):
    notes_path(results).write_text("{")
    done = command(results.parent, "runs")
    assert "damaged" in done.err and "net-2" in done.out
    with pytest.raises(InputError, match="damaged"):
        delete(results, "net-1")


def test_parameters_are_read_as_they_are_shown():
    tables = {"tabu:long": {"runs": 4, "list": [1, 2]}, "genetic": {"inner": {"name": "a b"}}}
    assert parse_parameters(parameters_text(tables)) == tables
