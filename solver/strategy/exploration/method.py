"""`--method clique`: the clique procedure, unattended."""

import math
from itertools import chain
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from solver.engine.context import Context
from solver.engine.slices import Slices, as_long_as
from solver.model.costs import as_number
from solver.search.fasoft.heuristic import Count
from solver.strategy.exploration.credit import Where
from solver.strategy.exploration.procedure import Exploration
from solver.strategy.exploration.steps import EXTEND, Step

METHOD = "clique procedure"
FOR_ROUNDS = 0.5
"""The share of the budget after which C is unfixed, so that the last improvement gets its turn."""
NonNegative = Annotated[int, Meta(ge=0)]


class CliqueParameters(Struct, frozen=True):
    threshold: NonNegative = 0
    level: NonNegative | None = None
    effort: Count = 60


def clique_method(context: Context, parameters: CliqueParameters) -> Slices[None]:
    instance, board = context.instance, context.board
    exploration = Exploration(
        instance.original,
        context.rng,
        parameters.effort,
        parameters.threshold,
        context.is_repeatable,
    )
    exploration.adopt(board.channels, board.best.method if board.best else "", ())
    plan, shown, steps = exploration.best.whole, None, exploration.history.steps
    recorded = len(steps)
    # After each slice, since the budget may end in the middle of a step.
    for _ in chain(_procedure(exploration, context, parameters.level), [None]):
        if entries := [_entry(step) for step in steps[recorded:]]:
            board.details["clique_steps"] = [*board.details.get("clique_steps", []), *entries]
            recorded = len(steps)
        if (best := exploration.best.whole) and best is not plan:
            plan = best
            name = "clique" if plan.credit.where is Where.AROUND else str(plan.credit)
            board.offer(instance.from_plan(plan.channels), context.named(name))
        if (strongest := exploration.strongest).shown != shown:
            shown = strongest.shown
            cells = instance.problem.cell_of[np.isin(instance.origin, strongest.members)]
            is_whole = shown.credit.where is Where.WHOLE
            board.prove_value(shown.bound, str(shown.credit) if is_whole else METHOD, cells)
        yield


def _procedure(exploration: Exploration, context: Context, level: int | None) -> Slices[None]:
    def advised() -> Slices[None]:
        while (yield from exploration.follow_advice()) != "done":
            yield

    def from_the_start() -> Slices[None]:
        if level is not None:
            exploration.choose_level(level)
        yield from advised()

    def has_time() -> bool:
        """The first round always has."""
        is_first = all(step.action != EXTEND for step in exploration.history.steps)
        return is_first or context.progress() < FOR_ROUNDS

    yield from exploration.find_plan(exploration.effort, proves=False)
    yield from exploration.survey()
    yield from as_long_as(from_the_start(), has_time)
    if exploration.advice() != "done":
        if exploration.step.is_fixed:
            exploration.unfix()
        yield from exploration.improve()
        yield from advised()
    effort = exploration.effort
    while not exploration.best.whole and exploration.bound < math.inf:
        effort *= 2
        yield from exploration.find_plan(effort, proves=True)


def _entry(step: Step) -> dict[str, object]:
    entry: dict[str, object] = {"step": step.action, "size": len(step.members)}
    figures = {"L(C)": step.bound, "s(C)": step.subgraph_value, "s(G)": step.value}
    for name, figure in (figures | {"sigma": step.sigma}).items():
        entry[name] = None if figure is None or figure == math.inf else as_number(figure)
    return entry | {
        "L(C) by": str(step.shown.credit) or None,
        "s(C) by": str(step.subgraph_credit) or None,
        "s(G) by": str(step.whole.credit) if step.whole else None,
    }
