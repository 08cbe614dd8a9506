"""Applying a run's options and start file to its problem."""

from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from solver.formats.bands import read_band
from solver.formats.tables.reading import Reading
from solver.model.arrays import NONE, Ints
from solver.model.assignment import Assignment, StartFile
from solver.model.channels import domain
from solver.model.channels.bands import Band
from solver.model.channels.frequencies import Raster
from solver.model.channels.lists import parse_channels
from solver.model.channels.scan import Scan
from solver.model.checker import score
from solver.model.errors import InputError, InputWarning, quoted, some
from solver.model.objective import Objective
from solver.model.options import Options
from solver.model.problem import Defaults, Problem
from solver.model.rules.coverage import Coverage
from solver.model.rules.intermodulation import Intermodulation
from solver.model.rules.rule import NonBinaryBreach


def prepare(
    problem: Problem, options: Options, start: Assignment | None = None
) -> tuple[Problem, Objective]:
    """The problem with its final domains and fixed transmitters, and what to minimise."""
    own, has_channels = problem.defaults.start, options.channels or problem.defaults.channels
    problem = with_channels(problem, options, start or own)
    if own and start and start is not own:
        problem = _without_own_start(problem, own, start)
    start = start or own
    if options.replan:
        problem = _on_air(problem, options, start)
    problem = replace(problem, domains=tuple(map(domain.from_one, problem.domains)))
    default = Objective.ERRORS if has_channels else Objective.SPAN
    objective = Objective(options.objective or problem.objective or default)
    if options.replan and problem.rule(Coverage):
        objective = Objective.PENALTY
    problem = _for_nonbinary_rules(problem, objective, start)
    if not objective.is_strict and not problem.is_bounded:
        if options.objective or objective.may_leave_out:
            cause = f"the objective {objective} needs a fixed set of channels"
            raise InputError(cause, "Give them, as in --channels 1-40")
        rule = "all is covered" if objective.needs_coverage else "no penalty is paid"
        objective = Objective.SPAN
        cause = f"without a fixed set of channels {rule}, and the span is minimised"
        problem = problem.warn(InputWarning(cause, "Give --channels, or --objective span"))
    if start is not None:
        start.require_size(problem.size)
        problem = _with_start(problem, start, options.replan, start is own)
    if problem.fixed.any():
        problem = _check_fixed(problem, objective, start or Assignment(problem.present))
    return problem, objective


def _for_nonbinary_rules(
    problem: Problem, objective: Objective, start: Assignment | None
) -> Problem:
    if problem.rule(Intermodulation) and not problem.is_bounded:
        raise InputError(
            "intermodulation needs a fixed set of channels", "Give --band or --channels"
        )
    if problem.rule(Coverage) and getattr(start, "off_raster", None):
        cause = "coverage counts in channel offsets, but a frequency is fixed off the raster"
        raise InputError(cause, "Give it a channel of the band")
    if objective.needs_coverage and not problem.rule(Coverage):
        raise InputError("the objective uncovered needs a table signals", "Add it to the network")
    is_priced = sum(map(len, problem.binding_part(objective).rules)) < sum(map(len, problem.rules))
    if objective.needs_coverage and (is_priced or problem.move_cost[~problem.fixed].any()):
        cause = "under the objective uncovered, penalties and moving costs count for nothing"
        return problem.warn(InputWarning(cause, "--objective penalty adds them to it"))
    return problem


def with_channels(problem: Problem, options: Options, start: Assignment | None = None) -> Problem:
    """The options override a network's own settings."""
    if options.band and getattr(problem.frequencies, "source", None) != options.band:
        problem = replace(problem, frequencies=read_band(options.band, Path(), Reading()))
    frequencies, defaults = problem.frequencies, problem.defaults
    if isinstance(frequencies, Band):
        problem = problem.restricted_to(np.sort(frequencies.channels))
    if (channels := _either(options.channels, defaults.channels)) is not None:
        problem = problem.restricted_to(parse_channels(channels, frequencies))
    blocked = _either(options.blocked, defaults.blocked)
    if blocked is not None and len(listed := parse_channels(blocked, frequencies)):
        problem = problem.without(listed)
    if defaults.scan and frequencies:
        problem = _without_scanned(problem, defaults.scan, frequencies, start or defaults.start)
    problem = problem.with_rules(rule.on_raster(frequencies) for rule in problem.other_rules)
    return replace(problem, defaults=Defaults())


def _without_scanned(
    problem: Problem, scan: Scan, frequencies: Raster, start: Assignment | None
) -> Problem:
    """A fixed transmitter stays, since what the scan has heard there may well be itself."""
    if not problem.is_bounded:
        raise InputError("a scan needs a fixed set of channels", "Give --band or --channels")
    used = np.unique(np.concatenate(problem.domains))
    if not len(frequencies.between(*map(Decimal, scan.mhz[[0, -1]] + [-1e-6, 1e-6]))):
        cause = f"the scan, {scan.mhz[0]:g} to {scan.mhz[-1]:g} MHz, lies outside the band"
        problem = problem.warn(InputWarning(cause, "Check its unit"))
    loud = scan.blocks(used, frequencies)
    quiet = [np.setdiff1d(own, loud) for own in problem.domains]
    domains = [quiet[index] for index in problem.domain_of.tolist()]
    held = problem.with_start(start) if start and len(start.channels) == problem.size else problem
    for cell, channel in zip(held.cell_of[held.fixed], held.present[held.fixed], strict=True):
        domains[cell] = np.union1d(domains[cell], domain.within(held.domain(cell), channel[None]))
    return problem.with_domains(domains)


