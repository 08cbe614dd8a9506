import numpy as np
import pytest

import solver
from solver import Assignment, InputError, Problem
from solver.formats.outputs.plans import write_assignment
from tests.brute import settled

PROBLEM = Problem.from_matrix([[3, 1], [1, 0]], demand=[2, 1], labels=["A", "007"])


@pytest.mark.parametrize(
    ("content", "channels", "fixed"),
    [
        ("transmitter,channel,fixed\n007,2,yes\nA,1,no\nA,4,no\n", [1, 4, 2], [0, 0, 1]),
        ("Plan B\nChannel;Transmitter;Fixed;note\n2,0;7;TRUE;x\n;;;\n", [-1, -1, 2], [0, 0, 1]),
        ("A,5\nA,9,yes\n", [5, 9, -1], [0, 1, 0]),
        ("1 0 2\n", [1, -1, 2], [0, 0, 0]),
        ("1\n0\n2\n", [1, -1, 2], [0, 0, 0]),
    ],
)
def test_forms_of_start_file(write, content, channels, fixed):
    start = solver.read_assignment(write(content), PROBLEM)
    assert (start.channels.tolist(), start.fixed.tolist()) == (channels, fixed)


@pytest.mark.parametrize(
    ("rows", "line", "cause"),
    [
        ("A,1,no\nZ,2,no", 3, "unknown transmitter 'Z'"),
        ("A,1,no\nA,4,no\nA,7,no", 4, "demand"),
        ("A,one,no", 2, "not a number"),
        ("A,,yes", 2, "missing"),
        ("A,1,perhaps", 2, "fixed"),
        ("A,1,yes\nA,3,yes", 3, "conflict"),
    ],
)
def test_bad_start_files(write, rows, line, cause):
    path = write("transmitter,channel,fixed\n" + rows, "p.start")
    with pytest.raises(InputError) as refusal:
        solver.solve(PROBLEM, start=solver.read_assignment(path, PROBLEM))
    assert (refusal.value.file, refusal.value.line) == ("p.start", line)
    assert cause in refusal.value.cause


def test_awkward_labels_stay_text_and_read_back(write):
    labels = ["=1+1", "'=x", "@a", "#1", "a,b", 'q"q', "a;b", "x # y", "-3", "é"]
    problem = Problem.from_matrix(np.zeros((10, 10)), labels=labels)
    content = write_assignment(settled(problem), Assignment(range(1, 11)))
    assert not any(line.lstrip('"')[0] in "=+-@" for line in content.splitlines())
    assert solver.read_assignment(write(content), problem).channels.tolist() == list(range(1, 11))
