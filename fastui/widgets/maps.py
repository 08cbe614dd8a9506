"""The assignment as a map of cells by channels, and the matrix as a heat map."""

import numpy as np
from rich.segment import Segment
from textual.binding import Binding
from textual.strip import Strip

from fastui.widgets.rows import Rows, RowsColumn
from fastui.widgets.text import Toned, fit, parts, shortened
from fastui.work.details import Details
from solver.model import Flags, Ints

LABEL = 14
SHADES = "·░▒▓█"


class ChannelMap(Rows):
    BINDINGS = [
        Binding("plus,equals_sign", "zoom(-1)", "Zoom in", key_display="+"),
        Binding("minus", "zoom(1)", "Zoom out", key_display="-", show=False),
        Binding("right_square_bracket", "pan(1)", "Pan", key_display="[ ]"),
        Binding("left_square_bracket", "pan(-1)", "Pan left", show=False),
    ]

    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self._details = Details()
        self._low = self._high = self.left = 0
        self.step: int | None = None
        """Channels to a column; `None` fits them all."""

    def show_plan(self, details: Details, empty: str) -> None:
        self._details = details
        if len(placed := details.channels[details.channels >= 0]):
            self._low, self._high = int(placed.min()), int(placed.max())
        self.show(len(details.cells) - 1, self._row, [empty])
        self._rule()

    def on_resize(self) -> None:
        self._rule()

    @property
    def _width(self) -> int:
        return max(self.scrollable_content_region.width - LABEL - 3, 1)

    @property
    def _step(self) -> int:
        return min(self.step or 1 << 30, (self._high - self._low) // self._width + 1)

    def _rule(self) -> None:
        step, width = self._step, self._width
        self.left = max(min(self.left, self._high + 1 - width * step), self._low)
        ticks = range(self.left, min(self.left + (width - 5) * step, self._high + 1), 10 * step)
        ruler = "".join(f"╷{channel}".ljust(10) for channel in ticks).rstrip()
        self.columns = (RowsColumn("cell", LABEL, is_label=True), RowsColumn(ruler, width))
        scale = "1 channel" if step == 1 else f"{step} channels"
        self.border_subtitle = f"a column is {scale} · ■ one transmitter · 2-9 several · F fixed"
        self.refresh()

    def action_zoom(self, direction: int) -> None:
        self.step = self._step * 2 if direction > 0 else max(self._step // 2, 1)
        self._rule()

    def action_pan(self, direction: int) -> None:
        self.left += direction * self._step * (self._width // 2)
        self._rule()

    def _row(self, index: int) -> list[Toned]:
        details = self._details
        members = slice(details.cells[index], details.cells[index + 1])
        width = min(self._width, (self._high - self.left) // self._step + 1)
        column = (details.channels[members] - self.left) // self._step
        inside = (column >= 0) & (column < width)
        marks = np.array(list("·■23456789+F"))
        counts = np.minimum(np.bincount(column[inside], minlength=width), 10)
        counts[column[inside & details.fixed[members]]] = 11
        return [details.labels[members.start], ("".join(marks[counts]), "key")]


class HeatMap(Rows):
    """Darker is further apart. The subgraph comes first, and lines set it off from the rest."""

    def __init__(self, id: str) -> None:
        super().__init__(id=id, title="Matrix")
        self._levels: Ints = np.zeros((0, 0), int)
        self._labels: list[str] = []
        self._inside = 0

    def show_matrix(self, matrix: Ints, labels: list[str], inside: Flags) -> None:
        values = np.unique(matrix[matrix > 0])
        rank = np.searchsorted(values, matrix, side="right")
        self._levels = -(-rank * (len(SHADES) - 1) // max(len(values), 1))
        self._labels, self._inside = labels, int(inside.sum())
        key = {int(self._levels[matrix == value][0]): value for value in values[::-1]}
        self.border_subtitle = " ".join(f"{SHADES[level]} {key[level]}+" for level in sorted(key))
        self.show(len(labels), lambda index: ())

    def render_line(self, y: int) -> Strip:
        index, total = self.scroll_offset.y + y - 1, self.scrollable_content_region.width
        wide = 2 if 2 * self.count + 9 <= total else 1
        segments = []
        if y == 0 and self.count:
            head = "C".center(wide * self._inside, "─") + "┐" if self._inside else ""
            segments = [Segment(fit(" cell", 8) + head + " rest", self.tone("header"))]
        elif 0 <= index < self.count:
            is_inside = index < self._inside
            shades = [SHADES[level] * wide for level in self._levels[index].tolist()]
            name = (
                ("*" if is_inside else " ")
                + fit(shortened(parts(self._labels[index])[0], 6), 6)
                + " "
            )
            is_cursor = index == self.cursor and self.has_focus
            border = "│" if is_inside else " "
            segments = [
                Segment(name, self.tone("cursor" if is_cursor else "strong" if is_inside else "")),
                Segment(
                    "".join(shades[: self._inside]), self.tone("key" if is_inside else "muted")
                ),
                Segment(border if self._inside > 0 else "", self.rich_style),
                Segment("".join(shades[self._inside :]), self.tone("muted")),
            ]
        return Strip(segments).adjust_cell_length(self.size.width, self.rich_style)
