"""The tables `signals` and `points` of a network, and the coverage rule that they make."""

import contextlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from itertools import count

import numpy as np

from solver.formats.headings import LEVEL, POINT, POSITION, SERVER, WEIGHT
from solver.formats.problems.ends import KnownEnds, costs, values
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import Source, place_of_setting
from solver.formats.tables import quantities
from solver.formats.tables.columns import TITLES
from solver.formats.tables.header import Form, Header
from solver.formats.tables.labels import (
    LabelFinder,
    find_totals,
    read_label,
    warn_of_lookalikes,
    without_lines,
    without_total_pairs,
)
from solver.model.arrays import NONE, Floats, Ints
from solver.model.channels.grammar import parse_numbers
from solver.model.costs import Costs
from solver.model.errors import InputError, quoted
from solver.model.limits import MAX_OFFSETS, MAX_PENALTY, MAX_POINTS, MAX_SIGNALS, refuse_above
from solver.model.rules.coverage import NOTHING, Coverage
from solver.words import some

POINTS = Form("points", (POINT, WEIGHT, *POSITION, SERVER), (POINT,))
SIGNALS = Form("signals", (POINT, LEVEL, SERVER), (POINT, LEVEL, SERVER))


@dataclass
class Points:
    """Those of the table `points`; without one, they are numbered as `signals` names them."""

    grid: Grid | None = None
    index: dict[str, int] = field(default_factory=lambda: defaultdict(count().__next__))
    lines: list[int] = field(default_factory=list)
    weight: list[Costs] = field(default_factory=list)
    server: list[int] = field(default_factory=list)
    positions: dict[str, list[str]] = field(default_factory=dict)


def parse_protection(source: Source, line: int, given: str) -> tuple[float, ...]:
    try:
        ratios = parse_numbers(given, "protection", "dB")
    except InputError as error:
        raise error.within(source.name, line) from None
    refuse_above(len(ratios), MAX_OFFSETS, "protection ratios")
    if not ratios or max(map(abs, ratios)) > 200:
        raise source.error(line, f"protection is {quoted(given)}", "Give dB from -200 to 200")
    return tuple(ratios)


def read_points(grid: Grid, ends: KnownEnds) -> Points:
    grid.record.kind, points = "reception points", Points(grid, {})
    refuse_above(grid.height - TITLES, MAX_POINTS, "points")
    table = Header.require(grid, POINTS).table()
    kept = [role for role in POSITION if table.has(role)]
    points.positions = {role.name: [] for role in kept}
    weigh = partial(_weight, is_given=table.has(WEIGHT))
    blocks = list(table.blocks(POINT, WEIGHT, SERVER, *kept))
    every = [line for lines, _ in blocks for line in lines]
    names, weights = ([word for _, columns in blocks for word in columns[at]] for at in (0, 1))
    totals = find_totals(grid, every, names, weights, weights)
    for block in blocks:
        lines, (names, weights, cells, *places) = without_lines(block, totals)
        for line, name in zip(lines, names, strict=True):
            label = read_label(name)
            if not label or label in points.index or label[0] == "#":
                _check_point(grid, line, label, points)
            points.index[label] = len(points.index)
        points.lines += lines
        points.weight.append(costs(grid, lines, weights, weigh))
        points.server += values(grid, lines, cells, partial(_cell, ends)).astype(int).tolist()
        for column, coordinates in zip(points.positions.values(), places, strict=True):
            column += coordinates
    ends.finder.account(grid)
    return points


def _check_point(grid: Grid, line: int, label: str, points: Points) -> None:
    grid.refuse_error_cell(line, label)
    if not label or label in points.index:
        cause = f"the point {quoted(label)} is unnamed or appears twice"
        raise grid.error(line, cause, "Give each a label of its own")


def _weight(grid: Grid, line: int, word: str, is_given: bool) -> Decimal | int:
    return grid.decimal(line, word, "the weight", MAX_PENALTY) if word or is_given else 1


def _cell(ends: KnownEnds, grid: Grid, line: int, word: str) -> int:
    grid.refuse_error_cell(line, word)
    return ends.number(grid, word) if word else NONE


