"""Scans with a sweep in each row: those of rtl_power and similar tools, and waterfalls."""

import re
from itertools import pairwise

import numpy as np

from solver.formats.recipe import Recipe
from solver.formats.scans.rows import (
    ScanRow,
    StatedUnits,
    Trace,
    in_dbm,
    split_level,
    unit_in,
    usual_unit,
)
from solver.formats.sources.grid import Grid
from solver.model.channels.frequencies import MHZ
from solver.words import counted

RTL_POWER = "rtl_power's dB"
_LOW, _HIGH, _STEP, _LEVELS = 2, 3, 4, 6
_MOST_SETTINGS = 200
_LEAST_BINS = 3


def recognise_sweeps(rows: list[ScanRow]) -> Recipe | None:
    if any(map(_is_hop, rows[:_MOST_SETTINGS])):
        return Recipe(kind="rtl_power")
    for header, below in pairwise(rows[:_MOST_SETTINGS]):
        places = header.numeric
        frequencies = np.array([header.value(place) for place in places])
        is_rising = (
            len(places) >= _LEAST_BINS and frequencies[0] >= 0 and (np.diff(frequencies) > 0).all()
        )
        if is_rising and all((below.value(place) or 0) < 0 for place in places[:_LEAST_BINS]):
            return Recipe(kind="waterfall", header=header.line)
    return None


def read_hops(grid: Grid, rows: list[ScanRow]) -> list[Trace]:
    """A date, a time, the lowest and highest Hz, the step, a count of samples, and the levels."""
    first = next((at for at, row in enumerate(rows) if _is_hop(row)), 0)
    traces = []
    for row in (row for row in rows[first:] if not row.is_comment):
        if not _is_hop(row):
            cause = "this row is not in the format of rtl_power, unlike those above"
            raise grid.error(row.line, cause, "Remove it; the last may have been cut short")
        low, high, step = (row.value(place) or 0 for place in (_LOW, _HIGH, _STEP))
        levels = np.array([row.level(grid, place) for place in range(_LEVELS, len(row.fields))])
        bins = round((high - low) / step)
        # rtl_power gives both ends. hackrf_sweep and soapy_power give a level for each bin.
        middle = 0.5 if len(levels) == bins else 0
        hertz = low + step * (np.arange(len(levels)) + middle)
        traces.append(Trace(hertz / 1e6, levels, RTL_POWER))
    grid.note(
        f"{counted(len(traces), 'row')} as rtl_power, hackrf_sweep and soapy_power write them"
    )
    return traces


def _is_hop(row: ScanRow) -> bool:
    low, high, step = (row.value(place) for place in (_LOW, _HIGH, _STEP))
    if low is None or high is None or step is None or len(row.fields) <= _LEVELS:
        return False
    return bool(re.match(r"\d+:\d\d", row.fields[1])) and low >= 0 and 1 <= step <= high - low


def read_waterfall(grid: Grid, recipe: Recipe, rows: list[ScanRow]) -> list[Trace]:
    """A row of frequencies, above a row of levels for each sweep, as RF Explorer saves them."""
    at, header = next((at, row) for at, row in enumerate(rows) if row.line == recipe.header)
    places, stated = header.numeric, StatedUnits.of(grid, rows[:at])
    frequencies = np.array([header.value(place) for place in places])
    named = [split_level(header.fields[places[0]])[1], unit_in(header.fields[0])]
    units = (unit for unit in (*named, stated.frequency) if unit in MHZ)
    mhz = frequencies * float(MHZ[next(units, usual_unit(grid, frequencies))])
    traces = []
    for row in (row for row in rows[at + 1 :] if row.fields != header.fields):
        levels = np.array([row.level(grid, place) for place in places])
        traces.append(Trace(mhz, in_dbm(grid, row.line, levels, stated.level), stated.level))
    grid.note(f"{counted(len(traces), 'sweep')} below the frequencies in line {header.line}")
    return traces
