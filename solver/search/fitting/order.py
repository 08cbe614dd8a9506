"""Minimum order: fitting every transmitter into fewer distinct channels.

Which channels are kept matters as much as how many: a clique with wide separations suits only a few
sets of them. Eviction makes the cells of such a clique heavy, so its weights choose the channels.
"""

from itertools import count

import numpy as np

from solver.engine.consistency import free_demand, prune
from solver.engine.context import Context
from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.search.fitting.eviction import FIRST_WEIGHT, Eviction
from solver.search.fitting.narrowing import effort, luby

TRIES = 8
"""How many channels are put to arc consistency before one gives up closing any."""
TRADES = 20
"""Trades succeed soon or not at all, so after this many the search opens every channel again."""
TRIAL = SLICE // 10
"""The least work on one set of channels: enough to show which cells it does not suit."""
SPARE = 50
"""The most unused channels that a round may open, besides their duplex mates."""
MEMORY = 0.9
"""The share of its gained weight that a cell keeps from one set of channels to the next."""
TENURE = 3
"""A closed channel stays closed for so many trials, or the next trade would undo the last."""
NOISE = 0.5
"""What closing a channel loses is a rough estimate, so it is raised at random by up to this."""


def fewer_channels(context: Context, channels: Ints) -> Spectrum | None:
    """The channels in use without one of the less used, if arc consistency allows that."""
    instance = context.instance
    used, usage = np.unique(channels, return_counts=True)
    for drop in np.argsort(usage * context.rng.exponential(size=len(used)))[:TRIES]:
        if spectrum := instance.pruned(instance.graph, np.delete(used, drop)):
            return spectrum
    return None


def lower_order(context: Context) -> Slices[None]:
    """In rounds. One that follows a success goes on from there; the others open all channels."""
    board, graph = context.board, context.instance.graph
    weight, failures = np.full(graph.cells, FIRST_WEIGHT), 0
    while best := board.best:
        if spectrum := _with_spare_channels(context, best.channels):
            trader = ChannelTrader(context, spectrum, best.channels, weight)
            yield from trader.run(luby(failures + 1) * effort(context), opens_all=failures > 0)
            weight = trader.search.weight
        failures = failures + 1 if board.best is best else 0
        yield


def _with_spare_channels(context: Context, channels: Ints) -> Spectrum | None:
    instance, rng = context.instance, context.rng
    highest = min(instance.ample, 2 * (int(channels.max()) + SPARE))
    unused = np.setdiff1d(instance.channels(instance.lowest, highest), channels)
    spare = np.intersect1d(_with_mates(context, rng.permutation(unused)[:SPARE]), unused)
    return instance.pruned(instance.graph, np.union1d(channels, spare))


def _with_mates(context: Context, channels: Ints) -> Ints:
    """And those at the duplex distance of a random cell."""
    gap = context.rng.choice(context.instance.graph.gap)
    return np.concatenate([channels - gap, channels, channels + gap])


class ChannelTrader:
    """Eviction on the open channels of `spectrum`, which at first are those that `start` uses."""

    def __init__(self, context: Context, spectrum: Spectrum, start: Ints, weight: Ints) -> None:
        self._context, self._graph, self._spectrum = context, context.instance.graph, spectrum
        self._is_fixed = np.isin(spectrum.channel, context.instance.fixed_channels)
        self._is_open = self._is_fixed | np.isin(spectrum.channel, start[spectrum.fixed == NONE])
        self.search = Eviction(self._graph, spectrum, context.rng, start, weight)

    def run(self, slices: int, opens_all: bool) -> Slices[None]:
        """Close a channel after a success, and trade one after a failure.

        It ends when the trades are used up, or when another task has got ahead.
        """
        board, rng, channel = self._context.board, self._context.rng, self._spectrum.channel
        level, to_beat = board.value, self._is_open.sum()
        closed_until, is_new = np.zeros(len(channel), np.int64), np.zeros(len(channel), bool)
        self._is_open |= opens_all
        most, trades = self._is_open.sum() - 1, 0
        for trial in count():
            was_open = self._is_open
            if not (spectrum := self._close_down_to(most, self._is_fixed | is_new)):
                return
            closed_until[was_open & ~self._is_open] = trial + TENURE
            weight = FIRST_WEIGHT + MEMORY * np.maximum(self.search.weight - FIRST_WEIGHT, 0)
            self.search = Eviction(self._graph, spectrum, rng, self.search.channels(), weight)
            if (channels := (yield from self.search.run(slices, TRIAL))) is None:
                # Opening the channel with most room for the heavy cells does no better than chance.
                opened = rng.permutation(channel[~self._is_open & (closed_until <= trial)])[:1]
                is_new = np.isin(channel, _with_mates(self._context, opened)) & ~self._is_open
                self._is_open |= is_new
                trades += 1
            else:
                if self._is_open.sum() < to_beat:
                    order = board.offer(channels, "eviction").exact_value
                    level, trades = board.instance.scale.level(order), 0
                most, is_new = self._is_open.sum() - 1, np.zeros_like(is_new)
                yield
            if trades > TRADES or board.value < level:
                return

    def _close_down_to(self, most: int, is_kept: Flags) -> Spectrum | None:
        """Close the channels that would be missed least. `None` if too few can be closed."""
        slots, spectrum = np.flatnonzero(self._is_open & ~is_kept), None
        for slot in slots[np.argsort(self._losses()[slots])[:TRIES]]:
            if self._is_open.sum() > most and self._is_open[slot]:
                others = self._is_open & (np.arange(len(is_kept)) != slot)
                spectrum = self._keep_only(others) or spectrum
        if self._is_open.sum() > most:
            return None
        return spectrum or self._keep_only(self._is_open)

    def _keep_only(self, is_open: Flags) -> Spectrum | None:
        """Unless arc consistency refutes that. Channels that are left useless close too."""
        graph = self._graph
        spectrum = self._spectrum._replace(allowed=self._spectrum.allowed & is_open)
        if prune(graph, spectrum) != NONE:
            return None
        is_usable = spectrum.allowed[free_demand(graph, spectrum) > 0].any(axis=0)
        self._is_open = self._is_fixed | is_usable
        return spectrum

    def _losses(self) -> Floats:
        """For each slot: the gained weight of its transmitters that have nowhere else to go."""
        weight, slots, is_clear = self.search.weight, self.search.state.slot, self._clear_slots()
        cell, slot = self._graph.cell_of[slots != NONE], slots[slots != NONE]
        is_stuck = is_clear.sum(axis=1)[cell] == is_clear[cell, slot]
        gained = weight[cell] - weight.min() + 1
        losses = 1 + np.bincount(slot, gained * is_stuck, len(self._is_open))
        return losses * self._context.rng.uniform(1, 1 + NOISE, len(losses))

    def _clear_slots(self) -> Flags:
        """The open slots to which each cell could go, with its duplex partner, and evict nobody."""
        graph, spectrum = self._graph, self._spectrum
        is_clear = spectrum.allowed & self._is_open & self.search.is_unopposed()
        is_paired = graph.partner != NONE
        for gap in np.unique(graph.gap[is_paired]):
            ends = np.flatnonzero(is_paired & (graph.gap == gap))
            mates = spectrum.slots(np.add.outer([-gap, gap], spectrum.channel))
            is_mate_clear = is_clear[graph.partner[ends]][:, mates] & (mates != NONE)
            is_clear[ends] &= is_mate_clear.any(axis=1)
        return is_clear
