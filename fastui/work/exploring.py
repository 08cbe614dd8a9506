"""Driving a clique exploration. For helper processes.

The dashboard holds the saved form and sends it with each request, so a helper that is killed to
cancel a step takes nothing with it.
"""

import getpass
import os
import re
import tempfile
from collections.abc import Generator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

import solver.daemon
import solver.formats
import solver.model
import solver.strategy
from fastui.work.source import Source, settled
from solver import Assignment, InputError
from solver.formats import write_assignment
from solver.jobs import short_name, write_atomically
from solver.model import NONE, Flags, Ints

HEAT_CELLS = 200


@dataclass(frozen=True)
class Cell:
    """Identical transmitters. `outside` and `inside` name one of each, or are NONE."""

    label: str
    demand: int
    in_subgraph: int
    reduced_domain: int | None
    outside: int
    inside: int


@dataclass(frozen=True)
class Figures:
    action: str
    size: int
    bound: int
    subgraph_span: int | None
    span: int | None
    sigma: int | None


@dataclass(frozen=True)
class Level:
    level: int
    size: int
    exact: bool
    bounds: dict[str, int]
    labels: list[str]


@dataclass(frozen=True)
class View:
    saved: str
    size: int
    levels: list[Level]
    steps: list[Figures]
    position: int
    is_fixed: bool
    advice: str
    bound: int
    best: int | None
    note: str
    caveat: str
    """Why the result will not be a plan for the run, if so."""
    cells: list[Cell]
    """Those outside C first, by reduced domain."""
    heat: Ints
    heat_labels: list[str]
    heat_inside: Flags


@lru_cache(maxsize=1)
def _exploration(source: Source) -> "solver.strategy.Exploration":
    problem = settled(source)
    if not _is_plain(problem):
        problem = problem.bare() if problem.is_binary else problem.separations_only()
    return solver.strategy.Exploration(problem, np.random.default_rng(1))


def _is_plain(problem: "solver.model.SettledProblem") -> bool:
    """The method minimises the span, so channels that are known to be too few are no use to it."""
    is_in_order = getattr(problem.frequencies, "is_in_order", True)
    is_regular = not (problem.excused or (problem.start.offset > 0).any())
    return problem.objective.is_strict and problem.is_binary and is_in_order and is_regular


def _caveat(source: Source, bound: int, best: int | None) -> str:
    problem = settled(source)
    if not problem.is_binary:
        return f"Only separations count here, not {problem.other_rules[-1].kind}."
    if not problem.is_bounded:
        is_limited = problem.domains or problem.fixed.any()
        return "Domains and fixed channels are ignored here." * bool(
            is_limited and not _is_plain(problem)
        )
    every = np.unique(np.concatenate(problem.domains))
    room = int(np.ptp(problem.frequencies.places(every) if problem.frequencies else every))
    if max(bound, best or 0) > room:
        span = f"No span below {bound} exists" if bound > room else f"The best span is {best}"
        return f"{span}, but the run's channels span only {room}."
    is_whole = len(problem.domains) == 1 and len(every) == room + 1 and every[0] == 1
    if _is_plain(problem) or (is_whole and not problem.fixed.any()):
        return ""
    return "Domains and fixed channels are ignored here."


def _path(folder: Path, exploration: "solver.strategy.Exploration") -> Path:
    try:
        user = re.sub(r"\W", "_", getpass.getuser())
    except (KeyError, OSError):
        user = str(os.getuid())
    return folder / f"{solver.strategy.fingerprint(exploration.problem)}-{user}.json"


def act(
    source: Source, folder: Path, saves: bool, saved: str | None, action: str, argument: int = 0
) -> Generator[None, None, View]:
    """Take one step, from the state `saved` or else the one on disk."""
    exploration = _exploration(source)
    path, note = _path(folder, exploration), ""
    exploration.reset()
    try:
        if saved or path.exists():
            exploration.load(saved or path.read_text("utf-8", "replace"))
    except InputError as error:
        raise error.within(str(path)) from None
    if not exploration.starts:
        yield from exploration.survey()
    yield from _step(exploration, action, argument)
    saved = exploration.dump()
    if saves and action != "open":
        try:
            folder.mkdir(parents=True, exist_ok=True)
            write_atomically(path, saved)
        except OSError as error:
            note = f"not saved in {folder}: {error.strerror}"
    best = exploration.best_ever
    return _view(exploration, saved, note, _caveat(source, best.bound, best.span))


def _step(
    exploration: "solver.strategy.Exploration", action: str, argument: int
) -> Generator[None, None, object]:
    if action in ("add", "remove", "add one", "remove one"):
        chosen = np.array([argument]) if action.endswith("one") else exploration.twins(argument)
        yield from (exploration.add if action.startswith("add") else exploration.remove)(chosen)
    elif action in ("follow_advice", "assign", "extend"):
        yield from getattr(exploration, action)()
    elif action in ("choose", "shift"):
        getattr(exploration, action)(argument)
    elif action == "toggle":
        exploration.unfix() if exploration.step.is_fixed else exploration.fix()
    elif action in ("undo", "redo"):
        getattr(exploration, action)()
    return None


