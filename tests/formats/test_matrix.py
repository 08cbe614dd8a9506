import gzip

import numpy as np
import pytest

import solver
from solver import InputError
from solver.building.philadelphia import VARIANTS, philadelphia_problem
from solver.formats.outputs.problems import write_matrix
from tests.processes import EXAMPLES

FULL = "0,1,0,4\n1,0,3,0\n0,3,0,2\n4,0,2,0\n"
NAMED = ",A,B,C,D\nA,0,1,0,4\nB,1,0,3,0\nC,0,3,0,2\nD,4,0,2,0\n"
NUMBERED = NAMED.translate(str.maketrans("ABCD", "1234"))
EXPECTED = [(0, 1, 1), (0, 3, 4), (1, 2, 3), (2, 3, 2)]


def triples(problem):
    rows = problem.constraints
    return list(zip(rows.a.tolist(), rows.b.tolist(), rows.separation.tolist(), strict=True))


def padded(content):
    lines = ["," + line + ",," for line in content.splitlines()]
    return "\n".join([",,,,,,", *lines[:2], ",,,,,,", *lines[2:], ",,,,,,"])


@pytest.mark.parametrize(
    "content",
    [
        FULL,
        NUMBERED,
        "4\n" + FULL,
        "4,,,\n" + FULL,
        "1,2,3,4\n" + FULL,
        "id" + NUMBERED,
        "# a note\n\n" + FULL.replace("\n", "  # row\n"),
        "Separations for the north\n" + FULL,
        "Separations for all of the northern region\n" + FULL.replace(",", " "),
        "Separations,,,\n,,,\n" + FULL,
        FULL.replace(",", "\t"),
        FULL.replace(",", "   "),
        FULL.replace(",", " , "),
        FULL.replace(",", ",0;"),
        FULL.replace(",", ".0,"),
        FULL.replace(",", "e0,"),
        FULL.replace("\n", ",\n"),
        FULL.replace("\n", "\r"),
        FULL.replace("0", ""),
        FULL.replace("0", "").replace(",", "\t"),
        "sep=;\r\n" + FULL.replace(",", ";"),
        '"0","1","0","4"\n' + FULL[8:],
        "-,1,0,4\n1,-,3,0\n0,3,-,2\n4,0,2,-\n",
        "9,1,0,4\n1,9,3,0\n0,3,9,2\n4,0,2,9\n",
        "0\n1 0\n0 3 0\n4 0 2 0\n",
        "9\n1 9\n0 3 9\n4 0 2 9\n",
        "0 1 0 4\n0 3 0\n0 2\n0\n",
        "4\n1\n0 3\n4 0 2\n",
        "4\n1 0 4\n3 0\n2\n",
        ",1,0,4\n,,3,0\n,,,2\n,,,\n",
        ",,,\n1,,,\n0,3,,\n4,0,2,\n",
        "0,1,0,4\n0,0,3,0\n0,0,0,2\n0,0,0,0\n",
        padded(FULL),
        FULL.encode("utf-8-sig"),
        FULL.encode("utf-16"),
        FULL.encode("utf-16-be"),
        gzip.compress(FULL.encode(), mtime=0),
    ],
)
def test_layouts_without_names(write, content):
    problem = solver.read(write(content))
    assert (problem.labels, triples(problem)) == (("1", "2", "3", "4"), EXPECTED)
    assert not problem.warnings


@pytest.mark.parametrize(
    "content",
    [
        NAMED,
        "site" + NAMED,
        "4\n" + NAMED,
        NAMED[1:],
        NAMED.replace(",", " "),
        "A,B,C,D\n" + FULL,
        NAMED.partition("\n")[2],
        "Northern region, 2026\n" + NAMED.replace(",", ";"),
        "Northern region,,,,\n" + NAMED,
        ",A,B,C,D\nD,4,0,2,0\nB,1,0,3,0\nA,0,1,0,4\nC,0,3,0,2\n",
        ",A,B,C,D\nA\nB,1\nC,0,3\nD,4,0,2\n",
        ",A,B,C,D\nA,,1,,4\nB,,,3,\nC,,,,2\nD,,,,\n",
        padded(NAMED),
    ],
)
def test_layouts_with_names(write, content):
    problem = solver.read(write(content))
    assert (problem.labels, triples(problem)) == (("A", "B", "C", "D"), EXPECTED)


