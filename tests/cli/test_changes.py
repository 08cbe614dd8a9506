"""Limits on the changes, mending, and comparing."""

import csv
from collections import defaultdict
from itertools import combinations

import pytest

import solver
from tests.commands import command, rows_of

SHEET = "cell,site,pci\nA1,A,0\nA2,A,3\nA3,A,6\nB1,B,10\nB2,B,13\nC1,C,20\n"
LTE = "--columns", "ECellID=cell,CellName=site", "--site-modulo", 3, "--site-modulo-penalty", 1


def test_too_low_a_limit_says_how_many_are_forced_and_why(write, tmp_path):
    flags = "solve", write(SHEET, "sheet.csv"), "--site-modulo", 3, "--out", "out"
    done = command(tmp_path, *flags, "--max-changes", 1)
    assert done.status == 1 and "3 retunings are forced, but the limit is 1" in done.out
    assert "today's assignment breaks 4 hard constraints" in done.out
    found = command(tmp_path, *flags, "--max-changes", 3, "--json").json
    assert (found["status"], found["retuned"], found["moving_cost"]) == ("optimal", 3, 0)
    assert found["today"]["hard_violations"] == 4
    done = command(tmp_path, "check", *flags[1:4], "out/sheet.assignment.csv", "--max-changes", 2)
    assert done.status == 1 and "it makes 3 retunings, but the limit is 2" in done.out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--max-changes=-1", "max_changes is -1"),
        ("--max-changes 1", "max_changes needs today's assignment"),
        ("--max-changes 1 --start s.csv --method tabu", "does not handle the problem's limit"),
    ],
)
def test_a_limit_that_makes_no_sense_is_refused(write, tmp_path, flags, words):
    write("transmitter,channel\n1,1\n2,1\n", "s.csv")
    done = command(tmp_path, "solve", write("0,2\n2,0\n"), *flags.split())
    assert done.status == 2 and words in done.err


def test_a_stated_move_cost_survives_beside_a_limit(write, tmp_path):
    flags = "--site-modulo", 3, "--site-modulo-penalty", 5, "--max-changes", 2, "--move-cost", 1
    first = command(tmp_path, "solve", write(SHEET, "sheet.csv"), *flags, "--out", "a", "--json")
    again = command(tmp_path, "solve", "a/sheet.job.toml", "--out", "b", "--json")
    for found in first.json, again.json:
        assert (found["value"], found["interference"], found["moving_cost"]) == (7, 5, 2)
        assert found["today"]["interference"] == 20


def test_a_real_sheet_is_mended_with_twenty_changes(data, tmp_path):
    sheet = data / "lte" / "23430_merged_cells_eutra.csv"
    flags = "--max-changes", 20, "--steps", 150, "--workers", 1, "--out", "out", "--json"
    found = command(tmp_path, "solve", sheet, *LTE, *flags).json
    cells = list(csv.DictReader(sheet.read_text().splitlines()))
    plan = rows_of(tmp_path / "out" / f"{sheet.stem}.assignment.csv")
    new, sites = {row["transmitter"]: int(row["channel"]) for row in plan}, defaultdict(list)
    for cell in cells:
        sites[cell["CellName"], cell["EARFCN"]].append(new[cell["ECellID"]] % 3)
    clashes = sum(a == b for site in sites.values() for a, b in combinations(site, 2))
    assert sum(new[cell["ECellID"]] != int(cell["PCI"]) for cell in cells) == found["retuned"] == 20
    assert found["value"] == clashes < 33 and found["today"]["interference"] == 52


def test_the_bound_on_the_changes_counts_site_by_site(data, tmp_path):
    sheet = data / "lte" / "23430_merged_cells_eutra.csv"
    done = command(
        tmp_path, "solve", sheet, *LTE[:-1], 1000, "--replan", "--time", 100, "--out", "out"
    )
    assert "25 retuned, 0 added; an equally good assignment needs no fewer" in done.out
    assert "interference 20000, against 52000 today" in done.out


def test_a_bad_frequency_takes_a_spare_or_the_place_of_the_least_important():
    cells = {"cell": list("ABCD"), "channel": [1, 3, 5, 7], "priority": [5, 5, 1, 5]}
    pairs = [{"from": a, "to": b, "separation": 2} for a, b in combinations("ABCD", 2)]
    problem = solver.from_tables(cells=cells, pairs=pairs)
    for channels, moves in ("2-9", {"A": 9}), ("2-7", {"A": 5, "C": None}):
        options = solver.Options(objective="unplaced", replan=True, channels=channels)
        result = solver.solve(problem, options)
        assert {row["transmitter"]: row["new"] for row in result.changes} == moves
        assert (result.stop_reason, result.retuned, result.least_changes) == ("proved", 1, 1)


def test_python_states_today_apart_from_the_start():
    problem, today = solver.Problem.from_matrix([[2]], demand=3), solver.Assignment([1, 2, 3])
    options = solver.Options(replan=True, channels="1-9")
    result = solver.solve(problem, options, start=solver.Assignment([5, 7, 9]), today=today)
    assert (result.retuned, result.moving_cost, result.today["hard_violations"]) == (1, 1, 2)
    assert solver.check(problem, solver.Assignment([5, 7, 9]), options, today=today).retuned == 3


def test_two_audits_and_two_runs_are_compared(write, tmp_path):
    write(SHEET, "old.csv")
    write(SHEET.replace("A3,A,6", "A3,A,7").replace("B2,B,13\n", "") + "C2,C,23\n", "new.csv")
    rule = "--site-modulo", 3
    (step,) = command(tmp_path, "compare", "old.csv", "new.csv", *rule, "--json").json["steps"]
    assert (step["came"], step["went"]) == (["C2"], ["B2"])
    assert step["retuned"] == [{"cell": "A3", "old": [6], "new": [7]}]
    assert [fault["cells"] for fault in step["new"]] == [["C1", "C2"]]
    assert sorted(fault["cells"] for fault in step["mended"]) == [["A1", "A3"], ["A2", "A3"]]
    assert (step["went_with_cells"], step["still_broken"]) == (1, 1)

    command(tmp_path, "check", "old.csv", *rule, "--out", "old.xlsx")
    command(tmp_path, "check", "new.csv", *rule, "--out", "list.csv")
    (listed,) = solver.compare(tmp_path / "old.xlsx", tmp_path / "list.csv").steps
    assert len(listed["new"]) == 1 and len(listed["mended"]) == 3 and listed["came"] is None

    write("Week 2\n" + (tmp_path / "list.csv").read_text() + "Total,2\n", "edited.csv")
    done = command(tmp_path, "compare", "list.csv", "edited.csv")
    assert done.status == 2 and "edited.csv, line 5: this row is not a broken" in done.err

    for limit in 0, 3:
        flags = "--site-modulo-penalty", 1, "--max-changes", limit, "--out", f"run{limit}"
        command(tmp_path, "solve", "old.csv", *rule, *flags)
    text = " ".join(command(tmp_path, "compare", "run0", "run3").out.split())
    assert "max_changes 0 3" in text and "value 4 0" in text and "4 constraints mended" in text
    write(SHEET + "D1,D,5\n", "old.csv")
    done = command(tmp_path, "compare", "run0", "run3")
    assert "have changed or gone" in done.err and "mended" not in done.out
