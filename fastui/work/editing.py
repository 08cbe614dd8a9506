"""Questioning and changing a run's plan. For helper processes.

The dashboard holds the list of edits and sends it with each request; the run's files never change.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

import solver
import solver.analysis
import solver.daemon
import solver.formats
import solver.model
from fastui.words import channel_text
from fastui.work.source import ProblemSource, loaded
from solver import Assignment, InputError
from solver.jobs import OutputFiles, Record
from solver.model import NONE, Flags, Ints
from solver.words import counted, number

MOST_BROKEN = 5000
MOST_REPLAYED = 200
EditKind = Literal["move", "fix", "block"]


class Edit(NamedTuple):
    kind: EditKind
    transmitter: int
    text: str = ""


Edits = tuple[Edit, ...]


@dataclass(frozen=True)
class Edited:
    problem: "solver.model.SettledProblem"
    channels: Ints
    fixed: Flags
    said: str = ""
    """What the last edit did."""


class BrokenRule(NamedTuple):
    transmitter: int
    fields: tuple[str, ...]
    sentence: str


@dataclass(frozen=True)
class Examination:
    channels: Ints
    fixed: Flags
    verdict: str
    is_valid: bool
    broken: list[BrokenRule]
    occupancy: "solver.analysis.Occupancy"
    ground: "solver.analysis.Ground | None"


def source_of(folder: Path, record: Record) -> ProblemSource:
    if source := ProblemSource.of_run(folder, record):
        return source
    raise InputError("this folder keeps no copy of its problem", "Use fastui why or fastui check")


def edited(folder: Path, record: Record, edits: Edits) -> Edited:
    path = OutputFiles(folder, record.name).assignment
    plan = source_of(folder, record), path, path.stat().st_mtime_ns
    # A long list that was saved is replayed in stages, or the recursion would be too deep.
    for end in range(MOST_REPLAYED, len(edits), MOST_REPLAYED):
        _applied(*plan, edits[:end])
    return _applied(*plan, edits)


@lru_cache(maxsize=8)
def _applied(source: ProblemSource, path: Path, stamp: int, edits: Edits) -> Edited:
    inputs, problem = loaded(source)
    if not edits:
        plan = solver.read_assignment(path, problem)
        return Edited(problem, plan.channels, plan.fixed)
    before, (kind, t, text) = _applied(source, path, stamp, edits[:-1]), edits[-1]
    problem, channels, fixed = before.problem, before.channels.copy(), before.fixed.copy()
    label = problem.transmitter_labels[t]
    if kind == "block":
        return _blocked(before, t, text)
    if inputs.problem.is_plan_binding and inputs.problem.plan and inputs.problem.plan.fixed[t]:
        raise InputError(f"the problem itself fixes {label}", "Change that in its file")
    if kind == "move":
        wanted, doubts = _channels(problem, text)
        if len(wanted) != 1 or not _allows(problem, t, wanted):
            raise InputError(f"{text} is not a channel that {label} may use", "Enter shows those")
        channels[t], fixed[t], said = (
            wanted[0],
            True,
            f"Moved {label} to {wanted[0]}, and fixed it.{doubts}",
        )
    elif channels[t] == NONE or not (fixed[t] or _allows(problem, t, channels[[t]])):
        raise InputError(f"{label} has no channel that it may keep", "Move it first")
    else:
        fixed[t] = not fixed[t]
        said = f"{'Fixed' if fixed[t] else 'Unfixed'} {label}."
    if problem.fixed[t]:
        others = np.where(np.arange(problem.size) == t, NONE, problem.pinned)
        problem = replace(problem, start=Assignment(others, True, problem.start.offset))
    return Edited(problem, channels, fixed, said)


def _channels(problem: "solver.model.SettledProblem", text: str) -> tuple[Ints, str]:
    """With a decimal point, they are MHz. Also returns any doubts, as sentences."""
    unit = "MHz" if "." in text.replace("..", "") else ""
    doubts: list[object] = []
    channels = solver.model.parse_channels(
        text, problem.frequencies, doubts.append, unit, are_blocked=True
    )
    return channels, "".join(f" {doubt}." for doubt in doubts)


def _allows(problem: "solver.model.SettledProblem", transmitter: int, channel: Ints) -> bool:
    return bool(problem.allows(problem.cell_of[[transmitter]], channel[:1])[0])


def _blocked(before: Edited, transmitter: int, text: str) -> Edited:
    problem, label = before.problem, before.problem.transmitter_labels[transmitter]
    is_general = text.lower().startswith("all")
    blocked, doubts = _channels(problem, text[3 * is_general :].strip())
    if not len(blocked):
        raise InputError(f"no channel lies in {text}", "Give channels, or a range in MHz")
    problem = problem.with_all_taken()
    if is_general:
        problem = problem.without(blocked)
    else:
        domains = [problem.domain(cell) for cell in range(problem.cells)]
        for cell in set(problem.cell_of[problem.transmitters_by_label[label]].tolist()):
            domains[cell] = solver.model.without(domains[cell], blocked)
        problem = problem.with_domains(domains)
    problem = problem.with_room()
    if len(stuck := np.flatnonzero(problem.outside_domain(before.channels) & before.fixed)):
        raise InputError(f"{problem.transmitter_labels[stuck[0]]} is fixed there", "Unfix it first")
    whom = "" if is_general else f" for {label}"
    return replace(before, problem=problem, said=f"Blocked {text}{whom}.{doubts}")


def examine(folder: Path, record: Record, edits: Edits) -> Examination:
    """From the plain checker, not from what the run reported."""
    plan = edited(folder, record, edits)
    problem, channels, labels = plan.problem, plan.channels, plan.problem.transmitter_labels
    score = solver.model.score(problem, channels, sample=0)
    found = solver.analysis.breaches_by_cost(problem, channels) if score.violations else []
    broken, name = [], problem.names(channels)
    for breach, cost in found[:MOST_BROKEN]:
        ends = (
            text
            for t in (breach.first, breach.second)
            for text in (labels[t], channel_text(channels[t]))
        )
        figures = breach.sign(), str(breach.shortfall), "hard" if math.isinf(cost) else number(cost)
        sentence = problem.describe(breach, name)
        broken.append(BrokenRule(breach.first, (*ends, *figures), sentence))
    faults = (
        [counted(score.hard_violations, "hard constraint") + " broken"]
        if score.hard_violations
        else []
    )
    faults += (
        [f"{len(score.outside_domain):,} on a blocked channel"] if score.outside_domain else []
    )
    verdict = (
        f"Valid: {problem.objective} {number(score.value)}."
        if score.valid
        else f"NOT valid: {', '.join(faults)}."
    )
    scan = loaded(source_of(folder, record))[0].problem.scan
    return Examination(
        channels,
        plan.fixed,
        f"{plan.said} {verdict}".strip(),
        score.valid,
        broken,
        solver.analysis.occupancy(channels, problem, scan),
        solver.analysis.ground(problem, channels),
    )


def inspect(folder: Path, record: Record, edits: Edits, transmitter: int) -> "solver.analysis.Why":
    plan = edited(folder, record, edits)
    assignment = Assignment(plan.channels, plan.fixed)
    return solver.analysis.why(plan.problem, assignment, transmitter)
