"""Least spectrum, or most transmitters placed, under non-binary rules such as intermodulation.

From a first fit or a difference set, it forces waiting transmitters in and repairs what they break
by local search.
"""

import math
from itertools import count

import numpy as np

from solver.engine.context import Context
from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.engine.spectrum import ChannelGrid
from solver.model.arrays import NONE, Ints
from solver.model.rules.intermodulation import Intermodulation
from solver.search.fitting.narrowing import luby
from solver.search.intermodulation.rulers import Rulers, strides, suits_rulers
from solver.search.nonbinary.draft import Draft
from solver.search.nonbinary.state import DraftModel
from solver.search.nonbinary.steps import ANY_FREE, FORCED, IF_FREE, LIFT, LOWEST

MENDED, RULER = "mending", "difference set"


class Rasters:
    """The best value and plan for each stride, shared by the lanes. The better get more turns."""

    def __init__(self, context: Context) -> None:
        problem = context.instance.problem
        self.rule = None if problem.has_points else problem.rule(Intermodulation)
        self.strides = strides(self.rule) if self.rule else [1]
        self.best: dict[int, tuple[float, Ints]] = {}

    def choose(self, rng: np.random.Generator) -> int:
        values = [self.best.get(stride, (math.inf,))[0] for stride in self.strides]
        weights = 0.2 ** np.searchsorted(np.unique(values), values) + 0.02
        return int(rng.choice(self.strides, p=weights / weights.sum()))

    def note(self, stride: int, value: float, channels: Ints) -> None:
        if value <= self.best.get(stride, (math.inf,))[0]:
            self.best[stride] = value, channels.copy()

    def rulers(self, grid: ChannelGrid, rng: np.random.Generator) -> Rulers | None:
        is_fit = self.rule and suits_rulers(self.rule, grid.stride) and 6 < grid.width < 50_000
        return Rulers(grid.width, rng) if is_fit else None


def _ranked(context: Context, movers: Ints) -> Ints:
    """By falling priority, and otherwise at random."""
    priority = context.instance.priorities[movers]
    return movers[np.lexsort((context.rng.random(len(movers)), -priority))]


def _loss(context: Context, draft: Draft) -> float:
    return float(context.instance.priorities[draft.waiting].sum())


def _offer(context: Context, draft: Draft, method: str) -> None:
    if context.instance.objective.may_leave_out:
        if _loss(context, draft) < context.board.value:
            context.board.offer(draft.channel.copy(), method)
    elif not len(draft.waiting):
        context.board.offer(draft.channel.copy(), method)


def first_fit(context: Context, model: DraftModel, rasters: Rasters) -> Slices[None]:
    """Keep what can stay of the start, and give the others the lowest channel that is free."""
    instance = context.instance
    for stride in rasters.strides:
        draft = Draft(
            model, ChannelGrid.between(instance.lowest, instance.ample, stride), context.rng
        )
        yield from draft.begin()
        order = _ranked(context, draft.free)
        if context.start is not None and stride == 1:
            yield from draft.take(context.start, IF_FREE, order)
        yield from draft.settle(order, LOWEST)
        _offer(context, draft, "first fit")
        is_whole = instance.objective.is_strict and not len(draft.waiting)
        value = np.ptp(draft.channel) - instance.ample if is_whole else _loss(context, draft)
        rasters.note(stride, value, draft.channel)


def _from_rulers(context: Context, draft: Draft, rulers: Rulers, work: float) -> Slices[None]:
    """Leave the draft on the best of many difference sets, each thinned and then filled up."""
    least, best, end = math.inf, draft.channel.copy(), draft.spent + work
    while draft.spent < end and least:
        order, channels = _ranked(context, draft.free), np.full(len(best), NONE)
        marks = context.rng.permutation(rulers.draw())[: len(order)]
        channels[order[: len(marks)]] = draft.grid.first + marks * draft.grid.stride
        yield from draft.take(channels, IF_FREE, order)
        yield from draft.settle(_ranked(context, draft.waiting)[:8], ANY_FREE)
        if (loss := _loss(context, draft)) < least:
            least, best = loss, draft.channel.copy()
    yield from draft.take(best)


