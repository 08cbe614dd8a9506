"""Least cost under non-binary rules: for uncovered points, for penalties, and for retuning.

The methods are simulated annealing, moving one transmitter and repairing around it, and raising the
weights of points that stay uncovered.
"""

import math
from itertools import count

import numpy as np

from solver.engine.context import Context
from solver.engine.kernels import SLICE
from solver.engine.slices import Slices
from solver.engine.spectrum import ChannelGrid
from solver.model.arrays import NONE
from solver.search.fitting.narrowing import luby
from solver.search.nonbinary.draft import Draft
from solver.search.nonbinary.state import DraftModel
from solver.search.nonbinary.steps import CHEAPEST, EXACTLY, IF_FREE, LIFT, LOWEST, Heat

SHARES = (0.01, 0.04)
"""Of the time, for the short coolings before the long one."""
ROUGHLY, CHAINS = 0.85, 0.6
"""The share of a cooling that is done on the rough model, and that of chains among its steps."""


def _draft(context: Context, model: DraftModel) -> Slices[Draft]:
    instance = context.instance
    draft = Draft(model, ChannelGrid.between(instance.lowest, instance.highest), context.rng)
    yield from draft.begin()
    return draft


def _offer(context: Context, draft: Draft, method: str) -> None:
    if draft.best_cost < context.board.value and (draft.state.best != NONE).all():
        context.board.offer(draft.state.best.copy(), method)


def first_plan(context: Context, model: DraftModel) -> Slices[None]:
    """Whoever can keep the start does, and the others take what costs least."""
    draft = yield from _draft(context, model)
    if context.start is not None:
        yield from draft.take(context.start, IF_FREE)
    yield from draft.settle(context.rng.permutation(draft.waiting), LOWEST)
    if draft.is_valid and not len(draft.waiting):
        context.board.offer(draft.channel.copy(), "first fit")


def _resume(context: Context, draft: Draft) -> Slices[bool]:
    """From the best plan, or else the start. False if some transmitter has no channel at all."""
    start = context.board.best.channels if context.board.best else context.start
    if start is not None:
        yield from draft.take(start, EXACTLY if context.board.best else IF_FREE)
    draft.forget_best()
    return (yield from draft.complete())


def retune(context: Context, model: DraftModel) -> Slices[None]:
    """Put one transmitter where it costs least, whatever that breaks, and mend around it."""
    draft, rng, board = (yield from _draft(context, model)), context.rng, context.board
    for turn in count(1):
        if not (yield from _resume(context, draft)) or not len(draft.free):
            return
        pinned, work = NONE, SLICE * luby(turn) / 4
        if board.best:
            away = (draft.channel[:, None] != model.prices.homes).all(axis=1)[draft.free]
            pinned = int(draft.free[np.argmax(rng.exponential(size=len(away)) * (away + 1e-3))])
            yield from draft.settle(np.array([pinned]), LIFT)
            yield from draft.settle(np.array([pinned]), CHEAPEST)
        thrift = rng.uniform(0.1, 0.9) if board.best or turn % 2 else 0.0
        is_mended = yield from draft.mend(work, thrift, pinned if rng.random() < 0.7 else NONE)
        if is_mended or (yield from draft.mend(8 * work, thrift / 4)):
            yield from draft.sweep(Heat(1e9, 20 / draft.unit, 0.0, 0.0, 0.0), work)
        _offer(context, draft, "mending")
        yield


def anneal(context: Context, model: DraftModel) -> Slices[None]:
    """Two short coolings, and one for the rest of the time."""
    rough = yield from _draft(context, model.rough())
    exact = yield from _draft(context, model)
    for share in (*SHARES, 1.0, *[0.01] * 100):
        if not (yield from _resume(context, rough)) or not len(rough.free):
            return
        length = max(min(share, 0.98 - context.progress()), 0.005)
        hot = _hottest(rough, context.board.value)
        yield from _cool(context, rough, hot, hot / 6, length * ROUGHLY)
        yield from exact.take(rough.channel, EXACTLY)
        exact.forget_best()
        yield from _cool(context, exact, hot / 6, hot / 30, length * (1 - ROUGHLY))


def _cool(context: Context, draft: Draft, hot: float, cold: float, length: float) -> Slices[None]:
    began, done, offered = context.progress(), 0.0, math.inf
    # The plain checker goes through every link, which must not take most of the time.
    between, chains = 3 + draft.model.signals // 20_000, CHAINS if draft.model.signals else 0.0
    for turn in count(1):
        heat = hot * (cold / hot) ** done
        is_done = yield from draft.sweep(
            Heat(3 + 40 * done, 1 / heat, 0.0, 0.0, 0.0, chains), SLICE
        )
        done = 1.0 if is_done else min((context.progress() - began) / length, 1)
        if (turn % between == 0 or done == 1) and draft.best_cost < offered:
            offered = draft.best_cost
            _offer(context, draft, "cooling")
        yield
        if done == 1:
            return


def _hottest(draft: Draft, value: float) -> float:
    """Hotter where a transmitter has many points, and where it has to pay much."""
    size = len(draft.free)
    points = (
        max(len(draft.model.links.weight) / size / 32, 0.1) if len(draft.model.links.weight) else 1
    )
    each = (value - draft.model.constant) / draft.unit / size / points
    return float(draft.unit * points**0.75 * max(2.4 * min(max(each, 0), 10) ** 0.3, 0.8))


def reweigh(context: Context, model: DraftModel) -> Slices[None]:
    """When few points are left uncovered: let them weigh more and more, until others give way."""
    draft = yield from _draft(context, model)
    for turn in count(1):
        is_near = context.board.value - model.constant < draft.unit * len(draft.free) / 20
        if context.progress() > 0.07 and not (is_near and len(draft.free)):
            return
        if is_near and (yield from _resume(context, draft)):
            draft.state.loads.bias[:] = model.links.weight
            heat = Heat(1e9, 8 / draft.unit, 0.9, context.rng.uniform(0.02, 0.3), 0.0)
            yield from draft.sweep(heat, 20 * SLICE * luby(turn))
            _offer(context, draft, "weighting")
        yield
