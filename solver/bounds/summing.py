"""A bound on a network's cost, as the sum of bounds on regions that share no cell.

The network is cut into large regions, and those into smaller ones. The smallest are bounded first,
so that the sum is useful early. A larger region then replaces those inside it if it proves more.
Only one region is worked on at a time, and of the others only bounds and witnesses are kept.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.bounds.regions import Ties
from solver.engine.board import Witnesses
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


Report = Callable[[RegionBound], None]
BoundOfRegion = Callable[[Ints, int, Report], Slices[None]]
"""Takes the cells of a region, and an effort: how many times the least useful work it may do.
It may report any number of bounds."""
Prove = Callable[[RegionBound, Ints], None]
"""Takes the sum whenever it rises, and the cells that it is about."""


def sum_over_regions(
    ties: Ties, bound_of: BoundOfRegion, prove: Prove, smallest: int, largest: int
) -> Slices[None]:
    """Regions have about `smallest` to `largest` cells. Cells without ties are left out."""
    total = _Sum(bound_of, prove)
    *smaller_cuts, last_cut = yield from _nested_cuts(ties, smallest, largest)
    del ties
    for cut in smaller_cuts:
        failures = 0
        for cells in cut:
            level = yield from total.work_on(cells, EFFORTS[0])
            failures = 0 if level > 0 else failures + 1
            if failures == FAILURES:
                break
    rising = [(cells, -1) for cells in last_cut]
    for effort in EFFORTS:
        regions, rising = rising, []
        for cells, before in regions:
            level = yield from total.work_on(cells, effort)
            if level > WORTHWHILE * before:
                rising.append((cells, level))


class _Sum:
    """Each region that is worked on must hold all of an earlier one, or none of it."""

    def __init__(self, bound_of: BoundOfRegion, prove: Prove) -> None:
        self._bound_of, self._prove = bound_of, prove
        self._by_first_cell: dict[int, tuple[Ints, RegionBound]] = {}

    def work_on(self, cells: Ints, effort: int) -> Slices[int]:
        """Returns the highest level that was reported."""
        levels = [0]

        def report(found: RegionBound) -> None:
            levels.append(found.level)
            self._offer(cells, found)

        yield from self._bound_of(cells, effort, report)
        return max(levels)

    def _offer(self, cells: Ints, found: RegionBound) -> None:
        kept = self._by_first_cell
        inside = [cell for cell in cells.tolist() if cell in kept]
        if found.level <= sum(kept[cell][1].level for cell in inside):
            return
        for cell in inside:
            del kept[cell]
        kept[int(cells[0])] = cells, found
        regions, bounds = zip(*kept.values(), strict=True)
        witnesses = [witness for bound in bounds for witness in bound.witnesses]
        total = RegionBound(sum(bound.level for bound in bounds), witnesses)
        self._prove(total, np.concatenate(regions))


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
