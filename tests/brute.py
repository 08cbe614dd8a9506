"""Small random problems, and their answers by enumeration. Shares no logic with the solver."""

import itertools
import math
from dataclasses import replace

import numpy as np

from solver import Objective, Problem
from solver.engine.board import Board
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.model.rules.separation import HARD, PLAIN, Constraints


def random_problem(seed, size=5, channels=8, domains=False, fixed=False, soft=False, duplex=False):
    rng = np.random.default_rng(seed)
    demand = []
    while sum(demand) < size:
        demand.append(int(min(rng.choice([1, 1, 1, 2, 3]), size - sum(demand))))
    cells, rows = len(demand), []
    density, widest = rng.uniform(0.4, 1), rng.integers(1, 4)
    for a, b in itertools.combinations_with_replacement(range(cells), 2):
        for _ in range(1 + (soft and rng.random() < 0.3)):
            if rng.random() < density:
                penalty = rng.choice([PLAIN, HARD, 1, 2.5, 0.125, 40]) if soft else PLAIN
                rows.append((a, b, rng.integers(1, widest + 1), False, penalty))
    for _ in range(rng.integers(1, 3) if duplex and cells > 1 else 0):
        a, b = rng.choice(cells, 2, replace=False)
        rows = [row for row in rows if {*row[:2]} != {a, b} or rng.random() < 0.3]
        rows.append((a, b, rng.integers(0, 4), True, 7 if soft and rng.random() < 0.2 else HARD))
    columns = zip(*rows, strict=True) if rows else ([], [], [])
    problem = Problem.build([f"c{i}" for i in range(cells)], Constraints.build(*columns), demand)
    everything = np.arange(1, channels + 1)
    if domains:
        some = [rng.choice(everything, rng.integers(channels // 2, channels)) for _ in range(2)]
        problem = problem.with_domains([[everything, *some][rng.integers(3)] for _ in demand])
    present, cost = np.full(size, -1), np.zeros(size)
    for transmitter in rng.choice(size, rng.integers(1, 3) if fixed else 0, replace=False):
        domain = problem.domain(problem.cell_of[transmitter])
        present[transmitter] = rng.choice(everything[:5] if domain is None else domain)
        cost[transmitter] = rng.choice([HARD, 3.5]) if soft else HARD
    problem = replace(problem, present=present, move_cost=cost)
    alone = np.where(problem.fixed, present, -1)
    if any(
        shortfall(row, alone[t], alone[u]) for row, t, u in pairs(problem) if min(alone[[t, u]]) > 0
    ):
        return replace(problem, move_cost=np.zeros(size))
    return problem


def varied_problem(seed, **fixed_features):
    """A different mix of features for each seed."""
    features = {"domains": seed % 2 == 1, "fixed": seed % 3 == 1, "duplex": seed % 5 == 4}
    return random_problem(seed, **features | fixed_features)


def pairs(problem):
    rows = problem.constraints
    for row in zip(rows.a, rows.b, rows.separation, rows.exact, rows.penalty, strict=True):
        for t in range(problem.first[row[0]], problem.first[row[0] + 1]):
            for u in range(problem.first[row[1]], problem.first[row[1] + 1]):
                if t < u:
                    yield row, t, u


def shortfall(row, f, g):
    missed = int(row[2]) - abs(f - g)
    return abs(missed) if row[3] else np.maximum(missed, 0)


def is_binding(row, objective):
    if objective in ("errors", "violations"):
        return row[3] or row[4] == HARD
    return objective != "penalty" or row[4] in (PLAIN, HARD)


def values(problem, plans, objective):
    """The value of each row of `plans`, binding constraints aside."""
    if objective == "span":
        return plans.max(axis=1) - plans.min(axis=1)
    if objective == "largest":
        return plans.max(axis=1)
    if objective == "order":
        return 1 + (np.diff(np.sort(plans), axis=1) > 0).sum(axis=1)
    total = np.zeros(len(plans))
    for row, t, u in pairs(problem):
        short = shortfall(row, plans[:, t], plans[:, u])
        if objective == "penalty":
            total += (short > 0) * (row[4] if 0 <= row[4] < HARD else 0)
        else:
            total += short if objective == "errors" else short > 0
    for t in np.flatnonzero((problem.present >= 0) & ~problem.fixed & (objective == "penalty")):
        total += (plans[:, t] != problem.present[t]) * problem.move_cost[t]
    return total


def valid_plans(problem, objective, top):
    """Every valid assignment; a cell without a domain may use 1 to `top`."""
    plans, binding = (
        np.zeros((1, 0), np.int16),
        [p for p in pairs(problem) if is_binding(p[0], objective)],
    )
    for u in range(problem.size):
        domain = problem.domain(problem.cell_of[u])
        options = np.arange(1, top + 1) if domain is None else domain
        options = problem.present[[u]] if problem.fixed[u] else options
        column = np.tile(options, len(plans)).astype(np.int16)
        plans = np.column_stack([np.repeat(plans, len(options), axis=0), column])
        for row, t, _ in (pair for pair in binding if pair[2] == u):
            plans = plans[shortfall(row, plans[:, t], plans[:, u]) == 0]
    return plans


def optimum(problem, objective="span"):
    """Infinite if there is no assignment."""
    top = 3 * problem.size - 2 + (4 if problem.fixed.any() else 0)
    plans = valid_plans(problem, objective, top)
    return float(values(problem, plans, objective).min()) if len(plans) else math.inf


def context_for(problem, objective="span", seed=0):
    instance = Instance(problem, Objective(objective))
    return Context(instance, Board(instance), np.random.default_rng(seed))
