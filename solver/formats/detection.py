"""Telling what one text is by its content, and handing it to that reader."""

import re
from collections.abc import Callable
from itertools import islice

from solver.formats.frequency_lists import find_frequencies
from solver.formats.networks.carriers import carriers_problem
from solver.formats.networks.cells.table import is_cell_sheet
from solver.formats.networks.profiles import Profiles, asks_for_profiles, with_profiles
from solver.formats.networks.reader import read_network
from solver.formats.problems.cardiff import read_cardiff
from solver.formats.problems.cost259 import read_cost259
from solver.formats.problems.dimacs import COMMENTS, read_dimacs
from solver.formats.problems.market import BANNER, read_market
from solver.formats.problems.matrix.evidence import is_blank
from solver.formats.problems.matrix.grid import read_row
from solver.formats.problems.matrix.names import looks_like_pairs, resembles_matrix
from solver.formats.problems.matrix.reader import read_matrix
from solver.formats.problems.pairs import find_bare_pairs, find_pairs, has_likely_ends, read_pairs
from solver.formats.scans.rows import split_unit
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.sources.text import Text, as_text, require_text
from solver.formats.tables.columns import Columns
from solver.formats.tables.labels import warn_of_lookalikes
from solver.formats.unrecognised import refuse_foreign, refuse_other_table, unknown_table
from solver.model.errors import InputError
from solver.model.problem import Problem

READERS: dict[str, Callable[[Grid], Problem]] = {
    "matrix": read_matrix,
    "pairs": read_pairs,
    "cardiff": lambda grid: read_cardiff(require_text(grid)),
    "dimacs": lambda grid: read_dimacs(require_text(grid)),
    "cost259": lambda grid: read_cost259(require_text(grid)),
    "market": lambda grid: read_market(require_text(grid)),
}


def from_text(text: Grid, format: str | None) -> Problem:
    if format == "network":
        return _as_network(text)
    if format and format not in READERS:
        raise InputError(
            f"the format {format} has several files", "Name their folder, or a zip of them"
        )
    has_profile = asks_for_profiles(text.reading.settings)
    if format is None and (listed := find_frequencies(text, has_profile)) is not None:
        return carriers_problem(text, listed)
    format = format or _detect(text)
    if not (format or text.reading.labels) and is_cell_sheet(text):
        return _as_network(text)
    problem = READERS[format](text) if format else _by_shape(text)
    if format in (None, "matrix", "pairs", "cost259"):
        warn_of_lookalikes(text, problem.labels)
    return with_profiles(problem, text, Profiles()) if has_profile else problem


def _as_network(cells: Grid) -> Problem:
    problem = read_network({"cells": lambda: cells}, cells.reading)
    cells.reading.cells.is_alone = True
    return problem


def _detect(grid: Grid) -> str | None:
    """The format that a mark or a header shows, if any does."""
    text = as_text(grid)
    return (text and _by_marks(text)) or (
        "pairs" if not grid.reading.labels and find_pairs(grid) else None
    )


def _by_marks(text: Text) -> str | None:
    head = [content[:200].split() for _, content in islice(text.lines(), 5)]
    if text.content[:200].lstrip().startswith("<"):
        refuse_foreign(text)
    if BANNER.match(text.content):
        return "market"
    if any(words[3:4] in ([">"], ["="]) and words[0].isdigit() for words in head):
        return "cardiff"
    if re.match(
        r"(FORMAT|GENERAL_INFORMATION) ?\{", " ".join(" ".join(words) for words in head).strip()
    ):
        return "cost259"
    first = next((content for _, content in islice(text.lines(COMMENTS), 1)), "")
    if re.match(r"\s*p\s+[a-z]+\s+\d+\s+\d+\s*$", first[:200], re.IGNORECASE):
        return "dimacs"
    return None


def _by_shape(text: Grid) -> Problem:
    """A matrix, or pairs without a header. What has the shape of neither is refused."""
    if text.reading.labels:
        return read_matrix(text)
    pairs = find_bare_pairs(text)
    if pairs and _are_surely_pairs(pairs):
        return read_pairs(text)
    try:
        with text.reading.attempt():
            return read_matrix(text, needs_evidence=True)
    except InputError as error:
        as_matrix = error
    refuse_foreign(text)
    table = text
    refuse_other_table(table)
    if pairs and _may_be_pairs(pairs):
        return read_pairs(text)
    raise as_matrix if resembles_matrix(table) else unknown_table(table)


def _are_surely_pairs(pairs: Columns) -> bool:
    """Two names and a number in each row; or three rows that make a poor matrix."""
    rows = pairs.sample(5)
    if not rows or len(rows[0]) != 3:
        return False
    if _are_named(rows):
        return has_likely_ends(pairs)
    lines = islice(pairs.table.records(), 4)
    return len(rows) == 3 and looks_like_pairs([read_row(pairs.table, *line) for line in lines])


def _may_be_pairs(pairs: Columns) -> bool:
    rows = pairs.sample(5)
    if not rows:
        return False
    is_long = len(rows) > len(rows[0]) and all(row[0] != row[1] for row in rows)
    return (_are_named(rows) or is_long) and has_likely_ends(pairs)


def _are_named(rows: list[list[str]]) -> bool:
    return all(_is_name(row[0]) and _is_name(row[1]) for row in rows)


def _is_name(field: str) -> bool:
    return number(split_unit(field)[0]) is None and not is_blank(field)
