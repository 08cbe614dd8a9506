"""The two charts. Series differ in their marks as well as in colour."""

import math
from typing import Any

from rich.text import Text
from textual.widget import Widget

from fastui.words import number
from fastui.work.classes import Placed
from solver import Event


class Chart(Widget):
    def __init__(self, id: str, title: str) -> None:
        super().__init__(id=id)
        self.border_title = title
        self._drawn: tuple[object, Text] | None = None

    def redraw(self) -> None:
        self._drawn = None
        self.refresh()

    def draw(self, plot: Any) -> bool:
        """False if there is nothing to draw."""
        raise NotImplementedError

    def render(self) -> Text:
        if not (self._drawn and self._drawn[0] == self.size):
            import plotext

            plotext.clear_figure()
            plotext.limit_size(False, False)
            plotext.plot_size(*self.size)
            plotext.theme("clear")
            plotext.frame(False)
            is_drawn = self.size.width > 20 and self.size.height > 2 and self.draw(plotext)
            text = Text.from_ansi(plotext.build() if is_drawn else "", no_wrap=True)
            self._drawn = self.size, text
        return self._drawn[1]


class ProgressChart(Chart):
    def __init__(self, id: str) -> None:
        super().__init__(id, "• best value   + lower bound")
        self.series: dict[str, list[tuple[float, float]]] = {}
        self._now = 0.0

    def show(self, events: list[Event], now: float) -> None:
        series = {
            kind: [(e.seconds, e.value) for e in events if e.kind == kind and e.value is not None]
            for kind in ("assignment", "bound")
        }
        now = max([now, *(event.seconds for event in events)])
        if (series, now) != (self.series, self._now):
            self.series, self._now = series, now
            self.redraw()

    def draw(self, plot: Any) -> bool:
        series = [points for points in self.series.values() if points]
        if not series:
            return False
        # The first values can be far off, and would flatten all that follows.
        ends = [points[-1][1] for points in series]
        margin = max(2 * (max(ends) - min(ends)), 0.12 * max(ends)) or 1
        values = [value for points in series for _, value in points]
        low, high = max(min(values), min(ends) - margin), min(max(values), max(ends) + margin)
        low, high = (low, high) if high > low else (max(low - 1, 0), high + 1)
        begin = min(points[0][0] for points in series)
        end = max(self._now, begin + 0.01)
        for kind, mark, colour in (("bound", "+", "cyan"), ("assignment", "•", "green")):
            if points := self.series[kind]:
                times = [*(seconds for seconds, _ in points for _ in range(2)), end][1:]
                levels = [min(max(value, low), high) for _, value in points for _ in range(2)]
                plot.plot(times, levels, marker=mark, color=colour)
        plot.xlim(begin, end)
        plot.ylim(low, high)
        ticks = sorted({low, high, *ends})
        plot.yticks(ticks, [number(float(f"{tick:.7g}")) + " " for tick in ticks])
        moments = [begin + (end - begin) * i / 3 for i in range(4)]
        plot.xticks(moments, [f"{moment:.{2 if end < 10 else 0}f} s" for moment in moments])
        return True


class ClassChart(Chart):
    MARKS = {
        "hexagonal": ("h", "blue"),
        "random": ("r", "magenta"),
        "scattered": ("s", "cyan"),
        "Philadelphia": ("p", "green"),
        "other runs": ("o", "default"),
    }

    def __init__(self, id: str) -> None:
        super().__init__(id, "")
        self.placed: Placed | None = None
        self.relative = False

    def show(self, placed: Placed | None) -> None:
        self.placed = placed
        what = "Variance over squared mean" if self.relative else "Variance"
        self.border_title = f"{what} (up) against density (across)"
        self.redraw()

    def draw(self, plot: Any) -> bool:
        if not self.placed:
            return False
        own = self.placed.classification
        groups = [(self.placed.others[name], *look) for name, look in self.MARKS.items()]
        groups.append(([(own.density, own.variance, own.relative_variance)], "@", "red"))
        floor, heights = 1e-3 if self.relative else 1.0, []
        for points, mark, colour in groups:
            logs = [math.log10(max(point[1 + self.relative], floor)) for point in points]
            heights += logs
            if points:
                plot.scatter([point[0] for point in points], logs, marker=mark, color=colour)
        powers = range(math.floor(min(heights)), math.ceil(max(heights)) + 1)
        plot.xlim(0, 1)
        plot.ylim(powers[0], max(powers[-1], powers[0] + 1))
        plot.xticks([0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"])
        plot.yticks(
            list(powers),
            [f"{10**power:,} " if power >= 0 else f"{10.0**power:g} " for power in powers],
        )
        return True
