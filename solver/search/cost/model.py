"""The cost function that every method over whole assignments shares.

The cost is the report's six weighted terms, plus moving costs, in whole numbers so that it never
drifts.

A *mover* is a free transmitter, or the first of a duplex pair. Its *options* are the slots that
it may take, each with its partner's slot, so no method can leave a domain, move a fixed
transmitter or tear a pair apart.
"""

from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta, Struct

from solver.engine.graph import Graph, build_graph, missed, with_pair_rules
from solver.engine.instance import Instance
from solver.engine.kernels import inline, kernel
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Flags, Ints
from solver.model.limits import refuse_above, refuse_large_table
from solver.model.rules.separation import Constraints

SPAN, ORDER, LARGEST, WORST = range(4)


FINENESS = 1024
"""The table units that the lightest of a user's own weights gets."""
Weight = Annotated[float, Meta(ge=0, le=1e9)]


class Terms(Struct, frozen=True):
    """The weights of the six terms; `by_separation` weighs constraints by their separation."""

    violations: Weight = 0
    errors: Weight = 0
    span: Weight = 0
    order: Weight = 0
    largest: Weight = 0
    worst: Weight = 0
    by_separation: dict[int, Weight] = {}


class Weights(NamedTuple):
    """For each row, each transmitter, and each of the terms that are no sums."""

    flat: Ints
    slope: Ints
    moving: Ints
    overall: Ints


class CostModel(NamedTuple):
    """An edge that is missed by `x > 0` channels costs `flat + slope * x`."""

    graph: Graph
    spectrum: Spectrum
    flat: Ints
    slope: Ints
    loops: Ints
    """For each cell, the range of its edges that are co-site ones."""
    home: Ints
    move_cost: Ints
    surplus: Flags
    """Usually empty. For each cell, the slots that any of its transmitters takes for free."""
    movers: Ints
    options: Ints
    option_slot: Ints
    option_mate: Ints
    terms: Ints
    has_terms: bool
    constant: int
    scale: float
    """Table units to one unit of cost, for temperatures."""
    hard: int
    """What a binding constraint costs: a power of two, above all the others together."""
    repairs: bool
    """Whether only a cost of 0 is of use."""


def build_model(instance: Instance, spectrum: Spectrum, terms: Terms | None = None) -> CostModel:
    """Its costs are the instance's levels, unless `terms` are given.

    `spectrum` must be arc consistent with the binding constraints.
    """
    problem, objective = instance.problem, instance.objective
    refuse_large_table(problem.cells, 2 * len(spectrum.channel))
    rows = with_pair_rules(problem.constraints, problem.other_rules)
    graph, source = build_graph(problem, rows)
    if objective.may_leave_out:
        # Either end of a duplex pair may be left out, so the two do not move as one.
        graph = graph._replace(partner=np.full_like(graph.partner, NONE))
    binding = rows.binding(objective) & (not objective.is_strict)
    counts = rows.pair_counts(problem.demand)
    widest = int(max(spectrum.channel[-1], rows.separation.max(initial=0))) + 1
    reach = np.where(rows.exact, widest, rows.separation)

    def most(weights: Weights) -> float:
        broken = counts @ ((weights.flat + weights.slope * reach.astype(float)) * ~binding)
        return float(broken + weights.moving.sum() + weights.overall.sum() * widest)

    # Leave room for every binding constraint to be broken at once.
    room = 2**60 // (int(counts[binding].sum()) + 2)
    if terms is None:
        weights, scale = (
            _levels(instance, rows),
            float(min(1 / instance.scale.tiers[-1].unit, 1e200)),
        )
        refuse_above(int(most(weights)), 2 * room, "errors that an assignment could have")
    else:
        weights = _weighted(instance, rows, terms)
        lightest = min(float(term[term > 0].min(initial=1)) for term in weights)
        scale = min(FINENESS / lightest, room / max(most(weights), 1))
        weights = Weights(*(np.rint(term * scale).astype(np.int64) for term in weights))
    hard = 1 << (int(most(weights) * 1.001) + len(rows)).bit_length()
    flat, slope = np.where(binding, hard, weights.flat), np.where(binding, 0, weights.slope)

    owner = graph.owners()
    loops = [graph.start[:-1] + graph.row_sums(graph.other < owner + i) for i in (0, 1)]
    leads = (graph.partner == NONE) | (graph.partner > np.arange(graph.cells))
    options, option_slot, option_mate = _options(graph, spectrum)
    return CostModel(
        graph=graph,
        spectrum=spectrum,
        flat=flat[source],
        slope=slope[source],
        loops=np.stack(loops, axis=1),
        home=spectrum.slots(instance.home),
        move_cost=weights.moving,
        surplus=surplus_slots(instance, spectrum),
        movers=np.flatnonzero(leads[graph.cell_of] & (spectrum.fixed == NONE)),
        options=options,
        option_slot=option_slot,
        option_mate=option_mate,
        terms=weights.overall,
        has_terms=bool(weights.overall.any()),
        constant=_within_pairs(graph, rows, flat, slope),
        scale=scale,
        hard=hard,
        repairs=objective.is_strict,
    )


def _levels(instance: Instance, rows: Constraints) -> Weights:
    objective, none = instance.objective, np.zeros(len(rows), np.int64)
    flat, slope = none + 1, none
    if objective.pays_penalties:
        flat = np.maximum(rows.penalty.units, 0)
    elif objective.is_strict or objective.counts_shortfall:
        flat, slope = slope, flat
    return Weights(flat, slope, instance.move_cost, np.zeros(4, np.int64))


def _weighted(instance: Instance, rows: Constraints, terms: Terms) -> Weights:
    unit = float(instance.unit)
    weight = np.where(rows.soft, rows.penalty.units * unit, 1.0)
    for separation, factor in terms.by_separation.items():
        weight[rows.separation == separation] *= factor
    overall = np.array([terms.span, terms.order, terms.largest, terms.worst], float)
    moving = instance.move_cost * unit
    return Weights(weight * terms.violations, weight * terms.errors, moving, overall)


def surplus_slots(instance: Instance, spectrum: Spectrum) -> Flags:
    rows = instance.problem.cells if instance.surplus else 0
    surplus = np.zeros((rows, len(spectrum.channel)), bool)
    for cell, channels in instance.surplus.items():
        surplus[cell] = np.isin(spectrum.channel, channels)
    return surplus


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


def choices(model: CostModel, rng: np.random.Generator, channels: Ints | None = None) -> Ints:
    """The option of each mover that gives `channels`; a random one where none does."""
    cells = model.graph.cell_of[model.movers]
    choice = rng.integers(model.options[cells]).astype(np.int32)
    if channels is not None:
        _match(model, model.spectrum.slots(channels), choice)
    return choice


def channels_of(model: CostModel, choice: Ints) -> Ints:
    slots = model.spectrum.fixed.copy()
    cells = model.graph.cell_of[model.movers]
    slots[model.movers] = model.option_slot[cells, choice]
    paired = model.graph.partner[cells] != NONE
    if paired.any():
        partners = model.graph.first[model.graph.partner[cells[paired]]]
        slots[partners] = model.option_mate[cells[paired], choice[paired]]
    return model.spectrum.channels(slots)


@inline
def edge_cost(model: CostModel, edge: int, ours: int, theirs: int) -> int:
    short = missed(model.graph, edge, ours, theirs)
    cost: int = model.flat[edge] + model.slope[edge] * short if short else 0
    return cost


@kernel
def _match(model: CostModel, slots: Ints, choice: Ints) -> None:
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
