"""The tabs of the run view, and which of them have something to show."""

from fastui.work.details import Details
from fastui.work.editing import Examination
from solver import Objective
from solver.jobs import Record

PROGRESS = "progress"
TABS = (PROGRESS, "map", "table", "changes", "broken", "domains", "spectrum", "sites", "files")


def filled_tabs(run: Record | None, details: Details, examination: Examination | None) -> set[str]:
    """The record stands in for what is still being read, so that quick keys find their tab."""
    if run is None or (run.value is None and not details.labels):
        return {PROGRESS, "files"}
    has_input = "problem" in run.settings
    if examination and not run.is_active:
        is_broken = bool(examination.broken)
    elif run.violations is None:
        objective = Objective(run.objective or "span")
        is_broken = bool(run.value) and not (objective.is_strict or objective.may_leave_out)
    else:
        is_broken = run.violations > 0
    optional = {
        "changes": bool(details.changes),
        "broken": has_input and is_broken,
        "domains": len(details.sizes) > 0,
        "spectrum": has_input,
        "sites": bool(examination and examination.ground),
    }
    return {name for name in TABS if optional.get(name, True)}
