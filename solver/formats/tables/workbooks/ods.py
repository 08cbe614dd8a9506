"""`.ods`: calamine reads the values, and the XML is walked for what it does not tell."""

import io
import zipfile
from dataclasses import replace
from typing import Any

from defusedxml.ElementTree import iterparse

from solver.formats.tables.text import is_error_cell
from solver.formats.tables.workbooks.others import OtherSheets
from solver.formats.tables.workbooks.sheet import PERCENT, Area, Sheet, error_in, no_value_in

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


class Ods:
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
            for own in columns:
                sheet.formats.setdefault(own, {}).update(dict.fromkeys(lines, PERCENT))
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
