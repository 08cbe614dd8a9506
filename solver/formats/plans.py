"""Writing a plan: a row a transmitter, its changes, and a workbook with a row a cell."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from solver.formats.tables.labels import write_label
from solver.formats.tables.table import write_csv
from solver.formats.tables.workbook import write_workbook
from solver.model.arrays import NONE, Floats
from solver.model.assignment import Assignment
from solver.model.checker import survey
from solver.model.problem import Problem
from solver.model.rules.coverage import Coverage

Rows = list[list[object]]


def write_assignment(problem: Problem, assignment: Assignment) -> str:
    """A row a transmitter; those without a channel keep their row, which keeps the order."""
    channels = assignment.channels.tolist()
    columns: dict[str, Iterable[object]] = {
        "transmitter": map(write_label, problem.transmitter_labels),
        "channel": ["" if channel == NONE else channel for channel in channels],
        "fixed": np.where(assignment.fixed, "yes", "no").tolist(),
    }
    if problem.frequencies:
        columns["mhz"] = map(problem.mhz, range(problem.size), channels)
    return write_csv([columns]) + write_csv(zip(*columns.values(), strict=True))


def write_changes(problem: Problem, assignment: Assignment) -> str:
    header, *rows = _changes(problem, assignment)
    return write_csv([header, *([write_label(str(row[0])), *row[1:]] for row in rows)])


def _changes(problem: Problem, assignment: Assignment) -> Rows:
    """The transmitters that are retuned, new, or left unplaced."""
    has_mhz = problem.frequencies is not None
    rows: Rows = [["transmitter", "change", "old", "new", *["old_mhz", "new_mhz"] * has_mhz]]
    before = problem.before(assignment.channels)
    for t in np.flatnonzero(before != assignment.channels).tolist():
        ends = int(before[t]), int(assignment.channels[t])
        change = "added" if ends[0] == NONE else "unplaced" if ends[1] == NONE else "retuned"
        channels = ["" if channel == NONE else channel for channel in ends]
        mhz = [problem.mhz(t, channel) for channel in ends] * has_mhz
        rows.append([problem.transmitter_labels[t], change, *channels, *mhz])
    return rows


def write_plan_workbook(
    problem: Problem,
    assignment: Assignment,
    headings: Sequence[str],
    removed: Iterable[Sequence[object]] = (),
) -> bytes:
    """`headings` are the planner's own for the carriers; `removed` has labels and channels."""
    cells = problem.transmitters_by_label
    most, channels = max(map(len, cells.values())), assignment.channels.tolist()
    mhz = [f"MHz {index + 1}" for index in range(most)] if most > 1 else ["MHz"]
    plan: Rows = [["cell", *carrier_columns(headings, most), *mhz * bool(problem.frequencies)]]
    for label, members in cells.items():
        padding = [None] * (most - len(members))
        own = [None if channels[t] == NONE else channels[t] for t in members]
        frequencies = [
            float(text) if (text := problem.mhz(t, channels[t])) else None for t in members
        ]
        plan.append([label, *own, *padding, *frequencies * bool(problem.frequencies)])
    if (problem.present[~problem.fixed] == NONE).all():
        return write_workbook({"plan": plan})
    header, *rows = _changes(problem, assignment)
    rows = [[*row[:4], *(float(str(mhz)) if mhz else None for mhz in row[4:])] for row in rows]
    gone: Iterable[list[object]] = ([label, "removed", channel] for label, channel in removed)
    return write_workbook({"plan": plan, "changes": chain([header], rows, gone)})


def carrier_columns(headings: Sequence[str], count: int) -> list[str]:
    """The planner's own headings, with as many more in their pattern as are needed."""
    names = list(headings[:count])
    if not names or (len(names) == 1 < count and not re.search(r"(?i)bcch|\d$", names[0])):
        return ["channel"] if count == 1 else [f"channel {index + 1}" for index in range(count)]
    while len(names) < count:
        last = re.fullmatch(r"(.*?)(\d+)", names[-1])
        names.append(f"{last[1]}{int(last[2]) + 1}" if last else f"TCH{len(names)}")
    return names


def write_coverage(problem: Problem, assignment: Assignment) -> str:
    """A row a point, with the margin and the worst interferer on its cell's worst transmitter."""
    found, rule = survey(problem, assignment.channels), problem.rule(Coverage)
    assert rule
    names = [*map(write_label, problem.labels), ""]

    def shown(values: Floats) -> list[object]:
        return [value if abs(value) < 1e9 else "" for value in (values.round(2) + 0).tolist()]

    columns: dict[str, Iterable[object]] = {
        "point": map(write_label, rule.points),
        "cell": map(names.__getitem__, rule.server.tolist()),
        "dbm": shown(rule.signal),
        "margin_db": shown(found.margin),
        "worst_interferer": map(names.__getitem__, found.worst.tolist()),
        "covered": np.select(
            [~found.coverable, found.lost == 0, found.lost == 1], ["never", "yes", "no"], "partly"
        ).tolist(),
    }
    return write_csv([columns]) + write_csv(zip(*columns.values(), strict=True))
