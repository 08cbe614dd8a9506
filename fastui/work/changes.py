"""How a plan differs from another."""

import csv
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from solver.formats import read_label
from solver.model import NONE


class Change(NamedTuple):
    """`transmitter` is its place in the new plan, if it has one."""

    transmitter: int | None
    label: str
    old: int
    new: int

    @property
    def kind(self) -> str:
        if self.new == NONE:
            return "removed" if self.transmitter is None else "unplaced"
        return "added" if self.old == NONE else "retuned"


Plan = tuple[Sequence[str], Sequence[int]]
"""A label and a channel for each transmitter."""


def between(before: Plan, after: Plan) -> list[Change]:
    """Within a cell, a channel that both plans use counts as unchanged, whichever row has it."""
    left = Counter(row for row in zip(*before, strict=True) if row[1] != NONE)
    come: dict[str, list[tuple[int, int]]] = {}
    for transmitter, row in enumerate(zip(*after, strict=True)):
        if left[row]:
            left[row] -= 1
        else:
            come.setdefault(row[0], []).append((transmitter, row[1]))
    gone: dict[str, list[int]] = {}
    for label, channel in left.elements():
        gone.setdefault(label, []).append(channel)
    changes = []
    for label in come | gone:
        rows = sorted(come.get(label, []), key=lambda row: row[1] == NONE)
        for taker, old in zip_longest(rows, gone.get(label, [])):
            place, new = taker or (None, NONE)
            changes.append(Change(place, label, NONE if old is None else old, new))
    return [change for change in changes if change.old != change.new]


def recorded(path: Path, plan: Plan, removed: Iterable[Sequence[object]]) -> list[Change]:
    """Those of a run's `changes.csv`, and the carriers that its result takes off the air."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            rows = [
                (read_label(label), int(old or NONE), int(new or NONE))
                for label, _, old, new, *_ in list(csv.reader(file))[1:]
            ]
        gone = [Change(None, str(label), int(str(old)), NONE) for label, old in removed]
    except (OSError, ValueError, TypeError, csv.Error):
        return []
    place = {row: transmitter for transmitter, row in enumerate(zip(*plan, strict=True))}
    return [Change(place.get((label, new)), label, old, new) for label, old, new in rows] + gone
