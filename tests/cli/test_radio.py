"""Facts of radio, and that nothing which the user gave is dropped in silence."""

import datetime

import openpyxl
import pytest

from tests.commands import command, rows_of
from tests.formats.spreadsheets import book_of, xlsx

QUICKLY = ("--workers", 1, "--time", 20, "--out", "out", "--json")


@pytest.fixture
def run(write, tmp_path):
    """On a network of these tables."""

    def run(name, *options, **tables):
        for title, text in tables.items():
            write(text, f"net/{title}.csv")
        return command(tmp_path, name, "net", *options, *(QUICKLY if name == "solve" else ()))

    return run


def channels(folder):
    found = {}
    for row in rows_of(folder / "out/net.assignment.csv"):
        found.setdefault(row["transmitter"], []).append(row["channel"] and int(row["channel"]))
    return found


@pytest.mark.parametrize(
    ("headings", "last"),
    [
        ("PCI,EARFCN", 503),
        ("Physical Cell ID,eNodeB", 503),
        ("PCI,NR-ARFCN", 1007),
        ("PCI,Layer", 1007),
        ("PSC,UARFCN", 511),
        ("RSI,EARFCN", 837),
    ],
)
def test_each_kind_has_its_range(run, headings, last):
    cells = f"cell,{headings}\nA,0,9\nB,{last},9\nC,{last + 1},9\nD,65535,9\n"
    found = run("check", "--json", cells=cells).json
    assert found["outside_domain"] == ["C", "D"] and f"0 to {last}" in found["why_outside"][0]
    assert run("check", "--channel-kind", "plain").status == 0


def test_a_replan_mends_an_impossible_pci_within_todays_range(run, tmp_path):
    cells = "cell,site,PCI\nA,S,30\nB,S,65535\nC,S,32\n"
    assert run("solve", "--replan", "--site-modulo", 3, cells=cells).json["retuned"] == 1
    assert channels(tmp_path)["B"] == [31]


def test_the_heading_of_an_assignment_says_what_its_channels_are(write, tmp_path):
    write("from,to\nA,B\n", "p.csv"), write("cell,PCI\nA,0\nB,2000\n", "s.csv")
    assert "B on 2000: a PCI is 0 to 1007" in command(tmp_path, "check", "p.csv", "s.csv").out


def test_roots_are_planned_round_the_ring(run, tmp_path):
    tables = {"cells": "cell,RSI,Roots\nA,835,6\nB,2,3\n", "neighbours": "from,to\nA,B\n"}
    done = run("solve", "--replan", "--channels", "834-837,0-4", **tables)
    assert done.json["retuned"] == 1 and channels(tmp_path) == {"A": [834], "B": [2]}


def test_a_carrier_stays_in_its_band_unless_told_otherwise(run, tmp_path):
    cells = "cell,site,BCCH\nA,S,5\nB,S,5\nC,T,512\n"
    given = "--replan", "--site-separation", 1, "--channels", "5,512-513"
    assert run("solve", *given, cells=cells).json["status"] == "infeasible"
    assert run("solve", *given, "--cross-bands").json["retuned"] == 1
    assert "--cross-bands" in run("solve", *given[:-1], "512-514").err
    assert run("solve", *given[:-1], "512-514", "--cross-bands").json["retuned"] == 2
    assert "one series" in run("check", "--band", "dcs1800,pcs1900").err


def test_a_replan_of_e_gsm_keeps_to_todays_range_in_frequency(run, tmp_path):
    cells = "cell,site,BCCH\nA,S,1022\nB,S,1\nC,S,1\nD,S,1023\n"
    done = run("solve", "--replan", "--site-separation", 1, cells=cells)
    assert sorted(channels(tmp_path).values()) == [[0], [1], [1022], [1023]]
    assert "--band egsm900 says so" in done.err
    assert not run("check", "--site-separation", 1, "--band", "egsm900").err


@pytest.mark.parametrize(
    ("blocked", "barred"),
    [("5605-5650 MHz", "120 124"), ("5610 MHz", ""), ("5590-5610 MHz", "120")],
)
def test_blocked_mhz_bar_all_that_they_touch(run, blocked, barred):
    cells = "AP,Channel\n116,116\n120,120\n124,124\n"
    done = run("check", "--band", "wifi-5", "--blocked", blocked, "--json", cells=cells)
    assert done.json["outside_domain"] == barred.split()


def test_the_newer_channels_of_5_ghz_are_given_out_only_if_asked_for(run, tmp_path):
    tables = {"cells": "AP,Channel\nA,173\nB,173\n", "neighbours": "from,to\nA,B\n"}
    given = "--band", "wifi-5", "--replan"
    assert run("solve", *given, "--blocked", "36-165", **tables).json["status"] == "infeasible"
    assert run("solve", *given, "--channels", "169-177").json["retuned"] == 1