def _either(given: str | None, default: str | None) -> str | None:
    return default if given is None else given


def _without_own_start(problem: Problem, own: StartFile, other: Assignment) -> Problem:
    other.require_size(problem.size)
    loose = np.flatnonzero(own.fixed & ~problem.fixed & ~other.fixed)
    if not len(loose):
        return problem
    names = some(dict.fromkeys(quoted(problem.transmitter_labels[t]) for t in loose.tolist()))
    cause = f"the start replaces the network's own plan, so these are no longer fixed: {names}"
    return problem.warn(InputWarning(cause, "Fix them in the start file too", own.name))


def _on_air(problem: Problem, options: Options, today: Assignment | None) -> Problem:
    """Each transmitter that has a channel today costs 1 to retune."""
    if today is None or not len(channels_in_use(today)):
        raise InputError("replan needs today's assignment", "Give it with --start")
    if options.objective not in (None, Objective.PENALTY, Objective.UNCOVERED):
        raise InputError(
            "replan has an objective of its own: fewest retunings", "Leave --objective out"
        )
    today.require_size(problem.size)
    if not problem.is_bounded:
        low, high = channels_in_use(today)[[0, -1]]
        problem = problem.restricted_to(np.arange(low, high + 1))
        cause = f"keeping to the range of today's channels, {low}-{high}"
        problem = problem.warn(InputWarning(cause, "--channels gives others"))
    is_free = (today.channels != NONE) & ~problem.fixed
    return replace(
        problem,
        present=np.where(problem.fixed, problem.present, today.channels),
        move_cost=np.where(problem.fixed, problem.move_cost, is_free * float(options.move_cost)),
        objective=Objective.PENALTY,
        spare=today.spare if isinstance(today, StartFile) else {},
    )


def channels_in_use(today: Assignment) -> Ints:
    """With those of the transmitters that are leaving."""
    used = set(today.channels.tolist()) - {NONE}
    if isinstance(today, StartFile):
        used.update((channel for _, channel in today.departed), *today.spare.values())
    return np.array(sorted(used), np.int64)


def _with_start(problem: Problem, start: Assignment, replans: bool, is_own: bool) -> Problem:
    labels = problem.transmitter_labels
    for moved in np.flatnonzero(start.fixed & problem.fixed & (start.channels != problem.present)):
        cause = f"the problem fixes {quoted(labels[moved])} on channel {problem.present[moved]}"
        raise start.refusal(int(moved), cause, "Keep that channel, or remove the row")
    problem, file = problem.with_start(start), None
    if isinstance(start, StartFile):
        problem, file = problem.warn(*start.input_warnings), start.name
    if replans:
        return problem
    missing = int(((start.channels == NONE) & ~problem.fixed).sum())
    # A list of fixed transmitters alone is not meant to be whole.
    if missing and not is_own and (missing < (~problem.fixed).sum() or not start.fixed.any()):
        cause = f"the start gives no channel to {missing} of {problem.size} transmitters"
        problem = problem.warn(InputWarning(cause, file=file))
    outside = np.flatnonzero(problem.outside_domain(start.channels) & ~problem.fixed)
    if len(outside):
        cause = (
            f"the start puts {len(outside)} outside their domain, such as "
            f"{quoted(labels[outside[0]])} on {start.channels[outside[0]]}; those are redrawn"
        )
        problem = problem.warn(InputWarning(cause, file=file))
    return problem


def _check_fixed(problem: Problem, objective: Objective, source: Assignment) -> Problem:
    channels = np.where(problem.fixed, problem.present, NONE)
    found = score(problem, channels, objective, sample=1)

    def named(transmitter: int) -> str:
        mhz = problem.mhz(transmitter, int(channels[transmitter]))
        place = f"channel {channels[transmitter]}" + f" ({mhz} MHz)" * bool(mhz)
        return f"{quoted(problem.transmitter_labels[transmitter])} on {place}"

    for transmitter in found.outside_domain:
        cause = f"{named(transmitter)} is fixed outside its domain"
        raise source.refusal(transmitter, cause, "Unfix it, or allow that channel")
    for broken in found.broken:
        if isinstance(broken, NonBinaryBreach):
            cause = f"fixed in conflict: {broken.describe(named)}"
            raise source.refusal(broken.first, cause, "Move or unfix one")
        cause = f"{named(broken.first)} and {named(broken.second)} are fixed in conflict"
        if broken.binding:
            later = max(broken.first, broken.second)
            raise source.refusal(later, f"{cause}: they must {broken.needs()}", "Move or unfix one")
        if not objective.counts_coverage:
            problem = problem.warn(InputWarning(f"{cause}: they should {broken.needs()}"))
    return problem
