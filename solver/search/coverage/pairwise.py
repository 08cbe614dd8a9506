"""The pairwise part of a coverage problem: pairs of cells that spoil a point on their own."""

import numpy as np

from solver.model.costs import HARD, Costs, Exact
from solver.model.rules.coverage import Coverage
from solver.model.rules.separation import Constraints
from solver.model.settled import SettledProblem

MORE_PLACES = 6


def uncoverable(problem: SettledProblem) -> Exact:
    """What every plan pays for the points that none can cover."""
    rule = problem.rule(Coverage)
    if rule and problem.objective.counts_coverage:
        return rule.weight[~rule.coverable(problem.demand)].total()
    return 0


def spoiling_pairs(problem: SettledProblem) -> Constraints:
    """No plan costs more by these rows than it leaves uncovered, beyond what none can cover.

    For that, a point is charged to its loudest interferer alone, and is shared among that cell's
    transmitters, since several of them may spoil it at once.
    """
    rule = problem.rule(Coverage)
    is_priced = problem.objective.counts_coverage
    if not rule or (problem.excused and not is_priced):
        return Constraints.build([], [], [])
    if not is_priced:
        return Constraints.build(*rule.implied(problem.domain), False, HARD)
    (served, heard, pair), lone = rule.pairs, rule.lone_separations().astype(np.int64)
    rivals = problem.demand[heard] - (heard == served)
    is_at_stake = rule.coverable(problem.demand) & (rule.weight.units > 0)
    links = np.flatnonzero((lone > 0) & (rivals[pair] > 0) & is_at_stake[rule.point])
    links = links[np.lexsort((-rule.dbm[links], rule.point[links]))]
    links = links[np.diff(rule.point[links], prepend=-1) > 0]
    keys, row = np.unique(pair[links] * (rule.reach + 1) + lone[links], return_inverse=True)
    row_pair, separation = np.divmod(keys, rule.reach + 1)
    weight = rule.weight[rule.point[links]].sums(row, len(keys))
    # Two transmitters of one cell spoil the point for each other, and so twice.
    weight = weight.times(1 + (served[row_pair] == heard[row_pair])).with_places(
        weight.places + MORE_PLACES
    )
    price = Costs(
        weight.units // (problem.demand[served[row_pair]] * rivals[row_pair]), weight.places
    )
    return Constraints.build(served[row_pair], heard[row_pair], separation, False, price)
