"""Radio frequency assignment. The names here are the whole public API; see docs/api.md.

Each is imported on first use, so that `import solver` costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from solver.version import __version__ as __version__

if TYPE_CHECKING:
    from solver.api import check, classify, lower_bound, solve
    from solver.formats.assignments import read_assignment
    from solver.formats.problems.reading import read
    from solver.model.assignment import Assignment
    from solver.model.checker import Score
    from solver.model.errors import InputError
    from solver.model.objective import Objective
    from solver.model.options import Options
    from solver.model.problem import Problem
    from solver.model.result import (
        Bound,
        Classification,
        Event,
        Explanation,
        InternalError,
        LowerBound,
        Result,
        Status,
    )


__all__ = [
    "Assignment",
    "Bound",
    "Classification",
    "Event",
    "Explanation",
    "InputError",
    "InternalError",
    "LowerBound",
    "Objective",
    "Options",
    "Problem",
    "Result",
    "Score",
    "Status",
    "check",
    "classify",
    "lower_bound",
    "read",
    "read_assignment",
    "solve",
]

_HOMES = {
    "api": ("check", "classify", "lower_bound", "solve"),
    "formats.assignments": ("read_assignment",),
    "formats.problems.reading": ("read",),
    "model.assignment": ("Assignment",),
    "model.checker": ("Score",),
    "model.errors": ("InputError",),
    "model.objective": ("Objective",),
    "model.options": ("Options",),
    "model.problem": ("Problem",),
    "model.result": (
        "Bound",
        "Classification",
        "Event",
        "Explanation",
        "InternalError",
        "LowerBound",
        "Result",
        "Status",
    ),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"solver.{home}"), name)
    raise AttributeError(f"module 'solver' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
