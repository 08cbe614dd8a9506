"""Population annealing: plans cool side by side, and the cheaper are copied over the dearer.

It pays on small networks, which one cooling would settle in far less than the time; and where hard
rules are so tight that no useful heat lets a plan forget its start.
"""

from collections.abc import Callable

import numpy as np

from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.search.cost.annealer import Annealer
from solver.search.cost.model import choices
from solver.search.cost.tables import TOTAL, Solution

METHOD = "population annealing"
PROBES, MOST_UNRELATED = 4, 32
FEWEST, MOST, SWEEPS = 8, 100, 2
MOLTEN, SET = 0.25, 0.08
"""The heats, in broken hard rules, between which a plan is made valid."""


def _unrelated(annealer: Annealer, hot: float) -> Slices[Solution]:
    position = annealer.layout.position(choices(annealer.model, annealer.context.rng))
    solution = annealer.solution(position)
    yield from annealer.hold(solution, hot, hot, 30 * annealer.sweep_work)
    return solution


def is_tight(annealer: Annealer, hot: float) -> Slices[bool]:
    """Whether random plans stay invalid at the heat where cooling begins."""
    for _ in range(PROBES):
        if (yield from _unrelated(annealer, hot)).cost < annealer.model.hard:
            return False
    return True


def replica_count(annealer: Annealer, slices: float) -> int:
    """For so much work. Each needs sweeps in proportion to the square of the cells."""
    sweeps = slices * SLICE / annealer.sweep_work
    return int(min(sweeps / (SWEEPS * len(annealer.tables.own) ** 2), MOST))


def cool_unrelated(annealer: Annealer, heats: tuple[float, float], end: float) -> Slices[Solution]:
    """Until the run's progress is `end`. A fifth of that may go to finding valid replicas."""
    context, hard = annealer.context, annealer.model.hard
    replicas, began = [annealer.solution()], context.progress()
    while len(replicas) < MOST_UNRELATED and context.progress() < began + (end - began) / 5:
        fresh = yield from _unrelated(annealer, heats[0])
        yield from annealer.hold(fresh, MOLTEN * hard, SET * hard, 800 * annealer.sweep_work)
        if fresh.cost < hard:
            replicas.append(annealer.solution(fresh.best_position()))
    return (yield from cool_replicas(annealer, replicas, heats, end))


def cool_replicas(
    annealer: Annealer,
    replicas: list[Solution],
    heats: tuple[float, float],
    end: float,
    pacing: Callable[[float], float] = float,
) -> Slices[Solution]:
    """`pacing` says how far the cooling should be after a share of its time."""
    context, (hot, cold) = annealer.context, heats
    upper, began, work = hot, context.progress(), max(SLICE // 5, 5 * annealer.sweep_work)
    while (now := context.progress()) < end:
        lower = hot * (cold / hot) ** pacing((now - began) / (end - began))
        for replica in replicas:
            yield from annealer.hold(replica, upper, lower, work)
        annealer.offer(min(replicas, key=lambda replica: replica.cost), METHOD)
        replicas, upper = _resampled(annealer, replicas, 1 / lower - 1 / upper), lower
    best = min(replicas, key=lambda replica: replica.cost)
    yield from annealer.quench(best)
    return best


def _resampled(annealer: Annealer, replicas: list[Solution], step: float) -> list[Solution]:
    """In proportion to how much likelier each is, now that the inverse heat is higher by `step`."""
    costs = np.array([replica.counts[TOTAL] for replica in replicas])
    shares = np.cumsum(np.exp((costs.min() - costs) * step))
    marks = (np.arange(len(costs)) + annealer.context.rng.random()) / len(costs)
    chosen = np.searchsorted(shares / shares[-1], marks).tolist()
    return [
        annealer.solution(replicas[own].position) if own in chosen[:index] else replicas[own]
        for index, own in enumerate(chosen)
    ]
