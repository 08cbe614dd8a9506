"""Relaxing non-binary rules to constraints between pairs, which the other methods understand.

`auto` solves the relaxation beside the real problem, and passes on its bounds and assignments.
"""

import math
from dataclasses import replace

from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.model.objective import Objective
from solver.model.settled import SettledProblem
from solver.search.coverage.pairwise import spoiling_pairs, uncoverable


def pairwise_problem(original: SettledProblem) -> SettledProblem:
    """A relaxation that the other methods understand. It lacks the weight that none can cover."""
    problem = original.binary_part()
    if problem.objective.needs_coverage:
        problem = replace(problem.binding_part(), objective=Objective.PENALTY, today=None)
    rows = problem.constraints.joined(spoiling_pairs(original))
    return replace(problem, constraints=rows.where(rows.pair_counts(problem.demand) > 0))


def pairwise_context(context: Context) -> Context | None:
    """The context for solving the pairwise relaxation, or `None` if that binds no two cells."""
    problem = pairwise_problem(original := context.instance.original)
    rows = problem.constraints
    if not (problem.other_rules or original.has_points) and (rows.a == rows.b).all():
        return None
    start = None if context.start is None else original.start.channels
    return context.nested(problem, problem.objective, start)


def follow(context: Context, side: Context) -> Slices[None]:
    """Pass on the side's bounds, which hold here too; and its plans, which may.

    It is to be resumed after each slice of the side's tasks.
    """
    instance, board, seen, known, wait = context.instance, context.board, None, None, 0
    constant, scale = uncoverable(instance.original), instance.scale
    while True:
        if side.board.proof is not known and (known := side.board.proof):
            value = side.board.least + constant
            # No plan has a value between two levels, unless costs were rounded.
            value = scale.value(scale.level(value)) if scale.is_exact else value
            proof = known._replace(value=math.inf if side.board.infeasible else value)
            board.adopt(proof, None, side.board.best_witnesses)
        if side.board.best is not seen and (wait <= 0 or side.board.closed):
            seen, wait = side.board.best, 20 + instance.problem.size // 20
            if (channels := side.board.channels) is not None:
                board.offer(instance.from_plan(channels), "the pairwise problem")
        wait -= 1
        yield
