"""Taking the steps of an exploration.

The dashboard holds the saved form and sends it with each request, so a helper that is killed to
cancel a step takes nothing with it.
"""

import contextlib
import math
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
from fastui.work.exploring.earlier import Earlier, explored, find_earlier, saved_at
from fastui.work.exploring.tree import StepFigure
from fastui.work.exploring.view import ExplorationSnapshot, StepProgress, view_of
from fastui.work.source import ProblemSource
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
    earlier: Earlier | None


@lru_cache(maxsize=2)
def _exploration(source: ProblemSource, earlier: Earlier | None) -> "solver.strategy.Exploration":
    return solver.strategy.Exploration(explored(source, earlier), np.random.default_rng(1))


def resumed(source: ProblemSource, state: State) -> "solver.strategy.Exploration":
    exploration = _exploration(source, state.earlier)
    exploration.load(state.saved)
    return exploration


def act(
    place: ExplorationPlace, state: State | None, action: str, *arguments: Any
) -> Generator[StepProgress | None, None, ExplorationSnapshot]:
    """Take one step, from `state` or else from what is on disk. It yields its progress."""
    found, note = find_earlier(place.source, place.folder), ""
    if state is None:
        earlier = None if saved_at(place.source, None, place.folder).exists() else found
    elif action == "switch":
        earlier = None if state.earlier else found
    else:
        earlier = state.earlier
    exploration = _exploration(place.source, earlier)
    path = saved_at(place.source, earlier, place.folder)
    exploration.reset()
    try:
        if state and state.earlier == earlier:
            exploration.load(state.saved)
        elif path.exists():
            exploration.load(path.read_text("utf-8", "replace"))
    except InputError as error:
        raise error.within(str(path)) from None
    if place.run and not earlier and (action in ("open", "switch") or exploration.cliques is None):
        _adopt(exploration, place.run)
    yield from _with_progress(exploration, _step(exploration, action, *arguments))
    if place.saves and action != "open":
        try:
            place.folder.mkdir(parents=True, exist_ok=True)
            write_atomically(path, exploration.dump())
        except OSError as error:
            note = f"not saved in {place.folder}: {error.strerror}"
    return view_of(exploration, note, earlier, found is not None)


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
    source: ProblemSource, earlier: Earlier | None, members: Ints, cell: int
) -> Generator[None, None, StepFigure]:
    bound, credit = yield from _exploration(source, earlier).bound_with(members, cell)
    return StepFigure(bound, credit.method)
