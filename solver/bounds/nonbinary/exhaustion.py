"""Exhaustive search under non-binary rules, which proves problems of a few transmitters."""

from typing import NamedTuple

import numpy as np

from solver.bounds.nonbinary.differences import least_spans
from solver.engine.context import Context
from solver.engine.kernels import SLICE, helper, kernel
from solver.engine.slices import Slices
from solver.engine.spectrum import Grid
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.rules.intermodulation import Intermodulation
from solver.search.nonbinary.draft import Draft
from solver.search.nonbinary.state import (
    BROKEN,
    FAR,
    PAID,
    WORK,
    DraftModel,
    DraftState,
    move,
    weigh,
)

METHOD = "exhaustion"
MOST_ENTRIES = 20_000_000
PAUSED, FOUND, EXHAUSTED = range(3)
MOVER, TWINS, IS_TWIN, GAP, SPAN, SLOT = range(6)


class Tree(NamedTuple):
    """A row of `levels` for each depth: its transmitter; how many twins are left, itself included;
    whether the one before is a twin; the least gap between two; the least span of all those left;
    and its slot, or the width for none. `paid` is the cost so far, and `lost` that of the unplaced.
    """

    levels: Ints
    priority: Floats
    paid: Floats
    lost: Floats
    is_open: Flags
    depth: Ints
    is_anchored: bool


def exhaust_nonbinary(context: Context, model: DraftModel) -> Slices[None]:
    instance, board = context.instance, context.board
    if instance.problem.size * (instance.ample - instance.lowest + 1) > MOST_ENTRIES:
        return
    whole = Grid.between(instance.lowest, instance.ample)
    if instance.objective.measures_range:
        while not board.closed:
            # A narrower target is refuted far sooner, and raises the bound.
            target = int(board.value + board.bound) // 2 if board.best else None
            windows = (
                [Grid.between(*window) for window in instance.windows(target)]
                if target is not None
                else [whole]
            )
            for grid in (grid for grid in windows if grid.width > 0):
                if not (yield from _search(context, model, grid, FAR, target)):
                    break
            else:
                if target is None:
                    board.refute(METHOD)
                else:
                    board.prove(target + 1, METHOD)
            yield
        return
    # Few retunings are ruled out far sooner than many.
    cheapest = model.prices.moving[model.prices.moving > 0].min(initial=FAR)
    for limit in (model.constant + cheapest * k for k in range(1, 4) if cheapest < FAR):
        yield from _search(context, model, whole, limit, None)
        if limit < board.value:
            board.prove(limit, METHOD)
    yield from _search(context, model, whole, FAR, None)
    board.exhausted(METHOD)


def _search(
    context: Context, model: DraftModel, grid: Grid, limit: float, target: int | None
) -> Slices[bool]:
    """Offers every plan that may cost less than `limit` and the best. False if it broke off."""
    instance, board = context.instance, context.board
    is_span = instance.objective.measures_range
    if not all(grid.slots(instance.fixed_channels) != NONE):
        return True
    draft = Draft(model, grid, context.rng)
    yield from draft.begin()
    tree = _tree(draft)
    while not (is_span and board.best and (target is None or board.value <= target)):
        below = FAR if is_span else min(limit, board.value) - model.constant
        if (outcome := _descend(draft.state, tree, float(below), SLICE)) == EXHAUSTED:
            return True
        if outcome == FOUND:
            board.offer(draft.channel.copy(), METHOD)
        yield
    return False


