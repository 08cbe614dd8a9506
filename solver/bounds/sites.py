"""A lower bound on the cost of replanning, counted site by site.

The cells are cut into small groups: first the sites, which rules on remainders tie together, and
then cells that clash today. In a group, each transmitter either keeps a channel of today, or pays
for a move and takes any remainder, far from all others. The least costs of the groups add up.
"""

import math
from collections import defaultdict
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.slices import Slices
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.costs import HARD
from solver.model.rules.modulo import Modulo

METHOD = "site counts"
MOST_COMBINATIONS, LONGEST_PERIOD = 20_000, 12
MOST_TIES, MOST_MEMBERS = 2_000_000, 28
MOST_CARRIERS = 4
"""Of a cell, only so many are looked at for the clashes that form the groups."""
TIES_A_SLICE, GROUPS_A_SLICE = 10_000, 30


class Tie(NamedTuple):
    """A separation between two cells, or a modulus by which they must differ."""

    a: int
    b: int
    separation: int
    modulus: int
    cost: float


class TransmitterChoices(NamedTuple):
    """Of one transmitter. A move has no channel."""

    channel: Ints
    remainder: Ints
    cost: Floats


def site_by_site(context: Context) -> Slices[None]:
    instance, problem = context.instance, context.instance.problem
    rule = problem.rule(Modulo)
    period = rule.period if rule and rule.period <= LONGEST_PERIOD else 1
    ties = _ties(instance, period > 1)
    if len(ties) > MOST_TIES:
        return
    home = np.where(problem.fixed, problem.pinned, instance.home)
    is_clashing = _clashes_today(instance, ties, home)
    yield
    group = yield from _groups(instance, ties, is_clashing, period)
    is_homeless = (instance.move_cost > 0) & ((home < 0) | problem.outside_domain(home))
    a, b = ties[:, :2].astype(int).T
    troubled = np.union1d(group[a[is_clashing]], group[problem.cell_of[is_homeless]])
    ties_of, cells_of = defaultdict(list), defaultdict(list)
    for row in ties[(group[a] == group[b]) & np.isin(group[a], troubled)].tolist():
        tie = Tie(*map(int, row[:4]), row[4])  # type: ignore[call-arg]
        ties_of[group[tie.a]].append(tie)
    for cell in np.flatnonzero(np.isin(group, troubled)).tolist():
        cells_of[group[cell]].append(cell)
    total, home = 0, np.where(is_homeless, NONE, home)
    for done, (name, cells) in enumerate(cells_of.items(), 1):
        total += _least_cost(instance, cells, ties_of[name], home, period)
        if done % GROUPS_A_SLICE == 0:
            yield
    context.board.prove(total, METHOD)


def _ties(instance: Instance, has_moduli: bool) -> Floats:
    """A row for each, with the fields of `Tie`. Other rules are left out, which only relaxes."""
    rows, rule = instance.problem.constraints, instance.problem.rule(Modulo)
    rows = rows.where(~rows.exact)
    parts = [(rows, rows.separation, 0 * rows.a)]
    moduli = [(rule, 0 * rule.a, rule.modulus)] if rule and has_moduli else []
    tables = []
    for part, separation, modulus in (*moduli, *parts):
        levels = part.prices(instance.objective, np.ones(len(part), np.int64)).units
        cost = np.where(levels == HARD, np.inf, levels)
        tables.append(np.column_stack([part.a, part.b, separation, modulus, cost]))
    return np.concatenate(tables)


def _clashes_today(instance: Instance, ties: Floats, home: Ints) -> Flags:
    """Whether any transmitters of a tie's cells break it. One within a cell counts as broken."""
    problem = instance.problem
    a, b, separation, modulus = ties[:, :4].astype(int).T
    is_clashing: Flags = (a == b) & (problem.demand[a] > 1)
    for i, j in product(range(min(problem.demand.max(), MOST_CARRIERS)), repeat=2):
        rows = np.flatnonzero((problem.demand[a] > i) & (problem.demand[b] > j) & (a != b))
        ours, theirs = home[problem.first[a[rows]] + i], home[problem.first[b[rows]] + j]
        distance = abs(ours - theirs)
        is_alike = (modulus[rows] > 0) & (distance % np.maximum(modulus[rows], 1) == 0)
        is_clashing[rows] |= (
            ((distance < separation[rows]) | is_alike) & (ours >= 0) & (theirs >= 0)
        )
    return is_clashing


