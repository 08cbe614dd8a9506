"""The starts and the cells of the clique view."""

import math

import numpy as np
from rich.cells import cell_len
from textual.binding import Binding

from fastui.widgets.rows import RowsColumn
from fastui.widgets.table import RowTable
from fastui.widgets.text import Toned
from fastui.work.exploring.tree import Least, StepFigure
from fastui.work.exploring.view import CellRow, ExplorationSnapshot, StartRow
from solver.model import NONE
from solver.words import counted, number, some

MOST_WEIGHED = 30
"""Of the candidates, and of C. The cell under the cursor is always weighed."""
ROOMY = 64
"""From this width, a pane has its longer headings."""


def figure(value: Least | None) -> str:
    if value is None or value == int(min(value, 1 << 62)):
        return number(None if value is None else int(value))
    return "∞" if value == math.inf else f"{float(value):.{6 if value < 1e4 else 12}g}"


class Pane(RowTable):
    """A table whose columns follow its width, so that nothing in it is cut."""

    BINDINGS = [Binding("o", "sort", "Sort", show=False)]

    def on_resize(self) -> None:
        self.fit_columns()
        self.refresh()

    def fit_columns(self) -> None:
        raise NotImplementedError


class StartsPane(Pane):
    def __init__(self) -> None:
        super().__init__(RowsColumn("start", 14), id="levels", title="Where to begin")
        self._starts: list[StartRow] = []
        self._advised: int | None = None

    def show_starts(self, view: ExplorationSnapshot) -> None:
        self._starts, self._advised = view.starts, view.best_start
        self.fit_columns()
        self.show(len(view.starts), self._row, ["There is no clique of free transmitters."])

    def fit_columns(self) -> None:
        def width(title: str, texts: list[str]) -> int:
            return max(map(cell_len, (title, *texts)))

        starts = self._starts
        columns = [
            RowsColumn("start", width("start", [start.name for start in starts])),
            RowsColumn("size", 6, right=True),
            RowsColumn(
                "bound", width(" bound", [figure(start.bound) for start in starts]), right=True
            ),
            RowsColumn(" shown by", width("shown by", [start.method for start in starts]) + 2),
        ]
        # Each column has a space after it. The cursor's mark and the scroll bar take one each.
        spare = self.size.width - sum(column.width + 1 for column in columns) - 3
        self.columns = (*columns, RowsColumn("cells", spare if spare >= len("999 cells") else 0))

    def _row(self, index: int) -> list[Toned]:
        start = self._starts[index]
        return [
            start.name,
            f"{'' if start.exact else '≥'}{start.size}",
            (figure(start.bound), "strong" if index == self._advised else ""),
            (f" {start.method}", "muted"),
            _cells_of(start, self.columns[-1].width),
        ]


def _cells_of(start: StartRow, width: int) -> str:
    """As many by name as fit."""
    if start.is_whole:
        return "all cells"
    texts = (some(start.labels, named) for named in range(min(len(start.labels), width), 0, -1))
    fitting = (text for text in texts if cell_len(text) <= width)
    return next(fitting, counted(len(start.labels), "cell"))


class CellsPane(Pane):
    """`bounds` has, for a cell, L(C) with it; or without it, if it is in C."""

    def __init__(self) -> None:
        super().__init__(RowsColumn("cell", 6), id="cells", title="Cells, least room first")
        self._view: ExplorationSnapshot | None = None
        self.marked: set[int] = set()
        self.bounds: dict[int, StepFigure] = {}
        self.fit_columns()

    def fit_columns(self) -> None:
        is_roomy = self.size.width >= ROOMY
        room, gain = ("channels left", "bound gains") if is_roomy else ("room", "gain")
        self.columns = (
            RowsColumn("cell", 6, most=24, is_label=True),
            RowsColumn("in C", 7, right=True),
            RowsColumn(room, len(room), right=True),
            RowsColumn("no rule with", 12, right=True, needs=ROOMY),
            RowsColumn(gain, max(len(gain), 8), right=True),
        )

    @property
    def cell(self) -> CellRow | None:
        return None if self._view is None or self.index is None else self._view.cell(self.index)

    def forget(self) -> None:
        self._view, self.marked, self.bounds = None, set(), {}
        super().forget()

    def show_cells(self, view: ExplorationSnapshot) -> None:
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
        cells += [int(side[i]) for i in range(MOST_WEIGHED) for side in ranked if i < len(side)]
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

    def _gain(self, bound: Least, weighed: StepFigure | None, is_in: bool) -> Toned:
        if weighed is None or (changed := weighed.value) is None:
            return ""
        if changed >= bound if is_in else changed <= bound:
            return "0", "muted"
        if is_in:
            return f"-{figure(bound - changed)}", "warn"
        return f"+{figure(changed - bound)}", "good"
