import json
from fractions import Fraction

import numpy as np
import pytest

import solver
from solver import InputError, Options
from solver.building.philadelphia import philadelphia_problem
from solver.engine.slices import finish
from solver.model import score
from solver.settling import settle_for_search
from solver.strategy.exploration.credit import Credit, Where
from solver.strategy.exploration.procedure import Exploration
from solver.strategy.exploration.saving import saving_path
from tests.brute import settled
from tests.commands import command
from tests.processes import EXAMPLES


def begin(problem, effort=10):
    return Exploration(problem, np.random.default_rng(1), effort, is_repeatable=True)


def follow(exploration):
    while finish(exploration.follow_advice()) != "done":
        pass
    return exploration


def explore(name, level):
    exploration = begin(settled(philadelphia_problem(name)))
    finish(exploration.survey())
    exploration.choose_level(level)
    return exploration


def cells(exploration):
    return {int(exploration.problem.transmitter_labels[t]) for t in exploration.step.members}


@pytest.mark.thorough
def test_the_reports_walk_through_ph6():
    exploration = explore("Ph6", 1)
    assert cells(exploration) == {8, 9, 16}
    spans = []
    while True:
        finish(exploration.assign())
        exploration.fix()
        finish(exploration.extend())
        step = exploration.step
        assert (step.whole.channels[step.members] == exploration.history.steps[-2].channels).all()
        assert step.bound <= step.subgraph_value <= step.value == step.subgraph_value + step.sigma
        spans.append((step.subgraph_value, step.value))
        if step.value == 426:
            break
        finish(exploration.add(exploration.free_in(exploration.standing().order[:1])))
    assert spans[0][0] <= 414 and spans[0][1] > 426
    assert len(cells(exploration)) <= 12 and exploration.bound == 426
    assert score(exploration.problem, step.whole.channels).valid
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
    assert exploration.step.value == 82
    exploration.history.undo()

    again = begin(exploration.problem)
    again.load(exploration.dump())
    assert again.step.action == "unfix C"
    again.history.redo()
    assert again.step.value == 82 and again.step.whole.credit.where is Where.WHOLE
    with pytest.raises(InputError, match="another problem"):
        begin(settled(philadelphia_problem("Ph64"))).load(exploration.dump())


def test_the_clique_method_runs_unattended():
    result = solver.solve(philadelphia_problem("Ph66"), Options(method="clique", time=100))
    assert (result.value, result.status) == (254, "optimal")
    first, *_, last = result.to_dict()["clique_steps"]
    assert first["step"].startswith("choose") and first["L(C) by"].endswith("on a clique")
    assert last["s(G)"] == 254 and last["s(G) by"].endswith("around C")
    assert result.to_dict()["found_by"] == "clique"


def test_the_clique_method_has_a_plan_before_its_first_round_and_says_whose(data):
    problem = solver.read(data / "cardiff/Test282.ctr")
    result = solver.solve(problem, Options(method="clique", steps=10, workers=1)).to_dict()
    assert result["value"] and result["found_by"].endswith("on the whole problem")
    assert "clique_steps" not in result


@pytest.mark.parametrize(("name", "least"), [("Ph3", 252), ("Test95", 47)])
def test_the_advice_alone_reaches_and_proves_the_optimum(name, least, request):
    if name == "Test95":
        problem = solver.read(request.getfixturevalue("data") / "cardiff/Test95.ctr")
    else:
        problem = philadelphia_problem(name)
    exploration = follow(begin(settled(problem)))
    assert exploration.best.value == exploration.bound == least


def test_a_plan_from_the_search_of_the_whole_is_not_credited_to_the_clique(data):
    exploration = begin(settle_for_search(solver.read(data / "celar/scen02"), Options()))
    finish(exploration.follow_advice())
    finish(exploration.search())
    assert exploration.best.value == 14
    assert exploration.step.whole.credit.where is Where.WHOLE
    assert str(exploration.history.steps[1].shown.credit) == "level-0 clique"


def test_assigning_starts_from_the_best_plan_held():
    problem = philadelphia_problem("Ph62")
    best = solver.solve(problem, Options(steps=200, workers=1))
    exploration = begin(settled(problem), effort=1)
    exploration.adopt(best.assignment.channels, "tabu", ())
    finish(exploration.choose_cells([str(cell) for cell in range(1, 21)]))
    finish(exploration.assign())
    assert exploration.step.subgraph_value == best.value
    assert exploration.step.subgraph_credit == Credit("tabu", Where.BEST)
    exploration.fix()
    finish(exploration.extend())
    assert (exploration.step.value, str(exploration.step.whole.credit)) == (82, "tabu in the run")


def test_the_whole_problem_is_never_advised_as_the_subgraph(write):
    # All four are a level-0 clique, as all of CELAR6-SUB1 is.
    exploration = follow(begin(settled(solver.read(write("0,3,1,1\n3,0,1,1\n1,1,0,3\n1,1,3,0\n")))))
    assert len(exploration.starts[0].members) == 4
    assert max(len(step.members) for step in exploration.history.steps) < 4
    assert exploration.best.value == exploration.bound == 4


def test_under_a_fixed_spectrum_the_correlations_bound_the_subgraph(data):
    problem = solver.read(data / "cardiff/Test95.ctr")
    exploration = begin(settle_for_search(problem, Options(channels="1-25")), effort=15)
    busiest = np.argsort(-exploration.instance.graph.degrees(True))[:30]
    finish(exploration.add(exploration.free_in(busiest)))
    bound, credit = exploration.step.shown
    # The other bounds show 20.
    assert bound > 30 and credit == Credit("correlations", Where.SUBGRAPH)


def test_going_back_begins_a_branch_and_loses_nothing():
    exploration = explore("Ph62", 1)
    history = exploration.history
    finish(exploration.assign())
    exploration.fix()
    history.undo()
    exploration.shift(1)
    history.go_to(0)
    exploration.choose_level(0)
    history.names[1] = "shifted"
    history.go_to(4)
    history.undo()
    exploration.load(saved := exploration.dump())
    history = exploration.history
    assert (history.parents, history.branches) == ([-1, 0, 1, 2, 2, 0], [0, 0, 0, 0, 1, 2])
    history.redo()
    assert (exploration.step.action, history.names[history.branch]) == ("shift C by +1", "shifted")
    for damage in ({"parents": [-1, 0, 1, 3, 2, 0]}, {"branch": 2}, {"names": []}, {"steps": []}):
        with pytest.raises(InputError, match="damaged"):
            exploration.load(json.dumps(json.loads(saved) | damage))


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
    finish(exploration.choose_cells(list("ABC")))
    follow(exploration)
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


def test_problems_that_differ_only_in_a_modulus_keep_their_explorations_apart(tmp_path):
    cells, paths = {"cell": ["A1", "A2"], "site": ["A", "A"]}, []
    for rule in {"site_modulo": 3}, {}, {"site_modulo": 3}, {}:
        problem = solver.from_tables(cells=cells, settings={"site_separation": 3, **rule})
        problem = settle_for_search(problem, Options())
        paths.append(saving_path(problem, tmp_path, "me"))
        paths[-1].write_text(Exploration(problem, np.random.default_rng(1)).dump())
    assert paths[0] == paths[2] != paths[1] == paths[3]
