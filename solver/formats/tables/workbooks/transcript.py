"""From a sheet to CSV text with a line for each row, and warnings of what the text hides."""

import datetime
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from solver.formats.tables import headings as role
from solver.formats.tables.text import Text
from solver.formats.tables.workbooks.merging import unmerge
from solver.formats.tables.workbooks.sheet import (
    GROUPED,
    PERCENT,
    SCIENTIFIC,
    Row,
    Sheet,
    cell_name,
    column_name,
)
from solver.model.errors import quoted, some
from solver.model.limits import refuse_large_file

_TITLE_ROWS = 20
_NAMES = (role.LABEL, role.FROM, role.TO, role.SITE, role.POINT)
_LISTS = (role.ALLOWED, role.BLOCKED)
_NEEDS_QUOTES = re.compile(r'[,"\n\r]|\s#').search
_AS_TEXT = "If that was not meant, format the column as text and type it again"
# A last value that stands this far from all others in its row is a stray.
_FAR, _LARGE_AREA = 1000, 5_000_000
# A spreadsheet keeps 15 digits.
_ROUNDED = 1e15


def transcribe(sheet: Sheet, text: Text) -> None:
    if sheet.fault:
        raise text.error(*sheet.fault)
    for doubt in sheet.doubts:
        text.warn(*doubt)
    rows = iter(sheet.rows())
    if sheet.formats:
        rows = _as_shown(rows, sheet.formats)
    if sheet.merged:
        rows = iter(unmerge(rows, sheet.merged, text))
    head = list(islice(rows, _TITLE_ROWS))
    speller = _Speller(sheet, text, head)
    hidden = {column for columns in sheet.hidden_columns for column in columns[: 1 << 15]}
    lines: dict[int, str] = {}
    filled_hidden: set[int] = set()
    counts, width, size, stray = [], 0, 0, None
    for line, row in chain(head, rows):
        if row.count("") == len(row) or not (fields := speller.fields(line, row)):
            continue
        lines[line] = content = _joined(fields)
        counts.append(len(fields))
        size += len(content)
        refuse_large_file(size, text.name)
        if len(fields) > width:
            width = len(fields)
            stray = line if width > _FAR and not any(fields[-_FAR:-1]) else None
        if hidden:
            filled_hidden.update(at for at, field in enumerate(fields) if field and at in hidden)
    if stray and width * len(lines) > _LARGE_AREA:
        cause = f"the cell {cell_name(stray, width - 1)} stands far from the table"
        raise text.error(stray, cause, "Delete it")
    refuse_large_file(size + width * len(lines), text.name)
    text.content = "".join(_padded(lines, counts, width))
    speller.warn()
    hidden_lines = {line for own in sheet.hidden_lines for line in own[: 1 << 20] if line in lines}
    _warn_of_hidden(text, "row", list(map(str, sorted(hidden_lines))))
    _warn_of_hidden(text, "column", list(map(column_name, sorted(filled_hidden))))


def _as_shown(rows: Iterable[Row], formats: dict[int, dict[int, str]]) -> Iterator[Row]:
    """A cell that shows 12.5% holds 0.125, and one that shows 007 holds 7."""
    for line, row in rows:
        for column, own in formats.items():
            if line not in own or column >= len(row) or type(row[column]) not in (int, float):
                continue
            value, format = row[column], own[line]
            if format == PERCENT:
                row[column] = f"{value * 100:.14g}%"
            elif format.isdigit() and value % 1 == 0:
                row[column] = str(int(value)).zfill(len(format))
        yield line, row


