"""Any number of runs side by side."""

from string import ascii_uppercase

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from fastui.captions import seconds_of
from fastui.report.side_by_side import Compared, facts_of
from fastui.screens.base import BaseView
from fastui.widgets.overlay import COLOURS, Overlay, RunCurve
from fastui.widgets.rows import Rows, RowsColumn
from fastui.widgets.table import RowTable
from fastui.widgets.text import Toned, line, lines
from fastui.work.details import differences
from solver.words import counted, number

NARROWEST, WIDEST = 9, 28
# Of the screen's width, at most.
SHARE_OF_NAMES = 0.22
# More would only fill the chart, and drawing them would hold up a key.
MOST_CURVES = 12


def _label(index: int) -> str:
    """A to Z, and then A2 and so on."""
    turn, letter = divmod(index, len(ascii_uppercase))
    return ascii_uppercase[letter] + (str(turn + 1) if turn else "")


class CompareView(BaseView):
    NAME = "runs"
    ABOUT = (
        "Each run has a column and a letter, which also ends its curve. The settings that differ "
        "come first, marked ≠. Runs with the same rules share their best plan and their bound; a "
        "star marks a bound that another run proved."
    )
    AUTO_FOCUS = "#facts"
    DEFAULT_CSS = """
    CompareView #facts { height: 6fr; }
    CompareView #overlay, CompareView #moves { height: 5fr; }
    """
    BINDINGS = [
        Binding(
            "l,right", "across(1)", "Run", key_display="h/l", tooltip="The previous or next run"
        ),
        Binding("h,left", "across(-1)", "Previous run", show=False),
        Binding("enter", "open", "Open", key_display="enter", tooltip="Open the chosen run"),
        Binding("v", "switch", "View", tooltip="Curves, channels that differ from A's, or neither"),
        Binding("escape", "back", "Back", key_display="esc"),
    ]

    def __init__(self, runs: list[Compared]) -> None:
        super().__init__()
        self.runs, self.facts = runs, facts_of(runs)
        self.chosen = self._first = 0

    def body(self) -> ComposeResult:
        self.table, self.overlay = Rows(id="facts"), Overlay("overlay")
        self.moves = RowTable(id="moves")
        self.moves.display = False
        yield from (self.table, self.overlay, self.moves, Static(id="selected"))

    def on_resize(self) -> None:
        self._show()

    def _show(self) -> None:
        self._show_table()
        entry = self.runs[self.chosen].entry
        about = line((f"{_label(self.chosen)} ", "key"), entry.folder)
        others = [line((text, "muted")) for text in entry.standing.sentences()]
        # Always as many lines, so that the panes keep their size.
        self.query_one("#selected", Static).update(lines(about, *[*others, line(), line()][:2]))
        if self.moves.display:
            self._show_moves()
        elif self.overlay.display:
            self._show_curves()

    def _show_table(self) -> None:
        longest = max(cell_len(fact.name) for fact in self.facts) + len("≠ ")
        names = min(longest, int(SHARE_OF_NAMES * self.size.width))
        # Less the borders, the cursor and the scroll bar.
        room = self.size.width - names - 5
        count = max(min(len(self.runs), room // (NARROWEST + 1)), 1)
        self._first = min(max(self._first, self.chosen - count + 1), self.chosen)
        self._first = min(self._first, len(self.runs) - count)
        shown = range(self._first, self._first + count)
        width = min(room // count - 1, WIDEST)
        titles = map(self._title, shown)
        self.table.columns = (
            RowsColumn("", names, is_label=True),
            *(RowsColumn(title, width) for title in titles),
        )

        def row(index: int) -> list[Toned]:
            name, texts, differs = self.facts[index]
            tone = "warn" if differs else ""
            cells = ((texts[i] or "-", "key" if i == self.chosen else tone) for i in shown)
            return [(f"{'≠' if differs else ' '} {name}", tone), *cells]

        self.table.show(len(self.facts), row)
        self.table.border_title = f"Compare {counted(len(self.runs), 'run')}"
        before, after = shown.start, len(self.runs) - shown.stop
        more = [f"‹ {before:,} more" if before else "", f"{after:,} more ›" if after else ""]
        self.table.border_subtitle = "  ".join(filter(None, more))

    def _title(self, index: int) -> str:
        """With the value, which a long list of differences would push out of sight."""
        label = f"[{_label(index)}]" if index == self.chosen else _label(index)
        return f"{label} {number(self.runs[index].entry.run.value)}"

    def _show_curves(self) -> None:
        """Values of another objective than the chosen run's would not fit the same scale."""
        chosen = self.runs[self.chosen].entry.run
        traced = [i for i, run in enumerate(self.runs) if run.curve]
        alike = [i for i in traced if self.runs[i].entry.run.objective == chosen.objective]
        drawn = sorted(alike, key=lambda i: abs(i - self.chosen))[:MOST_CURVES]
        curves = [
            RunCurve(
                label=_label(i),
                points=self.runs[i].curve,
                seconds=seconds_of(self.runs[i].entry.run),
                colour=COLOURS[i % len(COLOURS)],
                is_chosen=i == self.chosen,
            )
            for i in drawn
        ]
        digests = {self.runs[i].entry.run.rules_digest for i in drawn}
        is_one_problem = bool(chosen.rules_digest) and digests == {chosen.rules_digest}
        bound = chosen.lower_bound if is_one_problem else None
        legend = [f"▄ {_label(self.chosen)}"] if self.chosen in drawn else []
        legend += [f"{len(drawn)} of {len(traced):,} curves"] if len(drawn) < len(traced) else []
        legend += [] if bound is None else [f"bound {number(bound)}"]
        self.overlay.border_title = line(f"Best {chosen.objective or 'value'} by time")
        self.overlay.border_subtitle = " · ".join(legend)
        self.overlay.show(curves, bound)

    def _show_moves(self) -> None:
        other = self.chosen or 1
        entries = self.runs[0].entry, self.runs[other].entry
        both = [(self.dashboard.results / entry.folder, entry.run.name) for entry in entries]

        async def read() -> None:
            shared, changes = await self.dashboard.reader.call(differences, both)
            self.moves.columns = (
                RowsColumn("transmitter", 13, most=40, is_label=True),
                RowsColumn(f"channel in {_label(0)}", 16),
                RowsColumn(f"channel in {_label(other)}", 16),
            )
            self.moves.show(len(changes), lambda index: [*map(str, changes[index])])
            total = counted(shared, "shared transmitter")
            self.moves.border_title = f"{len(changes):,} of {total} differ"

        self.compute("comparing", read)

    def action_across(self, step: int) -> None:
        self.chosen = max(min(self.chosen + step, len(self.runs) - 1), 0)
        self._show()

    def action_switch(self) -> None:
        """From the curves to the channels, to the table alone, and back."""
        had_curves, had_moves = self.overlay.display, self.moves.display
        self.moves.display, self.overlay.display = had_curves, not (had_curves or had_moves)
        self.set_focus(self.moves if self.moves.display else self.table)
        self._show()

    async def action_open(self) -> None:
        await self.dashboard.open_run(self.runs[self.chosen].entry.folder)

    async def action_back(self) -> None:
        if self.moves.has_focus and self.moves.word:
            self.moves.filter("")
        else:
            await self.app.pop_screen()
