"""`auto`: the searches and bounds that run side by side, by objective and measured features."""

import math
from collections.abc import Callable, Iterable
from itertools import count

from solver.bounds.sat.refuting import refute
from solver.bounds.sat.tightening import MOST_DEMAND, suits_tightening, tighten
from solver.bounds.subgraphs import Subgraphs
from solver.engine.context import Context
from solver.engine.slices import Slices, limited
from solver.model.objective import Objective
from solver.search.fitting.eviction import Eviction
from solver.search.fitting.narrowing import descend, effort, probe
from solver.search.fitting.patterns import is_regular, repeat_pattern
from solver.search.fitting.tiling import is_worth_tiling, tile
from solver.search.fitting.weighting import Weighting, suits_weighting
from solver.strategy.scheduler import Task
from solver.strategy.span import FEW, bounds, exhaust, first_assignment, quickly

Launch = Callable[[Iterable[Task]], None]

BRIEF = 0.3
"""The patience, in seconds, with a task that succeeds soon or hardly ever."""
STALLED = 12


def auto(context: Context, launch: Launch) -> Slices[None]:
    if context.instance.objective.is_strict:
        yield from _breaking_nothing(context, launch)
    else:
        yield from _breaking_least(context, launch)


def _breaking_nothing(context: Context, launch: Launch) -> Slices[None]:
    arrivals = count()
    has_twins = context.instance.problem.size > MOST_DEMAND * context.instance.problem.cells
    patience = BRIEF if has_twins else 10 * BRIEF if suits_tightening(context) else math.inf

    def join() -> None:
        """SAT begins once there is an assignment and the cheaper bounds have had their say."""
        if next(arrivals) and context.proves:
            launch([Task(refute(context.fork()), patience=patience)])

    def bounding(context: Context) -> Slices[None]:
        yield from bounds(context)
        join()

    if context.proves:
        launch([Task(bounding(context.fork()), share=2, patience=10 * BRIEF)])
    yield from first_assignment(context)
    if not context.board.best:
        return
    join()
    if context.instance.objective is Objective.ORDER:
        from solver.search.fitting.order import lower_order

        first, *others = (lower_order(context.fork()) for _ in range(context.lanes))
        launch(Task(search, share=2) for search in others)
        yield from _then_tighten(context, launch, Task(first, share=2))
    else:
        yield from _narrowing(context, launch)


def _narrowing(context: Context, launch: Launch) -> Slices[None]:
    """Eviction is quickest where it succeeds at all, weighting goes further, and SAT furthest."""
    weighs = suits_weighting(context.instance)
    patience = BRIEF if weighs else math.inf
    searches = [
        (probe, descend)[lane % 2] for lane in range(2 if weighs else max(context.lanes, 2))
    ]
    launch(Task(search(context.fork()), patience=patience) for search in searches)
    if is_worth_tiling(context):
        launch([Task(tile(context.fork()), share=0.5, patience=4 * BRIEF)])
    if is_regular(context):
        launch([Task(repeat_pattern(context.fork(), quickly), share=8, patience=3 * BRIEF)])
    if weighs:
        patience = 10 * BRIEF if suits_tightening(context) else math.inf
        others = (descend(context.fork(), Weighting) for _ in range(context.lanes - 1))
        launch(Task(search, patience=patience) for search in others)
    search = descend(context.fork(), Weighting if weighs else Eviction)
    yield from _then_tighten(context, launch, Task(search, patience=patience))


def _then_tighten(context: Context, launch: Launch, search: Task) -> Slices[None]:
    """A formula is dear, and smaller for a better value, so SAT waits until `search` stalls."""
    value, idle, patience = 0.0, 0, STALLED * effort(context)
    for _ in search.work:
        idle, value = (idle + 1) * (context.board.value == value), context.board.value
        if idle > patience:
            break
        yield
    launch([search])
    if suits_tightening(context):
        launch([Task(tighten(context.fork()), share=4)])


def _breaking_least(context: Context, launch: Launch) -> Slices[None]:
    from solver.search.cost.minimising import minimisers
    from solver.search.replanning.chains import moving_costs, retune
    from solver.search.replanning.repair import repair

    if context.proves:
        launch([Task(_cost_bounds(context.fork()), share=0.5)])
        if context.instance.problem.size <= FEW:
            launch([Task(exhaust(context.fork()), share=4, patience=BRIEF)])
    if not (spectrum := context.board.whole_spectrum()):
        return
    costs = moving_costs(context.instance)
    if len(costs) == 1:
        launch([Task(retune(context, spectrum), share=2)])
    if len(costs):
        launch(Task(repair(context.fork(), spectrum), share=3) for _ in range(context.lanes))
    if len(context.instance.binding):
        yield from first_assignment(context)
    if not context.board.closed:
        launch(map(Task, minimisers(context, spectrum)))


def _cost_bounds(context: Context) -> Slices[None]:
    from solver.bounds.packing import packing_bound
    from solver.strategy.shortage import impossibility, shortage

    if context.instance.objective is not Objective.PENALTY:
        yield from shortage(context, slices=200)
    elif len(context.instance.binding) and not context.board.best:
        yield from impossibility(context)
    yield from limited(packing_bound(context), 400)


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
