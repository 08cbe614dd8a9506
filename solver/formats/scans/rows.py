"""A scan's rows as numbers and units, and their conversion to MHz and dBm."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver.formats.sources.grid import SAMPLE_ROWS, Grid
from solver.formats.sources.source import is_error_cell, number
from solver.formats.sources.text import Text
from solver.model.arrays import Floats
from solver.model.channels.frequencies import MHZ
from solver.model.errors import quoted

_DELIMITERS = "\t;|, "
_COMMENT = re.compile(r'\s*"?(?:#|!|//|%)[#!/%\s]*')
_WITH_UNIT = re.compile(r"(.*[\d.]) ?(\D{1,7})")
NOT_MEASURED = re.compile(r"|-inf|[+-]?(nan|1\.#\w+)(\(ind\))?|-+|n/?a|null|none", re.IGNORECASE)
_STATES_UNIT = re.compile(r"(?:[^,;\t]{0,30}?)(?:units?|einheit)\b[\s:=,;\"]+(.*)", re.IGNORECASE)


# Far below any noise floor. Analysers write such values where they have measured nothing.
_NO_READING = -250
EXPORT_DBM = "Export the scan in dBm or dBµV"
# Voltages are those across 50 Ω.
_OFFSETS = {"dBm": 0, "dBW": 30, "dBµV": -107, "dBmV": -47, "dBV": 13}
_LINEAR = {"mW": (10, 0), "W": (10, 30), "µV": (20, -107), "mV": (20, -47), "V": (20, 13)}
UNCALIBRATED = ("", "dB", "dBFS")
_SPELLED = {unit.lower(): unit for unit in (*MHZ, *_OFFSETS, *_LINEAR, *UNCALIBRATED)}
_SPELLED |= {"watt": "W", "watts": "W", "volt": "V", "volts": "V", "percent": "%", "pct": "%"}
# Code pages turn the µ of dBµV into all kinds of letters.
_MICRO = re.compile(r"(?:u|[^\x00-\x7f]{1,2})(?=v)")
_UNIT = re.compile(
    r"%|(?:db[^\W\d_]{0,3}|(?<![a-z])(?:[kmg]?hz|m?w|[mµ]?v|watts?|volts?|percent|pct))"
    r"(?:/[a-z]+)?(?![a-z])"
)


class ScanRow(NamedTuple):
    line: int
    fields: list[str]
    values: list[float | None]
    """The number in each field, whatever its unit."""
    numeric: tuple[int, ...]
    """The places of those numbers."""
    is_comment: bool

    def field(self, place: int) -> str:
        return self.fields[place] if place < len(self.fields) else ""

    def value(self, place: int) -> float | None:
        return self.values[place] if place < len(self.values) else None

    @property
    def stated_unit(self) -> str:
        """That of a setting such as `y-Unit;dBm` or `! FREQ UNIT Hz`."""
        setting = _STATES_UNIT.match(",".join(self.fields[:4]))
        return unit_in(setting[1]) if setting else ""

    def level(self, grid: Grid, place: int) -> float:
        """NaN where nothing was measured."""
        value, field = self.value(place), self.field(place)
        if value is not None:
            return value
        if NOT_MEASURED.fullmatch(field):
            return float("nan")
        grid.refuse_error_cell(self.line, field)
        cause = f"the level is {quoted(field)}, which is not a number"
        raise grid.error(self.line, cause, "Correct it, or remove the row")


class StatedUnits(NamedTuple):
    """What a scan's settings say; "" where they are silent."""

    frequency: str
    level: str

    @classmethod
    def of(cls, grid: Grid, rows: Iterable[ScanRow]) -> "StatedUnits":
        found: dict[bool, str] = {}
        for row in rows:
            if unit := row.stated_unit:
                first = found.setdefault(unit in MHZ, unit)
                if unit != first:
                    cause = f"the scan is in {first} at first, and then in {unit}"
                    raise grid.error(row.line, cause, "Export all its traces in the same units")
        return cls(found.get(True, ""), found.get(False, ""))


def split_level(field: str) -> tuple[str, str]:
    """`12 dBµV` as its number and its unit."""
    match = None if field[-1:].isdigit() else _WITH_UNIT.fullmatch(field)
    if match and is_unit(match[2]):
        return match[1], unit_in(match[2])
    return field, ""


