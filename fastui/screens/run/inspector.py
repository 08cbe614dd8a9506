"""One transmitter: its rivals, and what each channel would mean for it."""

import asyncio
import contextlib
from dataclasses import replace

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from fastui.screens.base import BaseView
from fastui.screens.run.editor import KEYS, WHY_NOT, Editor
from fastui.screens.run.heading import edits_line
from fastui.screens.run.plan import in_words
from fastui.widgets.rows import RowsColumn
from fastui.widgets.table import RowTable
from fastui.widgets.text import Toned, fit, line, lines
from fastui.words import standing, stretch_fields
from fastui.work import editing
from fastui.work.helper import Failure
from solver.analysis import Why
from solver.words import number

# The screen waits this long for its content, so as not to be drawn empty first.
FIRST_ANSWER = 0.05
_TONES = {"free": "good", "priced": "warn", "blocked": ""}


def _rival_row(why: Why, index: int) -> list[Toned]:
    rival = why.rivals[index]
    unit = " kHz" if why.unit == "kHz" and rival.apart is not None else ""
    verdict, tone = ("broken", "bad") if rival.broken else ("kept", "")
    if rival.cost:
        verdict, tone = f"costs {number(rival.cost)}", "warn"
    needs = ", ".join(map(in_words, rival.needs))
    fields = rival.label, str(rival.channel), number(rival.apart) + unit, verdict, needs
    return [(text, tone) for text in fields]


class InspectorView(BaseView):
    NAME = "run"
    ABOUT = (
        "A rival is a transmitter that a rule ties to this one. Each row gives its channel, how "
        "far apart the two are, whether the rule is kept, and the rule itself. Below, each channel "
        "is free, priced or blocked for this transmitter, with the main reason. Edits leave the "
        "run as it is, and are kept until you send them."
    )
    WRITING = ("send",)
    AUTO_FOCUS = "#rivals"
    BINDINGS = [
        Binding("enter", "follow", "Rival", key_display="enter", tooltip="Inspect this rival"),
        *KEYS,
        Binding("h,left,backspace", "back", "Back", tooltip="Back to the transmitter before"),
        Binding("escape", "close", "Close", key_display="esc", tooltip="Back to the run"),
    ]

    def __init__(self, editor: Editor, transmitter: int) -> None:
        super().__init__()
        self._editor, self.trail = editor, [transmitter]
        self.why: Why | None = None
        self._answered = asyncio.Event()

    def body(self) -> ComposeResult:
        self.rivals = RowTable(
            RowsColumn("rival", 16, most=30, is_label=True),
            RowsColumn("channel", 7, right=True),
            RowsColumn("distance", 10, right=True),
            RowsColumn("status", 13),
            RowsColumn("rule", 20, most=60),
            id="rivals",
            title="Rivals",
        )
        self.channels = RowTable(
            RowsColumn("channels", 9),
            RowsColumn("MHz", 15),
            RowsColumn("state", 7),
            RowsColumn("cost", 5, right=True),
            RowsColumn("why", 12, most=200, is_label=True),
            id="channels",
        )
        self.head = Static(line("Reading the problem…"), id="head")
        yield from (self.head, self.rivals, self.channels)

    async def on_mount(self) -> None:
        self._editor.listeners.append(self._ask)
        self._ask()
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._answered.wait(), FIRST_ANSWER)

    def on_resize(self, event: events.Resize) -> None:
        if event.size == self.outer_size:
            # A new screen is told the size that it has, and would be drawn once more.
            event.stop()
            event.prevent_default()

    def on_unmount(self) -> None:
        self._editor.listeners.remove(self._ask)

    def _ask(self) -> None:
        async def ask() -> None:
            editor, wanted = self._editor, self.trail[-1]
            try:
                arguments = editor.folder, editor.run, editor.edits, wanted
                why = await editor.dashboard.checker.call(editing.inspect, *arguments)
            except Failure as failure:
                self.head.update(line((str(failure), "bad")))
                return
            if wanted == self.trail[-1] and self.is_attached:
                self._show(why)
                self._answered.set()

        # The dashboard's own worker: cancelling a call would cost the helper its problem.
        self.app.run_worker(ask())

    def _show(self, why: Why) -> None:
        if not self.why or self.why.transmitter != why.transmitter:
            self.rivals.forget()
            self.channels.forget()
        self.why = why
        place = standing(replace(why, fixed=False))
        rows = [line((why.label, "strong"), place, ("   fixed" if why.fixed else "", "key"))]
        if why.trouble:
            rows.append(line((f"Here: {why.trouble}", "warn")))
        if self._editor.edits:
            rows.append(edits_line(self._editor))
        self.head.update(lines(*rows))
        self.refresh_bindings()

        def stretch(index: int) -> list[Toned]:
            tone = _TONES[why.stretches[index].state]
            return [(text, tone) for text in stretch_fields(why, index)]

        mhz = max((len(entry.mhz) for entry in why.stretches), default=0)
        columns = self.channels.columns
        self.channels.columns = (columns[0], columns[1]._replace(width=mhz), *columns[2:])
        alone = ["No rule ties it to one that is on the air."]
        self.rivals.show(len(why.rivals), lambda index: _rival_row(why, index), alone)
        self.channels.show(len(why.stretches), stretch)
        self.channels.border_title = f"Free: {fit(why.free or 'none', 60).rstrip()}"

    def applies(self, action: str) -> bool:
        return action not in WHY_NOT or self._editor.can(action)

    def why_not(self, action: str) -> str:
        return WHY_NOT.get(action) or super().why_not(action)

    def action_close(self) -> None:
        if isinstance(self.focused, RowTable) and self.focused.word:
            self.focused.filter("")
        else:
            self.dismiss()

    def action_follow(self) -> None:
        if not self.why:
            return
        if self.focused is self.rivals:
            rival = None if (at := self.rivals.index) is None else self.why.rivals[at].transmitter
        else:
            rival = None if (at := self.channels.index) is None else self.why.stretches[at].rival
        if rival is None:
            self._editor.dashboard.tell("No rival is on that channel. M moves to the channel.")
        else:
            self.trail.append(rival)
            self._ask()

    def action_back(self) -> None:
        if self.trail[1:]:
            self.trail.pop()
            self._ask()
        else:
            self.dismiss()

    def action_edit(self, kind: editing.EditKind) -> None:
        if not (why := self.why) or why.transmitter != self.trail[-1]:
            self._editor.dashboard.tell("One moment: the transmitter is still being looked at.")
            return
        free = (
            stretch.first
            for stretch in why.stretches
            if stretch.state == "free" and stretch.first != why.channel
        )
        usual = next(free, why.channel) if kind == "move" else why.channel
        if self.focused is self.channels and self.channels.index is not None:
            usual = why.stretches[self.channels.index].first
        self._editor.edit(kind, why.transmitter, why.label, "" if usual is None else number(usual))

    def action_undo(self) -> None:
        self._editor.undo()

    def action_redo(self) -> None:
        self._editor.redo()

    def action_send(self) -> None:
        self._editor.send()
