"""The cost tables that every method over whole assignments shares.

The cost is the report's six weighted terms, plus moving costs, in whole numbers so that it never
drifts. `table[c, slot]` is what a transmitter of cell `c` would pay in that slot, so a move is
priced by two look-ups.

A *mover* is a free transmitter, or the first of a duplex pair. Its *options* are the slots that
it may take, each with its partner's slot, so no method can leave a domain, move a fixed
transmitter or tear a pair apart.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solver.compiled import copy_into, helper, inline, kernel, random_state
from solver.model.arrays import NONE, Floats, Ints
from solver.model.constraints import Constraints
from solver.model.graph import Graph, build_graph
from solver.model.instance import Instance
from solver.model.limits import refuse_large_table
from solver.model.objective import Objective
from solver.model.spectrum import Spectrum, reach, shortfall

TOTAL, BEST, UNSAVED, TESTED = range(4)
SPAN, ORDER, LARGEST, WORST = range(4)


@dataclass(frozen=True)
class Terms:
    """The weights of the six terms; `by_separation` weighs constraints by their separation."""

    violations: float = 0
    errors: float = 0
    span: float = 0
    order: float = 0
    largest: float = 0
    worst: float = 0
    by_separation: dict[int, float] = field(default_factory=dict)

    @classmethod
    def of(cls, objective: Objective) -> "Terms":
        counts = objective in (Objective.VIOLATIONS, Objective.PENALTY)
        return cls(violations=1) if counts else cls(errors=1)


class Model(NamedTuple):
    """An edge that is missed by `x > 0` channels costs `flat + slope * x`."""

    graph: Graph
    spectrum: Spectrum
    flat: Ints
    slope: Ints
    loops: Ints
    """For each cell, the range of its edges that are co-site ones."""
    present: Ints
    move_cost: Ints
    movers: Ints
    options: Ints
    option_slot: Ints
    option_mate: Ints
    terms: Ints
    has_terms: bool
    constant: int
    scale: float
    """Table units to one unit of cost."""
    hard: int
    """What a binding constraint costs: more than all the others together."""


class State(NamedTuple):
    """`choice[m]` is the option of mover `m`; `best` is the cheapest `choice` so far."""

    slot: Ints
    choice: Ints
    best: Ints
    table: Ints
    usage: Ints
    missed: Ints
    """How many constraints are missed by each amount; kept only for the term `worst`."""
    counts: Ints
    random: Ints


def build_model(instance: Instance, spectrum: Spectrum, terms: Terms | None = None) -> Model:
    """`spectrum` must be arc consistent with the binding constraints."""
    problem, objective = instance.problem, instance.objective
    terms = terms or Terms.of(objective)
    refuse_large_table(problem.cells, 2 * len(spectrum.channel))
    rows = problem.constraints
    graph, source = build_graph(problem, rows)
    weight = np.where(rows.soft & (objective is Objective.PENALTY), rows.penalty, 1.0)
    for separation, factor in terms.by_separation.items():
        weight[rows.separation == separation] *= factor
    moving = np.where(problem.fixed | (objective is not Objective.PENALTY), 0, problem.move_cost)
    moving[problem.present == NONE] = 0
    binding = rows.binding(objective) & (not objective.is_strict)
    flat, slope = (np.where(binding, 0, weight * term) for term in (terms.violations, terms.errors))
    overall = np.array([terms.span, terms.order, terms.largest, terms.worst], float)
    widest = int(max(spectrum.channel[-1], rows.separation.max(initial=0))) + 1
    most = problem.pair_counts(rows) @ (
        flat + slope * np.where(rows.exact, widest, rows.separation)
    )
    most += moving.sum() + overall.sum() * widest
    # Leave room for every binding constraint to be broken at once.
    room = 2.0**61 / (problem.pair_counts(rows)[binding].sum() + 2)
    scale = _scale(np.concatenate([flat, slope, moving, overall]), room / max(most, 1))
    flat, slope, moving, overall = (
        np.rint(part * scale).astype(np.int64) for part in (flat, slope, moving, overall)
    )
    hard = int(most * scale * 1.001) + len(rows) + 1
    flat[binding] = hard
    owner = np.repeat(np.arange(graph.cells), np.diff(graph.start))
    loops = [graph.start[:-1] + graph.row_sums(graph.other < owner + i) for i in (0, 1)]
    leads = (graph.partner == NONE) | (graph.partner > np.arange(graph.cells))
    return Model(
        graph,
        spectrum,
        flat[source],
        slope[source],
        np.stack(loops, axis=1),
        spectrum.slots(problem.present),
        moving,
        np.flatnonzero(leads[graph.cell_of] & (spectrum.fixed == NONE)),
        *_options(graph, spectrum),
        overall,
        bool(overall.any()),
        _within_pairs(graph, rows, flat, slope),
        scale,
        hard,
    )


def _scale(weights: Floats, most: float) -> float:
    """The least power of ten that makes every weight whole, as far as `most` allows."""
    weights = weights[weights % 1 != 0]
    scale = min(1.0, 10.0 ** np.floor(np.log10(most)))
    while scale * 10 <= min(most, 1e12) and not np.allclose(
        weights * scale, np.rint(weights * scale), rtol=1e-12, atol=0
    ):
        scale *= 10
    return float(scale)


def _within_pairs(graph: Graph, rows: Constraints, flat: Ints, slope: Ints) -> int:
    """The cost of the other constraints between duplex partners, which no move changes."""
    inside = np.flatnonzero((graph.partner[rows.a] == rows.b) & ~rows.exact)
    short = np.maximum(rows.separation[inside] - graph.gap[rows.a[inside]], 0)
    return int((flat[inside] * (short > 0) + slope[inside] * short).sum())


def _options(graph: Graph, spectrum: Spectrum) -> tuple[Ints, Ints, Ints]:
    allowed, width = spectrum.allowed, len(spectrum.channel)
    paired = np.flatnonzero(graph.partner != NONE)
    mates = np.zeros((0, 0), np.int32)
    if len(paired):
        mates = np.full((graph.cells, 2 * width), NONE, np.int32)
        gaps = np.repeat([-1, 1], width) * graph.gap[paired, None]
        mates[paired] = spectrum.slots(np.tile(spectrum.channel, 2) + gaps)
        fits = (mates[paired] != NONE) & allowed[graph.partner[paired, None], mates[paired]]
        fits[graph.gap[paired] == 0, width:] = False
        allowed = np.hstack([allowed, np.zeros_like(allowed)])
        allowed[paired] = np.tile(spectrum.allowed[paired], 2) & fits
    counts = allowed.sum(axis=1).astype(np.int32)
    order = np.argsort(~allowed, axis=1, kind="stable")[:, : max(counts.max(), 1)]
    mates = np.take_along_axis(mates, order, axis=1) if len(paired) else mates
    return counts, np.ascontiguousarray(order % width, np.int32), np.ascontiguousarray(mates)


def choices(model: Model, rng: np.random.Generator, channels: Ints | None = None) -> Ints:
    """The option of each mover that gives `channels`; a random one where none does."""
    cells = model.graph.cell_of[model.movers]
    choice = rng.integers(model.options[cells]).astype(np.int32)
    if channels is not None:
        _match(model, model.spectrum.slots(channels), choice)
    return choice


def new_state(model: Model, rng: np.random.Generator, choice: Ints) -> State:
    cells, width = model.spectrum.allowed.shape
    widest = max(model.spectrum.channel[-1], model.graph.separation.max(initial=0))
    state = State(
        slot=np.empty(len(model.present), np.int32),
        choice=choice.copy(),
        best=choice.copy(),
        table=np.empty((cells, width), np.int64),
        usage=np.empty(width, np.int64),
        missed=np.empty(widest + 1 if model.terms[WORST] else 1, np.int64),
        counts=np.zeros(4, np.int64),
        random=random_state(rng),
    )
    _load(model, state)
    return state


def best_choice(state: State) -> Ints:
    return (state.choice if state.counts[UNSAVED] else state.best).copy()


def channels_of(model: Model, choice: Ints) -> Ints:
    slots = model.spectrum.fixed.copy()
    cells = model.graph.cell_of[model.movers]
    slots[model.movers] = model.option_slot[cells, choice]
    paired = model.graph.partner[cells] != NONE
    if paired.any():
        partners = model.graph.first[model.graph.partner[cells[paired]]]
        slots[partners] = model.option_mate[cells[paired], choice[paired]]
    return model.spectrum.channels(slots)


@kernel
def _match(model: Model, slots: Ints, choice: Ints) -> None:
    graph = model.graph
    for mover in range(len(choice)):
        transmitter = model.movers[mover]
        cell = graph.cell_of[transmitter]
        for option in range(model.options[cell]):
            if model.option_slot[cell, option] == slots[transmitter]:
                choice[mover] = option
                partner = graph.partner[cell]
                if (
                    partner == NONE
                    or model.option_mate[cell, option] == slots[graph.first[partner]]
                ):
                    break


@kernel
def _load(model: Model, state: State) -> None:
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
def edge_cost(model: Model, edge: int, distance: int) -> int:
    missed = shortfall(distance, model.graph.separation[edge], model.graph.exact[edge])
    cost: int = model.flat[edge] + model.slope[edge] * missed if missed else 0
    return cost


@inline
def spread(model: Model, table: Ints, edge: int, slot: int, sign: int) -> None:
    """Add to a neighbour's row what a transmitter in `slot` costs it over `edge`."""
    graph, channel = model.graph, model.spectrum.channel
    row, separation = table[graph.other[edge]], graph.separation[edge]
    if graph.exact[edge]:
        for other in range(len(row)):
            row[other] += sign * edge_cost(model, edge, channel[other] - channel[slot])
        return
    flat, slope = sign * model.flat[edge], sign * model.slope[edge]
    if separation == 1:
        row[slot] += flat + slope
        return
    low, high = reach(model.spectrum, slot, separation)
    for other in range(np.uint64(low), np.uint64(high)):
        row[other] += flat + slope * (separation - abs(channel[other] - channel[slot]))


