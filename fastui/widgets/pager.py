"""A file on the screen, as text or as bytes. It follows a file that grows or is replaced."""

import asyncio
import contextlib
import re
from pathlib import Path

from rich.segment import Segment
from textual.binding import Binding
from textual.strip import Strip

from fastui.widgets.rows import Rows
from fastui.widgets.text import fit
from fastui.work.paging import PagedFile
from solver import InputError
from solver.words import printable

BYTES_A_ROW = 16
MOST_BYTES_A_CHARACTER = 4
_AS_ASCII = bytes(byte if 32 <= byte < 127 else ord(".") for byte in range(256))


class Pager(Rows):
    """Its first line says where the cursor is. On the last row, the cursor keeps to the end."""

    BINDINGS = [
        Binding("l,right", "across(1)", "Sideways", show=False),
        Binding("h,left", "across(-1)", "Sideways", show=False),
    ]

    def __init__(self, path: Path, starts_at_end: bool = False, title: str = "") -> None:
        super().__init__(title=title)
        self.path, self._starts_at_end = path, starts_at_end
        self.file: PagedFile | None = None
        self.shows_bytes = False
        self.word = ""
        """What is searched for, and marked."""
        self._found: int | None = None
        self._skipped = 0
        """How many bytes of each line are off the screen to the left."""
        self._is_counting = False

    def open(self) -> None:
        """Raises `OSError` or `InputError` if the file cannot be read."""
        file = PagedFile(self.path)
        if self.file is None:
            self.shows_bytes = file.is_binary
        self.file, self._found = file, None

    @property
    def is_following(self) -> bool:
        return self.cursor >= self.count - 1 and (self._starts_at_end or self.cursor > 0)

    def catch_up(self) -> None:
        """Draws nothing unless the file has changed."""
        if not self._is_counting:
            self._is_counting = True
            self.run_worker(self._count())

    async def _count(self) -> None:
        try:
            if not self.file or self.file.is_replaced():
                self.open()
                self._show_rows()
            while self.file and self.file.count_on():
                self._show_rows()
                await asyncio.sleep(0)
        except (OSError, InputError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            if self._empty != (message := [f"{self.path.name} cannot be read: {cause}"]):
                self.file = None
                self.show(0, self.row, message)
        self._is_counting = False

    def on_mount(self) -> None:
        if self.file:
            self._show_rows()

    def _show_rows(self) -> None:
        assert self.file
        was_following, size = self.is_following, self.file.size
        rows = (size + BYTES_A_ROW - 1) // BYTES_A_ROW if self.shows_bytes else self.file.lines
        self.show(rows, self.row, ["The file is empty."])
        if was_following:
            self.move_to(rows)
            # The new length takes effect only with the next layout.
            self.call_after_refresh(self._reveal)

    def move_to(self, index: int) -> None:
        super().move_to(index)
        self.refresh_line(self.scroll_offset.y)

    def _offset_of(self, row: int) -> int:
        assert self.file
        return row * BYTES_A_ROW if self.shows_bytes else self.file.start_of(row)

    def _row_at(self, offset: int) -> int:
        assert self.file
        return offset // BYTES_A_ROW if self.shows_bytes else self.file.line_at(offset)

    def switch_form(self) -> None:
        """Between text and bytes, at the same place."""
        offset, self.shows_bytes = self._offset_of(self.cursor), not self.shows_bytes
        self._show_rows()
        self.move_to(self._row_at(offset))
        self.call_after_refresh(self._reveal)

    def action_across(self, step: int) -> None:
        self._skipped = max(self._skipped + step * (self.size.width // 2), 0)
        self.refresh()

    def mark(self, word: str) -> None:
        self.word, self._found = word, None
        self.refresh()

    async def find(self, backward: bool) -> bool:
        """Go to the next place that has `word`. False if there is none."""
        await self._count()
        if not (file := self.file):
            return False
        origin = self._offset_of(self.cursor)
        if self._found is not None and self._row_at(self._found) == self.cursor:
            origin = self._found if backward else self._found + 1
        for found in file.search(self.word, origin, backward):
            if found is not None and file is self.file:
                self._go_to(found)
                return True
            await asyncio.sleep(0)
        return False

    def _go_to(self, offset: int) -> None:
        self._found, row, half = offset, self._row_at(offset), self.size.width // 2
        column = offset - self._offset_of(row)
        is_on_first_screen = column + len(self.word) < self.size.width - self._margin - 2
        self._skipped = 0 if is_on_first_screen else max(column - half // 2, 0)
        self.scroll_to(y=row - self.size.height // 2, animate=False, immediate=True, force=True)
        self.move_to(row)
        self.refresh()

    @property
    def _margin(self) -> int:
        """The width of the cursor's mark, a line's number and the space after it."""
        return len(str(self.count)) + 2

    def _position(self, file: PagedFile) -> str:
        facts = [f"line {self.cursor + 1:,} of {self.count:,}"]
        if self.shows_bytes:
            facts = [f"byte {self.cursor * BYTES_A_ROW:,} of {file.size:,}"]
        elif self._skipped:
            facts.append(f"from column {self._skipped + 1:,}")
        return " " + " · ".join([*facts, "following"] if self.is_following else facts)

    def _number_and_text(self, file: PagedFile, row: int) -> tuple[str, str]:
        if self.shows_bytes:
            content = file.read(row * BYTES_A_ROW, BYTES_A_ROW)
            text = f"{content.hex(' '):{3 * BYTES_A_ROW}} {content.translate(_AS_ASCII).decode()}"
            return f"{row * BYTES_A_ROW:08x} ", text
        text = file.text(row, self._skipped, MOST_BYTES_A_CHARACTER * self.size.width)
        return f"{row + 1:>{self._margin - 2}} ", printable(text.expandtabs())

    def render_line(self, y: int) -> Strip:
        if not (self.file and self.count):
            return super().render_line(y)
        row, segments = self.scroll_offset.y + y - 1, []
        if y == 0:
            segments = [Segment(self._position(self.file), self.tone("muted"))]
        elif row < self.count:
            number, text = "", ""
            with contextlib.suppress(OSError):
                number, text = self._number_and_text(self.file, row)
            is_cursor = row == self.cursor
            margin = ("▸" if is_cursor else " ") + number
            segments = [Segment(margin, self.tone("key" if is_cursor else "muted"))]
            text = fit(text, self.scrollable_content_region.width - len(margin))
            # Splitting at a group gives the text between matches and the matches in turn.
            pieces = re.split(f"(?i)({re.escape(self.word)})", text) if self.word else [text]
            for index, piece in enumerate(pieces):
                segments.append(Segment(piece, self.tone("cursor" if index % 2 else "")))
        return Strip(segments).adjust_cell_length(self.size.width, self.tone(""))
