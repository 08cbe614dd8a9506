"""A matrix under a row of headings: which columns are cells, and what the others are."""

from collections import Counter
from typing import Any

import numpy as np

from solver.formats.problems.matrix.entries import Layout
from solver.formats.problems.matrix.evidence import is_blank
from solver.formats.problems.matrix.grid import EMPTY, WORD, Row, Square, find_square, take_all
from solver.formats.problems.matrix.margins import is_demand
from solver.formats.problems.matrix.names import (
    PLACEHOLDER,
    are_placeholders,
    as_r_spells,
    is_index,
    looks_like_pairs,
    require_labels,
)
from solver.formats.problems.matrix.totals import find_headed_totals
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import is_total, number
from solver.formats.tables import headings, quantities
from solver.formats.tables.columns import warn_of_unused
from solver.formats.tables.headings import IGNORE, LABEL, parse_heading
from solver.formats.tables.labels import counts_up, is_unnamed, loosely, read_label
from solver.model.arrays import Ints
from solver.model.errors import quoted, some
from solver.model.limits import MAX_TRANSMITTERS

_OTHER_ROLES = (LABEL, headings.CHANNEL, headings.FIXED, headings.ALLOWED, headings.BLOCKED)
_ASIDES = (
    "remark remarks note notes comment comments description info no nr row "
    "x y lat lon latitude longitude easting northing power height azimuth priority"
)
_OTHER_KEYS = {key for role in _OTHER_ROLES for key in role.keys if len(key) > 1}
_OTHER_KEYS |= set(_ASIDES.split())
# The column of labels is looked for among so many at either end.
_SEARCHED = 6


