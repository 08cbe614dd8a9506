"""Scans with a frequency in each row, among whatever settings their analyser adds."""

import re

import numpy as np

from solver.formats.scans.layout import HIGHEST_LEVEL, Column, Layout, find_layout, names_frequency
from solver.formats.scans.rows import NOT_MEASURED, Row, split_unit
from solver.formats.scans.traces import Trace
from solver.formats.scans.units import in_dbm, unit_in, usual_unit
from solver.formats.sources.grid import Grid
from solver.formats.tables import quantities
from solver.model.arrays import Floats
from solver.model.channels.frequencies import MHZ
from solver.model.errors import counted, quoted

_AFTER_WSM_READINGS = ("Marker", "Scales")
_SAME_UNITS = "Export all its traces in the same units"


def read_columns(text: Grid, rows: list[Row]) -> list[Trace]:
    rows = _without_wsm_footer(rows)
    layout = find_layout(text, rows)
    readings = _readings(text, rows, layout)
    text.note(f"{len(readings):,} rows from line {readings[0].line}")
    traces = []
    for axis in dict.fromkeys(axis for axis, _ in layout.pairs):
        columns = [column for own, column in layout.pairs if own == axis]
        # Traces that stand side by side may differ in length.
        filled = [row for row in readings if any(row.field(c.place) for c in (axis, *columns))]
        mhz = _frequencies(text, filled, axis)
        own = [_trace(text, filled, mhz, column) for column in columns]
        is_empty = np.isnan([trace.levels for trace in own]).all(axis=0)
        if is_empty.any():
            cause = f"for lack of a level, this leaves out {counted(is_empty.sum(), 'row')}"
            text.warn(filled[is_empty.argmax()].line, cause)
        traces += own
    return traces


def _without_wsm_footer(rows: list[Row]) -> list[Row]:
    """It lists markers and the marks of the scale, in rows of two numbers."""
    if not any("RF level" in row.fields for row in rows[:40]):
        return rows
    kept, is_footer = [], False
    for row in rows:
        if row.fields[0] in (*_AFTER_WSM_READINGS, "Receiver"):
            is_footer = row.fields[0] != "Receiver"
        if not is_footer:
            kept.append(row)
    return kept


def _readings(text: Grid, rows: list[Row], layout: Layout) -> list[Row]:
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
                text.warn(row.line, cause)
        elif at < first:
            if is_whole and not row.fields[0][:1].isalpha():
                found.append(row)
        elif _is_reading(row, layout) or _interrupts(rows[at - 1 : at + 2], layout):
            found.append(row)
        elif names_frequency(row.field(axis.place)) and not row.numeric:
            _require_same_units(text, row, layout)
    return found


def _is_reading(row: Row, layout: Layout) -> bool:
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


def _interrupts(three: list[Row], layout: Layout) -> bool:
    """Whether the middle one has a level, and stands alone between readings."""
    if len(three) < 3 or (three[1].value(layout.pairs[0][1].place) or 0) >= 0:
        return False
    return _is_reading(three[0], layout) and _is_reading(three[2], layout)


def _require_same_units(text: Grid, header: Row, layout: Layout) -> None:
    for column in (column for pair in layout.pairs for column in pair):
        unit = unit_in(header.field(column.place))
        if unit and unit != column.unit and not header.stated_unit:
            cause = f"the heading {quoted(header.field(column.place))} differs from the first"
            raise text.error(header.line, cause, _SAME_UNITS)


def _frequencies(text: Grid, rows: list[Row], axis: Column) -> Floats:
    usual = axis.unit or usual_unit(text, (row.value(axis.place) or 0 for row in rows))
    mhz = []
    for row in rows:
        word, unit = split_unit(row.field(axis.place))
        if (unit := unit or usual) not in MHZ:
            raise text.error(row.line, f"the frequency is in {unit}", "Give it in MHz, kHz or Hz")
        mhz.append(float(quantities.frequency(text, row.line, word, unit)))
        # No sweep leaps so far, but one in MHz that is joined to one in kHz does.
        if len(mhz) > 1 and not axis.unit and _are_units_apart(*mhz[-2:]):
            cause = f"{quoted(word)} seems to be in another unit than the frequency above it"
            raise text.error(row.line, cause, _SAME_UNITS)
    return np.array(mhz)


def _are_units_apart(first: float, second: float) -> bool:
    low, high = sorted((first, second))
    return low > 0 and (500 < high / low < 2e3 or 5e5 < high / low < 2e6)


def _trace(text: Grid, rows: list[Row], mhz: Floats, column: Column) -> Trace:
    levels = np.array([row.level(text, column.place) for row in rows])
    units = np.array([split_unit(row.field(column.place))[1] or column.unit for row in rows])
    for unit in np.unique(units).tolist():
        has_it = units == unit
        levels[has_it] = in_dbm(text, rows[has_it.argmax()].line, levels[has_it], unit)
    if (is_absurd := levels > HIGHEST_LEVEL).any():
        row = rows[is_absurd.argmax()]
        cause = f"the level {quoted(row.field(column.place))} is far too high"
        raise text.error(row.line, cause, "Check the value and its unit")
    return Trace(mhz, levels, column.unit)
