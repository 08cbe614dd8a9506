"""1-opt and quick hill-climbing, as in the report's section 2.8."""

from typing import Literal

import numpy as np

from solver.engine.kernels import SLICE, below, helper, kernel
from solver.engine.slices import Slices
from solver.model.arrays import Ints
from solver.search.cost.model import CostModel
from solver.search.fasoft.heuristic import Common, RunStart
from solver.search.fasoft.moves import (
    TESTED,
    TOTAL,
    MoveState,
    alternative,
    alternatives,
    move,
    price,
    price_work,
)

NEXT, QUIET = range(2)


class HillClimbParameters(Common, frozen=True, kw_only=True):
    kind: Literal["1-opt", "quick"] = "1-opt"


def hill_climb(
    parameters: HillClimbParameters, model: CostModel, state: MoveState, begun: RunStart
) -> Slices[None]:
    if parameters.kind == "quick":
        quick_climb(model, state)
        return
    counts = np.zeros(2, np.int64)
    while _one_opt(model, state, counts, SLICE):
        yield


@kernel
def _one_opt(model: CostModel, state: MoveState, counts: Ints, budget: int) -> bool:
    """False once a whole pass has brought no improvement."""
    size = len(model.movers)
    while counts[QUIET] < size and state.counts[TOTAL]:
        if budget <= 0:
            return True
        before = state.counts[TOTAL]
        budget -= _try_channels(model, state, counts[NEXT], False)
        counts[QUIET] = counts[QUIET] + 1 if state.counts[TOTAL] == before else 0
        counts[NEXT] = (counts[NEXT] + 1) % size
    return False


@kernel
def quick_climb(model: CostModel, state: MoveState) -> int:
    """Make the first improving move of one pass from a random transmitter. Returns the work."""
    size, before, work = len(model.movers), state.counts[TOTAL], 0
    begin = below(state.random, size)
    for offset in range(size):
        work += _try_channels(model, state, (begin + offset) % size, True)
        if state.counts[TOTAL] < before:
            break
    return work


@helper
def _try_channels(model: CostModel, state: MoveState, mover: int, first_only: bool) -> int:
    best, gain, tested = 0, 0, 0
    for index in range(alternatives(model, state, mover)):
        option = alternative(state, mover, index)
        change = price(model, state, mover, option)
        tested += 1
        if change < gain:
            best, gain = option, change
            if first_only:
                break
    state.counts[TESTED] += tested
    work = 10 + tested * price_work(model)
    return work + move(model, state, mover, best, gain) if gain else work
