"""The one way from a settled problem to the compiled one that searches and bounds are given."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solver.engine.compiling import fixed
from solver.engine.compiling.compiled import CompiledProblem
from solver.engine.compiling.merge import merge
from solver.engine.compiling.scale import RangeScale, Scale
from solver.model.arrays import NONE, Ints
from solver.model.assignment import Assignment
from solver.model.costs import Costs, Exact
from solver.model.rules.rule import Tuning
from solver.model.settled import SettledProblem

MOST_LEVELS = 1 << 52
"""Some kernels add up costs in doubles, which hold whole numbers exactly up to here."""


class Compiled(NamedTuple):
    problem: CompiledProblem
    origin: Ints
    """For each of its transmitters, the number in the settled problem. Some fixed ones may lack."""
    scale: Scale
    """That of the objective."""
    unit: Exact
    """The least penalty that it can hold."""
    extent: tuple[Exact, Exact] | None
    """The lowest and the highest fixed transmitter, in steps."""


def compile_problem(settled: SettledProblem) -> Compiled:
    objective, origin = settled.objective, np.arange(settled.size)
    is_off_raster = bool((settled.start.offset > 0).any())
    problem, base = _with_free_retunings(fixed.cut_short(settled) if is_off_raster else settled)
    if objective.needs_coverage:
        problem = problem.binding_part()
    problem, costs, priorities = _in_units(problem)
    if is_off_raster or settled.excused:
        problem, origin = fixed.set_apart(problem)
        base += fixed.paid_among_fixed(settled)
    if is_off_raster and objective.is_strict:
        problem, kept = fixed.without_off_raster(problem)
        origin = origin[kept]
    scale = (
        priorities if objective.may_leave_out else costs if objective.counts_coverage else Scale()
    )
    tuning, extent = settled.tuned(settled.pinned), None
    if len(places := tuning.hertz[settled.fixed]):
        extent = Fraction(int(places.min()), tuning.step), Fraction(int(places.max()), tuning.step)
    if objective.measures_range and extent:
        low, high = 0 if objective.counts_from_zero else extent[0], extent[1]
        scale = RangeScale(fractions=tuple(sorted({0, high % 1, -low % 1, (high - low) % 1})))
    elif objective.counts_channels:
        base = len(np.unique(np.delete(tuning.hertz, origin)))
    problem = _in_steps(problem)
    if (problem.demand == 0).any():
        problem = problem.subset(np.arange(problem.size))
    # Cells that only rounding has made alike are no twins.
    if scale.is_exact:
        problem, order = merge(problem)
        origin = origin[order]
    return Compiled(
        CompiledProblem.taking(problem), origin, replace(scale, base=base), costs.unit, extent
    )


def _with_free_retunings(problem: SettledProblem) -> tuple[SettledProblem, Exact]:
    """Today's plan as far as it concerns the search, and what the fixed ones cost by themselves."""
    today, cells = problem.today, problem.grouping
    if not (today and problem.objective.pays_penalties and today.is_priced):
        return replace(problem, today=None), 0
    is_left = today.move_cost[today.cell].units > 0
    is_left[held := today.kept(cells, problem.tuned(problem.pinned))[1]] = False
    left = today.where(is_left)
    free = np.bincount(cells.cell_of[~problem.fixed], minlength=problem.cells)
    forced = np.minimum(problem.demand, today.counts) - np.minimum(free, left.counts)
    forced -= np.bincount(today.cell[held], minlength=problem.cells)
    left = left.where(free[left.cell] > 0)
    return replace(problem, today=left), today.move_cost.times(forced).total()


def _in_units(problem: SettledProblem) -> tuple[SettledProblem, Scale, Scale]:
    """With whole costs and priorities; and the scales of the two."""
    cells, today = problem.grouping, problem.today
    parts = [rule.costs(cells) for rule in problem.rules]
    if today:
        parts.append((today.move_cost[today.cell], np.ones(len(today.cell), np.int64), 1))
    costs, times, shares = zip(*parts, strict=True)
    scale = Scale.fitting(
        Costs.joined(costs), np.concatenate(times), math.lcm(*shares), _room(problem)
    )
    problem = problem.with_all_rules(rule.in_units(cells, scale.whole) for rule in problem.rules)
    if today:
        move_cost = Costs(scale.whole(today.move_cost.unless(today.counts == 0, 0)))
        problem = replace(problem, today=replace(today, move_cost=move_cost))
    if problem.priority is None or not problem.objective.may_leave_out:
        return replace(problem, priority=None), scale, Scale()
    priorities = Scale.fitting(problem.priority, problem.demand, 1, MOST_LEVELS)
    return replace(problem, priority=Costs(priorities.whole(problem.priority))), scale, priorities


def _room(problem: SettledProblem) -> int:
    """A binding rule is made to cost more than all others together, and all may be broken."""
    if not any(rule.soft.any() for rule in problem.pair_rules) and not problem.today:
        return MOST_LEVELS
    binding = (rule.where(~rule.soft) for rule in problem.pair_rules)
    room = (1 << 60) // (2 + sum(int(rows.pair_counts(problem.demand).sum()) for rows in binding))
    if (problem.start.offset > 0).any():
        room //= max(map(len, problem.domains))
    return min(room, MOST_LEVELS)


def _in_steps(problem: SettledProblem) -> SettledProblem:
    problem = replace(problem, constraints=replace(problem.constraints, hertz=None))
    if (raster := problem.frequencies) is None:
        return replace(problem, start=problem.start.fixed_part())
    if today := problem.today:
        # One off the raster cannot be kept by a free transmitter, so it gets a channel of none.
        steps = today.on_air.steps
        steps = np.where(today.on_air.hertz == steps * today.on_air.step, steps, NONE - 1)
        today = replace(today, on_air=Tuning(steps, steps))
    return replace(
        problem.with_rules(rule.in_steps(raster.places) for rule in problem.other_rules),
        domains=tuple(np.sort(raster.places(domain)) for domain in problem.domains),
        start=Assignment(raster.places(problem.pinned), True),
        today=today,
        frequencies=None,
    )
