"""The panes of the run view that show a plan."""

from collections.abc import Iterator, Sequence

import numpy as np
from textual.widget import Widget

from fastui.widgets.charts import GroundChart
from fastui.widgets.maps import ChannelMap
from fastui.widgets.rows import RowsColumn
from fastui.widgets.spectrum import SpectrumView
from fastui.widgets.table import RowTable
from fastui.widgets.text import Toned, line
from fastui.words import channel_text
from fastui.work.changes import Change
from fastui.work.details import Details
from fastui.work.editing import Examination
from solver.model import Ints
from solver.words import counted


def in_words(needs: str) -> str:
    """Beside a column of numbers, `≥ 3` would read as a comparison with them."""
    sign, _, rest = needs.partition(" ")
    return {"≥": f"at least {rest}", "=": f"exactly {rest}"}.get(sign, needs)


class PlanPanes:
    def __init__(self) -> None:
        who = RowsColumn("transmitter", 14, most=40, is_label=True)
        channel, size = (
            RowsColumn("channel", 7, right=True),
            RowsColumn("domain size", 11, right=True),
        )
        self.map, self.spectrum = ChannelMap("map"), SpectrumView("spectrum")
        self.table = RowTable(who, channel, RowsColumn("fixed", 5), size, id="table")
        self.changes = RowTable(
            who._replace(most=30),
            RowsColumn("change", 8),
            RowsColumn("was on", 7, right=True),
            channel,
            RowsColumn("fixed", 5),
            id="changes",
        )
        self._against, self._changes = "", list[Change]()
        self.broken = RowTable(
            who._replace(width=12, most=14),
            channel,
            RowsColumn("other", 12, most=14, is_label=True),
            channel,
            RowsColumn("needs", 11, most=20),
            RowsColumn("short", 5, right=True),
            RowsColumn("cost", 8, right=True),
            id="broken",
        )
        self.domains = RowTable(
            who._replace(most=30), size, RowsColumn("", 20, most=40), id="domains"
        )
        self.sites = GroundChart("sites")
        self.table.column = self._column
        self.details, self._examination = Details(), list[Examination]()
        self._by_size: Ints = np.zeros(0, int)

    def __iter__(self) -> Iterator[Widget]:
        yield from (self.map, self.table, self.changes, self.broken, self.domains)
        yield from (self.spectrum, self.sites)

    def forget(self) -> None:
        self._against = ""
        for pane in (self.map, self.table, self.changes, self.broken, self.domains):
            pane.forget()

    def show(self, details: Details, empty: str) -> None:
        self.details, labels = details, details.labels
        self.map.show_plan(details, empty)
        self.table.show(len(labels), self._row, [empty])
        self._show_changes()
        order = self._by_size = np.argsort(details.sizes, kind="stable")
        widest = max(int(details.sizes.max(initial=0)), 1)
        self.domains.show(
            len(order),
            lambda i: [
                labels[order[i]],
                str(size := details.sizes[order[i]]),
                (("■" if -(-20 * int(size) // widest) else ""), "key"),
            ],
            ["Domain sizes are written when a run ends with an assignment."],
        )

    def _show_changes(self) -> None:
        details, names = self.details, list(self.details.changes)
        against = self._against if self._against in names else next(iter(names), "")
        changes = self._changes = details.changes.get(against, [])

        def row(index: int) -> list[Toned]:
            change = changes[index]
            is_fixed = change.transmitter is not None and details.fixed[change.transmitter]
            ends = channel_text(change.old), channel_text(change.new)
            return [change.label, change.kind, *ends, "yes" if is_fixed else ""]

        title = f"{counted(len(changes), 'change')} against {against}" if changes else ""
        self.changes.border_title = line(title)
        self.changes.show(len(changes), row, ["Nothing has changed."])

    def next_changes(self) -> None:
        """Against the next plan that this one differs from."""
        names = list(self.details.changes)
        shown = names.index(self._against) if self._against in names else 0
        self._against = names[(shown + 1) % len(names)]
        self.changes.forget()
        self._show_changes()

    def _row(self, index: int) -> list[Toned]:
        details = self.details
        return [
            details.labels[index],
            channel_text(details.channels[index]),
            "yes" if details.fixed[index] else "",
            str(details.sizes[index]) if len(details.sizes) else "-",
        ]

    def _column(self, column: int) -> Sequence[str] | None:
        details = self.details
        if column == 2:
            return ["yes" if fixed else "" for fixed in details.fixed.tolist()]
        return (
            list(map(channel_text, details.channels.tolist()))
            if column == 1
            else details.labels * (column == 0)
        )

    def show_examination(self, examination: Examination | None, empty: str) -> None:
        self._examination = [examination] if examination else []
        broken = examination.broken if examination else []
        rows = [
            (*fault.fields[:4], in_words(fault.fields[4]), *fault.fields[5:]) for fault in broken
        ]
        self.broken.show_all(rows, "No constraint is broken." if examination else empty)
        self.spectrum.show(examination.occupancy if examination else None, empty)
        lack = "The problem has no positions." if examination else empty
        self.sites.show(examination.ground if examination else None, lack)

    def transmitter(self, tab: str) -> int | None:
        """The one under the cursor."""
        if tab == "map" and self.map.count:
            return int(self.details.cells[self.map.cursor])
        if tab == "domains" and self.domains.index is not None:
            return int(self._by_size[self.domains.index])
        if tab == "changes" and self.changes.index is not None:
            return self._changes[self.changes.index].transmitter
        if tab == "broken" and self.broken.index is not None:
            return self._examination[0].broken[self.broken.index].transmitter
        return self.table.index if tab == "table" else None
