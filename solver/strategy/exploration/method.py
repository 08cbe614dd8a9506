"""`--method clique`: the clique procedure, unattended."""

from typing import Annotated

from msgspec import Meta, Struct

from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.search.fasoft.heuristic import Count
from solver.search.fasoft.overflow import folded
from solver.strategy.exploration.procedure import Exploration

NonNegative = Annotated[int, Meta(ge=0)]


class Parameters(Struct, frozen=True):
    threshold: NonNegative = 0
    level: NonNegative | None = None
    effort: Count = 60


def clique_method(context: Context, parameters: Parameters) -> Slices[None]:
    yield from folded(context, lambda inner: _explore(inner, parameters), "clique")


def _explore(context: Context, parameters: Parameters) -> Slices[None]:
    problem, board = context.instance.problem, context.board
    exploration = Exploration(problem, context.rng, parameters.effort, parameters.threshold)
    if parameters.level is not None:
        yield from exploration.survey()
        exploration.choose(parameters.level)
    while (yield from exploration.follow_advice()) != "done":
        step = exploration.step
        if not context.instance.objective.counts_channels:
            board.prove_span(step.bound, "clique procedure", problem.cell_of[step.members])
        if step.whole is not None:
            board.offer(step.whole, "clique")
        figures = {"L(C)": step.bound, "s(C)": step.subgraph_span, "s(G)": step.span}
        entry = {"step": step.action, "size": len(step.members), **figures, "sigma": step.sigma}
        board.details["clique_steps"] = [*board.details.get("clique_steps", []), entry]
        yield
