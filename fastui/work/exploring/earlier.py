"""The problems that earlier releases explored for the same files, and where each is saved."""

import contextlib
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import solver.model
import solver.strategy
from fastui.work.source import ProblemSource, settled, settled_as_before
from fastui.work.user import user_name
from solver import InputError


class Earlier(NamedTuple):
    """How the problem that an earlier release explored differs from today's."""

    is_read_as_before: bool
    """Without the facts of radio, and with no interference left out."""
    is_span_alone: bool
    """Format version 1 explored the span in place of the objective."""


def explored(source: ProblemSource, earlier: Earlier | None) -> "solver.model.SettledProblem":
    if earlier is None:
        return settled(source)
    problem = settled_as_before(source) if earlier.is_read_as_before else settled(source)
    return solver.strategy.as_in_version_1(problem) if earlier.is_span_alone else problem


@lru_cache(maxsize=4)
def saved_at(source: ProblemSource, earlier: Earlier | None, folder: Path) -> Path:
    return solver.strategy.saving_path(explored(source, earlier), folder, user_name())


def find_earlier(source: ProblemSource, folder: Path) -> Earlier | None:
    """Which other problem this user has explored for these files, if any."""
    todays = saved_at(source, None, folder)
    if all(path == todays for path in folder.glob("*.json")):
        return None
    paths = _earlier_paths(source, folder).items()
    return next((earlier for earlier, path in paths if path != todays and path.exists()), None)


@lru_cache(maxsize=1)
def _earlier_paths(source: ProblemSource, folder: Path) -> dict[Earlier, Path]:
    """Every step asks for these, so files that cannot be read as before are tried only once."""
    paths = {}
    for earlier in (Earlier(False, True), Earlier(True, False), Earlier(True, True)):
        with contextlib.suppress(InputError):
            paths[earlier] = saved_at(source, earlier, folder)
    return paths
