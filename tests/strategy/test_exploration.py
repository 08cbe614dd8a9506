from fractions import Fraction

import numpy as np
import pytest

import solver
from solver import InputError, Options
from solver.building.philadelphia import philadelphia_problem
from solver.engine.slices import finish
from solver.model import score
from solver.settling import settle_for_search
from solver.strategy.exploration.procedure import Exploration
from tests.brute import settled
from tests.commands import command
from tests.processes import EXAMPLES


def explore(name, level):
    problem = settled(philadelphia_problem(name))
    exploration = Exploration(problem, np.random.default_rng(1), 10, is_repeatable=True)
    finish(exploration.survey())
    exploration.choose_level(level)
    return exploration


def cells(exploration):
    return {int(exploration.problem.transmitter_labels[t]) for t in exploration.step.members}


def test_the_reports_walk_through_ph6():
    exploration = explore("Ph6", 1)
    assert cells(exploration) == {8, 9, 16}
    spans = []
    while True:
        finish(exploration.assign())
        exploration.fix()
        finish(exploration.extend())
        step = exploration.step
        assert (step.whole[step.members] == exploration.steps[-2].channels).all()
        assert step.bound <= step.subgraph_value <= step.value == step.subgraph_value + step.sigma
        spans.append((step.subgraph_value, step.value))
        if step.value == 426:
            break
        finish(exploration.add(exploration.free_in(exploration.standing().order[:1])))
    assert spans[0][0] <= 414 and spans[0][1] > 426
    assert len(cells(exploration)) <= 12 and exploration.bound == 426
    assert score(exploration.problem, step.whole).valid
    assert exploration.advice() == "done"


def test_editing_shifting_undoing_and_reloading():
    exploration = explore("Ph62", 1)
    with pytest.raises(InputError, match="Assign the subgraph first"):
        exploration.fix()
    finish(exploration.add(np.array(exploration.problem.transmitters_by_label["1"])))
    finish(exploration.remove(exploration.step.members[:1]))
    assert cells(exploration) == {1, 8, 9, 16} and exploration.step.members[0] == 1
    finish(exploration.assign())
    before = exploration.step.channels
    exploration.shift(-2)
    kept = before - 2 >= before.min()
    assert (exploration.step.channels == np.where(kept, before - 2, -1)).all()
    finish(exploration.assign())
    assert (exploration.step.channels[kept] == before[kept] - 2).all()
    exploration.fix()
    exploration.unfix()
    finish(exploration.extend())
    assert exploration.step.value == 82 and exploration.go_to(exploration.position - 1)

    again = Exploration(settled(philadelphia_problem("Ph62")), np.random.default_rng(2))
    again.load(exploration.dump())
    assert (
        again.step.action == "unfix C"
        and again.go_to(again.position + 1)
        and again.step.value == 82
    )
    with pytest.raises(InputError, match="another problem"):
        explore("Ph64", 0).load(exploration.dump())


def test_the_clique_method_runs_unattended():
    result = solver.solve(philadelphia_problem("Ph66"), Options(method="clique", time=100))
    assert (result.value, result.status) == (254, "optimal")
    assert result.to_dict()["clique_steps"][0]["step"].startswith("choose")


@pytest.mark.parametrize(("name", "least"), [("Ph3", 252), ("Ph6", 426), ("Test95", 47)])
def test_the_advice_alone_reaches_and_proves_the_optimum_and_undo_keeps_it(name, least, request):
    if name == "Test95":
        problem = solver.read(request.getfixturevalue("data") / "cardiff/Test95.ctr")
    else:
        problem = philadelphia_problem(name)
    exploration = Exploration(settled(problem), np.random.default_rng(1), 10, is_repeatable=True)
    while finish(exploration.follow_advice()) != "done":
        pass
    assert exploration.best.value == exploration.bound == least
    exploration.go_to(0)
    exploration.choose_level(0)
    exploration.load(exploration.dump())
    assert exploration.best.value == exploration.best.bound == least


def test_unfixing_leaves_the_value_of_the_subgraph_alone():
    exploration = explore("Ph62", 1)
    finish(exploration.assign())
    before = exploration.step.subgraph_value
    exploration.fix()
    exploration.unfix()
    finish(exploration.extend())
    step = exploration.step
    assert (step.subgraph_value, step.sigma) == (before, None) and step.value > before


def test_exact_costs_are_saved_and_tell_problems_apart(write):
    def priced(penalty):
        rows = "".join(f"{a},{b},1,{penalty}\n" for a, b in ("AB", "BC", "AC"))
        problem = solver.read(write("from,to,separation,penalty\n" + rows))
        problem = settle_for_search(problem, Options(channels="1-2"))
        return Exploration(problem, np.random.default_rng(1))

    exploration = priced("0.1")
    while finish(exploration.follow_advice()) != "done":
        pass
    (again := priced("0.1")).load(exploration.dump())
    assert again.step.bound == again.step.subgraph_value == again.best.value == Fraction(1, 10)
    with pytest.raises(InputError, match="another problem"):
        priced("0.2").load(exploration.dump())


def test_the_near_clique_command(write, tmp_path):
    found = command(
        tmp_path, "clique", EXAMPLES / "philadelphia/Ph6.csv", "--near", "--json", "--out", "C.csv"
    ).json
    assert found["bound"] == 426 and found["size"] == len(found["members"]) < 481
    assert command(tmp_path, "bound", "C.csv", "--json").json["lower_bound"] == 426
