"""Settling a problem for a search, which needs more than a check does.

Some objectives and rules need a finite set of channels, and fixed transmitters must keep the hard
rules.
"""

from dataclasses import replace

import numpy as np

from solver.model.arrays import NONE
from solver.model.assignment import Assignment, StartFile
from solver.model.channels import domain
from solver.model.checker import score
from solver.model.errors import InputError, InputWarning, quoted
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.settings import Options
from solver.model.settled import SettledProblem
from solver.settling.settlement import settle
from solver.words import counted


def settle_for_search(
    problem: Problem, options: Options, given: Assignment | None = None
) -> SettledProblem:
    settled = settle(problem, options, given, is_for_search=True)
    objective = settled.objective
    _require_fitting_rules(settled)
    if not objective.is_strict and not settled.is_bounded:
        if options.objective or objective.may_leave_out:
            cause = f"the objective {objective} needs a fixed set of channels"
            raise InputError(cause, "Give them, as in --channels 1-40").about("objective")
        rule = "all is covered" if objective.needs_coverage else "no penalty is paid"
        cause = f"without a fixed set of channels {rule}, and the span is minimised"
        settled = settle(
            problem, replace(options, objective=Objective.SPAN), given, is_for_search=True
        )
        settled = settled.warn(InputWarning(cause, "Give --channels, or --objective span"))
    settled = replace(settled, domains=tuple(map(domain.from_one, settled.domains)))
    settled = settled.warn(*_unpaid(settled), *_hard_neighbours(settled, options))
    if not options.replan:
        settled = settled.warn(*_faults_of_start(settled, given not in (None, problem.plan)))
    if options.methods[0] == "hill-climb" and (given or not problem.is_plan_binding):
        _require_whole_or_none(StartFile.around(settled.start))
    return _check_fixed(settled) if settled.fixed.any() else settled


def _require_fitting_rules(problem: SettledProblem) -> None:
    for rule in problem.rules:
        if rule.is_in_hertz and not problem.is_bounded:
            cause = f"{rule.kind} needs a fixed set of channels"
            raise InputError(cause, "Give --band or --channels")
    if problem.objective.needs_coverage and not problem.has_points:
        cause = "the objective uncovered needs a table signals"
        raise InputError(cause, "Add it to the network").about("objective")


def _require_whole_or_none(start: StartFile) -> None:
    is_missing = start.channels[~start.fixed] == NONE
    if is_missing.any() and not is_missing.all():
        cause = (
            f"hill-climb needs a whole start, but it lacks {counted(is_missing.sum(), 'channel')}"
        )
        raise InputError(cause, "Complete it, or use --method sequential,hill-climb", start.name)


def _unpaid(problem: SettledProblem) -> list[InputWarning]:
    is_priced = any(rule.soft.any() for rule in problem.pair_rules)
    if problem.objective.needs_coverage and (
        is_priced or (problem.today and problem.today.is_priced)
    ):
        cause = "under the objective uncovered, penalties and moving costs count for nothing"
        return [InputWarning(cause, "--objective penalty adds them to it")]
    return []


def _hard_neighbours(problem: SettledProblem, options: Options) -> list[InputWarning]:
    """Whoever asks for the fewest violations may well mean those among neighbours."""
    relations = problem.relations
    if options.objective and problem.objective.counts_breaches and relations and relations.are_hard:
        cause = f"neighbours are a hard rule, which the objective {problem.objective} may not break"
        return [InputWarning(cause, "For the fewest clashes, give --neighbour-penalty 1")]
    return []


def _faults_of_start(problem: SettledProblem, is_given: bool) -> list[InputWarning]:
    start, is_free, found = StartFile.around(problem.start), ~problem.fixed, []
    missing = int((start.channels == NONE).sum())
    # A list of fixed transmitters alone is not meant to be whole.
    if missing and is_given and (missing < is_free.sum() or is_free.all()):
        cause = f"the start gives no channel to {missing} of {problem.size} transmitters"
        found.append(InputWarning(cause, file=start.name))
    if len(outside := np.flatnonzero(problem.outside_domain(start.channels) & is_free)):
        example = (
            f"{quoted(problem.transmitter_labels[outside[0]])} on {start.channels[outside[0]]}"
        )
        count = counted(len(outside), "channel")
        cause = f"the start has {count} outside the domains, such as {example}"
        found.append(InputWarning(f"{cause}; those get new channels", file=start.name))
    return found


def _check_fixed(problem: SettledProblem) -> SettledProblem:
    source, tuning = StartFile.around(problem.start), problem.tuned(problem.pinned)
    found = score(problem, problem.pinned, sample=1)

    def named(transmitter: int) -> str:
        mhz, label = problem.mhz(tuning, transmitter), problem.transmitter_labels[transmitter]
        place = f"{quoted(label)} on channel {tuning.channels[transmitter]}"
        return f"{place} ({mhz} MHz)" if mhz else place

    if found.outside_domain:
        first = found.outside_domain[0]
        reason = problem.why_outside(first, int(problem.pinned[first]))
        cause = f"{named(first)} is fixed outside its domain: {reason}"
        raise source.refusal(first, cause, "Unfix it, or allow that channel")
    if not found.broken:
        return problem
    cause = f"fixed in conflict: {problem.describe(breach := found.broken[0], named)}"
    if breach.binding:
        remedy = "Move or unfix one; or give --excuse-fixed to plan around them"
        raise source.refusal(max(breach.first, breach.second), cause, remedy)
    return problem if problem.objective.counts_coverage else problem.warn(InputWarning(cause))
