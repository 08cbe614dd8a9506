"""The charts. Series differ in their marks or places as well as in colour."""

from typing import Any

import numpy as np
from rich.text import Text
from textual.widget import Widget

from solver import Event
from solver.analysis import Ground
from solver.words import counted, number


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


def short_number(value: float) -> str:
    return number(float(f"{value:.7g}"))


class ProgressChart(Chart):
    LOOKS = {"bound": ("▼", "cyan"), "assignment": ("▲", "green")}

    def __init__(self, id: str) -> None:
        super().__init__(id, "Best value, above the lower bound")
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
            self._scale()
            self.redraw()

    def _scale(self) -> None:
        """The first values can be far off, and would flatten all that follows."""
        self._ends = ends = [points[-1][1] for points in self.series.values() if points] or [0]
        margin = max(2 * (max(ends) - min(ends)), 0.12 * max(ends)) or 1
        values = [value for points in self.series.values() for _, value in points]
        shown = [value for value in values if min(ends) - margin <= value <= max(ends) + margin]
        self._range = low, high = min(shown, default=0), max(shown, default=0)
        self.border_subtitle = "  ".join(
            f"{self.LOOKS[kind][0]} off the scale, from {short_number(points[0][1])}"
            for kind, points in self.series.items()
            if points and not low <= points[0][1] <= high
        )

    def draw(self, plot: Any) -> bool:
        if not any(self.series.values()):
            return False
        low, high = self._range
        begin = min(points[0][0] for points in self.series.values() if points)
        end, pad = max(self._now, begin + 0.01), (high - low) / 7 or 1
        for kind, (mark, colour) in self.LOOKS.items():
            beyond = [point for point in self.series[kind] if not low <= point[1] <= high]
            if points := self.series[kind][len(beyond) :]:
                times = [*(seconds for seconds, _ in points for _ in range(2)), end][1:]
                levels = [value for _, value in points for _ in range(2)]
                plot.plot(times, levels, marker="braille", color=colour)
            if beyond:
                edge = [low - pad if kind == "bound" else high + pad] * len(beyond)
                plot.scatter([seconds for seconds, _ in beyond], edge, marker=mark, color=colour)
        plot.xlim(begin, end)
        plot.ylim(bottom := low - pad, top := high + pad)
        # plotext would round a label to another line than the dots of its value.
        rows = self.size.height - 1
        labels = {
            round((4 * rows - 1) * (value - bottom) / (top - bottom)) // 4: short_number(value)
            + " "
            for value in (low, high, *self._ends[::-1])
        }
        plot.yticks(
            [bottom + row / (rows - 1) * (top - bottom) for row in labels], [*labels.values()]
        )
        moments = [begin + (end - begin) * i / 3 for i in range(4)]
        plot.xticks(moments, [f"{moment:.{2 if end < 10 else 0}f} s" for moment in moments])
        return True


class GroundChart(Chart):
    MOST = 4000

    def __init__(self, id: str) -> None:
        super().__init__(id, "")
        self.ground: Ground | None = None

    def show(self, ground: Ground | None, empty: str) -> None:
        self.ground, self.border_title = ground, empty
        if ground:
            self.border_title = f"▲ {counted(len(ground.sites), 'site')}"
        if ground and len(ground.points):
            lost, never = int((ground.lost > 0).sum()), int(np.isnan(ground.lost).sum())
            self.border_title += f"   x {lost:,} uncovered   · {never:,} that none can cover"
        self.redraw()

    def draw(self, plot: Any) -> bool:
        if not (ground := self.ground):
            return False
        every = np.concatenate([ground.sites, ground.points])
        for places, mark, colour in (
            (ground.points[np.isnan(ground.lost)], "·", "default"),
            (ground.points[ground.lost > 0], "x", "red"),
            (ground.sites, "▲", "cyan"),
        ):
            if len(places):
                plot.scatter(
                    *places[:: len(places) // self.MOST + 1].T.tolist(), marker=mark, color=colour
                )
        for values, limit, ticks in zip(
            every.T, (plot.xlim, plot.ylim), (plot.xticks, plot.yticks), strict=True
        ):
            low, high = float(values.min()), float(values.max())
            limit(*((low, high) if high > low else (low - 1, high + 1)))
            ticks([low, high], [f"{low:.6g} ", f"{high:.6g} "])
        return True
