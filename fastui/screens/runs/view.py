"""View 1: the daemon, its inbox, and every run."""

import contextlib
import time

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import Input, Static

from fastui.captions import nature_of, time_left
from fastui.listing.entries import Entry
from fastui.listing.filters import matching, wants_deleted
from fastui.screens import ending
from fastui.screens.base import BaseView
from fastui.screens.dialogs import Field
from fastui.screens.runs.noting import Noter
from fastui.screens.runs.table import RunTable
from fastui.widgets.preview import Preview
from fastui.widgets.rows import Rows, RowsColumn
from fastui.widgets.text import line, lines
from fastui.work.source import ProblemSource
from fastui.work.store import Snapshot
from solver import InputError
from solver.daemon import Action, drop_example
from solver.formats import SUFFIX
from solver.jobs import Record, short_name
from solver.words import counted, number

_REPEATING = ("rerun", "continue", "certify")
_NOTING = ("tag", "note", "delete", "undo")
_ARRANGING = ("mark", "mark_all", "sort", "reverse", "group")
_NEEDING_A_RUN = ("open", "compare", *_REPEATING, *_NOTING, *_ARRANGING)
_FILTERS = "tabu  value<50  !GEOM  #tag  deleted"


def _why_not_repeated(run: Record, action: str) -> str:
    """Empty if one of `_REPEATING` can be taken."""
    if run.kind != "run" and action == "certify":
        return "That key is for a single run. Open this one, and then one of its trials or points."
    if run.is_active:
        return "It has not ended yet."
    if run.kind == "study" and action == "continue" and run.trials_done == run.trials:
        return "It has no trials left to run."
    if run.kind == "tradeoff" and action == "continue" and run.trials_done == run.trials:
        return "All its points are proved."
    if ("problems" if run.kind == "study" else "problem") not in run.settings:
        return "Its folder has no copy of the input."
    is_refuted = action == "certify" and run.status == "infeasible"
    if run.kind != "run" or action == "rerun" or run.value is not None or is_refuted:
        return ""
    return "It has no assignment."


