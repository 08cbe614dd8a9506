"""Questions that a run answers on the way, so that it need not go on to its end."""

from dataclasses import dataclass, replace

from solver.analysis.efficiency import Fit
from solver.model.options import Options
from solver.model.problem import Problem
from solver.model.result import Result, Status
from solver.strategy.run import Run


@dataclass(frozen=True)
class Fitting:
    answer: Fit
    result: Result


def fit(problem: Problem, options: Options) -> Fitting:
    """Whether some assignment on the given channels breaks nothing."""
    run = Run(problem, replace(options, objective="span"))
    result = run.execute(should_stop=lambda: bool(run.board and run.board.best))
    if result.assignment:
        return Fitting("yes", result)
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return Fitting("no" if result.status is Status.INFEASIBLE else "unknown", result)
