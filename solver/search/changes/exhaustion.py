"""Exhaustive search that counts retunings. It proves small problems, and small limits."""

from typing import NamedTuple

import numpy as np

from solver.engine.context import Context
from solver.engine.kernels import SLICE, kernel
from solver.engine.slices import Slices
from solver.engine.spectrum import Grid
from solver.model.arrays import NONE, Flags, Ints
from solver.search.changes.counting import CHANGES, Counter, CountingModel, level_of, place, recount
from solver.search.nonbinary.state import BROKEN, FAR, PAID, WORK, DraftState, weigh

METHOD = "exhaustion"
MOST_ENTRIES = 2_000_000
"""Transmitters times channels."""
PAUSED, FOUND, EXHAUSTED = range(3)


class Path(NamedTuple):
    """At each depth: the slot that is tried, or the width for none; and those that may be."""

    slot: Ints
    is_open: Flags
    depth: Ints


class Cutoff(NamedTuple):
    """Wanted are a lower level, or the same with fewer changes; and at most `limit` changes."""

    level: float
    changes: float
    limit: float


def exhaust_changes(context: Context, model: CountingModel) -> Slices[None]:
    instance, board = context.instance, context.board
    whole, limit = Grid.between(instance.lowest, instance.ample), instance.original.max_changes
    most = FAR if limit is None else limit
    if instance.problem.size * whole.width > MOST_ENTRIES:
        return
    if instance.objective.measures_range:
        yield from _narrow(context, model, whole, most)
        return
    # Few retunings are ruled out far sooner than many.
    while instance.original.ranks_by_changes and board.least_changes < _retuned(context):
        allowed = board.least_changes
        yield from _search(context, model, whole, allowed)
        if _retuned(context) > allowed:
            board.prove_changes(allowed + 1)
    yield from _search(context, model, whole, most)
    board.exhausted(METHOD)
    if instance.original.ranks_by_changes:
        board.prove_changes(_retuned(context))


def _retuned(context: Context) -> int:
    return context.board.best.score.retuned if context.board.best else 0


def _narrow(context: Context, model: CountingModel, whole: Grid, limit: float) -> Slices[None]:
    """Halve the gap between the bound and the value, again and again."""
    instance, board = context.instance, context.board
    yield from _search(context, model, whole, limit, FAR)
    if not board.best:
        board.refute(METHOD)
    while not board.closed:
        target = int(board.value + board.bound) // 2
        for low, high in instance.windows(target):
            if high >= low:
                yield from _search(context, model, Grid.between(low, high), limit, target)
        if board.value > target:
            board.prove(target + 1, METHOD)
        yield


def _search(
    context: Context, model: CountingModel, grid: Grid, limit: float, target: float | None = None
) -> Slices[None]:
    """Offer each assignment that may beat the best; with a `target`, until the board reaches it."""
    instance, board = context.instance, context.board
    if (grid.slots(instance.fixed_channels) == NONE).any():
        return
    draft, counter = model.new_draft(grid, context.rng, is_exact=True)
    yield from draft.begin()
    size = len(counter.members)
    path = Path(np.full(size, NONE), np.zeros((size, grid.width), bool), np.zeros(1, np.int64))
    while target is None or board.value > target:
        best, cutoff = board.best, Cutoff(FAR, 0.0, float(limit))
        if best and target is None:
            changes = best.score.retuned if instance.original.ranks_by_changes else 0
            cutoff = Cutoff(float(best.level), float(changes), float(limit))
        outcome = _descend(draft.state, counter, path, cutoff, SLICE)
        if outcome == FOUND:
            board.offer(draft.channel.copy(), METHOD)
        yield
        if outcome == EXHAUSTED:
            return


@kernel
def _descend(state: DraftState, counter: Counter, path: Path, cutoff: Cutoff, budget: int) -> int:
    width, totals, members = state.grid.width, state.totals, counter.members
    totals[WORK] = 0
    while totals[WORK] < budget:
        totals[WORK] += 50
        depth, level, changes = path.depth[0], level_of(state, counter), counter.totals[CHANGES]
        if depth < 0:
            return EXHAUSTED
        if depth == len(members) or path.slot[depth] == NONE:
            is_better = level < cutoff.level or (level == cutoff.level and changes < cutoff.changes)
            if totals[BROKEN] or changes > cutoff.limit or not is_better:
                path.depth[0] -= 1
                continue
        if depth == len(members):
            path.depth[0] -= 1
            return FOUND
        mover, slot = members[depth], path.slot[depth]
        cell = counter.cell_of[mover]
        if slot == NONE:
            weigh(state, mover, False)
            # The transmitters of a cell take their slots in rising order.
            lowest = path.slot[depth - 1] if depth > counter.first_member[cell] else 0
            for option in range(width):
                is_cheap = level + state.costs[PAID, option] <= cutoff.level
                is_free = option >= lowest and not state.costs[BROKEN, option]
                path.is_open[depth, option] = is_cheap and is_free
        following, last = slot + 1, width if counter.priority[mover] < np.inf else width - 1
        while following < width and not path.is_open[depth, following]:
            following += 1
        if slot != NONE:
            place(state, counter, mover, state.grid.first + slot if slot < width else NONE, -1)
            recount(counter, cell, 0, 0, 1)
        if following > last:
            path.slot[depth], path.depth[0] = NONE, depth - 1
            continue
        at = state.grid.first + following if following < width else NONE
        place(state, counter, mover, at, 1)
        recount(counter, cell, 0, 0, -1)
        path.slot[depth], path.depth[0] = following, depth + 1
    return PAUSED