class _Speller:
    """Spells values, and keeps those that a spreadsheet may have made of something else."""

    def __init__(self, sheet: Sheet, text: Text, head: list[Row]) -> None:
        self._text, self._formats = text, sheet.formats
        self._suspects: dict[str, list[tuple[int, int, str]]] = {}
        # The header is the first row that is at least half as full as the fullest.
        fullest = max((len(row) - row.count("") for _, row in head), default=0)
        full = (own for own in head if 2 * (len(own[1]) - own[1].count("")) > fullest)
        self._header, headings = next(full, (0, []))
        keys = [_key(text, heading) for heading in headings]
        self._ignored = _columns_of(keys, [role.IGNORE])
        self._names, self._lists = _columns_of(keys, _NAMES), _columns_of(keys, _LISTS)

    def fields(self, line: int, row: list[Any]) -> list[str]:
        fields = []
        for column, value in enumerate(row):
            if type(value) is str:
                fields.append(value)
            elif type(value) is float and value.is_integer() and -1000 < value < 1000:
                fields.append(str(int(value)))
            else:
                fields.append(self._unusual(line, column, value))
        while fields and not fields[-1].strip():
            fields.pop()
        return fields

    def _unusual(self, line: int, column: int, value: Any) -> str:
        kind = ""
        if type(value) is float:
            is_whole = value.is_integer()
            field = str(int(value)) if is_whole else str(value)
            if column in self._names or column in self._lists:
                format = self._formats.get(column, {}).get(line)
                if column in self._lists:
                    kind = "list" if format == GROUPED and is_whole else ""
                elif not is_whole or value >= _ROUNDED or format == SCIENTIFIC:
                    kind = "label"
        elif isinstance(value, int):
            field = str(value)
        else:
            field = f"{value} 00:00:00" if type(value) is datetime.date else str(value)
            kind = "" if column in self._ignored else "date"
        if kind and line >= self._header:
            self._suspects.setdefault(kind, []).append((line, column, field))
        return field

    def warn(self) -> None:
        for kind, cells in self._suspects.items():
            line, column, field = cells[0]
            if kind == "date":
                shown = quoted(field.removesuffix(" 00:00:00"))
                what = f"a date or time, {shown}, as a spreadsheet makes of 1-2, MAR1 or 1:2"
            elif kind == "label":
                what = f"the number {field} as a label; a spreadsheet makes 1.1 of 1.10 or 1.1E0"
            else:
                what = f"the one number {field}, though it shows as the list {int(field):,}"
            more = f" (and {len(cells) - 1:,} more)" if cells[1:] else ""
            cause = f"the cell {cell_name(line, column)}{more} holds {what}"
            self._text.warn(line, cause, _AS_TEXT)


def _key(text: Text, heading: Any) -> str:
    """Of a heading with no unit. A single letter is likelier a label above a matrix."""
    if not isinstance(heading, str):
        return ""
    own = text.reading.columns.of(heading) or role.parse_heading(heading)
    return own.key if len(own.key) > 1 and not own.unit else ""


def _columns_of(keys: list[str], roles: Iterable[role.Role]) -> set[int]:
    known = {key for own in roles for key in own.keys}
    return {column for column, key in enumerate(keys) if key in known}


def _joined(fields: list[str]) -> str:
    if _NEEDS_QUOTES("".join(fields)):
        fields = [_quoted(field) if _NEEDS_QUOTES(field) else field for field in fields]
    return ",".join(fields)


def _quoted(field: str) -> str:
    """A line break becomes a space, so that each row keeps the number of its line."""
    return '"' + re.sub(r"\r\n?|\n", " ", field).replace('"', '""') + '"'


def _padded(lines: dict[int, str], counts: list[int], width: int) -> Iterator[str]:
    """An empty row may be one of a matrix, but not in a gap that is taller than that is wide."""
    empty, last = "," * (width - 1) + "\n", 0
    for (line, content), count in zip(lines.items(), counts, strict=True):
        if gap := line - last - 1:
            yield (empty if gap <= width else "\n") * gap
        yield content + empty[count - 1 :]
        last = line
    # A triangle's last row may be empty, and a workbook does not store an empty row.
    if last == width - 1:
        yield empty


def _warn_of_hidden(text: Text, what: str, names: list[str]) -> None:
    if names:
        verbs = "s {} are hidden, but count" if names[1:] else " {} is hidden, but counts"
        cause = f"the {what}{verbs.format(some(names))}"
        text.warn(None, cause, "Show what is to count, and delete the rest")
