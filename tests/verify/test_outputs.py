"""`fastui verify` on folders whose certificate holds, but whose outputs or claims are changed."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest

import solver
from solver.jobs.runs import OutputFiles
from solver.jobs.verifying import CHECKS
from tests.commands import command
from tests.processes import result_of

STORED = Path(__file__).parent / "stored"
FILES = Path(__file__).parents[1] / "release" / "stored" / "caeb99a" / "files"
# No claim about the assignment, the problem or the bound may be among these.
ABOUT_THE_SEARCH = """seconds compile_seconds seed stop_reason cells found_by proof proof.method
proof.subgraph explanation options.method options.time options.seed options.workers options.steps
options.parameters warnings read unused_columns idle_rules certified.argument classification runs
steps version stages job_file network_settings variants least_changes
"""


@pytest.fixture
def released(tmp_path):
    """A copy of a run of release 0a3b6b9."""
    return lambda name: shutil.copytree(STORED / f"0a3b6b9-{name}", tmp_path / name)


def only_fault(run):
    found = solver.verify(run)
    assert found.refusal is None and found.valid and not found.holds
    (fault,) = found.faults
    assert fault.partition(":")[0] not in found.checked
    return fault


def edit_book(run, change):
    (path,) = run.glob("*.plan.xlsx")
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)


def edit_result(run, **claims):
    (run / "result.json").write_text(json.dumps(result_of(run) | claims))


def test_every_kind_of_output_has_a_check_or_is_known_to_have_none():
    names = {name for name, member in vars(OutputFiles).items() if isinstance(member, property)}
    assert names - CHECKS.keys() == {"proof", "refutation", "formula", "log", "domain_sizes"}


@pytest.mark.parametrize("name", ["gsm", "show", "wifi", "area", "crowd"])
def test_all_that_a_run_writes_is_checked(tmp_path, name):
    flags = "--certify", "--workbook", "--steps", 20
    command(tmp_path, "solve", FILES / f"{name}.toml", *flags)
    (run,) = (tmp_path / "results").iterdir()
    found = solver.verify(run)
    assert found.holds, found
    left = {path.name for path in run.iterdir()} - set(found.checked)
    assert left <= {"input", f"{name}.bounds.log", f"{name}.dsz"}
    (keys,) = (part for part in found.unchecked if part.startswith("in result.json: "))
    assert set(keys.partition(": ")[2].split(", ")) <= set(ABOUT_THE_SEARCH.split())


@pytest.mark.parametrize(
    ("name", "suffix", "old", "new", "fault"),
    [
        (
            "gsm",
            "assignment.csv",
            "935.8",
            "936.8",
            "should have transmitter 'Market', channel '4'",
        ),
        ("gsm", "assignment.csv", "Ferry,0,no", "Ferry,0,yes", "fixed 'no'"),
        ("gsm", "assignment.csv", "2,yes", "2,no", "fixed 'yes'"),
        ("gsm", "changes.csv", "1023,0,", "1023,1,", "it has transmitter 'Ferry'"),
        ("gsm", "changes.csv", "934.8", "934.6", "old_mhz '934.8'"),
        ("gsm", "changes.csv", "Airfield,added,,2,,935.4\n", "", "it lacks transmitter 'Airfield'"),
        ("show", "mhz.txt", "470.400", "470.425", "'Guest' is on 470.4 MHz"),
        ("show", "mhz.txt", "470.400\n470.800", "470.800\n470.400", "frequency 4 is '470.8'"),
        ("show", "mhz.txt", "470.800\n", "", "fewer frequencies"),
        ("show", "mhz.txt", "470.800\n", "470.800\n472\n", "more frequencies"),
        ("show", "wsm.csv", "0;471312", "0;471300", "frequency '471312'"),
        ("show", "wsm.csv", "470400;2", "470500;2", "maxfrequency '470400'"),
        ("show", "wsm.csv", "Guest", "Host", "it has name 'Host'"),
        ("area", "coverage.csv", "A,no", "A,yes", "covered 'no'"),
    ],
)
def test_a_file_that_gives_other_frequencies(released, name, suffix, old, new, fault):
    path = (run := released(name)) / f"{name}.{suffix}"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    assert (said := only_fault(run)).startswith(path.name) and fault in said


@pytest.mark.parametrize(
    ("name", "sheet", "cell", "value", "fault"),
    [
        ("gsm", "plan", "C4", 6, "it has transmitter 'Market', channel '6'"),
        ("gsm", "plan", "E4", 936, "mhz '935.8'"),
        ("gsm", "plan", "E3", 936, "it has transmitter 'Ferry', mhz '936'"),
        ("gsm", "plan", "F2", "first", "fixed 'yes'"),
        ("gsm", "changes", "D2", 1, "new '0'"),
        ("gsm", "cells", "D3", 1023, "it has cell 'Ferry', channel '1023'"),
        ("gsm", "cells", "E4", None, "it lacks cell 'Market', channel '4'"),
        ("gsm", "cells", "D6", 7, "line 6 gives a channel to no cell"),
        ("gsm", "cells", "A3", "Boat", "line 3 gives a channel to no cell"),
        ("show", "plan", "C3", 471.3, "mhz '471.312'"),
        ("show", "cells", "E3", 471.3, "mhz '471.312'"),
        ("wifi", "cells", "B3", "40/40", "line 3 has another width"),
        ("area", "cells", "E3", 1, "it has cell 'B', channel '1'"),
    ],
)
def test_a_workbook_that_gives_other_frequencies(released, name, sheet, cell, value, fault):
    edit_book(run := released(name), lambda book: setattr(book[sheet][cell], "value", value))
    assert f"sheet '{sheet}'" in (said := only_fault(run)) and fault in said


def test_the_planners_mhz_and_groups_are_checked(tmp_path, write):
    cells = "cell,group,channel,mhz\nA,bcch,1,935.2\nA,tch,1,935.2\n"
    flags = "--band", "egsm900", "--cell-separation", 2, "--certify", "--workbook", "--out", "run"
    command(tmp_path, "solve", write(cells, "net/cells.csv").parent, *flags, "--channels", "5-7")
    run = tmp_path / "run"
    assert solver.verify(run).holds
    edit_book(run, lambda book: setattr(book["cells"]["D2"], "value", 935.2))
    assert "line 2 has '935.2' MHz for a channel on" in only_fault(run)
    (run / "net.plan.xlsx").unlink()
    path = run / "net.assignment.csv"
    path.write_text(path.read_text().replace(",tch", ","))
    assert "group 'tch'" in only_fault(run)


@pytest.mark.parametrize("sheet", ["plan", "changes", "cells"])
def test_a_workbook_that_lacks_a_sheet_or_a_row(released, sheet):
    edit_book(run := released("gsm"), lambda book: book[sheet].delete_rows(2))
    assert "it lacks" in only_fault(run)
    edit_book(run, lambda book: book.remove(book[sheet]))
    assert "it has no sheet" in only_fault(run)


def test_further_sheets_columns_and_files_are_named_as_not_checked(released):
    def extend(book):
        book["cells"].title = "Sectors"
        book["Sectors"].insert_rows(1)
        book["Sectors"]["A1"], book["plan"]["Z1"] = "Plan of May", "owner"
        book.create_sheet("Notes", 0).append(["Harbour", 99])

    edit_book(run := released("gsm"), extend)
    (run / "gsm.other.txt").write_text("99")
    edit_result(run, novelty=1)
    done = command(run, "verify", ".")
    left = "".join(line for line in done.out.splitlines() if line.startswith("  not checked"))
    parts = ["sheet 'Notes'", "column 'owner' of sheet 'plan'", "gsm.other.txt", "novelty"]
    assert done.status == 0 and all(part in left for part in parts)
    edit_book(run, lambda book: book["Sectors"].delete_rows(3))
    assert "sheet 'Sectors': it lacks" in only_fault(run)


def test_spelling_and_the_order_of_rows_do_not_matter(released):
    path = (run := released("show")) / "show.assignment.csv"
    header, *rows = path.read_text().replace("470.400", "470.4").splitlines()
    path.write_text("\r\n".join([header, *reversed(rows)]), "utf-8-sig")
    assert solver.verify(run).holds


@pytest.mark.parametrize("content", [b"", b"\xff\x00\xfe", b"[1e999999999]\n", b"1e999999999"])
def test_damaged_outputs_are_faults(released, content):
    names = ["result.json", "show.changes.csv", "show.coverage.csv", "show.mhz.txt"]
    names += ["show.plan.xlsx", "show.wsm.csv"]
    run = released("show")
    for name in names:
        (run / name).write_bytes(content)
    done = command(run, "verify", ".", "--json")
    assert done.status == 1 and [fault.split(":")[0] for fault in done.json["faults"]] == names


def test_outputs_without_an_assignment_are_faults(released):
    ((run := released("show")) / "show.assignment.csv").unlink()
    said = command(run, "verify", ".").out
    assert "NOT verified" in said and "wrong        show.mhz.txt: there is no show.assign" in said
    assert 'status as "optimal", but the folder has no assignment' in said


@pytest.mark.parametrize(
    ("key", "claim", "objection"),
    [
        ("value", 4, "it is 5"),
        ("objective", "span", 'it is "penalty"'),
        ("status", "infeasible", "the folder has an assignment"),
        ("lower_bound", 6, "the assignment has the value 5"),
        ("lower_bound", 4, "its lower bound is not the assignment's value"),
        ("lower_bound", "high", "that is no bound"),
        ("proof", {"value": 6}, "the assignment has the value 5"),
        ("certified", {"status": "infeasible"}, 'it is "optimal"'),
        ("certified", {"bound": 6}, "it is 5"),
        ("violations", 1, "it is 0"),
        ("transmitters", 7, "it is 6"),
        ("fixed", 0, "it is 2"),
        ("excused", 1, "it is 0"),
        ("retuned", 0, "it is 1"),
        ("added", 0, "it is 1"),
        ("removed", [["Ferry", 50]], "it is []"),
        ("unplaced", ["Ferry"], "it is []"),
        ("new_channels", [99], "it is ["),
        ("options", {"move_cost": 1}, "it is 5.0"),
        ("options", {"channels": "1-9"}, "it is null"),
        ("options", {"band": "dcs1800"}, "it is null"),
        ("settings", {"problem": "gsm.xlsx"}, "the certificate is for"),
        ("settings", {"problem": "lte.xlsx", "replan": True, "move_cost": 5}, "certificate is for"),
        ("sha256", {"gsm.xlsx": "0" * 64}, "not the checksum of 'gsm.xlsx'"),
        ("sha256", {}, "the run has read files"),
    ],
)
def test_a_false_claim(released, key, claim, objection):
    edit_result(run := released("gsm"), **{key: claim})
    found = solver.verify(run)
    assert not found.holds and found.status == "optimal" and objection in " ".join(found.faults)


def test_no_claim_of_the_wrong_type_passes(released):
    keys = result_of(run := released("gsm")).keys() - {"problem", *ABOUT_THE_SEARCH.split()}
    keys = keys - {"options", "certified"} | {"settings", "unplaced"}
    for claim in ("x", [[{}]], {"x": []}, float("nan"), 10**400):
        edit_result(run, **dict.fromkeys(keys, claim))
        assert len(solver.verify(run).faults) == len(keys)


def test_the_record_that_lists_show_must_agree_with_the_result(released):
    record = {"name": "gsm", "state": "done", "value": 4}
    ((run := released("gsm")) / "run.json").write_text(json.dumps(record))
    assert only_fault(run) == "run.json: its value is not that of result.json"


def test_files_that_were_named_by_links_or_alike_raise_no_alarm(tmp_path, write):
    write("cell,demand\nA,1\nB,1\n", "real/cells.csv")
    write("from,to,separation\nA,B,2\n", "real/pairs.csv")
    write("transmitter,channel\nA,1\nB,3\n", "one/plan.csv")
    write("transmitter,channel\nA,1\nB,4\n", "other/plan.csv")
    (tmp_path / "link").symlink_to("real")
    write('problem = "link"\nstart = "one/plan.csv"\ntoday = "other/plan.csv"\n', "job.toml")
    assert command(tmp_path, "solve", "job.toml", "--certify", "--out", "run").status == 0
    assert (found := solver.verify(tmp_path / "run")).holds, found
