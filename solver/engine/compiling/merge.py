"""Finding transmitters with identical rows, and merging them into cells."""

from dataclasses import replace

import numpy as np

from solver.model.arrays import Ints
from solver.model.rules.separation import Constraints
from solver.model.settled import SettledProblem


def merge(problem: SettledProblem) -> tuple[SettledProblem, Ints]:
    """The merged problem, and for each of its transmitters the number it has in `problem`."""
    if not all(rule.survives_merging for rule in problem.rules):
        return problem, np.arange(problem.size)
    leader = _leaders(problem)
    if (leader == np.arange(problem.cells)).all():
        return problem, np.arange(problem.size)
    origin = np.argsort(leader[problem.cell_of], kind="stable")
    kept, demand = np.unique(leader[problem.cell_of], return_counts=True)
    leaders = replace(problem, constraints=_leaders_rows(problem, leader))
    return leaders.regrouped(kept, demand, origin), origin


def _leaders_rows(problem: SettledProblem, leader: Ints) -> Constraints:
    """The rows between leaders, and as a leader's co-site rows those to its first twin."""
    rows = problem.constraints
    leads = leader == np.arange(problem.cells)
    followers = np.flatnonzero(~leads)[::-1]
    twin = np.full(problem.cells, -1)
    twin[leader[followers]] = followers
    twin[problem.demand > 1] = -1
    rows = rows[leads[rows.a] & (leads[rows.b] | (twin[rows.a] == rows.b))]
    return rows.between(rows.a, leader[rows.b])


def _leaders(problem: SettledProblem) -> Ints:
    """For each cell, the lowest-numbered cell whose transmitters are identical to its own.

    A row is compared by a 64-bit hash, the sum over its entries of hash(column) * hash(entry).
    Two cells are twins if their hashes agree once each has, on its diagonal, the entry that
    joins them. The chance that unequal rows agree is near 2**-63 a pair.
    """
    rows, cells = problem.constraints, np.arange(problem.cells)
    entry = _mix(_mix(rows.separation.astype(np.uint64)) ^ rows.penalty.units.astype(np.uint64))
    starts = rows.pair_starts()
    a, b = rows.a, rows.b
    if len(starts) < len(rows):
        a, b, entry = a[starts], b[starts], np.add.reduceat(entry, starts)
    column = _mix(cells.astype(np.uint64)) | np.uint64(1)
    loop = a == b
    cosite = np.zeros(problem.cells, np.uint64)
    if loop.any():
        cosite[a[loop]] = entry[loop]
        a, b, entry = a[~loop], b[~loop], entry[~loop]
    # A transmitter of a duplex pair stays on its own, so that the pair can move as one; and
    # today's channels belong to one cell.
    identity = problem.domain_of + 2
    on_air = problem.today.cell if problem.today else cells[:0]
    for ends in (rows.a[rows.exact], rows.b[rows.exact], on_air):
        identity[ends] = -1 - ends
    row = _mix(_mix(identity.astype(np.uint64)))
    if problem.priority is not None:
        row += _mix(problem.priority.units.astype(np.uint64))
    seen_from_a, seen_from_b = column[b] * entry, column[a] * entry
    np.add.at(row, a, seen_from_a)
    np.add.at(row, b, seen_from_b)

    single = problem.demand == 1
    leader = cells.copy()
    twins = np.flatnonzero(row[a] - seen_from_a == row[b] - seen_from_b)
    a, b, entry = a[twins], b[twins], entry[twins]
    joined = (single[a] | (cosite[a] == entry)) & (single[b] | (cosite[b] == entry))
    np.minimum.at(leader, b[joined], a[joined])
    apart = np.flatnonzero(cosite == 0)
    _, lowest, group = np.unique(row[apart], return_index=True, return_inverse=True)
    leader[apart] = np.minimum(leader[apart], apart[lowest[group]])
    return leader


def _mix(values: Ints) -> Ints:
    """The SplitMix64 finaliser."""
    mixed = values + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(factor)
    mixed ^= mixed >> np.uint64(31)
    return mixed
