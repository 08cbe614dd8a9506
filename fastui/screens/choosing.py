"""Dialogs that choose from a list."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Input

from fastui.screens.dialogs import Field
from fastui.widgets.rows import Rows, RowsColumn
from fastui.widgets.text import line

_WIDEST_NAME = 30
_MOST_LINES = 18


class Choice(NamedTuple):
    name: str
    about: str
    action: Callable[[], object]


class Choose(ModalScreen[None]):
    """Typing narrows the list. Enter acts at once, so that the next key finds that done."""

    AUTO_FOCUS = "Field"
    BINDINGS = [
        Binding("escape", "dismiss"),
        Binding("enter", "choose", priority=True),
        Binding("down", "step(1)"),
        Binding("up", "step(-1)"),
        Binding("pagedown", f"step({_MOST_LINES})", priority=True),
        Binding("pageup", f"step(-{_MOST_LINES})", priority=True),
    ]

    def __init__(self, title: str, choices: Sequence[Choice], current: str = "") -> None:
        super().__init__()
        self._title, self._choices, self._shown = title, choices, choices
        self._word, self._field = "", Field(placeholder="type to narrow the list")
        width = min(max((len(choice.name) for choice in choices), default=1), _WIDEST_NAME)
        self._rows = Rows(RowsColumn("", width), RowsColumn("", 72 - width))
        self._rows.can_focus = False
        self._rows.styles.height = min(len(choices), _MOST_LINES) + 1
        self._rows.cursor = next((i for i, c in enumerate(choices) if c.name == current), 0)

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as box:
            box.border_title = line(self._title)
            box.border_subtitle = "↓ ↑ move · enter choose · esc cancel"
            yield from (self._field, self._rows)
        self._show()

    def _show(self) -> None:
        rows = [[(choice.name, "key"), choice.about] for choice in self._shown]
        self._rows.show_all(rows, "Nothing matches.")  # type: ignore[arg-type]

    def _narrow(self) -> None:
        if (word := self._field.value.strip().casefold()) == self._word:
            return

        def matches(choice: Choice) -> list[bool]:
            name = choice.name.casefold().replace("_", " ")
            typed = word.replace("_", " ")
            is_within = typed in name or word in choice.about.casefold()
            return [name == typed, name.startswith(typed), is_within]

        found = [choice for choice in self._choices if any(matches(choice))]
        self._word, self._shown = word, sorted(found, key=matches, reverse=True) if word else found
        self._show()
        self._rows.move_to(0)

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self._narrow()

    def action_step(self, step: int) -> None:
        self._narrow()
        self._rows.action_step(step)

    def action_choose(self) -> None:
        self._narrow()
        if self._shown:
            self.dismiss()
            self._shown[self._rows.cursor].action()


class Tick(ModalScreen[None]):
    """Some of a column's values. With none ticked, Enter takes the one under the cursor."""

    AUTO_FOCUS = "*"
    BINDINGS = [
        Binding("escape", "dismiss"),
        Binding("space", "tick"),
        Binding("enter", "accept"),
    ]

    def __init__(
        self,
        title: str,
        counts: Sequence[tuple[str, int]],
        ticked: Collection[str],
        accept: Callable[[tuple[str, ...]], None],
    ) -> None:
        super().__init__()
        self._title, self._accept = title, accept
        self._counts = list((dict(counts) | dict.fromkeys(ticked, 0) | dict(counts)).items())
        self._ticked, self._is_fresh = set(ticked), not ticked
        self._rows = Rows(
            RowsColumn("", 3), RowsColumn("value", 56), RowsColumn("rows", 9, right=True)
        )
        self._rows.styles.height = min(len(self._counts), _MOST_LINES) + 1

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as box:
            box.border_title = line(self._title)
            box.border_subtitle = "space tick · enter accept · esc cancel"
            yield self._rows
        self._rows.show(len(self._counts), self._row)

    def _row(self, index: int) -> list[str]:
        value, count = self._counts[index]
        return ["[x]" if value in self._ticked else "[ ]", value or "(empty)", f"{count:,}"]

    def action_tick(self) -> None:
        self._ticked ^= {self._counts[self._rows.cursor][0]}
        self._is_fresh = False
        self._rows.refresh()

    def action_accept(self) -> None:
        if self._is_fresh:
            self.action_tick()
        self.dismiss()
        self._accept(tuple(value for value, _ in self._counts if value in self._ticked))
