"""Exact search on a few connected movers at a time, while all others keep their positions."""

from contextlib import closing, suppress

import numpy as np

from solver.bounds.cost.messages import Messages
from solver.bounds.cost.network import CostNetwork
from solver.bounds.cost.parts import Part
from solver.bounds.cost.toulbar import Toulbar
from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.model.arrays import Ints
from solver.search.cost.annealer import Annealer

METHOD = "toulbar2 on a neighbourhood"
SMALLEST, LARGEST, BACKTRACKS, WIDEST = 8, 40, 300, 100


def search_neighbourhoods(context: Context, messages: Messages) -> Slices[None]:
    """They grow while they are searched quickly."""
    network, size = messages.network, SMALLEST
    if context.is_repeatable or len(network.alive) <= LARGEST or network.tables.width > WIDEST:
        return
    annealer = Annealer(context, network.layout)
    # If toulbar2 fails, nothing but an improvement is lost.
    with closing(Toulbar(BACKTRACKS)) as toulbar, suppress(EOFError, OSError):
        while True:
            messages.catch_up()
            position, turns = messages.best.copy(), 0
            part = _around(network, position, _connected(network, size, context.rng), messages.top)
            if cost := part.cost(position):
                toulbar.begin(part.unary, part.pairs, cost)
            while cost and not toulbar.is_finished:
                toulbar.turn()
                turns += 1
                yield
            if cost and toulbar.solution:
                chosen = zip(part.positions, toulbar.solution, strict=True)
                position[part.movers] = [own[i] for own, i in chosen]
                annealer.offer(annealer.solution(position), METHOD)
            size = int(np.clip(size + (1 if turns < 5 else -1), SMALLEST, LARGEST))
            yield


def _connected(network: CostNetwork, size: int, rng: np.random.Generator) -> list[int]:
    """From a random mover on, each time the one with most ties to those before."""
    edges, ties, movers = network.edges, rng.random(len(network.alive)), list[int]()
    for _ in range(size):
        movers.append(mover := int(ties.argmax()))
        ties[edges.source[edges.start[mover] : edges.start[mover + 1]]] += rng.random()
        ties[mover] = -np.inf
    return movers


def _around(network: CostNetwork, position: Ints, movers: list[int], top: int) -> Part:
    edges, place = network.edges, {mover: index for index, mover in enumerate(movers)}
    positions = [np.union1d(np.flatnonzero(network.alive[m]), position[[m]]) for m in movers]
    unary, pairs = [], {}
    for index, (mover, own) in enumerate(zip(movers, positions, strict=True)):
        costs = np.minimum(network.unary[mover, own], top + 1)
        for edge in range(edges.start[mover], edges.start[mover + 1]):
            if (other := place.get(source := int(edges.source[edge]))) is None:
                costs = np.minimum(costs + network.costs(edge, position[[source]], own)[0], top + 1)
            elif other < index:
                pairs[other, index] = np.minimum(
                    network.costs(edge, positions[other], own), top + 1
                )
        unary.append(costs)
    return Part(movers, positions, unary, pairs)
