"""Scans with a frequency in each row, among whatever settings their analyser adds."""

import re
from typing import NamedTuple

import numpy as np

from solver.formats.recipe import Recipe
from solver.formats.scans.layout import (
    HEAD_THEM,
    HIGHEST_LEVEL,
    ScanColumn,
    Use,
    names_frequency,
    names_of,
    readings_sample,
    without_wsm_footer,
)
from solver.formats.scans.rows import (
    NOT_MEASURED,
    ScanRow,
    Trace,
    in_dbm,
    split_level,
    unit_in,
    usual_unit,
)
from solver.formats.sources.grid import Grid
from solver.formats.tables import quantities
from solver.formats.tables.columns import warn_of_unused
from solver.model.arrays import Floats
from solver.model.channels.frequencies import MHZ
from solver.model.errors import quoted
from solver.words import counted

_SAME_UNITS = "Export all its traces in the same units"


class ScanLayout(NamedTuple):
    sample: list[ScanRow]
    pairs: list[tuple[ScanColumn, ScanColumn]]
    """Each column of levels, with that of its frequencies."""


def _layout(grid: Grid, recipe: Recipe, rows: list[ScanRow]) -> ScanLayout:
    columns, sample = [], readings_sample(grid, rows)
    for place, name in enumerate(
        names_of(rows, recipe.header or 0, max(len(row.fields) for row in rows))
    ):
        if name in recipe.columns:
            use, _, unit = recipe.columns[name].partition(" ")
            columns.append(ScanColumn(place, name, unit, Use(use)))
            grid.record.columns[name] = (
                "not used" if use == "unused" else use + (f" in {unit}" if unit else "")
            )
    grid.record.unused_columns |= {
        column.name: "" for column in columns if column.use is Use.UNKNOWN
    }
    warn_of_unused(grid, recipe.header)
    pairs, axes = [], [column for column in columns if column.use is Use.FREQUENCY]
    for column in (column for column in columns if column.use is Use.LEVEL):
        before = [axis for axis in axes if axis.place < column.place]
        pairs.append((before[-1] if before else axes[0], column))
    if idle := [axis for axis in axes if all(axis != used for used, _ in pairs)]:
        cause = f"{quoted(idle[0].name)} seems to hold frequencies, but has no levels beside it"
        raise grid.error(sample[0].line, cause, HEAD_THEM)
    return ScanLayout(sample, pairs)


def read_columns(grid: Grid, recipe: Recipe, rows: list[ScanRow]) -> list[Trace]:
    rows = [row for row in without_wsm_footer(rows) if row.line not in (recipe.skip or ())]
    layout = _layout(grid, recipe, rows)
    readings = _readings(grid, rows, layout)
    grid.note(f"{counted(len(readings), 'row')} from line {readings[0].line}")
    traces = []
    for axis in dict.fromkeys(axis for axis, _ in layout.pairs):
        columns = [column for its_axis, column in layout.pairs if its_axis == axis]
        # Traces that stand side by side may differ in length.
        filled = [row for row in readings if any(row.field(c.place) for c in (axis, *columns))]
        mhz = _frequencies(grid, filled, axis)
        on_axis = [_trace(grid, filled, mhz, column) for column in columns]
        is_empty = np.isnan([trace.levels for trace in on_axis]).all(axis=0)
        if is_empty.any():
            cause = f"for lack of a level, this leaves out {counted(is_empty.sum(), 'row')}"
            grid.warn(filled[is_empty.argmax()].line, cause)
        traces += on_axis
    return traces


