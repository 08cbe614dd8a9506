"""Networks as planners keep them: workbooks and folders, bands, and plans in their own form."""

import contextlib
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook, load_workbook

import solver
from tests.commands import command, rows_of
from tests.crossing import drawing, oracle
from tests.crossing.saving import save

CELLS = "Cell,Site,TRX,BCCH,TCH1\nNorth,Hill,2,1,4\nSouth,Hill,1,7,\nEast,Dale,1,2,\n"
INTERFERENCE = "Serving Cell,Interferer,Co-channel %,Adjacent %\n"


def folder_of(tmp_path, **tables):
    (tmp_path / "net").mkdir()
    for name, content in tables.items():
        (tmp_path / "net" / f"{name}.csv").write_text(content)
    return "net"


def workbook_of(tmp_path, **tables):
    book = Workbook()
    for name, content in tables.items():
        sheet = book.create_sheet(name.title())
        for line in content.splitlines():
            sheet.append([int(word) if word.isdecimal() else word for word in line.split(",")])
    book.save(tmp_path / "net.xlsx")
    return "net.xlsx"


def test_the_walk_through_runs(tmp_path):
    docs = Path(__file__).parents[2] / "docs"
    pages = "".join(
        (docs / f"{name}.md").read_text() for name in ("networks", "identities", "wifi")
    )
    lines = re.findall(r"^fastui (?!.*(?:\.csv|sheet\.xlsx))(.*)", pages, re.MULTILINE)
    assert len(lines) > 8
    for line in lines:
        done = command(
            tmp_path,
            *shlex.split(line.replace("--time 5", "--steps 30 --workers 1"), comments=True),
        )
        assert done.status == 0, (line, done.err)
    book = load_workbook(tmp_path / "tomorrow/gsm.plan.xlsx")
    header, *plan = book["plan"].values
    assert header[:5] == ("cell", "BCCH", "TCH1", "TCH2", "MHz 1")
    assert plan[0][:5] == ("Harbour A", 1012, 0, None, 932.6)
    assert sum(row[1] == "added" for row in book["changes"].values) == 6
    assert command(tmp_path, "check", "gsm.xlsx", "tomorrow/gsm.plan.xlsx").status == 0
    wifi = {int(row["channel"]) for row in rows_of(tmp_path / "tomorrow/wifi.assignment.csv")}
    assert wifi <= {*range(36, 65, 4), *range(100, 145, 4), *range(149, 166, 4)}


@pytest.mark.parametrize("saved", [folder_of, workbook_of])
def test_both_directions_of_interference_add_for_each_pair_of_carriers(tmp_path, saved):
    rows = "North,East,12.5%,1.5%\nEast,North,10,0.25\nSouth,East,3,1\n"
    name = saved(tmp_path, cells=CELLS, interference=INTERFERENCE + rows)
    problem = solver.read(tmp_path / name)
    for channels, penalty in (([1, 4, 7, 2], 1.75), ([1, 2, 3, 2], 25.25), ([1, 3, 2, 2], 6.5)):
        assert solver.check(problem, solver.Assignment(channels)).penalty == penalty


def test_a_cell_that_shows_per_cent_is_read_as_shown(tmp_path):
    book = load_workbook(tmp_path / workbook_of(tmp_path, cells=CELLS, interference=INTERFERENCE))
    book["Interference"].append(["South", "East", 0.125])
    book["Interference"]["C2"].number_format = "0.0%"
    book.save(tmp_path / "net.xlsx")
    plan = solver.Assignment([1, 4, 7, 7])
    assert solver.check(solver.read(tmp_path / "net.xlsx"), plan).penalty == 12.5


@pytest.mark.parametrize(("rows", "said"), [("", "no rows"), ("North,East,,0\n", "empty co")])
def test_missing_interference_is_not_passed_over(tmp_path, rows, said):
    name = folder_of(tmp_path, cells=CELLS, interference=INTERFERENCE + rows)
    assert any(said in warning for warning in solver.read(tmp_path / name).warnings)


def test_arfcn_1023_is_next_to_0(tmp_path):
    (tmp_path / "p.csv").write_text("from,to,separation\nA,B,400 kHz\n")
    for other, status in ((0, 1), (1, 0)):
        (tmp_path / "plan.csv").write_text(f"cell,ARFCN\nA,1023\nB,{other}\n")
        assert command(tmp_path, "check", "p.csv", "plan.csv", "--band", "egsm900").status == status


