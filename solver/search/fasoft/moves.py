"""The state of a search over whole assignments, and the pricing and making of moves.

`table[c, slot]` is what a transmitter of cell `c` would pay in that slot, so a move is priced by
two look-ups.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.clashes import suspects
from solver.engine.graph import missed
from solver.engine.kernels import below, copy_into, helper, inline, kernel, random_state
from solver.engine.spectrum import reach
from solver.model.arrays import NONE, Ints
from solver.model.rules.pairwise import APART
from solver.search.cost.model import LARGEST, ORDER, SPAN, WORST, CostModel, edge_cost

TOTAL, BEST, UNSAVED, TESTED = range(4)


class MoveState(NamedTuple):
    """`choice[m]` is the option of mover `m`; `best` is the cheapest `choice` so far."""

    slot: Ints
    choice: Ints
    best: Ints
    rival: Ints
    """Usually empty. In a heuristic crossover, the one other option that each mover has."""
    table: Ints
    usage: Ints
    missed: Ints
    """How many constraints are missed by each amount; kept only for the term `worst`."""
    counts: Ints
    random: Ints


def new_state(
    model: CostModel, rng: np.random.Generator, choice: Ints, rival: Ints | None = None
) -> MoveState:
    cells, width = model.spectrum.allowed.shape
    widest = max(model.spectrum.channel[-1], model.graph.separation.max(initial=0))
    state = MoveState(
        slot=np.empty(len(model.home), np.int32),
        choice=choice.copy(),
        best=choice.copy(),
        rival=choice[:0].copy() if rival is None else rival.copy(),
        table=np.empty((cells, width), np.int64),
        usage=np.empty(width, np.int64),
        missed=np.empty(widest + 1 if model.terms[WORST] else 1, np.int64),
        counts=np.zeros(4, np.int64),
        random=random_state(rng),
    )
    _load(model, state)
    return state


def best_choice(state: MoveState) -> Ints:
    return (state.choice if state.counts[UNSAVED] else state.best).copy()


@kernel
def _load(model: CostModel, state: MoveState) -> None:
    graph = model.graph
    state.slot[:] = NONE
    state.table[:] = 0
    state.usage[:] = 0
    state.missed[:] = 0
    total = model.constant
    for transmitter in range(len(state.slot)):
        if model.spectrum.fixed[transmitter] != NONE:
            total += _put(model, state, transmitter, model.spectrum.fixed[transmitter])
    for mover in range(len(model.movers)):
        transmitter, option = model.movers[mover], state.choice[mover]
        cell = graph.cell_of[transmitter]
        total += _put(model, state, transmitter, model.option_slot[cell, option])
        if graph.partner[cell] != NONE:
            partner = graph.first[graph.partner[cell]]
            total += _put(model, state, partner, model.option_mate[cell, option])
    state.counts[TOTAL] = state.counts[BEST] = total + _overall(model, state)


@inline
def spread(model: CostModel, row: Ints, edge: int, slot: int, sign: int) -> None:
    """Add to a neighbour's `row` what a transmitter in `slot` costs it over `edge`."""
    graph, channel = model.graph, model.spectrum.channel
    separation = graph.separation[edge]
    if graph.kind[edge] != APART:
        low, high, stride = suspects(graph, model.spectrum, edge, channel[slot])
        for other in range(low, high, stride):
            row[other] += sign * edge_cost(model, edge, channel[slot], channel[other])
        return
    flat, slope = sign * model.flat[edge], sign * model.slope[edge]
    if separation == 1:
        row[slot] += flat + slope
        return
    low, high = reach(model.spectrum, slot, separation)
    if slope:
        for other in range(np.uint64(low), np.uint64(high)):
            row[other] += flat + slope * (separation - abs(channel[other] - channel[slot]))
    else:
        for other in range(np.uint64(low), np.uint64(high)):
            row[other] += flat


@helper
def spread_all(model: CostModel, state: MoveState, cell: int, slot: int, sign: int) -> None:
    graph = model.graph
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        if graph.other[edge] != graph.partner[cell]:
            spread(model, state.table[graph.other[edge]], edge, slot, sign)


@inline
def clash(model: CostModel, state: MoveState, transmitter: int, slot: int) -> int:
    """What the constraints of a placed transmitter would cost with it in `slot`."""
    cell, channel = model.graph.cell_of[transmitter], model.spectrum.channel
    cost: int = state.table[cell, slot]
    for edge in range(model.loops[cell, 0], model.loops[cell, 1]):
        cost -= edge_cost(model, edge, channel[state.slot[transmitter]], channel[slot])
    return cost


@inline
def moving(model: CostModel, transmitter: int, slot: int) -> int:
    if len(model.surplus) and model.surplus[model.graph.cell_of[transmitter], slot]:
        return 0
    cost: int = model.move_cost[transmitter] * (slot != model.home[transmitter])
    return cost


@helper
def _tally(model: CostModel, state: MoveState, transmitter: int, slot: int, sign: int) -> None:
    """Count a transmitter in or out of the records behind the terms that are not sums."""
    state.usage[slot] += sign
    state.slot[transmitter] = slot if sign > 0 else NONE
    if not model.terms[WORST]:
        return
    graph, channel = model.graph, model.spectrum.channel
    cell = graph.cell_of[transmitter]
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        for rival in range(graph.first[graph.other[edge]], graph.first[graph.other[edge] + 1]):
            if rival != transmitter and state.slot[rival] != NONE:
                state.missed[missed(graph, edge, channel[slot], channel[state.slot[rival]])] += sign


