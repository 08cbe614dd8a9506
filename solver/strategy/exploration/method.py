"""`--method clique`: the clique procedure, unattended."""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.model.costs import as_number
from solver.search.fasoft.heuristic import Count
from solver.strategy.exploration.procedure import Exploration

METHOD = "clique procedure"
NonNegative = Annotated[int, Meta(ge=0)]


class Parameters(Struct, frozen=True):
    threshold: NonNegative = 0
    level: NonNegative | None = None
    effort: Count = 60


def clique_method(context: Context, parameters: Parameters) -> Slices[None]:
    instance, board = context.instance, context.board
    exploration = Exploration(
        instance.original,
        context.rng,
        parameters.effort,
        parameters.threshold,
        context.is_repeatable,
    )
    yield from exploration.survey()
    if parameters.level is not None:
        exploration.choose_level(parameters.level)
    while (yield from exploration.follow_advice()) != "done":
        step = exploration.step
        figures = step.bound, step.subgraph_value, step.value, step.sigma
        numbers = (None if own in (None, math.inf) else as_number(own) for own in figures)
        entry = {"step": step.action, "size": len(step.members)}
        entry |= zip(("L(C)", "s(C)", "s(G)", "sigma"), numbers, strict=True)
        board.details["clique_steps"] = [*board.details.get("clique_steps", []), entry]
        cells = instance.problem.cell_of[np.isin(instance.origin, step.members)]
        board.prove_value(step.bound, METHOD, cells)
        if step.whole is not None:
            board.offer(instance.from_plan(step.whole), context.named("clique"))
        yield
    board.prove_value(exploration.bound, METHOD)