def test_a_fixed_frequency_off_the_raster_keeps_its_true_distance(tmp_path):
    cells = "mic,MHz,fixed\nTV,600.31,yes\nLead,,\n"
    name = folder_of(tmp_path, cells=cells, pairs="from,to,separation\nTV,Lead,300 kHz\n")
    flags = "--band", "600.1-601/0.1", "--objective", "largest", "--out", "."
    assert command(tmp_path, "solve", name, *flags).status == 0
    found = [float(row["mhz"]) for row in rows_of(tmp_path / "net.assignment.csv")]
    assert found == [600.31, 600.7]


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (
            {"cells": CELLS, "neighbours": "from,to\nNorth,East\nSuoth,East\n"},
            ["sheet 'Neighbours'", "3", "'Suoth' is not in the table cells", "'South'"],
        ),
        (
            {"sectors": CELLS, "neighbours": "from,to\nA,B\n", "settings": "channels,1-9\n"},
            ["net.xlsx", "no sheet cells", "'Sectors'"],
        ),
        (
            {"cells": CELLS, "pairs": "from,to,separation\nNorth,East,9 dB\n"},
            ["sheet 'Pairs'", "2", "9 dB"],
        ),
        (
            {"cells": CELLS, "pairs": "from,to,separation\nNorth,East,400 kHz\n"},
            ["sheet 'Pairs'", "2", "kHz", "--band"],
        ),
        (
            {"cells": "AP,MHz\nA,5180\nB,2412\n", "settings": "setting,value\nband,wifi-5\n"},
            ["sheet 'Cells'", "3", "2412 MHz is outside the band", "Correct the frequency"],
        ),
        (
            {"cells": CELLS, "settings": "setting,value\nsite seperation,2\n"},
            ["sheet 'Settings'", "2", "site_separation"],
        ),
    ],
)
def test_a_fault_is_located_and_explained(tmp_path, tables, said):
    done = command(tmp_path, "describe", workbook_of(tmp_path, **tables))
    assert done.status == 2 and all(part in done.err for part in said), done.err


def test_the_fcc_forbids_only_the_listed_combinations(tmp_path):
    name = folder_of(
        tmp_path,
        Domain="DOMAIN,87,14,15,16\nDOMAIN,90,14,15\nDOMAIN,91,15,20\n",
        Interference_Paired="CO,14,14,87,90\nCO,15,15,87,90,91\nCO,15,15,90,91\nADJ+1,14,15,90,91\n",
    )
    result = command(tmp_path, "solve", name, "--objective", "largest", "--json", "--out", ".").json
    assert (result["status"], result["value"]) == ("optimal", 20)
    (tmp_path / "plan.csv").write_text("FacID,Ch\n87,15\n90,14\n91,20\n")
    assert command(tmp_path, "check", name, "plan.csv").status == 0


@pytest.mark.parametrize("target", ["again.xlsx", "again.zip"])
def test_converting_to_a_network_loses_nothing(tmp_path, target):
    rng, tried = np.random.default_rng(1), 0
    for seed in range(40):
        network = drawing.draw(seed)
        network.outside = []
        name, *flags = save(network, tmp_path, seed)[0]
        if oracle.is_refused(network) or "--plan" in flags:
            continue
        recipe = "p.recipe.toml" if "--recipe" in flags else None
        band, tried = flags[flags.index("--band") + 1] if "--band" in flags else None, tried + 1
        given = ["--band", band] if band else []
        given += ["--recipe", recipe] if recipe else []
        done = command(tmp_path, "convert", name, target, "--force", *given)
        if "not all fixed alike" in done.err:
            continue
        assert done.status == 0
        with contextlib.chdir(tmp_path):
            both = [solver.read(name, band=band, recipe=recipe), solver.read(target)]
        assert both[0].transmitter_labels == both[1].transmitter_labels
        assert both[0].objective == both[1].objective
        for objective in solver.Objective:
            plan = solver.Assignment(rng.integers(objective != "unplaced", 6, both[0].size) - 1)
            options = solver.Options(objective=objective)
            first, second = (solver.check(problem, plan, options) for problem in both)
            assert (first.valid, first.value) == (second.valid, second.value), seed
    assert tried > 15