class RunsView(BaseView):
    NAME = "runs"
    ABOUT = (
        "Drop a constraint matrix into the inbox, and the daemon makes a run of it. The value is "
        "that of the best assignment found; no assignment can be below the bound. When the two "
        "meet, the run is optimal. The gap is the most that could still be gained. Runs of one "
        "problem under the same rules share their best bound, which a star marks, and their best "
        "value.\nA filter has words, comparisons such as value<50, gap>5 or method=tabu, and tags "
        "such as #keep. ! before any of them hides what matches. The word deleted shows the "
        "deleted runs."
    )
    WRITING = ("start_daemon", "example", "new", "stop", "cancel", *_REPEATING, *_NOTING)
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
        Binding("slash", "filter", "Filter", tooltip=f"Filter, as in {_FILTERS}"),
        Binding("r", "rerun", "Rerun", tooltip="Run the same files again, with other settings"),
        Binding("m", "mark", "Mark", tooltip="Mark this run, or unmark it"),
        Binding(
            "equals_sign",
            "compare",
            "Compare",
            key_display="=",
            tooltip="Compare the marked runs, or else those of this problem",
        ),
        Binding("u", "undo", "Undo", tooltip="Undo a deletion; among the deleted, restore these"),
        Binding(
            "c",
            "continue",
            "Continue",
            tooltip="Start a new run from this one's best; or finish a study",
        ),
        Binding("P", "certify", "Certify", tooltip="Continue it, and write a certificate"),
        Binding("o", "sort", "Sort", tooltip="Sort by the next column; or click on a heading"),
        Binding("v", "group", "Group", tooltip="Group the runs by problem, or stop that"),
        Binding("number_sign", "tag", "Tag", tooltip="Tag this run, or all that are marked"),
        Binding(
            "semicolon", "note", "Note", tooltip="Write a note on this run, or on the marked ones"
        ),
        Binding(
            "X",
            "delete",
            "Delete",
            tooltip="Delete this run or the marked ones; again to erase the files",
        ),
        Binding("asterisk", "mark_all", "Mark all", tooltip="Mark all that are shown, or none"),
        Binding("E", "example", "Example", tooltip="Drop the Philadelphia example into the inbox"),
        Binding("O", "reverse", "Reverse", show=False, tooltip="Reverse the order"),
        Binding("escape", "clear", "Clear", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._snapshot, self._second = Snapshot(), 0
        self._newest_first: list[Entry] = []
        self._active: list[str] = []
        """The state of each active run."""
        self._applied, self._fault = "", ""
        """The latest filter that made sense, and what is wrong with the present one."""

    def body(self) -> ComposeResult:
        self.inbox = Rows(
            RowsColumn("file", 24, most=40), RowsColumn("why", 30, most=120), id="inbox"
        )
        self.table, self.noter = RunTable(), Noter(self.dashboard)
        self.preview = Preview(self.dashboard.reader, self.dashboard.results)
        self.preview.display = False
        self.table.on_move = self._describe
        self.filter = Field(placeholder=f"filter, as in  {_FILTERS}", id="search")
        yield self.inbox
        yield Horizontal(self.table, self.preview)
        yield from (self.filter, Static(id="selected"))

    @property
    def run(self) -> Record | None:
        return self.table.entry.run if self.table.entry else None

    @property
    def _folder(self) -> str:
        return self.table.entry.folder if self.table.entry else ""

    @property
    def _chosen(self) -> list[Entry]:
        """The marked runs, even those that a filter hides; without any, that of the cursor."""
        if marked := self.table.marked:
            return [entry for entry in self._newest_first if entry.folder in marked]
        return [self.table.entry] if self.table.entry else []

    def on_screen_resume(self) -> None:
        """The palette may have chosen another run."""
        self.table.move_to_folder(self.dashboard.selected)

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
            if now.listing is not before.listing:
                entries = now.listing.entries.values()
                self._newest_first = sorted(entries, key=lambda entry: -entry.record.submitted)
                self._active = [run.state for run in now.runs.values() if run.is_active]
                known = before.listing.entries
                self.table.make_room_for([e for e in entries if known.get(e.folder) is not e])
            self._list()
        elif "running" in self._active and self._second != int(time.time()):
            self._second = int(time.time())
            self.table.refresh()
            self._show_selected()

    def _list(self) -> None:
        try:
            found = matching(self.filter.value, self._newest_first)
            self._applied, self._fault = self.filter.value, ""
        except InputError as error:
            self._fault, found = str(error), []
            # Half a comparison should not empty the list while it is typed.
            with contextlib.suppress(InputError):
                found = matching(self._applied, self._newest_first)
        # No key is to reach both deleted runs and others.
        entries, shows_deleted = self._snapshot.listing.entries, wants_deleted(self._applied)
        self.table.marked = {
            name
            for name in self.table.marked
            if name in entries and entries[name].is_deleted == shows_deleted
        }
        empty = ["No run matches. Esc clears."] if self._applied else self._welcome()
        self.table.show_entries(found, empty)
        self._show_title()

    def _show_title(self) -> None:
        runs, active, marked = len(self._snapshot.runs), self._active, len(self.table.marked)
        facts = [counted(runs, "run")]
        facts += [f"{self.table.count:,} shown"] if self._applied else []
        facts += [f"{marked:,} marked"] if marked else []
        facts += [f"{active.count(s)} {s}" for s in ("running", "queued") if s in active]
        facts += [f"{gone:,} deleted"] if (gone := len(self._newest_first) - runs) else []
        self.table.border_title = ", ".join(facts)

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

    def _describe(self) -> None:
        if self.table.entry and self.is_current:
            self.dashboard.selected = self._folder
        self._show_selected()
        self.refresh_bindings()

    def _show_selected(self) -> None:
        entry = self.table.entry
        self.preview.display = self.is_wide and bool(self._newest_first)
        if self.preview.display:
            self.preview.follow(entry)
        rows = [line((f"✗ {self._fault}", "bad"))] if self._fault else []
        if entry:
            rows += [
                *self._notes(entry),
                line((str(self.dashboard.results / entry.folder), "muted")),
            ]
        text, selected = lines(*rows), self.query_one("#selected", Static)
        if selected.content != text:
            fits = all(row.cell_length <= selected.size.width for row in rows)
            selected.update(text, layout=not (fits and selected.size.height == len(rows)))

    def _notes(self, entry: Entry) -> list[Content]:
        """Without a preview, two lines have what a narrow table leaves out."""
        run, notes = entry.run, []
        if run.message:
            is_news = run.is_active and run.message not in run.warnings
            tone = "bad" if run.state in ("refused", "failed") else "" if is_news else "warn"
            notes.append(line((run.message, tone)))
        if entry.is_deleted:
            keys = "" if self.dashboard.read_only else " u restores it, and X erases its files."
            notes.append(line((f"It is deleted.{keys}", "warn")))
        elif run.is_not_known and run.kind == "run":
            notes.append(line(("Press enter to say what the file means.", "strong")))
        if not self.is_wide:
            when = time.strftime("%b %d %H:%M", time.localtime(run.submitted))
            best = f"best {number(plan.value)}" if (plan := entry.standing.better_plan) else ""
            outcome = when, run.objective, best, time_left(run), nature_of(run), entry.tags
            for facts in ((*outcome, entry.note.text), (entry.search,)):
                text = line(" · ".join(filter(None, facts)))
                notes.append(text.truncate(self.app.size.width - 2, ellipsis=True))
        return notes

    def applies(self, action: str) -> bool:
        return not self.why_not(action)

    def why_not(self, action: str) -> str:
        """Empty if it applies."""
        entry = self.table.entry
        if action == "start_daemon":
            is_absent = self._snapshot.is_loaded and not self._snapshot.daemon
            return "" if is_absent else "A daemon is running already."
        if action == "filter":
            return "" if self._newest_first else "There is no run."
        if action == "undo":
            is_possible = self.noter.deletions or (entry and entry.is_deleted)
            return (
                "" if is_possible else "Nothing to undo. The filter deleted shows older deletions."
            )
        if action in ending.ACTIONS:
            return ending.why_not(self.run, action)
        if action not in _NEEDING_A_RUN:
            return ""
        if not entry:
            return "There is no run."
        if entry.is_deleted and action in ("open", "compare", *_REPEATING):
            return "It is deleted. u restores it."
        if action == "delete" and entry.run.is_active and not self.table.marked:
            return "It has not ended yet. Stop it or cancel it first."
        return _why_not_repeated(entry.run, action) if action in _REPEATING else ""

    async def action_open(self) -> None:
        shell, run = self.dashboard, self.run
        if (
            run
            and run.is_not_known
            and (source := ProblemSource.of_run(shell.results / shell.selected, run))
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

    def _ask(self, action: Action) -> None:
        self.dashboard.ask(action, self._folder)

    def action_stop(self) -> None:
        self._ask("stop")

    def action_cancel(self) -> None:
        ending.cancel(self.dashboard, self._folder)

    def action_rerun(self) -> None:
        from fastui.screens.submit import Rerun

        run, shell = self.run, self.dashboard
        if run and (source := ProblemSource.of_run(shell.results / self._folder, run)):
            shell.push_screen(Rerun(shell, self._folder, source))
        else:
            # A study has no form.
            self._ask("rerun")

    def action_continue(self) -> None:
        self._ask("continue")

    def action_certify(self) -> None:
        self._ask("certify")

    def action_sort(self) -> None:
        self.table.sort_by_next()

    def action_reverse(self) -> None:
        self.table.reverse()

    def action_group(self) -> None:
        self.table.toggle_groups()

    def _mark(self, names: set[str]) -> None:
        self.table.marked = names
        self.table.refresh()
        self._show_title()
        self.refresh_bindings()

    def action_mark(self) -> None:
        self._mark(self.table.marked ^ {self._folder})

    def action_mark_all(self) -> None:
        marked, shown = self.table.marked, {entry.folder for entry in self.table.entries}
        self._mark(set() if shown <= marked else marked | shown)

    def action_compare(self) -> None:
        from fastui.report.side_by_side import read_compared
        from fastui.screens.runs.compare import CompareView

        marked, run = self.table.marked, self.run
        if len(marked) > 1:
            entries = self._chosen
        elif marked:
            entries = [e for e in self._newest_first if e.folder in (*marked, self._folder)]
        else:
            entries = [e for e in self.table.newest_first if run and e.run.name == run.name]
        entries = self.table.ordered([entry for entry in entries if entry.run.kind == "run"])

        async def show() -> None:
            runs = await self.dashboard.reader.call(read_compared, self.dashboard.results, entries)
            if self.app.screen is self:
                self.app.push_screen(CompareView(runs))

        if len(entries) > 1:
            self.compute("comparing", show)
        else:
            self.dashboard.tell("Mark two or more runs with m. A study cannot be among them.")

    def action_tag(self) -> None:
        self.noter.tag(self._chosen)

    def action_note(self) -> None:
        self.noter.note(self._chosen)

    async def action_delete(self) -> None:
        if wants_deleted(self._applied):
            self.noter.erase(self._chosen)
        else:
            await self.noter.delete(self._chosen)

    async def action_undo(self) -> None:
        if wants_deleted(self._applied) and self._chosen:
            await self.noter.restore([entry.folder for entry in self._chosen])
        else:
            await self.noter.restore(names := self.noter.deletions[-1])
            self.table.move_to_folder(names[0])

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
        """One thing at a time, so that marks can be gathered under several filters."""
        if self.cancel():
            return
        if not self.filter.display:
            self.table.marked = set()
        self.filter.value, self.filter.display = "", False
        self.set_focus(self.table)
        self._list()
