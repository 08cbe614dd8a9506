"""Exhaustive search for what `search/fasoft/exhaustive.py` cannot put into tables of pairs.

That is intermodulation, coverage, and the count of retunings. It is a depth-first branch and
bound, which proves problems of a few transmitters, or with a few retunings.
"""

from typing import NamedTuple

import numpy as np

from solver.bounds.nonbinary.differences import least_spans
from solver.engine.context import Context
from solver.engine.kernels import SLICE, helper, inline, kernel
from solver.engine.slices import Slices
from solver.engine.spectrum import ChannelGrid
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.rules.intermodulation import Intermodulation
from solver.search.changes.counting import (
    CHANGES,
    UNKEPT,
    Counter,
    CountingModel,
    changes_of,
    level_of,
    place,
    recount,
)
from solver.search.fasoft.exhaustive import EXHAUSTED, FOUND, PAUSED
from solver.search.nonbinary.state import (
    BROKEN,
    FAR,
    PAID,
    WORK,
    DraftModel,
    DraftState,
    slot_of,
    weigh,
)

METHOD = "exhaustion"
MOST_ENTRIES = 20_000_000
"""Transmitters times channels."""
FEW_RETUNINGS = 3
"""Up to so many are ruled out one by one, which is far quicker than ruling out many at once."""


class Turns(NamedTuple):
    """The free transmitters in the order in which they are decided. Twins follow one another."""

    transmitter: Ints
    twins_left: Ints
    """How many of its twins are yet to be decided, itself included."""
    least_gap: Ints
    """Between two of those twins, in channels."""
    least_span: Ints
    """Of all those twins together."""
    is_anchored: bool
    """Whether the first transmitter need only be tried in the first slot."""


class Descent(NamedTuple):
    """Where the search stands. All arrays but `depth` have an entry for each turn."""

    slot: Ints
    """The slot that is being tried: NONE before the first, and the grid's width for `left out`."""
    is_open: Flags
    """The slots that are worth trying."""
    paid: Floats
    """The draft's cost before this turn."""
    depth: Ints


class Cutoff(NamedTuple):
    """Wanted are a lower level, or the same with fewer changes; and at most `most_changes`."""

    level: float
    changes: float
    most_changes: float


def exhaust_drafts(context: Context, drafts: DraftModel) -> Slices[None]:
    instance, board = context.instance, context.board
    whole = ChannelGrid.between(instance.lowest, instance.ample)
    if instance.problem.size * whole.width > MOST_ENTRIES:
        return
    exhaustion = Exhaustion(context, CountingModel(drafts))
    if instance.objective.measures_range:
        yield from exhaustion.narrow(whole)
        return
    yield from exhaustion.rule_out_few_retunings(whole)
    yield from exhaustion.search(whole)
    board.exhausted(METHOD)
    if instance.original.ranks_by_changes:
        board.prove_changes(exhaustion.retuned)


