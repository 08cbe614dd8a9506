"""A table whose cursor is on one cell, and which may have more columns than fit."""

from collections.abc import Sequence
from itertools import accumulate

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.strip import Strip

from fastui.widgets.table import RowTable
from fastui.widgets.text import Toned


class WideTable(RowTable):
    """The first `frozen` columns stay in view. The cursor moves `across` the others."""

    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self.frozen, self.across, self._first = 1, 0, 0

    def move_across(self, across: int) -> None:
        self.across = max(min(across, len(self.columns) - self.frozen - 1), 0)
        if self._fit_columns() == self._widths:
            self.refresh_line(self.cursor + 1)
        else:
            self.refresh()
        self.on_move()

    def on_click(self, event: events.Click) -> None:
        if (offset := event.get_content_offset(self)) and offset.y:
            edges = accumulate(width + 1 if width else 0 for width in self._widths)
            self.move_across(sum(edge < offset.x for edge in edges) - self.frozen)

    def _fit_columns(self) -> list[int]:
        """A column that is out of view has no width."""
        widths = [column.width for column in self.columns]
        frozen, moving = widths[: self.frozen], widths[self.frozen :]
        room = self.scrollable_content_region.width - sum(width + 1 for width in frozen)
        self._first = min(self._first, self.across)
        while self._first < self.across:
            if sum(width + 1 for width in moving[self._first : self.across + 1]) <= room:
                break
            self._first += 1
        shown = [0] * self._first
        for width in moving[self._first :]:
            is_whole = width < room or len(shown) == self._first
            shown.append(width if is_whole else 0)
            room -= width + 1
        return frozen + shown

    def render_line(self, y: int) -> Strip:
        """The heading ends with a mark for each side on which columns are out of view."""
        strip = super().render_line(y)
        if y or not self.count:
            return strip
        marks = ("‹" if self._first else "") + ("" if self._widths[-1] else "›")
        titles = strip.crop(0, self.scrollable_content_region.width - len(marks))
        return titles + Strip([Segment(marks, self.tone("key"))])

    def _segments(self, mark: str, row: Sequence[Toned], style: Style | None) -> list[Segment]:
        segments = super()._segments(mark, row, None)
        at = 1 + self.frozen + self.across - self._first
        if mark.strip() and at < len(segments):
            # Without the focus the cell stays marked, since another pane shows its content.
            underlined = Style.chain(segments[at].style or Style(), Style(underline=True))
            segments[at] = Segment(segments[at].text, style or underlined)
        return segments