@helper
def _overall(model: CostModel, state: MoveState) -> int:
    if not model.has_terms:
        return 0
    lowest, highest, order = NONE, NONE, 0
    for slot in range(len(state.usage)):
        if state.usage[slot]:
            highest, order = model.spectrum.channel[slot], order + 1
            lowest = highest if lowest == NONE else lowest
    worst = len(state.missed) - 1
    while worst and not state.missed[worst]:
        worst -= 1
    terms = model.terms
    cost: int = terms[SPAN] * (highest - lowest) + terms[ORDER] * order
    return cost + int(terms[LARGEST] * highest + terms[WORST] * worst)


@helper
def _put(model: CostModel, state: MoveState, transmitter: int, slot: int) -> int:
    cell = model.graph.cell_of[transmitter]
    cost: int = state.table[cell, slot] + moving(model, transmitter, slot)
    spread_all(model, state, cell, slot, 1)
    _tally(model, state, transmitter, slot, 1)
    return cost


@inline
def _change(model: CostModel, state: MoveState, transmitter: int, slot: int) -> int:
    old = state.slot[transmitter]
    change = clash(model, state, transmitter, slot) - clash(model, state, transmitter, old)
    return change + moving(model, transmitter, slot) - moving(model, transmitter, old)


@helper
def _retally(model: CostModel, state: MoveState, mover: int, option: int) -> None:
    transmitter = model.movers[mover]
    cell = model.graph.cell_of[transmitter]
    _tally(model, state, transmitter, state.slot[transmitter], -1)
    _tally(model, state, transmitter, model.option_slot[cell, option], 1)
    if model.graph.partner[cell] != NONE:
        partner = model.graph.first[model.graph.partner[cell]]
        _tally(model, state, partner, state.slot[partner], -1)
        _tally(model, state, partner, model.option_mate[cell, option], 1)


@helper
def _overall_change(model: CostModel, state: MoveState, mover: int, option: int) -> int:
    before = _overall(model, state)
    _retally(model, state, mover, option)
    after = _overall(model, state)
    _retally(model, state, mover, state.choice[mover])
    return after - before


@inline
def price(model: CostModel, state: MoveState, mover: int, option: int) -> int:
    """By how much the cost would change if `mover` took `option`."""
    transmitter = model.movers[mover]
    cell = model.graph.cell_of[transmitter]
    change = _change(model, state, transmitter, model.option_slot[cell, option])
    if model.graph.partner[cell] != NONE:
        partner = model.graph.first[model.graph.partner[cell]]
        change += _change(model, state, partner, model.option_mate[cell, option])
    return change + _overall_change(model, state, mover, option) if model.has_terms else change


@helper
def move(model: CostModel, state: MoveState, mover: int, option: int, change: int) -> int:
    """Make a move whose `price` is `change`, and keep track of the best. Returns the work."""
    counts, graph = state.counts, model.graph
    # Copying at every improvement would cost more than the search; copy on leaving the best.
    if counts[UNSAVED] and change > 0:
        copy_into(state.best, state.choice)
        counts[UNSAVED] = 0
    transmitter = model.movers[mover]
    cell = graph.cell_of[transmitter]
    work: int = 40 + 24 * (graph.start[cell + 1] - graph.start[cell])
    spread_all(model, state, cell, state.slot[transmitter], -1)
    spread_all(model, state, cell, model.option_slot[cell, option], 1)
    partner = graph.partner[cell]
    if partner != NONE:
        spread_all(model, state, partner, state.slot[graph.first[partner]], -1)
        spread_all(model, state, partner, model.option_mate[cell, option], 1)
        work *= 4
    _retally(model, state, mover, option)
    if len(state.rival):
        state.rival[mover] = state.choice[mover]
    state.choice[mover] = option
    counts[TOTAL] += change
    if counts[TOTAL] < counts[BEST]:
        counts[BEST], counts[UNSAVED] = counts[TOTAL], 1
    return work


@inline
def alternatives(model: CostModel, state: MoveState, mover: int) -> int:
    """How many options `mover` has besides its present one."""
    if len(state.rival):
        return int(state.rival[mover] != state.choice[mover])
    return int(model.options[model.graph.cell_of[model.movers[mover]]] - 1)


@inline
def alternative(state: MoveState, mover: int, index: int) -> int:
    option: int = state.rival[mover] if len(state.rival) else index + (index >= state.choice[mover])
    return option


@inline
def any_alternative(model: CostModel, state: MoveState, mover: int) -> int:
    return alternative(state, mover, below(state.random, alternatives(model, state, mover)))


@helper
def list_movers(model: CostModel, state: MoveState, only_violating: bool, found: Ints) -> int:
    """Fill `found` with the movers that have an alternative, and return their number."""
    graph, count = model.graph, 0
    for mover in range(len(model.movers)):
        transmitter = model.movers[mover]
        cost = clash(model, state, transmitter, state.slot[transmitter])
        partner = graph.partner[graph.cell_of[transmitter]]
        if partner != NONE:
            cost += state.table[partner, state.slot[graph.first[partner]]]
        if (cost or not only_violating) and alternatives(model, state, mover):
            found[count] = mover
            count += 1
    return count


@helper
def adopt(model: CostModel, state: MoveState, choice: Ints) -> int:
    """Move to the assignment `choice`. Returns the work."""
    work = len(choice)
    for mover in range(len(choice)):
        if choice[mover] != state.choice[mover]:
            work += move(
                model, state, mover, choice[mover], price(model, state, mover, choice[mover])
            )
    state.counts[TESTED] += 1
    return work


@inline
def price_work(model: CostModel) -> int:
    """The work of one call of `price`."""
    return 8 + model.has_terms * (4 * len(model.spectrum.channel) + 8 * len(model.home))
