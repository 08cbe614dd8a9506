"""The plain checker. It shares no code with the kernels, and scores whatever they produce."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.model.arrays import NONE, Ints, ranges
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.rules.separation import Constraints

# Bounds the checker's memory: it looks at about this many pairs of transmitters at once.
BATCH = 1 << 20


class Broken(NamedTuple):
    """A constraint that two transmitters break, and by how many channels."""

    first: int
    second: int
    separation: int
    exact: bool
    shortfall: int
    binding: bool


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
    broken: tuple[Broken, ...]

    @property
    def valid(self) -> bool:
        """Whether the assignment is whole and keeps all that the objective may not break."""
        return not (
            self.hard_violations or self.unassigned or self.outside_domain or self.moved_fixed
        )

    @property
    def value(self) -> float:
        value: float = getattr(self, self.objective.value)
        return value


def score(problem: Problem, channels: Ints, objective: Objective, sample: int = 100) -> Score:
    errors = violations = hard_violations = 0
    broken: list[Broken] = []
    assigned = channels != NONE
    moved = assigned & (problem.present != NONE) & (channels != problem.before(channels))
    costs = [problem.move_cost[moved & ~problem.fixed].sum()]
    for rows, first, second in _suspects(problem, channels):
        distance = np.abs(channels[first] - channels[second])
        short = rows.separation - distance
        short = np.where(rows.exact, np.abs(short), short)
        bad = np.flatnonzero((short > 0) & assigned[first] & assigned[second])
        rows, first, second, short = rows[bad], first[bad], second[bad], short[bad]
        binding = rows.binding(objective)
        errors += int(short.sum())
        violations += len(bad)
        hard_violations += int(binding.sum())
        costs.append(rows.penalty[rows.soft].sum())
        shown = np.argsort(~binding, kind="stable")[:sample]
        columns = (first, second, rows.separation, rows.exact, short, binding)
        broken += map(Broken, *(column[shown].tolist() for column in columns))
        broken = sorted(broken, key=lambda item: not item.binding)[:sample]
    used = np.unique(channels[assigned]) if assigned.any() else np.zeros(1, int)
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
        moved_fixed=tuple(np.flatnonzero(moved & problem.fixed).tolist()),
        broken=tuple(broken),
    )


PRECISION = 2e-12
"""Fractional penalties that differ by less than this share are the same value."""


def tidy(value: float) -> float:
    """A sum of penalties without its rounding noise, as an `int` where it is whole."""
    rounded = value if value == int(value) else float(f"{value:.13g}")
    return int(rounded) if rounded == int(rounded) else rounded


def _suspects(problem: Problem, channels: Ints) -> Iterator[tuple[Constraints, Ints, Ints]]:
    """Batches of (constraint, transmitter, transmitter) among which is every broken pair, once."""
    rows = problem.constraints
    if (problem.demand == 1).all():
        for begin in range(0, len(rows), BATCH):
            batch = rows[begin : begin + BATCH]
            yield batch, batch.a, batch.b
        return
    # With transmitters sorted by cell and then channel, those of a cell that lie too close to a
    # given channel are side by side. So a demand of thousands needs no millions of comparisons.
    key = (problem.cell_of << 32) + channels
    order = np.argsort(key, kind="stable")
    key = key[order]
    for part in _batches(problem.demand[rows.a]):
        batch = rows[part]
        row, place = ranges(problem.first[batch.a], problem.demand[batch.a])
        reach = np.where(batch.exact, 1 << 30, batch.separation)[row]
        centre = (batch.b[row].astype(np.int64) << 32) + channels[order[place]]
        low = np.searchsorted(key, centre - reach, side="right")
        low = np.where(batch.a[row] == batch.b[row], place + 1, low)
        count = np.maximum(np.searchsorted(key, centre + reach) - low, 0)
        for piece in _batches(count):
            which, other = ranges(low[piece], count[piece])
            yield batch[row[piece][which]], order[place[piece][which]], order[other]


def _batches(sizes: Ints) -> Iterator[slice]:
    total = np.cumsum(sizes)
    begin = 0
    while begin < len(sizes):
        end = int(np.searchsorted(total, total[begin] + BATCH, side="right"))
        yield slice(begin, end)
        begin = end