@helper
def _spread_all(model: Model, state: State, cell: int, slot: int, sign: int) -> None:
    graph = model.graph
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        if graph.other[edge] != graph.partner[cell]:
            spread(model, state.table, edge, slot, sign)


@inline
def clash(model: Model, state: State, transmitter: int, slot: int) -> int:
    """What the constraints of a placed transmitter would cost with it in `slot`."""
    cell, channel = model.graph.cell_of[transmitter], model.spectrum.channel
    cost: int = state.table[cell, slot]
    for edge in range(model.loops[cell, 0], model.loops[cell, 1]):
        cost -= edge_cost(model, edge, channel[slot] - channel[state.slot[transmitter]])
    return cost


@inline
def moving(model: Model, transmitter: int, slot: int) -> int:
    cost: int = model.move_cost[transmitter] * (slot != model.present[transmitter])
    return cost


@helper
def _tally(model: Model, state: State, transmitter: int, slot: int, sign: int) -> None:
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
                distance = channel[state.slot[rival]] - channel[slot]
                state.missed[shortfall(distance, graph.separation[edge], graph.exact[edge])] += sign


@helper
def _overall(model: Model, state: State) -> int:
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
def _put(model: Model, state: State, transmitter: int, slot: int) -> int:
    cell = model.graph.cell_of[transmitter]
    cost: int = state.table[cell, slot] + moving(model, transmitter, slot)
    _spread_all(model, state, cell, slot, 1)
    _tally(model, state, transmitter, slot, 1)
    return cost


