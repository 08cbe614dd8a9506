"""The table of runs: its columns, its order and its groups."""

import math
import time
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from rich.cells import cell_len

from fastui.captions import STATES, seconds_of, state_name, state_of
from fastui.listing.entries import Entry
from fastui.widgets.rows import Rows, RowsColumn
from fastui.widgets.text import Toned
from solver.words import duration, number, percent

# An older run is shown with its day, in place of its time of day.
RECENT = 20 * 3600
WIDEST_METHOD = 14
# The widths up to which the name and the details grow: at once, before the lesser columns are
# shown, and before the folder is.
_GROWING = {"run": (12, 24, 48), "details": (14, 32, 70)}
_RANK = {state: rank for rank, state in enumerate(STATES)}


def _or_last(value: float | None) -> float:
    return math.inf if value is None else value


def _name(entry: Entry) -> str:
    return f"{entry.run.name} ({entry.job})" if entry.job else entry.run.name


def _when(entry: Entry) -> Toned:
    form = "%H:%M" if time.time() - entry.run.submitted < RECENT else "%b %d"
    return time.strftime(form, time.localtime(entry.run.submitted)), "muted"


def _best(entry: Entry) -> Toned:
    return number(entry.standing.best_value), "" if entry.standing.better_plan else "muted"


class RunColumn(NamedTuple):
    cell: Callable[[Entry], Toned]
    key: Callable[[Entry], Any]
    right: bool = False


FIELDS = {
    "run": RunColumn(_name, lambda e: (e.run.name.casefold(), e.job)),
    "state": RunColumn(
        lambda e: state_of(e.run, names_fixed=False), lambda e: _RANK.get(state_name(e.run), 0)
    ),
    "objective": RunColumn(lambda e: e.run.objective or "", lambda e: e.run.objective or ""),
    "value": RunColumn(lambda e: number(e.run.value), lambda e: _or_last(e.run.value), right=True),
    "bound": RunColumn(
        lambda e: e.standing.bound_text, lambda e: _or_last(e.run.lower_bound), right=True
    ),
    "gap": RunColumn(lambda e: percent(e.run.gap), lambda e: -(e.run.gap or 0), right=True),
    "best": RunColumn(_best, lambda e: _or_last(e.standing.best_value), right=True),
    "time": RunColumn(
        lambda e: duration(seconds) if (seconds := seconds_of(e.run)) else "-",
        lambda e: -seconds_of(e.run),
        right=True,
    ),
    "when": RunColumn(_when, lambda e: -e.run.submitted, right=True),
    "method": RunColumn(lambda e: e.method, lambda e: e.method),
    "seed": RunColumn(
        lambda e: str(e.seed) if e.has_search else "", lambda e: e.seed or 0, right=True
    ),
    "details": RunColumn(lambda e: e.details, lambda e: (not e.details, e.details)),
    "folder": RunColumn(lambda e: (e.folder, "muted"), lambda e: e.folder),
}
_ALWAYS = ("run", "state", "value", "bound", "gap", "details")
_AS_THEY_FIT = (("method", "seed", "best"), ("time", "objective", "when"), ("folder",))


def _longest(texts: set[str]) -> int:
    return max(map(cell_len, texts), default=0)


def _widths(entries: Collection[Entry]) -> dict[str, int]:
    """Of each column's content. It is 0 for one that would say the same of all runs."""
    figures = {figure for e in entries for figure in (e.run.value, e.run.lower_bound)}
    digits = max(map(len, map(number, figures)), default=0)
    methods, seeds = {e.method for e in entries}, {e.seed for e in entries if e.seed is not None}
    return {
        "run": _longest(set(map(_name, entries))) + len("◆ "),
        "state": 12,
        "objective": 10,
        "value": digits or 1,
        "bound": digits + len("*"),
        "gap": 6,
        "best": digits if any(e.standing.better_plan for e in entries) else 0,
        "time": 7,
        "when": 6,
        "method": min(_longest(methods), WIDEST_METHOD) if methods - {"", "auto"} else 0,
        "seed": len(str(max(seeds))) if seeds - {1} else 0,
        "details": _longest({e.details for e in entries}) or 1,
        "folder": _longest({e.folder for e in entries}),
    }


