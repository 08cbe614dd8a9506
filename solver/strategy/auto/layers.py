"""Solving and bounding each layer separately, where the layers' costs add up.

This is sound because no rule binds transmitters of different layers.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solver.engine.board import Proof
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.slices import Slices
from solver.model.arrays import Ints
from solver.strategy.auto.schedule import Schedule
from solver.strategy.scheduler import Task
from solver.strategy.span import simple_assignment

MOST_PARTS = 16
"""Each part has a dozen tasks. Beyond this, layers share a part."""
Sides = list[tuple[Ints, Context]]
Strategy = Callable[[Context, Schedule], Slices[None]]


def parts_of(instance: Instance) -> list[Ints]:
    """The transmitters of each part, in the original numbering; none if it is not to be split."""
    problem = instance.original
    if problem.layer_of is None or problem.objective.is_strict:
        return []
    part = problem.layer_of[problem.cell_of] % MOST_PARTS
    parts = [np.flatnonzero(part == number) for number in np.unique(part)]
    return parts if len(parts) > 1 else []


def solve_apart(context: Context, schedule: Schedule, strategy: Strategy) -> Slices[None]:
    whole, sides = context.instance, Sides()
    start = None if context.start is None else whole.plan_of(context.start)
    for members in parts_of(whole):
        part_start = None if start is None else start[members]
        side = context.fork().nested(whole.original.subset(members), whole.objective, part_start)
        side.board.offer_start(side.start)
        sides.append((members, side))
        # The whole has no plan until every part has one.
        if not (side.board.best or side.board.closed):
            yield from simple_assignment(side)
    _gather(context, sides, side)
    for members, side in sides:
        # The largest get the most time, but a small one may be hard too.
        share = max(len(members) / whole.original.size, 1 / MOST_PARTS)
        lanes = math.ceil(share * context.lanes)
        side = replace(side, lanes=lanes, memory=share, proves=context.proves)
        beside = schedule.beside(side, share=share, follower=_follow(context, sides, side))
        beside.start([Task(strategy(side, beside))])


def _follow(context: Context, sides: Sides, side: Context) -> Slices[None]:
    seen = None
    while True:
        if (news := (side.board.value, side.board.least, side.board.infeasible)) != seen:
            seen = news
            _gather(context, sides, side)
        yield


def _gather(context: Context, sides: Sides, latest: Context) -> None:
    """Pass what the parts have found on to the whole."""
    board, instance, boards = context.board, context.instance, [side.board for _, side in sides]
    board.explanation = next(
        (part_board.explanation for part_board in boards if part_board.explanation), None
    )
    least = sum(part_board.least for part_board in boards)
    if proofs := [part_board.proof for part_board in boards if part_board.proof]:
        strongest = max(proofs, key=lambda proof: proof.value)
        witnesses = [
            witness.within(members)
            for members, side in sides
            for witness in side.board.best_witnesses
        ]
        if strongest.value == math.inf:
            board.adopt(strongest, None, witnesses)
            return
        has_cells = all(proof.subgraph for proof in proofs)
        cells = tuple(label for proof in proofs if has_cells for label in proof.subgraph)
        board.adopt(Proof(least, f"layers by {strongest.method}", cells), None, witnesses)
    bests = [part_board.best for part_board in boards if part_board.best]
    total = sum(part_best.score.exact_value for part_best in bests)
    is_better = not board.best or total < board.best.score.exact_value
    if latest.board.best and len(bests) == len(boards) and is_better:
        plan = instance.original.pinned.copy()
        for (members, side), best in zip(sides, bests, strict=True):
            plan[members] = side.instance.plan_of(best.channels)
        board.offer(instance.from_plan(plan), latest.board.best.method)
