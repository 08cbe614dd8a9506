"""View 1: the daemon, its inbox, and every run."""

import asyncio
import time
from collections.abc import Callable, Collection
from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import Input, Static

from fastui.captions import (
    STATES,
    nature_of,
    seconds_of,
    state_name,
    state_of,
    time_left,
)
from fastui.screens import ending
from fastui.screens.base import View
from fastui.screens.dialogs import Compare, Field
from fastui.widgets.preview import Preview
from fastui.widgets.rows import Column, Rows
from fastui.widgets.text import Toned, line, lines
from fastui.work.details import compare
from fastui.work.source import Source
from fastui.work.store import Snapshot
from solver import InputError
from solver.daemon import Action, drop_example, start_daemon
from solver.formats import SUFFIX
from solver.jobs import Record, short_name
from solver.words import counted, duration, number, percent

_OTHERWISE_FOR_STUDIES = ("rerun", "continue", "certify", "mark")
_RANK = {state: rank for rank, state in enumerate(STATES)}
SORTS: dict[str, Callable[[Record], Any]] = {
    "newest": lambda run: -run.submitted,
    "name": lambda run: run.name.casefold(),
    "state": lambda run: _RANK.get(state_name(run), 0),
    "gap": lambda run: -(run.gap or 0),
    "time": lambda run: -run.seconds,
}


def _columns(runs: Collection[Record]) -> tuple[Column, ...]:
    longest_name = max((len(run.name) for run in runs), default=0)
    # A study's progress would mislead if it were cut.
    progress = max((len(nature_of(run)) for run in runs if run.kind == "study"), default=0)
    return (
        Column("run", 12, most=max(min(longest_name + 2, 48), 12), is_label=True),
        Column("state", 12),
        Column("objective", 10),
        Column("value", 8, right=True),
        Column("bound", 8, right=True),
        Column("gap", 6, right=True, needs=86),
        Column("time", 7, right=True),
        Column("when", 6, right=True, needs=98),
        Column(" kind", max(12, progress + 1), most=50),
        Column("method", 14, needs=130),
        Column("folder", 20, most=70, needs=170),
    )


def _searched(name: str, run: Record) -> str:
    kind = nature_of(run, names_source=False)
    return f"{name} {state_name(run)} {run.state} {run.objective} {kind}".casefold()


def _why_not_for_study(study: Record, action: str) -> str:
    """Empty if the action can be taken."""
    if action in ("certify", "mark"):
        return "That is for a run. Open the study, and then one of its trials as a run."
    if study.is_active:
        return "It has not ended yet."
    if action == "continue" and study.trials_done == study.trials:
        return "It has no trials left to run."
    return "" if "problems" in study.settings else "It keeps no input."


