"""The functions of the public API. They load the compiled parts only when called."""

from collections.abc import Callable

from solver import analysis, strategy
from solver.engine.slices import finish
from solver.model.assignment import Assignment, StartFile
from solver.model.checker import Score, score
from solver.model.objective import Objective
from solver.model.options import Options
from solver.model.problem import Problem
from solver.model.result import Classification, Event, LowerBound, Result
from solver.strategy.preparation import with_channels


def solve(
    problem: Problem,
    options: Options | None = None,
    *,
    start: Assignment | None = None,
    on_event: Callable[[Event], None] = lambda event: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Result:
    """Search until the value meets its bound or time ends.

    Both callbacks are called on the calling thread. Ctrl-C, like `should_stop`, returns the best
    assignment so far with the stop reason `interrupted`.
    """
    return strategy.Run(problem, options or Options(), start).execute(on_event, should_stop)


def check(problem: Problem, assignment: Assignment, options: Options | None = None) -> Score:
    """Score an assignment with the plain checker.

    A matrix's separations must all be kept unless `options` names an objective that may break
    them: giving channels alone does not excuse any.
    """
    options = options or Options()
    assignment.require_size(problem.size)
    objective = Objective(options.objective or problem.objective or Objective.SPAN)
    if own := problem.defaults.start:
        problem = problem.with_start(own)
    if isinstance(assignment, StartFile) and assignment.off_raster:
        problem = problem.with_start(assignment)
    return score(with_channels(problem, options), assignment.channels, objective)


def lower_bound(problem: Problem, options: Options | None = None) -> LowerBound:
    """Prove as high a bound as the time allows; it stops early if an assignment meets it."""
    return strategy.lower_bound(problem, options or Options())


def classify(problem: Problem) -> Classification:
    """The table of sequential spans, the group that it points to, density and variance."""
    return finish(analysis.classify_problem(problem))
