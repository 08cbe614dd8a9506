"""Recognising the columns of a matrix under a row of headings: which are cells, and which not."""

import re
from collections import Counter

from solver.formats import headings
from solver.formats.headings import LABEL, parse_heading
from solver.formats.problems.matrix.layout import label_in, spelled_like_rows
from solver.formats.problems.matrix.margins import MatrixGuess, find_headed_totals
from solver.formats.problems.matrix.rows import EMPTY, WORD, MatrixRow, is_blank
from solver.formats.sources.source import is_total, number
from solver.formats.tables import quantities
from solver.formats.tables.labels import counts_up, is_unnamed, loosely, read_label
from solver.model.errors import quoted

_OTHER_ROLES = (LABEL, headings.CHANNEL, headings.FIXED, headings.ALLOWED, headings.BLOCKED)
_ASIDES = (
    "remark remarks note notes comment comments description info no nr row "
    "x y lat lon latitude longitude easting northing power height azimuth priority"
)
_OTHER_KEYS = {key for role in _OTHER_ROLES for key in role.keys if len(key) > 1}
_OTHER_KEYS |= set(_ASIDES.split())
# The column of labels is looked for among so many at either end.
_SEARCHED = 6


_COMPARED = 200
"""A column is judged by so many rows."""
_PLACEHOLDER = re.compile(r"(?:V|X|Var|col|column|Unnamed:|\.\.\.)?[ _]?(\d+)", re.IGNORECASE)


