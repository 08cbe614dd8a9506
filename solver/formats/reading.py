"""Reading a problem from a file, a workbook, an archive or a folder."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from solver.formats.bands import use_band
from solver.formats.detection import READERS, from_text
from solver.formats.folders import Files, files_in, from_files
from solver.formats.networks.reader import read_network
from solver.formats.networks.tables import Tables, is_network, pick
from solver.formats.sources.archives import is_zip, member_names, read_member
from solver.formats.sources.files import is_workbook, load, to_grid
from solver.formats.sources.reading import Reading
from solver.formats.tables.headings import Statements
from solver.formats.unrecognised import refuse_show_file
from solver.model.errors import InputError, unknown_name
from solver.model.problem import Problem

FORMATS = (*READERS, "celar", "network", "fcc")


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
        return from_files(files_in(path), reading, format, is_folder=True)
    data = load(path)
    if is_workbook(data, path.name):
        return _from_workbook(data, path.name, reading, format)
    if format is None:
        refuse_show_file(path.name, data[:4000].decode("utf-8-sig", "replace"))
    if is_zip(data):
        names = member_names(data, path.name)
        files: Files = {name: partial(read_member, data, path.name, name) for name in names}
        return from_files(files, reading, format)
    return from_text(to_grid(data, path.name, reading), format)


def _from_workbook(data: bytes, name: str, reading: Reading, format: str | None) -> Problem:
    from solver.formats.sources.workbooks.book import Workbook

    book = Workbook(data, name, reading)
    if format == "network" and reading.sheet is not None:
        raise InputError("a network is read from all of its sheets", "Leave --sheet out")
    is_whole = format is None and reading.sheet is None and is_network(book.titles)
    if format != "network" and not is_whole:
        return from_text(book.main_sheet(), format)
    tables: Tables = {title: partial(book.table, title) for title in book.titles}
    return read_network(pick(tables, "sheet", reading), reading)


def stem(path: Path) -> str:
    """The NAME of a problem's output files."""
    if os.path.isdir(path):
        return path.resolve().name or "problem"
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem
