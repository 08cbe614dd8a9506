"""Names that look alike, headings that are misspelt, and rows of totals, in a network's tables."""

import pytest

import solver
from solver import InputError
from tests.commands import command

CELLS = "cell,channel\nMill A,1\nSt. Ann 07,1\n"
NEIGHBOURS = "from,to\nMill A,St. Ann 07\n"
COVERAGE = {
    "settings": "setting,value\nprotection,9\n",
    "points": "point,weight\nP1,2\nP2,3\n",
    "signals": "point,cell,dbm\nP1,Mill A,-60\nP2,St. Ann 07,-60\n",
}


@pytest.fixture
def network(write, tmp_path):
    def read(**tables):
        for name, content in ({"cells": CELLS, "neighbours": NEIGHBOURS} | tables).items():
            write(content, f"{name}.csv")
        return solver.read(tmp_path)

    return read


@pytest.mark.parametrize("name", ["ST. ANN 07", "St.\u00a0Ann07", "St Ann 07", "St. Ann 7"])
def test_a_reference_means_the_only_cell_that_it_looks_like(network, write, name):
    problem = network(neighbours=f"from,to\nMill A,{name}\n")
    (warning,) = problem.warnings
    assert len(problem.constraints) and "as 'St. Ann 07'" in warning
    plan = solver.read_assignment(write(f"cell,channel\n{name},4\nMill A,2\n", "s.txt"), problem)
    assert plan.channels.tolist() == [2, 4] and "look alike" in plan.input_warnings[0].cause


def test_a_reference_that_looks_like_two_cells_is_refused(network):
    with pytest.raises(InputError, match="Did you mean 'A1' or 'A01'"):
        network(cells="cell\nA1\nA01\nB\n", neighbours="from,to\na1,B\n")


@pytest.mark.parametrize("heading", ["cell", "Cell name"])
def test_the_names_in_a_single_column_may_hold_spaces(network, heading):
    problem = network(cells=f"{heading}\nMill A\nSt. Ann 07\n")
    assert (problem.labels, problem.warnings) == (("Mill A", "St. Ann 07"), ())


def test_a_row_without_a_name_may_hold_any_units(network):
    problem = network(cells="cell,demand\n,pcs\nMill A,2\nSt. Ann 07,1\n")
    assert (problem.size, problem.warnings) == (3, ())


def test_two_spellings_are_one_site(network):
    cells = "cell,site\nMill A,Quay\nSt. Ann 07,QUAY\n"
    problem = network(cells=cells, settings="setting,value\nsite_separation,4\n")
    assert problem.matrix()[0, 1] == 4 and "sites 'Quay' and 'QUAY'" in problem.warnings[0]


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"cells": "cell,group\nMill A,G 1\nSt. Ann 07,G1\n"}, "groups 'G 1' and 'G1'"),
        (
            {"cells": "cell,zone,profile\nMill A,Z 1,analogue\nSt. Ann 07,Z1,analogue\n"},
            "zones 'Z 1' and 'Z1'",
        ),
        (COVERAGE | {"points": "point\nP1\nP2\nP02\n"}, "points 'P2' and 'P02'"),
        (COVERAGE | {"points": "point\np1\nP2\n"}, "'P1' as 'p1'"),
    ],
)
def test_every_column_of_names_is_watched(network, tables, said):
    assert said in network(**tables).warnings[0]


@pytest.mark.parametrize(
    "tables",
    [
        {"cells": "cell,demand\nTotal,2\nMill A,1\nSt. Ann 07,1\n"},
        {"cells": "cell,demand\nMill A,1\nSt. Ann 07,1\nNorth Total,2\nGrand Total,2\n"},
        {"neighbours": NEIGHBOURS + "Total,\n"},
        {"interference": "from,to,co\nMill A,St. Ann 07,2\nMill A Total,,2\n,Sum,2\n"},
        COVERAGE | {"points": COVERAGE["points"] + "Sum,5\n"},
        COVERAGE | {"signals": COVERAGE["signals"] + "Total,,-120\n"},
    ],
)
def test_rows_of_totals_are_left_out(network, tables):
    problem = network(**tables)
    (warning,) = problem.warnings
    assert problem.size == 2 and "left out as totals" in warning


@pytest.mark.parametrize(
    ("heading", "said"),
    [("Lockd", "a known heading is 'locked'"), ("Forbidden ARFCNs", ""), ("Last change", "")],
)
def test_the_verdict_names_every_column_that_is_not_used(network, tmp_path, heading, said):
    (warning,) = network(cells=f"cell,channel,{heading}\nMill A,1,3\nSt. Ann 07,2,\n").warnings
    assert "not used" in warning and said in warning
    assert heading in command(tmp_path, "check", ".").out.splitlines()[0]
    assert command(tmp_path, "check", ".", "--json").json["unused_columns"] == [heading]


def test_it_names_a_few_and_counts_the_rest(network, tmp_path):
    network(cells="cell,channel,a1,b1,c1,d1,e1\nMill A,1,x,x,x,x,x\nSt. Ann 07,2,,,,,\n")
    first = command(tmp_path, "check", ".").out.splitlines()[0]
    assert first.endswith("ignoring the columns 'a1', 'b1', 'c1' and 2 more")


def test_so_does_that_of_a_run(write, tmp_path):
    write("from,to,separation,Penality\nA,B,1,5\n")
    first = command(tmp_path, "solve", "problem.csv", "--out", "o").out.splitlines()[0]
    assert first.endswith("ignoring the column 'Penality'")
    assert '"unused_columns": [\n    "Penality"' in (tmp_path / "o" / "result.json").read_text()
