"""The options of a run: the same from the command line, a job file and the API."""

import math
import os
from dataclasses import dataclass, field
from typing import Any

from solver.model.errors import InputError, unknown_name
from solver.model.limits import MAX_PENALTY
from solver.model.objective import Objective

DEFAULT_TIME = 30.0
MAX_WORKERS = 256
METHOD_NAMES = (
    "auto",
    "sequential",
    "backtracking",
    "forward-checking",
    "annealing",
    "tabu",
    "genetic",
    "pyramid",
    "hill-climb",
    "clique",
    "ordering-genetic",
    "ordering-annealing",
)


@dataclass(frozen=True, kw_only=True)
class Options:
    """`parameters` maps a method's name to its parameters: `{"tabu": {"runs": 4}}`."""

    objective: str | None = None
    channels: str | None = None
    blocked: str | None = None
    band: str | None = None
    replan: bool = False
    move_cost: float = 1.0
    excuse_fixed: bool = False
    method: str = "auto"
    time: float = DEFAULT_TIME
    seed: int = 1
    workers: int | None = None
    steps: int | None = None
    parameters: dict[str, dict[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.objective is not None and self.objective not in list(Objective):
            raise unknown_name("objective", self.objective, Objective)
        if not (self.time > 0 and math.isfinite(self.time)):
            raise InputError(f"time is {self.time}", "Give a number of seconds above 0")
        if not 0 <= self.move_cost <= MAX_PENALTY:
            raise InputError(f"move_cost is {self.move_cost}", "Give a number of 0 or more")
        if not 0 <= self.seed < 2**63:
            raise InputError(f"seed is {self.seed}", "Give a whole number from 0 to 2**63 - 1")
        if self.workers is not None and not 1 <= self.workers <= MAX_WORKERS:
            raise InputError(f"workers is {self.workers}", f"Give 1 to {MAX_WORKERS}")
        if self.steps is not None and self.steps < 1:
            raise InputError(f"steps is {self.steps}", "Give a whole number above 0")

    @property
    def methods(self) -> list[str]:
        return [name.strip().lower() for name in self.method.split(",")]


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), MAX_WORKERS)
    return min(os.cpu_count() or 1, MAX_WORKERS)