@inline
def _change(model: Model, state: State, transmitter: int, slot: int) -> int:
    old = state.slot[transmitter]
    change = clash(model, state, transmitter, slot) - clash(model, state, transmitter, old)
    return change + moving(model, transmitter, slot) - moving(model, transmitter, old)


@helper
def _retally(model: Model, state: State, mover: int, option: int) -> None:
    transmitter = model.movers[mover]
    cell = model.graph.cell_of[transmitter]
    _tally(model, state, transmitter, state.slot[transmitter], -1)
    _tally(model, state, transmitter, model.option_slot[cell, option], 1)
    if model.graph.partner[cell] != NONE:
        partner = model.graph.first[model.graph.partner[cell]]
        _tally(model, state, partner, state.slot[partner], -1)
        _tally(model, state, partner, model.option_mate[cell, option], 1)


@helper
def _overall_change(model: Model, state: State, mover: int, option: int) -> int:
    before = _overall(model, state)
    _retally(model, state, mover, option)
    after = _overall(model, state)
    _retally(model, state, mover, state.choice[mover])
    return after - before


@inline
def price(model: Model, state: State, mover: int, option: int) -> int:
    """By how much the cost would change if `mover` took `option`."""
    transmitter = model.movers[mover]
    cell = model.graph.cell_of[transmitter]
    change = _change(model, state, transmitter, model.option_slot[cell, option])
    if model.graph.partner[cell] != NONE:
        partner = model.graph.first[model.graph.partner[cell]]
        change += _change(model, state, partner, model.option_mate[cell, option])
    return change + _overall_change(model, state, mover, option) if model.has_terms else change


@helper
def move(model: Model, state: State, mover: int, option: int, change: int) -> int:
    """Make a move whose `price` is `change`, and keep track of the best. Returns the work."""
    counts, graph = state.counts, model.graph
    # Copying at every improvement would cost more than the search; copy on leaving the best.
    if counts[UNSAVED] and change > 0:
        copy_into(state.best, state.choice)
        counts[UNSAVED] = 0
    transmitter = model.movers[mover]
    cell = graph.cell_of[transmitter]
    work: int = 20 + 10 * (graph.start[cell + 1] - graph.start[cell])
    _spread_all(model, state, cell, state.slot[transmitter], -1)
    _spread_all(model, state, cell, model.option_slot[cell, option], 1)
    partner = graph.partner[cell]
    if partner != NONE:
        _spread_all(model, state, partner, state.slot[graph.first[partner]], -1)
        _spread_all(model, state, partner, model.option_mate[cell, option], 1)
        work *= 4
    _retally(model, state, mover, option)
    state.choice[mover] = option
    counts[TOTAL] += change
    if counts[TOTAL] < counts[BEST]:
        counts[BEST], counts[UNSAVED] = counts[TOTAL], 1
    return work


@inline
def option_count(model: Model, mover: int) -> int:
    count: int = model.options[model.graph.cell_of[model.movers[mover]]]
    return count


@inline
def price_work(model: Model) -> int:
    """The work of one call of `price`."""
    return 8 + model.has_terms * (4 * len(model.spectrum.channel) + 8 * len(model.present))