def _columns(widths: dict[str, int], sort: str) -> tuple[RowsColumn, ...]:
    """The one that the table is sorted by is always shown."""
    full = {title: max(width, len(title)) if width else 0 for title, width in widths.items()}
    first = [] if sort in (*_ALWAYS, "when") else [sort]
    used = 1 + sum(full[title] + 1 for title in (*_ALWAYS, *first) if title not in _GROWING)
    needs = {}
    for stage, titles in enumerate(_AS_THEY_FIT):
        growing = sum(min(full[title], steps[stage]) + 1 for title, steps in _GROWING.items())
        for title in titles:
            if full[title] and title not in first:
                used += full[title] + 1
                needs[title] = used + growing
    least = full | {title: min(full[title], steps[0]) for title, steps in _GROWING.items()}
    most = {title: min(full[title], steps[-1]) for title, steps in _GROWING.items()}
    return tuple(
        RowsColumn(
            title,
            least[title],
            right=field.right,
            most=most.get(title, 0),
            needs=needs.get(title, 0),
            is_label=title == "run",
        )
        for title, field in FIELDS.items()
    )


class RunTable(Rows):
    def __init__(self) -> None:
        super().__init__(id="runs")
        self.entries: list[Entry] = []
        """In the order of the screen."""
        self.marked: set[str] = set()
        self.sort, self.is_reversed, self.is_grouped = "when", False, False
        self.newest_first: Sequence[Entry] = ()
        self._content_widths = _widths(())

    @property
    def entry(self) -> Entry | None:
        return self.entries[self.cursor] if self.entries else None

    def make_room_for(self, entries: Collection[Entry]) -> None:
        """Columns only ever widen, so that they stand still while runs come and go."""
        for title, width in _widths(entries).items():
            self._content_widths[title] = max(self._content_widths[title], width)

    def show_entries(self, newest_first: Sequence[Entry], empty: Sequence[str]) -> None:
        """At the top of the usual order the cursor stays there; elsewhere it keeps to its run."""
        is_usual = self.sort == "when" and not (self.is_reversed or self.is_grouped)
        self.newest_first, self._empty = newest_first, empty
        self._arrange(follows=self.cursor > 0 or not is_usual)

    def ordered(self, entries: Sequence[Entry]) -> list[Entry]:
        """In the table's order, given them with the newest first."""
        entries = list(entries)
        if self.sort != "when":
            entries.sort(key=FIELDS[self.sort].key)
        if self.is_reversed:
            entries.reverse()
        if self.is_grouped:
            groups: dict[str, list[Entry]] = {}
            for entry in entries:
                groups.setdefault(entry.run.name, []).append(entry)
            entries = [entry for group in groups.values() for entry in group]
        return entries

    def _arrange(self, follows: bool = True) -> None:
        before, entries = self.entry, self.ordered(self.newest_first)
        self.entries, self.columns = entries, _columns(self._content_widths, self.sort)
        order = ["grouped"] if self.is_grouped else []
        order += ["by newest" if self.sort == "when" else f"by {self.sort}"]
        self.border_subtitle = ", ".join([*order, "reversed"] if self.is_reversed else order)
        self.show(len(entries), self._row, self._empty)
        if before and follows:
            self.move_to_folder(before.folder)
        else:
            self.on_move()

    def move_to_folder(self, folder: str) -> None:
        places = (index for index, entry in enumerate(self.entries) if entry.folder == folder)
        self.move_to(next(places, self.cursor))

    def _row(self, index: int) -> list[Toned]:
        entry = self.entries[index]
        name = _name(entry)
        if self.is_grouped and self._is_of(index - 1, entry):
            branch = "├" if self._is_of(index + 1, entry) else "└"
            name = f"{branch} {entry.job}"
        first: Toned = (f"◆ {name}", "key") if entry.folder in self.marked else name
        return [first, *(field.cell(entry) for title, field in FIELDS.items() if title != "run")]

    def _is_of(self, index: int, entry: Entry) -> bool:
        """Whether there is such a row, and it has the problem of `entry`."""
        return 0 <= index < self.count and self.entries[index].run.name == entry.run.name

    def sort_by_next(self) -> None:
        """From the newest first, through the columns from the left, and back."""
        titles = [title for title in FIELDS if title != "when" and self._content_widths[title]]
        cycle = ["when", *titles, "when"]
        self.sort = cycle[cycle.index(self.sort) + 1] if self.sort in cycle else "when"
        self._arrange()

    def reverse(self) -> None:
        self.is_reversed = not self.is_reversed
        self._arrange()

    def toggle_groups(self) -> None:
        self.is_grouped = not self.is_grouped
        self._arrange()

    def header_clicked(self, column: int) -> None:
        if column < len(self.columns):
            title = self.columns[column].title
            self.sort, self.is_reversed = title, title == self.sort and not self.is_reversed
            self._arrange()
