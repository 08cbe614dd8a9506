"""Reading a plan, to start from or to check, from a file that gives each transmitter a channel."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from solver.formats.cost259_plans import PlanFile
from solver.formats.frequencies import Frequency, read_frequencies, recognise_frequencies
from solver.formats.headings import CHANNEL, FIXED, GROUP, IDENTITIES, LABEL, MHZ, parse_heading
from solver.formats.problems.cost259 import is_cost259
from solver.formats.recipe import Evidence, Finding, Recipe
from solver.formats.sources.files import read_grid
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import Verbatim, is_total, number
from solver.formats.sources.text import as_text
from solver.formats.tables import quantities
from solver.formats.tables.carriers import (
    Carrier,
    CarrierReader,
    carrier_headings,
    recognise_channels,
)
from solver.formats.tables.columns import Table, spelling
from solver.formats.tables.header import Form, Header, not_known
from solver.formats.tables.labels import LabelFinder, read_label
from solver.model.arrays import NONE
from solver.model.assignment import StartFile
from solver.model.base import BaseProblem
from solver.model.channels.bands import Band
from solver.model.channels.footprints import NARROWEST, WIFI_STEP
from solver.model.errors import quoted
from solver.words import some

FORM = Form("assignment", (LABEL, CHANNEL, FIXED, MHZ), (LABEL, CHANNEL))
_BARE_ROW = (LABEL, CHANNEL, FIXED)


def parse_assignment(grid: Grid, problem: BaseProblem, is_outdated: bool = False) -> StartFile:
    """An outdated assignment may have rows for transmitters that have since been removed."""
    if (text := as_text(grid)) and is_cost259(text):
        grid.follow(Finding(Recipe(kind="assignment")))
        return deal_out(grid, PlanFile(text).carriers(problem), problem, is_outdated)
    finder = LabelFinder(problem.transmitters_by_label)
    grid.record.kind = "an assignment"
    if problem.is_in_hertz and (finding := recognise_frequencies(grid, True, is_plan=True)):
        listed = read_frequencies(grid, grid.follow(finding), is_plan=True)
        return deal_out(grid, _by_frequency(grid, listed, problem, finder), problem, is_outdated)
    form = FORM._replace(roles=(*FORM.roles, GROUP)) if problem.groups else FORM
    if header := Header.find(grid.expect(finder.labels), form, finder):
        recognise_channels(header)
    recipe = grid.follow(header.finding() if header else _without_header(grid, problem, finder))
    if not recipe.columns:
        return deal_out(grid, _bare_list(grid, recipe, problem), problem, is_outdated)
    table = Table(grid, recipe, form.roles)
    start = deal_out(grid, _carriers(table, problem.transmitters_by_label), problem, is_outdated)
    start.headings = carrier_headings(table) if table.line else ()
    return start


def _carriers(table: Table, known: Mapping[str, Sequence[int]] = {}) -> Iterator[Carrier]:
    reader = CarrierReader(table)
    for line, (label, group, *fields) in table.records(LABEL, GROUP, *reader.wanted):
        is_one_radio = len(known.get(read_label(label), ())) < 2
        yield from reader.read(
            line, label, fields, read_label(group) if table.has(GROUP) else None, is_one_radio
        )


def _by_frequency(
    grid: Grid, listed: list[Frequency], problem: BaseProblem, finder: LabelFinder
) -> Iterator[Carrier]:
    """By name if the file has the problem's; else in its order. Off the raster means fixed."""
    labels: list[str] = [Verbatim(item.label) for item in listed]
    if not any(finder.find(label) for label in labels):
        if len(listed) != problem.size:
            cause = f"the list has {len(listed)} frequencies for {problem.size} transmitters"
            raise grid.error(None, cause, "Give one for each, in order; or a table of cell,mhz")
        grid.note("the frequencies go to the transmitters in their order")
        labels = list(map(Verbatim, problem.transmitter_labels))
    for item, label in zip(listed, labels, strict=True):
        channel, offset = quantities.place(grid, item.line, f"{item.mhz:f}", "MHz", True)
        yield Carrier(item.line, label, channel, offset > 0, offset)


