"""The selected run at a glance, beside the list of runs."""

import asyncio
import time
from importlib import import_module
from pathlib import Path

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Static

from fastui.captions import nature_of, seconds_of, state_of, time_left
from fastui.report.glance import Glance, read_glance
from fastui.widgets.charts import ProgressChart
from fastui.widgets.text import Toned, line, lines
from fastui.work.helper import Failure, Helper
from fastui.work.studies import describe_study
from solver.jobs import Record
from solver.words import counted, duration, number, percent

# Longer than a held key takes to repeat, so that the runs which it passes cost nothing.
REST = 0.12

Choice = tuple[Path, Record]


class Preview(Vertical):
    DEFAULT_CSS = """
    Preview { width: 36%; }
    Preview > Static {
        height: 1fr;
        min-height: 12;
        padding: 0 1;
        border: round $foreground 30%;
        border-title-color: $foreground;
        border-subtitle-color: $text-warning;
    }
    Preview > Static:ansi { border: round ansi_default; }
    """

    def __init__(self, reader: Helper) -> None:
        super().__init__()
        self.facts, self.chart = Static(), ProgressChart("preview-chart")
        self._reader, self._glance = reader, Glance()
        self._wanted: Choice | None = None
        self._shown: Choice | None = None
        self._rests_at, self._is_following = 0.0, False

    def compose(self) -> ComposeResult:
        yield from (self.facts, self.chart)

    def follow(self, choice: Choice | None) -> None:
        """Returns at once. The run is read and drawn when the cursor has come to rest."""
        if _folder(choice) != _folder(self._wanted):
            self._rests_at = time.monotonic() + REST
        self._wanted = choice
        if not self._is_following:
            self._is_following = True
            self.run_worker(self._catch_up())

    async def _catch_up(self) -> None:
        """A reading is never cancelled: that could end the helper, which is slow to start."""
        try:
            await self._rest()
            while self._wanted != self._shown:
                await self._take(self._wanted)
                await self._rest()
            self._draw()
        finally:
            self._is_following = False

    async def _rest(self) -> None:
        while (pause := self._rests_at - time.monotonic()) > 0:
            await asyncio.sleep(pause)

    async def _take(self, choice: Choice | None) -> None:
        is_another, self._shown = _folder(choice) != _folder(self._shown), choice
        if is_another:
            self._glance = Glance()
        if choice is None:
            return
        reading = asyncio.ensure_future(self._read(*choice))
        try:
            await asyncio.wait([reading], timeout=REST)
            if not reading.done():
                # Meanwhile, what the record knows.
                self._draw()
            self._glance = await reading
        finally:
            reading.cancel()
        if _folder(self._wanted) == choice[0]:
            self._draw()

    async def _read(self, folder: Path, run: Record) -> Glance:
        await asyncio.to_thread(import_module, "plotext")
        try:
            if run.kind == "study":
                return Glance(sentences=await self._reader.call(describe_study, folder))
            return await self._reader.call(read_glance, folder, run.name)
        except Failure as failure:
            return Glance(warnings=[f"Its files cannot be read: {failure}"])

    def _draw(self) -> None:
        run = self._shown[1] if self._shown else None
        text = _facts(run, self._glance) if run else line()
        if self.facts.content != text:
            warnings = _warnings(run, self._glance) if run else []
            self.facts.border_title = line(run.name if run else "")
            self.facts.border_subtitle = counted(len(warnings), "warning") if warnings else ""
            self.facts.update(text, layout=False)
        self.chart.display = not (run and run.kind == "study")
        self.chart.show(self._glance.events, seconds_of(run) if run else 0)


def _folder(choice: Choice | None) -> Path | None:
    return choice[0] if choice else None


def _warnings(run: Record, glance: Glance) -> list[str]:
    return glance.warnings or run.warnings


def _facts(run: Record, glance: Glance) -> Content:
    """The most needed first, since a low terminal cuts off the end."""
    figures = {
        run.objective or "value": number(run.value),
        "bound": number(run.lower_bound),
        "gap": percent(run.gap),
    }
    known: list[Toned] = []
    for name, value in figures.items():
        if value != "-":
            known += [f"{name} ", (f"{value}  ", "strong")]
    clock = [duration(seconds) if (seconds := seconds_of(run)) else "", time_left(run)]
    rows = [
        line(state_of(run, names_fixed=False), "   ", ", ".join(filter(None, clock))),
        line((glance.headline, "strong")),
        line(*known),
        line(nature_of(run)),
    ]
    notes = [line((f"! {text}", "warn")) for text in _warnings(run, glance)]
    notes += [line(text) for text in glance.sentences]
    if run.kind == "run":
        notes.append(line((f"method {run.settings.get('method', 'auto')}", "muted")))
    return lines(*filter(None, rows), line(), *notes)
