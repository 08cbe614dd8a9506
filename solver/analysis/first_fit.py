"""A first-fit assignment without numba, to show while the kernels are being compiled."""

import time

import numpy as np

from solver.engine.instance import Instance
from solver.model.arrays import NONE, Ints, offsets
from solver.model.channels.domain import holds
from solver.model.rules.block import SameBlock
from solver.model.rules.rule import ChannelTrial, Tuning

METHOD = "first fit"
SECONDS, MOST_ENTRIES, WIDEST = 2.5, 50_000_000, 20_000


def plain_first_fit(instance: Instance, start: Ints | None) -> Ints | None:
    """Each transmitter keeps its start if it can, or takes the lowest free channel.

    Fixed transmitters go first, then those with a start; within each, the most constrained.
    """
    problem, end = instance.binding, time.monotonic() + SECONDS
    objective = instance.objective
    rules = [
        rule for rule in problem.other_rules if not (rule.has_points and objective.counts_coverage)
    ]
    offset = np.maximum(instance.original.start.offset[instance.origin], 0)
    rows, cell_of = problem.constraints, problem.cell_of
    owner, other = np.concatenate([[rows.a, rows.b], [rows.b, rows.a]], axis=1)
    wanted, is_exact = np.tile(rows.separation, 2), np.tile(rows.exact, 2)
    load = np.bincount(owner, 2.0 * wanted * problem.demand[other], problem.cells)
    room = max(load.max(), problem.size * (4 if problem.other_rules else 0))
    channels = instance.channels(
        instance.lowest,
        instance.highest if instance.is_bounded else instance.last_given + int(min(room, WIDEST)),
    )
    if problem.cells * len(channels) > MOST_ENTRIES:
        return None
    is_free = np.array([*(holds(domain, channels) for domain in problem.domains), channels > 0])[
        problem.domain_of
    ]
    edges, first = (
        np.argsort(owner, kind="stable"),
        offsets(np.bincount(owner, None, problem.cells)),
    )
    plan, tried = np.full(problem.size, NONE), Tuning(channels, channels)
    start = plan.copy() if start is None else start
    waiting = np.lexsort((load[cell_of], start != NONE, problem.fixed)).tolist()
    while waiting and time.monotonic() < end:
        if plan[t := waiting.pop()] != NONE:
            continue
        free = is_free[cell := cell_of[t]].copy()
        if rules and not problem.fixed[t]:
            tuning = Tuning(plan, plan, 1, offset if offset.any() else None)
            trial = ChannelTrial(problem.grouping, problem.labels, objective, tuning, t, tried)
            for found in (found for rule in rules for found in rule.obstacles(trial)):
                free[found.where] &= not found.binding
        if problem.fixed[t] or (free & (channels == start[t])).any():
            plan[t] = problem.pinned[t] if problem.fixed[t] else start[t]
        elif free.any():
            plan[t] = channels[free.argmax()]
        elif instance.objective.may_leave_out:
            continue
        else:
            return None
        cell_edges = edges[first[cell] : first[cell + 1]]
        for separation in np.unique(wanted[cell_edges]).tolist():
            low, high = np.searchsorted(channels, plan[t] + [1 - separation, separation])
            is_free[other[cell_edges[wanted[cell_edges] == separation]], low:high] = False
        for edge in cell_edges[is_exact[cell_edges]]:
            is_free[other[edge]] &= abs(channels - plan[t]) == wanted[edge]
            waiting += range(problem.first[other[edge]], problem.first[other[edge] + 1])
        if block := problem.rule(SameBlock):
            # The rest of its site comes next, while the block still has room.
            for mate in np.append(block.b[block.a == cell], block.a[block.b == cell]).tolist():
                waiting += range(problem.first[mate], problem.first[mate + 1])
    return plan if not waiting or instance.objective.may_leave_out else None
