"""The values of a trade-off's points, above their bounds."""

import math
from typing import Any

from fastui.widgets.charts import Chart
from solver.studies import Curve, figure

COLUMNS_A_TICK = 9


class TradeOffChart(Chart):
    def __init__(self, id: str) -> None:
        super().__init__(id, "Best values, above the lower bounds")
        self.border_subtitle = "● value  ⣀ bound  ◆ chosen"
        self.curve: Curve | None = None
        self._chosen: int | None = None

    def show(self, curve: Curve | None, chosen: int | None) -> None:
        before = self.curve.points if self.curve else None, self._chosen
        self.curve, self._chosen = curve, chosen
        if before != (curve.points if curve else None, chosen):
            self.redraw()

    def draw(self, plot: Any) -> bool:
        if not self.curve or all(point.value is None for point in self.curve.points):
            return False
        points = self.curve.points
        # The numbers of changes grow by factors, so those points are evenly spaced.
        is_even = self.curve.over == "changes"
        places = [index if is_even else point.size for index, point in enumerate(points)]
        each = list(zip(places, points, strict=True))
        values = [(place, point.value) for place, point in each if point.value is not None]
        bounds = [
            (place, point.lower_bound) for place, point in each if point.lower_bound is not None
        ]
        plot.plot(*zip(*bounds, strict=True), marker="braille", color="cyan")
        plot.plot(*zip(*values, strict=True), marker="braille", color="green")
        plot.scatter(*zip(*values, strict=True), marker="●", color="green")
        if self._chosen is not None and (value := points[self._chosen].value) is not None:
            plot.scatter([places[self._chosen]], [value], marker="◆", color="default")
        top = max(level for _, level in (*values, *bounds)) or 1
        plot.ylim(0, top)
        plot.xlim(places[0], max(places[-1], places[0] + 1))
        plot.yticks([0, top / 2, top], [f"{figure(level)} " for level in (0, top / 2, top)])
        every = math.ceil(len(points) * COLUMNS_A_TICK / self.size.width)
        plot.xticks(places[::every], [f"{point.size:,}" for point in points[::every]])
        return True
