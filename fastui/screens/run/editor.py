"""The edits to one run's plan, which the run view and the inspector share."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path

from textual.binding import Binding

from fastui.screens.dialogs import Question
from fastui.screens.shell import Shell
from fastui.work import study
from fastui.work.helper import Failure
from fastui.work.study import Edit, Edits, Findings
from solver.jobs import Record

KEYS = [
    Binding("m", "edit('move')", "Move", tooltip="Move this transmitter, and lock it there"),
    Binding("f", "edit('lock')", "Lock", tooltip="Lock or unlock this transmitter"),
    Binding("b", "edit('block')", "Block", tooltip="Block channels for this cell, or for all"),
    Binding("u", "undo", "Undo", tooltip="Undo an edit"),
    Binding("s", "send", "Send", tooltip="Have the daemon mend the edited plan, as a new run"),
]


class Editor:
    """`listeners` are told of each change of `findings` or `trouble`."""

    def __init__(self, dashboard: Shell, folder: Path, run: Record) -> None:
        self.dashboard, self.folder, self.run = dashboard, folder, run
        self.edits: Edits = ()
        self.findings: Findings | None = None
        self.trouble, self.is_asked = "", False
        self.listeners: list[Callable[[], None]] = []
        self._turn = asyncio.Lock()

    def _later(self, work: Callable[[], Awaitable[None]]) -> None:
        """Keys that come faster than their answers are dealt with in order."""

        async def guarded() -> None:
            async with self._turn:
                try:
                    await work()
                except Failure as failure:
                    self.trouble = str(failure)
                    if self.findings:
                        self.dashboard.complain(self.trouble)
                for listener in list(self.listeners):
                    listener()

        self.dashboard.run_worker(guarded())

    def _change(self, changed: Callable[[Edits], Edits]) -> None:
        async def examine() -> None:
            edits = changed(self.edits)
            found = await self.dashboard.checker.call(study.examine, self.folder, self.run, edits)
            self.findings, self.edits, self.trouble = found, edits, ""

        self.is_asked = True
        self._later(examine)

    def examine(self) -> None:
        if not self.is_asked:
            self._change(lambda edits: edits)

    def edit(self, kind: str, transmitter: int, label: str, usual: str) -> None:
        def apply(text: str | None) -> None:
            if text or kind == "lock":
                self._change(lambda edits: (*edits, Edit(kind, transmitter, text or "")))  # type: ignore[arg-type]

        if self.run.is_active:
            self.dashboard.tell("The plan still changes. Stop the run first: s in view 1.")
        elif kind == "move":
            text = f"Move {label} to which channel, or MHz?"
            self.dashboard.push_screen(Question("Move", text, usual), apply)
        elif kind == "block":
            text = f"Block which channels for {label}? Begin with all to block them for all."
            self.dashboard.push_screen(Question("Block", text, usual), apply)
        else:
            apply(None)

    def undo(self) -> None:
        if self.edits or self._turn.locked():
            self._change(lambda edits: edits[:-1])
        else:
            self.dashboard.tell("There is no edit to undo.")

    def send(self) -> None:
        async def send() -> None:
            if self.dashboard.read_only or not self.edits:
                why = "The dashboard is read-only." if self.edits else "Move, lock or block first."
                self.dashboard.tell(why)
                return
            arguments = self.folder, self.run, self.edits, self.dashboard.inbox
            what = await self.dashboard.checker.call(study.send, *arguments)
            self.dashboard.dropped(f"the edited plan, {what},")

        self._later(send)