def deal_out(
    grid: Grid, carriers: Iterable[Carrier], problem: BaseProblem, is_outdated: bool
) -> StartFile:
    """Give the carriers to the transmitters of their label, and group if named, in order."""
    known = problem.transmitters_by_label
    finder, departed = LabelFinder(known), list[Carrier]()
    names = zip(problem.labels, map(str.casefold, problem.groups), strict=False)
    groups = {name: cell for cell, name in enumerate(names)}
    dealt: dict[tuple[str, int | None], list[Carrier]] = {}
    for carrier in carriers:
        label = finder.resolve(carrier.label)
        cell = (
            None if carrier.group is None else groups.get((label or "", carrier.group.casefold()))
        )
        is_known = label is not None and (cell is not None or not carrier.group)
        is_on = label is not None and (known[label] if cell is None else problem.demand[cell])
        if label is not None and is_known and (is_on or not is_outdated):
            dealt.setdefault((label, cell), []).append(carrier)
        elif label is None and is_total(carrier.label):
            grid.warn(carrier.line, f"the row {quoted(carrier.label)} is left out as totals")
        elif is_outdated:
            departed.append(carrier)
        elif label is None:
            cause = f"unknown transmitter {quoted(carrier.label)}"
            remedy = f"{finder.nearest(carrier.label)}Use the problem's labels, or remove the row"
            raise grid.error(carrier.line, cause, remedy)
        else:
            cause = f"{quoted(label)} has no group {quoted(carrier.group or '')}"
            raise grid.error(carrier.line, cause, "Use those of the table cells")
    finder.account(grid)
    seats, surplus = [Carrier(0, "", NONE, False)] * problem.size, []
    # Rows that name their group come first; the others take what is left of their label.
    for (label, cell), rows in sorted(dealt.items(), key=lambda item: item[0][1] is None):
        members = [t for t in known[label] if not seats[t].label]
        if cell is not None:
            members = list(range(problem.first[cell], problem.first[cell + 1]))
        if len(rows) > len(members):
            rows, extra = _within_demand(grid, rows, len(members), is_outdated)
            surplus += [
                (int(problem.cell_of[(members or known[label])[-1]]), channel) for channel in extra
            ]
        for transmitter, row in zip(members, rows, strict=False):
            seats[transmitter] = row
    if departed:
        _warn_of_departed(grid, departed, finder)
    lines, _, channels, fixed, offsets, _, widths = zip(*seats, strict=True)
    if any(widths):
        _require_same_widths(grid, seats, problem)
    start = StartFile(channels, fixed, offsets)
    start.name, start.lines, start.surplus = grid.name, lines, surplus
    start.departed = [
        (read_label(row.label), row.channel) for row in departed if row.channel != NONE
    ]
    grid.note(f"{int((start.channels != NONE).sum()):,} channels, {sum(fixed):,} of them fixed")
    return start


def _require_same_widths(grid: Grid, seats: list[Carrier], problem: BaseProblem) -> None:
    sizes = problem.footprints.size if problem.footprints else np.full(problem.cells, NARROWEST)
    for seat, width in zip(seats, (sizes[problem.cell_of] * WIFI_STEP).tolist(), strict=True):
        if seat.width not in (0, width):
            cause = f"{quoted(seat.label)} has {seat.width} MHz here, and {width} in the problem"
            raise grid.error(seat.line, cause, "Correct its width in the table cells")


def _warn_of_departed(grid: Grid, departed: list[Carrier], finder: LabelFinder) -> None:
    names = (
        f"{quoted(row.label)} (fixed)" if row.is_fixed else quoted(row.label) for row in departed
    )
    cause, first = (
        f"these are not in the problem, and so are taken off the air: {some(dict.fromkeys(names))}",
        departed[0],
    )
    is_unknown = finder.find(first.label) is None
    grid.warn(first.line, cause, finder.nearest(first.label).strip() if is_unknown else "")


def _within_demand(
    grid: Grid, rows: list[Carrier], demand: int, is_outdated: bool
) -> tuple[list[Carrier], list[int]]:
    """The rows that get a transmitter, the fixed among them; and the channels of the others."""
    name = quoted(read_label(rows[0].label))
    if not is_outdated:
        cause = f"{name} has more rows or carriers than its demand of {demand}"
        raise grid.error(rows[demand].line, cause, "Remove the extra ones, or give --replan")
    ranked = sorted(range(len(rows)), key=lambda i: (not rows[i].is_fixed, rows[i].channel == NONE))
    if (surplus := rows[ranked[demand]]).is_fixed:
        cause = f"{name} has more fixed channels than its demand of {demand}"
        raise grid.error(surplus.line, cause, "Unfix or remove those that are to go")
    extra = [rows[i].channel for i in ranked[demand:] if rows[i].channel != NONE]
    return [rows[i] for i in sorted(ranked[:demand])], extra