def _view(exploration: "solver.strategy.Exploration", saved: str, note: str, caveat: str) -> View:
    problem, step, graph = exploration.problem, exploration.step, exploration.instance.graph
    labels, origin = problem.transmitter_labels, exploration.instance.origin
    is_member = np.isin(origin, step.members)
    inside = np.bincount(graph.cell_of[is_member], minlength=graph.cells)
    ranked = exploration.candidates()
    cell_of = exploration.instance.split(graph.cell_of)
    sizes = {int(cell_of[item.members[0]]): item.reduced_domain for item in ranked}
    ties = graph.row_sums(graph.separation * inside[graph.other])
    by_ties = np.lexsort((-ties, inside == graph.demand)).tolist()

    def describe(cell: int) -> Cell:
        block = slice(graph.first[cell], graph.first[cell + 1])
        members, taken = origin[block].tolist(), is_member[block].tolist()
        name = labels[members[0]]
        others = len({labels[member] for member in members}) - 1
        name += f" +{others}" * bool(others)
        out = next((m for m, is_in in zip(members, taken, strict=True) if not is_in), NONE)
        last = max((m for m, is_in in zip(members, taken, strict=True) if is_in), default=NONE)
        return Cell(name, len(members), sum(taken), sizes.get(cell), out, last)

    cells = {cell: describe(cell) for cell in dict.fromkeys([*sizes, *by_ties])}
    shown = np.lexsort((-ties, inside == 0))[:HEAT_CELLS]
    best = exploration.best_ever
    return View(
        saved=saved,
        size=problem.size,
        levels=[
            Level(
                start.level,
                len(start.members),
                start.exact,
                start.bounds,
                [cells[cell].label for cell in np.unique(cell_of[start.members]).tolist()],
            )
            for start in exploration.starts
        ],
        steps=[
            Figures(s.action, len(s.members), s.bound, s.subgraph_span, s.span, s.sigma)
            for s in exploration.steps
        ],
        position=exploration.position,
        is_fixed=step.is_fixed,
        advice=exploration.advice(),
        bound=best.bound,
        best=best.span,
        caveat=caveat,
        note="; ".join(filter(None, [step.note, note])),
        cells=list(cells.values()),
        heat=graph.matrix(shown),
        heat_labels=[cells[cell].label for cell in shown.tolist()],
        heat_inside=inside[shown] > 0,
    )


def export(source: Source, saved: str, folder: Path) -> list[str]:
    """Write what the present step has: C's matrix, its start file and `.dsz`, the best whole."""
    exploration = _exploration(source)
    exploration.load(saved)
    problem, step = exploration.problem, exploration.step
    if not len(step.members):
        raise InputError("there is nothing to export", "Choose a clique first")
    contents = {
        "-clique.csv": solver.formats.write_problem(problem.subset(step.members), "matrix")[0]
    }
    if step.is_assigned:
        contents[".start.csv"] = write_assignment(problem, Assignment(exploration.channels(), True))
        sizes = np.ones(problem.size, int)
        for candidate in exploration.candidates():
            sizes[candidate.members] = candidate.reduced_domain
        basis = f"The subgraph is fixed, on channels {step.channels.min()}-{step.channels.max()}."
        contents[".dsz"] = solver.formats.write_domain_sizes(
            problem.transmitter_labels, solver.model.DomainSizes(sizes, basis)
        )
    if (best := exploration.best_ever).whole is not None:
        contents[".assignment.csv"] = write_assignment(
            problem, Assignment(best.whole, problem.fixed)
        )
    paths = {folder / (short_name(problem.name) + end): text for end, text in contents.items()}
    for path in filter(os.path.lexists, paths):
        raise InputError("the file exists", "Choose another folder", str(path))
    folder.mkdir(parents=True, exist_ok=True)
    for path, text in paths.items():
        write_atomically(path, text)
    return [path.name for path in paths]


def send(source: Source, saved: str, inbox: Path) -> str:
    """Have the daemon go on from the best whole assignment, or else from C, fixed."""
    exploration = _exploration(source)
    exploration.load(saved)
    problem, best = exploration.problem, exploration.best_ever
    if best.whole is not None:
        start, what = Assignment(best.whole, problem.fixed), f"the assignment of span {best.span}"
    elif exploration.step.is_assigned:
        start, what = Assignment(exploration.channels(), True), "C, fixed"
    else:
        raise InputError("there is nothing to send", "Assign the subgraph first")
    settings = source.settings | {"method": "auto"}
    original = settled(source)
    if not original.objective.is_strict:
        problem, start = original, original.completed(start.channels)
        what = what.removesuffix(", fixed")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"{short_name(problem.name)}.start.csv"
        write_atomically(path, write_assignment(problem, start))
        solver.daemon.submit(inbox, settings | {"start": str(path)})
    return what
