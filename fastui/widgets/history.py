"""The steps of an exploration, drawn as a tree."""

from collections import defaultdict
from typing import NamedTuple

from rich.cells import cell_len

from fastui.widgets.exploration import ROOMY, Pane, figure
from fastui.widgets.rows import RowsColumn
from fastui.widgets.text import Toned
from fastui.work.exploring.view import ExplorationSnapshot

DEEPEST = 4
"""Branches of branches are indented no further than this."""
_TITLES = (
    ("step", "step"),
    ("size", "size"),
    ("bound", "bound L(C)"),
    ("C", "on C s(C)"),
    ("whole", "whole s(G)"),
    ("added", "added σ"),
)
_BY_IMPORTANCE = 0, 4, 2, 3, 1, 5
"""The columns that do not fit are left out, from the end of this."""


class Line(NamedTuple):
    """A step; or the heading of a branch, which stands for the branch's last step."""

    position: int
    depth: int
    is_heading: bool = False


def tree_lines(view: ExplorationSnapshot) -> list[Line]:
    """Each branch comes right below the step after which it was begun."""
    forks = defaultdict(list)
    for branch in view.branches[1:]:
        forks[branch.fork].append(branch)
    # A branch from the very beginning stands beside the first, not inside it.
    waiting: list[Line] = []
    for branch in reversed([view.branches[0], *forks[0]]):
        waiting += [Line(position, 0) for position in reversed(branch.steps)]
        waiting += [Line(position, 0, is_heading=True) for position in branch.steps[-1:]]
    found = []
    while waiting:
        found.append(line := waiting.pop())
        for branch in [] if line.is_heading else reversed(forks[line.position]):
            waiting += [Line(position, line.depth + 1) for position in reversed(branch.steps)]
            waiting.append(Line(branch.steps[-1], line.depth + 1, is_heading=True))
    return found


class HistoryPane(Pane):
    def __init__(self) -> None:
        super().__init__(RowsColumn("step", 10), id="history", title="History")
        self._lines: list[Line] = []
        self._rows: list[list[Toned]] = []

    @property
    def position(self) -> int | None:
        """The step under the cursor."""
        return None if self.index is None else self._lines[self.index].position

    def show_steps(self, view: ExplorationSnapshot) -> None:
        self._lines, taken = tree_lines(view), set(view.taken)
        self._rows = [_row(view, line, line.position in taken) for line in self._lines]
        is_starred = any(step.is_from_elsewhere for step in view.steps)
        self.border_title = "History · * not found around C" if is_starred else "History"
        self.fit_columns()
        self.show_all(self._rows, "No steps yet.")
        if len(view.branches) > 1 and not self.border_subtitle:
            self.border_subtitle = "B compares the branches"
        positions = [None if line.is_heading else line.position for line in self._lines]
        self.move_to_index(positions.index(view.position) if view.position else None)

    def fit_columns(self) -> None:
        titles = [pair[self.size.width >= ROOMY] for pair in _TITLES]
        widths = [
            max(cell_len(text) for text in (title, *(row[column][0] for row in self._rows)))
            for column, title in enumerate(titles)
        ]
        needs, total = {}, 1
        for column in _BY_IMPORTANCE:
            total += widths[column] + 1
            needs[column] = total if column else 0
        self.columns = tuple(
            RowsColumn(title, widths[column], right=column > 0, needs=needs[column])
            for column, title in enumerate(titles)
        )


def _row(view: ExplorationSnapshot, line: Line, is_taken: bool) -> list[Toned]:
    step, indent = view.steps[line.position], "│" * min(line.depth, DEEPEST)
    if line.is_heading:
        tone = "key" if step.branch == view.branch else "strong"
        heading = (indent[:-1] + "├ " if indent else "") + view.branches[step.branch].name
        return [(heading, tone), *[("", "")] * (len(_TITLES) - 1)]
    texts = [
        indent + ("● " if line.position == view.position else "  ") + step.title,
        figure(step.size),
        figure(step.bound),
        figure(step.subgraph_value),
        ("*" if step.is_from_elsewhere else "") + figure(step.value),
        figure(step.sigma),
    ]
    return [(text, "" if is_taken else "muted") for text in texts]
