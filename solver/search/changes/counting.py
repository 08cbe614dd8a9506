"""Counting a draft assignment's retunings exactly, as its transmitters move.

The carriers of a cell are interchangeable. So the cell's retunings are the smaller of two numbers:
its transmitters that are away from today's channels, and today's carriers that none has kept.
"""

import copy
from typing import NamedTuple

import numpy as np

from solver.engine.kernels import helper, inline
from solver.engine.spectrum import ChannelGrid
from solver.model.arrays import NONE, Floats, Ints, offsets
from solver.search.nonbinary.draft import Draft
from solver.search.nonbinary.state import PAID, DraftModel, DraftState, move

AWAY, UNKEPT, UNDECIDED = range(3)
CHANGES, EXTRA = range(2)


class Counter(NamedTuple):
    """Its cells are those of the original problem, since twins differ in today's channels."""

    cell_of: Ints
    members: Ints
    first_member: Ints
    """The free transmitters, cell by cell."""
    carriers: Ints
    first_carrier: Ints
    """Today's channels that a free transmitter could keep, cell by cell."""
    counts: Ints
    """For each cell: AWAY, UNKEPT, and the transmitters that an exact search has yet to decide."""
    move_cost: Floats
    priority: Floats
    """What it costs to leave a transmitter out; infinite where that is not allowed."""
    totals: Floats
    """The CHANGES, and the EXTRA levels of the value that the draft's own state lacks."""


class CountingModel:
    """What the drafts of one problem share. Where retunings do not matter, it counts none."""

    def __init__(self, drafts: DraftModel) -> None:
        self.instance, self.drafts = drafts.instance, copy.copy(drafts)
        instance, problem, original = self.instance, self.instance.problem, self.instance.original
        # The counter charges for moves, and is exact where a cell's transmitters are exchanged.
        self.drafts.prices = drafts.prices._replace(moving=np.zeros(problem.size))
        cell_of, cells = original.cell_of[instance.origin], original.cells
        free = np.flatnonzero(~problem.fixed)
        free = free[np.argsort(cell_of[free], kind="stable")]
        move_cost, free_count = np.zeros(cells), np.bincount(cell_of[free], minlength=cells)
        if problem.today:
            move_cost[cell_of[free]] = problem.today.move_cost.units[problem.cell_of[free]]

        away, unkept, keepable = np.zeros((3, cells), np.int64)
        carriers = np.zeros(0, np.int64)
        if (today := original.today) and (problem.today or original.counts_changes):
            keepers, held = today.kept(original.grouping, original.tuned(original.pinned))
            away = np.bincount(original.cell_of[original.fixed], minlength=cells)
            away -= np.bincount(original.cell_of[keepers], minlength=cells)
            left = today.where(~np.isin(np.arange(len(today.cell)), held))
            on_raster = left.where(left.on_air.hertz == left.on_air.steps * left.on_air.step)
            unkept, keepable = left.counts, on_raster.counts
            carriers = on_raster.on_air.steps[np.argsort(on_raster.cell, kind="stable")]

        may_leave_out = instance.objective.may_leave_out
        self.counter = Counter(
            cell_of=cell_of.astype(np.int64),
            members=free,
            first_member=offsets(free_count).astype(np.int64),
            carriers=carriers.astype(np.int64),
            first_carrier=offsets(keepable).astype(np.int64),
            counts=np.column_stack([away, unkept, free_count]).astype(np.int64),
            move_cost=move_cost,
            priority=np.where(may_leave_out, instance.priorities.astype(float), np.inf),
            totals=np.zeros(2),
        )
        # What the fixed transmitters force is paid outside the levels.
        forced = np.minimum(away + free_count, unkept) - np.minimum(free_count, unkept)
        self._constant = drafts.constant - move_cost @ forced

    def new_draft(
        self, grid: ChannelGrid, rng: np.random.Generator, is_exact: bool = False
    ) -> tuple[Draft, Counter]:
        """With no transmitter placed. For an exact search, they count as undecided."""
        counts = self.counter.counts.copy()
        counts[:, UNDECIDED] *= is_exact
        changes = np.clip(counts[:, UNKEPT] - counts[:, UNDECIDED], 0, counts[:, AWAY])
        totals = np.array([changes.sum(), self._constant + self.counter.move_cost @ changes], float)
        return Draft(self.drafts, grid, rng), self.counter._replace(counts=counts, totals=totals)


@inline
def level_of(state: DraftState, counter: Counter) -> float:
    return float(state.totals[PAID] + counter.totals[EXTRA])


@inline
def changes_of(counter: Counter, cell: int, more_away: int, more_kept: int) -> int:
    """While some of its transmitters are undecided, the fewest that it can end with."""
    counts = counter.counts
    unkept = counts[cell, UNKEPT] - more_kept - counts[cell, UNDECIDED]
    return int(max(min(counts[cell, AWAY] + more_away, unkept), 0))


@helper
def recount(counter: Counter, cell: int, away: int, kept: int, undecided: int) -> None:
    """Add to the counts of a cell."""
    before = changes_of(counter, cell, 0, 0)
    counter.counts[cell, AWAY] += away
    counter.counts[cell, UNKEPT] -= kept
    counter.counts[cell, UNDECIDED] += undecided
    rise = changes_of(counter, cell, 0, 0) - before
    counter.totals[CHANGES] += rise
    counter.totals[EXTRA] += rise * counter.move_cost[cell]


@helper
def would_keep(counter: Counter, channel: Ints, cell: int, at: int) -> bool:
    """Whether the cell has a carrier on `at` today that none of its transmitters has kept."""
    spare = 0
    for index in range(counter.first_carrier[cell], counter.first_carrier[cell + 1]):
        spare += counter.carriers[index] == at
    if spare:
        for index in range(counter.first_member[cell], counter.first_member[cell + 1]):
            spare -= channel[counter.members[index]] == at
    return spare > 0


@helper
def place(state: DraftState, counter: Counter, transmitter: int, at: int, sign: int) -> None:
    """With the sign 1, put a lifted transmitter on `at`; with -1, lift it from there.

    `at` is NONE for one that is left out.
    """
    if at == NONE:
        counter.totals[EXTRA] += sign * counter.priority[transmitter]
        return
    cell = counter.cell_of[transmitter]
    if sign < 0:
        move(state, transmitter, NONE)
    keeps = would_keep(counter, state.channel, cell, at)
    if sign > 0:
        move(state, transmitter, at)
    recount(counter, cell, 0 if keeps else sign, sign if keeps else 0, 0)
