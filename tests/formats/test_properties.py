import contextlib
import gzip
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

import solver
from solver import Assignment, InputError
from solver.formats.outputs.plans import write_assignment
from solver.formats.outputs.problems import losses, write_problem
from solver.model.costs import PLAIN
from tests.brute import pairs, random_problem, settled
from tests.networks import CELAR, SCENARIO

quick = settings(
    max_examples=150,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
SAMPLES = [
    "cell,demand,a,b\na,2,5,1\nb,1,1,5\n",
    "3\n1 2\n3\n",
    "from,to,separation,penalty,relation\na,b,2,0.5,\nb,c,3,,exactly\n",
    "0 1 R > 2 10\n1 2 R > 0\n",
    "p band 3 2\ne 1 2 2\ne 2 2 3\nn 2 2\n",
    "transmitter,channel,fixed\na,1,yes\nb,4,no\n",
    SCENARIO,
]
PIECES = [*',;\t \n\r"{}()|#.-=>eE019\0', "1e999", "nan", "9" * 30, "١", "²", "\ufeff"]


def meaning(problem):
    return problem.size, sorted((t, u, *row[2:]) for row, t, u in pairs(problem))


@pytest.mark.parametrize("format", ["matrix", "pairs", "dimacs", "cardiff"])
def test_what_is_written_reads_back(write, format):
    written = 0
    for seed in range(200):
        problem = random_problem(seed, 1 + seed % 7, soft=seed % 3 == 1, duplex=seed % 4 == 3)
        if seed % 6 == 1:
            rows = problem.constraints
            problem = replace(
                problem, constraints=rows.where(rows.soft | (rows.penalty.units == PLAIN))
            )
        if not losses(problem, format):
            content, _ = write_problem(problem, format)
            assert meaning(solver.read(write(content))) == meaning(problem), (seed, content)
            written += 1
    assert written > 50


labels = st.lists(
    st.sampled_from([*"aÅ漢1=+-@'\",;#. /", "e5", "01", "demand"]), min_size=1, max_size=4
).map("".join)


@quick
@given(st.lists(labels.map(str.strip).filter(bool), min_size=3, max_size=3, unique=True))
def test_any_labels_read_back(write, names):
    problem = replace(solver.read(write("0,1,2\n1,0,3\n2,3,0\n")), labels=tuple(names))
    for format in ("matrix", "pairs"):
        assert solver.read(write(write_problem(problem, format)[0])).labels == problem.labels
    plan = write(write_assignment(settled(problem), Assignment(np.array([3, 1, 2]))))
    assert solver.read_assignment(plan, problem).channels.tolist() == [3, 1, 2]


@st.composite
def damaged(draw, texts):
    text = draw(st.sampled_from(texts))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(text)))
        text = (
            text[:at] + draw(st.sampled_from(["", *PIECES])) + text[at + draw(st.integers(0, 3)) :]
        )
    return text.encode(draw(st.sampled_from(["utf-8", "utf-16"])))


starts = st.sampled_from([b"", b"PK\x03\x04", b"\x1f\x8b\x08", b"\xff\xfe", b"p edge 2 1\n"])
anything = damaged(SAMPLES) | st.builds(bytes.__add__, starts, st.binary(max_size=60))


@settings(quick, max_examples=250)
@given(anything, st.booleans())
def test_any_bytes_give_a_problem_or_our_own_error(write, content, packed):
    path = write(gzip.compress(content) if packed else content)
    try:
        assert solver.read(path).size > 0
    except InputError as error:
        assert error.file and error.cause and error.remedy
    with contextlib.suppress(InputError):
        problem = solver.read(write(SAMPLES[0], "known.csv"))
        assert len(solver.read_assignment(path, problem).channels) == 3


@quick
@given(st.data(), st.sampled_from(list(CELAR)))
def test_a_damaged_celar_folder_gives_a_problem_or_our_own_error(write, drawing, broken):
    for name, text in CELAR.items():
        path = write(drawing.draw(damaged([text])) if name == broken else text, f"links/{name}")
    try:
        assert solver.read(path.parent).size > 0
    except InputError as error:
        assert error.file and error.cause and error.remedy
