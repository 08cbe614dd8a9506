import numpy as np
import pytest

import solver
from solver import InputError, Options
from solver.building.philadelphia import philadelphia_problem
from solver.engine.slices import finish
from solver.model import score
from solver.strategy.exploration.procedure import Exploration
from tests.brute import settled


def explore(name, level):
    exploration = Exploration(settled(philadelphia_problem(name)), np.random.default_rng(1))
    finish(exploration.survey())
    exploration.choose(level)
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
        assert step.bound <= step.subgraph_span <= step.span == step.subgraph_span + step.sigma
        spans.append((step.subgraph_span, step.span))
        if step.span == 426:
            break
        finish(exploration.add(exploration.candidates()[0].members))
    assert spans[0][0] <= 414 and spans[0][1] > 426
    assert len(cells(exploration)) <= 12 and exploration.bound == 426
    assert score(exploration.problem, step.whole).valid
    assert exploration.advice() == "done"


def test_editing_shifting_undoing_and_reloading():
    exploration = explore("Ph62", 1)
    with pytest.raises(InputError, match="Assign the subgraph first"):
        exploration.fix()
    finish(exploration.add(exploration.twins(0)))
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
    assert exploration.step.span == 82 and exploration.undo()

    again = Exploration(settled(philadelphia_problem("Ph62")), np.random.default_rng(2))
    again.load(exploration.dump())
    assert again.step.action == "unfix C" and again.redo() and again.step.span == 82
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
    exploration = Exploration(settled(problem), np.random.default_rng(1))
    while finish(exploration.follow_advice()) != "done":
        pass
    assert exploration.best.span == exploration.bound == least
    while exploration.undo():
        pass
    exploration.choose(0)
    exploration.load(exploration.dump())
    assert exploration.best_ever.span == exploration.best_ever.bound == least
