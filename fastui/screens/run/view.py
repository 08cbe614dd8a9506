"""View 2: one run, live; and the place to question and change its plan."""

import os
from dataclasses import replace
from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widgets import Input, Static

from fastui.captions import seconds_of
from fastui.report.writing import write_report
from fastui.screens import ending
from fastui.screens.base import BaseView
from fastui.screens.dialogs import Field, Question, SubgraphDialog
from fastui.screens.reader import ReaderView
from fastui.screens.run.editor import KEYS, WHY_NOT, Editor
from fastui.screens.run.heading import about_files, heading
from fastui.screens.run.inspector import InspectorView
from fastui.screens.run.plan import PlanPanes
from fastui.screens.run.tabs import PROGRESS, TABS, filled_tabs
from fastui.widgets.bars import Tabs
from fastui.widgets.charts import ProgressChart
from fastui.widgets.rows import RowsColumn
from fastui.widgets.table import RowTable
from fastui.widgets.text import line
from fastui.words import channel_text
from fastui.work.changes import Change
from fastui.work.details import Details, read_with_changes
from fastui.work.editing import EditKind
from solver.jobs import Record, short_name
from solver.words import counted, number, some

_NO_PLAN = {
    "infeasible": "No assignment exists.",
    "unknown": "No assignment was found.",
    "refused": "The input was refused.",
}


