"""The shared reader: roles, units, comments, encodings, workbooks, and what it says of them."""

import json

import numpy as np
import openpyxl
import pytest

import solver
from solver import InputError
from solver.formats.sites import read_sites
from solver.formats.sources.files import read_grid
from tests.commands import command, rows_of
from tests.networks import SCENARIO, facts

PAIRS = "from,to,separation\nA,B,3\nB,C,1\n"
CELLS = "cell,demand,A,B\nA,3,3,2\nB,2,2,3\n"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (PAIRS + "#A,C,9\n", "'#A,C,9' is shaped like a row"),
        (PAIRS + "Total,,4\n", "'Total' is left out"),
        (PAIRS.replace("\nB", "\nfrom,to,separation\nB"), None),
        ("# " + PAIRS, None),
        ('from,to,separation,note\nA,B,3,"ask\n\n# Ann, or\n""Bob"""\nB,C,1,\n', "'note' is not"),
        ('from;to;"separation\n(channels)"\nA;B;3\nB;C;1\n', None),
        (PAIRS.replace("\nA", "\n-,-,[channels]\nA"), None),
        (PAIRS.replace("\nA", "\n,,-\nA"), None),
        ("cell,A,B,C\n,-,-,-\nA,0,3,0\nB,3,0,1\nC,0,1,0\n", None),
        (PAIRS.replace("separation", "separation,penalty"), "fewer fields"),
        ("C,D,7\n" + PAIRS, "above the header"),
        ("from,to,separation,owner\nA,B,3,me\nB,C,1,\n", "'owner' is not used"),
        (",from,to,separation\n0,A,B,3\n1,B,C,1\n", None),
        ("A B {'weight': 3}\nB C {}\n", "no header"),
        ('[{"from": "A", "to": "B", "sep": 3}, {"from": "B", "to": "C", "sep": 1}]', None),
        ("|from|to|separation|\n|---|---|---|\n|A|B|3|\n|B|C|1|\n", None),
        (",A,B,C\nA,0,3,NA\nB,3,0,1\nC,NA,1,0\n", "marked as missing"),
        (",A,B,C\nA,0,3,0\nB,3,0,1\nC,0,1,0\nSource: survey\n", "as a note"),
        ("A,B,C\n0,3,0\n3,0,1\n0,1,0\n3,4,1\n", "totals"),
        (",A,B,C,Sum\nA,0,3,0,3\nB,3,0,1,4\nC,0,1,0,1\n", "totals"),
    ],
)
def test_all_is_used_or_named_and_strict_refuses_what_is_named(write, content, said):
    problem = solver.read(path := write(content))
    assert facts(problem) == facts(solver.read(write(PAIRS, "plain.csv")))
    assert [said in warning for warning in problem.warnings] == ([True] if said else [])
    if said:
        with pytest.raises(InputError, match=said):
            solver.read(path, strict=True)


def test_a_cell_that_happens_to_hold_the_sums_stays(write):
    content = "cell,demand,A,B,C,D\nA,1,0,0,0,0\nB,1,0,0,0,0\nC,1,0,0,1,1\nD,1,0,0,1,1\n"
    assert solver.read(write(content), strict=True).size == 4
    path = write(",A,B,C,Yhteensä\nA,0,3,1,4\nB,3,0,2,5\nC,1,2,0,3\nYhteensä,4,5,3,12\n")
    assert (solver.read(path).size, solver.read(path, columns="Yhteensä=cell").size) == (3, 4)


def test_a_pivot_of_one_direction_has_rows_and_columns_that_differ(write):
    problem = solver.read(write("from,B,C\nA,3,\nB,,1\n"))
    assert (problem.labels, problem.matrix().tolist()) == (
        ("B", "C", "A"),
        [[0, 1, 3], [1, 0, 0], [3, 0, 0]],
    )


@pytest.mark.parametrize(
    "content",
    [
        "cell,neighbours\nA,B;C\nB,A\nD,\n",
        "cell,n1,n2\nA,B,C\nD,,\n",
        '{"A": ["B", "C"], "B": [], "C": [], "D": []}',
    ],
)
def test_lists_of_neighbours(write, content):
    problem = solver.read(write(content))
    assert (problem.labels, [row[:3] for row in facts(problem)[2]]) == (
        tuple("ABCD"),
        [(0, 1, 1), (0, 2, 1)],
    )


