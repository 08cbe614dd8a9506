"""A bound for coverage: regions that share no cell are solved exactly, and their costs add up.

A region has the points that its cells serve, and hears only its own cells. The regions grow from
round to round, until one is the whole network.
"""

import numpy as np

from solver.bounds.nonbinary.exhaustion import exhaust_drafts
from solver.bounds.regions import Ties
from solver.engine.context import Context, together
from solver.engine.slices import Slices, limited
from solver.model.arrays import NONE, Floats, Ints
from solver.model.costs import Exact
from solver.model.rules.coverage import Coverage
from solver.model.settled import SettledProblem
from solver.search.coverage.pairwise import uncoverable
from solver.search.nonbinary.state import DraftModel

METHOD = "exhaustion of regions"
FIRST_SIZE, LAST_SIZE, GROWTH, SLICES = 6, 40, 1.2, 8
"""In cells; and the slices that a region of the first round gets, which then double."""


def region_bound(context: Context) -> Slices[None]:
    problem, board = context.instance.original, context.board
    rule = problem.rule(Coverage)
    assert rule
    ties, size, slices = _ties(problem, rule), float(FIRST_SIZE), SLICES
    while size < min(problem.cells, LAST_SIZE) and (plan := board.channels) is not None:
        total, losses = uncoverable(problem), _losses(problem, rule, plan)
        is_free = problem.demand > 0
        # No region can cost more than the best plan loses there.
        for seed in np.argsort(-losses)[: np.count_nonzero(losses)].tolist():
            if is_free[seed]:
                is_free[cells := ties.region(seed, int(size), is_free)] = False
                total += yield from _least(context, cells, plan, slices)
                board.prove_value(total, METHOD)
        size, slices = size * GROWTH, 2 * slices
        yield


def _least(context: Context, cells: Ints, plan: Ints, slices: int) -> Slices[Exact]:
    """Beyond the weight that no plan of the region covers."""
    problem = context.instance.original
    members = np.flatnonzero(np.isin(problem.cell_of, cells))
    side = context.nested(part := problem.subset(members), problem.objective, plan[members])
    side.board.offer_start(side.start)
    yield from limited(together(side, [exhaust_drafts(side, DraftModel(side.instance))]), slices)
    return max(side.board.least - uncoverable(part), 0)


def _ties(problem: SettledProblem, rule: Coverage) -> Ties:
    """How much of what a cell's points can bear another cell would take on the same channel."""
    (served, heard, pair), room = rule.pairs, rule.room[rule.point]
    share = np.where(room > 0, np.minimum(rule.milliwatts * rule.gains[0] / room, 1), 0)
    strength = np.bincount(pair, share * rule.weight.floats()[rule.point], len(served))
    return Ties.of(problem.cells, served, heard, strength * (served != heard))


def _losses(problem: SettledProblem, rule: Coverage, plan: Ints) -> Floats:
    found = rule.survey(problem.grouping, problem.tuned(plan))
    points = np.flatnonzero(found.coverable & (rule.server != NONE))
    lost = found.lost[points] * rule.weight.floats()[points]
    return np.bincount(rule.server[points], lost, problem.cells).astype(float)
