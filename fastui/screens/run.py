"""View 2: one run, live."""

from pathlib import Path

import numpy as np
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Input, Static

from fastui.screens.base import View
from fastui.screens.dialogs import Field
from fastui.screens.runs import seconds_of, state_of
from fastui.widgets.charts import ProgressChart
from fastui.widgets.maps import ChannelMap
from fastui.widgets.rows import Column, Rows
from fastui.widgets.text import Toned, fit, line, lines
from fastui.words import channel_text, count, duration, number, percent, some
from fastui.work.details import Details, broken_constraints, read_details
from solver.analysis import Efficiency
from solver.jobs import Record

TABS = ("progress", "map", "table", "broken", "domains", "files")
NOTHING = "No assignment yet."


class Run(View):
    NAME = "run"
    ABOUT = (
        "Progress shows the best value coming down and the lower bound coming up; the log names "
        "the method and the cells behind each. Map and Table show the assignment. A transmitter's "
        "domain is the channels still open to it after arc consistency: the smallest are the "
        "hardest. Efficiency is the least possible span divided by this one."
    )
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
        Binding("slash", "search", "Search", tooltip="Find a transmitter, or a channel with =N"),
        Binding("y", "copy", "Copy path", tooltip="Copy the path of the run's folder"),
        Binding("escape", "back", "Back", key_display="esc"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.tab, self.details = TABS[0], Details()
        self._shown: tuple[str, Record | None] = ("", None)
        self._checked: object = None
        self._folded: list[str] = []

    def body(self) -> ComposeResult:
        self.chart = ProgressChart("chart")
        self.log_rows = Rows(
            Column("time", 7, right=True),
            Column("kind", 10),
            Column("value", 8, right=True),
            Column("method", 22, most=28),
            Column("subgraph", 12, most=200),
            id="log",
            title="Bounds log",
        )
        self.map = ChannelMap("map")
        who, channel = Column("transmitter", 14, most=30), Column("channel", 7, right=True)
        size = Column("domain size", 11, right=True)
        self.table = Rows(who, channel, Column("fixed", 5), size, id="table")
        other, needs = Column("other", 14, most=22), Column("apart", 7, right=True)
        short = Column("short by", 8, right=True)
        self.broken = Rows(
            who._replace(most=22), channel, other, channel, needs, short, id="broken"
        )
        self.domains = Rows(who, size, Column("", 20, most=40), id="domains")
        self.search = Field(placeholder="part of a label, or =N for a channel", id="search")
        yield from (Static(id="summary"), Static(id="tabs"))
        with Horizontal():
            yield Vertical(self.chart, self.log_rows, id="progress")
            yield from (self.map, self.table, self.broken, self.domains)
            yield VerticalScroll(Static(id="about"), id="files")
        yield self.search

    @property
    def folder(self) -> Path:
        return self.dashboard.results / self._shown[0]

    def on_resize(self) -> None:
        self._show_tab(self.tab)

    def catch_up(self) -> None:
        name = self.dashboard.selected
        run = self.dashboard.snapshot.runs.get(name)
        if name != self._shown[0]:
            self._shown = (name, None)
            self._show(Details())
        elif self.doing == "reading":
            return
        if run and run != self._shown[1]:
            self._shown = (name, run)

            async def read() -> None:
                self._show(await self.dashboard.reader.call(read_details, self.folder, run.name))
                self._summarise(run)

            self.compute("reading", read)
        elif run and self.tab == "broken" and self._checked != self._shown and not self.doing:
            self._check(run)
        self._summarise(run)

    def _check(self, run: Record) -> None:
        async def check() -> None:
            rows = await self.dashboard.reader.call(broken_constraints, self.folder, run)
            self.broken.show_all(rows, "No constraint is broken.")

        self._checked = self._shown
        if "problem" not in run.settings:
            self.broken.show_all([], "This folder keeps no copy of its problem. Use fastui check.")
        elif self.details.labels:
            self.compute("checking", check)

    def _summarise(self, run: Record | None) -> None:
        text = line("No run is selected. Press 1 and choose one.")
        if run:
            self.chart.show(self.details.events, seconds_of(run))
            figures = {
                run.objective or "value": number(run.value),
                "bound": number(run.lower_bound),
                "gap": percent(run.gap),
                "time": duration(seconds_of(run)),
                "efficiency": self._efficiency(run),
            }
            items: list[Toned] = []
            for name, value in figures.items():
                items += [f"{name} ", (f"{value}   ", "strong")] if value else []
            why = run.message or (self.details.result.get("explanation") or {}).get("text")
            size = f"   {count(len(self.details.labels), 'transmitter')}" * bool(
                self.details.labels
            )
            title = line((run.name, "strong"), "   ", state_of(run), (size, "muted"))
            text = lines(title, line(*items), *([line((why, "warn"))] if why else []))
        summary = self.query_one("#summary", Static)
        if summary.content != text:
            summary.update(text)

    def _efficiency(self, run: Record) -> str:
        if run.objective == "span" and run.value is not None:
            return str(Efficiency.of(run.lower_bound or 0, run.value, run.value) or "")
        return ""

    def _show(self, details: Details) -> None:
        self.details, self._folded = details, []
        events = details.events[::-1]
        self.log_rows.show(
            len(events),
            lambda i: [
                f"{events[i].seconds:.2f}",
                (events[i].kind, "good" if events[i].kind == "assignment" else "key"),
                number(events[i].value),
                events[i].method,
                (some(events[i].subgraph, 40), "muted"),
            ],
            ["Nothing yet."],
        )
        self.map.show_plan(details, NOTHING)
        self._checked = None
        self.broken.show_all([], "Checking…" if details.labels else NOTHING)
        self._list()
        order = np.argsort(details.sizes, kind="stable")
        widest = max(int(details.sizes.max(initial=0)), 1)
        self.domains.show(
            len(order),
            lambda i: [
                details.labels[order[i]],
                str(size := details.sizes[order[i]]),
                ("■" * -(-20 * int(size) // widest), "key"),
            ],
            ["Domain sizes are written when a run ends with an assignment."],
        )
        self.query_one("#about", Static).update(self._about())

    def _list(self) -> None:
        details, word = self.details, self.search.value.strip().casefold()
        found = np.arange(len(details.labels))
        if word[:1] == "=" and word[1:].isdecimal():
            found = np.flatnonzero(details.channels == int(word[1:12]))
        elif word:
            self._folded = self._folded or [label.casefold() for label in details.labels]
            found = np.array([i for i, label in enumerate(self._folded) if word in label], int)
        self.table.border_subtitle = f"{len(found):,} of {len(details.labels):,}"
        self.table.show(
            len(found),
            lambda i: [
                details.labels[found[i]],
                channel_text(details.channels[found[i]]),
                "yes" * bool(details.fixed[found[i]]),
                str(details.sizes[found[i]]) if len(details.sizes) else "-",
            ],
            ["Nothing matches. Esc clears." if details.labels else NOTHING],
        )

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

    def _show_tab(self, tab: str) -> None:
        """On a wide screen the progress is always in view, beside one of the other tabs."""
        self.tab = TABS[1] if self.is_wide and tab == TABS[0] else tab
        for name in TABS:
            self.query_one(f"#{name}").display = name == self.tab or (
                self.is_wide and name == TABS[0]
            )
        names = TABS[self.is_wide :]
        labels: list[Toned] = [
            (f" {n.title()} ", "current" if n == self.tab else "") for n in names
        ]
        self.query_one("#tabs", Static).update(line(*labels))
        if self.focused is not self.search:
            self.set_focus(self._pane)

    @property
    def _pane(self) -> Widget:
        return self.log_rows if self.tab == TABS[0] else self.query_one(f"#{self.tab}")

    def action_tab(self, step: int) -> None:
        names = TABS[self.is_wide :]
        self._show_tab(names[(names.index(self.tab) + step) % len(names)])
        self.catch_up()

    def action_search(self) -> None:
        self._show_tab("table")
        self.search.display = True
        self.set_focus(self.search)

    def on_input_changed(self) -> None:
        self._list()

    def end_search(self, field: Input) -> None:
        field.display = bool(field.value)
        self.set_focus(self._pane)

    def action_copy(self) -> None:
        self.app.copy_to_clipboard(str(self.folder.absolute()).encode(errors="replace").decode())
        self.dashboard.tell(f"Copied, if the terminal allows it: {self.folder.absolute()}")

    async def action_back(self) -> None:
        if self.search.display:
            self.search.value, self.search.display = "", False
            self.set_focus(self._pane)
        elif self.doing == "checking" and self.cancel():
            self.broken.show_all([], "Cancelled.")
        else:
            await self.dashboard.action_view("runs")