class RunView(BaseView):
    NAME = "run"
    ABOUT = (
        "Progress shows the best value coming down and the lower bound coming up; the log names "
        "the method and the cells behind each. Map and Table show the assignment. A transmitter's "
        "domain is the channels still open to it after arc consistency: the smallest are the "
        "hardest. Efficiency is the least possible span divided by this one. Edits leave the "
        "run as it is, and are kept until you send them. A tab with nothing to show is hidden."
    )
    WRITING = ("send", "report", "stop", "cancel")
    AUTO_FOCUS = "#log"
    BINDINGS = [
        Binding(
            "l,right",
            "tab(1)",
            "Tab",
            key_display="h/l",
            tooltip="The previous or next tab; also ← and →",
        ),
        Binding("h,left", "tab(-1)", "Previous tab", show=False),
        Binding(
            "enter",
            "open",
            "Open",
            key_display="enter",
            tooltip="Inspect this transmitter; list the cells of this proof; or read this file",
        ),
        Binding("s", "stop", "Stop", tooltip="Stop the run and keep its best assignment"),
        Binding("x", "cancel", "Cancel", tooltip="Cancel the run"),
        Binding("v", "against", "Against", tooltip="Show the changes against another assignment"),
        *KEYS,
        Binding("w", "report", "Write", tooltip="Write the report, a page to hand over"),
        Binding("slash", "search", "Search", tooltip="Filter the table; =N finds a channel"),
        Binding("y", "copy", "Copy path", tooltip="Copy the path of the run's folder"),
        Binding("escape", "back", "Back", key_display="esc"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.tab, self.details = PROGRESS, Details()
        self.offered: list[str] = []
        self._wanted, self._held = PROGRESS, set[str]()
        """The tab that was chosen, and those that stay for this run even if they become empty."""
        self.editor: Editor | None = None
        self._shown: tuple[str, Record | None] = ("", None)
        self.folder = Path()
        self._edited: dict[str, Editor] = {}

    def body(self) -> ComposeResult:
        self.chart, self.panes = ProgressChart("chart"), PlanPanes()
        self.log_rows = RowTable(
            RowsColumn("time", 7, right=True),
            RowsColumn("kind", 10),
            RowsColumn("value", 8, right=True),
            RowsColumn("method", 22, most=28),
            RowsColumn("subgraph", 12, most=200),
            id="log",
            title="Bounds log",
        )
        self.files = RowTable(
            RowsColumn("file", 20, most=60, is_label=True), RowsColumn("bytes", 14, right=True)
        )
        self.search = Field(placeholder="part of a label, or =N for a channel", id="search")
        self.tabs, self._searched = Tabs(self.show_tab), self.panes.table
        yield from (Static(id="summary"), self.tabs)
        with Horizontal():
            yield Vertical(self.chart, self.log_rows, id="progress")
            yield from self.panes
            yield VerticalScroll(self.files, Static(id="about"), id="files")
        yield self.search

    def on_resize(self) -> None:
        self._arrange()

    def catch_up(self) -> None:
        self.folder, run = self.dashboard.folder, self.dashboard.record
        name = self.folder.name if self.dashboard.selected else ""
        if name != self._shown[0] or (self._shown[1] and not run):
            self.cancel()
            self._shown, self.search.value, self.search.display = (name, None), "", False
            self._held = set()
            self.panes.forget()
            self.log_rows.forget()
            self.files.forget()
            self.chart.show([], 0)
            self._show(Details(), None)
        elif self.doing:
            return
        if run and run != self._shown[1]:
            self._shown = (name, run)

            async def read() -> None:
                details = await self.dashboard.reader.call(read_with_changes, self.folder, run)
                self._show(details, run)

            self.compute("reading", read)
            self._arrange()
        self._summarise(run)

    def _summarise(self, run: Record | None) -> None:
        gone = "This run has been deleted." if self._shown[0] else "No run is selected."
        text = line(f"{gone} Press 1 and choose one.")
        if run:
            self.chart.show(self.details.events, seconds_of(run))
            standing = self.dashboard.standing(run)
            text = heading(standing, self.details, self.editor, self.dashboard.trial)
        summary = self.query_one("#summary", Static)
        if summary.content != text:
            summary.update(text)

    def _show(self, details: Details, run: Record | None) -> None:
        self.details, self.editor, events = details, None, details.events[::-1]
        self.log_rows.show(
            len(events),
            lambda i: [
                f"{events[i].seconds:.2f}",
                (events[i].kind, "good" if events[i].kind == "assignment" else "key"),
                number(events[i].value),
                events[i].method,
                (some(events[i].subgraph, 40), "muted"),
            ],
            ["Nothing yet." if run and run.is_active else ""],
        )
        if run and details.labels:
            self._edited = {name: kept for name, kept in self._edited.items() if kept.edits}
            editor = self._edited.get(self._shown[0])
            if editor is None or editor.run != run:
                editor = Editor(self.dashboard, self.folder, run, details.labels)
                self._edited[self._shown[0]] = editor
                editor.listeners.append(self._show_plan)
                editor.restore()
            self.editor = editor
        self._show_plan()
        self.files.show_all([[name, (f"{size:,}", "muted")] for name, size in details.files])
        self.files.styles.height = len(details.files) + 2
        self.query_one("#about", Static).update(about_files(self.folder, details))

    def _show_plan(self) -> None:
        run, editor, details = self._shown[1], self.editor, self.details
        empty = (
            "" if not run else "No assignment yet." if run.is_active else "There is no assignment."
        )
        empty = _NO_PLAN.get(run.status or run.state, empty) if run else empty
        if editor and (found := editor.examination) and editor.edits:
            moved = (found.channels != details.channels).nonzero()[0].tolist()
            unsent = [
                Change(t, details.labels[t], int(details.channels[t]), int(found.channels[t]))
                for t in moved
            ]
            changes = {"this run's assignment (unsent)": unsent} if unsent else {}
            details = replace(details, channels=found.channels, fixed=found.fixed, changes=changes)
        if details is not self.panes.details or not details.labels:
            self.panes.show(details, empty)
        waiting = (editor.trouble or "Checking…") if editor else empty
        self.panes.show_examination(editor.examination if editor else None, waiting)
        self._summarise(run)
        self._arrange()

    def _examine(self) -> None:
        """Early, so that the problem is at hand for the first question; but not while it runs."""
        wanted = ("broken", "spectrum", "sites")
        if (editor := self.editor) and self.tab in (wanted if editor.run.is_active else TABS[1:-1]):
            editor.examine()

    def show_tab(self, tab: str) -> None:
        self._wanted = tab
        self._arrange()
        self._focus_pane()

    def _arrange(self) -> None:
        """On a wide screen the progress is always in view, beside one of the other tabs."""
        before, examination = self.tab, self.editor.examination if self.editor else None
        filled = filled_tabs(self._shown[1], self.panes.details, examination)
        # The checker is asked anew at each improvement, and its tab must not come and go.
        self._held |= filled & {self._wanted, "sites"}
        names = TABS[1:] if self.is_wide else TABS
        self.offered = [name for name in names if name in filled | self._held]
        self.tab = self._wanted if self._wanted in self.offered else self.offered[0]
        for name in TABS:
            is_beside = self.is_wide and name == PROGRESS
            self.query_one(f"#{name}").display = name == self.tab or is_beside
        self.tabs.show(self.offered, self.tab)
        if self.tab != before:
            self._focus_pane()
        self._examine()
        self.refresh_bindings()

    def _focus_pane(self) -> None:
        tables = {PROGRESS: self.log_rows, "files": self.files}
        pane = tables[self.tab] if self.tab in tables else self.query_one(f"#{self.tab}")
        if not (self.focused is self.search and self.search.display):
            self.set_focus(pane if pane.can_focus else None)

    def applies(self, action: str) -> bool:
        run = self._shown[1]
        if action in WHY_NOT:
            return bool(self.editor and self.editor.can(action))
        if action in ending.ACTIONS:
            return not ending.why_not(run, action)
        if action == "against":
            return self.tab == "changes" and len(self.panes.details.changes) > 1
        if action == "search":
            return isinstance(self.focused, RowTable) or "table" in self.offered
        if action == "report":
            return bool(self.details.result)
        if action == "open" and self.focused is self.log_rows:
            return bool(self.log_rows.count)
        if action == "open" and self.tab == "files":
            return bool(self.files.count)
        if action in ("open", "edit"):
            return self.panes.transmitter(self.tab) is not None
        return True

    def why_not(self, action: str) -> str:
        if not (run := self._shown[1]):
            return "There is no run."
        if action in ending.ACTIONS:
            return ending.why_not(run, action)
        if action == "against":
            return "That is for the tab Changes, where the assignment differs from two others."
        if action == "report":
            return "A report needs a run that has ended with a result."
        if not self.editor:
            return "There is no assignment."
        return WHY_NOT.get(action, "Choose a transmitter first, in the map or a table.")

    def action_tab(self, step: int) -> None:
        names = self.offered
        self.show_tab(names[(names.index(self.tab) + step) % len(names)])

    def action_open(self) -> None:
        if self.focused is self.log_rows:
            self._open_proof()
        elif self.tab == "files":
            path = self.folder / self.details.files[self.files.index or 0][0]
            self.dashboard.attempt(lambda: self.app.push_screen(ReaderView(path, self.NAME)))
        else:
            self._inspect(self.panes.transmitter(self.tab))

    def _open_proof(self) -> None:
        event, labels = self.details.events[::-1][self.log_rows.index or 0], self.details.labels
        proof = self.details.result.get("proof") or {}
        # The log's commas are ambiguous where a label has one.
        cells = (
            proof["subgraph"]
            if ",".join(proof.get("subgraph", ())) == ",".join(event.subgraph) != ""
            else event.subgraph
        )
        if not cells or cells[0] == "whole problem":
            self.dashboard.tell(
                "This bound is on the whole problem, so it names no cells."
                if cells
                else "This line of the log is not a bound."
            )
            return
        about = f"{counted(len(cells), 'cell')} prove {number(event.value)}, by {event.method}"
        self.app.push_screen(
            SubgraphDialog(about, cells),
            lambda label: self._inspect(labels.index(label) if label in labels else None),
        )

    def _inspect(self, transmitter: int | None) -> None:
        if self.editor and transmitter is not None:
            self.app.push_screen(InspectorView(self.editor, transmitter))

    def action_edit(self, kind: EditKind) -> None:
        if self.editor and (t := self.panes.transmitter(self.tab)) is not None:
            shown = self.panes.details
            self.editor.edit(kind, t, shown.labels[t], channel_text(shown.channels[t]))

    def action_undo(self) -> None:
        if self.editor:
            self.editor.undo()

    def action_redo(self) -> None:
        if self.editor:
            self.editor.redo()

    def action_against(self) -> None:
        self.panes.next_changes()

    def action_stop(self) -> None:
        self.dashboard.ask("stop", self._shown[0])

    def action_cancel(self) -> None:
        ending.cancel(self.dashboard, self._shown[0])

    def action_send(self) -> None:
        if self.editor:
            self.editor.send()

    def action_report(self) -> None:
        def report(answer: str | None) -> None:
            async def write() -> None:
                path = Path(os.path.expanduser(answer or ""))
                standing = self.dashboard.standing(run) if run else None
                await self.dashboard.analyser.call(write_report, folder, path, standing)
                self.dashboard.tell(f"Wrote {path.absolute()}")

            if answer:
                self.compute("writing the report", write)

        run = self._shown[1]
        folder, usual = self.folder, f"{short_name(self._shown[0])}.html"
        self.app.push_screen(
            Question("Report", "Write the run's report to which file?", usual), report
        )

    def action_search(self) -> None:
        if not isinstance(self.focused, RowTable):
            self.show_tab("table")
        self._searched = self.focused if isinstance(self.focused, RowTable) else self.panes.table
        self.search.value, self.search.display = self._searched.word, True
        self.set_focus(self.search)

    def on_input_changed(self) -> None:
        self._searched.filter(self.search.value)

    def end_search(self, field: Input) -> None:
        field.display = bool(field.value)
        self._searched.filter(field.value)
        self.set_focus(self._searched)

    def action_copy(self) -> None:
        self.dashboard.copy_path(self.folder)

    async def action_back(self) -> None:
        if self.search.display:
            self.search.value, self.search.display = "", False
            self._focus_pane()
        elif isinstance(self.focused, RowTable) and self.focused.word:
            self.focused.filter("")
        elif self.dashboard.trial:
            await self.dashboard.open_run()
        else:
            await self.dashboard.action_view("runs")