class Headed:
    def __init__(
        self, draft: MatrixGuess, rows: list[MatrixRow], top: list[str], margin: int
    ) -> None:
        self.draft, self.grid, self.margin = draft, draft.grid, margin
        self.header, *self.body = rows
        self.top = top[: self.header.used]
        self._roles = draft.roles

    def recognise(self) -> None:
        """Complete the draft."""
        self.draft.settle(header=self.header.line, labels="top")
        self._add_corner()
        side = self._label_column()
        names = [] if side is None else [label_in(self.grid, row, side) for row in self.body]
        if side is not None:
            self._roles[side] = "cell"
            self.draft.settle(labels="both")
            self._read_corner(self.top[side])
            self._match_headings(side, names)
        self._find_demand_column(names)
        cells = self._cell_columns(names)
        if not names:
            cells = self._beside_unlabelled_rows(cells)
        cells, names = self._without_totals(cells, names)
        self._find_unheaded_columns(cells)
        self._leave_out_notes({self.top[place] for place in cells}, names)

    def _read_corner(self, corner: str) -> None:
        """The corner may say what the entries are."""
        heading = parse_heading(corner)
        if heading.unit in quantities.HERTZ:
            self.draft.settle(unit=heading.unit)
        roles = (headings.PENALTY, headings.CO, headings.RATIO, headings.LEVEL)
        is_named = len(heading.key) > 2 and any(heading.key in role.keys for role in roles)
        if is_named or "C/I" in corner or heading.unit not in ("", *quantities.HERTZ):
            cause = f"the corner says {quoted(corner)}, but the entries are read as separations"
            remedy = "Costs and ratios belong in a list, headed from,to,penalty or from,to,C/I"
            self.draft.doubt(self.header.line, cause, remedy)

    def _column(self, place: int) -> list[str]:
        return [read_label(row.field(self.grid, place)) for row in self.body[:_COMPARED]]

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
                self.draft.settle(corner=False)

    def _label_column(self) -> int | None:
        """The one whose fields are the headings; or else the first, if there is one to spare."""
        top, margin = self.top, self.margin
        if self.draft.stated.labels == "top":
            return None
        near: list[int] = sorted(
            {*range(margin, len(top))[:_SEARCHED], *range(margin, len(top))[-_SEARCHED:]}
        )
        for place in near:
            is_last = place == len(top) - 1 and top[place] in self._column(margin)
            if self.draft.stated_role(top[place]) in LABEL.keys and not is_last:
                self.draft.use(top[place])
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
        if matches(best) * 2 > min(len(self.body), _COMPARED) and (
            len(self.body) > 2 or best > margin
        ):
            return best
        if (beside := self._beside_placeholders(near)) is not None:
            return beside
        if self._is_demand(margin):
            return None
        is_wordy = all(row.at(margin) == WORD for row in self.body[:_COMPARED])
        is_wordy &= not any(map(is_blank, self._column(margin)))
        is_corner = not top[margin] or parse_heading(top[margin]).key in LABEL.keys[:2]
        if is_wordy or is_corner or spare == len(self.body) or self.draft.stated.labels:
            return margin
        return None

    def _beside_placeholders(self, near: list[int]) -> int | None:
        """Where the headings only count the columns, the labels are in one of the others."""
        top = self.top
        counted = [place for place, name in enumerate(top) if _PLACEHOLDER.fullmatch(name)]
        if len(counted) < 2 or not are_placeholders([top[place] for place in counted]):
            return None

        def fitness(place: int) -> tuple[bool, bool, bool]:
            key = parse_heading(top[place]).key
            return key in LABEL.keys, key not in _OTHER_KEYS, not counts_up(self._column(place))

        others = [place for place in near if place not in counted and not self._is_demand(place)]
        distinct = [
            at for at in others if len(set(self._column(at)) - {""}) == len(self.body[:_COMPARED])
        ]
        return max(distinct, key=fitness, default=None)

    def _is_demand(self, place: int) -> bool:
        return number(self.top[place]) is None and self.draft.is_demand(self.top[place])

    def _match_headings(self, side: int, names: list[str]) -> None:
        """The headings may be the rows' labels, only count the columns, or be the only labels."""
        top, exact = self.top, set(names)
        others = spelled_like_rows(top[:side] + top[side + 1 :], names)
        top[:] = [*others[:side], top[side], *others[side:]]
        rows = [name for name in names if not is_total(name)]
        columns = [
            at for at in range(len(top)) if top[at] and at != side and not self._is_demand(at)
        ]
        columns = [at for at in columns if not is_total(top[at])]
        columns = [
            at
            for at in columns
            if top[at] in exact or _PLACEHOLDER.fullmatch(top[at]) or not self._is_aside(at)
        ]
        if len(columns) != len(rows) or {top[place] for place in columns} <= exact:
            return
        if are_placeholders([top[place] for place in columns]):
            for place, name in zip(columns, rows, strict=True):
                top[place] = name
            self.draft.settle(labels="side")
            self.draft.note("the headings only count the columns, so the rows give the labels")
        elif counts_up(rows) and not exact & set(top):
            names[: len(rows)] = [top[place] for place in columns]
            self._roles[side] = "ignore"
            self.draft.settle(labels="top")

    def _find_demand_column(self, names: list[str]) -> None:
        """A heading that is also a row's label is a cell, unless it stands twice."""
        labels, times = set(names), Counter(self.top)
        for place, name in enumerate(self.top):
            is_cell = name in labels and times[name] == 1 + (place in self._roles)
            if name and place not in self._roles and not is_cell and self._is_demand(place):
                if not names and name.casefold() != "demand" and len(self.top) == len(self.body):
                    continue
                self._roles[place] = "demand"
                self.draft.use(name)
                return

    def _is_aside(self, place: int) -> bool:
        """Whether a column without a row is something else than a cell whose row was lost."""
        values = [row.at(place) for row in self.body[:_COMPARED]]
        words = [
            row.field(self.grid, place) for row in self.body[:_COMPARED] if row.at(place) == WORD
        ]
        words = [word for word in words if not is_blank(word) and not word[0].isdigit()]
        is_text = len(words) * 2 > sum(value != EMPTY for value in values)
        return is_text or parse_heading(self.top[place]).key in _OTHER_KEYS

    def _cell_columns(self, names: list[str]) -> list[int]:
        labels, cells = set(names), []
        for place, name in enumerate(self.top):
            if place in self._roles or not name:
                continue
            if (stated := self.draft.stated_role(name)) in (
                "ignore",
                "skip",
                "unused",
            ) and name not in labels:
                self._roles[place] = "unused" if stated == "unused" else "ignore"
                self.draft.use(name)
            elif (
                names and name not in labels and is_unnamed(name) and _is_index(self._column(place))
            ):
                self._roles[place] = "ignore"
            elif names and name not in labels and self._is_aside(place):
                self._roles[place] = "unused"
            else:
                cells.append(place)
        return cells

    def _beside_unlabelled_rows(self, cells: list[int]) -> list[int]:
        if len(cells) > len(self.body):
            aside = [place for place in cells if self._is_aside(place)]
            if len(cells) - len(aside) == len(self.body):
                self._roles |= dict.fromkeys(aside, "unused")
                return [place for place in cells if place not in aside]
        return cells

    def _without_totals(self, cells: list[int], names: list[str]) -> tuple[list[int], list[str]]:
        column, row = find_headed_totals(
            self.draft, self.header.line, self.top, self.body, cells, names
        )
        if column is not None:
            self._roles[column] = "ignore"
        if row is not None:
            self.body = self.draft.without(self.body, self.body[row])
            names = names[:row] + names[row + 1 :]
        return [place for place in cells if place != column], names

    def _find_unheaded_columns(self, cells: list[int]) -> None:
        width = max(len(self.top), *(len(row.values) for row in self.body))
        for place in sorted(set(range(width)) - {*cells, *self._roles}):
            filled = [row for row in self.body if row.at(place) != EMPTY]
            if filled and _is_index(self._column(place)) and place < min(cells, default=0):
                self._roles[place] = "ignore"
            elif filled and all(row.at(place) == WORD for row in filled):
                self._roles[place] = "unused"

    def _leave_out_notes(self, labels: set[str], names: list[str]) -> None:
        """Rows of a single text, once every column has its row."""
        for name, row in (
            zip(names, self.body, strict=True) if labels <= set(names) and names else ()
        ):
            if name not in labels and row.used == row.begin + 1 and row.values[row.begin] == WORD:
                shown = quoted(row.field(self.grid, row.begin))
                self.draft.doubt(
                    row.line, f"{shown} has no column and no entries, and is left out as a note"
                )
                self.draft.skip.add(row.line)


def _is_index(fields: list[str]) -> bool:
    """MatrixRow numbers, perhaps from before the rows were sorted."""
    return all(map(str.isdecimal, fields)) and len(set(fields)) == len(fields)


def are_placeholders(names: list[str]) -> bool:
    found = [_PLACEHOLDER.fullmatch(name) for name in names]
    return counts_up([match[1] if match else "" for match in found])
