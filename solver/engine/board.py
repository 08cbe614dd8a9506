"""The board, on which the searches and bounds of a run share the best assignment and bound.

An assignment gets on it only after it has passed the checker.
"""

import math
import threading
from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from solver.engine.compiling.compiled import CompiledProblem
from solver.engine.consistency import prune
from solver.engine.instance import Instance
from solver.engine.spectrum import Spectrum
from solver.engine.witness import Witness
from solver.model.arrays import NONE, Ints
from solver.model.checker import Score, score
from solver.model.costs import Exact, as_number
from solver.model.result import Bound, Event, Explanation
from solver.model.rules.retuning import seated
from solver.model.settled import SettledProblem

FIXED = "fixed transmitters"
Witnesses = Sequence[Witness]
"""Their bounds add up."""


@dataclass(frozen=True)
class BestAssignment:
    """An assignment in the merged numbering that has passed the checker."""

    channels: Ints
    score: Score
    level: int
    """Every better plan has a lower one."""
    method: str


class Proof(NamedTuple):
    """A bound with its exact value, which is infinite if no assignment exists."""

    value: Exact | float
    method: str
    subgraph: tuple[str, ...] = ()

    def published(self) -> Bound:
        return Bound(as_number(self.value), self.method, self.subgraph)


class Board:
    """Safe to use from several threads. No value gets on it but through the plain checker.

    `value`, `bound` and `prove` speak in the instance's levels. The verdict rests on exact values.
    """

    def __init__(
        self,
        instance: Instance,
        clock: Callable[[], float] = lambda: 0.0,
        steps: Callable[[], int] = lambda: 0,
    ) -> None:
        self.instance = instance
        self.best: BestAssignment | None = None
        self.proof: Proof | None = None
        self.proof_members: Ints = np.zeros(0, np.int64)
        """The merged transmitters that the proof rests on; empty for the whole problem."""
        self.infeasible = False
        self.bounds: dict[str, Proof] = {}
        """The best bound of each method."""
        self.witnesses: dict[str, tuple[Exact | float, Witnesses]] = {}
        """For each method that leaves any: its best bound, and what a certificate of it needs."""
        self.least_changes = 0
        """No assignment with the best value so far, or a lower one, has fewer retunings."""
        self.explanation: Explanation | None = None
        self.heavy: Ints | None = None
        """For each cell, how hard the latest failed search found it to place."""
        self.details: dict[str, Any] = {}
        self.finished_runs: Counter[str] = Counter()
        """For each method that has `runs`: how many have ended, those of repairs too."""
        self.events: deque[Event] = deque()
        self._clock, self._steps = clock, steps
        self._lock = threading.Lock()
        self._sealed = False
        self.floor, self._ceiling = _range_of_values(instance)
        self.bound, self.least = self.floor, instance.scale.value(self.floor)
        """The best bound as a level, and exactly. Both stay finite, as a task may still be in
        mid-slice when another refutes the problem.
        """
        if contradiction := instance.contradiction():
            self.refute(*contradiction)
        elif instance.problem.fixed.all():
            self.offer(instance.problem.pinned, FIXED)
            self.exhausted(FIXED)
        elif instance.objective.measures_range and instance.extent:
            low, high = instance.extent
            reach = high if instance.objective.counts_from_zero else high - low
            self.prove(instance.scale.level(reach), FIXED, _outermost(instance.problem))
        elif instance.scale.base and not instance.objective.is_strict:
            self.proof = self.bounds[FIXED] = Proof(self.least, FIXED)

    @property
    def value(self) -> float:
        return self.best.level if self.best else math.inf

    @property
    def channels(self) -> Ints | None:
        """The best assignment, in the original numbering."""
        return self.instance.plan_of(self.best.channels) if self.best else None

    @property
    def closed(self) -> bool:
        """Whether nothing is left to find or prove."""
        if self.best and self.instance.original.ranks_by_changes:
            return self.is_optimal and self.best.score.retuned <= self.least_changes
        return self.infeasible or self.is_optimal

    @property
    def is_optimal(self) -> bool:
        return self._best_value <= self.least

    def _rank(self, found: Score | None) -> tuple[Exact | float, int]:
        """The lower is the better."""
        if found is None:
            return math.inf, 0
        return found.exact_value, found.retuned if self.instance.original.counts_changes else 0

    @property
    def _best_rank(self) -> tuple[Exact | float, int]:
        return self._rank(self.best.score if self.best else None)

    @property
    def _best_value(self) -> Exact | float:
        return self.best.score.exact_value if self.best else math.inf

    def offer(self, channels: Ints, method: str) -> Score:
        """Check an assignment, and keep it if it is valid and the best so far."""
        instance, problem = self.instance, self.instance.problem
        if instance.can_shift and instance.objective.is_strict and channels.min() >= 0:
            channels = channels - (int(channels.min()) - instance.lowest)
        if problem.today:
            channels = seated(problem.grouping, channels, instance.home, problem.fixed)
        found = score(instance.original, plan := instance.plan_of(channels), sample=0)
        with self._lock:
            usable = found.valid and not _strays_below_one(instance.original, plan)
            if usable and self._rank(found) < self._best_rank and not self._sealed:
                self._keep(channels, found, method)
        return found

    def offer_start(self, start: Ints | None) -> None:
        """If it is whole, or need not be; then the fixed ones alone are a plan too."""
        may_leave_out = self.instance.objective.may_leave_out
        if start is not None and (start.min() != NONE or may_leave_out):
            self.offer(start, "start")
        if may_leave_out:
            self.offer(self.instance.problem.pinned, "start")

    def prefer(self, plan: Ints) -> None:
        """Take an assignment of the original in place of the best, if it is no worse."""
        if self.best is None or (plan == self.channels).all():
            return
        found = score(self.instance.original, plan, sample=0)
        with self._lock:
            if self.best and found.valid and self._rank(found) <= self._best_rank:
                self._keep(self.instance.from_plan(plan), found, self.best.method)

    def _keep(self, channels: Ints, found: Score, method: str) -> None:
        instance = self.instance
        level = instance.scale.level(found.exact_value)
        self.best = BestAssignment(channels.astype(np.int64), found, level, method)
        assignment = instance.original.completed(instance.plan_of(channels))
        self._post("assignment", value=found.value, method=method, assignment=assignment)
        self._require_consistency()

    def prove(
        self, level: int, method: str, cells: Ints | None = None, witnesses: Witnesses = ()
    ) -> None:
        """Record that the merged `cells`, or the whole problem, allow no level below this."""
        self.prove_value(self.instance.scale.value(int(level)), method, cells, witnesses)

    def prove_changes(self, count: int) -> None:
        with self._lock:
            self.least_changes = max(self.least_changes, count)
            self._require_consistency()

    def exhausted(self, method: str) -> None:
        """Record that every assignment of a lower level than the best one has been offered."""
        self.prove_value(self._best_value, method)

    def prove_value(
        self,
        value: Exact | float,
        method: str,
        cells: Ints | None = None,
        witnesses: Witnesses = (),
    ) -> None:
        known = self.bounds.get(method)
        if not known or known.value < value:
            members = None if cells is None else self.instance.members_behind(cells, witnesses)
            subgraph = () if members is None else self.instance.labels_of(members)
            self.adopt(Proof(value, method, subgraph), members, witnesses)

    def adopt(self, proof: Proof, members: Ints | None = None, witnesses: Witnesses = ()) -> None:
        """Record a bound as it stands, such as one that another process has proved."""
        value, method, subgraph = proof
        with self._lock:
            if self._sealed or self.infeasible:
                return
            if value < math.inf:
                self.bounds[method] = max(self.bounds.get(method, proof), proof, key=_value)
            if witnesses and value > self.witnesses.get(method, (0,))[0]:
                self.witnesses[method] = value, witnesses
            if value <= self.least:
                return
            self.proof = proof
            self.proof_members = np.zeros(0, np.int64) if members is None else members
            if not isinstance(value, float):
                self.bound, self.least = self.instance.scale.level(value), value
                self._post("bound", value=as_number(value), method=method, subgraph=subgraph)
            if value > self._ceiling or value == math.inf:
                self.infeasible = True
                self._post("infeasible", method=method, subgraph=subgraph)
            self._require_consistency()

    def prove_span(
        self, span: int, method: str, cells: Ints | None = None, witnesses: Witnesses = ()
    ) -> None:
        """Record a least span, for the objectives that measure a range."""
        self.prove(self.instance.level_of_span(int(span)), method, cells, witnesses)

    @property
    def proof_cells(self) -> Ints:
        return np.unique(self.instance.problem.cell_of[self.proof_members])

    @property
    def best_witnesses(self) -> Witnesses:
        """Those of the highest bound that has any."""
        return max(list(self.witnesses.values()), key=lambda entry: entry[0], default=(0, ()))[1]

    @property
    def span_bound(self) -> int:
        return self.instance.span_of_level(self.bound)

    def refute(self, method: str, cells: Ints | None = None, witnesses: Witnesses = ()) -> None:
        """Record that no valid assignment exists."""
        self.prove_value(math.inf, method, cells, witnesses)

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
                "average": as_number(sum(map(Fraction, found)) / Fraction(len(found)))
                if found
                else None,
                "tested": before["tested"] + tested,
            }

    def warn(self, text: str) -> None:
        self._post("warning", text=text)

    def seal(self) -> None:
        """Ignore whatever a task that is still running may bring."""
        with self._lock:
            self._sealed = True

    def _post(self, kind: Any, **fields: Any) -> None:
        self.events.append(Event(round(self._clock(), 3), kind, steps=self._steps(), **fields))

    def withdraw_bounds(self) -> None:
        """After a fault, no proof is to be trusted. The assignment has passed the checker."""
        with self._lock:
            self.proof, self.infeasible, self.explanation, self._sealed = None, False, None, True
            self.least_changes = 0
            self.bounds.clear()
            self.witnesses.clear()
            kept = [event for event in self.events if event.kind not in ("bound", "infeasible")]
            self.events = deque(kept)

    def _require_consistency(self) -> None:
        if self.best and (self.infeasible or self._best_value < self.least):
            value = self.best.score.value
            raise RuntimeError(f"a checked value of {value} contradicts {self.proof}")
        if self.best and self.best.score.retuned < self.least_changes:
            count = self.best.score.retuned
            raise RuntimeError(f"{count} retunings contradict a bound of {self.least_changes}")


