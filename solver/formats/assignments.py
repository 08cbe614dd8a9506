"""Assignment files, which are also start files."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from pathlib import Path

import numpy as np

from solver.formats.tables.table import Table, read_label, write_csv, write_label
from solver.formats.tables.text import Text, number, read_text
from solver.model.arrays import NONE
from solver.model.assignment import Assignment
from solver.model.errors import InputError, quoted
from solver.model.limits import MAX_CHANNEL
from solver.model.problem import Problem

TRANSMITTER = ("transmitter", "cell", "label", "site", "id", "name")
_COLUMNS = (TRANSMITTER, ("channel", "frequency"), ("fixed",))
_FIXED = dict.fromkeys(["yes", "y", "true", "1", "1.0", "x", "fixed"], True)
_FIXED |= dict.fromkeys(["no", "n", "false", "0", "0.0", "", "free"], False)

Records = Iterable[tuple[int, list[str]]]


class AssignmentFile(Assignment):
    """An assignment that knows the line of each channel, for error messages."""

    name: str
    lines: list[int]
    warnings: list[str]

    def refusal(self, transmitter: int, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self.name, self.lines[transmitter] or None)


def read_assignment(path: str | os.PathLike[str], problem: Problem) -> Assignment:
    """Read an assignment or start file, whole or partial, for `problem`."""
    return parse_assignment(read_text(Path(path)), problem)


def parse_assignment(text: Text, problem: Problem, is_outdated: bool = False) -> AssignmentFile:
    """An outdated assignment may have rows for transmitters that have since been removed."""
    channels, fixed = [NONE] * problem.size, [False] * problem.size
    lines, removed = [0] * problem.size, []
    seen: Counter[str] = Counter()
    known, finder = problem.transmitters_by_label, LabelFinder(problem)
    for line, (field, channel, flag) in _records(Table.of(text), problem):
        label = finder.find(field)
        if is_outdated and (label is None or seen[label] == len(known[label])):
            removed.append((line, field))
            continue
        if label is None:
            cause = f"unknown transmitter {quoted(field)}"
            raise text.error(line, cause, "Use the labels of the problem, or remove the row")
        if seen[label] == len(known[label]):
            cause = f"{quoted(label)} has more rows than its demand of {seen[label]}"
            raise text.error(line, cause, "Remove the extra rows")
        if flag.casefold() not in _FIXED:
            raise text.error(line, f"fixed is {quoted(flag)}", "Write yes or no")
        transmitter = known[label][seen[label]]
        seen[label] += 1
        fixed[transmitter], lines[transmitter] = _FIXED[flag.casefold()], line
        if channel or fixed[transmitter]:
            channels[transmitter] = text.whole(line, channel, "the channel", MAX_CHANNEL)
    for line, field in removed[:1]:
        text.warn(
            line,
            f"taken off the air: {quoted(field)}, the first of {len(removed)} not in the problem",
        )
    assignment = AssignmentFile(channels, fixed)
    assignment.name, assignment.lines, assignment.warnings = text.name, lines, text.warnings
    return assignment


def read_rows(path: Path) -> tuple[list[str], list[int], list[bool]]:
    """The labels, channels and fixed flags of a file that we wrote, without its problem."""
    text = read_text(path)
    header = Table.of(text).header(*_COLUMNS)
    rows = list(header.records(*_COLUMNS)) if header else []
    return (
        [read_label(fields[0]) for _, fields in rows],
        [text.whole(line, fields[1], "the channel", MAX_CHANNEL) for line, fields in rows],
        [_FIXED.get(fields[2].casefold(), False) for _, fields in rows],
    )


class LabelFinder:
    def __init__(self, problem: Problem) -> None:
        self._known = problem.transmitters_by_label

    def find(self, field: str) -> str | None:
        label = read_label(field)
        return label if label in self._known else self._by_number.get(number(field))

    @cached_property
    def _by_number(self) -> dict[Decimal | None, str | None]:
        """A spreadsheet saves the label `007` as `7`; that is clear unless `07` exists too."""
        found: dict[Decimal | None, str | None] = {}
        for label in self._known:
            value = number(label)
            found[value] = None if value in found else label
        return found | {None: None}


def _records(table: Table, problem: Problem) -> Records:
    if header := table.header(*_COLUMNS[:2]):
        return header.records(*_COLUMNS)
    rows = [(line, fields) for line, fields in table.rows()]
    if not rows:
        raise table.text.error(1, "the file is empty", "Write rows of transmitter,channel,fixed")
    margin = min(next(i for i, field in enumerate(fields) if field) for _, fields in rows)
    rows = [(line, fields[margin:]) for line, fields in rows]
    while len(rows) > 1 and number(rows[0][1][0]) is None and not any(rows[0][1][1:]):
        if read_label(rows[0][1][0]) in problem.transmitters_by_label:
            break
        del rows[0]
    words = [(line, field) for line, fields in rows for field in fields if field]
    widest = max(sum(map(bool, fields)) for _, fields in rows)
    is_list = widest == 1 or widest > 3 or (len(rows) == 1 and widest == problem.size)
    if is_list and number(words[0][1]) is not None:
        return _bare_list(table.text, words, problem)
    if widest > 3:
        remedy = "Begin with the line transmitter,channel,fixed"
        raise table.text.error(rows[0][0], "the header is missing", remedy)
    return [(line, [*fields, "", ""][:3]) for line, fields in rows]


def _bare_list(
    text: Text, words: list[tuple[int, str]], problem: Problem
) -> Iterator[tuple[int, list[str]]]:
    if len(words) != problem.size:
        cause = f"the list has {len(words)} channels for {problem.size} transmitters"
        raise text.error(words[-1][0], cause, "Give one for each transmitter, with 0 for none")
    for (line, word), label in zip(words, problem.transmitter_labels, strict=True):
        yield line, [write_label(label), "" if number(word) == 0 else word, ""]


@dataclass(frozen=True)
class ChannelPlan:
    """The frequency of channel 1, and the spacing, in MHz."""

    first: Decimal
    spacing: Decimal

    @classmethod
    def parse(cls, text: str) -> "ChannelPlan":
        first, spacing, *rest = [number(part.strip()) for part in f"{text},".split(",")]
        if (
            first is None
            or spacing is None
            or len(rest) != 1
            or not (0 <= first < 1e9 and 0 < spacing < 1e9)
        ):
            remedy = "Give the MHz of channel 1 and the spacing, as in 935.2,0.2"
            raise InputError(f"the plan {quoted(text)} is not understood", remedy)
        return cls(first, spacing)

    def mhz(self, channel: int) -> str:
        return "" if channel == NONE else f"{self.first + (channel - 1) * self.spacing:f}"


def write_assignment(
    problem: Problem, assignment: Assignment, plan: ChannelPlan | None = None
) -> str:
    """A row a transmitter; those without a channel keep their row, which keeps the order."""
    channels = assignment.channels.tolist()
    columns: dict[str, Iterable[object]] = {
        "transmitter": map(write_label, problem.transmitter_labels),
        "channel": ["" if channel == NONE else channel for channel in channels],
        "fixed": np.where(assignment.fixed, "yes", "no").tolist(),
    }
    if plan:
        columns["mhz"] = map(plan.mhz, channels)
    return write_csv([columns]) + write_csv(zip(*columns.values(), strict=True))


def write_changes(problem: Problem, assignment: Assignment, plan: ChannelPlan | None = None) -> str:
    """The transmitters that are retuned or new."""
    rows: list[list[object]] = [
        ["transmitter", "change", "old", "new", *["old_mhz", "new_mhz"] * bool(plan)]
    ]
    for t in np.flatnonzero(problem.present != assignment.channels).tolist():
        old, new = int(problem.present[t]), int(assignment.channels[t])
        change = ["added", ""] if old == NONE else ["retuned", str(old)]
        frequencies = [plan.mhz(old), plan.mhz(new)] if plan else []
        rows.append([write_label(problem.transmitter_labels[t]), *change, new, *frequencies])
    return write_csv(rows)
