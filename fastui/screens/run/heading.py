"""What the run view says in words: its heading, and the tab of files."""

from pathlib import Path
from typing import Any

from textual.content import Content

from fastui.captions import nature_of, seconds_of, state_of, time_left
from fastui.listing.best import RunStanding
from fastui.screens.run.editor import Editor
from fastui.screens.shell import OpenedTrial
from fastui.widgets.text import Toned, fit, line, lines
from fastui.work.details import Details
from solver.analysis import Efficiency
from solver.words import certified, counted, coverage, duration, number, percent


def heading(
    standing: RunStanding, details: Details, editor: Editor | None, trial: OpenedTrial | None
) -> Content:
    run, result = standing.run, details.result
    facts = [counted(len(details.labels), "transmitter")] if details.labels else []
    # The verdict of a proof names the fixed transmitters itself.
    nature = nature_of(run, names_fixed=run.status not in ("optimal", "infeasible"))
    facts += [trial.name if trial else nature, time_left(run)]
    about = "   " + ", ".join(filter(None, facts))
    title = line((run.name, "strong"), "   ", state_of(run), (about, "muted"))
    figures = {
        run.objective or "value": number(run.value),
        "bound": standing.bound_text,
        "gap": percent(run.gap),
        "best": number(standing.best_value) if standing.better_plan else "",
        **({} if run.objective == "span" else {"span": _span(details)}),
        "time": duration(seconds_of(run)),
        "efficiency": _efficiency(standing),
        "certified": _certified(result.get("certified")),
        "covered": coverage(result).partition(";")[0] if "covered_share" in result else "",
    }
    items: list[Toned] = []
    for name, value in figures.items():
        items += [f"{name} ", (f"{value}  ", "strong")] if value else []
    rows = [title, line(*items)]
    if editor and editor.edits:
        rows.append(edits_line(editor))
    elif run.state == "suspended":
        rows.append(line(("No daemon is at work on it; the next one goes on.", "warn")))
    elif why := run.message or (result.get("explanation") or {}).get("text"):
        rows.append(line((why, "warn")))
    if others := standing.sentences():
        rows.append(line((" ".join(others), "muted")))
    return lines(*rows)


def _span(details: Details) -> str:
    """Until there is a result, only the channels' numbers are known."""
    if (span := details.result.get("span")) is not None:
        return number(span)
    placed = details.channels[details.channels >= 0]
    return number(int(placed.max() - placed.min())) if len(placed) else ""


def edits_line(editor: Editor) -> Content:
    found = editor.examination
    assert found
    text = f"{counted(len(editor.edits), 'unsent edit')}. {found.verdict}"
    return line((text, "good" if found.is_valid else "bad"))


def _certified(verified: dict[str, Any] | None) -> str:
    if not verified:
        return ""
    return (
        verified["status"]
        if verified["status"] in ("optimal", "infeasible")
        else number(verified["bound"])
    )


def _efficiency(standing: RunStanding) -> str:
    run = standing.run
    if run.objective == "span" and run.value is not None:
        return str(Efficiency.of(run.lower_bound or 0, standing.best_value or 0, run.value) or "")
    return ""


def about_files(folder: Path, details: Details) -> Content:
    result = details.result
    rows = [line((str(folder.absolute()), "strong"))]
    facts = {key: result.get(key) for key in ("found_by", "stop_reason")}
    rows.append(line())
    if "certified" in result:
        rows.append(line((fit("certified", 14), "muted"), certified(result)))
        rows.append(line(fit("", 14), result["certified"]["argument"]))
    for key, value in (facts | result.get("options", {})).items():
        if value:
            rows.append(line((fit(key.replace("_", " "), 14), "muted"), str(value)))
    rows += [line((f"warning: {text}", "warn")) for text in result.get("warnings", [])]
    return lines(*rows)
