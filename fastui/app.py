"""The dashboard: a live list of runs."""

from pathlib import Path

from rich.text import Text
from textual.app import App, ComposeResult
from textual.widgets import DataTable, Footer, Static

from fastui.words import duration, number, percent
from solver.daemon.control import Control
from solver.daemon.runs import list_runs
from solver.formats.reports import printable

COLUMNS = ("run", "state", "value", "bound", "gap", "time")


class Dashboard(App[None]):
    BINDINGS = [("q,ctrl+c", "quit", "Quit")]

    def __init__(self, inbox: Path, results: Path) -> None:
        super().__init__()
        self.inbox, self.results = inbox, results
        self._shown: list[list[str]] = []

    def compose(self) -> ComposeResult:
        yield Static(markup=False)
        yield DataTable(cursor_type="row")
        yield Footer()

    def on_mount(self) -> None:
        self.query_one(DataTable).add_columns(*COLUMNS)
        self.reload()
        self.set_interval(0.5, self.reload)

    def reload(self) -> None:
        alive = "running" if Control(self.results).status() else "not running"
        self.query_one(Static).update(printable(f"Daemon {alive}. Drop a matrix in {self.inbox}"))
        rows = [
            [
                folder.name,
                run.status or run.state,
                number(run.value),
                number(run.lower_bound),
                percent(run.gap),
                duration(run.seconds),
            ]
            for folder, run in list_runs(self.results)
        ]
        if rows != self._shown:
            self._shown, table = rows, self.query_one(DataTable)
            cursor = table.cursor_row
            table.clear().add_rows([Text(printable(field)) for field in row] for row in rows)
            table.move_cursor(row=cursor)


def open_dashboard(inbox: Path, results: Path) -> None:
    Dashboard(inbox, results).run()
