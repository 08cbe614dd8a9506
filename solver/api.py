"""The functions of the public API. They load the compiled parts only when called."""

from collections.abc import Callable
from typing import Any

from solver import analysis, strategy
from solver.formats.outputs.plans import assignment_rows
from solver.model.assignment import Assignment
from solver.model.checker import Score, score
from solver.model.problem import Problem
from solver.model.result import Classification, Event, LowerBound, Result
from solver.model.settings import Options
from solver.settling import settle, settle_for_check, settle_for_search


def solve(
    problem: Problem,
    options: Options | None = None,
    *,
    start: Assignment | None = None,
    today: Assignment | None = None,
    on_event: Callable[[Event], None] = lambda event: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Result:
    """Search until the value meets its bound or time ends.

    Both callbacks are called on the calling thread. Ctrl-C, like `should_stop`, returns the best
    assignment so far with the stop reason `interrupted`. Changes count from `today`, if that is
    given, and otherwise from the start.
    """
    options = options or Options()
    run = strategy.Run(settle_for_search(problem.on_air(today), options, start), options)
    return run.execute(on_event, should_stop)


def check(
    problem: Problem,
    assignment: Assignment,
    options: Options | None = None,
    *,
    start: Assignment | None = None,
    today: Assignment | None = None,
) -> Score:
    """Score an assignment with the plain checker.

    A matrix's separations must all be kept unless `options` names an objective that may break
    them: giving channels alone does not excuse any.
    """
    assignment.require_size(problem.size)
    return score(settle_for_check(problem.on_air(today), options or Options(), start), assignment)


def to_rows(
    problem: Problem, assignment: Assignment, options: Options | None = None
) -> list[dict[str, Any]]:
    """A dict for each transmitter, with the columns of the assignment file.

    `options` matter only if it is their band that gives the frequencies.
    """
    assignment.require_size(problem.size)
    return assignment_rows(settle_for_check(problem, options or Options()), assignment)


def why(
    problem: Problem,
    assignment: Assignment,
    label: object,
    options: Options | None = None,
    *,
    start: Assignment | None = None,
    carrier: int = 1,
) -> "analysis.Why":
    """A transmitter's rivals, its free channels, and what blocks the rest."""
    assignment.require_size(problem.size)
    settled = settle_for_search(problem, options or Options(), start)
    return analysis.why(
        settled, assignment, analysis.transmitter_named(settled, str(label), carrier)
    )


def lower_bound(problem: Problem, options: Options | None = None) -> LowerBound:
    """Prove as high a bound as the time allows; it stops early if an assignment meets it."""
    options = options or Options()
    return strategy.lower_bound(settle_for_search(problem, options), options)


def classify(problem: Problem) -> Classification:
    """The sequential spans and their group, the best near clique's bound, and what to try."""
    return analysis.classification_of(settle(problem, Options()))
