"""Simulated annealing, as in the report's section 2.3."""

import math
from functools import partial
from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np
from msgspec import Meta

from solver.engine.context import Context
from solver.engine.kernels import SLICE, below, kernel, uniform
from solver.engine.slices import Slices
from solver.model.arrays import Floats, Ints
from solver.search.cost.model import CostModel
from solver.search.fasoft.heuristic import Common, Count, HeuristicRuns, RunStart
from solver.search.fasoft.moves import (
    TESTED,
    TOTAL,
    MoveState,
    any_alternative,
    list_movers,
    move,
    price,
    price_work,
)

Positive = Annotated[float, Meta(gt=0, le=1e18)]
MOVES = ("single", "double", "restricted")
SINGLE, DOUBLE, RESTRICTED = range(3)
LEFT, ACCEPTED, LISTED = range(3)
SAMPLE, HOT_ENOUGH, REPAIR_TEMPERATURE, LONGEST_LOOP = 100, 0.9, 0.1, 2000


class AnnealingParameters(Common, frozen=True, kw_only=True):
    move: Literal["single", "double", "restricted"] | None = None
    schedule: Literal["geometric", "costa", "hurley-smith"] = "costa"
    alpha: Annotated[float, Meta(gt=0, lt=1)] = 0.98
    delta: Positive = 0.1
    temperature: Positive | None = None
    least_temperature: Positive = 0.01
    frozen: Count = 10
    trials: Count | None = None
    reheat: Annotated[float, Meta(ge=1, le=10)] = 1.3
    carries_on: ClassVar[bool] = False


class Loop(NamedTuple):
    """The trials at one temperature. `energy` sums the cost and its square over them."""

    candidates: Ints
    counts: Ints
    energy: Floats


def anneal(
    parameters: AnnealingParameters, model: CostModel, state: MoveState, begun: RunStart
) -> Slices[None]:
    kind = MOVES.index(
        parameters.move or ("restricted" if begun.is_good and model.repairs else "single")
    )
    loop = Loop(np.empty(len(model.movers), np.int32), np.zeros(3, np.int64), np.zeros(2))
    work = 0

    def try_at(temperature: float, trials: int) -> Slices[float]:
        """Returns the share of the trials that were accepted."""
        nonlocal work
        loop.counts[:], loop.energy[:] = (trials, 0, 0), 0
        while loop.counts[LEFT]:
            work += 30_000 + _trials(model, state, loop, kind, temperature * model.scale, SLICE)
            if work >= SLICE:
                work = 0
                yield
        return float(loop.counts[ACCEPTED] / trials)

    temperature = parameters.temperature or (REPAIR_TEMPERATURE if begun.is_good else 1.0)
    temperature *= parameters.reheat ** min(begun.retry, 10)
    if not (parameters.temperature or begun.is_good):
        # Past this, only binding constraints are left to melt.
        hottest = model.hard / model.scale / 20
        while (yield from try_at(temperature, SAMPLE)) < HOT_ENOUGH and temperature < hottest:
            temperature *= 2
    first = trials = parameters.trials or len(state.slot)
    frozen = 0
    while temperature > parameters.least_temperature and state.counts[TOTAL]:
        frozen = 0 if (yield from try_at(temperature, trials)) else frozen + 1
        if frozen > parameters.frozen:
            return
        if parameters.schedule == "hurley-smith":
            total, squares = loop.energy
            spread = math.sqrt(max(trials * squares - total**2, 0) + 0.5) / trials
            temperature /= 1 + math.log1p(parameters.delta) * temperature / (3 * spread)
        else:
            temperature *= parameters.alpha
        if parameters.schedule == "costa":
            trials = min(math.ceil(trials / parameters.alpha), LONGEST_LOOP * first)


def anneal_for_good(context: Context) -> Slices[None]:
    """For `auto`, where cost tables would not fit: this is far smaller, and far slower."""
    parameters = AnnealingParameters(runs=10**9)
    yield from HeuristicRuns(context, "annealing", partial(anneal, parameters), parameters).run()


@kernel
def _trials(
    model: CostModel, state: MoveState, loop: Loop, kind: int, heat: float, budget: int
) -> int:
    counts, work = loop.counts, 0
    while counts[LEFT] and work < budget:
        if counts[LISTED] == 0:
            counts[LISTED] = list_movers(model, state, kind == RESTRICTED, loop.candidates)
            work += 4 * len(model.movers)
        if counts[LISTED] == 0 or state.counts[TOTAL] == 0:
            counts[LEFT] = 0
            break
        counts[LEFT] -= 1
        state.counts[TESTED] += 1
        work += 8 + price_work(model)
        index = below(state.random, counts[LISTED])
        mover = loop.candidates[index]
        option = any_alternative(model, state, mover)
        change, earlier = price(model, state, mover, option), 0
        first, undo = mover, state.choice[mover]
        is_double = kind == DOUBLE and counts[LISTED] > 1
        if is_double:
            # The second half of a double move can be priced only once the first is made.
            work += move(model, state, mover, option, change)
            index = (index + 1 + below(state.random, counts[LISTED] - 1)) % counts[LISTED]
            mover, earlier = loop.candidates[index], change
            option = any_alternative(model, state, mover)
            change = price(model, state, mover, option)
        rise = earlier + change
        if rise <= 0 or (rise < 25 * heat and uniform(state.random) < math.exp(-rise / heat)):
            work += move(model, state, mover, option, change)
            counts[ACCEPTED] += 1
            if kind == RESTRICTED:
                counts[LISTED] = 0
        elif is_double:
            work += move(model, state, first, undo, -earlier)
        energy = state.counts[TOTAL] / model.scale
        loop.energy[0] += energy
        loop.energy[1] += energy * energy
    return work
