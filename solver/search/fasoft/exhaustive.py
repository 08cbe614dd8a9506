"""Backtracking and forward checking, as in the report's section 2.2.

Both look for an assignment that costs less than a limit. A limit of 1 is the report's search for
one that breaks nothing; a higher limit extends it to the objectives that count what is broken.
For `unplaced`, each transmitter has one more option, which is to be left out.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from solver.engine.context import Context
from solver.engine.kernels import SLICE, helper, inline, kernel
from solver.engine.ordering import Ordering, order_transmitters
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Ints
from solver.search.cost.model import CostModel, build_model, channels_of, choices
from solver.search.fasoft import sequential
from solver.search.fasoft.moves import TOTAL, MoveState, moving, new_state, spread_all
from solver.search.fasoft.overflow import folded

PAUSED, FOUND, EXHAUSTED = range(3)
DEPTH, LIMIT, IN_USE, MOST_IN_USE = range(4)
NEVER = 1 << 61
"""The cost of leaving out a transmitter that must be placed."""


class ExhaustiveParameters(Struct, frozen=True):
    ordering: Ordering = "GLF2"


class SearchTree(NamedTuple):
    """The state of the search. All arrays but `counts` have an entry for each depth."""

    order: Ints
    """The mover that is decided there."""
    option: Ints
    """The option that it is trying. One beyond its last option means that it is left out."""
    cost: Ints
    """The cost of the movers before it."""
    twin: Ints
    """The depth of its latest twin, or NONE."""
    leaving_cost: Ints
    counts: Ints
    look_ahead: bool


def backtrack(context: Context, parameters: ExhaustiveParameters) -> Slices[None]:
    yield from Exhaustive(context, parameters, look_ahead=False).run()


def check_forward(context: Context, parameters: ExhaustiveParameters) -> Slices[None]:
    yield from Exhaustive(context, parameters, look_ahead=True).run()


def exhaust_unplaced(context: Context, spectrum: Spectrum) -> Slices[None]:
    """Forward checking for `unplaced`. `spectrum` must lack what fixed transmitters bar."""
    instance, board = context.instance, context.board
    model, priority = build_model(instance, spectrum), instance.priorities
    has_options = model.options[model.graph.cell_of[model.movers]] > 0
    movers, never_placed = model.movers[has_options], model.movers[~has_options]
    # One broken rule costs more than leaving out all transmitters.
    model = model._replace(movers=movers, flat=np.full_like(model.flat, priority.sum() + 1))
    rivals = model.graph.degrees(True)[model.graph.cell_of[movers]]
    order = np.lexsort((-rivals, -priority[movers]))
    state = new_state(model, context.rng, choices(model, context.rng))
    tree = _new_tree(model, order, priority[movers[order]], look_ahead=True)
    _clear(model, state, tree)
    tree.cost[0] = priority[never_placed].sum()
    while True:
        tree.counts[LIMIT] = min(board.value, priority.sum() + 1)
        if (status := _descend(model, state, tree, SLICE)) == EXHAUSTED:
            break
        if status == FOUND:
            board.offer(_channels(model, tree), "exhaustion")
        yield
    board.exhausted("exhaustion")


def greedy_start(context: Context) -> Slices[None]:
    """A branch and bound on the cost needs a first cost to beat."""
    if not (context.instance.objective.is_strict or context.board.best):
        parameters = sequential.SequentialParameters("GLF2", "S", "SAF")
        greedy = partial(sequential.sequential, parameters=parameters)
        yield from folded(context, greedy, "sequential")


class Exhaustive:
    def __init__(
        self, context: Context, parameters: ExhaustiveParameters, look_ahead: bool
    ) -> None:
        self.context, self._look_ahead = context, look_ahead
        self.name = "forward-checking" if look_ahead else "backtracking"
        instance = context.instance
        self._rank = np.argsort(order_transmitters(instance, instance.graph, parameters.ordering))

    def run(self) -> Slices[None]:
        instance, board = self.context.instance, self.context.board
        if not (spectrum := board.whole_spectrum()):
            return
        yield from greedy_start(self.context)
        if instance.objective.measures_range:
            if not board.best:
                yield from self._explore(spectrum, first_only=True)
            while board.best and (yield from self._narrower()):
                pass
        else:
            yield from self._explore(spectrum, first_only=False)
        board.exhausted(self.name)

    def _narrower(self) -> Slices[bool]:
        instance, board = self.context.instance, self.context.board
        target = int(board.value) - 1
        for low, high in instance.windows(target) if target >= board.floor else ():
            if spectrum := instance.pruned(instance.graph, instance.channels(low, high)):
                yield from self._explore(spectrum, first_only=True)
            yield
            if board.value <= target:
                return True
        return False

    def _explore(self, spectrum: Spectrum, first_only: bool) -> Slices[None]:
        """Offer each assignment that may be better; the checker says whether it is."""
        context = self.context
        objective, board = context.instance.objective, context.board
        model = build_model(context.instance, spectrum)
        state = new_state(model, context.rng, choices(model, context.rng))
        order = np.argsort(self._rank[model.movers])
        tree = _new_tree(model, order, np.full(len(order), NEVER), self._look_ahead)
        tree.cost[0] = _clear(model, state, tree)
        # The cheapest first: a low limit prunes far more, and is often enough.
        for limit in (1,) if objective.is_strict else (1, model.hard):
            tree.counts[DEPTH], tree.option[0] = 0, NONE
            tree.counts[LIMIT] = limit
            while True:
                if objective.counts_channels:
                    tree.counts[MOST_IN_USE] = min(board.value - 1, len(spectrum.channel))
                elif board.best and not objective.is_strict:
                    tree.counts[LIMIT] = min(tree.counts[LIMIT], board.value)
                status = _descend(model, state, tree, SLICE)
                if status == EXHAUSTED:
                    break
                if status == FOUND:
                    board.offer(_channels(model, tree), context.named(self.name))
                    if first_only:
                        return
                yield
            if limit == 1 and objective.counts_breaches:
                board.prove(int(min(board.value, 1)), self.name)


def _new_tree(model: CostModel, order: Ints, leaving_cost: Ints, look_ahead: bool) -> SearchTree:
    transmitters = model.movers[order]
    twin = np.full(len(order) + 1, NONE)
    latest: dict[int, int] = {}
    for depth, cell in enumerate(model.graph.cell_of[transmitters].tolist()):
        if not model.move_cost[transmitters[depth]]:
            twin[depth], latest[cell] = latest.get(cell, NONE), depth
    return SearchTree(
        order=order,
        option=np.full(len(order) + 1, NONE),
        cost=np.zeros(len(order) + 1, np.int64),
        twin=twin,
        leaving_cost=leaving_cost,
        counts=np.array([0, 0, 0, len(model.spectrum.channel)]),
        look_ahead=look_ahead,
    )


def _channels(model: CostModel, tree: SearchTree) -> Ints:
    """The assignment that the search has just found."""
    movers, option = model.movers[tree.order], tree.option[:-1]
    is_placed = option < model.options[model.graph.cell_of[movers]]
    return channels_of(model._replace(movers=movers[is_placed]), option[is_placed])


@kernel
def _clear(model: CostModel, state: MoveState, tree: SearchTree) -> int:
    """Lift every mover out of a loaded state. Returns the cost that is left."""
    tree.counts[IN_USE] = 0
    for slot in range(len(state.usage)):
        tree.counts[IN_USE] += state.usage[slot] > 0
    cost: int = state.counts[TOTAL]
    for mover in range(len(model.movers)):
        _shift(model, state, tree, mover, state.choice[mover], -1)
        cost -= _cost(model, state, mover, state.choice[mover])
    return cost


@kernel
def _descend(model: CostModel, state: MoveState, tree: SearchTree, budget: int) -> int:
    counts = tree.counts
    while budget > 0:
        depth = counts[DEPTH]
        if depth < 0:
            return EXHAUSTED
        if depth == len(tree.order):
            counts[DEPTH] -= 1
            if tree.cost[depth] < counts[LIMIT] and counts[IN_USE] <= counts[MOST_IN_USE]:
                return FOUND
            continue
        mover, option = tree.order[depth], tree.option[depth] + 1
        cell = model.graph.cell_of[model.movers[mover]]
        left_out = model.options[cell]
        if 0 < option <= left_out:
            _shift(model, state, tree, mover, option - 1, -1)
        elif option == 0 and tree.twin[depth] != NONE:
            # Twins are interchangeable, so only one order of their channels need be tried.
            option = tree.option[tree.twin[depth]]
        room = counts[LIMIT] - tree.cost[depth]
        while option < left_out and _cost(model, state, mover, option) >= room:
            option, budget = option + 1, budget - 3
        budget -= 30 + 10 * (model.graph.start[cell + 1] - model.graph.start[cell])
        if option < left_out:
            tree.cost[depth + 1] = tree.cost[depth] + _cost(model, state, mover, option)
            _shift(model, state, tree, mover, option, 1)
        elif option == left_out and tree.leaving_cost[depth] < room:
            tree.cost[depth + 1] = tree.cost[depth] + tree.leaving_cost[depth]
        else:
            tree.option[depth] = NONE
            counts[DEPTH] -= 1
            continue
        tree.option[depth] = option
        room = counts[LIMIT] - tree.cost[depth + 1]
        for later in range(depth + 1, len(tree.order) if tree.look_ahead else 0):
            least, tried = _least_cost(model, state, tree.order[later])
            least = min(least, tree.leaving_cost[later])
            room, budget = room - least, budget - 3 * tried
            if room <= 0:
                break
        if room > 0 and counts[IN_USE] <= counts[MOST_IN_USE]:
            counts[DEPTH] += 1
    return PAUSED


@inline
def _cost(model: CostModel, state: MoveState, mover: int, option: int) -> int:
    """What a mover that is not placed would add."""
    transmitter = model.movers[mover]
    cell = model.graph.cell_of[transmitter]
    slot, partner = model.option_slot[cell, option], model.graph.partner[cell]
    cost: int = state.table[cell, slot] + moving(model, transmitter, slot)
    if partner != NONE:
        slot = model.option_mate[cell, option]
        cost += state.table[partner, slot] + moving(model, model.graph.first[partner], slot)
    return cost


@inline
def _least_cost(model: CostModel, state: MoveState, mover: int) -> tuple[int, int]:
    least, options = NEVER, model.options[model.graph.cell_of[model.movers[mover]]]
    for option in range(options):
        least = min(least, _cost(model, state, mover, option))
        if least == 0:
            return 0, option + 1
    return least, options


@helper
def _shift(
    model: CostModel, state: MoveState, tree: SearchTree, mover: int, option: int, sign: int
) -> None:
    """Place a mover, or lift it."""
    cell = model.graph.cell_of[model.movers[mover]]
    for end in range(1 + (model.graph.partner[cell] != NONE)):
        slot = model.option_mate[cell, option] if end else model.option_slot[cell, option]
        spread_all(model, state, model.graph.partner[cell] if end else cell, slot, sign)
        tree.counts[IN_USE] -= state.usage[slot] > 0
        state.usage[slot] += sign
        tree.counts[IN_USE] += state.usage[slot] > 0
