"""Ranking the cells against a subgraph C: their ties to it, and the channels it leaves them."""

from typing import NamedTuple

import numpy as np

from solver.engine.consistency import exclude_fixed
from solver.engine.instance import Instance
from solver.model.arrays import NONE, Ints
from solver.strategy.exploration.steps import Step


class CellStanding(NamedTuple):
    """Every array except `order` has one entry for each cell of identical transmitters."""

    free: Ints
    inside: Ints
    """How many of its free transmitters are in C."""
    ties: Ints
    missing: Ints
    """The other cells of C that no rule binds it to."""
    room: Ints | None
    """The channels that C's assignment leaves it, at no cost and without a greater value."""
    order: Ints
    """Those outside C, least room first, and of equals those most tied to it. Then C. Last come
    the fixed ones that are bound to C.
    """


def standing(instance: Instance, step: Step) -> CellStanding:
    graph, is_fixed = instance.graph, instance.problem.fixed
    is_member = np.isin(instance.origin, step.members) & ~is_fixed
    free, inside = (
        np.bincount(graph.cell_of[mask], None, graph.cells) for mask in (~is_fixed, is_member)
    )
    owner = graph.owners()
    is_new = np.append(True, (np.diff(graph.other) != 0) | (np.diff(owner) != 0))[: len(owner)]
    edges = graph.row_sums(is_new & (owner != graph.other) & (inside > 0)[graph.other])
    ties = graph.row_sums(np.maximum(graph.separation, 1) * inside[graph.other])
    room = _room(instance, step) if step.is_assigned else None
    group = np.where(free == 0, 2, inside == free)
    order = np.lexsort((-graph.demand, -ties, 0 * ties if room is None else room, group))
    missing = np.count_nonzero(inside) - (inside > 0) - edges
    return CellStanding(free, inside, ties, missing, room, order[((free > 0) | (edges > 0))[order]])


def _room(instance: Instance, step: Step) -> Ints:
    plan, objective = instance.original.pinned.copy(), instance.objective
    plan[step.members] = step.channels
    channels = instance.from_plan(plan)
    used = np.unique(channels[channels != NONE])
    low, high = instance.lowest, instance.highest
    if objective.is_strict:
        low, high = low if objective.counts_from_zero else int(used[0]), int(used[-1])
    spectrum = instance.spectrum(low, high)
    spectrum = spectrum._replace(fixed=spectrum.slots(channels))
    exclude_fixed(instance.graph, spectrum)
    is_used = np.isin(spectrum.channel, used)
    allowed = spectrum.allowed[:, is_used] if objective.counts_channels else spectrum.allowed
    sizes: Ints = allowed.sum(axis=1)
    return sizes
