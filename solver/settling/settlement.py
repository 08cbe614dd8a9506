"""Settling a problem: choosing its objective, its start, today's plan and the costs of retuning.

Every command and the dashboard go through `settle`.
"""

from dataclasses import replace

import numpy as np

from solver.model.arrays import NONE, Ints
from solver.model.assignment import Assignment, StartFile
from solver.model.checker import score
from solver.model.costs import PLAIN, Costs
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.rules.retuning import Retuning
from solver.model.settings import Options
from solver.model.settled import SettledProblem
from solver.settling.limits import require_channels
from solver.settling.spectrum import with_channels
from solver.words import some

EXCUSES_SHOWN = 3


def settle(
    problem: Problem, options: Options, given: Assignment | None = None, is_for_search: bool = False
) -> SettledProblem:
    """Apply the options and the start, which is `given` or else the problem's own plan."""
    problem, start = _with_start(problem, given)
    objective = _objective(problem, options)
    today = problem.plan if problem.is_plan_priced and not options.replan else start
    today = problem.today or today
    assert today
    if options.replan:
        problem = _ready_for_replan(problem, options, today)
    may_leave_out = objective.may_leave_out
    problem = with_channels(problem, options, start, today, is_for_search, may_leave_out)
    problem = problem.with_room()
    require_channels(problem, may_leave_out, is_for_room=True)
    if len(problem.without_channels()):
        # A layer is solved on its own, and one might have no channel at all.
        problem = replace(problem, layer_of=None)
    settled = replace(SettledProblem.of(problem, objective), start=start)
    has_free = ((today.channels != NONE) & ~today.fixed).any() or today.surplus
    if has_free or options.replan or problem.is_plan_priced or problem.today:
        settled = replace(settled, today=_retuning(settled, today, _move_costs(problem, options)))
    if options.replan:
        settled = _as_replan(settled, options)
    settled = with_excuses(settled) if options.excuse_fixed else settled
    if settled.excused and problem.overruled and objective.pays_penalties:
        rows = settled.constraints.joined(problem.overruled.on_raster(problem.frequencies))
        return replace(settled, constraints=rows).without_idle_rows()
    return settled


def settle_for_check(
    problem: Problem, options: Options, given: Assignment | None = None
) -> SettledProblem:
    """For a check, giving channels alone does not excuse a broken separation."""
    if not (options.objective or problem.objective or options.replan):
        options = replace(options, objective=Objective.SPAN)
    return settle(problem, options, given)


def _objective(problem: Problem, options: Options) -> Objective:
    if not options.replan:
        usual = Objective.ERRORS if options.channels or problem.channels else Objective.SPAN
        return Objective(options.objective or problem.objective or usual)
    if not options.objective:
        return Objective.PENALTY
    objective = Objective(options.objective)
    if options.max_changes is not None or objective.may_leave_out:
        return objective
    if not objective.counts_coverage:
        cause = "replan has an objective of its own: fewest retunings"
        raise InputError(cause, "Leave --objective out, or give --max-changes").about("objective")
    return Objective.PENALTY if problem.has_points else objective


def _as_replan(problem: SettledProblem, options: Options) -> SettledProblem:
    today = problem.today
    assert today
    limit, most = options.max_changes, int(np.minimum(problem.demand, today.counts).sum())
    is_binding = limit is not None and limit < most
    problem = replace(problem, is_replan=True, max_changes=limit if is_binding else None)
    costs = today.move_cost[today.cell].units
    is_stated = len(np.unique(costs)) > 1 or (limit is not None and costs.any())
    if is_stated and not problem.objective.counts_coverage:
        cause = f"under the objective {problem.objective}, retunings are counted and not priced"
        return problem.warn(InputWarning(cause))
    return problem


