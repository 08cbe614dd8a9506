"""Constraint matrices as researchers publish them."""

import pytest

import solver
from solver.formats import NotKnown

MATRIX, DEMAND = [[4, 2, 0], [2, 4, 1], [0, 1, 4]], [3, 5, 2]
NAMED = {
    "JSON": '{"C": [[4, 2, 0], [2, 4, 1], [0, 1, 4]], "D": [3, 5, 2], "n": 3}',
    "JSON, half named": '{"matrix": [[4, 2, 0], [2, 4, 1], [0, 1, 4]], "req": [3, 5, 2]}',
    "MATLAB": "% Example 1\nclear; clc;\nC = [4 2 0;  % first\n 2 4 1;\n 0 1 4];\nD = [3 5 2];\n",
    "MATLAB, by lines": "function [C, D] = one\nD = [3; 5; 2]\nC = [\n4 2 0\n2 4 ...\n 1\n0 "
    "1 4\n];\nend",
    "MATLAB, transposed": "C=[4,2,0;2,4,1;0,1,4]; m=[3 5 2]';",
    "Python": '"""A test."""\nimport numpy as np\nN = 3\nC = np.array([\n  [4, 2, 0],  # a\n'
    "  [2, 4, 1],\n  [0, 1, 4],\n], dtype=int)\nD: list[int] = [3,\n  5, 2,\n]\n",
    "Python, a dict": "data = {'C': ((4, 2, 0), (2, 4, 1), (0, 1, 4)), 'D': (3, 5, 2)}",
    "Python, a triangle": "C = [[4], [2, 4], [0, 1, 4]]\nD = [3, 5, 2]\n",
    "MiniZinc": "n = 3;\nsep = [| 4, 2, 0\n | 2, 4, 1\n | 0, 1, 4 |];\nneed =\n [3, 5, 2];\n",
    "MiniZinc, shaped": "int: n = 3;\narray[1..n, 1..n] of int: c = array2d(1..n, 1..n, "
    "[4, 2, 0, 2, 4, 1, 0, 1, 4]);\narray[1..n] of int: d = array1d(1..n, [3, 5, 2]);\n",
    "OPL": "/* Example\n 1 */\nnbCell = 3; // cells\ndist = [[4 2 0]\n[2 4 1]\n[0 1 "
    "4]];\nnbTrans = [3 5 2];",
    "OPL, declared": "int c[1..3][1..3] = [[4,2,0],[2,4,1],[0,1,4]];\nint d[1..3] = [3,5,2];",
}


@pytest.mark.parametrize("name", NAMED)
def test_a_square_array_and_a_list_of_its_length(write, name):
    problem = solver.read(write(NAMED[name]), strict=True)
    assert (problem.matrix().tolist(), problem.demand.tolist()) == (MATRIX, DEMAND)


def test_several_arrays_are_asked_about_and_can_be_named(write):
    path = write(NAMED["MATLAB"] + "D2 = [1 1 1];\nC2 = [0 1 1; 1 0 1; 1 1 0];\nn = {'A','B','C'};")
    with pytest.raises(NotKnown, match="which of these arrays") as refusal:
        solver.read(path)
    assert "3 rows of 3" in refusal.value.details[0]
    with pytest.raises(NotKnown, match="which of these lists"):
        solver.read(path, columns="C=matrix")
    problem = solver.read(path, columns="C=matrix,D=demand")
    assert (problem.matrix().tolist(), problem.demand.tolist()) == (MATRIX, DEMAND)
    assert problem.labels == ("A", "B", "C") and "'D2', 'C2' are not used" in problem.warnings[0]


@pytest.mark.parametrize("code", ["C = C + C';", "C(1, 2) = 7;", "D = [1 1 1];", "D *= 2"])
def test_an_array_that_code_changes_is_refused(write, code):
    with pytest.raises(solver.InputError, match="line 7: this line changes"):
        solver.read(write(NAMED["MATLAB"] + code))


@pytest.mark.parametrize("code", ["D = [2] * 3", "D = 2 * ones(1, 3);", "D = [i for i in x]"])
def test_code_is_never_run(write, code):
    problem = solver.read(write(f"C = {MATRIX}\n{code}"))
    assert problem.size == 3 and "line 2: code is never run" in problem.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        "A B C\nB A C D\nC A B\nD B\nE\n",
        "Borders of 2026\nA,B,C\nB,C,D\nC\nD\nE\n",
        "A: B, C\nB: A, C, D\nC: A, B\nD: B\nE:\n",
        "A -> B C\nB -> C D\nC\nD\nE\n",
        "# networkx\n0 1 2\n1 2 3\n2\n3\n4\n",
        "1 2 3\n2 1 3 4\n3 1 2\n4 2\n5\n",
    ],
)
def test_an_adjacency_list(write, content):
    problem = solver.read(write(content))
    pairs = list(zip(problem.constraints.a.tolist(), problem.constraints.b.tolist(), strict=True))
    assert (problem.size, pairs) == (5, [(0, 1), (0, 2), (1, 2), (1, 3)])
    assert "its neighbours" in problem.warnings[0]


def test_a_ring_of_numbers_is_no_list_of_separations(write):
    path = write("1 2 5\n2 1 3\n3 2 4\n4 3 5\n5 4 1\n")
    assert solver.read(path).matrix().sum(axis=1).tolist() == [2] * 5
    assert solver.read(path, format="adjacency", strict=True).size == 5


@pytest.mark.parametrize(
    ("edges", "labels", "separations"),
    [
        ("e 0 1 0 5\ne 0 2 2 7\n", "012", [1, 3]),
        ("e 1 2 0 5\ne 1 3 2 7\n", "123", [1, 3]),
        ("e 1 2 1 5\ne 1 3 2 7\n", "123", [1, 2]),
    ],
)
def test_a_band_file_with_weights(write, edges, labels, separations):
    problem = solver.read(write(" p  band 3 2\n" + edges))
    rows = problem.constraints
    assert (problem.labels, rows.separation.tolist()) == (tuple(labels), separations)
    assert (problem.objective, rows.penalty.floats().tolist()) == ("penalty", [5, 7])
    assert "its weight as the penalty" in problem.warnings[0]


def test_vertices_count_from_0_or_from_1_but_not_from_both(write):
    assert solver.read(write("p edge 3 1\ne 0 2\nn 0 2\n")).demand.tolist() == [2, 1, 1]
    with pytest.raises(solver.InputError, match="line 3: vertex 3"):
        solver.read(write("p edge 3 2\ne 0 2\ne 1 3\n"))


WIDE = str.maketrans("0123456789,; ", "０１２３４５６７８９，；\u3000")


@pytest.mark.parametrize(
    "content",
    [
        "0,12,1\n12,0,3\n1,3,0\n".translate(WIDE),
        "0 12 1\n12 0 3\n1 3 0\n".translate(WIDE),
        "0,１２,１\n12,０,３\n１,3,0\n",
        "from,to,separation\n局１,局２,１２\n局１,局３,１\n局２,局３,３\n",
        "C = [0 12 1;12 0 3;1 3 0]".translate(WIDE).replace("\u3000=\u3000", " = "),
    ],
)
def test_full_width_digits(write, content):
    problem = solver.read(write(content), strict=True)
    assert problem.matrix().tolist() == [[0, 12, 1], [12, 0, 3], [1, 3, 0]]
    assert problem.labels[0] in ("1", "局１")
