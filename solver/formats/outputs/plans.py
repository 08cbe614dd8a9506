"""Writing a plan: a row a transmitter, its changes, and a workbook with a row a cell."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from solver.formats.frequencies import WSM_HEADER
from solver.formats.outputs.files import write_csv
from solver.formats.tables.labels import write_label
from solver.model.arrays import NONE, Floats
from solver.model.assignment import Assignment
from solver.model.rules.coverage import Coverage
from solver.model.rules.rule import Spelling
from solver.model.settled import SettledProblem

Rows = list[list[object]]
MOST_CARRIER_COLUMNS = 960
"""A header is read up to its 1,000th column, and there are other columns too."""


def assignment_rows(problem: SettledProblem, assignment: Assignment) -> list[dict[str, Any]]:
    """The rows of its file, as Python's own values."""
    columns = _columns(problem, assignment, str)
    columns["channel"] = (None if channel == "" else channel for channel in columns["channel"])
    columns["fixed"] = assignment.fixed.tolist()
    if "mhz" in columns:
        columns["mhz"] = map(_number, columns["mhz"])
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def write_assignment(problem: SettledProblem, assignment: Assignment) -> str:
    """A row a transmitter; those without a channel keep their row, which keeps the order."""
    columns = _columns(problem, assignment, write_label)
    return write_csv([columns]) + write_csv(zip(*columns.values(), strict=True))


def _columns(
    problem: SettledProblem, assignment: Assignment, spell: Spelling
) -> dict[str, Iterable[Any]]:
    columns: dict[str, Iterable[Any]] = {
        "transmitter": map(spell, problem.transmitter_labels),
        "channel": map(_channel, assignment.channels.tolist()),
        "fixed": np.where(assignment.fixed, "yes", "no").tolist(),
    }
    if problem.frequencies:
        columns["mhz"] = map(partial(problem.mhz, problem.tuned(assignment)), range(problem.size))
    if problem.groups:
        columns["group"] = (spell(problem.groups[cell]) for cell in problem.cell_of.tolist())
    return columns


def _channel(channel: int) -> object:
    return "" if channel == NONE else channel


def _number(mhz: str) -> object:
    return float(mhz) if mhz else None


def write_changes(problem: SettledProblem, assignment: Assignment) -> str:
    return write_csv(_changes(problem, assignment, write_label, str))


def change_rows(problem: SettledProblem, assignment: Assignment) -> list[dict[str, Any]]:
    """With the columns of the file of changes, and `None` for no channel."""
    columns, *rows = _changes(problem, assignment, str, _number)
    return [
        {str(key): None if value == "" else value for key, value in zip(columns, row, strict=True)}
        for row in rows
    ]


def _changes(
    problem: SettledProblem, assignment: Assignment, spell: Spelling, mhz: Callable[[str], object]
) -> Iterator[list[object]]:
    """The transmitters that are retuned, new, or left unplaced."""
    today, new = problem.today, problem.tuned(assignment)
    assert today
    carrier = today.predecessors(problem.grouping, new)
    old = today.on_air.joined(problem.locate(Assignment([NONE])))[carrier]
    more = ["old_mhz", "new_mhz"] if problem.frequencies else []
    yield ["transmitter", "change", "old", "new", *more, *(["group"] if problem.groups else [])]
    for t in np.flatnonzero(old.hertz != new.hertz).tolist():
        ends = int(old.channels[t]), int(new.channels[t])
        change = "added" if ends[0] == NONE else "unplaced" if ends[1] == NONE else "retuned"
        row: list[object] = [spell(problem.transmitter_labels[t]), change, *map(_channel, ends)]
        if problem.frequencies:
            row += [mhz(problem.mhz(old, t)), mhz(problem.mhz(new, t))]
        yield [*row, spell(problem.groups[problem.cell_of[t]])] if problem.groups else row


def plan_sheets(
    problem: SettledProblem,
    assignment: Assignment,
    headings: Sequence[str],
    removed: Iterable[Sequence[object]] = (),
) -> dict[str, Iterable[list[object]]]:
    """`headings` are the planner's own for the carriers; `removed` has labels and channels."""
    plan = _plan_rows(problem, assignment, headings)
    if problem.today is None:
        return {"plan": plan}
    gone: Iterable[list[object]] = ([label, "removed", channel] for label, channel in removed)
    return {"plan": plan, "changes": chain(_changes(problem, assignment, str, _number), gone)}


