"""Small dialogs: help, a question, and the cells behind a bound."""

from collections.abc import Sequence

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Input, Static

from fastui.widgets.rows import RowsColumn
from fastui.widgets.table import RowTable
from fastui.widgets.text import fit, line, lines

EVERYWHERE = (
    ("1 2 3 4", "Runs, one run or study, its class, its cliques"),
    ("D", "The daemon: its backlog, its workers and its log"),
    ("j k ↓ ↑", "Down and up; g and G go to the ends; PgUp and PgDn"),
    ("tab", "The next pane or field"),
    ("/ o O", "Filter a table; sort it by the next column; reverse it"),
    ("esc", "Cancel a computation, clear a search, or go back"),
    (": ^p", "The palette: every action, and every run, by name"),
    ("t", "Dark, light, or the terminal's own colours"),
    ("q ^c", "Quit. The daemon and its runs go on."),
)


class Field(Input):
    def __init__(self, value: str = "", placeholder: str = "", id: str | None = None) -> None:
        super().__init__(value, placeholder, id=id, compact=True, select_on_focus=id != "search")
        # A blinking cursor would keep an idle connection busy.
        self.cursor_blink = False


class Help(ModalScreen[None]):
    AUTO_FOCUS = "*"
    BINDINGS = [
        Binding("escape,q,question_mark,enter", "dismiss"),
        Binding("j", "scroll(1)"),
        Binding("k", "scroll(-1)"),
    ]

    def __init__(self, about: str, keys: list[tuple[str, str]]) -> None:
        super().__init__()
        self._about, self._keys = about, keys

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="dialog") as box:
            box.border_title, box.border_subtitle = "Help", "j/k scroll · esc close"
            yield Static(lines(*map(line, self._about.split("\n"))))
            for title, keys in (("In this view", self._keys), ("Everywhere", EVERYWHERE)):
                rows = (line((fit(key, 9), "key"), text) for key, text in keys)
                yield Static(lines(line(), line((title, "strong")), *rows))

    def action_scroll(self, step: int) -> None:
        self.query_one(VerticalScroll).scroll_relative(y=step, animate=False)


class Question(ModalScreen[str | None]):
    AUTO_FOCUS = "*"
    # Enter acts at once, so that the next key of a burst finds the question gone.
    BINDINGS = [Binding("escape", "dismiss"), Binding("enter", "accept", priority=True)]

    def __init__(self, title: str, text: str, answer: str) -> None:
        super().__init__()
        self._title, self._text, self._answer = title, text, answer

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as box:
            box.border_title, box.border_subtitle = self._title, "enter accept · esc cancel"
            yield Static(lines(line(self._text), line()))
            yield Field(self._answer)

    def action_accept(self) -> None:
        self.dismiss(self.query_one(Field).value.strip())


class Confirm(ModalScreen[bool]):
    BINDINGS = [Binding("y,enter", "dismiss(True)"), Binding("n,escape", "dismiss(False)")]
    AUTO_FOCUS = ""

    def __init__(self, title: str, text: str) -> None:
        super().__init__()
        self._title, self._text = title, text

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as box:
            box.border_title, box.border_subtitle = self._title, "y yes · n no"
            yield Static(line(self._text))


class SubgraphDialog(ModalScreen[str | None]):
    """The cells behind a bound. It ends with the one that is chosen."""

    AUTO_FOCUS = "*"
    BINDINGS = [
        Binding("escape,q", "dismiss"),
        Binding("enter", "choose"),
        Binding("slash", "app.filter_table"),
    ]

    def __init__(self, about: str, labels: Sequence[str]) -> None:
        super().__init__()
        self._about, self._labels = about, labels

    def compose(self) -> ComposeResult:
        self.table = RowTable(RowsColumn("cell", 70, is_label=True))
        self.table.show(len(self._labels), lambda index: [self._labels[index]])
        with Vertical(classes="dialog tall") as box:
            box.border_title, box.border_subtitle = "Proof", "enter inspect · esc close"
            yield from (Static(line((self._about, "strong"))), self.table)

    def action_choose(self) -> None:
        self.dismiss(None if self.table.index is None else self._labels[self.table.index])
