"""Several threads cooling one plan of a large network, each in a block far from the others'.

Sweeping a block changes only the rows near it. Threads whose rows do not meet need no further
care, so they search exactly as one thread would. A block also fits into a core's cache.
"""

import threading
from collections.abc import Callable

import numpy as np

from solver.engine.slices import Slices
from solver.model.arrays import NONE, Flags, Ints, offsets, ranges
from solver.search.cost.cooling.cooler import CellBlock, Cooler, Heats
from solver.search.cost.regions import compact_parts
from solver.search.cost.tables import OTHER, CostTables

FEWEST_CELLS = 5000
"""A smaller network has too few blocks that lie apart, or blocks that are all edge."""
LARGEST_BLOCK, TURN_SWEEPS = 400, 8
APART = 0.15
"""The least share of the pairs of blocks that threads must be able to sweep at the same time."""
LEAD = 2
"""No block is swept again while another is more than so many turns behind."""


def blocks_apart(tables: CostTables) -> tuple[list[Ints], Flags] | None:
    """The cells of each block, and which pairs of them meet; `None` if too many pairs do."""
    cells = len(tables.self_link)
    if cells < FEWEST_CELLS:
        return None
    parts = compact_parts(tables, LARGEST_BLOCK)
    touched = [_touched(tables, part) for part in parts]
    every = np.concatenate(touched)
    begins = offsets(np.array([len(rows) for rows in touched]))[:-1]
    meet = np.zeros((len(parts), len(parts)), bool)
    for index, rows in enumerate(touched):
        is_touched = np.zeros(cells, bool)
        is_touched[rows] = True
        meet[index] = np.logical_or.reduceat(is_touched[every], begins)
    return (parts, meet) if meet.mean() <= 1 - APART else None


def _touched(tables: CostTables, cells: Ints) -> Ints:
    """Those that may move when `cells` are swept, and those whose rows change when they do."""
    swaps = tables.rivals[cells]
    moving = np.union1d(cells, tables.links[swaps[swaps != NONE], OTHER])
    links = ranges(tables.start[moving], tables.start[moving + 1] - tables.start[moving])[1]
    return np.union1d(moving, tables.links[links, OTHER])


class Team:
    """The lanes that cool the `prices` of its founder."""

    def __init__(self, founder: Cooler, heats: Heats, parts: list[Ints], meet: Flags) -> None:
        self.prices, self._heats, self._meet = founder.prices, heats, meet
        self._whole, *self._blocks = founder.set_caps(heats.hot, [np.concatenate(parts), *parts])
        self._turns, self._is_taken = np.zeros(len(parts), np.int64), np.zeros(len(parts), bool)
        self._changed = threading.Condition()
        self._is_finished = False
        self._waiting = 0
        """The threads that want a snapshot."""

    def cool(self, cooler: Cooler, share: Callable[[], float]) -> Slices[bool]:
        """`share` says how far the cooling should be. True for the lane that finishes the plan."""
        heats = self._heats
        while block := self._take(share):
            try:
                sweeps = np.full(TURN_SWEEPS, heats.at(now := share()))
                slices = list(cooler.sweep(block.cells, sweeps))
                cooler.end_round(block, heats, now)
            finally:
                self._release(block)
            # A block is never held while the scheduler gives the thread other work.
            yield from slices
        with self._changed:
            self._changed.wait_for(lambda: not self._is_taken.any())
            is_first, self._is_finished = not self._is_finished, True
        if is_first:
            yield from cooler.mend(self._whole, heats)
        return is_first

    def snapshot(self) -> Ints:
        """The plan, with no swap half made."""
        with self._changed:
            self._waiting += 1
            self._changed.wait_for(lambda: not self._is_taken.any())
            self._waiting -= 1
            self._changed.notify_all()
            return self.prices.position.copy()

    def _take(self, share: Callable[[], float]) -> CellBlock | None:
        """Of the blocks that meet none that is taken, the one that has had the fewest turns."""
        with self._changed:
            self._changed.wait_for(lambda: not self._waiting and len(self._free_blocks()))
            if self._is_finished or share() >= 1:
                return None
            free = self._free_blocks()
            index = int(free[self._turns[free].argmin()])
            self._is_taken[index] = True
            self._turns[index] += 1
            return self._blocks[index]

    def _release(self, block: CellBlock) -> None:
        with self._changed:
            self._is_taken[self._blocks.index(block)] = False
            self._changed.notify_all()

    def _free_blocks(self) -> Ints:
        is_due = self._turns <= self._turns.min() + LEAD
        return np.flatnonzero(is_due & ~self._meet[self._is_taken].any(axis=0))
