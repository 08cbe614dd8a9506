"""Which columns of a scan hold frequencies, and which levels: by heading, or else by content."""

import re
from collections import Counter
from enum import Enum
from typing import NamedTuple

from solver.formats.headings import (
    FREQUENCY,
    IGNORE,
    LEVEL,
    UNUSED,
    column_names,
    match_names,
    parse_heading,
    parse_role,
)
from solver.formats.recipe import Recipe
from solver.formats.scans.rows import (
    EXPORT_DBM,
    ScanRow,
    StatedUnits,
    is_unit,
    split_level,
    unit_in,
)
from solver.formats.sources.grid import Grid
from solver.model.channels.frequencies import MHZ

HEAD_THEM = "Give rows of a frequency and a level, below a header such as mhz,dbm"
HIGHEST_LEVEL = 300
_HEADER_ROWS = 8
_FREQUENCY = re.compile(r"fr[eé][qck]|^f$", re.IGNORECASE)
_LEVEL = re.compile(
    r"level|ampl|magn|power|trace|signal|rssi|peak|max|min\b|av(era)?ge?|hold|write|memory|live"
    r"|pegel|niveau|nivel|\bant",
    re.IGNORECASE,
)
_SETTING = re.compile(
    r"squelch|thresh|limit|\bref|floor|offset|atten|gain|snr|[rv]bw|width|span|step|time|date",
    re.IGNORECASE,
)


class Use(Enum):
    FREQUENCY = "mhz"
    LEVEL = "dbm"
    ASIDE = "ignore"
    UNKNOWN = "unused"


class ScanColumn(NamedTuple):
    place: int
    heading: str
    unit: str
    use: Use
    is_stated: bool = False

    @property
    def name(self) -> str:
        return self.heading or f"column {self.place + 1}"


def recognise_columns(grid: Grid, rows: list[ScanRow]) -> Recipe:
    rows = without_wsm_footer(rows)
    sample = readings_sample(grid, rows)
    units = StatedUnits.of(grid, (row for row in rows if len(row.numeric) < 2))
    header = _header([row for row in rows if row.line < sample[0].line], sample[0])
    if grid.stated.header is not None:
        header = (
            next((row for row in rows if row.line == grid.stated.header), None)
            if not header or header.line != grid.stated.header
            else header
        )
    places = sorted({*sample[0].numeric, *_also_numeric(rows, sample)})
    names = names_of(rows, header.line if header else 0, max(places) + 1)
    stated = match_names(grid.stated.columns, names)
    grid.reading.met.update(stated.values())
    columns = [
        _by_heading(header, sample, place, grid.stated.columns.get(stated.get(place, "")))
        for place in places
    ]
    columns = _by_content(columns, sample, bool(units.level))
    _require_both(grid, header, columns, sample)
    found = {}
    for column in columns:
        unit = {Use.FREQUENCY: units.frequency, Use.LEVEL: units.level}.get(column.use)
        found[names[column.place]] = (
            column.use.value
            if unit is None
            else f"{column.use.value} {_in(column, unit).unit}".strip()
        )
    return Recipe(kind="scan", header=header.line if header else 0, columns=found)


def names_of(rows: list[ScanRow], header: int, width: int) -> list[str]:
    """Of the columns, as a recipe knows them."""
    row = next((row for row in rows if row.line == header), None)
    return column_names([row.field(at) if row else str(at + 1) for at in range(width)])


def without_wsm_footer(rows: list[ScanRow]) -> list[ScanRow]:
    """It lists markers and the marks of the scale, in rows of two numbers."""
    if not any("RF level" in row.fields for row in rows[:40]):
        return rows
    kept, is_footer = [], False
    for row in rows:
        if row.fields[0] in ("Marker", "Scales", "Receiver"):
            is_footer = row.fields[0] != "Receiver"
        if not is_footer:
            kept.append(row)
    return kept


def _in(column: ScanColumn, stated: str) -> ScanColumn:
    """A heading's bare dB gives way to a setting that is more exact."""
    return column._replace(unit=stated) if stated and column.unit in ("", "dB") else column


def readings_sample(grid: Grid, rows: list[ScanRow]) -> list[ScanRow]:
    """The rows of the commonest shape, which are surely readings."""
    shaped: dict[tuple[int, ...], list[ScanRow]] = {}
    for row in rows:
        if len(places := row.numeric) > 1 and not row.is_comment:
            shaped.setdefault(places, []).append(row)
    if not shaped:
        raise grid.error(None, "the scan has no readings", HEAD_THEM)
    sample = max(reversed(shaped.values()), key=len)
    # A setting may have the same shape, as the options of a Keysight analyser do.
    while len(sample) > 2 and _is_stray(sample[0], sample[1]):
        del sample[0]
    return sample


def _is_stray(row: ScanRow, following: ScanRow) -> bool:
    has_level = any((value or 0) < 0 for value in row.values)
    return following.line > row.line + 2 and not has_level


