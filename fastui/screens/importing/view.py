"""The import view: a table's columns with their roles, and what is read by them."""

import shlex
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.widgets import Static

from fastui.captions import shown_value
from fastui.screens.base import BaseView
from fastui.screens.choosing import Choice, Choose
from fastui.screens.dialogs import Confirm
from fastui.screens.importing.questions import Questions
from fastui.widgets.rows import Rows, RowsColumn
from fastui.widgets.text import Toned, line, lines
from fastui.work.importing import ImportOutcome, outcome_of, save
from solver.daemon import submit
from solver.jobs import ColumnFacts, ImportDraft
from solver.words import counted

_WIDEST_CELL = 16
_SHOWN_FIRST = 4
"""Lines of an audit: its verdict, and a few of the rules that are broken."""
_OF_A_CELL = {"channel": "channel", "site": "site", "layer": "layer", "latitude x": "position"}
"""The roles that an audit usually needs."""
_OF_A_COLUMN = ("find", "role", "unit", "keep", "none", "ignore", "ignore_rest")


class ImportView(BaseView):
    NAME = "import"
    ABOUT = (
        "Say what a file means: what its rows are, and which role each column has. Only the "
        "columns that matter need one. The right pane follows every key. It shows what is read, "
        "and whether today's channels keep the rules.\n"
        "What you have said is saved as a recipe. The daemon then uses it for every later file "
        "that has the same headings."
    )
    WRITING = ("save", "solve")
    AUTO_FOCUS = "#columns"
    BINDINGS = [
        Binding("enter", "role", "Role", key_display="enter", tooltip="Say what this column is"),
        Binding("V", "keep", "Rows", tooltip="Keep only rows with some values in this column"),
        Binding("R", "rule", "Rules", tooltip="Set a rule, the channels or the objective"),
        Binding("K", "kind", "Kind", tooltip="Say what the rows are"),
        Binding("w", "save", "Write", tooltip="Save the recipe"),
        Binding("S", "solve", "Send", tooltip="Save it, and send the file to be solved"),
        Binding("slash", "find", "Find", show=False, tooltip="Go to a column by its name"),
        Binding("L", "table", "Table", tooltip="Go to another sheet or file"),
        Binding("H", "header", "Header", tooltip="Say which line has the headings"),
        Binding("equals_sign", "unit", "Unit", tooltip="Say which unit this column is in"),
        Binding("0", "none", "None", tooltip="Say which of its values stand for no channel"),
        Binding("i", "ignore", "Ignore", tooltip="Ignore this column without a warning"),
        Binding("I", "ignore_rest", "Ignore rest", tooltip="Ignore all columns that have no role"),
        Binding("comma", "text_form", "Text", tooltip="Say the separator or the encoding"),
        Binding("u", "undo", "Undo", tooltip="Take the last change back"),
        Binding("escape", "back", "Back", show=False),
        Binding("q", "quit", "Quit"),
        Binding("1,2,3,4", "back", show=False),
    ]

    def __init__(self, draft: ImportDraft, path: Path) -> None:
        """The recipe is saved to `path`."""
        super().__init__()
        self.draft, self._path = draft, path
        self.outcome: ImportOutcome | None = None
        self._earlier: list[ImportDraft] = []
        self._saved, self._is_saved = draft.recipe, False
        self._afterwards: Callable[[ImportOutcome], None] | None = None

    def body(self) -> ComposeResult:
        self.columns = Rows(
            RowsColumn("column", 12, most=17, is_label=True),
            RowsColumn("role", 9),
            RowsColumn("values", 8, most=80),
            id="columns",
        )
        self.first_rows = Rows(id="first-rows", title="The first rows")
        self.first_rows.can_focus = False
        yield Static(line("Reading ..."), id="step")
        with Horizontal():
            yield self.columns
            with VerticalScroll(id="reading") as pane:
                pane.border_title = "What is read"
                yield Static(id="read")
        yield self.first_rows

    def on_mount(self) -> None:
        self._read()

    def change(self, draft: ImportDraft) -> None:
        self._earlier.append(self.draft)
        self.draft = draft
        self.columns.refresh()
        self._read()

    def _read(self) -> None:
        """Keys may come faster than readings, so only the latest draft is read next."""

        async def catch_up() -> None:
            while True:
                draft = self.draft
                outcome = await self.dashboard.reader.call(outcome_of, draft)
                if draft is self.draft:
                    break
            self.draft = replace(draft, title=outcome.table.title, is_main=outcome.table.is_main)
            self._show(outcome)
            self.set_doing("")
            if afterwards := self._afterwards:
                self._afterwards = None
                afterwards(outcome)

        if not self.doing:
            self.compute("reading", catch_up)

    def failed(self, message: str) -> None:
        self._afterwards = None
        self.query_one("#step", Static).update(line((message, "bad")))

    @property
    def ask(self) -> Questions:
        assert self.outcome
        return Questions(self.dashboard, self.draft, self.outcome.table, self.change)

    @property
    def column(self) -> ColumnFacts:
        assert self.outcome
        return self.outcome.table.columns[self.columns.cursor]

    def _show(self, outcome: ImportOutcome) -> None:
        table = outcome.table
        is_new = not self.outcome or self.outcome.table.title != table.title
        self.outcome, kind = outcome, table.kinds[table.title]
        self.columns.border_title = line(f"{table.title}: {kind or 'not known'}")
        if is_new:
            self.columns.forget()
        self.columns.show(len(table.columns), lambda at: self._row(table.columns[at]))
        self._show_first_rows(table.columns)
        self.query_one("#read", Static).update(lines(*self._findings(outcome)))
        self.query_one("#step", Static).update(line(*self._next_step(outcome)))
        if is_new and not kind and table.columns and self.is_current:
            self.action_kind()

    def _row(self, column: ColumnFacts) -> list[Toned]:
        role, kept = self.ask.role_of(column), self.draft.table.keep.get(column.name)
        if kept:
            return [column.name, (role or "keeps", "key"), (", ".join(kept), "key")]
        return [
            column.name,
            (role, "muted" if role == "ignore" else "key"),
            (_values(column), "muted"),
        ]

    def _show_first_rows(self, columns: list[ColumnFacts]) -> None:
        """Under their roles; or, while no column has one, under their headings."""
        used = [column for column in columns if column.role not in ("", "ignore")] or columns
        shown = []
        for column in used:
            title = column.role or column.name
            width = max(map(len, [title, *column.first_values]))
            shown.append(RowsColumn(title, min(width, _WIDEST_CELL), is_label=True))
        self.first_rows.columns = tuple(shown)
        self.first_rows.show_all(list(zip(*(column.first_values for column in used), strict=True)))
        self.first_rows.cursor = -1

    def _findings(self, outcome: ImportOutcome) -> Iterator[Content]:
        if outcome.error:
            yield line((outcome.error, "bad"))
        for place, text in enumerate(outcome.audit[:_SHOWN_FIRST]):
            yield line((text, "" if place else "good" if outcome.is_valid else "bad"))
        for name, value in self.draft.recipe.settings.items():
            yield line((f"{name} = {shown_value(value)}", "key"))
        for name, text in outcome.facts.items():
            yield line((f"{name} ", "strong"), text)
        for warning in outcome.warnings:
            yield line((warning, "warn"))

    def _next_step(self, outcome: ImportOutcome) -> Iterator[Toned]:
        table = outcome.table
        kind, roles = table.kinds[table.title], {c.role.partition(" ")[0] for c in table.columns}
        if self._is_saved and self._saved == self.draft.recipe:
            command = "check" if outcome.audit else "solve"
            words = ["fastui", command, self.draft.settings["problem"], "--recipe", str(self._path)]
            yield from (
                ("Saved. ", "good"),
                shlex.join(words) if outcome.is_read else str(self._path),
            )
        elif not kind:
            yield "Press K to say what the rows are. H chooses the header, and L another table."
        elif table.lacking:
            yield f"Go to the column that is the {table.lacking[0]}, and press enter. "
            yield f"/ finds one among the {counted(len(table.columns), 'column')} by its name."
        elif outcome.error:
            yield "It cannot be read yet, and the right pane says why. u takes a change back."
        elif not outcome.is_read:
            yield "Its columns are known, and w writes the recipe. Give that with --recipe."
        else:
            free = [name for role, name in _OF_A_CELL.items() if roles.isdisjoint(role.split())]
            if free and kind == "cells":
                yield f"Without a column so far: {', '.join(free)}. ", "warn"
            yield "Enter gives a role, V keeps only some rows, "
            yield (
                "w writes the recipe, and S sends it to be solved."
                if outcome.has_rules
                else "and R sets a rule."
            )

    def applies(self, action: str) -> bool:
        if not self.outcome:
            return action in ("back", "quit")
        table = self.outcome.table
        if action == "table":
            return len(table.kinds) + len(table.other_sheets) > 1
        if action in _OF_A_COLUMN:
            return bool(table.columns and self.column.counts)
        return bool(self._earlier) if action == "undo" else True

    def action_find(self) -> None:
        choices = [
            Choice(column.name, _values(column), partial(self.columns.move_to, place))
            for place, column in enumerate(self.ask.table.columns)
        ]
        self.dashboard.push_screen(Choose("Which column?", choices))

    def action_kind(self) -> None:
        self.dashboard.push_screen(self.ask.which_kind())

    def action_role(self) -> None:
        ask = self.ask
        if ask.table.roles(ask.kind):
            self.dashboard.push_screen(ask.which_role(self.column))
        else:
            self.dashboard.push_screen(
                ask.which_labels() if ask.kind == "matrix" else ask.which_kind()
            )

    def action_unit(self) -> None:
        if dialog := self.ask.which_unit(self.column):
            self.dashboard.push_screen(dialog)
        else:
            self.dashboard.tell("Give the column a role that has a unit first.")

    def action_keep(self) -> None:
        self.dashboard.push_screen(self.ask.which_rows(self.column))

    def action_none(self) -> None:
        self.dashboard.push_screen(self.ask.which_placeholders(self.column))

    def action_ignore(self) -> None:
        self.ask.give([self.column], "ignore")
        self.columns.action_step(1)

    def action_ignore_rest(self) -> None:
        ask, keep = self.ask, self.draft.table.keep
        rest = [c for c in ask.table.columns if not ask.role_of(c) and c.name not in keep]
        ask.give(rest, "ignore")

    def action_header(self) -> None:
        self.dashboard.push_screen(self.ask.which_header())

    def action_text_form(self) -> None:
        self.dashboard.push_screen(self.ask.which_text_form())

    def action_table(self) -> None:
        self.dashboard.push_screen(self.ask.which_table())

    def action_rule(self) -> None:
        self.dashboard.push_screen(self.ask.which_rule())

    def action_undo(self) -> None:
        self.draft = self._earlier.pop()
        self._read()

    def action_save(self) -> None:
        self._afterwards = self._save
        self._read()

    def action_solve(self) -> None:
        self._afterwards = self._solve
        self._read()

    def _save(self, outcome: ImportOutcome) -> None:
        shell = self.dashboard
        self._is_saved = shell.attempt(
            partial(save, self.draft, outcome, self._path, shell.results)
        )
        if self._is_saved:
            self._saved = self.draft.recipe
            self._show(outcome)

    def _solve(self, outcome: ImportOutcome) -> None:
        shell = self.dashboard
        if not outcome.is_read:
            shell.tell("There is no problem to solve yet.")
            return
        self._save(outcome)
        job = self.draft.settings | {"recipe": str(self._path)}
        if self._is_saved and shell.attempt(partial(submit, shell.inbox, job)):
            shell.dropped(Path(job["problem"]).name)
            shell.call_later(shell.action_view, "runs")

    def _leave(self, leave: Callable[[], Any]) -> None:
        if self.draft.recipe == self._saved:
            leave()
        else:
            question = Confirm("Not saved", "Leave, and lose the changes? w writes them.")
            self.dashboard.push_screen(question, lambda is_sure: leave() if is_sure else None)

    def action_back(self) -> None:
        self._leave(partial(self.dashboard.call_later, self.dashboard.action_view, "runs"))

    def action_quit(self) -> None:
        self._leave(self.dashboard.exit)


def _values(column: ColumnFacts) -> str:
    return ", ".join(dict.fromkeys(filter(None, column.first_values)))
