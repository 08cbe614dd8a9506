"""Writing rows as CSV or as an `.xlsx` workbook, so that every text reads back as it was."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from solver.formats.sources.workbooks.sheet import MOST_COLUMNS, MOST_ROWS
from solver.formats.tables.labels import read_label, write_label
from solver.model.errors import InputError

_MOST_CHARACTERS = 32_767
# What XML cannot hold is written as `_x001B_`, and so is the `_` of text that looks like that.
_ESCAPED = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def write_csv(rows: Iterable[Iterable[object]]) -> str:
    out = io.StringIO()
    plain = csv.writer(out, lineterminator="\n")
    # Other separators are quoted as well, for a spreadsheet or a reader that expects them.
    careful = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    risky = re.compile(r"[;|\t#]").search
    for row in rows:
        fields = list(row)
        needs_care = any(isinstance(field, str) and risky(field) for field in fields)
        (careful if needs_care else plain).writerow(fields)
    return out.getvalue()


class Marked(NamedTuple):
    """A value that is to stand out."""

    value: object


def write_workbook(sheets: Mapping[str, Iterable[Sequence[object]]]) -> bytes:
    """Labels are given as they are, and not by way of `write_label`."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import PatternFill

    def cell(value: object) -> Any:
        if not isinstance(value, Marked):
            return _text(value) if isinstance(value, str) else value
        marked = WriteOnlyCell(sheet, cell(value.value))
        marked.fill = PatternFill("solid", fgColor="FFFFE699")
        return marked

    book, stream = Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes, sheet.column_dimensions["A"].width = "A2", 20
        for count, row in enumerate(rows, 1):
            if count > MOST_ROWS or len(row) > MOST_COLUMNS:
                sheet.close()
                most = f"{MOST_ROWS:,} rows" if count > MOST_ROWS else f"{MOST_COLUMNS:,} columns"
                cause = f"the table {title} has more than the {most} that a sheet holds"
                raise InputError(cause, "Write a folder or a .zip instead")
            sheet.append(list(map(cell, row)))
    book.save(stream)
    return stream.getvalue()


def _text(value: str) -> Any:
    if not value:
        return None
    # A cell of text is no formula, so it needs an apostrophe only for our own reader's sake.
    if value[0] not in "=+-@'" or read_label(value) != value:
        value = write_label(value)
    value = _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
    if value[0] != "=" and len(value) <= _MOST_CHARACTERS:
        return value
    from openpyxl.cell.rich_text import CellRichText

    # openpyxl would take the plain string for a formula, or cut it short.
    return CellRichText(value)
