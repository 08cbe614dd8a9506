"""The planner's own table `cells`, given back with a new plan in it."""

import contextlib
import datetime
import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from itertools import takewhile

from solver.formats import headings as role
from solver.formats.networks.cells import CellTable
from solver.formats.outputs.files import Marked
from solver.formats.sources.source import Date
from solver.formats.tables.labels import read_label
from solver.model.arrays import NONE
from solver.model.assignment import Assignment
from solver.model.channels.footprints import NARROWEST, WIFI_STEP
from solver.model.channels.grammar import MHZ
from solver.model.channels.kinds import LTE_PCI, NR_PCI, PCI
from solver.model.problem import Problem
from solver.model.settled import SettledProblem

Sheets = dict[str, Iterable[list[object]]]

ADDED = ("previous", "change")
# What a spreadsheet holds as a number and shows as it was written.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})|-?(0|[1-9]\d{0,5})\.\d{0,17}[1-9]")
_PARTS_OF_A_PCI: dict[str, Callable[[int], int]] = {
    r"pss(id)?|nid2|physicallayer(sub)?(cell)?id(entity)?|(pci)?mod(ulo)?3": lambda pci: pci % 3,
    r"sss(id)?|nid1|physicallayercellid(entity)?group|pcigroup": lambda pci: pci // 3,
    r"(pci)?mod(ulo)?4": lambda pci: pci % 4,
    r"(pci)?mod(ulo)?6": lambda pci: pci % 6,
    r"(pci)?mod(ulo)?30": lambda pci: pci % 30,
}
"""By the headings of the columns that follow from it."""


def with_own_sheets(
    sheets: Sheets, cells: CellTable, stated: Problem, problem: SettledProblem, plan: Assignment
) -> Sheets:
    """`sheets` and the planner's own, so that the workbook can replace the one that was read.

    A lone cell sheet comes first, as that is the one which is read as a problem.
    """
    book, title = cells.grid.reading.workbook, cells.grid.sheet_title
    is_free = title and title.casefold() not in sheets
    cell_sheet: Sheets = {title if is_free else "cells": own_sheet(cells, stated, problem, plan)}
    taken = {name.casefold() for name in (title, *sheets, *cell_sheet)}
    others = (
        {name: book.values(name) for name in book.titles if name.casefold() not in taken}
        if book
        else {}
    )
    return cell_sheet | sheets | others if cells.is_alone else sheets | cell_sheet | others


def own_sheet(
    cells: CellTable, stated: Problem, problem: SettledProblem, plan: Assignment
) -> Iterator[list[object]]:
    """Every column stays, and so do the rows that the recipe does not keep.

    A row that changes is marked, and says what it had.
    """
    table, tuning = cells.table, problem.tuned(plan)
    header = list(table.headings)
    targets = {column.place: column.unit for column in table.all(role.CHANNEL)}
    if not targets:
        targets = {len(header): ""}
        header.append("channel")
    header += [name for name in ADDED if name not in header]
    previous, change = map(header.index, ADDED)
    above = dict(takewhile(lambda row: row[0] < table.line, table.grid.every_row()))
    yield from (list(map(_typed, above.get(line, ()))) for line in range(1, table.line))
    yield list(header)
    parts = {
        place: part
        for place, heading in enumerate(table.headings)
        for pattern, part in _PARTS_OF_A_PCI.items()
        if problem.channel_kind in (LTE_PCI, NR_PCI, PCI)
        and place not in targets
        and re.fullmatch(pattern, role.parse_heading(heading).key)
    }

    def written(transmitter: int, unit: str, width: str) -> str:
        channel, mhz = int(plan.channels[transmitter]), problem.mhz(tuning, transmitter)
        if unit:
            return f"{(Decimal(mhz) / MHZ[unit]).normalize():f}"
        return f"{mhz} MHz" if plan.offset[transmitter] > 0 else f"{channel}{width}"

    fields, todays = dict(table.rows()), _todays(cells)
    cell_in, left_out = (
        {line: cell for cell, line in enumerate(cells.lines)},
        set(map(tuple, table.left_out)),
    )
    for line, stored in fields.items():
        given = (stored + [""] * len(header))[: len(header)]
        if (cell := cell_in.get(line)) is None:
            if tuple(stored[: len(table.headings)]) in left_out:
                yield list(map(_typed, given))
            continue
        given[previous] = given[change] = ""
        row = list(map(_typed, given))
        members = range(problem.first[cell], problem.first[cell + 1])
        placed = [t for t in members if plan.channels[t] != NONE]
        if sorted(plan.channels[placed].tolist()) != sorted(todays[line]):
            placed = _in_todays_places(placed, plan, stated)
            before, width = [given[place] for place in targets if given[place]], ""
            # A width that only the channel's own spelling gave must not be lost with that.
            is_said = any(given[column.place] for column in table.all(role.WIDTH))
            sizes = problem.footprints if problem.footprints and problem.footprints.wifi else None
            if sizes and ("/" in "".join(before) or (sizes.size[cell] > NARROWEST and not is_said)):
                width = f"/{sizes.size[cell] * WIFI_STEP}"
            for index, (place, unit) in enumerate(targets.items()):
                in_column = (
                    placed[index:] if index == len(targets) - 1 else placed[index : index + 1]
                )
                word = "; ".join(written(t, unit, width) for t in in_column)
                row[place] = row[place] if word == given[place] else Marked(_typed(word))
            for index, column in enumerate(table.all(role.MHZ)):
                word = problem.mhz(tuning, placed[index]) if index < len(placed) else ""
                row[column.place] = Marked(_typed(word))
            for place, part in parts.items():
                row[place] = Marked(part(int(plan.channels[placed[0]])) if placed else "")
            row[previous] = _typed("; ".join(before))
            row[change] = _change(len(todays[line]), len(placed), len(members))
        yield row


def _in_todays_places(placed: list[int], plan: Assignment, stated: Problem) -> list[int]:
    """A cell's transmitters, so that each channel that stays is in its column, as a BCCH must."""
    if not (placed and stated.plan):
        return placed
    first, others = int(stated.first[stated.cell_of[placed[0]]]), list(placed)
    places: list[int | None] = []
    for channel in stated.plan.channels[first : first + len(placed)].tolist():
        places.append(next((t for t in others if plan.channels[t] == channel), None))
        others = [t for t in others if t != places[-1]]
    return [others.pop(0) if keeper is None else keeper for keeper in places]


def _todays(cells: CellTable) -> dict[int, list[int]]:
    """The channels that the table gives in each line."""
    found: dict[int, list[int]] = {line: [] for line in cells.lines}
    for carrier in cells.carriers:
        found[carrier.line] += [] if carrier.channel == NONE else [carrier.channel]
    return found


def _change(before: int, placed: int, demand: int) -> str:
    if placed < demand:
        return "unplaced"
    return "removed" if not placed else "retuned" if before else "added"


def _typed(field: str) -> object:
    if isinstance(field, Date):
        for kind in (datetime.datetime, datetime.time):
            with contextlib.suppress(ValueError):
                return kind.fromisoformat(field)
    if not _PLAIN_NUMBER.fullmatch(field):
        return read_label(field)
    return float(field) if "." in field else int(field)