class Exhaustion:
    def __init__(self, context: Context, model: CountingModel) -> None:
        self.context, self.model, self.turns = context, model, _turns(model)
        limit = context.instance.original.max_changes
        self.most_changes = FAR if limit is None else float(limit)

    @property
    def retuned(self) -> int:
        best = self.context.board.best
        return best.score.retuned if best else 0

    def narrow(self, whole: ChannelGrid) -> Slices[None]:
        """For a span or a largest channel: halve the gap from bound to value until it closes."""
        instance, board = self.context.instance, self.context.board
        if not board.best:
            yield from self.search(whole, enough=FAR)
        if not board.best:
            board.refute(METHOD)
        while not board.closed:
            target = int(board.value + board.bound) // 2
            for low, high in instance.windows(target):
                if high >= low and board.value > target:
                    yield from self.search(ChannelGrid.between(low, high), enough=target)
            if board.value > target:
                board.prove(target + 1, METHOD)
            yield

    def rule_out_few_retunings(self, whole: ChannelGrid) -> Slices[None]:
        board, ranks_by_changes = self.context.board, self.model.instance.original.ranks_by_changes
        while ranks_by_changes and (allowed := board.least_changes) < self.retuned:
            yield from self.search(whole, most_changes=allowed)
            if self.retuned > allowed:
                board.prove_changes(allowed + 1)
        move_cost = self.model.counter.move_cost
        if move_cost.any():
            for count in range(1, FEW_RETUNINGS + 1):
                level = self.model.drafts.constant + count * int(move_cost[move_cost > 0].min())
                yield from self.search(whole, below=level)
                if level < board.value:
                    board.prove(level, METHOD)

    def search(
        self,
        grid: ChannelGrid,
        below: float = FAR,
        most_changes: float = FAR,
        enough: float | None = None,
    ) -> Slices[None]:
        """Offer each assignment on `grid` that may beat the best one, within the limits given.

        With `enough`, stop once the board's value is down to that level.
        """
        instance, board = self.context.instance, self.context.board
        if (grid.slots(instance.fixed_channels) == NONE).any():
            return
        draft, counter = self.model.new_draft(grid, self.context.rng, is_exact=True)
        yield from draft.begin()
        size, most_changes = len(self.turns.transmitter), min(most_changes, self.most_changes)
        descent = Descent(
            slot=np.full(size, NONE),
            is_open=np.zeros((size, grid.width), bool),
            paid=np.zeros(size),
            depth=np.zeros(1, np.int64),
        )
        while enough is None or board.value > enough:
            # The level of a span is not a sum of costs, so there only the grid limits it.
            level = below if instance.objective.measures_range else min(below, board.value)
            changes = self.retuned if instance.original.ranks_by_changes else 0
            cutoff = Cutoff(float(level), float(changes), float(most_changes))
            outcome = _descend(draft.state, counter, self.turns, descent, cutoff, SLICE)
            if outcome == FOUND:
                board.offer(draft.channel.copy(), METHOD)
            yield
            if outcome == EXHAUSTED:
                return


def _turns(model: CountingModel) -> Turns:
    """First those that could keep a channel, then by priority, then by their number of rivals."""
    instance, graph, counter = model.instance, model.drafts.graph, model.counter
    cell_of, free = instance.problem.cell_of, counter.members
    # Merged transmitters that differ in today's channels are not twins here.
    todays_cell = np.where(counter.counts[counter.cell_of, UNKEPT] > 0, counter.cell_of, NONE)
    rivals = graph.row_sums(graph.demand[graph.other])[cell_of]
    keys = todays_cell, cell_of, -rivals, -instance.priorities, todays_cell == NONE
    order = free[np.lexsort([key[free] for key in keys])]
    cells = cell_of[order]

    is_first = (np.diff(cells, prepend=NONE) != 0) | (np.diff(todays_cell[order], prepend=0) != 0)
    begins = np.flatnonzero(is_first)
    counts = np.diff(begins, append=len(order))
    twins_left = np.repeat(begins + counts, counts) - np.arange(len(order))
    gap, span = instance.hard_graph.cosite[cells].astype(np.int64), np.zeros(len(order), np.int64)
    if rule := instance.problem.rule(Intermodulation):
        for begin, end in zip(begins.tolist(), (begins + counts).tolist(), strict=True):
            spans = least_spans(rule, cells[begin:end], is_one_zone=True)
            span[begin:end] = spans[:0:-1]
            gap[begin:end] = max(gap[begin], spans[min(end - begin, 2)])
    return Turns(order, twins_left, gap, span, instance.can_shift and len(begins) == 1)


