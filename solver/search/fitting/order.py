"""Minimum order: fitting every transmitter into fewer distinct channels."""

from itertools import count

import numpy as np

from solver.engine.context import Context
from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import Ints
from solver.search.fitting.eviction import Eviction
from solver.search.fitting.narrowing import effort, luby

TRIES = 8
TRADES = 60


def fewer_channels(context: Context, channels: Ints) -> Spectrum | None:
    """The channels in use without one of the less used, if arc consistency allows that."""
    instance = context.instance
    used, usage = np.unique(channels, return_counts=True)
    for drop in np.argsort(usage * context.rng.exponential(size=len(used)))[:TRIES]:
        if spectrum := instance.pruned(instance.graph, np.delete(used, drop)):
            return spectrum
    return None


def lower_order(context: Context) -> Slices[None]:
    """Drop a channel and repair. While that fails, try trading a channel for an unused one."""
    board, instance = context.board, context.instance
    for turn in count(1):
        best = board.best
        if best and (spectrum := fewer_channels(context, best.channels)):
            partial, fewest, work = (
                best.channels,
                instance.problem.size,
                luby(turn) * effort(context),
            )
            trial: Spectrum | None = spectrum
            for _ in range(TRADES):
                if trial:
                    search = Eviction(instance.graph, trial, context.rng, partial)
                    if (channels := (yield from search.run(work, SLICE // 4))) is not None:
                        board.offer(channels, "eviction")
                    if search.fewest_waiting <= fewest + 1:
                        spectrum, partial, fewest = trial, search.channels(), search.fewest_waiting
                if board.best is not best:
                    break
                trial = _traded(context, spectrum, int(board.value) - 1)
        yield


def _traded(context: Context, spectrum: Spectrum, most: int) -> Spectrum | None:
    """`spectrum` with a new channel and its duplex mates, and no more than `most` in all."""
    instance, rng = context.instance, context.rng
    usable = spectrum.allowed.any(axis=0) | np.isin(spectrum.channel, instance.fixed_channels)
    kept = spectrum.channel[usable]
    everything = instance.channels(instance.lowest, min(instance.ample, 2 * int(kept[-1]) + 100))
    unused = np.setdiff1d(everything, kept)
    if not len(unused):
        return None
    gap = rng.choice(instance.graph.gap) * np.array([-1, 0, 1])
    added = np.intersect1d(rng.choice(unused) + gap, unused)
    while len(kept) + len(added) > most and len(kept):
        kept = np.setdiff1d(kept, rng.choice(kept) + gap)
    return instance.pruned(instance.graph, np.union1d(kept, added)[:most])