def _plan_rows(problem: SettledProblem, assignment: Assignment, headings: Sequence[str]) -> Rows:
    cells, tuning = problem.transmitters_by_label, problem.tuned(assignment)
    channels, fixed = assignment.channels.tolist(), assignment.fixed.tolist()
    most = max(map(len, cells.values()))
    most = min(most, MOST_CARRIER_COLUMNS // 2 if problem.frequencies else MOST_CARRIER_COLUMNS)
    mhz = [f"MHz {index + 1}" for index in range(most)] if most > 1 else ["MHz"]
    header = ["cell", *carrier_columns(headings, most), *(mhz if problem.frequencies else [])]

    def shown(t: int) -> object:
        # Only a lone column of MHz is read back, so a channel off the raster must speak for itself.
        if most > 1 and tuning.offset is not None and tuning.offset[t] > 0:
            return f"{problem.mhz(tuning, t)} MHz"
        return _channel(channels[t])

    plan: Rows = [[*header, "fixed"]]
    for label, members in cells.items():
        for part, flag in _row_parts(members, most, channels, fixed):
            room = [None] * (most - len(part))
            row: list[object] = [label, *map(shown, part), *room]
            if problem.frequencies:
                row += [*(_number(problem.mhz(tuning, t)) for t in part), *room]
            plan.append([*row, flag])
    return plan


def _row_parts(
    members: Sequence[int], most: int, channels: list[int], fixed: list[bool]
) -> Iterator[tuple[Sequence[int], str]]:
    """A cell's transmitters in rows that fit, and that one word in `fixed` describes."""
    begin = 0
    while begin < len(members):
        part = members[begin : begin + most]
        placed = [at for at, t in enumerate(part) if channels[t] != NONE]
        held = [fixed[part[at]] for at in placed]
        if not any(held[:1]):
            flag, meant = "no", [False] * len(held)
        elif placed[0] == 0 and held[1:2] == [False]:
            flag, meant = "first", [at == 0 for at in placed]
        else:
            flag, meant = "yes", [True] * len(held)
        wrong = (at for at, one, other in zip(placed, held, meant, strict=True) if one != other)
        end = next(wrong, len(part))
        if begin + end < len(members):
            # Empty fields at the end of a row hold no place, so they go on to the next.
            end = 1 + max((at for at in placed if at < end), default=0)
        yield part[:end], flag
        begin += end


def carrier_columns(headings: Sequence[str], count: int) -> list[str]:
    """The planner's own headings, with as many more in their pattern as are needed."""
    names = list(headings[:count])
    if not names or (len(names) == 1 < count and not re.search(r"(?i)bcch|\d$", names[0])):
        return ["channel"] if count == 1 else [f"channel {index + 1}" for index in range(count)]
    while len(names) < count:
        last = re.fullmatch(r"(.*?)(\d+)", names[-1])
        names.append(f"{last[1]}{int(last[2]) + 1}" if last else f"TCH{len(names)}")
    return names


def write_coverage(problem: SettledProblem, assignment: Assignment) -> str:
    """A row a point, with the margin and the worst interferer on its cell's worst transmitter."""
    rule = problem.rule(Coverage)
    assert rule
    found = rule.survey(problem.grouping, problem.tuned(assignment))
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


def _placed(problem: SettledProblem, assignment: Assignment) -> Iterator[tuple[str, Decimal]]:
    tuning = problem.tuned(assignment)
    for transmitter, channel in enumerate(assignment.channels.tolist()):
        if channel != NONE:
            yield problem.transmitter_labels[transmitter], Decimal(problem.mhz(tuning, transmitter))


def write_list(problem: SettledProblem, assignment: Assignment) -> str:
    """In the order of the transmitters, with at least three decimals."""
    values = (mhz for _, mhz in _placed(problem, assignment))
    return "".join(f"{mhz:.3f}\n" if mhz == round(mhz, 3) else f"{mhz:f}\n" for mhz in values)


def write_wsm(problem: SettledProblem, assignment: Assignment) -> str:
    """WSM knows no quotation marks, so a label loses its semicolons."""
    rows = [";".join(WSM_HEADER)]
    for label, mhz in _placed(problem, assignment):
        name, khz = write_label(re.sub(r'[;"\s]', " ", label).strip()), (mhz * 1000).normalize()
        rows.append(f"{name};0;{khz:f};0;{khz:f};{khz:f};2;5")
    return "\n".join(rows) + "\n"
