"""Asking the daemon to stop or cancel, alike in each view that can."""

from fastui.screens.dialogs import Confirm
from fastui.screens.shell import Shell
from solver.jobs import Record

ACTIONS = ("stop", "cancel")


def why_not(run: Record | None, action: str) -> str:
    """Why `action`, one of `ACTIONS`, cannot be taken on this run. Empty if it can."""
    if run is None:
        return "There is no run."
    if not run.is_active:
        return "It has ended already."
    if run.origin != "daemon":
        return "This run was not started by the daemon."
    return "It has not begun; x cancels it." if action == "stop" and not run.started else ""


def cancel(dashboard: Shell, name: str) -> None:
    run = dashboard.snapshot.runs.get(name)
    if run and run.kind == "study":
        text = f"Cancel {name}? The trials that have ended are kept."
    else:
        text = f"Cancel {name}, with no result? s stops it and keeps its best."
    dashboard.push_screen(
        Confirm("Cancel", text), lambda yes: dashboard.ask("cancel", name) if yes else None
    )
