"""The branches of an exploration, side by side."""

from typing import NamedTuple

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Static

from fastui.widgets.exploration import figure
from fastui.work.exploring.tree import Branch, StepFigure
from fastui.work.exploring.view import ExplorationSnapshot
from solver.words import counted, printable, some

COLUMN, HEADINGS = 26, 20
"""The least width of a branch's column, and the width of the first column."""
MOST_NAMED = 6


def _credited(found: StepFigure) -> str:
    return f"{figure(found.value)}\n{found.source}" if found.value is not None else "-"


def summary(view: ExplorationSnapshot, branch: Branch, others: list[Branch]) -> dict[str, str]:
    """C as it is at the branch's end, and the best whole assignment among the branch's steps."""
    steps = [view.steps[position] for position in branch.steps]
    last, fork = steps[-1], view.steps[branch.fork]
    parent = printable(view.branches[fork.branch].name)
    wholes = [StepFigure(step.value, step.value_source) for step in steps if step.value is not None]
    best = min(wholes, key=lambda found: found.value or 0, default=StepFigure())
    elsewhere = {cell for other in others for cell in other.cells}
    only_here = [cell for cell in branch.cells if cell not in elsewhere]
    return {
        "begins after": f"{fork.title}, on {parent}" if branch.fork else "-",
        "steps": f"{len(steps)}, first: {steps[0].title}",
        "hard part C": f"{counted(last.size, 'transmitter')}, {counted(len(branch.cells), 'cell')}",
        "cells only here": printable(some(only_here, MOST_NAMED)) if only_here else "-",
        "bound on C  L(C)": _credited(StepFigure(last.bound, last.bound_source)),
        "C alone     s(C)": _credited(StepFigure(last.subgraph_value, last.subgraph_source)),
        "best whole  s(G)": _credited(best),
    }


class BranchChoice(NamedTuple):
    branch: int
    wants_name: bool
    """If not, the user wants to go there."""


class Branches(ModalScreen[BranchChoice | None]):
    """The present branch comes first, and stays in view beside the others."""

    AUTO_FOCUS = "*"
    BINDINGS = [
        Binding("escape,q,B", "dismiss"),
        Binding("enter", "choose(False)"),
        Binding("N", "choose(True)"),
        Binding("h,left", "move(-1)", priority=True),
        Binding("l,right", "move(1)", priority=True),
        Binding("j", "scroll(1)"),
        Binding("k", "scroll(-1)"),
    ]

    def __init__(self, view: ExplorationSnapshot) -> None:
        super().__init__()
        self._view, self._chosen = view, 0
        others = [number for number in range(len(view.branches)) if number != view.branch]
        self._order = [view.branch, *others]

    def compose(self) -> ComposeResult:
        self._box, self._table = VerticalScroll(classes="dialog", id="branches"), Static()
        with self._box:
            self._box.border_subtitle = "h/l choose · enter go there · N name it · esc close"
            yield self._table

    def on_resize(self) -> None:
        self._draw()

    def _draw(self) -> None:
        room = max((self.app.size.width - HEADINGS) // COLUMN - 1, 1)
        first = 1 + max(self._chosen - 1, 0) // room * room
        branches = [self._view.branches[number] for number in self._order]
        present, chosen = branches[0], branches[self._chosen]
        shown = [present, *branches[first : first + room]]
        table = Table(box=None, pad_edge=False, expand=True)
        table.add_column("", no_wrap=True)
        for branch in shown:
            name = printable(branch.name) + (" (you are here)" if branch is present else "")
            title = Text(f"▸ {name}", "reverse") if branch is chosen else Text(name)
            table.add_column(title, ratio=1, overflow="fold")
        columns = [
            summary(self._view, branch, [other for other in shown if other is not branch])
            for branch in shown
        ]
        for heading in columns[0]:
            table.add_row(Text(heading), *(Text(column[heading]) for column in columns))
        self._box.border_title = f"Branches: {len(shown)} of {len(self._view.branches)}"
        self._table.update(table)

    def action_move(self, step: int) -> None:
        self._chosen = (self._chosen + step) % len(self._order)
        self._draw()

    def action_scroll(self, step: int) -> None:
        self._box.scroll_relative(y=step, animate=False)

    def action_choose(self, wants_name: bool) -> None:
        self.dismiss(BranchChoice(self._order[self._chosen], wants_name))
