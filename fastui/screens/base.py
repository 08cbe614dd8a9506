"""The base class of the dashboard's views, with their top bar and key bar."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, ClassVar, cast

from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import Input
from textual.worker import Worker

from fastui.daemon_words import in_brief
from fastui.screens.shell import Shell
from fastui.widgets.bars import KeyBar, TopBar
from fastui.work.helper import Failure
from solver import InputError
from solver.daemon import start_daemon


class BaseView(Screen[None]):
    NAME: ClassVar[str]
    ABOUT: ClassVar[str]
    """A few sentences for the help dialog."""
    WRITING: ClassVar[tuple[str, ...]] = ()
    """The actions that read-only mode takes away."""
    AUTO_FOCUS = ""
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (140, "-wide")]

    def __init__(self) -> None:
        super().__init__()
        self.doing = ""
        """What is being computed for this view, if anything."""
        self._worker: Worker[None] | None = None

    @property
    def dashboard(self) -> Shell:
        return cast(Shell, self.app)

    @property
    def is_wide(self) -> bool:
        return self.app.size.width >= 140

    def compose(self) -> ComposeResult:
        yield TopBar(self.NAME)
        yield from self.body()
        yield KeyBar()

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def catch_up(self) -> None:
        """Called on showing the view, and twice a second after. Must redraw only what changed."""

    def end_search(self, field: Input) -> None:
        """Called on Enter in the view's search field."""

    def on_screen_resume(self) -> None:
        self.tick()

    def tick(self) -> None:
        if not (self.is_mounted and self.app.is_running):
            # Only some of its widgets exist.
            return
        shell = self.dashboard
        self.query_one(TopBar).show(in_brief(shell.snapshot, shell.backlog), shell.read_only)
        self.catch_up()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return not (self.dashboard.read_only and action in self.WRITING) and self.applies(action)

    def applies(self, action: str) -> bool:
        return True

    def why_not(self, action: str) -> str:
        """For an action that does not apply."""
        return "That does not apply now."

    def refusal(self, key: str) -> str:
        """What to say of a key that has done nothing."""
        for binding in self.BINDINGS:
            if isinstance(binding, Binding) and key in binding.key.split(","):
                action = binding.action.partition("(")[0]
                is_barred = self.dashboard.read_only and action in self.WRITING
                return "The dashboard is read-only." if is_barred else self.why_not(action)
        return "That key does nothing here. ? lists those that do."

    def compute(self, doing: str, work: Callable[[], Awaitable[Any]]) -> None:
        """Run `work` in place of any before it. A failure becomes a message."""

        async def guarded() -> None:
            try:
                await work()
            except Failure as failure:
                self.failed(str(failure))
            if self._worker is worker:
                self.set_doing("")

        worker = self._worker = self.run_worker(guarded, exclusive=True)
        self.set_doing(doing)

    def failed(self, message: str) -> None:
        self.dashboard.complain(message)

    def cancel(self) -> bool:
        """False if nothing was being computed."""
        if not (self.doing and self._worker):
            return False
        self._worker.cancel()
        self.set_doing("")
        return True

    def set_doing(self, doing: str) -> None:
        self.doing = doing
        self.refresh_bindings()

    def action_start_daemon(self) -> None:
        """For the views that give it a key."""

        async def start() -> None:
            folders = self.dashboard.inbox, self.dashboard.results
            try:
                await asyncio.to_thread(start_daemon, ["-m", "fastui"], *folders)
            except (InputError, OSError) as error:
                self.dashboard.complain(str(error))

        if not self.doing:
            self.compute("starting the daemon", start)
