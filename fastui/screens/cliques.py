"""View 4: the clique method, one key a step."""

import asyncio
import os
import time
from collections import deque
from pathlib import Path
from typing import Any

import numpy as np
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.widgets import Static

from fastui.screens import lessons
from fastui.screens.base import BaseView
from fastui.screens.branches import BranchChoice, Branches
from fastui.screens.dialogs import Question
from fastui.widgets.exploration import CellsPane, StartsPane
from fastui.widgets.history import HistoryPane
from fastui.widgets.maps import HeatMap
from fastui.widgets.text import line, lines
from fastui.work.exploring import acting, handing, view as viewing
from fastui.work.helper import Failure, Helper
from fastui.work.source import ProblemSource
from solver.jobs import OutputFiles

PLAY_PAUSE = 0.4
LAYOUTS = ("cells and history", "history", "cells and matrix")
"""What a narrow view shows, in the order in which v goes through them."""
_WHY_NOT = dict.fromkeys(("fix", "extend", "shift"), "Assign C first, with a.") | {
    "undo": "There is no step to undo.",
    "redo": "There is no step to redo.",
    "advance": "The method has ended.",
    "play": "The method has ended.",
    "layout": "All panes are in view already.",
    "branches": "There is no step yet.",
    "switch": "No earlier fastui has saved an exploration of this problem.",
}
_IN_HISTORY = ("go_to", "undo", "redo", "name_branch")
_WITHOUT_C = ("pick", "starts", "name", "search", "undo", "redo")