@pytest.mark.parametrize("twin", ["harbour", "Harbour.", "Ｈarbour", "Har bour"])
def test_labels_that_look_alike_are_named(write, twin):
    (warning,) = solver.read(write(f"from,to,separation\nHarbour,B,1\n{twin},B,1\n")).warnings
    assert f"'Harbour' and '{twin}'" in warning


def test_the_other_reading_can_be_forced(write):
    path = write("0,3,5,7\n3,0,4,1\n5,4,0,6\n7,1,6,0\n")
    assert solver.read(path).size == 4 and "--labels both" in solver.read(path).warnings[0]
    assert solver.read(path, labels="both", strict=True).labels == ("3", "5", "7")
    assert solver.read(path, labels="none", strict=True).size == 4


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("cell,Anzahl,A,B\nA,3,3,2\nB,2,2,3\n", "'Anzahl' has no row.*'Anzahl=demand'"),
        ("0,0.12\n0.12,0\n", "probability"),
        ("from,to,separation (MHz)\nA,B,1\n", "in MHz.*--raster"),
        ("Separations in kHz\n0,350\n350,0\n", "in kHz.*--raster"),
        ("from,to,separation (km)\nA,B,1\n", "cannot be converted"),
        (",A,B\nA,0,1\n#REF!,1,0\n", "line 3.*spreadsheet's error"),
        ("[[0 1 ... 2]\n [1 0 ... 3]]", "cut short"),
        ("%%MatrixMarket matrix coordinate integer symmetric\n3 3 2\n2 1 4\n", "2 entries"),
        ('from,to,separation,note\nA,B,3,"two\nlines"\nB,C,x,\n', "line 4.*not a number"),
        ('from,to,separation,note\nA,B,3,"\nB,C,1,\nC,D,1,"\n', "line 2.*not closed"),
        ("from,to,separation (kHz)\n,,MHz\nA,B,1\n", "cannot be converted"),
        (b"PAR1\0\0", "Parquet"),
    ],
)
def test_a_refusal_names_the_real_cause(write, content, words):
    with pytest.raises(InputError, match=words) as refusal:
        solver.read(write(content))
    assert "Round" not in str(refusal.value)


def test_stated_columns(write):
    path = write("Von,Bis,Abst.,Notiz\nA,B,3,x\nB,C,1,\n")
    problem = solver.read(path, columns="Bis=to, abst=separation,Notiz=ignore", strict=True)
    assert facts(problem) == facts(solver.read(write(PAIRS, "plain.csv")))
    assert "'Typo'" in solver.read(write(PAIRS), columns="Typo=ignore").warnings[0]
    with pytest.raises(InputError, match="Did you mean 'demand'"):
        solver.read(path, columns="Bis=demnad")


def test_code_pages(write):
    czech = PAIRS.replace("A", "Třebíč").encode("cp1250")
    assert "--encoding" in solver.read(write(czech)).warnings[0]
    assert solver.read(write(czech), encoding="cp1250", strict=True).labels[0] == "Třebíč"
    polish = PAIRS.replace("A", "Białystok").encode("cp1250")
    assert solver.read(write(polish)).labels[0] == "Białystok"