def _value(proof: Proof) -> Exact | float:
    return proof.value


def _outermost(problem: CompiledProblem) -> Ints:
    """The cells of the lowest and the highest fixed transmitter."""
    channels = problem.pinned[problem.fixed]
    is_end = (channels == channels.min(initial=1 << 30)) | (channels == channels.max(initial=0))
    return np.unique(problem.cell_of[problem.fixed][is_end])


def _strays_below_one(problem: SettledProblem, channels: Ints) -> bool:
    """`check` accepts a plan that counts from 0, but we use 0 only where a domain offers it."""
    low = np.flatnonzero(channels == 0)
    return bool(((problem.domain_of[problem.cell_of[low]] == NONE) & ~problem.fixed[low]).any())


def _range_of_values(instance: Instance) -> tuple[int, Exact | float]:
    """The least level and the greatest value that an assignment could have."""
    objective, low, high = instance.objective, instance.lowest, instance.highest
    if not objective.is_strict:
        return 0, math.inf
    floor = 1 if objective.counts_channels else instance.level_of_span(0)
    if not instance.is_bounded:
        return floor, math.inf
    if objective.counts_channels:
        return floor, len(instance.channels(0, high)) + int(
            (instance.original.start.offset > 0).sum()
        )
    ends = (low, high, *(instance.extent or ()))
    return floor, max(ends) - (0 if objective.counts_from_zero else min(ends))
