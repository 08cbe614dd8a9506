"""Tabu search, as in the report's section 2.4."""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from msgspec import Meta

from solver.engine.kernels import SLICE, below, helper, kernel
from solver.engine.slices import Slices
from solver.model.arrays import NONE, Ints
from solver.model.limits import refuse_large_table
from solver.search.cost.model import CostModel
from solver.search.fasoft.heuristic import Common, Count, RunStart, Share
from solver.search.fasoft.moves import (
    BEST,
    TESTED,
    TOTAL,
    MoveState,
    alternative,
    alternatives,
    any_alternative,
    list_movers,
    move,
    price,
    price_work,
)

ITERATION, IMPROVED, MOVER, OPTION, CHANGE, TIES, WORK = range(7)


class TabuParameters(Common, frozen=True, kw_only=True):
    neighbourhood: Literal["full", "restricted", "restricted-random"] = "restricted-random"
    memory: Literal["channel", "transmitter"] = "channel"
    recency: Count | None = None
    frequency: Share = 0.5
    warm_up: Annotated[int, Meta(ge=0, le=10**12)] = 20_000
    aspiration: bool = True
    frozen: Count = 1000
    iterations: Count = 1_000_000


class Rules(NamedTuple):
    restricted: bool
    sampled: bool
    whole_transmitter: bool
    recency: int
    most_often: float
    """The report's beta: the largest share of all moves that one transmitter may have made."""
    warm_up: int
    """Iterations added to that share's denominator. Without them a transmitter's first move
    would bar it for hundreds of iterations, and a repair would be over before it had begun.
    """
    aspiration: bool
    frozen: int
    iterations: int


class Memory(NamedTuple):
    left_at: Ints
    """The iteration at which each mover last left each option."""
    moved_at: Ints
    moves: Ints
    candidates: Ints
    counts: Ints


def tabu(
    parameters: TabuParameters, model: CostModel, state: MoveState, begun: RunStart
) -> Slices[None]:
    size, width = len(model.movers), model.option_slot.shape[1]
    refuse_large_table(size, width)
    recency = parameters.recency or max(2 * size // 5, 1)
    rules = Rules(
        restricted=parameters.neighbourhood != "full",
        sampled=parameters.neighbourhood == "restricted-random",
        whole_transmitter=parameters.memory == "transmitter",
        recency=recency,
        most_often=parameters.frequency / recency + (1 - parameters.frequency) / size,
        warm_up=parameters.warm_up,
        aspiration=parameters.aspiration,
        frozen=parameters.frozen,
        iterations=parameters.iterations,
    )
    memory = Memory(
        left_at=np.zeros((size, width), np.int64),
        moved_at=np.zeros(size, np.int64),
        moves=np.zeros(size, np.int64),
        candidates=np.empty(size, np.int32),
        counts=np.zeros(7, np.int64),
    )
    while _iterate(model, state, rules, memory, SLICE):
        yield


@kernel
def _iterate(model: CostModel, state: MoveState, rules: Rules, memory: Memory, budget: int) -> bool:
    """False once the search has ended."""
    counts = memory.counts
    counts[WORK] = 0
    while counts[WORK] < budget:
        is_frozen = counts[ITERATION] - counts[IMPROVED] >= rules.frozen
        if is_frozen or counts[ITERATION] >= rules.iterations or state.counts[TOTAL] == 0:
            return False
        counts[ITERATION] += 1
        counts[MOVER] = NONE
        # If every move of a violating transmitter is tabu, all transmitters are considered.
        for widened in range(1 + rules.restricted):
            if counts[MOVER] == NONE:
                _survey(model, state, rules, memory, rules.restricted and not widened)
        mover, best = counts[MOVER], state.counts[BEST]
        if mover == NONE:
            continue
        memory.left_at[mover, state.choice[mover]] = memory.moved_at[mover] = counts[ITERATION]
        memory.moves[mover] += 1
        counts[WORK] += move(model, state, mover, counts[OPTION], counts[CHANGE])
        if state.counts[BEST] < best:
            counts[IMPROVED] = counts[ITERATION]
    return True


@helper
def _survey(
    model: CostModel, state: MoveState, rules: Rules, memory: Memory, violating: bool
) -> None:
    """Leave the best admissible move of the neighbourhood in `memory.counts`."""
    counts, now = memory.counts, memory.counts[ITERATION]
    listed = list_movers(model, state, violating, memory.candidates)
    tested = 0
    for turn in range(len(model.movers) if rules.sampled and listed else listed):
        mover = memory.candidates[below(state.random, listed) if rules.sampled else turn]
        too_often = memory.moves[mover] > rules.most_often * (now - 1 + rules.warm_up)
        for index in range(1 if rules.sampled else alternatives(model, state, mover)):
            option = alternative(state, mover, index)
            if rules.sampled:
                option = any_alternative(model, state, mover)
            change = price(model, state, mover, option)
            tested += 1
            if counts[MOVER] != NONE and change > counts[CHANGE]:
                continue
            last = (
                memory.moved_at[mover] if rules.whole_transmitter else memory.left_at[mover, option]
            )
            is_record = rules.aspiration and state.counts[TOTAL] + change < state.counts[BEST]
            if (too_often or (last and now - last <= rules.recency)) and not is_record:
                continue
            is_tie = counts[MOVER] != NONE and change == counts[CHANGE]
            counts[TIES] = counts[TIES] + 1 if is_tie else 1
            if below(state.random, counts[TIES]) == 0:
                counts[MOVER], counts[OPTION], counts[CHANGE] = mover, option, change
    state.counts[TESTED] += tested
    counts[WORK] += 20 + 4 * len(model.movers) + tested * (4 + price_work(model))
