"""An operator's cell sheet and a Wi-Fi floor, through the command."""

import itertools
import random

import numpy as np
import openpyxl
import pytest

from solver.model.channels.bands import parse_band
from solver.model.channels.footprints import Footprints
from solver.model.sites import near_pairs
from tests.commands import command, rows_of
from tests.crossing.footprints import CENTRES, block_of

QUICKLY = ("--workers", 1, "--time", 20, "--out", "out", "--json")
SHEET = """Cell Name,eNodeB Name,PCI,EARFCN,Notes
Mill-A,Mill,30,1300,007
Mill-B,Mill,33,1300,=1+1
Mill-C,Mill,32,1300,
Mill-D,Mill,30,6300,0.25
"""


@pytest.mark.parametrize(("name", "width"), CENTRES)
def test_blocks_are_those_of_ieee_802_11(name, width):
    band = parse_band(name)
    footprints, size = Footprints(np.zeros(0), band.wifi), width // 5
    fitting = footprints.fitting(size, band.channels, band).tolist()
    for channel in band.channels.tolist():
        taken = footprints.taken(size, np.array([channel]), band).tolist()
        assert (taken if channel in fitting else []) == block_of(name, width, channel)
    assert parse_band("wifi-6").mhz(233) == "7115"


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_grid_finds_every_near_pair_once(dimensions):
    rng = random.Random(dimensions)
    points = np.array([[rng.randint(-9, 9) for _ in range(dimensions)] for _ in range(80)], float)
    for reach in (0, 1.5, 4, 100):
        batches = near_pairs(points, reach, on_globe=False)
        found = [sorted(pair) for a, b, _ in batches for pair in zip(a, b, strict=True)]
        pairs = map(list, itertools.combinations(range(80), 2))
        assert sorted(found) == [
            p for p in pairs if np.linalg.norm(np.subtract(*points[p])) <= reach
        ]


def test_an_operators_sheet_is_audited_and_replanned(data, tmp_path):
    (sheet,) = (data / "lte").glob("*.csv")
    rules = sheet, "--columns", "CellName=site", "--site-modulo", 3
    assert command(tmp_path, "check", *rules, "--out", "b.csv", "--json").json["violations"] == 52
    rows = rows_of(tmp_path / "b.csv")
    assert len(rows) == 52 and all(row["layer"] == row["other_layer"] for row in rows)
    found = command(tmp_path, "solve", *rules, "--replan", *QUICKLY).json
    assert found["status"] == "infeasible" and "site_modulo_penalty" in found["explanation"]["text"]
    priced = "--site-modulo-penalty", 1000, "--reuse-distance", "5km", "--replan", "--steps", 400
    found = command(tmp_path, "solve", *rules, *priced, *QUICKLY).json
    assert found["violations"] == 20 and found["lower_bound"] >= 20_000


def test_the_planners_own_sheet_comes_back(write, tmp_path):
    rules = "--site-modulo", 3, "--site-block", 3
    write(SHEET, "lte.csv")
    found = command(tmp_path, "solve", "lte.csv", *rules, "--replan", "--workbook", *QUICKLY).json
    assert (found["status"], found["value"]) == ("optimal", 1)
    sheet = openpyxl.load_workbook(tmp_path / "out/lte.plan.xlsx").worksheets[0]
    assert list(sheet.values) == [
        ("Cell Name", "eNodeB Name", "PCI", "EARFCN", "Notes", "previous", "change"),
        ("Mill-A", "Mill", 30, 1300, "007", None, None),
        ("Mill-B", "Mill", 31, 1300, "=1+1", 33, "retuned"),
        ("Mill-C", "Mill", 32, 1300, None, None, None),
        ("Mill-D", "Mill", 30, 6300, 0.25, None, None),
    ]
    assert [cell.coordinate for row in sheet for cell in row if cell.fill.fill_type] == ["C3"]
    assert sheet["E3"].data_type != "f"
    for files in (["out/lte.plan.xlsx"], ["lte.csv", "out/lte.plan.xlsx"]):
        assert command(tmp_path, "check", *files, *rules).status == 0


def test_a_channel_keeps_its_width_in_the_sheet(write, tmp_path):
    write("AP,Channel\nHall,36/80\nLab,40/40\n", "net/cells.csv")
    write("from,to\nHall,Lab\n", "net/neighbours.csv")
    band = "--band", "wifi-5", "--channels", "36-56"
    command(tmp_path, "solve", "net", *band, "--replan", "--workbook", *QUICKLY)
    rows = list(openpyxl.load_workbook(tmp_path / "out/net.plan.xlsx")["cells"].values)
    assert rows[1][1] == "36/80" and rows[2][1:] in [
        (f"{c}/40", "40/40", "retuned") for c in (52, 56)
    ]
    write("AP,Channel\nHall,36/20\nLab,40/20\n", "plan.csv")
    assert "20 MHz here, and 80" in command(tmp_path, "check", "net", "plan.csv", *band).err