def _tree(draft: Draft) -> Tree:
    model, free, instance = draft.model, draft.free, draft.model.instance
    problem, rule, moving = (
        instance.problem,
        instance.problem.rule(Intermodulation),
        model.prices.moving,
    )
    rivals = model.graph.row_sums(model.graph.demand[model.graph.other])[problem.cell_of[free]]
    order = free[np.lexsort((-rivals, -instance.priorities[free], moving[free] == 0))]
    cells, levels = problem.cell_of[order], np.zeros((len(order) + 1, 6), np.int64)
    levels[:-1, MOVER], levels[:, SLOT] = order, NONE
    levels[1:-1, IS_TWIN] = (np.diff(cells) == 0) & (moving[order[1:]] + moving[order[:-1]] == 0)
    for first in np.flatnonzero(levels[:-1, IS_TWIN] == 0).tolist():
        count = int(levels[first + 1 :, IS_TWIN].argmin()) + 1
        twin_levels = levels[first : first + count]
        twin_levels[:, TWINS], twin_levels[:, GAP] = (
            np.arange(count, 0, -1),
            instance.hard_graph.cosite[cells[first]],
        )
        if rule:
            spans = least_spans(rule, cells[first : first + count], True)
            twin_levels[:, SPAN], twin_levels[:, GAP] = (
                spans[:0:-1],
                max(spans[:3][-1], twin_levels[0, GAP]),
            )
    is_optional = instance.objective.may_leave_out
    priority = instance.priorities[order].astype(float) if is_optional else np.full(len(order), FAR)
    paid, lost = np.zeros((2, len(levels)))
    paid[0] = draft.state.totals[PAID]
    is_open = np.zeros((len(order), draft.grid.width), bool)
    is_anchored = instance.can_shift and bool(levels[0, TWINS] == len(order))
    return Tree(levels, priority, paid, lost, is_open, np.zeros(1, np.int64), is_anchored)


@kernel
def _descend(state: DraftState, tree: Tree, limit: float, budget: int) -> int:
    width, levels, totals = state.grid.width, tree.levels, state.totals
    totals[WORK] = 0
    while totals[WORK] < budget:
        depth = tree.depth[0]
        if depth < 0:
            return EXHAUSTED
        if depth == len(tree.priority):
            tree.depth[0] -= 1
            if tree.paid[depth] + tree.lost[depth] < limit:
                return FOUND
            continue
        mover, slot = levels[depth, MOVER], levels[depth, SLOT] + 1
        if slot == 0:
            _open_slots(state, tree, depth, limit - tree.paid[depth] - tree.lost[depth])
        elif slot <= width:
            move(state, mover, NONE)
        while slot < width and not tree.is_open[depth, slot]:
            slot += 1
        levels[depth, SLOT], totals[PAID] = slot if slot <= width else NONE, tree.paid[depth]
        if slot > width:
            tree.depth[0] -= 1
            continue
        if slot < width:
            move(state, mover, state.grid.first + slot)
        tree.paid[depth + 1] = totals[PAID]
        tree.lost[depth + 1] = tree.lost[depth] + tree.priority[depth] * (slot == width)
        tree.depth[0] += not totals[BROKEN] and totals[PAID] + tree.lost[depth + 1] < limit
    return PAUSED


@helper
def _open_slots(state: DraftState, tree: Tree, depth: int, room: float) -> None:
    """Twins go in rising order, so a slot must leave room above it for those that are to follow."""
    level, is_open, width = tree.levels[depth], tree.is_open[depth], state.grid.width
    weigh(state, level[MOVER], False)
    lowest = tree.levels[depth - 1, SLOT] if level[IS_TWIN] else 0
    for slot in range(width):
        is_open[slot] = (
            slot >= lowest and not state.costs[BROKEN, slot] and state.costs[PAID, slot] < room
        )
    spared = 0
    while spared < level[TWINS] - 1 and (spared + 1) * tree.priority[depth] < room:
        spared += 1
    top, needed = width - 1, level[TWINS] - spared
    while top >= 0 and not is_open[top]:
        top -= 1
    last = top - tree.levels[depth + spared, SPAN]
    for _ in range(needed - 1 if level[GAP] else 0):
        top -= level[GAP]
        while top >= 0 and not is_open[top]:
            top -= 1
    last = 0 if tree.is_anchored and not depth and min(last, top) >= 0 else min(last, top)
    for slot in range(max(last + 1, 0), width):
        is_open[slot] = False
