"""Reading several runs to compare them. For helper processes."""

import contextlib
import json
from collections.abc import Generator
from pathlib import Path
from typing import Any, NamedTuple

from fastui.captions import seconds_of, shown_value, state_name
from fastui.listing.entries import Entry
from fastui.parameters import flattened
from fastui.report.glance import read_curves
from solver.jobs import RESULT
from solver.words import duration, number, percent

_MEASURES = ("span", "order", "violations", "found_by")
DIGEST_SHOWN = 6


class Compared(NamedTuple):
    entry: Entry
    stated: dict[str, str]
    """Settings that a run either has or lacks."""
    effective: dict[str, str]
    """Those that only its result has, such as the parameters that were left to its methods."""
    figures: dict[str, str]
    curve: list[tuple[float, float]]
    """Seconds, and the best value from then on."""


class Fact(NamedTuple):
    name: str
    texts: list[str]
    differs: bool = False


def read_compared(results: Path, entries: list[Entry]) -> Generator[None, None, list[Compared]]:
    found = []
    for entry in entries:
        found.append(_read(results / entry.folder, entry))
        yield
    return found


def _read(folder: Path, entry: Entry) -> Compared:
    """What is missing or damaged is left out."""
    run, result, effective = entry.run, {}, {}
    with contextlib.suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
        result = dict(json.loads((folder / RESULT).read_bytes()))
        effective = _effective(result)
    stated = {"problem": run.name, "job": entry.job, "objective": run.objective or ""}
    stated |= {"method": entry.method or effective.get("method", "")}
    stated |= {"seed": shown_value(entry.seed) or effective.get("seed", "")}
    effective["rules"] = run.rules_digest[:DIGEST_SHOWN]
    figures = {
        "state": state_name(run),
        "value": number(run.value),
        "bound": entry.standing.bound_text,
        "gap": percent(run.gap),
        "best": number(entry.standing.best_value),
        "time": duration(seconds_of(run)),
        **{key.replace("_", " "): shown_value(result.get(key)) for key in _MEASURES},
        "steps taken": shown_value(result.get("steps")),
        "tags": entry.tags,
        "note": entry.note.text,
    }
    events = (event for event in read_curves(folder, run.name) if event.kind == "assignment")
    curve = [(event.seconds, event.value) for event in events if event.value is not None]
    return Compared(entry, stated | entry.settings, effective, figures, curve)


def _effective(result: dict[str, Any]) -> dict[str, str]:
    options = result["options"]
    found = {key: options.get(key) for key in ("method", "seed", "steps", "workers", "channels")}
    found |= {"limit": options.get("time"), "version": result.get("version")}
    found |= flattened(options.get("parameters", {}))
    for stage in result.get("stages", ()):
        found |= flattened(stage["parameters"], f"{stage['name']}.")
    return {key: shown_value(value) for key, value in found.items()}


def facts_of(runs: list[Compared]) -> list[Fact]:
    """The settings that differ, then the figures, and then the other settings."""
    settings = [run.effective | run.stated for run in runs]
    stated = dict.fromkeys(key for run in runs for key in run.stated)
    differing, alike = [], []
    for key in stated | dict.fromkeys(key for run in runs for key in run.effective):
        texts = [known.get(key, "") for known in settings]
        # That another method lacks a parameter's default is no news.
        if len(set(texts) if key in stated else set(texts) - {""}) > 1:
            differing.append(Fact(key, texts, differs=True))
        else:
            alike.append(Fact(key, texts))
    figures = [Fact(key, [run.figures[key] for run in runs]) for key in runs[0].figures]
    return [fact for fact in (*differing, *figures, *alike) if any(fact.texts)]