def _with_start(problem: Problem, given: Assignment | None) -> tuple[Problem, StartFile]:
    stated = problem.plan
    if given is None or given is stated:
        return problem, stated or StartFile(np.full(problem.size, NONE))
    given.require_size(problem.size)
    start, labels = StartFile.around(given), problem.transmitter_labels
    problem = problem.warn(*start.input_warnings)
    if stated and problem.is_plan_binding:
        if len(
            moved := np.flatnonzero(
                start.fixed & stated.fixed & (start.channels != stated.channels)
            )
        ):
            first = int(moved[0])
            cause = f"the problem fixes {quoted(labels[first])} on channel {stated.channels[first]}"
            raise start.refusal(first, cause, "Keep that channel, or remove the row")
        return problem, start.holding(stated.fixed_part().over(start))
    start = _beside_own(problem, start, stated) if stated and problem.knows_radio else start
    if stated and len(loose := np.flatnonzero(stated.fixed & ~start.fixed)):
        names = some(dict.fromkeys(quoted(labels[t]) for t in loose.tolist()))
        cause = (
            f"the start replaces the network's assignment, so these are no longer fixed: {names}"
        )
        problem = problem.warn(InputWarning(cause, "Fix them in the start file too", stated.name))
    return problem, start


def _beside_own(problem: Problem, start: StartFile, stated: StartFile) -> StartFile:
    """The cells that a start does not speak of keep the channels that the network gives them."""
    is_named = np.bincount(problem.cell_of, start.channels != NONE, problem.cells) > 0
    is_named[[cell for cell, _ in start.surplus]] = True
    kept = Assignment(
        np.where(is_named[problem.cell_of], NONE, stated.channels), stated.fixed, stated.offset
    )
    merged = start.holding(start.over(kept))
    merged.surplus = [*start.surplus, *(item for item in stated.surplus if not is_named[item[0]])]
    gone = {label for label, _ in start.departed}
    merged.departed = [*start.departed, *(item for item in stated.departed if item[0] not in gone)]
    return merged


def _ready_for_replan(problem: Problem, options: Options, today: StartFile) -> Problem:
    if not ((today.channels != NONE).any() or today.departed or today.surplus):
        name = "replan" if options.max_changes is None else "max_changes"
        raise InputError(f"{name} needs today's assignment", "Give it with --start").about(name)
    if options.objective or not problem.objective or problem.objective.counts_coverage:
        return problem
    cause = f"a replan retunes as few as it can, so the objective {problem.objective} is set aside"
    is_allowed = options.max_changes is not None or problem.objective.may_leave_out
    remedy = f"give --objective {problem.objective}" if is_allowed else "leave --replan out"
    return problem.warn(InputWarning(cause, f"For that, {remedy}"))


def _move_costs(problem: Problem, options: Options) -> Costs:
    costs = Costs.of(PLAIN, problem.cells)
    if problem.move_cost is not None and (options.replan or problem.is_plan_priced):
        costs = problem.move_cost
    return costs.unless(~costs.is_priced, options.move_cost if options.replan else 0)


def _retuning(settled: SettledProblem, today: StartFile, move_cost: Costs) -> Retuning:
    on_air = np.flatnonzero(today.channels != NONE)
    # Carriers are dealt out in order, so one that a fixed transmitter has left comes last.
    is_left = settled.fixed & (settled.pinned != today.channels)
    on_air = on_air[np.argsort(is_left[on_air], kind="stable")]
    surplus: Ints = np.array(today.surplus, np.int64).reshape(-1, 2)
    return Retuning(
        np.append(settled.cell_of[on_air], surplus[:, 0]),
        settled.locate(today.of(on_air)).joined(settled.locate(Assignment(surplus[:, 1]))),
        move_cost,
        today.departed,
    )


def with_excuses(problem: SettledProblem) -> SettledProblem:
    """Report what the fixed transmitters break among themselves, and do not enforce it."""
    found = score(replace(problem, excused=0), problem.pinned, sample=EXCUSES_SHOWN)
    if not (count := found.hard_violations):
        return problem
    name = problem.names(problem.pinned)
    said = [problem.describe(breach, name) for breach in found.broken if breach.binding]
    said += [f"and {count - len(said):,} more"] if count > len(said) else []
    cause = f"excused, because all their transmitters are fixed: {'; '.join(said)}"
    return replace(problem, excused=count).warn(InputWarning(cause))
