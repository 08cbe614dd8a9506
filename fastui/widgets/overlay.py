"""The best values of several runs over time, in one chart."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from fastui.widgets.charts import Chart, short_number

COLOURS = ("green", "cyan", "magenta", "orange", "blue", "red")
# The first values can be far off. The scale ends above the worst final value, by the larger of a
# multiple of the final values' spread and a share of that value.
SPREADS_ABOVE, SHARE_ABOVE = 1, 0.1


class RunCurve(NamedTuple):
    label: str
    points: list[tuple[float, float]]
    """Seconds, and the value from then on. There is at least one."""
    seconds: float
    colour: str
    is_chosen: bool


class Overlay(Chart):
    def __init__(self, id: str) -> None:
        super().__init__(id, "Best value by time")
        self.curves: Sequence[RunCurve] = ()
        self.bound: float | None = None

    def show(self, curves: Sequence[RunCurve], bound: float | None) -> None:
        self.curves, self.bound = sorted(curves, key=lambda curve: curve.is_chosen), bound
        self.redraw()

    def draw(self, plot: Any) -> bool:
        if not self.curves:
            return False
        finals = [curve.points[-1][1] for curve in self.curves]
        best, worst = min(finals), max(finals)
        margin = max(SPREADS_ABOVE * (worst - best), SHARE_ABOVE * worst) or 1
        values = [value for curve in self.curves for _, value in curve.points]
        top = max(value for value in values if value <= worst + margin)
        ends = [max(curve.seconds, curve.points[-1][0]) for curve in self.curves]
        end, low = max(*ends, 0.01), best
        if self.bound is not None and self.bound >= best - margin:
            low = min(self.bound, best)
            plot.plot([0, end], [self.bound] * 2, marker="·", color="default")
        for curve, until in zip(self.curves, ends, strict=True):
            times = [*(seconds for seconds, _ in curve.points for _ in range(2)), until][1:]
            levels = [min(value, top) for _, value in curve.points for _ in range(2)]
            marker = "hd" if curve.is_chosen else "braille"
            plot.plot(times, levels, marker=marker, color=curve.colour)
        for curve, until, final in zip(self.curves, ends, finals, strict=True):
            plot.text(curve.label, until, final, color=curve.colour, alignment="right")
        plot.xlim(0, end)
        plot.ylim(*((low, top) if top > low else (low - 1, low + 1)))
        labels = {level: short_number(level) for level in (low, best, top)}
        labels[top] = ("≥" if top < max(values) else "") + labels[top]
        plot.yticks([*labels], [f"{label} " for label in labels.values()])
        ticks = [end * third / 3 for third in range(4)]
        plot.xticks(ticks, [f"{tick:.{2 if end < 10 else 0}f} s" for tick in ticks])
        return True
