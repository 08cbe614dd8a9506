"""Small random problems, and their answers by enumeration. Shares no logic with the solver."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np

from solver import Options, Problem
from solver.engine.board import Board
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.model.assignment import StartFile
from solver.model.costs import HARD, PLAIN, Costs
from solver.model.rules.retuning import seated
from solver.model.rules.separation import Constraints
from solver.settling import settle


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
    present, is_fixed = np.full(size, -1), np.zeros(size, bool)
    for transmitter in rng.choice(size, rng.integers(1, 3) if fixed else 0, replace=False):
        domain = problem.domain(problem.cell_of[transmitter])
        present[transmitter] = rng.choice(everything[:5] if domain is None else domain)
        is_fixed[transmitter] = rng.choice([True, False]) if soft else True
    alone = np.where(is_fixed, present, -1)
    if any(
        shortfall(row, alone[t], alone[u]) for row, t, u in pairs(problem) if min(alone[[t, u]]) > 0
    ):
        return problem
    return on_air(problem, present, is_fixed, 3.5) if fixed else problem


def on_air(problem, channels, fixed, move_cost):
    plan, costs = StartFile(channels, fixed), Costs.of(move_cost, problem.cells)
    return replace(problem, plan=plan, is_plan_binding=True, move_cost=costs)


def pinned(problem):
    """The channel of each fixed transmitter, and -1 for the others."""
    plan = problem.plan
    return np.where(plan.fixed, plan.channels, -1) if plan else np.full(problem.size, -1)


def varied_problem(seed, **fixed_features):
    """A different mix of features for each seed."""
    features = {"domains": seed % 2 == 1, "fixed": seed % 3 == 1, "duplex": seed % 5 == 4}
    return random_problem(seed, **features | fixed_features)


def pairs(problem):
    rows = problem.constraints
    penalties = np.where(rows.soft, rows.penalty.floats(), rows.penalty.units)
    for row in zip(rows.a, rows.b, rows.separation, rows.exact, penalties, strict=True):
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
            total += (short > 0) * max(row[4], 0)
        else:
            total += short if objective == "errors" else short > 0
    for cell in range(problem.cells) if problem.move_cost and objective == "penalty" else ():
        members = problem.cell_of == cell
        today = Counter(
            channel for channel in problem.plan.channels[members].tolist() if channel >= 0
        )
        kept = sum(np.minimum((plans[:, members] == f).sum(axis=1), n) for f, n in today.items())
        total += (today.total() - kept) * problem.move_cost.floats()[cell]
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
        options = pinned(problem)[[u]] if pinned(problem)[u] >= 0 else options
        column = np.tile(options, len(plans)).astype(np.int16)
        plans = np.column_stack([np.repeat(plans, len(options), axis=0), column])
        for row, t, _ in (pair for pair in binding if pair[2] == u):
            plans = plans[shortfall(row, plans[:, t], plans[:, u]) == 0]
    return plans


def optimum(problem, objective="span"):
    """Infinite if there is no assignment."""
    top = 3 * problem.size - 2 + (4 if pinned(problem).max() >= 0 else 0)
    plans = valid_plans(problem, objective, top)
    return float(values(problem, plans, objective).min()) if len(plans) else math.inf


def settled(problem, objective="span"):
    return settle(problem, Options(objective=objective))


def value_of(board):
    return board.best.score.value if board.best else math.inf


def is_seated(instance, channels):
    """A search prices today's channels by transmitter, so it overstates them in another order."""
    problem = instance.problem
    return (seated(problem.grouping, channels, instance.home, problem.fixed) == channels).all()


def context_for(problem, objective="span", seed=0):
    return context_of(settled(problem, objective), seed)


def context_of(problem, seed=0):
    instance = Instance(problem)
    return Context(instance, Board(instance), np.random.default_rng(seed))
