"""Scans with a sweep in each row: those of rtl_power and its kin, and waterfalls."""

import re
from itertools import pairwise

import numpy as np

from solver.formats.scans.rows import Row, StatedUnits, split_unit
from solver.formats.scans.traces import Trace
from solver.formats.scans.units import in_dbm, unit_in, usual_unit
from solver.formats.sources.grid import Grid
from solver.model.channels.frequencies import MHZ

RTL_POWER = "rtl_power's dB"
_LOW, _HIGH, _STEP, _LEVELS = 2, 3, 4, 6
_MOST_SETTINGS = 200
_LEAST_BINS = 3


def find_hops(text: Grid, rows: list[Row]) -> list[Trace] | None:
    """A date, a time, the lowest and highest Hz, the step, a count of samples, and the levels."""
    first = next((at for at, row in enumerate(rows[:_MOST_SETTINGS]) if _is_hop(row)), None)
    if first is None:
        return None
    traces = []
    for row in (row for row in rows[first:] if not row.is_comment):
        if not _is_hop(row):
            cause = "this is no row of rtl_power, as those above are"
            raise text.error(row.line, cause, "Remove it; the last may have been cut short")
        low, high, step = (row.value(place) or 0 for place in (_LOW, _HIGH, _STEP))
        levels = np.array([row.level(text, place) for place in range(_LEVELS, len(row.fields))])
        bins = round((high - low) / step)
        # rtl_power gives both ends. hackrf_sweep and soapy_power give a level for each bin.
        middle = 0.5 if len(levels) == bins else 0
        hertz = low + step * (np.arange(len(levels)) + middle)
        traces.append(Trace(hertz / 1e6, levels, RTL_POWER))
    text.note(f"{len(traces):,} rows as rtl_power, hackrf_sweep and soapy_power write them")
    return traces


def _is_hop(row: Row) -> bool:
    low, high, step = (row.value(place) for place in (_LOW, _HIGH, _STEP))
    if low is None or high is None or step is None or len(row.fields) <= _LEVELS:
        return False
    return bool(re.match(r"\d+:\d\d", row.fields[1])) and low >= 0 and 1 <= step <= high - low


def find_waterfall(text: Grid, rows: list[Row]) -> list[Trace] | None:
    """A row of frequencies, above a row of levels for each sweep, as RF Explorer saves them."""
    for at, (header, below) in enumerate(pairwise(rows[:_MOST_SETTINGS])):
        places = header.numeric
        if len(places) < _LEAST_BINS:
            continue
        frequencies = np.array([header.value(place) for place in places])
        is_rising = frequencies[0] >= 0 and (np.diff(frequencies) > 0).all()
        if not is_rising or any((below.value(place) or 0) >= 0 for place in places[:_LEAST_BINS]):
            continue
        stated = StatedUnits.of(text, rows[:at])
        named = [split_unit(header.fields[places[0]])[1], unit_in(header.fields[0])]
        units = (unit for unit in (*named, stated.frequency) if unit in MHZ)
        mhz = frequencies * float(MHZ[next(units, usual_unit(text, frequencies))])
        traces = []
        for row in (row for row in rows[at + 1 :] if row.fields != header.fields):
            levels = np.array([row.level(text, place) for place in places])
            traces.append(Trace(mhz, in_dbm(text, row.line, levels, stated.level), stated.level))
        text.note(f"{len(traces):,} sweeps below their frequencies in line {header.line}")
        return traces
    return None
