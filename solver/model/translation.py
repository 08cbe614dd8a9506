"""From a problem as its user states it to the one that is searched, and back."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from solver.model.arrays import Ints
from solver.model.channels import domain as sets
from solver.model.objective import Objective
from solver.model.problem import Problem


def in_steps(given: Problem, objective: Objective) -> Problem:
    """The problem in places along the spectrum, which is what searches count in.

    A transmitter off the raster counts as on the channel below, and so reaches one further up.
    """
    if (plan := given.frequencies) is None:
        return given
    problem = replace(
        given,
        domains=tuple(np.sort(plan.places(domain)) for domain in given.domains),
        present=plan.places(given.present),
        spare={cell: plan.places(np.array(own)).tolist() for cell, own in given.spare.items()},
        frequencies=None,
        off_raster={},
    ).with_rules(rule.in_steps(plan.places) for rule in given.other_rules)
    if not given.off_raster:
        return problem
    rows, beyond = given.constraints.binding_part(objective), defaultdict[int, set[int]](set)
    for transmitter in given.off_raster:
        cell = given.cell_of[transmitter]
        near = rows[((rows.a == cell) | (rows.b == cell)) & ~rows.exact]
        for other, wanted in zip((near.a + near.b - cell).tolist(), near.separation, strict=True):
            beyond[other].add(int(problem.present[transmitter] + wanted))
    for transmitter in np.flatnonzero(given.fixed).tolist():
        beyond[int(given.cell_of[transmitter])].discard(int(problem.present[transmitter]))
    domains = [problem.domain(cell) for cell in range(given.cells)]
    for cell, lost in beyond.items():
        if lost:
            domains[cell] = sets.from_one(sets.without(domains[cell], np.array(sorted(lost))))
    return problem.with_domains(domains)


def matched(given: Problem, channels: Ints) -> Ints:
    """Each cell's channels dealt out again, so that whoever has one of them today keeps it."""
    free = np.flatnonzero(~given.fixed & (given.demand[given.cell_of] > 1))
    if not given.move_cost[free].any():
        return channels
    free = free[np.argsort(-given.move_cost[free], kind="stable")]
    today, new = (
        _numbered(given.cell_of[free] << 44 | (own[free] + 1) << 20)
        for own in (given.present, channels)
    )
    _, owners, taken = np.intersect1d(today, new, return_indices=True)
    takers, left = np.sort(np.delete(free, owners)), np.sort(np.delete(free, taken))
    result = channels.copy()
    result[free[owners]], result[takers] = channels[free[taken]], channels[left]
    return result


def _numbered(keys: Ints) -> Ints:
    """Equal keys told apart by adding 0, 1, 2, ... in their order."""
    order = np.argsort(keys, kind="stable")
    result = keys.copy()
    result[order] += np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return result
