"""What the clique view shows of an exploration."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import solver.strategy
from solver import Objective
from solver.model import NONE, Exact, Flags, Ints

HEAT_CELLS, MOST_NAMED = 200, 60
Least = Exact | float


class Cell(NamedTuple):
    """Identical transmitters. None is `free` if the problem fixes them all."""

    number: int
    label: str
    free: int
    in_subgraph: int
    missing: int
    room: int
    """NONE until C is assigned."""


class Figures(NamedTuple):
    action: str
    size: int
    bound: Least
    subgraph_value: Exact | None
    value: Exact | None
    sigma: Exact | None


class Start(NamedTuple):
    name: str
    size: int
    exact: bool
    bound: Least
    method: str
    labels: list[str]


@dataclass(frozen=True)
class View:
    saved: str
    objective: Objective
    size: int
    starts: list[Start]
    best_start: str
    steps: list[Figures]
    position: int
    members: Ints
    beside: int
    """How many fixed transmitters are bound to C."""
    is_fixed: bool
    advice: str
    bound: Least
    best: Exact | None
    note: str
    is_old: bool
    """Whether it is one of format version 1, which explores only a span in place of the problem."""
    has_old: bool
    labels: list[str]
    figures: Ints
    """A row for each of `labels`, with the rest of its `Cell`."""
    heat: Ints
    heat_labels: list[str]
    heat_inside: Flags

    @property
    def step(self) -> Figures:
        return self.steps[self.position]

    @property
    def is_settled(self) -> bool:
        return (math.inf if self.best is None else self.best) <= self.bound

    def cell(self, row: int) -> Cell:
        number, *rest = self.figures[row].tolist()
        return Cell(number, self.labels[row], *rest)


def view_of(
    exploration: "solver.strategy.Exploration", note: str, is_old: bool, has_old: bool
) -> View:
    step, instance, found = exploration.step, exploration.instance, exploration.standing()
    graph, names = instance.graph, exploration.problem.transmitter_labels
    origin, first = instance.origin.tolist(), graph.first.tolist()

    def label(cell: int) -> str:
        own = dict.fromkeys(names[member] for member in origin[first[cell] : first[cell + 1]])
        return str(next(iter(own))) + (f" +{len(own) - 1}" if len(own) > 1 else "")

    def start(own: "solver.strategy.Start") -> Start:
        labels = list(dict.fromkeys(names[member] for member in own.members.tolist()))
        method = max(own.bounds, key=own.bounds.__getitem__, default="")
        return Start(own.name, len(own.members), own.exact, own.bound, method, labels[:MOST_NAMED])

    room = np.full(graph.cells, NONE) if found.room is None else found.room
    columns = np.arange(graph.cells), found.free, found.inside, found.missing, room
    shown = np.lexsort((-found.ties, found.inside == 0))[:HEAT_CELLS]
    is_beside = (found.ties > 0)[graph.cell_of] & instance.problem.fixed
    return View(
        saved=exploration.dump(),
        objective=exploration.problem.objective,
        size=exploration.problem.size,
        starts=list(map(start, exploration.starts)),
        best_start=exploration.best_start().name if exploration.starts else "",
        steps=[
            Figures(s.action, len(s.members), s.bound, s.subgraph_value, s.value, s.sigma)
            for s in exploration.steps
        ],
        position=exploration.position,
        members=step.members,
        beside=int(is_beside.sum()),
        is_fixed=step.is_fixed,
        advice=exploration.advice(),
        bound=exploration.bound,
        best=exploration.best.value,
        note="; ".join(filter(None, [step.note, note])),
        is_old=is_old,
        has_old=has_old,
        labels=list(map(label, found.order.tolist())),
        figures=np.stack(columns, axis=1)[found.order],
        heat=graph.matrix(shown),
        heat_labels=list(map(label, shown.tolist())),
        heat_inside=found.inside[shown] > 0,
    )
