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
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.limits import refuse_large_table
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.rules.separation import Constraints

SPAN, ORDER, LARGEST, WORST = range(4)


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

    @classmethod
    def of(cls, objective: Objective) -> "Terms":
        is_graded = objective.is_strict or objective.counts_shortfall
        return cls(errors=1) if is_graded else cls(violations=1)


class CostModel(NamedTuple):
    """An edge that is missed by `x > 0` channels costs `flat + slope * x`."""

    graph: Graph
    spectrum: Spectrum
    flat: Ints
    slope: Ints
    loops: Ints
    """For each cell, the range of its edges that are co-site ones."""
    present: Ints
    move_cost: Ints
    spare: Flags
    """Usually empty. For each cell, the slots that any of its transmitters takes for free."""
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
    """What a binding constraint costs: a power of two, above all the others together."""
    repairs: bool
    """Whether only a cost of 0 is of use."""
    rounding: int
    """By how much, at most, rounding the weights has changed the cost of an assignment."""


def build_model(instance: Instance, spectrum: Spectrum, terms: Terms | None = None) -> CostModel:
    """`spectrum` must be arc consistent with the binding constraints."""
    problem, objective = instance.problem, instance.objective
    is_weighted = terms is not None or objective.pays_penalties
    terms = terms or Terms.of(objective)
    refuse_large_table(problem.cells, 2 * len(spectrum.channel))
    rows = with_pair_rules(problem.constraints, problem.other_rules)
    graph, source = build_graph(problem, rows)
    weight = np.where(rows.soft & is_weighted, rows.penalty, 1.0)
    for separation, factor in terms.by_separation.items():
        weight[rows.separation == separation] *= factor
    moving = np.where(problem.fixed | (not objective.pays_penalties), 0, problem.move_cost)
    moving[problem.present == NONE] = 0
    binding = rows.binding(objective) & (not objective.is_strict)
    flat, slope = (np.where(binding, 0, weight * term) for term in (terms.violations, terms.errors))
    overall = np.array([terms.span, terms.order, terms.largest, terms.worst], float)
    widest = int(max(spectrum.channel[-1], rows.separation.max(initial=0))) + 1
    most = rows.pair_counts(problem.demand) @ (
        flat + slope * np.where(rows.exact, widest, rows.separation)
    )
    most += moving.sum() + overall.sum() * widest
    # Leave room for every binding constraint to be broken at once.
    room = 2.0**60 / (rows.pair_counts(problem.demand)[binding].sum() + 2)
    weights = np.concatenate([flat, slope, moving, overall])
    scale = _scale(weights, room / max(most, 1))
    flat, slope, moving, overall = (
        np.rint(part * scale).astype(np.int64) for part in (flat, slope, moving, overall)
    )
    hard = 1 << (int(most * scale * 1.001) + len(rows)).bit_length()
    flat[binding] = hard
    owner = graph.owners()
    loops = [graph.start[:-1] + graph.row_sums(graph.other < owner + i) for i in (0, 1)]
    leads = (graph.partner == NONE) | (graph.partner > np.arange(graph.cells))
    return CostModel(
        graph,
        spectrum,
        flat[source],
        slope[source],
        np.stack(loops, axis=1),
        spectrum.slots(problem.present),
        moving,
        spare_slots(problem, spectrum),
        np.flatnonzero(leads[graph.cell_of] & (spectrum.fixed == NONE)),
        *_options(graph, spectrum),
        overall,
        bool(overall.any()),
        _within_pairs(graph, rows, flat, slope),
        scale,
        hard,
        objective.is_strict,
        0
        if _are_whole(weights * scale)
        else int(rows.pair_counts(problem.demand).sum()) + problem.size,
    )


def spare_slots(problem: Problem, spectrum: Spectrum) -> Flags:
    """Two of a cell that take the same one both pay nothing, so this may understate a cost."""
    spare = np.zeros((problem.cells if problem.spare else 0, len(spectrum.channel)), bool)
    for cell, _, today in problem.homes():
        spare[cell] = np.isin(spectrum.channel, today)
    return spare


def _scale(weights: Floats, most: float) -> float:
    """The least power of ten that makes every weight whole, as far as `most` allows."""
    weights = np.unique(weights[weights % 1 != 0])
    scale = min(1.0, 10.0 ** np.floor(np.log10(most)))
    while scale * 10 <= min(most, 1e30) and not _are_whole(weights * scale):
        scale *= 10
    return float(scale)


def _are_whole(weights: Floats) -> bool:
    return bool(np.allclose(weights, np.rint(weights), rtol=1e-14, atol=0))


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
