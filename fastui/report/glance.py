"""Reading the little of a run that its preview shows. For helper processes."""

import contextlib
import json
from dataclasses import dataclass, field
from pathlib import Path

from fastui.listing.best import RunStanding
from fastui.report.verdict import verdict
from solver import Event
from solver.formats import read_log
from solver.jobs import RESULT, OutputFiles

# Of each kind. A chart has no room for more, and drawing them would hold up a key.
MOST_EVENTS = 60
MOST_WARNINGS = 20
LONGEST_TEXT = 400


@dataclass
class Glance:
    events: list[Event] = field(default_factory=list)
    headline: str = ""
    sentences: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_glance(folder: Path, standing: RunStanding) -> Glance:
    """What is missing or damaged is left out."""
    glance = Glance(read_curves(folder, standing.run.name))
    with contextlib.suppress(OSError, ValueError, TypeError, KeyError, ZeroDivisionError):
        result = dict(json.loads((folder / RESULT).read_bytes()))
        warnings = result.get("warnings", [])[:MOST_WARNINGS]
        glance.warnings = [str(text)[:LONGEST_TEXT] for text in warnings]
        glance.headline, sentences = verdict(standing.applied_to(result))
        glance.sentences = [str(text)[:LONGEST_TEXT] for text in sentences]
    return glance


def read_curves(folder: Path, name: str) -> list[Event]:
    """Enough of a run's values and bounds to draw them."""
    events = []
    with contextlib.suppress(OSError):
        log = list(read_log(OutputFiles(folder, name).log.read_text("utf-8", "replace")))
        for kind in ("assignment", "bound"):
            events += _thinned([Event(e.seconds, kind, e.value) for e in log if e.kind == kind])
    return events


def _thinned(events: list[Event]) -> list[Event]:
    """The first, and the last of each short stretch of time."""
    if len(events) <= MOST_EVENTS:
        return events
    stretch = max(event.seconds for event in events) / MOST_EVENTS or 1.0
    return [events[0], *{int(event.seconds / stretch): event for event in events[1:]}.values()]
