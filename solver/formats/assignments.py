"""Assignment files, which are also start files."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from solver.formats.coordinators.frequency import Frequency
from solver.formats.frequency_lists import find_frequencies
from solver.formats.sources.files import read_grid
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import Reading
from solver.formats.sources.source import is_total, number
from solver.formats.tables import quantities
from solver.formats.tables.carriers import Carrier, carrier_headings, carriers_of, read_carriers
from solver.formats.tables.columns import Columns, missing_header
from solver.formats.tables.headings import (
    CHANNEL,
    FIXED,
    GROUP,
    LABEL,
    MHZ,
    Statements,
)
from solver.formats.tables.labels import LabelFinder, read_label, write_label
from solver.model.arrays import NONE
from solver.model.assignment import Assignment, StartFile
from solver.model.base import BaseProblem
from solver.model.channels.footprints import NARROWEST, WIFI_STEP
from solver.model.errors import quoted, some

_ROLES = (LABEL, CHANNEL, FIXED, MHZ)
_USUAL = "transmitter,channel,fixed"


def read_assignment(
    path: str | os.PathLike[str],
    problem: BaseProblem,
    *,
    columns: str | None = None,
    encoding: str | None = None,
) -> Assignment:
    """Read an assignment or start file, whole or partial, for `problem`."""
    reading = Reading(Statements.parse(columns), encoding, raster=problem.frequencies)
    assignment = parse_assignment(read_grid(Path(path), reading), problem)
    assignment.input_warnings = tuple(reading.finish())
    return assignment


def parse_assignment(text: Grid, problem: BaseProblem, is_outdated: bool = False) -> StartFile:
    """An outdated assignment may have rows for transmitters that have since been removed."""
    finder = LabelFinder(problem.transmitters_by_label)
    text.record.kind = "an assignment"
    if problem.is_in_hertz and (listed := find_frequencies(text, True)) is not None:
        return deal_out(text, _by_frequency(text, listed, problem, finder), problem, is_outdated)
    table = text.expect(finder.labels)
    columns = Columns.find(
        table, (*_ROLES, GROUP) if problem.groups else _ROLES, (LABEL, CHANNEL), finder
    )
    carriers = read_carriers(columns) if columns else _without_header(table, problem, finder)
    start = deal_out(text, carriers, problem, is_outdated)
    start.headings = carrier_headings(columns) if columns else ()
    return start


def _by_frequency(
    text: Grid, listed: list[Frequency], problem: BaseProblem, finder: LabelFinder
) -> Iterator[Carrier]:
    """By name if the file has the problem's; else in its order. Off the raster means fixed."""
    labels = [write_label(item.label) for item in listed]
    if not any(finder.find(label) for label in labels):
        if len(listed) != problem.size:
            cause = f"the list has {len(listed)} frequencies for {problem.size} transmitters"
            raise text.error(None, cause, "Give one for each, in order; or a table of cell,mhz")
        text.note("the frequencies go to the transmitters in their order")
        labels = list(map(write_label, problem.transmitter_labels))
    for item, label in zip(listed, labels, strict=True):
        channel, offset = quantities.place(text, item.line, f"{item.mhz:f}", "MHz", True)
        yield Carrier(item.line, label, channel, offset > 0, offset)


def deal_out(
    text: Grid, carriers: Iterable[Carrier], problem: BaseProblem, is_outdated: bool
) -> StartFile:
    """Give the carriers to the transmitters of their label, and group if named, in order."""
    known = problem.transmitters_by_label
    finder, departed = LabelFinder(known), list[Carrier]()
    names = zip(problem.labels, map(str.casefold, problem.groups), strict=False)
    groups = {name: cell for cell, name in enumerate(names)}
    dealt: dict[tuple[str, int | None], list[Carrier]] = {}
    for carrier in carriers:
        label = finder.find(carrier.label)
        cell = (
            None if carrier.group is None else groups.get((label or "", carrier.group.casefold()))
        )
        is_known = label is not None and (cell is not None or not carrier.group)
        is_on = label is not None and (known[label] if cell is None else problem.demand[cell])
        if label is not None and is_known and (is_on or not is_outdated):
            dealt.setdefault((label, cell), []).append(carrier)
        elif label is None and is_total(carrier.label):
            text.warn(carrier.line, f"the row {quoted(carrier.label)} is left out as totals")
        elif is_outdated:
            departed.append(carrier)
        elif label is None:
            cause = f"unknown transmitter {quoted(carrier.label)}"
            remedy = f"{finder.nearest(carrier.label)}Use the problem's labels, or remove the row"
            raise text.error(carrier.line, cause, remedy)
        else:
            cause = f"{quoted(label)} has no group {quoted(carrier.group or '')}"
            raise text.error(carrier.line, cause, "Use those of the table cells")
    seats, surplus = [Carrier(0, "", NONE, False)] * problem.size, []
    # Rows that name their group come first; the others take what is left of their label.
    for (label, cell), rows in sorted(dealt.items(), key=lambda item: item[0][1] is None):
        members = [t for t in known[label] if not seats[t].label]
        if cell is not None:
            members = list(range(problem.first[cell], problem.first[cell + 1]))
        if len(rows) > len(members):
            rows, extra = _within_demand(text, rows, len(members), is_outdated)
            surplus += [(int(problem.cell_of[(members or known[label])[-1]]), own) for own in extra]
        for transmitter, row in zip(members, rows, strict=False):
            seats[transmitter] = row
    if departed:
        _warn_of_departed(text, departed, finder)
    lines, _, channels, fixed, offsets, _, widths = zip(*seats, strict=True)
    if any(widths):
        _require_same_widths(text, seats, problem)
    start = StartFile(channels, fixed, offsets)
    start.name, start.lines, start.surplus = text.name, lines, surplus
    start.departed = [
        (read_label(row.label), row.channel) for row in departed if row.channel != NONE
    ]
    text.note(f"{int((start.channels != NONE).sum()):,} channels, {sum(fixed):,} of them fixed")
    return start


