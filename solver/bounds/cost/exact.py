"""Proving the least cost by exact search, with toulbar2.

Message passing first rules out channels. What is left falls into independent parts, which are
solved one at a time.
"""

from contextlib import closing
from importlib.util import find_spec
from itertools import count

import numpy as np

from solver.bounds.cost.messages import MessagePassing
from solver.bounds.cost.network import CostNetwork
from solver.bounds.cost.parts import Reduction, table_entries
from solver.bounds.cost.toulbar import SMALL, Toulbar
from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.search.cost.annealer import Annealer

METHOD = "toulbar2"
MOST_ENTRIES, DEAREST = 10_000_000, 1 << 48
PROBATION, PROMISING = 200, 0.1
"""After so many turns it goes on only if the bound has this share, or the part is small."""


def search_exactly(context: Context, messages: MessagePassing) -> Slices[None]:
    """Starts afresh whenever another task finds a better assignment, as that prunes far more."""
    turns = count()
    messages.catch_up()
    if context.is_repeatable or messages.top >= min(DEAREST, messages.network.layout.model.hard):
        return
    network = messages.network
    # Where no channel is better than another, a dense network gives the search no hold.
    if _is_crowded(network) and len(network.alive) > 4 * SMALL and _is_weak(0, messages):
        return
    if not find_spec("pytoulbar2"):
        context.board.warn("pytoulbar2 is not installed, so the run goes without its exact search")
        return
    while table_entries(messages.network) <= MOST_ENTRIES:
        reduction = Reduction(messages.network, messages.top + 1)
        yield from reduction.make()
        try:
            if not (yield from _solve_parts(context, messages, reduction, turns)):
                return
        except (EOFError, OSError):
            # The helper also dies with its thread at the end of a run. Then no turn follows.
            yield
            context.board.warn("toulbar2 has failed, so the run goes on without its proofs")
            return


def _is_crowded(network: CostNetwork) -> bool:
    channels, rivals = network.alive.any(axis=0).sum(), np.diff(network.edges.start).max(initial=0)
    return bool(not network.tables.is_tabled and channels < rivals)


def _is_weak(bound: int, messages: MessagePassing) -> bool:
    return max(bound, messages.bound) < PROMISING * messages.top


def _solve_parts(
    context: Context, messages: MessagePassing, reduction: Reduction, turns: "count[int]"
) -> Slices[bool]:
    """True if it is worth starting again."""
    network, position, proved = messages.network, messages.best.copy(), reduction.constant
    annealer, top = Annealer(context, network.layout), messages.top + 1
    annealer.offer(annealer.solution(reduction.completed(position)), METHOD)
    with closing(Toulbar()) as toulbar:
        for part in reduction.parts:
            if not (cost := part.cost(position)):
                continue
            searched = part.without_mirror_images()
            toulbar.begin(searched.unary, searched.pairs, cost)
            while not toulbar.is_finished:
                toulbar.turn()
                if toulbar.solution:
                    chosen = zip(part.positions, toulbar.solution, strict=True)
                    position[part.movers], toulbar.solution = (
                        [positions[i] for positions, i in chosen],
                        [],
                    )
                    cost = part.cost(position)
                    annealer.offer(annealer.solution(reduction.completed(position)), METHOD)
                bound = proved + min(toulbar.bound, cost)
                network.prove(context.board, bound, METHOD)
                is_tried = next(turns) > PROBATION and len(part.movers) > SMALL
                if is_tried and _is_weak(bound, messages):
                    return False
                messages.catch_up()
                if messages.top < top:
                    top = messages.top
                    if part.cost(messages.best) < cost:
                        return True
                yield
            proved += cost
    network.prove(context.board, proved, METHOD)
    return False
