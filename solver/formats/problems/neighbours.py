"""Lists of neighbours: `from,to`, with one neighbour in a row or several."""

import re
from collections.abc import Sequence

import numpy as np

from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.ends import Ends
from solver.formats.tables import quantities
from solver.formats.tables.columns import Columns
from solver.formats.tables.headings import FROM, TO
from solver.model.arrays import Ints, offsets, ranges
from solver.model.costs import HARD
from solver.model.errors import InputError, quoted
from solver.model.limits import MAX_CONSTRAINTS, MAX_NEIGHBOURS, refuse_above


def add_neighbours(columns: Columns, ends: Ends, rules: RuleBuffer) -> None:
    """Neighbours, and the neighbours of one cell, keep the separations of the settings."""
    text, found = columns.text, [np.zeros((2, 0), np.int64)]
    text.record.kind = "a list of neighbours"
    for lines, fields in columns.blocks(FROM, *columns.all(TO)):
        if fields[2:] or re.search(r"[,;| ]|^$", "\n".join(set(fields[1])), re.MULTILINE):
            lines, fields = one_pair_a_row(lines, fields, 2, set(ends.index))
        found.append(np.stack(ends.of(text, lines, *fields)))
    a, b = np.concatenate(found, axis=1)
    if not len(a):
        text.warn(columns.line, "the table has no rows", "Export it again, or remove it")
    a, b = _distinct(a, b)
    settings = {"neighbour_separation": "1"} | text.reading.settings
    for key in ("neighbour_separation", "second_neighbour_separation"):
        try:
            separation, hertz = quantities.separation(text, 0, settings.get(key, "0"), what=key)
            if separation:
                pairs = (a, b) if key == "neighbour_separation" else _second(a, b, ends)
                _, first, second = ends.cells(text, (), *pairs)
                rules.separations.extend(first, second, separation, False, HARD, hertz)
                text.note(f"{len(pairs[0]):,} pairs with the {key} {separation}")
        except InputError as error:
            raise error.within(text.name) from None


def _distinct(a: Ints, b: Ints) -> tuple[Ints, Ints]:
    key = np.unique((np.minimum(a, b) << 32 | np.maximum(a, b))[a != b])
    return key >> 32, key & 0xFFFFFFFF


def _second(a: Ints, b: Ints, ends: Ends) -> tuple[Ints, Ints]:
    """The pairs that have a neighbour in common."""
    owner, other = np.concatenate([a, b]), np.concatenate([b, a])
    if (count := np.bincount(owner, minlength=1)).max() > MAX_NEIGHBOURS:
        hub = quoted(list(ends.index)[count.argmax()])
        raise InputError(
            f"{hub} has {count.max():,} neighbours, more than the limit of {MAX_NEIGHBOURS:,} "
            "where second neighbours count",
            "Check its rows, or set second_neighbour_separation to 0",
        )
    order = np.argsort(owner, kind="stable")
    owner, other, first = owner[order], other[order], offsets(count)
    later = first[owner + 1] - np.arange(len(owner)) - 1
    refuse_above(int(later.sum()), MAX_CONSTRAINTS, "pairs of second neighbours")
    ours, theirs = ranges(np.arange(len(owner)) + 1, later)
    return _distinct(other[ours], other[theirs])


def one_pair_a_row(
    lines: Sequence[int], fields: list[list[str]], width: int, known: set[str] | None = None
) -> tuple[list[int], list[list[str]]]:
    """Beyond `width` columns come further neighbours; a field may also list several.

    A cell without any is paired with itself.
    """
    known, found = (known or set()) | set(map(str.strip, fields[0])), []
    for line, *row in zip(lines, *fields, strict=True):
        others = [name for field in (row[1], *row[width:]) for name in _names(field.strip(), known)]
        found += [(line, row[0], other, *row[2:width]) for other in others or row[:1]]
    numbers, *columns = map(list, zip(*found, strict=True))
    return numbers, columns


def _names(field: str, known: set[str]) -> list[str]:
    if field in known:
        return [field]
    parts = [part for part in re.split(r"\s*[,;|]\s*", field) if part]
    words = field.split()
    return words if len(parts) == 1 and all(word in known for word in words) else parts
