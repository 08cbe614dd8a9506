from dataclasses import replace
from itertools import count

from benchmarks.families import FAMILIES
from solver.engine.slices import finish
from solver.search.cost.annealer import Annealer
from solver.search.cost.minimising import lay_out
from solver.search.cost.replicas import cool_unrelated, is_tight
from tests.brute import context_for


def annealer_for(family):
    clock = count()
    context = context_for(FAMILIES[family][0](1), "penalty")
    context = replace(context, progress=lambda: next(clock) / 25)
    annealer = Annealer(context, lay_out(context, context.board.whole_spectrum()))
    return annealer, (0.5 * annealer.heaviest, 0.05 * annealer.heaviest)


def test_loose_hard_rules_need_no_replicas():
    annealer, heats = annealer_for("gsm")
    assert not finish(is_tight(annealer, heats[0]))


def test_replicas_find_a_valid_plan_where_cooling_alone_does_not():
    annealer, heats = annealer_for("tight")
    assert finish(is_tight(annealer, heats[0]))
    best = finish(cool_unrelated(annealer, heats, 1.0))
    assert annealer.context.board.best
    assert annealer.context.board.value == best.cost
