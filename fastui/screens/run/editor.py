"""The edits to one run's plan, which the run view and the inspector share."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path

from textual.binding import Binding

from fastui.screens.dialogs import Question
from fastui.screens.shell import Shell
from fastui.work import editing, sending, unsent
from fastui.work.editing import Edit, EditKind, Edits, Examination
from fastui.work.helper import Failure
from solver import InputError
from solver.jobs import Record
from solver.words import counted

KEYS = [
    Binding(
        "S", "send", "Send", tooltip="Have the daemon mend the edited assignment, as a new run"
    ),
    Binding("u", "undo", "Undo", tooltip="Undo an edit"),
    Binding("M", "edit('move')", "Move", tooltip="Move this transmitter, and fix it there"),
    Binding("f", "edit('fix')", "Fix", tooltip="Fix or unfix this transmitter"),
    Binding("b", "edit('block')", "Block", tooltip="Block channels for this cell, or for all"),
    Binding("U", "redo", "Redo", tooltip="Redo an edit"),
]
WHY_NOT = {
    "send": "There is no edit to send. Move, fix or block first.",
    "undo": "There is no edit to undo.",
    "redo": "There is no edit to redo.",
}


class Editor:
    """`listeners` are told of each change of `examination` or `trouble`."""

    def __init__(self, dashboard: Shell, folder: Path, run: Record, labels: list[str]) -> None:
        self.dashboard, self.folder, self.run, self._labels = dashboard, folder, run, labels
        self.edits: Edits = ()
        self._undone: Edits = ()
        self.examination: Examination | None = None
        self.trouble, self._is_asked, self._pending = "", False, 0
        self.listeners: list[Callable[[], None]] = []
        self._turn = asyncio.Lock()

    def can(self, action: str) -> bool:
        """For the actions of `WHY_NOT`. An edit that still awaits its verdict counts."""
        return bool(self._pending or (self._undone if action == "redo" else self.edits))

    def _later(self, work: Callable[[], Awaitable[None]], is_edit: bool = True) -> None:
        """Keys that come faster than their answers are dealt with in order."""

        async def guarded() -> None:
            async with self._turn:
                try:
                    await work()
                except Failure as failure:
                    self.trouble = str(failure)
                    if is_edit:
                        self.dashboard.complain(self.trouble)
                self._pending -= is_edit
                for listener in list(self.listeners):
                    listener()

        self._pending += is_edit
        self.dashboard.run_worker(guarded())

    async def _check(self, edits: Edits) -> None:
        found = await self.dashboard.checker.call(editing.examine, self.folder, self.run, edits)
        self.examination, self.edits, self.trouble = found, edits, ""

    async def _save(self, edits: Edits) -> None:
        if self.dashboard.read_only:
            return
        try:
            await asyncio.to_thread(unsent.save, self.folder, self._labels, edits)
        except OSError as error:
            place = unsent.path_for(self.folder).parent
            self.dashboard.complain(f"The edits are not saved in {place}: {error.strerror}.")

    async def _adopt(self, edits: Edits, undone: Edits) -> None:
        await self._check(edits)
        self._undone = undone
        await self._save(edits)

    def examine(self) -> None:
        if not self._is_asked:
            self._is_asked = True
            self._later(lambda: self._check(self.edits), is_edit=False)

    def restore(self) -> None:
        """Take up the edits that this user left unsent."""

        async def restore() -> None:
            try:
                if edits := await asyncio.to_thread(unsent.load, self.folder, self._labels):
                    await self._check(edits)
                    self.dashboard.tell(f"Took up {counted(len(edits), 'unsent edit')}.")
            except InputError as error:
                self.dashboard.complain(str(error))
            except Failure as failure:
                cause = f"the unsent edits no longer apply ({str(failure).rstrip('.')})"
                path = unsent.path_for(self.folder)
                self.dashboard.complain(str(InputError(cause, unsent.REMEDY, str(path))))

        if not self.run.is_active:
            self._later(restore, is_edit=False)

    def edit(self, kind: EditKind, transmitter: int, label: str, usual: str) -> None:
        def apply(text: str | None) -> None:
            if text or kind == "fix":
                edit = Edit(kind, transmitter, text or "")
                self._later(lambda: self._adopt((*self.edits, edit), ()))

        if self.run.is_active:
            self.dashboard.tell("The assignment still changes. Stop the run first: s in view 2.")
        elif kind == "move":
            text = f"Move {label} to which channel, or MHz?"
            self.dashboard.push_screen(Question("Move", text, usual), apply)
        elif kind == "block":
            text = f"Block which channels for {label}? Begin with all to block them for all."
            self.dashboard.push_screen(Question("Block", text, usual), apply)
        else:
            apply(None)

    def undo(self) -> None:
        async def undo() -> None:
            if self.edits:
                await self._adopt(self.edits[:-1], (self.edits[-1], *self._undone))

        self._later(undo)

    def redo(self) -> None:
        async def redo() -> None:
            if self._undone:
                await self._adopt((*self.edits, self._undone[0]), self._undone[1:])

        self._later(redo)

    def send(self) -> None:
        async def send() -> None:
            if not self.edits:
                self.dashboard.tell(WHY_NOT["send"])
                return
            shell, plan, channels = self.dashboard, (self.folder, self.run, self.edits), None
            if self.examination and not self.examination.is_valid:
                shell.tell("Checking that the rest can be mended…")
            if lack := await shell.checker.call(sending.lack_of_room, *plan):
                shell.clear_notifications()
                question = Question("Widen the band?", lack.question, lack.suggested)
                if not (channels := await shell.push_screen_wait(question)):
                    shell.tell("Nothing was sent. The edits are kept.")
                    return
            what = await shell.checker.call(sending.send, *plan, shell.inbox, channels)
            await self._save(())
            self.dashboard.dropped(f"the edited assignment, {what},")
            self._undone = ()
            await self._check(())

        self._later(send)
