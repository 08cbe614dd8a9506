"""One transmitter: its rivals, and what each channel would mean for it."""

import asyncio
import contextlib

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Static

from fastui.screens.run.editor import KEYS, Editor
from fastui.widgets.rows import Column
from fastui.widgets.table import Table
from fastui.widgets.text import Toned, fit, line, lines
from fastui.words import number, rival_fields, standing, stretch_fields
from fastui.work import study
from fastui.work.helper import Failure
from solver.analysis import Why

# The screen waits this long for its content, so as not to be drawn empty first.
FIRST_ANSWER = 0.05
_TONES = {"free": "good", "priced": "warn", "blocked": ""}


class Inspector(ModalScreen[None]):
    AUTO_FOCUS = "#rivals"
    BINDINGS = [
        Binding("escape,q", "dismiss"),
        Binding("enter", "follow"),
        Binding("backspace,h,left", "back"),
        Binding("slash", "app.filter_table"),
        *KEYS,
    ]

    def __init__(self, editor: Editor, transmitter: int) -> None:
        super().__init__()
        self._editor, self.trail = editor, [transmitter]
        self.why: Why | None = None
        self._answered = asyncio.Event()

    def compose(self) -> ComposeResult:
        self.rivals = Table(
            Column("rival", 16, most=40, is_label=True),
            Column("channel", 7, right=True),
            Column("needs", 14, most=30),
            Column("has", 9, right=True),
            Column("cost", 9, right=True),
            id="rivals",
            title="Rivals",
        )
        self.channels = Table(
            Column("channels", 9),
            Column("MHz", 15),
            Column("state", 7),
            Column("cost", 5, right=True),
            Column("why", 12, most=200, is_label=True),
            id="channels",
        )
        self.head = Static(line("Reading the problem…"), id="head")
        with Vertical(classes="dialog full") as box:
            box.border_subtitle = (
                "enter rival · h back · m move · f lock · b block · u undo · s send · esc"
            )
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
                why = await editor.dashboard.checker.call(study.inspect, *arguments)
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
        self.why, findings = why, self._editor.findings
        rows = [line((why.label, "strong"), standing(why))]
        rows += [line((f"Here: {why.trouble}", "warn"))] * bool(why.trouble)
        if findings and self._editor.edits:
            rows.append(line((findings.verdict, "good" if findings.is_valid else "bad")))
        self.head.update(lines(*rows))

        def rival(index: int) -> list[Toned]:
            own = why.rivals[index]
            return [(text, "bad" * own.broken) for text in rival_fields(why, index)]

        def stretch(index: int) -> list[Toned]:
            tone = _TONES[why.stretches[index].state]
            return [(text, tone) for text in stretch_fields(why, index)]

        mhz = max((len(own.mhz) for own in why.stretches), default=0)
        columns = self.channels.columns
        self.channels.columns = (columns[0], columns[1]._replace(width=mhz), *columns[2:])
        self.rivals.show(len(why.rivals), rival, ["No rule ties it to one that is on the air."])
        self.channels.show(len(why.stretches), stretch)
        self.channels.border_title = f"Free: {fit(why.free or 'none', 60).rstrip()}"

    def action_follow(self) -> None:
        if not self.why:
            return
        if self.focused is self.rivals:
            rival = None if (at := self.rivals.index) is None else self.why.rivals[at].transmitter
        else:
            rival = None if (at := self.channels.index) is None else self.why.stretches[at].rival
        if rival is None:
            self._editor.dashboard.tell("No rival stands there. m moves to the channel.")
        else:
            self.trail.append(rival)
            self._ask()

    def action_back(self) -> None:
        if self.trail[1:]:
            self.trail.pop()
            self._ask()
        else:
            self.dismiss()

    def action_edit(self, kind: str) -> None:
        if not (why := self.why) or why.transmitter != self.trail[-1]:
            self._editor.dashboard.tell("One moment: the transmitter is still being looked at.")
            return
        free = (
            own.first for own in why.stretches if own.state == "free" and own.first != why.channel
        )
        usual = next(free, why.channel) if kind == "move" else why.channel
        if self.focused is self.channels and self.channels.index is not None:
            usual = why.stretches[self.channels.index].first
        self._editor.edit(kind, why.transmitter, why.label, "" if usual is None else number(usual))

    def action_undo(self) -> None:
        self._editor.undo()

    def action_send(self) -> None:
        self._editor.send()
