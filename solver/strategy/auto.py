"""`auto`: the searches and bounds that run side by side, by objective and measured features."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import count

from solver.bounds.domains import whole_spectrum
from solver.bounds.sat import refute
from solver.bounds.subgraphs import Subgraphs
from solver.model.board import Context, Slices, limited
from solver.model.objective import Objective
from solver.search.narrowing import descend, probe
from solver.search.tiling import is_worth_tiling, tile
from solver.strategy.scheduler import Task
from solver.strategy.span import bounds, first_assignment

Launch = Callable[[Iterable[Task]], None]

# Exhaustive search joins in for problems of up to this many transmitters.
FEW = 16


def fork(context: Context, lane: int = 0) -> Context:
    """A context with random numbers of its own."""
    return replace(context, rng=context.rng.spawn(1)[0], lane=lane)


def auto(context: Context, launch: Launch) -> Slices[None]:
    if context.instance.objective.is_strict:
        yield from _breaking_nothing(context, launch)
    else:
        yield from _breaking_least(context, launch)


def _breaking_nothing(context: Context, launch: Launch) -> Slices[None]:
    arrivals = count()

    def join() -> None:
        """SAT begins once there is an assignment and the cheaper bounds have had their say."""
        if next(arrivals):
            launch([Task(refute(fork(context)))])

    def bounding(context: Context) -> Slices[None]:
        yield from bounds(context)
        join()

    launch([Task(bounding(fork(context)))])
    yield from first_assignment(context)
    if not context.board.best:
        return
    join()
    if context.instance.objective is Objective.ORDER:
        from solver.search.reuse import reuse

        launch(Task(reuse(fork(context))) for _ in range(context.lanes))
        return
    launch(
        Task((descend if lane % 2 else probe)(fork(context)))
        for lane in range(max(context.lanes, 2))
    )
    if is_worth_tiling(context):
        launch([Task(tile(fork(context)), share=0.5)])


def _breaking_least(context: Context, launch: Launch) -> Slices[None]:
    from solver.search.cooling import cool_repeatedly

    launch([Task(_cost_bounds(fork(context)), share=0.5)])
    if len(context.instance.binding):
        yield from first_assignment(context)
    if spectrum := whole_spectrum(context.board):
        launch(Task(cool_repeatedly(fork(context), spectrum)) for _ in range(context.lanes))


def _cost_bounds(context: Context) -> Slices[None]:
    from solver.bounds.packing import packing_bound
    from solver.strategy.shortage import shortage

    if context.instance.objective is not Objective.PENALTY:
        yield from shortage(context, slices=200)
    yield from limited(packing_bound(context), 400)
    if context.instance.problem.size <= FEW:
        from solver.search.exhaustive import Parameters, check_forward

        yield from check_forward(context, Parameters())


def quick_bounds(context: Context) -> Slices[None]:
    """What runs beside a method that was asked for by name."""
    if context.instance.objective.is_strict:
        yield from Subgraphs(context).quick()
    else:
        from solver.bounds.packing import packing_bound

        yield from limited(packing_bound(context), 40)


def survey(context: Context, launch: Launch) -> Slices[None]:
    """Every quick bound, for `fastui bound` to print side by side."""
    if context.instance.objective.is_strict:
        yield from Subgraphs(context, side_by_side=True).quick()
    else:
        yield from quick_bounds(context)