@kernel
def _descend(
    state: DraftState, counter: Counter, turns: Turns, descent: Descent, cutoff: Cutoff, budget: int
) -> int:
    width, totals, size = state.grid.width, state.totals, len(turns.transmitter)
    totals[WORK] = 0
    while totals[WORK] < budget:
        totals[WORK] += 50
        depth = descent.depth[0]
        if depth < 0:
            return EXHAUSTED
        if depth == size or descent.slot[depth] == NONE:
            level, changes = level_of(state, counter), counter.totals[CHANGES]
            if totals[BROKEN] or _room(cutoff, level, changes) <= 0:
                descent.depth[0] -= 1
                continue
        if depth == size:
            descent.depth[0] -= 1
            return FOUND

        transmitter, slot = turns.transmitter[depth], descent.slot[depth]
        cell = counter.cell_of[transmitter]
        if slot == NONE:
            descent.paid[depth] = totals[PAID]
            _open_slots(state, counter, turns, descent, cutoff)
        else:
            place(state, counter, transmitter, _channel(state.grid, slot), -1)
            recount(counter, cell, 0, 0, 1)
            # Otherwise the rounding errors of coverage could add up.
            totals[PAID] = descent.paid[depth]

        slot += 1
        while slot < width and not descent.is_open[depth, slot]:
            slot += 1
        if slot < width or (slot == width and counter.priority[transmitter] < np.inf):
            place(state, counter, transmitter, _channel(state.grid, slot), 1)
            recount(counter, cell, 0, 0, -1)
            descent.slot[depth], descent.depth[0] = slot, depth + 1
        else:
            descent.slot[depth], descent.depth[0] = NONE, depth - 1
    return PAUSED


@inline
def _channel(grid: ChannelGrid, slot: int) -> int:
    return grid.first + slot if slot < grid.width else NONE


@inline
def _room(cutoff: Cutoff, level: float, changes: float) -> float:
    """Only assignments that add less than this to `level` are wanted."""
    if changes > cutoff.most_changes:
        return 0.0
    return cutoff.level - level + (1 if changes < cutoff.changes else 0)


@helper
def _open_slots(
    state: DraftState, counter: Counter, turns: Turns, descent: Descent, cutoff: Cutoff
) -> None:
    """Mark the slots in which the transmitter of this turn breaks nothing and costs little enough.

    Twins go in rising order, so a slot must also leave room above it for those that follow.
    """
    depth, width = descent.depth[0], state.grid.width
    transmitter, is_open = turns.transmitter[depth], descent.is_open[depth]
    cell = counter.cell_of[transmitter]
    level, changes = level_of(state, counter), counter.totals[CHANGES]
    weigh(state, transmitter, False)
    broken, paid = state.costs[BROKEN], state.costs[PAID]

    # Away from today's channels it may add a retuning. On one of them, it may not.
    added = changes_of(counter, cell, 1, -1) - changes_of(counter, cell, 0, 0)
    room = _room(cutoff, level, changes)
    room_away = _room(cutoff, level + added * counter.move_cost[cell], changes + added)
    for slot in range(width):
        is_open[slot] = paid[slot] < room_away and not broken[slot]
    for carrier in range(counter.first_carrier[cell], counter.first_carrier[cell + 1]):
        slot = slot_of(state.grid, counter.carriers[carrier])
        if slot != NONE:
            is_open[slot] = paid[slot] < room and not broken[slot]
    if depth and turns.twins_left[depth - 1] > 1:
        for slot in range(descent.slot[depth - 1]):
            is_open[slot] = False

    # `spared` of the twins that follow could be left out, and then need no room.
    spared, priority = 0, counter.priority[transmitter]
    while spared < turns.twins_left[depth] - 1 and (spared + 1) * priority < room:
        spared += 1
    top = _highest_open(is_open, width - 1)
    last, gap = top - turns.least_span[depth + spared], turns.least_gap[depth]
    for _ in range(turns.twins_left[depth] - spared - 1 if gap else 0):
        top = _highest_open(is_open, top - gap)
    last = min(last, top)
    if turns.is_anchored and depth == 0:
        last = min(last, 0)
    for slot in range(max(last + 1, 0), width):
        is_open[slot] = False


@inline
def _highest_open(is_open: Flags, slot: int) -> int:
    """At or below `slot`; negative if there is none."""
    while slot >= 0 and not is_open[slot]:
        slot -= 1
    return slot
