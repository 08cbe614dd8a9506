"""A workbook of any kind, and the choice of its sheet."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from solver.formats.tables.archives import is_zip, member_names, read_member
from solver.formats.tables.reading import Reading
from solver.formats.tables.text import Text
from solver.formats.tables.workbooks.sheet import Sheet, Sheets
from solver.formats.tables.workbooks.transcript import transcribe
from solver.model.errors import InputError, InputWarning, quoted, some, unknown_name

_OUR_PLANS = (
    ["plan", "changes"],
    ["plan", "cells"],
    ["plan", "changes", "cells"],
    ["cells", "plan"],
    ["cells", "plan", "changes"],
)
_PROSE = re.compile(r"read ?me|notes?|info|about|cover|legend|instructions|contents", re.IGNORECASE)


def open_workbook(data: bytes, name: str, reading: Reading) -> "Workbook | None":
    """`None` if the content is something else, whatever the file is called."""
    suffix = _kind(data, name)
    return Workbook(data, suffix, name, reading) if suffix else None


def _kind(data: bytes, name: str) -> str | None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return ".xls"
    members = member_names(data, name) if is_zip(data) else []
    if "xl/workbook.xml" in members:
        return ".xlsx"
    if "xl/workbook.bin" in members:
        return ".xlsb"
    if "mimetype" in members and b"opendocument.spread" in read_member(data, name, "mimetype"):
        return ".ods"
    return None


class Workbook:
    def __init__(self, data: bytes, suffix: str, name: str, reading: Reading) -> None:
        # calamine and the XML parser are imported only when there is a workbook.
        from solver.formats.tables.workbooks import ods, others, xlsx

        self.name, self._reading = name, reading
        self._latest: dict[str, Sheet] = {}
        self._sheets: Sheets
        with self._guard(name):
            if suffix == ".xlsx":
                self._sheets = xlsx.Xlsx(data)
            elif suffix == ".ods":
                self._sheets = ods.Ods(data)
            else:
                self._sheets = others.OtherSheets(data, suffix)
        self.titles = list(self._sheets.is_hidden)
        """The sheets that hold anything."""
        if unseen := others.blind_spots(suffix):
            reading.warnings.append(InputWarning(unseen.cause, unseen.remedy, name))

    @contextmanager
    def _guard(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise error.within(name) from None
        except BaseException as error:
            # The zip and XML readers raise all sorts, and a panic of calamine is no `Exception`.
            kind = type(error).__name__
            if kind == "MemoryError" or not (isinstance(error, Exception) or "Panic" in kind):
                raise
            cause = f"the workbook cannot be read ({kind})"
            raise InputError(cause, "Save it again as .xlsx or as CSV", name) from None

    def _load(self, title: str) -> Sheet:
        if title not in self._latest:
            self._latest = {title: self._sheets.load(title)}
        return self._latest[title]

    def _is_prose(self, title: str) -> bool:
        """A cover or a page of notes: so named, or one column of words."""
        if _PROSE.fullmatch(title.strip()):
            return True
        with self._guard(self.name):
            sheet = self._load(title)
            rows = ([value for value in row if value != ""] for _, row in sheet.rows())
            head = list(islice(filter(None, rows), 50))
        if not head:
            return sheet.fault is None
        return all(len(row) == 1 and isinstance(row[0], str) for row in head)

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
        is_hidden = self._sheets.is_hidden
        visible = [title for title in self.titles if not is_hidden[title]] or self.titles
        title = next((title for title in visible if not self._is_prose(title)), visible[0])
        text = self.sheet(title)
        others = [other for other in self.titles if other != title]
        if others and self.titles not in _OUR_PLANS:
            names = [quoted(own) + (" (hidden)" if is_hidden[own] else "") for own in others]
            cause = f"only the sheet {quoted(title)} is read, and not {some(names)}"
            text.warn(None, cause, "--sheet chooses that of the problem")
        return text

    def sheet(self, title: str) -> Text:
        name = f"{self.name}, sheet {quoted(title)}" if self.titles[1:] else self.name
        text = Text.begin(name, self._reading)
        text.delimiter = ","
        text.note(f"sheet {quoted(title)}")
        with self._guard(name):
            transcribe(self._load(title), text)
        self._latest = {}
        return text

    def table(self, title: str) -> Text:
        """A sheet that is read for its name alone."""
        text = self.sheet(title)
        if self._sheets.is_hidden[title]:
            text.warn(None, "the sheet is hidden, but counts", "Show it, or delete it")
        return text
