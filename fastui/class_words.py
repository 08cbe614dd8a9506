"""A classification in words, for the command and the dashboard alike."""

import os
import shlex
from typing import TYPE_CHECKING, Any

import solver.analysis
import solver.jobs
import solver.model
from solver.words import counted, number

if TYPE_CHECKING:
    from solver import Classification


ORDERINGS = {
    "GLF1": "largest sum of separations first",
    "LF1": "most constraints first",
    "GSL": "smallest sum of separations last",
    "SL": "fewest constraints last",
    "GLF2": "largest remaining sum first",
    "LF2": "most remaining constraints first",
}
RULES = {
    "SAF": "lowest free channel",
    "AOF": "newest free channel in use",
    "SAOF": "lowest free channel in use",
    "SAHOF": "busiest free channel in use",
}
GROUPS = {
    "clique": "one dense part often sets the span",
    "hexagonal": "like a grid, where no one part sets the span",
    "direct": "often easy to solve as a whole",
}


def group_meaning(found: "Classification") -> str:
    """What follows the name of the group."""
    if not found.group:
        return ""
    if found.ordering in ("LF1", "LF2"):
        return f", by the next best ordering, as {found.ordering} names no group"
    return f" ({GROUPS[found.group]})"


def advised_settings(found: "Classification") -> dict[str, Any]:
    """The settings of a job that follows the advice."""
    method = found.method or "auto"
    return {"method": method, "parameters": solver.analysis.parameters_of(method)}


def command(found: "Classification", settings: dict[str, Any]) -> str:
    """The command that follows the advice, for the problem that a job's `settings` state."""
    stated = solver.jobs.problem_settings(solver.jobs.make_job(settings))
    for name in solver.jobs.file_settings(stated):
        stated[name] = min(stated[name], os.path.relpath(stated[name]), key=len)
    words, advised = ["fastui", "solve", stated.pop("problem")], advised_settings(found)
    for name, value in stated.items():
        flag = "--" + (solver.model.SETTINGS[name].flag or name).replace("_", "-")
        words += [flag] if value is True else [flag, str(value)]
    words += ["--method", advised["method"]]
    for method, parameters in advised["parameters"].items():
        for name, value in parameters.items():
            words += ["--set", f"{method}.{name}={value}"]
    return shlex.join(words)


def measurement(found: "Classification") -> str:
    """Empty if there is none."""
    if found.bound is None:
        return ""
    size = counted(found.bound_transmitters or 0, "transmitter")
    if found.bound_cells != found.bound_transmitters:
        size = f"{counted(found.bound_cells or 0, 'cell')}, {size}"
    # Rounded down, so that 100% means optimal.
    percent = 100 * found.bound // found.span if found.span else 100
    return f"A near clique ({size}) needs {number(found.bound)}: {percent}% of the sequential span."
