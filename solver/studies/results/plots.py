"""A study's plots, as SVG and PDF."""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from numpy.typing import NDArray

from solver.studies.records import Trial
from solver.studies.results.measures import Clock, ProblemResults, Results, time_to_target
from solver.words import counted, number, printable

Floats = NDArray[np.float64]

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#8c6d31")
"""Mostly Okabe and Ito's, which the colour-blind can tell apart. There are as many curves."""
DASHES = ("-", "--", "-.", (0, (1, 1)))
GREY = "#70757a"
INCHES = 6.4
MOST_PROBLEMS, MOST_BOXES, MOST_BOXES_IN_ALL, MOST_POINTS = 12, 64, 200, 100
LABEL_WIDTH, LONGEST_LABEL, LONGEST_TITLE, LEGEND_WIDTH, HANDLE_WIDTH = 36, 100, 40, 92, 8
"""In letters."""
CURVE_POINTS, MOST_DECADES = 150, 4
WIDE_RANGE = 10
"""Values get a logarithmic axis where the highest is so many times the lowest."""
NEAR_SHARE = 0.05
"""A bound is drawn if it is within this share of the values, or leaves them half of the axis."""

_STYLE: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "fastui",
    # Publishers refuse the default, Type 3.
    "pdf.fonttype": 42,
}


class Plot(NamedTuple):
    stem: str
    caption: str
    svg: bytes
    pdf: bytes


class Plots(NamedTuple):
    by_problem: dict[str, list[Plot]]
    target: Plot | None
    left_out: int
    """The problems that have values, but no plots."""


FILE_NAME = re.compile(r"(\d+-[\w-]*\.(values|curves)|target)\.(svg|pdf)")


