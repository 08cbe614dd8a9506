"""The dashboard: its views, the keys that work everywhere, and the clock that feeds them."""

import asyncio
import gc
import os
import signal
import sys
from collections.abc import Iterable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from textual import events
from textual.app import SystemCommand
from textual.binding import Binding
from textual.filter import Monochrome, NoColor
from textual.screen import Screen
from textual.widgets import Input

from fastui.screens.base import BaseView
from fastui.screens.palette import RunsByName
from fastui.screens.shell import Shell
from fastui.widgets.bars import VIEWS
from fastui.widgets.table import RowTable
from fastui.work.backlog import Backlog, backlog_of
from fastui.work.source import ProblemSource
from fastui.work.store import Snapshot, Store

THEMES = {"dark": "textual-dark", "light": "textual-light", "terminal": "ansi-dark"}
TICK = 0.5
SETTLING = 40


def _view(name: str) -> BaseView:
    """A view is imported when it is first shown, which keeps the start quick."""
    view: BaseView = getattr(import_module(f"fastui.screens.{name}"), f"{name.title()}View")()
    return view


class Dashboard(Shell, inherit_bindings=False):
    TITLE = "fastui"
    CSS_PATH = "dashboard.tcss"
    ALLOW_SELECT = False
    NOTIFICATION_TIMEOUT = 4
    COMMANDS = {*Shell.COMMANDS, RunsByName}
    MODES = {name: partial(_view, name) for name in (*VIEWS, "study", "tradeoff", "daemon")}
    BINDINGS = [
        *(Binding(str(i), f"view('{name}')", show=False) for i, name in enumerate(VIEWS, 1)),
        Binding("D", "view('daemon')", show=False),
        Binding("question_mark", "help", "Help"),
        Binding("q", "quit", "Quit"),
        Binding("ctrl+c", "quit", show=False, priority=True),
        Binding("colon", "command_palette", show=False),
        Binding("t", "next_theme", show=False),
        Binding("slash", "filter_table", show=False),
    ]

    def __init__(
        self,
        inbox: Path,
        results: Path,
        read_only: bool = False,
        theme: str | None = None,
        explored: ProblemSource | None = None,
        imported: tuple[dict[str, Any], Path] | None = None,
    ) -> None:
        super().__init__(inbox, results, read_only, explored)
        self._imported = imported
        self._store, self._looking = Store(inbox, results), asyncio.Lock()
        self.animation_level = "none"
        if self.no_color:
            # Textual chose its filter for the first theme; it makes the terminal's colours black.
            self._filters = [
                NoColor() if isinstance(line_filter, Monochrome) else line_filter
                for line_filter in self._filters
            ]
        is_plain = self.no_color or self.console.color_system not in ("256", "truecolor")
        self.theme = THEMES[theme or ("terminal" if is_plain else "dark")]

    def on_mount(self) -> None:
        self.switch_mode("cliques" if self._explored else "runs")
        if self._imported:
            self.open_import(*self._imported)
        self.run_worker(self._watch())

    async def on_event(self, event: events.Event) -> None:
        """Finish with each key before looking at the next.

        Over a slow link keys arrive in bursts. Textual would hand them all to the widget that has
        the focus at that moment, and the text after a `/` would be run as commands.
        """
        screen = self.screen_stack[-1] if self.screen_stack else None
        is_ours = type(screen).__module__.startswith("fastui.")
        if not (screen and is_ours and isinstance(event, events.Key) and not event.is_forwarded):
            await super().on_event(event)
            return
        field = screen.focused if isinstance(screen.focused, Input) else None
        if field and event.is_printable and event.character:
            field.replace(event.character, *field.selection)
        elif field and event.key == "enter" and isinstance(screen, BaseView):
            screen.end_search(field)
        elif (active := screen.active_bindings.get(event.key)) and active.enabled:
            await self.run_action(active.binding.action, active.node)
            for _ in range(SETTLING):
                if self.screen is screen or self.screen.focused or not self.screen.AUTO_FOCUS:
                    break
                await asyncio.sleep(0.005)
        elif (
            isinstance(screen, BaseView)
            and not field
            and (event.is_printable or event.key == "enter")
        ):
            self.clear_notifications()
            self.tell(screen.refusal(event.key))

    def _look(self) -> tuple[Snapshot, Backlog]:
        snapshot = self._store.look()
        if snapshot is self.snapshot and not self.backlog.running:
            return snapshot, self.backlog
        return snapshot, backlog_of(snapshot, self.inbox)

    async def _watch(self) -> None:
        while True:
            await self.look()
            await asyncio.sleep(TICK)

    async def look(self) -> None:
        try:
            async with self._looking:
                self.snapshot, self.backlog = await asyncio.to_thread(self._look)
        except OSError as error:
            self.complain(str(error))
        for screen in self.screen_stack:
            if isinstance(screen, BaseView):
                screen.tick()

    async def action_view(self, name: str) -> None:
        # The inspector lies on top of its view, and must not outlast the choice of a run.
        while len(self.screen_stack) > 1 and isinstance(self.screen, BaseView):
            await self.pop_screen()
        if name == "run" and self.record and self.record.kind != "run":
            name = self.record.kind
        if name != self.current_mode:
            await self.switch_mode(name)
        if isinstance(self.screen, BaseView):
            self.screen.tick()

    def new_run(self, settings: dict[str, Any] | None = None) -> None:
        from fastui.screens.submit import Submit

        self.push_screen(Submit(self, settings or {}))

    def open_import(self, settings: dict[str, Any], recipe: Path) -> None:
        from fastui.screens.importing.view import ImportView
        from solver.jobs import ImportDraft

        self.attempt(lambda: self.push_screen(ImportView(ImportDraft.of(settings), recipe)))

    def action_filter_table(self) -> None:
        from fastui.screens.dialogs import Question

        if isinstance(table := self.focused, RowTable):
            question = Question(
                "Filter", "Show the rows that have this; nothing shows all.", table.word
            )
            self.push_screen(question, lambda word: table.filter(word or ""))
        else:
            self.tell("There is no table to filter here.")

    def action_next_theme(self) -> None:
        themes = list(THEMES.values())
        self.theme = themes[(themes.index(self.theme) + 1) % len(themes)]

    def _explained(self, screen: Screen[Any]) -> list[Binding]:
        return [item for item in screen.BINDINGS if isinstance(item, Binding) and item.tooltip]

    def action_help(self) -> None:
        from fastui.screens.dialogs import Help

        if isinstance(view := self.screen, BaseView):
            bindings = self._explained(view)
            allowed = [b for b in bindings if not (self.read_only and b.action in view.WRITING)]
            self.push_screen(
                Help(view.ABOUT, [(self.get_key_display(b), b.tooltip) for b in allowed])
            )

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for binding in self._explained(screen):
            if screen.check_action(binding.action.partition("(")[0], ()):
                title = f"{binding.description} ({self.get_key_display(binding)})"
                yield SystemCommand(
                    title, binding.tooltip, partial(screen.run_action, binding.action)
                )
        for digit, name in enumerate(VIEWS, 1):
            yield SystemCommand(f"View {name} ({digit})", "", partial(self.action_view, name))
        yield SystemCommand(
            "View daemon (D)", "Its backlog, workers and log", partial(self.action_view, "daemon")
        )
        yield SystemCommand(
            "Theme (t)", "Dark, light, or the terminal's own", self.action_next_theme
        )
        yield SystemCommand("Help (?)", "What this view shows, and its keys", self.action_help)
        yield SystemCommand("Quit (q)", "The daemon and its runs go on", self.action_quit)


def open_dashboard(app: Dashboard) -> int:
    """Returns an exit status."""

    async def guard() -> None:
        """With the terminal gone there is nothing to restore, and trying would spin or hang."""
        loop = asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGHUP, os._exit, 128 + signal.SIGHUP)
        for number in (signal.SIGINT, signal.SIGTERM):
            loop.add_signal_handler(number, app.exit)
        while os.isatty(sys.__stdin__.fileno() if sys.__stdin__ else 0):
            await asyncio.sleep(1)
        os._exit(128 + signal.SIGHUP)

    async def run() -> None:
        guarding = asyncio.create_task(guard())
        await app.run_async()
        guarding.cancel()

    # Rarer collections: a full one over thousands of runs would hold up a key.
    gc.freeze()
    gc.set_threshold(gc.get_threshold()[0], 20, 100)
    asyncio.run(run())
    return app.return_code or 0
