"""The search for the fewest channels, against brute force and planted optima."""

import pytest

from benchmarks.families import hidden_order, planted_order
from solver.engine.slices import finish, limited
from solver.search.fitting.order import lower_order
from solver.strategy.span import first_assignment
from tests.brute import context_for, valid_plans, values, varied_problem


def lower_to(context, order, slices):
    for _ in limited(lower_order(context), slices):
        if context.board.value <= order:
            break
    return context.board.value


def test_the_worst_assignment_is_lowered_to_the_optimum():
    improved = 0
    for seed in range(100):
        problem = varied_problem(seed, size=4, domains=True)
        context, plans = context_for(problem, "order"), valid_plans(problem, "order", 14)
        if len(plans):
            orders = values(problem, plans, "order")
            context.board.offer(plans[orders.argmax()].astype(int)[context.instance.origin], "")
            improved += context.board.value > orders.min()
            assert lower_to(context, orders.min(), 300) == orders.min(), seed
    assert improved > 10


@pytest.mark.parametrize("seed", [1, 4, 6])
def test_the_channels_of_a_planted_assignment_are_found(seed):
    context = context_for(hidden_order(seed, ends=400), "order")
    finish(first_assignment(context))
    assert context.board.value > planted_order(seed)
    assert lower_to(context, planted_order(seed), 1000) == planted_order(seed)
