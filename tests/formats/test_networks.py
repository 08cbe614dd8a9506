"""CELAR, COST 259, DIMACS, pair lists, workbooks and archives."""

import gzip
import zipfile

import numpy as np
import openpyxl
import pytest

import solver
from solver import Assignment, InputError
from tests.networks import CELAR, SCENARIO, facts


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def test_celar_from_a_folder_and_from_a_zip(write, tmp_path):
    for name, content in CELAR.items():
        write(content + "\0", f"links/{name.upper()}")
    problem = solver.read(tmp_path / "links")
    assert (problem.objective, problem.labels) == ("penalty", ("1", "2", "5", "6"))
    assert problem.plan.fixed.tolist() == [False, False, False, True]
    # Link 5 leaves its channel for 7, and is 20 from link 1, which a strict > 20 does not allow.
    assert solver.check(problem, Assignment(np.array([10, 110, 30, 130]))).value == 7 + 500
    assert not solver.check(problem, Assignment(np.array([10, 120, 30, 130]))).valid
    archive = zipped(tmp_path / "links.zip", {f"a/{name}": text for name, text in CELAR.items()})
    assert facts(solver.read(archive)) == facts(problem)


def test_cost259_separations_and_costs(write):
    problem = solver.read(write(SCENARIO, "town.txt"))

    def check(*channels):
        return solver.check(problem, Assignment(np.array(channels)))

    assert problem.transmitter_labels == ("1", "1", "2", "3")
    assert check(1, 4, 8, 10).value == 0
    assert check(1, 4, 8, 8).value == pytest.approx(0.5 + 0.25)
    assert check(1, 4, 8, 9).value == pytest.approx(0.01)
    # A handover keeps the BCCH two away from cell 3's, and the TCH only one.
    assert check(1, 4, 8, 3).valid and not check(4, 1, 8, 3).valid
    assert not check(1, 3, 8, 10).valid and not check(1, 4, 5, 10).valid
    assert check(1, 4, 6, 10).outside_domain and check(1, 4, 8, 7).outside_domain


def test_the_assignment_of_the_cost259_specification(data):
    problem = solver.read(data / "cost259/Tiny.scen")
    channels = np.array([16, 5, 9, 13, 15, 7, 11, 16, 7, 12, 6, 10])
    found, labels = solver.check(problem, Assignment(channels)), problem.transmitter_labels
    # It only illustrates the format: cells 1 and 3 share a site, yet are on 16 and 15.
    broken = [labels[pair.first] + labels[pair.second] for pair in found.broken if pair.binding]
    assert (broken, found.penalty) == (["13", "37", "57"], pytest.approx(0.11))


@pytest.mark.thorough
def test_every_public_problem_is_read(data):
    paths = [
        *(path for path in data.glob("celar/*") if path.is_dir()),
        *(p for kind in ("ctr", "col", "clq", "scen") for p in data.glob(f"*/*.{kind}")),
    ]
    assert len(paths) > 50
    assert all(len(solver.read(path).constraints) for path in paths)


def test_dimacs_demands_can_be_dropped(write):
    path = write("c two\np band 2 3\ne 1 1 10\ne 1 2 3\ne 2 1 3\nn 1 4\nn 2 1\n", "two.txt")
    assert solver.read(path).size == 5
    assert facts(solver.read(path, drop_demands=True)) == facts(solver.read(write("0,3\n3,0\n")))


def test_the_same_network_in_every_wrapping(write, tmp_path):
    rows = [["", "Å", "b", "c"], ["Å", 0, 2, None], ["b", 2.0, 0, 1], ["c", None, 1, 0]]
    text = ",Å,b,c\nÅ,0,2,\nb,2,0,1\nc,,1,0\n"
    book = openpyxl.Workbook()
    for row in (["Our network"], [], *rows):
        book.active.append(row)
    book.save(tmp_path / "n.xlsx")
    paths = [
        tmp_path / "n.xlsx",
        write(gzip.compress(text.encode()), "n.csv.gz"),
        write(text.replace(",Å,b,c", ",å,B,C"), "n.txt"),
        zipped(tmp_path / "n.zip", {"n.csv": text}),
        write("Links\nFROM;To;Separation\nÅ;b;2,0\n\nb;c;1e0\n".encode("utf-16"), "n.dat"),
    ]
    for path in paths:
        problem = solver.read(path)
        assert (problem.name, facts(problem)) == ("n", facts(solver.read(write(text))))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("p edge 999999999999 1\ne 1 2\n", "limit"),
        ("p edge 3 1\ne 1 9\n", "line 2"),
        ("p edge 2 0\nn 1 900000\nn 2 900000\n", "limit"),
        ("0 99999999999 R > 1\n", "line 1"),
        ("99999999\n0,1\n1,0\n", "line 1"),
        ("from,to,separation\na,b,1e30\n", "line 2"),
        ("from,to,separation,penalty\na,b,1,-2\n", "line 2"),
        ("from;to;separation;penalty\na;b;1;0,5\nb;c;1;1.200\n", "line 3.*thousands"),
        (SCENARIO.replace("(1, 10)", "(1, 99999999999)"), "SPECTRUM"),
        (SCENARIO.replace("2 3 {", "2 9 {"), "two cells"),
    ],
)
def test_lies_and_excess_are_refused(write, content, words):
    with pytest.raises(InputError, match=words):
        solver.read(write(content))


def test_archives_that_escape_or_swell_are_refused(write, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="outside its folder"):
        solver.read(zipped(tmp_path / "a.zip", {"../n.csv": "0,1\n1,0\n"}))
    monkeypatch.setattr("solver.model.limits.MAX_FILE_BYTES", 10_000)
    swollen = "0,1\n1,0\n" + "\n" * 20_000
    for path in zipped(tmp_path / "b.zip", {"n": swollen}), write(gzip.compress(swollen.encode())):
        with pytest.raises(InputError, match="larger than the limit"):
            solver.read(path)
