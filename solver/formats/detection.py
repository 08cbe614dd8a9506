"""Telling what one text is by its content, and handing it to that reader."""

import re
from collections.abc import Callable
from itertools import islice

from solver.formats.frequency_lists import find_frequencies
from solver.formats.networks.carriers import carriers_problem
from solver.formats.networks.profiles import Profiles, asks_for_profiles, with_profiles
from solver.formats.problems.cardiff import read_cardiff
from solver.formats.problems.cost259 import read_cost259
from solver.formats.problems.dimacs import COMMENTS, read_dimacs
from solver.formats.problems.market import BANNER, read_market
from solver.formats.problems.matrix.evidence import is_blank
from solver.formats.problems.matrix.grid import read_row
from solver.formats.problems.matrix.names import looks_like_pairs
from solver.formats.problems.matrix.reader import read_matrix
from solver.formats.problems.pairs import find_bare_pairs, find_pairs, read_pairs
from solver.formats.tables import headings
from solver.formats.tables.columns import Columns
from solver.formats.tables.labels import warn_of_lookalikes
from solver.formats.tables.quantities import split_unit
from solver.formats.tables.table import Table
from solver.formats.tables.text import Text, number
from solver.model.errors import InputError
from solver.model.problem import Problem

READERS: dict[str, Callable[[Text], Problem]] = {
    "matrix": read_matrix,
    "pairs": read_pairs,
    "cardiff": read_cardiff,
    "dimacs": read_dimacs,
    "cost259": read_cost259,
    "market": read_market,
}


def from_text(text: Text, format: str | None) -> Problem:
    if format and format not in READERS:
        raise InputError(
            f"the format {format} has several files", "Name their folder, or a zip of them"
        )
    has_profile = asks_for_profiles(text.reading.settings)
    if format is None and (listed := find_frequencies(text, has_profile)) is not None:
        return carriers_problem(text, listed)
    format = format or _detect(text)
    problem = READERS[format](text) if format else _matrix_or_else(text)
    if format in (None, "matrix", "pairs", "cost259"):
        warn_of_lookalikes(text, problem.labels)
    return with_profiles(problem, text, Profiles()) if has_profile else problem


def _detect(text: Text) -> str | None:
    """`None` for what may be a matrix, which has no mark of its own."""
    head = [content[:200].split() for _, content in islice(text.lines(), 5)]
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
    return "pairs" if not text.reading.labels and find_pairs(text) else None


def _matrix_or_else(text: Text) -> Problem:
    """Rows of two or three fields that make no matrix, or a poor one, are pairs."""
    pairs = None if text.reading.labels else find_bare_pairs(text)
    rows = pairs.sample(5) if pairs else []
    is_named = all(_is_name(row[0]) and _is_name(row[1]) for row in rows)
    if rows and is_named and len(rows[0]) == 3:
        return read_pairs(text)
    if pairs and len(rows) == 3 == len(rows[0]):
        lines = islice(pairs.table.lines(), 4)
        if looks_like_pairs([read_row(pairs.table, *line) for line in lines]):
            return read_pairs(text)
    try:
        with text.reading.attempt():
            return read_matrix(text)
    except InputError:
        _refuse_other_kinds(text)
        if pairs and (
            is_named or (len(rows) > len(rows[0]) and all(row[0] != row[1] for row in rows))
        ):
            return read_pairs(text)
        raise


def _is_name(field: str) -> bool:
    return number(split_unit(field)[0]) is None and not is_blank(field)


def _refuse_other_kinds(text: Text) -> None:
    """Say what a table is, where that explains better than its faults as a matrix."""
    table = Table.of(text)
    kinds = {
        (headings.X, headings.Y): ("a table of sites", "fastui build makes a problem from it"),
        (headings.LATITUDE, headings.LONGITUDE): (
            "a table of sites",
            "fastui build makes a problem from it",
        ),
        (headings.LABEL, headings.CHANNEL): (
            "a plan",
            "Name the problem, and give this with --start",
        ),
        (headings.LABEL, headings.ALLOWED): (
            "a table of domains",
            "Name the problem, and give this with --domains",
        ),
    }
    for roles, (kind, remedy) in kinds.items():
        columns = Columns.find(table, roles, roles)
        if not columns or {row[0] for row in columns.sample()} & set(columns.headings):
            continue
        if all(len(columns.all(role)[0].key) > 1 or role.name in "xy" for role in roles):
            raise text.error(columns.line, f"this is {kind}, with no separations", remedy)
