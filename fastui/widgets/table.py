"""Rows that can be sorted and filtered."""

import re
from collections.abc import Callable, Sequence

from textual.binding import Binding

from fastui.widgets.rows import Rows, RowsColumn
from fastui.widgets.text import Toned

_DIGITS = re.compile(r"\d+")


def _plain(item: Toned) -> str:
    return item if isinstance(item, str) else item[0]


def _key(text: str) -> tuple[int, float, str]:
    """Numbers by their value, and `A9` before `A10`."""
    if text[:1].isdigit():
        try:
            return 0, float(text), ""
        except ValueError:
            pass
    return 1, 0, _DIGITS.sub(lambda digits: digits[0].zfill(12), text.casefold())


class RowTable(Rows):
    """`row` is by place on the screen; `index` is that of the given row under the cursor."""

    BINDINGS = [
        Binding("o", "sort", "Sort", tooltip="Sort by the next column"),
        Binding("O", "reverse", "Reverse", show=False),
    ]

    def __init__(self, *columns: RowsColumn, id: str | None = None, title: str = "") -> None:
        super().__init__(*columns, id=id, title=title)
        self.word, self._by, self._is_reversed = "", -1, False
        self._given: tuple[int, Callable[[int], Sequence[Toned]], Sequence[str]] = 0, self.row, ()
        self._order: Sequence[int] = ()
        self.column: Callable[[int], Sequence[str] | None] = lambda column: None
        """A quick way to a whole column of a long table."""
        self._texts: dict[int, Sequence[str]] = {}

    @property
    def index(self) -> int | None:
        return self._order[self.cursor] if self.count else None

    def show(
        self, count: int, row: Callable[[int], Sequence[Toned]], empty: Sequence[str] = ()
    ) -> None:
        self._given, self._texts = (count, row, empty), {}
        self._arrange()

    def forget(self) -> None:
        self.word, self._by, self._is_reversed = "", -1, False
        super().forget()

    def move_to_index(self, index: int | None) -> None:
        self.move_to(self._order.index(index) if index is not None and index in self._order else 0)

    def _column(self, column: int) -> Sequence[str]:
        if column not in self._texts:
            count, row, _ = self._given
            texts = self.column(column) or [_plain(row(i)[column]) for i in range(count)]
            self._texts[column] = [text.strip().casefold() for text in texts]
        return self._texts[column]

    def _arrange(self) -> None:
        (count, row, empty), word = self._given, self.word.strip().casefold()
        order: Sequence[int] = range(count)
        if word:
            is_exact, wanted = word[0] == "=", word.removeprefix("=")
            each = enumerate(self.columns)
            named = [i for i, spec in each if spec.title == "channel"] if is_exact else []
            named = named or [
                i for i, spec in enumerate(self.columns) if is_exact or not spec.right
            ]
            found = {
                i
                for column in named
                for i, text in enumerate(self._column(column))
                if (text == wanted if is_exact else wanted in text)
            }
            order = sorted(found)
        if self._by >= 0:
            texts = self._column(self._by)
            keys = {text: _key(text) for text in set(texts)}
            order = sorted(order, key=lambda i: keys[texts[i]])
        self._order = order = order[::-1] if self._is_reversed else order
        notes = [f"{len(order):,} of {count:,}"] if word else []
        notes += [f"by {self.columns[self._by].title.strip()}"] if self._by >= 0 else []
        self.border_subtitle = ", ".join(notes + (["reversed"] if self._is_reversed else []))
        empty = ["Nothing matches. Esc clears."] if count else empty
        super().show(len(order), lambda place: row(order[place]), empty)

    def filter(self, word: str) -> None:
        self.word = word
        self._arrange()
        self.move_to(0)

    def action_sort(self) -> None:
        titled = [i for i, column in enumerate(self.columns) if column.title and i > self._by]
        self._by = titled[0] if titled else -1
        self.filter(self.word)

    def action_reverse(self) -> None:
        self._is_reversed = not self._is_reversed
        self.filter(self.word)

    def header_clicked(self, column: int) -> None:
        if column < len(self.columns):
            self._by, self._is_reversed = column, column == self._by and not self._is_reversed
            self.filter(self.word)