def place_most(context: Context, model: DraftModel, rasters: Rasters) -> Slices[None]:
    """Force one more in and mend; if that fails, shed the least important that are in the way."""
    instance, rng, priority = context.instance, context.rng, context.instance.priorities
    for turn in count(1):
        grid = ChannelGrid.between(instance.lowest, instance.highest, stride := rasters.choose(rng))
        draft, work = Draft(model, grid, rng), 10 * SLICE * luby(turn)
        yield from draft.begin()
        if rng.random() < 0.5 and (rulers := rasters.rulers(grid, rng)):
            yield from _from_rulers(context, draft, rulers, work)
        elif stride == 1 and (best := context.board.best):
            yield from draft.take(best.channels)
        else:
            yield from draft.take(rasters.best[stride][1])
        yield from draft.settle(_ranked(context, draft.waiting), ANY_FREE)
        _offer(context, draft, RULER if rasters.rule else MENDED)
        least, kept, end = _loss(context, draft), draft.channel.copy(), draft.spent + work
        while draft.spent < end and len(waiting := draft.waiting):
            rasters.note(stride, least, kept)
            chosen = waiting[[np.argmax(priority[waiting] * rng.exponential(size=len(waiting)))]]
            if rng.random() < 0.7:
                yield from draft.settle(draft.free[priority[draft.free] < priority[chosen]], LIFT)
            yield from draft.settle(chosen, FORCED)
            yield from draft.mend(work * rng.choice([0.02, 0.1, 0.5]))
            yield from draft.shed(_ranked(context, draft.free)[::-1].copy())
            yield from draft.settle(_ranked(context, draft.waiting), ANY_FREE)
            if (loss := _loss(context, draft)) > least:
                yield from draft.take(kept)
                continue
            _offer(context, draft, MENDED)
            if loss < least:
                end = max(end, draft.spent + work)
            least, kept = loss, draft.channel.copy()
        rasters.note(stride, least, kept)
        yield


def narrow(context: Context, model: DraftModel, rasters: Rasters) -> Slices[None]:
    """Take spectrum from the best plan, force in those that lose their channel, and mend."""
    instance, board, rng, step = context.instance, context.board, context.rng, 1
    for turn in count(1):
        grid = _narrower(context, stride := rasters.choose(rng), step)
        draft, work = Draft(model, grid, rng), (10 + len(model.graph.cell_of) // 50) * SLICE
        work *= luby(turn)
        start = board.best.channels if board.best else context.start
        if board.best and instance.objective.counts_channels:
            _close_a_channel(context, draft, board.best.channels)
        yield from draft.begin()
        if rng.random() < 0.5 and (rulers := rasters.rulers(grid, rng)):
            yield from _from_rulers(context, draft, rulers, work / 2)
        elif start is not None:
            is_mirrored = instance.can_shift and rng.random() < 0.5 and start.min() != NONE
            yield from draft.take(start.max() + start.min() - start if is_mirrored else start)
        value, is_mended = board.value, False
        if (yield from draft.complete()):
            while work > 0 and board.value == value and not is_mended:
                is_mended, work = (yield from draft.mend(3 * SLICE)), work - 3 * SLICE
        if is_mended:
            _offer(context, draft, MENDED)
            rasters.note(stride, np.ptp(draft.channel) - instance.ample, draft.channel)
        step = 2 * step if is_mended and board.value < value else max(step // 2, 1)
        yield


def _narrower(context: Context, stride: int, step: int) -> ChannelGrid:
    instance, board = context.instance, context.board
    if not board.best or instance.objective.counts_channels:
        return ChannelGrid.between(instance.lowest, instance.ample, stride)
    target = int(max(board.value - 1 - (step - 1) * stride, board.bound))
    windows = np.array(instance.windows(target) or [(instance.lowest,) * 2])
    distance = abs(windows[:, 0] - board.best.channels.min())
    low, high = windows[
        np.argmin((distance + step) * context.rng.exponential(size=len(windows)) ** 2)
    ]
    return ChannelGrid.between(low, max(low, high), stride)


def _close_a_channel(context: Context, draft: Draft, best: Ints) -> None:
    """Allow one channel fewer than are in use; at times, trade another for an unused one."""
    rng, allowed, fixed = context.rng, draft.state.allowed, context.instance.fixed_channels
    used, users = np.unique(best[~np.isin(best, fixed)], return_counts=True)
    used = used[np.argsort(users * rng.exponential(size=len(used)))][1:]
    if len(used) and rng.random() < 0.5:
        used[0] = rng.choice(draft.grid.channels[allowed[draft.state.domain].any(axis=0)])
    allowed &= np.isin(draft.grid.channels, [*used, *fixed])
