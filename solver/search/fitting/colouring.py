"""Co-channel problems as graph colouring: two tabu searches that cross their colour classes.

After Moalic and Gondran (2018). One search alone stalls on a dense graph; a child that inherits
whole classes from two parents does not.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.kernels import SLICE, below, copy_into, kernel, random_state
from solver.engine.slices import Slices
from solver.model.arrays import NONE, Ints, offsets, ranges

METHOD = "partition crossover"
MOST_PAIRS, LEAST_DENSITY = 5_000_000, 0.05
STEPS, CYCLE = 30, 10
"""The tabu steps for each transmitter of a child; and the generations between two elites."""
STEP, CLASHES, FEWEST = range(3)


class ColouringState(NamedTuple):
    start: Ints
    other: Ints
    colour: Ints
    best: Ints
    clashes: Ints
    """For each transmitter and colour, its rivals that have it."""
    tabu: Ints
    counts: Ints
    random: Ints


def is_colouring(instance: Instance) -> bool:
    graph, size = instance.graph, instance.problem.size
    if not instance.can_shift or graph.kind.any() or graph.separation.max(initial=0) != 1:
        return False
    pairs = int(graph.demand @ graph.degrees(generalised=False))
    return LEAST_DENSITY * size**2 <= pairs <= MOST_PAIRS


def recolour(context: Context) -> Slices[None]:
    board, rng, graph = context.board, context.rng, context.instance.graph
    mover, edge = graph.edges_of(graph.cell_of)
    pair, other = ranges(graph.first[graph.other[edge]], graph.demand[graph.other[edge]])
    kept = (mover[pair] != other) & (graph.separation[edge[pair]] > 0)
    size = len(graph.cell_of)
    rivals = offsets(np.bincount(mover[pair][kept], minlength=size)), other[kept].astype(np.int32)
    while board.best and (colours := int(board.best.score.span)) > 1:
        first, second, elite, older = rng.integers(colours, size=(4, size))
        generation, fewest = 0, np.inf
        while int(board.best.score.span) == colours and (generation < 2 or _differ(first, second)):
            children = _child(first, second, colours, rng), _child(second, first, colours, rng)
            for child in children:
                clashes = yield from _improve(rivals, child, colours, rng)
                if not clashes:
                    board.offer(child + context.instance.lowest, METHOD)
                if clashes < fewest:
                    elite, fewest = child, clashes
            first, second = children
            if (generation := generation + 1) % CYCLE == 0:
                first, older, fewest = older, elite, np.inf


def _differ(first: Ints, second: Ints) -> bool:
    """Whether they differ by more than the names of their colours, and a hundredth."""
    table = np.zeros((first.max() + 1, second.max() + 1), int)
    np.add.at(table, (first, second), 1)
    return bool(table.max(axis=1).sum() < 0.99 * len(first))


def _child(first: Ints, second: Ints, colours: int, rng: np.random.Generator) -> Ints:
    """The parents take turns to give their largest class of those still without a colour."""
    child = np.full(len(first), NONE)
    for colour in range(colours):
        parent, left = second if colour % 2 else first, child == NONE
        sizes = np.bincount(parent[left], minlength=colours) + rng.random(colours)
        child[left & (parent == sizes.argmax())] = colour
    return np.where(child == NONE, rng.integers(colours, size=len(child)), child)


def _improve(
    rivals: tuple[Ints, Ints], colour: Ints, colours: int, rng: np.random.Generator
) -> Slices[int]:
    """In place. Returns the clashes that are left."""
    (start, other), size = rivals, len(colour)
    keys = np.repeat(np.arange(size), np.diff(start)) * colours + colour[other]
    table = np.bincount(keys, minlength=size * colours).reshape(size, colours).astype(np.int32)
    total = table[np.arange(size), colour].sum() // 2
    counts, tabu = np.array([0, total, total]), np.zeros_like(table)
    state = ColouringState(
        start, other, colour.copy(), colour, table, tabu, counts, random_state(rng)
    )
    while counts[STEP] < STEPS * size and counts[FEWEST]:
        _search(state, STEPS * size, SLICE)
        yield
    return int(counts[FEWEST])


@kernel
def _search(state: ColouringState, steps: int, budget: int) -> None:
    colour, clashes, tabu, counts = state.colour, state.clashes, state.tabu, state.counts
    size, colours = clashes.shape
    while budget > 0 and counts[STEP] < steps and counts[CLASHES]:
        counts[STEP] += 1
        step, record = counts[STEP], counts[FEWEST] - counts[CLASHES]
        least, ties, mover, wanted, troubled = 1 << 30, 0, NONE, 0, 0
        for t in range(size):
            clashing = clashes[t, colour[t]]
            for c in range(colours if clashing else 0):
                rise = clashes[t, c] - clashing
                if rise <= least and c != colour[t] and (tabu[t, c] < step or rise < record):
                    ties = ties + 1 if rise == least else 1
                    if ties == 1 or not below(state.random, ties):
                        least, mover, wanted = rise, t, c
            troubled += clashing > 0
        budget -= 2 * size + troubled * colours
        if mover != NONE:
            before, colour[mover] = colour[mover], wanted
            tabu[mover, before] = step + below(state.random, 10) + 3 * troubled // 5
            for rival in state.other[state.start[mover] : state.start[mover + 1]]:
                clashes[rival, before] -= 1
                clashes[rival, wanted] += 1
            counts[CLASHES] += least
            if counts[CLASHES] <= counts[FEWEST]:
                counts[FEWEST] = counts[CLASHES]
                copy_into(state.best, colour)
