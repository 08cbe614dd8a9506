"""OR-Tools CP-SAT on an integer model.

To be fair to it, twins are put in rising order, two cells with several transmitters share one
no-overlap constraint, mirror images are ruled out, and a greedy assignment is its hint and horizon.
"""

from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from benchmarks.entrants import Entry, domains, greedy, moving_costs, transmitter_pairs
from solver import Objective
from solver.model.settled import SettledProblem

FAR = 10**8
WORKERS = 8
"""The fewest that run its whole portfolio, neighbourhood search included."""


def accepts(problem: SettledProblem, objective: Objective) -> bool:
    return True


def run(entry: Entry) -> None:
    entry.begin()
    problem, model = entry.problem, cp_model.CpModel()
    start = None if problem.is_bounded else greedy(problem)
    values = domains(problem, 0 if start is None else int(start.max()))
    x = [model.new_int_var_from_domain(cp_model.Domain.from_values(v), "") for v in values]
    if start is not None:
        entry.found(start.tolist())
    _hard(model, x, entry)
    scale = _objective(model, x, values, entry)
    if start is not None:
        busiest = int((problem.matrix() @ problem.demand).argmax())
        middle = problem.first[busiest] + (problem.demand[busiest] - 1) // 2
        start = start[np.lexsort((start, problem.cell_of))]
        if 2 * start[middle] > start.max() + 1:
            start = (start.max() + 1 - start)[np.lexsort((-start, problem.cell_of))]
        model.add(2 * x[middle] <= x[-1] + 1)
        for variable, channel in zip(x, [*start.tolist(), int(start.max())], strict=True):
            model.add_hint(variable, channel)

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            entry.found(self.value(variable) for variable in x[: problem.size])

    search = cp_model.CpSolver()
    search.parameters.num_workers, search.parameters.random_seed = WORKERS, entry.seed
    search.best_bound_callback = lambda bound: entry.proved(bound / scale)
    if search.solve(model, Reporter()) == cp_model.OPTIMAL:
        entry.proved(search.objective_value / scale)


def _keep(model: Any, difference: Any, separation: int, exact: bool) -> Any:
    reach = separation if exact else FAR
    allowed = cp_model.Domain.from_intervals([[-reach, -separation], [separation, reach]])
    return model.add_linear_expression_in_domain(difference, allowed)


def _hard(model: Any, x: list[Any], entry: Entry) -> None:
    problem, rows = entry.problem, entry.problem.constraints
    binding = rows.binding(entry.objective)
    cosite = np.zeros(problem.cells, int)
    loops = binding & (rows.a == rows.b)
    cosite[rows.a[loops]] = rows.separation[loops]
    for t in np.flatnonzero(np.diff(problem.cell_of) == 0).tolist():
        model.add(x[t + 1] >= x[t] + int(cosite[problem.cell_of[t]]))
    for row in np.flatnonzero(binding & ~loops).tolist():
        ends, separation = [rows.a[row], rows.b[row]], int(rows.separation[row])
        demand = problem.demand[ends]
        if demand.prod() > 4 and ((cosite[ends] >= separation) | (demand == 1)).all():
            members = np.flatnonzero(np.isin(problem.cell_of, ends))
            model.add_no_overlap(
                model.new_fixed_size_interval_var(x[t], separation, "") for t in members
            )
        else:
            for t, u in transmitter_pairs(problem, row):
                _keep(model, x[t] - x[u], separation, rows.exact[row])


def _objective(model: Any, x: list[Any], values: list[list[int]], entry: Entry) -> float:
    """Returns its units in one of ours. For a span, the largest channel is appended to `x`."""
    problem, objective = entry.problem, entry.objective
    every = sorted({channel for domain in values for channel in domain})
    if objective in (Objective.SPAN, Objective.LARGEST):
        low, high = (model.new_int_var(every[0], every[-1], "") for _ in range(2))
        for variable in x:
            model.add(variable <= high)
            if problem.is_bounded:
                model.add(variable >= low)
        x.append(high)
        model.minimize(
            high if objective is Objective.LARGEST else high - (low if problem.is_bounded else 1)
        )
        return 1
    if objective is Objective.ORDER:
        used = {channel: model.new_bool_var("") for channel in every}
        for variable, domain in zip(x, values, strict=True):
            for channel in domain:
                model.add(variable != channel).only_enforce_if(~used[channel])
        model.minimize(sum(used.values()))
        return 1
    rows, terms = problem.constraints, []
    scale = 10 ** min(rows.penalty.places, 6)
    for row in np.flatnonzero(~rows.binding(objective)).tolist():
        weight = round(rows.penalty[[row]].total() * scale) if objective is Objective.PENALTY else 1
        widest = int(rows.separation[row])
        for t, u in transmitter_pairs(problem, row):
            for separation in range(1 if objective is Objective.ERRORS else widest, widest + 1):
                broken = model.new_bool_var("")
                _keep(model, x[t] - x[u], separation, rows.exact[row]).only_enforce_if(~broken)
                terms.append(weight * broken)
    for t, today, cost in moving_costs(problem):
        moved = model.new_bool_var("")
        model.add(x[t] == today).only_enforce_if(~moved)
        terms.append(round(cost * scale) * moved)
    model.minimize(sum(terms))
    return scale
