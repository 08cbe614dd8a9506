"""A result in a few lines. Each function takes it as `result.json` has it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from solver.words import (
    certified,
    counted,
    coverage,
    duration,
    method_name,
    number,
    percent,
    some,
    verdict,
)

_STOPS = {
    "time": "the time limit",
    "steps": "the step limit",
    "interrupted": "an interrupt",
    "finished": "the end of the method",
    "error": "an internal error",
}
_NOT_TODAYS = ("penalty", "unplaced")
_FAULTS = (
    ("hard_violations", "hard constraint", "broken"),
    ("outside_domain", "transmitter", "on a channel that is not allowed"),
    ("unassigned", "transmitter", "without a channel"),
)
_MEASURES = {"largest": "largest channel", "order": "number of channels"}


def caveat(details: Mapping[str, Any]) -> str:
    """What a verdict's line ends with, if some columns or rules have had no bearing on it."""
    parts = []
    if unused := details.get("unused_columns"):
        noun = "columns" if len(unused) > 1 else "column"
        parts.append(f", ignoring the {noun} {some(map(repr, unused), 3)}")
    for rule in details.get("idle_rules", ()):
        columns = some(map(repr, rule["columns"]), between=" and ")
        parts.append(
            f"; {rule['setting']} binds nothing" + (f", going by {columns}" if columns else "")
        )
    return "".join(parts)


def summary(result: Mapping[str, Any]) -> list[str]:
    size = f"{counted(result['transmitters'], 'transmitter')} in {counted(result['cells'], 'cell')}"
    status, seconds = verdict(result["status"], result["fixed"]), duration(result["seconds"])
    lines = [f"{result['problem']}: {status} after {seconds} ({size}){caveat(result)}"]
    lines += (f"  {name:<12} {text}" for name, text in (*_figures(result), *_outcomes(result)))
    lines += (f"  {sentence}" for sentence in _remarks(result))
    if [stage["method"] for stage in result["stages"]] == ["sequential"]:
        for variants in result.get("variants", {}).values():
            if len(variants["rows"]) > 1:
                lines.append(f"  {variants_title(variants, result['objective'])}")
                lines += _aligned(variants_table(variants))
    return lines


def _figures(result: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """The value, the bound and the gap between them, each under its name."""
    value, bound, proof = result["value"], result["lower_bound"], result["proof"]
    if "read" in result:
        yield "read", result["read"]
    if value is not None:
        yield result["objective"], f"{number(value)}  by {method_name(result['found_by'] or '')}"
    if proof and bound is not None:
        where = f" on {some(proof['subgraph'])}" if proof["subgraph"] else ""
        yield "lower bound", f"{number(bound)}  by {method_name(proof['method'])}{where}"
    if "certified" in result:
        yield "certified", certified(result)
    if value and result["status"] == "feasible":
        gap = (value - (bound or 0)) / value
        yield "gap", f"{percent(gap)}  at {_STOPS[result['stop_reason']]}"
    for method, runs in result.get("runs", {}).items():
        figures = f"best {number(runs['best'])}, average {number(runs['average'])}"
        yield counted(len(runs["values"]), "run"), f"{figures}  by {method}"


def _outcomes(result: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """What the assignment changes, leaves out, covers and breaks, each under its name."""
    if "retuned" in result:
        yield from against_today(result).items()
        if removed := [f"{label} on {channel}" for label, channel in result["removed"]]:
            yield "off the air", some(removed)
        if result["options"]["replan"] and result["new_channels"]:
            yield "new channels", some(map(str, result["new_channels"]))
    if left_out := Counter(result.get("unplaced") or ()):
        names = [f"{label} (×{times})" if times > 1 else label for label, times in left_out.items()]
        yield "left out", some(names)
    if "covered_share" in result:
        yield "covered", coverage(result)
    if result["violations"]:
        yield "broken", f"{counted(result['violations'], 'soft constraint')}; no hard one"
    if result.get("excused"):
        yield "excused", f"{counted(result['excused'], 'constraint')} among the fixed transmitters"


def _remarks(result: Mapping[str, Any]) -> Iterator[str]:
    """Sentences on why there is no assignment, or none that breaks nothing."""
    if result["status"] == "infeasible":
        beside = " beside those that are fixed" if result["fixed"] else ""
        if (limit := result["options"].get("max_changes")) is not None:
            beside += f" with at most {counted(limit, 'retuning')}"
        yield f"No assignment can keep every hard constraint{beside}."
    elif result["status"] == "unknown":
        yield f"No assignment was found before {_STOPS[result['stop_reason']]}."
    if result["explanation"]:
        yield result["explanation"]["text"]


def against_today(result: Mapping[str, Any]) -> dict[str, str]:
    """By their names: the changes, and the figures beside today's. Older results have fewer."""
    changes = f"{result['retuned']:,} retuned, {result['added']:,} added"
    if (limit := result["options"].get("max_changes")) is not None:
        changes += f" (the limit is {limit:,})"
    if least := result.get("least_changes"):
        needs = "no fewer" if least == result["retuned"] else f"at least {least:,}"
        changes += f"; an equally good assignment needs {needs}"
    facts, objective = {"changes": changes}, result["objective"]
    today = result.get("today")
    # An ordinary start for a few transmitters is no assignment to measure against.
    if not today or (today["unassigned"] and "least_changes" not in result):
        return facts
    if objective == "penalty" and (result["interference"] or today["interference"]):
        now, before = number(result["interference"]), number(today["interference"])
        facts["interference"] = f"{now}, against {before} today"
    if objective == "penalty" and result["moving_cost"]:
        facts["moving cost"] = number(result["moving_cost"])
    states = [
        f"{objective} {number(today.get(objective))}" if objective not in _NOT_TODAYS else "",
        *(f"{counted(today[key], noun)} {state}" for key, noun, state in _FAULTS if today[key]),
    ]
    return facts | ({"today": "; ".join(filter(None, states))} if any(states) else {})


def variants_title(variants: Mapping[str, Any], objective: str) -> str:
    measure = _MEASURES.get(variants["measure"], variants["measure"])
    wider = "" if variants["measure"] == objective else ", as if there were more channels"
    return f"The {measure} of each variant{wider} (* marks the best):"


def variants_table(variants: Mapping[str, Any]) -> list[list[str]]:
    """Headings, and a row for each ordering. A column is a selection with a rule."""
    rows = variants["rows"]
    best = min((row["value"] for row in rows if row["value"] is not None), default=None)
    cells: dict[str, dict[str, str]] = {}
    for row in rows:
        mark = "*" if best is not None and row["value"] == best else ""
        column = f"{row['selection']} {row['rule']}"
        cells.setdefault(row["ordering"], {})[column] = mark + number(row["value"])
    columns = list(cells[rows[0]["ordering"]])
    body = [[name, *(row.get(column, "") for column in columns)] for name, row in cells.items()]
    return [["ordering", *columns], *body]


def _aligned(table: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return [
        "  ".join(["", row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in table
    ]
