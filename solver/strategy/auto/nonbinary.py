"""What `auto` needs for non-binary rules: their pairwise part beside them, and explanations."""

import math
from dataclasses import replace

import numpy as np

from solver.bounds.nonbinary.differences import widest_group
from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.engine.spectrum import Grid
from solver.model.arrays import NONE
from solver.model.checker import score
from solver.model.errors import some
from solver.model.objective import Objective
from solver.model.result import Explanation
from solver.model.rules.intermodulation import Intermodulation
from solver.model.settled import SettledProblem
from solver.search.coverage.pairwise import spoiling_pairs, uncoverable
from solver.search.nonbinary.draft import Draft
from solver.search.nonbinary.state import DraftModel
from solver.search.nonbinary.steps import FORCED, LOWEST


def pairwise_problem(original: SettledProblem) -> SettledProblem:
    """A relaxation that the other methods understand. It lacks the weight that none can cover."""
    problem = original.binary_part()
    if problem.objective.needs_coverage:
        problem = replace(problem.binding_part(), objective=Objective.PENALTY, today=None)
    rows = problem.constraints.joined(spoiling_pairs(original))
    return replace(problem, constraints=rows.where(rows.pair_counts(problem.demand) > 0))


def pairwise_context(context: Context) -> Context | None:
    """`None` if it binds no two cells."""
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


def explain_nonbinary(context: Context) -> Slices[None]:
    """By counting, if that shows it; else by one that finds no channel, and what is in its way."""
    instance, board, original = context.instance, context.board, context.instance.original
    rule, available = instance.problem.rule(Intermodulation), instance.highest - instance.lowest + 1
    if rule and (group := widest_group(instance)) and group.spans[-1] >= available:
        labels, step = instance.labels_of(group.members), rule.step / 1e6
        text = f"By their {group.method}, the {len(group.members):,} carriers of {some(labels)} "
        text += (
            f"need at least {group.spans[-1] * step:g} MHz, but have {(available - 1) * step:g}."
        )
        board.explanation = Explanation(text, labels, int(group.spans[-1]) + 1, available)
        return
    draft = Draft(DraftModel(instance), Grid.between(instance.lowest, instance.ample), context.rng)
    yield from draft.begin()
    if board.best:
        yield from draft.take(board.best.channels)
    yield from draft.settle(draft.waiting, LOWEST)
    yield from draft.settle(left := draft.waiting[:1], FORCED)
    labels = instance.labels_of(np.arange(instance.problem.size))
    text = f"The {original.size:,} transmitters of {some(labels)} cannot all be assigned."
    channels = instance.plan_of(draft.channel)
    name = original.names(channels)
    if len(left) and draft.channel[left[0]] != NONE:
        for breach in score(original, channels, sample=1).broken:
            text += f" Where {name(instance.origin[left[0]])} fits best, {breach.describe(name)}."
    board.explanation = Explanation(text, labels, 0, available)
