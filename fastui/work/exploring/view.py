"""What the clique view shows of an exploration."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import solver.strategy
from fastui.work.exploring import tree
from fastui.work.exploring.earlier import Earlier
from fastui.work.exploring.tree import Branch, Least, StepRow
from solver import Objective
from solver.model import NONE, Exact, Flags, Ints

HEAT_CELLS = 200


class CellRow(NamedTuple):
    """Identical transmitters. None is `free` if the problem fixes them all."""

    number: int
    label: str
    free: int
    in_subgraph: int
    missing: int
    room: int
    """NONE until C is assigned."""


class StepProgress(NamedTuple):
    """Of the search that a step is at."""

    doing: str
    share: float | None
    value: Exact | None
    bound: Least | None


class StartRow(NamedTuple):
    name: str
    size: int
    exact: bool
    bound: Least
    method: str
    labels: list[str]
    is_whole: bool


@dataclass(frozen=True)
class ExplorationSnapshot:
    saved: str
    objective: Objective
    size: int
    starts: list[StartRow]
    best_start: int | None
    steps: list[StepRow]
    position: int
    taken: list[int]
    """The steps from the beginning to the present one."""
    can_redo: bool
    branches: list[Branch]
    branch: int
    members: Ints
    beside: int
    """How many fixed transmitters are bound to C."""
    is_fixed: bool
    advice: str
    bound: Least
    bound_source: str
    best: Exact | None
    best_source: str
    is_best_from_elsewhere: bool
    note: str
    earlier: Earlier | None
    """Set if this is what an earlier release explored, in place of today's problem."""
    has_earlier: bool
    labels: list[str]
    figures: Ints
    """A row for each of `labels`, with the rest of its `CellRow`."""
    heat: Ints
    heat_labels: list[str]
    heat_inside: Flags

    @property
    def step(self) -> StepRow:
        return self.steps[self.position]

    @property
    def is_settled(self) -> bool:
        return (math.inf if self.best is None else self.best) <= self.bound

    def cell(self, row: int) -> CellRow:
        number, *rest = self.figures[row].tolist()
        return CellRow(number, self.labels[row], *rest)


def view_of(
    exploration: "solver.strategy.Exploration",
    note: str,
    earlier: Earlier | None,
    has_earlier: bool,
) -> ExplorationSnapshot:
    step, instance, found = exploration.step, exploration.instance, exploration.standing()
    graph, names = instance.graph, exploration.problem.transmitter_labels
    origin, first = instance.origin.tolist(), graph.first.tolist()

    def label(cell: int) -> str:
        twins = dict.fromkeys(names[member] for member in origin[first[cell] : first[cell + 1]])
        return str(next(iter(twins))) + (f" +{len(twins) - 1}" if len(twins) > 1 else "")

    def shown_start(start: "solver.strategy.StartingSubgraph") -> StartRow:
        return StartRow(
            name=start.name,
            size=len(start.members),
            exact=start.exact,
            bound=start.bound,
            method=start.shown.credit.method,
            labels=tree.labels_of(exploration, start.members),
            is_whole=exploration.parts.is_whole(start.members),
        )

    history, best, strongest = exploration.history, exploration.best, exploration.strongest
    starts = list(map(shown_start, exploration.starts))
    advised = exploration.best_start()
    room = np.full(graph.cells, NONE) if found.room is None else found.room
    columns = np.arange(graph.cells), found.free, found.inside, found.missing, room
    shown = np.lexsort((-found.ties, found.inside == 0))[:HEAT_CELLS]
    is_beside = (found.ties > 0)[graph.cell_of] & instance.problem.fixed
    return ExplorationSnapshot(
        saved=exploration.dump(),
        objective=exploration.problem.objective,
        size=exploration.problem.size,
        starts=starts,
        best_start=starts.index(shown_start(advised)) if advised else None,
        steps=tree.steps_of(exploration),
        position=history.position,
        taken=history.way_to(history.position),
        can_redo=bool(history.ahead),
        branches=tree.branches_of(exploration),
        branch=history.branch,
        members=step.members,
        beside=int(is_beside.sum()),
        is_fixed=step.is_fixed,
        advice=exploration.advice(),
        bound=strongest.bound,
        bound_source=str(strongest.shown.credit),
        best=best.value,
        best_source=str(best.whole.credit) if best.whole else "",
        is_best_from_elsewhere=tree.is_from_elsewhere(best),
        note=note,
        earlier=earlier,
        has_earlier=has_earlier,
        labels=list(map(label, found.order.tolist())),
        figures=np.stack(columns, axis=1)[found.order],
        heat=graph.matrix(shown),
        heat_labels=list(map(label, shown.tolist())),
        heat_inside=found.inside[shown] > 0,
    )
