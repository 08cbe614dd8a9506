"""The spectrum, a column for a few channels: carriers, blocked ranges, products and a scan."""

import numpy as np
from textual.binding import Binding
from textual.content import Content
from textual.widget import Widget

from fastui.widgets.text import fit, line, lines
from solver.analysis import Occupancy
from solver.model import Ints

BARS, MARGIN = np.array(list(" ▁▂▃▄▅▆▇█")), 10


class SpectrumView(Widget, can_focus=True):
    BINDINGS = [
        Binding("plus,equals_sign", "zoom(0.5)", "Zoom in", key_display="+"),
        Binding("minus", "zoom(2)", "Zoom out", key_display="-", show=False),
        Binding("right_square_bracket", "pan(0.5)", "Pan", key_display="[ ]"),
        Binding("left_square_bracket", "pan(-0.5)", "Pan left", show=False),
    ]

    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self.occupancy: Occupancy | None = None
        self._empty, self._left, self._share = "", 0.0, 1.0

    def show(self, occupancy: Occupancy | None, empty: str) -> None:
        self.occupancy, self._empty = occupancy, empty
        if occupancy is None:
            self._left, self._share = 0.0, 1.0
        self.refresh()

    def action_zoom(self, factor: float) -> None:
        least = 20 / len(self.occupancy.axis) if self.occupancy else 1
        before, self._share = self._share, min(max(self._share * factor, least), 1)
        self.action_pan((before / self._share - 1) / 2)

    def action_pan(self, screens: float) -> None:
        self._left = min(max(self._left + screens * self._share, 0), 1 - self._share)
        self.refresh()

    def render(self) -> Content:
        found, width = self.occupancy, self.size.width - MARGIN - 1
        if found is None or width < 10:
            return lines(line(), line("  " + self._empty))
        size = len(found.axis)
        first, shown = int(self._left * size), max(round(self._share * size), 1)
        each, wide = -(-shown // width), max(width // shown, 1)
        begins = np.arange(first, min(first + shown, size), each)

        def columns(values: Ints, combine: np.ufunc) -> Ints:
            return np.repeat(combine.reduceat(values[: begins[-1] + each], begins), wide)

        panes = [("carriers", columns(found.used, np.add), 0.0, "", "good")]
        if found.products is not None:
            panes.append(("products", columns(found.products, np.add), 0.0, "", "warn"))
        if found.scan is not None and np.isfinite(found.scan).any():
            floor = float(np.nanmin(found.scan)) - 1
            levels = np.nan_to_num(columns(found.scan, np.fmax), nan=floor)
            panes.append(("scan", levels, floor, " dBm", "key"))
        height, rows = max((self.size.height - 3) // len(panes), 2), []
        for name, values, floor, unit, tone in panes:
            top = float(values.max())
            eighths = np.ceil((values - floor) / (top - floor or 1) * (8 * height - 3)).astype(int)
            for index in range(height):
                title = [f"{top:.0f}{unit}", name, ""][min(index, 2)]
                bars = "".join(BARS[np.clip(eighths - 8 * (height - 1 - index), 0, 8)])
                rows.append(line((fit(title, MARGIN - 1, True) + " ", "muted"), (bars, tone)))
        share = columns(found.blocked.astype(int), np.add) / columns(np.ones(size, int), np.add)
        marks = "".join(np.select([share == 1, share > 0], ["▓", "░"], "─"))
        rows.append(line((fit("blocked", MARGIN - 1, True) + " ", "muted"), marks))
        stride = -(-10 // wide)
        ticks = found.axis[begins[: max((len(marks) - 6) // wide, 1) : stride]]
        ruler = "".join(f"╵{tick:.7g}".ljust(stride * wide) for tick in ticks).rstrip()
        unit = "MHz" if found.has_mhz else "channel"
        return lines(*rows, line((fit(unit, MARGIN - 1, True) + " ", "muted"), ruler))
