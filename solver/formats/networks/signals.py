"""The tables `signals` and `points` of a network, and the coverage rule that they make."""

import contextlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from itertools import count

import numpy as np

from solver.formats.problems.ends import KnownEnds, costs, values
from solver.formats.sites import POSITION
from solver.formats.sources.grid import Grid
from solver.formats.tables import quantities
from solver.formats.tables.columns import Columns
from solver.formats.tables.headings import LABEL, LEVEL, POINT, SERVER, WEIGHT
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
from solver.model.errors import InputError, quoted, some
from solver.model.limits import MAX_OFFSETS, MAX_PENALTY, MAX_POINTS, MAX_SIGNALS, refuse_above
from solver.model.rules.coverage import NOTHING, Coverage


@dataclass
class Points:
    """Those of the table `points`; without one, they are numbered as `signals` names them."""

    text: Grid | None = None
    index: dict[str, int] = field(default_factory=lambda: defaultdict(count().__next__))
    lines: list[int] = field(default_factory=list)
    weight: list[Costs] = field(default_factory=list)
    server: list[int] = field(default_factory=list)
    positions: dict[str, list[str]] = field(default_factory=dict)


def parse_protection(text: Grid, line: int, given: str) -> tuple[float, ...]:
    try:
        ratios = parse_numbers(given, "protection", "dB")
    except InputError as error:
        raise error.within(text.name, line) from None
    refuse_above(len(ratios), MAX_OFFSETS, "protection ratios")
    if not ratios or max(map(abs, ratios)) > 200:
        raise text.error(line, f"protection is {quoted(given)}", "Give dB from -200 to 200")
    return tuple(ratios)


def read_points(text: Grid, ends: KnownEnds) -> Points:
    text.record.kind, points = "reception points", Points(text, {})
    refuse_above(text.height - 100, MAX_POINTS, "points")
    roles = (POINT, WEIGHT, *POSITION, SERVER)
    columns = Columns.require(text, roles, [POINT], "point,weight,x,y")
    kept = [role for role in POSITION if columns.has(role)]
    points.positions = {role.name: [] for role in kept}
    weigh = partial(_weight, is_given=columns.has(WEIGHT))
    blocks = list(columns.blocks(POINT, WEIGHT, SERVER, *kept))
    every = [line for lines, _ in blocks for line in lines]
    names, weights = ([word for _, own in blocks for word in own[at]] for at in (0, 1))
    totals = find_totals(text, every, names, weights, weights)
    for block in blocks:
        lines, (names, weights, cells, *places) = without_lines(block, totals)
        for line, name in zip(lines, names, strict=True):
            label = read_label(name)
            if not label or label in points.index or label[0] == "#":
                _check_point(text, line, label, points)
            points.index[label] = len(points.index)
        points.lines += lines
        points.weight.append(costs(text, lines, weights, weigh))
        points.server += values(text, lines, cells, partial(_cell, ends)).astype(int).tolist()
        for column, own in zip(points.positions.values(), places, strict=True):
            column += own
    ends.finder.account(text)
    return points


def _check_point(text: Grid, line: int, label: str, points: Points) -> None:
    text.refuse_error_cell(line, label)
    if not label or label in points.index:
        cause = f"the point {quoted(label)} is unnamed or stands twice"
        raise text.error(line, cause, "Give each a label of its own")


def _weight(text: Grid, line: int, word: str, is_given: bool) -> Decimal | int:
    return text.decimal(line, word, "the weight", MAX_PENALTY) if word or is_given else 1


def _cell(ends: KnownEnds, text: Grid, line: int, word: str) -> int:
    text.refuse_error_cell(line, word)
    return ends.number(text, word) if word else NONE


