"""The steps of an exploration, as a tree from which nothing is ever removed."""

from dataclasses import dataclass, field

import numpy as np

from solver.model.arrays import NONE
from solver.strategy.exploration.steps import BEGIN, Step


@dataclass
class History:
    """Steps are numbered as they are taken. One that is taken where another already follows
    begins a new branch.
    """

    steps: list[Step] = field(default_factory=lambda: [Step.of(BEGIN, np.zeros(0, np.int64))])
    parents: list[int] = field(default_factory=lambda: [NONE])
    branches: list[int] = field(default_factory=lambda: [0])
    """The branch on which each step was taken."""
    names: list[str] = field(default_factory=lambda: [""])
    """Of each branch; empty until the user gives one."""
    position: int = 0
    branch: int = 0
    """The branch that `redo` follows. The present step is on the way to its end."""

    def way_to(self, position: int) -> list[int]:
        way = []
        while position != NONE:
            way.append(position)
            position = self.parents[position]
        return way[::-1]

    def end_of(self, branch: int) -> int:
        return len(self.steps) - 1 - self.branches[::-1].index(branch)

    @property
    def taken(self) -> list[Step]:
        """From the beginning to the present step."""
        return [self.steps[position] for position in self.way_to(self.position)]

    @property
    def ahead(self) -> list[int]:
        """The steps that can be redone."""
        way = self.way_to(self.end_of(self.branch))
        return way[way.index(self.position) + 1 :]

    def push(self, step: Step) -> None:
        if self.ahead:
            self.branch = len(self.names)
            self.names.append("")
        self.steps.append(step)
        self.parents.append(self.position)
        self.branches.append(self.branch)
        self.position = len(self.steps) - 1

    def go_to(self, position: int) -> None:
        if position not in self.way_to(self.end_of(self.branch)):
            self.branch = self.branches[position]
        self.position = position

    def undo(self) -> None:
        self.position = max(self.parents[self.position], 0)

    def redo(self) -> None:
        if ahead := self.ahead:
            self.position = ahead[0]

    def is_sound(self) -> bool:
        """Whether it is such a tree as `push` makes, which a saved one may not be."""
        count = len(self.steps)
        if not (0 <= self.position < count and self.parents[0] == NONE and self.branches[0] == 0):
            return False
        ends = {0: 0}
        for position in range(1, count):
            parent, branch = self.parents[position], self.branches[position]
            if not 0 <= parent < position or ends.get(branch, parent) != parent:
                return False
            ends[branch] = position
        return (
            sorted(ends) == list(range(len(self.names)))
            and self.branch in ends
            and self.position in self.way_to(ends[self.branch])
        )
