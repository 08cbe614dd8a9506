"""The list of the problem formats that one file or sheet may have, in the order they are tried."""

from collections.abc import Callable
from typing import NamedTuple

from solver.formats.frequencies import recognise_frequencies
from solver.formats.networks import cell_columns
from solver.formats.networks.listed import read_carriers
from solver.formats.networks.profiles import Profiles, asks_for_profiles, with_profiles
from solver.formats.networks.reader import read_cell_sheet
from solver.formats.problems import (
    cardiff,
    cost259,
    dimacs,
    interference,
    market,
    neighbours,
    pair_columns,
    pairs,
)
from solver.formats.problems.adjacency import read_adjacency, recognise_adjacency
from solver.formats.problems.arrays import read_arrays, recognise_arrays
from solver.formats.problems.matrix.layout import read_matrix
from solver.formats.problems.matrix.recogniser import recognise_matrix, refuse_malformed_matrix
from solver.formats.recipe import Finding, Recipe
from solver.formats.sources.grid import Grid
from solver.formats.sources.text import Text, as_text, require_text
from solver.formats.tables.header import not_known
from solver.model.problem import Problem


class Format(NamedTuple):
    kinds: tuple[str, ...]
    """Those that its recipes may have."""
    recognise: Callable[[Grid], Finding | None]
    """It takes account of what the user has stated, which is `grid.stated`."""
    build: Callable[[Grid, Recipe], Problem]


def _of_lines(
    kind: str, is_marked: Callable[[Text], bool], read: Callable[[Text], Problem]
) -> Format:
    """A format with a grammar of its own, whose recipe is just its kind."""

    def recognise(grid: Grid) -> Finding | None:
        is_it = grid.stated.kind or ((text := as_text(grid)) and is_marked(text))
        return Finding(Recipe(kind=kind)) if is_it else None

    return Format((kind,), recognise, lambda grid, recipe: read(require_text(grid)))


def _expected_frequencies(grid: Grid) -> Finding | None:
    is_expected = grid.stated.kind or asks_for_profiles(grid.reading.settings)
    return recognise_frequencies(grid, is_expected=True) if is_expected else None


_OF_PAIRS = ("pairs", "neighbours", "interference")
_OF_FREQUENCIES = ("frequencies", "wsm", "workbench")
# The first that recognises a file reads it, so those that need the surest evidence come first.
FORMATS = (
    Format(("matrix",), recognise_arrays, read_arrays),
    Format(_OF_FREQUENCIES, _expected_frequencies, read_carriers),
    _of_lines("market", market.is_market, market.read_market),
    _of_lines("cardiff", cardiff.is_cardiff, cardiff.read_cardiff),
    _of_lines("cost259", cost259.is_cost259, cost259.read_cost259),
    Format(("dimacs",), dimacs.recognise_dimacs, dimacs.read_dimacs),
    Format(_OF_PAIRS, pair_columns.recognise_headed, pairs.read_pairs),
    Format(("cells", "network"), cell_columns.recognise_cell_sheet, read_cell_sheet),
    Format(_OF_PAIRS, pair_columns.recognise_named_pairs, pairs.read_pairs),
    Format(("matrix",), recognise_matrix, read_matrix),
    Format(("adjacency",), recognise_adjacency, read_adjacency),
    Format(_OF_PAIRS, pair_columns.recognise_bare_pairs, pairs.read_pairs),
    Format(_OF_FREQUENCIES, recognise_frequencies, read_carriers),
)
KINDS: tuple[str, ...] = tuple(dict.fromkeys(kind for format in FORMATS for kind in format.kinds))
HEADED = (cell_columns.ON_ITS_OWN, pairs.FORM, neighbours.FORM, interference.FORM)
"""The kinds that are known by their headings."""
_BEYOND_HEADINGS = (
    "As matrix, it lacks a square of whole numbers, with matching labels, "
    "symmetry or an even diagonal.",
    "As the frequencies of microphones, it lacks --profile or --spacings.",
    "Other tables go beside a problem, with --start, --domains or --scan; "
    "fastui build takes sites.",
)


def recognise(grid: Grid) -> tuple[Format, Finding]:
    """Raises `NotKnown`; or `InputError`, for a file of a known kind that is malformed."""
    if not (grid.comments or any(grid.rows())):
        raise grid.error(1, "the file is empty", "Write a table into it")
    stated = grid.stated.kind
    for format in (format for format in FORMATS if stated in (None, *format.kinds)):
        if finding := format.recognise(grid):
            return format, finding
    if stated:
        raise not_known(grid, [form for form in HEADED if form.kind == stated] or HEADED)
    refuse_malformed_matrix(grid)
    error = not_known(grid, HEADED)
    error.details += _BEYOND_HEADINGS
    raise error


def read_single(grid: Grid) -> Problem:
    if grid.stated.kind not in (None, *KINDS):
        cause = f"{grid.stated.kind} is not a kind of problem that one table can hold"
        raise grid.error(None, cause, f"Name a folder or a workbook; or one of {', '.join(KINDS)}")
    format, finding = recognise(grid)
    problem = format.build(grid, grid.follow(finding))
    lacks_profiles = problem.is_binary and asks_for_profiles(grid.reading.settings)
    return with_profiles(problem, grid, Profiles()) if lacks_profiles else problem
