"""The daemon's view: its backlog, its workers and its log; and starting and stopping it."""

import os

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.widgets import Static

from fastui.captions import state_of
from fastui.daemon_words import in_full, memory_text, roughly, workers_title
from fastui.screens.base import BaseView
from fastui.screens.dialogs import Confirm
from fastui.screens.reader import ReaderView
from fastui.widgets.pager import Pager
from fastui.widgets.rows import RowsColumn
from fastui.widgets.table import RowTable
from fastui.widgets.text import Toned, line, lines
from fastui.work.backlog import Backlog
from solver.daemon import Control
from solver.words import counted, duration

# On a narrow screen, more workers than this scroll.
MOST_WORKERS_SHOWN = 3
TABLE_FRAME = 3


class DaemonView(BaseView):
    NAME = "daemon"
    ABOUT = (
        "The backlog is all that runs, is queued, or still lies in the inbox. Its longest time "
        "follows from the time limits. Most runs end sooner, so once a few have ended, their pace "
        "gives an estimate. A CPU load of 100% is one core. A daemon that is stopped saves its "
        "runs, and the next one resumes them."
    )
    WRITING = ("start_daemon", "stop")
    AUTO_FOCUS = "Pager"
    BINDINGS = [
        Binding(
            "d", "start_daemon", "Start daemon", tooltip="Start a daemon; it outlives the dashboard"
        ),
        Binding("s", "stop", "Stop", tooltip="Stop the daemon; its runs are saved, and resume"),
        Binding(
            "enter", "open", "Open", key_display="enter", tooltip="Open this run, or the whole log"
        ),
        Binding("slash", "search", "Search", tooltip="Search the log, or filter this table"),
        Binding("escape", "back", "Back", key_display="esc"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self._shown: Backlog | None = None
        self._folders: dict[RowTable, list[str]] = {}
        """For each table, the run folders of its first rows."""

    @property
    def control(self) -> Control:
        return Control(self.dashboard.results)

    def body(self) -> ComposeResult:
        self.summary = Static(id="summary")
        self.backlog = RowTable(
            RowsColumn("job", 24, most=44, is_label=True),
            RowsColumn("limit", 8, right=True),
            RowsColumn("starts in", 9, right=True),
            RowsColumn("state", 20, most=100),
            id="backlog",
            title="Backlog",
        )
        self.worker_rows = RowTable(
            RowsColumn("process", 8, right=True),
            RowsColumn("CPU", 5, right=True),
            RowsColumn("memory", 8, right=True),
            RowsColumn("run", 20, most=70, is_label=True),
            id="workers",
        )
        self.pager = Pager(self.control.log, starts_at_end=True, title="Log")
        yield from (self.summary, Vertical(self.backlog, self.worker_rows, id="work"), self.pager)

    def on_resize(self) -> None:
        rows = min(max(self.worker_rows.count, 1), MOST_WORKERS_SHOWN)
        self.worker_rows.styles.height = "1fr" if self.is_wide else rows + TABLE_FRAME

    def catch_up(self) -> None:
        self.pager.catch_up()
        daemon, backlog = self.dashboard.snapshot.daemon, self.dashboard.backlog
        if backlog is self._shown or not self.dashboard.snapshot.is_loaded:
            return
        self._shown = backlog
        text = lines(*map(line, in_full(daemon, backlog)))
        if self.summary.content != text:
            self.summary.update(text)
        self._show_backlog(backlog)
        self._show_workers()
        self.refresh_bindings()

    def _show_backlog(self, backlog: Backlog) -> None:
        snapshot, entries = self.dashboard.snapshot, backlog.running + backlog.queued
        files = [name for name in snapshot.waiting if name not in snapshot.runs]
        is_at_work = snapshot.daemon and not snapshot.daemon.paused

        def row(index: int) -> list[Toned]:
            if index >= len(entries):
                name = files[index - len(entries)]
                return [name, "", "", (snapshot.waiting[name], "warn")]
            entry, place = entries[index], index - len(backlog.running)
            reason = snapshot.waiting.get(entry.folder)
            return [
                entry.folder,
                duration(max(round(entry.limit), 1)) if entry.limit else "",
                roughly(backlog.starts[place]) if is_at_work and place >= 0 else "",
                (reason, "warn") if reason else state_of(entry.run),
            ]

        self._folders[self.backlog] = [entry.folder for entry in entries]
        self.backlog.show(len(entries) + len(files), row, ["Nothing waits."])

    def _show_workers(self) -> None:
        daemon = self.dashboard.snapshot.daemon
        workers = daemon.processes if daemon else []
        rows: list[list[Toned]] = [
            [
                str(worker.pid),
                f"{worker.cpu_percent}%" if worker.memory else "-",
                memory_text(worker.memory) if worker.memory else "-",
                worker.run or ("idle", "muted"),
            ]
            for worker in workers
        ]
        self._folders[self.worker_rows] = [worker.run for worker in workers]
        self.worker_rows.show_all(rows, "None is running.")
        self.worker_rows.border_title = workers_title(daemon)
        self.on_resize()

    def _chosen_run(self) -> str:
        if not isinstance(table := self.focused, RowTable) or table.index is None:
            return ""
        folders = self._folders[table]
        return folders[table.index] if table.index < len(folders) else ""

    def applies(self, action: str) -> bool:
        return not self.why_not(action)

    def why_not(self, action: str) -> str:
        """Empty if the action can be taken."""
        snapshot = self.dashboard.snapshot
        if action == "start_daemon" and (snapshot.daemon or self.doing or not snapshot.is_loaded):
            return "A daemon is running already."
        if action == "stop":
            return self._why_not_stop()
        return ""

    def _why_not_stop(self) -> str:
        if not (daemon := self.dashboard.snapshot.daemon):
            return "No daemon is running."
        if daemon.is_stopping:
            return "It is stopping already."
        if not daemon.pid:
            return "It is still starting."
        if not daemon.started:
            return f"This daemon is of an earlier version. Stop it with: kill {daemon.pid}"
        if not os.access(self.control.requests, os.W_OK):
            return f"Only those who may write to {self.control.requests} may stop the daemon."
        return ""

    def action_stop(self) -> None:
        def stop(is_sure: bool | None) -> None:
            if is_sure:
                self.dashboard.attempt(self.control.ask_to_stop)

        backlog, text = self.dashboard.backlog, "Stop the daemon, for everyone who uses it?"
        if backlog.size:
            jobs = counted(backlog.size, "unfinished job")
            text += f" Nothing is lost: the next daemon goes on with the {jobs}."
        if not os.access(self.control.folder, os.W_OK):
            text += " You may not start it again; that takes its owner, or an administrator."
        self.app.push_screen(Confirm("Stop the daemon", text), stop)

    async def action_open(self) -> None:
        if not isinstance(self.focused, RowTable):
            self._read_log(starts_search=False)
        elif folder := self._chosen_run():
            await self.dashboard.open_run(folder)
        else:
            self.dashboard.tell("There is no run in this row.")

    async def action_search(self) -> None:
        if isinstance(self.focused, RowTable):
            await self.app.run_action("filter_table")
        else:
            self._read_log(starts_search=True)

    def _read_log(self, starts_search: bool) -> None:
        def read() -> None:
            log = self.control.log
            self.app.push_screen(
                ReaderView(log, self.NAME, starts_at_end=True, starts_search=starts_search)
            )

        self.dashboard.attempt(read)

    async def action_back(self) -> None:
        if isinstance(self.focused, RowTable) and self.focused.word:
            self.focused.filter("")
        else:
            await self.dashboard.action_view("runs")
