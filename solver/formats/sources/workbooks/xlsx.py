"""`.xlsx`: calamine reads the values, and the XML is searched for what it does not tell."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineSheet, CalamineWorkbook

from solver.formats.sources.grid import cell_name, column_name
from solver.formats.sources.workbooks import references
from solver.formats.sources.workbooks.sheet import (
    GROUPED,
    PERCENT,
    RECALCULATE,
    SCIENTIFIC,
    Area,
    Remark,
    Sheet,
    ValueRow,
    column_of,
    error_in,
    no_value_in,
    telling_format,
)
from solver.model.limits import refuse_above

BOOK = "xl/workbook.xml"
# calamine sets 32 bytes aside for each cell between a sheet's corners, filled or not.
_SMALL_AREA, _MOST_AREA = 1_000_000, 150_000_000
# No table has so many empty columns within it.
_WIDEST_GAP = 1000
_BUILT_IN = {"9": PERCENT, "10": PERCENT, "11": SCIENTIFIC, "48": SCIENTIFIC}
_BUILT_IN |= dict.fromkeys(["3", "4", "37", "38", "39", "40"], GROUPED)
_TRUE = ("1", "true")
_CONTENT = re.compile(rb"<(?:\w+:)?(?:v|is|f)[\s>]")
_VALUE = re.compile(rb"<v(?:\s[^>/]*)?>([^<]*)")
_FORMULA = rb"<f(?:\s[^>]*)?(?:/>|(?<!/)>[^<]*</f>)\s*"


class Xlsx:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._members = {name.replace("\\", "/").lower(): name for name in self._archive.namelist()}
        book = self._tree(BOOK)
        links = {link.get("Id"): link for link in self._tree("xl/_rels/workbook.xml.rels")}
        self.is_hidden: dict[str, bool] = {}
        self._parts: dict[str, str] = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = links[next(value for key, value in sheet.items() if key.endswith("}id"))]
            if not link.get("Type").endswith("/worksheet"):
                continue
            path = posixpath.normpath(posixpath.join("/xl", link.get("Target")))
            part = self._members[path.lstrip("/").lower()]
            if self._holds_anything(part):
                self._parts[sheet.get("name")] = part
                self.is_hidden[sheet.get("name")] = sheet.get("state", "visible") != "visible"
        calculation = book.find("{*}calcPr")
        self._calculation: dict[str, str] = {} if calculation is None else calculation.attrib
        self._formats = self._telling_styles() if "xl/styles.xml" in self._members else {}
        self._values = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def _tree(self, part: str) -> Any:
        return fromstring(self._archive.read(self._members[part]))

    def _holds_anything(self, part: str) -> bool:
        with self._archive.open(part) as stream:
            head = stream.read(1 << 16)
            return bool(_CONTENT.search(head) or _CONTENT.search(head + stream.read()))

    def _telling_styles(self) -> dict[bytes, str]:
        styles = self._tree("xl/styles.xml")
        known: dict[str, str | None] = dict(_BUILT_IN)
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            known[custom.get("numFmtId")] = telling_format(custom.get("formatCode", ""))
        used = (known.get(style.get("numFmtId")) for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return {b"%d" % index: format for index, format in enumerate(used) if format}

    def load(self, title: str) -> Sheet:
        xml = references.regular(self._archive.read(self._parts[title]))
        sheet = Sheet(
            merged=list(_merged(xml)),
            hidden_lines=list(_hidden_lines(xml)),
            hidden_columns=list(_hidden_columns(xml)),
            formats=self._cell_formats(xml),
            fault=_first_error(xml),
        )
        if b"<f>" in xml or b"<f " in xml:
            self._check_formulas(xml, sheet)
        height, width = references.extent(xml)
        most_area = 4 * xml.count(b"</c>")
        if height * width <= (most_area if width > _WIDEST_GAP else max(most_area, _SMALL_AREA)):
            sheet.rows = partial(_rows, self._values.get_sheet_by_name(title))
        else:
            xml, lines, columns = references.packed(xml)
            refuse_above(len(lines) * len(columns), _MOST_AREA, "cells of a sheet")
            values = self._with_part(self._parts[title], xml).get_sheet_by_name(title)
            sheet.rows = partial(_unpacked_rows, values, lines, columns)
            sheet.fault = sheet.fault or _stray_cell(values, lines, columns)
        return sheet

    def _with_part(self, part: str, xml: bytes) -> CalamineWorkbook:
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
            copy.writestr(part, xml)
            for name in set(self._members.values()) - set(self._parts.values()):
                copy.writestr(name, self._archive.read(name))
        stream.seek(0)
        return CalamineWorkbook.from_filelike(stream)

    def _cell_formats(self, xml: bytes) -> dict[int, dict[int, str]]:
        formats: dict[int, dict[int, str]] = {}
        if not self._formats:
            return formats
        styles = b"|".join(self._formats)
        pattern = rb"""<c r="([A-Z]+)(\d+)"[^>]*?\ss=["'](%b)["'][^>/]*>""" % styles
        for match in re.finditer(pattern, xml):
            letters, line, style = match.groups()
            formats.setdefault(column_of(letters), {})[int(line)] = self._formats[style]
        return formats

    def _check_formulas(self, xml: bytes, sheet: Sheet) -> None:
        """A program that cannot calculate stores nothing, or 0 and a plea to calculate on load."""
        for match in re.finditer(_FORMULA + rb"(?![\s]|<is>|<v(?:\s[^>/]*)?>[^<])", xml):
            line, column, cell = references.cell_at(xml, match.start())
            is_empty_text = re.search(rb"""\st=["']str["']""", cell) and b"<v" in cell
            if not is_empty_text:
                sheet.fault = sheet.fault or no_value_in(line, column)
                return
        is_due = self._calculation.get("fullCalcOnLoad") in _TRUE
        if is_due and (zero := re.search(_FORMULA + rb"<v>0</v>", xml)):
            line, column, _ = references.cell_at(xml, zero.start())
            name = cell_name(line, column)
            if re.search(_FORMULA + rb"<v>(?!0?<)", xml):
                cause = f"the formula in {name} stores 0, and may never have been computed"
                sheet.doubts.append(Remark(line, cause, RECALCULATE))
            else:
                cause = f"the formula in {name} was never computed, and only stores 0"
                sheet.fault = sheet.fault or Remark(line, cause, RECALCULATE)
        is_manual = self._calculation.get("calcMode") == "manual"
        if is_manual and self._calculation.get("calcOnSave", "1") not in _TRUE:
            cause = "calculation is set to manual, so the formulas' values may be out of date"
            sheet.doubts.append(Remark(None, cause, "Set it to automatic, and save the workbook"))


def _rows(values: CalamineSheet) -> Iterator[ValueRow]:
    if values.start is None:
        return
    margin: list[Any] = [""] * values.start[1]
    for line, row in enumerate(values.iter_rows(), 1):
        yield line, margin + row


def _unpacked_rows(
    values: CalamineSheet, lines: list[int], columns: list[int]
) -> Iterator[ValueRow]:
    for line, (_, packed) in zip(lines, _rows(values), strict=False):
        row: list[Any] = []
        for column, value in zip(columns, packed, strict=False):
            if str(value).strip():
                row += [""] * (column - len(row))
                row.append(value)
        yield line, row


def _stray_cell(values: CalamineSheet, lines: list[int], columns: list[int]) -> Remark | None:
    """Every row would have to be as wide as the sheet is made by a cell far to its right."""
    gaps = [at for at in range(1, len(columns)) if columns[at] - columns[at - 1] > _WIDEST_GAP]
    for line, (_, row) in zip(lines, _rows(values), strict=False) if gaps else ():
        for column, value in zip(columns[gaps[0] :], row[gaps[0] :], strict=False):
            if str(value).strip():
                cause = f"the cell {cell_name(line, column)} is far from the table"
                return Remark(line, cause, f"Delete the column {column_name(column)}")
    return None


def _first_error(xml: bytes) -> Remark | None:
    for match in re.finditer(rb"""t=["']e["'][^<>/]*>""", xml):
        line, column, cell = references.cell_at(xml, match.start())
        value = _VALUE.search(cell)
        return error_in(line, column, value[1].decode(errors="replace")[:20] if value else "")
    return None


def _merged(xml: bytes) -> Iterator[Area]:
    pattern = rb"""<mergeCell\s[^>]*?ref=["']([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)"""
    for left, top, right, bottom in re.findall(pattern, xml[xml.rfind(b"</sheetData>") :]):
        yield Area(int(top), column_of(left), int(bottom), column_of(right))


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in _TRUE or float(attributes.get(size, 1)) == 0


def _hidden_lines(xml: bytes) -> Iterator[range]:
    for pattern in (rb"""hidden=["'][1t]""", rb""" ht=["']0["'.]"""):
        for match in re.finditer(pattern, xml):
            tag = xml[xml.rfind(b"<", 0, match.start()) : xml.find(b">", match.start())]
            if tag.startswith(b"<row ") and _is_hidden(row := references.attributes(tag), "ht"):
                yield range(int(row["r"]), int(row["r"]) + 1)


def _hidden_columns(xml: bytes) -> Iterator[range]:
    for tag in re.findall(rb"<col\s[^>]*", xml[: xml.find(b"<sheetData")]):
        if _is_hidden(column := references.attributes(tag), "width"):
            yield range(int(column["min"]) - 1, int(column["max"]))
