"""Adjacency lists: each line is a transmitter and then its neighbours, with no header."""

import re
from collections import Counter
from itertools import islice

from solver.formats.problems.buffer import RuleBuffer
from solver.formats.problems.ends import Ends
from solver.formats.problems.neighbours import add_neighbours
from solver.formats.recipe import Finding, Recipe
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.tables.labels import warn_of_lookalikes
from solver.model.arrays import Ints
from solver.model.problem import Problem

_JUDGED = 20_000
"""Lines. Among so many, most neighbours of any network have a line of their own."""
_FEWEST_NUMBERED = 4
"""Fewer lines of numbers may as well be a small matrix with a fault."""


def _names(grid: Grid, cells: list[str]) -> list[str]:
    """The first may end in a colon or an arrow."""
    first, *others = filter(None, cells)
    names = [*re.split(r"\s*(?::(?!\S*:)|->)\s*", first, maxsplit=1), *others]
    if grid.separator == " ":
        names = [part for name in names for part in re.split(r"[,;]", name)]
    return [name for name in names if name not in ("", ":", "->")] or [first]


def recognise_adjacency(grid: Grid) -> Finding | None:
    """No transmitter has two lines, and the neighbours have lines too."""
    rows = [(line, _names(grid, cells)) for line, cells in islice(grid.rows(), _JUDGED)]
    finding = Finding(Recipe(kind="adjacency", header=0, separator=grid.separator or None))  # type: ignore[arg-type]
    if grid.stated.kind:
        return finding
    times, titles = Counter(name for _, names in rows for name in names), []
    # A title names nobody, and is words or stands apart.
    while (
        rows[1:]
        and all(times[name] == 1 for name in rows[0][1])
        and (" " in " ".join(rows[0][1]) or rows[1][0] > rows[0][0] + 1)
    ):
        titles.append(rows.pop(0)[0])
    lists = {names[0]: names[1:] for _, names in rows}
    pairs = [(name, other) for name, others in lists.items() for other in others]
    if len(lists) < max(len(rows), 3) or max(map(len, lists.values())) < 2:
        return None
    if len(set(pairs)) < len(pairs) or any(name == other for name, other in pairs):
        return None
    with_line = sum(other in lists for _, other in pairs)
    both_ways = len(set(pairs) & {(other, name) for name, other in pairs})
    is_ragged = len(set(map(len, lists.values()))) > 1
    if any(number(name) is not None for name in times):
        is_closed = with_line == len(pairs) or len(rows) + len(titles) == _JUDGED
        is_plain = both_ways == with_line > 0 or (is_ragged and not both_ways)
        is_list = is_closed and is_plain and len(lists) >= _FEWEST_NUMBERED
    else:
        is_list = with_line * 2 > len(pairs) and (is_ragged or both_ways == len(pairs))
    if not is_list or (titles and not is_ragged):
        return None
    cause = "there is no header, so each line is read as a transmitter and its neighbours"
    cause += f"; line {titles[-1]} is left out as a title" if titles else ""
    finding.evidence.doubt(rows[0][0], cause, "--format adjacency says that this is meant")
    return Finding(finding.recipe.but(skip=tuple(titles) or None), finding.evidence)


def read_adjacency(grid: Grid, recipe: Recipe) -> Problem:
    ends, rules = Ends(), RuleBuffer(grid.reading.raster)
    add_neighbours(grid, *adjacent_pairs(grid, recipe, ends), ends, rules)
    warn_of_lookalikes(grid, ends.index)
    return rules.build(list(ends.index))


def adjacent_pairs(grid: Grid, recipe: Recipe, ends: Ends) -> tuple[Ints, Ints]:
    grid.record.kind = "an adjacency list"
    skipped = (recipe.header, *(recipe.skip or ()))
    rows = [(line, _names(grid, cells)) for line, cells in grid.rows() if line not in skipped]
    if not rows:
        raise grid.error(1, "the file is empty", "Write a line for each transmitter")
    # Each is paired with itself first, so that they are numbered in the order of their lines.
    pairs = [(line, names[0], names[0]) for line, names in rows]
    pairs += [(line, names[0], other) for line, names in rows for other in names[1:]]
    lines, first, second = map(list, zip(*pairs, strict=True))
    grid.account()
    return ends.cells(grid, (), *ends.of(grid, lines, first, second))[1:]