def draw(results: Results) -> Plots:
    names = [entry.name for entry in results.findings.design.configurations]
    with_values = [
        (index, problem)
        for index, problem in enumerate(results.problems, 1)
        if any(sample.values for sample in problem.samples.values())
    ]
    if not with_values:
        return Plots({}, None, 0)
    # The same configurations have curves, in the same colours, in all plots.
    ranking = results.overall or with_values[0][1].comparison
    leaders = list(ranking.ranks if ranking else names)[: len(COLOURS)]
    curves = [name for name in names if name in leaders]
    painter = _Painter(results.clock, _labels(names), curves)
    most = min(MOST_PROBLEMS, MOST_BOXES_IN_ALL // min(len(names), MOST_BOXES))
    by_problem = {}
    with style():
        for index, problem in with_values[:most]:
            stem = f"{index}-" + re.sub(r"[^\w-]+", "_", problem.problem.name).strip("_")[:40]
            by_problem[problem.problem.name] = [
                painter.values(problem, f"{stem}.values"),
                painter.curves(problem, f"{stem}.curves"),
            ]
        target = painter.target([problem for _, problem in with_values])
    return Plots(by_problem, target, len(with_values) - len(by_problem))


@contextmanager
def style() -> Iterator[None]:
    with rc_context(_STYLE), warnings.catch_warnings():
        # An SVG keeps such a letter as text, and the viewer finds a font for it.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class _Painter(NamedTuple):
    clock: Clock
    labels: dict[str, str]
    with_curves: list[str]

    def values(self, problem: ProblemResults, stem: str) -> Plot:
        names = list(problem.samples)
        if problem.comparison and len(names) > len(COLOURS):
            names = list(problem.comparison.ranks)
        names = names[:MOST_BOXES]
        labels = []
        for name in names:
            row = problem.summaries[name]
            lacking = f"\n({row.trials - row.assigned} of {row.trials} without a value)"
            labels.append(self.labels[name] + (lacking if row.assigned < row.trials else ""))
        lines = max(label.count("\n") for label in labels) + 1
        axes = _axes(0.9 + len(names) * (0.12 + 0.14 * lines), _title(problem))
        for place, name in enumerate(names):
            if values := problem.samples[name].values:
                _box(axes, place, np.sort(np.array(values, float)), self._colour(name))
        axes.set_yticks(range(len(names)), labels)
        axes.tick_params(axis="y", length=0)
        axes.set(ylim=(len(names) - 0.4, -0.6), xlabel=problem.problem.objective)
        shown = [value for name in names for value in problem.samples[name].values]
        caption = "Final values: the median, the quartiles, the range and a point for each trial."
        if any(problem.summaries[name].assigned > MOST_POINTS for name in names):
            caption += f" A box has at most {MOST_POINTS} points, at even quantiles."
        if len(names) < len(problem.samples):
            caption += f" Only {len(names)} configurations are shown."
        caption += _scale_values(axes, "x", np.array(shown, float), problem)
        return _saved(axes, stem, caption)

    def curves(self, problem: ProblemResults, stem: str) -> Plot:
        axes = self._curve_axes(_title(problem))
        trials = [trial for name in self.with_curves for trial in problem.samples[name].trials]
        firsts = [getattr(at, self.clock) for trial in trials for at in trial.trace[:2]]
        times = self._time_axis(axes, trials, firsts)
        shown, opacity = [np.empty(0)], min(0.15, 0.6 / len(self.with_curves))
        for name in self.with_curves:
            if sample := problem.samples[name].trials:
                low, median, high = quartiles(sample, times, self.clock)
                axes.fill_between(
                    times, low, high, step="post", color=self._colour(name), alpha=opacity, lw=0
                )
                axes.step(times, median, where="post", **self._line(name))
                axes.plot(times[-1], median[-1], "o", color=self._colour(name), markersize=3)
                shown += [low[np.isfinite(high)], median, high]
        axes.set_ylabel(problem.problem.objective)
        caption = (
            f"Value over {self.clock}: the median of the trials, in a band between the quartiles."
            " A curve begins once more than half of them have an assignment."
        )
        caption += _scale_values(axes, "y", np.concatenate(shown), problem)
        return _saved(axes, stem, caption + self._selection())

    def target(self, problems: list[ProblemResults]) -> Plot:
        scope = _title(problems[0]) if len(problems) == 1 else counted(len(problems), "problem")
        axes = self._curve_axes(scope)
        trials, reached = [], {}
        for name in self.with_curves:
            ended = [(t, entry.target) for entry in problems for t in entry.samples[name].trials]
            trials += [trial for trial, _ in ended]
            reached[name] = sorted(time_to_target(*pair, self.clock) for pair in ended)
        times = self._time_axis(axes, trials, [time for row in reached.values() for time in row])
        for name, row in reached.items():
            if row:
                share = 100 * np.searchsorted(row, times, side="right") / len(row)
                axes.step(times, share, where="post", **self._line(name))
        axes.set(ylim=(-3, 103), ylabel="trials at the target, %")
        caption = (
            f"The share of trials that have reached their problem's target, over {self.clock}."
            " Those that failed or never reached it count too."
        )
        return _saved(axes, "target", caption + self._selection())

    def _curve_axes(self, title: str) -> Axes:
        labels = [self.labels[name] for name in self.with_curves]
        longest = max(len(line) for label in labels for line in label.split("\n"))
        columns = min(4, max(2, LEGEND_WIDTH // (longest + HANDLE_WIDTH)))
        lines = math.ceil(len(labels) / columns) * max(text.count("\n") + 1 for text in labels)
        axes = _axes(2.9 + 0.18 * lines, title)
        handles = [Line2D([], [], **self._line(name)) for name in self.with_curves]
        legend = axes.figure.legend(
            handles, ["-"] * len(labels), loc="outside lower center", ncols=columns, frameon=False
        )
        # Given to `legend`, a label that starts with an underscore would be dropped.
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)
        return axes

    def _time_axis(self, axes: Axes, trials: list[Trial], events: list[float]) -> Floats:
        """From the first of the events to the end of the longest trial."""
        ends = [getattr(at, self.clock) for trial in trials for at in (trial, *trial.trace[-1:])]
        end = max(ends, default=0) or 1
        first = min((time for time in events if time > 0), default=end)
        start = max(min(0.8 * first, end / 10), end / 10**MOST_DECADES)
        axes.set(xscale="log", xlabel=self.clock)
        _label_logarithmic(axes.xaxis, end / start)
        times = np.geomspace(start, end, CURVE_POINTS)
        axes.set_xlim(start, end * (end / start) ** 0.02)
        return times

    def _colour(self, name: str) -> str:
        return COLOURS[self.with_curves.index(name)] if name in self.with_curves else GREY

    def _line(self, name: str) -> dict[str, Any]:
        dashes = DASHES[self.with_curves.index(name) % len(DASHES)]
        return {"color": self._colour(name), "linestyle": dashes, "linewidth": 1.4}

    def _selection(self) -> str:
        if len(self.with_curves) == len(self.labels):
            return ""
        return f" Only the study's {len(self.with_curves)} leading configurations are shown."


def quartiles(trials: list[Trial], times: Floats, clock: Clock) -> Floats:
    """Three rows, with a column for each time. Having no value counts as an infinite one."""
    held = np.full((len(trials), len(times)), np.inf)
    for row, trial in zip(held, trials, strict=True):
        if trial.value is not None:
            moments = [getattr(at, clock) for at in trial.trace] or [getattr(trial, clock)]
            values = [at.value for at in trial.trace] or [trial.value]
            row[:] = np.array([np.inf, *values])[np.searchsorted(moments, times, side="right")]
    # NumPy's own interpolation gives NaN beside an infinite value.
    places = (len(trials) - 1) * np.array([0.25, 0.5, 0.75])
    held.sort(axis=0)
    below, above = held[np.floor(places).astype(int)], held[np.ceil(places).astype(int)]
    with np.errstate(invalid="ignore"):
        between = below + (above - below) * (places % 1)[:, None]
    return np.where(np.isfinite(above), between, np.inf)


def _axes(height: float, title: str) -> Axes:
    axes = Figure((INCHES, height), layout="constrained").subplots()
    axes.set_title(title, y=1)
    return axes


def _box(axes: Axes, place: int, ordered: Floats, colour: str) -> None:
    """`Axes.boxplot` takes several times as long, and its keywords differ between versions."""
    least, low, median, high, most = np.quantile(ordered, [0, 0.25, 0.5, 0.75, 1])
    top, bottom = place - 0.3, place + 0.3
    x = [least, low, low, high, high, most, high, high, low, low]
    y = [place, place, top, top, place, place, place, bottom, bottom, place]
    axes.plot(x, y, color=GREY, linewidth=0.8)
    axes.plot([median, median], [top, bottom], color="#222222", linewidth=1.2)
    points = ordered[np.linspace(0, len(ordered) - 1, min(len(ordered), MOST_POINTS), dtype=int)]
    # Multiples of the golden ratio spread equal values evenly, and the same way each time.
    spread = (0.5 + 0.618 * np.arange(len(points))) % 1 - 0.5
    axes.plot(points, place + 0.5 * spread, "o", color=colour, alpha=0.7, markersize=4, mew=0)


def _scale_values(
    axes: Axes, side: Literal["x", "y"], values: Floats, problem: ProblemResults
) -> str:
    """Scale the axis of values, and draw the bound if it is near. Returns words for the caption."""
    values = values[np.isfinite(values)]
    if not len(values):
        return ""
    axis, words = axes.xaxis if side == "x" else axes.yaxis, ""
    low, high = values.min(), values.max()
    is_whole = all(
        value == int(value) for sample in problem.samples.values() for value in sample.values
    )
    bound = problem.lower_bound
    least_positive = values[values > 0].min(initial=np.inf)
    is_logarithmic = high > WIDE_RANGE * least_positive
    if bound is not None:
        is_near = low - bound <= max(high - low, NEAR_SHARE * low)
        if is_logarithmic:
            # Half of this axis is a ratio, not a difference.
            is_near = low <= bound or low <= bound * high / least_positive
        if is_near:
            line = axes.axvline if side == "x" else axes.axhline
            line(bound, color=GREY, linestyle=":", linewidth=1.2, zorder=1)
            axes.set_title(f"dotted: lower bound {number(bound)}", loc="right", y=1, fontsize=8)
            low = min(low, bound)
        else:
            words = f" The lower bound, {number(bound)}, is off the scale."
    if is_logarithmic:
        set_scale = axes.set_xscale if side == "x" else axes.set_yscale
        if low > 0:
            set_scale("log")
            _label_logarithmic(axis, high / low)
            factor = (high / low) ** 0.05
            axes.set(**{f"{side}lim": (low / factor, high * factor)})
        else:
            linear = 10 ** math.floor(math.log10(least_positive))
            set_scale("symlog", linthresh=linear, linscale=0.4)
            axis.set_major_formatter(_plain_numbers())
            axes.set(**{f"{side}lim": (-0.2 * linear, 1.3 * high)})
        return words + " The axis of values is logarithmic."
    if low == high:
        margin = max(1, 0.01 * high) if is_whole else 0.05 * (high or 1)
        axes.set(**{f"{side}lim": (low - margin, high + margin)})
    axes.locator_params(axis=side, integer=is_whole, nbins=6)
    return words


def _label_logarithmic(axis: Any, ratio: float) -> None:
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if ratio < 1000 else (1,)))
    axis.set_major_formatter(_plain_numbers())
    axis.set_minor_locator(NullLocator())


