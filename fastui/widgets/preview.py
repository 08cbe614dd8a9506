"""The selected run at a glance, beside the list of runs."""

import asyncio
import contextlib
import time
from importlib import import_module
from pathlib import Path
from typing import NamedTuple, NoReturn

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Static

from fastui.captions import nature_of, seconds_of, state_of, time_left
from fastui.listing.best import RunStanding
from fastui.listing.entries import Entry
from fastui.report.glance import Glance, read_glance
from fastui.widgets.charts import ProgressChart
from fastui.widgets.text import Toned, line, lines
from fastui.work.helper import Failure, Helper
from fastui.work.studies import describe_study
from fastui.work.tradeoffs import describe_tradeoff
from solver.jobs import Record
from solver.words import counted, duration, number, percent

# Longer than a held key takes to repeat, so that the runs which it passes cost nothing.
REST = 0.12


class PreviewFacts(NamedTuple):
    """What a run's files said when it stood so."""

    folder: str
    standing: RunStanding
    glance: Glance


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

    def __init__(self, reader: Helper, results: Path) -> None:
        super().__init__()
        self.facts, self.chart = Static(), ProgressChart("preview-chart")
        self._reader, self._results = reader, results
        self._entry: Entry | None = None
        self._reading: PreviewFacts | None = None
        self._drawn = "", "", line()
        self._moved_at, self._is_reading = 0.0, False
        self._must_draw, self._must_read = asyncio.Event(), asyncio.Event()

    def compose(self) -> ComposeResult:
        yield from (self.facts, self.chart)

    def on_mount(self) -> None:
        """Drawing never waits for reading, so a slow reader cannot leave a stale run on show."""
        self.run_worker(self._keep_drawing)
        self.run_worker(self._keep_reading)

    def follow(self, entry: Entry | None) -> None:
        """Returns at once. The run is read and drawn when the cursor has come to rest."""
        if (entry and entry.folder) != (self._entry and self._entry.folder):
            self._moved_at = time.monotonic()
        self._entry = entry
        self._must_draw.set()
        self._must_read.set()

    async def _rest(self, wanted: asyncio.Event) -> None:
        await wanted.wait()
        while (pause := self._moved_at + REST - time.monotonic()) > 0:
            await asyncio.sleep(pause)
        wanted.clear()

    async def _keep_drawing(self) -> NoReturn:
        while True:
            await self._rest(self._must_draw)
            if self._must_read.is_set() or self._is_reading:
                # Most readings are quick, and drawing once is cheaper than drawing twice.
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(self._must_draw.wait(), REST)
                self._must_draw.clear()
            self._draw()

    async def _keep_reading(self) -> NoReturn:
        """A reading is never cancelled: that could end the helper, which is slow to start."""
        while True:
            await self._rest(self._must_read)
            entry, known = self._entry, self._reading
            if entry and not (known and known[:2] == (entry.folder, entry.standing)):
                self._is_reading = True
                glance = await self._read(self._results / entry.folder, entry.standing)
                self._reading = PreviewFacts(entry.folder, entry.standing, glance)
                self._is_reading = False
            self._must_draw.set()

    async def _read(self, folder: Path, standing: RunStanding) -> Glance:
        await asyncio.to_thread(import_module, "plotext")
        try:
            if standing.run.kind != "run":
                describe = describe_study if standing.run.kind == "study" else describe_tradeoff
                return Glance(sentences=await self._reader.call(describe, folder))
            return await self._reader.call(read_glance, folder, standing)
        except Failure as failure:
            return Glance(warnings=[f"Its files cannot be read: {failure}"])

    def _glance(self, entry: Entry) -> Glance:
        """Never that of another run, nor a verdict that no longer holds."""
        known = self._reading
        if not known or known.folder != entry.folder:
            return Glance()
        is_valid = known.standing == entry.standing or entry.run.is_active
        return known.glance if is_valid else Glance(known.glance.events)

    def _draw(self) -> None:
        """All that is on show follows from the one entry."""
        entry = self._entry
        glance = self._glance(entry) if entry else Glance()
        warnings = _warnings(entry.run, glance) if entry else []
        drawn = (
            entry.run.name if entry else "",
            counted(len(warnings), "warning") if warnings else "",
            _facts(entry, glance) if entry else line(),
        )
        if drawn != self._drawn:
            self._drawn = title, self.facts.border_subtitle, text = drawn
            self.facts.border_title = line(title)
            self.facts.update(text, layout=False)
        self.chart.display = not (entry and entry.run.kind != "run")
        self.chart.show(glance.events, seconds_of(entry.run) if entry else 0)


def _warnings(run: Record, glance: Glance) -> list[str]:
    return glance.warnings or run.warnings


def _facts(entry: Entry, glance: Glance) -> Content:
    """The most needed first, since a low terminal cuts off the end."""
    run, standing = entry.run, entry.standing
    figures = {
        run.objective or "value": number(run.value),
        "bound": standing.bound_text,
        "gap": percent(run.gap),
        "best": number(standing.best_value) if standing.better_plan else "-",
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
        line((entry.search, "muted")),
        line(nature_of(run)),
        line((f"{entry.tags} " if entry.tags else "", "key"), entry.note.text),
    ]
    notes = [line((f"! {text}", "warn")) for text in _warnings(run, glance)]
    notes += [line(text) for text in (*standing.sentences(), *glance.sentences)]
    return lines(*filter(None, rows), line(), *notes)
