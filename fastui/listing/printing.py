"""An entry as `fastui runs` prints it."""

from pathlib import Path
from typing import Any

from msgspec import to_builtins

from fastui.captions import nature_of, seconds_of, time_left
from fastui.listing.entries import Entry
from solver.jobs import Record
from solver.words import duration, number, percent, verdict

HEADER = ["run", "state", "objective", "value", "bound", "gap", "time", ""]


def as_row(entry: Entry) -> list[str]:
    run, standing = entry.run, entry.standing
    if run.kind != "run":
        seconds, notes = seconds_of(run), [nature_of(run), time_left(run), entry.tags]
        notes.append(entry.note.text)
    else:
        search = f"{entry.method} seed {entry.seed}" if entry.has_search else ""
        seconds, notes = run.seconds, [entry.job, search, entry.details]
    if bound := standing.better_bound:
        notes.append(f"bound from {bound.folder}")
    if plan := standing.better_plan:
        notes.append(f"best {number(plan.value)} in {plan.folder}")
    return [
        entry.folder,
        verdict(run.status or run.state, run.fixed),
        run.objective or "-",
        number(run.value),
        number(run.lower_bound),
        percent(run.gap),
        duration(seconds) if seconds else "-",
        ", ".join(filter(None, [*notes, run.message])),
    ]


def as_json(entry: Entry, stored: Record, results: Path) -> dict[str, Any]:
    """The run's own record, and beside it what others add to that."""
    plan, bound = entry.standing.better_plan, entry.standing.better_bound
    return {
        "folder": str(results / entry.folder),
        **to_builtins(stored),
        "best_value": entry.standing.best_value,
        "best_value_from": plan.folder if plan else None,
        "best_bound": entry.run.lower_bound,
        "best_bound_from": bound.folder if bound else None,
        "tags": entry.note.tags,
        "note": entry.note.text,
    }
