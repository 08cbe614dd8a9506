"""The three lists of the clique view."""

import math

import numpy as np
from textual.binding import Binding

from fastui.widgets.rows import Column
from fastui.widgets.table import Table
from fastui.widgets.text import Toned
from fastui.work.exploring.view import Cell, Least, View
from solver.model import NONE
from solver.words import number, some

MOST_WEIGHED = 30
"""Of the candidates, and of C. The cell under the cursor is always weighed."""


def figure(value: Least | None) -> str:
    if value is None or value == int(min(value, 1 << 62)):
        return number(None if value is None else int(value))
    return "∞" if value == math.inf else f"{float(value):.{6 if value < 1e4 else 12}g}"


class _List(Table):
    BINDINGS = [Binding("o", "sort", "Sort", show=False)]


class Starts(_List):
    def __init__(self) -> None:
        super().__init__(
            Column("start", 24),
            Column("size", 6, right=True),
            Column("L(C)", 8, right=True),
            Column(" by", 17),
            Column("cells", 10, most=200),
            id="levels",
            title="Where to begin",
        )

    def show_starts(self, view: View) -> None:
        rows: list[list[Toned]] = [
            [
                start.name,
                f"{'' if start.exact else '≥'}{start.size}",
                (figure(start.bound), "strong" if start.name == view.best_start else ""),
                (f" {start.method}", "muted"),
                some(start.labels, 40),
            ]
            for start in view.starts
        ]
        self.show_all(rows, "There is no clique of free transmitters.")


class Cells(_List):
    """`bounds` has, for a cell, L(C) with it; or without it, if it is in C."""

    def __init__(self) -> None:
        super().__init__(
            Column("cell", 6, most=24, is_label=True),
            Column("in C", 7, right=True),
            Column("room", 4, right=True),
            Column("miss", 4, right=True),
            Column("gain", 5, right=True),
            id="cells",
            title="Cells, least room first",
        )
        self._view: View | None = None
        self.marked: set[int] = set()
        self.bounds: dict[int, Least] = {}

    @property
    def cell(self) -> Cell | None:
        return None if self._view is None or self.index is None else self._view.cell(self.index)

    def forget(self) -> None:
        self._view, self.marked, self.bounds = None, set(), {}
        super().forget()

    def show_cells(self, view: View) -> None:
        """A cursor that the user has moved stays with its cell, unless the advice is to grow."""
        cell = self.cell if self.cursor and view.advice != "grow" else None
        if not (self._view and np.array_equal(self._view.members, view.members)):
            self.marked, self.bounds = set(), {}
        self._view = view
        self.column = lambda column: None if column else view.labels
        self.show(len(view.labels), self._row)
        rows = np.flatnonzero(view.figures[:, 0] == (cell.number if cell else NONE))
        self.move_to_index(int(rows[0]) if len(rows) else None)

    def unweighed(self) -> int | None:
        """The cursor's cell; then the likeliest to gain and the loosest members, in turn."""
        if not (view := self._view) or not len(view.members):
            return None
        number, free, inside = view.figures.T[:3]
        ranked = number[inside < free], number[(inside == free) & (free > 0)][::-1]
        cells = [self.cell.number] if self.cell and self.cell.free else []
        cells += [int(own[i]) for i in range(MOST_WEIGHED) for own in ranked if i < len(own)]
        return next((cell for cell in cells if cell not in self.bounds), None)

    def _row(self, index: int) -> list[Toned]:
        assert self._view
        cell = self._view.cell(index)
        label = ("● " if cell.number in self.marked else "") + cell.label
        if not cell.free:
            return [(label, "muted"), ("fixed", "muted"), "", "", ""]
        is_in, tone = cell.in_subgraph == cell.free, "key" if cell.in_subgraph else ""
        room = "" if is_in or cell.room == NONE else str(cell.room)
        return [
            (label, tone),
            (f"{cell.in_subgraph}/{cell.free}", tone or "muted"),
            (room, "warn" if room == "0" else ""),
            str(cell.missing),
            self._gain(self._view.step.bound, self.bounds.get(cell.number), is_in),
        ]

    def _gain(self, bound: Least, changed: Least | None, is_in: bool) -> Toned:
        if changed is None:
            return ""
        if changed >= bound if is_in else changed <= bound:
            return "0", "muted"
        if is_in:
            return f"-{figure(bound - changed)}", "warn"
        return f"+{figure(changed - bound)}", "good"


class History(_List):
    def __init__(self) -> None:
        super().__init__(
            Column("step", 10, most=40),
            Column("size", 4, right=True, needs=50),
            *(Column(title, 6, right=True) for title in ("L(C)", "s(C)", "s(G)")),
            Column("σ", 5, right=True),
            id="history",
            title="History",
        )

    def show_steps(self, view: View) -> None:
        rows: list[list[Toned]] = []
        for index, step in enumerate(view.steps[1:], 1):
            is_undone = index > view.position
            figures = step.size, step.bound, step.subgraph_value, step.value, step.sigma
            texts = [
                ("↶ " if is_undone else "") + step.action.replace(" the ", " "),
                *map(figure, figures),
            ]
            rows.append([(text, "muted" if is_undone else "") for text in texts])
        self.show_all(rows, "No steps yet.")
        self.move_to_index(view.position - 1)
