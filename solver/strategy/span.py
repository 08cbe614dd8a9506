"""Tasks of `auto` for the objectives that allow no broken constraint, such as the span.

Side problems use them too.
"""

from solver.bounds.domains import window_bound
from solver.bounds.sat.refuting import refute
from solver.bounds.subgraphs import Subgraphs
from solver.engine.context import Context, together
from solver.engine.graph import Graph
from solver.engine.ordering import order_transmitters
from solver.engine.slices import Slices, limited
from solver.search.fasoft.exhaustive import ExhaustiveParameters, check_forward
from solver.search.fasoft.sequential import SequentialBuilder
from solver.search.fitting.eviction import Eviction
from solver.search.fitting.narrowing import Engine, descend, first_valid, probe
from solver.search.fitting.tiling import is_worth_tiling, tile
from solver.search.fitting.weighting import Weighting, suits_weighting

FEW = 16
"""Exhaustive search joins in for problems of up to this many transmitters."""


def exhaust(context: Context) -> Slices[None]:
    yield from check_forward(context, ExhaustiveParameters())


def simple_assignment(context: Context) -> Slices[None]:
    """One that breaks nothing if that comes easily, and one that keeps only the binding rules."""
    instance = context.instance
    yield from sequentially(context, instance.graph)
    if instance.binding is not instance.problem and not context.board.closed:
        yield from sequentially(context)


def sequentially(context: Context, graph: Graph | None = None) -> Slices[None]:
    """The quickest way to a plan. It heeds `graph`, or else the binding rules between two cells."""
    instance = context.instance
    graph = instance.hard_graph if graph is None else graph
    order = order_transmitters(instance, graph, "GLF2")
    channels = yield from SequentialBuilder(instance, graph).assign(order, start=context.start)
    if channels is not None:
        context.board.offer(channels, "sequential GLF2 S SAF")


def first_assignment(context: Context) -> Slices[None]:
    """A sequential one if that works; else search and SAT, until one finds or refutes it."""
    board, graph = context.board, context.instance.hard_graph
    yield from sequentially(context)
    if board.best or not (spectrum := board.whole_spectrum()):
        return
    yield from limited(first_valid(context, graph, spectrum), 10)
    if not board.best:
        for _ in together(context, [first_valid(context, graph, spectrum), refute(context)]):
            if board.best:
                return
            yield


def span_bounds(context: Context) -> Slices[None]:
    """From the cheapest to the dearest."""
    subgraphs = Subgraphs(context)
    yield from subgraphs.quick()
    if not context.instance.objective.counts_channels:
        yield from window_bound(context.board)
    yield from subgraphs.thorough()


def quickly(context: Context, slices: int) -> Slices[None]:
    """Minimise the span of a side problem, on one thread."""

    def work() -> Slices[None]:
        yield from first_assignment(context)
        yield from Subgraphs(context).quick()
        proving = (step for work in (span_bounds, refute) for step in work(context))
        tiling = [tile(context)] if is_worth_tiling(context) else []
        engine: Engine = Weighting if suits_weighting(context.instance) else Eviction
        yield from together(context, [probe(context), descend(context, engine), proving, *tiling])

    # The first assignment and the quick bounds yield often, and must not use up the allowance.
    yield from limited(together(context, [work()]), slices + 40)
