"""What the tasks of a run share: the best assignment, the best bound, and the news of both."""

import math
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solver.engine.consistency import prune
from solver.engine.instance import Instance
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Ints
from solver.model.assignment import Assignment
from solver.model.checker import PRECISION, Score, score, tidy
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.result import Bound, Event, Explanation
from solver.model.rules.pairwise import PairRule
from solver.model.rules.separation import Constraints
from solver.model.translation import matched


@dataclass(frozen=True)
class Best:
    """An assignment in the merged numbering that has passed the checker."""

    channels: Ints
    score: Score
    method: str


class Board:
    """Safe to use from several threads. No value gets on it but through the plain checker."""

    def __init__(self, instance: Instance, clock: Callable[[], float] = lambda: 0.0) -> None:
        self.instance = instance
        self.best: Best | None = None
        self.proof: Bound | None = None
        self.proof_cells: Ints = np.zeros(0, np.int64)
        self.infeasible = False
        self.bounds: dict[str, Bound] = {}
        """The best bound of each method."""
        self.explanation: Explanation | None = None
        self.heavy: Ints | None = None
        """For each cell, how hard the latest failed search found it to place."""
        self.details: dict[str, Any] = {}
        self.events: deque[Event] = deque()
        self._clock = clock
        self._lock = threading.Lock()
        self._sealed = False
        self.floor, self._ceiling = _range_of_values(instance)
        self._noise = PRECISION * _has_fractions(instance)
        if contradiction := instance.contradiction():
            self.refute(*contradiction)

    @property
    def value(self) -> float:
        return self.best.score.value if self.best else math.inf

    @property
    def bound(self) -> float:
        """Always finite, as a task may still be in mid-slice when another refutes the problem."""
        proof = self.proof
        if proof and math.isinf(proof.value):
            return max((bound.value for bound in list(self.bounds.values())), default=self.floor)
        return proof.value if proof else self.floor

    @property
    def channels(self) -> Ints | None:
        """The best assignment, in the original numbering."""
        return self.instance.plan_of(self.best.channels) if self.best else None

    @property
    def closed(self) -> bool:
        """Whether nothing is left to find or prove."""
        return self.infeasible or self.value <= self.bound

    def offer(self, channels: Ints, method: str) -> Score:
        """Check an assignment, and keep it if it is valid and the best so far."""
        instance = self.instance
        if instance.can_shift and instance.objective.is_strict and channels.min() >= 0:
            channels = channels - (int(channels.min()) - instance.lowest)
        if instance.objective.pays_penalties:
            channels = matched(instance.problem, channels)
        original = instance.plan_of(channels)
        found = score(instance.original, original, instance.objective, sample=0)
        with self._lock:
            usable = found.valid and not _strays_below_one(instance.problem, channels)
            if usable and found.value < self.value and not self._sealed:
                self.best = Best(channels.astype(np.int64), found, method)
                assignment = Assignment(original, instance.original.fixed)
                self._post("assignment", value=found.value, method=method, assignment=assignment)
                self._require_consistency()
        return found

    def prove(self, value: float, method: str, cells: Ints | None = None) -> None:
        """Record that the merged `cells`, or the whole problem, allow no value below `value`."""
        known = self.bounds.get(method)
        if known and known.value >= value:
            return
        subgraph = () if cells is None else self.instance.labels(cells)
        self.adopt(Bound(value if math.isinf(value) else tidy(value), method, subgraph), cells)

    def adopt(self, bound: Bound, cells: Ints | None = None) -> None:
        """Record a bound as it stands, such as one that another process has proved."""
        value, method, subgraph = bound.value, bound.method, bound.subgraph
        with self._lock:
            if self._sealed or self.infeasible:
                return
            if math.isfinite(value):
                self.bounds[method] = max(self.bounds.get(method, bound), bound, key=_value)
            if value <= self.bound:
                return
            self.proof = bound
            self.proof_cells = np.zeros(0, np.int64) if cells is None else cells
            if math.isfinite(value):
                self._post("bound", value=bound.value, method=method, subgraph=subgraph)
            if value > self._ceiling or math.isinf(value):
                self.infeasible = True
                self._post("infeasible", method=method, subgraph=subgraph)
            self._require_consistency()

    def prove_span(self, span: int, method: str, cells: Ints | None = None) -> None:
        """Record a least span, for the objectives `span` and `largest`."""
        offset = self.instance.lowest if self.instance.objective.counts_from_zero else 0
        self.prove(span + offset, method, cells)

    @property
    def span_bound(self) -> int:
        return int(self.bound - self.floor)

    def refute(self, method: str, cells: Ints | None = None) -> None:
        """Record that no valid assignment exists."""
        self.prove(math.inf, method, cells)

    def whole_spectrum(self) -> Spectrum | None:
        """Every channel that the binding constraints leave usable; `None` after a refutation."""
        instance = self.instance
        if self.infeasible:
            return None
        spectrum = instance.spectrum(instance.lowest, instance.ample)
        starved = prune(instance.hard_graph, spectrum)
        if starved != NONE:
            self.refute("arc consistency", np.array([starved]))
            return None
        return spectrum

    def record_run(self, method: str, value: float | None, tested: int) -> None:
        """Count one of a method's runs; `value` is `None` if it found nothing valid."""
        with self._lock:
            runs = self.details.setdefault("runs", {})
            before = runs.get(method, {"values": [], "tested": 0})
            values = [*before["values"], value]
            found = [value for value in values if value is not None]
            runs[method] = {
                "values": values,
                "best": min(found, default=None),
                "average": tidy(sum(found) / len(found)) if found else None,
                "tested": before["tested"] + tested,
            }

    def warn(self, text: str) -> None:
        self._post("warning", text=text)

    def seal(self) -> None:
        """Ignore whatever a task that is still running may bring."""
        with self._lock:
            self._sealed = True

    def _post(self, kind: Any, **fields: Any) -> None:
        self.events.append(Event(round(self._clock(), 3), kind, **fields))

    def withdraw_bounds(self) -> None:
        """After a fault, no proof is to be trusted. The assignment has passed the checker."""
        with self._lock:
            self.proof, self.infeasible, self.explanation, self._sealed = None, False, None, True
            self.bounds.clear()
            kept = [event for event in self.events if event.kind not in ("bound", "infeasible")]
            self.events = deque(kept)

    def _require_consistency(self) -> None:
        if (
            self.best
            and self.proof
            and not self.infeasible
            and abs(self.value - self.bound) <= self._noise * self.value
        ):
            self.proof = self.bounds[self.proof.method] = replace(self.proof, value=self.value)
        if self.best and (self.infeasible or self.value < self.bound):
            raise RuntimeError(f"a checked value of {self.value} contradicts {self.proof}")


