"""Sequential (greedy) assignment: transmitters get their channels one at a time.

A variant is an initial ordering, a way to select the next transmitter, and a channel rule.
"""

from collections.abc import Callable
from itertools import product
from typing import Literal, NamedTuple, get_args

import numpy as np
from msgspec import Struct

from solver.engine.board import Board
from solver.engine.clashes import ban_clashes
from solver.engine.compiling.narrowing import MANY_CHANNELS
from solver.engine.context import Context
from solver.engine.graph import Graph
from solver.engine.instance import Instance
from solver.engine.kernels import SLICE, helper, inline, kernel
from solver.engine.ordering import (
    DEGREE_ORDERINGS,
    GONE,
    ORDERINGS,
    Ordering,
    Tournament,
    order_transmitters,
    play_all,
    replay,
)
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum, slot_at
from solver.model.arrays import NONE, Ints
from solver.model.limits import MAX_TABLE_ENTRIES

Selection = Literal["S", "GSD"]
Rule = Literal["SAF", "AOF", "SAOF", "SAHOF"]
RULES: tuple[Rule, ...] = get_args(Rule)
SAF, AOF, SAOF, SAHOF = range(4)
PAUSED, DONE, STUCK = range(3)


class SequentialParameters(Struct, frozen=True):
    """Whatever is left out is tried in all its forms."""

    ordering: Ordering | None = None
    selection: Selection | None = None
    rule: Rule | None = None


class SequentialVariant(NamedTuple):
    """`value` is `None` if it found no valid assignment."""

    ordering: str
    selection: str
    rule: str
    value: float | None


Note = Callable[[str, SequentialVariant], None]
"""Is told each variant, and the objective that its value is of."""


class Greedy(NamedTuple):
    """`spectrum.allowed` shrinks as transmitters are placed; `floor[c]` is its lowest slot."""

    slot: Ints
    floor: Ints
    usage: Ints
    opened: Ints
    counts: Ints
    """How far the order has been worked off, and how many slots are in use."""


class Saturation(NamedTuple):
    """For GSD. `queue` lists each cell's transmitters as they come in the order."""

    tree: Tournament
    influence: Ints
    queue: Ints
    cursor: Ints
    position: Ints


def sequential(
    context: Context, parameters: SequentialParameters, note: Note | None = None
) -> Slices[None]:
    """Each combination that `parameters` leaves open. Valid channels of the start are kept."""
    instance, board = context.instance, context.board
    alike = len(np.unique(instance.problem.domain_of)) == 1
    orderings = DEGREE_ORDERINGS if alike else ORDERINGS
    selections = get_args(Selection) if alike else ("S",)
    builder, name = SequentialBuilder(instance), context.named("sequential")
    # Keeping all of a whole start would leave nothing to do.
    start = context.start if context.start is not None and context.start.min() == NONE else None
    for ordering in [parameters.ordering] if parameters.ordering else orderings:
        order = order_transmitters(instance, instance.graph, ordering)
        for selection, rule in product(
            [parameters.selection] if parameters.selection else selections,
            [parameters.rule] if parameters.rule else RULES,
        ):
            channels = yield from builder.assign(order, rule, selection, start)
            value = None
            if channels is not None and (note or _may_improve(board, channels)):
                found = board.offer(channels, f"{name} {ordering} {selection} {rule}")
                value = found.value if found.valid else None
            if note:
                note(instance.objective, SequentialVariant(ordering, selection, rule, value))


def _may_improve(board: Board, channels: Ints) -> bool:
    """A quick test, which spares most variants the checker."""
    instance = board.instance
    if instance.objective.measures_range:
        return instance.level_of_span(int(channels.max() - channels.min())) < board.value
    return not instance.objective.counts_channels or len(set(channels.tolist())) < board.value


class SequentialBuilder:
    """Makes sequential assignments, widening its table of channels as far as they need."""

    def __init__(self, instance: Instance, graph: Graph | None = None) -> None:
        self.instance = instance
        self.graph = instance.graph if graph is None else graph
        crowded = int((self.graph.demand * self.graph.cosite.astype(np.int64)).max())
        width = max(2 * crowded, 2 * int(self.graph.separation.max(initial=0)), 128)
        low = instance.lowest if instance.can_shift else instance.last_given
        # Of very many channels, the table begins with the lowest and the fixed ones.
        low = min(low, int(instance.problem.pinned.max(initial=instance.lowest)) + MANY_CHANNELS)
        self._widen(low + width)

    def _widen(self, top: int) -> None:
        self._top = min(top, self.instance.ample)
        self.spectrum = self.instance.spectrum(self.instance.lowest, self._top)

    def assign(
        self, order: Ints, rule: str = "SAF", selection: str = "S", start: Ints | None = None
    ) -> Slices[Ints | None]:
        """Channels for all, or `None` if one finds no room. Valid channels of `start` are kept."""
        if start is not None:
            self._widen(max(self._top, int(start.max())))
        while True:
            spectrum = self.spectrum._replace(allowed=self.spectrum.allowed.copy())
            if selection == "GSD" and spectrum.allowed.size > MAX_TABLE_ENTRIES // 4:
                return None
            wanted = spectrum.fixed if start is None else spectrum.slots(start)
            state, saturation = new_state(self.graph, spectrum, order, selection == "GSD")
            if selection == "GSD" or (wanted != NONE).any() or (spectrum.fixed != NONE).any():
                keep_valid(self.graph, spectrum, state, saturation, wanted)
            arguments = (self.graph, spectrum, state, saturation, order, RULES.index(rule))
            while (status := assign_in_order(*arguments, SLICE)) == PAUSED:
                yield
            yield
            if status == DONE:
                return spectrum.channels(state.slot)
            if self._top >= self.instance.ample:
                return None
            self._widen(2 * self._top - self.instance.lowest)


