"""Wireless Workbench's coordination report, as CSV."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from solver.formats.coordinators.frequency import Frequency
from solver.formats.sources.grid import Grid
from solver.formats.tables import quantities
from solver.formats.tables.labels import read_label
from solver.model.errors import quoted

_SECTION = re.compile(r"(Primary|Backup) frequencies \((\d+)\)")


def is_report(text: Grid) -> bool:
    return any(_SECTION.match(cells[0]) for _, cells in islice(text.every_row(","), 200) if cells)


def read_report(text: Grid) -> Iterator[Frequency]:
    """Channel names repeat, so each gets a number."""
    zone, section, seen = "", None, Counter[str]()
    stated, found, is_appendix = dict[int, int](), Counter[int](), False
    for line, fields in text.rows():
        values = [field for field in fields if re.fullmatch(r"[\d.,]+ ?MHz", field)]
        if fields[0].startswith("RF zone:"):
            zone, section = fields[0].removeprefix("RF zone:").strip(), None
        elif re.fullmatch(r"(In|Ex)clusions", fields[0]):
            is_appendix, section = True, None
        elif re.match(r"(Active TV channels|Other exclusions) \([1-9]", fields[0]):
            text.warn(line, f"{quoted(fields[0])} are not read", "Give them with --blocked")
        elif title := _SECTION.match(fields[0]):
            section, stated[line] = (line, title[1] == "Backup"), int(title[2])
        elif values and section and found[section[0]] < stated[section[0]]:
            name = "Backup" if section[1] else read_label("".join(fields[2:3])) or "Channel"
            seen[name] += 1
            found[section[0]] += 1
            mhz = quantities.frequency(text, line, *quantities.split_unit(values[0]))
            band = fields[1] if fields.index(values[0]) > 1 else ""
            yield Frequency(line, mhz, f"{name} {seen[name]}", zone, section[1], band)
        elif values and not is_appendix:
            text.warn(line, f"{values[0]} is neither a primary nor a backup, and is left out")
    for line, count in stated.items():
        if found[line] < count:
            cause = f"{count} frequencies are announced, but only {found[line]} follow"
            text.warn(line, cause, "Export the report again, if any are missing")
    text.note("only frequencies and zones are taken; backups are spares")
