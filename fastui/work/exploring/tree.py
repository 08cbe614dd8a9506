"""What the clique view shows of an exploration's steps and branches."""

from typing import NamedTuple

import numpy as np

import solver.strategy
from solver.model import Exact, Ints
from solver.words import counted

Least = Exact | float
LONGEST_TITLE = 16
_TITLES = {
    "assign C again": "assign again",
    "extend to G": "extend",
    "improve G freely": "improve",
    "search for a near clique": "no near clique",
    "search for a near clique, and choose it": "near clique",
}


class StepFigure(NamedTuple):
    """A value, and the search or the bound that it came from."""

    value: Least | None = None
    source: str = ""


class StepRow(NamedTuple):
    action: str
    size: int
    bound: Least
    subgraph_value: Exact | None
    value: Exact | None
    sigma: Exact | None
    title: str
    """The action in a few words."""
    note: str
    branch: int
    bound_source: str
    subgraph_source: str
    value_source: str
    is_from_elsewhere: bool
    """Whether s(G) is known to come from something other than an extension of a fixed C."""


class Branch(NamedTuple):
    name: str
    fork: int
    """The step that it leaves another branch after; 0 for the first."""
    steps: list[int]
    cells: list[str]
    """Those of C, at its last step."""


def is_from_elsewhere(step: "solver.strategy.Step") -> bool:
    where = solver.strategy.Where
    return bool(step.whole and step.whole.credit.where not in (where.AROUND, where.UNKNOWN))


def labels_of(exploration: "solver.strategy.Exploration", transmitters: Ints) -> list[str]:
    labels = exploration.problem.transmitter_labels
    return list(dict.fromkeys(labels[transmitter] for transmitter in transmitters.tolist()))


def steps_of(exploration: "solver.strategy.Exploration") -> list[StepRow]:
    history = exploration.history
    return [
        StepRow(
            action=step.action,
            size=len(step.members),
            bound=step.bound,
            subgraph_value=step.subgraph_value,
            value=step.value,
            sigma=step.sigma,
            title=_title(exploration, step, history.steps[parent]),
            note=step.note,
            branch=branch,
            bound_source=str(step.shown.credit),
            subgraph_source=str(step.subgraph_credit),
            value_source=str(step.whole.credit) if step.whole else "",
            is_from_elsewhere=is_from_elsewhere(step),
        )
        for step, parent, branch in zip(
            history.steps, history.parents, history.branches, strict=True
        )
    ]


def _title(
    exploration: "solver.strategy.Exploration",
    step: "solver.strategy.Step",
    before: "solver.strategy.Step",
) -> str:
    verb = step.action.partition(" ")[0]
    if step.action.startswith("choose the run's"):
        return "run's subgraph"
    if verb in ("add", "remove") and len(step.action) > LONGEST_TITLE:
        changed = labels_of(exploration, np.setxor1d(step.members, before.members))
        return f"{verb} {counted(len(changed), 'cell')}"
    return _TITLES.get(step.action, step.action.removeprefix("choose the "))


def branches_of(exploration: "solver.strategy.Exploration") -> list[Branch]:
    history = exploration.history
    taken: list[list[int]] = [[] for _ in history.names]
    for position, branch in enumerate(history.branches):
        taken[branch].append(position)
    return [
        Branch(
            name=name or f"branch {number}",
            fork=max(history.parents[steps[0]], 0),
            steps=[position for position in steps if position],
            cells=labels_of(exploration, history.steps[steps[-1]].members),
        )
        for number, (name, steps) in enumerate(zip(history.names, taken, strict=True), 1)
    ]
