"""Fixed transmitters that lie off the raster, or that break a rule among themselves.

Searches know neither. So each fixed one gets a cell of its own, the rules among them are settled
here, and what one off the raster asks of its rivals becomes a table by channel.
"""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from solver.model.arrays import NONE, Flags, Ints
from solver.model.assignment import Assignment
from solver.model.channels.domain import listed
from solver.model.costs import HARD, Costs, Exact
from solver.model.limits import MAX_CHANNEL, MAX_CONSTRAINTS, refuse_above
from solver.model.rules.forbidden import Forbidden
from solver.model.rules.pairwise import PairRule
from solver.model.rules.rule import Rule
from solver.model.settled import SettledProblem


def ample_room(problem: SettledProblem) -> int:
    """A gap can be narrowed by a multiple of every period, for as long as it stays wide."""
    period = math.lcm(*(rule.period for rule in problem.rules))
    return problem.size * (max(rule.reach for rule in problem.rules) + period - 1)


def cut_short(problem: SettledProblem) -> SettledProblem:
    """With its open domains ending where no best plan need go further."""
    if problem.is_bounded:
        return problem
    named = [problem.pinned.max(), *(listed(domain)[-1] for domain in problem.domains)]
    top = max(*named, *(rule.last_channel for rule in problem.rules)) + 2 + ample_room(problem)
    channels = np.arange(1, min(top, MAX_CHANNEL) + 1)
    cut = problem.restricted_to(np.append(0, channels))
    has_domain = (problem.domain_of != NONE).tolist()
    return cut.with_domains(
        [cut.domain(c) if is_given else channels for c, is_given in enumerate(has_domain)]
    )


def paid_among_fixed(problem: SettledProblem) -> Exact:
    cells, tuning, objective = problem.grouping, problem.tuned(problem.pinned), problem.objective
    batches = (
        batch for rule in problem.pair_rules for batch in rule.broken(cells, tuning, objective)
    )
    return sum(rows.prices(objective, short).total() for rows, _, _, short in batches)


def set_apart(problem: SettledProblem) -> tuple[SettledProblem, Ints]:
    """Also gives the old number of each transmitter."""
    problem, origin = problem.divided(problem.fixed)
    cells, fixed = problem.grouping, problem.tuned(problem.pinned)
    rules = [rule.beyond_fixed(cells, fixed, problem.objective) for rule in problem.rules]
    problem = replace(problem.with_all_rules(rules), excused=0)
    is_off = problem.start.offset[problem.first[:-1]] > 0
    return (_tabulated(problem, is_off) if is_off.any() else problem), origin


def _tabulated(problem: SettledProblem, is_off: Flags) -> SettledProblem:
    """The checker's own test says what each channel of a rival costs."""
    fixed, objective, size = problem.tuned(problem.pinned), problem.objective, 0
    tables, kept = [Forbidden.of([], [], HARD, [], [])], list[Rule]()
    for rule in problem.pair_rules:
        is_touched = is_off[rule.a] | is_off[rule.b]
        kept.append(rule.where(~is_touched))
        for row in (rule[[index]] for index in np.flatnonzero(is_touched).tolist()):
            ours, theirs = sorted((int(row.a[0]), int(row.b[0])), key=is_off.__getitem__)[::-1]
            transmitter, channels = int(problem.first[ours]), np.asarray(problem.domain(theirs))
            short = row.against(fixed, theirs, transmitter, problem.locate(Assignment(channels)))
            hit = np.flatnonzero(short > 0)
            prices = row[0 * hit].prices(objective, short[hit])
            if objective.counts_breaches and not row.binding(objective)[0]:
                hit, prices = np.repeat(hit, prices.units), Costs.of(1)
            refuse_above(size := size + len(hit), MAX_CONSTRAINTS, "constraints")
            columns = theirs, prices, problem.pinned[transmitter], channels[hit]
            tables.append(Forbidden.of(np.full(len(hit), ours), *columns))
    tables += [rule for rule in kept if isinstance(rule, Forbidden)]
    kept = [rule for rule in kept if not isinstance(rule, Forbidden)]
    others = [rule for rule in problem.other_rules if not isinstance(rule, PairRule)]
    return problem.with_all_rules([*kept, tables[0].joined(*tables[1:]), *others])


def without_off_raster(problem: SettledProblem) -> tuple[SettledProblem, Ints]:
    """Where every rule binds, their tables only narrow the domains, and they can be left out.

    They stay if a rule needs their frequencies, or to show that they leave a rival no channel.
    """
    is_off, lost = problem.start.offset > 0, defaultdict[int, list[int]](list)
    if table := problem.rule(Forbidden):
        for ours, theirs, channel in (
            (table.a, table.b, table.b_channel),
            (table.b, table.a, table.a_channel),
        ):
            rows = is_off[problem.first[ours]]
            for cell, fixed_channel in zip(
                theirs[rows].tolist(), channel[rows].tolist(), strict=True
            ):
                lost[cell].append(fixed_channel)
    left = {cell: np.setdiff1d(np.asarray(problem.domain(cell)), lost[cell]) for cell in lost}
    if is_off.all() or not problem.is_binary or not all(map(len, left.values())):
        return problem, np.arange(problem.size)
    domains = [left.get(cell, problem.domain(cell)) for cell in range(problem.cells)]
    return problem.with_domains(domains).subset(np.flatnonzero(~is_off)), np.flatnonzero(~is_off)
