"""The planner's own table `cells`, given back with a new plan in it."""

import re
from collections.abc import Iterator
from decimal import Decimal

from solver.formats import headings as role
from solver.formats.networks.cells import CellTable
from solver.formats.outputs.files import Marked
from solver.formats.tables.labels import read_label
from solver.model.arrays import NONE
from solver.model.assignment import Assignment
from solver.model.channels.footprints import NARROWEST, WIFI_STEP
from solver.model.channels.grammar import MHZ
from solver.model.problem import Problem
from solver.model.settled import SettledProblem

ADDED = ("previous", "change")
# What a spreadsheet holds as a number and shows as it was written.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})|-?(0|[1-9]\d{0,5})\.\d{0,17}[1-9]")


def own_sheet(
    cells: CellTable, stated: Problem, problem: SettledProblem, plan: Assignment
) -> Iterator[list[object]]:
    """Every column stays, and so do the rows that the recipe does not keep.

    A row that changes is marked, and says what it had.
    """
    table, tuning = cells.table, problem.tuned(plan)
    header = list(table.headings)
    targets = {own.place: own.unit for own in table.all(role.CHANNEL)}
    if not targets:
        targets = {len(header): ""}
        header.append("channel")
    header += [name for name in ADDED if name not in header]
    previous, change = map(header.index, ADDED)
    yield list(header)

    def written(transmitter: int, unit: str, width: str) -> str:
        channel, mhz = int(plan.channels[transmitter]), problem.mhz(tuning, transmitter)
        if unit:
            return f"{(Decimal(mhz) / MHZ[unit]).normalize():f}"
        return f"{mhz} MHz" if plan.offset[transmitter] > 0 else f"{channel}{width}"

    fields, todays = dict(table.rows()), _todays(stated)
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
        if sorted(plan.channels[placed].tolist()) != sorted(todays[cell]):
            before, width = [given[place] for place in targets if given[place]], ""
            # A width that only the channel's own spelling gave must not be lost with that.
            is_said = any(given[column.place] for column in table.all(role.WIDTH))
            sizes = problem.footprints if problem.footprints and problem.footprints.wifi else None
            if sizes and ("/" in "".join(before) or (sizes.size[cell] > NARROWEST and not is_said)):
                width = f"/{sizes.size[cell] * WIFI_STEP}"
            for index, (place, unit) in enumerate(targets.items()):
                own = placed[index:] if index == len(targets) - 1 else placed[index : index + 1]
                word = "; ".join(written(t, unit, width) for t in own)
                row[place] = row[place] if word == given[place] else Marked(_typed(word))
            for index, column in enumerate(table.all(role.MHZ)):
                word = problem.mhz(tuning, placed[index]) if index < len(placed) else ""
                row[column.place] = Marked(_typed(word))
            row[previous] = _typed("; ".join(before))
            row[change] = _change(len(todays[cell]), len(placed), len(members))
        yield row


def _todays(problem: Problem) -> list[list[int]]:
    """The channels that the table gives each cell."""
    found: list[list[int]] = [[] for _ in problem.labels]
    if plan := problem.plan:
        seated = zip(problem.cell_of.tolist(), plan.channels.tolist(), strict=True)
        for cell, channel in (*seated, *plan.surplus):
            found[cell] += [] if channel == NONE else [channel]
    return found


def _change(before: int, placed: int, demand: int) -> str:
    if placed < demand:
        return "unplaced"
    return "removed" if not placed else "retuned" if before else "added"


def _typed(field: str) -> object:
    if not _PLAIN_NUMBER.fullmatch(field):
        return read_label(field)
    return float(field) if "." in field else int(field)
