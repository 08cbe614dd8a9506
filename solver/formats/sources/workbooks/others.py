"""`.ods`, `.xls` and `.xlsb`, which calamine reads in a process of its own."""

import io
import pickle
import subprocess
import sys
import zipfile
from dataclasses import replace
from typing import Any

from defusedxml.ElementTree import iterparse

from solver.formats.sources.source import is_error_cell
from solver.formats.sources.workbooks import isolated
from solver.formats.sources.workbooks.sheet import (
    PERCENT,
    Area,
    Remark,
    Sheet,
    error_in,
    no_value_in,
)
from solver.model.errors import InputError

_LEAST_MEMORY, _MEMORY_PER_BYTE = 700 << 20, 300
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_UNSEEN = {
    ".xls": "hidden rows and columns",
    ".xlsb": "merged cells, hidden rows and columns",
}


class OtherSheets:
    def __init__(self, data: bytes, suffix: str) -> None:
        most_bytes = _LEAST_MEMORY + _MEMORY_PER_BYTE * len(data)
        command = [sys.executable, "-P", isolated.__file__, str(most_bytes)]
        done = subprocess.run(command, input=data, capture_output=True, check=False)
        if done.returncode == isolated.LOCKED:
            raise InputError("the workbook is locked", "Save it without a password")
        if done.returncode:
            why = "it is damaged, no workbook, or has a stray cell far beyond its table"
            cause = f"this cannot be read as {suffix}: {why}"
            raise InputError(cause, "Save it as .xlsx or as CSV")
        self._sheets = pickle.loads(done.stdout)
        self.is_hidden = {title: sheet[0] for title, sheet in self._sheets.items() if sheet[1]}

    def load(self, title: str) -> Sheet:
        _, rows, merged = self._sheets[title]
        sheet = Sheet(rows=lambda: ((line, list(row)) for line, row in rows))
        for (top, left), (bottom, right) in merged:
            sheet.merged.append(Area(top + 1, left, bottom + 1, right))
        return sheet


def blind_spots(suffix: str) -> Remark | None:
    if suffix not in _UNSEEN:
        return None
    cause = (
        f"in {suffix}, an error such as #N/A is read as empty and 12.5% as 0.125; "
        f"{_UNSEEN[suffix]} and formulas that were never computed cannot be seen"
    )
    return Remark(None, cause, "If it has any of these, save it as .xlsx")


class Ods:
    """calamine reads the values, and the XML is walked for what it does not tell."""

    def __init__(self, data: bytes) -> None:
        self._values = OtherSheets(data, ".ods")
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("content.xml") as stream:
            self._marks = _survey(stream)
        self.is_hidden = {
            title: self._values.is_hidden.get(title, False)
            for title, marks in self._marks.items()
            if title in self._values.is_hidden or marks.fault
        }

    def load(self, title: str) -> Sheet:
        if title not in self._values.is_hidden:
            return self._marks[title]
        return replace(self._marks[title], rows=self._values.load(title).rows)


def _survey(stream: Any) -> dict[str, Sheet]:
    sheets: dict[str, Sheet] = {}
    sheet, line, column = Sheet(), 1, 0
    for _, element in iterparse(stream):
        is_hidden = element.get(_TABLE + "visibility", "visible") != "visible"
        if element.tag == _TABLE + "table-column":
            columns = range(column, column + _count(element, "columns-repeated"))
            if is_hidden:
                sheet.hidden_columns.append(columns)
            column = columns.stop
        elif element.tag == _TABLE + "table-row":
            lines = range(line, line + _count(element, "rows-repeated"))
            if is_hidden:
                sheet.hidden_lines.append(lines)
            _survey_row(element, lines, sheet)
            line = lines.stop
            element.clear()
        elif element.tag == _TABLE + "table":
            sheets.setdefault(element.get(_TABLE + "name"), sheet)
            sheet, line, column = Sheet(), 1, 0
            element.clear()
    return sheets


def _survey_row(row: Any, lines: range, sheet: Sheet) -> None:
    column, line = 0, lines.start
    for cell in row:
        columns = range(column, column + _count(cell, "columns-repeated"))
        kind = cell.get(_OFFICE + "value-type")
        if kind == "percentage":
            for place in columns:
                sheet.formats.setdefault(place, {}).update(dict.fromkeys(lines, PERCENT))
        elif cell.get(_TABLE + "formula") or cell.get(_CALC + "value-type") == "error":
            shown = "".join(cell.itertext()).strip()
            if is_error_cell(shown) or cell.get(_CALC + "value-type") == "error":
                sheet.fault = sheet.fault or error_in(line, column, shown[:20])
            elif kind is None and len(cell) == 0:
                sheet.fault = sheet.fault or no_value_in(line, column)
        height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if height > 1 or width > 1:
            sheet.merged.append(Area(line, column, line + height - 1, column + width - 1))
        column = columns.stop


def _count(element: Any, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
