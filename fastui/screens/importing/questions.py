"""The questions that the import view asks. Each answer changes the draft."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, get_args

from textual.screen import Screen

from fastui import import_words as words
from fastui.captions import shown_value
from fastui.screens.choosing import Choice, Choose, Tick
from fastui.screens.dialogs import Question
from fastui.screens.shell import Shell
from fastui.screens.submit import typed_value
from solver.formats import SETTING_NAMES
from solver.jobs import ColumnFacts, ImportDraft, TableFacts
from solver.model import SETTINGS, TYPES, checked_setting, quoted

# The rules that are asked for most come first.
_USUAL = ("site_separation", "site_modulo", "reuse_distance", "neighbour_separation", "channels")


@dataclass(frozen=True)
class Questions:
    shell: Shell
    draft: ImportDraft
    table: TableFacts
    change: Callable[[ImportDraft], None]

    @property
    def kind(self) -> str:
        """The table's facts may be a key behind the draft."""
        stated = self.draft.table.kind
        return stated if stated and stated != "network" else self.table.kinds[self.table.title]

    def role_of(self, column: ColumnFacts) -> str:
        return self.draft.table.columns.get(column.name, column.role).removeprefix("unused")

    def _state(self, **changes: Any) -> None:
        self.change(self.draft.with_table(**changes))

    def which_kind(self) -> Screen[Any]:
        barred = words.ONLY_IN_A_NETWORK if self.table.is_main else words.NEVER_IN_A_NETWORK
        choices = [
            Choice(kind, about, partial(self._state_kind, kind))
            for kind, about in words.KINDS.items()
            if kind not in barred
        ]
        return Choose(f"What does {quoted(self.table.title)} hold?", choices, self.kind)

    def _state_kind(self, kind: str) -> None:
        """A role that the new kind does not have is taken away."""
        known = {"ignore", *(key for role in self.table.roles(kind) for key in role.keys)}
        stated = self.draft.table.columns
        kept = {name: role for name, role in stated.items() if _word(role) in known}
        self._state(kind=kind, columns=kept)

    def which_role(self, column: ColumnFacts) -> Screen[Any]:
        roles = [role.name for role in self.table.roles(self.kind)]
        choices = [
            Choice(name, about, partial(self.give, [column], name))
            for name, about in words.ROLES.items()
            if name in (*roles, "unused", "ignore")
        ]
        sample = next(filter(None, column.first_values), "")
        title = f"What is {quoted(column.name)}" + (f", as in {quoted(sample)}?" if sample else "?")
        return Choose(title, choices, self.role_of(column).partition(" ")[0])

    def give(self, columns: list[ColumnFacts], role: str) -> None:
        """Most roles belong to one column, so any other that had it loses it."""
        shared = ["unused", "ignore", *(r.name for r in self.table.roles(self.kind) if r.further)]
        name = role.partition(" ")[0]
        rivals = [c for c in self.table.columns if self.role_of(c).partition(" ")[0] == name]
        lost = {} if name in shared else {rival.name: "unused" for rival in rivals}
        stated = self.draft.table.columns | lost | {column.name: role for column in columns}
        self._state(kind=self.kind or None, columns=stated)

    def which_unit(self, column: ColumnFacts) -> Screen[Any] | None:
        if self.kind == "matrix" and not self.table.is_arrays:
            units = [Choice(u, "", partial(self._state, unit=u)) for u in words.UNITS["separation"]]
            plain = Choice("channels", "", partial(self._state, unit=None))
            return Choose("What are the entries in?", [plain, *units], self.draft.table.unit or "")
        role, _, unit = self.role_of(column).partition(" ")
        if role not in words.UNITS:
            return None
        choices = [
            Choice(name or "none", "", partial(self.give, [column], f"{role} {name}".strip()))
            for name in ("", *words.UNITS[role])
        ]
        return Choose(f"What is {quoted(column.name)} in?", choices, unit)

    def which_labels(self) -> Screen[Any]:
        choices = [
            Choice(place, about, partial(self._state, kind="matrix", labels=place))
            for place, about in words.LABELS.items()
        ]
        return Choose("Where are the labels?", choices, self.draft.table.labels or "")

    def which_rows(self, column: ColumnFacts) -> Screen[Any]:
        keep = self.draft.table.keep
        others = {name: values for name, values in keep.items() if name != column.name}

        def accept(values: tuple[str, ...]) -> None:
            self._state(keep=others | ({column.name: values} if values else {}))

        title = f"Keep the rows whose {quoted(column.name)} is"
        return Tick(title, column.counts, keep.get(column.name, ()), accept)

    def which_placeholders(self, column: ColumnFacts) -> Screen[Any]:
        title, ticked = "Which values stand for no channel?", self.draft.table.none or ()
        return Tick(title, column.counts, ticked, lambda values: self._state(none=values))

    def which_header(self) -> Screen[Any]:
        def state(line: int) -> None:
            # What was said of columns went by the headings of another line.
            if line != self.table.header:
                self._state(header=line, columns={}, keep={}, skip=None)

        choices = [
            Choice(str(line), " | ".join(cells), partial(state, line))
            for line, cells in self.table.lines
        ]
        choices.append(Choice("none", "The columns have no headings.", partial(state, 0)))
        return Choose("Which line has the headings?", choices, str(self.table.header or "none"))

    def which_text_form(self) -> Screen[Any]:
        separators = [
            Choice(
                name, "Use this character between the fields.", partial(self._state, separator=mark)
            )
            for name, mark in words.SEPARATORS.items()
        ]
        encodings = [
            Choice(name, f"The encoding is {about}.", partial(self._state, encoding=name))
            for name, about in words.ENCODINGS.items()
        ]
        return Choose("How is the text written?", separators + encodings)

    def which_table(self) -> Screen[Any]:
        draft, choices = self.draft, []
        for title, kind in self.table.kinds.items():
            shown = replace(draft, title=title)
            choices.append(Choice(title, kind or "not used", partial(self.change, shown)))
        for title in self.table.other_sheets:
            if self.kind == "cells" and self.table.is_main:
                added = partial(self.change, draft.with_further_sheet(title))
                choices.append(Choice(title, "Add it to the cells, as a further table.", added))
            instead = partial(self.change, draft.with_sheet(title))
            choices.append(Choice(title, "Read it in place of this sheet.", instead))
        return Choose("Which table?", choices, self.table.title)

    def which_rule(self) -> Screen[Any]:
        stated, choices = self.draft.recipe.settings, []
        for name in dict.fromkeys([*stated, *_USUAL, *SETTING_NAMES]):
            about = f"= {shown_value(stated[name])}" if name in stated else SETTINGS[name].help
            choices.append(Choice(name, about, partial(self._ask_value, name)))
        return Choose("Which rule or setting?", choices)

    def _ask_value(self, name: str) -> None:
        stated = self.draft.recipe.settings.get(name)
        if TYPES[name] is bool:
            self.change(self.draft.with_setting(name, None if stated else True))
            return

        def accept(text: str | None) -> None:
            if text is not None:
                self.shell.attempt(lambda: self._set(name, text))

        about = f"{SETTINGS[name].help} Leave it empty to remove it."
        self.shell.push_screen(Question(name, about, shown_value(stated)), accept)

    def _set(self, name: str, text: str) -> None:
        is_count = text.isdecimal() and int in get_args(TYPES[name])
        value = int(text) if is_count else typed_value(name, text) if text else None
        value = None if value is None else checked_setting(name, value)
        self.change(self.draft.with_setting(name, value))


def _word(role: str) -> str:
    """A role without its unit, as the keys of roles are written."""
    return role.partition(" ")[0].replace("_", "").casefold()
