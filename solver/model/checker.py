"""The checker, which scores an assignment and finds the rules that it breaks.

It shares no code with the search kernels, so it is an independent test of what they produce.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from solver.model.arrays import NONE, Ints
from solver.model.assignment import Assignment
from solver.model.costs import Exact, as_number
from solver.model.objective import Objective
from solver.model.rules.rule import Breach
from solver.model.settled import SettledProblem


@dataclass(frozen=True)
class Score:
    """What the checker found. `broken` holds a sample, binding constraints first."""

    objective: Objective
    span: float
    largest: float
    order: int
    errors: int
    violations: int
    penalty: float
    hard_violations: int
    unassigned: tuple[int, ...]
    outside_domain: tuple[int, ...]
    moved_fixed: tuple[int, ...]
    broken: tuple[Breach, ...]
    unplaced: float = 0
    """The summed priority of those that are `unassigned`."""
    uncovered: float = 0
    uncoverable: float = 0
    """The part of `uncovered` that no plan can cover."""
    covered_share: float | None = None
    interference: float = 0
    moving_cost: float = 0
    """These two add up to `penalty`."""
    retuned: int = 0
    excess_changes: int = 0
    """The retunings beyond the most that are allowed."""
    exact_value: Exact = field(default=0, repr=False)
    """`value` is the float nearest to it, or the same whole number."""

    @property
    def valid(self) -> bool:
        """Whether the assignment is whole and keeps all that the objective may not break."""
        is_whole = not self.unassigned or self.objective.may_leave_out
        faults = self.hard_violations, self.outside_domain, self.moved_fixed, self.excess_changes
        return is_whole and not any(faults)

    @property
    def value(self) -> float:
        return as_number(self.exact_value)


def spectrum_used(hertz: Ints, step: int) -> dict[str, Exact]:
    """`span` and `largest` count steps, so a frequency off the raster makes them fractions."""
    used = np.unique(hertz).tolist() or [0]
    span, largest = Fraction(used[-1] - used[0], step), Fraction(used[-1], step)
    return {"span": span, "largest": largest, "order": len(used) if len(hertz) else 0}


def score(problem: SettledProblem, given: Assignment | Ints, sample: int = 100) -> Score:
    plan = given if isinstance(given, Assignment) else Assignment(given)
    objective, cells, tuning = problem.objective, problem.grouping, problem.tuned(plan)
    is_placed, hard_violations = plan.channels != NONE, 0
    broken: list[Breach] = []
    exact = spectrum_used(tuning.hertz[is_placed], tuning.step)
    exact |= {"errors": 0, "violations": 0, "interference": 0, "moving_cost": 0}
    exact["unplaced"] = 0 if plan.is_whole else problem.priorities[~is_placed].total()
    if today := problem.today:
        retunings = today.retunings(cells, tuning)
        exact["retuned"] = int(retunings.sum())
        exact["moving_cost"] = today.move_cost.times(retunings).total()
        if problem.max_changes is not None:
            exact["excess_changes"] = max(exact["retuned"] - problem.max_changes, 0)
    for rule in problem.rules:
        for found in rule.check(cells, tuning, objective, sample):
            exact["errors"] += int(found.shortfall.sum())
            exact["violations"] += len(found.shortfall)
            exact["interference"] += found.penalty
            exact |= found.figures
            hard_violations += int(found.binding.sum())
            broken = sorted([*broken, *found.sample], key=lambda item: not item.binding)[:sample]
    exact["penalty"] = exact["interference"] + exact["moving_cost"]
    moved = np.flatnonzero(problem.fixed)[problem.holders(plan) == NONE]
    figures: dict[str, Any] = {name: as_number(value) for name, value in exact.items()}
    return Score(
        objective=objective,
        exact_value=exact.get(objective.value, 0),
        hard_violations=hard_violations,
        unassigned=tuple(np.flatnonzero(~is_placed).tolist()),
        outside_domain=tuple(np.flatnonzero(problem.outside_domain(plan.channels)).tolist()),
        moved_fixed=tuple(moved[is_placed[moved] | objective.may_leave_out].tolist()),
        broken=tuple(broken),
        **figures,
    )


def todays_measures(problem: SettledProblem) -> dict[str, Any]:
    """Of today's assignment, as `result.json` has them."""
    found = score(problem, problem.todays_assignment(), sample=0)
    names = "span order largest violations errors interference hard_violations unplaced"
    names += " uncovered uncoverable covered_share"
    measures = {name: getattr(found, name) for name in names.split()}
    return measures | {
        "outside_domain": len(found.outside_domain),
        "unassigned": len(found.unassigned),
    }
