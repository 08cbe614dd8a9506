"""Guided local search: at each local minimum, the dearest broken link begins to count for more.

Annealing seldom finds a narrow basin, in which one more of the dear constraints is kept. Growing
weights push the search into it.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.kernels import SLICE, below, copy_into, inline, kernel, uniform
from solver.engine.slices import Slices
from solver.engine.vectors import LANES, at_most, lowest_bit, whole_vectors
from solver.model.arrays import NONE, Flags, Ints
from solver.search.cost.annealer import Annealer
from solver.search.cost.steps import least_of
from solver.search.cost.tables import OTHER, SOURCE, CostTables, Solution, between

METHOD = "guided local search"
PERIOD = 1000
"""After so many raises all weights lose a quarter, so that none passes four times this."""
MOST_LINKS = 30_000
"""Each raise looks at all links."""
BARRED = 1 << 62
TOTAL, BEST, RAISES = range(3)


class GuidedState(NamedTuple):
    alone: Ints
    """What each mover pays alone at each position; `rows` adds its links, by their weights."""
    rows: Ints
    weight: Ints
    cost: Ints
    """Of each link, as it stands and without its weight."""
    is_stale: Flags
    """The movers that may have a better position."""
    position: Ints
    best: Ints
    counts: Ints
    random: Ints


def suits_guidance(tables: CostTables) -> bool:
    is_single = len(tables.group_of) == len(tables.self_link)
    if not (tables.is_tabled and is_single and 0 < len(tables.links) <= MOST_LINKS):
        return False
    return int(tables.data.max()) * int(np.diff(tables.start).max()) * 5 * PERIOD < BARRED // 2


def guide(annealer: Annealer, start: Solution, slices: int) -> Slices[Solution]:
    tables, (own_costs, is_allowed, _) = annealer.tables, annealer.layout.own_costs()
    weight = np.zeros(len(tables.links), np.int32)
    cost = np.zeros(whole_vectors(len(tables.links)), np.int64)
    state = GuidedState(
        own_costs,
        np.where(is_allowed, own_costs, BARRED),
        weight,
        cost,
        np.ones(len(own_costs), bool),
        start.position.copy(),
        start.position.copy(),
        np.zeros(3, np.int64),
        start.random,
    )
    for _ in range(slices):
        _search(tables, state, SLICE)
        yield
    solution = annealer.solution(state.best)
    annealer.offer(solution, METHOD)
    return solution


@kernel
def _search(tables: CostTables, state: GuidedState, budget: int) -> None:
    size = len(state.position)
    if not state.counts[RAISES]:
        _reweigh(tables, state)
    while budget > 0:
        is_stuck, mover = True, below(state.random, size)
        for _ in range(size):
            mover = mover + 1 if mover + 1 < size else 0
            if state.is_stale[mover]:
                state.is_stale[mover], here = False, state.position[mover]
                there, budget = _cheapest(state, mover), budget - 2 * tables.width
                is_gain = state.rows[mover, there] < state.rows[mover, here]
                if there != here:
                    budget -= _move(tables, state, mover, there, is_gain)
                is_stuck &= not is_gain
        budget -= size
        if is_stuck:
            _raise_dearest(tables, state)
            budget -= len(tables.links)
            if state.counts[RAISES] % PERIOD == 0:
                _reweigh(tables, state)


@inline
def _cheapest(state: GuidedState, mover: int) -> int:
    """Of equals, any but the one it has."""
    row, here = state.rows[mover], state.position[mover]
    # `+ 0` makes `chosen` an int64, like the positions that replace it.
    lowest, chosen, ties = least_of(row), here + 0, 0
    for block in range(0, len(row), LANES):
        bits = at_most(row, block, lowest)
        while bits:
            position, bits = block + lowest_bit(bits), bits & (bits - 1)
            if position != here:
                ties += 1
                if ties == 1 or below(state.random, ties) == 0:
                    chosen = position
    return int(chosen)


@inline
def _move(tables: CostTables, state: GuidedState, mover: int, there: int, is_gain: bool) -> int:
    """Returns the work."""
    here, width, counts = state.position[mover], tables.width, state.counts
    state.position[mover] = there
    counts[TOTAL] += state.alone[mover, there] - state.alone[mover, here]
    for link in range(tables.start[mover], tables.start[mover + 1]):
        other, begin = tables.links[link, OTHER], np.int64(tables.links[link, SOURCE])
        if other != mover:
            row, weight = state.rows[other], state.weight[link]
            given, taken = tables.data[begin + there * width :], tables.data[begin + here * width :]
            for j in range(np.uint64(width)):
                row[j] += weight * given[j] - weight * taken[j]
            cost = given[state.position[other]]
            counts[TOTAL] += cost - state.cost[link]
            state.cost[link] = state.cost[tables.reverse[link]] = cost
            state.is_stale[other] |= is_gain
    if counts[TOTAL] < counts[BEST]:
        counts[BEST] = counts[TOTAL]
        copy_into(state.best, state.position)
    work: int = tables.start[mover + 1] - tables.start[mover]
    return work * (6 + (width >> 1))


@inline
def _raise_dearest(tables: CostTables, state: GuidedState) -> None:
    """A link that has often been raised in vain gives way to cheaper ones."""
    chosen, most = NONE, 0.0
    for block in range(0, len(state.cost), LANES):
        bits = at_most(state.cost, block, 0) ^ ((1 << LANES) - 1)
        while bits:
            link, bits = block + lowest_bit(bits), bits & (bits - 1)
            weight = float(state.weight[link])
            if state.cost[link] * 1.1 > most * weight * weight and link < tables.reverse[link]:
                urgency = state.cost[link] / (weight * weight) * (1 + 0.1 * uniform(state.random))
                if urgency > most:
                    chosen, most = link, urgency
    state.counts[RAISES] += 1
    for _ in range(2 * (chosen != NONE)):
        _add_weight(tables, state, chosen, 1)
        chosen = tables.reverse[chosen]


@inline
def _reweigh(tables: CostTables, state: GuidedState) -> None:
    """Lower all weights towards 1; at the start, when they are 0, this loads the plan."""
    for link, weight in enumerate(state.weight):
        if link != tables.reverse[link] and weight != 1:
            _add_weight(tables, state, link, 1 + max(weight - 1, 0) * 3 // 4 - weight)
    state.counts[RAISES] += 1


@inline
def _add_weight(tables: CostTables, state: GuidedState, link: int, more: int) -> None:
    other = tables.links[link, OTHER]
    position = state.position[tables.links[tables.reverse[link], OTHER]]
    row = state.rows[other]
    given = tables.data[tables.links[link, SOURCE] + position * tables.width :]
    for j in range(np.uint64(tables.width)):
        row[j] += more * given[j]
    state.weight[link] += more
    state.cost[link] = between(tables, link, position, state.position[other])
    state.is_stale[other] = True
