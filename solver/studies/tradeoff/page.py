"""`tradeoff.html`: the curve of the best assignments above that of the bounds."""

import io
import math

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from solver.studies.results.plots import COLOURS, GREY, style
from solver.studies.templates import template
from solver.studies.tradeoff.curve import Curve
from solver.studies.tradeoff.words import MEASURES, curve_table, figure, findings_of
from solver.version import __version__
from solver.words import duration

WIDE_RANGE, MOST_TICKS, MOST_SACRIFICES = 30, 14, 10
"""Changes get a logarithmic axis where the most are so many times the fewest above 0."""


def page(curve: Curve) -> str:
    widest = curve.points[-1].value
    sacrifices = [
        (item.channel, item.users, figure(item.value), figure(max(item.value - widest, 0)))
        for item in curve.sacrifices[:MOST_SACRIFICES]
        if item.value is not None and widest is not None
    ]
    has_values = any(point.value is not None for point in curve.points)
    return template("tradeoff/page.html").render(
        curve=curve,
        measure=MEASURES[curve.objective],
        findings=findings_of(curve),
        picture=_picture(curve) if has_values else None,
        table=curve_table(curve),
        sacrifices=sacrifices,
        took=duration(round(curve.seconds)),
        version=__version__,
    )


def _picture(curve: Curve) -> bytes:
    sizes = [point.size for point in curve.points]
    values = [math.nan if point.value is None else point.value for point in curve.points]
    bounds = [
        math.nan if point.lower_bound is None else point.lower_bound for point in curve.points
    ]
    with style():
        axes = Figure(figsize=(6.4, 3.6), layout="constrained").subplots()
        axes.fill_between(
            sizes, bounds, values, color=COLOURS[0], alpha=0.15, lw=0, label="Not yet known"
        )
        axes.plot(
            sizes, values, "o-", color=COLOURS[0], markersize=4, label="Best assignment found"
        )
        axes.plot(sizes, bounds, "--", color=COLOURS[1], label="None can be better")
        if curve.today is not None:
            axes.axhline(curve.today, color=GREY, linestyle=":", label="Today")
        if refuted := [point.size for point in curve.points if point.status == "infeasible"]:
            marks = {"color": COLOURS[6], "clip_on": False, "label": "No assignment exists"}
            axes.plot(refuted, [0] * len(refuted), "x", **marks)  # type: ignore[arg-type]
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        least = min((size for size in sizes if size), default=1)
        if curve.over == "changes" and sizes[-1] >= WIDE_RANGE * least:
            axes.set_xscale("symlog", linthresh=least, linscale=0.4)
            ticks = sizes[:: math.ceil(len(sizes) / MOST_TICKS)]
            axes.set_xticks(ticks, [f"{size:,}" for size in ticks])
            axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xlabel("Channels" if curve.over == "channels" else "Retunings allowed")
        axes.set_ylabel(MEASURES[curve.objective].capitalize())
        axes.set_ylim(bottom=0)
        axes.grid(axis="y", color="#dddddd", linewidth=0.5)
        axes.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3)
        picture = io.BytesIO()
        axes.figure.savefig(picture, format="svg", metadata={"Date": None})  # type: ignore[union-attr]
    return picture.getvalue()
