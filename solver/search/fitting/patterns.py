"""Reuse patterns for large regular networks, on which local search freezes far from the best.

A patch is coloured from as short a circle of colours as keeps its separations, and the colouring
is grown outwards, where regularity leaves it no choice. Each colour is then one cell of a small
problem, and all cells of that colour share its channels.
"""

import numpy as np

from solver.engine.compiling.compiled import CompiledProblem
from solver.engine.context import Context, Solve
from solver.engine.graph import Graph, build_graph
from solver.engine.kernels import helper, kernel
from solver.engine.slices import Slices
from solver.engine.vectors import lowest_bit
from solver.model.arrays import NONE, Ints, ranges
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.rules.separation import Constraints
from solver.model.settled import SettledProblem
from solver.search.fitting.tiling import circle

METHOD = "reuse pattern"
PATCH, CORE = 5, 1.5
"""Sizes in neighbourhoods. The rim of a patch is too free to be regular, and is not kept."""
SLICES, ATTEMPTS = 60, 3
MOST_COLOURS, MOST_GUESSES = 40, 2000


def is_regular(context: Context) -> bool:
    """Whether many cells have the most neighbours that any has, and that is a small part of all."""
    graph = context.instance.graph
    degrees = _degrees(graph)
    most = int(degrees.max())
    is_even = 2 < most <= 100 and (degrees == most).sum() * 4 > graph.cells > 2 * PATCH * most
    return bool(is_even and context.instance.can_shift and not graph.kind.any())


def _degrees(graph: Graph) -> Ints:
    degrees: Ints = np.diff(graph.start) - (graph.cosite > 0)
    return degrees


def repeat_pattern(context: Context, solve: Solve) -> Slices[None]:
    """Where the true separations leave the colouring a choice, separations of 1 may not."""
    graph = context.instance.graph
    plain = graph._replace(separation=np.minimum(graph.separation, 1))
    for _ in range(ATTEMPTS):
        for each in (graph, plain):
            yield from _attempt(context, each, solve)
            yield


def _attempt(context: Context, graph: Graph, solve: Solve) -> Slices[None]:
    rows = context.instance.problem.constraints
    degree = int(_degrees(graph).max())
    ball = _ball(graph, PATCH * degree, context.rng)
    period, colours = yield from _shortest_period(graph.matrix(ball), context.rng)
    colour, core = np.full(graph.cells, NONE), int(CORE * degree)
    colour[ball[:core]] = colours[:core]
    if not period or not _grow(graph, period, colour, *np.zeros((2, graph.cells), np.int64)):
        return
    colour = np.unique(colour, return_inverse=True)[1]
    demand = np.zeros(colour.max() + 1, np.int64)
    np.maximum.at(demand, colour, graph.demand)
    folded = Constraints.build(colour[rows.a], colour[rows.b], rows.separation)
    small = Problem.build([str(label) for label in range(len(demand))], folded, demand)
    pattern = context.nested(SettledProblem.of(small), Objective.SPAN)
    yield from solve(pattern, SLICES)
    if (channels := pattern.board.channels) is not None:
        context.board.offer(channels[ranges(small.first[colour], graph.demand)[1]], METHOD)


def _shortest_period(square: Ints, rng: np.random.Generator) -> Slices[tuple[int, Ints]]:
    """The fewest colours on a circle that keep the separations, and each cell's; 0 if too many."""
    a, b = np.nonzero(np.triu(square, 1))
    patch = Problem.build(list(map(str, range(len(square)))), Constraints.build(a, b, square[a, b]))
    graph, ones = (
        build_graph(CompiledProblem.of(patch), patch.constraints)[0],
        np.ones(len(square), np.int64),
    )
    best, failures = (0, ones), 0
    for period in range(MOST_COLOURS, 1, -1):
        colours = yield from circle(graph, ones, period, rng).run(SLICES // 3)
        # A period may fail where a shorter one, which suits the lattice, is easy.
        best, failures = (best, failures + 1) if colours is None else ((period, colours), 0)
        if failures > 3:
            break
    return best


@kernel
def _grow(graph: Graph, period: int, colour: Ints, barred: Ints, queue: Ints) -> bool:
    """Colour each cell that has one colour left. False if that leads nowhere, or to a clash."""
    length, everything = 0, (1 << period) - 1
    for cell in range(len(colour)):
        if colour[cell] != NONE:
            queue[length], length = cell, length + 1
    guesses = 0
    for done in range(len(colour)):
        if done == length:
            guesses += 1
            if guesses > MOST_GUESSES:
                return False
            queue[length], length = _guess(period, colour, barred), length + 1
        cell = queue[done]
        if barred[cell] >> colour[cell] & 1:
            return False
        for edge in range(graph.start[cell], graph.start[cell + 1]):
            other, separation = graph.other[edge], min(graph.separation[edge], period)
            if other == cell:
                continue
            for offset in range(1 - separation, separation):
                barred[other] |= 1 << (colour[cell] + offset) % period
            left = everything & ~barred[other]
            if colour[other] == NONE and left & (left - 1) == 0:
                colour[other] = lowest_bit(left) if left else 0
                queue[length], length = other, length + 1
    return True


@helper
def _guess(period: int, colour: Ints, barred: Ints) -> int:
    """Give the most constrained cell its lowest colour, and return it."""
    chosen, most = 0, -1
    for cell in range(len(colour)):
        if colour[cell] == NONE:
            count = 0
            for bit in range(period * (barred[cell] != 0)):
                count += barred[cell] >> bit & 1
            if count > most:
                chosen, most = cell, count
    colour[chosen] = lowest_bit(~barred[chosen])
    return chosen


def _ball(graph: Graph, size: int, rng: np.random.Generator) -> Ints:
    """Cells around one that is far from the edge, nearest first."""
    inside = _degrees(graph) == _degrees(graph).max()
    for _ in range(3):
        deeper = graph.row_sums(~inside[graph.other]) == 0
        inside = deeper if deeper.any() else inside
    ball = [int(rng.choice(np.flatnonzero(inside)))]
    ties = np.zeros(graph.cells)
    while len(ball) < size:
        ties[ball[-1]] = -np.inf
        # Early members count for more, which keeps the ball round.
        ties[graph.other[graph.start[ball[-1]] : graph.start[ball[-1] + 1]]] += 1 / len(ball) ** 0.5
        ball.append(int(ties.argmax()))
    return np.array(ball)