def _plain_numbers() -> FuncFormatter:
    """A logarithmic axis has mathtext by default, and that is off."""
    return FuncFormatter(lambda value, _: f"{value:g}")


def _saved(axes: Axes, stem: str, caption: str) -> Plot:
    figure, svg, pdf = axes.figure, io.BytesIO(), io.BytesIO()
    assert isinstance(figure, Figure)
    figure.savefig(svg, format="svg", metadata={"Date": None})
    # The layout takes half of the time, and need not be found again.
    figure.set_layout_engine(None)
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Plot(stem, caption, svg.getvalue(), pdf.getvalue())


def _title(problem: ProblemResults) -> str:
    return _shortened(problem.problem.name, LONGEST_TITLE)


def _labels(names: list[str]) -> dict[str, str]:
    """A name that is cut short gets its number in the design, so that no two look the same."""
    labels = {}
    for index, name in enumerate(names, 1):
        label = _shortened(name, LONGEST_LABEL)
        if len(printable(name)) > LONGEST_LABEL:
            label += f" (#{index})"
        labels[name] = textwrap.fill(label, LABEL_WIDTH)
    return labels


def _shortened(name: str, most: int) -> str:
    # XML forbids these two, besides control characters.
    text = re.sub("[\ufffe\uffff]", "\ufffd", printable(name))
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"
