"""Runs that answer something else than the best assignment: a fit, a bound, a clique."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from solver.analysis.efficiency import Fit
from solver.bounds.subgraphs import Subgraphs
from solver.cliques.maximum import ORDERINGS, CliqueSearch
from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.model.arrays import Ints
from solver.model.costs import as_number
from solver.model.errors import unknown_name
from solver.model.objective import Objective
from solver.model.result import Event, LowerBound, Result, Status
from solver.model.settings import Options
from solver.model.settled import SettledProblem
from solver.strategy.exploration.starts import costly_parts, start_of
from solver.strategy.run import Run
from solver.strategy.scheduler import Launch
from solver.strategy.stages import Stage, quick_bounds


@dataclass(frozen=True)
class Fitting:
    answer: Fit
    result: Result


def fit(problem: SettledProblem, options: Options) -> Fitting:
    """Whether some assignment on the given channels breaks nothing."""
    run = Run(problem.under(Objective.SPAN), options)
    result = run.execute(should_stop=lambda: bool(run.board and run.board.best))
    if result.assignment:
        return Fitting("yes", result)
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return Fitting("no" if result.status is Status.INFEASIBLE else "unknown", result)


def lower_bound(
    problem: SettledProblem,
    options: Options,
    on_event: Callable[[Event], None] = lambda event: None,
) -> LowerBound:
    """The search runs too: it shows which subgraphs are hard, and when no higher bound exists."""
    run = Run(problem, replace(options, method="auto"))
    run.stages.insert(0, Stage(survey))
    result = run.execute(on_event)
    return LowerBound(
        value=math.inf if result.status is Status.INFEASIBLE else result.lower_bound or 0,
        objective=result.objective,
        proof=result.proof,
        bounds=tuple(proof.published() for proof in run.board.bounds.values()) if run.board else (),
        best_value=result.value,
        explanation=result.explanation,
        interrupted=result.stop_reason == "interrupted",
    )


def survey(context: Context, launch: Launch) -> Slices[None]:
    """Every quick bound, for `fastui bound` to print side by side."""
    if context.instance.objective.is_strict:
        yield from Subgraphs(context, side_by_side=True).quick()
    else:
        yield from quick_bounds(context)


@dataclass(frozen=True)
class LargestClique:
    members: Ints
    exact: bool
    interrupted: bool


def largest_clique(
    problem: SettledProblem,
    level: int,
    ordering: str,
    options: Options,
    on_event: Callable[[Event], None] = lambda event: None,
) -> LargestClique:
    """If time ends first, the best clique that either search has met, not called exact."""
    names = {name.lower(): name for name in ORDERINGS}
    if ordering.lower() not in names:
        raise unknown_name("ordering", ordering, ORDERINGS)
    found = [(np.zeros(1, np.int64), False)]

    def stage(context: Context, launch: Launch) -> Slices[None]:
        instance = context.instance
        search = CliqueSearch(instance.separations, level, context.rng, names[ordering.lower()])
        for _ in chain(search.run(1 << 62), search.break_ties(), [None]):
            clique = search.best
            found[0] = np.sort(instance.origin[clique.transmitters(instance.graph)]), clique.exact
            yield

    run = Run(problem.separations_only(), Options(time=options.time, seed=options.seed, workers=1))
    run.stages = [Stage(stage)]
    result = run.execute(on_event)
    return LargestClique(*found[0], result.stop_reason == "interrupted")


@dataclass(frozen=True)
class NearClique:
    """`members` are free transmitters; `bound` holds for them beside the fixed ones."""

    members: Ints
    bound: float
    method: str
    result: Result


def near_clique(
    problem: SettledProblem,
    options: Options,
    on_event: Callable[[Event], None] = lambda event: None,
) -> NearClique:
    """The subgraph with the highest bound in a run; the whole, if no bound names a subgraph."""
    run = Run(problem, replace(options, method="auto"))
    if not problem.objective.is_strict:
        run.stages.append(Stage(lambda context, launch: costly_parts(context, 600)))
    result = run.execute(on_event)
    proofs = [*run.board.bounds.values(), *filter(None, [run.board.proof])] if run.board else []
    if start := start_of(problem, "", proofs):
        return NearClique(start.members, as_number(start.bound), start.shown.credit.method, result)
    bound = math.inf if result.status is Status.INFEASIBLE else result.lower_bound or 0
    method = result.proof.method if result.proof else ""
    return NearClique(np.flatnonzero(~problem.fixed), bound, method, result)