@pytest.mark.parametrize(
    ("sheet", "labels"),
    [
        ("eNodeB ID,Cell ID,PCI\n7,1,0\n7,2,1\n8,1,0\n", ["7-1", "7-2", "8-1"]),
        ("Cell,Site,PCI,NR-ARFCN\nA,M,0,9\nA,M,0,8\nB,M,1,9.0\n", ["A", "B"]),
        ("Cell ID,ECI,Site,PCI,DL EARFCN\n1,71,M,0,9\n1,81,M,0,8\n", ["71", "81"]),
    ],
)
def test_cells_are_told_apart(sheet, labels, write, tmp_path):
    write(sheet)
    assert command(tmp_path, "describe", "problem.csv", "--json").json["labels"] == labels
    assert command(tmp_path, "check", "problem.csv", "--site-modulo", 3).status == 0


def test_a_converted_network_has_the_same_verdict(tmp_path):
    for name in ("pci", "wifi"):
        command(tmp_path, "example", name)
        assert command(tmp_path, "convert", f"{name}.xlsx", f"{name}.zip").status == 0
        ours, theirs = (
            command(tmp_path, "check", name + end, "--json") for end in (".xlsx", ".zip")
        )
        # Its rules are written as pairs, which keep no reason.
        found = [done.json for done in (ours, theirs)]
        for item in (*found[0]["broken"], *found[1]["broken"]):
            del item["reason"]
        assert found[0] == found[1] and ours.json["violations"]


def test_neighbours_outside_are_passed_over_only_on_request(write, tmp_path):
    write("Cell,PCI\nA,1\nB,1\n", "net/cells.csv")
    write("from,to\nA,Far\nA,B\n", "net/neighbours.csv")
    assert "--skip-outside" in command(tmp_path, "check", "net").err
    done = command(tmp_path, "check", "net", "--skip-outside", "--json")
    assert done.json["violations"] == 1 and "1 cell: 'Far'" in done.err


WIFI = ("--band", "wifi-5")


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        ("AP,Width\nA,20\nB,60\n", WIFI, "line 3: the width is '60'"),
        ("AP,Width\nA,80\n", ("--band", "wifi-2.4"), "line 2: the width is '80'"),
        (
            "AP,Channel,Width\nA,144,160\n",
            WIFI,
            "line 2: at 160 MHz, the block of channel 144 leaves",
        ),
        ("AP,Channel,Width\nA,36/40,80\n", WIFI, "line 2: the row has two widths"),
        ("AP,Channel\nA,36/44\n", WIFI, "line 2: '36/44' is not a channel and its width"),
        ("AP,Width\nA,160\n", (*WIFI, "--blocked", "40,120"), "'A' takes 160 MHz"),
        ("AP,Channel,Width\nA,36,80\n", (), "Give --band wifi-5"),
        ("AP,Length\nA,2\n", WIFI, "Wi-Fi radios have a width"),
        ("Cell,Length\nA,0\n", (), "line 2: the length is 0"),
        ("Cell,PCI,EARFCN\nA,1,9\nB,1,\n", (), "line 3: the layer is missing"),
        ("Cell,x,y\nA,0,0\n", ("--reuse-distance", 5), "no unit of length"),
        ("Cell,PCI\nA,0\n", ("--reuse-distance", "5 km"), "the cells have no position"),
        ("Cell,lat,lon\nA,0,0\nB,,\n", ("--reuse-distance", "5 km"), "line 3"),
        ("Cell,Site\nA,M\n", ("--site-modulo-penalty", 5), "site_modulo is not"),
        ("Cell,Site\nA,M\nB,M\n", ("--site-block", 3, "--band", "egsm900"), "form no blocks"),
        ("Cell,Layer\nA,1\nB,2\n", ("--profile", "analogue"), "layers cannot be combined"),
    ],
)
def test_what_cannot_be_meant_is_refused(cells, options, words, write, tmp_path):
    write(cells, "net/cells.csv")
    done = command(tmp_path, "solve", "net", *options)
    assert done.status == 2 and words in done.err


def test_a_level_is_a_cost_unless_it_is_positive(write, tmp_path):
    write("AP,Channel\nA,1\nB,4\n", "plan.csv")
    check = "check", "problem.csv", "plan.csv", "--band", "wifi-2.4", "--json"
    write("AP,Neighbor,RSSI\nA,B,-82\nB,A,-67 dBm\n")
    assert command(tmp_path, *check).json["value"] == 32.6228
    write("AP,Neighbor,RSSI\nA,B,-82\nB,A,67\n")
    assert "line 3: the level is '67'" in command(tmp_path, *check).err