def _readings(grid: Grid, rows: list[ScanRow], layout: ScanLayout) -> list[ScanRow]:
    """Damaged ones are among them, so that they are refused and not taken for settings."""
    axis, level = layout.pairs[0]
    first = next(at for at, row in enumerate(rows) if row is layout.sample[0])
    while first and _is_reading(rows[first - 1], layout):
        first -= 1
    found = []
    for at, row in enumerate(rows):
        is_whole = row.value(axis.place) is not None and (row.value(level.place) or 0) < 0
        if row.is_comment:
            if is_whole:
                cause = "this is shaped like a reading, but is left out as a comment"
                grid.warn(row.line, cause)
        elif at < first:
            if is_whole and not row.fields[0][:1].isalpha():
                found.append(row)
        elif _is_reading(row, layout) or _interrupts(rows[at - 1 : at + 2], layout):
            found.append(row)
        elif names_frequency(row.field(axis.place)) and not row.numeric:
            _require_same_units(grid, row, layout)
    return found


def _is_reading(row: ScanRow, layout: ScanLayout) -> bool:
    """A setting begins with its name."""
    axis, level = layout.pairs[0]
    if row.is_comment or not row.numeric:
        return False
    is_whole = row.value(axis.place) is not None and row.value(level.place) is not None
    if layout.sample[0].fields[0][:1].isalpha():
        return is_whole or len(row.fields) == len(layout.sample[0].fields)
    first = next(filter(None, row.fields))
    is_damaged = NOT_MEASURED.fullmatch(first) or re.search(r"\d{3}|^inf", first, re.IGNORECASE)
    return not first[0].isalpha() or bool(is_damaged and (row.value(level.place) or 0) < 0)


def _interrupts(three: list[ScanRow], layout: ScanLayout) -> bool:
    """Whether the middle one has a level, and stands alone between readings."""
    if len(three) < 3 or (three[1].value(layout.pairs[0][1].place) or 0) >= 0:
        return False
    return _is_reading(three[0], layout) and _is_reading(three[2], layout)


def _require_same_units(grid: Grid, header: ScanRow, layout: ScanLayout) -> None:
    for column in (column for pair in layout.pairs for column in pair):
        unit = unit_in(header.field(column.place))
        if unit and unit != column.unit and not header.stated_unit:
            cause = f"the heading {quoted(header.field(column.place))} differs from the first"
            raise grid.error(header.line, cause, _SAME_UNITS)


def _frequencies(grid: Grid, rows: list[ScanRow], axis: ScanColumn) -> Floats:
    usual = axis.unit or usual_unit(grid, (row.value(axis.place) or 0 for row in rows))
    mhz = []
    for row in rows:
        word, unit = split_level(row.field(axis.place))
        if (unit := unit or usual) not in MHZ:
            raise grid.error(row.line, f"the frequency is in {unit}", "Give it in MHz, kHz or Hz")
        mhz.append(float(quantities.frequency(grid, row.line, word, unit)))
        # No sweep leaps so far, but one in MHz that is joined to one in kHz does.
        if len(mhz) > 1 and not axis.unit and _are_units_apart(*mhz[-2:]):
            cause = f"{quoted(word)} seems to be in another unit than the frequency above it"
            raise grid.error(row.line, cause, _SAME_UNITS)
    return np.array(mhz)


def _are_units_apart(first: float, second: float) -> bool:
    low, high = sorted((first, second))
    return low > 0 and (500 < high / low < 2e3 or 5e5 < high / low < 2e6)


def _trace(grid: Grid, rows: list[ScanRow], mhz: Floats, column: ScanColumn) -> Trace:
    levels = np.array([row.level(grid, column.place) for row in rows])
    units = np.array([split_level(row.field(column.place))[1] or column.unit for row in rows])
    for unit in np.unique(units).tolist():
        has_it = units == unit
        levels[has_it] = in_dbm(grid, rows[has_it.argmax()].line, levels[has_it], unit)
    if (is_absurd := levels > HIGHEST_LEVEL).any():
        row = rows[is_absurd.argmax()]
        cause = f"the level {quoted(row.field(column.place))} is far too high"
        raise grid.error(row.line, cause, "Check the value and its unit")
    return Trace(mhz, levels, column.unit)
