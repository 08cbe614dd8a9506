"""Ranking and comparing the configurations, on one problem and over all.

A comparison is made of blocks, each with a score for every configuration. On one problem a block
is a seed, and over all problems it is a problem. Scores are decimals, so that 0.3 - 0.2 ties with
0.2 - 0.1.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from solver.studies.records import Sample
from solver.studies.results.significance import (
    LEVEL,
    Friedman,
    blocks_needed,
    friedman,
    holm,
    ranks,
    wilcoxon,
)

MOST_FOR_ALL_PAIRS = 8
"""Of more configurations, only the leader is tested against each of the others."""


class Significance(StrEnum):
    SIGNIFICANT = "significant"
    NOT_FOUND = "no difference found"
    TOO_FEW = "too few to tell"
    TIED = "too many ties to tell"
    EQUAL = "all values equal"
    NO_VALUES = "neither has a value"


class TrialScore(NamedTuple):
    """Of one or more trials. Less is better, and a missing assignment outweighs any value."""

    missing: int
    total: Decimal
    assigned: int


class Pair(NamedTuple):
    """A paired test. `first` ranks no worse than `second`; wins and effect are in its favour."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    statistic: float
    p: float
    p_holm: float
    effect: float
    outcome: Significance

    @property
    def better(self) -> str | None:
        if self.outcome is not Significance.SIGNIFICANT:
            return None
        return self.first if self.effect > 0 else self.second


@dataclass(frozen=True)
class PairedComparison:
    unit: str
    """What a block is: `seed` or `problem`."""
    blocks: int
    ranks: dict[str, float]
    """By configuration, the best first."""
    totals: dict[str, TrialScore]
    """By configuration, over the seeds of one problem. Empty over all problems."""
    pairs: list[Pair]
    friedman: Friedman | None

    @property
    def tests(self) -> int:
        """The number that the p-values are corrected for."""
        return math.comb(len(self.ranks), 2)

    @property
    def needed(self) -> int:
        return blocks_needed(self.tests)


def compare_on_problem(samples: Mapping[str, Sample]) -> PairedComparison | None:
    """On the seeds that all configurations have ended. `None` if those gave no assignment."""
    values = {
        name: {trial.seed: trial.value for trial in sample.trials}
        for name, sample in samples.items()
    }
    ended = [set(by_seed) for by_seed in values.values()]
    seeds = sorted(set.intersection(*ended)) if ended else []
    scores = {name: [_score(by_seed[seed]) for seed in seeds] for name, by_seed in values.items()}
    totals = {name: _total(column) for name, column in scores.items()}
    if not any(total.assigned for total in totals.values()):
        return None
    ranked = dict(zip(totals, ranks(list(totals.values())), strict=True))
    return _compare("seed", scores, ranked, totals, _difference)


def compare_over_problems(problems: Sequence[PairedComparison]) -> PairedComparison | None:
    if len(problems) < 2:
        return None
    names = problems[0].totals
    scores = {name: [problem.totals[name] for problem in problems] for name in names}
    ranked = {name: fmean(problem.ranks[name] for problem in problems) for name in names}
    return _compare("problem", scores, ranked, {}, _relative_difference)


def _score(value: float | None) -> TrialScore:
    return TrialScore(1, Decimal(0), 0) if value is None else TrialScore(0, Decimal(str(value)), 1)


def _total(scores: list[TrialScore]) -> TrialScore:
    missing = sum(score.missing for score in scores)
    total = sum((score.total for score in scores), Decimal(0))
    return TrialScore(missing, total, len(scores) - missing)


def _difference(first: TrialScore, second: TrialScore) -> float:
    if first.missing != second.missing:
        return math.copysign(math.inf, first.missing - second.missing)
    return float(first.total - second.total)


def _relative_difference(first: TrialScore, second: TrialScore) -> float:
    """As a share of the larger value, so that a problem's scale gives it no weight."""
    if first.missing != second.missing or first == second:
        return _difference(first, second)
    return float((first.total - second.total) / max(abs(first.total), abs(second.total)))


def _compare(
    unit: str,
    scores: dict[str, list[TrialScore]],
    ranked: dict[str, float],
    totals: dict[str, TrialScore],
    difference: Callable[[TrialScore, TrialScore], float],
) -> PairedComparison:
    order = sorted(ranked, key=ranked.__getitem__)
    rivals = list(combinations(order, 2))
    # The leader is chosen by the data, so the correction is for all pairs even if few are tested.
    tests = len(rivals)
    if len(order) > MOST_FOR_ALL_PAIRS:
        rivals = [(order[0], other) for other in order[1:]]
    differences = [list(map(difference, scores[first], scores[second])) for first, second in rivals]
    results = [wilcoxon(row) for row in differences]
    corrected = holm([result.p for result in results], tests)
    with_values = {name for name in order if any(score.assigned for score in scores[name])}
    pairs = [
        Pair(
            first=first,
            second=second,
            wins=sum(amount < 0 for amount in row),
            ties=row.count(0),
            losses=sum(amount > 0 for amount in row),
            statistic=result.statistic,
            p=result.p,
            p_holm=p_holm,
            effect=result.effect,
            outcome=_outcome(row, p_holm, tests, first in with_values or second in with_values),
        )
        for (first, second), row, result, p_holm in zip(
            rivals, differences, results, corrected, strict=True
        )
    ]
    blocks = list(zip(*scores.values(), strict=True))
    return PairedComparison(
        unit=unit,
        blocks=len(blocks),
        ranks={name: ranked[name] for name in order},
        totals=totals,
        pairs=pairs,
        friedman=friedman(blocks),
    )


def _outcome(differences: list[float], p_holm: float, tests: int, has_values: bool) -> Significance:
    if not has_values:
        return Significance.NO_VALUES
    unequal = len(differences) - differences.count(0)
    if not unequal:
        return Significance.EQUAL
    if len(differences) < blocks_needed(tests):
        return Significance.TOO_FEW
    if p_holm <= LEVEL:
        return Significance.SIGNIFICANT
    return Significance.TIED if unequal < blocks_needed(1) else Significance.NOT_FOUND