@pytest.mark.parametrize(
    ("band", "wide", "inside", "outside"),
    [("wifi-2.4", "1/40", 8, 9), ("wifi-2.4", "11-", 4, 3), ("wifi-6", "37/320", 61, 65)],
)
def test_the_widest_radios(run, band, wide, inside, outside):
    cells = f"AP,Channel\nA,{wide}\nB,{inside}\nC,{outside}\n"
    done = run("check", "--band", band, "--json", cells=cells, neighbours="from,to\nA,B\nA,C\n")
    assert [(item["first"], item["second"]) for item in done.json["broken"]] == [("A", "B")]


def test_the_fewest_clashes_among_neighbours(run):
    tables = {"cells": "AP\nA\nB\nC\nD\n", "neighbours": "from,to\nA,B C D\nB,C D\nC,D\n"}
    given = "--band", "wifi-2.4", "--channels", "1,6,11"
    assert (
        "--neighbour-penalty 1" in run("solve", *given, "--objective", "violations", **tables).err
    )
    done = run("solve", *given, "--neighbour-penalty", 1)
    assert (done.json["status"], done.json["value"]) == ("optimal", 1)


def test_an_option_that_is_given_twice(run):
    cells = "AP,Channel\nA,36\nB,120\nC,44\n"
    blocked = "--blocked", 36, "--blocked", "5600 MHz"
    done = run("check", "--band", "wifi-6", "--band", "wifi-5", *blocked, "--json", cells=cells)
    assert (
        done.json["outside_domain"] == ["A", "B"] and "--band is given more than once" in done.err
    )


def test_a_verdict_gives_its_reasons(run):
    cells = (
        "cell,site,PCI,x (km),y (km)\nA,S,1,0,0\nB,S,4,0,0\nC,T,1,1.25,0\nD,U,4,50,0\nE,V,9,60,0\n"
    )
    rules = "--site-modulo", 3, "--reuse-distance", "2km", "--second-neighbour-separation", 1
    said = run("check", *rules, cells=cells, neighbours="from,to\nE,B\nE,D\n").out
    assert "differ modulo 3: they share the site S" in said
    assert "a collision, as they are 1.25 km apart, within the reuse distance of 2 km" in said
    assert "D on 4 must be at least 1 apart: a confusion, as both are neighbours of E" in said


def test_a_verdict_gives_the_level_of_the_scan(run):
    scan = "mhz,dbm\n470,-100\n470.2,-61.5\n470.4,-100\n"
    cells = "name,profile,MHz\nLead,analogue,470.25\n"
    said = run("check", "--band", "470-470.4/0.025", cells=cells, scan=scan).out
    assert "-61.5 dBm at 470.2 MHz, above -85" in said


def handed_back(write, folder, *options, **sheets):
    write(xlsx(book_of(**sheets)), "p.xlsx")
    assert (
        command(folder, "solve", "p.xlsx", "--replan", "--workbook", *options, *QUICKLY).status == 0
    )
    book = openpyxl.load_workbook(folder / "out/p.plan.xlsx")
    return {sheet.title: [list(row) for row in sheet.values] for sheet in book}


def test_a_workbook_comes_back_with_all_that_it_had(write, tmp_path):
    day = datetime.datetime(2026, 3, 1)
    header = ["Cell", "Site", "PCI", "PSS", "SSS", "Fixed", "On air"]
    export = [
        ["North"],
        [],
        header,
        ["A", "S", 30, 0, 10, "yes", day],
        ["B", "S", 33, 0, 11, "", day],
    ]
    rules = "--site-modulo", 3, "--channels", "30,41"
    book = handed_back(write, tmp_path, *rules, Export=export, Log=[["Visit", day], [], ["007", 1]])
    assert list(book) == ["Export", "plan", "changes", "Log"]
    assert book["Log"] == [["Visit", day], [None, None], ["007", 1]]
    assert book["Export"][4] == ["B", "S", 41, 2, 13, None, day, 33, "retuned"]
    assert command(tmp_path, "check", "out/p.plan.xlsx", *rules).status == 0


def test_a_bcch_stays_the_bcch(write, tmp_path):
    cells = [["Cell", "Site", "BCCH", "TCH1", "TCH2"], ["A", "S", 9, 5, 7]]
    book = handed_back(write, tmp_path, "--channels", "1,7,9", Cells=cells)
    assert book["Cells"][1][2:5] == book["plan"][1][1:4] == [9, 1, 7]
    assert [row["channel"] for row in rows_of(tmp_path / "out/p.assignment.csv")] == ["9", "1", "7"]