class Headed:
    def __init__(self, table: Grid, rows: list[Row], top: list[str], margin: int) -> None:
        self.table, self.text, self.rows = table, table, rows
        self.margin: int = margin
        self.header, *self.body = [row for row in rows if row.used]
        self.top = top[: self.header.used]
        self._stated = self.text.reading.columns
        self._roles: dict[int, str] = {}

    def layout(self) -> Layout:
        self._add_corner()
        side = self._label_column()
        names = [] if side is None else [self._label(row, side) for row in self.body]
        if side is not None:
            self._roles[side] = "labels"
            self._match_headings(side, names)
        demand_at = self._demand_column(names)
        cells = self._cell_columns(names)
        if not names:
            cells = self._beside_unlabelled_rows(cells)
        cells, names = self._without_totals(cells, names)
        self._account(cells)
        labels = [self.top[place] for place in cells]
        if not labels:
            raise self.text.error(
                self.header.line, "the header names no cells", "Write cell,demand,1,2,..."
            )
        require_labels(self.text, labels, [self.header.line] * len(labels))
        if names:
            layout = self._by_labels(cells, labels, names)
        else:
            layout = self._by_position(cells, labels)
        if demand_at is not None:
            layout.demand = self._demand(demand_at, layout)
        corner = parse_heading(self.top[side]).unit if side is not None else ""
        layout.unit = corner if corner in quantities.HERTZ else ""
        if side is not None:
            self._warn_of_other_entries(self.top[side])
        return layout

    def _warn_of_other_entries(self, corner: str) -> None:
        """The corner may say what the entries are."""
        heading = parse_heading(corner)
        roles = (headings.PENALTY, headings.CO, headings.RATIO, headings.LEVEL)
        is_named = len(heading.key) > 2 and any(heading.key in role.keys for role in roles)
        if is_named or "C/I" in corner or heading.unit not in ("", *quantities.HERTZ):
            cause = f"the corner says {quoted(corner)}, but the entries are read as separations"
            remedy = "Costs and ratios belong in a list, headed from,to,penalty or from,to,C/I"
            self.text.warn(self.header.line, cause, remedy)

    def _label(self, row: Row, place: int) -> str:
        field = row.field(self.table, place)
        self.text.refuse_error_cell(row.line, field)
        return read_label(field)

    def _column(self, place: int) -> list[str]:
        return [read_label(row.field(self.table, place)) for row in self.body[:200]]

    def _add_corner(self) -> None:
        """A header without a corner, as R writes it, starts one column too far left."""
        firsts = self._column(self.margin)
        is_wider = max(row.used for row in self.body) == self.header.used + 1
        if is_wider and self.header.at(self.margin) != EMPTY:
            is_even = all(row.used == self.header.used + 1 for row in self.body)
            is_label = all(row.at(self.margin) == WORD for row in self.body) or counts_up(firsts)
            shared = len(set(firsts) & set(self.top)) * 2 > len(firsts)
            if (shared and self.top[self.margin] in firsts) or (
                is_even and is_label and len(self.body) >= len(self.header.filled)
            ):
                self.top = ["", *self.top]

    def _label_column(self) -> int | None:
        """The one whose fields are the headings; or else the first, if there is one to spare."""
        top, margin = self.top, self.margin
        if self.text.reading.labels == "top":
            return None
        near: list[int] = sorted(
            {*range(margin, len(top))[:_SEARCHED], *range(margin, len(top))[-_SEARCHED:]}
        )
        for place in near:
            is_last = place == len(top) - 1 and top[place] in self._column(margin)
            if (stated := self._stated.of(top[place])) and stated.key in LABEL.keys and not is_last:
                self._stated.use(top[place])
                return place
        known = {loosely(name) for name in top}

        def matches(place: int) -> int:
            fields = self._column(place)
            is_own = top[place] in fields and (place > margin or top.count(top[place]) == 1)
            is_numeric = all(number(field) is not None for field in fields if field)
            if is_numeric and (is_own or number(top[place]) is not None or self._is_demand(place)):
                return 0
            return len({loosely(field) for field in fields if field} & known)

        best: int = max(near, key=lambda place: (matches(place), not is_unnamed(top[place])))
        named = [place for place in range(margin + 1, len(top)) if top[place]]
        spare = len(named) - any(map(self._is_demand, named[:_SEARCHED] + named[-_SEARCHED:]))
        if matches(best) * 2 > min(len(self.body), 200) and (len(self.body) > 2 or best > margin):
            return best
        if (beside := self._beside_placeholders(near)) is not None:
            return beside
        if self._is_demand(margin):
            return None
        is_wordy = all(row.at(margin) == WORD for row in self.body[:200])
        is_wordy &= not any(map(is_blank, self._column(margin)))
        is_corner = not top[margin] or parse_heading(top[margin]).key in LABEL.keys[:2]
        if is_wordy or is_corner or spare == len(self.body) or self.text.reading.labels:
            return margin
        return None

    def _beside_placeholders(self, near: list[int]) -> int | None:
        """Where the headings only count the columns, the labels are in one of the others."""
        top = self.top
        counted = [place for place, name in enumerate(top) if PLACEHOLDER.fullmatch(name)]
        if len(counted) < 2 or not are_placeholders([top[place] for place in counted]):
            return None

        def fitness(place: int) -> tuple[bool, bool, bool]:
            key = parse_heading(top[place]).key
            return key in LABEL.keys, key not in _OTHER_KEYS, not counts_up(self._column(place))

        others = [place for place in near if place not in counted and not self._is_demand(place)]
        distinct = [
            at for at in others if len(set(self._column(at)) - {""}) == len(self.body[:200])
        ]
        return max(distinct, key=fitness, default=None)

    def _is_demand(self, place: int) -> bool:
        return number(self.top[place]) is None and is_demand(self.table, self.top[place])

    def _match_headings(self, side: int, names: list[str]) -> None:
        """Spell each heading as its row is labelled, where a program has changed one of them."""
        top, exact = self.top, set(names)
        free = exact - set(top[:side] + top[side + 1 :])
        places = [at for at, name in enumerate(top) if name and at != side and name not in exact]
        for fold in (loosely, as_r_spells):
            counts = Counter(map(fold, free))
            spelling = {fold(name): name for name in free if counts[fold(name)] == 1}
            for place in places:
                top[place] = spelling.pop(fold(top[place]), top[place])
            free -= set(top)
        rows = [name for name in names if not is_total(name)]
        columns = [
            at for at in range(len(top)) if top[at] and at != side and not self._is_demand(at)
        ]
        columns = [at for at in columns if not is_total(top[at])]
        columns = [
            at
            for at in columns
            if top[at] in exact or PLACEHOLDER.fullmatch(top[at]) or not self._is_aside(at)
        ]
        if len(columns) != len(rows) or {top[place] for place in columns} <= exact:
            return
        if are_placeholders([top[place] for place in columns]):
            for place, name in zip(columns, rows, strict=True):
                top[place] = name
            self.text.note("the headings only count the columns, so the rows give the labels")
        elif counts_up(rows) and not exact & set(top):
            names[: len(rows)] = [top[place] for place in columns]
            self._roles[side] = "row numbers"

    def _demand_column(self, names: list[str]) -> int | None:
        """A heading that is also a row's label is a cell, unless it stands twice."""
        labels, times = set(names), Counter(self.top)
        for place, name in enumerate(self.top):
            is_cell = name in labels and times[name] == 1 + (place in self._roles)
            if name and place not in self._roles and not is_cell and self._is_demand(place):
                if not names and name.casefold() != "demand" and len(self.top) == len(self.body):
                    continue
                self._roles[place] = "demand"
                self._stated.use(name)
                return place
        return None

    def _is_aside(self, place: int) -> bool:
        """Whether a column without a row is something else than a cell whose row was lost."""
        values = [row.at(place) for row in self.body[:200]]
        words = [row.field(self.table, place) for row in self.body[:200] if row.at(place) == WORD]
        words = [word for word in words if not is_blank(word) and not word[0].isdigit()]
        is_text = len(words) * 2 > sum(value != EMPTY for value in values)
        return is_text or parse_heading(self.top[place]).key in _OTHER_KEYS

    def _cell_columns(self, names: list[str]) -> list[int]:
        labels, cells = set(names), []
        for place, name in enumerate(self.top):
            stated = self._stated.of(name)
            if place in self._roles or not name:
                continue
            if stated and stated.key in IGNORE.keys and name not in labels:
                self._roles[place] = "ignore"
                self._stated.use(name)
            elif (
                names and name not in labels and is_unnamed(name) and is_index(self._column(place))
            ):
                self._roles[place] = "row numbers"
            elif names and name not in labels and self._is_aside(place):
                self._roles[place] = "not used"
            else:
                cells.append(place)
        return cells

    def _beside_unlabelled_rows(self, cells: list[int]) -> list[int]:
        if len(cells) > len(self.body):
            aside = [place for place in cells if self._is_aside(place)]
            if len(cells) - len(aside) == len(self.body):
                self._roles |= dict.fromkeys(aside, "not used")
                return [place for place in cells if place not in aside]
        return cells

    def _without_totals(self, cells: list[int], names: list[str]) -> tuple[list[int], list[str]]:
        column, row = find_headed_totals(
            self.text, self.header.line, self.top, self.body, cells, names
        )
        if column is not None:
            self._roles[column] = "totals"
        if row is not None:
            self.body = self.body[:row] + self.body[row + 1 :]
            names = names[:row] + names[row + 1 :]
        return [place for place in cells if place != column], names

    def _account(self, cells: list[int]) -> None:
        known = np.zeros(max(len(self.top), *(len(row.values) for row in self.body)), bool)
        known[[*cells, *self._roles]] = True
        for place in np.flatnonzero(~known).tolist():
            filled = [row for row in self.body if row.at(place) != EMPTY]
            if filled and is_index(self._column(place)) and place < min(cells, default=0):
                self._roles[place] = "row numbers"
            elif filled and all(row.at(place) == WORD for row in filled):
                self._roles[place] = "not used"
            elif filled:
                cause = "the matrix is ragged: this row has an entry in a column without a heading"
                raise self.text.error(filled[0].line, cause, "Head the column, or remove the entry")
        names = {at: "".join(self.top[at : at + 1]) or f"column {at + 1}" for at in self._roles}
        self.text.record.columns |= {names[at]: role for at, role in sorted(self._roles.items())}
        unused = [names[at] for at, role in self._roles.items() if role == "not used"]
        warn_of_unused(self.text, self.header.line, unused, [headings.DEMAND])
        self.text.note(f"labels from the header in line {self.header.line}")

    def _by_position(self, cells: list[int], labels: list[str]) -> Layout:
        body = self.body
        if len(body) < len(labels):
            body = [row for row in self.rows if row.line > self.header.line][: len(labels)]
        rows = take_all(body, np.array(cells))
        if len(labels) == 3 and looks_like_pairs(rows):
            cause = f"the columns {some(map(quoted, labels))} could be a matrix or a list of pairs"
            remedy = "Head a list from,to,separation; or give --format matrix --labels top"
            if not self.text.reading.labels:
                raise self.text.error(self.header.line, cause, remedy)
        self.body = body
        return Layout(find_square(self.text, rows, len(labels)), labels)

    def _by_labels(self, cells: list[int], labels: list[str], names: list[str]) -> Layout:
        text, column = self.text, {label: index for index, label in enumerate(labels)}
        pairs = list(zip(names, self.body, strict=True))
        notes = [row for name, row in pairs if name not in column and row.used == row.begin + 1]
        notes = [
            row for row in notes if row.values[row.begin] == WORD and set(labels) <= set(names)
        ]
        if notes:
            row = notes[0]
            shown = quoted(row.field(self.table, row.begin))
            text.warn(row.line, f"{shown} has no column and no entries, and is left out as a note")
        left_out = {row.line for row in notes}
        names = [name for name, row in pairs if row.line not in left_out]
        self.body = body = [row for row in self.body if row.line not in left_out]
        require_labels(text, names, [row.line for row in body])
        rows = take_all(body, np.array(cells))
        if set(names) != set(labels):
            return self._one_sided(rows, labels, names)
        order = np.array([column[name] for name in names])
        return Layout(find_square(text, rows, len(labels)), labels, order=order)

    def _one_sided(self, rows: list[Row], labels: list[str], names: list[str]) -> Layout:
        """A pivot of a pair list has no row for a cell that is only ever second, and so on."""
        text, headed, listed = self.text, set(labels), set(names)
        everyone = labels + [name for name in names if name not in headed]
        index = {label: place for place, label in enumerate(everyone)}
        order = np.array([index[name] for name in names])
        given = np.zeros((len(everyone),) * 2 if len(everyone) < 5000 else (0, 0), bool)
        for cell, row in zip(order.tolist(), rows if given.size else (), strict=False):
            given[cell, : len(row.values)] = row.values > 0
        is_pivot = bool(headed & listed and headed - listed and listed - headed and given.any())
        if is_pivot and not (given & given.T).any() and "demand" not in self._roles.values():
            cause = (
                "rows and columns have different labels; a pair without an entry has no separation"
            )
            text.warn(self.header.line, cause)
            return Layout(
                Square(rows, len(everyone), np.zeros(len(rows), int)), everyone, order=order
            )
        for name, row in zip(names, rows, strict=True):
            if name not in headed:
                cause = f"the row {quoted(name)} has no column in line {self.header.line}"
                remedy = "Use the same labels for rows and columns. If this is no matrix, head it "
                raise text.error(row.line, cause, remedy + "from,to,separation")
        name = next(label for label in labels if label not in listed)
        remedy = (
            f"Add its row; or say what it is, as in --columns '{name}=demand' or '{name}=ignore'"
        )
        raise text.error(self.header.line, f"the column {quoted(name)} has no row", remedy)

    def _demand(self, place: int, layout: Layout) -> Ints:
        if len(self.body) != len(layout.labels):
            raise self.text.error(
                self.body[-1].line, "a cell has no row", "Give each cell its demand"
            )
        demand = np.ones(len(layout.labels), np.int64)
        where: Any = slice(None) if layout.order is None else layout.order
        demand[where] = [
            self.text.whole(row.line, row.field(self.table, place), "the demand", MAX_TRANSMITTERS)
            for row in self.body
        ]
        return demand
