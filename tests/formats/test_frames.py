"""Tables and graphs in memory give the problems that their files do."""

import re
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import solver
from solver.building import NETWORKS
from solver.formats import write_tables
from solver.formats.outputs.networks import tables_of
from tests.commands import command, rows_of

FORMS = [lambda frame: frame, lambda frame: frame.to_dict("list"), lambda f: f.to_dict("records")]


def stated(problem):
    """Positions stay text, so one may be 0.0 and the other 0."""
    rows = [row for table in tables_of(problem, str).values() for row in table]
    return [[re.sub(r"^-(?=0(.0)?$)|\.0$", "", str(field)) for field in row] for row in rows]


@pytest.mark.parametrize("name", NETWORKS)
def test_each_example_is_the_same_from_its_files_and_from_pandas(name, tmp_path):
    for path, content in write_tables(NETWORKS[name][0](), tmp_path / name).items():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
    frames = {path.stem: pd.read_csv(path) for path in (tmp_path / name).iterdir()}
    filed = solver.read(tmp_path / name)
    for form in FORMS:
        problem = solver.from_tables(**{table: form(frame) for table, frame in frames.items()})
        assert stated(problem) == stated(filed) and problem.warnings == filed.warnings


def test_pythons_own_values():
    cells = pd.DataFrame(
        {
            "demand": pd.array([2, 1, 1], "Int64"),
            "allowed": [[1, 200], range(3, 6), None],
            "channel": pd.array([None, 4, None], "Int64"),
            "fixed": [False, True, False],
        },
        pd.Index(["#1", "'x", "007"], name="cell"),
    )
    pairs = {"from": ["#1", "'x"], "to": ["007"] * 2, "separation": np.array([2, 1])}
    pairs["penalty"] = [np.float32(0.1), Decimal("0.10000000000000000001")]
    problem = solver.from_tables(cells=cells, pairs=pairs, settings={"channels": range(1, 201)})
    assert problem.labels == ("#1", "'x", "007") and not problem.warnings
    assert [problem.domain(cell).tolist() for cell in (0, 1)] == [[1, 200], [3, 4, 5]]
    assert problem.constraints.penalty.total() * 10**20 == 2 * 10**19 + 1
    result = solver.solve(problem)
    assert solver.to_rows(problem, result.assignment)[2] == {
        "transmitter": "'x",
        "channel": 4,
        "fixed": True,
    }
    assert str(result).startswith("network: optimal with 1 fixed after")
    assert solver.why(problem, result.assignment, "#1", carrier=2).channel in (1, 200)


def test_a_frame_that_is_a_matrix_and_one_that_is_filtered():
    cells = pd.DataFrame({"cell": [10, 20, 30], "demand": 1}).query("cell > 10")
    matrix = pd.DataFrame([[0, 3], [3, 0]], [20, 30], [20, 30])
    problem = solver.from_tables(cells=cells, pairs=matrix)
    assert problem.labels == ("20", "30") and problem.matrix()[0, 1] == 3


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"cells": {"cell": ["A", "B"], "demand": [1, -1]}}, "cells, line 3: .*negative"),
        ({"cells": {"cell": ["A", "B"], "demand": [1]}}, "cells: its columns differ"),
        ({"cells": "cells.csv"}, "cells: this str is not a table"),
        ({"cells": [["cell"], ["A"]]}, "is not a table"),
        ({"cells": []}, "cells"),
        ({"cells": [{"cell": "A"}], "pairs": [{"from": "A", "to": "Z", "separation": 1}]}, "'Z'"),
        ({"cells": [{"cell": "A"}], "settings": {"chanels": "1-4"}}, "unknown setting"),
    ],
)
def test_bad_tables_are_refused_with_their_place(tables, message):
    with pytest.raises(solver.InputError, match=message):
        solver.from_tables(**tables)


def test_a_graph_with_attributes_loops_and_lone_nodes():
    graph = nx.MultiDiGraph(name="mesh")
    graph.add_nodes_from([((0, 1), {"radios": 2}), "b", "alone"])
    graph.add_edges_from([((0, 1), "b", {"gap": 2}), ("b", (0, 1)), ((0, 1), (0, 1), {"gap": 5})])
    problem = solver.from_graph(graph, separation="gap", demand="radios")
    assert (problem.name, problem.labels) == ("mesh", ("(0, 1)", "b", "alone"))
    assert problem.matrix().tolist() == [[5, 2, 0], [2, 0, 0], [0, 0, 0]]
    with pytest.raises(solver.InputError, match="no attribute 'gaps'"):
        solver.from_graph(graph, separation="gaps")


def test_a_graphs_nodes_are_labels_just_as_they_are():
    nodes = ["A", " A", "#N/A", "'=x", "from", "Total"]
    problem = solver.from_graph(nx.path_graph(nodes))
    assert problem.labels == tuple(nodes) and len(problem.constraints) == 5


def test_rows_are_those_of_the_assignment_file(tmp_path):
    command(tmp_path, "example", "gsm")
    command(tmp_path, "solve", "gsm.xlsx", "--time", 0.3, "--out", ".")
    problem, path = solver.read(tmp_path / "gsm.xlsx"), tmp_path / "gsm.assignment.csv"
    rows = solver.to_rows(problem, solver.read_assignment(path, problem))
    kinds = {"channel": int, "fixed": "yes".__eq__, "mhz": float}
    filed = [{key: kinds.get(key, str)(text) for key, text in row.items()} for row in rows_of(path)]
    assert rows == filed


def test_a_setting_may_be_a_list_of_numbers():
    signals = {"point": ["P", "P"], "cell": ["A", "B"], "dbm": [-60, -62.5]}
    settings = {"protection": [9, -9.5], "channels": (1, 2)}
    problem = solver.from_tables(cells={"cell": ["A", "B"]}, signals=signals, settings=settings)
    assert not problem.warnings
    for channels, uncovered in (([1, 1], 1), ([1, 2], 0)):
        assert solver.check(problem, solver.Assignment(channels)).uncovered == uncovered