class Runs(View):
    NAME = "runs"
    ABOUT = (
        "Drop a constraint matrix into the inbox, and the daemon makes a run of it. The value is "
        "that of the best assignment found; no assignment can be below the bound. When the two "
        "meet, the run is optimal. The gap is the most that could still be gained."
    )
    WRITING = ("start_daemon", "example", "new", "stop", "cancel", "rerun", "continue", "certify")
    AUTO_FOCUS = "#runs"
    BINDINGS = [
        Binding(
            "d", "start_daemon", "Start daemon", tooltip="Start a daemon; it outlives the dashboard"
        ),
        Binding(
            "enter",
            "open",
            "Open",
            key_display="enter",
            tooltip="Open the run, or the table of a study",
        ),
        Binding("n", "new", "New", tooltip="Submit a file, with its options"),
        Binding("s", "stop", "Stop", tooltip="Stop the run and keep its best assignment"),
        Binding("x", "cancel", "Cancel", tooltip="Cancel the run"),
        Binding("r", "rerun", "Rerun", tooltip="Run the same files again"),
        Binding(
            "c",
            "continue",
            "Continue",
            tooltip="Start a new run from this one's best; or finish a study",
        ),
        Binding("P", "certify", "Certify", tooltip="Continue it, and write a certificate"),
        Binding("slash", "filter", "Filter", tooltip="Filter by name, state, objective or kind"),
        Binding("o", "sort", "Sort", tooltip="Sort by the next of: " + ", ".join(SORTS)),
        Binding("m", "mark", "Mark", tooltip="Mark a run; on a second run, compare the two"),
        Binding("E", "example", "Example", tooltip="Drop the Philadelphia example into the inbox"),
        Binding("O", "reverse", "Reverse", show=False, tooltip="Reverse the order"),
        Binding("escape", "clear", "Clear", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.names: list[str] = []
        self.sort, self.is_reversed, self.marked = "newest", False, ""
        self._snapshot, self._second = Snapshot(), 0
        self._has_running = False
        self._searchable: dict[str, tuple[Record, str]] = {}

    def body(self) -> ComposeResult:
        self.inbox = Rows(Column("file", 24, most=40), Column("why", 30, most=120), id="inbox")
        self.table = Rows(*_columns([]), id="runs")
        self.preview = Preview(self.dashboard.reader)
        self.preview.display = False
        self.table.on_move = self._describe
        self.filter = Field(placeholder="filter by name, state, objective or kind", id="search")
        yield self.inbox
        yield Horizontal(self.table, self.preview)
        yield from (self.filter, Static(id="selected"))

    @property
    def run(self) -> Record | None:
        return self._snapshot.runs.get(self.names[self.table.cursor]) if self.names else None

    def on_screen_resume(self) -> None:
        """The palette may have chosen another run."""
        if (name := self.dashboard.selected) in self.names:
            self.table.move_to(self.names.index(name))

    def on_resize(self) -> None:
        self._describe()

    def catch_up(self) -> None:
        before, now = self._snapshot, self.dashboard.snapshot
        if now is not before:
            self._snapshot = now
            waiting = [[name, (reason, "warn")] for name, reason in now.waiting.items()]
            ignored = [[name, (f"ignored: {why}", "muted")] for name, why in now.ignored.items()]
            self.inbox.show_all(waiting + ignored)  # type: ignore[arg-type]
            self.inbox.display = bool(waiting or ignored)
            self.inbox.styles.height = min(self.inbox.count, 3 + 4 * self.is_wide) + 3
            self.inbox.border_title = f"Inbox: {len(waiting)} waiting, {len(ignored)} ignored"
            self.table.columns = _columns(now.runs.values())
            self._list(follow=self.table.cursor > 0 or self.sort != "newest")
        elif self._has_running and self._second != int(time.time()):
            self._second = int(time.time())
            self.table.refresh()
            self._show_selected()

    def _list(self, follow: bool = True) -> None:
        """At the top, the cursor stays on the newest run; elsewhere it keeps to its run."""
        runs, words = self._snapshot.runs, self.filter.value.casefold().split()
        before = self.names[self.table.cursor] if follow and self.names else None
        names = list(runs)
        for word in words:
            names = [name for name in names if word in self._words(name)]
        for key in dict.fromkeys([SORTS["newest"], SORTS[self.sort]]):
            names.sort(key=lambda name: key(runs[name]))
        self.names = names[::-1] if self.is_reversed else names
        active = [run.state for run in runs.values() if run.is_active]
        self._has_running = "running" in active
        title = counted(len(runs), "run") + (f", {len(names):,} shown" if words else "")
        title += "".join(f", {active.count(s)} {s}" for s in ("running", "queued") if s in active)
        self.table.border_title = title
        self.table.border_subtitle = f"by {self.sort}" + (", reversed" if self.is_reversed else "")
        self.table.show(
            len(names), self._row, ["No run matches. Esc clears."] if runs else self._welcome()
        )
        if before in names and self.names.index(before) != self.table.cursor:
            self.table.move_to(self.names.index(before))
        self._describe()

    def _words(self, name: str) -> str:
        """Remembered, since each letter of a filter asks for those of every run."""
        run, known = self._snapshot.runs[name], self._searchable.get(name)
        if not known or known[0] is not run:
            known = self._searchable[name] = run, _searched(name, run)
        return known[1]

    def _welcome(self) -> list[str]:
        if not self._snapshot.is_loaded:
            return []
        text = [
            "No runs yet. Drop a constraint matrix into",
            "",
            f"    {self.dashboard.inbox.absolute()}",
            "",
        ]
        if not self.dashboard.read_only:
            text += ["E  tries an example: 481 transmitters in Philadelphia", "n  submits a file"]
            text += [] if self._snapshot.daemon else ["d  starts the daemon, which does the work"]
        return text

    def _row(self, index: int) -> list[Toned]:
        name = self.names[index]
        run = self._snapshot.runs[name]
        recent = time.time() - run.submitted < 20 * 3600
        return [
            (f"◆ {run.name}", "key") if name == self.marked else run.name,
            state_of(run, names_fixed=False),
            run.objective or "",
            number(run.value),
            number(run.lower_bound),
            percent(run.gap),
            duration(seconds) if (seconds := seconds_of(run)) else "-",
            (time.strftime("%H:%M" if recent else "%b %d", time.localtime(run.submitted)), "muted"),
            f" {nature_of(run, names_source=False)}",
            "" if run.kind == "study" else str(run.settings.get("method", "auto")),
            (name, "muted"),
        ]

    def _describe(self) -> None:
        if self.names and self.is_current:
            self.dashboard.selected = self.names[self.table.cursor]
        self._show_selected()
        self.refresh_bindings()

    def _show_selected(self) -> None:
        run, text = self.run, line()
        self.preview.display = self.is_wide and bool(self._snapshot.runs)
        if run:
            folder = self.dashboard.results / self.names[self.table.cursor]
            text = lines(*self._notes(run), line((str(folder), "muted")))
        if self.preview.display:
            self.preview.follow((folder, run) if run else None)
        selected = self.query_one("#selected", Static)
        if selected.content != text:
            rows = text.split()
            fits = all(row.cell_length <= selected.size.width for row in rows)
            selected.update(text, layout=not (fits and selected.size.height == len(rows)))

    def _notes(self, run: Record) -> list[Content]:
        """Without a preview, one line has what a narrow table leaves out."""
        notes = []
        if run.message:
            is_news = run.is_active and run.message not in run.warnings
            tone = "bad" if run.state in ("refused", "failed") else "" if is_news else "warn"
            notes.append(line((run.message, tone)))
        if run.is_not_known and run.kind == "run":
            notes.append(line(("Press enter to say what the file means.", "strong")))
        if not self.is_wide:
            when = time.strftime("%b %d %H:%M", time.localtime(run.submitted))
            gap = f"gap {percent(run.gap)}" if run.gap else ""
            facts = line(" · ".join(filter(None, (when, gap, time_left(run), nature_of(run)))))
            notes.append(facts.truncate(self.app.size.width - 2, ellipsis=True))
        return notes

    def applies(self, action: str) -> bool:
        run = self.run
        if action == "start_daemon":
            return self._snapshot.is_loaded and not self._snapshot.daemon
        if action in ending.ACTIONS:
            return not ending.why_not(run, action)
        if action in _OTHERWISE_FOR_STUDIES and run and run.kind == "study":
            return not _why_not_for_study(run, action)
        if action in ("rerun", "continue", "certify"):
            if not run or run.is_active or "problem" not in run.settings:
                return False
            is_refuted = action == "certify" and run.status == "infeasible"
            return action == "rerun" or run.value is not None or is_refuted
        if action == "filter":
            return bool(self._snapshot.runs)
        return bool(run) or action not in ("open", "mark", "sort", "reverse")

    def why_not(self, action: str) -> str:
        if action == "start_daemon":
            return "A daemon is running already."
        if not (run := self.run):
            return "There is no run."
        if action in ending.ACTIONS:
            return ending.why_not(run, action)
        if run.kind == "study":
            return _why_not_for_study(run, action)
        if run.is_active:
            return "It has not ended yet."
        return "It has no assignment." if "problem" in run.settings else "It keeps no input."

    async def action_open(self) -> None:
        shell, run = self.dashboard, self.run
        if (
            run
            and run.is_not_known
            and (source := Source.of_run(shell.results / shell.selected, run))
        ):
            # A run's input is never changed, so only the daemon's copy of the recipe lasts.
            shell.open_import(source.settings, shell.scratch / (short_name(run.name) + SUFFIX))
        else:
            await shell.open_run()

    def action_new(self) -> None:
        self.dashboard.new_run()

    def action_example(self) -> None:
        if self.dashboard.attempt(lambda: drop_example(self.dashboard.inbox)):
            self.dashboard.dropped("Ph6")

    def action_start_daemon(self) -> None:
        async def start() -> None:
            folders = self.dashboard.inbox, self.dashboard.results
            try:
                await asyncio.to_thread(start_daemon, ["-m", "fastui"], *folders)
            except (InputError, OSError) as error:
                self.dashboard.complain(str(error))

        if not self.doing:
            self.compute("starting the daemon", start)

    def _ask(self, action: Action) -> None:
        self.dashboard.ask(action, self.names[self.table.cursor])

    def action_stop(self) -> None:
        self._ask("stop")

    def action_cancel(self) -> None:
        ending.cancel(self.dashboard, self.names[self.table.cursor])

    def action_rerun(self) -> None:
        self._ask("rerun")

    def action_continue(self) -> None:
        self._ask("continue")

    def action_certify(self) -> None:
        self._ask("certify")

    def action_sort(self) -> None:
        order = list(SORTS)
        self.sort = order[(order.index(self.sort) + 1) % len(order)]
        self._list()

    def action_reverse(self) -> None:
        self.is_reversed = not self.is_reversed
        self._list()

    def action_mark(self) -> None:
        name, runs = self.names[self.table.cursor], self._snapshot.runs
        pair, self.marked = [self.marked, name], "" if self.marked in runs else name
        self.table.refresh()
        if self.marked:
            self.dashboard.tell("Marked. Press m on another run to compare the two.")
        elif pair[0] != name:
            both = [(self.dashboard.results / item, runs[item].name) for item in pair]

            async def show() -> None:
                self.app.push_screen(Compare(pair, await self.dashboard.reader.call(compare, both)))

            self.compute("comparing", show)

    def action_filter(self) -> None:
        self.filter.display = True
        self.set_focus(self.filter)

    def on_input_changed(self) -> None:
        self._list()

    def end_search(self, field: Input) -> None:
        field.display = bool(field.value)
        self.set_focus(self.table)
        self._list()

    def action_clear(self) -> None:
        self.cancel()
        self.filter.value, self.filter.display, self.marked = "", False, ""
        self.set_focus(self.table)
        self._list()
