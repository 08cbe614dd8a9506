"""Tagging, noting and deleting runs."""

import asyncio
import re
from collections.abc import Callable, Collection, Sequence

from msgspec.structs import replace

from fastui.listing.entries import Entry
from fastui.screens.dialogs import Confirm, Question
from fastui.screens.shell import Shell
from solver import InputError
from solver.daemon import erase_runs
from solver.jobs import Note, change_notes
from solver.model import quoted
from solver.words import counted, printable

_TAG = re.compile(r"\w[\w.:/+-]*")


def _named(entries: Sequence[Entry]) -> str:
    return entries[0].folder if len(entries) == 1 else counted(len(entries), "run")


class Noter:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self.deletions: list[list[str]] = []
        """The folders of each deletion that has not been undone, oldest first."""

    async def _attempt(self, action: Callable[[], None]) -> bool:
        """The list shows the outcome before the next key is looked at."""
        try:
            await asyncio.to_thread(action)
        except (InputError, OSError) as error:
            self._shell.complain(str(error))
            return False
        await self._shell.look()
        return True

    async def _change(self, names: Collection[str], change: Callable[[str, Note], Note]) -> bool:
        return await self._attempt(lambda: change_notes(self._shell.results, names, change))

    def tag(self, entries: Sequence[Entry]) -> None:
        """The field has the tags that all of them have. A run's other tags stay."""
        shared = [tag for tag in entries[0].note.tags if all(tag in e.note.tags for e in entries)]

        async def accept(answer: str | None) -> None:
            if answer is None:
                return
            wanted = answer.replace(",", " ").replace("#", " ").split()
            if wrong := [tag for tag in wanted if not _TAG.fullmatch(tag)]:
                self._shell.complain(
                    f"{quoted(wrong[0])} is not a valid tag. Use letters, digits and -."
                )
                return

            def change(name: str, note: Note) -> Note:
                others = [tag for tag in note.tags if tag not in shared]
                return replace(note, tags=tuple(dict.fromkeys([*others, *wanted])))

            await self._change([entry.folder for entry in entries], change)

        text = f"The tags of {_named(entries)}, with spaces between them."
        self._shell.push_screen(Question("Tag", text, printable(" ".join(shared))), accept)

    def note(self, entries: Sequence[Entry]) -> None:
        """A note that all of them have is replaced. Different notes are added to."""
        is_shared = len({entry.note.text for entry in entries}) == 1

        async def accept(answer: str | None) -> None:
            def change(name: str, note: Note) -> Note:
                kept = "" if is_shared else note.text
                return replace(note, text="; ".join(filter(None, (kept, answer))))

            if answer is not None:
                await self._change([entry.folder for entry in entries], change)

        text = f"{'The note of' if is_shared else 'Add this to the notes of'} {_named(entries)}."
        shown = printable(entries[0].note.text) if is_shared else ""
        self._shell.push_screen(Question("Note", text, shown), accept)

    async def delete(self, entries: Sequence[Entry]) -> None:
        ended = [entry for entry in entries if not entry.run.is_active]
        if not ended:
            self._shell.tell("They have not ended yet. Stop them or cancel them first.")
            return
        dates = {entry.folder: entry.run.submitted for entry in ended}
        if await self._change(dates, lambda name, note: replace(note, deleted=dates[name])):
            self.deletions.append(list(dates))
            active = len(entries) - len(ended)
            kept = f" Kept {counted(active, 'active run')}." if active else ""
            self._shell.tell(f"Deleted {_named(ended)}; u undoes that.{kept}")

    async def restore(self, names: Collection[str]) -> None:
        restored = set(names)
        if await self._change(restored, lambda name, note: replace(note, deleted=None)):
            self._forget(restored)
            self._shell.tell(f"Restored {counted(len(restored), 'run')}.")

    def erase(self, entries: Sequence[Entry]) -> None:
        names = {entry.folder for entry in entries}

        async def accept(is_sure: bool | None) -> None:
            if is_sure and await self._attempt(lambda: erase_runs(self._shell.results, names)):
                self._forget(names)
                self._shell.tell(f"Erased {_named(entries)}.")

        text = f"Remove the files of {_named(entries)} from the disk? This cannot be undone."
        self._shell.push_screen(Confirm("Erase", text), accept)

    def _forget(self, names: set[str]) -> None:
        left = ([name for name in deletion if name not in names] for deletion in self.deletions)
        self.deletions = list(filter(None, left))
