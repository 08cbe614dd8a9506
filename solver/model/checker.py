"""The plain checker. It shares no code with the kernels, and scores whatever they produce."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.rules.coverage import Coverage
from solver.model.rules.rule import Breach


@dataclass(frozen=True)
class Score:
    """What the checker found. `broken` holds a sample, binding constraints first."""

    objective: Objective
    span: int
    largest: int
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

    @property
    def valid(self) -> bool:
        """Whether the assignment is whole and keeps all that the objective may not break."""
        is_whole = not self.unassigned or self.objective.may_leave_out
        return is_whole and not (self.hard_violations or self.outside_domain or self.moved_fixed)

    @property
    def value(self) -> float:
        value: float = getattr(self, self.objective.value)
        return value


def score(problem: Problem, channels: Ints, objective: Objective, sample: int = 100) -> Score:
    errors = violations = hard_violations = 0
    broken: list[Breach] = []
    figures: dict[str, float] = {}
    assigned, plan = channels != NONE, problem.tuned(channels)
    moved = assigned & (problem.present != NONE) & (channels != problem.before(channels))
    costs = [problem.move_cost[moved & ~problem.fixed].sum()]
    for rule in problem.rules:
        for found in rule.check(problem.grouping, plan, objective, sample):
            errors += int(found.shortfall.sum())
            violations += len(found.shortfall)
            hard_violations += int(found.binding.sum())
            costs.append(found.penalty.sum())
            figures |= found.figures
            broken = sorted([*broken, *found.sample], key=lambda item: not item.binding)[:sample]
    used = np.unique(plan.steps[assigned]) if assigned.any() else np.zeros(1, int)
    return Score(
        objective=objective,
        span=int(used[-1] - used[0]),
        largest=int(used[-1]),
        order=len(used) if assigned.any() else 0,
        errors=errors,
        violations=violations,
        penalty=tidy(math.fsum(costs)),
        hard_violations=hard_violations,
        unassigned=tuple(np.flatnonzero(~assigned).tolist()),
        outside_domain=tuple(np.flatnonzero(problem.outside_domain(channels)).tolist()),
        moved_fixed=tuple(
            np.flatnonzero(
                (moved | (~assigned & (objective.may_leave_out))) & problem.fixed
            ).tolist()
        ),
        broken=tuple(broken),
        unplaced=tidy(math.fsum(problem.priorities[~assigned])) if not assigned.all() else 0,
        **{name: tidy(value) for name, value in figures.items()},
    )


class Survey(NamedTuple):
    """For each point: the share that is `lost`; its least `margin`, and the `worst` cell then."""

    coverable: Flags
    lost: Floats
    margin: Floats
    worst: Ints


def survey(problem: Problem, channels: Ints) -> Survey:
    """For a problem that has the coverage rule."""
    rule = problem.rule(Coverage)
    assert rule
    coverable, demand = rule.coverable(problem.demand), problem.demand[rule.server]
    failed, margin = np.zeros(len(rule)), np.full(len(rule), np.inf)
    worst = np.full(len(rule), NONE)
    for found in rule.receptions(problem.grouping, problem.tuned(channels)):
        is_served, is_on = found.transmitter != NONE, channels[found.transmitter] != NONE
        failed += is_served & (~is_on | (found.interference > rule.room))
        is_worse = is_served & is_on & ((own := rule.margins(found.interference)) < margin)
        margin[is_worse], worst[is_worse] = own[is_worse], rule.worst_cells(found.harm)[is_worse]
    return Survey(coverable, np.where(coverable, failed / np.maximum(demand, 1), 1), margin, worst)


PRECISION = 2e-12
"""Fractional penalties that differ by less than this share are the same value."""


def tidy(value: float) -> float:
    """A sum of penalties without its rounding noise, as an `int` where it is whole."""
    rounded = value if value == int(value) else float(f"{value:.13g}")
    return int(rounded) if rounded == int(rounded) else rounded
