"""A scan's lines as fields and numbers. Its settings follow no one table's rules."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from solver.formats.scans.units import is_unit, unit_in
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import is_error_cell, number
from solver.model.channels.frequencies import MHZ
from solver.model.errors import quoted

_DELIMITERS = "\t;|, "
_SAMPLE = 200
_COMMENT = re.compile(r'\s*"?(?:#|!|//|%)[#!/%\s]*')
_WITH_UNIT = re.compile(r"(.*[\d.]) ?(\D{1,7})")
NOT_MEASURED = re.compile(r"|-inf|[+-]?(nan|1\.#\w+)(\(ind\))?|-+|n/?a|null|none", re.IGNORECASE)
_STATES_UNIT = re.compile(r"(?:[^,;\t]{0,30}?)(?:units?|einheit)\b[\s:=,;\"]+(.*)", re.IGNORECASE)


class Row(NamedTuple):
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

    def level(self, text: Grid, place: int) -> float:
        """NaN where nothing was measured."""
        value, field = self.value(place), self.field(place)
        if value is not None:
            return value
        if NOT_MEASURED.fullmatch(field):
            return float("nan")
        text.refuse_error_cell(self.line, field)
        cause = f"the level is {quoted(field)}, which is not a number"
        raise text.error(self.line, cause, "Correct it, or remove the row")


class StatedUnits(NamedTuple):
    """What a scan's settings say; "" where they are silent."""

    frequency: str
    level: str

    @classmethod
    def of(cls, text: Grid, rows: Iterable[Row]) -> "StatedUnits":
        found: dict[bool, str] = {}
        for row in rows:
            if unit := row.stated_unit:
                first = found.setdefault(unit in MHZ, unit)
                if unit != first:
                    cause = f"the scan is in {first} at first, and then in {unit}"
                    raise text.error(row.line, cause, "Export all its traces in the same units")
        return cls(found.get(True, ""), found.get(False, ""))


def split_unit(field: str) -> tuple[str, str]:
    """`12 dBµV` as its number and its unit."""
    match = None if field[-1:].isdigit() else _WITH_UNIT.fullmatch(field)
    if match and is_unit(match[2]):
        return match[1], unit_in(match[2])
    return field, ""


def read_rows(grid: Grid, most: int | None = None) -> list[Row]:
    separator = _separator(grid, most) if grid.separator else ""
    rows = (_row(line, cells, separator) for line, cells in islice(grid.every_row(separator), most))
    return [row for row in rows if any(row.fields)]


def _separator(grid: Grid, most: int | None) -> str:
    """The one that makes most lines into numbers, and leaves least beside them."""
    stride = min(grid.height, most or grid.height) // _SAMPLE + 1

    def merit(mark: str) -> tuple[int, int]:
        sample = islice(grid.every_row(mark), 0, most, stride)
        rows = [
            row for line, cells in sample if len((row := _row(line, cells[:60], mark)).numeric) > 1
        ]
        broken = sum(field.endswith(",") for row in rows for field in row.fields)
        others = sum(sum(map(bool, row.fields)) - len(row.numeric) for row in rows)
        return len(rows) * (not broken), -others

    return max(_DELIMITERS, key=merit)


def _row(line: int, cells: list[str], separator: str) -> Row:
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
    return Row(line, fields, values, numeric, bool(comment))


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
    value = number(split_unit(field)[0])
    return None if value is None or abs(value) > 10**15 else float(value)
