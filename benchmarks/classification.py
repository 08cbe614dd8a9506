"""Which method does best on which problem, and how often `fastui classify` says so.

    python -m benchmarks.classification FOLDER

The trials are kept in FOLDER, so a second call runs only those that are missing. The first tables
of each goal come from half of the problems, and give the figures of `solver/analysis/rule.py`.
The next ones test that rule on the other half.
"""

import argparse
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import solver
from benchmarks.classified_problems import Sample, samples
from benchmarks.common import heading, row
from benchmarks.small_trees import Example, commonest, cross_validated, grow
from solver.analysis import rule

METHODS = ("sequential", "tabu", "annealing", "clique")
GROUPS = ("clique", "hexagonal", "direct")
SPAN, FIXED = GOALS = ("span", "fixed")
STEPS = {"sequential": 10_000, "tabu": 40, "annealing": 40, "clique": 60}
"""The sequential method ends by itself. The other three get about the same CPU time."""
NEAR = 1.05
RESAMPLINGS = 2000


@dataclass
class Measured:
    """One problem under one goal."""

    sample: Sample
    goal: str
    found: solver.Classification
    values: dict[str, float] = field(default_factory=dict)

    @property
    def span(self) -> int:
        return self.found.span or 0

    @property
    def bound(self) -> int:
        return self.found.bound or 0

    @property
    def available(self) -> int:
        return self.sample.channels(self.span) - 1

    @property
    def entry(self) -> dict[str, Any]:
        """As a study takes it."""
        entry = {"problem": self.sample.problem, "name": self.sample.name}
        if self.goal == SPAN:
            return entry | {"objective": "span"}
        return entry | {"objective": "errors", "channels": f"1-{self.available + 1}"}

    @property
    def winners(self) -> list[str]:
        return [name for name, value in self.values.items() if value == min(self.values.values())]

    @property
    def advised(self) -> str:
        if self.goal == SPAN:
            return rule.method_for_span(self.span, self.bound, self.found.relative_variance)
        return rule.method_for_spectrum(self.span, self.bound, self.available)

    @property
    def outlook(self) -> rule.Outlook:
        return rule.outlook(self.span, self.bound, self.available)

    @property
    def errors_left(self) -> float:
        return self.values[self.advised] / self.values["sequential"]

    @property
    def example(self) -> Example:
        found, problem = self.found, self.sample.problem
        features = {f"in the {group} group": float(found.group == group) for group in GROUPS}
        features |= {
            "density": found.density,
            "variance": found.variance,
            "relative variance": found.relative_variance,
            "bound / span": self.bound / self.span,
            "transmitters": problem.size,
            "mean demand": problem.size / problem.cells,
            "widest separation": float(problem.constraints.separation.max()),
        }
        if self.goal == FIXED:
            features["available / span"] = self.available / self.span
            features["available / bound"] = self.available / self.bound
        return Example(self.sample.lineage, features, self.winners)


def run_studies(cases: list[Measured], folder: Path, scale: int) -> None:
    """Fills in the values of `cases`, which have one goal."""
    by_name = {case.sample.name: case for case in cases}
    for method in METHODS:
        parameters = rule.PARAMETERS.get(method, {})
        study = solver.study(
            [case.entry for case in cases],
            methods=[method],
            set={f"{method}.{name}": value for name, value in parameters.items()},
            seeds=1,
            steps=scale * STEPS[method],
            bounds=False,
            workers=1,
            out=str(folder / f"{cases[0].goal}-{method}"),
        )
        if not study.is_complete:
            raise SystemExit("Stopped. The same command goes on from here.")
        for trial in study.rows:
            value = math.inf if trial["value"] is None else trial["value"]
            by_name[trial["problem"]].values[method] = value


def print_winners(goal: str, cases: list[Measured]) -> None:
    heading(f"{goal}: best or tied (best alone)", ["Problems", "Count", *METHODS])
    parts = {"all": cases}
    parts |= {group: [case for case in cases if case.found.group == group] for group in GROUPS}
    for name, part in parts.items():
        wins = [[case for case in part if method in case.winners] for method in METHODS]
        alone = [sum(len(case.winners) == 1 for case in won) for won in wins]
        row(name, len(part), *(f"{len(won)} ({n})" for won, n in zip(wins, alone, strict=True)))


