"""Reading a problem: telling its format by its content, and handing it to that reader."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath

from solver.formats.bands import use_band
from solver.formats.frequency_lists import find_frequencies
from solver.formats.networks import fcc
from solver.formats.networks.carriers import carriers_problem
from solver.formats.networks.profiles import Profiles, asks_for_profiles, with_profiles
from solver.formats.networks.reader import read_network
from solver.formats.networks.tables import Tables, file_stem, is_network, pick, table_name
from solver.formats.problems import celar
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
from solver.formats.tables.archives import is_zip, member_names, read_member
from solver.formats.tables.columns import Columns
from solver.formats.tables.files import load, to_text, unpack
from solver.formats.tables.headings import Statements
from solver.formats.tables.labels import warn_of_lookalikes
from solver.formats.tables.quantities import split_unit
from solver.formats.tables.reading import Reading
from solver.formats.tables.table import Table
from solver.formats.tables.text import Text, number
from solver.formats.tables.workbook import Workbook, is_workbook
from solver.model.errors import InputError, InputWarning, quoted, some, unknown_name
from solver.model.problem import Problem

READERS: dict[str, Callable[[Text], Problem]] = {
    "matrix": read_matrix,
    "pairs": read_pairs,
    "cardiff": read_cardiff,
    "dimacs": read_dimacs,
    "cost259": read_cost259,
    "market": read_market,
}
FORMATS = (*READERS, "celar", "network", "fcc")
Files = dict[str, Callable[[], bytes]]


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    drop_demands: bool = False,
    columns: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    labels: str | None = None,
    band: str | None = None,
    strict: bool = False,
) -> Problem:
    """Read the problem in a file, archive or folder. Raises `InputError` if it holds none.

    The keywords are the options of `fastui solve` of the same names.
    """
    reading = Reading(Statements.parse(columns), encoding, sheet, labels)
    use_band(band, Path(), reading)
    problem = read_problem(Path(path), reading, format, drop_demands).warn(*reading.finish())
    if strict:
        problem.refuse_warnings()
    return problem


def read_problem(
    path: Path, reading: Reading, format: str | None = None, drop_demands: bool = False
) -> Problem:
    """Its warnings are left in `reading`, which may go on to other files."""
    if format not in (None, *FORMATS):
        raise unknown_name("format", format or "", FORMATS)
    try:
        problem = _read(path, reading, format)
    except InputError as error:
        raise error.within(path.name) from None
    if drop_demands:
        problem = problem.subset(problem.first[:-1][problem.demand > 0])
    return replace(
        problem, name=stem(path), frequencies=reading.raster, was_read_in_hertz=reading.has_hertz
    )


def _read(path: Path, reading: Reading, format: str | None) -> Problem:
    if os.path.isdir(path):
        return _from_files(_folder(path), reading, format, is_folder=True)
    data = load(path)
    if is_zip(data) and not is_workbook(names := member_names(data, path.name)):
        files: Files = {name: partial(read_member, data, path.name, name) for name in names}
        return _from_files(files, reading, format)
    if is_zip(data) and format in (None, "network") and reading.sheet is None:
        return _from_workbook(Workbook(data, path.name, reading), reading, format)
    return _from_text(to_text(data, path.name, reading), format)


def _from_workbook(book: Workbook, reading: Reading, format: str | None) -> Problem:
    if format is None and not is_network(book.titles):
        return _from_text(book.main_sheet(), None)
    return read_network(
        pick({title: partial(book.sheet, title) for title in book.titles}, "sheet", reading),
        reading,
    )


def _folder(path: Path) -> Files:
    try:
        found = [*path.glob("[!.]*"), *path.glob("[!.]*/[!.]*")]
        return {
            str(item.relative_to(path)): partial(load, item) for item in found if item.is_file()
        }
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", "Check the permissions") from None


def _from_files(
    files: Files, reading: Reading, format: str | None, is_folder: bool = False
) -> Problem:
    def text(name: str) -> Text:
        return to_text(unpack(files[name](), name), name, reading)

    stems = {file_stem(name).casefold(): name for name in files}
    if format == "fcc" or (format is None and set(fcc.PARTS) & stems.keys()):
        for part in set(fcc.PARTS) - stems.keys():
            raise InputError(f"there is no file {part.title()}.csv", "Give both of the FCC's files")
        _warn_of_unused(reading, set(files) - {stems[part] for part in fcc.PARTS})
        return fcc.read_fcc(*(text(stems[part]) for part in fcc.PARTS))
    has_tables = format is None and (is_folder or len(files) > 1) and any(map(table_name, stems))
    if format == "network" or (has_tables and not set(celar.PARTS) <= stems.keys()):
        sources: Tables = {name: partial(text, name) for name in sorted(files)}
        return read_network(pick(sources, "file", reading, file_stem), reading)
    if len(files) == 1 and format != "celar" and not is_folder:
        return _from_text(text(next(iter(files))), format)
    if format is None and not set(celar.PARTS) & stems.keys() and "shape" not in stems:
        cause = "this holds neither a network, nor the files of a CELAR or FCC problem"
        raise InputError(cause, "A network has cells.csv, beside pairs, interference or neighbours")
    if {"data.npy", "shape.npy"} <= files.keys():
        raise InputError("this is a sparse matrix of SciPy", "Save it with scipy.io.mmwrite")
    texts, left = [], set(files)
    for part in celar.PARTS:
        pattern = re.compile(rf"{part}(\.txt)?(\.gz)?", re.IGNORECASE)
        names = [
            name for name in files if pattern.fullmatch(PurePosixPath(name.replace("\\", "/")).name)
        ]
        if len(names) != 1:
            cause = f"read as a CELAR problem, it has {len(names) or 'no'} files named {part}.txt"
            raise InputError(cause, "Give one each of var.txt, dom.txt, ctr.txt and cst.txt")
        texts.append(text(names[0]))
        left.remove(names[0])
    _warn_of_unused(reading, left)
    reading.kind = "a CELAR problem"
    return celar.read_celar(*texts)


def _warn_of_unused(reading: Reading, files: set[str]) -> None:
    if files:
        reading.warnings.append(InputWarning(f"not used: {some(map(quoted, sorted(files)))}"))


def _from_text(text: Text, format: str | None) -> Problem:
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


def stem(path: Path) -> str:
    """The NAME of a problem's output files."""
    if os.path.isdir(path):
        return path.resolve().name or "problem"
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem
