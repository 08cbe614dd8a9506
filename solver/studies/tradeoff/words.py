"""A trade-off in words and as a table, for the command, the dashboard and its page."""

from solver.studies.tradeoff.curve import Curve, Point
from solver.words import counted, number, percent, printable

MEASURES = {
    "errors": "shortfall of separations",
    "violations": "number of broken constraints",
    "penalty": "interference",
    "unplaced": "priority left without a channel",
    "uncovered": "weight of uncovered points",
    "span": "span",
    "largest": "highest channel",
    "order": "number of channels in use",
}
FEWER, MOST_NAMED = 0.8, 3
"""The summary speaks of the point nearest to this share of the channels, and names so many."""


def figure(value: float | None) -> str:
    """Four digits are all that a comparison needs."""
    return number(value if value is None or abs(value) >= 1000 else float(f"{value:.4g}"))


def curve_table(curve: Curve) -> list[list[str]]:
    """Headings, and a row for each point."""
    rows = [[curve.over, curve.objective, "lower bound", "gap", "status"]]
    for point in curve.points:
        value, bound = point.value, point.lower_bound
        gap = None if value is None or bound is None else (value - bound) / value if value else 0
        rows.append([f"{point.size:,}", figure(value), figure(bound), percent(gap), point.status])
    return rows


def findings_of(curve: Curve) -> list[str]:
    """What a reader most wants to know, in a few sentences."""
    solved = [point for point in curve.points if point.value is not None]
    sentences = []
    if solved:
        sentences = (_over_channels if curve.over == "channels" else _over_changes)(curve, solved)
    elif curve.proved < len(curve.points):
        sentences = ["No assignment has been found."]
    if refuted := [point for point in curve.points if point.status == "infeasible"]:
        sentences.append(f"No assignment exists with {_amount(curve, refuted[-1])} or fewer.")
    return sentences


def _amount(curve: Curve, point: Point) -> str:
    return counted(point.size, "channel" if curve.over == "channels" else "change")


def _standing(point: Point) -> str:
    if point.status == "optimal":
        return f"{figure(point.value)}, which is proved best"
    floor = f"; it cannot be below {figure(point.lower_bound)}" if point.lower_bound else ""
    return f"{figure(point.value)}{floor}"


def _over_channels(curve: Curve, solved: list[Point]) -> list[str]:
    widest, measure = solved[-1], MEASURES[curve.objective]
    sentences = [f"With {_amount(curve, widest)}, the {measure} is {_standing(widest)}."]
    enough = next(point for point in solved if point.value == widest.value)
    if enough is not widest:
        sentences.append(f"The same value is reached with only {_amount(curve, enough)}.")
    fewer = min(solved, key=lambda point: abs(point.size - FEWER * widest.size))
    if fewer.size < enough.size:
        share = f"{1 - fewer.size / widest.size:.0%} fewer"
        sentences.append(f"With {_amount(curve, fewer)}, or {share}, it is {_standing(fewer)}.")
    if cheapest := [item for item in curve.sacrifices if item.value is not None][:MOST_NAMED]:
        listed = ", ".join(str(item.channel) for item in cheapest)
        sentences.append(f"If one channel must go at short notice, these cost least: {listed}.")
    return sentences


def _over_changes(curve: Curve, solved: list[Point]) -> list[str]:
    first, measure = solved[0], MEASURES[curve.objective]
    if curve.today is None:
        opening = f"Today's assignment is not whole, or not valid. {_amount(curve, first)}"
        opening += " can mend it" if first.size else " of its channels are needed"
        sentences, before = [f"{opening}; the {measure} is then {_standing(first)}."], first.value
    else:
        sentences, before = [f"Today, the {measure} is {figure(curve.today)}."], curve.today
    least = solved[-1].value
    assert before is not None and least is not None
    if least >= before:
        return [*sentences, "No assignment was found that further changes make better."]
    half = next(point for point in solved if before - (point.value or 0) >= (before - least) / 2)
    whole = next(point for point in solved if point.value == least)
    if half is not whole:
        gain = f"at least half of the gain: the {measure} is then"
        sentences.append(f"Allowing {_amount(curve, half)} brings {gain} {_standing(half)}.")
    return [*sentences, f"With {_amount(curve, whole)}, it falls to {_standing(whole)}."]


def curve_lines(curve: Curve) -> list[str]:
    """What the command prints."""
    table = curve_table(curve)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    rows = ["  ".join(["", *map(str.rjust, row[:-1], widths), row[-1]]) for row in table]
    title = f"{curve.name}: {curve.proved} of {counted(len(curve.points), 'point')} proved"
    return list(map(printable, [title, *rows, *findings_of(curve)]))