def _require_same_widths(text: Grid, seats: list[Carrier], problem: BaseProblem) -> None:
    sizes = problem.footprints.size if problem.footprints else np.full(problem.cells, NARROWEST)
    for seat, width in zip(seats, (sizes[problem.cell_of] * WIFI_STEP).tolist(), strict=True):
        if seat.width not in (0, width):
            cause = f"{quoted(seat.label)} has {seat.width} MHz here, and {width} in the problem"
            raise text.error(seat.line, cause, "Correct its width in the table cells")


def _warn_of_departed(text: Grid, departed: list[Carrier], finder: LabelFinder) -> None:
    names = (
        f"{quoted(row.label)} (fixed)" if row.is_fixed else quoted(row.label) for row in departed
    )
    cause, first = (
        f"taken off the air, as not in the problem: {some(dict.fromkeys(names))}",
        departed[0],
    )
    is_unknown = finder.find(first.label) is None
    text.warn(first.line, cause, finder.nearest(first.label).strip() if is_unknown else "")


def _within_demand(
    text: Grid, rows: list[Carrier], demand: int, is_outdated: bool
) -> tuple[list[Carrier], list[int]]:
    """The rows that get a transmitter, the fixed among them; and the channels of the others."""
    name = quoted(read_label(rows[0].label))
    if not is_outdated:
        cause = f"{name} has more rows or carriers than its demand of {demand}"
        raise text.error(rows[demand].line, cause, "Remove the extra ones, or give --replan")
    ranked = sorted(range(len(rows)), key=lambda i: (not rows[i].is_fixed, rows[i].channel == NONE))
    if (surplus := rows[ranked[demand]]).is_fixed:
        cause = f"{name} has more fixed channels than its demand of {demand}"
        raise text.error(surplus.line, cause, "Unfix or remove those that are to go")
    extra = [rows[i].channel for i in ranked[demand:] if rows[i].channel != NONE]
    return [rows[i] for i in sorted(ranked[:demand])], extra


def read_rows(path: Path) -> tuple[list[str], list[int], list[bool]]:
    """The labels, channels and fixed flags of a file that we wrote, without its problem."""
    columns = Columns.find(read_grid(path), _ROLES[:3], (LABEL, CHANNEL))
    rows = list(read_carriers(columns)) if columns else []
    labels = [read_label(row.label) for row in rows]
    return labels, [row.channel for row in rows], [row.is_fixed for row in rows]


def _without_header(table: Grid, problem: BaseProblem, finder: LabelFinder) -> Iterator[Carrier]:
    text, rows = table, list(table.rows())
    if not rows:
        raise text.error(1, "the file is empty", f"Write rows of {_USUAL}")
    table.account()
    margin = min(next(i for i, field in enumerate(fields) if field) for _, fields in rows)
    rows = [(line, fields[margin:]) for line, fields in rows]

    def is_channel(word: str) -> bool:
        return number(word) is not None or not quantities.names_in(text, 0, word or "-")[1]

    while len(rows) > 1 and not is_channel(rows[0][1][0]) and not any(rows[0][1][1:]):
        if finder.find(rows[0][1][0]) is not None:
            break
        del rows[0]
    words = [(line, field) for line, fields in rows for field in fields if field]
    widest = max(sum(map(bool, fields)) for _, fields in rows)
    is_list = widest == 1 or widest > 3 or (len(rows) == 1 and widest == problem.size)
    is_label = number(words[0][1]) is None and finder.find(words[0][1]) is not None
    if is_list and is_channel(words[0][1]) and not is_label:
        yield from _bare_list(text, words, problem)
        return
    if finder.find(rows[0][1][0]) is None and not any(map(str.isdigit, "".join(rows[0][1][1:2]))):
        raise missing_header(table, _ROLES, (LABEL, CHANNEL), _USUAL)
    text.note(
        "no header, so each row is a label, then "
        + ("its channels" if widest > 3 else "channel and fixed")
    )
    for line, (label, *fields) in rows:
        *listed, flag = [*fields, ""] if widest > 3 else [*fields, "", ""][:2]
        if widest <= 3 and any(fields[2:]):
            raise text.error(line, "the row has a field too many", f"Begin with {_USUAL}")
        yield from carriers_of(text, line, label, [(word, "") for word in listed or [""]], flag)


def _bare_list(text: Grid, words: list[tuple[int, str]], problem: BaseProblem) -> Iterator[Carrier]:
    if len(words) != problem.size:
        cause = f"the list has {len(words)} channels for {problem.size} transmitters"
        raise text.error(words[-1][0], cause, "Give one for each transmitter, with 0 for none")
    text.note("a bare list of channels, with 0 for none")
    for (line, word), label in zip(words, problem.transmitter_labels, strict=True):
        yield Carrier(line, write_label(label), quantities.channel(text, line, word) or NONE, False)
