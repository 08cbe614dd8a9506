"""A workbook of any kind, and the choice of its sheet."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from solver.formats.recipe import Recipe
from solver.formats.sources.archives import workbook_suffix
from solver.formats.sources.grid import CellGrid, Grid
from solver.formats.sources.reading import Reading
from solver.formats.sources.source import Origin
from solver.formats.sources.workbooks import others, xlsx
from solver.formats.sources.workbooks.cells import SheetGrid
from solver.formats.sources.workbooks.sheet import Sheet, Sheets
from solver.model.errors import InputError, InputWarning, quoted, unknown_name
from solver.words import some

_PROSE = re.compile(r"read ?me|notes?|info|about|cover|legend|instructions|contents", re.IGNORECASE)


class Workbook:
    def __init__(self, data: bytes, name: str, reading: Reading) -> None:
        suffix = workbook_suffix(data, name) or ""
        self.name, self._reading = name, reading
        self._latest: dict[str, Sheet] = {}
        self._sheets: Sheets
        with self._guard(name):
            if suffix == ".xlsx":
                self._sheets = xlsx.Xlsx(data)
            elif suffix == ".ods":
                self._sheets = others.Ods(data)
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

    def main_title(self, wanted: str | None) -> str:
        """The one that is `wanted`, or else that of the first visible table."""
        if wanted is not None:
            for title in self.titles:
                if title.casefold() == wanted.casefold():
                    return title
            raise unknown_name("sheet", wanted, self.titles).within(self.name)
        visible = [title for title in self.titles if not self._sheets.is_hidden[title]]
        visible = visible or self.titles
        return next((title for title in visible if not self._is_prose(title)), visible[0])

    def main_sheet(self, stated: Recipe) -> Grid:
        if not self.titles:
            return CellGrid(Origin.of(self.name, self._reading, stated))
        title = self.main_title(stated.sheet)
        others = [other for other in self.titles if other != title]
        grid = self.sheet(title, stated.but(sheet=title) if others else stated, self.name)
        # A workbook that we have written begins with its plan, or with a lone cell sheet and that.
        is_our_plan = "plan" in self.titles[:2] and self.titles.index(title) == 0
        if others and stated.sheet is None and not is_our_plan:
            is_hidden = self._sheets.is_hidden
            names = [quoted(other) + (" (hidden)" if is_hidden[other] else "") for other in others]
            cause = f"only the sheet {quoted(title)} is read, and not {some(names)}"
            remedy = f"--sheet chooses another, and {grid.import_command} makes a network of them"
            grid.warn(None, cause, remedy)
        return grid

    def sheet(self, title: str, stated: Recipe, known_as: str = "") -> Grid:
        name = f"{self.name}, sheet {quoted(title)}" if self.titles[1:] else self.name
        origin = Origin.of(name, self._reading, stated, known_as or title)
        origin.record.notes.append(f"sheet {quoted(title)}")
        with self._guard(name):
            grid = SheetGrid(origin, self._load(title))
        self._latest, grid.sheet_title = {}, title
        return grid

    def values(self, title: str) -> Iterator[list[object]]:
        """The rows of a sheet as they are stored, the empty ones too."""
        with self._guard(self.name):
            rows, last = list(self._sheets.load(title).rows()), 0
        for line, row in rows:
            yield from ([] for _ in range(line - last - 1))
            yield list(row)
            last = line

    def table(self, title: str, stated: Recipe) -> Grid:
        """A sheet that is read for its name alone."""
        grid = self.sheet(title, stated)
        if self._sheets.is_hidden[title]:
            grid.warn(None, "the sheet is hidden, but is read", "Show it, or delete it")
        return grid
