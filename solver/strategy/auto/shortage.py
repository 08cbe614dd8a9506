"""When the given channels cannot suffice: proving it, and bounding the damage."""

import math
from collections.abc import Callable
from functools import partial
from itertools import chain

import numpy as np
from msgspec import structs

from solver.bounds.cost.correlation import bound as correlations
from solver.bounds.packing import packing_bound
from solver.bounds.subgraphs import Subgraphs
from solver.engine.context import Context
from solver.engine.slices import Slices, limited
from solver.model.objective import Objective
from solver.search.cost.layout import TableLayout
from solver.strategy.explanation import blame, proof_members, too_narrow, with_damage
from solver.strategy.span import first_assignment
from solver.verify.spans.span import SpanArgument
from solver.verify.subgraph import Group


def cost_bounds(context: Context) -> Slices[None]:
    """The bounds of the objectives that may break constraints, one after another."""
    if not context.instance.objective.pays_penalties:
        yield from shortage(context, slices=200)
    elif context.instance.has_binding_rules and not context.board.best:
        yield from impossibility(context)
    yield from limited(packing_bound(context), 400)


def shortage(context: Context, slices: int) -> Slices[None]:
    """For `errors` and `violations`: find an assignment that breaks nothing, or bound the damage.

    Pushing everything above a broken pair up by its shortfall mends that pair and harms no other.
    So the least span is at most the given span plus the errors.
    """
    instance, board = context.instance, context.board
    problem = instance.problem
    bare = context.nested(problem.separations_only(), Objective.SPAN)
    widest = (
        1 if instance.objective.counts_shortfall else instance.separations.separation.max(initial=1)
    )
    subgraphs = Subgraphs(bare)

    def stretch(work: Slices[None]) -> Slices[None]:
        for _ in work:
            excess = bare.board.bound - (instance.highest - instance.lowest)
            if bare.board.proof and (least := math.ceil(excess / widest)) > board.bound:
                _prove_excess(context, bare, least)
            yield

    yield from stretch(subgraphs.quick())
    if not board.explanation:
        strict = context.nested(problem, Objective.SPAN, context.start)
        yield from limited(first_assignment(strict), slices)
        if (channels := strict.board.channels) is not None:
            board.offer(channels, strict.board.best.method if strict.board.best else "")
        elif strict.board.infeasible and strict.board.proof:
            board.prove(1, strict.board.proof.method, problem.cell_of[proof_members(strict)])
            yield from blame(context, problem)
    yield from stretch(subgraphs.thorough())


def _prove_excess(context: Context, bare: Context, least: int) -> None:
    instance, proof = context.instance, bare.board.proof
    assert proof
    witnesses = [
        witness.within(instance.origin)._replace(argument=partial(_with_excess, witness.argument))
        for witness in bare.board.best_witnesses
    ]
    cells = instance.problem.cell_of[proof_members(bare)]
    context.board.prove(least, f"excess span by {proof.method}", cells, witnesses)
    context.board.explanation = too_narrow(context, bare)


def explained_correlations(context: Context, layout: TableLayout) -> Slices[None]:
    """The correlation bound. While it is the best, the explanation tells of it."""
    board, reason, told, proof = context.board, None, None, None
    for _ in chain(correlations.correlation_bound(context, layout), [None]):
        is_best = board.proof and board.proof.method == correlations.METHOD
        if is_best and context.instance.objective.counts_breaches and not board.infeasible:
            is_ours = board.explanation is told
            if not is_ours or board.proof is not proof:
                reason, proof = reason if is_ours else board.explanation, board.proof
                board.explanation = told = with_damage(context, reason)
        yield


def _with_excess(argument: Callable[..., SpanArgument], groups: list[Group]) -> SpanArgument:
    return structs.replace(argument(groups), excess=True)


def all_or_not(context: Context) -> Slices[None]:
    """For `unplaced`: place all, or prove that some must go.

    Each that is left out could be added a widest separation above the others. So the least span
    is at most the given one plus that for each.
    """
    instance, board, problem = context.instance, context.board, context.instance.problem
    priorities = np.cumsum([0, *np.sort(instance.priorities[~problem.fixed])])
    bare, strict = (
        context.nested(side, Objective.SPAN) for side in (problem.separations_only(), problem)
    )
    widest, subgraphs = int(instance.separations.separation.max(initial=1)), Subgraphs(bare)

    def stretch(work: Slices[None]) -> Slices[None]:
        for _ in chain(work, [None]):
            excess = bare.board.bound - (instance.highest - instance.lowest)
            if bare.board.proof and excess > 0:
                least = priorities[min(math.ceil(excess / max(widest, 1)), len(priorities) - 1)]
                _prove_excess(context, bare, least)
            yield

    yield from stretch(subgraphs.quick())
    yield from stretch(limited(subgraphs.thorough(), 100))
    if not board.explanation:
        yield from first_assignment(strict)
    if (channels := strict.board.channels) is not None and strict.board.best:
        board.offer(channels, strict.board.best.method)
    elif strict.board.infeasible and strict.board.proof and len(priorities) > 1:
        board.prove(
            priorities[1], strict.board.proof.method, problem.cell_of[proof_members(strict)]
        )


def impossibility(context: Context) -> Slices[None]:
    """Until there is an assignment: try to prove that the hard constraints need a wider span."""
    instance, board = context.instance, context.board
    problem = instance.binding
    bare = context.nested(problem.separations_only(), Objective.SPAN)
    subgraphs = Subgraphs(bare)
    for _ in chain(subgraphs.quick(), subgraphs.thorough(), [None]):
        if bare.board.proof and bare.board.bound > instance.highest - instance.lowest:
            board.explanation = too_narrow(context, bare)
            witnesses = [witness.within(instance.origin) for witness in bare.board.best_witnesses]
            board.refute(bare.board.proof.method, problem.cell_of[proof_members(bare)], witnesses)
        if board.best or board.infeasible:
            return
        yield
