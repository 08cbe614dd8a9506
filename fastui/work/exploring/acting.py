"""Taking the steps of an exploration.

The dashboard holds the saved form and sends it with each request, so a helper that is killed to
cancel a step takes nothing with it.
"""

import contextlib
import getpass
import math
import os
import re
import time
from collections.abc import Generator
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import solver.engine
import solver.formats
import solver.strategy
from fastui.work.exploring.tree import StepFigure
from fastui.work.exploring.view import ExplorationSnapshot, StepProgress, view_of
from fastui.work.source import ProblemSource, loaded, settled
from solver import InputError
from solver.jobs import OutputFiles, write_atomically
from solver.model import Ints

NEWS_INTERVAL = 0.2
LONGEST_NAME = 20


class ExplorationPlace(NamedTuple):
    """The problem, the folder of saved explorations, and the run that has worked on it, if any."""

    source: ProblemSource
    folder: Path
    saves: bool = False
    run: OutputFiles | None = None


class State(NamedTuple):
    saved: str
    is_old: bool


@lru_cache(maxsize=2)
def _exploration(source: ProblemSource, is_old: bool) -> "solver.strategy.Exploration":
    problem = settled(source)
    problem = solver.strategy.as_in_version_1(problem) if is_old else problem
    return solver.strategy.Exploration(problem, np.random.default_rng(1))


@lru_cache(maxsize=1)
def _files(source: ProblemSource, folder: Path) -> tuple[Path, Path]:
    """That of an exploration, and of one in format version 1."""
    try:
        user = re.sub(r"\W", "_", getpass.getuser())
    except (KeyError, OSError):
        user = str(os.getuid())
    problems = settled(source), solver.strategy.as_in_version_1(settled(source))
    new, old = (solver.strategy.saving_path(problem, folder, user) for problem in problems)
    return new, old


def _note_of_plain_sum(place: ExplorationPlace) -> str:
    """Earlier releases left out no interference, so what they saved is of another problem."""
    settings = place.source.settings
    is_cut = any(record.values_left_out for record in loaded(place.source)[0].reading.files)
    if not is_cut or settings.get("least_interference") or not any(place.folder.glob("*.json")):
        return ""
    plain = ProblemSource.of(place.source.name, settings | {"least_interference": 0}, Path())
    with contextlib.suppress(InputError):
        if any(path.exists() for path in _files(plain, place.folder)):
            return "an exploration of the plain sum is saved: explore with --least-interference 0"
    return ""


def resumed(source: ProblemSource, state: State) -> "solver.strategy.Exploration":
    exploration = _exploration(source, state.is_old)
    exploration.load(state.saved)
    return exploration


def act(
    place: ExplorationPlace, state: State | None, action: str, *arguments: Any
) -> Generator[StepProgress | None, None, ExplorationSnapshot]:
    """Take one step, from `state` or else from what is on disk. It yields its progress."""
    new, old = _files(place.source, place.folder)
    has_old, note = old != new and old.exists(), ""
    is_old = state.is_old != (action == "switch") if state else has_old and not new.exists()
    exploration, path = _exploration(place.source, is_old), old if is_old else new
    exploration.reset()
    try:
        if state and state.is_old == is_old:
            exploration.load(state.saved)
        elif path.exists():
            exploration.load(path.read_text("utf-8", "replace"))
        elif action == "open" and not place.run:
            note = _note_of_plain_sum(place)
    except InputError as error:
        raise error.within(str(path)) from None
    if place.run and not is_old and (action in ("open", "switch") or exploration.cliques is None):
        _adopt(exploration, place.run)
    yield from _with_progress(exploration, _step(exploration, action, *arguments))
    if place.saves and action != "open":
        try:
            place.folder.mkdir(parents=True, exist_ok=True)
            write_atomically(path, exploration.dump())
        except OSError as error:
            note = f"not saved in {place.folder}: {error.strerror}"
    return view_of(exploration, note, is_old, has_old)


def _with_progress(
    exploration: "solver.strategy.Exploration", work: Generator[None, None, None]
) -> Generator[StepProgress | None, None, None]:
    progress, told = exploration.progress, -math.inf
    with contextlib.closing(work):
        for _ in work:
            if time.monotonic() < told + NEWS_INTERVAL:
                yield None
            else:
                told = time.monotonic()
                yield StepProgress(progress.doing, progress.share, progress.value, progress.bound)


def _adopt(exploration: "solver.strategy.Exploration", run: OutputFiles) -> None:
    plan, method, proofs = None, "", []
    with contextlib.suppress(OSError, InputError):
        for event in solver.formats.read_log(run.log.read_text("utf-8", "replace")):
            if event.kind == "assignment":
                method = event.method
            else:
                value = math.inf if event.value is None else Fraction(str(event.value))
                proofs.append(solver.engine.Proof(value, event.method, event.subgraph))
        plan = solver.read_assignment(run.assignment, exploration.problem).channels
    exploration.adopt(plan, method, proofs)


def _step(
    exploration: "solver.strategy.Exploration", action: str, *arguments: Any
) -> Generator[None, None, None]:
    yield from exploration.survey()
    members, history = exploration.step.members, exploration.history
    if action in ("add", "remove"):
        cells, is_one, weighed, known = arguments
        free = exploration.free_in(cells)
        if action == "add":
            changed = np.setdiff1d(free, members)
        else:
            changed = np.intersect1d(free, members)[::-1]
        shown = solver.strategy.Shown()
        # What was weighed may be of an earlier C, as keys wait their turn.
        if known and np.array_equal(weighed, members) and not is_one:
            credit = solver.strategy.Credit(known.source, solver.strategy.Where.SUBGRAPH)
            shown = solver.strategy.Shown(known.value, credit)
        yield from getattr(exploration, action)(changed[:1] if is_one else changed, shown)
    elif action in ("follow_advice", "assign", "extend", "search", "trim"):
        yield from getattr(exploration, action)()
    elif action == "name":
        text, known = arguments[0].strip(), exploration.problem.transmitters_by_label
        parts = [text] if text in known else [part.strip() for part in text.split(",")]
        labels = [label for part in parts for label in ([part] if part in known else part.split())]
        yield from exploration.choose_cells(labels)
    elif action == "choose":
        exploration.choose(exploration.starts[min(arguments[0], len(exploration.starts) - 1)])
    elif action == "shift":
        exploration.shift(*arguments)
    elif action in ("go_to", "undo", "redo"):
        getattr(history, action)(*arguments)
    elif action == "name_branch":
        branch, name = arguments
        if len(name) > LONGEST_NAME:
            raise InputError("that name is too long", f"Use up to {LONGEST_NAME} characters")
        history.names[branch] = name
    elif action == "toggle":
        if exploration.step.is_fixed:
            exploration.unfix()
        else:
            exploration.fix()


def weigh(
    source: ProblemSource, is_old: bool, members: Ints, cell: int
) -> Generator[None, None, StepFigure]:
    bound, credit = yield from _exploration(source, is_old).bound_with(members, cell)
    return StepFigure(bound, credit.method)