def read_signals(text: Grid, ends: KnownEnds, demand: Ints, points: Points) -> Coverage:
    text.record.kind, settings = "signals at points", text.reading.settings
    refuse_above(text.height - 100, MAX_SIGNALS, "signals")
    if len(ends.index) < len(demand):
        raise text.error(None, "cells with groups cannot have signals", "Give each cell one row")
    if "protection" not in settings:
        remedy = "Add the setting protection, in dB for each channel offset, as in 9,-9"
        raise text.error(None, "there are signals, but no protection ratios", remedy)
    point, cell, dbm, line = _links(text, ends, points)
    labels, size = tuple(points.index), len(points.index)
    refuse_above(size, MAX_POINTS, "points")
    warn_of_lookalikes(points.text or text, labels, "point")
    key = point.astype(np.int64) * len(demand) + cell
    order = np.argsort(key, kind="stable")
    if len(repeated := order[1:][np.diff(key[order]) == 0]):
        again = repeated[0]
        pair = f"{quoted(labels[point[again]])} from {quoted(list(ends.index)[cell[again]])}"
        raise text.error(int(line[again]), f"a second signal at {pair}", "Keep one row")
    point, cell, dbm = point[order], cell[order], dbm[order]
    named = np.array(points.server or [NONE] * size)
    least, noise = (
        quantities.decibels(text, 0, settings[key], what=key) if key in settings else NOTHING
        for key in ("least_signal", "noise")
    )
    rule = Coverage(
        labels,
        Costs.joined(points.weight) if points.weight else Costs.of(1, size),
        np.where(named == NONE, _strongest(size, point, cell, dbm, demand), named),
        point,
        cell,
        dbm,
        parse_protection(text, 0, settings["protection"]),
        least,
        noise,
        {name: tuple(column) for name, column in points.positions.items()},
    )
    _warn_of_silence(rule, points.text or text, points.lines)
    return rule


def _links(text: Grid, ends: KnownEnds, points: Points) -> tuple[Ints, Ints, Floats, Ints]:
    roles = (POINT, LEVEL, SERVER)
    columns = Columns.require(text, (*roles, LABEL), roles, "point,cell,dbm")
    columns.drop(LABEL)
    unit = quantities.unit_of(text, columns.line, columns.first(LEVEL), quantities.POWER_UNITS)
    finder, parts, has_unit = LabelFinder(points.index), [], unit not in ("", "dB", "dBm")

    def number(text: Grid, line: int, word: str) -> int:
        text.refuse_error_cell(line, word)
        label = finder.resolve(word) if points.text else read_label(word)
        if not label:
            remedy = f"{finder.nearest(word)}Add it to points, or remove the row"
            raise text.error(line, f"{quoted(word)} is not in the table points", remedy)
        return points.index[label]

    for block in columns.blocks(POINT, SERVER, LEVEL):
        lines, (names, cells, levels) = without_total_pairs(text, block)
        if not lines:
            continue
        cell = values(text, lines, cells, partial(_cell, ends)).astype(np.int32)
        if len(unnamed := np.flatnonzero(cell == NONE)):
            raise text.error(lines[unnamed[0]], "the row names no cell", "Give point, cell and dBm")
        point = values(text, lines, names, number).astype(np.int32)
        at = np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.array(lines)
        parts.append((point, cell, _levels(text, lines, levels, unit), at.astype(np.int32)))
        has_unit |= levels[0].strip()[-1:] in "Ww"
    finder.account(text)
    ends.finder.account(text)
    if not parts:
        raise text.error(columns.line, "there are no signals", "Add a row for each, or remove it")
    point, cell, dbm, line = map(np.concatenate, zip(*parts, strict=True))
    if dbm.min() >= 0 and not has_unit:
        cause = f"no level is below 0 (the least is {dbm.min():g}), so they look like mW, not dBm"
        raise text.error(columns.line, cause, "Head the column mW if they are; or convert to dBm")
    return point, cell, dbm, line


def _levels(text: Grid, lines: Sequence[int], fields: list[str], unit: str) -> Floats:
    """Measured values are all different, so plain ones are converted in one go."""
    if unit in ("", "dBm") and not "".join(fields).encode().translate(None, b"0123456789.-"):
        with contextlib.suppress(ValueError):
            found = np.fromiter(map(float, fields), float, len(fields))
            if abs(found).max() <= 300:
                return found
    return values(text, lines, fields, partial(quantities.decibels, unit=unit, what="the level"))


def _strongest(size: int, point: Ints, cell: Ints, dbm: Floats, demand: Ints) -> Ints:
    """Of the cells that are on the air; of equals, the first in the table."""
    level = np.where(demand[cell] > 0, dbm, NOTHING)
    best, server = np.full(size, NOTHING), np.full(size, NONE)
    np.maximum.at(best, point, level)
    links = np.flatnonzero((level == best[point]) & (level > NOTHING))[::-1]
    server[point[links]] = cell[links]
    return server


def _warn_of_silence(rule: Coverage, text: Grid, lines: list[int]) -> None:
    hears = np.bincount(rule.point, minlength=len(rule)) > 0
    for is_silent, what in ((~hears, "nothing"), (hears & (rule.signal == NOTHING), "no own cell")):
        if len(found := np.flatnonzero(is_silent)):
            names = some(quoted(rule.points[point]) for point in found.tolist())
            cause = f"no assignment can cover the points that hear {what}: {names}"
            text.warn(lines[found[0]] if lines else None, cause, "Add their rows to signals")
