"""The names of search methods: built in, installed as plug-ins, or given as Python functions."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINTS = "fastui.methods"
METHOD_NAMES = (
    "auto",
    "sequential",
    "backtracking",
    "forward-checking",
    "annealing",
    "tabu",
    "genetic",
    "pyramid",
    "hill-climb",
    "clique",
    "ordering-genetic",
    "ordering-annealing",
)
MethodFunction = Callable[..., Any]
"""A user's own method: it takes a `View`, and yields assignments."""


def installed_methods() -> dict[str, "EntryPoint"]:
    """The entry points of plug-in methods, by name. None of them is imported."""
    # Imported here, so that it does not slow the start of every command.
    from importlib.metadata import entry_points

    return {entry.name.lower(): entry for entry in entry_points(group=ENTRY_POINTS)}


def method_names() -> list[str]:
    """All that a command or a job file may name."""
    return list(dict.fromkeys([*METHOD_NAMES, *sorted(installed_methods())]))


def name_of(function: MethodFunction) -> str:
    while isinstance(function, partial) and not hasattr(function, "__name__"):
        function = function.func
    return str(getattr(function, "__name__", type(function).__name__))