def test_workbooks_prefer_a_visible_table_and_refuse_errors(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "n.xlsx"
    book.active.append(["Read this first"])
    for title, separation in (("Old", 9), ("New", 3)):
        for row in ([0, separation], [separation, 0]):
            (book[title] if title in book else book.create_sheet(title)).append(row)
    book["Old"].sheet_state = "hidden"
    book.save(path)
    problem = solver.read(path)
    assert problem.matrix().max() == 3 and "'Sheet', 'Old' (hidden)" in problem.warnings[0]
    assert solver.read(path, sheet="old", strict=True).matrix().max() == 9
    book["New"]["B1"] = "#DIV/0!"
    book.save(path)
    with pytest.raises(InputError, match="sheet 'New', line 1: the cell B1 holds the error"):
        solver.read(path)


def test_units_of_sites(write):
    content = "site,x (m),y (km),Power [W],radius_km\nA,0,0,1,2\nB,30,4,1 kW,0.5\n"
    sites = read_sites(read_grid(write(content)))
    assert sites.position.tolist() == [[0, 0], [30, 4000]] and sites.radius.tolist() == [2000, 500]
    assert sites.power == pytest.approx([30, 60])


@pytest.mark.parametrize(
    "content",
    [
        "from,to,separation\n,,kHz\nA,B,300\n",
        "from;to;separation\nUnit;;(MHz)\n1;2;0,3\n",
        ",A,B\n,kHz,kHz\nA,0,300\nB,300,0\n",
    ],
)
def test_a_row_of_units(write, content):
    assert solver.read(write(content), band="470-480/0.1", strict=True).matrix()[0, 1] == 3


def test_cells_that_are_named_like_units_are_no_row_of_units(write):
    assert solver.read(write("from,to\nW,m\nN,E\n"), strict=True).labels == ("W", "m", "N", "E")


def test_separations_and_channels_in_hertz(write, tmp_path):
    write("from,to,separation\nA,B,0.35 MHz\nB,C,351 kHz\n")
    write("name,Frequency (kHz),locked\nA,606125,x\n", "s.csv")
    write("name,blocked (MHz)\nB,606.3-606.5\n", "d.csv")
    flags = ["--plan", "606,0.025", "--start", "s.csv", "--domains", "d.csv", "--strict"]
    done = command(tmp_path, "solve", "problem.csv", *flags, "--objective", "largest", "--out", ".")
    plan = rows_of(tmp_path / "problem.assignment.csv")
    assert (done.status, [row["mhz"] for row in plan[:2]]) == (0, ["606.125", "606.525"])
    assert int(plan[2]["channel"]) <= 22 - 15
    checked = command(tmp_path, "check", "problem.csv", "problem.assignment.csv", *flags)
    assert (checked.status, checked.err) == (0, "")


@pytest.mark.parametrize(
    "content",
    [
        "cell,TCH2,TCH1,BCCH\nA,18,14,10\nB,,26,22\n",
        'Cell ID,ARFCN\nA,"10, 14, 18"\nB,22;26\n',
        "site,Zellenname,Channel 1,Channel 2,Channel 3\nX,A,10,14,18\nX,B,22,26,\n",
        "A,10,14,18\nB,22,26\n",
    ],
)
def test_a_plan_with_a_cell_in_each_row(write, content):
    plan = solver.read_assignment(write(content, "s.csv"), solver.read(write(CELLS)))
    assert plan.channels.tolist() == [10, 14, 18, 22, 26]


def test_every_field_of_a_scenario_is_used_or_named(write):
    odd = SCENARIO.replace("LBC 7;", "LBC 7; FOO 1;") + "EXTRA { }"
    assert "FOO, EXTRA" in solver.read(write(odd)).warnings[0]
    stricter = solver.read(write(SCENARIO.replace("LOC (0, 0);", "CCS 5;")), strict=True)
    assert not solver.check(stricter, solver.Assignment(np.array([1, 4, 8, 10]))).valid


def test_describe_and_the_summary_say_what_was_read(write, tmp_path):
    write("cell,TRX,A,B,Notes\nA,3,3,2,mast\nB,2,2,3,\n")
    found = command(tmp_path, "describe", "problem.csv", "--json").json
    assert found["files"][0]["columns"] == {"cell": "labels", "TRX": "demand", "Notes": "not used"}
    assert (found["transmitters"], found["objective"]) == (5, "span")
    assert "column 'TRX': demand" in command(tmp_path, "describe", "problem.csv").out
    read = "a cell matrix of 5 transmitters in 2 cells (A, B), 3 constraints of 2 to 3"
    assert f"read         {read}" in command(tmp_path, "solve", "problem.csv").out
    assert command(tmp_path, "solve", "problem.csv", "--strict").status == 2
    write('problem = "problem.csv"\nstrict = true\n[columns]\nNotes = "ignore"\n', "job.toml")
    assert json.loads(command(tmp_path, "solve", "job.toml", "--json").out)["read"] == read


@pytest.mark.parametrize(
    ("table", "flags"),
    [
        ("cell_separation,1.250 MHz\nneighbour_penalty,1002.500\n", []),
        ("", ["--cell-separation", "1.250 MHz", "--neighbour-penalty", "1002.500"]),
        ("cell_separation;1.250 kHz\nneighbour_penalty;1.002,5\n", []),
    ],
    ids=["a table with decimal points", "flags", "a table with decimal commas"],
)
def test_a_setting_is_not_read_by_the_decimal_commas_of_another_table(table, flags, write):
    cells = "cell;demand;x (m);y (m)\nA;2;1.200,5;0\nB;1;9.000,5;0\n"
    folder = write(cells, "net/cells.csv").parent
    write("from;to;notes\nA;B;1.200,5\n", "net/neighbours.csv")
    if table:
        write(table, "net/settings.csv")
    found = command(folder, "describe", folder, "--band", "470-474/0.25", *flags, "--json").json
    assert (found["separations"], found["penalties"]) == ([1, 5], [1002.5, 1002.5])
