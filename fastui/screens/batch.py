"""What the views of a study and of a trade-off share. Each shows a batch of trials."""

from pathlib import Path

from fastui.screens import ending
from fastui.screens.base import BaseView
from fastui.screens.shell import OpenedTrial
from solver.jobs import Record


class BatchView(BaseView):
    NAME = "run"
    WRITING = ("stop", "cancel")

    def __init__(self) -> None:
        super().__init__()
        self._folder = Path()
        self._run: Record | None = None
        """The record as it was when the folder was last read."""

    def action_stop(self) -> None:
        self.dashboard.ask("stop", self._folder.name)

    def action_cancel(self) -> None:
        ending.cancel(self.dashboard, self._folder.name)

    def action_copy(self) -> None:
        self.dashboard.copy_path(self._folder)

    def _show_as_run(self, folder: Path, trial: OpenedTrial) -> None:
        """Unless the user has left the batch in `folder` while its trial was being opened."""
        if self.is_active and self._folder == folder:
            self.dashboard.trial = trial
            self.dashboard.call_later(self.dashboard.action_view, "run")
