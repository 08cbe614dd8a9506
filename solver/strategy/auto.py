"""`auto`: which searches and bounds to run side by side, for each objective."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from solver.bounds.domains import whole_spectrum, window_bound
from solver.bounds.subgraphs import Subgraphs
from solver.model.board import Context, Slices
from solver.model.objective import Objective
from solver.model.ordering import order_transmitters
from solver.search.cooling import cool_repeatedly
from solver.search.narrowing import descend, first_valid, probe
from solver.search.reuse import reuse
from solver.search.sequential import Builder
from solver.strategy.scheduler import Task

Launch = Callable[[Iterable[Task]], None]


def fork(context: Context, lane: int = 0) -> Context:
    """A context with random numbers of its own."""
    return replace(context, rng=context.rng.spawn(1)[0], lane=lane)


def auto(context: Context, launch: Launch) -> Slices[None]:
    instance, board = context.instance, context.board
    launch([Task(bounds(fork(context)))])
    graph = instance.hard_graph
    order = order_transmitters(instance, graph, "GLF2")
    channels = yield from Builder(instance, graph).assign(order, start=context.start)
    if channels is not None:
        board.offer(channels, "sequential GLF2 S SAF")
    if not (instance.objective.is_strict and board.best):
        if not (spectrum := whole_spectrum(board)):
            return
        yield from first_valid(context, graph, spectrum)
        if not instance.objective.is_strict:
            launch(Task(cool_repeatedly(fork(context), spectrum)) for _ in range(context.lanes))
            return
    if instance.objective is Objective.ORDER:
        launch(Task(reuse(fork(context))) for _ in range(context.lanes))
        return
    lanes = range(max(context.lanes, 2))
    launch(Task((descend if lane % 2 else probe)(fork(context))) for lane in lanes)


def quick_bounds(context: Context) -> Slices[None]:
    if context.instance.objective in (Objective.SPAN, Objective.LARGEST):
        yield from Subgraphs(context).quick()


def bounds(context: Context) -> Slices[None]:
    if context.instance.objective in (Objective.SPAN, Objective.LARGEST):
        subgraphs = Subgraphs(context)
        yield from subgraphs.quick()
        yield from window_bound(context.board)
        yield from subgraphs.thorough()
