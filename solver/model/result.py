"""What a run reports: events as it goes, and a result at its end."""

import math
from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum
from typing import Any, Literal

from solver.model.arrays import Ints
from solver.model.assignment import Assignment
from solver.model.objective import Objective
from solver.model.settings import Options
from solver.summary import summary
from solver.version import __version__
from solver.words import printable

FORMAT_VERSION = 1

StopReason = Literal["proved", "finished", "time", "steps", "interrupted", "error"]


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Event:
    """A better assignment, a higher bound, a proof that none exists, or a message in `text`."""

    seconds: float
    kind: Literal["assignment", "bound", "infeasible", "warning", "compiling"]
    value: float | None = None
    method: str = ""
    subgraph: tuple[str, ...] = ()
    text: str = ""
    assignment: Assignment | None = field(default=None, repr=False)
    steps: int = 0
    """How many the run had taken by then."""


@dataclass(frozen=True)
class Bound:
    """A proved lower bound, and the labels of the subgraph that proves it."""

    value: float
    method: str
    subgraph: tuple[str, ...] = ()


@dataclass(frozen=True)
class Explanation:
    """Why the given channels cannot hold an assignment that breaks nothing."""

    text: str
    transmitters: tuple[str, ...]
    """The labels of a small set that cannot be assigned even on its own."""
    needs: int
    """At least so many consecutive channels, even with nothing fixed or blocked."""
    available: int
    fixed: tuple[tuple[str, int], ...] = ()
    domains: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class LowerBound:
    """The best bound, which is infinite if no assignment exists, and the best of each method."""

    value: float
    objective: Objective
    proof: Bound | None
    bounds: tuple[Bound, ...]
    best_value: float | None
    """That of the best assignment met on the way; if it equals `value`, the bound is tight."""
    explanation: Explanation | None
    interrupted: bool


@dataclass(frozen=True)
class DomainSizes:
    """Each transmitter's number of channels after arc consistency; `basis` says of which."""

    sizes: Ints
    basis: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The measures of an assignment are `None` where none was found."""

    problem: str
    status: Status
    objective: Objective
    value: float | None
    lower_bound: float | None
    span: float | None
    order: int | None
    largest: float | None
    violations: int | None
    errors: int | None
    penalty: float | None
    seconds: float
    compile_seconds: float
    steps: int = 0
    """The slices of work that its methods took. A named method's start and bounds take none."""
    seed: int
    stop_reason: StopReason
    transmitters: int
    cells: int
    fixed: int = 0
    """The status holds for the plans that keep so many transmitters where they are fixed."""
    found_by: str | None
    proof: Bound | None
    explanation: Explanation | None
    version: str = __version__
    options: Options
    stages: tuple[dict[str, Any], ...] = ()
    """For each method in turn: its `name`, `method`, `share`, `steps` and all its `parameters`."""
    warnings: tuple[str, ...]
    details: dict[str, Any]
    assignment: Assignment | None = field(repr=False)
    domain_sizes: DomainSizes | None = field(repr=False)
    changes: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    """The rows of the file of changes."""

    @property
    def today(self) -> dict[str, Any] | None:
        """The checker's measures of today's assignment. Without one, these five are `None`."""
        return self.details.get("today")

    @property
    def interference(self) -> float | None:
        return self.details.get("interference")

    @property
    def moving_cost(self) -> float | None:
        return self.details.get("moving_cost")

    @property
    def retuned(self) -> int | None:
        return self.details.get("retuned")

    @property
    def least_changes(self) -> int | None:
        return self.details.get("least_changes")

    def __repr__(self) -> str:
        """The summary that `fastui solve` prints."""
        return "\n".join(map(printable, summary(self.to_dict())))

    def to_dict(self) -> dict[str, Any]:
        """The content of `result.json`."""
        record: dict[str, Any] = {"format_version": FORMAT_VERSION}
        record |= {item.name: getattr(self, item.name) for item in fields(self) if item.repr}
        record["options"] = self.options.to_dict()
        record["stages"] = list(self.stages)
        record["explanation"] = self.explanation and asdict(self.explanation)
        if self.proof:
            value = self.proof.value
            record["proof"] = asdict(self.proof) | {
                "value": value if math.isfinite(value) else None
            }
        del record["details"]
        return record | self.details


class InternalError(RuntimeError):
    """A fault of ours. `result` has the best assignment that passed the checker, and no bound."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message, result)
        self.result = result

    def __str__(self) -> str:
        return str(self.args[0])


AdvisedMethod = Literal["sequential", "tabu", "annealing", "clique"]


@dataclass(frozen=True, kw_only=True)
class Classification:
    """`spans[ordering][rule]` is a sequential span; `ordering` and `rule` first gave the least."""

    group: str | None
    ordering: str | None
    rule: str | None
    span: int | None
    advice: str
    density: float
    variance: float
    relative_variance: float
    """The variance over the squared mean, which unlike it does not grow with size or scale."""
    spans: dict[str, dict[str, int | None]]
    bound: int | None = None
    """The span that the best near clique needs; `None` where that was not measured."""
    bound_method: str | None = None
    bound_cells: int | None = None
    bound_transmitters: int | None = None
    ratio: float | None = None
    """`bound` over `span`."""
    approach: Literal["sequential", "cliques", "whole"] | None = None
    """What `advice` recommends; `None` where it only says why there is none."""
    method: AdvisedMethod | None = None
    """The method that `advice` names."""
    expected_span: tuple[int, int] | None = None
    """The range of the span that a short search is likely to reach."""
    available_span: int | None = None
    """The span of the channels on offer, if the advice is for a fixed spectrum."""
    expectation: str = ""
    """What to expect of `method`, in words."""
