"""The pairwise part of a coverage problem: pairs of cells that spoil a point on their own."""

import numpy as np

from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.rules.coverage import Coverage
from solver.model.rules.separation import HARD, Constraints


def spoiling_pairs(problem: Problem, objective: Objective) -> Constraints:
    """No plan costs more by these rows than it leaves uncovered, beyond what none can cover.

    For that, a point is charged to its loudest interferer alone, and is shared among that cell's
    transmitters, since several of them may spoil it at once.
    """
    rule = problem.rule(Coverage)
    assert rule
    if not objective.counts_coverage:
        return Constraints.build(*rule.implied(problem.domain), False, HARD)
    (served, heard, pair), lone = rule.pairs, rule.lone_separations().astype(np.int64)
    rivals = problem.demand[heard] - (heard == served)
    links = np.flatnonzero((lone > 0) & (rivals[pair] > 0) & (rule.weight[rule.point] > 0))
    links = links[np.lexsort((-rule.dbm[links], rule.point[links]))]
    links = links[np.diff(rule.point[links], prepend=-1) > 0]
    keys, row = np.unique(pair[links] * (rule.reach + 1) + lone[links], return_inverse=True)
    own, separation = np.divmod(keys, rule.reach + 1)
    price = np.bincount(row, rule.weight[rule.point[links]], len(keys))
    price = price / (problem.demand[served[own]] * rivals[own])
    # Two transmitters of one cell spoil the point for each other, and so twice.
    price = np.minimum(price * (1 + (served[own] == heard[own])), 1e12)
    return Constraints.build(served[own], heard[own], separation, False, price)
