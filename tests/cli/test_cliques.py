import json

from solver.bounds.tour import shortest_tour
from solver.engine.slices import finish
from tests.bounds.test_tour import read_tsplib
from tests.commands import command
from tests.processes import EXAMPLES

PH62 = EXAMPLES / "philadelphia/Ph62.csv"


def test_bounds_side_by_side():
    found = command(".", "bound", PH62, "--json").json
    assert found["lower_bound"] == found["best_value"] == 82
    methods = {bound["method"] for bound in found["bounds"] if bound["subgraph"]}
    assert {"walk", "Hamiltonian path", "spanning tree", "level-0 clique"} <= methods


def test_the_clique_method_through_files(tmp_path):
    def run(*arguments):
        done = command(tmp_path, *arguments)
        assert done.status == 0, done.err
        return done.out

    clique = json.loads(run("clique", PH62, "--level", 1, "--out", "c.csv", "--json"))
    assert (clique["size"], set(clique["members"])) == (36, {"8", "9", "16"})
    run("subgraph", PH62, "2,3", "10", "17", "--like", "c.csv", "--out", "near.csv")
    run("subgraph", "near.csv", "--out", "near.tsp")
    assert finish(shortest_tour(read_tsplib((tmp_path / "near.tsp").read_text()), 0)).lower <= 82
    assert json.loads(run("solve", "near.csv", "--out", ".", "--json"))["span"] == 82
    run("fix", PH62, "near.assignment.csv", "--out", "Ph62.start")
    run("solve", PH62, "--start", "Ph62.start", "--out", ".", "--steps", 50)
    part, whole = ((tmp_path / f"{name}.assignment.csv").read_text() for name in ("near", "Ph62"))
    assert set(part.replace(",no", ",yes").splitlines()) < set(whole.splitlines())
