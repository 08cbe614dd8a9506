"""`.xlsx` workbooks, whose sheets are turned into the same text that a CSV file would hold."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, cached_property
from itertools import islice
from typing import Any

from solver.formats.tables.labels import write_label
from solver.formats.tables.reading import Reading
from solver.formats.tables.table import csv_line
from solver.formats.tables.text import Text
from solver.model.errors import InputError, quoted, some, unknown_name
from solver.model.limits import refuse_large_file

_LARGE = 1 << 20
_OUR_PLAN = ["plan", "changes"]
MOST_ROWS = 1_048_576
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_PROSE = re.compile(r"read ?me|notes?|info|about|cover|legend|instructions|contents", re.IGNORECASE)


def is_workbook(members: list[str]) -> bool:
    return "xl/workbook.xml" in members


class Workbook:
    def __init__(self, data: bytes, name: str, reading: Reading) -> None:
        self._data, self.name, self._reading = data, name, reading
        with self._guard():
            self._book = self._load(computed=False)
            self.titles: list[str] = [
                sheet.title for sheet in self._book.worksheets if any(_filled_rows(sheet))
            ]
            """The sheets that hold anything."""

    def _load(self, computed: bool) -> Any:
        from openpyxl import load_workbook
        from openpyxl.worksheet._read_only import ReadOnlyWorksheet

        # For a sheet that declares no size, openpyxl would parse all of it just to look for one.
        sheets: Any = ReadOnlyWorksheet
        measure, sheets._get_size = sheets._get_size, sheets.reset_dimensions
        try:
            return load_workbook(io.BytesIO(self._data), read_only=True, data_only=computed)
        finally:
            sheets._get_size = measure

    @cached_property
    def _computed(self) -> Any:
        return self._load(computed=True)

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            # openpyxl lets through whatever its XML and zip readers raise.
            cause = f"the workbook cannot be read ({type(error).__name__})"
            raise InputError(cause, "Save it again as .xlsx or as CSV", self.name) from None

    def is_hidden(self, title: str) -> bool:
        return bool(self._book[title].sheet_state != "visible")

    def is_prose(self, title: str) -> bool:
        """A cover or a page of notes: so named, or one column of words."""
        with self._guard():
            rows = list(islice(_filled_rows(self._book[title]), 50))
        is_words = all(len(row) == 1 and isinstance(row[0], str) for row in rows)
        return is_words or bool(_PROSE.fullmatch(title.strip()))

    def main_sheet(self) -> Text:
        """The one that `--sheet` names, or else the first visible table."""
        if not self.titles:
            return Text.begin(self.name, self._reading)
        wanted = None if self._reading.files else self._reading.sheet
        if wanted is not None:
            for title in self.titles:
                if title.casefold() == wanted.casefold():
                    return self.sheet(title)
            raise unknown_name("sheet", wanted, self.titles).within(self.name)
        title = min(self.titles, key=lambda title: (self.is_hidden(title), self.is_prose(title)))
        text = self.sheet(title)
        if others := [
            other for other in self.titles if other != title and self.titles != _OUR_PLAN
        ]:
            names = some(quoted(other) + " (hidden)" * self.is_hidden(other) for other in others)
            cause = f"only the sheet {quoted(title)} is read, and not {names}"
            text.warn(None, cause, "--sheet chooses that of the problem")
        return text

    def sheet(self, title: str) -> Text:
        name = f"{self.name}, sheet {quoted(title)}" if self.titles[1:] else self.name
        text = Text.begin(name, self._reading)
        text.delimiter = ","
        text.note(f"sheet {quoted(title)}")
        lines, width, size = [], 0, 0
        with self._guard():
            for values in self._plain_values(title) or self._values(title, text):
                while values and values[-1] in (None, ""):
                    values.pop()
                lines.append((csv_line(values), len(values)))
                width, size = max(width, len(values)), size + len(lines[-1][0])
                refuse_large_file(size + width * len(lines), self.name)
        # A triangle's last row may be empty, and a workbook does not store an empty row.
        lines += [("", 0)] * (len(lines) == width - 1)
        text.content = "".join(row + "," * (width - max(count, 1)) + "\n" for row, count in lines)
        return text

    def _plain_values(self, title: str) -> Iterator[list[Any]] | None:
        """The quick way through a large sheet, unless it has errors, or formulas without values."""
        sheet = self._book[title]
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            if archive.getinfo(sheet._worksheet_path).file_size < _LARGE:
                return None
            xml = archive.read(sheet._worksheet_path)
        faults = (rb't="e"', rb"</f>(?!<v>[^<])", rb"<f [^>]*/>(?!<v>[^<])")
        if b"<c r=" not in xml or any(re.search(fault, xml) for fault in faults):
            return None
        from openpyxl.cell.read_only import ReadOnlyCell

        styles = [
            str(index).encode()
            for index in range(len(self._book._cell_styles))
            if _is_percent(ReadOnlyCell(sheet, 1, 1, 0, "n", index).number_format)
        ]
        pattern = rb'<c r="([A-Z]+)(\d+)"[^>]*? s="(?:' + b"|".join(styles) + rb')"'
        percents: dict[int, set[int]] = {}
        for match in re.finditer(pattern, xml) if styles else ():
            percents.setdefault(_column_of(match[1]), set()).add(int(match[2]))
        return _calamine_rows(self._data, title, percents)

    def _values(self, title: str, text: Text) -> Iterator[list[object]]:
        results = None
        for line, row in enumerate(_rows(self._book[title]), 1):
            stored = row
            if any(cell.data_type == "f" for cell in row):
                results = results or enumerate(_rows(self._computed[title]), 1)
                stored = next(cells for number, cells in results if number == line)
            for cell, result in zip(row, stored, strict=True):
                if result.data_type == "e":
                    cause = f"the cell {cell.coordinate} holds the error {result.value}"
                    raise text.error(line, cause, "Mend its formula, and save the workbook again")
                if cell.data_type == "f" and result.value is None and result.data_type == "n":
                    cause = f"the formula in {cell.coordinate} has no stored value"
                    raise text.error(line, cause, "Open and save the workbook once")
            yield [_shown(cell) for cell in stored]


def _rows(sheet: Any) -> Iterator[Any]:
    # The size that a sheet declares may be wrong.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _filled_rows(sheet: Any) -> Iterator[list[object]]:
    rows = ([cell.value for cell in row if cell.value is not None] for row in _rows(sheet))
    return filter(None, rows)


def _is_percent(format: str | None) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", format or "")


def _as_percent(value: float) -> str:
    """A cell that shows 12.5% holds 0.125."""
    return f"{value * 100:.14g}%"


def _shown(cell: Any) -> object:
    is_number = cell.data_type == "n" and cell.value is not None
    return _as_percent(cell.value) if is_number and _is_percent(cell.number_format) else cell.value


@cache
def _column_of(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _calamine_rows(data: bytes, title: str, percents: dict[int, set[int]]) -> Iterator[list[Any]]:
    from python_calamine import CalamineWorkbook

    sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(title)
    margin: list[Any] = [None] * (sheet.start[1] if sheet.start else 0)
    for line, row in enumerate(sheet.iter_rows(), 1):
        values = margin + [int(v) if type(v) is float and v.is_integer() else v for v in row]
        for column, lines in percents.items():
            if line in lines and column < len(values) and isinstance(values[column], int | float):
                values[column] = _as_percent(values[column])
        yield values


def write_workbook(sheets: Mapping[str, Iterable[Sequence[object]]]) -> bytes:
    """Text stays text, even if it begins like a formula."""
    from openpyxl import Workbook as Book
    from openpyxl.cell import WriteOnlyCell

    book, stream = Book(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes, sheet.column_dimensions["A"].width = "A2", 20

        def cell(value: Any, sheet: Any = sheet) -> Any:
            if not isinstance(value, str) or not value:
                return None if value == "" else value
            value = _CONTROL.sub(lambda match: ascii(match[0])[1:-1], value)
            if value[0] not in "=#":
                return value
            kept = WriteOnlyCell(sheet, write_label(value) if value[0] == "#" else value)
            kept.data_type = "s"
            return kept

        for count, row in enumerate(rows, 1):
            if count > MOST_ROWS:
                cause = f"the table {title} has more than the {MOST_ROWS:,} rows that a sheet holds"
                raise InputError(cause, "Write a folder or a .zip instead")
            sheet.append([cell(value) for value in row])
    book.save(stream)
    return stream.getvalue()
