"""A program written against release 0a3b6b9. It must never change.

It uses every public name that this release added. The programs of earlier releases use the rest.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import networkx

import solver
from solver import Assignment, Options, Verification, Why

files = Path(sys.argv[1])

problem = solver.from_tables(
    cells={"Zelle": ["A", "B", "C"], "site": ["Hill", "Hill", "Port"], "Ile": [2, 1, 2]},
    pairs=[{"from": "B", "to": "C", "separation": 2}],
    neighbours={"from": ["A"], "to": ["C"]},
    settings={"cell_separation": 3, "site_separation": 2},
    name="coast",
    columns="Ile=demand",
    strict=True,
)
assert (problem.name, problem.labels, problem.size) == ("coast", ("A", "B", "C"), 5)
result = solver.solve(problem, Options(time=100))
assert (result.status, result.value, result.fixed) == ("optimal", 6, 0)
assert "optimal" in str(result)

plan = Assignment([1, 4, 6, 2, -1], fixed=[True, False, False, False, False])
rows = solver.to_rows(problem=problem, assignment=plan, options=Options(band="470-471/0.1"))
assert rows[0]["fixed"] is True and rows[4]["channel"] is None
assert (rows[1]["transmitter"], rows[1]["channel"], float(rows[1]["mhz"])) == ("A", 4, 470.3)

plan = Assignment([1, 4, 6, 2, 5])
start = Assignment([2, -1, -1, -1, -1], fixed=[True, False, False, False, False])
assert len(solver.check(problem, plan, None, start=start).moved_fixed) == 1
why = solver.why(
    problem=problem,
    assignment=plan,
    label="C",
    options=Options(objective="span", channels="1-9"),
    start=None,
    carrier=2,
)
assert isinstance(why, Why) and why.trouble
assert (why.label, why.channel, why.fixed, why.cost) == ("C", 5, False, 0)
assert not why.mhz and why.free
(rival,) = [rival for rival in why.rivals if rival.broken]
assert (rival.label, rival.channel, rival.apart) == ("B", 6, 1) and rival.needs and not rival.cost
assert (why.stretches[0].first, why.stretches[-1].last) == (1, 9)
assert (why.stretches[-1].first, why.stretches[-1].state) == (8, "free")
assert why.stretches[0].reason and not why.stretches[-1].cost

graph = networkx.Graph()
graph.add_node("North", carriers=2)
graph.add_edge("North", "South", apart=3)
linked = solver.from_graph(graph=graph, separation="apart", demand="carriers")
assert (linked.size, linked.matrix()[0, 1]) == (3, 3)
assert solver.solve(solver.from_graph(networkx.petersen_graph())).value == 2

show = solver.read(files / "show")
excused = solver.solve(show, Options(objective="span", excuse_fixed=True, time=100))
assert (excused.status, excused.fixed) == ("optimal", 2)

found = solver.classify(solver.read(files / "city.csv"))
assert (found.bound, found.ratio) == (10, 10 / found.span) and found.bound_method
assert found.bound_cells <= found.bound_transmitters <= 7
assert found.approach in ("sequential", "cliques", "whole")

with tempfile.TemporaryDirectory() as folder:
    (certified,) = (files.parent / "runs").glob("ring-*")
    shutil.copytree(certified, run := Path(folder, "ring"))
    verified = solver.verify(folder=run, time=100, export=Path(folder, "formula"))
    assert isinstance(verified, Verification) and verified.holds and verified.valid
    assert (verified.status, verified.value, verified.certified_bound) == ("optimal", 2, 2)
    assert verified.argument and not verified.refusal and verified.exported
    assert verified.to_dict()["status"] == "optimal"