def read_signals(grid: Grid, ends: KnownEnds, demand: Ints, points: Points) -> Coverage:
    grid.record.kind, settings = "signals at points", grid.reading.settings
    refuse_above(grid.height - TITLES, MAX_SIGNALS, "signals")
    if len(ends.index) < len(demand):
        raise grid.error(None, "cells with groups cannot have signals", "Give each cell one row")
    if "protection" not in settings:
        remedy = "Add the setting protection, in dB for each channel offset, as in 9,-9"
        raise grid.error(None, "there are signals, but no protection ratios", remedy)
    point, cell, dbm, line = _links(grid, ends, points)
    labels, size = tuple(points.index), len(points.index)
    refuse_above(size, MAX_POINTS, "points")
    warn_of_lookalikes(points.grid or grid, labels, "point")
    key = point.astype(np.int64) * len(demand) + cell
    order = np.argsort(key, kind="stable")
    if len(repeated := order[1:][np.diff(key[order]) == 0]):
        again = repeated[0]
        pair = f"{quoted(labels[point[again]])} from {quoted(list(ends.index)[cell[again]])}"
        raise grid.error(int(line[again]), f"a second signal at {pair}", "Keep one row")
    point, cell, dbm = point[order], cell[order], dbm[order]
    named = np.array(points.server or [NONE] * size)
    least, noise = (
        quantities.decibels(*place_of_setting(grid.reading, key), settings[key], what=key)
        if key in settings
        else NOTHING
        for key in ("least_signal", "noise")
    )
    rule = Coverage(
        labels,
        Costs.joined(points.weight) if points.weight else Costs.of(1, size),
        np.where(named == NONE, _strongest(size, point, cell, dbm, demand), named),
        point,
        cell,
        dbm,
        parse_protection(*place_of_setting(grid.reading, "protection"), settings["protection"]),
        least,
        noise,
        {name: tuple(column) for name, column in points.positions.items()},
    )
    _warn_of_silence(rule, points.grid or grid, points.lines)
    return rule


def _links(grid: Grid, ends: KnownEnds, points: Points) -> tuple[Ints, Ints, Floats, Ints]:
    table = Header.require(grid, SIGNALS).table()
    unit = table.unit(LEVEL, quantities.POWER_UNITS)
    finder, parts, has_unit = LabelFinder(points.index), [], unit not in ("", "dB", "dBm")

    def number(grid: Grid, line: int, word: str) -> int:
        grid.refuse_error_cell(line, word)
        label = finder.resolve(word) if points.grid else read_label(word)
        if not label:
            remedy = f"{finder.nearest(word)}Add it to points, or remove the row"
            raise grid.error(line, f"{quoted(word)} is not in the table points", remedy)
        return points.index[label]

    for block in table.blocks(POINT, SERVER, LEVEL):
        lines, (names, cells, levels) = without_total_pairs(grid, block)
        if not lines:
            continue
        cell = values(grid, lines, cells, partial(_cell, ends)).astype(np.int32)
        if len(unnamed := np.flatnonzero(cell == NONE)):
            raise grid.error(lines[unnamed[0]], "the row names no cell", "Give point, cell and dBm")
        point = values(grid, lines, names, number).astype(np.int32)
        at = np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.array(lines)
        parts.append((point, cell, _levels(grid, lines, levels, unit), at.astype(np.int32)))
        has_unit |= levels[0].strip()[-1:] in "Ww"
    finder.account(grid)
    ends.finder.account(grid)
    if not parts:
        raise grid.error(table.line, "there are no signals", "Add a row for each, or remove it")
    point, cell, dbm, line = map(np.concatenate, zip(*parts, strict=True))
    if dbm.min() >= 0 and not has_unit:
        cause = f"no level is below 0 (the least is {dbm.min():g}), so they look like mW, not dBm"
        raise grid.error(table.line, cause, "Head the column mW if they are; or convert to dBm")
    return point, cell, dbm, line


def _levels(grid: Grid, lines: Sequence[int], fields: list[str], unit: str) -> Floats:
    """Measured values are all different, so plain ones are converted in one go."""
    if unit in ("", "dBm") and not "".join(fields).encode().translate(None, b"0123456789.-"):
        with contextlib.suppress(ValueError):
            found = np.fromiter(map(float, fields), float, len(fields))
            if abs(found).max() <= 300:
                return found
    return values(grid, lines, fields, partial(quantities.decibels, unit=unit, what="the level"))


def _strongest(size: int, point: Ints, cell: Ints, dbm: Floats, demand: Ints) -> Ints:
    """Of the cells that are on the air; of equals, the first in the table."""
    level = np.where(demand[cell] > 0, dbm, NOTHING)
    best, server = np.full(size, NOTHING), np.full(size, NONE)
    np.maximum.at(best, point, level)
    links = np.flatnonzero((level == best[point]) & (level > NOTHING))[::-1]
    server[point[links]] = cell[links]
    return server


def _warn_of_silence(rule: Coverage, grid: Grid, lines: list[int]) -> None:
    hears = np.bincount(rule.point, minlength=len(rule)) > 0
    for is_silent, what in ((~hears, "nothing"), (hears & (rule.signal == NOTHING), "no own cell")):
        if len(found := np.flatnonzero(is_silent)):
            names = some(quoted(rule.points[point]) for point in found.tolist())
            cause = f"no assignment can cover the points that hear {what}: {names}"
            grid.warn(lines[found[0]] if lines else None, cause, "Add their rows to signals")
