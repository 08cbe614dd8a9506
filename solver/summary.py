"""A result in a few lines."""

from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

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

if TYPE_CHECKING:
    from solver.model.result import Result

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


def summary(result: "Result") -> list[str]:
    size = f"{counted(result.transmitters, 'transmitter')} in {counted(result.cells, 'cell')}"
    status = verdict(result.status, result.fixed)
    lines = [f"{result.problem}: {status} after {duration(result.seconds)} ({size})"]
    lines[0] += caveat(result.details)
    if "read" in result.details:
        lines.append(f"  read         {result.details['read']}")
    if result.value is not None:
        method = method_name(result.found_by or "")
        lines.append(f"  {result.objective:<12} {number(result.value)}  by {method}")
    if result.proof and result.lower_bound is not None:
        where = f" on {some(result.proof.subgraph)}" if result.proof.subgraph else ""
        method = method_name(result.proof.method)
        lines.append(f"  lower bound  {number(result.lower_bound)}  by {method}{where}")
    if "certified" in result.details:
        lines.append(f"  certified    {certified(result.to_dict())}")
    if result.value and result.status == "feasible":
        gap = (result.value - (result.lower_bound or 0)) / result.value
        lines.append(f"  gap          {percent(gap)}  at {_STOPS[result.stop_reason]}")
    for method, runs in result.details.get("runs", {}).items():
        figures = f"best {number(runs['best'])}, average {number(runs['average'])}"
        lines.append(f"  {counted(len(runs['values']), 'run'):<12} {figures}  by {method}")
    if "retuned" in result.details:
        lines += (f"  {name:<12} {text}" for name, text in against_today(result.to_dict()).items())
        if removed := [f"{label} on {channel}" for label, channel in result.details["removed"]]:
            lines.append(f"  off the air  {some(removed)}")
        if result.options.replan and (new := result.details["new_channels"]):
            lines.append(f"  new channels {some(list(map(str, new)))}")
    if left := result.details.get("unplaced"):
        names = [
            f"{label} (×{times})" if times > 1 else label for label, times in Counter(left).items()
        ]
        lines.append(f"  left out     {some(names)}")
    if "covered_share" in result.details:
        lines.append(f"  covered      {coverage(result.details)}")
    if result.violations:
        lines.append(f"  broken       {counted(result.violations, 'constraint')}")
    if excused := result.details.get("excused"):
        lines.append(f"  excused      {counted(excused, 'constraint')} among the fixed")
    if result.status == "infeasible":
        beside = " beside those that are fixed" if result.fixed else ""
        if (limit := result.options.max_changes) is not None:
            beside += f" with at most {counted(limit, 'retuning')}"
        lines.append(f"  No assignment can keep every hard constraint{beside}.")
    elif result.status == "unknown":
        lines.append(f"  No assignment was found before {_STOPS[result.stop_reason]}.")
    if result.explanation:
        lines.append(f"  {result.explanation.text}")
    if result.options.methods == ["sequential"]:
        for variants in result.details.get("variants", {}).values():
            if len(variants["rows"]) > 1:
                lines.append(f"  {variants_title(variants, result.objective)}")
                lines += _aligned(variants_table(variants))
    return lines


def against_today(result: Mapping[str, Any]) -> dict[str, str]:
    """By their names: the changes, and the figures beside today's. Older results have fewer."""
    changes = f"{result['retuned']:,} retuned, {result['added']:,} added"
    if (limit := result["options"].get("max_changes")) is not None:
        changes += f" (the limit is {limit:,})"
    if least := result.get("least_changes"):
        needs = "no fewer" if least == result["retuned"] else f"at least {least:,}"
        changes += f"; an assignment as good needs {needs}"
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
