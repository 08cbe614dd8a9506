"""A table that draws only the lines in view, so that its length costs nothing."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip

from fastui.widgets.text import Toned, fit, parts, shortened

TONES = ("good", "warn", "bad", "muted", "strong", "key")


class RowsColumn(NamedTuple):
    """A column that grows shares the spare width, up to `most`; `needs` hides it when narrow."""

    title: str
    width: int
    right: bool = False
    most: int = 0
    needs: int = 0
    is_label: bool = False


class Rows(ScrollView, can_focus=True, inherit_bindings=False):
    COMPONENT_CLASSES = {f"rows--{name}" for name in (*TONES, "header", "cursor")}
    BINDINGS = [
        Binding("down,j", "step(1)", "Down", show=False),
        Binding("up,k", "step(-1)", "Up", show=False),
        Binding("pagedown,ctrl+d", "page(1)", "Page down", show=False),
        Binding("pageup,ctrl+u", "page(-1)", "Page up", show=False),
        Binding("home,g", "step(-1000000000)", "First row", show=False),
        Binding("end,G", "step(1000000000)", "Last row", show=False),
    ]

    def __init__(self, *columns: RowsColumn, id: str | None = None, title: str = "") -> None:
        super().__init__(id=id)
        self.columns, self.border_title = columns, title
        self.count = self.cursor = 0
        self.row: Callable[[int], Sequence[Toned]] = lambda index: ()
        self._tones: dict[str, Style] = {}
        self._widths: list[int] = []
        self.on_move: Callable[[], None] = lambda: None
        self._empty: Sequence[str] = ()

    def show(
        self, count: int, row: Callable[[int], Sequence[Toned]], empty: Sequence[str] = ()
    ) -> None:
        """`empty` is the lines to show if there are no rows."""
        self.count, self.row, self._empty = count, row, empty
        self.virtual_size = Size(0, count + 1)
        self.cursor = max(min(self.cursor, count - 1), 0)
        self.refresh()

    def show_all(self, rows: Sequence[Sequence[Toned]], *empty: str) -> None:
        self.show(len(rows), rows.__getitem__, empty)

    def forget(self) -> None:
        """Before it shows something else altogether."""
        self.show(0, self.row)
        self._reveal()

    def move_to(self, index: int) -> None:
        before, self.cursor = self.cursor, max(min(index, self.count - 1), 0)
        self._reveal()
        # Two lines, not the whole table: over a slow link that is what keeps a key quick.
        for changed in (before, self.cursor):
            self.refresh_line(changed + 1)
        self.on_move()

    def _reveal(self) -> None:
        top = min(max(self.scroll_offset.y, self.cursor - self.size.height + 2), self.cursor)
        self.scroll_to(y=top, animate=False, immediate=True, force=True)

    def on_resize(self) -> None:
        self._reveal()

    def action_step(self, step: int) -> None:
        self.move_to(self.cursor + step)

    def action_page(self, step: int) -> None:
        self.move_to(self.cursor + step * (self.size.height - 1))

    def on_click(self, event: events.Click) -> None:
        if (offset := event.get_content_offset(self)) and offset.y:
            self.move_to(self.scroll_offset.y + offset.y - 1)
        elif offset:
            edges = accumulate(width + bool(width) for width in self._widths)
            self.header_clicked(sum(edge < offset.x for edge in edges))

    def header_clicked(self, column: int) -> None:
        pass

    def tone(self, name: str) -> Style:
        if name not in self._tones:
            tone_style = (
                self.get_component_rich_style(f"rows--{name}", partial=True) if name else None
            )
            self._tones[name] = self.rich_style + tone_style
        return self._tones[name]

    def render_lines(self, crop: Region) -> list[Strip]:
        self._tones, self._widths = {}, self._fit_columns()
        return super().render_lines(crop)

    def _fit_columns(self) -> list[int]:
        total = self.scrollable_content_region.width
        widths = [column.width if total >= column.needs else 0 for column in self.columns]
        spare = total - sum(width + 1 for width in widths if width) - 1
        for index, column in enumerate(self.columns):
            if column.most and widths[index]:
                extra = max(min(spare, column.most - column.width), 3 - column.width)
                widths[index], spare = widths[index] + extra, spare - extra
        return widths

    def render_line(self, y: int) -> Strip:
        index, width = self.scroll_offset.y + y - 1, self.size.width
        if not self.count:
            message = parts(self._empty[y - 1])[0] if 0 < y <= len(self._empty) else ""
            return Strip([Segment(fit("  " + message, width), self.tone(""))])
        if y == 0:
            titles = [(column.title, "header") for column in self.columns]
            segments = self._segments(" ", titles, None)
        elif index < self.count:
            is_cursor = index == self.cursor
            style = self.tone("cursor") if is_cursor and self.has_focus else None
            segments = self._segments("▸" if is_cursor else " ", self.row(index), style)
        else:
            segments = []
        return Strip(segments).adjust_cell_length(width, self.tone(""))

    def _segments(self, mark: str, row: Sequence[Toned], style: Style | None) -> list[Segment]:
        segments = [Segment(mark, style or self.tone(""))]
        for column, width, item in zip(self.columns, self._widths, row, strict=False):
            if width:
                text, tone = parts(item)
                text = shortened(text, width) if column.is_label else text
                segments.append(
                    Segment(fit(text, width, column.right) + " ", style or self.tone(tone))
                )
        return segments