class CliquesView(BaseView):
    NAME = "cliques"
    ABOUT = lessons.ABOUT
    WRITING = ("export", "send")
    BINDINGS = [
        Binding("escape", "stop", "Cancel", key_display="esc", show=False),
        Binding("space", "advance", "Next", key_display="␣", tooltip="Take the advised step"),
        Binding(
            "enter",
            "pick",
            "Pick",
            key_display="⏎",
            tooltip="Choose this start; add or remove this cell, or the marked; go to this step",
        ),
        Binding(
            "p", "play", "Play", tooltip="Take the advised steps to the end; press again to pause"
        ),
        Binding("a", "assign", "Assign", tooltip="Assign C on its own"),
        Binding("f", "fix", "Fix", tooltip="Fix C's channels, or free them"),
        Binding("e", "extend", "Extend", tooltip="Extend C's assignment to the whole network"),
        Binding("u", "undo", "Undo", tooltip="Go back a step; the later ones stay"),
        Binding("B", "branches", "Branches", tooltip="Compare and name the history's branches"),
        Binding("m", "mark", "Mark", tooltip="Mark this cell, to add or remove several at once"),
        Binding(
            "T", "trim", "Trim", tooltip="Take out of C the cells that its bound does not need"
        ),
        Binding("C", "starts", "Starts", tooltip="Show where to begin again; or the cells"),
        Binding("N", "name", "Name", tooltip="Begin with cells that you name"),
        Binding("F", "search", "Find", tooltip="Search the whole problem for a near clique"),
        Binding("U", "redo", "Redo", tooltip="Go forward a step on this branch"),
        Binding("v", "layout", "View", tooltip="Show the history in full, or the matrix"),
        Binding("w", "export", "Write", tooltip="Write C's matrix, a start file and the .dsz"),
        Binding("S", "send", "Send", tooltip="Send the result to the daemon"),
        Binding("plus", "one(True)", "Add one", tooltip="Add one transmitter of this cell to C"),
        Binding("minus", "one(False)", "Remove one", tooltip="Remove one transmitter of this cell"),
        Binding(
            "greater_than_sign", "shift", "Shift", tooltip="Move all of C's channels up or down"
        ),
        Binding(
            "A",
            "switch",
            "Switch",
            tooltip="Switch to or from the exploration that an earlier fastui saved",
        ),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.view: viewing.ExplorationSnapshot | None = None
        self.is_playing = False
        self._source: ProblemSource | None = None
        self._wanted: deque[tuple[Any, ...]] = deque()
        self._shows_starts, self._panes, self._trouble = True, LAYOUTS[0], ""
        self._began = 0.0
        self._weigher, self._is_weighing = Helper(), False
        self._unweighable: ProblemSource | None = None

    def body(self) -> ComposeResult:
        self.starts, self.cells, self.history = StartsPane(), CellsPane(), HistoryPane()
        self.heat, self.guide = HeatMap("heat"), Static(id="guide")
        yield self.guide
        with Horizontal():
            yield Vertical(self.starts, self.cells, id="left")
            yield Vertical(self.history, self.heat, id="right")

    def on_resize(self) -> None:
        self._arrange()
        self._guide()

    def on_unmount(self) -> None:
        self._weigher.close()

    def catch_up(self) -> None:
        if (source := self.dashboard.source) != self._source:
            self._drop_work()
            self._source, self.view = source, None
            self._shows_starts, self._trouble = True, ""
            for table in (self.starts, self.cells, self.history, self.heat):
                table.forget()
            self._arrange()
            self._want("open")
        elif self.doing:
            self._guide()
        elif not self._is_weighing and self._to_weigh() is not None:
            self._is_weighing = True
            self.run_worker(self._weigh(), group="gains")

    def _to_weigh(self) -> int | None:
        is_idle = self.is_active and not self.doing and self._source != self._unweighable
        return self.cells.unweighed() if is_idle else None

    async def _weigh(self) -> None:
        """In a process of its own, and only while no step is being taken."""
        while (cell := self._to_weigh()) is not None and (view := self.view):
            bounds, arguments = self.cells.bounds, (self._source, view.earlier, view.members, cell)
            try:
                bounds[cell] = await self._weigher.call(acting.weigh, *arguments)
            except Failure as failure:
                self._unweighable = arguments[0]
                self.dashboard.complain(f"No more gains are shown. {failure}")
            self.cells.refresh()
        self._is_weighing = False

    def _arrange(self) -> None:
        is_wide, is_ready = self.is_wide, self.view is not None
        is_history_alone = self._panes == "history" and not is_wide
        shows_matrix = self._panes == "cells and matrix"
        self.starts.display = is_wide or self._shows_starts
        self.cells.display = is_wide or not self._shows_starts
        self.query_one("#left").display = is_ready and not is_history_alone
        self.query_one("#right").display = is_ready and (self.cells.display or is_history_alone)
        self.history.display = is_wide or not shows_matrix
        self.heat.display = is_wide or shows_matrix
        if is_history_alone:
            self.set_focus(self.history)
        else:
            self.set_focus(self.starts if self._shows_starts else self.cells)

    def _want(self, action: str, *arguments: Any) -> None:
        """Keys pressed while a step is being computed wait their turn."""
        self._wanted.append((action, *arguments))
        if not self.doing and self._source:
            self._trouble = ""
            self.compute("finding the cliques" if action == "open" else "working", self._work)
        self._guide()

    @property
    def _state(self) -> acting.State | None:
        return acting.State(self.view.saved, self.view.earlier) if self.view else None

    async def _work(self) -> None:
        dashboard = self.dashboard
        run = None if dashboard.is_exploring else dashboard.record
        files = OutputFiles(dashboard.folder, run.name) if run else None
        while self._wanted and self._source:
            folder = dashboard.results / ".explorations"
            place = acting.ExplorationPlace(self._source, folder, not dashboard.read_only, files)
            wanted, self._began = self._wanted.popleft(), time.monotonic()
            view = await dashboard.analyser.call(acting.act, place, self._state, *wanted)
            stays_in_history = self.focused is self.history and wanted[0] in _IN_HISTORY
            self._show(view)
            if stays_in_history:
                self.set_focus(self.history)
            self.is_playing &= view.advice != "done"
            if self.is_playing and not self._wanted:
                await asyncio.sleep(PLAY_PAUSE)
                self._wanted.extend([("follow_advice",)] if self.is_playing else [])

    def _show(self, view: viewing.ExplorationSnapshot) -> None:
        if self.view and self.view.earlier != view.earlier:
            self.cells.forget()
        self.view, self._shows_starts = view, not view.step.size
        self.starts.show_starts(view)
        self.cells.show_cells(view)
        self.history.show_steps(view)
        self.heat.show_matrix(view.heat, view.heat_labels, view.heat_inside)
        self._arrange()
        self._guide()

    def set_doing(self, doing: str) -> None:
        super().set_doing(doing)
        self._began = time.monotonic()
        self._guide()

    def failed(self, message: str) -> None:
        self._wanted.clear()
        self._trouble, self.is_playing = message, False

    def _guide(self) -> None:
        view, name = self.view, self._source.name if self._source else ""
        progress, seconds = self.dashboard.analyser.news, time.monotonic() - self._began
        working = lessons.working(progress, seconds, "p pauses" if self.is_playing else "Esc stops")
        if not view and self.doing and not self._trouble:
            waiting = line(f"Finding the cliques of {name}. {self.dashboard.FIRST_TIME}")
            self.guide.update(lines(waiting, working))
            return
        if not view:
            idle = "Press Space to find the cliques." if self._source else self.dashboard.NO_SOURCE
            self.guide.update(line((self._trouble, "bad") if self._trouble else idle))
            return
        if self.doing:
            advice = working
        elif view.advice == "done":
            advice = line((lessons.next_step(view), "good" if view.is_settled else "warn"))
        else:
            advice = line(("Space: ", "key"), lessons.next_step(view))
        said = line((f"✗ {self._trouble}", "bad")) if self._trouble else line(lessons.did(view))
        old = [line((f"! {lessons.of_earlier(view.earlier)}", "warn"))] if view.earlier else []
        heading = lessons.heading(name, view, self.is_wide)
        self.guide.update(lines(heading, *lessons.figures(view, self.is_wide), said, advice, *old))

    def applies(self, action: str) -> bool:
        view = self.view
        if action == "stop" or (action == "advance" and not view):
            return action == "stop" or bool(self._source)
        if not view:
            return False
        if action in ("undo", "redo") and not self.doing:
            return view.position > 0 if action == "undo" else view.can_redo
        if action == "branches":
            return len(view.steps) > 1
        if action in ("advance", "play", "switch"):
            return view.has_earlier if action == "switch" else view.advice != "done"
        if action in ("fix", "extend", "shift") and not self.doing:
            return view.step.subgraph_value is not None or (action == "fix" and view.is_fixed)
        if (action == "send" and view.earlier) or (action in ("send", "export") and self.doing):
            return False
        if action == "layout":
            return not self.is_wide
        return view.step.size > 0 or action in _WITHOUT_C or bool(self.doing)

    def why_not(self, action: str) -> str:
        if not self.view:
            return "The cliques are not found yet." if self._source else self.dashboard.NO_SOURCE
        if action == "send" and self.view.earlier:
            return f"This is not for the run. {lessons.of_earlier(self.view.earlier)}"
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
        if self.focused is self.starts and self.starts.index is not None:
            self._want("choose", self.starts.index)
        elif self.focused is self.history and self.history.position is not None:
            self._want("go_to", self.history.position)
        elif self.focused is self.cells and (cell := self.cells.cell) and self.view:
            figures = self.view.figures
            marked = figures[np.isin(figures[:, 0], list(self.cells.marked or [cell.number]))]
            is_in = marked[:, 1] == marked[:, 2]
            for action, cells in (("add", marked[~is_in, 0]), ("remove", marked[is_in, 0])):
                if len(cells):
                    self._change(action, cells.tolist())

    def _change(self, action: str, cells: list[int], is_one: bool = False) -> None:
        known = self.cells.bounds.get(cells[0]) if action == "add" or len(cells) == 1 else None
        self._want(action, cells, is_one, self.view and self.view.members, known)

    def action_one(self, adds: bool) -> None:
        if cell := self.cells.cell:
            self._change("add" if adds else "remove", [cell.number], is_one=True)

    def action_mark(self) -> None:
        if (cell := self.cells.cell) and cell.free:
            self.cells.marked ^= {cell.number}
        self.cells.action_step(1)

    def action_assign(self) -> None:
        self._want("assign")

    def action_fix(self) -> None:
        self._want("toggle")

    def action_extend(self) -> None:
        self._want("extend")

    def action_trim(self) -> None:
        self._want("trim")

    def action_search(self) -> None:
        self._want("search")

    def action_switch(self) -> None:
        self._want("switch")

    def action_undo(self) -> None:
        self._want("undo")

    def action_redo(self) -> None:
        self._want("redo")

    def action_starts(self) -> None:
        self._shows_starts, self._panes = not self._shows_starts, LAYOUTS[0]
        self._arrange()

    def action_layout(self) -> None:
        self._panes = LAYOUTS[(LAYOUTS.index(self._panes) + 1) % len(LAYOUTS)]
        self._arrange()

    def action_branches(self) -> None:
        if not (view := self.view):
            return

        def chosen(choice: BranchChoice | None) -> None:
            if choice and choice.wants_name:
                self._name_branch(choice.branch, view.branches[choice.branch].name)
            elif choice:
                self._want("go_to", view.branches[choice.branch].steps[-1])

        self.app.push_screen(Branches(view), chosen)

    def _name_branch(self, branch: int, present: str) -> None:
        def name(answer: str | None) -> None:
            if answer:
                self._want("name_branch", branch, answer)

        self.app.push_screen(Question("Name", "What is the name of this branch?", present), name)

    def action_name(self) -> None:
        question = Question("Name", "Which cells, with commas between them?", "")
        self.app.push_screen(question, lambda text: self._want("name", text) if text else None)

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
                names = await self.dashboard.analyser.call(handing.export, source, state, folder)
                self.dashboard.tell(f"Wrote {', '.join(names)} in {folder.absolute()}")
                await self._work()

            if answer:
                self.compute("exporting", write)

        if self.view and self._source and not self.doing:
            source, state = self._source, self._state
            folder = f"{source.name}-step-{self.view.position}"
            self.app.push_screen(Question("Export", "Into which folder?", folder), export)

    def action_send(self) -> None:
        async def send() -> None:
            arguments = (self._source, self._state, self.dashboard.inbox)
            what = await self.dashboard.analyser.call(handing.send, *arguments)
            self.dashboard.dropped(f"the problem, starting from {what},")
            await self._work()

        self.compute("sending", send)
