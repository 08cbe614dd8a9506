"""Periodic tiling, for even demand: solve a period on a circle, repeat it, repair the rest."""

from itertools import count

import numpy as np

from solver.engine.context import Context
from solver.engine.graph import Graph
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Ints, offsets, ranges
from solver.search.fitting.eviction import Eviction
from solver.search.fitting.narrowing import attempt, effort, luby

LEAST_DEMAND = 3


def is_worth_tiling(context: Context) -> bool:
    """Only where a good part of the demand is common to all cells."""
    graph = context.instance.graph
    common = int(np.quantile(graph.demand, 0.25))
    is_even = common >= LEAST_DEMAND and 2 * common * graph.cells >= graph.first[-1]
    return bool(is_even and context.instance.can_shift and not graph.kind.any())


def tile(context: Context) -> Slices[None]:
    board, graph, rng = context.board, context.instance.graph, context.rng
    for turn in count(1):
        target = int(
            rng.choice([board.bound, board.value - 1, rng.uniform(board.bound, board.value)])
        )
        repeats = max(int(rng.choice(graph.demand)) // int(rng.geometric(0.6)), 2)
        width = target - board.floor + 1
        period = (width + int(rng.integers(repeats))) // repeats
        counts = (graph.demand + int(rng.integers(repeats))) // repeats
        slices = luby(turn) * effort(context)
        if counts.any() and (counts * graph.cosite).max() <= period and period > 1:
            pattern = yield from circle(graph, counts, period, rng).run(min(slices, 4))
            if pattern is not None:
                start = _unroll(graph, counts, pattern, period, width, rng)
                start[start != NONE] += context.instance.lowest
                yield from attempt(context, target, slices, start)
        yield


def circle(graph: Graph, counts: Ints, period: int, rng: np.random.Generator) -> Eviction:
    """A search for `counts` transmitters in each cell, on a circle of `period` channels."""
    cell_of = np.repeat(np.arange(graph.cells, dtype=np.int32), counts)
    spectrum = Spectrum(
        channel=np.arange(period, dtype=np.int32),
        rank=np.arange(period + 1, dtype=np.int32),
        allowed=np.ones((graph.cells, period), bool),
        fixed=np.full(len(cell_of), NONE, np.int32),
    )
    small = graph._replace(first=offsets(counts).astype(np.int32), cell_of=cell_of)
    return Eviction(small, spectrum, rng, circular=True)


def _unroll(
    graph: Graph, counts: Ints, pattern: Ints, period: int, width: int, rng: np.random.Generator
) -> Ints:
    """Each cell's lowest channels of the repeated pattern, as many as it needs and as fit."""
    owner = np.repeat(np.arange(graph.cells), counts)
    pattern = (pattern - rng.choice(pattern)) % period
    pattern = pattern[np.lexsort((pattern, owner))]
    cell, rank = ranges(np.zeros(graph.cells, int), graph.demand)
    turns, place = np.divmod(rank, np.maximum(counts[cell], 1))
    index = np.minimum(offsets(counts)[cell] + place, len(pattern) - 1)
    channels = pattern[index] + turns * period
    return np.where((counts[cell] > 0) & (channels < width), channels, NONE)