def _also_numeric(rows: list[ScanRow], sample: list[ScanRow]) -> set[int]:
    """A trace may have levels in only some of the rows."""
    shape = set(sample[0].numeric)
    shapes = Counter(r.numeric for r in rows if r.line > sample[0].line and not r.is_comment)
    return {place for other in shapes if shape <= set(other) for place in other}


def _header(above: list[ScanRow], first: ScanRow) -> ScanRow | None:
    """The nearest row that names the frequency, with any row of units; or else the last."""
    worded = [
        row
        for row in above[-_HEADER_ROWS:]
        if not row.numeric
        and not row.stated_unit
        and sum(bool(re.search(r"[^\W\d]|%", row.field(place))) for place in first.numeric) > 1
    ]
    if not worded:
        return None
    last = worded[-1]
    if worded[1:] and all(is_unit(field.strip("()[]")) for field in last.fields if field):
        names = worded[-2].fields
        if len(names) >= len(last.fields):
            joined = [f"{name} {last.field(at)}".strip() for at, name in enumerate(names)]
            return worded[-2]._replace(fields=joined)
    named = [row for row in worded if any(map(names_frequency, row.fields))]
    if named:
        return named[-1]
    return last if last is above[-1] else None


def names_frequency(heading: str) -> bool:
    if _SETTING.search(heading):
        return False
    unit = unit_in(heading)
    if unit:
        return unit in MHZ
    return bool(_FREQUENCY.search(heading)) or parse_heading(heading).key in FREQUENCY.keys


def _by_heading(
    header: ScanRow | None, sample: list[ScanRow], place: int, stated: str | None
) -> ScanColumn:
    heading, first = header.field(place) if header else "", sample[0]
    beside = first.field(place + 1)
    unit = split_level(first.field(place))[1] or unit_in(heading)
    unit = unit or (unit_in(beside) if is_unit(beside) else "")
    if stated:
        meaning = parse_role(stated)
        for role, use in (
            (FREQUENCY, Use.FREQUENCY),
            (LEVEL, Use.LEVEL),
            (IGNORE, Use.ASIDE),
            (UNUSED, Use.UNKNOWN),
        ):
            if meaning.key in role.keys:
                # The names of the roles are units too, but do not overrule the file's own.
                is_bare = stated.strip().lower() == role.name
                return ScanColumn(
                    place, heading, unit if is_bare else unit_in(meaning.unit) or unit, use, True
                )
    if unit == "%" or _SETTING.search(heading):
        use = Use.ASIDE
    elif unit in MHZ or names_frequency(heading):
        use = Use.FREQUENCY
    elif unit or _LEVEL.search(heading):
        use = Use.LEVEL
    else:
        use = Use.UNKNOWN
    return ScanColumn(place, heading, unit, use)


def _by_content(
    columns: list[ScanColumn], sample: list[ScanRow], has_level_unit: bool
) -> list[ScanColumn]:
    """Give a use to those whose heading has not."""
    has_axis = any(column.use is Use.FREQUENCY for column in columns)
    has_named_level = any(column.use is Use.LEVEL and column.heading for column in columns)
    is_single = sum(column.use is not Use.ASIDE for column in columns) == 2
    found, axis = [], None
    for column in columns:
        values = [value for row in sample if (value := row.value(column.place)) is not None]
        use = column.use
        if column.is_stated:
            axis = values if use is Use.FREQUENCY else axis
        elif _counts_rows(values) or (values and not any(values) and len(columns) > 2):
            use = use if use is Use.FREQUENCY else Use.ASIDE
        elif use is Use.UNKNOWN:
            is_negative = 2 * sum(value < 0 for value in values) >= len(values)
            is_further_axis = values == axis or min(values, default=0) > HIGHEST_LEVEL
            if not is_negative and (not has_axis or (is_further_axis and not column.heading)):
                use, has_axis, axis = Use.FREQUENCY, True, values
            elif not has_named_level and (is_negative or has_level_unit or is_single):
                use = Use.LEVEL
        found.append(column._replace(use=use))
    return found


def _counts_rows(values: list[float]) -> bool:
    return values[:1] in ([0], [1]) and all(
        value == values[0] + count for count, value in enumerate(values)
    )


def _require_both(
    grid: Grid, header: ScanRow | None, columns: list[ScanColumn], sample: list[ScanRow]
) -> None:
    line, uses = (header or sample[0]).line, {column.use for column in columns}
    if Use.FREQUENCY not in uses:
        raise grid.error(line, "no column of the scan holds frequencies", HEAD_THEM)
    if Use.LEVEL not in uses:
        if any(column.unit == "%" for column in columns):
            cause = "the levels are only in percent, which cannot be converted to dBm"
            raise grid.error(line, cause, EXPORT_DBM)
        raise grid.error(line, "no column of the scan holds levels", HEAD_THEM)
    unknown = [column for column in columns if column.use is Use.UNKNOWN and not column.is_stated]
    if unknown and not header:
        cause = f"it is not clear what {unknown[0].name} of the scan holds"
        raise grid.error(
            line, cause, f"{HEAD_THEM}, and with decimal points; or use {grid.import_command}"
        )
