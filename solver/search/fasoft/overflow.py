"""Minimum span first, then fixed spectrum: assign as if there were more channels, then fold in."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import chain

import numpy as np

from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.model.arrays import Ints
from solver.model.objective import Objective
from solver.model.settled import SettledProblem
from solver.search.cost.model import CostModel, build_model, channels_of, choices
from solver.settling.settlement import with_excuses

Search = Callable[[Context], Slices[None]]


def widened(context: Context) -> Context:
    """A context of its own for the problem in which every domain goes on above the top channel."""
    instance = context.instance
    problem = instance.problem
    if instance.can_shift:
        side, objective = problem.bare(), Objective.SPAN
    else:
        room = context.nested(problem.bare(), Objective.SPAN).instance.ample
        extra = np.arange(instance.highest + 1, instance.highest + room + 1)
        wider = tuple(np.concatenate([domain, extra]) for domain in problem.domains)
        side, objective = replace(problem, domains=wider), Objective.LARGEST
    wide = context.nested(side, objective)
    return context.nested(_reconciled(side), objective) if wide.board.infeasible else wide


def overflowing(
    context: Context,
    wide: Context,
    model: CostModel,
    search: Search,
    method: str,
    share: float = math.inf,
) -> Slices[Ints | None]:
    """What `search` makes of the `widened` problem.

    Each improvement is offered with its overflowing channels redrawn. The search ends early
    when the method has used `share` of its time.
    """
    instance = context.instance
    best, channels = None, None
    for _ in chain(search(wide), [None]):
        if wide.board.best and wide.board.best is not best:
            best = wide.board.best
            channels = wide.instance.plan_of(best.channels)
            channels += (instance.lowest - channels.min()) * instance.can_shift
            context.board.offer(channels_of(model, choices(model, context.rng, channels)), method)
        yield
        if channels is not None and (
            channels.max() <= instance.highest or context.progress() > share
        ):
            break
    return channels


def _reconciled(problem: SettledProblem) -> SettledProblem:
    """Without what no number of channels can mend, and what the objective may well break.

    That is a duplex pair's other rows, and the clashes of fixed transmitters with each other.
    """
    rows = problem.constraints
    pair = rows.a.astype(np.int64) << 32 | rows.b
    is_duplex = rows.exact & ~rows.soft
    kept = is_duplex | ~(rows.exact | np.isin(pair, pair[is_duplex]))
    return with_excuses(replace(problem, constraints=rows[kept]).under(Objective.SPAN))


def folded(context: Context, search: Search, method: str) -> Slices[None]:
    """Run a method that only makes assignments which break nothing, under any objective."""
    if context.instance.objective.is_strict:
        yield from search(context)
    elif spectrum := context.board.whole_spectrum():
        model = build_model(context.instance, spectrum)
        yield from overflowing(context, widened(context), model, search, method)
