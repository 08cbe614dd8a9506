"""The table of frequencies and bands that Wireless Systems Manager exchanges."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice

from solver.formats.coordinators.frequency import Frequency
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.tables import quantities
from solver.formats.tables.labels import read_label
from solver.model.errors import quoted

HEADER = ["name", "type", "frequency", "tolerance", "minfrequency", "maxfrequency"]
HEADER += ["priority", "squelchlevel"]
_SINGLE, _EXCLUDED = 0, 3


def is_wsm(text: Grid) -> bool:
    heads = (",".join(cells[:20]) for _, cells in islice(text.every_row(), 20))
    return any(re.match(r"(?i)\W*" + r"\W+".join(HEADER[:5]), head) for head in heads)


def read_wsm(text: Grid, is_plan: bool) -> Iterator[Frequency]:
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


def excluded_ranges(text: Grid) -> list[tuple[Decimal, Decimal]]:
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


def _rows(text: Grid) -> Iterator[tuple[int, dict[str, str]]]:
    margin = 0
    for line, fields in text.rows():
        if HEADER[4] in (names := [field.lower() for field in fields]):
            margin = max(names.index(HEADER[4]) - 4, 0)
            continue
        row = dict.fromkeys(HEADER, "") | dict(zip(HEADER, fields[margin:], strict=False))
        if row["type"] or row["frequency"]:
            yield line, row
