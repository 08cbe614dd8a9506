"""View 2 for a trade-off: its points, and their curve."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import Static

from fastui.captions import nature_of, state_of, time_left
from fastui.screens import ending
from fastui.screens.batch import BatchView
from fastui.screens.shell import OpenedTrial
from fastui.widgets.rows import RowsColumn
from fastui.widgets.table import RowTable
from fastui.widgets.text import Toned, line, lines
from fastui.widgets.tradeoff_chart import TradeOffChart
from fastui.work.tradeoffs import point_as_run
from solver.studies import Curve, Point, curve_table, findings_of, read_curve

_STATES: dict[str, Toned] = {
    "optimal": ("✓", "good"),
    "feasible": "",
    "infeasible": ("∅", "bad"),
    "unknown": ("?", "muted"),
}


def _columns(over: str) -> tuple[RowsColumn, ...]:
    widths = {over: 8, "value": 8, "bound": 8, "gap": 6, "": 1}
    return tuple(RowsColumn(title, width, right=True) for title, width in widths.items())


class TradeoffView(BatchView):
    ABOUT = (
        "A trade-off solves one problem for several numbers of channels, or of changes. The value "
        "is that of the best assignment found, and none can be below the bound: the best possible "
        "lies between the two curves. ✓ marks a point that is proved, ∅ one that has no "
        "assignment, and ? one for which none has been found."
    )
    AUTO_FOCUS = "#points"
    BINDINGS = [
        Binding("enter", "open", "Open", key_display="enter", tooltip="Open this point as a run"),
        Binding("s", "stop", "Stop", tooltip="Stop the trade-off, and write what it has found"),
        Binding("x", "cancel", "Cancel", tooltip="Cancel the trade-off"),
        Binding("y", "copy", "Copy path", tooltip="Copy the path of the trade-off's folder"),
        Binding("escape", "back", "Back", key_display="esc"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.curve: Curve | None = None

    def body(self) -> ComposeResult:
        self.summary, self.chart = Static(id="findings"), TradeOffChart("tradeoff")
        self.points = RowTable(*_columns("channels"), id="points", title="Points")
        self.points.on_move = self._moved
        yield from (self.summary, Horizontal(self.points, self.chart))

    @property
    def point(self) -> Point | None:
        index = self.points.index
        return self.curve.points[index] if self.curve and index is not None else None

    def catch_up(self) -> None:
        folder = self.dashboard.results / self.dashboard.selected
        run = self.dashboard.snapshot.runs.get(folder.name)
        if folder != self._folder:
            self.points.forget()
        if (folder, run) != (self._folder, self._run):
            self._folder, self._run = folder, run
            self._show(read_curve(folder) if run else None)
        rows = [line("This trade-off has been deleted. Press 1 and choose another.")]
        if run:
            facts = ", ".join(filter(None, (nature_of(run), time_left(run))))
            rows = [line((run.name, "strong"), "   ", state_of(run), (f"   {facts}", "muted"))]
            rows += [line((run.message, "bad"))] if run.message else []
            rows += map(line, findings_of(self.curve) if self.curve else [])
        if self.summary.content != (text := lines(*rows)):
            self.summary.update(text)

    def _show(self, curve: Curve | None) -> None:
        self.curve, index = curve, self.points.index
        rows = curve_table(curve)[1:] if curve else []
        self.points.columns = _columns(curve.over if curve else "channels")
        self.points.show_all([[*row[:-1], _STATES[row[-1]]] for row in rows], "It has not begun.")
        if index is not None and self.points.index != index:
            self.points.move_to_index(index)
        self._moved()

    def _moved(self) -> None:
        self.chart.show(self.curve, self.points.index)
        self.refresh_bindings()

    def applies(self, action: str) -> bool:
        if action in ending.ACTIONS:
            return not ending.why_not(self._run, action)
        return action != "open" or bool(self.point and self.point.status != "unknown")

    def why_not(self, action: str) -> str:
        if action in ending.ACTIONS:
            return ending.why_not(self._run, action)
        return "No assignment has been found for this point."

    def action_open(self) -> None:
        shell, folder, curve, point = self.dashboard, self._folder, self.curve, self.point

        async def open_run() -> None:
            if not (curve and point and shell.attempt(lambda: shell.scratch)):
                return
            opened = await shell.checker.call(
                point_as_run, folder, curve.over, point, shell.scratch
            )
            name = f"the point of {point.size:,} {curve.over}"
            self._show_as_run(folder, OpenedTrial(folder.name, name, *opened))

        if not self.doing:
            self.compute("opening", open_run)

    def set_doing(self, doing: str) -> None:
        super().set_doing(doing)
        self.points.border_title = "Opening… Esc cancels" if doing else "Points"

    async def action_back(self) -> None:
        if self.cancel():
            return
        if self.points.word:
            self.points.filter("")
        else:
            await self.dashboard.action_view("runs")
