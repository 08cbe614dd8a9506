"""Why a transmitter has its channel: its rivals, its free channels, and what blocks the rest."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solver.formats.tables.labels import LabelFinder, write_label
from solver.model.arrays import NONE, Ints
from solver.model.assignment import Assignment
from solver.model.channels import domain
from solver.model.channels.lists import format_channels
from solver.model.errors import InputError, quoted
from solver.model.rules.rule import ChannelTrial, Obstacle
from solver.model.settled import SettledProblem


@dataclass
class Rival:
    """`apart` is in channels, or kHz under intermodulation; `None` without a channel."""

    transmitter: int
    label: str
    channel: int
    apart: float | None
    needs: list[str] = field(default_factory=list)
    broken: bool = False
    cost: float = 0


class Stretch(NamedTuple):
    """Channels in a row that are alike: `free`, `priced`, or `blocked`, for one main `reason`."""

    first: int
    last: int
    mhz: str
    state: str
    cost: float
    reason: str
    rival: int | None


@dataclass(frozen=True)
class Why:
    """`cost` is what it pays where it is, and `trouble` the worst that it breaks there."""

    transmitter: int
    label: str
    channel: int | None
    mhz: str
    fixed: bool
    cost: float
    trouble: str
    unit: str
    rivals: list[Rival]
    free: str
    stretches: list[Stretch]


def _channels(problem: SettledProblem, plan: Ints, transmitter: int) -> Ints:
    """Those of all domains; or, where they have no end, the plan's range."""
    if problem.is_bounded:
        channels = np.concatenate(problem.domains)
    else:
        used = plan[plan != NONE]
        channels = np.arange(used.min(initial=1 << 30), used.max(initial=0) + 1)
    channels = np.setdiff1d(np.append(channels, plan[transmitter]), [NONE])
    return (
        channels[np.argsort(problem.frequencies.places(channels))]
        if problem.frequencies
        else channels
    )


def _obstacles(problem: SettledProblem, trial: ChannelTrial) -> Iterator[Obstacle]:
    rows = problem.constraints
    if problem.is_in_hertz:
        # The carrier spacing says more than that two carriers of a cell must differ.
        rows = rows.where((rows.a != rows.b) | (rows.separation > 1) | rows.exact | rows.soft)
    for rule in (rows, *problem.other_rules):
        yield from rule.obstacles(trial)
    if problem.today:
        yield from problem.today.obstacles(trial, problem.max_changes)


def _tidy(shown: float) -> float:
    rounded = float(f"{shown:.13g}")
    return int(rounded) if rounded.is_integer() else rounded


def transmitter_named(problem: SettledProblem, label: str, carrier: int = 1) -> int:
    finder = LabelFinder(problem.transmitters_by_label)
    if (found := finder.find(write_label(label)) or finder.find(label)) is None:
        cause = f"unknown transmitter {quoted(label)}"
        raise InputError(cause, f"{finder.nearest(label)}Use the problem's labels")
    members = problem.transmitters_by_label[found]
    if not 1 <= carrier <= len(members):
        cause = f"{quoted(found)} has a demand of {len(members)}"
        raise InputError(cause, "Ask about one of its carriers")
    return members[carrier - 1]


def why(problem: SettledProblem, assignment: Assignment, transmitter: int) -> Why:
    plan, assigned = assignment.channels, int(assignment.channels[transmitter])
    channels = _channels(problem, plan, transmitter)
    tuning, size, labels = problem.tuned(assignment), len(channels), problem.transmitter_labels
    offset = 0 if tuning.offset is None else tuning.offset[transmitter]
    tried = problem.locate(Assignment(channels, False, np.where(channels == assigned, offset, 0)))
    trial = ChannelTrial(
        problem.grouping, problem.labels, problem.objective, tuning, transmitter, tried
    )
    here = int(np.flatnonzero(channels == assigned)[0]) if assigned != NONE else NONE
    unit = 1000 if problem.is_in_hertz else tuning.step
    cost, worst, reason = np.zeros(size), np.full(size, -1.0), np.zeros(size, int)
    reasons: list[tuple[str, int | None]] = [("", None), ("not in its domain", None)]
    if (allowed := problem.domain(trial.cell)) is not None:
        is_outside = ~domain.holds(allowed, channels)
        worst[is_outside], reason[is_outside] = np.inf, 1
    rivals: dict[int, Rival] = {}
    for found in _obstacles(problem, trial):
        if len(where := found.where):
            cost[where] += found.cost
            weight = np.broadcast_to(np.inf if found.binding else found.cost, len(where))
            is_worse = weight > worst[where]
            worst[where[is_worse]], reason[where[is_worse]] = weight[is_worse], len(reasons)
            reasons.append((found.text, None if found.rival == NONE else found.rival))
        if found.needs:
            if (t := found.rival) not in rivals:
                apart = abs(tuning.hertz[t] - tuning.hertz[transmitter]) / unit
                shown = None if assigned == NONE else _tidy(round(float(apart), 3))
                rivals[t] = Rival(t, labels[t], int(plan[t]), shown)
            if found.needs not in rivals[t].needs:
                rivals[t].needs.append(found.needs)
            for index in np.flatnonzero(where == here):
                paid = np.broadcast_to(found.cost, len(where))[index]
                rivals[t].broken, rivals[t].cost = True, _tidy(rivals[t].cost + float(paid))
    is_new = (np.diff(reason, prepend=-1) != 0) | (np.diff(channels, prepend=0) != 1)
    is_new |= (np.diff(cost, prepend=-1) != 0) & (worst < np.inf)
    stretches = []
    for first, end in zip(
        begins := np.flatnonzero(is_new).tolist(), [*begins[1:], size], strict=False
    ):
        ends = int(channels[first]), int(channels[end - 1])
        state = "blocked" if worst[first] == np.inf else "priced" if reason[first] else "free"
        mhz = "-".join(dict.fromkeys(problem.mhz(tried, slot) for slot in (first, end - 1)))
        paid = _tidy(float(cost[first])) if state == "priced" else 0
        stretches.append(Stretch(*ends, mhz, state, paid, *reasons[reason[first]]))
    free = np.sort(channels[reason == 0])
    return Why(
        transmitter,
        labels[transmitter],
        None if assigned == NONE else assigned,
        problem.mhz(tuning, transmitter),
        bool(assignment.fixed[transmitter]),
        0 if assigned == NONE else _tidy(float(cost[here])),
        "" if assigned == NONE else reasons[reason[here]][0],
        "kHz" if problem.is_in_hertz else "channels",
        sorted(
            rivals.values(), key=lambda rival: (not rival.broken, -rival.cost, rival.apart or 0)
        ),
        format_channels(free) if len(free) else "",
        stretches,
    )
