"""The best assignment and bound of each point.

An assignment of one point is valid for all wider ones, and a bound holds for all narrower ones.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from solver.engine.board import Proof
from solver.model.arrays import Ints
from solver.model.checker import Score, score
from solver.model.costs import as_number
from solver.studies.records import Trial, TrialResult
from solver.studies.tradeoff.curve import Point
from solver.studies.tradeoff.problems import ProblemVariant
from solver.studies.trial import proof_in


@dataclass(eq=False)
class PointStanding:
    size: int
    variant: ProblemVariant
    channels: Ints | None = None
    score: Score | None = None
    found_by: str = ""
    proof: Proof | None = None
    seconds: float = 0.0
    is_saved: bool = True

    @property
    def value(self) -> Fraction | float:
        return Fraction(self.score.exact_value) if self.score else math.inf

    @property
    def bound(self) -> Fraction | float:
        return self.proof.value if self.proof else 0

    @property
    def is_proved(self) -> bool:
        return self.value <= self.bound

    def offer(self, channels: Ints, method: str) -> None:
        """The plain checker decides whether it is valid here."""
        found = score(self.variant.problem, channels, sample=0)
        best = self.value, self.score.retuned if self.score else 0
        if found.valid and (found.exact_value, found.retuned) < best:
            self.channels, self.score, self.found_by, self.is_saved = channels, found, method, False
            self._require_consistency()

    def adopt(self, proof: Proof) -> None:
        if proof.value > self.bound:
            self.proof, self.is_saved = proof, False
            self._require_consistency()

    def _require_consistency(self) -> None:
        if self.value < self.bound:
            raise RuntimeError(f"a checked value at {self.size} contradicts {self.proof}")

    def point(self) -> Point:
        is_refuted = self.bound == math.inf
        found = self.score
        return Point(
            size=self.size,
            digest=self.variant.digest,
            settings=self.variant.settings,
            status="infeasible"
            if is_refuted
            else "optimal"
            if self.is_proved
            else "feasible"
            if found
            else "unknown",
            value=found.value if found else None,
            lower_bound=None if is_refuted else as_number(self.bound),
            retuned=found.retuned if found and self.variant.problem.today else None,
            seconds=round(self.seconds, 3),
        )

    def saved(self) -> tuple[Trial, TrialResult]:
        """In the form in which a worker reports, so that it can be taken in again."""
        proof, is_refuted = self.proof, self.bound == math.inf
        trial = Trial(
            status=self.point().status,
            found_by=self.found_by,
            seconds=self.seconds,
            exact_bound=None if is_refuted else str(self.bound),
        )
        told = {"method": proof.method, "subgraph": proof.subgraph} if proof else None
        channels = None if self.channels is None else self.channels.tolist()
        return trial, TrialResult({"proof": told}, channels)


def take_in(points: list[PointStanding], index: int, trial: Trial, result: TrialResult) -> None:
    """What has been found for one point counts for all that it holds for."""
    if result.channels is not None and len(result.channels) == points[index].variant.problem.size:
        channels = np.array(result.channels)
        for point in points[index:]:
            point.offer(channels, trial.found_by or "")
            if point.channels is not channels and point is not points[index]:
                break
    if proof := proof_in(trial, result.result):
        for point in points[: index + 1]:
            point.adopt(proof)