def _groups(instance: Instance, ties: Floats, is_clashing: Flags, period: int) -> Slices[Ints]:
    """For each cell, the cell that names its group. The dearest clashes join groups first."""
    problem = instance.problem
    free = np.bincount(problem.cell_of[~problem.fixed], minlength=problem.cells)
    most = int(math.log(MOST_COMBINATIONS, period + 1))
    # A fixed transmitter adds no combinations, but a group's tables must stay few.
    size, leader = (free + (problem.demand - free) / 2).tolist(), list(range(problem.cells))

    def find(cell: int) -> int:
        while leader[cell] != cell:
            leader[cell] = leader[leader[cell]]
            cell = leader[cell]
        return cell

    is_of_site = ties[:, 3] > 0
    wanted = np.flatnonzero(is_of_site | is_clashing)
    wanted = wanted[np.lexsort((-ties[wanted, 4], ~is_of_site[wanted]))]
    for done, ends in enumerate(ties[wanted, :2].astype(int).tolist(), 1):
        a, b = map(find, ends)
        if a != b and size[a] + size[b] <= most:
            leader[b], size[a] = a, size[a] + size[b]
        if done % TIES_A_SLICE == 0:
            yield
    return np.array([find(cell) for cell in range(problem.cells)])


def _options(instance: Instance, transmitter: int, home: Ints, period: int) -> TransmitterChoices:
    problem = instance.problem
    kept = instance.surplus.get(int(problem.cell_of[transmitter]), home[transmitter, None])
    if problem.fixed[transmitter]:
        return TransmitterChoices(
            home[transmitter, None], home[transmitter, None] % period, np.zeros(1)
        )
    kept = kept[kept >= 0]
    return TransmitterChoices(
        np.append(kept, np.full(period, NONE)),
        np.append(kept % period, np.arange(period)),
        np.append(np.zeros(len(kept)), np.full(period, instance.move_cost[transmitter])),
    )


def _least_cost(
    instance: Instance, cells: list[int], ties: list[Tie], home: Ints, period: int
) -> int:
    """By an array with an axis for each transmitter; 0 if the combinations are too many."""
    first = instance.problem.first
    members = [t for cell in cells for t in range(first[cell], first[cell + 1])]
    if len(members) > MOST_MEMBERS:
        return 0
    options = [_options(instance, transmitter, home, period) for transmitter in members]
    if math.prod(len(item.cost) for item in options) > MOST_COMBINATIONS:
        return 0

    def along(axis: int, values: Any) -> Any:
        return values.reshape([-1 if other == axis else 1 for other in range(len(members))])

    axes_of: dict[int, list[int]] = defaultdict(list)
    for axis, transmitter in enumerate(members):
        axes_of[int(instance.problem.cell_of[transmitter])].append(axis)
    total = sum(along(axis, item.cost) for axis, item in enumerate(options))
    for tie in ties:
        is_inner = tie.a == tie.b
        pairs = (
            combinations(axes_of[tie.a], 2) if is_inner else product(axes_of[tie.a], axes_of[tie.b])
        )
        for i, j in pairs:
            if tie.modulus:
                difference = along(i, options[i].remainder) - along(j, options[j].remainder)
                is_broken = difference % tie.modulus == 0
            else:
                ours, theirs = along(i, options[i].channel), along(j, options[j].channel)
                is_broken = (
                    (ours != NONE) & (theirs != NONE) & (abs(ours - theirs) < tie.separation)
                )
            total = total + np.where(is_broken, tie.cost, 0)
    least = np.min(total)
    return int(least) if least < np.inf else 0
