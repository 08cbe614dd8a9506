"""View 2: one run, live; and the place to question and change its plan."""

import os
from dataclasses import replace
from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Input, Static

from fastui.report.writing import write_report
from fastui.screens.base import View
from fastui.screens.dialogs import Field, Question, Subgraph
from fastui.screens.run.editor import KEYS, Editor
from fastui.screens.run.inspector import Inspector
from fastui.screens.run.plan import PlanPanes
from fastui.screens.runs import seconds_of, state_of
from fastui.widgets.bars import Tabs
from fastui.widgets.charts import ProgressChart
from fastui.widgets.rows import Column
from fastui.widgets.table import Table
from fastui.widgets.text import Toned, fit, line, lines
from fastui.words import channel_text, count, coverage, duration, number, percent, some
from fastui.work.details import Details, read_details
from solver.analysis import Efficiency
from solver.jobs import Record, short_name

TABS = ("progress", "map", "table", "broken", "domains", "spectrum", "sites", "files")
_NO_PLAN = {
    "infeasible": "No assignment exists.",
    "unknown": "No assignment was found.",
    "refused": "The input was refused.",
}


class Run(View):
    NAME = "run"
    ABOUT = (
        "Progress shows the best value coming down and the lower bound coming up; the log names "
        "the method and the cells behind each. Map and Table show the assignment. A transmitter's "
        "domain is the channels still open to it after arc consistency: the smallest are the "
        "hardest. Efficiency is the least possible span divided by this one. Edits leave the "
        "run as it is."
    )
    WRITING = ("send", "report")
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
            "Why",
            key_display="enter",
            tooltip="Inspect this transmitter; or list the cells of this proof",
        ),
        Binding("slash", "search", "Search", tooltip="Filter the table; =N finds a channel"),
        *KEYS,
        Binding("p", "report", "Report", tooltip="Write a page to print and hand over"),
        Binding("y", "copy", "Copy path", tooltip="Copy the path of the run's folder"),
        Binding("escape", "back", "Back", key_display="esc"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.tab, self.details = TABS[0], Details()
        self.editor: Editor | None = None
        self._shown: tuple[str, Record | None] = ("", None)
        self._edited: dict[str, Editor] = {}

    def body(self) -> ComposeResult:
        self.chart, self.panes = ProgressChart("chart"), PlanPanes()
        self.log_rows = Table(
            Column("time", 7, right=True),
            Column("kind", 10),
            Column("value", 8, right=True),
            Column("method", 22, most=28),
            Column("subgraph", 12, most=200),
            id="log",
            title="Bounds log",
        )
        self.search = Field(placeholder="part of a label, or =N for a channel", id="search")
        self.tabs, self._searched = Tabs(self.show_tab), self.panes.table
        yield from (Static(id="summary"), self.tabs)
        with Horizontal():
            yield Vertical(self.chart, self.log_rows, id="progress")
            yield from self.panes
            yield VerticalScroll(Static(id="about"), id="files")
        yield self.search

    @property
    def folder(self) -> Path:
        return self.dashboard.results / self._shown[0]

    def on_resize(self) -> None:
        self.show_tab(self.tab)

    def catch_up(self) -> None:
        name = self.dashboard.selected
        run = self.dashboard.snapshot.runs.get(name)
        if name != self._shown[0] or (self._shown[1] and not run):
            self.cancel()
            self._shown, self.search.value, self.search.display = (name, None), "", False
            self.panes.forget()
            self.log_rows.forget()
            self.chart.show([], 0)
            self._show(Details(), None)
        elif self.doing:
            return
        if run and run != self._shown[1]:
            self._shown = (name, run)

            async def read() -> None:
                self._show(
                    await self.dashboard.reader.call(read_details, self.folder, run.name), run
                )

            self.compute("reading", read)
        self._summarise(run)

    def _summarise(self, run: Record | None) -> None:
        gone = "This run has been deleted." if self._shown[0] else "No run is selected."
        text, result = line(f"{gone} Press 1 and choose one."), self.details.result
        if run:
            self.chart.show(self.details.events, seconds_of(run))
            figures = {
                run.objective or "value": number(run.value),
                "bound": number(run.lower_bound),
                "gap": percent(run.gap),
                "time": duration(seconds_of(run)),
                "efficiency": self._efficiency(run),
                "broken": f"{result['violations']:,}" if result.get("violations") else "",
                "covered": "covered_share" in result and coverage(result).partition(";")[0],
            }
            items: list[Toned] = []
            for name, value in figures.items():
                items += [f"{name} ", (f"{value}  ", "strong")] if value else []
            why = run.message or (result.get("explanation") or {}).get("text")
            why = (
                "No daemon is at work on it; the next one goes on."
                if run.state == "suspended"
                else why
            )
            size = f"   {count(len(self.details.labels), 'transmitter')}" * bool(
                self.details.labels
            )
            rows = [line((run.name, "strong"), "   ", state_of(run), (size, "muted")), line(*items)]
            if (editor := self.editor) and editor.edits and (found := editor.findings):
                tone = "good" if found.is_valid else "bad"
                rows.append(line((f"{count(len(editor.edits), 'edit')}. {found.verdict}", tone)))
            elif why:
                rows.append(line((why, "warn")))
            text = lines(*rows)
        summary = self.query_one("#summary", Static)
        if summary.content != text:
            summary.update(text)

    def _efficiency(self, run: Record) -> str:
        if run.objective == "span" and run.value is not None:
            return str(Efficiency.of(run.lower_bound or 0, run.value, run.value) or "")
        return ""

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
            ["Nothing yet." * bool(run and run.is_active)],
        )
        if run and details.labels:
            self._edited = {name: own for name, own in self._edited.items() if own.edits}
            editor = self._edited.get(self._shown[0])
            if editor is None or editor.run != run:
                editor = self._edited[self._shown[0]] = Editor(self.dashboard, self.folder, run)
                editor.listeners.append(self._show_plan)
            self.editor = editor
        self._show_plan()
        self.query_one("#about", Static).update(self._about())
        self._examine()

    def _show_plan(self) -> None:
        run, editor, details = self._shown[1], self.editor, self.details
        empty = (
            "" if not run else "No assignment yet." if run.is_active else "There is no assignment."
        )
        empty = _NO_PLAN.get(run.status or run.state, empty) if run else empty
        if editor and (found := editor.findings) and editor.edits:
            details = replace(details, channels=found.channels, fixed=found.fixed)
        if details is not self.panes.details or not details.labels:
            self.panes.show(details, empty)
        waiting = (editor.trouble or "Checking…") if editor else empty
        self.panes.show_findings(editor.findings if editor else None, waiting)
        self._summarise(run)
        self.refresh_bindings()

    def _examine(self) -> None:
        """Early, so that the problem is at hand for the first question; but not while it runs."""
        wanted = ("broken", "spectrum", "sites")
        if (editor := self.editor) and self.tab in (wanted if editor.run.is_active else TABS[1:-1]):
            editor.examine()

    def _about(self) -> Content:
        result = self.details.result
        rows = [line((str(self.folder.absolute()), "strong"))]
        rows += [
            line("  ", fit(name, 44), (f"{size:>12,} B", "muted"))
            for name, size in self.details.files
        ]
        facts = {key: result.get(key) for key in ("found_by", "stop_reason")} | result.get(
            "options", {}
        )
        rows += [
            line(),
            *(
                line((fit(key.replace("_", " "), 14), "muted"), str(value))
                for key, value in facts.items()
                if value
            ),
        ]
        rows += [line((f"warning: {text}", "warn")) for text in result.get("warnings", [])]
        return lines(*rows)

    def show_tab(self, tab: str) -> None:
        """On a wide screen the progress is always in view, beside one of the other tabs."""
        self.tab = TABS[1] if self.is_wide and tab == TABS[0] else tab
        for name in TABS:
            self.query_one(f"#{name}").display = name == self.tab or (
                self.is_wide and name == TABS[0]
            )
        self.tabs.show(TABS[self.is_wide :], self.tab)
        if self.focused is not self.search:
            self.set_focus(self._pane if self._pane.can_focus else None)
        self._examine()
        self.refresh_bindings()

    @property
    def _pane(self) -> Widget:
        return self.log_rows if self.tab == TABS[0] else self.query_one(f"#{self.tab}")

    def applies(self, action: str) -> bool:
        if action in ("undo", "send"):
            return bool(self.editor and self.editor.is_asked and self.tab != TABS[0])
        if action == "report":
            return bool(self.details.result)
        if action == "open" and self.focused is self.log_rows:
            return bool(self.log_rows.count)
        if action in ("open", "edit"):
            return self.panes.transmitter(self.tab) is not None
        return True

    def why_not(self, action: str) -> str:
        if action == "report":
            return "A report needs a run that has ended with a result."
        return (
            "Choose a transmitter first, in the map or a table."
            if self.editor
            else "There is no plan."
        )

    def action_tab(self, step: int) -> None:
        names = TABS[self.is_wide :]
        self.show_tab(names[(names.index(self.tab) + step) % len(names)])

    def action_open(self) -> None:
        if self.focused is not self.log_rows:
            self._inspect(self.panes.transmitter(self.tab))
            return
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
                "That is about the whole problem." if cells else "That is no proof."
            )
            return
        about = f"{count(len(cells), 'cell')} prove {number(event.value)}, by {event.method}"
        self.app.push_screen(
            Subgraph(about, cells),
            lambda label: self._inspect(labels.index(label) if label in labels else None),
        )

    def _inspect(self, transmitter: int | None) -> None:
        if self.editor and transmitter is not None:
            self.app.push_screen(Inspector(self.editor, transmitter))

    def action_edit(self, kind: str) -> None:
        if self.editor and (t := self.panes.transmitter(self.tab)) is not None:
            shown = self.panes.details
            self.editor.edit(kind, t, shown.labels[t], channel_text(shown.channels[t]))

    def action_undo(self) -> None:
        if self.editor:
            self.editor.undo()

    def action_send(self) -> None:
        if self.editor:
            self.editor.send()

    def action_report(self) -> None:
        def report(answer: str | None) -> None:
            async def write() -> None:
                path = Path(os.path.expanduser(answer or ""))
                await self.dashboard.thinker.call(write_report, folder, path)
                self.dashboard.tell(f"Wrote {path.absolute()}")

            if answer:
                self.compute("writing the report", write)

        folder, usual = self.folder, f"{short_name(self._shown[0])}.html"
        self.app.push_screen(
            Question("Report", "Write the run's report to which file?", usual), report
        )

    def action_search(self) -> None:
        if not isinstance(self.focused, Table):
            self.show_tab("table")
        self._searched = self.focused if isinstance(self.focused, Table) else self.panes.table
        self.search.value, self.search.display = self._searched.word, True
        self.set_focus(self.search)

    def on_input_changed(self) -> None:
        self._searched.filter(self.search.value)

    def end_search(self, field: Input) -> None:
        field.display = bool(field.value)
        self._searched.filter(field.value)
        self.set_focus(self._searched)

    def action_copy(self) -> None:
        self.app.copy_to_clipboard(str(self.folder.absolute()).encode(errors="replace").decode())
        self.dashboard.tell(f"Copied, if the terminal allows it: {self.folder.absolute()}")

    async def action_back(self) -> None:
        if self.search.display:
            self.search.value, self.search.display = "", False
            self.set_focus(self._pane)
        elif isinstance(self.focused, Table) and self.focused.word:
            self.focused.filter("")
        else:
            await self.dashboard.action_view("runs")
