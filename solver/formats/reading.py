"""Reading a problem from a file, a workbook, an archive or a folder."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from solver.formats.assignments import parse_assignment
from solver.formats.bands import use_band
from solver.formats.folders import files_in, files_in_zip, read_files, sources_in
from solver.formats.kinds import KINDS, read_single
from solver.formats.networks.reader import read_network
from solver.formats.networks.tables import Sources, pick, table_name
from solver.formats.problems.significance import refuse_idle_threshold
from solver.formats.recipe import BESIDE_A_PROBLEM, NO_RECIPE, Recipe
from solver.formats.recipe_files import read_recipe
from solver.formats.sources.archives import is_zip
from solver.formats.sources.files import is_workbook, load, read_grid, to_grid
from solver.formats.sources.grid import Grid
from solver.formats.sources.reading import Reading, stated_options
from solver.formats.tables.channel_kinds import stated_kind
from solver.model.assignment import Assignment
from solver.model.base import BaseProblem
from solver.model.errors import InputError, InputWarning, unknown_name
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.settings import RULE_NAMES, SETTINGS
from solver.words import some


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
    least_interference: float | str | None = None,
    strict: bool = False,
    recipe: str | os.PathLike[str] | None = None,
) -> Problem:
    """Read the problem in a file, archive or folder. Raises `InputError` if it holds none.

    The keywords are the options of `fastui solve` of the same names.
    """
    stated = NO_RECIPE if recipe is None else read_recipe(Path(recipe))
    options = stated_options(format, columns, encoding, sheet, labels)
    rules = rules_among(stated.settings) | rules_among({"least_interference": least_interference})
    reading = Reading(stated, options, settings=rules)
    use_band(band or stated.settings.get("band"), Path(), reading)
    problem = read_problem(Path(path), reading, drop_demands).warn(*reading.finish())
    problem = replace(
        problem,
        **{key: stated.settings[key] for key in ("channels", "blocked") if key in stated.settings},
    )
    if "objective" in stated.settings:
        problem = replace(problem, objective=Objective(stated.settings["objective"]))
    if unused := [key for key in stated.settings if not SETTINGS[key].is_in_sheet]:
        problem = problem.warn(
            InputWarning(
                f"the recipe sets {some(unused)}, which a problem cannot hold",
                "Give that in Options",
            )
        )
    if strict:
        problem.refuse_warnings()
    return problem


def read_assignment(
    path: str | os.PathLike[str],
    problem: BaseProblem,
    *,
    columns: str | None = None,
    encoding: str | None = None,
    recipe: str | os.PathLike[str] | None = None,
) -> Assignment:
    """Read an assignment or start file, whole or partial, for `problem`."""
    options = stated_options(columns=columns, encoding=encoding)
    stated = read_recipe(Path(recipe)) if recipe else Recipe()
    reading = Reading(
        stated if stated.kind else stated.but(kind="assignment"), options, problem.frequencies
    )
    assignment = parse_assignment(read_grid(Path(path), reading, "assignment"), problem)
    assignment.input_warnings = tuple(reading.finish())
    return assignment


def rules_among(settings: Mapping[str, Any]) -> dict[str, str]:
    """Those that state a network's rules, as its table `settings` would have them."""
    given = {key: settings.get(key) for key in RULE_NAMES}
    return {
        key: str(value) for key, value in given.items() if value is not None and value is not False
    }


def read_problem(path: Path, reading: Reading, drop_demands: bool = False) -> Problem:
    """Its warnings are left in `reading`, which may go on to other files."""
    formats = (*KINDS, "celar", "fcc")
    if reading.options.kind not in (None, *formats):
        raise unknown_name("format", reading.options.kind or "", formats)
    try:
        problem = _read(path, reading)
        refuse_idle_threshold(reading)
    except InputError as error:
        raise error.within(path.name) from None
    if drop_demands:
        problem = problem.subset(problem.first[:-1][problem.demand > 0])
    return replace(
        problem,
        knows_radio=reading.knows_radio,
        channel_kind=stated_kind(reading) or problem.channel_kind,
        name=stem(path),
        frequencies=reading.raster,
        was_read_in_hertz=reading.has_hertz,
    )


class Contents(NamedTuple):
    """The tables in a file, a workbook, an archive or a folder."""

    sources: Sources
    main: Callable[[Recipe], Grid] | None
    """Opens the one table that is the problem, unless several are."""
    is_workbook: bool = False
    is_network: bool = False
    main_title: Callable[[str | None], str] = lambda sheet: ""
    """That of the one table, given the sheet that is asked for."""


def open_tables(path: Path, reading: Reading) -> Contents:
    reading.path = str(path)
    if os.path.isdir(path):
        return Contents(sources_in(files_in(path), reading), None, is_network=True)
    data = load(path)
    if is_workbook(data, path.name):
        # calamine and the XML parser are imported only when there is a workbook.
        from solver.formats.sources.workbooks.book import Workbook

        book = Workbook(data, path.name, reading)
        reading.workbook = book
        sources: Sources = {title: partial(book.table, title) for title in book.titles}
        if _is_network(book.titles, reading):
            return Contents(sources, None, is_workbook=True, is_network=True)
        return Contents(sources, book.main_sheet, is_workbook=True, main_title=book.main_title)
    if is_zip(data):
        sources = sources_in(files_in_zip(data, path.name), reading)
        if len(sources) == 1:
            return Contents(sources, None, main_title=lambda sheet: next(iter(sources)))
        return Contents(sources, None, is_network=len(sources) > 1)
    main = partial(to_grid, data, path.name, reading)
    return Contents({path.name: main}, main, main_title=lambda sheet: path.name)


def _read(path: Path, reading: Reading) -> Problem:
    contents = open_tables(path, reading)
    if contents.main:
        return read_single(contents.main(reading.stated_for(path.name, is_main=True)))
    if contents.is_workbook:
        return read_network(pick(contents.sources, reading, are_files=False), reading)
    return read_files(contents.sources, reading, is_folder=os.path.isdir(path))


def _is_network(titles: list[str], reading: Reading) -> bool:
    """Whether a workbook with these sheets is read whole."""
    recipe, options = reading.recipe, reading.options
    if options.kind == "network" and options.sheet is not None:
        raise InputError("a network is read from all of its sheets", "Leave --sheet out")
    kind = options.kind or (None if recipe.kind in BESIDE_A_PROBLEM else recipe.kind)
    if options.kind or options.sheet or kind == "network":
        return kind == "network" and not options.sheet
    if any(recipe.table_named(title) for title in titles):
        return True
    return not (kind or recipe.sheet) and len({table_name(title) for title in titles} - {None}) > 1


def stem(path: Path) -> str:
    """The NAME of a problem's output files."""
    if os.path.isdir(path):
        return path.resolve().name or "problem"
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem
