import numpy as np
import pytest

from solver.bounds import summing
from solver.bounds.regions import Ties
from solver.bounds.summing import RegionBound, sum_over_regions
from solver.engine.slices import finish


def summed(ties, level_of, smallest, largest):
    """The regions that were asked for, with their efforts; and the sums that were proved."""
    asked, proved = [], []

    def bound_of(cells, effort, report):
        asked.append((set(cells.tolist()), effort))
        yield
        level = level_of(cells, effort)
        report(RegionBound(level, [(level, cells)]))

    finish(
        sum_over_regions(ties, bound_of, lambda total, _: proved.append(total), smallest, largest)
    )
    return asked, proved


def ring(cells):
    every = np.arange(cells)
    return Ties.of(cells, every, (every + 1) % cells, np.ones(cells))


@pytest.mark.parametrize("largest", [1, 7, 30, 100])
def test_no_cell_counts_twice_whichever_regions_win(largest):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        ties = Ties.of(60, *rng.integers(60, size=(2, 90)), rng.integers(0, 4, 90).astype(float))
        asked, proved = summed(ties, lambda cells, _, r=rng: r.integers(3 * len(cells)), 1, largest)
        assert max(len(cells) for cells, _ in asked) <= largest
        assert set().union(*(cells for cells, _ in asked)) == set(np.flatnonzero(ties.loads()))
        assert (np.diff([level for level, _ in proved]) > 0).all()
        for level, witnesses in proved:
            levels, regions = zip(*witnesses, strict=True)
            assert level == sum(levels) and np.bincount(np.concatenate(regions)).max() == 1


def test_small_regions_come_first_and_effort_rises_while_it_pays():
    asked, proved = summed(ring(36), lambda cells, effort: len(cells) ** 2 + min(effort, 3), 2, 18)
    expected = [(2, 1)] * 18 + [(6, 1)] * 6 + [(18, 1)] * 2 + [(18, 3)] * 2 + [(18, 9)] * 2
    assert [(len(cells), effort) for cells, effort in asked] == expected
    assert len(proved) == len(asked) - 2 and proved[-1][0] == 2 * (18**2 + 3)


def test_regions_that_prove_nothing_are_soon_given_up():
    asked, proved = summed(ring(36), lambda *_: 0, 4, 36)
    sizes = [len(cells) for cells, _ in asked]
    assert sizes == [4] * summing.FAILURES + [12] * 3 + [36] * 2 and not proved
