"""The report's charts, as SVG. No text of the user's goes into them."""

import base64
import io
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from solver import Event
from solver.analysis import Ground, Occupancy

BLUE, GREEN, RED, GREY = "#1f5fa8", "#2e7d4f", "#c0392b", "#b9bec4"
_STYLE: Any = {"font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "fastui"}
_STYLE |= {"axes.spines.top": False, "axes.spines.right": False, "axes.formatter.useoffset": False}


def _address(figure: Figure) -> str:
    figure.savefig(stream := io.BytesIO(), format="svg", dpi=150, metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()


@rc_context(_STYLE)
def progress(events: list[Event], seconds: float, objective: str) -> str | None:
    series = {
        kind: np.array(
            [(e.seconds, e.value) for e in events if e.kind == kind and e.value is not None]
        )
        for kind in ("assignment", "bound")
    }
    ends = [curve[-1, 1] for curve in series.values() if len(curve)]
    if not ends:
        return None
    axes = (figure := Figure((7.2, 2.4), layout="constrained")).subplots()
    top = max(ends) + max(2 * (max(ends) - min(ends)), 0.2 * max(ends), 1e-9)
    for (name, colour, dashes), curve in zip(
        (("best assignment", BLUE, "-"), ("lower bound", GREEN, "--")), series.values(), strict=True
    ):
        if len(curve):
            name += f" (from {curve[0, 1]:.7g}, off the scale)" if curve[0, 1] > top > 1e-9 else ""
            times = [*curve[:, 0], max(seconds, curve[-1, 0])]
            axes.step(
                times, [*curve[:, 1], curve[-1, 1]], dashes, where="post", color=colour, label=name
            )
            axes.plot(*curve[-1], "o", color=colour, markersize=4)
    if axes.get_ylim()[1] > top > 1e-9:
        low = min(curve[:, 1].min() for curve in series.values() if len(curve))
        axes.set_ylim(low - (top - low) / 20, top)
    axes.set(xlabel="seconds", ylabel=objective)
    axes.legend(frameon=False)
    return _address(figure)


@rc_context(_STYLE)
def spectrum(found: Occupancy) -> str:
    panes = [
        ("carriers", found.used, BLUE),
        ("products", found.products, RED),
        ("scan, dBm", found.scan, GREEN),
    ]
    shown = [(name, values, colour) for name, values, colour in panes if values is not None]
    figure = Figure((7.2, 0.7 + 1.2 * len(shown)), layout="constrained")
    step = float(np.diff(found.axis).max(initial=0)) or 1
    edges = np.append(found.axis, found.axis[-1] + step) - step / 2
    runs = np.flatnonzero(np.diff(found.blocked, prepend=False, append=False)).reshape(-1, 2)
    every = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
    for axes, (name, values, colour) in zip(every, shown, strict=True):
        is_level, blocked = name.endswith("dBm"), [(edges[a], edges[b] - edges[a]) for a, b in runs]
        axes.broken_barh(
            blocked, (0, 1), transform=axes.get_xaxis_transform(), color=GREY, lw=0, rasterized=True
        )
        style = {"baseline": None} if is_level else {"fill": True, "edgecolor": colour}
        axes.stairs(values, edges, color=colour, lw=0.6, rasterized=len(values) > 500, **style)
        axes.locator_params(axis="y", integer=True, nbins=4)
        axes.set(ylabel=name, xlim=edges[[0, -1]] + np.ptp(edges) * np.array([-0.01, 0.01]))
    every[-1].locator_params(axis="x", integer=not found.has_mhz)
    every[-1].set_xlabel(
        ("MHz" if found.has_mhz else "channel") + ("; grey is blocked" if len(runs) else "")
    )
    return _address(figure)


@rc_context(_STYLE)
def area(found: Ground) -> str:
    axes = (figure := Figure((7.2, 4.6), layout="constrained")).subplots()
    size = float(np.clip(12_000 / max(len(found.points), 1), 0.3, 22))
    for name, is_in, colour, mark in (
        ("covered", found.lost == 0, "#cfe3d6", "o"),
        ("no assignment can cover", np.isnan(found.lost), "#70757a", "s"),
        ("uncovered", found.lost > 0, RED, "X"),
    ):
        if is_in.any():
            x, y = found.points[is_in].T
            axes.scatter(x, y, size, colour, marker=mark, lw=0, label=name, rasterized=True)
    if len(found.sites):
        marker_size = float(np.clip(4000 / len(found.sites), 1, 36))
        x, y = found.sites.T
        axes.scatter(
            x, y, marker_size, BLUE, marker="^", lw=0, label="site", rasterized=marker_size < 10
        )
    north = np.concatenate([found.sites, found.points])[:, 1].mean()
    axes.set_aspect(1 / max(np.cos(np.radians(north)), 0.01) if found.on_globe else 1, "datalim")
    axes.set(
        xlabel="longitude" if found.on_globe else "x", ylabel="latitude" if found.on_globe else "y"
    )
    for handle in figure.legend(loc="outside upper center", ncols=4, frameon=False).legend_handles:
        handle.set_sizes([30])  # type: ignore[union-attr]
    return _address(figure)
