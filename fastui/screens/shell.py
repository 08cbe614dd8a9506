"""What the dashboard offers its views: the state that they share, and ways to speak and act."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from textual.app import App

from fastui.listing.best import RunStanding, standing_of
from fastui.work.backlog import Backlog
from fastui.work.helper import Helper
from fastui.work.source import ProblemSource
from fastui.work.store import Snapshot
from solver import InputError
from solver.daemon import Action, Changeable, Control
from solver.jobs import Record
from solver.words import printable


class OpenedTrial(NamedTuple):
    """A trial as a run. Its folder is a temporary one if the results may not be written."""

    study: str
    name: str
    folder: Path
    run: Record


class Shell(App[None], inherit_bindings=False):
    NO_SOURCE = "No problem is selected. Press 1 and choose a run, or use: fastui explore FILE"
    FIRST_TIME = "The first time ever takes longer, to compile."

    def __init__(
        self, inbox: Path, results: Path, read_only: bool, explored: ProblemSource | None
    ) -> None:
        super().__init__()
        self._inbox, self.results, self.read_only = inbox, results, read_only
        self.snapshot = Snapshot()
        self.backlog = Backlog()
        self.selected = ""
        """The name of the folder that views 2 to 4 show, unless one of its trials is open."""
        self._trial: OpenedTrial | None = None
        self._explored = explored
        self._visit: tuple[str, ProblemSource] | None = None
        self._scratch: TemporaryDirectory[str] | None = None
        self.reader, self.analyser, self.checker = Helper(), Helper(), Helper()
        """Three helpers, so that a long computation does not hold up the reading of a run."""

    @property
    def inbox(self) -> Path:
        """The one that the daemon of these results really watches."""
        daemon = self.snapshot.daemon
        return Path(daemon.inbox) if daemon and daemon.inbox else self._inbox

    @property
    def trial(self) -> OpenedTrial | None:
        """It gives way when something other than its study is selected."""
        if self._trial and self._trial.study != self.selected:
            self._trial = None
        return self._trial

    @trial.setter
    def trial(self, trial: OpenedTrial | None) -> None:
        self._trial = trial

    @property
    def folder(self) -> Path:
        """That of `record`."""
        return self.trial.folder if self.trial else self.results / self.selected

    @property
    def record(self) -> Record | None:
        """What views 2 to 4 show."""
        return self.trial.run if self.trial else self.snapshot.runs.get(self.selected)

    def standing(self, run: Record) -> RunStanding:
        return standing_of(run, self.snapshot.listing.bests)

    @property
    def source(self) -> ProblemSource | None:
        if self.visited:
            return self.visited
        run = self.record
        return self._explored or (ProblemSource.of_run(self.folder, run) if run else None)

    @property
    def is_exploring(self) -> bool:
        return bool(self._explored or self.visited)

    @property
    def visited(self) -> ProblemSource | None:
        """A problem opened from the plot. It gives way when another run is selected."""
        if self._visit and self._visit[0] != self.selected:
            self._visit = None
        return self._visit[1] if self._visit else None

    def visit(self, source: ProblemSource | None) -> None:
        self._visit = (self.selected, source) if source else None

    @property
    def scratch(self) -> Path:
        """A folder that lasts as long as the dashboard."""
        self._scratch = self._scratch or TemporaryDirectory(prefix="fastui-")
        return Path(self._scratch.name)

    async def open_run(self, name: str = "") -> None:
        self._explored, self._visit, self.selected = None, None, name or self.selected
        self.trial = None
        await self.action_view("run")

    def on_unmount(self) -> None:
        self.reader.close()
        self.analyser.close()
        self.checker.close()
        if self._scratch:
            self._scratch.cleanup()

    def tell(self, message: str) -> None:
        self.notify(printable(message), markup=False)

    def complain(self, message: str) -> None:
        self.notify(printable(message), title="Failed", severity="error", timeout=8, markup=False)

    def attempt(self, action: Callable[[], object]) -> bool:
        try:
            action()
        except (InputError, OSError) as error:
            self.complain(str(error))
            return False
        return True

    def ask(self, action: Action, name: str, settings: Changeable | None = None) -> None:
        """Ask the daemon to do something with a run."""
        if self.attempt(lambda: Control(self.results).ask(action, name, settings)):
            later = "" if self.snapshot.daemon else " It happens when a daemon runs: press D."
            self.tell(f"Asked to {action} {name}.{later}")

    def copy_path(self, path: Path) -> None:
        self.copy_to_clipboard(str(path.absolute()).encode(errors="replace").decode())
        self.tell(f"Copied, if the terminal allows it: {path.absolute()}")

    def dropped(self, what: str) -> None:
        later = "" if self.snapshot.daemon else " No daemon is running: press D."
        self.tell(f"Dropped {what} into the inbox.{later}")

    def new_run(self, settings: dict[str, Any] | None = None) -> None:
        """Open the form, with these settings filled in."""
        raise NotImplementedError

    def open_import(self, settings: dict[str, Any], recipe: Path) -> None:
        """For a job with these settings. Its recipe will be saved to the path `recipe`."""
        raise NotImplementedError

    async def look(self) -> None:
        """Bring the snapshot and the views up to date now."""
        raise NotImplementedError

    async def action_view(self, name: str) -> None:
        raise NotImplementedError
