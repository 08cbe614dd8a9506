"""Which columns of a scan hold frequencies, and which levels: by heading, or else by content."""

import re
from collections import Counter
from enum import Enum
from typing import NamedTuple

from solver.formats.scans.rows import Row, StatedUnits, split_unit
from solver.formats.scans.units import EXPORT_DBM, is_unit, unit_in
from solver.formats.sources.grid import Grid
from solver.formats.tables.columns import warn_of_unused
from solver.formats.tables.headings import FREQUENCY, IGNORE, LEVEL, parse_heading
from solver.model.channels.frequencies import MHZ
from solver.model.errors import quoted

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
    UNKNOWN = "not used"


class Column(NamedTuple):
    place: int
    heading: str
    unit: str
    use: Use

    @property
    def name(self) -> str:
        return self.heading or f"column {self.place + 1}"


class Layout(NamedTuple):
    header: Row | None
    sample: list[Row]
    """The rows of the commonest shape, which are surely readings."""
    pairs: list[tuple[Column, Column]]
    """Each column of levels, with that of its frequencies."""


def find_layout(text: Grid, rows: list[Row]) -> Layout:
    sample = _sample(text, rows)
    stated = StatedUnits.of(text, (row for row in rows if len(row.numeric) < 2))
    header = _header([row for row in rows if row.line < sample[0].line], sample[0])
    places = sorted({*sample[0].numeric, *_also_numeric(rows, sample)})
    columns = [_by_heading(text, header, sample, place) for place in places]
    columns = _by_content(columns, sample, bool(stated.level))
    _account(text, header, columns, sample)
    pairs = []
    axes = [_in(column, stated.frequency) for column in columns if column.use is Use.FREQUENCY]
    for column in (column for column in columns if column.use is Use.LEVEL):
        before = [axis for axis in axes if axis.place < column.place]
        pairs.append((before[-1] if before else axes[0], _in(column, stated.level)))
    if idle := [axis for axis in axes if all(axis != own for own, _ in pairs)]:
        cause = f"{quoted(idle[0].name)} seems to hold frequencies, but has no levels beside it"
        raise text.error(sample[0].line, cause, HEAD_THEM)
    return Layout(header, sample, pairs)


def _in(column: Column, stated: str) -> Column:
    """A heading's bare dB gives way to a setting that is more exact."""
    return column._replace(unit=stated) if stated and column.unit in ("", "dB") else column


def _sample(text: Grid, rows: list[Row]) -> list[Row]:
    shaped: dict[tuple[int, ...], list[Row]] = {}
    for row in rows:
        if len(places := row.numeric) > 1 and not row.is_comment:
            shaped.setdefault(places, []).append(row)
    if not shaped:
        raise text.error(None, "the scan has no readings", HEAD_THEM)
    sample = max(reversed(shaped.values()), key=len)
    # A setting may have the same shape, as the options of a Keysight analyser do.
    while len(sample) > 2 and _is_stray(sample[0], sample[1]):
        del sample[0]
    return sample


def _is_stray(row: Row, following: Row) -> bool:
    has_level = any((value or 0) < 0 for value in row.values)
    return following.line > row.line + 2 and not has_level


def _also_numeric(rows: list[Row], sample: list[Row]) -> set[int]:
    """A trace may have levels in only some of the rows."""
    shape = set(sample[0].numeric)
    shapes = Counter(r.numeric for r in rows if r.line > sample[0].line and not r.is_comment)
    return {place for other in shapes if shape <= set(other) for place in other}


def _header(above: list[Row], first: Row) -> Row | None:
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


def _by_heading(text: Grid, header: Row | None, sample: list[Row], place: int) -> Column:
    heading, first = header.field(place) if header else "", sample[0]
    beside = first.field(place + 1)
    unit = split_unit(first.field(place))[1] or unit_in(heading)
    unit = unit or (unit_in(beside) if is_unit(beside) else "")
    if stated := text.reading.columns.of(heading):
        for role, use in ((FREQUENCY, Use.FREQUENCY), (LEVEL, Use.LEVEL), (IGNORE, Use.ASIDE)):
            if stated.key in role.keys:
                text.reading.columns.use(heading)
                # The names of the roles are units too, and do not overrule the file's own.
                is_bare = stated.key == role.name
                own = unit if is_bare and unit else stated.unit or unit
                return Column(place, heading, own, use)
    if unit == "%" or _SETTING.search(heading):
        use = Use.ASIDE
    elif unit in MHZ or names_frequency(heading):
        use = Use.FREQUENCY
    elif unit or _LEVEL.search(heading):
        use = Use.LEVEL
    else:
        use = Use.UNKNOWN
    return Column(place, heading, unit, use)


def _by_content(columns: list[Column], sample: list[Row], has_level_unit: bool) -> list[Column]:
    """Give a use to those whose heading has not."""
    has_axis = any(column.use is Use.FREQUENCY for column in columns)
    has_named_level = any(column.use is Use.LEVEL and column.heading for column in columns)
    is_single = sum(column.use is not Use.ASIDE for column in columns) == 2
    found, axis = [], None
    for column in columns:
        values = [value for row in sample if (value := row.value(column.place)) is not None]
        use = column.use
        if _counts_rows(values) or (values and not any(values) and len(columns) > 2):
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


def _account(text: Grid, header: Row | None, columns: list[Column], sample: list[Row]) -> None:
    line, uses = (header or sample[0]).line, {column.use for column in columns}
    if Use.FREQUENCY not in uses:
        raise text.error(line, "no column of the scan holds frequencies", HEAD_THEM)
    if Use.LEVEL not in uses:
        if any(column.unit == "%" for column in columns):
            cause = "the levels are only in percent, which cannot be converted to dBm"
            raise text.error(line, cause, EXPORT_DBM)
        raise text.error(line, "no column of the scan holds levels", HEAD_THEM)
    unknown = [column for column in columns if column.use is Use.UNKNOWN]
    if unknown and not header:
        cause = f"it is not clear what {unknown[0].name} of the scan holds"
        raise text.error(line, cause, f"{HEAD_THEM}, and with decimal points")
    warn_of_unused(text, line, [column.name for column in unknown])
    for column in columns:
        is_read = column.unit and column.use in (Use.FREQUENCY, Use.LEVEL)
        unit = f" in {column.unit}" if is_read else ""
        text.record.columns[column.name] = column.use.value + unit