def read_rows(path: Path) -> tuple[list[str], list[int], list[bool]]:
    """The labels, channels and fixed flags of a file that we wrote, without its problem."""
    header = Header.find(read_grid(path), FORM._replace(roles=FORM.roles[:3]))
    rows = list(_carriers(header.table())) if header else []
    labels = [read_label(row.label) for row in rows]
    return labels, [row.channel for row in rows], [row.is_fixed for row in rows]


def _without_header(grid: Grid, problem: BaseProblem, finder: LabelFinder) -> Finding:
    """A bare list of channels; or a label in each row, then its channel and fixed, or channels."""
    if grid.stated.header or not (rows := list(grid.rows())):
        raise not_known(grid, [FORM])
    margin = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in rows)
    rows, titles = [(line, cells[margin:]) for line, cells in rows], []

    def is_channel(word: str) -> bool:
        return number(word) is not None or not quantities.names_in(grid, 0, word or "-")[1]

    while rows[1:] and not (is_channel(rows[0][1][0]) or any(rows[0][1][1:])):
        if finder.find(rows[0][1][0]) is not None:
            break
        titles.append(rows.pop(0)[0])
    recipe = Recipe(kind="assignment", header=0, skip=tuple(titles) or None)
    first, widest = next(filter(None, rows[0][1])), max(sum(map(bool, cells)) for _, cells in rows)
    is_list = widest == 1 or widest > len(_BARE_ROW) or (len(rows) == 1 and widest == problem.size)
    is_label = number(first) is None and finder.find(first) is not None
    if is_list and is_channel(first) and not is_label:
        return _with_zero(grid, recipe, problem, any("0" in cells for _, cells in rows))
    if finder.find(rows[0][1][0]) is None and not any(map(str.isdigit, "".join(rows[0][1][1:2]))):
        raise not_known(grid, [FORM])
    longest = max(len(cells) for _, cells in rows)
    roles = _BARE_ROW if widest <= len(_BARE_ROW) else (LABEL, *[CHANNEL] * (longest - 1))
    columns = {str(place): role.name for place, role in enumerate(roles, margin + 1)}
    what = "channel and fixed" if roles is _BARE_ROW else "its channels"
    return Finding(
        recipe.but(columns=columns), Evidence([f"no header, so each row is a label, then {what}"])
    )


def _with_zero(grid: Grid, recipe: Recipe, problem: BaseProblem, has_zero: bool) -> Finding:
    """In a bare list 0 stands for no channel, unless the channels are cell identities."""
    plan, reading = getattr(problem, "plan", None), grid.reading
    headings = plan.headings if plan else ()
    if grid.stated.none is not None:
        return Finding(recipe)
    if any(parse_heading(heading).key in IDENTITIES.split() for heading in headings):
        return Finding(recipe.but(none=()))
    finding = Finding(recipe.but(none=("0",)))
    listed = reading.channels or getattr(problem, "channels", None) or ""
    is_on_offer = re.search(r"(?<![\d.])0(?![\d.])|(?<![\d.])0\.\.", listed) or (
        plan and 0 in plan.channels
    )
    if has_zero and (is_on_offer or (isinstance(reading.raster, Band) and reading.raster.holds(0))):
        cause = "in a bare list 0 is read as no channel, though it is also one of the channels"
        finding.evidence.doubt(None, cause, "For channel 0, give rows of transmitter,channel")
    return finding


def _bare_list(grid: Grid, recipe: Recipe, problem: BaseProblem) -> Iterator[Carrier]:
    rows = (row for row in grid.rows() if row[0] not in (recipe.skip or ()))
    words = [(line, cell) for line, cells in rows for cell in cells if cell]
    if len(words) != problem.size:
        cause = f"the list has {len(words)} channels for {problem.size} transmitters"
        raise grid.error(words[-1][0], cause, "Give one for each transmitter, with 0 for none")
    grid.account()
    none = {spelling(value) for value in recipe.none or ()}
    grid.note("a bare list of channels" + (f", with {some(none)} for none" if none else ""))
    for (line, word), label in zip(words, problem.transmitter_labels, strict=True):
        channel = NONE if spelling(word) in none else quantities.channel(grid, line, word)
        yield Carrier(line, Verbatim(label), channel, False)
