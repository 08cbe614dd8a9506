"""View 4: the clique method, one key a step."""

import asyncio
import os
from collections import deque
from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.widgets import Static

from fastui.screens import lessons
from fastui.screens.base import View
from fastui.screens.dialogs import Question
from fastui.widgets.exploration import Cells, History, Levels
from fastui.widgets.maps import HeatMap
from fastui.widgets.text import Toned, line, lines, shortened
from fastui.words import number
from fastui.work import exploring
from fastui.work.source import Source
from solver.model import NONE

STAGES = ("choose", "assign", "fix", "extend", "grow")
PLAY_PAUSE = 0.4
_DOING = {"open": "finding the cliques", "follow_advice": "working"}
_WHY_NOT = dict.fromkeys(("fix", "extend", "shift"), "Assign C first, with a.") | {
    "undo": "There is no step to undo.",
    "redo": "There is no step to redo.",
    "advance": "The method has ended.",
    "play": "The method has ended.",
    "matrix": "The matrix shows beside the cells; c goes to them.",
}


class Cliques(View):
    NAME = "cliques"
    ABOUT = lessons.ABOUT
    WRITING = ("export", "send")
    BINDINGS = [
        Binding("escape", "stop", "Cancel", key_display="esc", show=False),
        Binding("space", "advance", "Next", tooltip="Take the advised step"),
        Binding(
            "enter",
            "pick",
            "Pick",
            key_display="enter",
            tooltip="Choose this clique; or add or remove this cell",
        ),
        Binding("p", "play", "Play", tooltip="Take advised steps until the end; again to pause"),
        Binding("u", "undo", "Undo", tooltip="Undo a step"),
        Binding("r", "redo", "Redo", tooltip="Redo a step"),
        Binding("m", "matrix", "Matrix", tooltip="Show the matrix or the history"),
        Binding("x", "export", "Export", tooltip="Write C's matrix, a start file and the .dsz"),
        Binding("s", "send", "Send", tooltip="Send the result to the daemon"),
        Binding("a", "assign", "Assign", tooltip="Assign C on its own"),
        Binding("f", "fix", "Fix/unfix", tooltip="Fix C's channels, or free them"),
        Binding("e", "extend", "Extend", tooltip="Extend C's assignment to the whole network"),
        Binding("plus", "one(True)", "Add one", tooltip="Add one transmitter of this cell to C"),
        Binding("minus", "one(False)", "Remove one", tooltip="Remove one transmitter of this cell"),
        Binding(
            "greater_than_sign", "shift", "Shift", tooltip="Move all of C's channels up or down"
        ),
        Binding("c", "levels", "Cliques", tooltip="Show the cliques, to begin again; or the cells"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.view: exploring.View | None = None
        self.is_playing = False
        self._source: Source | None = None
        self._wanted: deque[tuple[str, int]] = deque()
        self._shows_levels, self._shows_matrix, self._trouble = True, False, ""

    def body(self) -> ComposeResult:
        self.levels, self.cells, self.history = Levels(), Cells(), History()
        self.heat, self.guide = HeatMap("heat"), Static(id="guide")
        yield self.guide
        with Horizontal():
            yield Vertical(self.levels, self.cells, id="left")
            yield Vertical(self.history, self.heat, id="right")

    def on_resize(self) -> None:
        self._arrange()
        self._guide()

    def catch_up(self) -> None:
        if (source := self.dashboard.source) != self._source:
            self._drop_work()
            self._source, self.view = source, None
            self._shows_levels, self._trouble = True, ""
            for table in (self.levels, self.cells, self.history, self.heat):
                table.forget()
            self._arrange()
            self._want("open")

    def _arrange(self) -> None:
        is_wide, is_ready = self.is_wide, self.view is not None
        self.levels.display = is_ready and (is_wide or self._shows_levels)
        self.cells.display = is_ready and (is_wide or not self._shows_levels)
        self.query_one("#right").display = self.cells.display
        self.history.display = is_wide or not self._shows_matrix
        self.heat.display = is_wide or self._shows_matrix
        self.set_focus(self.levels if self._shows_levels else self.cells)

    def _want(self, action: str, argument: int = 0) -> None:
        """Keys pressed while a step is being computed wait their turn."""
        self._wanted.append((action, argument))
        if not self.doing and self._source:
            self._trouble = ""
            self.compute(_DOING.get(action, "working"), self._work)
        self._guide()

    async def _work(self) -> None:
        dashboard = self.dashboard
        while self._wanted:
            action, argument = self._wanted.popleft()
            saved, folder = self.view and self.view.saved, dashboard.results / ".explorations"
            arguments = (self._source, folder, not dashboard.read_only, saved, action, argument)
            view = await dashboard.thinker.call(exploring.act, *arguments)
            self._show(view)
            self.is_playing &= view.advice != "done"
            if self.is_playing and not self._wanted:
                await asyncio.sleep(PLAY_PAUSE)
                self._wanted.extend([("follow_advice", 0)] * self.is_playing)

    def _show(self, view: exploring.View) -> None:
        self.view, self._shows_levels = view, not view.steps[view.position].size
        self.levels.show_levels(view.levels)
        self.cells.show_cells(view.cells, keep=view.advice != "grow")
        self.history.show_steps(view.steps, view.position)
        self.heat.show_matrix(view.heat, view.heat_labels, view.heat_inside)
        self._arrange()
        self._guide()

    def set_doing(self, doing: str) -> None:
        super().set_doing(doing)
        self._guide()

    def failed(self, message: str) -> None:
        self._wanted.clear()
        self._trouble, self.is_playing = message, False

    def _guide(self) -> None:
        view, name = self.view, self._source.name if self._source else ""
        if not view:
            waiting = f"Finding the cliques of {name}… Esc cancels. {self.dashboard.FIRST_TIME}"
            idle = "Press Space to find the cliques." if self._source else self.dashboard.NO_SOURCE
            self.guide.update(
                line((self._trouble, "bad") if self._trouble else waiting if self.doing else idle)
            )
            return
        step = view.steps[view.position]
        figures: list[Toned] = [(shortened(name, 12), "strong"), f"  C {step.size:,}/{view.size:,}"]
        run = self.dashboard.snapshot.runs.get(self.dashboard.selected)
        is_ours = run and run.objective == "span" and not self.dashboard.is_exploring
        bound = max(view.bound, (run.lower_bound or 0) if run and is_ours else 0)
        values = (step.bound or None, bound, step.subgraph_span, step.span, step.sigma, view.best)
        labels = ("L(C)", "best bound", "s(C)", "s(G)", "σ", "best")
        for label, value in zip(labels, values, strict=True):
            figures += [f"  {label} ", (number(value), "strong")]
        stages: list[Toned] = []
        for stage in (*STAGES, "unfix", "done"):
            if stage in STAGES or stage == view.advice:
                stages += [(" › " * bool(stages), "muted")]
                stages += [(f" {stage} ", "current") if stage == view.advice else (stage, "muted")]
        if self.doing:
            advice = line(
                ("Playing… p pauses." if self.is_playing else "Working… Esc cancels.", "warn")
            )
        elif view.advice == "done":
            advice = line((lessons.next_step(view), "good"))
        else:
            advice = line(("Space: ", "key"), lessons.next_step(view))
        said = line((f"✗ {self._trouble}", "bad")) if self._trouble else line(lessons.did(view))
        caveat = [line((f"! {view.caveat}", "warn"))] * bool(view.caveat)
        self.guide.update(lines(line(*figures), line(*stages), said, advice, *caveat))

    def applies(self, action: str) -> bool:
        view = self.view
        if action == "stop" or (action == "advance" and not view):
            return action == "stop" or bool(self._source)
        if not view:
            return False
        step = view.steps[view.position]
        if action in ("undo", "redo") and not self.doing:
            return view.position > 0 if action == "undo" else view.position < len(view.steps) - 1
        if action in ("advance", "play"):
            return view.advice != "done"
        if action in ("fix", "extend", "shift") and not self.doing:
            return step.subgraph_span is not None or (action == "fix" and view.is_fixed)
        if (action == "send" and view.caveat) or (action in ("send", "export") and self.doing):
            return False
        if action == "matrix":
            return not (self.is_wide or self._shows_levels)
        return step.size > 0 or action in ("pick", "levels", "undo", "redo") or bool(self.doing)

    def why_not(self, action: str) -> str:
        if not self.view:
            return "The cliques are not found yet." if self._source else self.dashboard.NO_SOURCE
        if action == "send" and self.view.caveat:
            return f"This is no plan for the run. {self.view.caveat}"
        if action in ("send", "export") and self.doing:
            return "Wait until this step has ended."
        return _WHY_NOT.get(action, "Choose a clique first, with Enter or Space.")

    def _drop_work(self) -> bool:
        self._wanted.clear()
        self.is_playing = False
        return self.cancel()

    async def action_stop(self) -> None:
        if not self._drop_work():
            await self.dashboard.action_view("runs")

    def action_advance(self) -> None:
        self._want("follow_advice" if self.view else "open")

    def action_play(self) -> None:
        self.is_playing = not self.is_playing
        if self.is_playing:
            self._want("follow_advice")

    def action_pick(self) -> None:
        if self.view and self.focused is self.levels:
            self._want("choose", self.view.levels[self.levels.index or 0].level)
        elif cell := self.cells.cell:
            self._want(*("remove", cell.inside) if cell.outside == NONE else ("add", cell.outside))

    def action_one(self, adds: bool) -> None:
        if (cell := self.cells.cell) and (one := cell.outside if adds else cell.inside) != NONE:
            self._want("add one" if adds else "remove one", one)

    def action_assign(self) -> None:
        self._want("assign")

    def action_fix(self) -> None:
        self._want("toggle")

    def action_extend(self) -> None:
        self._want("extend")

    def action_undo(self) -> None:
        self._want("undo")

    def action_redo(self) -> None:
        self._want("redo")

    def action_levels(self) -> None:
        self._shows_levels = not self._shows_levels
        self._arrange()

    def action_matrix(self) -> None:
        self._shows_matrix = not self._shows_matrix
        self._arrange()

    def action_shift(self) -> None:
        def shift(answer: str | None) -> None:
            digits = (answer or "").removeprefix("-" if answer and answer[0] == "-" else "+")
            if digits.isdecimal() and len(digits) < 8:
                self._want("shift", int(answer or 0))
            elif answer:
                self.dashboard.complain("Give a whole number of channels, such as -2.")

        text = "Move C by how many channels? Those that leave its span are assigned again."
        self.app.push_screen(Question("Shift", text, "-1"), shift)

    def action_export(self) -> None:
        def export(answer: str | None) -> None:
            async def write() -> None:
                folder = Path(os.path.expanduser(answer or ""))
                names = await self.dashboard.thinker.call(
                    exploring.export, self._source, saved, folder
                )
                self.dashboard.tell(f"Wrote {', '.join(names)} in {folder.absolute()}")
                await self._work()

            if answer:
                self.compute("exporting", write)

        if self.view and self._source and not self.doing:
            saved, folder = self.view.saved, f"{self._source.name}-step-{self.view.position}"
            self.app.push_screen(Question("Export", "Into which folder?", folder), export)

    def action_send(self) -> None:
        async def send() -> None:
            arguments = (self._source, self.view and self.view.saved, self.dashboard.inbox)
            what = await self.dashboard.thinker.call(exploring.send, *arguments)
            self.dashboard.dropped(f"the problem, starting from {what},")
            await self._work()

        self.compute("sending", send)
