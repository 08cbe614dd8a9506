"""The figures of a study, worked out once for all its tables and plots."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from solver.studies.records import Findings, Sample, StudiedProblem, Trial
from solver.studies.results.comparing import (
    PairedComparison,
    compare_on_problem,
    compare_over_problems,
)

Clock = Literal["seconds", "steps"]


class TrialSummary(NamedTuple):
    """Of one configuration on one problem: a row of `summary.csv`.

    The mean, the deviation and the gap are `None` unless every trial has an assignment.
    """

    problem: str
    configuration: str
    trials: int
    assigned: int
    failed: int
    warned: int
    best: float | None
    median: float | None
    mean: float | None
    deviation: float | None
    mean_of_assigned: float | None
    lower_bound: float | None
    gap: float | None
    optimal: int
    rank: float | None
    target: float | None
    reached: int
    median_steps_to_target: float | None
    expected_steps_to_target: float | None
    median_seconds_to_target: float | None
    expected_seconds_to_target: float | None
    mean_seconds: float | None


@dataclass(frozen=True)
class ProblemResults:
    problem: StudiedProblem
    lower_bound: float | None
    target: float | None
    is_infeasible: bool
    samples: dict[str, Sample]
    summaries: dict[str, TrialSummary]
    """These two are by configuration, in the order of the design."""
    comparison: PairedComparison | None


@dataclass(frozen=True)
class Results:
    findings: Findings
    problems: list[ProblemResults]
    overall: PairedComparison | None
    """Where at least two problems have ranks."""

    @property
    def clock(self) -> Clock:
        """Steps repeat exactly, so they are preferred where the study has them."""
        return "seconds" if self.findings.design.steps is None else "steps"


def measure(findings: Findings) -> Results:
    problems = [_measure_problem(findings, problem) for problem in findings.design.problems]
    ranked = [problem.comparison for problem in problems if problem.comparison]
    return Results(findings, problems, compare_over_problems(ranked))


def time_to_target(trial: Trial, target: float | None, clock: Clock) -> float:
    """Infinite if the trial did not end at the target or below it."""
    if trial.value is None or target is None or trial.value > target:
        return math.inf
    # From the end, because a method may replace a good first assignment with a worse one.
    time: float = getattr(trial, clock)
    for improvement in reversed(trial.trace):
        if improvement.value > target:
            break
        time = getattr(improvement, clock)
    return time


def _measure_problem(findings: Findings, problem: StudiedProblem) -> ProblemResults:
    samples = {
        configuration.name: findings.samples[problem.name, configuration.name]
        for configuration in findings.design.configurations
    }
    runs = [trial for sample in samples.values() for trial in sample.trials]
    target = Sample(runs).best if problem.target is None else problem.target
    if problem.name in findings.bounds:
        runs.append(findings.bounds[problem.name])
    is_infeasible = any(run.status == "infeasible" for run in runs)
    bounds = [run.lower_bound for run in runs if run.lower_bound is not None]
    bound = None if is_infeasible else max(bounds, default=None)
    comparison = compare_on_problem(samples)
    ranks = comparison.ranks if comparison else {}
    summaries = {
        name: _summarise(problem.name, name, sample, bound, target, ranks.get(name))
        for name, sample in samples.items()
    }
    return ProblemResults(problem, bound, target, is_infeasible, samples, summaries, comparison)


def _summarise(
    problem: str,
    configuration: str,
    sample: Sample,
    bound: float | None,
    target: float | None,
    rank: float | None,
) -> TrialSummary:
    trials, assigned = sample.trials, len(sample.values)
    mean = sample.mean if assigned == len(trials) else None
    gap = None
    if mean is not None and bound is not None:
        # Rounding can put the mean of values that meet the bound just beside it.
        gap = (mean - bound) / mean if max(sample.values) > bound and mean else 0.0
    steps = [time_to_target(trial, target, "steps") for trial in trials]
    seconds = [time_to_target(trial, target, "seconds") for trial in trials]
    return TrialSummary(
        problem=problem,
        configuration=configuration,
        trials=len(trials),
        assigned=assigned,
        failed=sum(trial.status == "failed" for trial in trials),
        warned=sum(trial.status != "failed" for trial in trials if trial.message),
        best=sample.best,
        median=_median(math.inf if trial.value is None else trial.value for trial in trials),
        mean=mean,
        deviation=None if mean is None else sample.deviation,
        mean_of_assigned=sample.mean,
        lower_bound=bound,
        gap=gap,
        optimal=sum(trial.status == "optimal" for trial in trials),
        rank=rank,
        target=target,
        reached=sum(map(math.isfinite, steps)),
        median_steps_to_target=_median(steps),
        expected_steps_to_target=_expected(trials, steps, "steps"),
        median_seconds_to_target=_median(seconds),
        expected_seconds_to_target=_expected(trials, seconds, "seconds"),
        mean_seconds=statistics.fmean(trial.seconds for trial in trials) if trials else None,
    )


def _median(amounts: Iterable[float]) -> float | None:
    """`None` unless more than half are finite."""
    median = statistics.median(list(amounts) or [math.inf])
    return median if math.isfinite(median) else None


def _expected(trials: list[Trial], times: list[float], clock: Clock) -> float | None:
    """The expected running time: all that was spent, for each trial that reached the target.

    A failed trial has spent too little to be counted so, and leaves the figure unknown.
    """
    reached = sum(map(math.isfinite, times))
    if not reached or any(trial.status == "failed" for trial in trials):
        return None
    spent = (
        time if math.isfinite(time) else getattr(trial, clock)
        for trial, time in zip(trials, times, strict=True)
    )
    return math.fsum(spent) / reached