def print_derivation(goal: str, cases: list[Measured]) -> None:
    examples = [case.example for case in cases]
    heading(f"{goal}: trees from {len(cases)} problems", ["Tree", "Right in cross-validation"])
    for depth in range(3):
        row(grow(examples, depth), cross_validated(examples, depth))
    shares = defaultdict(list)
    for case in cases:
        if goal == FIXED and case.outlook == "impossible":
            shares["errors left"].append(case.errors_left)
        elif goal == SPAN and case.bound < case.span:
            ratio = next(ratio for ratio, _ in rule.GAINS if case.bound >= ratio * case.span)
            shares[f"gain from ratio {ratio}"].append(1 - case.values[case.advised] / case.span)
    heading(f"{goal}: what to expect", ["Share", "Count", "10% quantile", "90% quantile"])
    for name, found in sorted(shares.items()):
        row(name, len(found), *np.quantile(found, [0.1, 0.9]).round(3))


def with_interval(cases: list[Measured], score: Callable[[Measured], float]) -> str:
    """The mean score, and its 95% interval from resampling whole lineages."""
    lineages = defaultdict(list)
    for case in cases:
        lineages[case.sample.lineage].append(score(case))
    totals = np.array([(sum(scores), len(scores)) for scores in lineages.values()])
    drawn = np.random.default_rng(0).choice(totals, (RESAMPLINGS, len(totals))).sum(axis=1)
    low, high = np.quantile(drawn[:, 0] / drawn[:, 1], [0.025, 0.975])
    total, count = totals.sum(axis=0)
    return f"{total} of {count}: {total / count:.0%} ({low:.0%} to {high:.0%})"


def print_test(goal: str, cases: list[Measured], usual: str) -> None:
    """`usual` is the commonest answer on the other half."""
    heading(f"{goal}: held out", ["Problems", "The rule", f"Always {usual}", "Difference"])
    parts = {"all": cases, "with one winner": [case for case in cases if len(case.winners) == 1]}
    for name, part in parts.items():
        row(
            name,
            with_interval(part, lambda case: case.advised in case.winners),
            with_interval(part, lambda case: usual in case.winners),
            with_interval(part, lambda c: (c.advised in c.winners) - (usual in c.winners)),
        )
    heading(f"{goal}: expectations, held out", ["Claim", "True"])
    row("within 5% of the best method", with_interval(cases, is_near_the_best))
    if goal == SPAN:
        row("span in the expected range", with_interval(cases, has_expected_span))
        return
    for outlook in sorted({case.outlook for case in cases}):
        part = [case for case in cases if case.outlook == outlook]
        row(f"no errors, where {outlook}", with_interval(part, lambda c: not c.values[c.advised]))
    part = [case for case in cases if case.outlook == "impossible"]
    least, most = rule.ERRORS_LEFT
    row(
        "errors in the expected range",
        with_interval(part, lambda c: least <= c.errors_left <= most),
    )


def is_near_the_best(case: Measured) -> bool:
    return case.values[case.advised] <= NEAR * min(case.values.values())


def has_expected_span(case: Measured) -> bool:
    low, high = rule.expected_span(case.span, case.bound)
    return low <= case.values[case.advised] <= high


def report(goal: str, cases: list[Measured]) -> None:
    seen = [case for case in cases if not case.sample.is_held_out]
    print_derivation(goal, seen)
    usual, _ = commonest([case.example for case in seen])
    print_test(goal, [case for case in cases if case.sample.is_held_out], usual)
    print_winners(goal, cases)


def main() -> None:
    parser = argparse.ArgumentParser(description="Derive and test the advice of fastui classify.")
    parser.add_argument("folder", type=Path, help="where the trials are kept")
    parser.add_argument("--scale", type=int, default=1, help="multiply the steps by this")
    given = parser.parse_args()
    classified = [(sample, solver.classify(sample.problem)) for sample in samples()]
    for goal in GOALS:
        cases = [Measured(sample, goal, found) for sample, found in classified]
        run_studies(cases, given.folder, given.scale)
        report(goal, cases)


if __name__ == "__main__":
    main()
