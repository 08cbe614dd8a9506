"""Minimum span, by fitting the transmitters into ever narrower ranges of channels.

This module chooses the ranges, and restarts by the Luby sequence. Eviction search or weighting
search does the fitting.
"""

from itertools import count

import numpy as np

from solver.engine.context import Context
from solver.engine.graph import Graph
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Ints
from solver.search.fitting.eviction import Eviction
from solver.search.fitting.weighting import Weighting

Engine = type[Eviction] | type[Weighting]
WINDOWS_AT_ONCE = 8
PATIENCE = {Eviction: 8, Weighting: 150}


def luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ...: restart lengths that suit any distribution of run times."""
    while index != (1 << index.bit_length()) - 1:
        index -= (1 << (index.bit_length() - 1)) - 1
    return (index + 1) // 2


def effort(context: Context) -> int:
    """The slices in which a search can visit every transmitter a few times."""
    instance, graph, best = context.instance, context.instance.graph, context.board.best
    # Each visit also scans the channels, which counts once there are many.
    scanned = max(int(best.score.span) - 256, 0) if best and not instance.is_bounded else 0
    visits = int(graph.demand @ np.diff(graph.start)) + instance.problem.size * scanned // 2
    return 1 + visits // 200_000


def first_valid(context: Context, graph: Graph, spectrum: Spectrum) -> Slices[None]:
    """Search all of `spectrum` until there is an assignment."""
    for attempt in count(1):
        search = Eviction(graph, spectrum, context.rng, context.start if attempt == 1 else None)
        for _ in range(8 * luby(attempt) * effort(context)):
            if context.board.best:
                return
            if search.advance():
                context.board.offer(search.channels(), "eviction")
            yield


def descend(context: Context, engine: Engine = Eviction) -> Slices[None]:
    """Take channels away from the best assignment, more at a time while that works."""
    board, step, failures = context.board, 1, 0
    while board.best:
        target = int(max(board.value - step, board.bound))
        slices = effort(context) * (2 if step > 1 else PATIENCE[engine] * luby(failures + 1))
        if (yield from attempt(context, target, slices, board.best.channels, engine)):
            step, failures = 2 * step, 0
        else:
            step, failures = max(step // 4, 1), failures + (step == 1)


def probe(context: Context) -> Slices[None]:
    """Start afresh: at the lower bound first, which often is the optimum, then by bisection."""
    board = context.board
    for turn in count(1):
        slices = 2 * luby(turn) * effort(context)
        bound = target = int(board.bound)
        while target < board.value and bound == board.bound:
            if (yield from attempt(context, target, slices)):
                break
            target += max(int(board.value - target) // 2, 1)
        yield


def attempt(
    context: Context, target: int, slices: int, start: Ints | None = None, engine: Engine = Eviction
) -> Slices[bool]:
    """Try for a value of `target`. True if it has been reached, by whichever task."""
    instance, board = context.instance, context.board
    spectrum = yield from choose_window(context, target, start)
    if spectrum is None:
        return False
    if start is not None and instance.can_shift and start.max() > spectrum.channel[-1]:
        start = slide(context, start, spectrum)
    search = engine(instance.graph, spectrum, context.rng, start)
    for _ in range(slices):
        if search.advance():
            board.offer(search.channels(), engine.__name__.lower())
        yield
        if not board.bound <= target < board.value:
            return board.value <= target
    board.heavy = search.weight
    return False


def slide(context: Context, channels: Ints, spectrum: Spectrum) -> Ints:
    """Narrow an assignment by cutting channels out at a random place, or at an end."""
    excess = int(channels.max() - spectrum.channel[-1])
    low, high = int(spectrum.channel[0]), int(spectrum.channel[-1]) + 1
    cut = context.rng.choice([low, high, int(context.rng.integers(low, high + 1))])
    return np.where(
        channels < cut, channels, np.where(channels < cut + excess, NONE, channels - excess)
    )


def choose_window(context: Context, target: int, near: Ints | None) -> Slices[Spectrum | None]:
    """A range of channels for `target` that survives arc consistency, likely one `near` uses."""
    instance, rng = context.instance, context.rng
    windows = np.array(instance.windows(target)).reshape(-1, 2)
    rank = rng.random(len(windows))
    if near is not None and len(windows) > 1 and rng.random() < 0.8:
        ordered = np.sort(near)
        inside = np.searchsorted(ordered, windows[:, 1], "right")
        rank -= (inside - np.searchsorted(ordered, windows[:, 0])) * rng.uniform(0.5, 1, len(rank))
    for low, high in windows[np.argsort(rank)[:WINDOWS_AT_ONCE]].tolist():
        if spectrum := instance.pruned(instance.graph, instance.channels(low, high)):
            return spectrum
    yield
    return None