def read_rows(grid: Grid, separator: str | None) -> list[ScanRow]:
    """With the comments, since an analyser's settings stand in those."""
    if ("scan rows", separator) not in grid.parsed:
        rows = (
            _row(line, cells, separator or "") for line, cells in grid.every_row(separator or "")
        )
        grid.parsed["scan rows", separator] = [row for row in rows if any(row.fields)]
    found: list[ScanRow] = grid.parsed["scan rows", separator]
    return found


def find_separator(grid: Grid) -> Any:
    """The one that makes most lines into numbers, and leaves least beside them."""
    if grid.stated.separator or not isinstance(grid, Text):
        return grid.stated.separator
    lines = [content[:400] for _, content in grid.lines(())]
    numeric = [line for line in lines if re.search(r"\d[^a-z]*[\s,;|].*\d", line[:200])]
    sample = Text(grid.origin, "\n".join(numeric[:: len(numeric) // SAMPLE_ROWS + 1]))

    def merit(mark: str) -> tuple[int, int]:
        rows = [_row(line, cells, mark) for line, cells in sample.every_row(mark)]
        rows = [row for row in rows if len(row.numeric) > 1]
        broken = sum(field.endswith(",") for row in rows for field in row.fields)
        others = sum(sum(map(bool, row.fields)) - len(row.numeric) for row in rows)
        return len(rows) * (not broken), -others

    return max(_DELIMITERS, key=merit)


def _row(line: int, cells: list[str], separator: str) -> ScanRow:
    first, *rest = cells or [""]
    comment = None if is_error_cell(first) else _COMMENT.match(first)
    first = first[comment.end() :] if comment else first
    # Anritsu numbers its points, as in P_0=-98.5.
    first = first.partition("=")[2] if first.startswith("P_") else first
    fields = [first, *rest]
    if separator == " ":
        fields = _with_their_units(filter(None, fields))
    values = [_value(field) for field in fields]
    numeric = tuple(place for place, value in enumerate(values) if value is not None)
    return ScanRow(line, fields, values, numeric, bool(comment))


def _with_their_units(words: Iterable[str]) -> list[str]:
    fields: list[str] = []
    for word in words:
        if fields and re.match(r"[(\[]|[kMG]?Hz\b|dB", word):
            fields[-1] += f" {word}"
        else:
            fields.append(word)
    return fields


@lru_cache(maxsize=1 << 14)
def _value(field: str) -> float | None:
    value = number(split_level(field)[0])
    return None if value is None or abs(value) > 10**15 else float(value)


def unit_in(words: str) -> str:
    """The last unit that a heading or a setting names, if any."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[kKMG]Hz)", " ", words[:200])
    found = _UNIT.findall(_MICRO.sub("µ", spaced.lower().replace("db(", "db")))
    # In `Level (dBm) at 100 kHz RBW` the level's unit is what matters.
    levels = [unit for unit in found if not unit.endswith("hz") or "/" in unit]
    last: str = (levels or found or [""])[-1]
    return _SPELLED.get(last, last)


def is_unit(word: str) -> bool:
    return bool(_UNIT.fullmatch(_MICRO.sub("µ", word.lower())))


def usual_unit(grid: Grid, frequencies: Iterable[float]) -> str:
    """Of frequencies that have none. Radio work lies between 20 MHz and 20 GHz."""
    highest, raster = max(frequencies), grid.reading.raster
    if highest >= 2e7:
        return "Hz"
    if highest >= 2e4:
        return "kHz"
    return "GHz" if highest < 10 and raster and raster.first > 100 else "MHz"


def in_dbm(grid: Grid, line: int | None, levels: Floats, unit: str) -> Floats:
    """Uncalibrated levels stay as they are."""
    if unit in UNCALIBRATED:
        return levels
    if unit in _OFFSETS:
        return levels + _OFFSETS[unit]
    if unit not in _LINEAR:
        cause = f"the levels are in {quoted(unit)}, which cannot be converted to dBm"
        raise grid.error(line, cause, EXPORT_DBM)
    if (levels < 0).any():
        raise grid.error(line, f"the levels are in {unit}, but some are negative", EXPORT_DBM)
    factor, offset = _LINEAR[unit]
    converted: Floats = factor * np.log10(np.maximum(levels, 1e-30)) + offset
    return converted


class Trace(NamedTuple):
    """Readings in the file's order, perhaps of several sweeps. A missing level is NaN."""

    mhz: Floats
    levels: Floats
    unit: str
    """That in which the file has the levels. Here they are in dBm, where that is possible."""

    def heard(self) -> "Trace":
        is_heard = self.levels > _NO_READING
        return Trace(self.mhz[is_heard], self.levels[is_heard], self.unit)