def new_state(
    graph: Graph, spectrum: Spectrum, order: Ints, saturated: bool
) -> tuple[Greedy, Saturation]:
    cells, width = spectrum.allowed.shape
    state = Greedy(
        np.full(len(order), NONE, np.int32),
        np.zeros(cells, np.int32),
        np.zeros(width, np.int32),
        np.zeros(width, np.int32),
        np.zeros(2, np.int64),
    )
    queue = position = order[:0]
    cursor = graph.first[: cells if saturated else 0].copy()
    if saturated:
        position = np.argsort(order)
        queue = order[np.argsort(graph.cell_of[order], kind="stable")]
    tree = Tournament.of(np.zeros(len(cursor)), position[queue[cursor]])
    influence = np.zeros((len(cursor), width), np.int32)
    return state, Saturation(tree, influence, queue, cursor, position)


@kernel
def keep_valid(
    graph: Graph, spectrum: Spectrum, state: Greedy, saturation: Saturation, wanted: Ints
) -> None:
    """Place the fixed transmitters, then those whose wanted slot is still free."""
    play_all(saturation.tree)
    for turn in range(2 * len(wanted)):
        transmitter = turn % len(wanted)
        cell, slot = graph.cell_of[transmitter], spectrum.fixed[transmitter]
        if turn >= len(wanted):
            slot = wanted[transmitter]
            if slot == NONE or state.slot[transmitter] != NONE:
                continue
            if not _is_acceptable(graph, spectrum, state, cell, slot):
                continue
        if slot != NONE:
            _place(graph, spectrum, state, saturation, transmitter, slot)


@kernel
def assign_in_order(
    graph: Graph,
    spectrum: Spectrum,
    state: Greedy,
    saturation: Saturation,
    order: Ints,
    rule: int,
    budget: int,
) -> int:
    while state.counts[0] < len(order):
        if budget <= 0:
            return PAUSED
        transmitter = order[state.counts[0]]
        if len(saturation.cursor):
            transmitter = _most_saturated(graph, saturation)
        state.counts[0] += 1
        if state.slot[transmitter] != NONE:
            continue
        cell = graph.cell_of[transmitter]
        slot = _choose(graph, spectrum, state, cell, rule)
        if slot == NONE:
            return STUCK
        _place(graph, spectrum, state, saturation, transmitter, slot)
        partner = graph.partner[cell]
        if partner != NONE and state.slot[graph.first[partner]] == NONE:
            slot = _choose(graph, spectrum, state, partner, rule)
            if slot == NONE:
                return STUCK
            _place(graph, spectrum, state, saturation, graph.first[partner], slot)
        budget -= (
            50 + 10 * (graph.start[cell + 1] - graph.start[cell]) + (rule > 0) * state.counts[1]
        )
    return DONE


@inline
def _most_saturated(graph: Graph, saturation: Saturation) -> int:
    tree = saturation.tree
    cell = tree.winner[1]
    transmitter: int = saturation.queue[saturation.cursor[cell]]
    saturation.cursor[cell] += 1
    if saturation.cursor[cell] == graph.first[cell + 1]:
        tree.key[cell] = GONE
    else:
        tree.tie[cell] = saturation.position[saturation.queue[saturation.cursor[cell]]]
    replay(tree, cell)
    return transmitter


@helper
def _is_acceptable(graph: Graph, spectrum: Spectrum, state: Greedy, cell: int, slot: int) -> bool:
    """Whether `slot` is free, and leaves a duplex partner a free one."""
    partner = graph.partner[cell]
    if not spectrum.allowed[cell, slot]:
        return False
    if partner == NONE or state.slot[graph.first[partner]] != NONE:
        return True
    for side in (-1, 1):
        mate = slot_at(spectrum, spectrum.channel[slot] + side * graph.gap[cell])
        if mate != NONE and spectrum.allowed[partner, mate]:
            return True
    return False


@helper
def _choose(graph: Graph, spectrum: Spectrum, state: Greedy, cell: int, rule: int) -> int:
    best: int = NONE
    for index in range(NONE if rule == SAF else state.counts[1] - 1, NONE, -1):
        slot: int = state.opened[index]
        if not spectrum.allowed[cell, slot]:
            continue
        if _is_acceptable(graph, spectrum, state, cell, slot):
            if rule == AOF:
                return slot
            lead = state.usage[slot] - state.usage[best] if rule == SAHOF else 0
            if best == NONE or lead > 0 or (lead == 0 and slot < best):
                best = slot
    if best != NONE:
        return best
    for slot in range(state.floor[cell], len(spectrum.channel)):
        if spectrum.allowed[cell, slot] and _is_acceptable(graph, spectrum, state, cell, slot):
            state.floor[cell] = slot
            return slot
    return NONE


@helper
def _place(
    graph: Graph,
    spectrum: Spectrum,
    state: Greedy,
    saturation: Saturation,
    transmitter: int,
    slot: int,
) -> None:
    state.slot[transmitter] = slot
    if state.usage[slot] == 0:
        state.opened[state.counts[1]] = slot
        state.counts[1] += 1
    state.usage[slot] += 1
    cell = graph.cell_of[transmitter]
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        other, separation = graph.other[edge], graph.separation[edge]
        ban_clashes(graph, spectrum, spectrum.allowed[other], edge, slot)
        if len(saturation.cursor) and saturation.tree.key[other] != GONE:
            rise = separation - saturation.influence[other, slot]
            if rise > 0:
                saturation.influence[other, slot] = separation
                saturation.tree.key[other] += rise
                replay(saturation.tree, other)
