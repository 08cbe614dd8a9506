"""`.xlsx` workbooks, whose sheets are turned into the same text that a CSV file would hold."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from typing import Any

from solver.formats.tables.reading import Reading
from solver.formats.tables.table import csv_field
from solver.formats.tables.text import Text
from solver.model.errors import InputError, quoted, some, unknown_name
from solver.model.limits import refuse_large_file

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

        return load_workbook(io.BytesIO(self._data), read_only=True, data_only=computed)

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
        if others := [other for other in self.titles if other != title]:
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
            for values in self._values(title, text):
                while values and values[-1] is None:
                    values.pop()
                lines.append((",".join(map(csv_field, values)), len(values)))
                width, size = max(width, len(values)), size + len(lines[-1][0])
                refuse_large_file(size + width * len(lines), self.name)
        # A triangle's last row may be empty, and a workbook does not store an empty row.
        lines += [("", 0)] * (len(lines) == width - 1)
        text.content = "".join(row + "," * (width - max(count, 1)) + "\n" for row, count in lines)
        return text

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
            yield [cell.value for cell in stored]


def _rows(sheet: Any) -> Iterator[Any]:
    # The size that a sheet declares may be wrong.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _filled_rows(sheet: Any) -> Iterator[list[object]]:
    rows = ([cell.value for cell in row if cell.value is not None] for row in _rows(sheet))
    return filter(None, rows)
