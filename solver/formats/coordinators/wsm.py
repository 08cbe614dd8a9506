"""The table of frequencies and bands that Wireless Systems Manager exchanges."""

import re
from collections.abc import Iterator
from decimal import Decimal

from solver.formats.coordinators.frequency import Frequency
from solver.formats.tables import quantities
from solver.formats.tables.labels import read_label
from solver.formats.tables.table import Table
from solver.formats.tables.text import Text, number
from solver.model.errors import quoted

HEADER = ["name", "type", "frequency", "tolerance", "minfrequency", "maxfrequency"]
HEADER += ["priority", "squelchlevel"]
_SINGLE, _EXCLUDED = 0, 3


def is_wsm(text: Text) -> bool:
    return bool(re.search(r"(?im)^\W*" + r"\W+".join(HEADER[:5]), text.content[:2000]))


def read_wsm(text: Text, is_plan: bool) -> Iterator[Frequency]:
    for line, row in _rows(text):
        kind, name = number(row["type"]), row["name"]
        if kind == _SINGLE:
            mhz = quantities.frequency(text, line, row["frequency"], "kHz")
            yield Frequency(line, mhz, read_label(name))
        elif kind != _EXCLUDED:
            cause = f"{quoted(name)} is left out: it is no single frequency or excluded range"
            text.warn(line, cause, "Give a range with --blocked or --channels")
        elif is_plan:
            cause = f"{quoted(name)} is left out, as an assignment excludes no range"
            text.warn(line, cause, "Give it with --blocked")


def excluded_ranges(text: Text) -> list[tuple[Decimal, Decimal]]:
    """In MHz. Any other file has none."""
    ranges = []
    for line, row in _rows(text) if is_wsm(text) else ():
        if number(row["type"]) == _EXCLUDED:
            low = quantities.frequency(text, line, row["minfrequency"], "kHz")
            high = quantities.frequency(text, line, row["maxfrequency"], "kHz")
            if not 0 < low <= high:
                cause = f"the range of {quoted(row['name'])} begins at 0 or runs backwards"
                raise text.error(line, cause, "Give its minfrequency and maxfrequency in kHz")
            ranges.append((low, high))
    return ranges


def _rows(text: Text) -> Iterator[tuple[int, dict[str, str]]]:
    margin = 0
    for line, fields in Table.of(text).rows():
        if HEADER[4] in (names := [field.lower() for field in fields]):
            margin = max(names.index(HEADER[4]) - 4, 0)
            continue
        row = dict.fromkeys(HEADER, "") | dict(zip(HEADER, fields[margin:], strict=False))
        if row["type"] or row["frequency"]:
            yield line, row
