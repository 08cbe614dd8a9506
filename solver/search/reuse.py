"""Minimum order: fitting every transmitter into fewer distinct channels."""

from itertools import count

import numpy as np

from solver.model.arrays import Ints
from solver.model.board import Context, Slices
from solver.model.spectrum import Spectrum
from solver.search.eviction import Eviction
from solver.search.narrowing import effort, luby

TRIES = 8


def fewer_channels(context: Context, channels: Ints) -> Spectrum | None:
    """The channels in use without one of the less used, if arc consistency allows that."""
    instance = context.instance
    used, usage = np.unique(channels, return_counts=True)
    for drop in np.argsort(usage * context.rng.exponential(size=len(used)))[:TRIES]:
        if spectrum := instance.pruned(instance.graph, np.delete(used, drop)):
            return spectrum
    return None


def reuse(context: Context) -> Slices[None]:
    board = context.board
    for turn in count(1):
        if (best := board.best) and (spectrum := fewer_channels(context, best.channels)):
            search = Eviction(context.instance.graph, spectrum, context.rng, best.channels)
            if (channels := (yield from search.run(luby(turn) * effort(context)))) is not None:
                board.offer(channels, "eviction")
        yield
