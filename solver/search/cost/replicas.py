"""Population annealing, for hard rules so tight that no useful heat lets a plan forget its start.

Many unrelated valid plans cool side by side. At each stage the cheaper are copied over the dearer.
"""

import numpy as np

from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.search.cost.annealer import Annealer
from solver.search.cost.model import choices
from solver.search.cost.tables import TOTAL, Solution

METHOD = "population annealing"
PROBES, MOST = 4, 32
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


def cool_replicas(annealer: Annealer, heats: tuple[float, float], end: float) -> Slices[Solution]:
    """Until the run's progress is `end`. A fifth of that may go to finding the replicas."""
    context, hard, (hot, cold) = annealer.context, annealer.model.hard, heats
    replicas, began = [annealer.solution()], context.progress()
    while len(replicas) < MOST and context.progress() < began + (end - began) / 5:
        fresh = yield from _unrelated(annealer, hot)
        yield from annealer.hold(fresh, MOLTEN * hard, SET * hard, 800 * annealer.sweep_work)
        replicas += [annealer.solution(fresh.best_position())] * (fresh.cost < hard)
    upper, began = hot, context.progress()
    while (now := context.progress()) < end:
        lower = hot * (cold / hot) ** ((now - began) / (end - began))
        for replica in replicas:
            yield from annealer.hold(
                replica, upper, lower, max(SLICE // 2, 5 * annealer.sweep_work)
            )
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
