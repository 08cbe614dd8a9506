"""What it costs to share spectrum, as square matrices for regions of a network."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.bounds.regions import Ties
from solver.engine.instance import Instance
from solver.model.arrays import NONE, Ints
from solver.model.channels.footprints import lowest_step
from solver.model.costs import HARD
from solver.model.rules.overlap import Overlap

MOST_CELLS = 600
"""The eigenvectors of so many take 40 ms."""
MOST_STEPS = 1024
"""Of one cell. It keeps products within 64 bits; further transmitters are left out."""


class Region(NamedTuple):
    """`cost[0]` is what two cells pay for `unit` shared steps, and `most[0]` how many they can
    share. A cell shares with itself at least those that it has `taken`, of `steps[0]` in all.

    Where adjacent channels matter, `cost[1]` and `most[1]` are for those pairs, and `steps[1]`
    counts the channels with those just above them.
    """

    cost: Ints
    unit: Ints
    most: Ints
    taken: Ints
    steps: list[int]
    cells: Ints


class _Rows(NamedTuple):
    """What cells `a` and `b` pay for an overlap, or if `is_adjacent` for that; or HARD."""

    a: Ints
    b: Ints
    cost: Ints
    is_adjacent: Ints


def regions(instance: Instance) -> Iterator[Region]:
    """They share no cell."""
    problem, raster = instance.problem, instance.original.frequencies
    size = np.ones(problem.cells, np.int64)
    if problem.footprints:
        size = problem.footprints.size * (raster.stride if raster else 1)
    rows = _rows(instance, size)
    if not len(soft := rows.cost[rows.cost > 0]):
        return
    strength = np.where(rows.cost == HARD, np.quantile(soft, 0.9), rows.cost)
    ties, is_free = Ties.of(problem.cells, rows.a, rows.b, strength), size <= MOST_STEPS
    count = -(-problem.cells // MOST_CELLS)
    for seed in np.argsort(-(loads := ties.loads())).tolist():
        if is_free[seed] and loads[seed]:
            is_free[cells := ties.region(seed, -(-problem.cells // count), is_free)] = False
            if len(cells) > 1 or problem.demand[seed] > 1:
                yield _region(instance, rows, cells, size[cells])


def _rows(instance: Instance, size: Ints) -> _Rows:
    """A separation counts if every overlap breaks it."""
    problem, objective, parts = instance.problem, instance.objective, []
    rows = problem.constraints.where(~problem.constraints.exact)
    for distance in range(1 if problem.footprints else 2):
        shortfall = rows.separation + 1 - distance - np.maximum(size[rows.a], size[rows.b])
        own, shortfall = rows[shortfall > 0], shortfall[shortfall > 0]
        parts.append((own.a, own.b, own.prices(objective, shortfall).units, 0 * own.a + distance))
    if overlap := problem.rule(Overlap):
        cost = overlap.prices(objective, 1 + overlap.gap).units
        parts.append((overlap.a, overlap.b, cost, 0 * overlap.a))
    return _Rows(*(np.concatenate(own).astype(np.int64) for own in zip(*parts, strict=True)))


def _region(instance: Instance, rows: _Rows, cells: Ints, size: Ints) -> Region:
    problem, count = instance.problem, len(cells)
    place = np.full(problem.cells, NONE)
    place[cells] = np.arange(count)
    is_inside = (place[rows.a] != NONE) & (place[rows.b] != NONE)
    a, b, price, view = (own[is_inside] for own in rows)
    views = 1 + int(view.any())
    cost, is_barred = (
        np.zeros((views, count, count), np.int64),
        np.zeros((views, count, count), bool),
    )
    for ours, theirs in ((place[a], place[b]), (place[b], place[a])):
        is_barred[view[price == HARD], ours[price == HARD], theirs[price == HARD]] = True
        np.add.at(cost, (view, ours, theirs), np.maximum(price, 0) * (ours < theirs))
    cost += cost.transpose(0, 2, 1)
    np.add.at(cost, (view, place[a], place[a]), np.maximum(price, 0) * (a == b))
    demand = np.minimum(problem.demand[cells], MOST_STEPS // size)
    unit, taken = np.minimum.outer(size, size), demand * size
    # Each step of another cell meets a cell that does not overlap itself once, or on both sides.
    is_single = is_barred[0].diagonal() | (demand == 1)
    meetings = np.arange(1, views + 1)[:, None, None] * taken
    most = np.outer(demand, demand) * unit + 0 * meetings
    most = np.where(is_single[:, None], np.minimum(most, meetings), most)
    most = np.minimum(most, most.transpose(0, 2, 1)) * ~is_barred
    np.fill_diagonal(most[0], np.where(is_single, taken, taken * demand))
    most[1:, demand == 1, demand == 1] = 0
    steps = _steps(instance, cells, size)
    counts = [len(steps), len(np.union1d(steps, steps + 1))]
    return Region(cost, unit, most, taken, counts[:views], cells)


def _steps(instance: Instance, cells: Ints, size: Ints) -> Ints:
    """All that the transmitters of these cells can take."""
    problem, steps = instance.problem, []
    origins = problem.footprints.origins if problem.footprints else (0, 0)
    for index, own in set(zip(problem.domain_of[cells].tolist(), size.tolist(), strict=True)):
        lowest = np.unique(lowest_step(problem.domains[index], own, *origins))
        steps.append(np.add.outer(lowest, np.arange(own)).ravel())
    return np.unique(np.concatenate(steps))
