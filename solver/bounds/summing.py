"""A bound on a network's cost, as the sum of bounds on regions that share no cell.

The network is cut into large regions, and those into smaller ones. The smallest are bounded first,
so that the sum is useful early. A larger region then replaces those inside it if it proves more.
Only one region is worked on at a time, and of the others only bounds and witnesses are kept.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.bounds.regions import Ties
from solver.engine.board import Board, Witnesses
from solver.engine.slices import Slices
from solver.model.arrays import Ints

PIECES = 3
"""A region is cut into so many. If its work grows as a cube, they take a ninth of its time."""
FAILURES = 4
"""After so many small regions in a row that prove nothing, the lighter ones are passed over."""
EFFORTS = (1, 3, 9, 27)
WORTHWHILE = 1.003
"""One of the largest regions gets the next effort only if the last raised its bound so much."""


class RegionBound(NamedTuple):
    """The cells of a region pay at least `level` among themselves."""

    level: int
    witnesses: Witnesses = ()


BoundOfRegion = Callable[[Ints, int], Slices[RegionBound]]
"""Takes the cells of a region, and an effort: how many times the least useful work it may do."""


def sum_over_regions(
    board: Board, method: str, ties: Ties, bound_of: BoundOfRegion, smallest: int, largest: int
) -> Slices[None]:
    """Regions have about `smallest` to `largest` cells. Cells without ties are left out."""
    total = _Sum(board, method)
    *smaller_cuts, last_cut = yield from _nested_cuts(ties, smallest, largest)
    del ties
    for cut in smaller_cuts:
        failures = 0
        for cells in cut:
            found = yield from bound_of(cells, EFFORTS[0])
            total.offer(cells, found)
            failures = 0 if found.level > 0 else failures + 1
            if failures == FAILURES:
                break
    rising = [(cells, -1) for cells in last_cut]
    for effort in EFFORTS:
        regions, rising = rising, []
        for cells, before in regions:
            found = yield from bound_of(cells, effort)
            total.offer(cells, found)
            if found.level > WORTHWHILE * before:
                rising.append((cells, found.level))


class _Sum:
    """Each region that is offered must hold all of an earlier one, or none of it."""

    def __init__(self, board: Board, method: str) -> None:
        self._board, self._method = board, method
        self._by_first_cell: dict[int, RegionBound] = {}

    def offer(self, cells: Ints, found: RegionBound) -> None:
        kept = self._by_first_cell
        inside = [cell for cell in cells.tolist() if cell in kept]
        if found.level <= sum(kept[cell].level for cell in inside):
            return
        for cell in inside:
            del kept[cell]
        kept[int(cells[0])] = found
        witnesses = [witness for region in kept.values() for witness in region.witnesses]
        level = sum(region.level for region in kept.values())
        self._board.prove(level, self._method, None, witnesses)


def _nested_cuts(ties: Ties, smallest: int, largest: int) -> Slices[list[list[Ints]]]:
    """The cut into the smallest regions comes first; within a cut, the most heavily tied region."""
    loads = ties.loads()
    wholes, cuts = [np.flatnonzero(loads > 0)], list[list[Ints]]()
    size = _even_size(len(wholes[0]), largest)
    while not cuts or size >= smallest:
        regions = []
        for whole in wholes:
            regions += yield from _cut(ties, whole[np.argsort(-loads[whole])], size)
        wholes = sorted(regions, key=lambda cells: -loads[cells].sum())
        cuts.insert(0, wholes)
        size = -(-size // PIECES) if size > 1 else 0
    return cuts


def _cut(ties: Ties, seeds: Ints, most: int) -> Slices[list[Ints]]:
    """Regions that hold all `seeds` and no other cell. Each grows from the first that is left."""
    is_free, regions = np.zeros(len(ties.start) - 1, bool), []
    is_free[seeds] = True
    for seed in seeds.tolist():
        if is_free[seed]:
            regions.append(ties.region(seed, _even_size(len(seeds), most), is_free))
            is_free[regions[-1]] = False
            yield
    return regions


def _even_size(cells: int, most: int) -> int:
    """That of the fewest equal regions of at most `most` cells."""
    return -(-cells // max(-(-cells // most), 1))