def _value(bound: Bound) -> float:
    return bound.value


def _has_fractions(instance: Instance) -> bool:
    problem = instance.problem
    if instance.objective.counts_coverage and not problem.is_binary:
        return True
    if not instance.objective.pays_penalties:
        return instance.objective.may_leave_out and bool((problem.priorities % 1).any())
    rules = (rule for rule in problem.rules if isinstance(rule, Constraints | PairRule))
    costs = np.concatenate([problem.move_cost, *(rule.penalty for rule in rules)])
    return bool((costs[np.isfinite(costs)] % 1).any())


def _strays_below_one(problem: Problem, channels: Ints) -> bool:
    """`check` accepts a plan that counts from 0, but we use 0 only where a domain offers it."""
    low = np.flatnonzero(channels == 0)
    return bool(((problem.domain_of[problem.cell_of[low]] == NONE) & ~problem.fixed[low]).any())


def _range_of_values(instance: Instance) -> tuple[int, float]:
    """The least and the greatest value that an assignment could have."""
    top = instance.highest if instance.is_bounded else math.inf
    if instance.objective is Objective.SPAN:
        return 0, top - instance.lowest
    if instance.objective.counts_from_zero:
        return instance.lowest, top
    if instance.objective.counts_channels:
        return 1, len(instance.channels(0, instance.highest)) if instance.is_bounded else top
    return 0, math.inf
