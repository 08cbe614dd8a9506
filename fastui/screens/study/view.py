"""View 2 for a study: its table, and the trials of one cell."""

import asyncio
import os
import time
from importlib import import_module
from pathlib import Path

from msgspec import structs
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Container
from textual.content import Content
from textual.widgets import Static

from fastui.screens import ending
from fastui.screens.batch import BatchView
from fastui.screens.shell import OpenedTrial
from fastui.screens.study import tables
from fastui.widgets.curves import Curves
from fastui.widgets.grid import WideTable
from fastui.widgets.preview import REST
from fastui.widgets.table import RowTable
from fastui.widgets.text import line, lines
from fastui.work.helper import Failure
from fastui.work.studies import Overview, open_as_run, read_overview, read_trials
from solver.jobs import Record
from solver.studies import Design, Trial

# After reading a study, wait this many times as long as that took. The trials need the cores.
PAUSE_FACTOR = 4


class StudyView(BatchView):
    ABOUT = (
        "A study tries each configuration of the methods on each problem, once for each seed. "
        "A cell has the mean value of its trials, and the best value in brackets. 7/10 says that "
        "seven of its ten trials have ended. * marks the least mean on a problem. ✗ counts trials "
        "that failed, and ? those that found no assignment; the mean leaves both out. No "
        "assignment can be below the bound, and ∅ says that none exists. The study's report tells "
        "whether a difference is more than chance."
    )
    AUTO_FOCUS = "#cells"
    BINDINGS = [
        Binding(
            "enter",
            "open",
            "Open",
            key_display="enter",
            tooltip="Go to this cell's trials; or open this trial as a run",
        ),
        Binding(
            "l,right",
            "across(1)",
            "Column",
            key_display="h/l",
            tooltip="The previous or next column; also ← and →",
        ),
        Binding("h,left", "across(-1)", "Previous column", show=False),
        Binding("v", "turn", "Turn", tooltip="Exchange the table's rows and columns"),
        Binding("v", "axis", "Axis", tooltip="Among the trials: draw the curves by time or steps"),
        Binding("s", "stop", "Stop", tooltip="Stop the study and keep the trials that have ended"),
        Binding("x", "cancel", "Cancel", tooltip="Cancel the study"),
        Binding("y", "copy", "Copy path", tooltip="Copy the path of the study's folder"),
        Binding("escape", "back", "Back", key_display="esc"),
        Binding("tab,shift+tab", "other_pane", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.overview: Overview | None = None
        self._is_turned = self._is_by_steps = self._is_in_cell = False
        self._ended: list[Trial] = []
        self._listed: Design | None = None
        """The cell whose trials are listed."""
        self._is_reading, self._next_reading, self._trouble = False, 0.0, ""
        self._is_following, self._rests_at = False, 0.0

    def body(self) -> ComposeResult:
        self.grid, self.curves = WideTable("cells"), Curves("curves")
        self.trials = RowTable(*tables.TRIAL_COLUMNS, id="trials", title="Trials")
        self.grid.on_move = self.trials.on_move = self._moved
        self.summary, self.about = Static(id="summary"), Static(id="cell-facts")
        self.cell_panes = Container(self.trials, self.curves, id="cell")
        self.cell_panes.display = False
        yield from (self.summary, self.grid, self.about, self.cell_panes)

    @property
    def run(self) -> Record | None:
        return self.dashboard.snapshot.runs.get(self._folder.name)

    @property
    def _indices(self) -> tuple[int, int] | None:
        """Those of the problem and the configuration under the cursor."""
        if (row := self.grid.index) is None:
            return None
        return (self.grid.across, row) if self._is_turned else (row, self.grid.across)

    @property
    def _cell(self) -> Design | None:
        """The part of the study that is under the cursor."""
        if not (self.overview and self._indices):
            return None
        design, (problem, configuration) = self.overview.design, self._indices
        return structs.replace(
            design,
            problems=[design.problems[problem]],
            configurations=[design.configurations[configuration]],
        )

    @property
    def _seed(self) -> int | None:
        index = self.trials.index
        return self._listed.seeds[index] if self._listed and index is not None else None

    def on_resize(self) -> None:
        self._show_grid()
        self._arrange()

    def catch_up(self) -> None:
        folder = self.dashboard.results / self.dashboard.selected
        if folder != self._folder or (self.overview and not self.run):
            self._folder, self._run, self.overview = folder, None, None
            self._is_turned = self._is_in_cell = False
            self._next_reading, self._trouble = 0.0, ""
            self.grid.forget()
            self.grid.move_across(0)
            self._show_grid()
            self._arrange()
        run = self.run
        # A bound can end without a change to the record.
        may_have_changed = run and (run != self._run or run.state == "running")
        is_due = not self._is_reading and time.monotonic() >= self._next_reading
        if run and may_have_changed and is_due:
            self._is_reading = True
            self.run_worker(self._read(folder, run))
        gone = line("This study has been deleted. Press 1 and choose another.")
        _update(self.summary, tables.heading(run, self.overview) if run else gone)

    async def _read(self, folder: Path, run: Record) -> None:
        """A reading is never cancelled: that could end the helper, which remembers the trials."""
        began, overview, trouble = time.monotonic(), None, ""
        try:
            overview = await self.dashboard.reader.call(read_overview, folder, run)
        except Failure as failure:
            trouble = f"Its files cannot be read: {failure}"
        self._is_reading = False
        if folder != self._folder:
            return
        if self._run:
            # The first reading is no measure: it has the helper's start and every trial in it.
            self._next_reading = time.monotonic() + PAUSE_FACTOR * (time.monotonic() - began)
        is_new = not self._run or run.state != self._run.state or overview != self.overview
        if overview and not self.overview:
            self._is_by_steps = overview.design.steps is not None
        self._run, self.overview, self._trouble = run, overview, trouble
        if is_new:
            self._show_grid()
            self._arrange()
            self.catch_up()

    def _show_grid(self) -> None:
        grid, index = self.grid, self.grid.index
        grid.border_title = line(tables.LEGEND if self.overview else "")
        if not self.overview:
            waiting = (
                "It has not begun." if self._run and self._run.is_active else "It has no trials."
            )
            grid.show_all([], self._trouble or (waiting if self._run else ""))
            return
        layout = tables.lay_out(self.overview, self._is_turned, self.app.size.width)
        grid.columns, grid.frozen, grid.column = layout.columns, layout.frozen, layout.means
        grid.across = min(grid.across, len(layout.cells_by_column) - 1)
        grid.show_all(layout.rows)
        if grid.index != index:
            grid.move_to_index(index)

    def _arrange(self) -> None:
        """A wide screen has the trials of the cursor's cell below the table."""
        self._is_in_cell = self._is_in_cell and bool(self._cell)
        self.grid.display = self.is_wide or not self._is_in_cell
        self.cell_panes.display = self._is_in_cell or (self.is_wide and bool(self.overview))
        self.set_focus(self.trials if self._is_in_cell else self.grid)
        self._moved()

    def on_descendant_focus(self) -> None:
        """A click can choose the other pane."""
        if self.focused and self._is_in_cell != (self.focused is self.trials):
            self._is_in_cell = self.focused is self.trials
            self._arrange()

    def _describe(self) -> None:
        """The cell under the cursor; among its trials, the message that a row has no room for."""
        overview, indices = self.overview, self._indices
        text = tables.about_cell(overview, *indices) if overview and indices else line()
        trial = next((trial for trial in self._ended if trial.seed == self._seed), None)
        if self._is_in_cell and trial and trial.message:
            text = lines(text, line((f"seed {trial.seed}: {trial.message}", "warn")))
        _update(self.about, text)

    def _moved(self) -> None:
        if self._is_in_cell and self._cell != self._listed:
            self._list(self._cell, [])
        self._describe()
        self.refresh_bindings()
        self._rests_at = time.monotonic() + REST
        if self.cell_panes.display and not self._is_following:
            self._is_following = True
            self.run_worker(self._follow())

    async def _follow(self) -> None:
        """Read and draw the trials once the cursor rests, so that a held key waits for neither."""
        try:
            await asyncio.to_thread(import_module, "plotext")
            followed = 0.0
            while followed != self._rests_at:
                while (pause := self._rests_at - time.monotonic()) > 0:
                    await asyncio.sleep(pause)
                followed, cell, trials = self._rests_at, self._cell, []
                if cell and (run := self.run):
                    trials = await self.dashboard.reader.call(read_trials, self._folder, run, cell)
                if cell == self._cell:
                    self._list(cell, trials)
                    self._describe()
                    self.curves.show(trials, self._seed, self._is_by_steps)
        except Failure as failure:
            self.failed(str(failure))
        finally:
            self._is_following = False

    def _list(self, cell: Design | None, trials: list[Trial]) -> None:
        """Each seed has its row from the start, so that no row moves when a trial ends."""
        if (cell, trials) == (self._listed, self._ended):
            return
        if cell != self._listed:
            self.trials.forget()
            self.curves.show([], None, self._is_by_steps)
        self._listed, self._ended, index = cell, trials, self.trials.index
        by_seed, seeds = {trial.seed: trial for trial in trials}, cell.seeds if cell else []
        self.trials.show_all([tables.trial_row(seed, by_seed.get(seed)) for seed in seeds])
        if index is not None and self.trials.index != index:
            self.trials.move_to_index(index)

    def applies(self, action: str) -> bool:
        if action in ending.ACTIONS:
            return not ending.why_not(self.run, action)
        if action in ("across", "turn"):
            return bool(self.overview) and not self._is_in_cell
        if action == "axis":
            return self._is_in_cell
        if action == "open":
            return self._seed is not None if self._is_in_cell else bool(self._cell)
        return True

    def why_not(self, action: str) -> str:
        if action in ending.ACTIONS:
            return ending.why_not(self.run, action)
        if action == "across" and self._is_in_cell:
            return "That is for the table of the study. Esc goes back to it."
        return "There are no trials to show."

    def action_across(self, step: int) -> None:
        self.grid.move_across(self.grid.across + step)

    def action_turn(self) -> None:
        row, across = self.grid.index or 0, self.grid.across
        self._is_turned = not self._is_turned
        self.grid.forget()
        self._show_grid()
        self.grid.move_across(row)
        self.grid.move_to_index(across)

    def action_axis(self) -> None:
        self._is_by_steps = not self._is_by_steps
        self.curves.show(self._ended, self._seed, self._is_by_steps)

    def action_other_pane(self) -> None:
        self._is_in_cell = not self._is_in_cell
        self._arrange()

    def action_open(self) -> None:
        shell, folder, cell, seed = self.dashboard, self._folder, self._listed, self._seed
        if not (self._is_in_cell and cell and seed is not None):
            self.action_other_pane()
            return

        async def open_run() -> None:
            may_write = not shell.read_only and os.access(shell.results, os.W_OK)
            if not (may_write or shell.attempt(lambda: shell.scratch)):
                return
            results = shell.results if may_write else shell.scratch
            opened = await shell.checker.call(open_as_run, folder, cell, seed, results)
            name = f"trial of {cell.configurations[0].name}, seed {seed}"
            self._show_as_run(folder, OpenedTrial(folder.name, name, *opened))

        if not self.doing:
            self.compute("opening", open_run)

    def set_doing(self, doing: str) -> None:
        super().set_doing(doing)
        self.trials.border_title = "Opening the trial… Esc cancels" if doing else "Trials"

    async def action_back(self) -> None:
        table = self.trials if self._is_in_cell else self.grid
        if self.cancel():
            return
        if table.word:
            table.filter("")
        elif self._is_in_cell:
            self.action_other_pane()
        else:
            await self.dashboard.action_view("runs")


def _update(static: Static, text: Content) -> None:
    if static.content != text:
        static.update(text)