def test_cell_matrix(write):
    problem = solver.read(
        write("Cell;DEMAND;7;Orléans\n7;3;5;2\nOrléans;2,0;2;4\n".encode("cp1252"))
    )
    assert (problem.labels, problem.demand.tolist()) == (("7", "Orléans"), [3, 2])
    assert triples(problem) == [(0, 0, 5), (0, 1, 2), (1, 1, 4)]


@pytest.mark.parametrize("high", [9, 300])
@pytest.mark.parametrize("mark", [",", " ", "\t"])
def test_long_rows_take_the_quick_path_to_the_same_result(write, high, mark):
    matrix = np.triu(np.random.default_rng(1).integers(0, high, (80, 80)), 1)
    zero = "" if mark == "\t" else "0"
    content = "\n".join(mark.join(str(v or zero) for v in row) for row in matrix + matrix.T)
    assert triples(solver.read(write(content))) == triples(solver.Problem.from_matrix(matrix))


def test_an_asymmetric_matrix_takes_the_larger_entry_and_says_so(write):
    problem = solver.read(write(NAMED.replace("C,0,3", "C,0,2")))
    assert triples(problem) == EXPECTED
    assert "'B' and 'C'" in problem.warnings[0]


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("", 1, "empty"),
        ("# nothing\n\n", 1, "empty"),
        ("0,1,2\n1,0\n2,1,0\n", 2, "ragged"),
        ("0,1,2\n1,0,1,7\n2,1,0\n", 2, "ragged"),
        ("0,1\n1\n", 2, "ragged"),
        ("1\n0 3\n4 0 2\n", 2, "diagonal"),
        ("0,1,2\n1,0,1\n", 2, "not square"),
        ("0,1,2\n1,0,-1\n2,1,0\n", 2, "negative"),
        ("0,1,2\n1,0,1\n2,two,0\n", 3, "not a number"),
        ("0,x,2\n1,0,1\n2,1,0\n", 1, "not a number"),
        ("0,x\n1,0\n", 1, "not a number"),
        ("0,1,2\nx,0,1\n2,1,0\n", 2, "not a number"),
        ("0,nan\n1,0\n", 1, "not a number"),
        ("0,1.5\n1.5,0\n", 1, "whole"),
        ("0;1,000\n1,000;0\n", 1, "thousands"),
        ("0,1e12\n1,0\n", 1, "limit"),
        ("5\n" + FULL, 5, "announced"),
        (NAMED.replace("\nC,", "\nE,"), 4, "no column"),
        (NAMED.replace("\nC,", "\nB,"), 4, "twice"),
        (NAMED.replace("B,1,0,3,0", "B,1,0,3"), 3, "ragged"),
        ("cell,demand,A\nA,-2,5\n", 2, "negative"),
        ('0,"1\n1,0\n', 1, "quotation"),
        (b"0,1\n1,\x00,0\n" * 3, 2, "binary"),
    ],
)
def test_refusals_name_file_line_and_cause(write, content, line, cause):
    with pytest.raises(InputError) as refusal:
        solver.read(write(content))
    assert (refusal.value.file, refusal.value.line) == ("problem.csv", line)
    assert cause in refusal.value.cause


@pytest.mark.parametrize("name", VARIANTS)
def test_the_examples_are_what_the_geometry_gives(name):
    path = EXAMPLES / "philadelphia" / f"{name}.csv"
    assert path.read_text() == write_matrix(philadelphia_problem(name))
    assert triples(solver.read(path)) == triples(philadelphia_problem(name))


def test_cardiff_is_strict_and_counts_from_zero(write):
    problem = solver.read(write("0 3 R > 0\n 1  0  R  >  4", "x.ctr"))
    assert (problem.labels, triples(problem)) == (("0", "1", "2", "3"), [(0, 1, 5), (0, 3, 1)])
